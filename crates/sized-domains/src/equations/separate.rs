//! Taking accumulators out of a recursion.
//!
//! By name, `f (acc + acc) (n - 1)` doubles what a use of `acc` costs: `T(c, n) = 1 + T(2c, n - 1)`. Such a function
//! is linear in `c`, so it is `A(n) + c*B(n)`, where `B(n)` counts the uses of `acc`. The recurrences for `A` and
//! `B` have no argument that grows.

use rustc_hash::{FxHashMap, FxHashSet};

use super::affine::{Row, plus_products, row_of};
use super::number::{Form, Num, Numbers};
use super::reduce::{callees_first, liveness};
use super::specialise::{Role, Specialiser};

/// The most parameters that are taken out of one function.
const MAX_LINEAR: usize = 8;

/// Separates each function that multiplies a parameter in which it is linear. Gives whether there was one.
pub(super) fn separate(table: &mut Specialiser<'_>, roots: &[usize]) -> bool {
    let order = callees_first(table, roots);
    let linear = linear_parameters(table, roots, &order);
    let wanted: Vec<usize> = order.into_iter().filter(|it| accumulates(table, *it, &linear[*it])).collect();
    let mut separation =
        Separation { linear, firsts: FxHashMap::default(), order: Vec::new(), next: table.functions.len() };
    wanted.iter().for_each(|function| _ = separation.first_part(*function));
    let mut rows = Vec::new();
    while let Some(&function) = separation.order.get(rows.len()) {
        let (body, numbers) = (table.functions[function].body, &mut table.numbers);
        let unknowns = parameters(numbers, separation.linear[function].iter().copied());
        let mut call =
            |numbers: &mut Numbers, call: &Form, rows: &[Row]| separation.call(numbers, call, rows);
        let Some(row) = row_of(numbers, body, &unknowns, false, &mut call) else { return false };
        rows.push(row);
    }
    for (&whole, row) in separation.order.iter().zip(rows) {
        let factors = [None].into_iter().chain(separation.linear[whole].iter().copied().map(Some));
        for (parameter, body) in factors.zip(row) {
            let part = table.reserve(Role::Coefficient { whole, parameter }, table.functions[whole].arity);
            table.functions[part].body = body;
        }
    }
    for &function in &wanted {
        let own = parameters(&mut table.numbers, 0..table.functions[function].arity);
        let rows: Vec<Row> = own.iter().map(|parameter| vec![*parameter]).collect();
        let row = separation.call(&mut table.numbers, &Form::Call(function, own, None), &rows);
        table.functions[function].body = row.map_or(table.functions[function].body, |row| row[0]);
    }
    !wanted.is_empty()
}

struct Separation {
    /// For each function, the parameters in which it is linear.
    linear: Vec<Vec<usize>>,
    /// For each function that is separated, the position of its constant part. The factors follow that.
    firsts: FxHashMap<usize, usize>,
    order: Vec<usize>,
    next: usize,
}

impl Separation {
    fn first_part(&mut self, function: usize) -> usize {
        *self.firsts.entry(function).or_insert_with(|| {
            let first = self.next;
            self.order.push(function);
            self.next += 1 + self.linear[function].len();
            first
        })
    }

    /// `f(c, n)` is `A(n) + c*B(n)`, entry by entry.
    fn call(&mut self, numbers: &mut Numbers, call: &Form, rows: &[Row]) -> Option<Row> {
        let Form::Call(function, arguments, span) = call else { return None };
        let (first, zero, linear) = (self.first_part(*function), numbers.int(0), &self.linear[*function]);
        let mut fixed = arguments.clone();
        for (position, row) in rows.iter().enumerate() {
            if linear.contains(&position) {
                fixed[position] = zero;
            } else if row[0] != arguments[position] {
                return None;
            }
        }
        let parts: Vec<Num> = (first..=first + linear.len())
            .map(|part| numbers.make(Form::Call(part, fixed.clone(), *span)))
            .collect();
        let entry = |at: usize| {
            let pairs = linear.iter().zip(&parts[1..]).map(|(position, part)| (rows[*position][at], *part));
            plus_products(numbers, if at == 0 { parts[0] } else { zero }, pairs)
        };
        Some((0..rows.first()?.len()).map(entry).collect())
    }
}

fn parameters(numbers: &mut Numbers, positions: impl Iterator<Item = usize>) -> Vec<Num> {
    positions.map(|position| numbers.make(Form::Parameter(position))).collect()
}

/// For each function, the parameters that it uses, but only in sums, in branches and beside factors without any.
fn linear_parameters(table: &Specialiser<'_>, roots: &[usize], order: &[usize]) -> Vec<Vec<usize>> {
    let numbers = &table.numbers;
    // The parts that must not change, and those that must not as soon as a parameter must not.
    let (mut pending, mut waiting) = (Vec::new(), FxHashMap::<(usize, usize), Vec<(usize, Num)>>::default());
    for &function in order {
        let is_fixed = |factor: &Num| matches!(numbers[*factor], Form::Constant(_));
        for part in numbers.parts(table.functions[function].body) {
            match &numbers[part] {
                Form::Sum(_) => {}
                Form::Product(left, right) if is_fixed(left) || is_fixed(right) => {}
                Form::IfZero(test, ..) => pending.push((function, *test)),
                Form::Call(callee, arguments, _) => {
                    for (position, argument) in arguments.iter().enumerate() {
                        waiting.entry((*callee, position)).or_default().push((function, *argument));
                    }
                }
                form => pending.extend(form.children().into_iter().map(|child| (function, child))),
            }
        }
    }
    let (mut linear, mut seen) =
        (liveness(table, roots, |it| vec![table.functions[it].body]), FxHashSet::default());
    while let Some((function, part)) = pending.pop() {
        match &numbers[part] {
            _ if !seen.insert((function, part)) => {}
            Form::Parameter(position) => {
                linear[function].iter_mut().for_each(|flags| flags[*position] = false);
                pending.extend(waiting.remove(&(function, *position)).unwrap_or_default());
            }
            form => pending.extend(form.children().into_iter().map(|child| (function, child))),
        }
    }
    let positions = |flags: Vec<bool>| (0..flags.len()).filter(|position| flags[*position]).collect();
    linear.into_iter().map(|flags| positions(flags.unwrap_or_default())).collect()
}

/// Whether a function calls itself with more than one copy of the linear parameters that it changes. To add to a
/// parameter is no trouble, and reads better as it stands.
fn accumulates(table: &Specialiser<'_>, function: usize, linear: &[usize]) -> bool {
    let numbers = &table.numbers;
    let multiplies = |arguments: &[Num]| {
        let is_changed = |part: &Num| matches!(numbers[*part], Form::Parameter(at) if linear.contains(&at) && arguments[at] != *part);
        linear.iter().any(|position| {
            let mut terms = numbers.linear(arguments[*position]).terms;
            terms.retain(|(atom, _)| numbers.parts(*atom).iter().any(is_changed));
            terms.len() > 1 || terms.iter().any(|(atom, factor)| !factor.is_one() || !is_changed(atom))
        })
    };
    let is_such_call = |part: Num| matches!(&numbers[part], Form::Call(callee, it, _) if *callee == function && multiplies(it));
    (1..=MAX_LINEAR).contains(&linear.len())
        && numbers.parts(table.functions[function].body).into_iter().any(is_such_call)
}
