//! The costliest run of a procedure, by trying every clause and every choice of its locals.
//!
//! A size that cannot be enumerated is left unknown, and an assumption about it is taken to hold. The answer
//! is then still an upper bound; a charge that depends on such a size makes it unknown.

use std::rc::Rc;

use dashu_int::IBig;
use recurra_ir::deep;
use rustc_hash::FxHashMap;

use super::choices::{Action, Compiled, Fact, Values};
use super::{Evaluator, Stuck, show_call};
use crate::{Definition, Function, Sort, Variable};

/// What is known of the procedures so far.
#[derive(Default)]
pub struct Runs<'a> {
    clauses: FxHashMap<&'a str, Rc<[Compiled<'a>]>>,
    calls: FxHashMap<(&'a str, Values), Progress>,
}

enum Progress {
    /// The call is under way, and the run had paid this much when it began.
    Begun(IBig),
    Done(Rc<Outcomes>),
}

/// All the runs of one call.
#[derive(Default)]
struct Outcomes {
    /// The most that any run pays, whether or not it returns.
    worst: IBig,
    /// The most that a run pays to return each tuple of sizes.
    returns: FxHashMap<Values, IBig>,
}

/// The search through one clause of one call.
struct Search<'s, 'a> {
    clause: &'s Compiled<'a>,
    values: Values,
    /// What the callers have paid.
    before: &'s IBig,
    outcomes: &'s mut Outcomes,
}

impl<'a> Evaluator<'a> {
    pub(super) fn costliest_run(
        &mut self,
        function: &'a Function,
        arguments: &[IBig],
    ) -> Result<IBig, Stuck> {
        let arguments = arguments.iter().map(|argument| i128::try_from(argument).ok()).collect();
        Ok(self.outcomes(function, arguments, &IBig::ZERO)?.worst.clone())
    }

    fn outcomes(
        &mut self,
        function: &'a Function,
        arguments: Values,
        before: &IBig,
    ) -> Result<Rc<Outcomes>, Stuck> {
        let key = (function.name.as_str(), arguments);
        match self.runs.calls.get(&key) {
            Some(Progress::Done(outcomes)) => return Ok(outcomes.clone()),
            Some(Progress::Begun(then)) => {
                return Err(match key.1.iter().copied().collect::<Option<Vec<i128>>>() {
                    Some(arguments) if then < before => Stuck::Circular(show_call(key.0, &arguments)),
                    _ => Stuck::Unknown(format!("{} calls itself with no known change", key.0)),
                });
            }
            None => {}
        }
        self.work.descend()?;
        self.runs.calls.insert(key.clone(), Progress::Begun(before.clone()));
        let mut outcomes = Outcomes::default();
        let searched = self.compiled(function).iter().try_for_each(|clause| {
            self.work.spend(2)?;
            let mut values = key.1.clone();
            values.resize(clause.variables.len(), None);
            self.search(&mut Search { clause, values, before, outcomes: &mut outcomes }, 0, IBig::ZERO)
        });
        self.work.depth += 1;
        self.runs.calls.remove(&key);
        searched?;
        // A result that is declared natural is one, as if by an `assume`.
        if let Definition::Procedure(procedure) = &function.definition {
            let is_sorted = |(result, size): (&Variable, &Option<i128>)| {
                result.sort != Sort::Natural || size.is_none_or(|size| size >= 0)
            };
            outcomes.returns.retain(|sizes, _| procedure.results.iter().zip(sizes).all(is_sorted));
        }
        let outcomes = Rc::new(outcomes);
        self.runs.calls.insert(key, Progress::Done(outcomes.clone()));
        Ok(outcomes)
    }

    fn compiled(&mut self, function: &'a Function) -> Rc<[Compiled<'a>]> {
        let compile = || match &function.definition {
            Definition::Procedure(procedure) => {
                procedure.clauses.iter().map(|clause| Compiled::new(function, clause)).collect()
            }
            _ => Rc::default(),
        };
        self.runs.clauses.entry(&function.name).or_insert_with(compile).clone()
    }

    /// Tries every way through the clause from the action at `position`, having paid `paid`.
    fn search(&mut self, search: &mut Search<'_, 'a>, position: usize, paid: IBig) -> Result<(), Stuck> {
        deep(|| {
            self.work.spend(2)?;
            let clause = search.clause;
            if paid > search.outcomes.worst {
                search.outcomes.worst = paid.clone();
            }
            match clause.actions.get(position) {
                None => {
                    if let Some(terms) = &clause.returns {
                        let sizes = terms.iter().map(|term| clause.value(term, &search.values)).collect();
                        let known = search.outcomes.returns.entry(sizes).or_default();
                        *known = paid.max(known.clone());
                    }
                }
                Some(Action::Assume { facts, open }) => {
                    self.work.spend(facts.iter().map(Fact::steps).sum())?;
                    if facts.iter().any(|fact| clause.refutes(fact, &search.values)) {
                        return Ok(());
                    }
                    let Some((slot, low, high)) = clause.narrowest(facts, open, &search.values) else {
                        return self.search(search, position + 1, paid);
                    };
                    for value in low..=high {
                        search.values[slot] = Some(value);
                        self.search(search, position, paid.clone())?;
                    }
                    search.values[slot] = None;
                }
                Some(Action::Charge(amount, term)) => {
                    let amount = match clause.value(term, &search.values) {
                        Some(amount) => IBig::from(amount),
                        None => {
                            self.value(amount, &mut super::scope_of(&clause.named(&search.values)))?.ceil()
                        }
                    };
                    self.search(search, position + 1, paid + amount)?;
                }
                Some(Action::Call { function, arguments, results }) => {
                    let callee = self.function(function)?;
                    let arguments: Values =
                        arguments.iter().map(|term| clause.value(term, &search.values)).collect();
                    let mut sorts = callee.parameters.iter().zip(&arguments);
                    if sorts.any(|(parameter, value)| {
                        parameter.sort == Sort::Natural && value.is_some_and(|value| value < 0)
                    }) {
                        return Err(Stuck::Unknown(format!("{function} is called at a negative size")));
                    }
                    let outcomes = self.outcomes(callee, arguments, &(search.before + &paid))?;
                    self.after_call(search, position, &paid, &outcomes, results.as_deref())?;
                }
            }
            Ok(())
        })
    }

    fn after_call(
        &mut self,
        search: &mut Search<'_, 'a>,
        position: usize,
        paid: &IBig,
        outcomes: &Outcomes,
        results: Option<&[usize]>,
    ) -> Result<(), Stuck> {
        let stopped = paid + &outcomes.worst;
        let Some(results) = results else { return self.search(search, position + 1, stopped) };
        search.outcomes.worst = stopped.max(search.outcomes.worst.clone());
        for (sizes, cost) in &outcomes.returns {
            results.iter().zip(sizes).for_each(|(slot, size)| search.values[*slot] = *size);
            self.search(search, position + 1, paid + cost)?;
        }
        results.iter().for_each(|slot| search.values[*slot] = None);
        Ok(())
    }
}
