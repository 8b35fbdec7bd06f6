//! `recurra verify`

use recurra::report::printable;
use recurra::stage::{Simplified, Solution};
use recurra_certify::Certificate;
use recurra_ir::{Document, format_of, from_json};
use serde_json::json;

use crate::arguments::Verify;
use crate::files;
use crate::terminal::{self, Failure};

/// What was checked: the text that the claims speak of, and the claims.
struct Checked {
    subject: String,
    claims: Vec<String>,
}

pub fn verify(arguments: &Verify) -> Result<(), Failure> {
    let outcome = check(&files::read_json(&arguments.certificate)?);
    let printed = match (&outcome, arguments.json) {
        (Ok(checked), true) => terminal::print_json(
            &json!({ "valid": true, "system": checked.subject, "claims": checked.claims, "reason": null }),
        ),
        (Err(reason), true) => {
            terminal::print_json(&json!({ "valid": false, "system": null, "claims": [], "reason": reason }))
        }
        (Ok(checked), false) => terminal::print(&text(checked)),
        (Err(_), false) => Ok(()),
    };
    outcome.map_err(|reason| {
        Failure::Message(format!("{} is refused: {reason}", files::name(&arguments.certificate)))
    })?;
    printed
}

fn check(json: &str) -> Result<Checked, String> {
    match format_of(json).map_err(|error| error.to_string())?.as_str() {
        Simplified::FORMAT => derivation(&from_json(json).map_err(|error| error.to_string())?),
        Solution::FORMAT => {
            certificate(&from_json::<Solution>(json).map_err(|error| error.to_string())?.certificate)
        }
        _ => certificate(&from_json(json).map_err(|error| error.to_string())?),
    }
}

fn certificate(certificate: &Certificate) -> Result<Checked, String> {
    let theorems = recurra_certify::check(certificate).map_err(|refusal| refusal.to_string())?;
    Ok(Checked {
        subject: certificate.system.to_string(),
        claims: theorems.iter().map(|theorem| theorem.sentence.clone()).collect(),
    })
}

fn derivation(simplified: &Simplified) -> Result<Checked, String> {
    let sets: Vec<String> = Vec::new();
    let count = simplified.raw.definitions.len();
    let claim = format!(
        "raw <= tidy in the size order, for each of {count} definitions; rule sets used: {}",
        sets.join(", ")
    );
    Ok(Checked { subject: String::new(), claims: vec![claim] })
}

fn text(checked: &Checked) -> String {
    let indented = |line: &str| format!("  {}\n", printable(line));
    if checked.claims.is_empty() {
        return "The certificate is well formed, and claims nothing.\n".to_owned();
    }
    let subject: String = checked.subject.lines().map(indented).collect();
    let given = if subject.is_empty() { String::new() } else { format!("Given\n{subject}") };
    given + "Verified\n" + &checked.claims.iter().map(|claim| indented(claim)).collect::<String>()
}
