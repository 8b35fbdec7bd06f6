//! Specialisation: symbolic evaluation that leaves first-order procedures.
//!
//! A procedure is a piece of code at given shapes of its inputs, so there is one copy of `fold_left` for each
//! function that is passed to it, and what that function captured becomes parameters. A closure whose shape cannot be
//! known before the run becomes a value of a datatype, and a call of it a match.

mod branch;
mod call;
mod continuation;
mod entry;
mod layout;
mod names;
mod order;
mod run;

use std::collections::{BTreeSet, VecDeque};
use std::rc::Rc;

use recurra_ir::Span;
use recurra_pcfc_sizeorder::{Program, TypeId};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::code::{CodeId, Module, Var};
use crate::graph::components;
use crate::label::Label;
use crate::lower::signature;
use crate::paths::{Era, Procedure, ProcedureId, Role, Specialised, Value, ValueId};
use crate::types::{DataId, Kind, Leaf, Shape, Types};
pub(crate) use entry::Entrance;
use run::Run;

/// The work that one procedure may take, beyond [`WORK_PER_NODE`] for each node of its code.
const PROCEDURE_WORK: usize = 100_000;
/// The work that one query may take, beyond [`WORK_PER_NODE`] for each node of the program.
const QUERY_WORK: usize = 1_000_000;
const WORK_PER_NODE: usize = 200;
/// What it counts to start a procedure, which keeps their number in bounds.
const WORK_TO_START: usize = 200;
/// How many of a procedure's callers are searched for a smaller copy of it.
const MAX_ANCESTORS: usize = 32;
/// How many procedures of one query may have a datatype of their own for the closures that they return.
const MAX_OWN_TYPES: usize = 8;

const TOO_LARGE: &str = "it has too many paths, or too many copies for the functions that are passed around";

pub(crate) struct Specialiser<'a> {
    program: &'a Program,
    module: &'a Module,
    pub(crate) out: Specialised<'a>,
    /// How each procedure came to be.
    origins: Vec<Origin>,
    known: FxHashMap<Key, ProcedureId>,
    /// The value of each top-level definition, if it has one that needs no run.
    globals: FxHashMap<usize, Option<ValueId>>,
    /// The latest era.
    era: Era,
    query: Attempt,
}

/// What lasts for one attempt at one query.
#[derive(Default)]
struct Attempt {
    pending: VecDeque<ProcedureId>,
    /// The procedures that call a closure of a datatype, with how many of its constructors each has a path for.
    dispatchers: Vec<(ProcedureId, DataId, usize)>,
    /// The unknown functions that may raise closures, which are not yet among the constructors of their datatypes.
    raisers: BTreeSet<Rc<str>>,
    /// Whether the arguments of the query may hold functions.
    has_unknowns: bool,
    /// Whether some handler takes what a procedure raises.
    handles_calls: bool,
    /// The inputs where recursion builds ever larger closures. Attempts pass this on.
    growing: FxHashSet<(Source, usize)>,
    /// Whether those closures become data, since they are not all continuations. Attempts pass this on too.
    keeps_closures: bool,
    /// Whether one of those two has changed, so that the attempt is to be given up.
    is_stale: bool,
    /// The top-level definitions whose values hold this attempt's closures.
    globals: FxHashSet<usize>,
    /// The closures that have become data.
    as_data: FxHashMap<(ValueId, DataId), ValueId>,
    /// How many procedures have a datatype of their own for the closures that they return.
    own_types: usize,
    fuel: usize,
}

/// What tells procedures apart.
#[derive(Clone, PartialEq, Eq, Hash)]
struct Key {
    source: Source,
    inputs: Vec<Shape>,
    /// Whether it runs without paying, as the code of a top-level constant does.
    is_free: bool,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Source {
    /// The body of a function.
    Body(CodeId),
    /// Code whose inputs are its free variables.
    Part(CodeId),
    /// A call of the closure that is the first input.
    Dispatch(DataId),
    Refusal(CodeId),
    Entry,
}

struct Origin {
    key: Key,
    /// The variables that the inputs stand for, and their values.
    inputs: Vec<(Option<Var>, ValueId)>,
    /// The type of its code.
    answer: TypeId,
    caller: Option<ProcedureId>,
    /// Whether it depends on which closures the query builds.
    is_private: bool,
}

/// What a procedure is made from, beside its key.
struct Header {
    name: String,
    span: Option<Span>,
    variables: Vec<Var>,
    result: TypeId,
    caller: Option<ProcedureId>,
}

impl<'a> Specialiser<'a> {
    pub(crate) fn new(program: &'a Program, module: &'a Module) -> Specialiser<'a> {
        Specialiser {
            program,
            module,
            out: Specialised::new(Types::new(program)),
            origins: Vec::new(),
            known: FxHashMap::default(),
            globals: FxHashMap::default(),
            era: Era::default(),
            query: Attempt::default(),
        }
    }

    /// Builds the procedures for a call of a definition.
    pub(crate) fn specialise(&mut self, definition: usize, arguments: Option<usize>) -> Entrance {
        let fuel = QUERY_WORK + WORK_PER_NODE * self.module.nodes.len();
        self.query = Attempt { fuel, ..Attempt::default() };
        loop {
            let first = self.origins.len();
            self.out.types.start_query();
            let entered = self.enter(definition, arguments);
            while !self.query.is_stale && self.advance() {}
            self.out.types.finish_query();
            self.forget_private(first);
            let Attempt { growing, keeps_closures, fuel, is_stale, .. } = std::mem::take(&mut self.query);
            if !is_stale {
                return self.settle(entered);
            }
            self.query = Attempt { growing, keeps_closures, fuel, ..Attempt::default() };
        }
    }

    /// Does one piece of the work that is left, if there is any.
    fn advance(&mut self) -> bool {
        if let Some(procedure) = self.query.pending.pop_front() {
            let (Source::Body(code) | Source::Part(code)) = self.origins[procedure.0].key.source else {
                return true;
            };
            self.build(procedure, self.module.nodes[code].size, |run| run.body(code));
            return true;
        }
        // A handler knows an exception from a callee only by its type, so that must have room for every closure.
        if let Some(exception) = self.program.exception.filter(|_| self.query.handles_calls)
            && let Some(name) = self.query.raisers.pop_first()
        {
            self.foreign(exception, &name);
            return true;
        }
        let data = &self.out.types.data;
        let unfinished = self.query.dispatchers.iter_mut().find(|it| it.2 < data[it.1].constructors.len());
        let Some((procedure, _, done)) = unfinished else { return false };
        let (procedure, constructor) = (*procedure, std::mem::replace(done, *done + 1));
        self.build(procedure, 0, |run| run.dispatch(constructor));
        true
    }

    /// Adds the paths that `explore` finds to a procedure.
    fn build(
        &mut self,
        id: ProcedureId,
        size: usize,
        explore: impl FnOnce(&mut Run<'_, 'a>) -> Vec<run::Return>,
    ) {
        let allowed = self.query.fuel.min(PROCEDURE_WORK + WORK_PER_NODE * size);
        self.out.types.used_functions = false;
        let mut run = Run::new(self, id, allowed);
        let returns = if allowed > 0 { explore(&mut run) } else { Vec::new() };
        let (paths, left) = run.finish(returns);
        self.query.fuel = self.query.fuel.saturating_sub(allowed - left + WORK_TO_START);
        self.origins[id.0].is_private |= self.out.types.used_functions || self.query.fuel == 0;
        let procedure = &mut self.out.procedures[id];
        procedure.paths.extend(paths);
        if left == 0 || procedure.refusal.is_some() {
            (procedure.paths, procedure.refusal) = (Vec::new(), Some(TOO_LARGE.to_owned()));
        }
    }

    /// Keeps later queries from using the procedures from `first` on that hold only for this one.
    fn forget_private(&mut self, first: usize) {
        let procedures = &self.out.procedures;
        let callees =
            |index: usize| procedures[index].callees().map(|it| it.0).filter(|it| *it >= first).collect();
        for component in components(first..procedures.len(), callees) {
            let mut reached = component.iter().flat_map(|index| [callees(*index), vec![*index]].concat());
            if self.query.is_stale || reached.any(|index| self.origins[index].is_private) {
                for index in component {
                    self.origins[index].is_private = true;
                    self.known.remove(&self.origins[index].key);
                }
            }
        }
        for global in &self.query.globals {
            self.globals.remove(global);
        }
    }

    /// The procedure for a key, which is queued if it is new.
    fn procedure(&mut self, key: Key, header: Header) -> ProcedureId {
        if let Some(known) = self.known.get(&key) {
            return *known;
        }
        self.notice_growth(&key, header.caller);
        let id = self.declare(key.clone(), header);
        match key.source {
            Source::Dispatch(data) => self.query.dispatchers.push((id, data, 0)),
            _ => self.query.pending.push_back(id),
        }
        self.known.insert(key, id);
        id
    }

    fn declare(&mut self, key: Key, header: Header) -> ProcedureId {
        let (mut parameters, mut inputs) = (Vec::new(), Vec::new());
        for (index, shape) in key.inputs.iter().enumerate() {
            let variable = header.variables.get(index).copied();
            let name = variable.and_then(|variable| self.module.names[variable].clone());
            let name = name.unwrap_or_else(|| Label::description("the argument"));
            inputs.push((variable, self.parameter(shape, &name, &mut parameters)));
        }
        let used_before = std::mem::take(&mut self.out.types.used_functions);
        let result = self
            .resumption_shape(&key, header.result)
            .unwrap_or_else(|| self.result_shape(&key, header.result));
        let is_private = self.out.types.used_functions || matches!(key.source, Source::Dispatch(_));
        self.out.types.used_functions |= used_before;
        let role = match key.source {
            Source::Part(_) => Role::Part,
            Source::Body(body) if !self.module.loops.contains(&body) => Role::Helper,
            _ => Role::Other,
        };
        self.origins.push(Origin { key, inputs, answer: header.result, caller: header.caller, is_private });
        let (name, span) = (header.name, header.span);
        let procedure = Procedure { name, span, parameters, result, paths: Vec::new(), role, refusal: None };
        ProcedureId::push(&mut self.out.procedures, procedure)
    }

    /// Closures of one type share a datatype. But those that a closure builds around a function, as a Church numeral
    /// does, get one for each kind of function, or each would seem to hold all the others.
    fn result_shape(&mut self, key: &Key, ty: TypeId) -> Shape {
        let types = &mut self.out.types;
        let is_function = |shape: &Shape| match shape {
            Shape::Leaf(leaf) => types.closures_in(*leaf).is_some(),
            _ => !shape.functions().is_empty(),
        };
        if matches!(key.source, Source::Dispatch(_))
            && key.inputs[1..].iter().any(is_function)
            && signature(self.program, ty).is_some()
            && self.query.own_types < MAX_OWN_TYPES
        {
            self.query.own_types += 1;
            return Shape::Leaf(Leaf::Data(types.add(Kind::Closures(ty), true)));
        }
        types.shape(ty)
    }

    /// Code that calls itself with a closure around the one that it was given would have copies without end.
    fn notice_growth(&mut self, key: &Key, caller: Option<ProcedureId>) {
        let ancestors = std::iter::successors(caller, |it| self.origins[it.0].caller).take(MAX_ANCESTORS);
        for earlier in ancestors.map(|it| &self.origins[it.0].key).filter(|it| it.source == key.source) {
            for (index, (old, new)) in earlier.inputs.iter().zip(&key.inputs).enumerate() {
                if new.functions().iter().any(|new| old.functions().iter().any(|old| new.contains(old))) {
                    self.query.is_stale |= self.query.growing.insert((key.source, index));
                }
            }
        }
    }

    fn new_era(&mut self) -> Era {
        self.era.0 += 1;
        self.era
    }

    fn value(&mut self, value: Value) -> ValueId {
        self.out.value(value)
    }

    fn symbols(&mut self, leaves: impl IntoIterator<Item = Leaf>) -> Vec<ValueId> {
        leaves.into_iter().map(|leaf| self.value(Value::Symbol(leaf))).collect()
    }
}
