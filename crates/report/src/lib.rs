//! Text, LaTeX and HTML views of an analysis. This crate computes no bound; it only arranges what it is given.
//!
//! ```
//! use recurra_recurrence::parse_system;
//! use recurra_report::{Answer, Finding, Style};
//!
//! let system = parse_system("T(n) = T(n + 1) + 1")?.system;
//! let mut finding = Finding::new("climb", Answer::Unsolved { reason: "n grows".into(), span: None });
//! finding.recurrence = system.functions[0].lines();
//! assert!(recurra_report::finding_text(&finding, None, Style::Plain).contains("T(n) = T(n + 1) + 1"));
//! # Ok::<(), recurra_ir::Diagnostic>(())
//! ```

mod finding;
mod html;
mod latex;
mod text;
mod textbook;

pub use finding::{Answer, Case, Finding, Induction, Measurement, Proof, Report, TreeNode};
pub use html::{html, plot};
pub use latex::latex;
pub use text::{Style, finding_text, printable, report_text};
pub use textbook::{Returned, Solved, Textbook};
