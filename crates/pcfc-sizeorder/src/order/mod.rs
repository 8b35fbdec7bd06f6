//! The size order, as derivations and their checker.
