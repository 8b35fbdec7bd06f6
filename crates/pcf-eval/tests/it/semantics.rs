//! The value and the cost of each form.

use recurra_pcf_eval::Options;
use rstest::rstest;

use crate::{ending, run};

/// Each kind of event has a decimal place of its own, in this order from the units up.
const PLACES: &str = "apply=1,project=10,unfold=100,let=1000,compare=10000,construct=100000,tick=1000000";

fn check(file: &str, call: &str, value: &str, cost: u128) {
    let run = run(file, call, PLACES.parse().unwrap(), &Options::default().fuel(100_000));
    assert_eq!((ending(&run).as_str(), run.cost.to_string()), (value, cost.to_string()));
}

const BY_VALUE: &str = "type t = B of nat | A | C of nat * t
exception E of nat
exception F
let add a b = a + b
let costly = tick 5; add 1
let endless = (rec f x -> f x) 0 + 1
let boom = tick 3; raise F
assume magic : nat -> nat = fun n -> (1, n)";

#[rstest]
#[case("(3 - 5, 7 / 0, 7 mod 0, 7 / 2)", "(0, 0, 0, 3)", 0)]
#[case("1152921504606846975 + 1 - 1 = 1152921504606846975", "true", 10_000)]
#[case("4294967296 * 4294967296", "18446744073709551616", 0)]
#[case("let a = 1 and b = fst (2, 3) in a + b", "3", 1_010)]
#[case("let (a, _) = (1, 2) in a", "1", 1_000)]
#[case("let id x = x in (id 1, id true)", "(1, true)", 1_002)]
#[case(
    "let rec e n = ifz n then true else o (n - 1) and o n = ifz n then false else e (n - 1) in e 3",
    "false",
    1_004
)]
#[case("(fun f -> f (1, 2)) snd", "2", 12)]
#[case("(fun a b c -> fun d -> a + b + c + d) 1 2 3 4", "10", 4)]
#[case("(false && 1 < 2, true || 1 < 2, not true)", "(false, true, false)", 0)]
#[case("[B 1; A; C (2, A)]", "[B 1; A; C (2, A)]", 500_000)]
#[case("match (1, A) with p -> (match C p with C q -> q | _ -> p)", "(1, A)", 100_000)]
#[case("(A < B 0, B 9 < C (0, A), [1] < [1; 0], (2, 1) > (1, 2))", "(true, true, true, true)", 640_000)]
#[case("match 3 with n when n < 2 -> 0 | 3 -> 1 | _ -> 2", "1", 10_000)]
#[case("tick 2; tick 18446744073709551616", "()", 18_446_744_073_709_551_618_000_000)]
#[case("add (tick 9; 1) 2", "3", 2)]
#[case("costly 1 + costly 2", "5", 2)]
#[case("ifz 0 then 1 else endless", "1", 0)]
#[case("try add 1 (raise (E 7)) with E n -> n", "7", 100_001)]
#[case("try (try raise F with E _ -> 1) with F -> 2", "2", 0)]
#[case("1 + (try boom with F -> tick 1; 2)", "3", 1_000_000)]
#[case("tick 1; raise (E 2)", "raised E 2", 1_100_000)]
#[case("match 1 with 0 -> 0", "error: this match has no case for the value that it was given", 0)]
#[case("magic 1", "error: `magic` is assumed: it has a cost and a size, but no code to run", 1)]
#[case("add", "<fun>", 0)]
fn by_value(#[case] call: &str, #[case] value: &str, #[case] cost: u128) {
    check(BY_VALUE, call, value, cost);
}

const BY_NAME: &str = "strategy cbn
let loop = fix x -> x
let costly = tick 1; 2
let twice x = x + x
let rec count n = ifz n then 0 else 1 + count (n - 1)";

#[rstest]
#[case("twice costly", "4", 2_000_001)]
#[case("let x = costly in x + x + x", "6", 3_001_000)]
#[case("let x = loop in 1", "1", 1_000)]
#[case("fst (costly, loop)", "2", 1_000_010)]
#[case("count (tick 1; 2)", "2", 3_000_303)]
#[case("match costly with 0 -> 0 | 1 -> 1 | n -> n + n", "4", 1_000_000)]
#[case("match loop with _ -> 1", "1", 0)]
#[case("let rec f n = ifz n then 0 else f (n - 1) in f 1", "0", 1_202)]
#[case("(costly, (count 2, loop + 1))", "(2, (2, <fun>))", 0)]
fn by_name(#[case] call: &str, #[case] value: &str, #[case] cost: u128) {
    check(BY_NAME, call, value, cost);
}
