//! Extraction, from source text by way of the embeddings.

use recurra_cost::CostModel;
use recurra_extract::{Program, Sizes, extract};
use recurra_ir::{Document, from_json, to_json};
use recurra_pcfc_sizeorder::{Term, read};
use recurra_syntax::{Strategy, compile};
use rstest::rstest;

fn embedded(text: &str, costs: CostModel) -> recurra_cbpv::Program {
    let program = compile(text).unwrap().program;
    let embed =
        if program.strategy == Strategy::Cbv { recurra_embed_cbv::embed } else { recurra_embed_cbn::embed };
    embed(&program, costs).unwrap()
}

fn extracted(text: &str, sizes: Sizes) -> Program {
    let program = extract(&embedded(text, CostModel::STEPS), sizes).unwrap();
    program.validate().unwrap();
    program
}

/// The cost and the potential of the last definition, which is a by-value call, as the evaluator reads them.
fn reading(program: &Program) -> String {
    let body = program.definitions.last().unwrap().body.node().unwrap();
    let Term::Project(1, complexity) = program[body].term else { panic!("the definition is not run") };
    let (cost, potential) = read(program, complexity, 10_000_000).unwrap();
    format!("{cost}, {}", potential.map_or_else(|stop| stop.to_string(), |value| value.to_string()))
}

#[rstest]
#[case::numeral("m - 3", "7")]
#[case::variable("m - n", "10")]
#[case::numeral_by_name_only("let k = 3 in m - k", "10")]
#[case::halved("m / 2", "5")]
#[case::divided("m / n", "10")]
#[case::remainder("m mod n", "3")]
#[case::sum_and_product("m * n + 1", "41")]
#[case::length("m :: [n; n]", "3")]
#[case::tail("match [m; n; n] with [] -> [] | _ :: rest -> rest", "2")]
#[case::head("match [m] with [] -> 0 | x :: _ -> x", "the value needs itself")]
#[case::comparison("m < n", "()")]
fn the_papers_potential_is_an_upper_bound(#[case] body: &str, #[case] potential: &str) {
    let program = extracted(&format!("let f m n = {body} let it = f 10 4"), Sizes::Paper);
    assert_eq!(reading(&program).split_once(", ").unwrap().1, potential);
}

#[rstest]
#[case("let f m n = (m - n, m mod n, m < n) let it = f 10 4", "2, (6, 2, false)")]
#[case("let rec f xs = match xs with [] -> [] | x :: r -> (x + 1) :: f r let it = f [1; 2]", "3, [2; 3]")]
#[case(
    "let f xs = match xs with x :: _ -> x let it = (fun y -> y + 1) (f [])",
    "1, a match has no case for its value"
)]
#[case("exception E let f x = if x = 0 then raise E else x let it = f (f 0)", "1, the exception E is raised")]
#[case("exception E let f x = if x = 0 then raise E else x let it = try f (f 0) with E -> f 5", "2, 5")]
fn the_relational_term_is_exact(#[case] text: &str, #[case] expected: &str) {
    assert_eq!(reading(&extracted(text, Sizes::Relational)), expected);
}

#[test]
fn an_assumed_function_costs_what_it_says() {
    let text = "assume split : nat list -> nat list * nat list = fun k -> (5 * k, ((k + 1) / 2, k / 2))
                let it = split [1; 2; 3]";
    assert_eq!(reading(&extracted(text, Sizes::Paper)), "16, (2, 1)");
    let relational = extracted(text, Sizes::Relational);
    let node = relational.definitions[0].body.node().unwrap();
    assert_eq!(relational.show_type(relational[node].ty), "nat -> cost * (nat * nat)");
}

#[rstest]
fn a_chain_of_lets_grows_linearly(
    #[values("", "strategy cbn")] strategy: &str,
    #[values(Sizes::Paper, Sizes::Relational)] sizes: Sizes,
) {
    let measure = |length: usize| {
        let lets: String = (0..length).map(|at| format!("let x{} = g x{at} + x{at} in\n", at + 1)).collect();
        let program = extracted(&format!("{strategy} let f g x0 = {lets} x{length}"), sizes);
        (program.nodes.len(), program.to_string().len())
    };
    let (short, long) = (measure(200), measure(2_000));
    assert!(long.0 <= 10 * short.0 && long.1 <= 13 * short.1, "{short:?} grew to {long:?}");
}

#[rstest]
fn a_long_list_goes_through(#[values(Sizes::Paper, Sizes::Relational)] sizes: Sizes) {
    let cbpv = embedded(&format!("let it = [{}]", ["7"; 100_000].join("; ")), CostModel::ALLOCATIONS);
    assert!(reading(&extract(&cbpv, sizes).unwrap()).starts_with("100000, "));
}

#[rstest]
fn many_definitions_grow_linearly(#[values("", "strategy cbn")] strategy: &str) {
    let nodes = |count: usize| {
        let definitions: String =
            (0..count).map(|at| format!("let f{} n = f{at} (n + 1)\n", at + 1)).collect();
        extracted(&format!("{strategy} let f0 n = n + 0 {definitions}"), Sizes::Paper).nodes.len()
    };
    assert!(nodes(10_000) <= 10 * nodes(1_000));
}

/// The JSON with each index in turn moved by one, or made 0 or huge.
fn damaged(json: &str) -> impl Iterator<Item = String> {
    let is_digit = |at: usize| json.as_bytes()[at].is_ascii_digit();
    let starts = (1..json.len()).filter(move |at| is_digit(*at) && !is_digit(at - 1));
    starts.filter(|at| !json[..*at].ends_with("start\":") && !json[..*at].ends_with("end\":")).flat_map(
        move |start| {
            let end = (start..).find(|at| !is_digit(*at)).unwrap();
            let index: u64 = json[start..end].parse().unwrap();
            [0, index + 1, u32::MAX.into()].map(|wrong| format!("{}{wrong}{}", &json[..start], &json[end..]))
        },
    )
}

const EVERY_FORM: &str = "type t = A | B of nat exception E of t
    let f (x, l) = let rec g n = g (n - 1) in
      try (match l with [] -> raise (E (B x)) | y :: _ -> if y < x then fst (g y) else 0) with E A -> 1";

#[test]
fn damaged_cbpv_is_refused_at_a_place_or_else_extracts() {
    let mut refused = 0;
    for json in damaged(&to_json(&embedded(EVERY_FORM, CostModel::STEPS))) {
        match from_json::<recurra_cbpv::Program>(&json) {
            Ok(program) => {
                assert!(program.to_string().starts_with("let "));
                extract(&program, Sizes::Paper).unwrap().validate().unwrap();
                extract(&program, Sizes::Relational).unwrap().validate().unwrap();
            }
            Err(error) => {
                assert!(error.place != "JSON", "{error}");
                refused += 1;
            }
        }
    }
    assert!(refused > 100);
}

#[test]
fn damaged_pcfc_is_refused_at_a_place_or_else_prints() {
    let text = "exception E let f l = try (match l with [] -> raise E | y :: _ -> y - 1) with E -> 1";
    for json in damaged(&to_json(&extracted(text, Sizes::Relational))) {
        match from_json::<Program>(&json) {
            Ok(program) => assert!(program.to_string().starts_with("let ")),
            Err(error) => assert!(error.place != "JSON", "{error}"),
        }
    }
}

#[test]
fn many_steps_at_a_huge_type_are_refused() {
    use recurra_cbpv::{BaseType, Body, Builder, Computation, Interface, Type, Value};
    let mut cbpv = Builder::new();
    let nat = cbpv.base(BaseType::Nat);
    let returns = cbpv.ty(Type::Returns(nat));
    let ty = (0..14).fold(returns, |ty, _| cbpv.ty(Type::With(vec![ty, ty])));
    let failed = cbpv.computation(Computation::Fail(ty));
    let charged = (0..1_000).fold(failed, |body, _| cbpv.charge(1, body));
    let (thunk, value) = (cbpv.ty(Type::Thunk(ty)), cbpv.value(Value::Thunk(charged)));
    let binder = cbpv.binder("it", thunk);
    cbpv.define(Interface::named("it"), binder, Body::Value(value));
    assert!(extract(&cbpv, Sizes::Relational).unwrap_err().message.contains("so large"));
}
