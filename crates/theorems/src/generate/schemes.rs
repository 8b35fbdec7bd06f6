//! The ways in which a generated function recurses.

use super::types::{BITS, BLOCK, CLAIM, LIST, LISTS, N, PAIRS, ROSE, TERM, TREE, TWO_LISTS, Ty};

/// The outline of a recursive function. In its texts `$0` and `$1` are the parameters, and `$a` is a new variable.
pub(super) struct Scheme {
    pub weight: usize,
    pub parameters: &'static [Ty],
    pub arms: &'static [Arm],
}

/// What comes before one branch, the variables that this binds, and the arguments that the branch may recurse on.
pub(super) type Arm = (&'static str, &'static [(&'static str, Ty)], &'static [&'static [&'static str]]);

const fn scheme(weight: usize, parameters: &'static [Ty], arms: &'static [Arm]) -> Scheme {
    Scheme { weight, parameters, arms }
}

const fn base(text: &'static str) -> Arm {
    (text, &[], &[])
}

/// Schemes whose end the paper's sizes can show. Some of their calls end only for some arguments.
pub(super) const PLAIN: &[Scheme] = &[
    scheme(
        12,
        &[N],
        &[base("ifz $0 then"), ("else", &[], &[&["$0 - 1"], &["$0 - 1"], &["$0 - 2"], &["$0 / 2"]])],
    ),
    scheme(
        2,
        &[N],
        &[base("ifz $0 - 1 then"), ("else", &[], &[&["($0 + 1) / 2"], &["$0 / 2"], &["$0 - 1"]])],
    ),
    scheme(
        2,
        &[N],
        &[base("match $0 with 0 ->"), base("| 1 ->"), ("| $a ->", &[("$a", N)], &[&["$a - 1"], &["$a - 2"]])],
    ),
    scheme(
        2,
        &[N, N],
        &[base("ifz $1 then"), ("else", &[], &[&["$1", "$0 mod $1"], &["$0 + $1", "$1 - 1"]])],
    ),
    scheme(
        12,
        &[LIST],
        &[base("match $0 with [] ->"), ("| $a :: $b ->", &[("$a", N), ("$b", LIST)], &[&["$b"]])],
    ),
    scheme(
        3,
        &[LIST],
        &[
            base("match $0 with [] ->"),
            ("| [$a] ->", &[("$a", N)], &[]),
            ("| $a :: $b :: $c ->", &[("$a", N), ("$b", N), ("$c", LIST)], &[&["$c"], &["($a + $b) :: $c"]]),
        ],
    ),
    scheme(
        3,
        &[LIST, LIST],
        &[
            (
                "match ($0, $1) with ($a :: $b, $c :: $d) ->",
                &[("$a", N), ("$c", N), ("$b", LIST), ("$d", LIST)],
                &[&["$b", "$1"], &["$0", "$d"], &["$b", "$d"], &["$d", "$b"]],
            ),
            base("| _ ->"),
        ],
    ),
    scheme(
        2,
        &[N, LIST],
        &[
            base("match ($0, $1) with (0, _) ->"),
            base("| (_, []) ->"),
            (
                "| (_, $a :: $b) ->",
                &[("$a", N), ("$b", LIST)],
                &[&["$0 - 1", "$b"], &["$0 - 1", "$1"], &["$a", "$b"]],
            ),
        ],
    ),
];

/// Schemes that need relational sizes, or that may not end at all.
pub(super) const SUBTLE: &[Scheme] = &[
    scheme(
        3,
        &[N],
        &[base("if $0 <= 1 then"), ("else", &[], &[&["$0 / 2"], &["$0 - $0 / 2"], &["2 * $0 / 3"]])],
    ),
    scheme(1, &[N], &[base("if $0 = 1 then"), ("else", &[], &[&["$0 / 2"], &["$0 - 2"], &["($0 + 1) / 2"]])]),
    scheme(1, &[N], &[base("if $0 mod 3 = 0 then"), ("else", &[], &[&["$0 + 1"], &["$0 - 1"], &["$0 * 2"]])]),
    scheme(
        4,
        &[N, N],
        &[
            base("if $0 >= $1 then"),
            (
                "else",
                &[],
                &[
                    &["$0 + 1", "$1"],
                    &["$0 + 2", "$1"],
                    &["$0", "$1 - 1"],
                    &["2 * $0", "$1"],
                    &["2 * $0 + 1", "$1"],
                ],
            ),
        ],
    ),
    scheme(
        2,
        &[N, N],
        &[
            base("if $1 <= $0 then"),
            (
                "else let $a = ($0 + $1) / 2 in",
                &[("$a", N)],
                &[&["$0", "$a"], &["$a + 1", "$1"], &["$0", "$a - 1"], &["$a", "$1"]],
            ),
        ],
    ),
    scheme(
        2,
        &[N, N],
        &[
            base("if $0 < $1 then"),
            ("else", &[], &[&["$0 - $1", "$1"], &["$0 - $1 - 1", "$1"], &["$0 / $1", "$1"]]),
        ],
    ),
    scheme(1, &[N, N], &[base("if $0 = $1 then"), ("else", &[], &[&["$0 + 1", "$1"], &["$0", "$1 - 1"]])]),
    scheme(1, &[N, N], &[base("if $0 * $0 > $1 then"), ("else", &[], &[&["$0 + 1", "$1"]])]),
    scheme(
        3,
        &[LISTS],
        &[base("match $0 with [] ->"), ("| $a :: $b ->", &[("$a", LIST), ("$b", LISTS)], &[&["$b"]])],
    ),
    scheme(
        2,
        &[LISTS],
        &[
            base("match $0 with [] ->"),
            ("| [] :: $a ->", &[("$a", LISTS)], &[&["$a"]]),
            (
                "| ($b :: $c) :: $a ->",
                &[("$b", N), ("$c", LIST), ("$a", LISTS)],
                &[&["$c :: $a"], &["$c :: [] :: $a"]],
            ),
        ],
    ),
    scheme(
        2,
        &[LIST],
        &[
            base("match $0 with [] ->"),
            ("| 0 :: $b ->", &[("$b", LIST)], &[&["$b"]]),
            (
                "| $a :: $b ->",
                &[("$a", N), ("$b", LIST)],
                &[&["($a - 1) :: $b"], &["($a / 2) :: $b"], &["0 :: $b"]],
            ),
        ],
    ),
    scheme(
        2,
        &[TWO_LISTS],
        &[
            base("match $0 with ([], []) ->"),
            (
                "| ([], $a :: $b) ->",
                &[("$a", N), ("$b", LIST)],
                &[&["([$a], $b)"], &["($a :: $b, [])"], &["([], $b)"]],
            ),
            (
                "| ($a :: $b, $c) ->",
                &[("$a", N), ("$b", LIST), ("$c", LIST)],
                &[&["($b, $c)"], &["($c, $b)"], &["($b, $a :: $c)"]],
            ),
        ],
    ),
    scheme(
        5,
        &[TREE],
        &[
            base("match $0 with Leaf ->"),
            ("| Node ($a, $b, $c) ->", &[("$b", N), ("$a", TREE), ("$c", TREE)], &[&["$a"], &["$c"]]),
        ],
    ),
    scheme(
        1,
        &[TREE],
        &[
            base("match $0 with Leaf ->"),
            ("| Node (Leaf, $b, $c) ->", &[("$b", N), ("$c", TREE)], &[&["$c"]]),
            (
                "| Node (Node ($a, $d, $e), $b, $c) ->",
                &[("$b", N), ("$a", TREE), ("$e", TREE), ("$c", TREE)],
                &[&["Node ($a, $d, Node ($e, $b, $c))"], &["Node ($a, $d, $c)"], &["$e"]],
            ),
        ],
    ),
    scheme(
        2,
        &[TERM],
        &[
            ("match $0 with Neg $a ->", &[("$a", TERM)], &[&["$a"]]),
            ("| Add ($a, $b) ->", &[("$a", TERM), ("$b", TERM)], &[&["$a"], &["$b"], &["Neg $a"]]),
            base("| _ ->"),
        ],
    ),
    scheme(
        2,
        &[ROSE],
        &[
            ("match $0 with Rose ($a, []) ->", &[("$a", N)], &[]),
            ("| Rose ($a, $b :: $c) ->", &[("$a", N), ("$b", ROSE)], &[&["$b"], &["Rose ($a, $c)"]]),
        ],
    ),
    scheme(
        2,
        &[N],
        &[base("if $0 = 0 then"), ("else", &[], &[&["$0 - 1"], &["$0 / 2"], &["$0 / 10"], &["$0 - 2"]])],
    ),
    scheme(
        1,
        &[N, N],
        &[base("if $1 = 0 then"), ("else", &[], &[&["$1", "$0 mod $1"], &["$0 * 2", "$1 / 2"]])],
    ),
    scheme(
        2,
        &[N, N],
        &[
            base("ifz $0 then"),
            ("else ifz $1 then", &[], &[&["$0 - 1", "3"], &["$0 - 1", "$0"], &["$0 / 2", "$1 + 1"]]),
            ("else", &[], &[&["$0", "$1 - 1"], &["$0 - 1", "$1 + 1"], &["$1 - 1", "$0"]]),
        ],
    ),
    scheme(
        3,
        &[LIST, LIST],
        &[
            base("match ($0, $1) with ([], []) ->"),
            (
                "| ([], $a :: $b) ->",
                &[("$a", N), ("$b", LIST)],
                &[&["$b", "[]"], &["[]", "$b"], &["$1", "[]"]],
            ),
            (
                "| ($a :: $b, _) ->",
                &[("$a", N), ("$b", LIST)],
                &[&["$b", "$a :: $1"], &["$b", "$1"], &["$b", "[]"]],
            ),
        ],
    ),
    scheme(
        1,
        &[PAIRS],
        &[
            base("match $0 with [] ->"),
            ("| (0, $a) :: $b ->", &[("$a", N), ("$b", PAIRS)], &[&["$b"]]),
            (
                "| ($c, $a) :: $b ->",
                &[("$c", N), ("$a", N), ("$b", PAIRS)],
                &[&["$b"], &["($c - 1, $a + 1) :: $b"]],
            ),
        ],
    ),
    scheme(
        1,
        &[BITS],
        &[
            base("match $0 with [] ->"),
            ("| true :: $a ->", &[("$a", BITS)], &[&["$a"], &["false :: $a"]]),
            ("| false :: $a ->", &[("$a", BITS)], &[&["$a"]]),
        ],
    ),
    scheme(
        1,
        &[Ty::List(&TREE)],
        &[
            base("match $0 with [] ->"),
            ("| Leaf :: $a ->", &[("$a", Ty::List(&TREE))], &[&["$a"]]),
            (
                "| Node ($b, $c, $d) :: $a ->",
                &[("$c", N), ("$b", TREE), ("$d", TREE), ("$a", Ty::List(&TREE))],
                &[&["$b :: $d :: $a"], &["$b :: $a"], &["[$d]"]],
            ),
        ],
    ),
    scheme(
        1,
        &[CLAIM],
        &[
            (
                "match $0 with Not (Both ($a, $b)) ->",
                &[("$a", CLAIM), ("$b", CLAIM)],
                &[&["Not $a"], &["Not $b"]],
            ),
            ("| Both ($a, $b) | Either ($a, $b) ->", &[("$a", CLAIM), ("$b", CLAIM)], &[&["$a"], &["$b"]]),
            (
                "| Given ($a :: $b, $c) ->",
                &[("$a", N), ("$b", LIST), ("$c", CLAIM)],
                &[&["$c"], &["Given ($b, $c)"]],
            ),
            base("| _ ->"),
        ],
    ),
    scheme(
        2,
        &[BLOCK],
        &[
            base("match $0 with Done ->"),
            ("| Then (Plain $a, $b) ->", &[("$a", LIST), ("$b", BLOCK)], &[&["$b"]]),
            (
                "| Then (Nested ($a, ($c, _)), $b) ->",
                &[("$a", N), ("$c", BLOCK), ("$b", BLOCK)],
                &[&["$b"], &["$c"], &["Then (Plain [$a], $b)"]],
            ),
        ],
    ),
];
