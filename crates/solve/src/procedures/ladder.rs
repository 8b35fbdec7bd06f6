//! The candidates, as the search for sizes asks for them.

pub(super) use super::candidates::{Candidates as Ladder, Work};
use super::shape::Shape;

impl Ladder<'_, '_> {
    pub fn rungs(&self, work: &[Work]) -> Vec<Vec<Shape>> {
        self.list(work).1.map(|candidate| candidate.shapes).collect()
    }
}
