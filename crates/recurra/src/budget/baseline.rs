//! Whether a function keeps what an earlier summary says of it.

use recurra_recurrence::{Bound, Condition, Expr, Piece, Variable};
use recurra_report::Proof;

use super::growth::grows_within;
use super::meaning::{Argument, Meaning, Subject};
use super::names::{Resolved, pattern_names, read, unknown_size, variables};
use super::{Gate, Verdict};
use crate::FunctionSummary;

/// The most ways of matching renamed parameters that are tried.
const MAX_MATCHINGS: usize = 120;

/// A function of the baseline.
struct Earlier<'a> {
    summary: &'a FunctionSummary,
    growth: Expr,
    /// A formula that is 1 where its bound applied, and 0 elsewhere.
    applied: Expr,
    /// What its sizes measured, each once.
    subjects: Vec<Subject>,
}

/// For each of those subjects, what it is today, if a size measures that.
type Matching<'a> = Vec<Option<&'a Subject>>;

impl Gate<'_> {
    /// Checks that the function has not grown faster since an earlier summary, and has lost neither its bound, nor
    /// inputs that the bound applied to, nor the proof that it ends.
    pub fn against_baseline(&self, before: &FunctionSummary) -> Verdict {
        let Some(growth) = &before.growth else { return Verdict::Kept };
        let worse = |now: &str| {
            let condition = before.condition.as_ref().map_or(String::new(), |it| format!(" if {it}"));
            Verdict::Broken(format!("it was O({growth}){condition}, and now {now}"))
        };
        let proof = match (self.finding.proof(), self.total_proof()) {
            (Some(proof), _) if before.condition.is_some() => proof,
            (_, Ok(proof)) => proof,
            (_, Err(reason)) => return worse(&reason),
        };
        if before.terminates == Some(true) && !proof.terminates {
            return worse("its bound no longer shows that the call ends");
        }
        let today = FunctionSummary::of(self.finding);
        let is_same_bound = (&today.bound, &today.growth) == (&before.bound, &before.growth);
        if is_same_bound && today.condition == before.condition && today.variables == before.variables {
            return Verdict::Kept;
        }
        let earlier = match Earlier::read(before, growth) {
            Ok(earlier) => earlier,
            Err(reason) => return Verdict::Broken(reason),
        };
        if self.matchings(&earlier).iter().any(|matching| self.keeps(proof, &earlier, matching)) {
            return Verdict::Kept;
        }
        let meanings = before
            .variables
            .iter()
            .filter(|it| earlier.growth.mentions(&it.name) && !self.finding.variables.contains(it));
        let then: String = meanings.map(|it| format!("; {} was {}", it.name, it.meaning)).collect();
        worse(&(self.has(proof) + &then))
    }

    fn keeps(&self, proof: &Proof, earlier: &Earlier<'_>, matching: &Matching<'_>) -> bool {
        let growth = self.in_todays_sizes(&earlier.growth, earlier, matching);
        let covers = |condition: &Condition| {
            let Resolved { formula, unused } = self.in_todays_sizes(&earlier.applied, earlier, matching);
            let pieces = [(condition.clone(), Expr::int(0)), (Condition::TRUE, formula)];
            let lost = Bound { pieces: pieces.map(|(guard, value)| Piece { guard, value }).into() };
            recurra_solve::within(&lost, &Expr::int(0), &[self.finding.variables.clone(), unused].concat())
        };
        grows_within(&proof.bound, &growth.formula, &self.growing(growth.unused))
            && proof.condition.as_ref().is_none_or(covers)
    }

    /// An earlier size is the greatest of today's that cannot exceed it, and of itself if the bound has dropped it.
    fn in_todays_sizes(&self, formula: &Expr, earlier: &Earlier<'_>, matching: &Matching<'_>) -> Resolved {
        let (mut values, mut unused) = (Vec::new(), Vec::new());
        for name in variables(formula) {
            let old = earlier.summary.variables.iter().find(|it| it.name == name).cloned();
            let old = old.unwrap_or_else(|| Variable::natural(name));
            let (mut sizes, is_present) = match Meaning::of(&old) {
                Some(then) => {
                    let position = earlier.subjects.iter().position(|subject| *subject == then.subject);
                    let subject = position.and_then(|position| matching[position]);
                    let is_within = |now: &Meaning| Some(&now.subject) == subject && now.is_at_most(&then);
                    let same = self.sizes_where(|now| is_within(now) && then.is_at_most(now));
                    (self.sizes_where(is_within), !same.is_empty())
                }
                None => {
                    let others = || self.finding.variables.iter().filter(|now| Meaning::of(now).is_none());
                    let alike = others().find(|now| !old.meaning.is_empty() && now.meaning == old.meaning);
                    let found = alike.or_else(|| others().find(|now| now.name == name));
                    (found.map(|now| Expr::variable(&now.name)).into_iter().collect(), found.is_some())
                }
            };
            if !is_present {
                let size = unknown_size(name, old.sort);
                sizes.push(Expr::variable(&size.name));
                unused.push(size);
            }
            values.push((name, Expr::Max(sizes).tidy()));
        }
        let value =
            |name: &str| values.iter().find(|(known, _)| *known == name).map(|(_, value)| value.clone());
        Resolved { formula: formula.substitute(&value), unused }
    }

    /// The ways to give different subjects of today to the earlier ones, those that keep their order first.
    fn matchings(&self, earlier: &Earlier<'_>) -> Vec<Matching<'_>> {
        let today = distinct(self.sizes.iter().map(|(_, meaning)| &meaning.subject));
        let mut matchings: Vec<Matching<'_>> = vec![Vec::new()];
        for then in &earlier.subjects {
            let options: Vec<&Subject> =
                today.iter().copied().filter(|now| self.may_be(earlier, then, now)).collect();
            let extended = matchings.iter().flat_map(|matching| {
                let free = options.iter().map(|now| Some(*now)).filter(|now| !matching.contains(now));
                free.chain([None]).map(|now| [&matching[..], &[now]].concat())
            });
            matchings = extended.take(MAX_MATCHINGS).collect();
        }
        matchings
    }

    /// A parameter is known by its name, and by its position while the function keeps its type. Failing both, one
    /// whose name has gone may be any that has a new name.
    fn may_be(&self, earlier: &Earlier<'_>, then: &Subject, now: &Subject) -> bool {
        let before = earlier.summary;
        let is_named = |subject: &Subject| matches!(subject.argument, Argument::Named(_));
        match place(then, &before.parameters).zip(place(now, self.patterns)) {
            _ if is_named(then) && then == now => true,
            Some((old, new)) if before.signature == self.finding.signature => old == new,
            _ if then.argument == now.argument => then.parts == now.parts,
            _ => {
                let has_stayed =
                    matches!(&then.argument, Argument::Named(name) if self.names().any(|it| it == name));
                let was_there = place(now, &before.parameters).is_some()
                    || earlier.subjects.iter().any(|subject| subject.argument == now.argument);
                !(has_stayed || (is_named(now) && was_there))
            }
        }
    }
}

impl<'a> Earlier<'a> {
    fn read(summary: &'a FunctionSummary, growth: &str) -> Result<Earlier<'a>, String> {
        let names: Vec<&str> = summary.variables.iter().map(|variable| variable.name.as_str()).collect();
        let unreadable =
            |what: &str, text: &str| format!("its {what} in the baseline, `{text}`, cannot be read");
        let applied = summary.condition.as_ref().map_or(Ok(Expr::int(1)), |condition| {
            read(&format!("if {condition} then 1 else 0"), &names)
                .map_err(|_| unreadable("condition", condition))
        })?;
        let growth = read(growth, &names).map_err(|_| unreadable("growth", growth))?;
        let subjects = distinct(summary.variables.iter().filter_map(Meaning::of).map(|it| it.subject));
        Ok(Earlier { summary, growth, applied, subjects })
    }
}

/// Which argument a subject is in, given the patterns of the parameters, and which part of that.
fn place(subject: &Subject, patterns: &[String]) -> Option<(usize, Vec<usize>)> {
    let (position, part) = match &subject.argument {
        Argument::At(position) => (*position, None),
        Argument::Named(name) => patterns.iter().enumerate().rev().find_map(|(position, pattern)| {
            let index = pattern_names(pattern).position(|it| it == name)?;
            Some((position, (pattern != name).then_some(index + 1)))
        })?,
    };
    Some((position, subject.parts.iter().copied().chain(part).collect()))
}

fn distinct<T: PartialEq>(items: impl Iterator<Item = T>) -> Vec<T> {
    items.fold(Vec::new(), |mut kept, item| {
        kept.extend(Some(item).filter(|item| !kept.contains(item)));
        kept
    })
}
