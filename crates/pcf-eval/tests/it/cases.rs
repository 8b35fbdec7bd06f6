//! The recorded values and costs of the fixtures.

use std::path::Path;

use recurra_cost::CostModel;
use recurra_pcf_eval::{Evaluator, Options};
use serde_json::Value;

use crate::{ending, run, runnable};

#[test]
fn every_recorded_run_has_its_value_and_its_cost_under_every_model() {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("../../fixtures/programs");
    let mut checked = 0;
    for line in std::fs::read_to_string(folder.join("cases.jsonl")).unwrap().lines() {
        let case: Value = serde_json::from_str(line).unwrap();
        let file = case["file"].as_str().unwrap();
        let text = std::fs::read_to_string(folder.join(file)).unwrap();
        for recorded in case["runs"].as_array().unwrap() {
            let call = recorded["call"].as_str().unwrap();
            let runnable = runnable(&text, call);
            for (model, cost) in recorded["costs"].as_object().unwrap() {
                let mut evaluator = Evaluator::new(&runnable.program, model.parse().unwrap());
                let run = evaluator.evaluate(runnable.expression, &Options::default());
                assert_eq!(run.cost.to_string(), cost.to_string(), "{file}: {call} under {model}");
                if let Some(value) = recorded["value"].as_str() {
                    assert_eq!(ending(&run), value, "{file}: {call}");
                }
                checked += 1;
            }
        }
        if let Some(call) = case["endless"].as_str() {
            let run = run(&text, call, CostModel::TICKS, &Options::default().fuel(100_000));
            assert_eq!(ending(&run), "out of fuel", "{file}: {call}");
        }
    }
    assert!(checked > 1_000, "{checked}");
}
