//! Environments for the two evaluators.
//!
//! A variable has one binder, and a `let` runs at most once in each call of the function around it. So one flat
//! frame for each call is enough, and a lookup does not grow with the number of `let`s.

use recurra_pcfc_sizeorder::BinderId;
use rustc_hash::FxHashMap;

/// The variables of one call of a function.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Frame(u32);

/// All frames, with what their variables stand for.
#[derive(Debug)]
pub(crate) struct Scopes<T> {
    parents: Vec<Frame>,
    bindings: FxHashMap<(Frame, BinderId), T>,
}

/// A variable found further out than this is copied into the frames on the way.
const SHORT_WALK: usize = 8;

impl Frame {
    /// The frame around all others.
    pub(crate) const ROOT: Frame = Frame(0);
}

impl<T> Default for Scopes<T> {
    fn default() -> Scopes<T> {
        Scopes { parents: vec![Frame::ROOT], bindings: FxHashMap::default() }
    }
}

impl<T: Copy> Scopes<T> {
    /// A new frame inside `parent`.
    pub(crate) fn enter(&mut self, parent: Frame) -> Frame {
        self.parents.push(parent);
        Frame(self.parents.len() as u32 - 1)
    }

    pub(crate) fn bind(&mut self, frame: Frame, binder: BinderId, value: T) {
        self.bindings.insert((frame, binder), value);
    }

    pub(crate) fn find(&mut self, start: Frame, binder: BinderId) -> Option<T> {
        let (mut frame, mut walked) = (start, 0);
        let value = loop {
            match self.bindings.get(&(frame, binder)) {
                Some(value) => break *value,
                None if frame == Frame::ROOT => return None,
                None => (frame, walked) = (self.parents[frame.0 as usize], walked + 1),
            }
        };
        frame = start;
        for _ in SHORT_WALK..walked {
            self.bind(frame, binder, value);
            frame = self.parents[frame.0 as usize];
        }
        Some(value)
    }
}
