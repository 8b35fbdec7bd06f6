//! Compiles a program to instructions. This is where events become charges.

mod call;
mod term;

use recurra_cost::{CostModel, Event};
use recurra_syntax::{BinderId, Body, DefinitionId, NodeId, Program, Strategy, Term, Type};
use rustc_hash::FxHashMap;

use crate::EvalError;
use crate::code::{Code, Function, Op, Register};
use crate::value::Shape;

/// Compiles a valid program.
pub(crate) fn compile(program: &Program, costs: CostModel) -> Code {
    let mut compiler = Compiler {
        program,
        costs,
        code: Code::default(),
        homes: vec![(0, 0); program.binders.len()],
        joins: FxHashMap::default(),
        frame: Frame::default(),
        depth: 0,
        traced: None,
        captures: 0,
    };
    let mut shape = Shape::FIRST_CONSTRUCTOR.0;
    for datatype in &program.datatypes {
        compiler.code.first_shapes.push(shape);
        shape += datatype.constructors.len() as u32;
    }
    compiler.code.functions.resize(program.definitions.len(), Function::default());
    for index in 0..program.definitions.len() {
        compiler.code.functions[index] = compiler.definition(DefinitionId(index as u32));
    }
    compiler.code.apply = compiler.one_step(Op::Apply { window: 0, tail: true });
    compiler.code.force = compiler.one_step(Op::Force { window: 0, tail: true });
    compiler.code
}

struct Compiler<'a> {
    program: &'a Program,
    costs: CostModel,
    code: Code,
    /// For each variable, the depth of the function that binds it, and its register there.
    homes: Vec<(usize, Register)>,
    /// For each open `Join`, the register of its first parameter and the jumps that wait for its arm.
    joins: FxHashMap<BinderId, (Register, Vec<usize>)>,
    frame: Frame,
    /// How many functions are open.
    depth: usize,
    /// The definition being compiled, and the body under its leading parameters.
    traced: Option<(DefinitionId, NodeId)>,
    /// How many variables the closures of this definition capture, all told.
    captures: usize,
}

/// The function being compiled.
#[derive(Default)]
struct Frame {
    ops: Vec<Op>,
    /// The first free register.
    next: Register,
    most: Register,
    /// Charges not yet emitted. They wait for the next instruction that can leave the straight line.
    owed: u64,
    captured: Vec<BinderId>,
    positions: FxHashMap<BinderId, u32>,
}

/// Where a term's value goes.
#[derive(Clone, Copy)]
struct Target {
    /// A register that nothing else uses until the term is done.
    register: Register,
    /// Whether the function then returns it.
    tail: bool,
}

impl Compiler<'_> {
    fn definition(&mut self, id: DefinitionId) -> Function {
        let definition = &self.program[id];
        let name = &definition.interface.name;
        let error = match &definition.body {
            Body::Term(node) => {
                let (parameters, body) = self.lambdas(*node);
                let innermost = match self.program[body].term {
                    Term::Rec { body, .. } | Term::Fix { body, .. } if parameters.is_empty() => {
                        self.lambdas(body).1
                    }
                    _ => body,
                };
                (self.traced, self.captures) = (Some((id, innermost)), 0);
                return self.function(None, &parameters, body, None).0;
            }
            Body::Assumed(_) => EvalError::new(
                format!("`{name}` is assumed: it has a cost and a size, but no code to run"),
                definition.interface.span,
            ),
            Body::Unsupported { reason, span } => {
                EvalError::new(format!("`{name}` cannot be run: {reason}"), *span)
            }
        };
        let stop = self.stop(error);
        self.install(vec![stop], self.arity(id), 2)
    }

    /// How many arguments a definition takes before any of its code runs.
    fn arity(&self, id: DefinitionId) -> usize {
        match self.program[id].body {
            Body::Term(node) => self.lambdas(node).0.len(),
            _ => usize::from(matches!(self.program[self.program[id].ty], Type::Arrow(..))),
        }
    }

    /// The parameters of adjacent lambdas, and the body under them.
    fn lambdas(&self, mut node: NodeId) -> (Vec<BinderId>, NodeId) {
        let mut parameters = Vec::new();
        while let Term::Lambda { parameter, body } = self.program[node].term {
            parameters.push(parameter);
            node = body;
        }
        (parameters, node)
    }

    /// Compiles a function that may name `itself`, and that pays for `entry` each time it starts. With it come
    /// the variables that it captures.
    fn function(
        &mut self,
        itself: Option<BinderId>,
        parameters: &[BinderId],
        body: NodeId,
        entry: Option<Event>,
    ) -> (Function, Vec<BinderId>) {
        let outer = std::mem::take(&mut self.frame);
        self.depth += 1;
        self.reserve(1);
        itself.into_iter().for_each(|binder| self.homes[binder.index()] = (self.depth, 0));
        self.bind_all(parameters);
        entry.into_iter().for_each(|event| self.charge(event, 1));
        let register = self.reserve(1);
        self.node(body, Target { register, tail: true });
        self.depth -= 1;
        let Frame { ops, most, captured, .. } = std::mem::replace(&mut self.frame, outer);
        let traced =
            self.traced.filter(|traced| traced.1 == body && !parameters.is_empty()).map(|traced| traced.0);
        (Function { traced, ..self.install(ops, parameters.len(), most as usize) }, captured)
    }

    fn install(&mut self, ops: Vec<Op>, arity: usize, registers: usize) -> Function {
        let start = self.code.ops.len();
        self.code.ops.extend(ops);
        Function { start, arity, registers, traced: None }
    }

    /// A function of one instruction, which returns register 0 if the instruction does not call.
    fn one_step(&mut self, op: Op) -> usize {
        let function = self.install(vec![op, Op::Return(0)], 0, 2);
        self.code.functions.push(function);
        self.code.functions.len() - 1
    }

    fn by_name(&self) -> bool {
        self.program.strategy == Strategy::Cbn
    }

    /// The first of `count` more registers.
    fn reserve(&mut self, count: usize) -> Register {
        let first = self.frame.next;
        self.frame.next += count as Register;
        self.frame.most = self.frame.most.max(self.frame.next);
        first
    }

    /// Gives these variables the next registers, and tells the first.
    fn bind_all(&mut self, binders: &[BinderId]) -> Register {
        let first = self.reserve(binders.len());
        binders
            .iter()
            .zip(first..)
            .for_each(|(binder, register)| self.homes[binder.index()] = (self.depth, register));
        first
    }

    fn charge(&mut self, event: Event, count: usize) {
        self.owe(self.costs.weight(event) * count as u64);
    }

    fn owe(&mut self, amount: u64) {
        if self.frame.owed.checked_add(amount).is_none() {
            self.settle();
        }
        self.frame.owed += amount;
    }

    fn settle(&mut self) {
        if self.frame.owed > 0 {
            self.frame.ops.push(Op::Charge(std::mem::take(&mut self.frame.owed)));
        }
    }

    /// Emits an instruction that always goes on to the next.
    fn emit(&mut self, op: Op) {
        self.frame.ops.push(op);
    }

    /// Emits an instruction that may go elsewhere, and tells its position.
    fn branch(&mut self, op: Op) -> usize {
        self.settle();
        self.emit(op);
        self.frame.ops.len() - 1
    }

    /// How far the instruction at `from` must skip to come to the next one emitted.
    fn distance(&mut self, from: usize) -> u32 {
        self.settle();
        (self.frame.ops.len() - from - 1) as u32
    }

    /// Makes the instruction at `from` skip to the next one emitted.
    fn land(&mut self, from: usize) {
        let distance = self.distance(from);
        if let Op::Skip(skip) | Op::SkipUnless { skip, .. } | Op::Uncons { skip, .. } | Op::Try { skip, .. } =
            &mut self.frame.ops[from]
        {
            *skip = distance;
        }
    }

    fn stop(&mut self, error: EvalError) -> Op {
        self.code.errors.push(error);
        Op::Stop(self.code.errors.len() as u32 - 1)
    }
}
