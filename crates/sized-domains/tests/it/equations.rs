//! The equations of programs, held against real runs and against the denotations.

use dashu_int::IBig;
use recurra_cost::CostModel;
use recurra_ir::{Datum, Literal, Nat};
use recurra_pcf_eval::{Options, Outcome};
use recurra_pcfc_sizeorder::Sizes;
use recurra_pcfc_sizeorder::simplify::simplify;
use recurra_recurrence::{Definition, Evaluator};
use recurra_sized_domains::{Denotations, Entry, Extent, Model, Query, has_equations, paper_model};
use rstest::rstest;

use crate::{compile, extract, model, position, read, term};

/// The sizes of the first and of later arguments.
const SIZES: [[u64; 2]; 6] = [[0, 0], [0, 3], [1, 1], [2, 0], [3, 2], [5, 4]];

/// Arguments of some sizes, unless one would be a function.
fn arguments(entry: &Entry, sizes: [u64; 2]) -> Option<Vec<Datum>> {
    let number = |value: u64| Datum::Literal(Literal::Nat(value.into()));
    let types = entry.interface.signature.split(" -> ").take(entry.arguments);
    let argument = |(position, ty): (usize, &str)| match sizes[position.min(1)] {
        _ if ty.starts_with('(') => None,
        size if ty.ends_with("list") => Some(Datum::List((0..size).rev().map(number).collect())),
        size if ty.contains('*') => Some(Datum::Tuple(vec![number(size), number(sizes[1])])),
        size => Some(number(size)),
    };
    types.enumerate().map(argument).collect()
}

/// What the equations say of a whole call, if it is finite.
fn predicted(model: &Model, entry: &Entry, arguments: &[Datum]) -> Option<IBig> {
    let sizes: Vec<IBig> =
        entry.sizes.iter().map(|it| it.measure.of(&arguments[it.argument]).unwrap().0).collect();
    let body = Evaluator::new(&model.system).with_budget(3_000).call(&entry.function, &sizes).ok()?;
    Some(body + &entry.overhead.0)
}

/// No prediction is below a run, and the tidy term predicts the same. Gives the functions for which one is above.
fn inexact(file: &str, costs: CostModel, sizes: Sizes) -> Vec<String> {
    let source = compile(&read(format!("tests/programs/{file}.pcf")));
    let simplified = simplify(extract(&source, costs, sizes));
    let reported = (0..source.definitions.len()).filter(|at| !source.definitions[*at].interface.hidden);
    let queries: Vec<Query> = reported.map(Query::new).collect();
    let [raw, tidy] = [&simplified.raw, &simplified.tidy].map(|program| paper_model(program, &queries));
    let (mut machine, mut names) = (recurra_pcf_eval::Evaluator::new(&source, costs), Vec::new());
    for (entry, tidy_entry) in raw.entries.iter().zip(&tidy.entries) {
        let name = &entry.interface.name;
        for arguments in SIZES.into_iter().filter_map(|sizes| arguments(entry, sizes)) {
            let run = machine.call(source.find(name).unwrap(), &arguments, &Options::default().fuel(200_000));
            if !matches!(run.outcome, Outcome::Value(_)) {
                continue;
            }
            let (cost, bound) = (IBig::from(run.cost.0), predicted(&raw, entry, &arguments));
            assert!(
                bound.as_ref().is_none_or(|bound| *bound >= cost),
                "{name} {arguments:?}: {bound:?} < {cost}"
            );
            assert_eq!(bound, predicted(&tidy, tidy_entry, &arguments), "{name} {arguments:?}");
            names.extend((bound != Some(cost)).then(|| name.clone()));
        }
    }
    names.dedup();
    names
}

/// A prediction covers both halves of a lazy pair, which these runs leave alone. The paper's sizes know nothing of
/// a comparison, a remainder or a list's elements.
#[rstest]
#[case("by_name_numbers", Sizes::Relational, "")]
#[case("by_name_tests", Sizes::Relational, "")]
#[case("by_name_functions", Sizes::Relational, "fib_pair swap")]
#[case("by_name_numbers", Sizes::Paper, "")]
#[case(
    "by_name_tests",
    Sizes::Paper,
    "up up_to down halve quotient gcd either all_positive if_even root square_root"
)]
#[case("by_name_functions", Sizes::Paper, "ignoring fib_pair swap")]
#[case("by_value", Sizes::Paper, "member thin down halve gcd sum_counts")]
#[case("built_by_recursion", Sizes::Paper, "recounted fib")]
fn predictions_are_exact_except_for_these(#[case] file: &str, #[case] sizes: Sizes, #[case] above: &str) {
    assert_eq!(inexact(file, CostModel::STEPS, sizes).join(" "), above);
}

#[rstest]
fn by_name_predictions_are_exact_under_other_weights(
    #[values("by_name_numbers", "by_name_tests")] file: &str,
    #[values("comparisons", "apply=2,project=3,unfold=5,let=7,compare=11")] costs: &str,
) {
    assert_eq!(inexact(file, costs.parse().unwrap(), Sizes::Relational), [""; 0]);
}

#[test]
fn the_equations_are_the_denotation() {
    let program = term(&read("tests/programs/by_value.pcf"));
    let mut compared = 0;
    for name in program.definitions.iter().filter(|it| !it.interface.hidden).map(|it| &it.interface.name) {
        let (model, mut denotations) =
            (model(&program, name), Denotations::new(&program).with_budget(20_000));
        let entry = &model.entries[0];
        for (sizes, arguments) in
            SIZES.into_iter().filter_map(|sizes| Some((sizes, arguments(entry, sizes)?)))
        {
            let mut function = denotations.definition(position(&program, name));
            let mut total = Some(IBig::from(entry.overhead.0.clone()));
            for position in 0..entry.arguments {
                let size = denotations.number(sizes[position.min(1)]);
                let call = denotations.apply(function, size);
                let cost = denotations.project(call, 0);
                function = denotations.project(call, 1);
                total = match denotations.extent(cost) {
                    Extent::Finite(Nat(cost)) => total.map(|total| total + cost),
                    _ => None,
                };
            }
            assert_eq!(predicted(&model, entry, &arguments), total, "{name} at {sizes:?}");
            compared += usize::from(total.is_some());
        }
    }
    assert!(compared > 180, "only {compared} calls were finite");
}

#[rstest]
#[case::an_unknown_function_is_named(
    "let rec f g xs = match xs with [] -> [] | x :: rest -> g x :: f g rest",
    "T_f(0) = 0\nT_f(n) = 3 + cost(g) + T_f(n - 1)\n"
)]
#[case::so_is_what_it_returns(
    "let rec count n = ifz n then 0 else count (n - 1) let f g = count (g 0)",
    "T_f = 2 + cost(g) + T_count(size(g))\nT_count(0) = 0\nT_count(n) = 1 + T_count(n - 1)\n"
)]
#[case::by_name_it_may_use_its_argument_often(
    "strategy cbn let f g x = g (x + 1) + 0",
    "T_f(c) = cost(g) + uses(g)*c + 2\n"
)]
#[case::by_name_a_number_is_a_cost_and_a_size(
    "strategy cbn let rec f n = ifz n then 0 else 1 + f (n - 1)",
    "T_f(c, 0) = c + 2\nT_f(c, n) = 2 + c + T_f(c, n - 1)\n"
)]
#[case::a_variable_is_not_subtracted(
    "let rec f n = let one = 1 in ifz n then 0 else f (n - one)",
    "T_f(0) = 1\nT_f(n) = 2 + T_f(n)\n"
)]
#[case::a_continuation_is_its_cost(
    "let rec go n k = ifz n then k 0 else go (n - 1) (fun r -> k (r + 1)) let f n = go n (fun r -> r)",
    "T_f(n) = 2 + T_go_in_f(n, 0)\nT_go_in_f(0, c) = c + 1\nT_go_in_f(n, c) = 2 + T_go_in_f(n - 1, c + 1)\n"
)]
fn a_recurrence_is_written(#[case] text: &str, #[case] system: &str) {
    assert_eq!(model(&term(text), "f").system.to_string(), system);
}

#[rstest]
#[case::a_datatype(
    "type t = Leaf | Node of t * t let rec f t = match t with Leaf -> 0 | Node (a, b) -> f a + f b",
    "the paper's model gives no size to the type `t` of `t`; use `--sizes relational`"
)]
#[case::a_function_handed_to_an_unknown_one(
    "let f g = g (fun x -> x + 1) + 0",
    "the unknown function `g` is given a function, which it may call at will"
)]
#[case::a_continuation_that_is_not_linear(
    "let rec count n = ifz n then 0 else count (n - 1)
     let rec go n k = ifz n then k 2 else go (n - 1) (fun r -> k (r * r))
     let f n = count (go n (fun r -> r))",
    "`go` passes itself a larger function at each call, whose cost or result is not linear in its argument"
)]
fn what_has_no_equations_has_a_reason(#[case] text: &str, #[case] reason: &str) {
    assert_eq!(
        model(&term(text), "f").system.functions[0].definition,
        Definition::Unknown(reason.to_owned())
    );
}

#[rstest]
#[case("strategy cbn let f p = fst p + snd p", true)]
#[case("strategy cbn let p = (1, 2)", true)]
#[case("let f p = fst p + snd p let g h = h (1, 2) + 1", false)]
fn a_by_name_program_has_equations_under_relational_sizes(#[case] text: &str, #[case] expected: bool) {
    assert_eq!(has_equations(&extract(&compile(text), CostModel::COMPARISONS, Sizes::Relational)), expected);
}

#[test]
fn an_accumulator_that_doubles_is_taken_out() {
    let text = "strategy cbn let rec go acc n = ifz n then acc else go (acc + acc) (n - 1) let f n = go 1 n";
    let system = model(&extract(&compile(text), CostModel::STEPS, Sizes::Relational), "f").system;
    let expected = "T_f(c, n) = 1 + c*T_go_per_n(n) + T_go_base(n)\nT_go_base(0) = 3\nT_go_base(n) = 3 + T_go_base(n - 1)\n\
                    T_go_per_n(0) = 1\nT_go_per_n(n) = 1 + T_go_per_n(n - 1)\n";
    assert_eq!(system.to_string(), expected);
}
