//! The procedure for a query: a call of a definition on arguments of which only the types are known.

use super::names::{Names, Part};
use super::run::{Return, Run, State};
use super::{Header, Key, Source, Specialiser};
use crate::code::{Atom, Code, LambdaId};
use crate::label::Label;
use crate::lower::signature;
use crate::paths::{Path, Procedure, ProcedureId, Step, ValueId};

/// How a query enters the procedures.
pub(crate) struct Entrance {
    pub(crate) procedure: ProcedureId,
    /// How many arguments the call has.
    pub(crate) arguments: usize,
    /// For each parameter of the procedure: the argument, and the positions in tuples that lead to it.
    pub(crate) places: Vec<(usize, Vec<usize>)>,
}

/// A query's own procedure, with what is needed to explain its parameters.
pub(super) struct Entered {
    entrance: Entrance,
    names: Names,
    /// The label of each parameter before any code has named it.
    plain: Vec<Label>,
}

impl Entered {
    /// The label of each parameter, which is the one offered unless that would mislead.
    fn labels(&self, offered: &[&Label]) -> Vec<Label> {
        let parts = self.entrance.places.iter().zip(&self.plain).zip(offered);
        self.names.choose(parts.map(|((place, plain), offered)| Part { argument: place.0, plain, offered }))
    }
}

impl Specialiser<'_> {
    pub(super) fn enter(&mut self, index: usize, wanted: Option<usize>) -> Entered {
        let definition = &self.program.definitions[index];
        let (mut result, mut stages, mut types) =
            (self.program[definition.binder].ty, Vec::new(), Vec::new());
        while let Some((parameters, returned)) = signature(self.program, result)
            && wanted.is_none_or(|wanted| types.len() + parameters.len() <= wanted)
        {
            stages.push(parameters.len());
            types.extend(parameters);
            result = returned;
        }
        let written = self.texts(index).flat_map(|lambda| &self.module.lambdas[lambda].parameters);
        let written: Vec<&Label> = written.flat_map(|variable| &self.module.names[*variable]).collect();
        let names = Names::new(&definition.interface, &written, types.len());
        let shapes: Vec<_> =
            types.iter().enumerate().map(|(at, ty)| self.foreign(*ty, &names.function(at))).collect();

        self.query.has_unknowns = types.iter().any(|ty| self.out.types.holds_functions(*ty));

        let (name, span) = (definition.interface.name.clone(), definition.interface.span);
        let header = Header { name, span, variables: Vec::new(), result, caller: None };
        let procedure =
            self.declare(Key { source: Source::Entry, inputs: Vec::new(), is_free: false }, header);
        let (mut parameters, mut arguments, mut places) = (Vec::new(), Vec::new(), Vec::new());
        for (position, shape) in shapes.iter().enumerate() {
            arguments.push(self.parameter(shape, &names.arguments[position], &mut parameters));
            places.extend(shape.leaves().into_iter().map(|(path, _)| (position, path)));
        }
        let plain = parameters.iter().map(|parameter| self.out.labels[parameter].clone()).collect();
        self.out.arguments.extend(&parameters);
        self.out.procedures[procedure].parameters = parameters;
        let text = self.texts(index).last().map(|lambda| self.module.lambdas[lambda].body);
        let size = self.module.nodes[text.unwrap_or(self.module.globals[index])].size;
        self.build(procedure, size, |run| run.call_definition(index, &stages, &arguments));
        Entered { entrance: Entrance { procedure, arguments: types.len(), places }, names, plain }
    }

    /// The curried stages of a definition that is the text of a function.
    fn texts(&self, index: usize) -> impl Iterator<Item = LambdaId> {
        let module = self.module;
        let first = match module.nodes[module.globals[index]].code {
            Code::Return(atom) if let Atom::Closure(lambda) = module.atoms[atom] => Some(lambda),
            _ => None,
        };
        std::iter::successors(first, |lambda| module.next_stage(*lambda))
    }

    /// Labels the parameters of a query. Enters the procedure that does the work, if the query's own only passes its
    /// arguments on to that, and the words of that one are right for them.
    pub(super) fn settle(&mut self, entered: Entered) -> Entrance {
        let (own, labels) = (&self.out.procedures[entered.entrance.procedure], &self.out.labels);
        let mut offered: Vec<&Label> = own.parameters.iter().map(|parameter| &labels[parameter]).collect();
        let worker = self.worker(own);
        if let Some((callee, positions)) = &worker {
            for (position, parameter) in positions.iter().zip(&self.out.procedures[*callee].parameters) {
                offered[*position] = &labels[parameter];
            }
        }
        let (chosen, entrance) = (entered.labels(&offered), entered.entrance);
        match worker {
            Some((procedure, positions)) if positions.iter().all(|at| chosen[*at] == *offered[*at]) => {
                let places =
                    positions.into_iter().map(|position| entrance.places[position].clone()).collect();
                Entrance { procedure, places, ..entrance }
            }
            _ => {
                self.out.labels.extend(own.parameters.iter().copied().zip(chosen));
                entrance
            }
        }
    }

    /// The procedure to which a query's own only passes its arguments on, and which of its parameters those are.
    /// Where they hold functions, the query's own knows more: that none of those is the program's.
    fn worker(&self, own: &Procedure) -> Option<(ProcedureId, Vec<usize>)> {
        let holds_functions = |it: &ValueId| {
            self.out.leaf(*it).data().is_some_and(|it| self.out.types.data[it].holds_functions)
        };
        if own.parameters.iter().any(holds_functions) {
            return None;
        }
        let [Path { steps, results: returned, .. }] = own.paths.as_slice() else { return None };
        let [Step::Call { callee, arguments, results, .. }] = steps.as_slice() else { return None };
        // The variables are explained in the callee's words, so those must be the definition's too.
        let (labels, callee_text) = (&self.out.labels, &self.out.procedures[*callee]);
        let reads_alike = |(argument, parameter): (&ValueId, &ValueId)| {
            labels.get(argument).is_some_and(|it| it.is_positional() || *it == labels[parameter])
        };
        if callee_text.span != own.span && !arguments.iter().zip(&callee_text.parameters).all(reads_alike) {
            return None;
        }
        let positions = arguments.iter().map(|argument| own.parameters.iter().position(|it| it == argument));
        let positions: Vec<usize> = positions.collect::<Option<_>>()?;
        (results == returned && positions.is_sorted_by(|a, b| a < b)).then_some((*callee, positions))
    }
}

impl Run<'_, '_> {
    /// Applies a definition to its arguments, so many at each stage. One that takes none is worked out, at its cost.
    fn call_definition(&mut self, index: usize, stages: &[usize], mut arguments: &[ValueId]) -> Vec<Return> {
        let definition = &self.specialiser.program.definitions[index];
        if signature(self.specialiser.program, self.specialiser.program[definition.binder].ty).is_none() {
            return self.body(self.specialiser.module.globals[index]);
        }
        let span = definition.interface.span;
        let mut returns = self.global(index, State::default(), span);
        for count in stages {
            let (now, later) = arguments.split_at(*count);
            let copies = returns.len();
            returns = returns
                .into_iter()
                .flat_map(|(state, it)| self.apply(it, now, state, copies, span))
                .collect();
            arguments = later;
        }
        returns
    }
}
