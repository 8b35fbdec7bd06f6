//! What is known in one case of a proof: inequalities, atoms that equalities have removed, and open disjunctions.

use std::borrow::Cow;
use std::hash::{Hash, Hasher};
use std::rc::Rc;
use std::sync::Arc;

use dashu_ratio::RBig;
use recurra_certify::kernel::{Id, Inference, Lemma, Monomial, Node, Poly, Product, Ratio, Rule, Table};
use rustc_hash::{FxHashSet, FxHasher};

use super::number::Number;
use super::sketch::Log;

/// One case of a proof.
#[derive(Clone, Default)]
pub(super) struct Branch {
    /// The formulas taken in, and the atoms seen.
    pub known: FxHashSet<Id>,
    /// The inequalities, free of solved atoms.
    pub facts: Vec<Fact>,
    solved: Vec<Rc<Solved>>,
    /// The disjunctions still to be looked at.
    pub pending: Vec<(Id, Role)>,
    /// The inequalities that have unknown coefficients, as they were given.
    pub templates: Vec<(Id, Role)>,
    /// The atoms that lemmas speak of.
    pub special: Vec<Id>,
    /// How many of those have had their lemmas since the last split; none before the integer cuts.
    pub served: Option<usize>,
    /// The steps taken since the last split.
    pub log: Log,
}

/// Where a formula comes from.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Role {
    Given,
    /// It is part of the negated goal.
    Denial,
}

/// A known inequality.
#[derive(Clone)]
pub(super) struct Fact {
    pub id: Id,
    node: Arc<Node>,
    /// The coefficients, term by term.
    pub numbers: Rc<[Number]>,
    /// A hash of the terms but the constant, without their signs, which parallel facts share.
    direction: u32,
    pub whole: bool,
    pub role: Role,
}

/// An equality `poly = 0` that removes an atom.
struct Solved {
    atom: Id,
    /// The reciprocal of the atom's coefficient.
    inverse: RBig,
    fact: Fact,
    opposite: Id,
}

impl Fact {
    pub fn new(table: &Table, id: Id, role: Role) -> Fact {
        let node = table.node(id).clone();
        let poly = side(&node);
        let numbers: Rc<[Number]> = poly.terms().iter().map(|term| Number::of(&term.1)).collect();
        let (whole, mut hasher) = (table.is_whole(poly), FxHasher::default());
        for (term, number) in poly.terms().iter().zip(&*numbers).filter(|(term, _)| !term.0.is_empty()) {
            (term.0[0], number.real.abs().to_bits()).hash(&mut hasher);
        }
        Fact { id, node, numbers, direction: hasher.finish() as u32, whole, role }
    }

    /// The polynomial that is not negative.
    pub fn poly(&self) -> &Poly {
        side(&self.node)
    }

    pub fn is_strict(&self) -> bool {
        matches!(*self.node, Node::Positive(_))
    }

    pub fn is_linear(&self) -> bool {
        self.poly().terms().iter().all(|term| term.0.len() <= 1)
    }

    /// Whether an atom has a coefficient larger than 1 in size, so that a sum with it may be rounded.
    pub fn is_coarse(&self) -> bool {
        self.numbers[self.numbers.len() - self.body().len()..].iter().any(|value| value.real.abs() > 1.0)
    }

    /// What is taken from this fact as the last factor of a product: the number of its earlier uses there.
    pub fn repeats(&self, factors: &[usize]) -> usize {
        if self.whole { factors.iter().filter(|at| Some(*at) == factors.last()).count() - 1 } else { 0 }
    }

    /// The fact times a positive constant.
    pub fn times(&self, factor: RBig) -> Product {
        Product { times: Poly::constant(factor), facts: vec![self.id] }
    }

    /// The terms but the constant.
    pub fn body(&self) -> &[(Monomial, RBig)] {
        let terms = self.poly().terms();
        &terms[usize::from(terms[0].0.is_empty())..]
    }

    /// Whether the terms but the constant are the other's, or their negations if `opposite`.
    fn is_parallel(&self, other: &Fact, opposite: bool) -> bool {
        let like = |(left, right): (&(Monomial, RBig), &(Monomial, RBig))| {
            left.0 == right.0 && if opposite { left.1 == -&right.1 } else { left.1 == right.1 }
        };
        self.direction == other.direction
            && self.body().len() == other.body().len()
            && self.body().iter().zip(other.body()).all(like)
    }
}

impl Branch {
    pub fn is_absurd(&self) -> bool {
        self.known.contains(&Id::FALSE)
    }

    /// The part of the negated goal that has unknowns.
    pub fn templated_denial(&self) -> Option<Id> {
        self.templates.iter().find(|(_, role)| *role == Role::Denial).map(|(id, _)| *id)
    }

    /// Takes in a formula that the checker knows at this point.
    pub fn take(&mut self, table: &mut Table, formula: Id, role: Role) {
        if self.is_absurd() || formula == Id::TRUE {
            return;
        }
        if !self.known.insert(formula) || formula == Id::FALSE {
            return;
        }
        match &*table.node(formula).clone() {
            Node::All(parts) => {
                recurra_ir::deep(|| parts.iter().for_each(|&part| self.take(table, part, role)))
            }
            Node::Any(_) => self.pending.push((formula, role)),
            node => {
                side(node).atoms().for_each(|atom| self.meet(table, atom));
                if has_unknown(table, side(node)) {
                    self.templates.push((formula, role));
                } else {
                    let fact = Fact::new(table, formula, role);
                    self.add(table, fact);
                }
            }
        }
    }

    /// Takes in an instance of a lemma, and tells whether it is new.
    pub fn lemma(&mut self, table: &mut Table, rule: Rule, nodes: &[Id], numbers: &[RBig]) -> bool {
        let lemma =
            Lemma { rule, nodes: nodes.to_vec(), numbers: numbers.iter().cloned().map(Ratio).collect() };
        let Some(instance) = lemma.instance(table).filter(|id| *id != Id::TRUE && !self.known.contains(id))
        else {
            return false;
        };
        self.log.record(Inference::Lemma(lemma), Vec::new(), instance);
        self.take(table, instance, Role::Given);
        true
    }

    /// The inequality `sum >= 0`, or `sum > 0` if `strict`, which the products add up to.
    pub fn derive(&mut self, table: &mut Table, products: Vec<Product>, sum: Poly, strict: bool) -> Id {
        let id = table.sign(sum, strict);
        self.log.record(Inference::Sum(products), Vec::new(), id);
        id
    }

    /// The fact that is `a` times the first plus `b` times the second, unless it is a truism or absurd.
    pub fn combine(
        &mut self,
        table: &mut Table,
        [(a, first), (b, second)]: [(RBig, &Fact); 2],
    ) -> Option<Fact> {
        let sum = &first.poly().times(&a) + second.poly().times(&b);
        let id = self.derive(
            table,
            vec![first.times(a), second.times(b)],
            sum,
            first.is_strict() || second.is_strict(),
        );
        if id == Id::FALSE {
            self.known.insert(id);
        }
        (id != Id::TRUE && id != Id::FALSE).then(|| Fact::new(table, id, Role::Given))
    }

    /// The polynomial without solved atoms.
    pub fn reduce(&self, poly: &Poly) -> Poly {
        self.divide(poly, |_, _| {}).into_owned()
    }

    /// The inequality without solved atoms.
    pub fn reduce_inequality(&self, table: &mut Table, inequality: Id) -> Id {
        let node = table.node(inequality);
        let strict = matches!(**node, Node::Positive(_));
        match self.divide(side(node), |_, _| {}) {
            Cow::Borrowed(_) => inequality,
            Cow::Owned(poly) => table.sign(poly, strict),
        }
    }

    /// The polynomial without solved atoms. `added` hears of each multiple of an equality that it takes.
    fn divide<'a>(&self, poly: &'a Poly, mut added: impl FnMut(&Solved, Poly)) -> Cow<'a, Poly> {
        let mut poly = Cow::Borrowed(poly);
        for solved in &self.solved {
            while poly.atoms().any(|atom| atom == solved.atom) {
                let times = cofactor(&poly, solved.atom).times(&-&solved.inverse);
                poly = Cow::Owned(&*poly + &times * solved.fact.poly());
                added(solved, times);
            }
        }
        poly
    }

    /// Adds an inequality, keeping the stronger of two parallel ones and solving an equality.
    pub fn add(&mut self, table: &mut Table, mut fact: Fact) {
        let (mut products, mut opposites) = (Vec::new(), Vec::new());
        let reduced = self.divide(fact.poly(), |solved, times| {
            products.push(Product { times, facts: vec![solved.fact.id] });
            opposites.push(solved.opposite);
        });
        if let Cow::Owned(reduced) = reduced {
            let id = table.sign(reduced, fact.is_strict());
            if id == Id::TRUE {
                return;
            }
            products.insert(0, fact.times(RBig::ONE));
            self.log.record(Inference::Sum(products), opposites, id);
            self.known.insert(id);
            if id == Id::FALSE {
                return;
            }
            fact = Fact::new(table, id, fact.role);
        }
        if let Some(at) = self.facts.iter().position(|other| other.is_parallel(&fact, false)) {
            let other = self.facts.remove(at);
            let role = if other.role == Role::Denial { other.role } else { fact.role };
            let slack = |fact: &Fact| (fact.poly().offset(), !fact.is_strict());
            fact = Fact { role, ..if slack(&other) <= slack(&fact) { other } else { fact } };
        }
        if let Some(at) = self.facts.iter().position(|other| other.is_parallel(&fact, true)) {
            let other = self.facts[at].clone();
            let gap = fact.poly().offset() + other.poly().offset();
            if gap < RBig::ZERO || (gap.is_zero() && (fact.is_strict() || other.is_strict())) {
                self.combine(table, [(RBig::ONE, &fact), (RBig::ONE, &other)]);
                return;
            }
            let keeps_goal = [&fact, &other].iter().any(|it| it.role == Role::Denial && it.body().len() > 1);
            if let Some((atom, value)) =
                removable(table, fact.poly()).filter(|_| gap.is_zero() && !keeps_goal)
            {
                self.facts.remove(at);
                self.solved.push(Rc::new(Solved {
                    atom,
                    inverse: RBig::ONE / value,
                    fact,
                    opposite: other.id,
                }));
                let stale: Vec<Fact> =
                    self.facts.extract_if(.., |it| it.poly().atoms().any(|of| of == atom)).collect();
                return recurra_ir::deep(|| stale.into_iter().for_each(|fact| self.add(table, fact)));
            }
        }
        self.facts.push(fact);
    }

    /// Takes in the definition of an atom that is seen for the first time.
    fn meet(&mut self, table: &mut Table, atom: Id) {
        if !self.known.insert(atom) {
            return;
        }
        let node = table.node(atom).clone();
        let special = match &*node {
            Node::Variable(_) | Node::Unknown(_) | Node::Index(_) | Node::Cost(_) | Node::Call(..) => return,
            Node::If(..) | Node::Remainder(..) => false,
            Node::Quotient(_, divisor) => divisor.as_constant().is_none(),
            _ => true,
        };
        recurra_ir::deep(|| {
            if special {
                node.operands()
                    .iter()
                    .flat_map(|poly| poly.atoms())
                    .for_each(|inner| self.meet(table, inner));
                self.special.push(atom);
            }
            self.lemma(table, Rule::Definition, &[atom], &[]);
        });
    }
}

/// The polynomial of an inequality.
pub(super) fn side(inequality: &Node) -> &Poly {
    match inequality {
        Node::NonNegative(poly) | Node::Positive(poly) => poly,
        _ => unreachable!("only an inequality is kept as a fact"),
    }
}

pub(super) fn has_unknown(table: &Table, poly: &Poly) -> bool {
    poly.atoms().any(|atom| is_unknown(table, atom))
}

pub(super) fn is_unknown(table: &Table, atom: Id) -> bool {
    matches!(**table.node(atom), Node::Unknown(_))
}

/// Whether a formula has an atom of some kind.
pub(super) fn mentions(table: &Table, formula: Id, is_wanted: &dyn Fn(Id) -> bool) -> bool {
    match &**table.node(formula) {
        Node::All(parts) | Node::Any(parts) => {
            recurra_ir::deep(|| parts.iter().any(|&part| mentions(table, part, is_wanted)))
        }
        node => side(node).atoms().any(is_wanted),
    }
}

/// The terms that hold the atom, each divided by it once.
pub(super) fn cofactor(poly: &Poly, atom: Id) -> Poly {
    let divided = poly.terms().iter().filter_map(|(monomial, value)| {
        let mut rest = monomial.clone();
        rest.remove(monomial.iter().position(|&other| other == atom)?);
        Some((rest, value.clone()))
    });
    divided.collect()
}

/// The atoms that occur once, alone, with their coefficients.
pub(super) fn lone_atoms(poly: &Poly) -> impl Iterator<Item = (Id, &RBig)> {
    let lone = poly.terms().iter().filter(|term| term.0.len() == 1).map(|term| (term.0[0], &term.1));
    lone.filter(|(atom, _)| poly.atoms().filter(|other| other == atom).count() == 1)
}

/// The best atom to solve `poly = 0` for, and its coefficient. Names for values go first, so that what they stand
/// for shows. A remainder is never replaced by a product, since all that is known of it is linear.
fn removable(table: &Table, poly: &Poly) -> Option<(Id, RBig)> {
    let is_remainder = |atom| matches!(**table.node(atom), Node::Remainder(..));
    if poly.terms().iter().any(|term| term.0.len() > 1) && poly.atoms().any(is_remainder) {
        return None;
    }
    let order = |(atom, value): &(Id, &RBig)| {
        let kind = match **table.node(*atom) {
            Node::If(..) => 3,
            Node::Call(..) | Node::Cost(_) => 2,
            Node::Variable(_) | Node::Index(_) | Node::Quotient(..) | Node::Remainder(..) => 1,
            _ => 0,
        };
        (kind, value.is_one() || **value == RBig::NEG_ONE, *atom)
    };
    lone_atoms(poly).max_by_key(order).map(|(atom, value)| (atom, value.clone()))
}
