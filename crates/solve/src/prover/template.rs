//! Claims with unknown coefficients, and the choice of values that are least and easy to read.
//!
//! The leaves of the obligations share only the unknowns. So each leaf is asked in turn whether the values at
//! hand suit it, and answers with a linear constraint if they do not (Benders).

use dashu_ratio::RBig;
use recurra_certify::{Claim, Statement};
use recurra_ir::Comparison;
use recurra_recurrence::{Condition, Expr, Function};

use super::budget::Budget;
use super::cone::dot;
use super::fractions::{fraction_near, round_ups};
use super::hull::float;
use super::leaf::Leaf;
use super::master::{Cut, Form, Master};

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
    /// For each unknown, whether it may be negative.
    signed: Vec<bool>,
}

/// Values for the unknowns of a template.
#[derive(Clone, Debug)]
pub(crate) struct Fit(Vec<RBig>);

impl Template {
    /// A new unknown, which may be negative if `signed`.
    pub fn unknown(&mut self, signed: bool) -> Expr {
        self.signed.push(signed);
        Expr::variable(format!("?{}", self.signed.len() - 1))
    }

    /// The values that suit all leaves; or the position of a leaf that leaves none.
    pub(super) fn solve(&self, leaves: &mut [Leaf], budget: &Budget) -> Result<Fit, usize> {
        let units = (0..self.signed.len()).map(|at| vec![(at, 1.0)]);
        let objectives: Vec<Form> = self.objectives.iter().map(|it| linear(it).form).chain(units).collect();
        let mut master = Master::new(&self.signed, objectives.clone());
        if !self.constraints.iter().flat_map(cuts).all(|cut| master.add(cut, budget)) {
            return Err(0);
        }
        settle(&mut master, leaves, budget)?;
        let mut pin = |master: &mut Master, form: &Form, value: f64| {
            let (mut pinned, cut) = (master.clone(), Cut { form: form.clone(), least: value });
            let moves = cut.is_broken(&master.point()) || cut.reversed().is_broken(&master.point());
            let holds = pinned.add(cut.reversed(), budget) && pinned.add(cut, budget);
            let holds = holds && (!moves || settle(&mut pinned, leaves, budget).is_ok());
            holds.then(|| *master = pinned).is_some()
        };
        // An unknown at the limit is one that the others make up for.
        for at in (0..self.signed.len()).rev() {
            if master.point()[at].abs() > Master::LIMIT / 1e3 {
                pin(&mut master, &vec![(at, 1.0)], 0.0);
            }
        }
        let exact =
            self.claims.iter().any(|claim| matches!(claim.statement, Statement::Bound { exact: true, .. }));
        let (mut values, mut leading) = (Vec::new(), true);
        for form in &objectives {
            let least = dot(&master.point(), form);
            let tidier = if exact { Vec::new() } else { round_ups(least, leading) };
            let chosen = tidier.into_iter().find(|value| pin(&mut master, form, float(value)));
            let value = chosen.unwrap_or_else(|| {
                pin(&mut master, form, least);
                fraction_near(least)
            });
            leading &= value.is_zero();
            values.push(value);
        }
        Ok(Fit(values.split_off(self.objectives.len())))
    }
}

impl Fit {
    /// The expression with each unknown replaced by its value.
    pub fn apply(&self, expr: &Expr) -> Expr {
        expr.substitute(&|name| Some(Expr::Number(self.0[position(name)?].clone())))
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

/// Goes round the leaves until none has a constraint to add.
fn settle(master: &mut Master, leaves: &mut [Leaf], budget: &Budget) -> Result<(), usize> {
    let (mut point, mut content, mut at) = (master.point(), 0, 0);
    while content < leaves.len() {
        match leaves[at].cut(&point, budget).map_err(|()| at)?.filter(|cut| cut.is_broken(&point)) {
            Some(cut) => {
                master.add(cut, budget).then_some(()).ok_or(at)?;
                (point, content) = (master.point(), 0);
            }
            None => content += 1,
        }
        at = (at + 1) % leaves.len();
    }
    Ok(())
}

fn position(name: &str) -> Option<usize> {
    name.strip_prefix('?')?.parse().ok()
}

/// The constraint that a linear expression in the unknowns is not negative.
fn linear(expr: &Expr) -> Cut {
    let mut cut = Cut { form: Vec::new(), least: 0.0 };
    for (value, term) in expr.terms() {
        match term {
            Expr::Variable(name) => cut.form.extend(position(&name).map(|at| (at, float(&value)))),
            _ => cut.least -= float(&value),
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
