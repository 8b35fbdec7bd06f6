//! Writing: from procedures over values to functions over the sizes that are in demand.
//!
//! A procedure is written once for each set of result sizes that its callers want, callees first, so that no function
//! carries sizes for the sake of an unrelated caller.

mod arithmetic;
mod clause;
mod copies;
mod emit;
mod facts;
mod linear;
mod merge;
mod range;
mod simplify;
mod unfold;

use std::hash::BuildHasher;
use std::ops::Range;
use std::rc::Rc;

use recurra_ir::{Span, deep};
use recurra_recurrence::{Sort, Variable};
use rustc_hash::{FxBuildHasher, FxHashMap};

use crate::demand::{self, Contents, Demands, Need, Slot, Slots};
use crate::graph::components;
use crate::paths::{Procedure, ProcedureId, Role, Specialised, ValueId};
use crate::size::Size;
use crate::table::id;
pub(crate) use arithmetic::is_modelled;
pub(crate) use emit::system;
use facts::Facts;
use linear::Linear;

id!(/** A function over sizes. */ FunctionId => Function);

/// A procedure over sizes.
pub(crate) struct Function {
    procedure: ProcedureId,
    parameters: Vec<Slot>,
    results: Vec<Slot>,
    clauses: Vec<Clause>,
}

/// A path over sizes. Each fact is assumed as soon as the calls have set its variables. That is sound even for a run
/// that stops before the test: the paths leave no case out, so some clause has both its steps and its values.
#[derive(Clone, PartialEq, Eq, Hash)]
struct Clause {
    facts: Facts,
    /// What is paid before each call, and after the last.
    charges: Vec<(Linear, Option<Span>)>,
    calls: Vec<Call>,
    call_spans: Vec<Option<Span>>,
    /// What is returned, unless the path raises.
    results: Option<Vec<Linear>>,
    span: Option<Span>,
}

#[derive(Clone, PartialEq, Eq, Hash)]
struct Call {
    callee: FunctionId,
    arguments: Vec<Linear>,
    /// The locals that take the results, unless the call raises.
    results: Option<Vec<usize>>,
}

/// What a caller needs to know of a function.
#[derive(Clone)]
pub(crate) struct Signature {
    pub(crate) function: FunctionId,
    procedure: ProcedureId,
    pub(crate) parameters: Slots,
    /// The positions of the integers that it takes whose cost grows as they fall.
    floors: Vec<usize>,
    pub(crate) results: Slots,
    /// Its cost and results, if it has nothing to call and its choices matter little. These then stand for a call of it.
    formula: Option<(Linear, Vec<Linear>)>,
}

/// All that the system shows of a function. Copies of one function for several types often agree in it.
#[derive(PartialEq, Eq, Hash)]
struct Text {
    name: String,
    span: Option<Span>,
    refusal: Option<String>,
    /// What each parameter and then each result means.
    variables: Vec<Meaning>,
    /// The clauses, with the members of the function's own component numbered down from the last position there is.
    clauses: Vec<Clause>,
}

/// A parameter or a result, but for its name.
#[derive(PartialEq, Eq, Hash)]
struct Meaning {
    is_natural: bool,
    words: String,
}

/// Procedures that are recursive together, in order.
#[derive(Clone)]
struct Component {
    members: Rc<[ProcedureId]>,
    /// How many recursions deep its calls go, its own included.
    depth: usize,
}

/// The procedure and the result sizes beyond the main ones that a component is written for.
type Wanted = Option<(ProcedureId, Slots)>;

pub(crate) struct Functions<'f, 'a> {
    out: &'f Specialised<'a>,
    contents: Rc<Contents>,
    components: FxHashMap<ProcedureId, Component>,
    functions: Vec<Function>,
    /// The signatures of the members of a component, by its first member.
    written: FxHashMap<(ProcedureId, Wanted), Rc<[Signature]>>,
    /// The positions of the functions of each component that has been written, by the hash of their texts.
    by_text: FxHashMap<u64, Range<usize>>,
}

impl<'f, 'a> Functions<'f, 'a> {
    /// Prepares to write what the roots call.
    pub(crate) fn new(
        out: &'f Specialised<'a>,
        roots: impl Iterator<Item = ProcedureId>,
    ) -> Functions<'f, 'a> {
        let (mut contents, mut found) = (Contents::default(), FxHashMap::<ProcedureId, Component>::default());
        for mut members in
            components(roots.map(|it| it.0), |it| out.procedures[it].callees().map(|it| it.0).collect())
        {
            members.sort_unstable();
            let members: Rc<[ProcedureId]> = members.into_iter().map(ProcedureId).collect();
            contents.add(out, &members);
            let depths = || {
                members
                    .iter()
                    .flat_map(|it| out.procedures[*it].callees())
                    .map(|it| Some(found.get(&it)?.depth))
            };
            let depth =
                depths().flatten().max().unwrap_or(0) + usize::from(depths().any(|depth| depth.is_none()));
            found.extend(
                members.iter().map(|member| (*member, Component { members: members.clone(), depth })),
            );
        }
        let (written, by_text) = Default::default();
        Functions {
            out,
            contents: contents.into(),
            components: found,
            functions: Vec::new(),
            written,
            by_text,
        }
    }

    /// The function for a procedure that returns only its main sizes.
    pub(crate) fn function(&mut self, procedure: ProcedureId) -> Signature {
        self.signature(procedure, Vec::new())
    }

    fn signature(&mut self, procedure: ProcedureId, extra: Slots) -> Signature {
        let component = self.components[&procedure].clone();
        let key = (component.members[0], (!extra.is_empty()).then_some((procedure, extra)));
        if !self.written.contains_key(&key) {
            let signatures = deep(|| self.write(&component, &key.1));
            self.written.insert(key.clone(), signatures);
        }
        self.written[&key][component.members.partition_point(|member| *member < procedure)].clone()
    }

    fn write(&mut self, Component { members, depth }: &Component, wanted: &Wanted) -> Rc<[Signature]> {
        let (out, contents) = (self.out, self.contents.clone());
        let mut callees = |callee, extra| {
            let Signature { parameters, floors, .. } = self.signature(callee, extra);
            (parameters, floors)
        };
        let demands = demand::analyse(out, &contents, members, wanted.as_ref(), &mut callees);
        // The callees are written first, so that the members get positions in a row after them.
        for (member, demands) in members.iter().zip(&demands) {
            for (callee, results) in
                out.procedures[*member].calls().filter(|it| members.binary_search(&it.0).is_err())
            {
                self.signature(callee, demands.extra_results(out, callee, results));
            }
        }
        let first = self.functions.len();
        let signature = |(index, (member, demands)): (usize, (&ProcedureId, &Demands))| Signature {
            function: FunctionId(first + index),
            procedure: *member,
            parameters: demands.parameters(out, *member),
            floors: demands.floors(out, *member),
            results: demands.results(out),
            formula: None,
        };
        let mut signatures: Vec<Signature> =
            members.iter().zip(&demands).enumerate().map(signature).collect();
        let mut functions: Vec<Function> = signatures
            .iter()
            .zip(&demands)
            .map(|(own, demands)| self.function_of(own, demands, &signatures))
            .collect();
        merge::tidy(out, &mut functions, first);

        let start = self.place(&functions);
        for (index, (signature, function)) in signatures.iter_mut().zip(functions).enumerate() {
            signature.function = FunctionId(start.0 + index);
            signature.parameters.retain(|(slot, _)| function.parameters.contains(slot));
            // A total of numbers that a loop counts through grows as a nested loop does.
            let adds_up = signature
                .results
                .iter()
                .any(|((_, size), _)| matches!(size, Size::Total(..) | Size::TotalLength | Size::Whole));
            for ((_, size), need) in signature.parameters.iter_mut().filter(|it| it.1 > Need::Branch) {
                if *depth > 1 || (*depth == 1 && adds_up && *size == Size::Value) {
                    *need = Need::Nested;
                }
            }
            signature.formula = function.formula(out);
            if start.0 == first {
                FunctionId::push(&mut self.functions, function);
            }
        }
        signatures.into()
    }

    /// Where the functions of a component stand: where the same have been written before, or else at the end.
    fn place(&mut self, functions: &[Function]) -> FunctionId {
        let texts = |functions: &[Function], first| -> Vec<Text> {
            functions.iter().map(|function| function.text(self.out, first)).collect()
        };
        let first = self.functions.len();
        let own = texts(functions, first);
        let earlier = self.by_text.entry(FxBuildHasher.hash_one(&own)).or_insert(first..first + own.len());
        let is_same = self.functions.get(earlier.clone()).is_some_and(|it| texts(it, earlier.start) == own);
        FunctionId(if is_same { earlier.start } else { first })
    }

    fn function_of(&mut self, own: &Signature, demands: &Demands, members: &[Signature]) -> Function {
        let out = self.out;
        let mut callees =
            |callee, results: &[ValueId]| match members.binary_search_by_key(&callee, |it| it.procedure) {
                Ok(position) => members[position].clone(),
                Err(_) => self.signature(callee, demands.extra_results(out, callee, results)),
            };
        let paths = out.procedures[own.procedure].paths.iter();
        let clauses = paths.flat_map(|path| clause::write(out, demands, own, path, &mut callees)).collect();
        let slots = |slots: &Slots| slots.iter().map(|(slot, _)| slot.clone()).collect();
        Function {
            procedure: own.procedure,
            parameters: slots(&own.parameters),
            results: slots(&own.results),
            clauses,
        }
    }
}

impl Meaning {
    fn new(sort: Sort, words: String) -> Meaning {
        Meaning { is_natural: sort == Sort::Natural, words }
    }

    fn named(self, name: String) -> Variable {
        let sort = if self.is_natural { Sort::Natural } else { Sort::Integer };
        Variable { name, sort, meaning: self.words }
    }
}

impl Function {
    /// The cost and the results of a sole clause without a call. A part of a long function may have several that return
    /// the same, and costs the greatest.
    fn formula(&self, out: &Specialised) -> Option<(Linear, Vec<Linear>)> {
        let (first, rest) = self.clauses.split_first()?;
        let is_part = out.procedures[self.procedure].role == Role::Part;
        let results = first.results.as_ref().filter(|_| rest.is_empty() || is_part)?;
        if self.clauses.iter().any(|clause| !clause.calls.is_empty() || clause.results != first.results) {
            return None;
        }
        let Clause { mut facts, charges, .. } =
            rest.iter().try_fold(first.clone(), |all, it| all.hull(it))?;
        let cost = &charges.first()?.0;
        // The caller does not get the guard, so that must not be what keeps a size or the cost from being negative.
        let is_guarded = !std::mem::take(&mut facts.ranges).is_empty();
        let stands_alone = |it: &Linear| it.locals().is_empty() && (!is_guarded || facts.is_natural(it));
        (results.iter().chain([cost]).all(stands_alone) && cost.weight() <= clause::MAX_WEIGHT)
            .then(|| (cost.clone(), results.clone()))
    }

    fn parameter_meanings(&self, out: &Specialised) -> Vec<Meaning> {
        let symbols = &out.procedures[self.procedure].parameters;
        let describe = |(at, size): &Slot| {
            Meaning::new(out.types.sort(size, out.leaf(symbols[*at])), out.meaning(symbols[*at], size))
        };
        self.parameters.iter().map(describe).collect()
    }

    fn result_meanings(&self, out: &Specialised) -> Vec<Meaning> {
        let leaves = out.procedures[self.procedure].result.leaves();
        let describe = |(position, size): &Slot| {
            let (path, leaf) = &leaves[*position];
            let subject =
                path.iter().fold("the result".to_owned(), |whole, it| format!("part {} of {whole}", it + 1));
            Meaning::new(out.types.sort(size, *leaf), out.types.describe(size, *leaf, &subject))
        };
        self.results.iter().map(describe).collect()
    }

    /// The text of a function whose component starts at the position `first`.
    fn text(&self, out: &Specialised, first: usize) -> Text {
        let Procedure { name, span, refusal, .. } = &out.procedures[self.procedure];
        let variables = self.parameter_meanings(out).into_iter().chain(self.result_meanings(out)).collect();
        let mut clauses = self.clauses.clone();
        for call in clauses.iter_mut().flat_map(|clause| &mut clause.calls).filter(|it| it.callee.0 >= first)
        {
            call.callee.0 = usize::MAX - (call.callee.0 - first);
        }
        Text { name: name.clone(), span: *span, refusal: refusal.clone(), variables, clauses }
    }
}
