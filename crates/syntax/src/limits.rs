//! The sizes past which a program is refused. Each is far above what people write.

use recurra_ir::{Diagnostic, Span};

/// The most tokens in a `.pcf` text.
pub const MAX_TOKENS: usize = 1_000_000;

/// The most digits in a numeral.
pub const MAX_DIGITS: usize = 300_000;

/// The most elements in a list literal. The later stages take a level of stack for each.
pub const MAX_LIST_LENGTH: usize = 150_000;

/// The deepest nesting of expressions, patterns or types. A list literal is one level, however long.
pub const MAX_NESTING: usize = 25_000;

/// The deepest term of the typed IR. Compiled matches and long applications are deeper than their text.
pub const MAX_IR_DEPTH: usize = 4 * MAX_NESTING;

/// The most parts in one type, written out in full.
pub const MAX_TYPE_SIZE: usize = 10_000;

/// The most steps that inference may take over types and patterns in one file.
pub const MAX_INFERENCE_STEPS: usize = 60_000_000;

/// The most tests that a match may compile to, beyond four for each part of its patterns.
pub const MAX_MATCH_TESTS: usize = 20_000;

/// The most nodes and fields that copying polymorphic code and datatypes may add to a program.
pub const MAX_COPIED_NODES: usize = 1_000_000;

/// The deepest nesting of operands that OCaml's compilers compute in different orders. Each level doubles the code.
pub(crate) const MAX_OPEN_ORDERS: usize = 6;

/// The most errors reported for one file.
pub const MAX_ERRORS: usize = 20;

pub(crate) fn too_deep(span: Span) -> Diagnostic {
    Diagnostic::error("nesting too deep", span, format!("this is nested more than {MAX_NESTING} levels deep"))
        .with_hint("name some of the parts with top-level definitions, and write a long list as `[a; b; c]`")
}

pub(crate) fn list_too_long(span: Span) -> Diagnostic {
    Diagnostic::error("list too long", span, format!("this list has more than {MAX_LIST_LENGTH} elements"))
        .with_hint("build it with a function")
}

pub(crate) fn type_too_large(span: Span) -> Diagnostic {
    Diagnostic::error("type too large", span, format!("a type here has more than {MAX_TYPE_SIZE} parts"))
        .with_hint("a type that doubles at each step soon gets this large; use a list or a datatype")
}
