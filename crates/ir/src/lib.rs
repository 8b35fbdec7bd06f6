//! What every Recurra IR shares: spans, numbers, primitives, values and the versioned JSON envelope.
//!
//! ```
//! use recurra_ir::{Literal, Nat, Prim};
//!
//! let operands = [Literal::Nat(Nat::from(3_u64)), Literal::Nat(Nat::from(5_u64))];
//! assert_eq!(Prim::NatSub.apply(&operands), Ok(Literal::Nat(Nat::from(0_u64))));
//! ```

mod datum;
mod diagnostic;
mod document;
mod interface;
mod number;
mod prim;

pub use datum::Datum;
pub use diagnostic::{Diagnostic, DiagnosticKind, Severity, Span};
pub use document::{Document, IrError, format_of, from_json, schema, to_json};
pub use interface::{Budget, Interface};
pub use number::{Int, Nat};
pub use prim::{BaseType, Comparison, Literal, Prim, PrimError};

/// Runs `step` with room on the stack. Every function that recurses over a user's term wraps its body in this.
#[inline]
pub fn deep<T>(step: impl FnOnce() -> T) -> T {
    stacker::maybe_grow(256 * 1024, 4 * 1024 * 1024, step)
}
