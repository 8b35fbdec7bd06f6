//! The corners of OCaml that programs are made of. To cover another, add an entry to [`CORNERS`].

use fastrand::Rng;

use super::functions;
use super::program::Piece;

pub struct Corner {
    pub name: &'static str,
    /// Whether `ocamlc` runs it differently in different versions.
    pub varies: bool,
    pub make: fn(&mut Rng) -> Piece,
}

/// What any program may use.
pub const PLAIN: Corner = Corner { name: "plain", varies: false, make: plain };

pub const CORNERS: [Corner; 18] = [
    Corner { name: "operands", varies: false, make: operands },
    Corner { name: "functions", varies: false, make: function_position },
    Corner { name: "tuples", varies: false, make: tuples },
    Corner { name: "records", varies: false, make: records },
    Corner { name: "pipes", varies: false, make: pipes },
    Corner { name: "binding-operators", varies: false, make: binding_operators },
    Corner { name: "labels", varies: true, make: functions::labels },
    Corner { name: "defaults", varies: true, make: functions::defaults },
    Corner { name: "refutable", varies: true, make: functions::refutable },
    Corner { name: "physical", varies: false, make: physical },
    Corner { name: "closures", varies: false, make: compared_closures },
    Corner { name: "local-exceptions", varies: false, make: local_exceptions },
    Corner { name: "signatures", varies: false, make: signatures },
    Corner { name: "names", varies: true, make: names },
    Corner { name: "backend", varies: false, make: backend },
    Corner { name: "stubs", varies: false, make: stubs },
    Corner { name: "library", varies: false, make: library },
    Corner { name: "recursion", varies: false, make: recursion },
];

/// An expression without holes. Ticks differ in size, so that a wrong order shows in their sum.
pub fn leaf(random: &mut Rng) -> String {
    let (value, amount) = (pick(random, &["0", "1", "2", "n", "x"]), 3_u32.pow(random.u32(..5)));
    let raise = pick(random, &["raise Exit", "raise Not_found", "raise (Stop x)", "failwith \"no\""]);
    match random.u8(..12) {
        0..3 => value.to_owned(),
        3..7 => format!("Raml.tick {amount}.0; {value}"),
        7 | 8 => "work n".to_owned(),
        9 => format!("{raise} : int"),
        _ => format!("if n {} 0 then {raise} else {value}", pick(random, &["<", "=", ">"])),
    }
}

pub fn pick<'a>(random: &mut Rng, options: &[&'a str]) -> &'a str {
    options[random.usize(..options.len())]
}

/// One of some pieces. Each is an expression, perhaps after declarations and `;;`.
pub fn one_of(random: &mut Rng, pieces: &[&str]) -> Piece {
    piece(pick(random, pieces))
}

pub fn piece(text: &str) -> Piece {
    let (declarations, expression) = text.split_once(";;").unwrap_or(("", text));
    Piece { declarations: declarations.trim().to_owned(), expression: expression.trim().to_owned() }
}

fn plain(random: &mut Rng) -> Piece {
    one_of(
        random,
        &[
            "$ + $",
            "let x = $ in $",
            "ignore $; $",
            "if $ > 0 then $ else $",
            "try $ with Exit -> $",
            "try $ with Not_found -> $ | Stop x -> $",
            "try $ with Match_failure _ | Division_by_zero -> $ | Failure _ -> $",
            "try $ with _ -> $",
            "match $ with 0 -> $ | x when $ > 0 -> x | exception Exit -> $",
        ],
    )
}

fn operands(random: &mut Rng) -> Piece {
    let (operator, test) =
        (pick(random, &["-", "/", "mod", "land"]), pick(random, &["=", "<", ">=", "==", "!="]));
    one_of(
        random,
        &[
            &format!("$ {operator} $"),
            &format!("if $ {test} $ then $ else 0"),
            "compare $ $",
            "compare (float $) (float $)",
            "compare [$] [$]",
            "max $ $",
            "Char.code (string_of_int $).[$]",
            "Char.code (String.get (string_of_int $) $)",
            "String.length (Printf.sprintf \"%d-%s\" $ (string_of_int $) ^ string_of_int $)",
            "List.length ([$; $] @ $ :: [$])",
            "type t# = C# of int * int ;; match C# ($, $) with C# (a, x) -> a + $",
            "assert ($ > 0); $",
        ],
    )
}

fn function_position(random: &mut Rng) -> Piece {
    one_of(
        random,
        &[
            "(ignore $; fun a x -> a + $) $ $",
            "(if $ > 0 then succ else pred) $",
            "((if $ > 0 then max else min) $) $",
            "$ |> (match $ with 0 -> succ | _ -> abs)",
            "(fst (succ, $)) $",
            "Fun.id (ignore $; succ) $",
            "(compare : int -> int -> int) $ $",
            "type t# = { call# : int -> int } ;; (let x = $ in { call# = fun a -> a + x }).call# $",
            "let f a = let x = $ in fun b -> a + b + x in (f $) $",
            "let f a = let x = $ in fun b -> a + b + x in (Sys.opaque_identity (f $)) $",
            "let f# n x v a = let x = $ in fun b -> a + b + x ;; f# n x v $ $",
            "let f a b = a - b in f $ $",
        ],
    )
}

fn tuples(random: &mut Rng) -> Piece {
    let components = [
        ("a", "$"),
        ("_", "$"),
        ("Some b", "Some $"),
        ("()", "ignore $"),
        ("(c, d)", "($, $)"),
        ("[e]", "[$]"),
    ];
    let (count, attribute) = (random.usize(2..4), pick(random, &["", "[@note]"]));
    let mut components = random.choose_multiple(components, count);
    random.shuffle(&mut components);
    let (patterns, values): (Vec<&str>, Vec<&str>) = components.into_iter().unzip();
    let (pattern, value) = (patterns.join(", "), values.join(", "));
    one_of(
        random,
        &[
            &format!("let ({pattern}) = ({value}) in $"),
            &format!("let ({pattern}) : _ = (({value}) : _) in $"),
            &format!("let ({pattern}) = if n > 0 then ({value}) else raise Exit in $"),
            &format!("let{attribute} ({pattern}) = ({value}) in $"),
            &format!("match {value} with {pattern} -> $"),
            &format!("match Fun.({value}) with {pattern} -> $"),
            &format!("match {value} with {pattern} -> $ | exception Exit -> $"),
            &format!("({value}) |> function {pattern} -> $"),
            &format!("ignore ({value}); $"),
            "let 0 = $ and x = $ in $",
            "let (a, x) = ($, $) and Some b = (if $ > 0 then None else Some 1) and c = $ in a + b + c",
        ],
    )
}

fn records(random: &mut Rng) -> Piece {
    let mut fields = ["a# = $", "b# = $", "c# = $"];
    random.shuffle(&mut fields);
    let (all, some) = (fields.join("; "), fields[..random.usize(1..3)].join("; "));
    let ty = "{ a# : int; b# : int; c# : int }";
    one_of(
        random,
        &[
            &format!("type t# = {ty} ;; {{ {all} }}.b#"),
            &format!("type t# = {ty} ;; {{ (ignore $; {{ a# = 1; b# = 2; c# = 3 }}) with {some} }}.a#"),
            &format!("type t# = R# of {ty} ;; match R# {{ {all} }} with R# {{ c# = x }} -> $"),
        ],
    )
}

fn pipes(random: &mut Rng) -> Piece {
    let operator = pick(random, &["( && )", "( || )"]);
    let (sign, primitive) = if operator.contains('&') { ("&&", "%sequand") } else { ("||", "%sequor") };
    one_of(
        random,
        &[
            &format!("Bool.to_int (($ > 0) |> {operator} ($ > 0))"),
            &format!("Bool.to_int ({operator} ($ > 0) @@ ($ > 0))"),
            &format!("Bool.to_int (({operator} ($ > 0)) ($ > 0))"),
            &format!("Bool.to_int ({operator} ($ > 0) ($ > 0))"),
            &format!("let both = {operator} in Bool.to_int (both ($ > 0) ($ > 0))"),
            &format!(
                "module B# : sig val {operator} : bool -> bool -> bool end = Bool ;; Bool.to_int B#.($ > 0 {sign} $ > 0)"
            ),
            &format!(
                "external op# : bool -> bool -> bool = \"{primitive}\" ;; Bool.to_int (op# ($ > 0) ($ > 0))"
            ),
            "$ |> ( - ) $ |> max $",
            "compare $ @@ $",
            &format!("Bool.to_int (({operator} : bool -> bool -> bool) ($ > 0) ($ > 0))"),
            "let f ~a x = a - $ in $ |> f $",
            "(if $ > 0 then None else Some 1) |> Option.value ~default:$",
        ],
    )
}

fn binding_operators(random: &mut Rng) -> Piece {
    let operators = "let ( let* ) a f = f a and ( and* ) a b = ignore $; (a, b) in";
    one_of(
        random,
        &[
            &format!("{operators} let* a = $ and* x = $ in $"),
            &format!("{operators} let* a = $ and* b = $ and* x = $ in a"),
        ],
    )
}

/// Values are built from `n`, since a compiler may or may not share constants.
fn physical(random: &mut Rng) -> Piece {
    let build = pick(random, &["[n]", "Some n", "(n, x)", "string_of_int n", "Stop n"]);
    let other = pick(random, &["a", "make ()", "if n > 0 then a else make ()"]);
    let test = pick(
        random,
        &["a == b", "not (a != b)", "List.memq a [b]", "List.mem_assq a [(b, 0)]", "(fun p q -> p == q) a b"],
    );
    let start = format!("let make () = {build} in let a = make () in let b = {other} in");
    one_of(
        random,
        &[
            &format!("{start} if {test} then $ else if a = b then $ else 0"),
            &format!("{start} if a = b then (if {test} then 0 else $) else $"),
            "let a = if $ > 0 then [] else [n] in if a == [] then $ else $",
            "let f a = a + n in let g = if n > 0 then f else fun a -> a + n in if f == g then $ else $",
        ],
    )
}

fn compared_closures(random: &mut Rng) -> Piece {
    let test =
        pick(random, &["v = v", "[v] <> [v]", "(n, v) < (0, v)", "max v v == v", "(fun a -> a >= a) v"]);
    one_of(
        random,
        &[
            &format!("try ignore ({test}); $ with Invalid_argument _ -> $"),
            &format!("match {test} with _ -> $ | exception _ -> $"),
            &format!(
                "let guard# f g = try f () with Invalid_argument _ -> g () ;; guard# (fun () -> ignore ({test}); $) (fun () -> $)"
            ),
        ],
    )
}

fn local_exceptions(random: &mut Rng) -> Piece {
    let (declared, raised, caught) =
        if random.bool() { ("E", "E", "E") } else { ("E of int", "(E n)", "E x") };
    let second = pick(random, &["first", "make ()"]);
    one_of(
        random,
        &[
            &format!(
                "let exception {declared} in try if $ > 0 then raise {raised} else $ with {caught} -> $"
            ),
            &format!(
                "let exception {declared} in try List.iter (fun x -> if $ > 0 then raise {raised}) [1; n]; 0 with E _ | Exit -> $"
            ),
            &format!("let exception {declared} in if $ > 0 then raise {raised} else 0"),
            &format!(
                "let make () = let exception {declared} in \
             ((fun () -> raise {raised}), fun f -> try f () + 0 with {caught} -> $ | _ -> $) in \
             let first = make () in snd ({second}) (fst first)"
            ),
            &format!(
                "let rec go k = let exception {declared} in if k = 0 then raise {raised} \
             else match go (k - 1) with a -> a | exception {caught} -> $ | exception _ -> $ in go 1"
            ),
        ],
    )
}

fn signatures(random: &mut Rng) -> Piece {
    let members = "type t = int let equal = ( = ) let hash a = a let f# _ _ _ = 0";
    let signature = pick(
        random,
        &[
            "Hashtbl.HashedType",
            "Hashtbl.HashedType with type t = int",
            "sig include Hashtbl.HashedType end",
            "sig type t end",
            "sig val f# : 'a -> 'b -> 'c -> int end",
        ],
    );
    let outer = "let f# n x v = $";
    one_of(
        random,
        &[
            &format!("{outer} module M# : {signature} = struct {members} end ;; M#.(f# n x v)"),
            &format!(
                "{outer} module M# = struct include (struct {members} end : {signature}) end open M# ;; f# n x v"
            ),
            &format!(
                "module N# = struct {outer} include (struct {members} end : {signature}) end ;; N#.f# n x v"
            ),
            &format!(
                "{outer} module M# = struct {members} end ;; let module L : {signature} = M# in L.(f# n x v)"
            ),
            &format!(
                "{outer} module M# : sig module I : {signature} end = struct module I = struct {members} end end ;; M#.I.(f# n x v)"
            ),
            &format!(
                "{outer} module type S# = sig val f# : int -> int -> 'c -> int end \
             module M# : sig module type S# = sig end module I : S# end = \
             struct module type S# = sig end module I = struct {members} end end ;; M#.I.(f# n x v)"
            ),
            &format!(
                "module I# = struct {outer} end module J# = struct end module M# : sig module I# : sig end end \
             with module I# := J# = struct module I# = struct {members} end end ;; M#.(I#.f# n x v)"
            ),
        ],
    )
}

fn names(random: &mut Rng) -> Piece {
    one_of(
        random,
        &[
            "let take k l = ignore $; l in List.(length (take 0 [n]))",
            "let value = 1 let value = 2 let value = 3 ;; $ / (value + $)",
            "exception E# module B# = struct exception E# end type t# = E# \
         ;; try raise E# with B#.E# -> $ | _ -> $",
            "let fst (a, _) = Raml.tick 5.0; a in fst ($, 0) + Stdlib.fst (1, $)",
        ],
    )
}

fn backend(random: &mut Rng) -> Piece {
    one_of(
        random,
        &[
            "match Sys.backend_type with Sys.Native -> $ | _ -> $",
            "if Sys.backend_type = Sys.Bytecode then $ else $",
        ],
    )
}

/// `Counter` is the harness's, so to Recurra these stubs are unknown code.
fn stubs(random: &mut Rng) -> Piece {
    let stub = pick(
        random,
        &[
            "module Raml = struct let tick q = Counter.add q end",
            "module Raml : sig val tick : float -> unit end = struct let tick = Counter.add end",
            "module Stub = struct let tick q = Counter.add q end module Raml = Stub",
        ],
    );
    piece(&format!("module M# = struct {stub} let f a = Raml.tick 7.0; a end ;; M#.f $"))
}

fn library(random: &mut Rng) -> Piece {
    let list = pick(random, &["[n; 1; x]", "(List.init (max n 0) succ)", "[]"]);
    let each = pick(
        random,
        &["map", "rev_map", "mapi (fun _ a -> a) @@ List.map", "concat_map (fun a -> [a]) @@ List.map"],
    );
    let search = pick(random, &["exists", "for_all"]);
    one_of(
        random,
        &[
            &format!("List.length (List.{each} (fun x -> $) {list})"),
            &format!("Bool.to_int (List.{search} (fun x -> $ > 0) {list})"),
            &format!("List.fold_left (fun a x -> a + $) $ {list}"),
            &format!("List.fold_right (fun x a -> a + $) {list} $"),
            &format!("List.length (fst (List.partition (fun x -> $ > 0) {list}))"),
            &format!("List.length (List.map2 (fun x _ -> $) {list} [1; 2; 3])"),
            &format!("List.nth {list} $ + List.find (fun x -> $ > 0) {list}"),
            &format!("Seq.fold_left ( + ) 0 (Seq.map (fun x -> $) (List.to_seq {list}))"),
            "Fun.protect ~finally:(fun () -> try ignore $ with _ -> ()) (fun () -> $)",
            "Option.fold ~none:$ ~some:(fun x -> $) (if $ > 0 then Some 1 else None)",
        ],
    )
}

fn recursion(random: &mut Rng) -> Piece {
    one_of(
        random,
        &[
            "let rec go x = if x <= 0 then $ else $ + go (x - 1) in go n",
            "let rec go x = if x <= 0 then $ else compare (go (x - 1)) $ in go n",
            "let rec go x = if x <= 0 then 0 else try go (x / 2) + $ with Exit -> $ in go n",
            "let rec f# n x v = if x <= 0 then $ else max (f# n (x - 1) v) $ ;; f# n n v",
        ],
    )
}
