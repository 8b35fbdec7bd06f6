//! Whatever the checker accepts is true in the model. The terms are random, with few names, so capture is common.

use std::collections::BTreeMap;

use fastrand::Rng;
use recurra_pcfc_sizeorder::order::{Derivation, Relation, Rule, derive};
use recurra_sized_domains::refute;

use crate::notation::{derivation, judgement};

/// Instances of each rule. A capital stands for a random term, the same throughout: `M` and `N` for naturals,
/// `C`, `D` and `E` for costs, `F` for a function, `P` and `Q` for pairs, and `K` and `L` for numerals.
const INSTANCES: &[&str] = &[
    "F = F by refl",
    "C = $0 + C by zero; $0 + C = $0 + ($0 + C) by zero; C = $0 + ($0 + C) by trans from 0 1",
    "C + (D + E) = (C + D) + E by assoc",
    "N + M <= (fun z -> z + M) N by beta_arrow",
    "fun x -> N <= (fun z -> fun x -> z) N by beta_arrow",
    "N = <M, N>.2 by beta_product",
    "P = ifz K then P else Q by if_zero",
    "F <= ifz K then (fun x -> M) else F by if_positive",
    "K <= L - 1 by numerals",
    "K <= L / 2 by numerals",
    "K <= L mod 2 by numerals",
    "K = L * 1 by numerals",
    "K = L - #1 by numerals",
    "K mod N <= N - #1 by mod",
    "F <= fix f -> f by rat 0 of fix g -> F",
    "ifz N then M else (ifz N then M else inf) <= ifz N then M else inf by rat 1 of fix z -> ifz N then M else z",
    "M <= inf by rat 0 of fix w -> M; M <= z by hypothesis; z <= (z + 1) - #1 by plus_one;
     M <= (z + 1) - #1 by trans from 1 2; M <= fix w -> (w + 1) - #1 by cpind z from 0 1 3",
    "M <= inf by rat 0 of fix w -> M; M <= x by hypothesis; M <= ifz 0 then M else x by if_zero;
     M <= fix w -> ifz 0 then M else w by cpind x from 0 1 2",
    "N <= (N + 1) - #1 by plus_one",
    "K <= L by unit",
    "inf <= ((fix f -> f) N) - #1 by efix",
    "P = <P.1, P.2> by eta_product",
    "F = fun x -> F x by eta_arrow",
    "ifz N then P.1 else Q.1 = (ifz N then P else Q).1 by commute",
    "F = ifz N then F else F by if_same",
    "C = $0 + C by zero; $0 + C = C by symmetry from 0",
    "M + N <= N + M by sum; N + M <= M + N by sum; M + N = N + M by antisymmetry from 0 1",
    "N = <N, M>.1 by beta_product; F N = F <N, M>.1 by congruence from 0",
    "N = <N, M>.1 by beta_product; fix x -> N = fix x -> <N, M>.1 by congruence from 0",
    "fun x -> N * N = let z = N in fun x -> z * z by unfold",
    "let x = N in M = (fun x -> M) N by beta_let",
    "(C + $K) + (D + $1) = D + ($L + C) by sum",
    "K <= N by least",
];

/// A random term of the type that a capital stands for.
fn random_term(random: &mut Rng, kind: char, depth: u32) -> String {
    let (leaves, forms): (&[&str], &[&str]) = match kind {
        'K' | 'L' => (&["0", "1", "2"], &["0", "1", "2"]),
        'C' | 'D' | 'E' => (&["$0", "$2", "c", "d"], &["C + C", "cost N", "ifz N then C else C", "t N"]),
        'F' => (&["f", "g"], &["fun x -> N", "fun y -> N", "ifz N then F else F", "fix f -> F"]),
        'P' | 'Q' => (&["p", "q"], &["<N, N>", "ifz N then P else P"]),
        _ => (&["0", "1", "3", "x", "y", "x", "y", "inf"], NATURALS),
    };
    if depth == 0 || matches!(kind, 'K' | 'L') || random.usize(..3) == 0 {
        return leaves[random.usize(..leaves.len())].to_owned();
    }
    let form = forms[random.usize(..forms.len())];
    let part = |sign: char| {
        if sign.is_uppercase() { random_term(random, sign, depth - 1) } else { sign.to_string() }
    };
    format!("({})", form.chars().map(part).collect::<String>())
}

const NATURALS: &[&str] = &[
    "N + N",
    "N * N",
    "N - N",
    "N / N",
    "N mod N",
    "N - #1",
    "N / #2",
    "F N",
    "P.1",
    "P.2",
    "ifz N then N else N",
    "let x = N in N",
    "fix y -> N",
];

fn instance(random: &mut Rng, scheme: &str) -> String {
    "CDEFKLMNPQ"
        .chars()
        .fold(scheme.to_owned(), |text, capital| text.replace(capital, &random_term(random, capital, 2)))
}

/// Whether the checker accepts a derivation. If it does, the model must agree with its conclusion.
fn is_accepted(claimed: &Derivation) -> bool {
    let step = &claimed.steps[claimed.conclusions[0]];
    let accepted = claimed.check().is_ok();
    let directions = [(step.left, step.right), (step.right, step.left)];
    for (left, right) in directions.into_iter().take(1 + usize::from(step.relation == Relation::Equal)) {
        assert_eq!(accepted.then(|| refute(&claimed.terms, left, right)).flatten(), None, "{claimed}");
    }
    accepted
}

/// Each instance is also tried reversed and as an equality, which the checker must refuse where that is false.
#[test]
fn each_rule_is_sound() {
    let (mut random, mut accepted) = (Rng::with_seed(3), BTreeMap::<String, usize>::new());
    for scheme in INSTANCES.iter().flat_map(|scheme| [scheme; 24]) {
        let mut claimed = derivation(&instance(&mut random, scheme));
        let last = claimed.conclusions[0];
        *accepted.entry(claimed.steps[last].rule.to_string()).or_default() +=
            usize::from(is_accepted(&claimed));
        let step = &mut claimed.steps[last];
        match (step.relation, random.bool()) {
            (Relation::Below, true) => step.relation = Relation::Equal,
            _ => (step.left, step.right) = (step.right, step.left),
        }
        is_accepted(&claimed);
    }
    // That is every rule but `ctx`, which comes next, and `hypothesis`, which concludes nothing.
    assert_eq!(accepted.len(), 25);
    assert!(accepted.values().all(|count| *count > 0), "{accepted:?}");
}

/// The hole is put at each `x` of a random term, and every short path is offered as the way there.
#[test]
fn ctx_is_sound_wherever_it_is_accepted() {
    let (mut random, mut accepted, mut refuted) = (Rng::with_seed(4), 0, 0);
    for _ in 0..150 {
        let kind = ['N', 'N', 'C', 'F', 'P'][random.usize(..5)];
        let context = random_term(&mut random, kind, 2) + " ";
        for (at, _) in context.match_indices('x').filter(|(at, _)| !context[..*at].ends_with("fi")) {
            let (before, after) = (&context[..at], &context[at + 1..]);
            if after.starts_with(" ->") || after.starts_with(" =") {
                continue;
            }
            let text = format!("0 <= x by least; {before}0{after} <= {context} by ctx from 0");
            let mut claimed = derivation(&text);
            let step = claimed.steps[1].clone();
            refuted += usize::from(refute(&claimed.terms, step.left, step.right).is_some());
            for path in (0..3).flat_map(|first| [vec![first], vec![first, 0], vec![first, 1], vec![first, 2]])
            {
                claimed.steps[1].rule = Rule::Ctx { path };
                accepted += usize::from(is_accepted(&claimed));
            }
        }
    }
    assert!(
        accepted > 15 && refuted > 0,
        "{accepted} contexts were accepted, and {refuted} are not monotone"
    );
}

#[test]
fn what_the_search_derives_is_true() {
    let (mut random, mut derived) = (Rng::with_seed(5), 0);
    for scheme in
        ["M <= N", "M <= N + M", "C <= D", "F <= fun x -> N", "P <= Q"].iter().flat_map(|it| [it; 40])
    {
        let (program, left, right) = judgement(&instance(&mut random, scheme));
        derived += usize::from(derive(&program, left, right).is_some_and(|found| is_accepted(&found)));
    }
    assert!(derived > 50, "only {derived} were derived");
}
