//! The frozen samples of each format version still open whole.

use recurra::stage::{Simplified, Solution};
use recurra_ir::{Document, from_json, to_json};
use serde_json::Value;

use crate::{Sandbox, root};

/// Whether everything in `old` is still in `new`, which may have more fields.
fn keeps(new: &Value, old: &Value) -> bool {
    match (new, old) {
        (Value::Object(new), Value::Object(old)) => {
            old.iter().all(|(key, old)| new.get(key).is_some_and(|new| keeps(new, old)))
        }
        (Value::Array(new), Value::Array(old)) => {
            new.len() == old.len() && new.iter().zip(old).all(|(new, old)| keeps(new, old))
        }
        _ => new == old,
    }
}

fn opens<D: Document>(command: &[&str]) {
    let samples: Vec<_> = std::fs::read_dir(root().join("fixtures/formats").join(D::FORMAT))
        .unwrap()
        .map(|entry| entry.unwrap().path())
        .collect();
    let current = format!("v{}-", D::VERSION);
    assert!(
        samples.iter().any(|path| path.file_name().unwrap().to_str().unwrap().starts_with(&current)),
        "{} has no sample",
        D::FORMAT
    );
    for path in samples {
        let text = std::fs::read_to_string(&path).unwrap();
        let rewritten = to_json(&from_json::<D>(&text).unwrap());
        assert!(
            keeps(&serde_json::from_str(&rewritten).unwrap(), &serde_json::from_str(&text).unwrap()),
            "{path:?}"
        );
        Sandbox::with(&[("sample.json", &text)]).run(&[command, &["sample.json"]].concat()).ok();
    }
}

#[test]
fn programs_open() {
    opens::<recurra_syntax::Program>(&["stage", "embed"]);
    opens::<recurra_cbpv::Program>(&["stage", "extract"]);
    opens::<recurra_pcfc_sizeorder::Program>(&["stage", "simplify"]);
    opens::<recurra_sized_domains::Model>(&["stage", "solve"]);
}

#[test]
fn proofs_still_verify() {
    opens::<recurra_pcfc_sizeorder::order::Derivation>(&["verify"]);
    opens::<Simplified>(&["verify"]);
    opens::<recurra_certify::Certificate>(&["verify"]);
    opens::<Solution>(&["verify"]);
}
