//! The rules, and the named sets that they fall into.

use std::fmt;

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::{BinderId, NodeId};

/// A rule. `E` is an eliminative context: a chain of applications, projections and `- 1` around its hole.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Rule {
    /// `M = M`, up to the names of bound variables.
    Refl,
    /// From `M <= N`, `N <= P` and so on, the first term is below the last.
    Trans,
    /// From `M <= N`, `C[M] <= C[N]` for a monotone context `C`.
    Ctx {
        /// The way to the hole: at each node, the position of a child, counted from 0.
        path: Vec<usize>,
    },
    /// `M = 0 + M` on costs.
    Zero,
    /// `M + (N + P) = (M + N) + P` on costs.
    Assoc,
    /// `M[N/x] = (fun x -> M) N`.
    BetaArrow,
    /// `Mi = <M1, ..., Mn>.i`.
    BetaProduct,
    /// `P = ifz 0 then P else Q`.
    IfZero,
    /// `Q <= ifz k then P else Q` for a numeral above 0.
    IfPositive,
    /// `k <= m op n` for numerals, where `k` is the result. It is an equality for `+`, `*`, `- #n` and `/ #n`.
    Numerals,
    /// `m mod N <= N - #1` for a numeral `m`.
    Mod,
    /// The approximant `n + 1` of a fixed point is below the approximant `n`.
    Rat {
        /// The term `fix x -> M`.
        fix: NodeId,
        /// The number `n`. The approximant 0 is `fix x -> x`.
        unfoldings: u32,
    },
    /// `M <= E[fix x -> N]`, from three premises: `M <= E[fix x -> x]`, the hypothesis `M <= E[z]`, and
    /// `M <= E[N[z/x]]`, which may use it.
    Cpind {
        /// The variable `z`, which stands for any approximant.
        approximant: BinderId,
    },
    /// `M <= N`, assumed until a `cpind` discharges it.
    Hypothesis,
    /// `M <= (M + 1) - #1`.
    PlusOne,
    /// `0 <= 1` on naturals.
    Unit,
    /// `fix x -> x <= E[fix x -> x]`.
    Efix,
    /// `M = <M.1, ..., M.n>`.
    EtaProduct,
    /// `M = fun x -> M x`, where `x` is not free in `M`.
    EtaArrow,
    /// `ifz N then P.i else Q.i = (ifz N then P else Q).i`.
    Commute,
    /// `N = ifz k then N else N` for a numeral `k`.
    IfSame,
    /// From `M = N`, `N = M`.
    Symmetry,
    /// From `M <= N` and `N <= M`, `M = N`.
    Antisymmetry,
    /// Two terms of one form are equal if their children are. Each child that differs has a premise, in order.
    Congruence,
    /// `M = N`, where `M` is `N` with every `let` substituted away.
    Unfold,
    /// `let x = N in M = (fun x -> M) N`.
    BetaLet,
    /// Two sums of costs or of naturals are equal if their constants and their other summands are.
    Sum,
    /// `0 <= M` on costs and on naturals.
    Least,
}

/// A named set of rules.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum RuleSet {
    /// The paper's figure.
    Paper,
    /// The appendix's three axioms for lists, and `E - 1` as an eliminative context.
    Lists,
    /// The equalities of the exponentiation section that hold in the model.
    Exponentiation,
    /// Equality is symmetric, and a congruence everywhere.
    Congruence,
    /// The rules for `let`.
    Let,
    /// The laws of sums and numerals, and that 0 is least.
    Arithmetic,
}

impl fmt::Display for Rule {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write_snake_case(formatter, self)
    }
}

impl fmt::Display for RuleSet {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write_snake_case(formatter, self)
    }
}

/// Writes a variant's name as JSON has it.
fn write_snake_case(formatter: &mut fmt::Formatter<'_>, variant: &dyn fmt::Debug) -> fmt::Result {
    format!("{variant:?}").chars().take_while(char::is_ascii_alphabetic).enumerate().try_for_each(
        |(at, letter)| {
            let gap = if at > 0 && letter.is_ascii_uppercase() { "_" } else { "" };
            write!(formatter, "{gap}{}", letter.to_ascii_lowercase())
        },
    )
}
