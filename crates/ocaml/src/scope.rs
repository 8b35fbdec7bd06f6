//! What each name means at a point of the file.
//!
//! The surface syntax has no modules, so each declaration gets a flat name there, such as `Queue.push`. A
//! flat name that is already taken gets a tag, as in `Queue.push#2`, since an alias may still reach the first.

use std::rc::Rc;

use recurra_syntax::surface::Expr;
use rustc_hash::FxHashMap;

use crate::builtin::Builtin;
use crate::members::Members;

/// A module with at most this many members is opened by binding each. A larger one is searched at each
/// look-up instead, so that neither many modules nor many opens of one module take quadratic time.
const SMALL_MODULE: usize = 32;

/// OCaml's kinds of name. One spelling may mean something different in each.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) enum Space {
    Value,
    Constructor,
    /// The constructors of `exn`, which are found there even when another constructor hides them.
    Exception,
    Field,
    Type,
    Module,
    Signature,
}

/// What a name stands for.
#[derive(Clone)]
pub(crate) enum Entity {
    /// A declaration, by its flat name.
    Flat(String),
    /// A local variable, which keeps its name.
    Local,
    /// An `external` that the lowering expands in place.
    Builtin(Builtin),
    /// The `a` of `(type a)`.
    TypeVariable,
    /// A module, or a signature, of whose members only the names count.
    Module(Rc<Members>),
    /// Something that cannot be used, and why.
    Unknown(String),
    /// A name of the standard library that the prelude lacks.
    Missing,
    /// A member that may not be there, by the version of OCaml or by a signature that is not known. If it is not, an
    /// `open` leaves the name as it was.
    Perhaps(Box<Entity>),
    /// The exception of a `let exception`.
    LocalException(Box<LocalException>),
    /// A file's own `Raml.tick` that does work, by its flat name.
    Stub(String),
}

/// An exception that each run of its declaration makes anew.
#[derive(Clone)]
pub(crate) struct LocalException {
    pub flat: String,
    /// The variable that holds the run.
    pub run: Expr,
    /// Whether it is declared with an argument.
    pub carries: bool,
}

impl Entity {
    /// What it is, if it is there.
    pub fn surely(&self) -> &Entity {
        if let Entity::Perhaps(inner) = self { inner } else { self }
    }

    /// What a name means once this meaning has come after `older`.
    pub fn over(&self, older: Option<&Entity>) -> Entity {
        let (Entity::Perhaps(newer), Some(older)) = (self, older) else { return self.clone() };
        let is_same = match (&**newer, older.surely()) {
            (Entity::Flat(a), Entity::Flat(b)) => a == b,
            (Entity::Builtin(a), Entity::Builtin(b)) => a == b,
            (Entity::Module(a), Entity::Module(b)) => Rc::ptr_eq(a, b),
            (Entity::Missing, Entity::Missing) => true,
            _ => false,
        };
        let reason =
            "an opened or included module may redefine this name, by its signature or the version of OCaml";
        if is_same { older.clone() } else { Entity::Unknown(reason.into()) }
    }
}

/// A table with an entry for each name in each space.
#[derive(Clone)]
pub(crate) struct Table<T>([FxHashMap<String, T>; Space::ALL.len()]);

/// The names in scope.
#[derive(Default)]
pub(crate) struct Scope {
    /// Each name's meanings, innermost last, with their positions in `log`.
    bound: Table<Vec<(usize, Entity)>>,
    /// The large open modules, innermost last, with their positions in `log`.
    opened: Vec<(usize, Rc<Members>)>,
    /// Each name bound so far, or `None` for a module opened.
    log: Vec<Option<(Space, String)>>,
}

impl Space {
    pub const ALL: [Space; 7] = [
        Space::Value,
        Space::Constructor,
        Space::Exception,
        Space::Field,
        Space::Type,
        Space::Module,
        Space::Signature,
    ];
}

impl<T> Table<T> {
    pub fn get(&self, space: Space, name: &str) -> Option<&T> {
        self.0[space as usize].get(name)
    }

    pub fn insert(&mut self, space: Space, name: &str, entry: T) {
        self.0[space as usize].insert(name.to_owned(), entry);
    }
}

impl<T> Default for Table<T> {
    fn default() -> Table<T> {
        Table(Default::default())
    }
}

impl Scope {
    pub fn get(&self, space: Space, name: &str) -> Option<Entity> {
        let bound = self.bound.get(space, name).and_then(|meanings| meanings.last());
        let newer = self.opened.iter().rev().take_while(|(at, _)| bound.is_none_or(|(since, _)| at > since));
        let mut meanings =
            newer.filter_map(|(_, members)| members.get(space, name)).chain(bound.map(|(_, entity)| entity));
        let mut meaning = meanings.next()?.clone();
        while let Entity::Perhaps(_) = meaning
            && let Some(older) = meanings.next()
        {
            meaning = meaning.over(Some(older));
        }
        Some(meaning)
    }

    pub fn bind(&mut self, space: Space, name: &str, mut entity: Entity) {
        if let Entity::Perhaps(_) = entity {
            entity = entity.over(self.get(space, name).as_ref());
        }
        self.bound.0[space as usize].entry(name.to_owned()).or_default().push((self.log.len(), entity));
        self.log.push(Some((space, name.to_owned())));
    }

    pub fn open(&mut self, members: Rc<Members>) {
        if members.count() <= SMALL_MODULE {
            return members
                .entries()
                .for_each(|(space, name, entity)| self.bind(space, name, entity.clone()));
        }
        self.opened.push((self.log.len(), members));
        self.log.push(None);
    }

    /// The present point, for [`Scope::leave`].
    pub fn mark(&self) -> usize {
        self.log.len()
    }

    /// Forgets all that was bound or opened since `mark`.
    pub fn leave(&mut self, mark: usize) {
        for entry in self.log.drain(mark..) {
            match entry {
                Some((space, name)) => drop(self.bound.0[space as usize].get_mut(&name).and_then(Vec::pop)),
                None => drop(self.opened.pop()),
            }
        }
    }
}
