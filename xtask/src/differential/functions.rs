//! Functions with labels, defaults and patterns for parameters, and applications that give their arguments in stages.

use fastrand::Rng;

use super::corners::{one_of, pick, piece};
use super::program::Piece;

/// A function of some labelled and optional parameters and a plain one, which may work between two of them. It gets
/// some of the labelled arguments, in any order, and then the others, perhaps twice or never.
pub fn labels(random: &mut Rng) -> Piece {
    let mut parameters = vec![("~a", "~a:$"), ("~b", "~b:$"), ("?(c = 1)", "~c:$"), ("?d", "?d:(Some $)")];
    random.shuffle(&mut parameters);
    parameters.truncate(random.usize(2..=4));
    let mut function: String = parameters.iter().map(|(written, _)| format!("{written} ")).collect();
    function = format!("fun {function}e -> e + $");
    if random.bool() {
        let (first, _) = parameters[0];
        function = function.replacen(first, &format!("{first} -> ignore $; fun"), 1);
    }
    let mut arguments: Vec<&str> = parameters.iter().map(|(_, argument)| *argument).collect();
    random.shuffle(&mut arguments);
    let (early, late) = arguments.split_at(random.usize(1..=arguments.len()));
    let (early, late) = (early.join(" "), late.join(" "));
    let uses = [
        format!("f {early} {late} $"),
        format!("$ |> f {early} {late}"),
        format!("(f {early}) {late} $"),
        format!("let g = f {early} in $"),
        format!("let g = f {early} in ignore $; g {late} 1 + g {late} 2"),
    ];
    let usage = &uses[random.usize(..uses.len())];
    one_of(
        random,
        &[
            &format!("let f = {function} in {usage}"),
            &format!("let f# n x v = {function} ;; let f = f# n x v in {usage}"),
        ],
    )
}

/// A default that does work, in a function that is applied in part and then called some number of times.
pub fn defaults(random: &mut Rng) -> Piece {
    let function = pick(
        random,
        &[
            "?(o = $) () a = a + o",
            "?(o = $) () = function 0 -> o | a -> a",
            "?(o = $) ?(p = o + $) () a = a + p",
            "?(o = $) () : int -> int = let x = $ in fun a -> a + o + x",
            "?(o = x) () x = x + o + $",
            "?(o = $) (() : unit) a = a + o",
            "?(o = $) () = List.(function 0 -> o | a -> a)",
            "?(o = 1) () = fun x -> x + o + $",
            "?(o = $) () = fun a -> a + o",
        ],
    );
    let (given, usage) =
        (pick(random, &["", "", "~o:$"]), pick(random, &["$", "g $", "List.length (List.map g [1; n; 0])"]));
    let staged = "?(o = $) = ignore $; fun a -> a + o";
    one_of(
        random,
        &[
            &format!("let f {function} in let g = f {given} () in {usage}"),
            &format!("let f# n x v {function} ;; let g = f# n x v {given} () in {usage}"),
            &format!(
                "let f {staged} in List.length (List.map f {})",
                if given.is_empty() { "[1; n]" } else { "[]" }
            ),
        ],
    )
}

/// A parameter whose pattern may fail, in a function that is applied in part.
pub fn refutable(random: &mut Rng) -> Piece {
    let (pattern, argument) =
        [("(a :: _)", "[]"), ("(Some a)", "None"), ("(0 as a)", "1")][random.usize(..3)];
    let fitting = match argument {
        "[]" => "[0]",
        "None" => "Some 0",
        _ => "0",
    };
    let rest =
        pick(random, &["x = a + $", "= function 0 -> a | x -> $", "= fun x -> a + $", "(1 | 2) = a + $"]);
    let usage = pick(random, &["$", "ignore $; g $"]);
    let (inner, outer) =
        (format!("let f {pattern} {rest} in"), format!("let rec f# n x v {pattern} {rest} ;;"));
    let (outer, inner) =
        if random.bool() { ("", inner.as_str()) } else { (outer.as_str(), "let f = f# n x v in") };
    let call = format!("{inner} let g = f (if $ > 0 then {argument} else {fitting}) in {usage}");
    piece(&format!("{outer} try {call} with Match_failure _ -> $"))
}
