//! The simplifier on extracted programs.

use std::path::{Path, PathBuf};

use recurra_cost::CostModel;
use recurra_ir::{Nat, Prim, from_json, to_json};
use recurra_pcfc_sizeorder::order::{Relation, Rule, Step};
use recurra_pcfc_sizeorder::simplify::{Simplified, simplify};
use recurra_pcfc_sizeorder::{Builder, NodeId, Sizes, Term};
use rstest::rstest;

use crate::{compile, extract, read, term};

const HALVE: &str = "let rec halve n = ifz n then 0 else let z = halve (n / 2) in z + z";

fn files(path: &Path) -> Vec<PathBuf> {
    match path.read_dir() {
        Ok(entries) => entries.flat_map(|entry| files(&entry.unwrap().path())).collect(),
        Err(_) => vec![path.to_owned()],
    }
}

#[rstest]
fn the_derivation_checks_for_every_fixture(#[values(Sizes::Paper, Sizes::Relational)] sizes: Sizes) {
    let mut checked = 0;
    for file in files(&Path::new(env!("CARGO_MANIFEST_DIR")).join("../../fixtures")) {
        let source = match file.extension().and_then(|it| it.to_str()) {
            Some("pcf") => compile(&read(&file)),
            Some("ml") => recurra_ocaml::compile(&read(&file)).unwrap().program,
            _ => continue,
        };
        let simplified = simplify(extract(&source, CostModel::STEPS, sizes));
        assert_eq!(simplified.check().err(), None, "{}", file.display());
        assert!(simplified.tidy.nodes.len() < simplified.raw.nodes.len(), "{}", file.display());
        checked += 1;
    }
    assert!(checked > 50, "only {checked} fixtures were found");
}

#[test]
fn the_tidy_term_keeps_the_users_names() {
    let simplified = simplify(term(HALVE));
    let text = "let halve : nat -> cost * nat =\n  fun n ->\n    ifz n then <$0, 0>\n    else\n      \
                let z = halve (n / #2) in\n      <$2 + z.c, z.p + z.p>\n";
    assert_eq!(simplified.tidy.to_string(), text);
    assert_eq!(from_json(&to_json(&simplified)), Ok(simplified));
}

fn cheapen(program: &mut recurra_pcfc_sizeorder::Program) {
    let costs = program.nodes.iter_mut().filter(|node| node.term == Term::Cost(Nat::from(2)));
    costs.for_each(|node| node.term = Term::Cost(Nat::from(1)));
}

#[rstest]
#[case::a_cheaper_tidy_term(|it: &mut Simplified| cheapen(&mut it.tidy), "its conclusion is not about its tidy term")]
#[case::a_derivation_to_match(
    |it: &mut Simplified| [&mut it.tidy, &mut it.derivation.terms].into_iter().for_each(cheapen),
    "the constants of the two sums differ"
)]
#[case::another_raw_term(
    |it: &mut Simplified| it.raw = term(&HALVE.replace("/ 2", "/ 3")),
    "its conclusion is not about its raw term"
)]
#[case::no_conclusion(|it: &mut Simplified| it.derivation.conclusions.clear(), "the derivation concludes no equality for it")]
#[case::one_direction(
    |it: &mut Simplified| it.derivation.steps.last_mut().unwrap().relation = Relation::Below,
    "the derivation concludes no equality for it"
)]
#[case::a_lost_definition(|it: &mut Simplified| it.tidy.definitions.clear(), "it differs from the raw program in more than its terms")]
fn a_changed_result_is_refused(#[case] change: fn(&mut Simplified), #[case] reason: &str) {
    let mut simplified = simplify(term(HALVE));
    change(&mut simplified);
    assert_eq!(simplified.check().unwrap_err().reason, reason);
}

fn plus_zero(terms: &mut Builder, potential: NodeId) -> NodeId {
    let zero = terms.nat(0);
    terms.add(Term::Prim(Prim::NatAdd, vec![zero, potential]))
}

fn components(terms: &mut Builder, potential: NodeId) -> NodeId {
    let parts = [0, 1].map(|index| terms.add(Term::Project(index, potential)));
    terms.add(Term::Tuple(parts.into()))
}

/// A potential `p` may stand for an exception, which a handler finds there and not in `0 + p` or `<p.c, p.p>`.
#[rstest]
#[case::a_natural(Rule::Sum, 0, plus_zero)]
#[case::a_thunk(Rule::EtaProduct, 1, components)]
fn a_potential_that_may_be_raised_is_not_rebuilt(
    #[case] rule: Rule,
    #[case] thunks: usize,
    #[case] rebuild: fn(&mut Builder, NodeId) -> NodeId,
    #[values(Sizes::Paper, Sizes::Relational)] sizes: Sizes,
) {
    let mut raw = Builder::new(sizes);
    let nat = raw.nat_type();
    let ty = (0..thunks).fold(nat, |ty, _| raw.complexity_type(ty));
    raw.complexity_type(ty);
    let mut simplified = simplify(raw.finish());

    let mut terms = Builder::extend(simplified.derivation.terms.clone());
    let binder = terms.binder("p", ty);
    let left = terms.var(binder);
    let right = rebuild(&mut terms, left);
    simplified.derivation.terms = terms.finish();
    simplified.derivation.steps.push(Step {
        rule,
        left,
        relation: Relation::Equal,
        right,
        premises: Vec::new(),
    });
    let expected = (sizes == Sizes::Relational).then_some("it does not hold when a term is read exactly");
    assert_eq!(simplified.check().err().map(|refusal| refusal.reason).as_deref(), expected);
}

/// One number of the JSON is changed at a time. Whatever still loads gives the cost that the raw term gives.
#[test]
fn malformed_json_is_refused_and_never_panics() {
    let json = to_json(&simplify(term(HALVE)));
    let digits: Vec<usize> = json.match_indices(|sign: char| sign.is_ascii_digit()).map(|it| it.0).collect();
    let (mut random, mut refused) = (fastrand::Rng::with_seed(1), 0);
    for _ in 0..300 {
        let (at, mut changed) = (digits[random.usize(..digits.len())], json.clone());
        changed.replace_range(at..=at, ["0", "1", "2", "7", "99999"][random.usize(..5)]);
        match from_json::<Simplified>(&changed) {
            Ok(loaded) => {
                let [raw, tidy] =
                    [&loaded.raw, &loaded.tidy].map(|it| crate::model(it, "halve").system.to_string());
                assert_eq!(raw, tidy);
            }
            Err(_) => refused += 1,
        }
    }
    assert!(refused > 150, "only {refused} were refused");
}
