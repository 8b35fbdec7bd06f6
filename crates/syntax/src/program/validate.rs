//! Checks a program that may have come from another tool: indices, then types, then scopes.

use recurra_ir::{BaseType, IrError, deep};
use rustc_hash::FxHashMap;

use super::{BinderId, Body, NodeId, Operation, Program, Strategy, Term, Type, TypeId, typing};
use crate::limits::{MAX_IR_DEPTH, MAX_TYPE_SIZE};

pub(super) fn program(program: &Program) -> Result<(), IrError> {
    types(program)?;
    nodes(program)?;
    operations(program)?;
    let mut scopes = Scopes { program, states: vec![State::Unseen; program.binders.len()], assumed: false };
    for group in program.groups() {
        for index in group.definitions {
            let (definition, place) = (&program.definitions[index], Place("definition", index));
            let (Body::Term(root) | Body::Assumed(root)) = definition.body else { continue };
            scopes.assumed = matches!(definition.body, Body::Assumed(_));
            let typed = match scopes.assumed {
                true => program.is_size_type(program[root].ty, definition.ty),
                false => program[root].ty == definition.ty,
            };
            place.require(typed, "its body does not have its type")?;
            let is_function = matches!(program[root].term, Term::Lambda { .. }) && !scopes.assumed;
            place.require(
                !group.recursive || (program.strategy == Strategy::Cbv && is_function),
                "only functions by value may name themselves or later definitions",
            )?;
            scopes.node(root, root)?;
        }
    }
    Ok(())
}

/// An entry of a table.
#[derive(Clone, Copy)]
struct Place(&'static str, usize);

impl Place {
    fn require(self, holds: bool, message: &str) -> Result<(), IrError> {
        if holds { Ok(()) } else { Err(IrError::new(format!("{} {}", self.0, self.1), message)) }
    }

    /// Requires that `index` names one of the first `count` entries of the table of `noun`s.
    fn within(self, noun: &str, index: usize, count: usize) -> Result<(), IrError> {
        if index < count {
            return Ok(());
        }
        let order = if noun == self.0 { "does not come before it" } else { "does not exist" };
        self.require(false, &format!("it names {noun} {index}, which {order}"))
    }
}

fn types(program: &Program) -> Result<(), IrError> {
    let (mut seen, mut sizes) = (FxHashMap::default(), Vec::new());
    for (index, ty) in program.types.iter().enumerate() {
        let (place, mut size) = (Place("type", index), 1);
        for part in ty.parts() {
            place.within("type", part.index(), index)?;
            size += sizes[part.index()];
        }
        sizes.push(size);
        if size > MAX_TYPE_SIZE {
            place.require(false, &format!("written out in full, it has more than {MAX_TYPE_SIZE} parts"))?;
        }
        if let Some(earlier) = seen.insert(ty, index) {
            place.require(false, &format!("it repeats type {earlier}"))?;
        }
        match ty {
            Type::Tuple(parts) => place.require(parts.len() > 1, "a tuple has two or more components")?,
            Type::Data(datatype) => place.within("datatype", datatype.index(), program.datatypes.len())?,
            _ => {}
        }
        let by_value = program.strategy == Strategy::Cbv || !matches!(ty, Type::List(_) | Type::Data(_));
        place.require(by_value, "call-by-name has no lists or datatypes")?;
    }
    let known = |place: Place, ty: TypeId| place.within("type", ty.index(), program.types.len());
    for (index, datatype) in program.datatypes.iter().enumerate() {
        let mut fields = datatype.constructors.iter().flat_map(|constructor| &constructor.fields);
        fields.try_for_each(|field| known(Place("datatype", index), *field))?;
    }
    if program.exn.is_some_and(|exn| exn.index() >= program.datatypes.len()) {
        return Err(IrError::new("exn", "it names a datatype that does not exist"));
    }
    program
        .binders
        .iter()
        .enumerate()
        .try_for_each(|(index, binder)| known(Place("binder", index), binder.ty))?;
    program.nodes.iter().enumerate().try_for_each(|(index, node)| known(Place("node", index), node.ty))?;
    program
        .definitions
        .iter()
        .enumerate()
        .try_for_each(|(index, each)| known(Place("definition", index), each.ty))
}

fn nodes(program: &Program) -> Result<(), IrError> {
    let (comparable, mut has_parent) = (program.comparable_types(), vec![false; program.nodes.len()]);
    let mut adopt = |place: Place, child: NodeId, count: usize| {
        place.within("node", child.index(), count)?;
        match std::mem::replace(&mut has_parent[child.index()], true) {
            true => place.require(
                false,
                &format!("node {} has another parent; name a shared term with `let`", child.0),
            ),
            false => Ok(()),
        }
    };
    let mut depths = Vec::with_capacity(program.nodes.len());
    for (index, node) in program.nodes.iter().enumerate() {
        let (place, mut depth) = (Place("node", index), 0);
        for child in node.term.children() {
            adopt(place, child, index)?;
            depth = depth.max(depths[child.index()] + 1);
        }
        depths.push(depth);
        if depth > MAX_IR_DEPTH {
            place.require(false, &format!("it is nested more than {MAX_IR_DEPTH} levels deep"))?;
        }
        let mut binders = node.term.binders();
        match &node.term {
            Term::Var(binder) => binders.push(*binder),
            Term::Jump { label, arguments } => binders.extend(arguments.iter().chain([label])),
            Term::Global(definition) => {
                place.within("definition", definition.index(), program.definitions.len())?
            }
            Term::Param(param) => place.within("param", *param as usize, program.params.len())?,
            _ => {}
        }
        binders
            .iter()
            .try_for_each(|binder| place.within("binder", binder.index(), program.binders.len()))?;
        typing::check(program, node).or_else(|message| place.require(false, message))?;
        if let Term::Compare { left, .. } | Term::Order { left, .. } = node.term {
            place.require(comparable[program[left].ty.index()], "values of this type cannot be compared")?;
        }
    }
    for (index, definition) in program.definitions.iter().enumerate() {
        if let Body::Term(root) | Body::Assumed(root) = definition.body {
            adopt(Place("definition", index), root, program.nodes.len())?;
        }
    }
    Ok(())
}

fn operations(program: &Program) -> Result<(), IrError> {
    for (index, (definition, operation)) in program.operations.iter().enumerate() {
        let place = Place("operation", index);
        place.within("definition", definition.index(), program.definitions.len())?;
        let definition = &program[*definition];
        let takes = |parameter: &Type| match operation {
            Operation::Undecided => *parameter == Type::Base(BaseType::Unit),
            Operation::Identical => {
                matches!(parameter, Type::Tuple(parts) if parts.len() == 2 && parts[0] == parts[1])
            }
        };
        let typed = matches!(program[definition.ty], Type::Arrow(parameter, result)
            if takes(&program[parameter]) && program[result] == Type::Base(BaseType::Bool));
        place.require(typed, "its definition does not have its type")?;
        let assumed = program.strategy == Strategy::Cbv && matches!(definition.body, Body::Assumed(_));
        place.require(assumed, "its definition must be assumed, in a program by value")?;
    }
    Ok(())
}

#[derive(Clone, Copy, PartialEq)]
enum State {
    Unseen,
    Variable,
    /// The label of the `join` at this node, which is in tail position of the second node.
    Label(NodeId, NodeId),
    Closed,
}

struct Scopes<'a> {
    program: &'a Program,
    states: Vec<State>,
    /// Whether the term is an assumed function's potential.
    assumed: bool,
}

impl Scopes<'_> {
    /// Checks a node that is in tail position of `outermost`, and of nothing larger.
    fn node(&mut self, id: NodeId, outermost: NodeId) -> Result<(), IrError> {
        let (place, term) = (Place("node", id.index()), &self.program[id].term);
        let in_scope = |binder: &BinderId| self.states[binder.index()] == State::Variable;
        // Each subterm, with the variables that it sees and whether it is in tail position.
        let mut parts: Vec<(NodeId, Vec<BinderId>, bool)> =
            term.children().into_iter().map(|c| (c, Vec::new(), false)).collect();
        match term {
            Term::Var(binder) => place.require(in_scope(binder), "its variable is not in scope")?,
            Term::Param(_) => {
                place.require(self.assumed, "a param may occur only in an assumed potential")?
            }
            Term::Jump { label, arguments } => {
                place.require(arguments.iter().all(in_scope), "an argument is not in scope")?;
                return self.jump(place, *label, arguments, outermost);
            }
            Term::LetRec { bindings, body } => {
                return self.under(place, &term.binders(), State::Variable, |this| {
                    bindings.iter().try_for_each(|binding| this.node(binding.value, binding.value))?;
                    this.node(*body, outermost)
                });
            }
            Term::Join { label, parameters, arm, body } => {
                self.under(place, parameters, State::Variable, |this| this.node(*arm, outermost))?;
                return self.under(place, &[*label], State::Label(id, outermost), |this| {
                    this.node(*body, outermost)
                });
            }
            Term::Match { arms, .. } => {
                parts[1..].iter_mut().for_each(|part| part.2 = true);
                parts[1..].iter_mut().zip(arms).for_each(|(part, arm)| part.1.clone_from(&arm.binders));
            }
            Term::MatchList { .. } | Term::Ifz { .. } | Term::If { .. } => {
                (parts[1].2, parts[2].2, parts[2].1) = (true, true, term.binders());
            }
            _ => {
                if let Some(last) = parts.last_mut() {
                    (last.1, last.2) = (
                        term.binders(),
                        matches!(term, Term::Split { .. } | Term::Let { .. } | Term::Bind { .. }),
                    );
                }
            }
        }
        parts.into_iter().try_for_each(|(part, binders, tail)| {
            self.under(place, &binders, State::Variable, |this| {
                this.node(part, if tail { outermost } else { part })
            })
        })
    }

    fn jump(
        &self,
        place: Place,
        label: BinderId,
        arguments: &[BinderId],
        outermost: NodeId,
    ) -> Result<(), IrError> {
        let State::Label(join, around) = self.states[label.index()] else {
            return place.require(false, "its label is not in scope");
        };
        place.require(around == outermost, "a jump must be in tail position of its join")?;
        let types =
            |binders: &[BinderId]| binders.iter().map(|binder| self.program[*binder].ty).collect::<Vec<_>>();
        let fits = types(&self.program[join].term.binders()[1..]) == types(arguments);
        place.require(fits, "its arguments do not have the types of the join's parameters")
    }

    fn under(
        &mut self,
        place: Place,
        binders: &[BinderId],
        state: State,
        check: impl FnOnce(&mut Self) -> Result<(), IrError>,
    ) -> Result<(), IrError> {
        for binder in binders {
            if std::mem::replace(&mut self.states[binder.index()], state) != State::Unseen {
                return place.require(false, &format!("binder {} is bound in two places", binder.0));
            }
        }
        deep(|| check(self))?;
        binders.iter().for_each(|binder| self.states[binder.index()] = State::Closed);
        Ok(())
    }
}
