//! Tests on the inputs of a procedure, on whose two sides its results may follow different laws.
//!
//! Each is a form over the inputs and results that is at least 0 on one side. `own` is the procedure's position
//! in its component.

use super::cone::Row;
use super::fixpoint::Member;
use super::path::Operation;
use super::polyhedron::{Polyhedron, unit};

/// A call of a procedure to itself: the forms of the caller's inputs, and those of the callee's.
struct Call<'a> {
    before: &'a [Row],
    after: &'a [Row],
}

impl Call<'_> {
    /// What the call adds to one input to make another, if that is a constant.
    fn step(&self, from: usize, to: usize) -> Option<i64> {
        (self.after[to][1..] == self.before[from][1..]).then_some(self.after[to][0])
    }
}

impl Member {
    /// `x > y`, if a call puts each of the two in the other's place, as interleaving does.
    pub fn swapped(&self, own: usize) -> Option<Row> {
        self.ordered(own, |call, x, y| call.step(x, y).is_some() && call.step(y, x).is_some())
    }

    /// `x > y`, if a call takes the same from both, as the addition of two lists of digits does.
    pub fn in_step(&self, own: usize) -> Option<Row> {
        self.ordered(own, |call, x, y| {
            call.step(x, x).is_some_and(|step| step < 0 && call.step(y, y) == Some(step))
        })
    }

    /// `x > y`, if a call sets both afresh and nothing bounds some result, as when a fold keeps the largest element.
    pub fn rivals(&self, own: usize, hull: &Polyhedron) -> Option<Row> {
        let sides = hull.half_spaces();
        let is_open =
            (self.inputs + 1..=hull.dimension()).any(|result| sides.iter().all(|side| side[result] >= 0));
        self.ordered(own, |call, x, y| is_open && call.step(x, x).is_none() && call.step(y, y).is_none())
    }

    /// `x >= 1`, for a size of elements that bounds a result: taking one from each leaves less unless it is 0.
    pub fn drained(&self, own: usize, hull: &Polyhedron) -> Option<Row> {
        let dimension = hull.dimension();
        let bounds_a_result = |input: usize| {
            (self.inputs + 1..=dimension).any(|result| {
                let mut room = unit(dimension, input + 1);
                room[result] = -1;
                hull.minimum(&room) == Some(0) && hull.maximum(&room) != Some(0)
            })
        };
        let is_of_elements = |input: &usize| self.calls(own).any(|call| call.step(*input, *input).is_none());
        let input = (0..self.inputs).filter(is_of_elements).rfind(|input| bounds_a_result(*input))?;
        let mut form = unit(dimension, input + 1);
        form[0] = -1;
        Some(form)
    }

    fn ordered(&self, own: usize, are_paired: impl Fn(&Call, usize, usize) -> bool) -> Option<Row> {
        let mut pairs = (0..self.inputs).flat_map(|second| (0..second).map(move |first| (first, second)));
        let (first, second) = pairs.find(|(x, y)| self.calls(own).any(|call| are_paired(&call, *x, *y)))?;
        let mut form = unit(self.space.dimension(), first + 1);
        (form[0], form[second + 1]) = (-1, -1);
        Some(form)
    }

    fn calls(&self, own: usize) -> impl Iterator<Item = Call<'_>> {
        self.paths.iter().flat_map(move |path| {
            path.operations.iter().filter_map(move |(operation, _)| match operation {
                Operation::Recur(callee, after) if *callee == own => {
                    Some(Call { before: &path.anchors, after })
                }
                _ => None,
            })
        })
    }
}
