//! The rules for data, where the two size models differ. Relational sizes keep each form as it is.

use recurra_cbpv::{self as cbpv, ComputationId, Operation, Value, ValueId};
use recurra_ir::{BaseType, Literal, Nat, Prim, Span};
use recurra_pcfc_sizeorder::{Arm, BinderId, DatatypeId, NodeId, Sizes, Term};

use crate::algebra::{join, no_size, with_name, with_unknown};
use crate::terms::Rule;
use crate::{Extractor, variable};

impl Extractor<'_> {
    /// A numeral is its own size. The paper's sizes give no other literal one.
    pub(crate) fn literal(&self, literal: &Literal) -> Term {
        match (self.out.sizes, literal) {
            (Sizes::Relational, _) | (Sizes::Paper, Literal::Nat(_)) => Term::Literal(literal.clone()),
            (Sizes::Paper, _) => Term::Literal(Literal::Unit),
        }
    }

    /// `[]` has length 0.
    pub(crate) fn nil(&self, element: cbpv::TypeId) -> Term {
        match self.out.sizes {
            Sizes::Paper => Term::Literal(Literal::Nat(Nat::from(0))),
            Sizes::Relational => Term::Nil(self.types[element.index()]),
        }
    }

    /// `V :: W` has length `W + 1`.
    pub(crate) fn cons(&mut self, head: ValueId, tail: ValueId) -> Term {
        match self.out.sizes {
            Sizes::Paper => Term::Prim(Prim::NatAdd, vec![self.value(tail), self.out.nat(1)]),
            Sizes::Relational => Term::Cons(self.value(head), self.value(tail)),
        }
    }

    /// The paper's sizes do not measure a datatype.
    pub(crate) fn construct(
        &mut self,
        datatype: cbpv::DatatypeId,
        constructor: usize,
        fields: &[ValueId],
    ) -> Term {
        match self.out.sizes {
            Sizes::Paper => Term::Literal(Literal::Unit),
            Sizes::Relational => Term::Construct(DatatypeId(datatype.0), constructor, self.values(fields)),
        }
    }

    /// The potential of what a `calc` works out.
    pub(crate) fn operation(
        &mut self,
        operation: Operation,
        operands: &[ValueId],
        span: Option<Span>,
    ) -> NodeId {
        let term = match (self.out.sizes, operation) {
            (Sizes::Paper, Operation::Prim(prim)) => return self.upper_bound(prim, operands, span),
            // A comparison may go either way, whatever bounds its operands.
            (Sizes::Paper, _) => return no_size(&mut self.out),
            (Sizes::Relational, Operation::Prim(prim)) => Term::Prim(prim, self.values(operands)),
            (Sizes::Relational, Operation::Compare(comparison)) => {
                Term::Compare(comparison, self.value(operands[0]), self.value(operands[1]))
            }
            (Sizes::Relational, Operation::Order) => {
                Term::Order(self.value(operands[0]), self.value(operands[1]))
            }
        };
        self.out.add_at(term, span)
    }

    /// The paper's four rules for `calc`. A potential bounds an operand from above, so it may stand to the right
    /// of `-` or `/` only where the operand itself is a numeral.
    fn upper_bound(&mut self, prim: Prim, operands: &[ValueId], span: Option<Span>) -> NodeId {
        let numeral = match operands.last().map(|right| &self.program[*right]) {
            Some(Value::Literal(Literal::Nat(numeral))) => Some(numeral.clone()),
            _ => None,
        };
        let term = match (prim, numeral) {
            (Prim::NatAdd | Prim::NatMul, _) => Term::Prim(prim, self.values(operands)),
            (Prim::NatSub, Some(numeral)) => Term::SubtractBy(self.value(operands[0]), numeral),
            (Prim::NatDiv, Some(numeral)) => Term::DivideBy(self.value(operands[0]), numeral),
            (Prim::NatSub | Prim::NatDiv, None) => return self.value(operands[0]),
            (Prim::NatMod, _) => Term::SubtractBy(self.value(operands[1]), Nat::from(1)),
            _ if prim.signature().1 == BaseType::Nat => {
                let nat = self.out.nat_type();
                return self.out.infinity(nat);
            }
            _ => return no_size(&mut self.out),
        };
        self.out.add_at(term, span)
    }

    /// A truth value has no size, so the paper's model joins the branches of an `if`.
    pub(crate) fn condition(
        &mut self,
        test: ValueId,
        yes: ComputationId,
        no: ComputationId,
        rule: &mut Rule,
    ) -> Term {
        let (yes, no) = (self.premise(yes, rule), self.premise(no, rule));
        match self.out.sizes {
            Sizes::Paper => Term::IfZero(self.out.nat(1), yes, no),
            Sizes::Relational => Term::If(self.value(test), yes, no),
        }
    }

    /// A match on a list of length `W` gives `ifz W then P else Q[fix z. z / head, W - 1 / tail]`.
    pub(crate) fn list_case(
        &mut self,
        list: ValueId,
        nil: ComputationId,
        [head, tail]: [BinderId; 2],
        cons: ComputationId,
        rule: &mut Rule,
    ) -> NodeId {
        let (list, nil, cons) = (self.value(list), self.premise(nil, rule), self.premise(cons, rule));
        if self.out.sizes == Sizes::Relational {
            return self.out.add_at(Term::ListCase { list, nil, head, tail, cons }, rule.span);
        }
        with_name(&mut self.out, list, |out, length| {
            let (tested, shortened) = (out.var(length), out.var(length));
            let shorter = out.add(Term::SubtractBy(shortened, Nat::from(1)));
            let cons = out.add(Term::Let(tail, shorter, cons));
            let cons = with_unknown(out, &[head], cons);
            out.add_at(Term::IfZero(tested, nil, cons), rule.span)
        })
    }

    /// A match on a datatype gives, under the paper's sizes, the join of its arms with every field unknown.
    pub(crate) fn case(
        &mut self,
        scrutinee: ValueId,
        arms: &[cbpv::Arm],
        default: Option<ComputationId>,
        rule: &mut Rule,
    ) -> NodeId {
        let arms: Vec<Arm> = (arms.iter())
            .map(|arm| Arm {
                constructor: arm.constructor,
                fields: arm.fields.iter().copied().map(variable).collect(),
                body: self.premise(arm.body, rule),
            })
            .collect();
        let default = default.map(|default| self.premise(default, rule));
        if self.out.sizes == Sizes::Relational {
            let scrutinee = self.value(scrutinee);
            return self.out.add_at(Term::Case { scrutinee, arms, default }, rule.span);
        }
        let out = &mut self.out;
        let bodies: Vec<NodeId> = arms.iter().map(|arm| with_unknown(out, &arm.fields, arm.body)).collect();
        let joined = bodies.into_iter().chain(default).reduce(|first, second| join(out, first, second));
        joined.expect("a valid match has an arm")
    }
}
