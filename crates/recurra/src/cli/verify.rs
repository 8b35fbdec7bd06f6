//! `recurra verify`

use recurra::report::printable;
use recurra::stage::{Simplified, Solution};
use recurra_certify::Certificate;
use recurra_ir::{Document, IrError, format_of, from_json};
use recurra_pcfc_sizeorder::order::{Derivation, RuleSet};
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
    let outcome = check(&files::read_json(&arguments.certificate)?).map_err(|error| error.to_string());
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

fn check(json: &str) -> Result<Checked, IrError> {
    match format_of(json)?.as_str() {
        Simplified::FORMAT => simplified(&from_json(json)?),
        Derivation::FORMAT => derivation(&from_json(json)?),
        Solution::FORMAT => certificate(&from_json::<Solution>(json)?.certificate),
        _ => certificate(&from_json(json)?),
    }
}

fn certificate(certificate: &Certificate) -> Result<Checked, IrError> {
    let theorems = recurra_certify::check(certificate)
        .map_err(|refusal| IrError::new(refusal.place, refusal.message))?;
    Ok(Checked {
        subject: certificate.system.to_string(),
        claims: theorems.into_iter().map(|theorem| theorem.sentence).collect(),
    })
}

fn simplified(simplified: &Simplified) -> Result<Checked, IrError> {
    let count = simplified.derivation.conclusions.len();
    let claim = format!(
        "raw <= tidy and tidy <= raw in the size order, for each of {count} definitions{}",
        by(&simplified.check()?)
    );
    Ok(Checked { subject: String::new(), claims: vec![claim] })
}

fn derivation(derivation: &Derivation) -> Result<Checked, IrError> {
    let sets = by(&derivation.check()?);
    let steps = derivation.to_string();
    let steps: Vec<&str> = steps.lines().collect();
    let claims =
        derivation.conclusions.iter().filter_map(|position| Some(format!("{}{sets}", steps.get(*position)?)));
    Ok(Checked { subject: String::new(), claims: claims.collect() })
}

fn by(sets: &[RuleSet]) -> String {
    format!("; rule sets used: {}", sets.iter().map(ToString::to_string).collect::<Vec<String>>().join(", "))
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
