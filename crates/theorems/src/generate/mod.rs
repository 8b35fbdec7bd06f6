//! Random well-typed programs. PCF programs are made as text, so that a failure can be read and run.

mod cbpv;
mod continuation;
mod expression;
mod library;
mod meter;
mod recursion;
mod schemes;
mod types;
mod unknown;

use recurra_cost::CostModel;

pub(crate) use cbpv::{RECURSION_CHARGE, cbpv_program};
pub(crate) use types::Ty;
pub(crate) use unknown::{HEAVY_TICKS, STAND_IN_SIZE};

use crate::choices::Choices;
use types::{Constructor, DATATYPES, EXCEPTIONS};
use unknown::CARRIERS;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Dialect {
    ByValue,
    ByName,
    /// By value, with signed integers.
    Ocaml,
}

/// What a program is for.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Purpose {
    /// It ends with two closed calls, `main0` and `main1`. Its recursion mostly suits the paper's sizes.
    Theorems,
    /// Its functions are called from outside, and its recursion often needs relational sizes.
    Bounds,
}

/// A generated program. Its functions tick once at each recursive call, which shows that a run recursed.
pub(crate) struct Source {
    pub text: String,
    pub dialect: Dialect,
    pub costs: CostModel,
    /// The functions that can be called on sampled data.
    pub subjects: Vec<Subject>,
}

/// A top-level function, and how to call it.
pub(crate) struct Subject {
    pub name: String,
    pub parameters: Vec<Ty>,
    /// The function to run: itself, or one that takes its data and passes it stand-ins for functions.
    pub runner: String,
}

/// Something in scope. A variable has no parameters, whatever its type.
#[derive(Clone)]
struct Name {
    text: String,
    parameters: Vec<Ty>,
    result: Ty,
}

pub(crate) fn source(choices: &mut Choices, purpose: Purpose) -> Source {
    let weights = if purpose == Purpose::Theorems { [7, 3, 0] } else { [6, 1, 3] };
    let dialect = [Dialect::ByValue, Dialect::ByName, Dialect::Ocaml][choices.weighted(&weights)];
    let costs = cost_model(choices);
    let has_exceptions = dialect != Dialect::ByName && choices.percent(25);
    let extra_depth = if purpose == Purpose::Bounds { choices.weighted(&[6, 2, 1]) } else { 0 };
    let (scope, calls, items) = (Vec::new(), Vec::new(), Vec::new());
    let mut generator =
        Generator { choices, dialect, purpose, has_exceptions, extra_depth, items, scope, calls, names: 0 };

    generator.library();
    let known = generator.scope.len();
    generator.repeat(&[60, 33, 20], |it| {
        if it.choices.percent(15) { it.define_constant() } else { it.define(false) }
    });
    generator.define(purpose == Purpose::Bounds);
    let mut functions = generator.scope[known..].to_vec();
    functions.retain(|function| !function.parameters.is_empty());
    let last = functions[functions.len() - 1].clone();
    if purpose == Purpose::Theorems {
        for index in 0..2 {
            let main = format!("let main{index} = {}", generator.observation(&last));
            generator.items.push(main);
        }
    } else if generator.choices.percent(60) {
        let measured = generator.choices.in_scope(&functions).clone();
        functions.push(generator.probe(&measured));
    }
    let takes_unknowns = purpose == Purpose::Bounds && dialect != Dialect::ByName;
    let carrier = (takes_unknowns && generator.choices.percent(if has_exceptions { 60 } else { 20 }))
        .then(|| *generator.choices.pick(&CARRIERS));
    functions.extend(carrier.map(|carrier| generator.guard(carrier)));
    let subjects: Vec<Subject> =
        functions.iter().filter_map(|function| generator.subject_of(function, carrier)).collect();
    Source { text: assemble(&generator.items.join("\n"), &subjects, dialect), dialect, costs, subjects }
}

fn cost_model(choices: &mut Choices) -> CostModel {
    let mixed = "apply=2,project=3,unfold=5,let=7,compare=11,construct=13,tick=17";
    let name =
        choices.among(&[(5, "steps"), (3, mixed), (1, "comparisons"), (1, "allocations"), (2, "ticks")]);
    name.parse().expect("these are cost models")
}

/// Puts the declarations that the items and their arguments need before them.
fn assemble(items: &str, subjects: &[Subject], dialect: Dialect) -> String {
    let mut text = items.to_owned() + "\n";
    let carriers = CARRIERS.map(|(name, payload)| (name, Some(payload)));
    let exceptions = EXCEPTIONS.into_iter().chain(carriers.into_iter().filter(|it| !EXCEPTIONS.contains(it)));
    for (name, field) in exceptions.filter(|(name, _)| items.contains(name)) {
        text = format!("exception {name}{}\n{text}", field.map_or(String::new(), |ty| format!(" of {ty}")));
    }
    let types: String = subjects.iter().flat_map(|it| &it.parameters).map(|ty| format!(" {ty}")).collect();
    let words: Vec<&str> =
        [items, &types].iter().flat_map(|it| it.split(|it: char| !it.is_alphanumeric())).collect();
    for group in [0..1, 1..2, 2..3, 3..4, 4..6, 6..7, 7..8, 8..9].map(|positions| &DATATYPES[positions]) {
        let mut names =
            group.iter().flat_map(|(name, constructors)| constructors.iter().map(|it| it.0).chain([*name]));
        if names.any(|name| words.contains(&name)) {
            text =
                format!("type {}\n{text}", group.iter().map(declaration).collect::<Vec<_>>().join("\nand "));
        }
    }
    match dialect {
        Dialect::ByValue => text,
        Dialect::ByName => format!("strategy cbn\n{text}"),
        Dialect::Ocaml => [1, HEAVY_TICKS]
            .iter()
            .fold(text.replace("nat", "int").replace("ifz", "if 0 >="), |text, ticks| {
                text.replace(&format!("tick {ticks};"), &format!("Raml.tick {ticks}.0;"))
            }),
    }
}

fn declaration((name, constructors): &(&str, &[Constructor])) -> String {
    let constructors = constructors.iter().map(|(name, fields)| {
        let fields: Vec<String> = fields.iter().map(Ty::to_string).collect();
        if fields.is_empty() { (*name).to_owned() } else { format!("{name} of {}", fields.join(" * ")) }
    });
    format!("{name} = {}", constructors.collect::<Vec<_>>().join(" | "))
}

struct Generator<'a> {
    choices: &'a mut Choices,
    dialect: Dialect,
    purpose: Purpose,
    has_exceptions: bool,
    /// How much deeper than usual the bodies of top-level functions are.
    extra_depth: usize,
    /// The top-level definitions so far.
    items: Vec<String>,
    scope: Vec<Name>,
    /// The recursive calls that may be made here: a function, with its first arguments in its text.
    calls: Vec<Name>,
    names: usize,
}

impl Generator<'_> {
    /// Takes a step with each of these chances in turn, until one fails. Shrinking can take out any one step.
    fn repeat(&mut self, percents: &[usize], mut step: impl FnMut(&mut Self)) {
        for percent in percents.iter().chain(&[0]) {
            let start = self.choices.open();
            if !self.choices.percent(*percent) {
                return;
            }
            step(self);
            self.choices.close(start);
        }
    }

    fn define(&mut self, on_data: bool) {
        let definition = self.definition(on_data, self.extra_depth);
        self.items.push(definition);
    }

    /// A top-level value. Half of them have to be worked out, which is free by value.
    fn define_constant(&mut self) {
        let (text, result) = (self.fresh("k"), self.any_type());
        let value = self.constant(result, 3);
        let value = if self.choices.percent(50) { format!("(fun x -> x) {value}") } else { value };
        self.items.push(format!("let {text} : {result} = {value}"));
        self.scope.push(Name { text, parameters: Vec::new(), result });
    }

    /// A closed call of a function, whose result is applied and projected until no function is left in it.
    fn observation(&mut self, function: &Name) -> String {
        let mut text = function.text.clone();
        for parameter in &function.parameters {
            text = format!("{text} {}", self.argument(*parameter));
        }
        let mut ty = function.result;
        loop {
            (text, ty) = match ty {
                Ty::Arrow(parameter, result) => (format!("{text} {}", self.argument(*parameter)), *result),
                Ty::Pair(left, right) if self.dialect == Dialect::ByName || !ty.is_first_order() => {
                    let (projection, part) = *self.choices.pick(&[("fst", left), ("snd", right)]);
                    (format!("{projection} ({text})"), *part)
                }
                _ => return text,
            };
        }
    }

    fn argument(&mut self, ty: Ty) -> String {
        let start = self.choices.open();
        let text = if self.choices.percent(20) { self.expression(ty, 1) } else { self.constant(ty, 4) };
        self.choices.close(start);
        text
    }

    fn fresh(&mut self, stem: &str) -> String {
        self.names += 1;
        format!("{stem}{}", self.names)
    }

    fn any_type(&mut self) -> Ty {
        self.type_that(|_| true)
    }

    fn type_that(&mut self, wanted: impl Fn(Ty) -> bool) -> Ty {
        Ty::random(self.choices, self.dialect, wanted).unwrap_or(Ty::Number)
    }

    /// Generates something with more variables in scope.
    fn with<T>(&mut self, variables: &[(String, Ty)], generate: impl FnOnce(&mut Self) -> T) -> T {
        let outer = self.scope.len();
        let names =
            variables.iter().map(|(text, ty)| Name { text: text.clone(), parameters: vec![], result: *ty });
        self.scope.extend(names);
        let generated = generate(self);
        self.scope.truncate(outer);
        generated
    }
}
