//! Types with variables, their unification, and let-polymorphism by levels.
//!
//! Each variable records the depth of the `let` that made it. Unification lowers that level when the variable
//! becomes reachable from further out, so generalising needs no scan of the environment.
//!
//! Every traversal walks a type as a tree and stops at [`MAX_TYPE_SIZE`], however much of it is shared.

use std::rc::Rc;

use recurra_ir::{BaseType, Diagnostic, Span, deep};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::limits::{MAX_INFERENCE_STEPS, MAX_TYPE_SIZE, type_too_large};
use crate::surface::Label;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Ty(pub u32);

#[derive(Clone)]
enum Shape {
    Variable { level: u32 },
    Link(Ty),
    Formed(Former, Rc<[Ty]>),
}

/// What builds a type from its parts.
#[derive(Clone, PartialEq, Eq)]
pub(crate) enum Former {
    Base(BaseType),
    Tuple,
    List,
    Arrow(Label),
    /// The declaration at this index.
    Declared(usize),
}

/// A variant type, a record type or an abstract one.
#[derive(Default)]
pub(crate) struct Declaration {
    pub name: String,
    pub parameters: Vec<Ty>,
    /// A record has one, and an abstract type has none.
    pub variants: Vec<Variant>,
    /// A record's fields.
    pub fields: Vec<String>,
    /// Whether it names itself at ever larger types, so that it has no finite set of instances.
    pub irregular: bool,
}

pub(crate) struct Variant {
    pub name: String,
    /// What it carries: a tuple if it has several fields.
    pub argument: Option<Ty>,
    pub arity: usize,
}

/// Why an operation on types failed.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Clash {
    Different,
    Infinite,
    TooLarge,
    OutOfSteps,
}

#[derive(Default)]
pub(crate) struct Types {
    shapes: Vec<Shape>,
    bases: FxHashMap<BaseType, Ty>,
    pub declarations: Vec<Declaration>,
    /// The declaration of `exn`.
    pub exn: usize,
    /// How many `let`s are open.
    pub level: u32,
    steps: usize,
}

/// The level of a variable that has been generalised.
const GENERIC: u32 = u32::MAX;

impl Types {
    pub fn fresh(&mut self) -> Ty {
        self.add(Shape::Variable { level: self.level })
    }

    /// A variable that is generic from the start.
    pub fn parameter(&mut self) -> Ty {
        self.add(Shape::Variable { level: GENERIC })
    }

    pub fn formed(&mut self, former: Former, parts: &[Ty]) -> Ty {
        self.add(Shape::Formed(former, parts.into()))
    }

    pub fn base(&mut self, base: BaseType) -> Ty {
        if let Some(ty) = self.bases.get(&base) {
            return *ty;
        }
        let ty = self.formed(Former::Base(base), &[]);
        self.bases.insert(base, ty);
        ty
    }

    pub fn arrow(&mut self, parameter: Ty, result: Ty) -> Ty {
        self.formed(Former::Arrow(Label::None), &[parameter, result])
    }

    /// How many types there are.
    pub fn count(&self) -> usize {
        self.shapes.len()
    }

    /// The type at the end of a chain of links, which is then shortened.
    pub fn find(&mut self, mut ty: Ty) -> Ty {
        let mut root = ty;
        while let Shape::Link(next) = self.shapes[root.0 as usize] {
            root = next;
        }
        while let Shape::Link(next) = &mut self.shapes[ty.0 as usize] {
            ty = std::mem::replace(next, root);
        }
        root
    }

    /// The type's former and parts, unless it is a variable.
    pub fn view(&mut self, ty: Ty) -> Option<(Former, Rc<[Ty]>)> {
        let root = self.find(ty);
        match &self.shapes[root.0 as usize] {
            Shape::Formed(former, parts) => Some((former.clone(), parts.clone())),
            _ => None,
        }
    }

    /// The type's parts; a variable has none.
    pub fn parts(&mut self, ty: Ty) -> Rc<[Ty]> {
        self.view(ty).map(|(_, parts)| parts).unwrap_or_default()
    }

    /// The index of the type's declaration, if it has one.
    pub fn declaration_of(&mut self, ty: Ty) -> Option<usize> {
        match self.view(ty)? {
            (Former::Declared(declaration), _) => Some(declaration),
            _ => None,
        }
    }

    pub fn unify(&mut self, left: Ty, right: Ty) -> Result<(), Clash> {
        let (mut pending, mut size) = (vec![(left, right)], 0);
        while let Some((left, right)) = pending.pop() {
            self.visit(&mut size)?;
            let (left, right) = (self.find(left), self.find(right));
            if left == right {
                continue;
            }
            match (&self.shapes[left.0 as usize], &self.shapes[right.0 as usize]) {
                (&Shape::Variable { level }, _) => self.link(left, level, right)?,
                (_, &Shape::Variable { level }) => self.link(right, level, left)?,
                (Shape::Formed(f, xs), Shape::Formed(g, ys)) if f == g && xs.len() == ys.len() => {
                    pending.extend(xs.iter().copied().zip(ys.iter().copied()).rev());
                }
                _ => return Err(Clash::Different),
            }
        }
        Ok(())
    }

    /// Makes generic the variables of these types that were made inside the `let` that has just closed.
    pub fn generalise(&mut self, types: &[Ty]) -> Result<Rc<[Ty]>, Clash> {
        let (mut generic, outer) = (Vec::new(), self.level);
        for ty in types {
            self.each_variable(*ty, |variable, level| {
                if *level > outer && *level != GENERIC {
                    *level = GENERIC;
                    generic.push(variable);
                }
            })?;
        }
        Ok(generic.into())
    }

    /// A copy of `ty` with fresh variables for the generic ones, and those fresh variables.
    pub fn instantiate(&mut self, generic: &[Ty], ty: Ty) -> Result<(Ty, Vec<Ty>), Clash> {
        let fresh: Vec<Ty> = generic.iter().map(|_| self.fresh()).collect();
        Ok((self.substitute(generic, &fresh, ty)?, fresh))
    }

    /// A copy of `ty` with `arguments` in place of `parameters`.
    pub fn substitute(&mut self, parameters: &[Ty], arguments: &[Ty], ty: Ty) -> Result<Ty, Clash> {
        if parameters.is_empty() {
            return Ok(ty);
        }
        self.spend(parameters.len() * COPY_STEPS)?;
        self.copy(ty, &parameters.iter().copied().zip(arguments.iter().copied()).collect(), &mut 0)
    }

    /// Whether the type has a variable.
    pub fn is_open(&mut self, ty: Ty) -> Result<bool, Clash> {
        let mut open = false;
        self.each_variable(ty, |_, _| open = true)?;
        Ok(open)
    }

    /// Whether a value of the type can hold a function.
    pub fn holds_function(&mut self, ty: Ty) -> bool {
        let (mut pending, mut seen, mut declared) = (vec![ty], FxHashSet::default(), FxHashSet::default());
        while let Some(ty) = pending.pop() {
            let Some((former, parts)) = self.view(ty).filter(|_| seen.insert(ty)) else { continue };
            match former {
                Former::Arrow(_) => return true,
                Former::Declared(index) if declared.insert(index) => {
                    pending.extend(
                        self.declarations[index].variants.iter().filter_map(|variant| variant.argument),
                    );
                }
                _ => {}
            }
            pending.extend(parts.iter());
        }
        false
    }

    /// Counts work against [`MAX_INFERENCE_STEPS`].
    pub fn spend(&mut self, steps: usize) -> Result<(), Clash> {
        self.steps += steps;
        if self.steps > MAX_INFERENCE_STEPS { Err(Clash::OutOfSteps) } else { Ok(()) }
    }

    fn add(&mut self, shape: Shape) -> Ty {
        self.shapes.push(shape);
        Ty(self.shapes.len() as u32 - 1)
    }

    fn visit(&mut self, size: &mut usize) -> Result<(), Clash> {
        *size += 1;
        if *size > MAX_TYPE_SIZE { Err(Clash::TooLarge) } else { self.spend(1) }
    }

    fn link(&mut self, variable: Ty, level: u32, target: Ty) -> Result<(), Clash> {
        let mut occurs = false;
        self.each_variable(target, |found, inner| {
            occurs |= found == variable;
            *inner = level.min(*inner);
        })?;
        if occurs {
            return Err(Clash::Infinite);
        }
        self.shapes[variable.0 as usize] = Shape::Link(target);
        Ok(())
    }

    fn each_variable(&mut self, ty: Ty, mut act: impl FnMut(Ty, &mut u32)) -> Result<(), Clash> {
        let (mut pending, mut size) = (vec![ty], 0);
        while let Some(ty) = pending.pop() {
            self.visit(&mut size)?;
            let ty = self.find(ty);
            match &mut self.shapes[ty.0 as usize] {
                Shape::Variable { level } => act(ty, level),
                Shape::Formed(_, parts) => pending.extend(parts.iter().rev()),
                Shape::Link(_) => {}
            }
        }
        Ok(())
    }

    fn copy(&mut self, ty: Ty, arguments: &FxHashMap<Ty, Ty>, size: &mut usize) -> Result<Ty, Clash> {
        self.visit(size)?;
        let ty = self.find(ty);
        let Some((former, parts)) = self.view(ty) else { return Ok(*arguments.get(&ty).unwrap_or(&ty)) };
        if parts.is_empty() {
            return Ok(ty);
        }
        self.spend(COPY_STEPS)?;
        let parts: Result<Vec<Ty>, Clash> =
            deep(|| parts.iter().map(|part| self.copy(*part, arguments, size)).collect());
        Ok(self.formed(former, &parts?))
    }
}

/// Making a type counts for this many steps, so that the limit on steps bounds memory too.
const COPY_STEPS: usize = 12;

impl Clash {
    /// The error for a limit that was passed at `span`.
    pub fn at(self, span: Span) -> Diagnostic {
        match self {
            Clash::OutOfSteps => {
                let message =
                    format!("checking the file up to here takes more than {MAX_INFERENCE_STEPS} steps");
                Diagnostic::error("too much to check", span, message).with_hint(
                    "very large types or matches are used many times; split the file or simplify them",
                )
            }
            _ => type_too_large(span),
        }
    }
}
