//! No bound on a random recurrence lies below a value.

use fastrand::Rng;
use recurra_certify::kernel::without_sums;
use recurra_recurrence::parse_system;
use recurra_solve::{Options, solve};

use crate::{assert_holds, evaluator};

fn pick(random: &mut Rng, choices: &[&str]) -> String {
    choices[random.usize(..choices.len())].replace('#', &random.u8(1..=3).to_string())
}

/// A recurrence in one size or two. Some are circular, go negative or subtract.
fn recurrence(random: &mut Rng) -> String {
    let tolls = [
        "#",
        "#*n",
        "n^2",
        "log2(n)",
        "n*log2(n)",
        "sqrt(n)",
        "n/#",
        "n mod 3",
        "c*n",
        "2^n",
        "U(n)",
        "n - 4",
    ];
    let falling =
        ["T(n - #)", "#*T(n - 1)", "T(n - 2)", "max(i in 0..n-1, T(i))", "U(T(n - 1))", "-T(n - 2)", "T(n)"];
    let dividing =
        ["T(n/2)", "#*T(ceil(n/2))", "#*T(n/3)", "T(2*n/3)", "T(n/2 + #)", "T(sqrt(n))", "T(U(n)/4)"];
    let pairs =
        ["T(m - 1, n)", "T(m - 1, n + #)", "T(m/2, n)", "T(m, n - 1)", "T(m - 1, n/2)", "T(n, m - 1)"];
    let (head, calls, small) = match random.u8(..5) {
        0 | 1 => ("T(n)", &falling[..], "n <= #"),
        2 | 3 => ("T(n)", &dividing[..], "n <= 2*#"),
        _ => ("T(m, n)", &pairs[..], "m = 0 or n < #"),
    };
    let [first, second] = [(); 2].map(|()| pick(random, calls));
    let calls = match random.u8(..6) {
        0 => format!("max({first}, {second})"),
        1 => format!("min({first}, {second})"),
        2 => format!("{first} + ({second})"),
        _ => first,
    };
    let [base, small, toll] =
        [&["0", "#", "n", "40"][..], &[small], &tolls].map(|choices| pick(random, choices));
    let helper = pick(random, &["U(n - 1) + #", "U(n/2) + #"]);
    format!("{head} = {base} if {small}; {head} = {calls} + {toll}; U(0) = 0; U(n) = {helper}")
}

#[test]
fn no_bound_lies_below_a_value() {
    let (mut random, mut options, mut proved) = (Rng::with_seed(4), Options::default(), 0);
    options.work /= 10;
    for _ in 0..120 {
        let system = parse_system(&recurrence(&mut random)).unwrap().system;
        for (name, answer) in solve(&system, &["T"], &options).functions {
            match answer.bound {
                Ok(found) => {
                    assert_holds(&system, &name, &found.bound, found.exact);
                    proved += usize::from(name == "T");
                }
                Err(obstacle) => assert!(!obstacle.reason.contains("checker"), "{system}{obstacle}"),
            }
        }
    }
    assert!(proved >= 70, "only {proved} were bounded");
}

#[test]
fn sums_keep_their_values_as_functions() {
    let terms = [
        "U(i)",
        "#*U(n + 4 - i)",
        "i*U(n + 4 - i)",
        "U(i)*U(2n + 8 - 2i)",
        "n*(U(n + 4 - i) - i^2)",
        "i*2^(n + 4 - i)",
        "log2(n - i)",
        "max(U(i), U(n + 4 - i))",
        "sum(j in i..n, i*U(n - j) + j)",
        "sum(n in #..i, U(i - n) + n)",
        "max(i in 0..i, U(n + 4 - i) - 9i)",
        "n - i",
    ];
    let mut random = Rng::with_seed(5);
    for _ in 0..200 {
        let [from, to] =
            [&["0", "#", "n/2"], &["n - #", "n + #", "U(n) mod 4"]].map(|it| pick(&mut random, it));
        let [a, b, c] = [(); 3].map(|()| pick(&mut random, &terms));
        let text = format!("T(n) = sum(i in {from}..{to}, {a} + {b} - {c}); U(n) = n^2 + n mod 3");
        let system = parse_system(&text).unwrap().system;
        let lifted = without_sums(&system);
        for n in 0..7 {
            let [written, read] =
                [&system, &lifted].map(|it| evaluator(it, 1_000_000).call("T", &[n.into()]));
            assert_eq!(written.unwrap(), read.unwrap(), "{text} at {n}");
        }
    }
}

#[test]
fn reversing_nested_sums_does_not_multiply_their_ends() {
    let many = |name: &str| vec![name; 30].join(" + ");
    let nest = |body: String, (inner, outer): (&str, &str)| {
        format!("sum({inner} in 0..{}, log2(n - ({})) * {body})", many(outer), many(inner))
    };
    let levels = [("m", "l"), ("l", "k"), ("k", "j"), ("j", "i"), ("i", "n")];
    let text = format!("T(n) = {}", levels.into_iter().fold("1".to_owned(), nest));
    let lifted = without_sums(&parse_system(&text).unwrap().system);
    assert!(lifted.to_string().len() < 100 * text.len());
}
