//! Familiar functions, for generated ones to call.

use super::types::{BINARY, BITS, LIST, LISTS, MAYBE, N, PAIRS, PREDICATE, STREAM, TREE, TWO_LISTS, UNARY};
use super::{Dialect, Generator, Name, Purpose, Ty};

/// A name, the parameters, the result, and what follows `let rec` and the name.
type Defined = (&'static str, &'static [Ty], Ty, &'static str);

const ON_NUMBERS: &[Defined] = &[
    ("twice", &[UNARY, N], N, "f x = f (f x)"),
    ("iterate", &[N, UNARY, N], N, "n f x = ifz n then x else iterate (n - 1) f (f x)"),
    (
        "power",
        &[N, UNARY],
        UNARY,
        "n f = ifz n then (fun x -> x) else let g = power (n - 1) f in fun x -> f (g x)",
    ),
    ("sum", &[N, UNARY], N, "n k = ifz n then k 0 else sum (n - 1) (fun s -> k (s + n))"),
    ("bits", &[N], N, "n = ifz n then 0 else 1 + bits (n / 2)"),
];

const ON_DATA: &[Defined] = &[
    ("append", &[LIST, LIST], LIST, "a b = match a with [] -> b | x :: r -> x :: append r b"),
    ("onto", &[LIST, LIST], LIST, "a b = match a with [] -> b | x :: r -> onto r (x :: b)"),
    ("length", &[LIST], N, "a = match a with [] -> 0 | _ :: r -> 1 + length r"),
    ("total", &[LIST], N, "a = match a with [] -> 0 | x :: r -> x + total r"),
    ("range", &[N], LIST, "n = ifz n then [] else n :: range (n - 1)"),
    ("span", &[N, N], LIST, "i j = if i > j then [] else i :: span (i + 1) j"),
    ("map", &[UNARY, LIST], LIST, "f a = match a with [] -> [] | x :: r -> f x :: map f r"),
    ("fold", &[BINARY, N, LIST], N, "f z a = match a with [] -> z | x :: r -> fold f (f z x) r"),
    (
        "build",
        &[Ty::Arrow(&N, &Ty::Arrow(&LIST, &LIST)), LIST, LIST],
        LIST,
        "f a z = match a with [] -> z | x :: r -> f x (build f r z)",
    ),
    ("drop", &[N, LIST], LIST, "n a = ifz n then a else match a with [] -> [] | _ :: r -> drop (n - 1) r"),
    (
        "take",
        &[N, LIST],
        LIST,
        "n a = ifz n then [] else match a with [] -> [] | x :: r -> x :: take (n - 1) r",
    ),
    (
        "keep",
        &[PREDICATE, LIST],
        LIST,
        "p a = match a with [] -> [] | x :: r -> if p x then x :: keep p r else keep p r",
    ),
    ("insert", &[N, LIST], LIST, "x a = match a with y :: r when y < x -> y :: insert x r | _ -> x :: a"),
    (
        "merge",
        &[LIST, LIST],
        LIST,
        "a b = match (a, b) with (x :: r, y :: s) -> if x <= y then x :: merge r b else y :: merge a s \
         | ([], _) -> b | _ -> a",
    ),
    (
        "deal",
        &[LIST],
        TWO_LISTS,
        "a = match a with [] -> ([], []) | x :: r -> let (p, q) = deal r in (x :: q, p)",
    ),
    (
        "part",
        &[N, LIST],
        TWO_LISTS,
        "k a = match a with [] -> ([], []) \
         | x :: r -> let (p, q) = part k r in if x < k then (x :: p, q) else (p, x :: q)",
    ),
    ("zip", &[LIST, LIST], PAIRS, "a b = match (a, b) with (x :: r, y :: s) -> (x, y) :: zip r s | _ -> []"),
    ("tails", &[LIST], LISTS, "a = match a with [] -> [[]] | _ :: r -> a :: tails r"),
    (
        "join",
        &[LISTS],
        LIST,
        "a = match a with [] -> [] | [] :: r -> join r | (x :: s) :: r -> x :: join (s :: r)",
    ),
    (
        "after",
        &[N, LIST],
        MAYBE,
        "k a = match a with [] -> Nothing | x :: r -> if x = k then Just r else after k r",
    ),
    (
        "index",
        &[N, LIST],
        N,
        "k a = match a with [] -> raise Stop | x :: r -> if x = k then 0 else 1 + index k r",
    ),
    (
        "bump",
        &[BITS],
        BITS,
        "a = match a with [] -> [true] | false :: r -> true :: r | true :: r -> false :: bump r",
    ),
    (
        "prefix",
        &[LIST],
        Ty::Arrow(&LIST, &LIST),
        "a = match a with [] -> (fun t -> t) | x :: r -> let k = prefix r in fun t -> x :: k t",
    ),
    ("full", &[N], TREE, "n = ifz n then Leaf else let t = full (n - 1) in Node (t, n, t)"),
    (
        "items",
        &[TREE, LIST],
        LIST,
        "t a = match t with Leaf -> a | Node (l, x, r) -> items l (x :: items r a)",
    ),
    (
        "add",
        &[N, TREE],
        TREE,
        "k t = match t with Leaf -> Node (Leaf, k, Leaf) \
         | Node (l, x, r) -> if k < x then Node (add k l, x, r) else Node (l, x, add k r)",
    ),
    ("from", &[N], STREAM, "n = More (n, fun d -> from (n + d))"),
    (
        "first",
        &[N, STREAM],
        LIST,
        "n s = ifz n then [] else match s with Dry -> [] | More (x, k) -> x :: first (n - 1) (k 1)",
    ),
];

/// What OCaml has without a definition.
const STANDARD: &[(&str, &[Ty], Ty)] = &[
    ("abs", &[N], N),
    ("min", &[N, N], N),
    ("max", &[N, N], N),
    ("max", &[LIST, LIST], LIST),
    ("compare", &[N, N], N),
    ("(@)", &[LIST, LIST], LIST),
    ("List.length", &[LIST], N),
    ("List.hd", &[LIST], N),
    ("List.tl", &[LIST], LIST),
    ("List.nth", &[LIST, N], N),
    ("List.rev", &[LIST], LIST),
    ("List.concat", &[LISTS], LIST),
    ("List.init", &[N, UNARY], LIST),
    ("List.map", &[UNARY, LIST], LIST),
    ("List.mapi", &[BINARY, LIST], LIST),
    ("List.concat_map", &[Ty::Arrow(&N, &LIST), LIST], LIST),
    ("List.fold_left", &[BINARY, N, LIST], N),
    ("List.filter", &[PREDICATE, LIST], LIST),
    ("List.partition", &[PREDICATE, LIST], TWO_LISTS),
    ("List.exists", &[PREDICATE, LIST], Ty::Bool),
    ("List.mem", &[N, LIST], Ty::Bool),
    ("List.assoc", &[N, PAIRS], N),
    ("List.combine", &[LIST, LIST], PAIRS),
    ("List.split", &[PAIRS], TWO_LISTS),
    ("List.sort", &[BINARY, LIST], LIST),
    ("String.length", &[Ty::Text], N),
    ("String.sub", &[Ty::Text, N, N], Ty::Text),
    ("String.trim", &[Ty::Text], Ty::Text),
    ("String.uppercase_ascii", &[Ty::Text], Ty::Text),
    ("string_of_int", &[N], Ty::Text),
    ("(fun s i -> Char.code s.[i] - 96)", &[Ty::Text, N], N),
    ("(fun s -> List.map String.length (String.split_on_char ' ' s))", &[Ty::Text], LIST),
];

impl Generator<'_> {
    /// Brings a few functions into scope.
    pub(super) fn library(&mut self) {
        let on_data = if self.dialect == Dialect::ByName { &[] } else { ON_DATA };
        let available: Vec<&Defined> = ON_NUMBERS.iter().chain(on_data).collect();
        let percents: &[usize] = if self.purpose == Purpose::Theorems { &[45, 25] } else { &[80, 60, 40] };
        self.repeat(percents, |it| {
            let &&(name, parameters, result, text) = it.choices.pick(&available);
            if it.scope.iter().all(|known| known.text != name) {
                it.scope.push(Name { text: name.to_owned(), parameters: parameters.to_vec(), result });
                it.items.push(format!("let rec {name} {text}"));
            }
        });
        self.repeat(if self.dialect == Dialect::Ocaml { &[80, 60, 50] } else { &[] }, |it| {
            let &(name, parameters, result) = it.choices.pick(STANDARD);
            it.scope.push(Name { text: name.to_owned(), parameters: parameters.to_vec(), result });
        });
    }
}
