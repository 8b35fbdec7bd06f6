//! Claims with unknown coefficients, and the choice of values that are least and easy to read.
//!
//! The cases of the obligations share only the unknowns. So each case is asked in turn whether the values at
//! hand suit it, and answers with a linear constraint if they do not (Benders).

use dashu_ratio::RBig;
use recurra_certify::{Claim, Statement};
use recurra_ir::Comparison;
use recurra_recurrence::{Condition, Expr, Function};

use super::budget::Budget;
use super::cases::Cases;
use super::fractions::{fraction_near, plain, room, tidy_near};
use super::master::{Cut, Master};
use super::number::{Number, Sparse, dot};

/// Claims whose coefficients are to be found.
#[derive(Clone, Debug, Default)]
pub(crate) struct Template {
    /// The claims. Unknowns occur linearly, and never in a guard or under another operation.
    pub claims: Vec<Claim>,
    /// Linear conditions on the unknowns alone.
    pub constraints: Vec<Condition>,
    /// Linear expressions in the unknowns, minimised in this order.
    pub objectives: Vec<Expr>,
    /// Functions that stand in for those of their names while the values are found.
    pub variants: Vec<Function>,
    /// For each claim, how many first arguments are left to evaluation; none if this is empty.
    pub evaluated: Vec<u32>,
    /// Whether any values will do, so that none are rounded.
    pub rough: bool,
    /// Conditions that are many, so that only those found broken enter the linear program.
    samples: Vec<Cut>,
    /// For each unknown, whether it may be negative.
    signed: Vec<bool>,
}

/// Values for the unknowns of a template.
#[derive(Clone, Debug)]
pub(crate) struct Fit {
    values: Vec<RBig>,
    /// The values before they were rounded.
    least: Vec<RBig>,
}

impl Template {
    /// A new unknown, which may be negative if `signed`.
    pub fn unknown(&mut self, signed: bool) -> Expr {
        self.signed.push(signed);
        Expr::variable(format!("?{}", self.signed.len() - 1))
    }

    /// Requires that the last unknowns, times these factors, add up to at least `least`.
    pub fn require(&mut self, factors: &[f64], least: f64) {
        let form = (self.signed.len() - factors.len()..).zip(factors.iter().copied());
        self.samples.push(Cut {
            form: form.map(|(at, factor)| (at, Number::near(factor))).collect(),
            least: Number::near(least),
        });
    }

    /// The values that suit all cases; or the position of a case that leaves none.
    pub(super) fn solve(&self, cases: &mut Cases, budget: &Budget) -> Result<Fit, usize> {
        let units: Vec<Sparse> = (0..self.signed.len()).map(|at| vec![(at, Number::ONE)]).collect();
        let objectives: Vec<Sparse> = self.objectives.iter().map(|it| linear(it).form).collect();
        let master = Master::new(&self.signed, [&objectives[..], &units].concat());
        let mut program = Program { master, cases, binding: Vec::new(), samples: &self.samples, budget };
        if !self.constraints.iter().flat_map(cuts).all(|cut| program.master.add(cut, budget)) {
            return Err(0);
        }
        program.settle()?;
        // An unknown at the limit is one that the others make up for.
        for (at, unit) in units.iter().enumerate().rev() {
            if !self.rough && program.master.point()[at].abs() > Master::LIMIT / 1e4 {
                program.pin(unit, Number::default());
            }
        }
        let point = program.master.point();
        let least: Vec<RBig> = point.iter().map(|value| fraction_near(*value)).collect();
        let exact =
            self.claims.iter().any(|claim| matches!(claim.statement, Statement::Bound { exact: true, .. }));
        let values = match point.into_iter().map(plain).collect() {
            _ if exact || self.rough => least.clone(),
            Some(values) => values,
            None => program.rounded(if objectives.is_empty() { &units } else { &objectives }),
        };
        Ok(Fit { values, least })
    }
}

/// The linear program of a template, with the constraints that it has met so far.
struct Program<'a> {
    master: Master,
    cases: &'a mut Cases,
    /// The cases that have given a constraint, which are the likeliest to give the next.
    binding: Vec<usize>,
    samples: &'a [Cut],
    budget: &'a Budget,
}

impl Program<'_> {
    /// Goes round the cases until none has a constraint to add. Those that are binding are satisfied first, so
    /// that no case is split for values that are known to be wrong.
    fn settle(&mut self) -> Result<(), usize> {
        let mut point = self.satisfy_binding()?;
        loop {
            let (mut at, mut has_moved) = (0, false);
            while at < self.cases.len() {
                if let Some(cut) = self.cases.cut(at, &point, self.budget).map_err(|()| at)? {
                    self.master.add(cut, self.budget).then_some(()).ok_or(at)?;
                    self.binding.push(at);
                    (point, has_moved) = (self.satisfy_binding()?, true);
                }
                at += 1;
            }
            if !has_moved {
                return Ok(());
            }
        }
    }

    /// The least point that suits the samples and the binding cases.
    fn satisfy_binding(&mut self) -> Result<Vec<f64>, usize> {
        let (mut point, mut content, mut next) = (self.master.point(), 0, 0);
        while content <= self.binding.len() {
            let at = self.binding.iter().rev().nth(next).copied();
            let cut = match at {
                Some(at) => self.cases.cut(at, &point, self.budget).map_err(|()| at)?,
                None => self.worst_sample(&point),
            };
            content += 1;
            if let Some(cut) = cut {
                self.master.add(cut, self.budget).then_some(()).ok_or(at.unwrap_or(usize::MAX))?;
                (point, content) = (self.master.point(), 0);
            }
            next = (next + 1) % (self.binding.len() + 1);
        }
        Ok(point)
    }

    fn worst_sample(&self, point: &[f64]) -> Option<Cut> {
        self.budget.spend(4 * self.samples.len() * point.len());
        let shortfall = |cut: &&Cut| cut.shortfall(point) / (1.0 + cut.least.real.abs());
        let broken = self.samples.iter().filter(|cut| cut.is_broken(point));
        broken.max_by(|left, right| shortfall(left).total_cmp(&shortfall(right))).cloned()
    }

    /// Fixes the value of a form, if the other unknowns can follow.
    fn pin(&mut self, form: &Sparse, value: Number) -> bool {
        let (before, cut) = (self.master.clone(), Cut { form: form.clone(), least: value });
        let moves = cut.is_broken(&before.point()) || cut.reversed().is_broken(&before.point());
        let holds = self.master.add(cut.reversed(), self.budget)
            && self.master.add(cut, self.budget)
            && (!moves || self.settle().is_ok());
        if !holds {
            self.master = before;
        }
        holds
    }

    /// Tidy values near the least. An untidy objective gets a little room, which the lowest terms use first.
    fn rounded(&mut self, objectives: &[Sparse]) -> Vec<RBig> {
        let (point, mut leading) = (self.master.exact_point(), true);
        for form in objectives {
            let least = dot(&point, form);
            if form.iter().all(|entry| plain(point[entry.0].real).is_some()) {
                self.pin(form, least);
            } else {
                let room = form
                    .iter()
                    .map(|&(at, weight)| weight.real.abs() * room(point[at].real, leading))
                    .sum::<f64>();
                self.master.add(
                    Cut { form: form.clone(), least: least + Number::near(room) }.reversed(),
                    self.budget,
                );
            }
            leading &= least.is_zero();
        }
        let level = |at: &usize| objectives.iter().position(|form| form.iter().any(|entry| entry.0 == *at));
        let (mut order, mut values): (Vec<usize>, _) =
            ((0..point.len()).collect(), vec![RBig::ZERO; point.len()]);
        order.sort_by_key(level);
        for at in order.into_iter().rev() {
            let (unit, now) = (vec![(at, Number::ONE)], self.master.exact_point()[at]);
            values[at] = tidy_near(now.real)
                .into_iter()
                .find(|value| self.pin(&unit, Number::of(value)))
                .unwrap_or_else(|| {
                    self.pin(&unit, now);
                    fraction_near(now.real)
                });
        }
        values
    }
}

impl Fit {
    /// The expression with each unknown replaced by its value.
    pub fn apply(&self, expr: &Expr) -> Expr {
        expr.substitute(&|name| Some(Expr::Number(self.values[position(name)?].clone())))
    }

    /// The fit before its values were rounded, if that differs.
    pub fn unrounded(&self) -> Option<Fit> {
        (self.least != self.values).then(|| Fit { values: self.least.clone(), least: self.least.clone() })
    }

    /// The template's claims at these values, tidied.
    pub fn claims(&self, template: &Template) -> Vec<Claim> {
        let mut claims = template.claims.clone();
        let mut fill = |expr: &Expr| self.apply(expr).tidy();
        for claim in &mut claims {
            match &mut claim.statement {
                Statement::Relation(condition) => *condition = condition.map(&mut fill),
                Statement::Bound { bound, potential, .. } => {
                    bound.pieces.iter_mut().for_each(|piece| piece.value = fill(&piece.value));
                    *potential = potential.as_ref().map(fill).filter(|potential| *potential != Expr::int(0));
                }
                Statement::Defined { rank, .. } => rank.iter_mut().for_each(|part| *part = fill(part)),
            }
        }
        claims
    }
}

fn position(name: &str) -> Option<usize> {
    name.strip_prefix('?')?.parse().ok()
}

/// The constraint that a linear expression in the unknowns is not negative.
fn linear(expr: &Expr) -> Cut {
    let mut cut = Cut { form: Vec::new(), least: Number::default() };
    for (value, term) in expr.terms() {
        match term {
            Expr::Variable(name) => cut.form.extend(position(&name).map(|at| (at, Number::of(&value)))),
            _ => cut.least = cut.least - Number::of(&value),
        }
    }
    cut
}

fn cuts(condition: &Condition) -> Vec<Cut> {
    match condition {
        Condition::Compare(left, comparison, right) => {
            let cut = linear(&(left.clone() - right.clone()));
            match comparison {
                Comparison::Ge | Comparison::Gt => vec![cut],
                Comparison::Le | Comparison::Lt => vec![cut.reversed()],
                Comparison::Eq => vec![cut.reversed(), cut],
                Comparison::Ne => Vec::new(),
            }
        }
        Condition::All(parts) => parts.iter().flat_map(cuts).collect(),
        Condition::Any(_) => Vec::new(),
    }
}
