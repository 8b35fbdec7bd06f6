//! Top-level values. A refusal anywhere in a definition stops here, and makes just that one unsupported.

use std::ops::Range;

use recurra_ir::Span;
use recurra_syntax::surface::{Binding, Expr, ExprKind, ItemKind, Pattern, PatternKind};
use rustc_hash::FxHashMap;

use super::function::is_recursive;
use super::pattern::{Renaming, variables};
use super::{Lowered, Lowerer, Refusal, part, refuse, stub, unsupported};
use crate::builtin;
use crate::scope::{Entity, Space};
use crate::tree::Node;

impl Lowerer {
    pub(super) fn value_definition(&mut self, item: Node) -> Lowered<()> {
        let recursive = is_recursive(item);
        let mut renaming = Renaming::default();
        let mut defined = Vec::new();
        for binding in item.all("let_binding") {
            let mut names: Vec<&str> =
                variables(part(binding, "pattern")?).into_iter().map(Node::name).collect();
            names.retain(|name| {
                !renaming.contains_key(name)
                    && renaming.insert(name, self.flat_name(Space::Value, name)).is_none()
            });
            // `let () = ...` defines nothing, and nothing runs it.
            if !names.is_empty() {
                defined.push((binding, names));
            }
        }
        if recursive {
            self.export_values(&renaming);
        }
        let (mut bindings, mut uses) = (Vec::new(), Vec::new());
        for (node, names) in defined {
            let first_mention = self.mentions.len();
            let budget = self.budget(node);
            let written = if item.is_extension() { unsupported(item) } else { part(node, "pattern") };
            let lowered = written.and_then(|pattern| self.pattern(pattern, &renaming));
            match lowered.and_then(|pattern| self.binding(node, pattern, true)) {
                Ok(binding) => {
                    if names == [stub::TICK] && stub::is_idle(&binding.value) {
                        self.idle.insert(renaming[stub::TICK].clone());
                    }
                    bindings.push(Binding { budget, ..binding });
                }
                Err(refusal) => {
                    for flat in names.iter().map(|name| &renaming[name]) {
                        let binding = definition(flat, refusal.expression(), node.span());
                        bindings.push(Binding { budget: budget.clone(), ..binding });
                        self.refused.insert(flat.clone(), refusal.cause().to_owned());
                    }
                }
            }
            uses.resize(bindings.len(), first_mention..self.mentions.len());
        }
        if !recursive {
            self.export_values(&renaming);
        }
        let spoilt = if recursive { self.spoilt(&bindings, &uses) } else { vec![false; bindings.len()] };
        let mut groups = [Vec::new(), Vec::new()];
        bindings
            .into_iter()
            .zip(spoilt)
            .for_each(|(binding, spoilt)| groups[usize::from(spoilt)].push(binding));
        for bindings in groups.into_iter().filter(|group| !group.is_empty()) {
            self.emit(ItemKind::Let { recursive, bindings });
        }
        Ok(())
    }

    /// Which of a `let rec`'s bindings are unsupported or reach one that is, given where in `mentions` the uses
    /// of each lie. A group stands or falls as one, so the others form a group of their own.
    fn spoilt(&self, bindings: &[Binding], uses: &[Range<usize>]) -> Vec<bool> {
        let mut spoilt = vec![false; bindings.len()];
        let is_refused = |index: &usize| matches!(*bindings[*index].value.kind, ExprKind::Unsupported(_));
        let mut pending: Vec<usize> = (0..bindings.len()).filter(is_refused).collect();
        let mut users: FxHashMap<&str, Vec<usize>> = FxHashMap::default();
        for (user, range) in uses.iter().enumerate().filter(|_| !pending.is_empty()) {
            self.mentions[range.clone()]
                .iter()
                .for_each(|used| users.entry(&used.flat).or_default().push(user));
        }
        while let Some(index) = pending.pop() {
            spoilt[index] = true;
            let mut pattern = &bindings[index].pattern;
            while let PatternKind::Annotated(inside, _) = &*pattern.kind {
                pattern = inside;
            }
            if let PatternKind::Var(flat) = &*pattern.kind {
                pending.extend(users.remove(flat.as_str()).unwrap_or_default());
            }
        }
        spoilt
    }

    /// An `external` is reported like any value. Its uses are expanded if it names a known primitive.
    pub(super) fn external(&mut self, item: Node) -> Lowered<()> {
        let children = item.children();
        let name =
            children.iter().find(|child| child.kind() != "attribute_id").map_or("", |name| name.name());
        let primitive = item.child("string").map_or("", |string| string.text().trim_matches('"'));
        let side = |field| item.field("type").and_then(|ty| ty.field(field)).map_or("", Node::text);
        let meaning =
            builtin::external(primitive, side("domain"), side("codomain")).filter(|_| !item.is_extension());
        let flat = self.flat_name(Space::Value, name);
        if !self.hidden {
            let value = match &meaning {
                Some(entity) => self.value(entity.clone(), item),
                None => refuse(item, format!("external code is not supported (`{primitive}`)")),
            };
            let value = value.and_then(|value| self.annotate(value, item));
            let value = value.unwrap_or_else(|refusal| {
                self.refused.insert(flat.clone(), refusal.reason.clone());
                refusal.expression()
            });
            let binding = Binding { budget: self.budget(item), ..definition(&flat, value, item.span()) };
            self.emit(ItemKind::Let { recursive: false, bindings: vec![binding] });
        }
        self.export(Space::Value, name, meaning.unwrap_or(Entity::Flat(flat)));
        Ok(())
    }

    /// A class is reported as an unsupported value that nothing can name.
    pub(super) fn class_definition(&mut self, item: Node) {
        for name in item.all("class_binding").into_iter().filter_map(|binding| binding.child("class_name")) {
            let refusal =
                Refusal { span: name.span(), reason: "objects are not supported".into(), inherited: None };
            self.report_only(name.text(), &refusal, item.span());
        }
    }

    /// Reports the values in a module that is not read, at any depth.
    pub(super) fn skip_module(&mut self, module: Node, refusal: &Refusal) {
        let mut pending = vec![(module, false)];
        while let Some((node, is_inner)) = pending.pop() {
            if node.kind() != "value_definition" {
                let is_inner = is_inner || node.kind() == "module_binding";
                pending.extend(node.children().into_iter().rev().map(|child| (child, is_inner)));
                continue;
            }
            for binding in node.all("let_binding") {
                for name in binding.field("pattern").into_iter().flat_map(variables).map(Node::name) {
                    // A name with the whole of a very long path would take quadratic room.
                    self.report_only(
                        &format!("{}{name}", if is_inner { "(...)." } else { "" }),
                        refusal,
                        binding.span(),
                    );
                }
            }
        }
    }

    fn report_only(&mut self, name: &str, refusal: &Refusal, span: Span) {
        let bindings = vec![definition(&format!("{}{name}#0", self.path), refusal.expression(), span)];
        self.emit(ItemKind::Let { recursive: false, bindings });
    }

    fn export_values(&mut self, renaming: &Renaming) {
        for (name, flat) in renaming {
            self.export(Space::Value, name, Entity::Flat(flat.clone()));
        }
    }
}

impl Refusal {
    fn cause(&self) -> &str {
        self.inherited.as_deref().unwrap_or(&self.reason)
    }

    fn expression(&self) -> Expr {
        Expr::new(ExprKind::Unsupported(self.reason.clone()), self.span)
    }
}

fn definition(flat: &str, value: Expr, span: Span) -> Binding {
    Binding { pattern: Pattern::new(PatternKind::Var(flat.to_owned()), span), value, span, budget: None }
}
