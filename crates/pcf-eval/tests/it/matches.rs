//! A compiled match agrees with trying its cases in turn.

use fastrand::Rng;
use recurra_cost::CostModel;
use recurra_ir::{Datum, Literal};
use recurra_pcf_eval::{Evaluator, Options};

use crate::ending;

/// A pattern's text, and whether a value matches it.
type Pattern = (String, Box<dyn Fn(&Datum) -> bool>);

#[derive(Clone, Copy)]
enum Sort {
    Number,
    List,
    Tree,
}

const SORTS: [Sort; 3] = [Sort::Tree, Sort::Number, Sort::List];

fn value(sort: Sort, random: &mut Rng) -> Datum {
    match sort {
        Sort::Number => Datum::Literal(Literal::Nat(random.u64(..5).into())),
        Sort::List => Datum::List((0..random.usize(..3)).map(|_| value(Sort::Number, random)).collect()),
        Sort::Tree if random.bool() => Datum::Constructor(["A", "B"][random.usize(..2)].into(), Vec::new()),
        Sort::Tree => {
            Datum::Constructor("C".into(), vec![value(Sort::Tree, random), value(Sort::Number, random)])
        }
    }
}

fn pattern(sort: Sort, depth: usize, random: &mut Rng) -> Pattern {
    let choice = if depth == 0 { 0 } else { random.usize(..6) };
    let mut two = |a, b| (pattern(a, depth - 1, random), pattern(b, depth - 1, random));
    match (choice, sort) {
        (0 | 1, _) => ("_".into(), Box::new(|_| true)),
        (2, _) => {
            let (p, q) = two(sort, sort);
            (format!("({} | {})", p.0, q.0), Box::new(move |value| p.1(value) || q.1(value)))
        }
        (3, Sort::List) => {
            let (p, q) = two(Sort::Number, Sort::List);
            let text = format!("({} :: {})", p.0, q.0);
            let test = move |value: &Datum| {
                value
                    .parts()
                    .split_first()
                    .is_some_and(|(head, tail)| p.1(head) && q.1(&Datum::List(tail.to_vec())))
            };
            (text, Box::new(test))
        }
        (3, Sort::Tree) => {
            let (p, q) = two(Sort::Tree, Sort::Number);
            (
                format!("C ({}, {})", p.0, q.0),
                Box::new(move |value| matches!(value.parts(), [a, b] if p.1(a) && q.1(b))),
            )
        }
        _ => {
            let constant = value(sort, random);
            (constant.to_string(), Box::new(move |value| *value == constant))
        }
    }
}

#[test]
fn the_first_case_that_matches_wins() {
    let mut random = Rng::with_seed(3);
    for _ in 0..150 {
        let cases: Vec<_> = (0..random.usize(1..7))
            .map(|_| (SORTS.map(|sort| pattern(sort, 3, &mut random)), random.u8(..6)))
            .collect();
        let written = cases.iter().enumerate().map(|(index, ([a, b, c], least))| {
            let guard = if *least < 3 { format!("when n > {least}") } else { String::new() };
            format!("| ({}, ({} as n), {}) {guard} -> 10 * n + {index}\n", a.0, b.0, c.0)
        });
        let text = format!(
            "type t = A | B | C of t * nat let f (a : t) b c = match (a, b, c) with {}",
            written.collect::<String>()
        );
        let program = crate::runnable(&text, "f").program;
        let mut evaluator = Evaluator::new(&program, CostModel::STEPS);
        for _ in 0..40 {
            let values = SORTS.map(|sort| value(sort, &mut random));
            let n: u8 = values[1].to_string().parse().unwrap();
            let first = cases.iter().position(|(patterns, least)| {
                patterns.iter().zip(&values).all(|(pattern, value)| pattern.1(value))
                    && (*least >= 3 || n > *least)
            });
            let run = evaluator.call(recurra_syntax::DefinitionId(0), &values, &Options::default());
            assert_eq!(
                ending(&run).parse().ok(),
                first.map(|index| 10 * usize::from(n) + index),
                "{text} {values:?}"
            );
            assert_eq!(run.cost.to_string(), "3");
        }
    }
}
