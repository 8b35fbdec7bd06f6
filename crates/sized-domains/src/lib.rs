//! The sized-domain model of PCF with costs, and the recurrences that it gives.
//!
//! [`Denotations`] computes what a term means, [`paper_model`] writes that meaning as first-order equations, and
//! [`decide`] tries the size order between two terms.
//!
//! ```
//! use recurra_extract::{Sizes, extract};
//! use recurra_sized_domains::{Denotations, Extent, Query, paper_model};
//!
//! let source = recurra_syntax::compile("let rec halve n = ifz n then 0 else halve (n / 2)").unwrap();
//! let program = extract(&recurra_embed_cbv::embed(&source.program, Default::default())?, Sizes::Paper)?;
//!
//! let model = paper_model(&program, &[Query::new(0)]);
//! assert_eq!(model.system.to_string(), "T_halve(0) = 0\nT_halve(n) = 1 + T_halve(n/2)\n");
//!
//! let mut denotations = Denotations::new(&program);
//! let (halve, size) = (denotations.definition(0), denotations.number(1000));
//! let call = denotations.apply(halve, size);
//! let cost = denotations.project(call, 0);
//! assert_eq!(denotations.extent(cost), Extent::Finite(10.into()));
//! # Ok::<(), recurra_ir::IrError>(())
//! ```

mod decide;
mod denotation;
mod equations;
mod measure;
mod model;
mod scopes;

pub use decide::{Verdict, decide, refute};
pub use denotation::{Counterexample, Denotations, Element, Extent, Order};
pub use equations::{has_equations, paper_model};
pub use measure::{Combine, Measure, Part, Rule, Traversal};
pub use model::{Entry, Model, Query, Size, SizeKind};
