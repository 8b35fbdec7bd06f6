//! The rules without premises. Most work out, from the right side, what the left side must be.

use std::collections::BTreeMap;

use dashu_int::IBig;
use recurra_ir::{Literal, Nat, Prim};

use super::terms::{Checked, Terms, is_infinity, numeral};
use super::{Relation, Rule, RuleSet};
use crate::{NodeId, Program, Term};

/// Checks an instance of a rule without premises, whose sides have one type. Gives the set that it belongs to.
pub(super) fn axiom(
    terms: &mut Terms,
    rule: &Rule,
    left: NodeId,
    relation: Relation,
    right: NodeId,
) -> Checked<RuleSet> {
    let (expected, [below, equal]) = match rule {
        Rule::Refl => (Some(right), [Some(RuleSet::Paper); 2]),
        Rule::Zero => (zero(terms, right), REVERSIBLE),
        Rule::Assoc => (assoc(terms, right)?, REVERSIBLE),
        Rule::BetaArrow => {
            (redex(terms, right).map(|(x, m, n)| terms.substitute(m, x, n)).transpose()?, REVERSIBLE)
        }
        Rule::BetaProduct => (component(terms, right), REVERSIBLE),
        Rule::IfZero => (branches(terms, right).filter(|it| it.0).map(|it| it.1), REVERSIBLE),
        Rule::IfPositive => {
            (branches(terms, right).filter(|it| !it.0).map(|it| it.2), one_way(RuleSet::Paper))
        }
        Rule::Numerals => {
            let (result, is_exact) = numerals(terms, right).unzip();
            let result = result.map(|result| terms.make(Term::Literal(result))).transpose()?;
            (result, [Some(RuleSet::Paper), (is_exact != Some(false)).then_some(RuleSet::Arithmetic)])
        }
        Rule::Mod => (modulus(terms, left, right)?, one_way(RuleSet::Paper)),
        Rule::Rat { fix, unfoldings } => {
            (Some(rat(terms, *fix, *unfoldings, right)?), one_way(RuleSet::Paper))
        }
        Rule::PlusOne => (plus_one(terms, right), one_way(RuleSet::Lists)),
        Rule::Unit => {
            let is_one = numeral(terms, right).is_some_and(|it| it.0.is_one());
            (is_one.then(|| terms.builder.nat(0)), one_way(RuleSet::Lists))
        }
        Rule::Efix => {
            let (ty, hole) = (terms[right].ty, terms.eliminative(right)?.1);
            (is_infinity(terms, hole).then(|| terms.builder.infinity(ty)), one_way(RuleSet::Lists))
        }
        Rule::EtaProduct => (eta_product(terms, left, right)?, [Some(RuleSet::Exponentiation); 2]),
        Rule::EtaArrow => (eta_arrow(terms, right)?, [Some(RuleSet::Exponentiation); 2]),
        Rule::Commute => (commute(terms, right)?, [Some(RuleSet::Exponentiation); 2]),
        Rule::IfSame => match branches(terms, right) {
            Some((_, p, q)) => (terms.same(p, q)?.then_some(p), [Some(RuleSet::Exponentiation); 2]),
            None => (None, [None; 2]),
        },
        Rule::Unfold => (Some(terms.unfold(right)?), [Some(RuleSet::Let); 2]),
        Rule::BetaLet => {
            let named = redex(terms, right).map(|(x, m, n)| terms.make(Term::Let(x, n, m)));
            (named.transpose()?, [Some(RuleSet::Let); 2])
        }
        Rule::Sum => return sum(terms, left, right).map(|()| RuleSet::Arithmetic),
        Rule::Least => {
            let is_zero = constant(terms, left).is_some_and(|it| it.0.is_zero());
            return need(is_zero && relation == Relation::Below, "it gives only `0 <= M`")
                .map(|()| RuleSet::Arithmetic);
        }
        _ => return Err("the rule needs premises".to_owned()),
    };
    let expected = expected.ok_or("the right side does not have the form that the rule needs")?;
    need(terms.same(left, expected)?, "the left side is not what the rule gives for this right side")?;
    let set = if relation == Relation::Equal { equal } else { below };
    set.ok_or_else(|| "the rule does not hold in reverse, so it gives no equality".to_owned())
}

/// The sets of a rule of the paper's figure whose reverse holds too: as an inequality, and as an equality.
const REVERSIBLE: [Option<RuleSet>; 2] = [Some(RuleSet::Paper), Some(RuleSet::Exponentiation)];

fn one_way(set: RuleSet) -> [Option<RuleSet>; 2] {
    [Some(set), None]
}

pub(super) fn need(holds: bool, otherwise: &str) -> Checked<()> {
    if holds { Ok(()) } else { Err(otherwise.to_owned()) }
}

/// The value of a constant cost or of a numeral.
pub(crate) fn constant(program: &Program, node: NodeId) -> Option<&Nat> {
    if let Term::Cost(value) = &program[node].term { Some(value) } else { numeral(program, node) }
}

/// The two summands of a sum of costs or of naturals.
pub(super) fn summands(program: &Program, node: NodeId) -> Option<[NodeId; 2]> {
    match &program[node].term {
        Term::Plus(left, right) => Some([*left, *right]),
        Term::Prim(Prim::NatAdd, operands) => Some([operands[0], operands[1]]),
        _ => None,
    }
}

/// `M` from `0 + M`.
fn zero(program: &Program, node: NodeId) -> Option<NodeId> {
    let Term::Plus(first, rest) = program[node].term else { return None };
    constant(program, first)?.0.is_zero().then_some(rest)
}

/// `M + (N + P)` from `(M + N) + P`.
fn assoc(terms: &mut Terms, node: NodeId) -> Checked<Option<NodeId>> {
    let Term::Plus(first, p) = terms[node].term else { return Ok(None) };
    let Term::Plus(m, n) = terms[first].term else { return Ok(None) };
    let rest = terms.make(Term::Plus(n, p))?;
    terms.make(Term::Plus(m, rest)).map(Some)
}

/// `x`, `M` and `N` from `(fun x -> M) N`.
pub(crate) fn redex(program: &Program, node: NodeId) -> Option<(crate::BinderId, NodeId, NodeId)> {
    let Term::Apply(function, argument) = program[node].term else { return None };
    let Term::Lambda(binder, body) = program[function].term else { return None };
    Some((binder, body, argument))
}

/// `Mi` from `<M1, ..., Mn>.i`.
pub(crate) fn component(program: &Program, node: NodeId) -> Option<NodeId> {
    let Term::Project(index, tuple) = program[node].term else { return None };
    if let Term::Tuple(parts) = &program[tuple].term { Some(parts[index]) } else { None }
}

/// Whether `k` is 0, `P` and `Q`, from `ifz k then P else Q` for a numeral `k`.
pub(crate) fn branches(program: &Program, node: NodeId) -> Option<(bool, NodeId, NodeId)> {
    let Term::IfZero(test, zero, other) = program[node].term else { return None };
    Some((numeral(program, test)?.0.is_zero(), zero, other))
}

/// The result of an operation on numerals, and whether the model gives that result too.
pub(crate) fn numerals(program: &Program, node: NodeId) -> Option<(Literal, bool)> {
    let (prim, m, n, is_exact) = match &program[node].term {
        Term::SubtractBy(m, n) => (Prim::NatSub, *m, n, true),
        Term::DivideBy(m, n) => (Prim::NatDiv, *m, n, true),
        Term::Prim(prim, operands) if is_arithmetic(*prim) => {
            (*prim, operands[0], numeral(program, operands[1])?, matches!(prim, Prim::NatAdd | Prim::NatMul))
        }
        _ => return None,
    };
    let operands = [numeral(program, m)?, n].map(|operand| Literal::Nat(operand.clone()));
    Some((prim.apply(&operands).ok()?, is_exact))
}

/// Whether this is one of the paper's five operations.
pub(super) fn is_arithmetic(prim: Prim) -> bool {
    matches!(prim, Prim::NatAdd | Prim::NatSub | Prim::NatMul | Prim::NatDiv | Prim::NatMod)
}

/// `M` from `M - #1`.
fn predecessor(program: &Program, node: NodeId) -> Option<NodeId> {
    let Term::SubtractBy(operand, amount) = &program[node].term else { return None };
    amount.0.is_one().then_some(*operand)
}

/// `m mod N` from `N - #1`, with the numeral that the left side has.
fn modulus(terms: &mut Terms, left: NodeId, right: NodeId) -> Checked<Option<NodeId>> {
    let dividend = match &terms[left].term {
        Term::Prim(Prim::NatMod, operands) if numeral(terms, operands[0]).is_some() => operands[0],
        _ => return Err("the left side is not `m mod N` for a numeral `m`".to_owned()),
    };
    predecessor(terms, right)
        .map(|divisor| terms.make(Term::Prim(Prim::NatMod, vec![dividend, divisor])))
        .transpose()
}

/// The approximant `n + 1` from the approximant `n`.
fn rat(terms: &mut Terms, fix: NodeId, unfoldings: u32, right: NodeId) -> Checked<NodeId> {
    let Some(&Term::Fix(binder, body)) = terms.nodes.get(fix.index()).map(|node| &node.term) else {
        return Err(format!("node {} is not a fixed point", fix.0));
    };
    let mut approximant = terms.infinity(binder)?;
    for _ in 0..unfoldings {
        terms.spend(1)?;
        approximant = terms.substitute(body, binder, approximant)?;
    }
    if !terms.same(right, approximant)? {
        return Err(format!(
            "the right side is not the approximant {unfoldings}; the later approximant is the smaller"
        ));
    }
    terms.substitute(body, binder, approximant)
}

/// `M` from `(M + 1) - #1`.
fn plus_one(program: &Program, node: NodeId) -> Option<NodeId> {
    let [operand, one] = summands(program, predecessor(program, node)?)?;
    numeral(program, one)?.0.is_one().then_some(operand)
}

/// The left side, if the right is the tuple of all its components.
fn eta_product(terms: &mut Terms, left: NodeId, right: NodeId) -> Checked<Option<NodeId>> {
    let Term::Tuple(parts) = terms[right].term.clone() else { return Ok(None) };
    for (index, part) in parts.into_iter().enumerate() {
        let expected = terms.make(Term::Project(index, left))?;
        if !terms.same(part, expected)? {
            return Ok(None);
        }
    }
    Ok(Some(left))
}

/// `M` from `fun x -> M x`.
fn eta_arrow(terms: &mut Terms, node: NodeId) -> Checked<Option<NodeId>> {
    let Term::Lambda(binder, body) = terms[node].term else { return Ok(None) };
    let Term::Apply(function, argument) = terms[body].term else { return Ok(None) };
    if terms.is_free(binder, function)? {
        return Err(format!("the variable {} is captured in the function", terms.name(binder)));
    }
    Ok((terms[argument].term == Term::Var(binder)).then_some(function))
}

/// `ifz N then P.i else Q.i` from `(ifz N then P else Q).i`.
fn commute(terms: &mut Terms, node: NodeId) -> Checked<Option<NodeId>> {
    let Term::Project(index, tuple) = terms[node].term else { return Ok(None) };
    let Term::IfZero(test, zero, other) = terms[tuple].term else { return Ok(None) };
    let (zero, other) = (terms.make(Term::Project(index, zero))?, terms.make(Term::Project(index, other))?);
    terms.make(Term::IfZero(test, zero, other)).map(Some)
}

/// Counts the summands of the left less those of the right. Later nodes are opened first, so a sum that both
/// sides share cancels unopened.
fn sum(terms: &mut Terms, left: NodeId, right: NodeId) -> Checked<()> {
    let (mut counts, mut total) = (BTreeMap::<NodeId, IBig>::new(), IBig::ZERO);
    *counts.entry(terms.first(left)).or_default() += 1;
    *counts.entry(terms.first(right)).or_default() -= 1;
    while let Some((node, count)) = counts.pop_last() {
        terms.spend(1 + count.as_sign_words().1.len())?;
        match (summands(terms, node), constant(terms, node)) {
            _ if count.is_zero() => {}
            (Some(parts), _) => {
                parts.into_iter().for_each(|it| *counts.entry(terms.first(it)).or_default() += &count)
            }
            (_, Some(value)) => total += count * &value.0,
            _ => {
                return Err(format!("node {} is a summand more often on one side than on the other", node.0));
            }
        }
    }
    need(total.is_zero(), "the constants of the two sums differ")
}
