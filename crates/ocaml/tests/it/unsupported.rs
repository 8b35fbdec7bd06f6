//! What cannot be analysed spoils only its own definition and those that use it.

use rstest::rstest;

use crate::{compile, refusals, value};

#[rstest]
#[case("let f n = ref n", "ref", "references")]
#[case("let f r = !r + 1", "!", "references")]
#[case("let f a = a.(0)", "a.(0)", "arrays")]
#[case("let f = function [| x |] -> x | _ -> 0", "[| x |]", "arrays")]
#[case("let f n = Array.make n 0", "Array.make", "arrays")]
#[case("let f n = for _ = 1 to n do () done", "for _ = 1 to n do () done", "loops")]
#[case("let f () = while true do () done", "while true do () done", "loops")]
#[case("let f x = lazy x", "lazy x", "lazy")]
#[case("let f o = o#size", "o#size", "objects")]
#[case("class f = object end", "f", "objects")]
#[case("let f () = `Tag", "`Tag", "polymorphic variants")]
#[case("let f () = 1L", "1L", "fixed-width")]
#[case("let f () = 4611686018427387905", "4611686018427387905", "63 bits")]
#[case("let f x = print_int x", "print_int", "input and output")]
#[case("let f x = Printf.printf \"%d\" x", "Printf.printf", "input and output")]
#[case("let f x = Printf.sprintf \"%a\" x", "\"%a\"", "conversions")]
#[case("let f x = Elsewhere.g x", "Elsewhere", "not in this file")]
#[case("let f x = List.shuffle x", "List.shuffle", "not defined")]
#[case("let f x = Raml.tick x", "Raml.tick x", "written in place")]
#[case("external f : int -> int = \"in_c\"", "external f : int -> int = \"in_c\"", "external code")]
#[case("external f : 'a -> 'b = \"%identity\"", "external f : 'a -> 'b = \"%identity\"", "external code")]
#[case("module S = Set.Make (Int) let f = S.empty", "S.empty", "functors")]
#[case("open List open Array let f a = length a", "length", "arrays")]
#[case("module A = Array let f a = A.to_seqi a", "A.to_seqi", "arrays")]
#[case("let f t = Hashtbl.stats t", "Hashtbl.stats", "mutable structures")]
#[case("include Map.Make (Int) let f a = compare a a", "compare", "functors")]
#[case("module F () = struct let max a _ = a end open F () let f a = max a a", "max", "functors")]
#[case("open Base let f xs = List.hd xs", "List", "`Base` replaces")]
#[case("type p = { id : 'a. 'a -> 'a } let f p = p.id 1", "id", "polymorphic fields")]
#[case("type c = { mutable n : int } let f c = c.n", "n", "mutable fields")]
#[case("type c = { mutable n : int } let f { n } = n", "n", "mutable fields")]
#[case("type _ t = I : int t let f () = I", "I", "generalised")]
#[case("let f e = let exception E in match e with (Some E | None) -> 0 | _ -> 1", "E", "local exception")]
#[case("let f xs = let%bind x = xs in [x]", "let%bind x = xs", "extension")]
#[case("let f x = match%lwt x with y -> y", "match%lwt x with y -> y", "extension")]
#[case("let f x = begin%lwt x end", "begin%lwt x end", "extension")]
#[case("let f x = x ;%lwt x", "x ;%lwt x", "extension")]
#[case("let%memo f x = x", "let%memo f x = x", "extension")]
#[case("include%test struct let f x = x end", "include%test struct let f x = x end", "extension")]
#[case("let f g ?(o = g ()) () = fun x -> x + o", "g ()", "versions of OCaml")]
#[case("let f g ?(o = g ()) (Some x) = x + o", "g ()", "versions of OCaml")]
#[case("let f g ?(o = g ()) (x : int) y = o", "g ()", "versions of OCaml")]
#[case("let f g ?(o = g ()) ~(x : int) = function _ -> o", "g ()", "versions of OCaml")]
#[case("module M : sig end = struct end let g ~a b = a + b let f n = g n", "g n", "omits a label")]
#[case(
    "type s = { a : int; b : int } and r = { b : int; a : int } let f g = { a = g 1; b = g 2 }",
    "{ a = g 1; b = g 2 }",
    "orders"
)]
#[case("type t = true | false let f () = true < false", "true", "anew")]
#[case("let f g = let (a, 1) = (g 1, g 2) in a", "(a, 1)", "may fail")]
#[case("let f g = try g () with Assert_failure (file, _, _) -> file", "(file, _, _)", "not known")]
#[case::by_version("let take _ l = l open List let f l = take 1 l", "take", "may redefine")]
#[case::not_in_the_prelude("let reset _ = 0 open Buffer let f b = reset b", "reset", "mutable")]
#[case::likewise("let to_bytes s = s open String let f s = to_bytes s", "to_bytes", "not defined")]
#[case("let g x = x open (struct let g _ = 0 end : Elsewhere.S) let f x = g x", "g", "may redefine")]
fn names_the_place_and_the_reason(#[case] definition: &str, #[case] place: &str, #[case] reason: &str) {
    let text = format!("let before = 1\n{definition}\nlet after n = before + n");
    let [(name, at, found)] = &refusals(&text)[..] else { panic!("{:?}", refusals(&text)) };
    assert_eq!((name.as_str(), *at), ("f", place));
    assert!(found.contains(reason), "{found}");
    assert_eq!(value(&text, "after 2"), "3");
}

#[rstest]
#[case::a_type_error("let f = 1 + true")]
#[case::a_cyclic_value("let rec f = 1 :: f")]
#[case::polymorphic_recursion("let rec f : 'a. 'a -> int = fun x -> f (x, x)")]
fn so_does_what_inference_refuses(#[case] definition: &str) {
    let text = format!("{definition}\nlet after n = n + 1");
    assert_eq!(refusals(&text).iter().map(|refusal| &refusal.0).collect::<Vec<_>>(), ["f"]);
}

#[test]
fn a_user_of_unsupported_code_names_it_and_the_first_cause() {
    let found = refusals("let a () = ref 0\nlet b () = a ()\nlet c () = b ()\nlet d a = a ()");
    assert_eq!(found.len(), 3);
    assert_eq!(found[2].2, "it uses `b`, which is unsupported: references are not supported (`ref`)");
}

#[test]
fn a_functor_is_read_as_far_as_it_does_without_its_parameter() {
    let text =
        "module Make (Order : S) = struct let same a b = Order.compare a b = 0 let size = List.length end";
    assert_eq!(refusals(text).iter().map(|refusal| &refusal.0).collect::<Vec<_>>(), ["Make.same"]);
    assert!(compile(text).find("Make.size").is_some());
}

#[rstest]
#[case("sig val compare : int -> int -> int end")]
#[case("Set.OrderedType")]
fn an_open_parameter_hides_the_prelude(#[case] signature: &str) {
    let text = format!("module Make (Order : {signature}) = struct open Order let f a = compare a a end");
    assert_eq!(refusals(&text)[0].2, "functors are not supported (`compare`)");
}

#[test]
fn a_recursive_group_keeps_the_members_that_reach_nothing_unsupported() {
    let text =
        "let rec a n = b n and b n = print_int (c n) and c n = if n > 0 then c (n - 1) else 7 and d n = a n";
    assert_eq!(refusals(text).iter().map(|refusal| &refusal.0).collect::<Vec<_>>(), ["a", "b", "d"]);
    assert_eq!(value(text, "c 2"), "7");
}
