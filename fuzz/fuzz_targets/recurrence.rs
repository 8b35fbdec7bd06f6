//! Any text gives an error, or a recurrence that prints and evaluates.
#![no_main]

use recurra_recurrence::{Evaluator, Growth, Variable, parse_formula, parse_system};

libfuzzer_sys::fuzz_target!(|text: &str| {
    if let Ok(formula) = parse_formula(text, &["n"]) {
        assert!(!Growth::of(&formula, &[Variable::natural("n")]).to_string().is_empty());
    }
    if let Ok(typed) = parse_system(text) {
        assert!(!typed.system.to_string().is_empty());
        let entry = &typed.system.functions[0];
        let _ = Evaluator::new(&typed.system)
            .with_budget(5_000)
            .call(&entry.name, &vec![5.into(); entry.parameters.len()]);
    }
});
