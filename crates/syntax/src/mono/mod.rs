//! Monomorphisation: one copy of each definition, local function and datatype for each type that it is used at.

mod comparisons;
mod fields;
mod handlers;
mod operations;
mod order;
mod stages;
mod terms;
mod types;

use std::collections::BTreeMap;
use std::ops::Range;

use recurra_ir::{Diagnostic, Span};
use rustc_hash::{FxHashMap, FxHashSet};

use self::order::Summary;
use self::terms::Copies;
use self::types::TypeCopier;
use crate::draft::{self, Draft, Member, unsupported};
use crate::infer::Checked;
use crate::limits::{MAX_COPIED_NODES, MAX_ERRORS, MAX_IR_DEPTH, too_deep};
use crate::surface::Dialect;
use crate::{
    BinderId, Body, Builder, Definition, DefinitionId, NodeId, Operation, Program, Term, Type, TypeId,
};

/// The program that has the groups `roots` at their most general types, and all that they use. With it comes
/// the first definition of each root.
pub(crate) fn monomorphise(
    draft: &mut Draft,
    roots: &[usize],
) -> Result<(Program, Vec<DefinitionId>), Vec<Diagnostic>> {
    let mut builder = Builder::new(draft.strategy);
    builder.program.params.clone_from(&draft.params);
    builder.program.local_exceptions.clone_from(&draft.local_exceptions);
    let mut copier = Copier {
        types: TypeCopier::new(draft.types.count()),
        binders: vec![BinderId(0); draft.locals.len()],
        nodes_left: MAX_COPIED_NODES + draft.nodes.len(),
        draft,
        builder,
        instances: Vec::new(),
        known: FxHashMap::default(),
        slots: Vec::new(),
        current: 0,
        families: FxHashMap::default(),
        summaries: Vec::new(),
        operations: Vec::new(),
        opened: BTreeMap::new(),
        bound_outside: 0,
        given: 0,
        skipped: FxHashSet::default(),
        depth: 0,
        errors: Vec::new(),
    };
    let opaque = copier.builder.ty(Type::Opaque);
    let mut firsts = Vec::new();
    for &group in roots {
        let arguments = vec![opaque; copier.draft.groups[group].generic.len()];
        firsts.push(copier.slot(Member { group, position: 0 }, arguments, false));
    }
    let root_count = copier.instances.len();
    while copier.current < copier.instances.len() && copier.errors.len() < MAX_ERRORS {
        copier.instance(copier.current < root_count);
        copier.current += 1;
    }
    if let Err(fault) = copier.fill_datatypes() {
        copier.errors.push(*fault);
    }
    if copier.errors.is_empty() {
        copier.check_comparisons();
    }
    if copier.errors.is_empty() && copier.draft.dialect == Dialect::Ocaml {
        copier.expose_handlers();
    }
    copier.errors.sort_by_key(|error| error.span);
    copier.errors.dedup();
    copier.errors.truncate(MAX_ERRORS);
    if copier.errors.is_empty() { Ok(copier.finish(firsts)) } else { Err(copier.errors) }
}

struct Copier<'a> {
    draft: &'a mut Draft,
    builder: Builder,
    types: TypeCopier,
    /// The groups to copy, in the order that they were first needed.
    instances: Vec<Instance>,
    known: FxHashMap<(usize, Vec<TypeId>, bool), usize>,
    /// The definitions made so far, each with its group and its nodes. Until the end, a `Global` names a slot.
    slots: Vec<(usize, Definition, Range<usize>)>,
    /// The instance being copied.
    current: usize,
    /// The current copy of each of the draft's variables.
    binders: Vec<BinderId>,
    /// The copies that are wanted of each open polymorphic `let`, by the first variable of its family.
    families: FxHashMap<u32, Copies>,
    /// A summary of each copied node, as far as one has been asked for.
    summaries: Vec<Summary>,
    /// The operations that are used, each at one type. Until the end, a `Global` counts down to one from the last id.
    operations: Vec<(Operation, TypeId)>,
    /// The names of the fields of each variable whose record is yet to be opened.
    opened: BTreeMap<BinderId, Vec<BinderId>>,
    /// How many variables there were when the innermost scope started.
    bound_outside: u32,
    /// How many arguments the next node to be copied is applied to.
    given: usize,
    /// The early tests that the current definition does without.
    skipped: FxHashSet<NodeId>,
    nodes_left: usize,
    depth: usize,
    errors: Vec<Diagnostic>,
}

/// A group at some types.
struct Instance {
    group: usize,
    arguments: Vec<TypeId>,
    /// Whether its functions keep their early tests.
    is_staged: bool,
    first_slot: usize,
}

impl Copier<'_> {
    /// The slot of a definition at these types. The copy is made later.
    fn slot(&mut self, member: Member, arguments: Vec<TypeId>, is_staged: bool) -> DefinitionId {
        let next = self
            .instances
            .last()
            .map_or(0, |last| last.first_slot + self.draft.groups[last.group].definitions.len());
        let first_slot = *self.known.entry((member.group, arguments, is_staged)).or_insert_with_key(
            |(group, arguments, _)| {
                self.instances.push(Instance {
                    group: *group,
                    arguments: arguments.clone(),
                    is_staged,
                    first_slot: next,
                });
                next
            },
        );
        DefinitionId((first_slot + member.position) as u32)
    }

    /// Copies the current instance. Only a root's definitions are reported.
    fn instance(&mut self, is_root: bool) {
        let Instance { group, ref arguments, .. } = self.instances[self.current];
        self.types.assign(&self.draft.groups[group].generic, arguments);
        for position in 0..self.draft.groups[group].definitions.len() {
            let draft::Definition { interface, ty, body } = &self.draft.groups[group].definitions[position];
            let (mut interface, ty, body) = (interface.clone(), *ty, body.clone());
            if !is_root {
                (interface.hidden, interface.budget) = (true, None);
            }
            let (span, start) = (interface.span, self.builder.program.nodes.len());
            // The size of this type was checked where the instance was asked for.
            let ty = self.ty(ty, span).unwrap_or_else(|_| self.builder.ty(Type::Opaque));
            let body = self.body(body, ty, span).unwrap_or_else(|fault| {
                self.builder.program.nodes.truncate(start);
                self.summaries.truncate(start);
                self.opened.clear();
                self.refuse(*fault, span)
            });
            self.slots.push((
                group,
                Definition { interface, ty, body },
                start..self.builder.program.nodes.len(),
            ));
        }
    }

    fn body(&mut self, body: Body, ty: TypeId, span: Option<Span>) -> Checked<Body> {
        Ok(match body {
            Body::Term(node) => Body::Term(self.root(node, span)?),
            Body::Assumed(node) => {
                let potential = self.node(node)?;
                if !self.builder.program.is_size_type(self.builder.program[potential].ty, ty) {
                    let message = "this is used with a tuple or a function in place of a type variable";
                    let fault =
                        Diagnostic::error("assumption too general", span.unwrap_or_default(), message);
                    return Err(fault.with_hint("write the type that it is used at").into());
                }
                Body::Assumed(potential)
            }
            unsupported @ Body::Unsupported { .. } => unsupported,
        })
    }

    /// Copies a whole body. Putting it in OCaml's order makes it deeper than its draft, and so may a handler later.
    fn root(&mut self, node: NodeId, span: Option<Span>) -> Checked<NodeId> {
        self.skipped.clear();
        if !self.instances[self.current].is_staged {
            self.skip_early_tests(node);
        }
        let copy = self.node(node)?;
        if self.draft.dialect == Dialect::Ocaml && self.summary(copy).height >= MAX_IR_DEPTH / 2 {
            return Err(too_deep(span.unwrap_or_default()).into());
        }
        Ok(copy)
    }

    /// The body of a definition at `span` that has a fault, which in `.pcf` is an error.
    fn refuse(&mut self, mut fault: Diagnostic, span: Option<Span>) -> Body {
        if fault.span == Span::default() {
            fault.span = span.unwrap_or_default();
        }
        if self.draft.dialect == Dialect::Pcf && (self.nodes_left > 0 || self.errors.is_empty()) {
            self.errors.push(fault.clone());
        }
        unsupported(fault, span.is_some())
    }

    /// Counts nodes or fields against [`MAX_COPIED_NODES`].
    fn spend(&mut self, count: usize, span: Option<Span>) -> Checked<()> {
        self.nodes_left = self.nodes_left.saturating_sub(count);
        if self.nodes_left > 0 {
            return Ok(());
        }
        let message =
            format!("copying polymorphic code for each of its types adds more than {MAX_COPIED_NODES} nodes");
        let fault = Diagnostic::error("too many instances", span.unwrap_or_default(), message);
        Err(fault.with_hint("each level uses the one before at several types; use fewer types").into())
    }

    /// Puts the definitions in source order after the operations, so that each follows those that it uses.
    fn finish(mut self, mut roots: Vec<DefinitionId>) -> (Program, Vec<DefinitionId>) {
        self.define_operations();
        let mut slots: Vec<_> = std::mem::take(&mut self.slots).into_iter().enumerate().collect();
        slots.sort_by_key(|(_, (group, ..))| *group);
        let mut program = std::mem::take(&mut self.builder.program);
        let mut ids = vec![DefinitionId(0); slots.len()];
        for (slot, (_, definition, _)) in slots {
            ids[slot] = DefinitionId(program.definitions.len() as u32);
            program.definitions.push(definition);
        }
        for node in &mut program.nodes {
            if let Term::Global(slot) = &mut node.term {
                *slot =
                    self.operation_at(*slot).map_or_else(|| ids[slot.index()], |at| program.operations[at].0);
            }
        }
        for root in &mut roots {
            *root = ids[root.index()];
        }
        (program, roots)
    }
}
