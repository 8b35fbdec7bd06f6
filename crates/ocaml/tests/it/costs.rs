//! What the lowering adds costs nothing, and the prelude costs what `docs/ocaml.md` says.

use recurra_cost::CostModel;
use rstest::rstest;

use crate::run;

#[rstest]
#[case::operators_are_free("1 + 2 * succ 3 / (1 + 1)", 0)]
#[case::pipes_are_applications("1 |> Fun.id |> Fun.const 2", 3)]
#[case::an_operator_as_a_value_is_a_function("let add = ( + ) in add 1 2", 3)]
#[case::reordering_is_free("(Fun.id 1, Fun.id 2, Fun.id 3)", 3)]
#[case::defaults_are_free("(fun ?(n = 1) () -> n) ()", 2)]
#[case::projections("fst (1, 2) + snd (1, 2)", 2)]
#[case::nothing_is_paid_after_a_raise("(Fun.id 1, failwith \"first\")", 0)]
#[case::strings_are_values("String.length (\"a\" ^ string_of_int 1)", 0)]
fn steps(#[case] call: &str, #[case] cost: u64) {
    assert_eq!(run("", call, CostModel::STEPS).1, cost);
}

#[rstest]
#[case("Raml.tick 2.0; Raml.tick (1.)", 3)]
#[case::fractions_round_up("Raml.tick 0.1; Raml.tick 2.5", 4)]
#[case::nothing_is_given_back("Raml.tick 2.; Raml.tick (-2.)", 2)]
#[case("let rec f n = Rnat.ifz n (fun () -> ()) (fun m -> Raml.(tick 1.); f m) in f (Rnat.of_int 5)", 5)]
fn ticks(#[case] call: &str, #[case] cost: u64) {
    assert_eq!(run("", call, CostModel::TICKS).1, cost);
}

#[rstest]
#[case::a_constant_is_not_built_first("(raise Exit, [Some 1])", 0)]
#[case::another_value_is("let x = 1 in (raise Exit, [Some x])", 2)]
fn allocations(#[case] call: &str, #[case] cost: u64) {
    assert_eq!(run("", call, CostModel::ALLOCATIONS).1, cost);
}

#[rstest]
#[case("7 / (1 + 1) + Char.code \"ab\".[1]", 0)]
#[case("List.mem 9 [1; 2; 3]", 3)]
#[case::the_order_and_the_test_of_its_result("List.sort compare [4; 2; 3; 1]", 10)]
fn comparisons(#[case] call: &str, #[case] cost: u64) {
    assert_eq!(run("", call, CostModel::COMPARISONS).1, cost);
}
