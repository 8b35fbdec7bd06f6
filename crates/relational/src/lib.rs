//! The relational size model: from an exact cost term to a system of procedures over sizes.

use recurra_pcfc_sizeorder::Program;
use recurra_recurrence::{Definition, Function};
use recurra_sized_domains::{Entry, Model, Query};

/// The procedures that bound the cost of each query.
pub fn relational_model(program: &Program, queries: &[Query]) -> Model {
    let mut model = Model::default();
    for (index, query) in queries.iter().enumerate() {
        let interface = program.definitions[query.definition].interface.clone();
        let name = format!("T_{}_{index}", interface.name);
        let definition = Definition::Unknown("the relational model is not built".to_owned());
        let span = interface.span;
        model.system.functions.push(Function { name: name.clone(), span, parameters: Vec::new(), definition });
        let (arguments, sizes, results) = (query.arguments.unwrap_or(0), Vec::new(), Vec::new());
        model.entries.push(Entry { interface, arguments, function: name, sizes, overhead: 0.into(), results });
    }
    model
}
