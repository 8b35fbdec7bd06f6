//! The relational size model: from an exact cost term to a system of procedures over sizes.
//!
//! The term is read as strict code (`lower`). Symbolic evaluation removes its functions and leaves first-order
//! procedures (`specialise`). Loops that filter one list learn how their results are related (`tally`). Each type
//! offers sizes (`size`), of which those that the cost depends on are kept (`demand`). Each path then becomes a
//! clause over those sizes (`write`). Every run of the program is a run of the procedures, with the same sizes and
//! at least the same cost.
//!
//! ```
//! use recurra_extract::{Sizes, extract};
//! use recurra_sized_domains::Query;
//!
//! let text = "let rec double xs = match xs with [] -> [] | x :: rest -> x :: x :: double rest";
//! let source = recurra_syntax::compile(text).unwrap().program;
//! let embedded = recurra_embed_cbv::embed(&source, recurra_cost::CostModel::STEPS)?;
//! let term = extract(&embedded, Sizes::Relational)?;
//!
//! let model = recurra_relational::relational_model(&term, &[Query::new(0)]);
//! let function = model.system.function(&model.entries[0].function).unwrap();
//! assert_eq!(function.parameters[0].meaning, "length of xs");
//! assert!(model.system.to_string().contains("assume n >= 1; pay 1; (a) = T_double(n - 1); return (a + 2)"));
//! # Ok::<(), recurra_ir::IrError>(())
//! ```

mod code;
mod demand;
mod graph;
mod label;
mod lower;
mod paths;
mod size;
mod specialise;
mod table;
mod tally;
mod types;
mod write;

use dashu_int::UBig;
use recurra_ir::Nat;
use recurra_pcfc_sizeorder::Program;
use recurra_sized_domains::{Entry, Measure, Model, Query, Size};

use paths::Specialised;
use specialise::{Entrance, Specialiser};
use write::{Functions, Signature};

/// The procedures that bound the cost of each query.
///
/// The program is valid, has relational sizes, and is as extraction made it: its costs are read in the order in which
/// they are added. What cannot be modelled becomes an unknown function, with the reason and the place.
///
/// # Panics
/// If a query names a definition that the program does not have.
pub fn relational_model(program: &Program, queries: &[Query]) -> Model {
    let module = lower::lower(program);
    let mut specialiser = Specialiser::new(program, &module);
    let entrances: Vec<_> =
        queries.iter().map(|it| specialiser.specialise(it.definition, it.arguments)).collect();
    let mut out = specialiser.out;
    tally::add(&mut out);

    let mut written = Functions::new(&out, entrances.iter().map(|entrance| entrance.procedure));
    let roots: Vec<_> = entrances.iter().map(|entrance| written.function(entrance.procedure)).collect();
    let (system, named) = write::system(program, &written, &roots);

    let entries = queries.iter().zip(&entrances).zip(roots.iter().zip(named));
    let entries = entries.map(|((query, entrance), (root, named))| {
        let interface = program.definitions[query.definition].interface.clone();
        let sizes = argument_sizes(&out, entrance, root);
        let overhead = Nat(UBig::from(program.application_cost) * entrance.arguments);
        let mut entry = Entry::new(interface, entrance.arguments, named.name, sizes, overhead);
        entry.result_measures = result_measures(&out, entrance, root);
        entry.size_kinds = named.kinds;
        entry
    });
    Model { system, entries: entries.collect() }
}

fn argument_sizes(out: &Specialised, entrance: &Entrance, root: &Signature) -> Vec<Size> {
    let symbols = &out.procedures[entrance.procedure].parameters;
    let sizes = root.parameters.iter().map(|((position, size), _)| {
        let (argument, path) = &entrance.places[*position];
        Size {
            argument: *argument,
            measure: within(path, out.types.measure(size, out.leaf(symbols[*position]))),
        }
    });
    sizes.collect()
}

/// The measures of the results, unless one looks into closures, which a real value does not show.
fn result_measures(out: &Specialised, entrance: &Entrance, root: &Signature) -> Vec<Measure> {
    let leaves = out.procedures[entrance.procedure].result.leaves();
    let measures = root.results.iter().map(|((position, size), _)| {
        let (path, leaf) = &leaves[*position];
        let holds_functions = leaf.data().is_some_and(|data| out.types.data[data].holds_functions);
        (!holds_functions).then(|| within(path, out.types.measure(size, *leaf)))
    });
    measures.collect::<Option<_>>().unwrap_or_default()
}

/// The measure of the part of a tuple that these positions lead to.
fn within(path: &[usize], measure: Measure) -> Measure {
    path.iter().rfold(measure, |inner, position| Measure::Field(*position, inner.into()))
}
