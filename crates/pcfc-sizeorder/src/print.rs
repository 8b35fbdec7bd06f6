//! The text form.

use std::fmt::{self, Write};

use recurra_ir::{Literal, deep};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::{BinderId, Body, NodeId, Program, Term, Type, TypeId};

/// Indentation stops growing here, so that the text stays linear in the program.
const MAX_INDENT: usize = 24;

impl Program {
    /// A type as text.
    pub fn show_type(&self, ty: TypeId) -> String {
        self.show_shape(&self[ty])
    }

    /// A term as text.
    pub fn show(&self, node: NodeId) -> String {
        let mut printer = Printer::new(self);
        printer.term(node, Level::Open);
        printer.text
    }

    /// One definition as text.
    pub fn show_definition(&self, position: usize) -> String {
        let mut printer = Printer::new(self);
        printer.definition(position);
        printer.text
    }

    pub(crate) fn show_shape(&self, ty: &Type) -> String {
        let part = |part: &TypeId| match &self[*part] {
            Type::Product(_) | Type::Arrow(..) => format!("({})", self.show_type(*part)),
            _ => self.show_type(*part),
        };
        deep(|| match ty {
            Type::Cost => "cost".to_owned(),
            Type::Base(base) => format!("{base:?}").to_lowercase(),
            Type::Opaque(index) => format!("'t{index}"),
            Type::Product(parts) => parts.iter().map(part).collect::<Vec<_>>().join(" * "),
            Type::Arrow(parameter, result) => format!("{} -> {}", part(parameter), self.show_type(*result)),
            Type::List(element) => format!("{} list", part(element)),
            Type::Data(datatype) => self[*datatype].name.clone(),
        })
    }
}

impl fmt::Display for Program {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut printer = Printer::new(self);
        if !self.params.is_empty() {
            writeln!(formatter, "param {}\n", self.params.join(", "))?;
        }
        for position in 0..self.definitions.len() {
            printer.put(if position == 0 { "" } else { "\n" });
            printer.definition(position);
        }
        formatter.write_str(&printer.text)
    }
}

/// How tightly a form binds.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
enum Level {
    Open,
    Infix,
    Applied,
    Atom,
}

struct Printer<'a> {
    program: &'a Program,
    text: String,
    indent: usize,
    names: FxHashMap<BinderId, String>,
    taken: FxHashSet<&'a str>,
}

impl<'a> Printer<'a> {
    fn new(program: &'a Program) -> Printer<'a> {
        Printer {
            program,
            text: String::new(),
            indent: 0,
            names: FxHashMap::default(),
            taken: FxHashSet::default(),
        }
    }

    fn put(&mut self, text: impl fmt::Display) -> &mut Self {
        write!(self.text, "{text}").expect("writing to a string cannot fail");
        self
    }

    fn line(&mut self) -> &mut Self {
        let width = 2 * self.indent.min(MAX_INDENT);
        self.put(format_args!("\n{:width$}", ""))
    }

    /// The first variable of a name keeps it. Later ones, and those without a name, get their index.
    fn name(&mut self, binder: BinderId) -> &mut Self {
        let written = self.program[binder].name.as_str();
        let name = self.names.entry(binder).or_insert_with(|| {
            if !written.is_empty() && self.taken.insert(written) {
                written.to_owned()
            } else {
                format!("{written}_{}", binder.0)
            }
        });
        self.text.push_str(name);
        self
    }

    fn definition(&mut self, position: usize) {
        let program = self.program;
        let definition = &program.definitions[position];
        self.put(if matches!(definition.body, Body::Assumed(_)) { "assume " } else { "let " });
        self.name(definition.binder)
            .put(" : ")
            .put(program.show_type(program[definition.binder].ty))
            .put(" =");
        match &definition.body {
            Body::Term(node) | Body::Assumed(node) => self.block(*node),
            Body::Unsupported { reason, .. } => self.put(format_args!(" unsupported {reason:?}")),
        };
        self.put("\n");
    }

    fn level(&self, node: NodeId) -> Level {
        match &self.program[node].term {
            Term::Fix(binder, body) if self.program[*body].term == Term::Var(*binder) => Level::Atom,
            Term::Literal(Literal::Int(_) | Literal::Float(_)) => Level::Applied,
            Term::Var(_) | Term::Literal(_) | Term::Param(_) | Term::Cost(_) | Term::Nil(_) => Level::Atom,
            Term::Tuple(_) | Term::Project(..) | Term::Fail(_) => Level::Atom,
            Term::Construct(_, _, fields) if fields.is_empty() => Level::Atom,
            Term::Apply(..) | Term::CostOf(_) | Term::Order(..) | Term::Construct(..) | Term::Raise(..) => {
                Level::Applied
            }
            Term::Plus(..) | Term::Prim(..) | Term::SubtractBy(..) | Term::DivideBy(..) => Level::Infix,
            Term::Compare(..) | Term::Cons(..) => Level::Infix,
            _ => Level::Open,
        }
    }

    /// A term after a keyword: on the same line if it is simple, and indented below otherwise.
    fn block(&mut self, node: NodeId) -> &mut Self {
        if self.level(node) > Level::Open {
            return self.put(" ").term(node, Level::Open);
        }
        self.indent += 1;
        self.line().term(node, Level::Open).indent -= 1;
        self
    }

    fn term(&mut self, node: NodeId, needed: Level) -> &mut Self {
        let [open, close] = if self.level(node) < needed { ["(", ")"] } else { ["", ""] };
        deep(|| self.put(open).form(node).put(close))
    }

    fn tuple(&mut self, parts: &[NodeId], [open, close]: [&str; 2]) -> &mut Self {
        self.put(open);
        for (index, part) in parts.iter().enumerate() {
            self.put(if index == 0 { "" } else { ", " }).term(*part, Level::Infix);
        }
        self.put(close)
    }

    fn infix(&mut self, left: NodeId, symbol: &str, right: NodeId, right_level: Level) -> &mut Self {
        self.term(left, Level::Applied).put(format_args!(" {symbol} ")).term(right, right_level)
    }

    fn form(&mut self, node: NodeId) -> &mut Self {
        let program = self.program;
        match &program[node].term {
            Term::Var(binder) => self.name(*binder),
            Term::Literal(literal) => self.put(literal),
            Term::Param(index) => self.put(&program.params[*index]),
            Term::Cost(amount) => self.put("$").put(amount),
            Term::Plus(left, right) => self.infix(*left, "+", *right, Level::Applied),
            Term::CostOf(amount) => self.put("cost ").term(*amount, Level::Atom),
            Term::Prim(prim, operands) => match operands[..] {
                [left, right] => self.infix(left, prim.symbol(), right, Level::Applied),
                _ => self.put(prim.symbol()).tuple(operands, [" (", ")"]),
            },
            Term::SubtractBy(operand, amount) => self.term(*operand, Level::Applied).put(" - #").put(amount),
            Term::DivideBy(operand, amount) => self.term(*operand, Level::Applied).put(" / #").put(amount),
            Term::IfZero(test, first, second) | Term::If(test, first, second) => {
                self.put(if matches!(program[node].term, Term::If(..)) { "if " } else { "ifz " });
                self.term(*test, Level::Infix).put(" then").block(*first).line().put("else").block(*second)
            }
            Term::Tuple(parts) => self.tuple(parts, ["<", ">"]),
            Term::Project(index, tuple) => {
                self.term(*tuple, Level::Atom).put(".");
                match program.potential_of(program[*tuple].ty) {
                    Some(_) => self.put(["c", "p"][*index]),
                    None => self.put(index + 1),
                }
            }
            Term::Lambda(binder, body) => self.put("fun ").name(*binder).put(" ->").block(*body),
            Term::Apply(function, argument) => {
                self.term(*function, Level::Applied).put(" ").term(*argument, Level::Atom)
            }
            Term::Fix(..) if self.level(node) == Level::Atom => self.put("inf"),
            Term::Fix(binder, body) => self.put("fix ").name(*binder).put(" -> ").term(*body, Level::Open),
            Term::Let(binder, bound, body) => self
                .put("let ")
                .name(*binder)
                .put(" =")
                .block(*bound)
                .put(" in")
                .line()
                .term(*body, Level::Open),
            Term::LetRec(bindings, body) => {
                for (index, (binder, bound)) in bindings.iter().enumerate() {
                    self.put(if index == 0 { "let rec " } else { "and " }).name(*binder).put(" =");
                    self.block(*bound).line();
                }
                self.put("in ").term(*body, Level::Open)
            }
            Term::Compare(comparison, left, right) => {
                self.infix(*left, comparison.symbol(), *right, Level::Applied)
            }
            Term::Order(left, right) => self.put("compare").tuple(&[*left, *right], [" (", ")"]),
            Term::Nil(_) => self.put("[]"),
            Term::Cons(head, tail) => self.infix(*head, "::", *tail, Level::Infix),
            Term::ListCase { list, nil, head, tail, cons } => {
                self.put("match ").term(*list, Level::Infix).put(" with").line().put("| [] ->").block(*nil);
                self.line().put("| ").name(*head).put(" :: ").name(*tail).put(" ->").block(*cons)
            }
            Term::Construct(datatype, constructor, fields) => {
                self.put(&program[*datatype].constructors[*constructor].name);
                self.tuple(fields, if fields.is_empty() { ["", ""] } else { [" (", ")"] })
            }
            Term::Case { scrutinee, arms, default } => {
                self.put("match ").term(*scrutinee, Level::Infix).put(" with");
                for arm in arms {
                    if let Type::Data(datatype) = program[program[*scrutinee].ty] {
                        self.line().put("| ").put(&program[datatype].constructors[arm.constructor].name);
                    }
                    for field in &arm.fields {
                        self.put(" ").name(*field);
                    }
                    self.put(" ->").block(arm.body);
                }
                default.iter().fold(self, |printer, body| printer.line().put("| _ ->").block(*body))
            }
            Term::Raise(exception, _) => self.put("raise ").term(*exception, Level::Atom),
            Term::Fail(_) => self.put("fail"),
            Term::Outcome { potential, binder, returned, handler } => {
                self.put("on ").term(*potential, Level::Infix);
                if let Some(handler) = handler {
                    self.put(" raised ").name(handler.binder).put(" ->").block(handler.body).line().put("or");
                }
                self.put(" returned ").name(*binder).put(" ->").line().term(*returned, Level::Open)
            }
        }
    }
}
