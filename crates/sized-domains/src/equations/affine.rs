//! Writing a number as a constant plus multiples of some unknowns.

use dashu_int::IBig;
use rustc_hash::FxHashMap;

use super::linear::Linear;
use super::number::{Form, Num, Numbers};

/// A constant, and then a factor for each unknown.
pub(super) type Row = Vec<Num>;

/// The row of a call, from the function, its arguments and their rows; `None` if it has none.
pub(super) type CallRule<'a> = dyn FnMut(&mut Numbers, &Form, &[Row]) -> Option<Row> + 'a;

/// The row of `root`, in which no entry holds an unknown. With `may_exceed` that of an upper bound will do.
pub(super) fn row_of(
    numbers: &mut Numbers,
    root: Num,
    unknowns: &[Num],
    may_exceed: bool,
    call: &mut CallRule<'_>,
) -> Option<Row> {
    let (zero, one) = (numbers.int(0), numbers.int(1));
    // Each part that holds an unknown, with its row if it has one.
    let mut rows: FxHashMap<Num, Option<Row>> = FxHashMap::default();
    let row = |rows: &FxHashMap<Num, Option<Row>>, part: &Num| {
        rows.get(part).cloned().unwrap_or_else(|| Some([vec![*part], vec![zero; unknowns.len()]].concat()))
    };
    for part in numbers.parts(root) {
        let (form, varies) = (numbers[part].clone(), |child: &Num| rows.contains_key(child));
        let found = if unknowns.contains(&part) {
            Some(
                [zero]
                    .into_iter()
                    .chain(unknowns.iter().map(|it| if *it == part { one } else { zero }))
                    .collect(),
            )
        } else if form.children().iter().any(varies) {
            let parts: Option<Vec<Row>> = operands(&form).iter().map(|operand| row(&rows, operand)).collect();
            parts.and_then(|parts| match form {
                Form::Call(..) => call(numbers, &form, &parts),
                _ => (0..=unknowns.len())
                    .map(|at| Some(numbers.make(entry(&form, &parts, at, &varies, may_exceed)?)))
                    .collect(),
            })
        } else {
            continue;
        };
        rows.insert(part, found);
    }
    row(&rows, &root)
}

/// The children from whose rows that of a form follows.
fn operands(form: &Form) -> Vec<Num> {
    match form {
        Form::IfZero(_, first, second) => vec![*first, *second],
        Form::Monus(first, _) | Form::Quotient(first, _) | Form::Remainder(first, _) => vec![*first],
        _ => form.children(),
    }
}

/// One entry in the row of a form, from the rows of its operands.
fn entry(
    form: &Form,
    rows: &[Row],
    at: usize,
    varies: &dyn Fn(&Num) -> bool,
    may_exceed: bool,
) -> Option<Form> {
    let entries: Vec<Num> = rows.iter().map(|row| row[at]).collect();
    Some(match form {
        Form::Sum(sum) => Form::Sum(Linear {
            constant: if at == 0 { sum.constant.clone() } else { IBig::ZERO },
            terms: entries.into_iter().zip(sum.terms.iter().map(|term| term.1.clone())).collect(),
        }),
        Form::Product(factor, _) if !varies(factor) => Form::Product(*factor, entries[1]),
        Form::Product(_, factor) if !varies(factor) => Form::Product(entries[0], *factor),
        Form::IfZero(test, ..) if !varies(test) => Form::IfZero(*test, entries[0], entries[1]),
        Form::IfZero(..) | Form::Max(_) if may_exceed => Form::Max(entries),
        Form::Monus(..) | Form::Quotient(..) | Form::Remainder(..) if may_exceed => {
            Form::Sum(Linear::atom(entries[0]))
        }
        _ => return None,
    })
}

/// `start` plus the products of some pairs. A pair with a 0 in it adds nothing, even if the other is infinite.
pub(super) fn plus_products(
    numbers: &mut Numbers,
    start: Num,
    pairs: impl Iterator<Item = (Num, Num)>,
) -> Num {
    let zero = numbers.int(0);
    pairs.filter(|(left, right)| *left != zero && *right != zero).fold(start, |total, (left, right)| {
        let product = numbers.make(Form::Product(left, right));
        numbers.add(total, product)
    })
}
