//! The evaluator: by name, with sharing, on an explicit stack.
//!
//! It takes one branch of each test, where the paper's model joins both. So under the paper's sizes it is the
//! model that bounds a program. Under relational sizes, what this evaluator finds is the program's exact cost.

mod data;

use recurra_ir::{Comparison, Datum, Literal, Nat, Prim};
use rustc_hash::FxHashMap;

use crate::{BinderId, Body, DatatypeId, NodeId, Program, Sizes, Term};

/// Evaluates a closed term of a valid program in full, within `fuel` steps. A cost is given as a natural.
pub fn evaluate(program: &Program, node: NodeId, fuel: u64) -> Result<Datum, Stop> {
    let mut machine = Machine::new(program, fuel);
    let whole = machine.suspend(node, None);
    machine.datum(whole)
}

/// Evaluates a closed complexity: its cost, and then its potential, which may tell of an exception instead.
pub fn read(program: &Program, complexity: NodeId, fuel: u64) -> Result<(Nat, Result<Datum, Stop>), Stop> {
    let mut machine = Machine::new(program, fuel);
    let whole = machine.suspend(complexity, None);
    let (cost, potential) = match machine.force(whole)? {
        Head::Tuple(parts) if parts.len() == 2 => (machine.force(parts[0])?, parts[1]),
        Head::Stopped(cause) => (Head::number(Nat::default()), machine.cell(Cell::Done(Head::Raised(cause)))),
        _ => return ill_typed(),
    };
    let Head::Literal(Literal::Nat(cost)) = cost else { return ill_typed() };
    Ok((cost, machine.datum(potential)))
}

/// Why a term has no value.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Stop {
    /// The value needs itself, as that of `fix x. x` does.
    #[error("the value needs itself")]
    Diverges,
    /// The fuel ran out first.
    #[error("the fuel ran out")]
    OutOfFuel,
    /// The potential is that of a computation which raises.
    #[error("the exception {0} is raised")]
    Raised(Datum),
    /// The potential is that of a match which misses.
    #[error("a match has no case for its value")]
    Failed,
    /// Evaluation cannot go on, for this reason.
    #[error("{0}")]
    Stuck(String),
}

struct Machine<'a> {
    program: &'a Program,
    /// Suspended terms and their values. Like `links`, it only grows, as far as the fuel lets it.
    cells: Vec<Cell>,
    /// Each variable that was bound, its cell, and the scope around it.
    links: Vec<(BinderId, usize, Scope)>,
    globals: FxHashMap<BinderId, usize>,
    fuel: u64,
}

/// The innermost link of a chain of variables.
type Scope = Option<usize>;

enum Cell {
    Suspended(NodeId, Scope),
    Running,
    Done(Head),
    /// A definition that has no term to run.
    Missing(BinderId),
}

/// A canonical form. Its parts are cells.
#[derive(Clone)]
enum Head {
    Literal(Literal),
    Tuple(Vec<usize>),
    Function(BinderId, NodeId, Scope),
    /// No parts, or a head and a tail.
    List(Vec<usize>),
    Data(DatatypeId, usize, Vec<usize>),
    /// The complexity that `Raise` gives, or without an exception, `Fail`.
    Stopped(Option<usize>),
    /// The potential of such a complexity.
    Raised(Option<usize>),
}

impl Head {
    fn number(value: Nat) -> Head {
        Head::Literal(Literal::Nat(value))
    }
}

enum Control {
    Evaluate(NodeId, Scope),
    Force(usize),
    Give(Head),
}

enum Frame {
    /// Keeps the value for the next use of this cell.
    Update(usize),
    /// Goes on with an elimination, given the value that it looks at.
    Eliminate(NodeId, Scope),
    /// Goes on with arithmetic, of whose operands these are known.
    Operands(NodeId, Scope, Vec<Literal>),
}

fn ill_typed<T>() -> Result<T, Stop> {
    Err(Stop::Stuck("the term is not closed and well typed, or it uses a definition that raises".to_owned()))
}

impl<'a> Machine<'a> {
    fn new(program: &'a Program, fuel: u64) -> Machine<'a> {
        let cells = program.definitions.iter().map(|definition| match definition.body {
            Body::Term(node) => Cell::Suspended(node, None),
            Body::Assumed(node) if program.sizes == Sizes::Paper => Cell::Suspended(node, None),
            _ => Cell::Missing(definition.binder),
        });
        let globals = program.definitions.iter().map(|definition| definition.binder).zip(0..).collect();
        Machine { program, cells: cells.collect(), links: Vec::new(), globals, fuel }
    }

    fn force(&mut self, cell: usize) -> Result<Head, Stop> {
        let (mut control, mut stack) = (Control::Force(cell), Vec::new());
        loop {
            self.fuel = self.fuel.checked_sub(1).ok_or(Stop::OutOfFuel)?;
            control = match control {
                Control::Evaluate(node, scope) => self.step(node, scope, &mut stack)?,
                Control::Force(cell) => self.enter(cell, &mut stack)?,
                Control::Give(head) => match stack.pop() {
                    None => return Ok(head),
                    Some(Frame::Update(cell)) => {
                        self.cells[cell] = Cell::Done(head.clone());
                        Control::Give(head)
                    }
                    Some(Frame::Eliminate(node, scope)) => self.eliminate(node, scope, head)?,
                    Some(Frame::Operands(node, scope, mut known)) => {
                        let Head::Literal(literal) = head else { return ill_typed() };
                        known.push(literal);
                        self.arithmetic(node, scope, known, &mut stack)?
                    }
                },
            };
        }
    }

    fn enter(&mut self, cell: usize, stack: &mut Vec<Frame>) -> Result<Control, Stop> {
        match self.cells[cell] {
            Cell::Done(ref head) => Ok(Control::Give(head.clone())),
            Cell::Running => Err(Stop::Diverges),
            Cell::Missing(name) => {
                Err(Stop::Stuck(format!("`{}` has no term to run", self.program[name].name)))
            }
            Cell::Suspended(node, scope) => {
                self.cells[cell] = Cell::Running;
                stack.push(Frame::Update(cell));
                Ok(Control::Evaluate(node, scope))
            }
        }
    }

    fn step(&mut self, node: NodeId, scope: Scope, stack: &mut Vec<Frame>) -> Result<Control, Stop> {
        let program = self.program;
        Ok(Control::Give(match &program[node].term {
            Term::Var(binder) => {
                return self.lookup(scope, *binder).map_or_else(ill_typed, |it| Ok(Control::Force(it)));
            }
            Term::Literal(literal) => Head::Literal(literal.clone()),
            Term::Param(index) => {
                return Err(Stop::Stuck(format!("param `{}` has no value", program.params[*index])));
            }
            Term::Cost(amount) => Head::number(amount.clone()),
            Term::CostOf(amount) => return Ok(Control::Evaluate(*amount, scope)),
            Term::Plus(..) | Term::Prim(..) | Term::SubtractBy(..) | Term::DivideBy(..) => {
                return self.arithmetic(node, scope, Vec::new(), stack);
            }
            Term::Tuple(parts) => Head::Tuple(self.suspend_all(parts, scope)),
            Term::Lambda(binder, body) => Head::Function(*binder, *body, scope),
            Term::Nil(_) => Head::List(Vec::new()),
            Term::Cons(head, tail) => Head::List(self.suspend_all(&[*head, *tail], scope)),
            Term::Construct(datatype, index, fields) => {
                Head::Data(*datatype, *index, self.suspend_all(fields, scope))
            }
            Term::Raise(exception, _) => Head::Stopped(Some(self.suspend(*exception, scope))),
            Term::Fail(_) => Head::Stopped(None),
            Term::Let(binder, bound, body) => {
                let cell = self.suspend(*bound, scope);
                return Ok(Control::Evaluate(*body, self.bind(scope, &[*binder], &[cell])));
            }
            Term::Fix(binder, body) => {
                self.bind_recursively(scope, &[(*binder, *body)]);
                return Ok(Control::Force(self.cells.len() - 1));
            }
            Term::LetRec(bindings, body) => {
                return Ok(Control::Evaluate(*body, self.bind_recursively(scope, bindings)));
            }
            Term::Compare(comparison, left, right) => {
                let order = self.order([*left, *right], scope, false)?;
                Head::Literal(Literal::Bool(
                    order.map_or(*comparison == Comparison::Ne, |it| comparison.holds(it)),
                ))
            }
            Term::Order(left, right) => {
                let order = self.order([*left, *right], scope, true)?;
                Head::Literal(Literal::Int(order.map_or(0, |order| order as i64).into()))
            }
            Term::IfZero(subject, ..)
            | Term::If(subject, ..)
            | Term::Project(_, subject)
            | Term::Apply(subject, _)
            | Term::ListCase { list: subject, .. }
            | Term::Case { scrutinee: subject, .. }
            | Term::Outcome { potential: subject, .. } => {
                stack.push(Frame::Eliminate(node, scope));
                return Ok(Control::Evaluate(*subject, scope));
            }
        }))
    }

    fn eliminate(&mut self, node: NodeId, scope: Scope, subject: Head) -> Result<Control, Stop> {
        let program = self.program;
        Ok(match (&program[node].term, subject) {
            (Term::IfZero(_, zero, positive), Head::Literal(Literal::Nat(number))) => {
                Control::Evaluate(*if number.0.is_zero() { zero } else { positive }, scope)
            }
            (Term::If(_, yes, no), Head::Literal(Literal::Bool(holds))) => {
                Control::Evaluate(*if holds { yes } else { no }, scope)
            }
            (Term::Project(index, _), Head::Tuple(parts)) => Control::Force(parts[*index]),
            (Term::Apply(_, argument), Head::Function(binder, body, captured)) => {
                let argument = self.suspend(*argument, scope);
                Control::Evaluate(body, self.bind(captured, &[binder], &[argument]))
            }
            (Term::ListCase { nil, head, tail, cons, .. }, Head::List(parts)) => Control::Evaluate(
                *if parts.is_empty() { nil } else { cons },
                self.bind(scope, &[*head, *tail], &parts),
            ),
            (Term::Case { arms, default, .. }, Head::Data(_, index, fields)) => {
                match (arms.iter().find(|arm| arm.constructor == index), default) {
                    (Some(arm), _) => Control::Evaluate(arm.body, self.bind(scope, &arm.fields, &fields)),
                    (None, Some(default)) => Control::Evaluate(*default, scope),
                    (None, None) => return ill_typed(),
                }
            }
            (Term::Project(index, tuple), Head::Stopped(cause))
                if program.potential_of(program[*tuple].ty).is_some() =>
            {
                Control::Give(if *index == 0 { Head::number(Nat::default()) } else { Head::Raised(cause) })
            }
            (Term::Outcome { handler: Some(handler), .. }, Head::Raised(Some(exception))) => {
                Control::Evaluate(handler.body, self.bind(scope, &[handler.binder], &[exception]))
            }
            (Term::Outcome { .. }, Head::Raised(cause))
            | (Term::Project(..) | Term::Apply(..), Head::Stopped(cause)) => {
                Control::Give(Head::Stopped(cause))
            }
            (Term::Outcome { binder, returned, .. }, value) => {
                let value = self.cell(Cell::Done(value));
                Control::Evaluate(*returned, self.bind(scope, &[*binder], &[value]))
            }
            _ => return ill_typed(),
        })
    }

    /// Evaluates the next operand of an operation, or gives its result once all are known.
    fn arithmetic(
        &mut self,
        node: NodeId,
        scope: Scope,
        mut known: Vec<Literal>,
        stack: &mut Vec<Frame>,
    ) -> Result<Control, Stop> {
        let (prim, operands, numeral) = match &self.program[node].term {
            Term::Plus(left, right) => (Prim::NatAdd, &[*left, *right][..], None),
            Term::Prim(prim, operands) => (*prim, &operands[..], None),
            Term::SubtractBy(operand, numeral) => (Prim::NatSub, &[*operand][..], Some(numeral)),
            Term::DivideBy(operand, numeral) => (Prim::NatDiv, &[*operand][..], Some(numeral)),
            _ => return ill_typed(),
        };
        if let Some(next) = operands.get(known.len()) {
            stack.push(Frame::Operands(node, scope, known));
            return Ok(Control::Evaluate(*next, scope));
        }
        known.extend(numeral.cloned().map(Literal::Nat));
        prim.apply(&known)
            .map(|it| Control::Give(Head::Literal(it)))
            .map_err(|error| Stop::Stuck(error.to_string()))
    }

    fn cell(&mut self, cell: Cell) -> usize {
        self.cells.push(cell);
        self.cells.len() - 1
    }

    fn suspend(&mut self, node: NodeId, scope: Scope) -> usize {
        self.cell(Cell::Suspended(node, scope))
    }

    fn suspend_all(&mut self, nodes: &[NodeId], scope: Scope) -> Vec<usize> {
        nodes.iter().map(|node| self.suspend(*node, scope)).collect()
    }

    fn bind(&mut self, outer: Scope, binders: &[BinderId], cells: &[usize]) -> Scope {
        binders.iter().zip(cells).fold(outer, |scope, (binder, cell)| {
            self.links.push((*binder, *cell, scope));
            Some(self.links.len() - 1)
        })
    }

    /// Binds each variable to its term, suspended in the scope that this returns.
    fn bind_recursively(&mut self, outer: Scope, bindings: &[(BinderId, NodeId)]) -> Scope {
        let inner = (self.links.len() + bindings.len()).checked_sub(1);
        bindings.iter().fold(outer, |scope, (binder, node)| {
            let cell = self.suspend(*node, inner);
            self.bind(scope, &[*binder], &[cell])
        })
    }

    fn lookup(&self, mut scope: Scope, wanted: BinderId) -> Option<usize> {
        if let Some(cell) = self.globals.get(&wanted) {
            return Some(*cell);
        }
        loop {
            let (binder, cell, outer) = self.links[scope?];
            if binder == wanted {
                return Some(cell);
            }
            scope = outer;
        }
    }
}
