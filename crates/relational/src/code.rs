//! Strict code: a cost term read as a program that pays as it runs.
//!
//! A function that is bound by name is not a variable here. Each use builds its closure from the variables that it
//! captures, so that recursive functions need no environment of their own.

use std::cell::RefCell;
use std::rc::Rc;

use recurra_ir::{Comparison, Literal, Prim, Span, deep};
use recurra_pcfc_sizeorder::TypeId;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::label::Label;
use crate::table::id;

/// Along a chain, the free variables are kept once in so many nodes. Cutting it at many places then reads it about once.
const BAND: usize = 256;

/// The code of a whole program.
#[derive(Default)]
pub(crate) struct Module {
    /// What each variable is called, if anything.
    pub(crate) names: Vec<Option<Label>>,
    pub(crate) atoms: Vec<Atom>,
    pub(crate) nodes: Vec<Node>,
    pub(crate) lambdas: Vec<Lambda>,
    /// The code that works out each top-level definition.
    pub(crate) globals: Vec<CodeId>,
    /// The body of each recursive function: the part that does the work, after the last curried argument.
    pub(crate) loops: FxHashSet<CodeId>,
    /// The free variables that have been worked out.
    free: RefCell<FxHashMap<CodeId, Rc<[Var]>>>,
}

id!(/** A variable. */ Var => Option<Label>);
id!(/** An atom. */ AtomId => Atom);
id!(/** A piece of code. */ CodeId => Node);
id!(/** A function's text. */ LambdaId => Lambda);

/// An expression that is free, has one value and always ends.
pub(crate) enum Atom {
    Var(Var),
    Literal(Literal),
    Param(usize),
    Closure(LambdaId),
    Tuple(Vec<AtomId>),
    Project(usize, AtomId),
    /// A constructor of a list or a datatype. The empty list is constructor 0.
    Construct(TypeId, usize, Vec<AtomId>),
    Prim(Prim, Vec<AtomId>),
    /// A comparison of two values of this type.
    Compare(Comparison, [AtomId; 2], TypeId),
    Order([AtomId; 2], TypeId),
    /// The length of a list, as an assumed function takes it.
    Length(AtomId),
}

/// Code with its type and place.
pub(crate) struct Node {
    pub(crate) code: Code,
    /// The type of the value that it returns.
    pub(crate) ty: TypeId,
    pub(crate) span: Option<Span>,
    /// How many nodes it has.
    pub(crate) size: usize,
    /// How many of its paths return, if each call has one.
    pub(crate) forks: usize,
    /// The most tests on one of its paths.
    pub(crate) tests: usize,
    /// The most calls on one of its paths.
    pub(crate) calls: usize,
}

/// A computation.
pub(crate) enum Code {
    Return(AtomId),
    Bind(Var, CodeId, CodeId),
    Charge(AtomId),
    /// A call with all the arguments that the function takes before it runs. A thunk takes none.
    Call(AtomId, Vec<AtomId>),
    /// The value of a top-level definition that is not a function's text.
    Global(usize),
    If(AtomId, CodeId, CodeId),
    Case(AtomId, Vec<Arm>, Option<CodeId>),
    Raise(AtomId),
    Fail,
    /// Runs the code, and returns whether it returned or raised, for `Outcome` to look at.
    Catch(CodeId),
    Outcome {
        caught: AtomId,
        returned: (Var, CodeId),
        raised: Option<(Var, CodeId)>,
    },
    /// Runs the code without paying.
    Free(CodeId),
    /// Any value of the node's type, no longer or greater than the bound if there is one.
    Any(Option<AtomId>),
    /// Code that cannot be analysed: its name, and why not.
    Refuse(String, String),
}

/// One arm of a match.
pub(crate) struct Arm {
    pub(crate) constructor: usize,
    pub(crate) fields: Vec<Var>,
    pub(crate) body: CodeId,
}

/// The text of a function or a thunk.
pub(crate) struct Lambda {
    pub(crate) name: String,
    /// The name of the top-level definition that it is in. It is empty for that definition itself.
    pub(crate) definition: Rc<str>,
    pub(crate) ty: TypeId,
    pub(crate) span: Option<Span>,
    pub(crate) captures: Vec<Var>,
    pub(crate) parameters: Vec<Var>,
    pub(crate) body: CodeId,
    /// Whether it is in scope in its own body.
    pub(crate) is_fixpoint: bool,
    /// Whether a copy at each call, with all that the copy takes along, stays small.
    pub(crate) is_small: bool,
}

/// What a piece of code mentions and binds, outside the functions that it builds.
#[derive(Default)]
pub(crate) struct Mentions {
    pub(crate) used: Vec<Var>,
    pub(crate) bound: FxHashSet<Var>,
    pub(crate) closures: Vec<LambdaId>,
}

impl Module {
    pub(crate) fn add(&mut self, code: Code, ty: TypeId, span: Option<Span>) -> CodeId {
        let children = code.children();
        let size = children.iter().map(|child| self.nodes[*child].size).fold(1, usize::saturating_add);
        let each = children.iter().map(|child| self.nodes[*child].forks);
        let forks = match code {
            Code::Raise(_) | Code::Fail | Code::Refuse(..) => 0,
            Code::If(..) | Code::Case(..) => each.fold(0, usize::saturating_add),
            Code::Catch(_) => each.fold(1, usize::saturating_add),
            Code::Outcome { .. } => each.fold(0, usize::max),
            _ => each.fold(1, usize::saturating_mul),
        };
        let each = children.iter().map(|child| self.nodes[*child].tests);
        let tests = match &code {
            Code::Case(_, arms, None) if arms.len() == 1 => each.sum(),
            Code::If(..) | Code::Case(..) => 1 + each.fold(0, usize::max),
            _ => each.sum(),
        };
        let each = children.iter().map(|child| self.nodes[*child].calls);
        let calls = match code {
            Code::Call(..) => 1,
            Code::If(..) | Code::Case(..) | Code::Outcome { .. } => each.fold(0, usize::max),
            _ => each.sum(),
        };
        CodeId::push(&mut self.nodes, Node { code, ty, span, size, forks, tests, calls })
    }

    /// What the code mentions, but for the parts that are `skipped`.
    pub(crate) fn mentions(&self, code: CodeId, mut skipped: impl FnMut(CodeId) -> bool) -> Mentions {
        let (mut found, mut codes, mut atoms) = (Mentions::default(), vec![code], Vec::new());
        while let Some(code) = codes.pop() {
            let code = &self.nodes[code].code;
            codes.extend(code.children().into_iter().filter(|child| !skipped(*child)));
            match code {
                Code::Return(atom) | Code::Charge(atom) | Code::Raise(atom) | Code::If(atom, ..) => {
                    atoms.push(*atom);
                }
                Code::Bind(variable, ..) => found.bound.extend([*variable]),
                Code::Call(function, arguments) => atoms.extend(arguments.iter().chain([function])),
                Code::Case(scrutinee, arms, _) => {
                    atoms.push(*scrutinee);
                    found.bound.extend(arms.iter().flat_map(|arm| &arm.fields));
                }
                Code::Outcome { caught, returned, raised } => {
                    atoms.push(*caught);
                    found.bound.extend(raised.iter().chain([returned]).map(|(variable, _)| *variable));
                }
                Code::Any(bound) => atoms.extend(bound),
                Code::Global(_) | Code::Fail | Code::Catch(_) | Code::Free(_) | Code::Refuse(..) => {}
            }
        }
        while let Some(atom) = atoms.pop() {
            match &self.atoms[atom] {
                Atom::Var(variable) => found.used.push(*variable),
                Atom::Closure(lambda) => found.closures.push(*lambda),
                Atom::Tuple(parts) | Atom::Construct(_, _, parts) | Atom::Prim(_, parts) => {
                    atoms.extend(parts)
                }
                Atom::Compare(_, parts, _) | Atom::Order(parts, _) => atoms.extend(parts),
                Atom::Project(_, part) | Atom::Length(part) => atoms.push(*part),
                Atom::Literal(_) | Atom::Param(_) => {}
            }
        }
        found
    }

    /// The variables that the code needs from outside, in the order of their making.
    pub(crate) fn free_variables(&self, code: CodeId) -> Rc<[Var]> {
        if let Some(known) = self.free.borrow().get(&code) {
            return known.clone();
        }
        let (band, mut parts) = (|code: CodeId| self.nodes[code].size / BAND, Vec::new());
        let Mentions { mut used, bound, closures } = self.mentions(code, |part| {
            let is_apart = (1..band(code)).contains(&band(part));
            parts.extend(is_apart.then_some(part));
            is_apart
        });
        parts.into_iter().for_each(|part| used.extend(deep(|| self.free_variables(part)).iter()));
        used.extend(closures.iter().flat_map(|lambda| &self.lambdas[*lambda].captures));
        used.retain(|variable| !bound.contains(variable));
        used.sort();
        used.dedup();
        self.free.borrow_mut().entry(code).or_insert(used.into()).clone()
    }

    /// The function that takes the next curried argument, if the body does no more than take its own apart.
    pub(crate) fn next_stage(&self, lambda: LambdaId) -> Option<LambdaId> {
        let mut code = self.lambdas[lambda].body;
        loop {
            code = match &self.nodes[code].code {
                Code::Bind(_, first, rest) if matches!(self.nodes[*first].code, Code::Return(_)) => *rest,
                Code::Case(_, arms, None) if arms.len() == 1 => arms[0].body,
                Code::Return(atom) => {
                    // A function that the body only names was made earlier, or is a fixed point.
                    let Atom::Closure(next) = self.atoms[*atom] else { return None };
                    return (next > lambda && !self.lambdas[next].is_fixpoint).then_some(next);
                }
                _ => return None,
            };
        }
    }
}

impl Code {
    fn children(&self) -> Vec<CodeId> {
        match self {
            Code::Bind(_, first, second) | Code::If(_, first, second) => vec![*first, *second],
            Code::Case(_, arms, default) => arms.iter().map(|arm| arm.body).chain(*default).collect(),
            Code::Catch(body) | Code::Free(body) => vec![*body],
            Code::Outcome { returned, raised, .. } => {
                raised.iter().chain([returned]).map(|it| it.1).collect()
            }
            _ => Vec::new(),
        }
    }
}
