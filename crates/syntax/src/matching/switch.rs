//! One test of one place, and the rows that go down each of its branches.

use dashu_int::UBig;
use recurra_ir::{BaseType, Comparison, Literal, Nat, Prim};
use rustc_hash::FxHashMap;

use super::{Compiler, Head, Holder, PatternId, PlaceId, Row, Rows, Shape};
use crate::draft::Former;
use crate::infer::Checked;
use crate::{Arm, BinderId, NodeId, Term};

/// One outcome of a test.
struct Branch {
    head: Head,
    /// The place of each subpattern.
    places: Vec<PlaceId>,
    /// The variables that the test binds.
    binders: Vec<BinderId>,
    rows: Rows,
}

/// An outcome with its tree.
type Outcome = (Head, Vec<BinderId>, NodeId);

impl<'a> Compiler<'a> {
    pub(super) fn switch(&mut self, place: PlaceId, rows: Rows) -> Checked<NodeId> {
        self.places[place].tested = true;
        let mut branches = self.branches(place, &rows);
        let index: FxHashMap<Head, usize> =
            branches.iter().map(|branch| branch.head.clone()).zip(0..).collect();
        let missing = self.missing_head(place, &branches, &index);
        let mut others = Rows::new();
        for mut row in rows {
            let Some((position, head, parts)) = self.test_at(place, &row) else {
                for branch in &mut branches {
                    self.spend_copy(&row)?;
                    branch.rows.push_back(row.clone());
                }
                others.push_back(row);
                continue;
            };
            row.tests.remove(position);
            if let Head::Interval(low, high) = head {
                let first = branches.partition_point(|branch| ends(&branch.head).0 < low);
                for branch in branches[first..].iter_mut().take_while(|branch| ends(&branch.head).1 <= high) {
                    self.spend_copy(&row)?;
                    branch.rows.push_back(row.clone());
                }
            } else {
                let branch = &mut branches[index[head]];
                let parts: Vec<_> = branch.places.iter().copied().zip(parts.iter().copied()).collect();
                self.insert(&mut row, position, &parts);
                branch.rows.push_back(row);
            }
        }
        let mut outcomes = Vec::new();
        for Branch { head, places, binders, rows } in branches {
            self.places[place].known = Some((head.clone(), places));
            outcomes.push((head, binders, self.tree(rows)?));
        }
        self.places[place].known = missing.clone().map(|head| (head, Vec::new()));
        let default = missing.map(|_| self.tree(others)).transpose()?;
        self.places[place].known = None;
        Ok(self.test(place, outcomes, default))
    }

    /// The row's test of this place: its position, head and subpatterns.
    fn test_at(&self, place: PlaceId, row: &Row) -> Option<(usize, &'a Head, &'a [PatternId])> {
        let position = row.tests.iter().position(|test| test.0 == place)?;
        match self.patterns.shape(row.tests[position].1) {
            Shape::Test(head, parts) => Some((position, head, parts)),
            _ => None,
        }
    }

    /// An empty branch for each head that the rows test. Intervals are cut so that none overlap, and sorted.
    fn branches(&mut self, place: PlaceId, rows: &Rows) -> Vec<Branch> {
        let mut seen = rustc_hash::FxHashSet::default();
        let tests = rows.iter().filter_map(|row| self.test_at(place, row)).filter(|test| seen.insert(test.1));
        let mut heads: Vec<(Head, &[PatternId])> =
            tests.map(|(_, head, parts)| (head.clone(), parts)).collect();
        if let Some((Head::Interval(..), _)) = heads.first() {
            heads = disjoint(heads.iter().map(|(head, _)| ends(head)))
                .into_iter()
                .map(|head| (head, &[][..]))
                .collect();
        }
        heads.sort_by_key(|(head, _)| if let Head::Constructor(index) = head { *index } else { 0 });
        heads.into_iter().map(|(head, parts)| self.branch(place, head, parts)).collect()
    }

    fn branch(&mut self, place: PlaceId, head: Head, parts: &[PatternId]) -> Branch {
        let types: Vec<_> = parts.iter().map(|part| self.patterns.ty(*part)).collect();
        let several = matches!(head, Head::Constructor(index) if self.variants(place)[index].arity > 1);
        let fields = if several { self.draft.types.parts(types[0]).to_vec() } else { types.clone() };
        let (mut places, binders): (Vec<_>, _) = fields.into_iter().map(|ty| self.fresh_place(ty)).unzip();
        if several {
            places = vec![self.place(Holder::Parts(places), types[0])];
        }
        Branch { head, places, binders, rows: Rows::new() }
    }

    pub(super) fn variants(&mut self, place: PlaceId) -> &[crate::draft::Variant] {
        match self.draft.types.declaration_of(self.places[place].ty) {
            Some(declaration) => &self.draft.types.declarations[declaration].variants,
            None => &[],
        }
    }

    fn is_char(&mut self, place: PlaceId) -> bool {
        matches!(self.draft.types.view(self.places[place].ty), Some((Former::Base(BaseType::Char), _)))
    }

    /// A head that no branch has, if there is one. For constants and exceptions there always is, and
    /// [`Head::Tuple`] stands for it.
    fn missing_head(
        &mut self,
        place: PlaceId,
        branches: &[Branch],
        index: &FxHashMap<Head, usize>,
    ) -> Option<Head> {
        let absent = |head: &Head| !index.contains_key(head);
        match branches.first()?.head {
            Head::Tuple => None,
            Head::Nil | Head::Cons => [Head::Nil, Head::Cons].into_iter().find(absent),
            Head::Truth(_) => [false, true].map(Head::Truth).into_iter().find(absent),
            Head::Constant(_) => Some(Head::Tuple),
            Head::Constructor(_)
                if self.draft.types.declaration_of(self.places[place].ty) == Some(self.draft.types.exn) =>
            {
                Some(Head::Tuple)
            }
            Head::Constructor(_) => (0..self.variants(place).len()).map(Head::Constructor).find(absent),
            Head::Interval(..) => {
                let mut least = UBig::ZERO;
                for (low, high) in branches.iter().map(|branch| ends(&branch.head)) {
                    if *low == least {
                        least = high + 1_u8;
                    }
                }
                (!self.is_char(place) || least < 256_u16.into()).then(|| Head::Interval(least.clone(), least))
            }
        }
    }

    /// The term that chooses among the outcomes. `default` is there if they do not cover every value.
    fn test(&mut self, place: PlaceId, mut outcomes: Vec<Outcome>, default: Option<NodeId>) -> NodeId {
        let tree_of =
            |wanted: Head| outcomes.iter().find(|outcome| outcome.0 == wanted).map(|outcome| outcome.2);
        let fallback = default.unwrap_or(outcomes[0].2);
        let term = match outcomes[0].0 {
            Head::Interval(..) => return self.intervals(place, outcomes, default),
            Head::Constant(_) => {
                return outcomes.into_iter().rfold(fallback, |no, (head, _, yes)| match head {
                    Head::Constant(literal) => self.compare(place, Comparison::Eq, literal, yes, no),
                    _ => no,
                });
            }
            Head::Tuple => {
                let (_, binders, body) = outcomes.remove(0);
                Term::Split { tuple: self.value(place), binders, body }
            }
            Head::Truth(_) => {
                let [yes, no] = [true, false].map(|truth| tree_of(Head::Truth(truth)).unwrap_or(fallback));
                Term::If { test: self.value(place), yes, no }
            }
            Head::Nil | Head::Cons => {
                let [nil, cons] = [Head::Nil, Head::Cons].map(|head| tree_of(head).unwrap_or(fallback));
                let list = self.places[place].ty;
                let (head, tail) = match outcomes.iter().find(|outcome| outcome.0 == Head::Cons) {
                    Some((_, binders, _)) => (binders[0], binders[1]),
                    None => {
                        let element = self.draft.types.parts(list)[0];
                        (self.draft.local("_", element), self.draft.local("_", list))
                    }
                };
                Term::MatchList { list: self.value(place), nil, head, tail, cons }
            }
            Head::Constructor(_) => {
                let arms = outcomes.into_iter().filter_map(|(head, binders, body)| match head {
                    Head::Constructor(index) => Some(Arm { constructor: index as u32, binders, body }),
                    _ => None,
                });
                Term::Match { scrutinee: self.value(place), arms: arms.collect(), default }
            }
        };
        self.node(term)
    }

    /// Goes up through the intervals and the gaps between them, asking of each whether the value is at most its
    /// upper end. The gaps share the default.
    fn intervals(&mut self, place: PlaceId, outcomes: Vec<Outcome>, default: Option<NodeId>) -> NodeId {
        let (mut steps, mut next) = (Vec::new(), UBig::ZERO);
        for (head, _, tree) in &outcomes {
            let (low, high) = ends(head);
            if *low > next {
                steps.push((low - 1_u8, None));
            }
            steps.push((high.clone(), Some(*tree)));
            next = high + 1_u8;
        }
        let reaches_top = self.is_char(place) && next > u8::MAX.into();
        let last = if reaches_top { steps.pop().and_then(|(_, tree)| tree) } else { None };
        let gaps = steps.iter().filter(|step| step.1.is_none()).count() + usize::from(last.is_none());
        let (arm, label) = (default.unwrap_or(outcomes[0].2), self.draft.local("arm", self.ty));
        let gap = if gaps > 1 { self.node(Term::Jump { label, arguments: Vec::new() }) } else { arm };
        let body = steps.into_iter().rfold(last.unwrap_or(gap), |above, (high, tree)| {
            self.at_most(place, high, tree.unwrap_or(gap), above)
        });
        if gaps > 1 { self.node(Term::Join { label, parameters: Vec::new(), arm, body }) } else { body }
    }

    /// For a natural this is `ifz n - high`.
    fn at_most(&mut self, place: PlaceId, high: UBig, yes: NodeId, no: NodeId) -> NodeId {
        if self.is_char(place) {
            return self.compare(
                place,
                Comparison::Le,
                Literal::Char(high.try_into().unwrap_or(u8::MAX)),
                yes,
                no,
            );
        }
        let mut test = self.value(place);
        if !high.is_zero() {
            let operands = vec![test, self.draft.literal(Literal::Nat(Nat(high)), self.span)];
            test = self.draft.around(Term::Prim { prim: Prim::NatSub, operands }, test, self.span);
        }
        self.node(Term::Ifz { test, zero: yes, positive: no })
    }

    fn compare(
        &mut self,
        place: PlaceId,
        comparison: Comparison,
        literal: Literal,
        yes: NodeId,
        no: NodeId,
    ) -> NodeId {
        let (left, right) = (self.value(place), self.draft.literal(literal, self.span));
        let truth = self.draft.types.base(BaseType::Bool);
        let test = self.draft.node(Term::Compare { comparison, left, right, free: true }, truth, self.span);
        self.node(Term::If { test, yes, no })
    }
}

fn ends(head: &Head) -> (&UBig, &UBig) {
    static ZERO: UBig = UBig::ZERO;
    if let Head::Interval(low, high) = head { (low, high) } else { (&ZERO, &ZERO) }
}

/// The sorted, disjoint intervals of which each of these is a union.
fn disjoint<'a>(intervals: impl Iterator<Item = (&'a UBig, &'a UBig)>) -> Vec<Head> {
    let mut changes = std::collections::BTreeMap::<UBig, isize>::new();
    for (low, high) in intervals {
        *changes.entry(low.clone()).or_default() += 1;
        *changes.entry(high + 1_u8).or_default() -= 1;
    }
    let (mut pieces, mut open) = (Vec::new(), 0);
    for ((low, change), next) in changes.iter().zip(changes.keys().skip(1)) {
        open += change;
        if open > 0 {
            pieces.push(Head::Interval(low.clone(), next - 1_u8));
        }
    }
    pieces
}
