//! Expressions of a given type. Each text is an atom or stands in parentheses.

use super::types::{DATATYPES, EXCEPTIONS, N};
use super::{Dialect, Generator, Name, Ty};

#[derive(Clone, Copy)]
enum Form {
    Leaf,
    Introduce,
    Call,
    Recurse,
    Let,
    Branch,
    Match,
    Project,
    Redex,
    LocalFunction,
    Raise,
    Try,
    Diverge,
}

impl Generator<'_> {
    pub(super) fn expression(&mut self, ty: Ty, depth: usize) -> String {
        let start = self.choices.open();
        let text = if depth == 0 { self.leaf(ty) } else { self.compound(ty, depth - 1) };
        self.choices.close(start);
        text
    }

    /// A value written out, with numbers and lengths up to about `size`.
    pub(super) fn constant(&mut self, ty: Ty, size: usize) -> String {
        match ty {
            Ty::Number => self.choices.weighted(&[2, 3, 4, 4, 3, 2, 1][..size + 3]).to_string(),
            Ty::Bool => self.choices.percent(50).to_string(),
            Ty::Text => format!("{:?}", &"ab a"[..self.choices.below(size + 1)]),
            Ty::List(element) => {
                let length = self.choices.weighted(&[1, 2, 3, 3, 2][..=size]);
                let elements: Vec<String> = (0..length).map(|_| self.constant(*element, size / 2)).collect();
                format!("[{}]", elements.join("; "))
            }
            Ty::Pair(left, right) => {
                format!("({}, {})", self.constant(*left, size), self.constant(*right, size))
            }
            Ty::Arrow(parameter, result) => self.lambda(*parameter, *result, size.min(1)),
            Ty::Data(index) => {
                let constructors = DATATYPES[index].1;
                let constructor =
                    if size == 0 { &constructors[0] } else { self.choices.recent(constructors) };
                let fields = constructor.1.iter().map(|field| self.constant(*field, size / 2)).collect();
                construct(constructor.0, fields)
            }
        }
    }

    /// A function applied to its first `count` arguments, which may outnumber its parameters.
    pub(super) fn call(&mut self, function: &Name, count: usize, depth: usize) -> String {
        let arguments = function.uncurried().0.into_iter().take(count);
        format!(
            "({})",
            arguments
                .fold(function.text.clone(), |call, ty| format!("{call} {}", self.expression(ty, depth)))
        )
    }

    /// The start of a conditional, up to its `then`.
    pub(super) fn test(&mut self, depth: usize) -> String {
        if self.choices.percent(50) {
            format!("if {}", self.introduce(Ty::Bool, depth))
        } else {
            format!("ifz {}", self.expression(N, depth))
        }
    }

    fn leaf(&mut self, ty: Ty) -> String {
        let names: Vec<&Name> = self.scope.iter().filter(|name| name.arguments_for(ty) == Some(0)).collect();
        if self.choices.weighted(&[1, 6 * names.len().min(1)]) == 0 {
            return self.constant(ty, usize::from(!matches!(ty, Ty::Arrow(..))));
        }
        self.choices.in_scope(&names).text.clone()
    }

    fn compound(&mut self, ty: Ty, depth: usize) -> String {
        let callees: Vec<(Name, usize)> = (self.scope.iter())
            .filter_map(|name| Some((name.clone(), name.arguments_for(ty).filter(|count| *count > 0)?)))
            .collect();
        let calls: Vec<Name> = self.calls.iter().filter(|call| call.result == ty).cloned().collect();
        let when = |weight: usize, holds: bool| weight * usize::from(holds);
        let form = self.choices.among(&[
            (30, Form::Leaf),
            (30, Form::Introduce),
            (when(40, !callees.is_empty()), Form::Call),
            (when(10, !calls.is_empty()), Form::Recurse),
            (4, Form::Let),
            (6, Form::Branch),
            (when(8, self.dialect != Dialect::ByName), Form::Match),
            (5, Form::Project),
            (3, Form::Redex),
            (when(3, self.names < 30), Form::LocalFunction),
            (when(8, self.has_exceptions), Form::Raise),
            (when(10, self.has_exceptions), Form::Try),
            (when(1, self.dialect == Dialect::ByName), Form::Diverge),
        ]);
        match form {
            Form::Leaf => self.leaf(ty),
            Form::Introduce => self.introduce(ty, depth),
            Form::Call => {
                let (function, count) = self.choices.in_scope(&callees);
                self.call(function, *count, depth)
            }
            Form::Recurse => {
                let call = self.choices.pick(&calls);
                self.recursive_call(call, depth)
            }
            Form::Let => self.binding(ty, depth),
            Form::Branch => {
                let test = self.test(depth);
                format!("({test} then {} else {})", self.expression(ty, depth), self.expression(ty, depth))
            }
            Form::Match => self.matching(ty, depth),
            Form::Project => self.projection(ty, depth),
            Form::Redex => {
                let parameter = self.any_type();
                format!("({} {})", self.lambda(parameter, ty, depth), self.expression(parameter, depth))
            }
            Form::LocalFunction if self.choices.percent(50) => {
                let outer = self.scope.len();
                let text = format!("({} in {})", self.definition(false, 0), self.compound(ty, depth));
                self.scope.truncate(outer);
                text
            }
            Form::LocalFunction => {
                format!("({} {})", self.anonymous_recursion(ty), self.expression(N, depth))
            }
            Form::Raise => {
                let (name, field) = self.choices.pick(&EXCEPTIONS);
                format!(
                    "(raise {})",
                    construct(name, field.iter().map(|ty| self.expression(*ty, depth)).collect())
                )
            }
            Form::Try => {
                let body = self.compound(ty, depth);
                self.handled(&body, ty, depth)
            }
            Form::Diverge => "(fix w -> w)".to_owned(),
        }
    }

    /// `try body with ...`, which catches one exception or all.
    pub(super) fn handled(&mut self, body: &str, ty: Ty, depth: usize) -> String {
        let (name, field) =
            if self.choices.percent(70) { *self.choices.pick(&EXCEPTIONS) } else { ("_", None) };
        let bound: Vec<(String, Ty)> = field.iter().map(|ty| (self.fresh("x"), *ty)).collect();
        let pattern = construct(name, bound.iter().map(|(name, _)| name.clone()).collect());
        format!("(try {body} with {pattern} -> {})", self.with(&bound, |it| it.compound(ty, depth)))
    }

    fn introduce(&mut self, ty: Ty, depth: usize) -> String {
        match ty {
            Ty::Number if self.dialect == Dialect::Ocaml && self.choices.percent(25) => {
                let left = self.expression(N, depth);
                match *self.choices.pick(&["-", "asr", "lsr", "lsl", "land", "lor", "lxor"]) {
                    "-" => format!("(- {left})"),
                    shift @ ("asr" | "lsr" | "lsl") => format!("({left} {shift} {})", self.constant(N, 0)),
                    operator => format!("({left} {operator} {})", self.expression(N, depth)),
                }
            }
            Ty::Text => format!("({} ^ {})", self.expression(ty, depth), self.constant(ty, 2)),
            Ty::Number => {
                let operator = self.choices.among(&[(8, "+"), (7, "-"), (2, "*"), (3, "/"), (2, "mod")]);
                let left = self.expression(N, depth);
                // A product of two variables is rare, since squaring in a loop soon fills the memory.
                let is_numeral = self.choices.percent(if operator == "*" { 80 } else { 35 });
                let right = if is_numeral { self.constant(N, 1) } else { self.expression(N, depth) };
                format!("({left} {operator} {right})")
            }
            Ty::Bool if self.choices.percent(15) => {
                let operator = self.choices.pick(&["&&", "||"]);
                format!("({} {operator} not {})", self.introduce(ty, depth), self.expression(ty, depth))
            }
            Ty::Bool => {
                let on_data = self.dialect != Dialect::ByName && self.choices.percent(20);
                let compared = if on_data { self.type_that(Ty::is_first_order) } else { N };
                let operator = self.choices.pick(&["<", "<=", "=", "<>", ">", ">="]);
                format!(
                    "({} {operator} {})",
                    self.expression(compared, depth),
                    self.expression(compared, depth)
                )
            }
            Ty::List(element) if self.choices.percent(15) => {
                format!("[{}; {}]", self.expression(*element, depth), self.expression(*element, depth))
            }
            Ty::List(element) => {
                format!("({} :: {})", self.expression(*element, depth), self.expression(ty, depth))
            }
            Ty::Pair(left, right) => {
                format!("({}, {})", self.expression(*left, depth + 1), self.expression(*right, depth + 1))
            }
            Ty::Arrow(parameter, result) => self.lambda(*parameter, *result, depth + 1),
            Ty::Data(index) => {
                let (name, fields) = self.choices.recent(DATATYPES[index].1);
                construct(name, fields.iter().map(|field| self.expression(*field, depth)).collect())
            }
        }
    }

    fn lambda(&mut self, parameter: Ty, result: Ty, depth: usize) -> String {
        let name = self.fresh("x");
        format!(
            "(fun {name} -> {})",
            self.with(&[(name.clone(), parameter)], |it| it.expression(result, depth))
        )
    }

    fn binding(&mut self, ty: Ty, depth: usize) -> String {
        let count = 1 + usize::from(self.choices.percent(25));
        let variables: Vec<(String, Ty)> = (0..count).map(|_| (self.fresh("x"), self.any_type())).collect();
        let bindings = variables.iter().map(|(name, ty)| format!("{name} = {}", self.expression(*ty, depth)));
        let bindings = bindings.collect::<Vec<_>>().join(" and ");
        format!("(let {bindings} in {})", self.with(&variables, |it| it.expression(ty, depth)))
    }

    fn projection(&mut self, ty: Ty, depth: usize) -> String {
        let holds = |pair| matches!(pair, Ty::Pair(left, right) if *left == ty || *right == ty);
        let Some(pair @ Ty::Pair(left, right)) = self.subject(holds) else { return self.leaf(ty) };
        let is_first = *left == ty && (*right != ty || self.choices.percent(50));
        format!("({} {})", if is_first { "fst" } else { "snd" }, self.expression(pair, depth))
    }

    /// A type that is `wanted`, if possible that of a variable in scope.
    fn subject(&mut self, wanted: impl Fn(Ty) -> bool) -> Option<Ty> {
        let variables = self.scope.iter().filter(|name| name.parameters.is_empty());
        let types: Vec<Ty> = variables.map(|name| name.result).filter(|ty| wanted(*ty)).collect();
        if types.is_empty() {
            Ty::random(self.choices, self.dialect, wanted)
        } else {
            Some(*self.choices.in_scope(&types))
        }
    }

    /// A match with nested patterns, perhaps a guard, and nearly always a last arm that takes the rest.
    fn matching(&mut self, ty: Ty, depth: usize) -> String {
        let subject = self.subject(|ty| !matches!(ty, Ty::Arrow(..) | Ty::Bool)).unwrap_or(N);
        let mut text = format!("(match {} with", self.expression(subject, depth));
        for _ in 0..=self.choices.weighted(&[3, 1]) {
            let mut bound = Vec::new();
            let pattern = self.pattern(subject, 2, &mut bound);
            text += &self.with(&bound, |it| {
                let guard = if it.choices.percent(15) {
                    format!(" when {}", it.introduce(Ty::Bool, 0))
                } else {
                    String::new()
                };
                format!(" | {pattern}{guard} -> {}", it.expression(ty, depth))
            });
        }
        if self.choices.percent(8) {
            text + ")"
        } else {
            format!("{text} | _ -> {})", self.expression(ty, depth))
        }
    }

    fn pattern(&mut self, ty: Ty, depth: usize, bound: &mut Vec<(String, Ty)>) -> String {
        let is_variable = depth == 0 || (depth == 1 && !self.choices.percent(25));
        match ty {
            Ty::Number | Ty::Bool | Ty::Text if !is_variable => self.constant(ty, 0),
            Ty::List(_) if !is_variable && self.choices.percent(25) => "[]".to_owned(),
            Ty::List(element) if !is_variable => {
                format!(
                    "({} :: {})",
                    self.pattern(*element, depth - 1, bound),
                    self.pattern(ty, depth - 1, bound)
                )
            }
            Ty::Pair(left, right) if !is_variable => {
                format!(
                    "({}, {})",
                    self.pattern(*left, depth - 1, bound),
                    self.pattern(*right, depth - 1, bound)
                )
            }
            Ty::Data(index) if !is_variable => {
                let (name, fields) = self.choices.recent(DATATYPES[index].1);
                construct(name, fields.iter().map(|field| self.pattern(*field, depth - 1, bound)).collect())
            }
            _ => {
                let name = self.fresh("x");
                bound.push((name.clone(), ty));
                name
            }
        }
    }
}

pub(super) fn construct(name: &str, fields: Vec<String>) -> String {
    if fields.is_empty() { name.to_owned() } else { format!("({name} ({}))", fields.join(", ")) }
}

impl Name {
    /// The types of all the arguments that it can take, and of its result then.
    fn uncurried(&self) -> (Vec<Ty>, Ty) {
        let (mut parameters, mut result) = (self.parameters.clone(), self.result);
        while let Ty::Arrow(parameter, rest) = result {
            parameters.push(*parameter);
            result = *rest;
        }
        (parameters, result)
    }

    /// How many arguments make it an expression of this type.
    fn arguments_for(&self, ty: Ty) -> Option<usize> {
        let (own, result) = self.uncurried();
        let (left, wanted) = Name { text: String::new(), parameters: Vec::new(), result: ty }.uncurried();
        (result == wanted && own.ends_with(&left)).then(|| own.len() - left.len())
    }
}
