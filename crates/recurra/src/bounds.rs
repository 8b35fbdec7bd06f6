//! A model with its solution: the bound of each entry, in words and at given arguments.

use std::collections::{BTreeMap, BTreeSet};

use dashu_int::IBig;
use recurra_certify::{Certificate, Statement};
use recurra_ir::{Datum, Nat};
use recurra_recurrence::{Bound, Definition, Evaluator, Expr, Function, Line, Piece, System, Variable};
use recurra_report::{Answer, Finding, Proof, Solved, Textbook};
use recurra_sized_domains::{Entry, Measure, Model};
use recurra_solve::{Proved, SizeKind, SizeKinds, Solution};

use crate::results::returns;
use crate::{ComponentTrace, Error, Options};

/// The recurrences of a program, solved.
#[derive(Clone, Debug)]
pub struct Bounds {
    model: Model,
    solution: Solution,
}

/// The values of an entry's parameters at one call.
pub(crate) type Sizes<'a> = Vec<(&'a str, IBig)>;

impl Bounds {
    /// Searches for a bound on each entry of a valid model.
    pub fn new(model: Model) -> Bounds {
        Bounds::search(model, &Options::default())
    }

    /// The same, with the cache and the token of some options.
    pub(crate) fn under(model: Model, options: &Options) -> Result<Bounds, Error> {
        options.unless_cancelled(Bounds::search(model, options))
    }

    fn search(model: Model, options: &Options) -> Bounds {
        let results =
            model.entries.iter().flat_map(|entry| &entry.results).map(|(function, _)| function.as_str());
        let roots: Vec<&str> =
            model.entries.iter().map(|entry| entry.function.as_str()).chain(results).collect();
        let mut options = options.of_solver();
        options.size_kinds = size_kinds(&model);
        let solution = recurra_solve::solve(&model.system, &roots, &options);
        Bounds { model, solution }
    }

    /// The certificate of every bound.
    pub fn certificate(&self) -> &Certificate {
        &self.solution.certificate
    }

    /// A finding for each entry, in order.
    pub fn findings(&self) -> Vec<Finding> {
        let textbook = self.textbook();
        let entries: BTreeSet<&str> = self.entries().iter().map(|entry| entry.function.as_str()).collect();
        self.entries().iter().map(|entry| self.finding(entry, &textbook, &entries)).collect()
    }

    /// Whether the search for an entry's bound failed, where the model had given it a recurrence to solve.
    pub(crate) fn is_unsolved_recurrence(&self, entry: &Entry) -> bool {
        let obstacle =
            self.solution.functions.get(&entry.function).and_then(|answer| answer.bound.as_ref().err());
        let function = obstacle.and_then(|obstacle| self.model.system.function(&obstacle.function));
        obstacle.is_some() && !function.is_some_and(|it| matches!(it.definition, Definition::Unknown(_)))
    }

    pub(crate) fn trace(&self) -> &[ComponentTrace] {
        &self.solution.trace
    }

    pub(crate) fn entries(&self) -> &[Entry] {
        &self.model.entries
    }

    pub(crate) fn system(&self) -> &System {
        &self.model.system
    }

    pub(crate) fn textbook(&self) -> Textbook<'_> {
        let mut claims: BTreeMap<&str, Vec<(&Bound, &Option<Expr>)>> = BTreeMap::new();
        for claim in &self.certificate().claims {
            if let Statement::Bound { bound, potential, .. } = &claim.statement {
                claims.entry(&claim.function).or_default().push((bound, potential));
            }
        }
        let solved = self.solution.functions.iter().map(|(name, answer)| {
            let mut solved = Solved::default();
            if let Ok(proved) = &answer.bound {
                (solved.bound, solved.exact, solved.terminates) =
                    (Some(proved.bound.clone()), proved.exact, proved.terminates);
            }
            solved.relations = answer.relations.clone();
            for (bound, potential) in claims.remove(name.as_str()).unwrap_or_default() {
                let claim = (bound.clone(), potential.clone().unwrap_or(Expr::int(0)));
                solved.amortised = potential.is_some().then(|| claim.clone()).or(solved.amortised);
                solved.claims.push(claim);
            }
            (name.as_str(), solved)
        });
        Textbook::new(&self.model.system, solved)
    }

    /// The recurrence of a whole call at these sizes: a number, or `inf`.
    pub(crate) fn predicted(
        &self,
        evaluator: &mut Evaluator<'_>,
        entry: &Entry,
        sizes: &Sizes<'_>,
        rebate: u64,
    ) -> Option<String> {
        let arguments: Vec<IBig> = sizes.iter().map(|(_, size)| size.clone()).collect();
        match evaluator.call(&entry.function, &arguments) {
            Ok(body) => Some((body + &entry.overhead.0 - rebate).to_string()),
            Err(stuck) => stuck.is_infinite().then(|| "inf".to_owned()),
        }
    }

    fn finding(&self, entry: &Entry, textbook: &Textbook<'_>, entries: &BTreeSet<&str>) -> Finding {
        let function = textbook.function(&entry.function);
        let answer = answer(&self.model.system, function, &self.solution, &entry.overhead);
        let mut finding = Finding::new(&entry.interface.name, answer);
        finding.signature = entry.interface.signature.clone();
        finding.span = entry.interface.span;
        (finding.recurrence, finding.notes) =
            textbook.recurrence(&entry.function, &|name| entries.contains(name));
        let returned = returns(entry, textbook, &self.solution, &self.model.system);
        let used = |variable: &&Variable| {
            returned.iter().any(|phrase| phrase.value.mentions(&variable.name))
                || mentions(&finding, &variable.name)
        };
        let sizes: Vec<&Variable> =
            function.iter().flat_map(|function| &function.parameters).filter(used).collect();
        let constants: Vec<&Variable> = self.model.system.constants.iter().filter(used).collect();
        finding.sizes = sizes.iter().map(|size| size.name.clone()).collect();
        finding.variables = sizes.into_iter().chain(constants).cloned().collect();
        if finding.proof().is_some() || !returned.is_empty() {
            finding.assumptions.clone_from(&entry.interface.assumptions);
        }
        if returned.iter().any(|phrase| phrase.is_of_values) {
            finding.assumptions.extend_from_slice(&entry.interface.value_assumptions);
        }
        finding.returns = returned.into_iter().map(|phrase| phrase.text).collect();
        if let Answer::Proved(proof) = &mut finding.answer {
            // Equality with a recurrence does not make a bound exact for the program, which may cost less.
            proof.exact = false;
            if !proof.terminates {
                finding.notes.push(
                    "Cost only: some cycle of calls is free, so the bound does not show that the call ends."
                        .to_owned(),
                );
            }
        }
        finding
    }
}

/// What the model's sizes measure, unless it does not say, as one from an earlier version does not.
fn size_kinds(model: &Model) -> Option<SizeKinds> {
    let kinds = model.size_kinds().map(|(function, size, kind)| {
        let kind = match kind {
            recurra_sized_domains::SizeKind::Total => SizeKind::Total,
            recurra_sized_domains::SizeKind::Greatest => SizeKind::Greatest,
            _ => SizeKind::Other,
        };
        ((function.to_owned(), size.to_owned()), kind)
    });
    Some(kinds.collect::<SizeKinds>()).filter(|kinds| !kinds.is_empty())
}

/// The sizes of a call, given each argument's value and what one use of it costs, where those are known.
pub(crate) fn sizes_of<'a>(
    entry: &Entry,
    function: &'a Function,
    arguments: &[Option<(&Datum, Nat)>],
) -> Option<Sizes<'a>> {
    fn is_cost(measure: &Measure) -> bool {
        matches!(measure, Measure::Cost) || matches!(measure, Measure::Field(_, inner) if is_cost(inner))
    }
    /// By name, a part of a pair that has a cost of its own is not evaluated.
    fn is_suspended(value: &Datum) -> bool {
        matches!(value, Datum::Function)
            || (matches!(value, Datum::Tuple(_)) && value.parts().iter().any(is_suspended))
    }
    let size = |size: &recurra_sized_domains::Size| {
        let (value, cost) = arguments.get(size.argument)?.as_ref()?;
        if is_cost(&size.measure) && is_suspended(value) {
            return None;
        }
        let measured = size.measure.of(value)?.0;
        Some(if is_cost(&size.measure) { measured + &cost.0 } else { measured })
    };
    function
        .parameters
        .iter()
        .zip(&entry.sizes)
        .map(|(parameter, of)| Some((parameter.name.as_str(), size(of)?)))
        .collect()
}

/// The answer for `overhead + function(parameters)`.
pub(crate) fn answer(
    system: &System,
    function: Option<&Function>,
    solution: &Solution,
    overhead: &Nat,
) -> Answer {
    let found =
        function.and_then(|function| Some((function, &solution.functions.get(&function.name)?.bound)));
    match found {
        Some((function, Ok(proved))) => Answer::Proved(proof(system, function, proved, overhead)),
        Some((_, Err(obstacle))) => Answer::Unsolved { reason: obstacle.reason.clone(), span: obstacle.span },
        None => Answer::Unsolved { reason: "it has no recurrence".to_owned(), span: None },
    }
}

fn proof(system: &System, function: &Function, proved: &Proved, overhead: &Nat) -> Proof {
    let whole = |piece: &Piece| Piece {
        guard: piece.guard.tidy(),
        value: (piece.value.clone() + Expr::int(overhead.0.clone())).collected(&system.constants),
    };
    let mut proof =
        Proof::new(Bound { pieces: proved.bound.pieces.iter().map(whole).collect() }, &function.parameters);
    proof.exact = proved.exact;
    proof.terminates = proved.terminates;
    proof.condition = proved.condition.clone();
    proof
}

/// Whether the bound or the recurrence has this parameter of the entry, or this constant.
fn mentions(finding: &Finding, name: &str) -> bool {
    let mut pieces = finding.proof().into_iter().flat_map(|proof| &proof.bound.pieces);
    let own = |line: &&Line| line.function == finding.recurrence[0].function || name.contains('(');
    let in_line = |line: &Line| line.arguments.iter().chain([&line.value]).any(|part| part.mentions(name));
    pieces.any(|piece| piece.value.mentions(name) || piece.guard.mentions(name))
        || finding.recurrence.iter().filter(own).any(in_line)
}

/// Takes back a prediction and a bound if either is below the cost of a run that they do not speak of, and says if it did.
pub(crate) fn withdraw_below(cost: &Nat, predicted: &mut Option<String>, bound: &mut Option<IBig>) -> bool {
    let limits = [predicted.as_ref().and_then(|text| text.parse().ok()), bound.clone()];
    let is_below = limits.into_iter().flatten().any(|limit: IBig| limit < cost.0.clone().into());
    if is_below {
        (*predicted, *bound) = (None, None);
    }
    is_below
}
