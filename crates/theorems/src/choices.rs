//! The random choices behind a generated program, and how to make them fewer and smaller.
//!
//! A generator is a function of its choices, and choice 0 is always the simplest. Shrinking edits the choices and
//! generates again, so every smaller program is well typed too.

use std::ops::Range;

pub(crate) struct Choices {
    source: Source,
    made: Vec<usize>,
    /// The choices of each subterm.
    subterms: Vec<Range<usize>>,
}

enum Source {
    Random(fastrand::Rng),
    /// These, and 0 after them.
    Replay(std::vec::IntoIter<usize>),
}

impl Choices {
    pub(crate) fn random(seed: u64) -> Choices {
        Choices {
            source: Source::Random(fastrand::Rng::with_seed(seed)),
            made: Vec::new(),
            subterms: Vec::new(),
        }
    }

    fn replay(script: Vec<usize>) -> Choices {
        Choices { source: Source::Replay(script.into_iter()), made: Vec::new(), subterms: Vec::new() }
    }

    /// A position in `weights`, which is never one of weight 0.
    pub(crate) fn weighted(&mut self, weights: &[usize]) -> usize {
        let choice = match &mut self.source {
            Source::Random(random) => {
                let mut point = random.usize(..weights.iter().sum::<usize>());
                weights
                    .iter()
                    .position(|weight| point.checked_sub(*weight).map(|rest| point = rest).is_none())
            }
            Source::Replay(script) => {
                script.next().filter(|it| weights.get(*it).is_some_and(|weight| *weight > 0))
            }
        };
        let choice =
            choice.or_else(|| weights.iter().position(|weight| *weight > 0)).expect("a weight is positive");
        self.made.push(choice);
        choice
    }

    /// One of the options, each with its weight.
    pub(crate) fn among<T: Copy>(&mut self, options: &[(usize, T)]) -> T {
        options[self.weighted(&options.iter().map(|(weight, _)| *weight).collect::<Vec<_>>())].1
    }

    pub(crate) fn below(&mut self, count: usize) -> usize {
        self.weighted(&vec![1; count])
    }

    pub(crate) fn pick<'a, T>(&mut self, items: &'a [T]) -> &'a T {
        &items[self.below(items.len())]
    }

    /// One of the items, more likely a late one.
    pub(crate) fn recent<'a, T>(&mut self, items: &'a [T]) -> &'a T {
        &items[self.weighted(&(1..=items.len()).map(|rank| rank * rank).collect::<Vec<_>>())]
    }

    /// The same, counted from the end, so that the choice keeps its meaning when an early item goes.
    pub(crate) fn in_scope<'a, T>(&mut self, items: &'a [T]) -> &'a T {
        let weights: Vec<usize> = (1..=items.len()).rev().map(|rank| rank * rank).collect();
        &items[items.len() - 1 - self.weighted(&weights)]
    }

    pub(crate) fn percent(&mut self, chance: usize) -> bool {
        self.weighted(&[100 - chance, chance]) == 1
    }

    /// Marks where the choices of a subterm start. Pass the result to [`Choices::close`].
    pub(crate) fn open(&self) -> usize {
        self.made.len()
    }

    pub(crate) fn close(&mut self, start: usize) {
        self.subterms.push(start..self.made.len());
    }

    /// Shrinks the choices as long as `fails` holds of them: that function generates a program and checks it.
    /// It is called at most `attempts` times.
    pub(crate) fn shrink(mut self, attempts: usize, mut fails: impl FnMut(&mut Choices) -> bool) {
        let (mut position, mut improved) = (0, false);
        let mut scripts = self.smaller();
        for _ in 0..attempts {
            if position >= scripts.len() && std::mem::take(&mut improved) {
                position = 0;
            }
            let Some((range, middle)) = scripts.get(position) else { return };
            let mut candidate =
                Choices::replay([&self.made[..range.start], middle, &self.made[range.end..]].concat());
            if fails(&mut candidate)
                && (candidate.made.len(), &candidate.made) < (self.made.len(), &self.made)
            {
                self = candidate;
                (scripts, improved) = (self.smaller(), true);
            } else {
                position += 1;
            }
        }
    }

    /// Edits to try, the boldest first: some choices, and those that replace them.
    fn smaller(&self) -> Vec<(Range<usize>, Vec<usize>)> {
        let mut subterms: Vec<&Range<usize>> = self.subterms.iter().filter(|it| it.len() > 1).collect();
        subterms.sort_by_key(|subterm| std::cmp::Reverse(subterm.len()));
        let mut edits = Vec::new();
        for (index, &outer) in subterms.iter().enumerate() {
            let inside =
                subterms[index + 1..].iter().filter(|it| outer.start <= it.start && it.end <= outer.end);
            edits.extend((0..=3).map(|zeros| (outer.clone(), vec![0; zeros])).take(outer.len()));
            edits.extend(inside.take(2).map(|&inner| (outer.clone(), self.made[inner.clone()].to_vec())));
        }
        edits.extend((0..self.made.len()).filter(|at| self.made[*at] > 0).map(|at| (at..at + 1, vec![0])));
        edits
    }
}
