//! Base types, their literals and their primitive operations. Every IR and evaluator takes them from here.

mod apply;
mod comparison;
mod literal;
mod text;

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

pub use comparison::Comparison;
pub use literal::{BaseType, Literal};

use crate::Nat;

/// Declares each primitive once, with its symbol and its signature.
macro_rules! primitives {
    ($($(#[$doc:meta])* $name:ident $symbol:literal ($($operand:ident),*) -> $result:ident;)*) => {
        /// An operation on base types. It is free under every cost model and never raises an exception.
        ///
        /// Integers have 63 bits and wrap around, as OCaml's do. Where OCaml would raise, the result is a
        /// stated default, and the OCaml front end tests for that case first.
        #[derive(
            Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize, JsonSchema,
        )]
        #[serde(rename_all = "snake_case")]
        #[non_exhaustive]
        pub enum Prim {
            $($(#[$doc])* $name,)*
        }

        impl Prim {
            /// Every primitive.
            pub const ALL: &[Prim] = &[$(Prim::$name),*];

            /// The types of the operands and of the result.
            pub fn signature(self) -> (&'static [BaseType], BaseType) {
                match self {
                    $(Prim::$name => (&[$(BaseType::$operand),*], BaseType::$result),)*
                }
            }

            /// The operator or function as written.
            pub fn symbol(self) -> &'static str {
                match self {
                    $(Prim::$name => $symbol,)*
                }
            }
        }
    };
}

primitives! {
    /// The sum.
    NatAdd "+" (Nat, Nat) -> Nat;
    /// The difference, which stops at 0.
    NatSub "-" (Nat, Nat) -> Nat;
    /// The product.
    NatMul "*" (Nat, Nat) -> Nat;
    /// The quotient, rounded down; `m / 0` is 0.
    NatDiv "/" (Nat, Nat) -> Nat;
    /// The remainder; `m mod 0` is 0.
    NatMod "mod" (Nat, Nat) -> Nat;
    /// The same number, or 0 for a negative one.
    NatOfInt "nat_of_int" (Int) -> Nat;
    /// The same number.
    IntOfNat "int_of_nat" (Nat) -> Int;

    /// The sum.
    IntAdd "+" (Int, Int) -> Int;
    /// The difference.
    IntSub "-" (Int, Int) -> Int;
    /// The product.
    IntMul "*" (Int, Int) -> Int;
    /// The quotient, rounded towards zero; `m / 0` is 0.
    IntDiv "/" (Int, Int) -> Int;
    /// The remainder, which has the sign of the dividend; `m mod 0` is 0.
    IntMod "mod" (Int, Int) -> Int;
    /// Bitwise and.
    IntAnd "land" (Int, Int) -> Int;
    /// Bitwise or.
    IntOr "lor" (Int, Int) -> Int;
    /// Bitwise exclusive or.
    IntXor "lxor" (Int, Int) -> Int;
    /// `m * 2^k`. Every shift takes `k` modulo 64.
    IntLsl "lsl" (Int, Int) -> Int;
    /// A right shift that fills with zeros: `m / 2^k` if `m >= 0`, and never negative if `k >= 1`.
    IntLsr "lsr" (Int, Int) -> Int;
    /// `m / 2^k`, rounded down.
    IntAsr "asr" (Int, Int) -> Int;

    /// A byte's code, from 0 to 255.
    CharCode "int_of_char" (Char) -> Int;
    /// The byte with this code, modulo 256.
    CharOfCode "char_of_int" (Int) -> Char;

    /// The sum.
    FloatAdd "+." (Float, Float) -> Float;
    /// The difference.
    FloatSub "-." (Float, Float) -> Float;
    /// The product.
    FloatMul "*." (Float, Float) -> Float;
    /// The quotient.
    FloatDiv "/." (Float, Float) -> Float;
    /// The power.
    FloatPow "**" (Float, Float) -> Float;
    /// The remainder, which has the sign of the dividend.
    FloatRem "mod_float" (Float, Float) -> Float;
    /// The angle of the point `(x, y)`, given `y` first.
    FloatAtan2 "atan2" (Float, Float) -> Float;
    /// The length of the hypotenuse.
    FloatHypot "hypot" (Float, Float) -> Float;
    /// The magnitude of the first with the sign of the second.
    FloatCopySign "copysign" (Float, Float) -> Float;
    /// The negation.
    FloatNeg "~-." (Float) -> Float;
    /// The absolute value.
    FloatAbs "abs_float" (Float) -> Float;
    /// The square root.
    FloatSqrt "sqrt" (Float) -> Float;
    /// The exponential.
    FloatExp "exp" (Float) -> Float;
    /// The natural logarithm.
    FloatLog "log" (Float) -> Float;
    /// The decimal logarithm.
    FloatLog10 "log10" (Float) -> Float;
    /// The sine.
    FloatSin "sin" (Float) -> Float;
    /// The cosine.
    FloatCos "cos" (Float) -> Float;
    /// The tangent.
    FloatTan "tan" (Float) -> Float;
    /// The inverse sine.
    FloatAsin "asin" (Float) -> Float;
    /// The inverse cosine.
    FloatAcos "acos" (Float) -> Float;
    /// The inverse tangent.
    FloatAtan "atan" (Float) -> Float;
    /// The hyperbolic sine.
    FloatSinh "sinh" (Float) -> Float;
    /// The hyperbolic cosine.
    FloatCosh "cosh" (Float) -> Float;
    /// The hyperbolic tangent.
    FloatTanh "tanh" (Float) -> Float;
    /// The binary logarithm.
    FloatLog2 "log2" (Float) -> Float;
    /// `exp x - 1`, accurate near 0.
    FloatExpm1 "expm1" (Float) -> Float;
    /// `log (1 + x)`, accurate near 0.
    FloatLog1p "log1p" (Float) -> Float;
    /// The nearest whole number towards zero.
    FloatTrunc "trunc" (Float) -> Float;
    /// The nearest whole number below.
    FloatFloor "floor" (Float) -> Float;
    /// The nearest whole number above.
    FloatCeil "ceil" (Float) -> Float;
    /// The nearest whole number, with halves away from zero.
    FloatRound "round" (Float) -> Float;
    /// The nearest double.
    FloatOfInt "float_of_int" (Int) -> Float;
    /// The whole part; 0 for a NaN or out of range.
    IntOfFloat "int_of_float" (Float) -> Int;

    /// The number of bytes.
    StringLength "String.length" (String) -> Int;
    /// One string after the other.
    StringConcat "^" (String, String) -> String;
    /// The byte at an index; byte 0 out of range.
    StringGet "String.get" (String, Int) -> Char;
    /// The part with this start and this length; empty unless all of it is in range.
    StringSub "String.sub" (String, Int, Int) -> String;
    /// So many copies of a byte; empty for a negative count.
    StringMake "String.make" (Int, Char) -> String;
    /// The decimal notation.
    StringOfInt "string_of_int" (Int) -> String;
    /// The notation with twelve significant digits.
    StringOfFloat "string_of_float" (Float) -> String;
    /// The notation with so many digits after the point, at least 0 and at most 255.
    StringOfFixed "string_of_fixed" (Float, Int) -> String;
    /// Whether the string writes an integer.
    StringIsInt "is_int" (String) -> Bool;
    /// The integer that the string writes, or else 0.
    IntOfString "int_of_string" (String) -> Int;
    /// Whether the string writes a double.
    StringIsFloat "is_float" (String) -> Bool;
    /// The double that the string writes, or else 0.
    FloatOfString "float_of_string" (String) -> Float;
}

/// Why a primitive has no result.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum PrimError {
    /// The operands do not fit the signature.
    #[error("the operands have the wrong types")]
    IllTyped,
    /// The result passes [`Nat::MAX_BITS`].
    #[error("a number grew past the limit of {} bits", Nat::MAX_BITS)]
    TooLarge,
    /// The result passes [`Prim::MAX_STRING_BYTES`].
    #[error("a string grew past the limit of {} bytes", Prim::MAX_STRING_BYTES)]
    TooLong,
}

impl Prim {
    /// The most bytes that a computed string may have.
    pub const MAX_STRING_BYTES: usize = 1 << 22;

    /// Whether the symbol stands between two operands; the others stand before theirs.
    pub fn is_infix(self) -> bool {
        let is_word = self.symbol().starts_with(|first: char| first.is_ascii_alphabetic());
        match self.signature().0 {
            [BaseType::Nat, BaseType::Nat] | [BaseType::Int, BaseType::Int] => true,
            operands => operands.len() == 2 && !is_word,
        }
    }
}
