//! The untyped syntax tree that both front ends produce, and that [`crate::elaborate`] consumes.
//!
//! Names are plain strings with lexical scope, and a later declaration shadows an earlier one. A front end
//! with modules spells a member with its path, as in `List.map` or `M.Leaf`. A constructor or field prints
//! as the part after the last dot, and where its type is already known it is found by that part alone.
//! A suffix such as `#2` tells two names apart and is never shown.

use recurra_ir::{Budget, Comparison, Diagnostic, Literal, Nat, Prim, Span, deep};

use crate::Strategy;

/// A source file, after any library items that it may use.
#[derive(Clone, Debug, Default)]
pub struct Module {
    /// The source language.
    pub dialect: Dialect,
    /// How arguments are passed.
    pub strategy: Strategy,
    /// The declarations, in order.
    pub items: Vec<Item>,
    /// What is doubtful about the way that the text is laid out.
    pub warnings: Vec<Diagnostic>,
}

/// The source language. Both have the types `nat`, `bool`, `unit`, `list`, `exn` and `opaque`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Dialect {
    /// `.pcf`. Any fault is an error.
    #[default]
    Pcf,
    /// OCaml, with `int`, `char`, `float` and `string` too. A definition with a fault becomes unsupported,
    /// and a type that is not declared is abstract. Optional arguments use the first `None` and `Some`
    /// declared, and a failed match raises the first `Match_failure` declared, which takes no argument.
    /// Arguments, operands, components and fields are computed in OCaml's order, as a rule from the right.
    Ocaml,
}

/// A top-level declaration.
#[derive(Clone, Debug)]
pub struct Item {
    /// What it declares.
    pub kind: ItemKind,
    /// Whether it is library code, which is not reported and has no spans. In OCaml it is compiled only where
    /// it is used.
    pub hidden: bool,
}

/// What an item declares.
#[derive(Clone, Debug)]
#[allow(missing_docs, reason = "each variant's comment describes its fields")]
#[non_exhaustive]
pub enum ItemKind {
    /// `let [rec] ... and ...`. Each variable of a pattern becomes a definition. A binding without variables,
    /// such as a top-level expression, is checked and then dropped.
    Let { recursive: bool, bindings: Vec<Binding> },
    /// `type ... and ...`; the declarations see each other unless they are `nonrec`.
    Types { recursive: bool, declarations: Vec<TypeDeclaration> },
    /// `exception E of t`.
    Exception(Variant),
    /// The exception of a `let exception`. Its argument tells the runs of that declaration apart, and if it `carries`
    /// a value, is a pair of that and the value.
    LocalException { variant: Variant, carries: bool },
    /// A signature has been applied, so from here on OCaml may see other types than inference does.
    Sealed,
    /// `param c, d`.
    Params(Vec<Name>),
    /// `assume name : ty = potential`.
    Assume { name: Name, ty: TypeExpr, potential: Expr, span: Span },
}

/// A name and its place.
#[derive(Clone, Debug)]
pub struct Name {
    /// The spelling.
    pub text: String,
    /// The place.
    pub span: Span,
}

/// `pattern = value`. `let f x : t = e` is the variable `f` bound to `fun x -> (e : t)`.
#[derive(Clone, Debug)]
pub struct Binding {
    /// The left side. Under `rec` it is a variable, perhaps annotated.
    pub pattern: Pattern,
    /// The right side.
    pub value: Expr,
    /// The whole binding.
    pub span: Span,
    /// A top-level binding's `[@@cost "..."]`.
    pub budget: Option<Budget>,
}

/// `type ('a, 'b) name = ...`.
#[derive(Clone, Debug)]
pub struct TypeDeclaration {
    /// The type's name.
    pub name: Name,
    /// Its variables, without their quotes.
    pub parameters: Vec<String>,
    /// The right side.
    pub definition: TypeDefinition,
}

/// The right side of a type declaration.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum TypeDefinition {
    /// Constructors.
    Variants(Vec<Variant>),
    /// Named fields.
    Record(Vec<(Name, TypeExpr)>),
    /// Another name for a type. Use it too for `type t = u = A | B`.
    Alias(TypeExpr),
    /// Nothing is known of its values.
    Abstract,
}

/// `Name of argument`. The components of a tuple become the constructor's fields.
#[derive(Clone, Debug)]
pub struct Variant {
    /// The constructor.
    pub name: Name,
    /// What it carries.
    pub argument: Option<TypeExpr>,
}

/// A piece of syntax and its place. It can be cloned and dropped at any depth.
#[derive(Debug)]
pub struct Tree<K: Default> {
    /// What it is.
    pub kind: Box<K>,
    /// Where it is.
    pub span: Span,
}

/// An expression.
pub type Expr = Tree<ExprKind>;
/// A pattern.
pub type Pattern = Tree<PatternKind>;
/// A type as written.
pub type TypeExpr = Tree<TypeKind>;

/// The forms of expression.
#[derive(Clone, Debug)]
#[allow(missing_docs, reason = "each variant's comment describes its fields")]
#[non_exhaustive]
pub enum ExprKind {
    /// A variable. Unless they are redefined, `fst`, `snd`, `not` and `raise` are built in, and cost no
    /// application where they are applied directly.
    Var(String),
    /// A constant.
    Literal(Literal),
    /// A free operation on base types, with all its operands.
    Prim(Prim, Vec<Expr>),
    /// `a <= b` and the like.
    Compare(Comparison, Expr, Expr),
    /// `compare a b`.
    Order(Expr, Expr),
    /// `a == b`, which is one `compare` event unless it is `free`.
    Identical { left: Expr, right: Expr, free: bool },
    /// A truth value that depends on the compiler, and so may be either each time. In a run it is false.
    Undecided,
    /// `a && b`.
    And(Expr, Expr),
    /// `a || b`.
    Or(Expr, Expr),
    /// Two or more components.
    Tuple(Vec<Expr>),
    /// `[a; b]`, or `[]`.
    List(Vec<Expr>),
    /// `a :: b`.
    Cons(Expr, Expr),
    /// A constructor and its argument.
    Construct(Name, Option<Expr>),
    /// `{ base with field = value; ... }`, or all the fields without a base.
    Record { base: Option<Expr>, fields: Vec<(Name, Expr)> },
    /// `record.field`, which is free.
    Field(Expr, Name),
    /// `fun p q -> body`. An optional parameter's pattern matches an option.
    Fun(Vec<(Label, Pattern)>, Expr),
    /// `function p -> a | q -> b`.
    Function(Vec<Case>),
    /// A function and one or more arguments.
    Apply(Expr, Vec<(Label, Expr)>),
    /// `rec f x -> a`, as the name and `fun x -> a`.
    Rec(Name, Expr),
    /// `fix x -> a`.
    Fix(Name, Expr),
    /// `let [rec] ... and ... in body`, which is one `let` event.
    Let { recursive: bool, bindings: Vec<Binding>, body: Expr },
    /// `ifz a then b else c`.
    Ifz(Expr, Expr, Expr),
    /// `if a then b else c`.
    If(Expr, Expr, Expr),
    /// `match a with ...`. It is free, so with one case it names a value at no cost.
    Match(Expr, Vec<Case>),
    /// `a; b`.
    Sequence(Expr, Expr),
    /// `tick k`.
    Tick(Nat),
    /// `raise a`.
    Raise(Expr),
    /// `try a with ...`. An exception that no case matches is raised again.
    Try(Expr, Vec<Case>),
    /// `(a : t)`.
    Annotated(Expr, TypeExpr),
    /// Code of any type that makes its top-level definition unsupported, for this reason.
    Unsupported(String),
    /// A form of the typed IR that has no other spelling.
    Lowered(Lowered),
}

/// What match compilation introduces. A printed [`crate::Program`] has these, so the parser reads them.
#[derive(Clone, Debug)]
#[allow(missing_docs, reason = "each variant's comment describes its fields")]
#[non_exhaustive]
pub enum Lowered {
    /// `%bind name = value in body`.
    Bind { name: Name, value: Expr, body: Expr },
    /// `%join label x y = arm in body`.
    Join { label: Name, parameters: Vec<Name>, arm: Expr, body: Expr },
    /// `%jump label a b`.
    Jump { label: Name, arguments: Vec<Name> },
    /// `%fail`.
    Fail,
}

/// `pattern when guard -> body`.
#[derive(Clone, Debug)]
pub struct Case {
    /// What it matches.
    pub pattern: Pattern,
    /// A further test.
    pub guard: Option<Expr>,
    /// The result.
    pub body: Expr,
}

/// How a parameter or an argument is marked.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Label {
    /// By position.
    None,
    /// `~name`.
    Named(String),
    /// `?name`.
    Optional(String),
}

/// The forms of pattern.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub enum PatternKind {
    /// `_`.
    #[default]
    Any,
    /// A variable.
    Var(String),
    /// A constant.
    Literal(Literal),
    /// `'a' .. 'z'`, both ends included.
    Range(u8, u8),
    /// Two or more components.
    Tuple(Vec<Pattern>),
    /// `[p; q]`, or `[]`.
    List(Vec<Pattern>),
    /// `p :: q`.
    Cons(Pattern, Pattern),
    /// A constructor and its argument.
    Construct(Name, Option<Pattern>),
    /// Some of a record's fields.
    Record(Vec<(Name, Pattern)>),
    /// `p | q`.
    Or(Pattern, Pattern),
    /// `p as x`.
    As(Pattern, Name),
    /// `(p : t)`.
    Annotated(Pattern, TypeExpr),
}

/// The forms of type.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub enum TypeKind {
    /// `_`: left to inference in an annotation, and abstract in a declaration.
    #[default]
    Any,
    /// A variable, without its quote. In annotations its scope is the top-level item.
    Var(String),
    /// A named type and its arguments, such as `nat` or `'a list`.
    Named(Name, Vec<TypeExpr>),
    /// Two or more components.
    Tuple(Vec<TypeExpr>),
    /// A function. An optional parameter's type is written without its `option`.
    Arrow(Label, TypeExpr, TypeExpr),
}

impl<K: Default> Tree<K> {
    /// `kind` at `span`.
    pub fn new(kind: K, span: Span) -> Tree<K> {
        Tree { kind: Box::new(kind), span }
    }
}

impl<K: Default + Clone> Clone for Tree<K> {
    fn clone(&self) -> Tree<K> {
        deep(|| Tree { kind: self.kind.clone(), span: self.span })
    }
}

impl<K: Default> Drop for Tree<K> {
    fn drop(&mut self) {
        deep(|| drop(std::mem::take(&mut *self.kind)));
    }
}

impl Default for ExprKind {
    fn default() -> ExprKind {
        ExprKind::Literal(Literal::Unit)
    }
}
