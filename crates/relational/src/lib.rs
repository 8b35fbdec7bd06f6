//! The relational size model: from an exact cost term to a system of procedures over sizes.
//!
//! The term is read as strict code (`lower`). Symbolic evaluation removes its functions and leaves first-order
//! procedures (`specialise`). Each type offers sizes (`size`), of which those that the cost depends on are kept
//! (`demand`). Each path then becomes a clause over those sizes (`write`). Every run of the program is a run of the
//! procedures, with the same sizes and at least the same cost.

mod code;
mod demand;
mod graph;
mod lower;
mod paths;
mod size;
mod specialise;
mod table;
mod types;
mod write;

use dashu_int::UBig;
use recurra_ir::Nat;
use recurra_pcfc_sizeorder::Program;
use recurra_sized_domains::{Entry, Measure, Model, Query, Size};

use specialise::Specialiser;
use write::Functions;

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
    let out = &specialiser.out;

    let mut written = Functions::new(out, entrances.iter().map(|entrance| entrance.procedure));
    let roots: Vec<_> = entrances.iter().map(|entrance| written.function(entrance.procedure)).collect();
    let (system, names) = write::system(program, &written, &roots);

    let entries = names.into_iter().enumerate().map(|(index, function)| {
        let (entrance, root) = (&entrances[index], &written.functions[roots[index]]);
        let sizes = root.parameters.iter().map(|(position, size)| {
            let (argument, path) = &entrance.places[*position];
            let measure =
                out.types.measure(size, out.leaf(out.procedures[root.procedure].parameters[*position]));
            Size {
                argument: *argument,
                measure: path.iter().rfold(measure, |it, at| Measure::Field(*at, it.into())),
            }
        });
        Entry {
            interface: program.definitions[queries[index].definition].interface.clone(),
            arguments: entrance.arguments,
            function,
            sizes: sizes.collect(),
            overhead: Nat(UBig::from(program.application_cost) * entrance.arguments),
            results: Vec::new(),
        }
    });
    Model { system, entries: entries.collect() }
}
