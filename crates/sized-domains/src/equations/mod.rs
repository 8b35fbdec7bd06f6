//! From a term to first-order equations.
//!
//! 1. `entry`, `machine`, `closures` and `specialise` evaluate each queried call with symbolic sizes. Every call
//!    of named code whose result is a number becomes a first-order function. `unknown` and `summary` deal with
//!    the function arguments that cannot be specialised away.
//! 2. `reduce` inlines small functions, drops unused arguments and names large shared parts. `separate` takes out
//!    the parameters that a recursion multiplies.
//! 3. `cases` turns tests into guards, and `dominance` drops what a maximum does not need.
//! 4. `system`, `describe` and `write` name everything and write it out.

mod affine;
mod cases;
mod closures;
mod describe;
mod dominance;
mod entry;
mod facts;
mod linear;
mod machine;
mod number;
mod reduce;
mod separate;
mod shape;
mod specialise;
mod summary;
mod system;
mod unknown;
mod write;

use recurra_pcfc_sizeorder::{Program, Sizes, Type};

use self::cases::Cases;
use self::entry::Call;
use self::specialise::{Growing, Specialiser};
use self::system::Assembly;
use crate::{Model, Query};

/// How often specialisation starts again, knowing of more arguments that grow.
const MAX_RESTARTS: usize = 3;

/// The equations for some calls of the definitions of a valid program, raw or simplified.
///
/// Under the paper's sizes they are the term's denotation, except that a function which recursion builds may be
/// bounded from above. Under relational sizes a term over naturals and truth
/// values is read exactly, with no join at a test; that serves by-name programs. A function that equations cannot
/// describe is `Unknown`, with the reason, and so are its callers.
pub fn paper_model(program: &Program, queries: &[Query]) -> Model {
    let (mut table, calls) = specialise(program, queries);
    let roots: Vec<usize> = calls.iter().map(|call| call.function).collect();
    let order = reduce::reduce(&mut table, &roots);
    let mut cases: Vec<Option<Cases>> = table.functions.iter().map(|_| None).collect();
    for &function in &order {
        cases[function] = Some(Cases::new(&mut table.numbers, table.functions[function].body));
    }
    let are_monotone = !table.is_exact();
    let cases = dominance::prune(&mut table.numbers, &cases, &order, are_monotone);
    Assembly::new(table, cases, &calls).model(&calls)
}

/// Whether [`paper_model`] is the model for a program: it has the paper's sizes, or it passes costs around as data,
/// as a by-name program does, and has no lists or datatypes.
pub fn has_equations(program: &Program) -> bool {
    // For each type, whether it is a cost or a tuple that holds one.
    let mut holds_cost: Vec<bool> = Vec::new();
    for ty in &program.types {
        let in_a_part =
            matches!(ty, Type::Product(parts) if parts.iter().any(|part| holds_cost[part.index()]));
        holds_cost.push(*ty == Type::Cost || in_a_part);
    }
    let takes_cost = |ty: &Type| matches!(ty, Type::Arrow(parameter, _) if holds_cost[parameter.index()]);
    let by_name = program.projection_cost > 0
        || program.types.iter().any(takes_cost)
        || program.definitions.iter().any(|definition| holds_cost[program[definition.binder].ty.index()]);
    let has_data = program.types.iter().any(|ty| matches!(ty, Type::List(_) | Type::Data(_)));
    program.sizes == Sizes::Paper || (by_name && !has_data)
}

/// The calls that the queries ask about, and every function that they need.
fn specialise<'a>(program: &'a Program, queries: &[Query]) -> (Specialiser<'a>, Vec<Call>) {
    let (mut growing, mut restarts) = (Growing::default(), 0);
    loop {
        let known = growing.len();
        let mut table = Specialiser::new(program, growing);
        let calls = queries.iter().zip(0..).map(|(query, at)| Call::new(&mut table, at, *query)).collect();
        if table.growing.len() == known || restarts == MAX_RESTARTS {
            return (table, calls);
        }
        (growing, restarts) = (table.growing, restarts + 1);
    }
}
