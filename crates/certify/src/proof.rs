//! Proofs, and their replay. A proof refutes the facts of each obligation together with its negated goal.

use dashu_ratio::RBig;
use foldhash::HashSet;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::lemmas::Lemma;
use crate::poly::Poly;
use crate::table::{Id, Node, Table};

/// The proof of one claim.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
pub struct Proof {
    /// The atoms and formulas that the steps name. The first has position 2, after true and false.
    pub nodes: Vec<Node>,
    /// The refutations of the claim's obligations, one after another.
    pub steps: Vec<Inference>,
    /// For a bound on equations of one natural: the arguments below this are evaluated, and the steps cover the rest.
    #[serde(default)]
    pub evaluated: u32,
}

/// One step of a refutation.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
pub enum Inference {
    /// An instance of a lemma becomes known.
    Lemma(Lemma),
    /// It becomes known that the sum of these products is not negative.
    Sum(Vec<Product>),
    /// A refutation follows for each case of this known disjunction. Each may assume the earlier ones false.
    Cases(Id),
    /// False is known, which ends the refutation.
    Absurd,
}

/// A product of known inequalities `p >= 0`, which is not negative.
///
/// Where an inequality over the integers is repeated, the repeats stand for `p - 1`, `p - 2` and so on.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
pub struct Product {
    /// A positive constant; or any polynomial, if the first inequality is known to be an equality.
    pub times: Poly,
    /// The inequalities.
    pub facts: Vec<Id>,
}

/// The formulas that hold in the case at hand.
#[derive(Default)]
pub(crate) struct Known {
    members: HashSet<Id>,
    order: Vec<Id>,
}

impl Known {
    /// Adds a formula and, if it is a conjunction, its parts.
    pub fn assume(&mut self, table: &mut Table, formula: Id) {
        let mut waiting = vec![formula];
        while let Some(formula) = waiting.pop() {
            if table.spend(1) && self.members.insert(formula) {
                self.order.push(formula);
                if let Node::All(parts) = &**table.node(formula) {
                    waiting.extend(parts);
                }
            }
        }
    }

    /// Replays the next refutation in `steps`, which shows that `goal` follows from what is known.
    pub fn replay<'a>(
        &mut self,
        table: &mut Table,
        goal: Id,
        steps: &mut impl Iterator<Item = &'a Inference>,
    ) -> Result<(), &'static str> {
        let start = self.order.len();
        let denial = table.not(goal);
        self.assume(table, denial);
        // Each open disjunction, its case at hand, and how much was known before that case.
        let mut open: Vec<(Id, usize, usize)> = Vec::new();
        while table.fault().is_none() {
            match steps.next().ok_or("the proof ends too soon")? {
                Inference::Lemma(lemma) => {
                    let instance = lemma.instance(table).ok_or("a lemma does not fit its operands")?;
                    self.assume(table, instance);
                }
                Inference::Sum(products) => {
                    let fact = self.sum(table, products).ok_or("a product is not of known inequalities")?;
                    self.assume(table, fact);
                }
                Inference::Cases(cases) => {
                    match self.members.contains(cases).then(|| &**table.node(*cases)) {
                        Some(Node::Any(parts)) if !parts.is_empty() => {
                            let first = parts[0];
                            open.push((*cases, 0, self.order.len()));
                            self.assume(table, first);
                        }
                        _ => return Err("the cases are not those of a known disjunction"),
                    }
                }
                Inference::Absurd if !self.members.contains(&Id::FALSE) => {
                    return Err("a case is not refuted");
                }
                Inference::Absurd => loop {
                    let Some((cases, case, mark)) = open.pop() else {
                        self.forget(start);
                        return Ok(());
                    };
                    if let [refuted, next, ..] = table.node(cases).formulas()[case..] {
                        self.forget(mark);
                        let denial = table.not(refuted);
                        self.assume(table, denial);
                        open.push((cases, case + 1, self.order.len()));
                        self.assume(table, next);
                        break;
                    }
                },
            }
        }
        Err("the proof cannot be checked")
    }

    fn forget(&mut self, mark: usize) {
        for formula in self.order.drain(mark..) {
            self.members.remove(&formula);
        }
    }

    /// The inequality that a sum of products shows. It is strict if some product is of strict ones only.
    fn sum(&self, table: &mut Table, products: &[Product]) -> Option<Id> {
        let (mut parts, mut strict) = (Vec::new(), false);
        for Product { times, facts } in products {
            let mut free = times.as_constant().is_none_or(|value| value <= RBig::ZERO);
            let (mut part, mut positive, mut repeats) = (times.clone(), !free, 0);
            times.atoms().all(|atom| table.has(atom, false)).then_some(())?;
            for (at, fact) in facts.iter().enumerate() {
                let node = self.members.contains(fact).then(|| table.node(*fact).clone())?;
                let (Node::NonNegative(poly) | Node::Positive(poly)) = &*node else { return None };
                if free {
                    let opposite = table.sign(-poly, false);
                    self.members.contains(&opposite).then_some(())?;
                    free = false;
                }
                repeats =
                    if at > 0 && facts[at - 1] == *fact && table.is_whole(poly) { repeats + 1 } else { 0 };
                positive &= repeats == 0 && matches!(*node, Node::Positive(_));
                part = table.multiply(&part, &poly.plus(-repeats));
                table.spend(poly.weight()).then_some(())?;
            }
            (!free).then_some(())?;
            strict |= positive;
            parts.push(part);
        }
        let sum = table.sum(&parts);
        Some(table.sign(sum, strict))
    }
}
