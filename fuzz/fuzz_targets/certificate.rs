//! Any text gives an error, a refusal, or claims in words.
#![no_main]

use recurra_certify::{Certificate, check};

libfuzzer_sys::fuzz_target!(|text: &str| {
    let Ok(certificate) = recurra_ir::from_json::<Certificate>(text) else { return };
    for theorem in check(&certificate).unwrap_or_default() {
        assert!(!theorem.sentence.is_empty());
    }
});
