//! Writes halves as people do: `ceil(n/2)` for `(n + 1)/2` and for `n - n/2`, and `n` for the two together.

use recurra_recurrence::{Binary, Expr};

use super::linear::is_whole;

/// The tidy expression, with the shortest spelling of its halves.
pub fn joined(expr: &Expr) -> Expr {
    if expr.children().is_empty() {
        return expr.clone();
    }
    let mut has_quotient = false;
    expr.walk(&mut |part| {
        has_quotient |= matches!(part, Expr::Binary(Binary::FloorDiv | Binary::CeilDiv, ..))
    });
    if !has_quotient {
        return expr.tidy();
    }
    let plain = rounded_up(expr.map(&mut joined).tidy());
    let spellings = [
        flipped(&plain, Binary::FloorDiv, Binary::CeilDiv),
        flipped(&plain, Binary::CeilDiv, Binary::FloorDiv),
    ];
    spellings
        .iter()
        .map(Expr::tidy)
        .fold(plain, |best, other| if size(&other) < size(&best) { other } else { best })
}

/// `(e + k - 1)/k` is `ceil(e/k)`.
fn rounded_up(expr: Expr) -> Expr {
    if let Expr::Binary(Binary::FloorDiv, above, below) = &expr
        && matches!(&**below, Expr::Number(divisor) if divisor.is_int() && *divisor > 0.into())
        && is_whole(above)
    {
        let lowered = (*above.clone() - *below.clone() + Expr::int(1)).tidy();
        if size(&lowered) < size(above) {
            return Expr::binary(Binary::CeilDiv, lowered, *below.clone());
        }
    }
    expr
}

/// Writes each half of one kind in a sum of products as the whole less the other half.
fn flipped(expr: &Expr, from: Binary, to: Binary) -> Expr {
    match expr {
        Expr::Binary(operation, whole, two)
            if *operation == from && **two == Expr::int(2) && is_whole(whole) =>
        {
            *whole.clone() - Expr::binary(to, *whole.clone(), Expr::int(2))
        }
        Expr::Sum(_) | Expr::Product(_) => expr.map(&mut |child| flipped(child, from, to)),
        _ => expr.clone(),
    }
}

fn size(expr: &Expr) -> usize {
    let mut count = 0;
    expr.walk(&mut |_| count += 1);
    count
}
