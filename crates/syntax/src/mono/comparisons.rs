//! Refuses comparisons of what cannot be compared, which only shows once every type is known.

use recurra_ir::Diagnostic;

use super::Copier;
use crate::{Strategy, Term, Type};

impl Copier<'_> {
    pub(super) fn check_comparisons(&mut self) {
        let comparable = self.builder.program.comparable_types();
        for slot in 0..self.slots.len() {
            let program = &self.builder.program;
            let fault = program.nodes[self.slots[slot].2.clone()].iter().find_map(|node| {
                let (Term::Compare { left, .. } | Term::Order { left, .. }) = node.term else { return None };
                let (ty, span) = (program[left].ty, node.span.unwrap_or_default());
                (!comparable[ty.index()]).then(|| match (program.strategy, &program[ty]) {
                    (Strategy::Cbn, Type::Tuple(_)) => {
                        Diagnostic::error("not available by name", span, "call-by-name cannot compare pairs")
                            .with_hint("compare their components, with `fst` and `snd`")
                    }
                    _ => Diagnostic::error(
                        "comparison of functions",
                        span,
                        "this compares values that hold functions",
                    )
                    .with_hint("compare their results, or a part without functions"),
                })
            });
            if let Some(fault) = fault {
                // The nodes stay in the table without a root, so they must be well typed.
                for node in &mut self.builder.program.nodes[self.slots[slot].2.clone()] {
                    node.term = Term::Fail;
                }
                self.slots[slot].1.body = self.refuse(fault, self.slots[slot].1.interface.span);
            }
        }
    }
}
