//! The `external`s that are known, and the reasons given for the library names that are not.

use recurra_ir::{Comparison, Literal, Prim};

use crate::scope::Entity;

/// The flat name of the prelude's `String.get`, which in OCaml is a primitive.
pub(crate) const STRING_GET: &str = "String.get";

/// Likewise for `Fun.id`.
pub(crate) const IDENTITY: &str = "Fun.id";

/// The flat names of the prelude's `&&` and `||` that compute both operands.
pub(crate) const STRICT_AND: &str = "Bool.logand";
pub(crate) const STRICT_OR: &str = "Bool.logor";

const INT_OF_STRING: &str = "Stdlib.int_of_string";
const FLOAT_OF_STRING: &str = "Stdlib.float_of_string";

/// The prelude's values that a file can use without naming them.
pub(crate) const IMPLIED: [&str; 5] = [STRING_GET, STRICT_AND, STRICT_OR, INT_OF_STRING, FLOAT_OF_STRING];

/// A function that is expanded where it has all its arguments, and so costs no application there.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Builtin {
    Prim(Prim),
    /// A division or remainder, which raises `Division_by_zero`.
    Divide(Prim),
    /// An integer operation with this right operand.
    WithConstant(Prim, i64),
    Negate,
    Compare(Comparison),
    Order,
    /// `==`, or else `!=`.
    Identical(bool),
    /// A truth value that depends on the compiler.
    Undecided,
    And,
    Or,
    Not,
    First,
    Second,
    Identity,
    Ignore,
    /// `x |> f`
    Pipe,
    /// `f @@ x`
    At,
    Raise,
    /// Raises this exception with the operand.
    Fail(&'static str),
    /// `Raml.tick`
    Tick,
    /// `Printf.sprintf`, which takes as many more operands as its format asks for.
    Format {
        /// Whether it is `Format.sprintf`.
        pretty: bool,
    },
    /// `Rnat.ifz`
    IfZero,
    /// This natural number.
    Natural(u64),
}

impl Builtin {
    pub fn arity(self) -> usize {
        use Builtin::*;
        match self {
            Prim(prim) => prim.signature().0.len(),
            Natural(_) | Undecided => 0,
            WithConstant(..)
            | Negate
            | Not
            | First
            | Second
            | Identity
            | Ignore
            | Raise
            | Fail(_)
            | Tick
            | Format { .. } => 1,
            Divide(_) | Compare(_) | Order | Identical(_) | And | Or | Pipe | At => 2,
            IfZero => 3,
        }
    }
}

/// The meaning of `external _ : domain -> codomain = "primitive"`. Names that start with `%recurra_` are the
/// prelude's own; the others are the OCaml compiler's and runtime's.
pub(crate) fn external(primitive: &str, domain: &str, codomain: &str) -> Option<Entity> {
    let library = |flat: &str| Some(Entity::Flat(flat.into()));
    Some(Entity::Builtin(match primitive {
        "%identity" | "%opaque" => match (domain, codomain) {
            ("char", "int") => Builtin::Prim(Prim::CharCode),
            ("int", "char") => Builtin::Prim(Prim::CharOfCode),
            _ if domain == codomain => Builtin::Identity,
            _ => return None,
        },
        // The same primitives read a reference.
        "%field0" if domain.contains('*') => Builtin::First,
        "%field1" if domain.contains('*') => Builtin::Second,
        "%divint" => Builtin::Divide(Prim::IntDiv),
        "%modint" => Builtin::Divide(Prim::IntMod),
        "%succint" => Builtin::WithConstant(Prim::IntAdd, 1),
        "%predint" => Builtin::WithConstant(Prim::IntSub, 1),
        "%negint" => Builtin::Negate,
        "%eq" => Builtin::Identical(true),
        "%noteq" => Builtin::Identical(false),
        "%equal" | "caml_string_equal" => Builtin::Compare(Comparison::Eq),
        "%notequal" => Builtin::Compare(Comparison::Ne),
        "%lessthan" => Builtin::Compare(Comparison::Lt),
        "%lessequal" => Builtin::Compare(Comparison::Le),
        "%greaterthan" => Builtin::Compare(Comparison::Gt),
        "%greaterequal" => Builtin::Compare(Comparison::Ge),
        "%compare" => Builtin::Order,
        "%sequand" => Builtin::And,
        "%sequor" => Builtin::Or,
        "%boolnot" => Builtin::Not,
        "%ignore" => Builtin::Ignore,
        "%revapply" => Builtin::Pipe,
        "%apply" => Builtin::At,
        "%raise" | "%reraise" | "%raise_notrace" => Builtin::Raise,
        "%string_safe_get" => return library(STRING_GET),
        "caml_int_of_string" => return library(INT_OF_STRING),
        "caml_float_of_string" => return library(FLOAT_OF_STRING),
        "%recurra_failwith" => Builtin::Fail("Failure"),
        "%recurra_invalid_arg" => Builtin::Fail("Invalid_argument"),
        "%recurra_sprintf" => Builtin::Format { pretty: false },
        "%recurra_format_sprintf" => Builtin::Format { pretty: true },
        "%recurra_tick" => Builtin::Tick,
        "%recurra_undecided" => Builtin::Undecided,
        "%recurra_ifz" => Builtin::IfZero,
        "%recurra_nat_zero" => Builtin::Natural(0),
        "%recurra_nat_one" => Builtin::Natural(1),
        "%recurra_nat_div" => Builtin::Divide(Prim::NatDiv),
        _ => Builtin::Prim(prim(primitive)?),
    }))
}

/// The zero that a [`Builtin::Divide`] must not divide by.
pub(crate) fn zero_for(division: Prim) -> Literal {
    if division == Prim::NatDiv { Literal::Nat(0.into()) } else { Literal::Int(0.into()) }
}

/// Why a value that the prelude lacks cannot be used.
pub(crate) fn missing_value(name: &str) -> String {
    const INPUT_OUTPUT: &str = "print_ prerr_ read_ input output open_ close_ flush really_input seek_ pos_ \
        in_channel out_channel stdin stdout stderr set_binary_ exit at_exit pp_ Format. Printf.";
    let is_input_output =
        INPUT_OUTPUT.split(' ').any(|prefix| name.trim_start_matches("Stdlib.").starts_with(prefix));
    match name {
        "ref" | "!" | ":=" | "incr" | "decr" => format!("references are not supported (`{name}`)"),
        _ if name.ends_with("printf") || is_input_output => {
            format!("input and output are not supported (`{name}`)")
        }
        _ => format!("`{name}` is not defined in this file or in the prelude"),
    }
}

/// Why a module that is neither in the file nor in the prelude cannot be used.
pub(crate) fn missing_module(name: &str) -> String {
    format!("the module `{name}` is not in this file or in the prelude")
}

fn prim(primitive: &str) -> Option<Prim> {
    Some(match primitive {
        "%addint" => Prim::IntAdd,
        "%subint" => Prim::IntSub,
        "%mulint" => Prim::IntMul,
        "%andint" => Prim::IntAnd,
        "%orint" => Prim::IntOr,
        "%xorint" => Prim::IntXor,
        "%lslint" => Prim::IntLsl,
        "%lsrint" => Prim::IntLsr,
        "%asrint" => Prim::IntAsr,
        "%addfloat" => Prim::FloatAdd,
        "%subfloat" => Prim::FloatSub,
        "%mulfloat" => Prim::FloatMul,
        "%divfloat" => Prim::FloatDiv,
        "%negfloat" => Prim::FloatNeg,
        "%absfloat" => Prim::FloatAbs,
        "%floatofint" => Prim::FloatOfInt,
        "%intoffloat" => Prim::IntOfFloat,
        "caml_power_float" => Prim::FloatPow,
        "caml_fmod_float" => Prim::FloatRem,
        "caml_atan2_float" => Prim::FloatAtan2,
        "caml_hypot_float" => Prim::FloatHypot,
        "caml_sqrt_float" => Prim::FloatSqrt,
        "caml_exp_float" => Prim::FloatExp,
        "caml_log_float" => Prim::FloatLog,
        "caml_log10_float" => Prim::FloatLog10,
        "caml_sin_float" => Prim::FloatSin,
        "caml_cos_float" => Prim::FloatCos,
        "caml_tan_float" => Prim::FloatTan,
        "caml_asin_float" => Prim::FloatAsin,
        "caml_acos_float" => Prim::FloatAcos,
        "caml_atan_float" => Prim::FloatAtan,
        "caml_sinh_float" => Prim::FloatSinh,
        "caml_cosh_float" => Prim::FloatCosh,
        "caml_tanh_float" => Prim::FloatTanh,
        "caml_log2_float" => Prim::FloatLog2,
        "caml_expm1_float" => Prim::FloatExpm1,
        "caml_log1p_float" => Prim::FloatLog1p,
        "caml_copysign_float" => Prim::FloatCopySign,
        "caml_trunc_float" => Prim::FloatTrunc,
        "caml_floor_float" => Prim::FloatFloor,
        "caml_ceil_float" => Prim::FloatCeil,
        "caml_round_float" => Prim::FloatRound,
        "%string_length" => Prim::StringLength,
        "%string_unsafe_get" => Prim::StringGet,
        "%recurra_string_concat" => Prim::StringConcat,
        "%recurra_string_sub" => Prim::StringSub,
        "%recurra_string_make" => Prim::StringMake,
        "%recurra_string_of_int" => Prim::StringOfInt,
        "%recurra_string_of_float" => Prim::StringOfFloat,
        "%recurra_is_int" => Prim::StringIsInt,
        "%recurra_int_of_string" => Prim::IntOfString,
        "%recurra_is_float" => Prim::StringIsFloat,
        "%recurra_float_of_string" => Prim::FloatOfString,
        "%recurra_nat_add" => Prim::NatAdd,
        "%recurra_nat_sub" => Prim::NatSub,
        "%recurra_nat_mul" => Prim::NatMul,
        "%recurra_nat_mod" => Prim::NatMod,
        "%recurra_nat_of_int" => Prim::NatOfInt,
        "%recurra_int_of_nat" => Prim::IntOfNat,
        _ => return None,
    })
}
