//! The count of work that limits a search.

use std::cell::Cell;

use crate::CancelToken;

/// Work done and work allowed, in units of about one floating-point operation.
#[derive(Debug, Default)]
pub(crate) struct Budget {
    spent: Cell<u64>,
    limit: Cell<u64>,
    /// Once this is cancelled, no work is left.
    pub cancel: Option<CancelToken>,
}

impl Budget {
    /// What one exact operation on a term of a polynomial counts as.
    pub const EXACT: usize = 150;

    /// Allows this much work from now on.
    pub fn allow(&self, work: u64) {
        self.limit.set(self.spent().saturating_add(work));
    }

    /// Counts work, and tells whether any is left.
    pub fn spend(&self, work: usize) -> bool {
        self.spent.set(self.spent().saturating_add(work as u64));
        self.left() > 0
    }

    pub fn spent(&self) -> u64 {
        self.spent.get()
    }

    pub fn left(&self) -> u64 {
        if self.is_cancelled() { 0 } else { self.limit.get().saturating_sub(self.spent()) }
    }

    pub fn is_cancelled(&self) -> bool {
        self.cancel.as_ref().is_some_and(CancelToken::is_cancelled)
    }
}
