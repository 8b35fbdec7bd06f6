//! What atoms and formulas mean, for tests on numbers. The recurrence evaluator computes them, not the checker's code.

mod lemmas;
mod lowering;

use dashu_ratio::RBig;
use recurra_recurrence::{Binary, Expr, Rounding};

use crate::kernel::{Id, Node, Poly, Table};

/// The value of a polynomial where the variables `x`, `y` and `z` are at this point.
fn value(table: &Table, poly: &Poly, point: [i8; 3]) -> RBig {
    let term = |(atoms, factor): &(crate::kernel::Monomial, RBig)| {
        atoms.iter().fold(factor.clone(), |product, &id| product * atom(table, id, point))
    };
    poly.terms().iter().map(term).fold(RBig::ZERO, |sum, term| sum + term)
}

fn atom(table: &Table, id: Id, point: [i8; 3]) -> RBig {
    let of = |poly: &Poly| Expr::Number(value(table, poly, point));
    let natural = |poly: &Poly| Expr::Max(vec![of(poly), Expr::int(0)]);
    let factorial = |operand: Expr| Expr::Factorial(operand.into());
    let expr = match &**table.node(id) {
        Node::Variable(name) => Expr::int(point[usize::from(name.as_bytes()[0] - b'x')]),
        Node::If(condition, yes, no) => of(if holds(table, *condition, point) { yes } else { no }),
        Node::Quotient(a, b) => Expr::binary(Binary::FloorDiv, of(a), of(b)),
        Node::Remainder(a, b) => Expr::binary(Binary::Mod, of(a), of(b)),
        Node::Log(base, rounding, a) => Expr::Log(base.0.clone(), *rounding, of(a).into()),
        Node::Root(a, power, 1) => Expr::binary(Binary::Power, natural(a), Expr::int(*power)),
        Node::Root(a, power, degree) => Expr::Root(
            *degree,
            Rounding::Down,
            Expr::binary(Binary::Power, natural(a), Expr::int(*power)).into(),
        ),
        Node::Power(a, b) => Expr::binary(Binary::Power, of(a), natural(b)),
        Node::Factorial(a) => factorial(natural(a)),
        Node::Paths(a, b) => Expr::binary(
            Binary::FloorDiv,
            factorial(natural(a) + natural(b)),
            factorial(natural(a)) * factorial(natural(b)),
        ),
        other => panic!("no lemma speaks of {other:?}"),
    };
    expr.at(&[]).unwrap()
}

fn holds(table: &Table, formula: Id, point: [i8; 3]) -> bool {
    match &**table.node(formula) {
        Node::NonNegative(poly) => value(table, poly, point) >= RBig::ZERO,
        Node::Positive(poly) => value(table, poly, point) > RBig::ZERO,
        Node::All(parts) => parts.iter().all(|&part| holds(table, part, point)),
        Node::Any(parts) => parts.iter().any(|&part| holds(table, part, point)),
        atom => panic!("{atom:?} is no formula"),
    }
}
