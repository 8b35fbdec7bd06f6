//! The procedure for a query: a call of a definition on arguments of which only the types are known.

use std::rc::Rc;

use super::run::{Return, Run, State};
use super::{Header, Key, Source, Specialiser};
use crate::code::{Atom, Code, LambdaId};
use crate::lower::signature;
use crate::paths::{Path, ProcedureId, Step, ValueId};

/// How a query enters the procedures.
pub(crate) struct Entrance {
    pub(crate) procedure: ProcedureId,
    /// How many arguments the call has.
    pub(crate) arguments: usize,
    /// For each parameter of the procedure: the argument, and the positions in tuples that lead to it.
    pub(crate) places: Vec<(usize, Vec<usize>)>,
}

impl Specialiser<'_> {
    pub(super) fn enter(&mut self, index: usize, wanted: Option<usize>) -> Entrance {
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
        let names = self.argument_names(index, types.len());
        let function_name = |position: usize| -> Rc<str> {
            let is_plain = !names[position].contains(' ') && !names[..position].contains(&names[position]);
            if is_plain { names[position].as_str().into() } else { format!("f{}", position + 1).into() }
        };
        let shapes: Vec<_> =
            types.iter().enumerate().map(|(at, ty)| self.foreign(*ty, &function_name(at))).collect();

        let (name, span) = (definition.interface.name.clone(), definition.interface.span);
        let header = Header { name, span, variables: Vec::new(), result, caller: None };
        let procedure =
            self.declare(Key { source: Source::Entry, inputs: Vec::new(), is_free: false }, header);
        let (mut parameters, mut arguments, mut places) = (Vec::new(), Vec::new(), Vec::new());
        for (position, shape) in shapes.iter().enumerate() {
            arguments.push(self.parameter(shape, &names[position], &mut parameters));
            places.extend(shape.leaves().into_iter().map(|(path, _)| (position, path)));
        }
        self.out.arguments.extend(&parameters);
        self.out.procedures[procedure].parameters = parameters;
        let text = self.texts(index).last().map(|lambda| self.module.lambdas[lambda].body);
        let size = self.module.nodes[text.unwrap_or(self.module.globals[index])].size;
        self.build(procedure, size, |run| run.call_definition(index, &stages, &arguments));
        Entrance { procedure, arguments: types.len(), places }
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

    fn argument_names(&self, index: usize, count: usize) -> Vec<String> {
        let written = self.texts(index).flat_map(|lambda| &self.module.lambdas[lambda].parameters);
        let mut names: Vec<String> = written.map(|variable| self.module.names[*variable].clone()).collect();
        names.extend((names.len()..count).map(|position| format!("argument {}", position + 1)));
        names
    }

    /// Enters the procedure that does the work, if the query's own only passes its arguments on to that.
    /// Where they hold functions, the query's own knows more: that none of those is the program's.
    pub(super) fn shortcut(&self, entrance: Entrance) -> Entrance {
        let own = &self.out.procedures[entrance.procedure];
        let holds_functions = |it: &ValueId| {
            self.out.leaf(*it).data().is_some_and(|it| self.out.types.data[it].holds_functions)
        };
        if own.parameters.iter().any(holds_functions) {
            return entrance;
        }
        let [Path { steps, results: returned, .. }] = own.paths.as_slice() else { return entrance };
        let [Step::Call { callee, arguments, results, .. }] = steps.as_slice() else { return entrance };
        // The variables are explained in the callee's words, so those must be the definition's too.
        let (labels, callee_text) = (&self.out.labels, &self.out.procedures[*callee]);
        let reads_alike = |(argument, parameter): (&ValueId, &ValueId)| {
            labels.get(argument).is_some_and(|it| it.contains("argument ") || *it == labels[parameter])
        };
        if callee_text.span != own.span && !arguments.iter().zip(&callee_text.parameters).all(reads_alike) {
            return entrance;
        }
        let positions: Option<Vec<usize>> =
            arguments.iter().map(|argument| own.parameters.iter().position(|it| it == argument)).collect();
        match positions {
            Some(positions) if results == returned && positions.is_sorted_by(|a, b| a < b) => {
                let places =
                    positions.into_iter().map(|position| entrance.places[position].clone()).collect();
                Entrance { procedure: *callee, places, ..entrance }
            }
            _ => entrance,
        }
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
