//! Type inference, from the surface tree to a draft.
//!
//! Each phrase is checked against the type that its context expects, which may be a fresh variable. So an error
//! is found at the innermost phrase, and a known type can settle which constructor or field is meant. The first
//! fault ends its top-level definition, which then has any type, and the next one is checked afresh.

mod apply;
mod binding;
mod call;
mod data;
mod declare;
mod expr;
mod interface;
mod item;
mod omitted;
mod pattern;
mod scope;

use std::rc::Rc;

use recurra_ir::{BaseType, Diagnostic, DiagnosticKind, Span, deep};
use rustc_hash::{FxHashMap, FxHashSet};

pub(crate) use self::call::CallPlan;
use self::declare::TypeName;
use self::scope::Scope;
use crate::draft::{Clash, Draft, Former, Member, Namer, Ty, Types};
use crate::limits::{MAX_ERRORS, MAX_NESTING, too_deep};
use crate::matching::Patterns;
use crate::surface::{Dialect, Module};
use crate::{BinderId, Strategy};

/// A result, or the fault that ends the current definition.
pub(crate) type Checked<T> = Result<T, Box<Diagnostic>>;

const USE_IFZ: &str = "to test a number use `ifz`, or compare it, as in `n > 0`";

#[derive(Default)]
pub(crate) struct Inference {
    pub draft: Draft,
    values: Scope<Value>,
    type_names: Scope<TypeName>,
    constructors: Scope<Part>,
    fields: Scope<Part>,
    /// The position of each constructor and field in its declaration, by its unqualified name.
    positions: FxHashMap<(usize, String), usize>,
    /// The type variables written in the current item.
    written: FxHashMap<String, Ty>,
    /// The test of each `if` in the current item, by the copy of `bool` that it was checked against.
    tests: FxHashMap<Ty, Span>,
    patterns: Patterns,
    /// The names of the non-recursive definitions being checked, for a hint.
    defining: Vec<String>,
    /// Whether some types may have been hidden or narrowed by a signature.
    is_sealed: bool,
    /// The first record with each set of fields, by their sorted names.
    records: FxHashMap<Vec<String>, usize>,
    /// The records whose fields another has in another order.
    permuted: FxHashSet<usize>,
    /// Whether an assumed function's potential is being checked.
    assuming: bool,
    /// Whether the text has forms of the IR, which typing alone does not show to be well placed.
    pub wrote_lowered: bool,
    depth: usize,
    errors: Vec<Diagnostic>,
}

/// What a variable stands for.
#[derive(Clone, Copy)]
enum Value {
    Local(BinderId),
    /// A `%join`, and how many parameters it has.
    Label(BinderId, usize),
    Global(Member),
    Param(u32),
}

/// A constructor or a field.
#[derive(Clone, Copy)]
struct Part {
    declaration: usize,
    position: usize,
}

impl Inference {
    /// Checks a whole module.
    pub fn module(module: &Module) -> Result<Inference, Vec<Diagnostic>> {
        let draft = Draft { dialect: module.dialect, strategy: module.strategy, ..Draft::default() };
        let mut inference = Inference { draft, ..Inference::default() };
        inference.declare_built_in_types();
        for item in &module.items {
            if inference.errors.len() < MAX_ERRORS {
                inference.item(item);
            }
        }
        if inference.errors.is_empty() {
            inference.draft.warnings.extend_from_slice(&module.warnings);
            return Ok(inference);
        }
        // A doubtful layout is often the cause of a type error.
        inference.errors.extend_from_slice(&module.warnings);
        inference.errors.sort_by_key(|error| error.span);
        Err(inference.errors)
    }

    fn types(&mut self) -> &mut Types {
        &mut self.draft.types
    }

    fn fresh(&mut self) -> Ty {
        self.types().fresh()
    }

    fn by_name(&self) -> bool {
        self.draft.strategy == Strategy::Cbn
    }

    fn is_ocaml(&self) -> bool {
        self.draft.dialect == Dialect::Ocaml
    }

    /// Runs `step` one level deeper.
    fn nested<T>(&mut self, span: Span, step: impl FnOnce(&mut Self) -> Checked<T>) -> Checked<T> {
        if self.depth >= MAX_NESTING {
            return Err(too_deep(span).into());
        }
        self.depth += 1;
        let result = deep(|| step(self));
        self.depth -= 1;
        result
    }

    /// Runs `step`, and then forgets the variables that it brought into scope.
    fn scoped<T>(&mut self, step: impl FnOnce(&mut Self) -> Checked<T>) -> Checked<T> {
        let mark = self.values.mark();
        let result = step(self);
        self.values.restore(mark);
        result
    }

    /// Refuses `what`, a plural, under call-by-name.
    fn by_value_only(&self, what: &str, span: Span) -> Checked<()> {
        if !self.by_name() {
            return Ok(());
        }
        let hint = "use numbers, functions, and pairs with `fst` and `snd`, or remove `strategy cbn`";
        fault("not available by name", span, format!("call-by-name has no {what}"), hint)
    }

    /// Requires the phrase at `span`, of type `found`, to have the type `expected`.
    fn unify(&mut self, found: Ty, expected: Ty, span: Span) -> Checked<()> {
        match self.types().unify(found, expected) {
            Ok(()) => Ok(()),
            Err(clash @ (Clash::TooLarge | Clash::OutOfSteps)) => Err(clash.at(span).into()),
            Err(_) if let Some(test) = self.number_tested(found, expected) => {
                mismatch(test, "`if` needs a `bool`, but this is used as a `nat`".to_owned(), USE_IFZ)
            }
            Err(clash) => {
                let hint = self.mismatch_hint(clash, found, expected);
                let mut namer = Namer::default();
                let (found, expected) =
                    (namer.brief(self.types(), found), namer.brief(self.types(), expected));
                mismatch(span, format!("this has type `{found}`, but `{expected}` is expected"), hint)
            }
        }
    }

    /// The test of an `if`, if it alone made one of these types `bool` and the other is `nat`.
    fn number_tested(&mut self, found: Ty, expected: Ty) -> Option<Span> {
        let (nat, [a, b]) =
            (self.types().base(BaseType::Nat), [found, expected].map(|ty| self.types().find(ty)));
        self.tests.get(&a).filter(|_| b == nat).or(self.tests.get(&b).filter(|_| a == nat)).copied()
    }

    fn unify_base(&mut self, base: BaseType, expected: Ty, span: Span) -> Checked<()> {
        let found = self.types().base(base);
        self.unify(found, expected, span)
    }

    /// The `count` parts of `expected`, which the phrase at `span` shows to be built by `former`.
    fn parts(&mut self, former: Former, count: usize, expected: Ty, span: Span) -> Checked<Rc<[Ty]>> {
        match self.types().view(expected) {
            Some((known, parts)) if known == former && parts.len() == count => Ok(parts),
            _ => {
                let parts: Rc<[Ty]> = (0..count).map(|_| self.fresh()).collect();
                let found = self.types().formed(former, &parts);
                self.unify(found, expected, span)?;
                Ok(parts)
            }
        }
    }

    fn mismatch_hint(&mut self, clash: Clash, found: Ty, expected: Ty) -> &'static str {
        use Former::{Arrow, Base, List, Tuple};
        let [found, expected] = [found, expected].map(|ty| self.types().view(ty).map(|(former, _)| former));
        match (found, expected) {
            _ if clash == Clash::Infinite => {
                "the type would have to contain itself; look for a missing argument, or a list in place of an element"
            }
            (Some(Base(BaseType::Nat)), Some(Base(BaseType::Bool))) => USE_IFZ,
            (Some(Base(BaseType::Bool)), Some(Base(BaseType::Nat))) => {
                "a truth value is not a number; test it with `if`, not `ifz`"
            }
            (Some(Base(BaseType::Unit)), Some(_)) => "an `if` needs an `else` unless its result is `()`",
            (Some(Tuple), Some(Tuple)) => "the tuples differ in length, or in the type of a component",
            (Some(Arrow(_)), Some(Arrow(_))) => "the functions differ in a parameter or in the result",
            (Some(List), Some(List)) => "the lists have different types of element",
            (Some(Arrow(_)), _) => "this is a function; it may be missing an argument",
            (Some(Tuple), _) => {
                "a list is written `[a; b]`, and a function of two parameters is called as `f a b`"
            }
            (_, Some(Tuple)) => "a function of a pair is called as `f (a, b)`",
            (_, Some(List)) => "a list of one element is written `[x]`",
            (Some(List), _) => {
                "this is a list; `::` puts one element before a list, and `match` takes one out"
            }
            (_, Some(Arrow(_))) => "a function is needed here; the arguments may be in the wrong order",
            _ => "an annotation such as `(x : nat)` helps to find where the two types come from",
        }
    }
}

fn mismatch(span: Span, message: String, hint: &str) -> Checked<()> {
    Err(Diagnostic::error("type mismatch", span, message)
        .with_hint(hint)
        .of_kind(DiagnosticKind::TypeMismatch)
        .into())
}

fn fault<T>(title: &str, span: Span, message: impl Into<String>, hint: impl Into<String>) -> Checked<T> {
    Err(Diagnostic::error(title, span, message).with_hint(hint).into())
}
