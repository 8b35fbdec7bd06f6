//! Prints terms.

use recurra_ir::{Prim, deep};

use super::Printer;
use crate::{BinderId, Binding, NodeId, Term, Type, TypeId};

/// How tightly a term holds together.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
pub(super) enum Level {
    /// It may end in a match, which would take over any cases after it.
    Open,
    /// It starts with a keyword, and reaches as far to the right as it can.
    Keyword,
    Comparison,
    Cons,
    Sum,
    Product,
    Application,
    Atom,
}

/// Indentation stops here, so that the text stays linear in the size of the program.
const DEEPEST_INDENT: usize = 24;

impl Printer<'_> {
    /// A term after `=`, `->` or `then`: on lines of its own, indented, if it has several parts.
    pub(super) fn block(&mut self, node: NodeId, least: Level) {
        let term = &self.program[node].term;
        if level(term) > Level::Keyword
            || matches!(term, Term::Lambda { .. } | Term::Rec { .. } | Term::Fix { .. })
        {
            self.text.push(' ');
            return self.node(node, least);
        }
        self.indent += 1;
        self.line("");
        self.node(node, least);
        self.indent -= 1;
    }

    fn line(&mut self, start: &str) {
        self.text.extend(["\n", &"  ".repeat(self.indent.min(DEEPEST_INDENT)), start]);
    }

    /// A term, in parentheses if it holds together less than `least`.
    fn node(&mut self, id: NodeId, least: Level) {
        let node = &self.program[id];
        let wrapped = level(&node.term) < least;
        let binders = if let Term::Match { .. } = node.term { Vec::new() } else { node.term.binders() };
        self.text.push_str(if wrapped { "(" } else { "" });
        self.under(&binders, |this| {
            deep(|| this.term(&node.term, node.ty, if wrapped { Level::Open } else { least }))
        });
        self.text.push_str(if wrapped { ")" } else { "" });
    }

    /// Runs `print` with names for these variables.
    fn under(&mut self, binders: &[BinderId], print: impl FnOnce(&mut Self)) {
        let program = self.program;
        let (unnamed, named): (Vec<_>, Vec<_>) =
            binders.iter().partition(|binder| program[**binder].name == "_" && !self.used[binder.index()]);
        unnamed.iter().for_each(|binder: &BinderId| self.locals[binder.index()] = "_".to_owned());
        named
            .iter()
            .for_each(|binder| self.locals[binder.index()] = self.values.take(&program[*binder].name));
        print(self);
        named.iter().for_each(|binder| self.values.release(&program[*binder].name));
    }

    fn names(&self, binders: &[BinderId], separator: &str) -> String {
        binders.iter().map(|binder| self.locals[binder.index()].as_str()).collect::<Vec<_>>().join(separator)
    }

    /// `last` is the least level of a subterm that ends the term.
    fn term(&mut self, term: &Term, ty: TypeId, last: Level) {
        let name = |this: &Self, binder: &BinderId| this.locals[binder.index()].clone();
        match term {
            Term::Var(binder) => self.text.push_str(&self.locals[binder.index()]),
            Term::Global(definition) => self.text.push_str(&self.globals[definition.index()]),
            Term::Param(param) => self.text.push_str(&self.program.params[*param as usize]),
            Term::Literal(literal) => self.text.push_str(&literal.to_string()),
            Term::Tick(amount) => self.text.push_str(&format!("tick {amount}")),
            Term::Fail => self.text.push_str("%fail"),
            Term::Prim { prim, operands } if prim.is_infix() => {
                let (left, right) = match level(term) {
                    Level::Sum => (Level::Sum, Level::Product),
                    Level::Product => (Level::Product, Level::Application),
                    _ => (Level::Application, Level::Application),
                };
                self.infix(operands[0], left, prim.symbol(), operands[1], right);
            }
            Term::Prim { prim, operands } => self.prefix(prim.symbol(), operands),
            Term::Compare { comparison, left, right, free } => {
                let symbol = format!("{}{}", if *free { "%" } else { "" }, comparison.symbol());
                self.infix(*left, Level::Cons, &symbol, *right, Level::Cons);
            }
            Term::Order { left, right } => self.prefix("compare", &[*left, *right]),
            Term::Tuple(parts) => self.sequence(["(", ", ", ")"], parts),
            Term::List(elements) => self.sequence(["[", "; ", "]"], elements),
            Term::Project { index, pair } => self.prefix(if *index == 0 { "fst" } else { "snd" }, &[*pair]),
            Term::Raise(exception) => self.prefix("raise", &[*exception]),
            Term::Cons { head, tail } => self.infix(*head, Level::Sum, "::", *tail, Level::Cons),
            Term::Apply { function, argument } => {
                self.node(*function, Level::Application);
                self.prefix("", &[*argument]);
            }
            Term::Construct { constructor, fields } => {
                let name = self.constructor(ty, *constructor);
                if fields.len() < 2 {
                    return self.prefix(&name, fields);
                }
                self.sequence([&format!("{name} ("), ", ", ")"], fields);
            }
            Term::Lambda { parameter, body } => {
                self.binding_form(&format!("fun {}", name(self, parameter)), *body, last)
            }
            Term::Fix { binder, body } => {
                self.binding_form(&format!("fix {}", name(self, binder)), *body, last)
            }
            Term::Rec { function, parameter, body } => {
                self.binding_form(&format!("rec {}", self.names(&[*function, *parameter], " ")), *body, last);
            }
            Term::Ifz { test, zero, positive } => self.branch("ifz ", [*test, *zero, *positive], last),
            Term::If { test, yes, no } => self.branch("if ", [*test, *yes, *no], last),
            Term::Let { bindings, body, free: true } if bindings.len() == 1 => {
                self.subject("match ", bindings[0].value);
                self.case(&name(self, &bindings[0].binder), *body, last);
            }
            Term::Let { bindings, body, free } => {
                self.bindings(if *free { "%let" } else { "let" }, bindings, *body, last)
            }
            Term::LetRec { bindings, body } => self.bindings("let rec", bindings, *body, last),
            Term::Bind { binder, value, body } => {
                self.bindings("%bind", &[Binding { binder: *binder, value: *value }], *body, last);
            }
            Term::Join { arm, body, .. } => {
                self.text.push_str(&format!("%join {} =", self.names(&term.binders(), " ")));
                self.block(*arm, Level::Open);
                self.rest(*body, last);
            }
            Term::Jump { label, arguments } => {
                self.text
                    .push_str(&format!("%jump {}", self.names(&[&[*label], &arguments[..]].concat(), " ")));
            }
            Term::Split { tuple, binders, body } => {
                self.subject("match ", *tuple);
                self.text.push_str(&format!(" ({}) ->", self.names(binders, ", ")));
                self.line("");
                self.node(*body, last);
            }
            Term::MatchList { list, nil, head, tail, cons } => {
                self.subject("match ", *list);
                self.case("[]", *nil, Level::Keyword);
                self.case(&self.names(&[*head, *tail], " :: "), *cons, last);
            }
            Term::Match { scrutinee, arms, default } => {
                self.subject("match ", *scrutinee);
                for (index, arm) in arms.iter().enumerate() {
                    let least =
                        if index + 1 == arms.len() && default.is_none() { last } else { Level::Keyword };
                    let constructor = self.constructor(self.program[*scrutinee].ty, arm.constructor);
                    self.under(&arm.binders, |this| {
                        let pattern = match (arm.binders.len(), this.names(&arm.binders, ", ")) {
                            (0, _) => constructor,
                            (1, field) => format!("{constructor} {field}"),
                            (_, fields) => format!("{constructor} ({fields})"),
                        };
                        this.case(&pattern, arm.body, least);
                    });
                }
                default.iter().for_each(|default| self.case("_", *default, last));
            }
            Term::Try { body, binder, handler } => {
                self.subject("try ", *body);
                self.case(&name(self, binder), *handler, last);
            }
        }
    }

    fn constructor(&mut self, ty: TypeId, index: u32) -> String {
        let Type::Data(datatype) = self.program[ty] else { return format!("%constructor{index}") };
        self.names_of(datatype).1[index as usize].clone()
    }

    fn infix(&mut self, left: NodeId, left_level: Level, symbol: &str, right: NodeId, right_level: Level) {
        self.node(left, left_level);
        self.text.extend([" ", symbol, " "]);
        self.node(right, right_level);
    }

    fn prefix(&mut self, name: &str, operands: &[NodeId]) {
        self.text.push_str(name);
        for operand in operands {
            self.text.push(' ');
            self.node(*operand, Level::Atom);
        }
    }

    fn sequence(&mut self, [open, between, close]: [&str; 3], parts: &[NodeId]) {
        self.text.push_str(open);
        for (index, part) in parts.iter().enumerate() {
            self.text.push_str(if index > 0 { between } else { "" });
            self.node(*part, Level::Comparison);
        }
        self.text.push_str(close);
    }

    fn binding_form(&mut self, head: &str, body: NodeId, last: Level) {
        self.text.extend([head, " ->"]);
        self.block(body, last);
    }

    fn branch(&mut self, keyword: &str, [test, first, second]: [NodeId; 3], last: Level) {
        self.text.push_str(keyword);
        self.node(test, Level::Comparison);
        self.text.push_str(" then");
        self.block(first, Level::Comparison);
        self.line("else");
        if let Term::If { .. } | Term::Ifz { .. } = self.program[second].term {
            self.text.push(' ');
            return self.node(second, last);
        }
        self.block(second, last);
    }

    fn bindings(&mut self, keyword: &str, bindings: &[Binding], body: NodeId, last: Level) {
        for (index, binding) in bindings.iter().enumerate() {
            if index == 0 {
                self.text.push_str(keyword)
            } else {
                self.line("and")
            }
            self.text.extend([" ", &self.locals[binding.binder.index()]]);
            // Without their types, the copies of a recursive group would be copied again when they are read.
            if keyword == "let rec" && bindings.len() > 1 {
                let ty = self.ty(self.program[binding.binder].ty, 0);
                self.text.extend([" : ", &ty]);
            }
            self.text.push_str(" =");
            self.block(binding.value, Level::Open);
        }
        self.rest(body, last);
    }

    fn rest(&mut self, body: NodeId, last: Level) {
        self.text.push_str(" in");
        self.line("");
        self.node(body, last);
    }

    fn subject(&mut self, keyword: &str, subject: NodeId) {
        self.text.push_str(keyword);
        self.node(subject, Level::Comparison);
        self.text.push_str(" with");
    }

    fn case(&mut self, pattern: &str, body: NodeId, least: Level) {
        self.line("| ");
        self.binding_form(pattern, body, least);
    }
}

fn level(term: &Term) -> Level {
    match term {
        Term::Literal(literal) if literal.to_string().starts_with('-') => Level::Sum,
        Term::Var(_)
        | Term::Global(_)
        | Term::Param(_)
        | Term::Literal(_)
        | Term::Tuple(_)
        | Term::List(_) => Level::Atom,
        Term::Apply { .. } | Term::Project { .. } | Term::Order { .. } | Term::Raise(_) => Level::Application,
        Term::Construct { fields, .. } if fields.is_empty() => Level::Atom,
        Term::Construct { .. } => Level::Application,
        Term::Prim { prim: Prim::NatAdd | Prim::NatSub | Prim::IntAdd | Prim::IntSub, .. } => Level::Sum,
        Term::Prim { prim: Prim::NatMul | Prim::NatDiv | Prim::NatMod, .. } => Level::Product,
        Term::Prim { prim: Prim::IntMul | Prim::IntDiv | Prim::IntMod, .. } => Level::Product,
        Term::Prim { prim, .. } if !prim.is_infix() => Level::Application,
        Term::Cons { .. } => Level::Cons,
        Term::Prim { .. } | Term::Compare { .. } | Term::Tick(_) | Term::Jump { .. } | Term::Fail => {
            Level::Comparison
        }
        Term::Split { .. } | Term::MatchList { .. } | Term::Match { .. } | Term::Try { .. } => Level::Open,
        Term::Let { free: true, .. } => Level::Open,
        _ => Level::Keyword,
    }
}
