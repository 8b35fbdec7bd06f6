//! Which of the terms of one growth a bound should prefer: a height to a count of nodes, a length to a total.

use recurra_recurrence::{Binary, Expr, Sort, Variable};

use crate::SizeKind;
use crate::proposers::{Order, Term};

/// The weight of a plain size.
const PLAIN: u64 = 6;
/// How many times as much a size weighs beside a rounded base.
const ROUNDED: u64 = 4;
/// The most sizes that count towards the weight of a difference.
const MAX_ADDED: u64 = 8;
/// The most factors that count towards the weight of a term.
const MAX_WEIGHED: usize = 4;

/// The order among which the coefficient of a term is made small, and how large it is beside the other terms there.
///
/// A base that is rounded up leaves room for any polynomial factor, but only behind a huge coefficient. So
/// `n * 1.62^n` does not wait for `1.62^n`: it only weighs more.
pub(super) fn priority(term: &Term, sizes: &[Variable]) -> (Order, u64) {
    let order = term.order(sizes);
    let sized = term.factors().iter().filter(|factor| Order::of(factor, sizes).degree > 0);
    let weights = sized.take(MAX_WEIGHED).map(|factor| weight(factor, sizes));
    let is_rounded = |factor: &Expr| matches!(factor, Expr::Binary(Binary::Power, base, _) if matches!(&**base, Expr::Number(it) if !it.is_int()));
    if order.exponential > 0 && term.factors().iter().any(is_rounded) {
        return (Order { degree: 0, ..order }, weights.map(|weight| ROUNDED * weight).product());
    }
    (order, weights.chain(std::iter::repeat(PLAIN)).take(MAX_WEIGHED).product())
}

/// Whether a size is the total or the greatest of the sizes of some elements.
pub(super) fn is_of_elements(size: &Variable) -> bool {
    kind(size) != SizeKind::Other
}

/// The kind of a size, from the tag that it has in the place of a meaning in a canonical component.
fn kind(size: &Variable) -> SizeKind {
    match &*size.meaning {
        "total" => SizeKind::Total,
        "largest" => SizeKind::Greatest,
        _ => SizeKind::Other,
    }
}

/// The weight of one factor: about how large it is on a typical input.
fn weight(factor: &Expr, sizes: &[Variable]) -> u64 {
    let is = |wanted: SizeKind| sizes.iter().any(|size| factor.mentions(&size.name) && kind(size) == wanted);
    match factor {
        Expr::Variable(_) if is(SizeKind::Greatest) => PLAIN - 1,
        Expr::Variable(_) if is(SizeKind::Total) => 3 * PLAIN,
        Expr::Min(_) => PLAIN - 2,
        Expr::Binary(Binary::Power, ..) => PLAIN + 1,
        Expr::Binary(Binary::FloorDiv | Binary::CeilDiv, left, _) => {
            2 + u64::from(!matches!(**left, Expr::Variable(_)))
        }
        Expr::Binary(Binary::Monus, left, _) => {
            let added = left.terms().into_iter().filter(|(_, term)| !matches!(term, Expr::Number(_)));
            let count: u64 =
                added.map(|(times, _)| u64::from(u8::try_from(times.ceil()).unwrap_or(u8::MAX))).sum();
            let is_signed =
                sizes.iter().any(|size| size.sort == Sort::Integer && factor.mentions(&size.name));
            count.clamp(1, MAX_ADDED) * if is_signed { PLAIN + 1 } else { PLAIN - 2 }
        }
        _ => PLAIN,
    }
}
