//! Programs compute what they compute in OCaml, and are reported as OCaml names them.

use rstest::rstest;

use crate::{compile, fixtures, interface, value};

#[test]
fn the_fixtures_give_ocamls_values() {
    let (mut count, mut wrong) = (0, Vec::new());
    for text in fixtures() {
        let checks = text
            .lines()
            .filter_map(|line| line.strip_prefix("(* ")?.strip_suffix(" *)")?.split_once(" ==> "));
        for (call, expected) in checks {
            count += 1;
            let found = value(&text, call);
            if found != expected {
                wrong.push(format!("{call}\n  gives {found}\n  not   {expected}"));
            }
        }
    }
    assert!(wrong.is_empty(), "{}", wrong.join("\n"));
    assert!(count > 150, "only {count} calls were found");
}

#[rstest]
#[case("let f xs = List.map succ xs", "f", "int list -> int list")]
#[case("module M = struct type t = A let f (x : t) = Some x end", "M.f", "M.t -> M.t option")]
#[case("module List = struct let rev x = x let rev x = rev x + 1 end", "List.rev", "int -> int")]
#[case("let ( +! ) a b = a ^ b", "+!", "string -> string -> string")]
#[case("let f ?(by = 1) ~from () = from + by", "f", "?by:int -> from:int -> unit -> int")]
#[case("external f : int -> int -> int = \"%compare\"", "f", "int -> int -> int")]
#[case("let f (n : Rnat.t) = Rnat.to_int n", "f", "nat -> int")]
fn names_and_types(#[case] text: &str, #[case] name: &str, #[case] signature: &str) {
    assert_eq!(interface(text, name).signature, signature);
}

#[test]
fn only_the_prelude_that_is_used_is_compiled() {
    let names: Vec<_> =
        compile("let f xs = List.rev xs").definitions.into_iter().map(|it| it.interface.name).collect();
    assert_eq!(names, ["List.rev_append", "List.rev", "f"]);
}

#[test]
fn a_budget_belongs_to_its_own_binding() {
    let text =
        "let rec f n = g n [@@inline] [@@cost \"n*log(n)\"] and g n = f n\nlet h = ref 0 [@@cost {|1|}]";
    let budget = interface(text, "f").budget.unwrap();
    assert_eq!((&*budget.text, &text[budget.span.within(text)]), ("n*log(n)", "[@@cost \"n*log(n)\"]"));
    assert_eq!(interface(text, "g").budget, None);
    assert_eq!(interface(text, "h").budget.unwrap().text, "1");
    assert!(recurra_ocaml::compile(text).unwrap().warnings.is_empty());
}

#[rstest]
#[case("let f x = x [@cost \"1\"]", "budget ignored")]
#[case("let f x = let g y = y [@@cost \"1\"] in g x", "budget ignored")]
#[case("let f x = x\n[@@@cost \"1\"]", "budget ignored")]
#[case("open Helpers\nlet f x = x", "unknown module")]
fn what_is_passed_over_is_warned_of(#[case] text: &str, #[case] title: &str) {
    let warnings = recurra_ocaml::compile(text).unwrap().warnings;
    assert_eq!(warnings.iter().map(|warning| &warning.title).collect::<Vec<_>>(), [title]);
}

/// These came after the OCaml that checks the fixtures.
#[rstest]
#[case("List.(take 2 [1; 2; 3], take 5 [1], drop 2 [1; 2; 3], drop 5 [1])", "([1; 2], [1], [3], [])")]
#[case("List.(take_while (( > ) 2) [1; 2; 1], drop_while (( > ) 2) [1; 2; 1])", "([1], [2; 1])")]
#[case("List.(find_index (( = ) 7) [5; 7; 7], is_empty (singleton 1))", "(Some 1, false)")]
#[case("List.find_mapi (fun i x -> if x > 5 then Some (i, x) else None) [5; 7]", "Some (1, 7)")]
#[case("List.of_seq Seq.(take 3 (drop 1 (zip (ints 0) (iterate (( * ) 2) 1))))", "[(1, 2); (2, 4); (3, 8)]")]
#[case("Seq.(length (take_while (( > ) 4) (init 9 succ)), find (( < ) 4) (ints 0))", "(3, Some 5)")]
#[case("Result.Syntax.(let+ a = Ok 1 and+ b = Error 2 and+ c = Error 3 in a + b + c)", "Error 2")]
#[case("Option.Syntax.(let* a = Some 1 and* b = Some 2 in Some (a + b))", "Some 3")]
#[case(
    "(Result.retract (Error 1), Either.get_right (Right 2), Pair.(swap (map_fst succ (1, 5))))",
    "(1, 2, (5, 2))"
)]
fn ocaml_5s_library(#[case] call: &str, #[case] expected: &str) {
    assert_eq!(value("", call), expected);
}

#[rstest]
#[case("Rnat.(to_int (mult (succ (of_int 2)) (add zero (of_int 5))))", "15")]
#[case("Rnat.(div_mod (of_int 7) (of_int 2))", "(3, 1, 2)")]
#[case("Rnat.(minus (of_int 7) (of_int 2))", "(5, 2)")]
#[case("Rnat.(minus zero (of_int 2))", "Exception: Invalid_argument \"Rnat.minus\"")]
#[case("List.map (fun n -> Rnat.(ifz (of_int n) (Fun.const 9) to_int)) [0; 3]", "[9; 2]")]
fn ramls_naturals(#[case] call: &str, #[case] expected: &str) {
    assert_eq!(value("", call), expected);
}
