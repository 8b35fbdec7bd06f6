//! Any text gives an error, or an IR that prints and that the next stage takes.
#![no_main]

use recurra::stage::{self, Simplified};
use recurra::{CostModel, Sizes};
use recurra_ir::from_json;

libfuzzer_sys::fuzz_target!(|text: &str| {
    if let Ok(program) = from_json::<recurra_syntax::Program>(text) {
        let _ = (program.to_string(), stage::embed(&program, CostModel::STEPS));
    } else if let Ok(program) = from_json::<recurra_cbpv::Program>(text) {
        let _ = (
            program.to_string(),
            stage::extract(&program, Sizes::Paper),
            stage::extract(&program, Sizes::Relational),
        );
    } else if let Ok(term) = from_json::<recurra_pcfc_sizeorder::Program>(text) {
        let _ = (term.to_string(), stage::model(&term), stage::simplify(term));
    } else if let Ok(simplified) = from_json::<Simplified>(text) {
        let _ = stage::model_simplified(&simplified);
    } else if let Ok(derivation) = from_json::<recurra_pcfc_sizeorder::order::Derivation>(text) {
        let _ = derivation.to_string();
    } else if let Ok(model) = from_json::<recurra_sized_domains::Model>(text) {
        let _ = model.to_string();
    }
});
