//! Aliases that change type.
//!
//! In `function Ok x -> Ok (f x) | Error _ as e -> e`, OCaml gives `e` any type that its pattern could have.
//! Types are fixed in the IR, so such a value is taken apart and built again, at the cost of one constructor.

use recurra_ir::deep;
use recurra_syntax::surface::{Case, Expr, ExprKind, Name, Pattern, PatternKind};
use rustc_hash::FxHashSet;

use super::{Lowerer, naming, standard};

/// A variable that names a whole constructor pattern.
#[derive(Clone, PartialEq, Eq, Hash)]
struct Alias {
    variable: String,
    /// The flat name, or `None` for `[]`.
    constructor: Option<String>,
    has_argument: bool,
}

impl Lowerer {
    /// The same case, in which each alias of a loose constructor is built again.
    pub(super) fn loosen(&self, mut case: Case) -> Case {
        if case.guard.is_some() {
            return case;
        }
        let aliases = self.loose_aliases(&case.pattern);
        strip(&mut case.pattern, &aliases.iter().map(|alias| alias.variable.as_str()).collect());
        let span = case.pattern.span;
        for Alias { variable, constructor, has_argument } in aliases {
            let argument = has_argument.then(|| Expr::new(ExprKind::Var(variable.clone()), span));
            let value = match constructor {
                Some(constructor) => ExprKind::Construct(standard(&constructor, span), argument),
                None => ExprKind::List(Vec::new()),
            };
            case.body =
                naming(Pattern::new(PatternKind::Var(variable), span), Expr::new(value, span), case.body);
        }
        case
    }

    /// The aliases that name the same loose constructor in every alternative.
    fn loose_aliases(&self, pattern: &Pattern) -> Vec<Alias> {
        let alias = |variable: &Name, constructor, has_argument| {
            vec![Alias { variable: variable.text.clone(), constructor, has_argument }]
        };
        deep(|| match &*pattern.kind {
            PatternKind::As(inner, variable) => match &*inner.kind {
                PatternKind::List(elements) if elements.is_empty() => alias(variable, None, false),
                PatternKind::Construct(name, argument) => match self.loose.get(&name.text) {
                    Some(&has_argument) if has_argument == argument.is_some() => {
                        alias(variable, Some(name.text.clone()), has_argument)
                    }
                    _ => Vec::new(),
                },
                _ => Vec::new(),
            },
            PatternKind::Tuple(parts) => parts.iter().flat_map(|part| self.loose_aliases(part)).collect(),
            PatternKind::Or(left, right) => {
                let right: FxHashSet<Alias> = self.loose_aliases(right).into_iter().collect();
                self.loose_aliases(left).into_iter().filter(|alias| right.contains(alias)).collect()
            }
            _ => Vec::new(),
        })
    }
}

/// Turns `C p as x` into `C (p as x)`, and `C as x` into `C`, for each of the `variables`.
fn strip(pattern: &mut Pattern, variables: &FxHashSet<&str>) {
    deep(|| match &mut *pattern.kind {
        PatternKind::As(inner, variable) if variables.contains(variable.text.as_str()) => {
            let mut kind = std::mem::take(&mut *inner.kind);
            if let PatternKind::Construct(_, argument) = &mut kind {
                let named = |inside| Pattern::new(PatternKind::As(inside, variable.clone()), inner.span);
                *argument = argument.take().map(named);
            }
            *pattern.kind = kind;
        }
        PatternKind::Tuple(parts) => parts.iter_mut().for_each(|part| strip(part, variables)),
        PatternKind::Or(left, right) => [left, right].into_iter().for_each(|side| strip(side, variables)),
        _ => {}
    });
}
