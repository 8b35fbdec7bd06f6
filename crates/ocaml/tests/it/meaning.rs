//! Where OCaml's meaning is easy to guess wrong, a run ticks as often as it does under `ocamlc` 4.13.

use recurra_cost::CostModel;
use rstest::rstest;

use crate::{compile, interface, run, value};

const FILE: &str = "
    let t () = Raml.tick 1.0; 1
    let stop () : int = raise Exit
    let ticks f = try ignore (f ()) with Exit | Match_failure _ -> ()
    type r = { a : int; b : int }
    let three ~x ~y ~z = x + y + z
    let staged ~x = ignore (t ()); fun ~y ~z -> x + y + z
    let rec headed (a :: rest) b = if b then List.length (List.map headed [rest]) else t ()";

#[rstest]
#[case::tuples_from_the_right("(stop (), t ())", 1)]
#[case::but_not_in_a_match("match (stop (), t ()) with (a, _) -> a", 0)]
#[case::nor_in_a_let_with_a_constructor("let (Some a, _) = (Some (t ()), stop ()) in a", 1)]
#[case::inner_tuples_do("match ((stop (), t ()), 0) with ((a, _), _) -> a", 1)]
#[case::as_does_one_under_an_open("match List.(stop (), t ()) with (a, _) -> a", 1)]
#[case::or_that_is_ignored("ignore (stop (), t ())", 1)]
#[case::fields_as_declared("{ b = t (); a = stop () }", 1)]
#[case::labels_as_in_the_type("three ~z:(t ()) ~y:0 ~x:(stop ())", 1)]
#[case::one_application_however_bracketed("((fun _ -> ignore (stop ()); succ) 0) (t ())", 1)]
#[case::arguments_before_a_gap_are_given_at_once("staged ~x:0 ~z:0", 1)]
#[case::a_binding_is_matched_before_the_next("let 0 = 1 and a = t () in a", 0)]
#[case::a_parameter_is_matched_as_it_comes("let f (a :: _) b = a + b in let _ = f [] in t ()", 0)]
#[case::at_the_top_level_too("let _ = headed [] in t ()", 0)]
#[case::and_in_its_own_body("ignore (headed [0] true); t ()", 0)]
#[case::defaults_at_each_call("let f ?(o = t ()) () = function 0 -> o | a -> a in List.map (f ()) [1; 2]", 2)]
#[case::lost_options_likewise("let f ?(o = t ()) = ignore o; succ in List.map f [1; 2]", 2)]
#[case::a_piped_operand_is_not_skipped("(t () > 0) |> ( && ) false", 1)]
#[case::nor_one_behind_a_signature(
    "let module B : sig val ( && ) : bool -> bool -> bool end = Bool in B.(false && t () > 0)",
    1
)]
#[case::nor_one_that_a_pipe_is_given_besides("( |> ) false ( && ) (t () > 0)", 1)]
#[case::an_annotated_one_is("(( && ) : bool -> bool -> bool) false (t () > 0)", 0)]
#[case::defaults_before_an_open("let f ?(o = t ()) () = List.(function 0 -> o | a -> a) in f ()", 1)]
#[case::constant_defaults_at_any_time("let f ?(o = [1 lsl 3]) (Some a) = fun b -> o in f None", 0)]
#[case::a_pipe_omits_a_label("let f ~a b = if a > b then t () else 0 in 1 |> f 0", 1)]
#[case::as_does_a_call_that_may_go_on("let f ~g x = g x in ignore (f (fun _ -> stop ()) 1); t ()", 1)]
#[case::a_sign_of_the_file("let ( ~-. ) _ = t () and ( ~- ) _ = t () in -. 1 + - (- 1)", 1)]
#[case::a_comment_that_quotes_nothing("(* {%|*) t (); (*|} *) 0", 1)]
#[case::a_written_one_is("( && ) false (t () > 0)", 0)]
fn order(#[case] body: &str, #[case] ticks: u64) {
    assert_eq!(run(FILE, &format!("ticks (fun () -> {body})"), CostModel::TICKS), ("()".into(), ticks));
}

#[rstest]
#[case(
    "let f n = [n] in let a = f 1 in (a == a, a == f 1, a != f 1, [] == List.tl a)",
    "(true, false, true, true)"
)]
#[case("let f n = Some n in let a = f 1 in List.(memq a [f 1], mem_assq a [(a, 0)])", "(false, true)")]
#[case("List.(memq max_int [max_int], memq abs [abs])", "(true, true)")]
#[case(
    "let make () = let exception E in ((fun () -> raise E), fun f -> try f () with E -> 1 | _ -> 2) in
     let (raises, own) = make () in (own raises, snd (make ()) raises)",
    "(1, 2)"
)]
#[case("let exception E of int * int in try raise (E (1, 2)) with E (a, 1) | E (_, a) -> a", "2")]
#[case("let exception E of int * int in raise (E (1, 2))", "Exception: E (1, 2)")]
#[case(
    "let make () = let exception E in
       ((fun () -> raise E), fun f -> match f () with () -> 0 | exception ((E | Exit) as e) when e <> Exit -> 1 | exception _ -> 2) in
     let (raises, own) = make () in (own raises, snd (make ()) raises)",
    "(1, 2)"
)]
#[case("let exception E in raise E", "Exception: E")]
fn identity(#[case] call: &str, #[case] expected: &str) {
    assert_eq!(value("", call), expected);
}

#[rstest]
#[case::a_second_value(
    "let value = 1 let value = 2 let f x = Fun.id 6 / (value + x) + (fun ?(o = value) () -> o) ()",
    "5"
)]
#[case::the_exception_in_scope(
    "exception E module M = struct exception E end type t = E let f x = try raise E with M.E -> x | _ -> 1",
    "1"
)]
#[case::an_opened_exception(
    "module M = struct exception E let g () = raise E end exception E open M type t = E let f x = try M.g () with E -> 1 | _ -> x",
    "1"
)]
#[case::an_alias(
    "module M = struct exception A end exception A = Exit type t = A let f x = try raise A with Exit -> 1 | _ -> x",
    "1"
)]
#[case::a_raw_name("let g _ = 0 let \\#g _ = 1 let f x = g x", "1")]
#[case::a_local_signature(
    "let g _ = 1 module M = struct let g _ = 2 end let f x = let module L : sig end = M in L.(g x)",
    "1"
)]
#[case::what_no_other_name_could_be("open (struct let g _ = 1 end : Elsewhere.S) let f x = g x", "1")]
fn names(#[case] text: &str, #[case] expected: &str) {
    assert_eq!(value(text, "f 0"), expected);
}

#[rstest]
#[case("module Raml = struct let tick (_ : float) = () end", 0)]
#[case("module Raml = struct let total = ref 0. let tick q = total := !total +. q end", 0)]
#[case("module Stub = struct let tick = ignore end module Raml : sig val tick : float -> unit end = Stub", 0)]
#[case::its_own_work_is_paid_too("module Raml = struct let tick q = ignore (Fun.id q) end", 2)]
fn a_stub_is_still_the_tick(#[case] stub: &str, #[case] steps: u64) {
    let text = format!("{stub} let f () = Raml.tick 3.0");
    assert_eq!(run(&text, "f ()", CostModel::TICKS).1, 3);
    assert_eq!(run(&text, "f ()", CostModel::STEPS).1, 1 + steps);
}

#[rstest]
#[case("open Helpers", "open Helpers")]
#[case("module M = struct include Helpers.Make (Int) end", "include Helpers.Make")]
#[case("#use \"helpers.ml\";;", "#use \"helpers.ml\"")]
#[case("[%%define names]", "[%%define names]")]
#[case("open Core", "open Core")]
fn what_may_redefine_names_is_an_assumption(#[case] text: &str, #[case] named: &str) {
    let text = format!("let before x = x;; {text} let after x = x");
    assert!(interface(&text, "before").assumptions.is_empty());
    let [sentence] = &interface(&text, "after").assumptions[..] else { panic!("not one") };
    assert!(sentence.starts_with(&format!("`{named}` redefines no name")), "{sentence}");
}

#[rstest]
#[case::integers("let f a b = a == b + 1", false)]
#[case::a_constant("let f xs = xs == []", false)]
#[case::an_enumeration("type t = A | B let f (a : t) b = a == b", false)]
#[case::operands_in_one_order("let f g = g 1 + g 2", false)]
#[case::a_handler_of_known_values("let f (a : int list) = try a = a with _ -> false", false)]
#[case::a_pattern_whose_function_gets_every_argument("let f (a :: _) b = a + b let g l = f l 1", false)]
#[case::or_not("let f (a :: _) b = a + b let g l = f l", true)]
#[case::lists("let f (a : int list) b = a == b", true)]
#[case::operands_in_either_order("let f g : int = compare (g 1 + 0) (g 2)", true)]
#[case::a_handler_of_any_values("let f a = try a = a with _ -> false", true)]
fn a_choice_is_made_only_where_ocaml_leaves_one(#[case] text: &str, #[case] is_open: bool) {
    assert_eq!(!compile(text).operations.is_empty(), is_open);
}
