//! The table that holds each atom and formula of a proof once, and counts the work done on them.

use std::sync::Arc;

use dashu_ratio::RBig;
use foldhash::{HashMap, HashMapExt};
use recurra_ir::Comparison;
use recurra_recurrence::Rounding;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::poly::{Monomial, Poly, Ratio, bits};

/// The nodes that a new table has room for, since growing hashes each again.
const USUAL_NODES: usize = 100;

/// A position in a table.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize, JsonSchema)]
pub struct Id(pub u32);

/// A formula, or an atom: a number that polynomials treat as a variable. Operands come earlier in the table.
///
/// The operands of an atom are whole numbers, but for the branches of `If` and the base of `Power`.
#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
#[schemars(rename = "ProofNode")]
pub enum Node {
    /// The formula `p >= 0`.
    NonNegative(Poly),
    /// The formula `p > 0`.
    Positive(Poly),
    /// Every formula holds.
    All(Vec<Id>),
    /// Some formula holds.
    Any(Vec<Id>),
    /// An integer: a parameter, a local or a constant.
    Variable(String),
    /// Any rational. The search writes its unknown coefficients so.
    Unknown(String),
    /// The index at which a range, numbered in reading order, takes its extreme.
    Index(usize),
    /// What the call at this step of a clause pays.
    Cost(usize),
    /// The value of equations at some arguments.
    Call(String, Vec<Poly>),
    /// The first polynomial if the formula holds, else the second.
    If(Id, Poly, Poly),
    /// `floor(a / b)`; 0 if `b` is 0.
    Quotient(Poly, Poly),
    /// `a - b * floor(a / b)`; 0 if `b` is 0.
    Remainder(Poly, Poly),
    /// The rounded logarithm to a base above 1; 0 up to 1.
    Log(Ratio, Rounding, Poly),
    /// `floor(x^(k / d))` for `(x, k, d)`; 0 up to 0.
    Root(Poly, u32, u32),
    /// `a^max(b, 0)`.
    Power(Poly, Poly),
    /// `max(a, 0)!`.
    Factorial(Poly),
    /// `(a + b)! / (a! b!)`, where a negative operand counts as 0.
    Paths(Poly, Poly),
}

/// Atoms and formulas. The first fault, such as running out of work, is kept; results after it mean nothing.
#[derive(Debug)]
pub struct Table {
    /// Each node, and whether it is an atom that takes only whole values.
    nodes: Vec<(Arc<Node>, bool)>,
    positions: HashMap<Arc<Node>, Id>,
    negations: HashMap<Id, Id>,
    work: u64,
    fault: Option<String>,
}

impl Id {
    /// The formula that always holds: the first node of every table.
    pub const TRUE: Id = Id(0);
    /// The formula that never holds: the second node of every table.
    pub const FALSE: Id = Id(1);
}

impl Node {
    /// The polynomials in the node.
    pub fn operands(&self) -> Vec<&Poly> {
        use Node::*;
        match self {
            All(_) | Any(_) | Variable(_) | Unknown(_) | Index(_) | Cost(_) => Vec::new(),
            NonNegative(a) | Positive(a) | Log(_, _, a) | Root(a, ..) | Factorial(a) => vec![a],
            If(_, a, b) | Quotient(a, b) | Remainder(a, b) | Power(a, b) | Paths(a, b) => vec![a, b],
            Call(_, arguments) => arguments.iter().collect(),
        }
    }

    /// The formulas in the node.
    pub fn formulas(&self) -> &[Id] {
        match self {
            Node::All(parts) | Node::Any(parts) => parts,
            Node::If(condition, ..) => std::slice::from_ref(condition),
            _ => &[],
        }
    }

    /// Whether the node is a formula, not an atom.
    pub fn is_formula(&self) -> bool {
        matches!(self, Node::NonNegative(_) | Node::Positive(_) | Node::All(_) | Node::Any(_))
    }
}

impl Table {
    /// A table that allows this much work.
    pub fn new(work: u64) -> Table {
        let mut table = Table {
            nodes: Vec::with_capacity(USUAL_NODES),
            positions: HashMap::with_capacity(USUAL_NODES),
            negations: HashMap::default(),
            work,
            fault: None,
        };
        table.append(Node::All(Vec::new()));
        table.append(Node::Any(Vec::new()));
        table
    }

    /// The node at a position that this table gave.
    pub fn node(&self, id: Id) -> &Arc<Node> {
        &self.nodes[id.0 as usize].0
    }

    /// The first fault.
    pub fn fault(&self) -> Option<&str> {
        self.fault.as_deref()
    }

    /// The work that is still allowed.
    pub fn work_left(&self) -> u64 {
        self.work
    }

    /// Whether the coefficients are integers and the atoms take whole values.
    pub fn is_whole(&self, poly: &Poly) -> bool {
        self.has_whole_atoms(poly) && poly.terms().iter().all(|term| term.1.is_int())
    }

    /// The formula `poly >= 0`, or `poly > 0` if `strict`.
    ///
    /// Over whole atoms it is scaled to coprime integers and its constant is rounded: `2x > 0` is `x - 1 >= 0`.
    pub fn sign(&mut self, poly: Poly, strict: bool) -> Id {
        if let Some(value) = poly.as_constant() {
            return if value > RBig::ZERO || (value.is_zero() && !strict) { Id::TRUE } else { Id::FALSE };
        }
        if !self.spend_on(&poly) {
            return Id::TRUE;
        }
        if !self.has_whole_atoms(&poly) {
            return self.intern(if strict { Node::Positive(poly) } else { Node::NonNegative(poly) });
        }
        let scale = poly.scale();
        let scaled = if scale.is_one() { poly } else { poly.times(&scale) };
        let offset = scaled.offset();
        self.intern(Node::NonNegative(match (offset.is_int(), strict) {
            (true, false) => scaled,
            (true, true) => scaled.plus(RBig::NEG_ONE),
            (false, _) => scaled.plus(RBig::from(offset.floor()) - offset),
        }))
    }

    /// The formula `left <= right`.
    pub fn at_most(&mut self, left: &Poly, right: &Poly) -> Id {
        self.sign(right - left, false)
    }

    /// The formula that compares two polynomials.
    pub fn compare(&mut self, left: &Poly, comparison: Comparison, right: &Poly) -> Id {
        let strict = matches!(comparison, Comparison::Lt | Comparison::Gt | Comparison::Ne);
        match comparison {
            Comparison::Le | Comparison::Lt => self.sign(right - left, strict),
            Comparison::Ge | Comparison::Gt => self.sign(left - right, strict),
            Comparison::Eq | Comparison::Ne => {
                let sides = [self.sign(right - left, strict), self.sign(left - right, strict)];
                if strict { self.any(&sides) } else { self.all(&sides) }
            }
        }
    }

    /// The conjunction.
    pub fn all(&mut self, parts: &[Id]) -> Id {
        self.connect(parts, Id::TRUE, Id::FALSE, Node::All)
    }

    /// The disjunction.
    pub fn any(&mut self, parts: &[Id]) -> Id {
        self.connect(parts, Id::FALSE, Id::TRUE, Node::Any)
    }

    /// The formula that holds unless all the premises do and the conclusion does not.
    pub fn implies(&mut self, premises: &[Id], conclusion: Id) -> Id {
        let cases: Vec<Id> = premises.iter().map(|&premise| self.not(premise)).chain([conclusion]).collect();
        self.any(&cases)
    }

    /// The negation.
    pub fn not(&mut self, formula: Id) -> Id {
        if let Some(&known) = self.negations.get(&formula) {
            return known;
        }
        let node = self.node(formula).clone();
        let parts: Vec<Id> =
            recurra_ir::deep(|| node.formulas().iter().map(|&part| self.not(part)).collect());
        let negation = match &*node {
            Node::NonNegative(poly) => self.sign(-poly, true),
            Node::Positive(poly) => self.sign(-poly, false),
            Node::All(_) => self.any(&parts),
            Node::Any(_) => self.all(&parts),
            _ => self.refuse("an atom stands where a formula should", Id::TRUE),
        };
        self.negations.insert(formula, negation);
        negation
    }

    /// The product, if the work allows it.
    pub(crate) fn multiply(&mut self, left: &Poly, right: &Poly) -> Poly {
        if !self.spend(left.weight().saturating_mul(right.weight())) {
            return Poly::default();
        }
        match left.as_constant() {
            Some(factor) => right.times(&factor),
            None => Poly::collect(left.products(right), |work| self.spend(work)),
        }
    }

    /// The sum, if the work allows it.
    pub(crate) fn sum(&mut self, parts: &[Poly]) -> Poly {
        let mut terms = Vec::with_capacity(parts.iter().map(|part| part.terms().len()).sum());
        for (monomial, value) in parts.iter().flat_map(Poly::terms) {
            terms.push((Monomial::from_slice(monomial), value.clone()));
        }
        Poly::collect(terms, |work| self.spend(work))
    }

    /// Records a fault, and gives back `filler` for the caller to go on with.
    pub(crate) fn refuse<T>(&mut self, message: impl Into<String>, filler: T) -> T {
        self.fault.get_or_insert_with(|| message.into());
        filler
    }

    /// Counts work, and tells whether to go on.
    pub(crate) fn spend(&mut self, work: u64) -> bool {
        self.work = self.work.saturating_sub(work);
        if self.work == 0 {
            self.refuse("checking it takes too much work", false)
        } else {
            self.fault.is_none()
        }
    }

    /// Whether there is a node at this position, and it is a formula exactly if `formula`.
    pub(crate) fn has(&self, id: Id, formula: bool) -> bool {
        self.nodes.get(id.0 as usize).is_some_and(|entry| entry.0.is_formula() == formula)
    }

    /// The position of the node, which is added if it is new.
    pub(crate) fn intern(&mut self, node: Node) -> Id {
        self.positions.get(&node).copied().unwrap_or_else(|| self.append(node))
    }

    /// Adds a node at the end. Every atom enters here, so the lemmas may rely on what is checked here.
    pub(crate) fn append(&mut self, node: Node) -> Id {
        let operands = node.operands();
        let sound = node.formulas().iter().all(|&part| self.has(part, true))
            && operands.iter().flat_map(|poly| poly.atoms()).all(|atom| self.has(atom, false))
            && match &node {
                Node::NonNegative(_) | Node::Positive(_) | Node::If(..) => true,
                Node::Power(_, exponent) => self.is_whole(exponent),
                Node::Log(base, ..) if base.0 <= RBig::ONE => false,
                Node::Root(_, 0, _) | Node::Root(_, _, 0) => false,
                _ => operands.iter().all(|poly| self.is_whole(poly)),
            };
        let whole =
            sound && !matches!(node, Node::Unknown(_)) && operands.iter().all(|poly| self.is_whole(poly));
        self.spend(1 + node.formulas().len() as u64 + operands.iter().map(|poly| poly.weight()).sum::<u64>());
        let node =
            if sound { node } else { self.refuse("an operand is missing or not whole", Node::Index(0)) };
        let (id, node) = (Id(self.nodes.len() as u32), Arc::new(node));
        self.positions.entry(node.clone()).or_insert(id);
        self.nodes.push((node, whole));
        id
    }

    /// Counts the work of bringing the coefficients to a common denominator.
    fn spend_on(&mut self, poly: &Poly) -> bool {
        let long = poly.terms().iter().map(|term| bits(&term.1)).sum::<u64>() / 64;
        self.spend(poly.weight() + long.saturating_mul(long) / 16)
    }

    /// Whether every atom takes whole values.
    pub fn has_whole_atoms(&self, poly: &Poly) -> bool {
        poly.atoms().all(|atom| self.nodes[atom.0 as usize].1)
    }

    /// Joins formulas with a connective, for which `neutral` changes nothing and `decisive` settles it.
    fn connect(&mut self, parts: &[Id], neutral: Id, decisive: Id, connective: fn(Vec<Id>) -> Node) -> Id {
        let kept: Vec<Id> = parts.iter().copied().filter(|&part| part != neutral).collect();
        self.spend(parts.len() as u64);
        match kept[..] {
            _ if kept.contains(&decisive) => decisive,
            [only] => only,
            _ => self.intern(connective(kept)),
        }
    }
}
