//! The manners in which a procedure can be read, and the choice of the simplest whose lines are true.

use recurra_recurrence::{Bound, Definition, Evaluator};

use super::instance::mentions;
use super::view::{Detail, View};
use super::{AMORTISED, Textbook, coverage, step};

/// What a reading keeps of the clauses and of the certificate.
#[derive(Clone, Copy, Default, PartialEq)]
pub struct Manner {
    pub helpers: Helpers,
    /// The lines count the cost and the potential of the result, as the bound on a binary counter does.
    pub amortised: bool,
    /// Every parameter is shown.
    pub every_size: bool,
    /// No fact is dropped, no size is taken at its limit, and a call that may not return has a line of its own.
    /// Such lines cover every run by construction.
    pub literal: bool,
}

/// Which claim gives the cost of a helper's call.
#[derive(Clone, Copy, Default, PartialEq)]
pub enum Helpers {
    /// The helper's own bound.
    #[default]
    Own,
    /// The last that applies there, which was made for a caller. `take k` costs `2n` for any `k`, but a merge sort
    /// that passes `n/2` is bounded with `2*min(k, n)`.
    Latest,
    /// The least of all that apply.
    Least,
}

impl Manner {
    pub const PLAIN: Manner =
        Manner { helpers: Helpers::Own, amortised: false, every_size: false, literal: false };
    pub const LITERAL: Manner = Manner { literal: true, ..Manner::PLAIN };
    const LEAST: Manner = Manner { helpers: Helpers::Least, ..Manner::PLAIN };

    /// From the simplest to the most faithful.
    const ALL: [Manner; 8] = [
        Manner::PLAIN,
        Manner { helpers: Helpers::Latest, ..Manner::PLAIN },
        Manner::LEAST,
        Manner { every_size: true, ..Manner::LEAST },
        Manner { amortised: true, ..Manner::LEAST },
        Manner::LITERAL,
        Manner { every_size: true, literal: true, ..Manner::LEAST },
        Manner { every_size: true, literal: true, amortised: true, ..Manner::LEAST },
    ];

    /// Whether the lines use claims that were made for their own function, and so keep to where it has a bound.
    pub fn is_sharp(self) -> bool {
        self.helpers != Helpers::Own
    }
}

impl<'a> Textbook<'a> {
    /// Reads a group of functions plainly if those lines are true, and else in the manner whose true lines are
    /// shortest. If there is none, the group has no lines.
    pub(super) fn choose_manner(&mut self, group: &[usize], runs: &mut Evaluator<'a>) {
        if self.reads_truly(group, Manner::PLAIN, runs) {
            return;
        }
        let others = self.manners(group).into_iter().skip(1);
        let length = |manner: Manner| {
            let is_true = self.reads_truly(group, manner, runs);
            let lines = group.iter().flat_map(|member| &self.brief[*member].lines);
            let note = if manner.amortised { AMORTISED.len() } else { 0 };
            is_true.then(|| (lines.map(|line| line.to_string().len()).sum::<usize>() + note, manner))
        };
        match others.filter_map(length).min_by_key(|(length, _)| *length) {
            Some((_, manner)) => _ = self.reads_truly(group, manner, runs),
            None => {
                for member in group {
                    (self.manner[*member], self.brief[*member]) = (None, Default::default());
                    self.upheld[*member] = self.claims(*member);
                }
            }
        }
    }

    /// Reads a group in one manner, and says whether its lines cover every run and are solved by its bounds.
    fn reads_truly(&mut self, group: &[usize], manner: Manner, runs: &mut Evaluator<'a>) -> bool {
        group.iter().for_each(|member| self.manner[*member] = Some(manner));
        self.abridge(group, manner);
        // Equations are printed as they are, but for exact values that are put back.
        if !matches!(self.system.functions[group[0]].definition, Definition::Procedure(_)) {
            return true;
        }
        let is_doubtful = group.iter().any(|member| self.brief[*member].doubtful);
        self.uphold(group, manner) && (!is_doubtful || coverage::holds(self, group, runs))
    }

    /// Finds the claims that the group's lines keep to, and says whether its bounds are among them.
    ///
    /// One claim may need another: `2*log(b) + 6` bounds Euclid's lines, but its step needs a claim in `5a + 3b`. So
    /// all are assumed, and those whose steps fail are dropped until none does.
    fn uphold(&mut self, group: &[usize], manner: Manner) -> bool {
        group.iter().for_each(|member| self.upheld[*member] = self.claims(*member));
        loop {
            let failing = |member: &usize| {
                let view = View::new(self, &self.system.functions[*member], Detail::Brief, manner);
                let assumed =
                    |name: &str| self.index.get(name).map_or(&[][..], |callee| &self.upheld[*callee]);
                let holds = |claim: &Bound| {
                    self.brief[*member].explicit.iter().all(|line| step::holds(&view, line, claim, &assumed))
                };
                Some((*member, self.upheld[*member].iter().position(|claim| !holds(claim))?))
            };
            let Some((member, position)) = group.iter().find_map(failing) else { return true };
            if Some(&self.upheld[member].remove(position)) == self.bound(&self.system.functions[member].name)
            {
                return false;
            }
        }
    }

    /// A function's bound, then its other claims that need no hidden parameter.
    fn claims(&self, position: usize) -> Vec<Bound> {
        let Some(solved) = self.solved(&self.system.functions[position].name) else { return Vec::new() };
        let others = solved.claims.iter().map(|(claim, _)| claim).filter(|claim| {
            Some(*claim) != solved.bound.as_ref()
                && self.hidden[position].iter().all(|it| !mentions(claim, &it.name))
        });
        solved.bound.iter().chain(others).cloned().collect()
    }

    /// The manners that differ for a group.
    pub(super) fn manners(&self, group: &[usize]) -> Vec<Manner> {
        let solved = || group.iter().filter_map(|member| self.solved(&self.system.functions[*member].name));
        let is_bounded = solved().any(|solved| solved.bound.is_some());
        let is_amortised = solved().any(|solved| solved.amortised.is_some());
        let applies =
            |manner: &Manner| (is_bounded || !manner.is_sharp()) && (is_amortised || !manner.amortised);
        Manner::ALL.into_iter().filter(applies).collect()
    }
}
