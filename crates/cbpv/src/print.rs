//! The text form: one step of a computation on each line.

use std::fmt::{self, Write};

use recurra_ir::deep;
use rustc_hash::FxHashMap;

use crate::{
    BinderId, Body, Computation, ComputationId, Datatype, Operation, Program, Type, TypeId, Value, ValueId,
};

/// Indentation stops growing here, so that the text stays linear in the program.
const MAX_INDENT: usize = 24;

impl Program {
    /// A type as text.
    pub fn show_type(&self, ty: TypeId) -> String {
        show_type(&self.types, &self.datatypes, ty)
    }

    /// A computation as text.
    pub fn show(&self, computation: ComputationId) -> String {
        let mut printer = Printer::new(self);
        printer.computation(computation);
        printer.text
    }

    /// One definition as text.
    pub fn show_definition(&self, position: usize) -> String {
        let mut printer = Printer::new(self);
        printer.definition(position);
        printer.text
    }
}

impl fmt::Display for Program {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut blocks: Vec<String> =
            (0..self.definitions.len()).map(|it| self.show_definition(it)).collect();
        if !self.params.is_empty() {
            blocks.insert(0, format!("param {}\n", self.params.join(", ")));
        }
        formatter.write_str(&blocks.join("\n"))
    }
}

pub(crate) fn show_type(types: &[Type], datatypes: &[Datatype], ty: TypeId) -> String {
    let part = |part: &TypeId| match types[part.index()] {
        Type::Base(_) | Type::Opaque | Type::Data(_) => show_type(types, datatypes, *part),
        _ => format!("({})", show_type(types, datatypes, *part)),
    };
    deep(|| match &types[ty.index()] {
        Type::Base(base) => format!("{base:?}").to_lowercase(),
        Type::Opaque => "'a".to_owned(),
        Type::Product(parts) => parts.iter().map(part).collect::<Vec<_>>().join(" * "),
        Type::List(element) => format!("{} list", part(element)),
        Type::Data(datatype) => datatypes[datatype.index()].name.clone(),
        Type::Thunk(computation) => format!("U {}", part(computation)),
        Type::Returns(value) => format!("F {}", part(value)),
        Type::With(parts) => parts.iter().map(part).collect::<Vec<_>>().join(" & "),
        Type::Arrow(parameter, result) => {
            format!("{} -> {}", part(parameter), show_type(types, datatypes, *result))
        }
    })
}

struct Printer<'a> {
    program: &'a Program,
    text: String,
    indent: usize,
    /// The variable that each name stands for. Others of that name get their index after it.
    owners: FxHashMap<&'a str, BinderId>,
}

impl<'a> Printer<'a> {
    fn new(program: &'a Program) -> Printer<'a> {
        Printer { program, text: String::new(), indent: 0, owners: FxHashMap::default() }
    }

    fn put(&mut self, text: impl fmt::Display) -> &mut Self {
        write!(self.text, "{text}").expect("writing to a string cannot fail");
        self
    }

    fn line(&mut self) -> &mut Self {
        let indent = "  ".repeat(self.indent.min(MAX_INDENT));
        self.put("\n").put(indent)
    }

    fn name(&mut self, binder: BinderId) -> &mut Self {
        let name = self.program[binder].name.as_str();
        let plain = !name.is_empty() && *self.owners.entry(name).or_insert(binder) == binder;
        if plain { self.put(name) } else { self.put(name).put("_").put(binder.0) }
    }

    fn list<T: Copy>(&mut self, items: &[T], print: fn(&mut Self, T) -> &mut Self) -> &mut Self {
        for (index, item) in items.iter().enumerate() {
            print(self.put(if index == 0 { "" } else { ", " }), *item);
        }
        self
    }

    fn definition(&mut self, position: usize) {
        let program = self.program;
        let definition = &program.definitions[position];
        self.put(if matches!(definition.body, Body::Assumed(_)) { "assume " } else { "let " });
        self.name(definition.binder).put(" : ").put(program.show_type(program[definition.binder].ty));
        match &definition.body {
            Body::Value(value) | Body::Assumed(value) => self.put(" = ").value(*value),
            Body::Run(computation) => self.put(" <-").block(*computation),
            Body::Unsupported { reason, .. } => self.put(format_args!(" = unsupported {reason:?}")),
        }
        .put("\n");
    }

    fn value(&mut self, id: ValueId) -> &mut Self {
        let program = self.program;
        deep(|| match &program[id] {
            Value::Var(binder) => self.name(*binder),
            Value::Literal(literal) => self.put(literal),
            Value::Param(index) => self.put(&program.params[*index]),
            Value::Tuple(parts) => self.put("(").list(parts, Self::value).put(")"),
            Value::Thunk(computation) => self.put("thunk {").block(*computation).put(" }"),
            Value::Nil(_) => self.put("[]"),
            Value::Cons(head, tail) => self.put("(").value(*head).put(" :: ").value(*tail).put(")"),
            Value::Construct(datatype, constructor, fields) => {
                self.put(&program[*datatype].constructors[*constructor].name);
                if fields.is_empty() { self } else { self.put("(").list(fields, Self::value).put(")") }
            }
        })
    }

    /// Whether a computation stays on the line of what introduces it.
    fn is_short(&self, mut id: ComputationId) -> bool {
        loop {
            match self.program[id] {
                Computation::Charge { body, .. } | Computation::Calc { body, .. } => id = body,
                Computation::Return(_) | Computation::Force(_) | Computation::Apply { .. } => return true,
                Computation::Project { .. } | Computation::Raise { .. } | Computation::Fail(_) => {
                    return true;
                }
                _ => return false,
            }
        }
    }

    fn block(&mut self, id: ComputationId) -> &mut Self {
        if self.is_short(id) {
            return self.put(" ").computation(id);
        }
        self.indent += 1;
        self.line().computation(id).indent -= 1;
        self
    }

    /// A computation that something follows.
    fn closed(&mut self, id: ComputationId) -> &mut Self {
        match self.program[id] {
            Computation::Force(_) | Computation::Apply { .. } | Computation::Tuple(_) => self.computation(id),
            _ => self.put("{").block(id).put(" }"),
        }
    }

    fn computation(&mut self, id: ComputationId) -> &mut Self {
        let program = self.program;
        deep(|| match &program[id] {
            Computation::Return(value) => self.put("return ").value(*value),
            Computation::Bind { binder, first, body } => {
                self.name(*binder).put(" <- ").closed(*first).put(";").line().computation(*body)
            }
            Computation::Force(value) => self.put("force ").value(*value),
            Computation::Lambda { binder, body } => self.put("fun ").name(*binder).put(" ->").block(*body),
            Computation::Apply { function, argument } => self.closed(*function).put(" ").value(*argument),
            Computation::Tuple(parts) => self.put("<").list(parts, Self::closed).put(">"),
            Computation::Project { index, tuple } => self.put("pi").put(index + 1).put(" ").closed(*tuple),
            Computation::Split { tuple, binders, body } => {
                self.put("split ").value(*tuple).put(" as (").list(binders, Self::name).put(") in");
                self.line().computation(*body)
            }
            Computation::Fix { binder, body } => {
                self.put("fix ").name(*binder).put(" -> ").computation(*body)
            }
            Computation::Charge { cost, body } => self.put("charge ").put(cost).put("; ").computation(*body),
            Computation::Calc { binder, operation, operands, body } => {
                self.put("calc ").name(*binder).put(" = ").operation(*operation, operands);
                self.put(" in ").computation(*body)
            }
            Computation::IfZero { test, zero, positive } => {
                self.put("ifz ").branches(*test, *zero, *positive)
            }
            Computation::If { test, yes, no } => self.put("if ").branches(*test, *yes, *no),
            Computation::ListCase { list, nil, head, tail, cons } => {
                self.put("match ").value(*list).put(" with").line().put("| [] ->").block(*nil);
                self.line().put("| ").name(*head).put(" :: ").name(*tail).put(" ->").block(*cons)
            }
            Computation::Case { scrutinee, arms, default } => {
                self.put("match ").value(*scrutinee).put(" with");
                for arm in arms {
                    self.line().put("| ").constructor(*scrutinee, arm.constructor);
                    if !arm.fields.is_empty() {
                        self.put("(").list(&arm.fields, Self::name).put(")");
                    }
                    self.put(" ->").block(arm.body);
                }
                default.iter().fold(self, |printer, body| printer.line().put("| _ ->").block(*body))
            }
            Computation::Let { binder, value, body } => {
                self.put("let ").name(*binder).put(" = ").value(*value).put(" in").line().computation(*body)
            }
            Computation::LetRec { bindings, body } => {
                for (index, (binder, bound)) in bindings.iter().enumerate() {
                    self.put(if index == 0 { "let rec " } else { "and " }).name(*binder).put(" = thunk ");
                    self.closed(*bound).line();
                }
                self.put("in ").computation(*body)
            }
            Computation::Raise { exception, .. } => self.put("raise ").value(*exception),
            Computation::Try { binder, first, body, exception, handler } => {
                self.put("try ").name(*binder).put(" <- ").closed(*first).put(" then").block(*body);
                self.line().put("with ").name(*exception).put(" ->").block(*handler)
            }
            Computation::Fail(_) => self.put("fail"),
        })
    }

    fn branches(&mut self, test: ValueId, first: ComputationId, second: ComputationId) -> &mut Self {
        self.value(test).put(" then").block(first).line().put("else").block(second)
    }

    fn operation(&mut self, operation: Operation, operands: &[ValueId]) -> &mut Self {
        let (symbol, infix) = match operation {
            Operation::Prim(prim) => (prim.symbol(), prim.is_infix()),
            Operation::Compare(comparison) => (comparison.symbol(), true),
            Operation::Order => ("compare", false),
        };
        match operands {
            [left, right] if infix => self.value(*left).put(" ").put(symbol).put(" ").value(*right),
            _ => self.put(symbol).put("(").list(operands, Self::value).put(")"),
        }
    }

    /// The name of a constructor of the scrutinee's datatype.
    fn constructor(&mut self, scrutinee: ValueId, constructor: usize) -> &mut Self {
        let program = self.program;
        let datatype = match program[scrutinee] {
            Value::Construct(datatype, ..) => Some(datatype),
            Value::Var(binder) if let Type::Data(datatype) = program[program[binder].ty] => Some(datatype),
            _ => None,
        };
        self.put(datatype.map_or("?", |datatype| &program[datatype].constructors[constructor].name))
    }
}
