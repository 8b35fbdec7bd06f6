//! Long programs give small results on an ordinary stack, and explosions give a reason.

use recurra_pcfc_sizeorder::simplify::simplify;
use recurra_recurrence::Definition;
use rstest::rstest;

use crate::{model, term};

fn lines(count: usize, line: impl Fn(usize, usize) -> String) -> String {
    (0..count).map(|last| line(last + 1, last) + "\n").collect()
}

fn lets(count: usize) -> String {
    format!(
        "let f x0 = {} x{count}",
        lines(count, |next, last| format!("let x{next} = x{last} + x{last} in"))
    )
}

fn lets_by_name(count: usize) -> String {
    format!("strategy cbn {}", lets(count))
}

fn definitions(count: usize) -> String {
    let chain = lines(count, |next, last| format!("let f{next} n = f{last} n + 1"));
    format!("let rec f0 n = ifz n then 0 else f0 (n - 1) {chain} let f n = f{count} n")
}

fn list(count: usize) -> String {
    let elements = lines(count, |next, _| format!("{next};"));
    format!(
        "let rec length xs = match xs with [] -> 0 | _ :: r -> 1 + length r let f u = length [{elements} 0]"
    )
}

#[rstest]
#[case::lets(lets, 2_000)]
#[case::lets_by_name(lets_by_name, 2_000)]
#[case::definitions(definitions, 2_000)]
#[case::list(list, 20_000)]
fn ten_times_the_program_gives_ten_times_the_output(
    #[case] program: fn(usize) -> String,
    #[case] count: usize,
) {
    let [small, large] = [count / 10, count].map(|count| {
        let simplified = simplify(term(&program(count)));
        assert_eq!(simplified.check().err(), None);
        let system = model(&simplified.raw, "f").system;
        assert!(matches!(system.functions[0].definition, Definition::Equations(_)));
        let derivation = &simplified.derivation;
        [
            simplified.tidy.nodes.len(),
            derivation.terms.nodes.len(),
            derivation.steps.len(),
            system.to_string().len(),
        ]
    });
    assert!(
        small.iter().zip(large).all(|(small, large)| large <= 11 * small),
        "{small:?} grows to {large:?}"
    );
}

#[test]
fn copies_that_double_at_each_definition_end_in_a_reason() {
    let chain = lines(40, |next, last| {
        format!("let f{next} g n = f{last} (fun x -> g (x + 1)) n + f{last} (fun y -> g (y + 2)) n")
    });
    let program = term(&format!("let f0 g n = g (n + 0) + 0 {chain} let f n = f40 (fun x -> x) n"));
    let reason = "it needs more than 5000 copies of functions for their arguments";
    assert_eq!(model(&program, "f").system.functions[0].definition, Definition::Unknown(reason.to_owned()));
}

#[test]
fn a_number_that_is_squared_at_each_let_ends_in_a_reason() {
    let chain = lines(40, |next, last| format!("let x{next} = x{last} * x{last} in"));
    let program =
        term(&format!("let rec g n = ifz n then 0 else g (n - 1) let f u = let x0 = 3 in {chain} g x40"));
    let reason = "a constant in its recurrence has more than 32768 bits";
    assert_eq!(model(&program, "f").system.functions[0].definition, Definition::Unknown(reason.to_owned()));
}
