//! Passes over all functions: small ones are inlined, unused arguments dropped, and large shared parts named.

use recurra_ir::deep;
use rustc_hash::{FxHashMap, FxHashSet};

use super::number::{Form, Num, Numbers};
use super::separate::separate;
use super::shape::Code;
use super::specialise::{Role, Specialiser};

/// A function that is not recursive is written out at its calls if its body has at most this many parts.
const INLINED_SIZE: u32 = 32;
/// A part that occurs twice is named if it has more parts than this.
const SHARED_SIZE: u32 = 24;
/// A part that is this deep is named. One level here is at most three of an `Expr`.
const NAMED_DEPTH: u32 = recurra_recurrence::Expr::MAX_DEPTH as u32 / 4;

/// For each function that the roots need, which parameters its value depends on.
pub(super) type Liveness = Vec<Option<Vec<bool>>>;

/// Reduces the functions that the roots need. Gives them, callees first.
pub(super) fn reduce(table: &mut Specialiser<'_>, roots: &[usize]) -> Vec<usize> {
    // Dropping arguments makes bodies smaller and tests idle, so the second round finds more.
    for _ in 0..2 {
        inline(table, roots);
        drop_unused_arguments(table, roots);
    }
    if separate(table, roots) {
        inline(table, roots);
        drop_unused_arguments(table, roots);
    }
    for function in callees_first(table, roots) {
        name_shared_parts(table, function);
    }
    callees_first(table, roots)
}

/// Finds what the roots need, where `parts` gives the expressions of a function.
pub(super) fn liveness(
    table: &Specialiser<'_>,
    roots: &[usize],
    parts: impl Fn(usize) -> Vec<Num>,
) -> Liveness {
    let mut live: Liveness = vec![None; table.functions.len()];
    let mut pending: Vec<(usize, Num)> = Vec::new();
    let reach = |function: usize, live: &mut Liveness, pending: &mut Vec<(usize, Num)>| {
        if live[function].is_none() {
            live[function] = Some(vec![false; table.functions[function].arity]);
            pending.extend(parts(function).into_iter().map(|part| (function, part)));
        }
    };
    roots.iter().for_each(|root| reach(*root, &mut live, &mut pending));
    // The arguments that matter as soon as a parameter does.
    let mut waiting: FxHashMap<(usize, usize), Vec<(usize, Num)>> = FxHashMap::default();
    let mut seen = FxHashSet::default();
    while let Some((function, num)) = pending.pop() {
        match &table.numbers[num] {
            _ if !seen.insert((function, num)) => {}
            Form::Parameter(index) => {
                live[function].iter_mut().for_each(|flags| flags[*index] = true);
                pending.extend(waiting.remove(&(function, *index)).unwrap_or_default());
            }
            Form::Call(callee, arguments, _) => {
                reach(*callee, &mut live, &mut pending);
                for (index, argument) in arguments.iter().enumerate() {
                    let is_live = live[*callee].as_ref().is_some_and(|flags| flags[index]);
                    let list =
                        if is_live { &mut pending } else { waiting.entry((*callee, index)).or_default() };
                    list.push((function, *argument));
                }
            }
            form => pending.extend(form.children().into_iter().map(|child| (function, child))),
        }
    }
    live
}

/// The items of the parameters that are live.
pub(super) fn select<'i, T>(flags: &'i Option<Vec<bool>>, items: &'i [T]) -> impl Iterator<Item = &'i T> {
    items.iter().zip(flags.iter().flatten()).filter(|(_, is_live)| **is_live).map(|(item, _)| item)
}

fn callees(numbers: &Numbers, body: Num) -> Vec<usize> {
    let callee = |part: Num| if let Form::Call(function, ..) = numbers[part] { Some(function) } else { None };
    numbers.parts(body).into_iter().filter_map(callee).collect()
}

/// The functions that the roots reach, each after its callees unless a cycle prevents it.
pub(super) fn callees_first(table: &Specialiser<'_>, roots: &[usize]) -> Vec<usize> {
    fn visit(table: &Specialiser<'_>, function: usize, seen: &mut [bool], order: &mut Vec<usize>) {
        if !std::mem::replace(&mut seen[function], true) {
            for callee in callees(&table.numbers, table.functions[function].body) {
                deep(|| visit(table, callee, seen, order));
            }
            order.push(function);
        }
    }
    let (mut seen, mut order) = (vec![false; table.functions.len()], Vec::new());
    roots.iter().for_each(|root| visit(table, *root, &mut seen, &mut order));
    order
}

/// Every cycle has a call of a function that is not yet done; that function stays. So does its caller if the user
/// wrote it as a function of sizes, as one of a mutually recursive pair.
fn inline(table: &mut Specialiser<'_>, roots: &[usize]) {
    let (mut done, mut stays) = (vec![false; table.functions.len()], vec![false; table.functions.len()]);
    for function in callees_first(table, roots) {
        let body = table.functions[function].body;
        for callee in callees(&table.numbers, body).into_iter().filter(|callee| !done[*callee]) {
            stays[callee] = true;
            stays[function] |= is_first_order_definition(table, function);
        }
        let functions = &table.functions;
        let inlined = table.numbers.rebuild(body, |numbers, _, form| {
            let Form::Call(callee, arguments, span) = &form else { return numbers.make(form) };
            let body = functions[*callee].body;
            let is_small = !stays[*callee] && numbers.written(body).size <= INLINED_SIZE;
            if !done[*callee] || !(is_small || numbers.absorbing(&[body]).is_some()) {
                return numbers.make(form);
            }
            numbers.rebuild(body, |numbers, _, form| match form {
                Form::Parameter(index) => arguments[index],
                Form::Call(inner, arguments, None) => numbers.make(Form::Call(inner, arguments, *span)),
                Form::Stuck(obstacle) => numbers.stuck(obstacle.reason.clone(), obstacle.span.or(*span)),
                form => numbers.make(form),
            })
        });
        (table.functions[function].body, done[function]) = (inlined, true);
    }
}

fn is_first_order_definition(table: &Specialiser<'_>, function: usize) -> bool {
    let Role::Copy { shape, .. } = table.functions[function].role else { return false };
    matches!(table.shapes.spine(shape).0, Code::Definition(_))
        && !table.shapes.weight(shape).has_function_argument()
}

/// An unused argument becomes 0. A call with an infinite argument that it uses is infinite.
fn drop_unused_arguments(table: &mut Specialiser<'_>, roots: &[usize]) {
    let live = liveness(table, roots, |function| vec![table.functions[function].body]);
    let zero = table.numbers.int(0);
    for (function, _) in table.functions.iter_mut().zip(&live).filter(|(_, flags)| flags.is_some()) {
        let trimmed = table.numbers.rebuild(function.body, |numbers, _, form| {
            let Form::Call(callee, mut arguments, span) = form else { return numbers.make(form) };
            let flags = live[callee].iter().flatten();
            arguments.iter_mut().zip(flags).filter(|(_, is_live)| !**is_live).for_each(|(it, _)| *it = zero);
            numbers.absorbing(&arguments).unwrap_or_else(|| numbers.make(Form::Call(callee, arguments, span)))
        });
        // Calls that have now become alike are made one.
        function.body = table.numbers.rebuild(trimmed, |numbers, _, form| numbers.make(form));
    }
}

fn name_shared_parts(table: &mut Specialiser<'_>, function: usize) {
    let (body, arity) = (table.functions[function].body, table.functions[function].arity);
    if table.numbers.written(body).size <= SHARED_SIZE {
        return;
    }
    let mut uses: FxHashMap<Num, u32> = FxHashMap::default();
    for child in table.numbers.parts(body).into_iter().flat_map(|part| table.numbers[part].children()) {
        *uses.entry(child).or_default() += 1;
    }
    let parameters: Vec<Num> = (0..arity).map(|index| table.numbers.make(Form::Parameter(index))).collect();
    let (first, mut named) = (table.functions.len(), Vec::new());
    table.functions[function].body = table.numbers.rebuild(body, |numbers, old, form| {
        let is_test = matches!(form, Form::Differ(..));
        let new = numbers.make(form);
        let (written, uses) = (numbers.written(new), uses.get(&old).copied().unwrap_or(0));
        let is_shared = uses > 1 && written.size > SHARED_SIZE + arity as u32;
        if is_test || uses == 0 || !(is_shared || written.depth >= NAMED_DEPTH) {
            return new;
        }
        named.push(new);
        numbers.make(Form::Call(first + named.len() - 1, parameters.clone(), None))
    });
    for part in named {
        let added = table.reserve(Role::Part(function), arity);
        table.functions[added].body = part;
    }
}
