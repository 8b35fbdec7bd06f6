//! A printed program compiles back to itself, and so does its JSON.

use std::path::Path;

use recurra_ir::{from_json, to_json};
use recurra_syntax::Program;
use rstest::rstest;

use crate::program;

/// The program that `text` compiles to, once it has come back unchanged by both ways.
fn round_trip(text: &str) -> Program {
    let original = program(text);
    let printed = original.to_string();
    let again = program(&printed);
    assert_eq!(again.to_string(), printed);
    assert_eq!(again.nodes.len(), original.nodes.len(), "{printed}");
    assert_eq!(from_json::<Program>(&to_json(&original)).unwrap(), original);
    original
}

#[test]
fn every_fixture_comes_back() {
    let root = Path::new(env!("CARGO_MANIFEST_DIR")).join("../../fixtures/programs");
    let folders = root.read_dir().unwrap().map(|entry| entry.unwrap().path()).filter(|path| path.is_dir());
    let files: Vec<_> =
        folders.flat_map(|folder| folder.read_dir().unwrap()).map(|entry| entry.unwrap().path()).collect();
    assert!(files.len() >= 47);
    for file in files {
        round_trip(&std::fs::read_to_string(file).unwrap());
    }
}

#[rstest]
#[case::shadowing("let x = 1 let f x = let x = x + 1 in fun x -> x let x = f x x")]
#[case::built_in_names("let first p = fst p let fst p = first p + snd p let g raise = raise 1")]
#[case::precedence("let f a b c = (a - (b - c)) * (a / (b * c)) :: (if a < b then [] else [(tick 2; 3)])")]
#[case::shared_arm("let f p = match p with (0, x) | (x, 0) -> x + 1 | (3, _) -> 3 | (x, y) -> x * y")]
#[case::guards("let f xs = match xs with x :: _ when x > 1 -> x + 1 | [_; y] as all -> y | _ -> 2 * 2")]
#[case::inner_match("let f a b = match a with [] -> (match b with [] -> 0 | _ -> 1) | _ -> let c = 1 in c")]
#[case::missing_case("let head (x :: _) = x")]
#[case::instances("type 'a t = L | N of 'a t * 'a let a = N (L, 1) let b = N (L, N (L, true))")]
#[case::local_instances("let p = let rec id x = x and twice x = id (id x) in (twice 1, id true)")]
#[case::unused_partner("let rec f x = x and g y = f y let h = f 1")]
#[case::assumed("param c assume f : nat list -> nat -> nat = fun n k -> (c * n, k) let g xs = f xs 1")]
#[case::budget("let f n = n [@@cost \"n*log(n)\"]")]
#[case::exceptions("exception A exception B of nat * exn let f x = try raise (B (x, A)) with B (y, _) -> y")]
#[case::by_name(
    "strategy cbn let f n = tick 1; match n + 1 with 0 -> 1 | 2 -> n | k -> (match k with j -> j)"
)]
fn a_program_comes_back(#[case] text: &str) {
    round_trip(text);
}

#[test]
fn each_definition_is_shown_alone() {
    let program = program("let one = 1 [@@cost \"1\"] let rec f n = g (n + one) and g n = f n + 1");
    assert_eq!(
        program.show_definitions(),
        [
            "let one : nat = 1",
            "let rec f : nat -> nat = fun n -> g (n + one)",
            "let rec g : nat -> nat = fun n -> f n + 1"
        ]
    );
}
