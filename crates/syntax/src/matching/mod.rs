//! Compiles a match to a decision tree that tests each value at most once on any path.
//!
//! The analysis joins the branches of every test, so a list tested twice would bring back a case that was
//! already ruled out. An arm that several leaves reach is written once, as a [`Term::Join`]. A tuple that is
//! written only to be matched, and the fields of a constructor, stay apart unless a variable names the whole.

mod example;
mod pattern;
mod switch;

use std::collections::VecDeque;

use recurra_ir::{Diagnostic, Span, deep};

pub(crate) use self::pattern::{Head, PatternId, Patterns, Shape};
use crate::draft::{Draft, Form, Ty};
use crate::infer::Checked;
use crate::limits::{MAX_MATCH_TESTS, MAX_NESTING, too_deep};
use crate::surface::Dialect;
use crate::{BinderId, Binding, NodeId, Strategy, Term};

/// One case of a match, with its guard and body already checked.
pub(crate) struct Clause {
    pub pattern: PatternId,
    pub variables: Vec<BinderId>,
    pub guard: Option<NodeId>,
    pub body: NodeId,
    pub span: Span,
}

/// What happens to a value that no clause matches.
#[derive(Clone, Copy)]
pub(crate) enum Unmatched {
    Fail,
    Raise(NodeId),
}

/// `match subject with clauses`, of type `ty`.
pub(crate) fn compile(
    draft: &mut Draft,
    patterns: &Patterns,
    subject: NodeId,
    clauses: &[Clause],
    unmatched: Unmatched,
    ty: Ty,
    span: Span,
) -> Checked<NodeId> {
    let size: usize = clauses.iter().map(|clause| patterns.size(clause.pattern)).sum();
    let mut compiler = Compiler {
        draft,
        patterns,
        clauses,
        unmatched,
        ty,
        span,
        places: Vec::new(),
        root: 0,
        leaves: vec![Vec::new(); clauses.len()],
        missing: None,
        tests_left: MAX_MATCH_TESTS + 4 * size,
        depth: 0,
    };
    let mut evaluated = Vec::new();
    compiler.root = compiler.subject(subject, &mut evaluated);
    if compiler.draft.dialect == Dialect::Ocaml {
        evaluated.reverse();
    }
    let rows = (0..clauses.len()).map(|clause| {
        let mut row = Row { tests: Vec::new(), names: Vec::new(), clause };
        compiler.insert(&mut row, 0, &[(compiler.root, clauses[clause].pattern)]);
        row
    });
    let rows = rows.collect();
    let mut tree = compiler.tree(rows)?;
    if let [(place, value)] = evaluated[..]
        && compiler.inline(tree, place, value)
    {
        evaluated.clear();
    }
    compiler.warn();
    tree = compiler.share_arms(tree);
    Ok(evaluated.into_iter().rfold(tree, |body, (place, value)| compiler.evaluate(place, value, body)))
}

/// The index of a [`Place`].
type PlaceId = usize;

/// The subject, or a part of it.
struct Place {
    holder: Holder,
    ty: Ty,
    tested: bool,
    uses: usize,
    /// What the tests on the way to the current node have shown, for the example of a missing case.
    known: Option<(Head, Vec<PlaceId>)>,
}

enum Holder {
    Variable(BinderId),
    /// A tuple that has not been built.
    Parts(Vec<PlaceId>),
}

/// What is left of one alternative of a clause.
#[derive(Clone)]
struct Row {
    /// From left to right. None of the patterns is a wildcard or a variable.
    tests: Vec<(PlaceId, PatternId)>,
    names: Vec<(BinderId, PlaceId)>,
    clause: usize,
}

type Rows = VecDeque<Row>;

struct Compiler<'a> {
    draft: &'a mut Draft,
    patterns: &'a Patterns,
    clauses: &'a [Clause],
    unmatched: Unmatched,
    ty: Ty,
    span: Span,
    places: Vec<Place>,
    root: PlaceId,
    /// For each clause, the nodes that stand for its body until it is known how many there are.
    leaves: Vec<Vec<NodeId>>,
    missing: Option<String>,
    tests_left: usize,
    depth: usize,
}

impl Compiler<'_> {
    /// The place of the subject. Its parts that are not yet in variables go into `evaluated`.
    fn subject(&mut self, node: NodeId, evaluated: &mut Vec<(PlaceId, NodeId)>) -> PlaceId {
        let ty = self.draft.type_of(node);
        match self.draft.term(node).filter(|_| self.draft.strategy == Strategy::Cbv) {
            Some(Term::Var(binder)) => self.place(Holder::Variable(*binder), ty),
            Some(Term::Tuple(parts)) => {
                let parts = parts.clone();
                let parts = deep(|| parts.into_iter().map(|part| self.subject(part, evaluated)).collect());
                self.place(Holder::Parts(parts), ty)
            }
            _ => {
                let (place, _) = self.fresh_place(ty);
                evaluated.push((place, node));
                place
            }
        }
    }

    fn place(&mut self, holder: Holder, ty: Ty) -> PlaceId {
        self.places.push(Place { holder, ty, tested: false, uses: 0, known: None });
        self.places.len() - 1
    }

    fn fresh_place(&mut self, ty: Ty) -> (PlaceId, BinderId) {
        let binder = self.draft.local("_", ty);
        (self.place(Holder::Variable(binder), ty), binder)
    }

    /// A node for the value at a place.
    fn value(&mut self, place: PlaceId) -> NodeId {
        self.places[place].uses += 1;
        match &self.places[place].holder {
            Holder::Variable(binder) => self.draft.var(*binder, self.span),
            Holder::Parts(parts) => {
                let parts = parts.clone();
                let parts = deep(|| parts.into_iter().map(|part| self.value(part)).collect());
                self.draft.node(Term::Tuple(parts), self.places[place].ty, self.span)
            }
        }
    }

    /// A node of the match's type.
    fn node(&mut self, term: Term) -> NodeId {
        self.draft.node(term, self.ty, self.span)
    }

    /// Adds patterns to a row at this position among its tests, setting aside those that test nothing.
    fn insert(&self, row: &mut Row, position: usize, patterns: &[(PlaceId, PatternId)]) {
        let mut pending: Vec<(PlaceId, PatternId)> = patterns.iter().rev().copied().collect();
        let mut tests = Vec::new();
        while let Some((place, pattern)) = pending.pop() {
            match (self.patterns.shape(pattern), &self.places[place].holder) {
                (Shape::Any, _) => {}
                (Shape::As(inner, binder), _) => {
                    row.names.push((*binder, place));
                    pending.push((place, *inner));
                }
                (Shape::Test(Head::Tuple, inner), Holder::Parts(parts)) => {
                    pending.extend(parts.iter().copied().zip(inner.iter().copied()).rev());
                }
                _ => tests.push((place, pattern)),
            }
        }
        row.tests.splice(position..position, tests);
    }

    /// The decision tree for these rows, of which the first that matches wins.
    fn tree(&mut self, mut rows: Rows) -> Checked<NodeId> {
        self.spend_test()?;
        if self.depth >= MAX_NESTING {
            return Err(too_deep(self.span).into());
        }
        self.depth += 1;
        let tree = deep(|| {
            loop {
                let Some(first) = rows.front() else { return Ok(self.no_match()) };
                let Some(&(place, _)) = first.tests.first() else { return self.leaf(rows) };
                if !self.split_alternatives(&mut rows, place)? {
                    return self.switch(place, rows);
                }
            }
        });
        self.depth -= 1;
        tree
    }

    /// Gives each alternative of an or-pattern at `place` a row of its own, and tells whether there was one.
    fn split_alternatives(&mut self, rows: &mut Rows, place: PlaceId) -> Checked<bool> {
        let (mut split, mut found) = (Rows::new(), false);
        while let Some(mut row) = rows.pop_front() {
            self.spend(&row)?;
            let position = row.tests.iter().position(|test| test.0 == place);
            match position.map(|position| (position, self.patterns.shape(row.tests[position].1))) {
                Some((position, &Shape::Or(left, right))) => {
                    row.tests.remove(position);
                    for (mut row, side) in [(row.clone(), right), (row, left)] {
                        self.spend_copy(&row)?;
                        self.insert(&mut row, position, &[(place, side)]);
                        rows.push_front(row);
                    }
                    found = true;
                }
                _ => split.push_back(row),
            }
        }
        *rows = split;
        Ok(found)
    }

    /// The first row has passed its tests. If its guard fails, the later clauses are tried.
    fn leaf(&mut self, mut rows: Rows) -> Checked<NodeId> {
        let Some(row) = rows.pop_front() else { return Ok(self.no_match()) };
        self.spend_copy(&row)?;
        let mut body = self.node(Term::Fail);
        self.leaves[row.clause].push(body);
        if let Some(test) = self.clauses[row.clause].guard {
            while rows.pop_front_if(|next| next.clause == row.clause).is_some() {}
            let no = self.tree(rows)?;
            body = self.node(Term::If { test, yes: body, no });
        }
        let mut aliases = Vec::new();
        for (binder, place) in row.names {
            if let Holder::Variable(holder) = self.places[place].holder {
                self.places[place].uses += 1;
                if self.draft.locals[holder.index()].name == "_" {
                    self.draft.locals[holder.index()].name = self.draft.locals[binder.index()].name.clone();
                }
                aliases.push((binder, holder));
            } else {
                let value = self.value(place);
                body = self.node(Term::Bind { binder, value, body });
            }
        }
        Ok(self.draft.form(Form::Alias(aliases, body), self.ty, self.span))
    }

    fn no_match(&mut self) -> NodeId {
        match self.unmatched {
            Unmatched::Raise(exception) => self.node(Term::Raise(exception)),
            Unmatched::Fail => {
                if self.missing.is_none() {
                    self.missing = Some(self.example());
                }
                self.node(Term::Fail)
            }
        }
    }

    /// Puts each clause's body at its leaves: itself if there is one or it is trivial, and otherwise a jump.
    fn share_arms(&mut self, mut tree: NodeId) -> NodeId {
        for (clause, leaves) in self.clauses.iter().zip(std::mem::take(&mut self.leaves)).rev() {
            let trivial = match self.draft.term(clause.body) {
                Some(Term::List(elements)) => elements.is_empty(),
                term => matches!(term, Some(Term::Var(_) | Term::Literal(_))),
            };
            let mut form = Form::Alias(Vec::new(), clause.body);
            if leaves.len() > 1 && !trivial {
                let (label, parameters) = (self.draft.local("arm", self.ty), clause.variables.clone());
                form = Form::Plain(Term::Jump { label, arguments: parameters.clone() });
                tree = self.node(Term::Join { label, parameters, arm: clause.body, body: tree });
            }
            for leaf in leaves {
                self.draft.nodes[leaf.index()].form = form.clone();
            }
        }
        tree
    }

    /// Puts the subject straight into the first test, if nothing else uses it.
    fn inline(&mut self, tree: NodeId, place: PlaceId, value: NodeId) -> bool {
        let first = self.draft.term(tree).and_then(|term| match term {
            Term::Split { tuple: first, .. }
            | Term::MatchList { list: first, .. }
            | Term::Match { scrutinee: first, .. }
            | Term::Ifz { test: first, .. }
            | Term::If { test: first, .. } => Some(*first),
            _ => None,
        });
        match (first.map(|first| (first, self.draft.term(first))), &self.places[place]) {
            (
                Some((first, Some(Term::Var(tested)))),
                Place { holder: Holder::Variable(holder), uses: 1, .. },
            ) if tested == holder => {
                self.draft.nodes[first.index()].form = Form::Alias(Vec::new(), value);
                true
            }
            _ => false,
        }
    }

    /// Names a part of the subject. By name it is evaluated once if a pattern tests it, and otherwise not yet.
    fn evaluate(&mut self, place: PlaceId, value: NodeId, body: NodeId) -> NodeId {
        let Place { holder: Holder::Variable(binder), tested, .. } = self.places[place] else { return body };
        self.node(match self.draft.strategy {
            Strategy::Cbn if !tested => {
                Term::Let { bindings: vec![Binding { binder, value }], body, free: true }
            }
            _ => Term::Bind { binder, value, body },
        })
    }

    fn warn(&mut self) {
        if let Some(example) = self.missing.take() {
            let warning =
                Diagnostic::warning("missing case", self.span, format!("no case matches `{example}`"));
            self.draft.warn(warning.with_hint("add a case for it; a run that gets here stops with an error"));
        }
        for (clause, _) in self.clauses.iter().zip(&self.leaves).filter(|(_, leaves)| leaves.is_empty()) {
            let warning =
                Diagnostic::warning("unused case", clause.span, "earlier cases match all that this does");
            self.draft
                .warn(warning.with_hint("remove it, or put parentheses around an inner `match` before it"));
        }
    }

    fn spend(&mut self, row: &Row) -> Checked<()> {
        Ok(self.draft.types.spend(2 + row.tests.len() / 4).map_err(|_| self.too_large())?)
    }

    /// A copy counts for more than a look, so that the limit on steps bounds memory too.
    fn spend_copy(&mut self, row: &Row) -> Checked<()> {
        Ok(self
            .draft
            .types
            .spend(16 + 2 * (row.tests.len() + row.names.len()))
            .map_err(|_| self.too_large())?)
    }

    fn spend_test(&mut self) -> Checked<()> {
        self.tests_left = self.tests_left.checked_sub(1).ok_or_else(|| self.too_large())?;
        Ok(())
    }

    fn too_large(&self) -> Diagnostic {
        let message = format!("this match needs more than {MAX_MATCH_TESTS} tests, or too long to find them");
        Diagnostic::error("match too large", self.span, message)
            .with_hint("its cases test many independent parts; split it into several smaller matches")
    }
}
