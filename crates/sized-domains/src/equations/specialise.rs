//! The table of first-order functions, which grows as calls of new shapes are met.

use std::rc::Rc;

use recurra_ir::Span;
use recurra_pcfc_sizeorder::{BinderId, Program, Sizes, Term};
use recurra_recurrence::Variable;
use rustc_hash::{FxHashMap, FxHashSet};

use super::machine::Machine;
use super::number::{Form, Num, Numbers};
use super::shape::{Code, Shape, ShapeId, Shapes};

/// How often a function may come back to itself with ever more code in its arguments.
const MAX_GROWTH: usize = 4;
/// How far up the chain of callers that growth is looked for.
const MAX_CALLERS: usize = 64;
/// The functions that one query may add, beyond one for each node of the program.
const MAX_COPIES: usize = 5_000;
/// The steps that one entry and its copies may take, beyond [`STEPS_PER_NODE`] for each node of the program.
const STEPS: usize = 300_000;
const STEPS_PER_NODE: usize = 64;

/// Some arguments, each by the code that takes it and its position among the eliminations of a call.
pub(super) type Growing = FxHashSet<(Code, usize)>;

pub(super) struct Specialiser<'a> {
    pub program: &'a Program,
    pub numbers: Numbers,
    pub shapes: Shapes,
    pub functions: Vec<Function>,
    /// The `params` in use, and what is unknown of function arguments.
    pub constants: Vec<Variable>,
    /// The names of the unknown functions.
    pub unknowns: Vec<String>,
    /// The position of each top-level variable.
    pub definitions: FxHashMap<BinderId, usize>,
    /// The variable by which local code is known, where it has no name of its own or a better one.
    pub aliases: FxHashMap<Code, BinderId>,
    /// How often each variable occurs.
    pub uses: Vec<u32>,
    /// The arguments that were found to grow without end.
    pub growing: Growing,
    /// The steps that are left for the entry at hand.
    pub fuel: usize,
    copies: FxHashMap<ShapeId, usize>,
    /// No copy is made once there are this many functions.
    limit: usize,
}

/// A function of the system to be.
pub(super) struct Function {
    pub role: Role,
    pub arity: usize,
    pub body: Num,
}

#[derive(Clone, Copy)]
pub(super) enum Role {
    /// The cost of the call that the query at this position asks about.
    Entry(usize),
    /// The number that a call of this shape gives, which `caller` needed first, on behalf of the definition `home`.
    Copy { shape: ShapeId, caller: usize, home: usize },
    /// A part of this function's body, named so that it is written once.
    Part(usize),
    /// The factor of a parameter in which the function `whole` is linear, or else its constant part.
    Coefficient { whole: usize, parameter: Option<usize> },
}

impl<'a> Specialiser<'a> {
    pub fn new(program: &'a Program, growing: Growing) -> Specialiser<'a> {
        let mut uses = vec![0; program.binders.len()];
        for node in &program.nodes {
            node.term.for_each_child(|child, _| {
                if let Term::Var(binder) = program[child].term {
                    uses[binder.index()] += 1;
                }
            });
        }
        Specialiser {
            program,
            numbers: Numbers::default(),
            shapes: Shapes::default(),
            functions: Vec::new(),
            constants: Vec::new(),
            unknowns: Vec::new(),
            definitions: program.definitions.iter().zip(0..).map(|(it, at)| (it.binder, at)).collect(),
            aliases: FxHashMap::default(),
            uses,
            growing,
            copies: FxHashMap::default(),
            limit: 0,
            fuel: 0,
        }
    }

    /// Whether terms are read exactly, with no join at a test.
    pub fn is_exact(&self) -> bool {
        self.program.sizes == Sizes::Relational
    }

    /// Adds a function whose body `build` gives, with every function that it needs. Gives its position.
    pub fn add_entry(
        &mut self,
        query: usize,
        definition: usize,
        build: impl FnOnce(&mut Machine<'_, 'a>) -> (usize, Num),
    ) -> usize {
        let entry = self.reserve(Role::Entry(query), 0);
        self.limit = entry + MAX_COPIES + self.program.nodes.len();
        self.fuel = STEPS + STEPS_PER_NODE * self.program.nodes.len();
        let (arity, body) = build(&mut Machine::new(self, entry, definition));
        self.functions[entry] = Function { role: Role::Entry(query), arity, body };
        let mut next = entry + 1;
        while let Some(&Function { role: Role::Copy { shape, home, .. }, arity, .. }) =
            self.functions.get(next)
        {
            self.functions[next].body = Machine::new(self, next, home).body(shape, arity);
            next += 1;
        }
        entry
    }

    /// A call, from `caller`, of the function for a shape.
    pub fn call(
        &mut self,
        (caller, home): (usize, usize),
        shape: ShapeId,
        arguments: Vec<Num>,
        span: Option<Span>,
    ) -> Num {
        if let Some(function) = self.copies.get(&shape) {
            return self.numbers.make(Form::Call(*function, arguments, span));
        }
        let code = self.shapes.spine(shape).0;
        if let Some(smallest) = self.grown_from(caller, code, shape) {
            let steps =
                self.shapes.spine(smallest).1.into_iter().zip(self.shapes.spine(shape).1).enumerate().skip(1);
            let weight = |step: &Shape| step.parts.get(1).map(|argument| self.shapes.weight(argument.0));
            let grown: Vec<_> =
                steps.filter(|(_, (old, new))| weight(old) < weight(new)).map(|it| (code, it.0)).collect();
            self.growing.extend(grown);
            return self.numbers.stuck(self.growth_reason(code), span);
        }
        if self.functions.len() >= self.limit {
            let reason = format!("it needs more than {MAX_COPIES} copies of functions for their arguments");
            return self.numbers.stuck(reason, span);
        }
        let home = match code {
            Code::Definition(position) if !self.shapes.weight(shape).has_function_argument() => position,
            _ => home,
        };
        let function = self.reserve(Role::Copy { shape, caller, home }, arguments.len());
        self.copies.insert(shape, function);
        self.numbers.make(Form::Call(function, arguments, span))
    }

    /// The function for a shape, if one was made.
    pub fn copy_of(&self, shape: &Shape) -> Option<usize> {
        self.copies.get(&self.shapes.find(shape)?).copied()
    }

    /// The constant of this name, which is declared if it is new.
    pub fn constant(&mut self, name: String, meaning: String) -> Num {
        let position = self.constants.iter().position(|known| known.name == name).unwrap_or_else(|| {
            self.constants.push(Variable { meaning, ..Variable::natural(name) });
            self.constants.len() - 1
        });
        self.numbers.make(Form::Constant(position))
    }

    pub fn captures(&mut self, code: Code) -> Rc<[BinderId]> {
        self.shapes.captures(self.program, &self.definitions, code)
    }

    /// The variable that names code, if any does.
    pub fn binder(&self, code: Code) -> Option<BinderId> {
        self.aliases.get(&code).copied().or(match code {
            Code::Definition(position) => Some(self.program.definitions[position].binder),
            Code::Local(node, member) => match &self.program[node].term {
                Term::Fix(binder, _) => Some(*binder),
                Term::LetRec(bindings, _) => Some(bindings[member].0),
                _ => None,
            },
        })
    }

    /// What the user calls code.
    pub fn name(&self, code: Code) -> &'a str {
        let name = self.binder(code).map_or("", |binder| match self.definitions.get(&binder) {
            Some(position) => &self.program.definitions[*position].interface.name,
            None => &self.program[binder].name,
        });
        if name.is_empty() { "fun" } else { name }
    }

    /// Adds a function whose body comes later.
    pub fn reserve(&mut self, role: Role, arity: usize) -> usize {
        let body = self.numbers.make(Form::Infinity);
        self.functions.push(Function { role, arity, body });
        self.functions.len() - 1
    }

    /// What is said of code whose growing argument has no summary.
    pub fn growth_reason(&self, code: Code) -> String {
        format!(
            "`{}` passes itself a larger function at each call, whose cost or result is not linear in its argument",
            self.name(code)
        )
    }

    /// If the chain of callers holds the same code several times, each time with less code in its arguments, the
    /// earliest of those calls.
    fn grown_from(&self, mut function: usize, code: Code, mut smallest: ShapeId) -> Option<ShapeId> {
        let mut growth = 0;
        for _ in 0..MAX_CALLERS {
            let Role::Copy { shape, caller, .. } = self.functions[function].role else { break };
            if self.shapes.weight(shape) < self.shapes.weight(smallest) && self.shapes.spine(shape).0 == code
            {
                (smallest, growth) = (shape, growth + 1);
            }
            function = caller;
        }
        (growth >= MAX_GROWTH).then_some(smallest)
    }
}
