//! Why an input gives no result.

use recurra_ir::{Diagnostic, IrError};

use crate::Source;

/// Why an input gives no result.
#[derive(Clone, Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The text has faults.
    #[error("{}", text.render(diagnostics, false))]
    Text {
        /// The text.
        text: Source,
        /// Its faults.
        diagnostics: Vec<Diagnostic>,
    },
    /// An IR is malformed.
    #[error(transparent)]
    Ir(#[from] IrError),
    /// Something else is wrong with the input.
    #[error("{0}")]
    Input(String),
    /// The token in the options was cancelled.
    #[error("the analysis was cancelled")]
    Cancelled,
}

impl Error {
    pub(crate) fn in_text(text: &Source, diagnostics: Vec<Diagnostic>) -> Error {
        Error::Text { text: text.clone(), diagnostics }
    }
}
