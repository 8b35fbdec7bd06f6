//! No altered certificate is accepted with a false claim.

use fastrand::Rng;
use recurra_certify::{Certificate, Statement, check};
use recurra_ir::{from_json, to_json};
use rstest::rstest;
use serde_json::Value;

use crate::{assert_holds, solved};

/// The words that may stand for one another.
const SWAPS: [&[&str]; 3] =
    [&["lt", "le", "eq", "ne", "ge", "gt"], &["up", "down"], &["floor_div", "ceil_div", "mod"]];

/// The JSON pointers of a value and of all inside it.
fn pointers(value: &Value, here: String, found: &mut Vec<String>) {
    match value {
        Value::Array(items) => {
            items.iter().enumerate().for_each(|(at, it)| pointers(it, format!("{here}/{at}"), found))
        }
        Value::Object(fields) => {
            fields.iter().for_each(|(name, it)| pointers(it, format!("{here}/{name}"), found))
        }
        _ => {}
    }
    found.push(here);
}

fn alter(value: &mut Value, random: &mut Rng) {
    let step = random.choice([-2, -1, 1, 2, 40]).unwrap();
    match value {
        Value::Bool(flag) => *flag = !*flag,
        Value::Number(number) => *value = (number.as_i64().unwrap() + step).max(0).into(),
        Value::String(text) => {
            let (above, below) = text.split_at(text.find('/').unwrap_or(text.len()));
            if let Ok(number) = above.parse::<i64>() {
                *text = format!("{}{below}", number + step);
            } else if let Some(words) = SWAPS.iter().find(|words| words.contains(&&**text)) {
                *text = words[random.usize(..words.len())].into();
            }
        }
        Value::Array(items) if !items.is_empty() => {
            let [first, second] = [(); 2].map(|()| random.usize(..items.len()));
            match random.u8(..3) {
                0 => drop(items.remove(first)),
                1 => items.swap(first, second),
                _ => items.insert(first, items[second].clone()),
            }
        }
        _ => {}
    }
}

#[rstest]
#[case::exponential("T(0) = 1; T(1) = 1; T(n) = T(n - 1) + T(n - 2) + 1")]
#[case::logarithmic("T(n) = 1 if n <= 1; T(n) = 2T(ceil(n/2)) + n")]
#[case::evaluated("T(n) = 0 if n <= 20; T(n) = T(n/5) + T(7n/10 + 6) + 3n")]
#[case::exact_sum("T(0) = 1; T(n) = sum(i in 0..n-1, T(i)) + 1")]
#[case::two_sizes("T(0, n) = n; T(m, 0) = m; T(m, n) = max(T(m - 1, n), T(m, n - 1)) + c")]
fn what_is_accepted_is_true(#[case] text: &str) {
    let original = solved(text).1.certificate;
    let document: Value = serde_json::from_str(&to_json(&original)).unwrap();
    let parts = ["system", "claims", "proofs"].map(|part| {
        let mut found = Vec::new();
        pointers(&document[part], format!("/{part}"), &mut found);
        found
    });
    let (mut random, mut refused) = (Rng::with_seed(8), 0);
    for _ in 0..300 {
        let mut altered = document.clone();
        for _ in 0..random.u8(1..=2) {
            let part = &parts[random.usize(..parts.len())];
            if let Some(value) = altered.pointer_mut(&part[random.usize(..part.len())]) {
                alter(value, &mut random);
            }
        }
        let Ok(certificate) = from_json::<Certificate>(&altered.to_string()) else { continue };
        match check(&certificate) {
            Err(_) => refused += 1,
            Ok(_) if (&certificate.system, &certificate.claims) == (&original.system, &original.claims) => {}
            Ok(_) => {
                for claim in certificate.claims.iter().filter(|claim| claim.function == "T") {
                    if let Statement::Bound { bound, exact, .. } = &claim.statement {
                        assert_holds(&certificate.system, "T", bound, *exact);
                    }
                }
            }
        }
    }
    assert!(refused >= 30, "only {refused} alterations reached the checker and were refused");
}
