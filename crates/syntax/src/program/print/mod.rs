//! Prints a program as `.pcf` text, which compiles back to the same program if it came from `.pcf`.
//!
//! A suffix such as `#2` tells apart names that would clash. Every definition is annotated, so that a copy
//! keeps its type.

mod term;

use std::fmt;

use recurra_ir::{Interface, deep};
use rustc_hash::FxHashMap;

use self::term::Level;
use super::{Body, DatatypeId, Definition, Program, Strategy, Term, Type, TypeId};
use crate::draft::Namer;

impl Program {
    /// The text of each definition, in the order of `definitions`. Each is meant to be read alone, so every
    /// member of a recursive group starts with `let rec`, and attributes are left out.
    pub fn show_definitions(&self) -> Vec<String> {
        let mut printer = Printer::new(self);
        let mut shown = Vec::with_capacity(self.definitions.len());
        for group in self.groups() {
            for index in group.definitions {
                printer.definition(if group.recursive { "let rec" } else { "let" }, index);
                shown.push(std::mem::take(&mut printer.text));
            }
        }
        shown
    }
}

impl fmt::Display for Program {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut printer = Printer::new(self);
        let definitions = printer.definitions();
        let strategy = if self.strategy == Strategy::Cbn { "strategy cbn\n" } else { "" };
        let params = if self.params.is_empty() {
            String::new()
        } else {
            format!("param {}\n", self.params.join(", "))
        };
        let sections = [strategy, &params, &printer.datatypes(), &definitions];
        formatter
            .write_str(&sections.into_iter().filter(|text| !text.is_empty()).collect::<Vec<_>>().join("\n"))
    }
}

struct Printer<'a> {
    program: &'a Program,
    text: String,
    indent: usize,
    globals: Vec<String>,
    locals: Vec<String>,
    used: Vec<bool>,
    /// The variables in scope.
    values: Names<'a>,
    /// The types and constructors mentioned so far.
    declared: Names<'a>,
    /// The datatypes in the order that they were first mentioned.
    mentioned: Vec<DatatypeId>,
    /// The printed name of each of those, and of its constructors.
    datatype_names: FxHashMap<DatatypeId, (String, Vec<String>)>,
}

/// How many times each name is taken.
struct Names<'a>(FxHashMap<&'a str, usize>);

impl<'a> Names<'a> {
    fn reserving(names: impl IntoIterator<Item = &'a str>) -> Names<'a> {
        Names(names.into_iter().map(|name| (name, 1)).collect())
    }

    fn take(&mut self, name: &'a str) -> String {
        let count = self.0.entry(name).or_default();
        *count += 1;
        if *count == 1 { name.to_owned() } else { format!("{name}#{count}") }
    }

    fn release(&mut self, name: &'a str) {
        self.0.entry(name).and_modify(|count| *count -= 1);
    }
}

impl<'a> Printer<'a> {
    fn new(program: &'a Program) -> Printer<'a> {
        let mut used = vec![false; program.binders.len()];
        for node in &program.nodes {
            match &node.term {
                Term::Var(binder) => used[binder.index()] = true,
                Term::Jump { arguments, .. } => {
                    arguments.iter().for_each(|binder| used[binder.index()] = true)
                }
                _ => {}
            }
        }
        let mut values = Names::reserving(
            ["_", "fst", "snd", "raise"].into_iter().chain(program.params.iter().map(String::as_str)),
        );
        Printer {
            program,
            text: String::new(),
            indent: 0,
            globals: program
                .definitions
                .iter()
                .map(|definition| values.take(&definition.interface.name))
                .collect(),
            locals: vec![String::new(); used.len()],
            used,
            values,
            declared: Names::reserving(["nat", "bool", "unit", "list", "opaque", "exn"]),
            mentioned: Vec::new(),
            datatype_names: FxHashMap::default(),
        }
    }

    fn definitions(&mut self) -> String {
        for group in self.program.groups() {
            for index in group.definitions.clone() {
                let keyword = match (index == group.definitions.start, group.recursive) {
                    (false, _) => "and",
                    (true, true) => "let rec",
                    (true, false) => "let",
                };
                self.text.push_str(if index > 0 { "\n" } else { "" });
                self.definition(keyword, index);
                self.attributes(&self.program.definitions[index].interface);
            }
        }
        std::mem::take(&mut self.text)
    }

    fn definition(&mut self, keyword: &str, index: usize) {
        let Definition { ty, body, .. } = &self.program.definitions[index];
        let keyword = if let Body::Assumed(_) = body { "assume" } else { keyword };
        let ty = self.ty(*ty, 0);
        self.text.extend([keyword, " ", &self.globals[index], " : ", &ty, " ="]);
        match body {
            Body::Term(node) | Body::Assumed(node) => self.block(*node, Level::Open),
            Body::Unsupported { reason, .. } => self.text.extend([" %unsupported (* ", reason, " *)"]),
        }
    }

    fn attributes(&mut self, interface: &Interface) {
        if let Some(budget) = &interface.budget {
            self.text.extend(["\n[@@cost \"", &budget.text, "\"]"]);
        }
        self.text.push_str(if interface.hidden { "\n[@@hidden]\n" } else { "\n" });
    }

    /// The datatypes that have been mentioned, and those that they mention; then the exceptions.
    fn datatypes(&mut self) -> String {
        let (mut types, mut exceptions, mut next) = (String::new(), String::new(), 0);
        while let Some(&datatype) = self.mentioned.get(next) {
            let (name, constructors) = self.names_of(datatype).clone();
            let variants =
                self.program[datatype].constructors.iter().zip(constructors).map(|(constructor, name)| {
                    let fields: Vec<String> =
                        constructor.fields.iter().map(|field| self.ty(*field, 2)).collect();
                    if fields.is_empty() { name } else { format!("{name} of {}", fields.join(" * ")) }
                });
            let variants: Vec<String> = variants.collect();
            if self.program.exn == Some(datatype) {
                exceptions.extend(variants.iter().flat_map(|variant| ["exception ", variant, "\n"]));
            } else {
                let keyword = if types.is_empty() { "type" } else { "and" };
                types.push_str(&format!("{keyword} {name} = {}\n", variants.join(" | ")));
            }
            next += 1;
        }
        types + &exceptions
    }

    fn names_of(&mut self, id: DatatypeId) -> &(String, Vec<String>) {
        self.datatype_names.entry(id).or_insert_with(|| {
            let datatype = &self.program[id];
            self.mentioned.push(id);
            let constructors =
                datatype.constructors.iter().map(|each| self.declared.take(&each.name)).collect();
            let name = if self.program.exn == Some(id) {
                "exn".to_owned()
            } else {
                self.declared.take(&datatype.name)
            };
            (name, constructors)
        })
    }

    /// A type that stands alone (0), as a parameter (1) or as a component (2).
    fn ty(&mut self, ty: TypeId, place: u8) -> String {
        let (text, loosest) = deep(|| match &self.program[ty] {
            Type::Base(base) => (Namer::base(*base), 2),
            Type::Opaque => ("opaque".to_owned(), 2),
            Type::Data(datatype) => (self.names_of(*datatype).0.clone(), 2),
            Type::List(element) => (self.ty(*element, 2) + " list", 2),
            Type::Tuple(parts) => {
                (parts.iter().map(|part| self.ty(*part, 2)).collect::<Vec<_>>().join(" * "), 1)
            }
            Type::Arrow(parameter, result) => (self.ty(*parameter, 1) + " -> " + &self.ty(*result, 0), 0),
        });
        if place > loosest { format!("({text})") } else { text }
    }
}
