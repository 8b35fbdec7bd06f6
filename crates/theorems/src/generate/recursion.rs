//! Function definitions, most of them recursive.

use super::continuation::{CONTINUATIONS, Continuation};
use super::schemes::{PLAIN, SUBTLE, Scheme};
use super::types::{N, TREE};
use super::{Dialect, Generator, Name, Purpose, Ty};

impl Generator<'_> {
    /// `let f ... = ...` or `let rec f ... = ...`, perhaps with a second function. They stay in scope. Those that
    /// are `on_data` can be called on sampled arguments, and return no function.
    pub(super) fn definition(&mut self, on_data: bool, extra_depth: usize) -> String {
        let is_recursive = !self.choices.percent(if on_data && !self.scope.is_empty() { 40 } else { 8 });
        let scheme = self.scheme();
        let mut parameters = scheme.parameters.to_vec();
        self.repeat(&[50, 20], |it| parameters.push(it.type_that(|ty| !on_data || ty.can_be_given())));
        let mut result = self.type_that(|ty| !on_data || ty.is_first_order());
        if self.purpose == Purpose::Bounds && self.choices.percent(20) {
            let available =
                if self.dialect == Dialect::ByName { &CONTINUATIONS[..1] } else { &CONTINUATIONS };
            if let continuation @ Ty::Arrow(_, answer) = *self.choices.pick(available) {
                parameters.push(continuation);
                result = *answer;
            }
        }
        let count =
            if is_recursive && self.dialect != Dialect::ByName && self.choices.percent(10) { 2 } else { 1 };
        let group: Vec<Name> = (0..count)
            .map(|_| Name { text: self.fresh("f"), parameters: parameters.clone(), result })
            .collect();

        let bindings = group.iter().map(|function| {
            let variables: Vec<(String, Ty)> = parameters.iter().map(|ty| (self.fresh("p"), *ty)).collect();
            let written = variables.iter().map(|(name, ty)| {
                // A datatype must be named, or a call could not be given a value of it.
                if ty.mentions(&|it| matches!(it, Ty::Data(_))) || self.choices.percent(50) {
                    format!(" ({name} : {ty})")
                } else {
                    format!(" {name}")
                }
            });
            let written: String = written.collect();
            let body = self.with(&variables, |it| {
                if is_recursive {
                    it.recursive_body(scheme, &variables, &group, 2 + extra_depth)
                } else {
                    it.call_or_expression(result, 3 + extra_depth)
                }
            });
            format!("{}{written} ={body}", function.text)
        });
        let text = bindings.collect::<Vec<_>>().join("\nand ");
        self.scope.extend(group);
        format!("let {}{text}", if is_recursive { "rec " } else { "" })
    }

    /// `rec f n -> ...` or `fix f -> fun n -> ...`, which takes a number.
    pub(super) fn anonymous_recursion(&mut self, result: Ty) -> String {
        let (function, parameter) = (self.fresh("f"), [(self.fresh("p"), N)]);
        let group = [Name { text: function.clone(), parameters: vec![N], result }];
        let body = self.with(&parameter, |it| it.recursive_body(&PLAIN[0], &parameter, &group, 2));
        match (self.dialect, &parameter[0].0) {
            (Dialect::ByValue, parameter) => format!("(rec {function} {parameter} ->{body})"),
            (Dialect::ByName, parameter) => format!("(fix {function} -> fun {parameter} ->{body})"),
            (Dialect::Ocaml, parameter) => format!("(let rec {function} {parameter} ={body} in {function})"),
        }
    }

    /// One of the recursive calls that may be made here, with random values for its other arguments.
    pub(super) fn recursive_call(&mut self, call: &Name, depth: usize) -> String {
        format!("(tick 1; {})", self.call(call, call.parameters.len(), depth))
    }

    fn scheme(&mut self) -> &'static Scheme {
        let subtle = self.choices.percent(if self.purpose == Purpose::Theorems { 15 } else { 55 });
        let fits = |scheme: &&Scheme| self.dialect != Dialect::ByName || scheme.is_on_numbers();
        let schemes: Vec<_> =
            if subtle { SUBTLE } else { PLAIN }.iter().filter(fits).map(|it| (it.weight, it)).collect();
        self.choices.among(&schemes)
    }

    fn recursive_body(
        &mut self,
        scheme: &Scheme,
        parameters: &[(String, Ty)],
        group: &[Name],
        depth: usize,
    ) -> String {
        let suffix = self.fresh("");
        let fill = |text: &str| {
            let text = text
                .replace("$0", &parameters[0].0)
                .replace("$1", &parameters[parameters.len().min(2) - 1].0);
            "abcde"
                .chars()
                .fold(text, |text, letter| text.replace(&format!("${letter}"), &format!("{letter}{suffix}")))
        };
        let continuation = match parameters.last() {
            Some((name, Ty::Arrow(given, answer)))
                if self.purpose == Purpose::Bounds && **answer == group[0].result =>
            {
                Some(Continuation { name, given: **given, answer: **answer })
            }
            _ => None,
        };
        let mut body = String::new();
        for (text, binds, arguments) in scheme.arms {
            let outer = self.calls.len();
            for function in group {
                self.calls.extend(arguments.iter().map(|given| Name {
                    text:
                        given.iter().fold(function.text.clone(), |call, it| format!("{call} ({})", fill(it))),
                    parameters: function.parameters[given.len()..].to_vec(),
                    result: function.result,
                }));
            }
            // Now and then a call takes any arguments at all, and so may never end.
            if !arguments.is_empty()
                && self.choices.percent(if self.purpose == Purpose::Theorems { 5 } else { 12 })
            {
                self.calls.extend_from_slice(group);
            }
            let variables: Vec<(String, Ty)> = binds.iter().map(|(name, ty)| (fill(name), *ty)).collect();
            let calls = self.calls[outer..].to_vec();
            let branch = self.with(&variables, |it| match (&calls[..], &continuation) {
                (calls, Some(continuation)) => it.continued(calls, continuation, depth),
                ([], None) => it.expression(group[0].result, depth - 1),
                (calls, None) => it.step(calls, depth),
            });
            self.calls.truncate(outer);
            body += &format!("\n  {} {branch}", fill(text));
        }
        body
    }

    /// A branch that makes at least one of the calls, on some path.
    fn step(&mut self, calls: &[Name], depth: usize) -> String {
        let start = self.choices.open();
        let (ty, nested) = (calls[0].result, depth.min(1));
        let is_data = matches!(ty, Ty::Number | Ty::List(_) | TREE);
        let handles = 3 * nested * usize::from(self.has_exceptions);
        let weights = [3, 5 * nested * usize::from(is_data), 4 * nested, 2 * nested, handles, 2 * nested];
        let text = match self.choices.weighted(&weights) {
            0 => {
                let call = self.choices.pick(calls);
                self.recursive_call(call, 1)
            }
            1 => {
                let rest = self.step(calls, depth - 1);
                match ty {
                    Ty::List(element) => format!("({} :: {rest})", self.expression(*element, 1)),
                    TREE => format!("(Node ({rest}, {}, {}))", self.expression(N, 0), self.expression(ty, 1)),
                    _ => format!("({rest} + {})", self.expression(ty, 1)),
                }
            }
            2 => {
                let (name, value) = (self.fresh("r"), self.step(calls, depth - 1));
                format!(
                    "(let {name} = {value} in {})",
                    self.with(&[(name.clone(), ty)], |it| it.expression(ty, 2))
                )
            }
            3 => {
                let (test, step) = (self.test(1), self.step(calls, depth - 1));
                let other = if self.choices.percent(40) {
                    self.step(calls, depth - 1)
                } else {
                    self.expression(ty, 1)
                };
                format!("({test} then {step} else {other})")
            }
            4 => {
                let body = self.step(calls, depth - 1);
                self.handled(&body, ty, 1)
            }
            _ => {
                let (name, bound) = (self.fresh("x"), self.any_type());
                let value = self.call_or_expression(bound, 1);
                format!(
                    "(let {name} ={value} in {})",
                    self.with(&[(name.clone(), bound)], |it| it.step(calls, depth - 1))
                )
            }
        };
        self.choices.close(start);
        text
    }

    /// An expression that, where it can, first calls a function from above and may use its result.
    fn call_or_expression(&mut self, ty: Ty, depth: usize) -> String {
        let functions: Vec<Name> =
            self.scope.iter().filter(|name| !name.parameters.is_empty()).cloned().collect();
        if functions.is_empty() || self.choices.percent(15) {
            return format!(" {}", self.expression(ty, depth));
        }
        let function = self.choices.in_scope(&functions);
        let (name, call) =
            (self.fresh("y"), self.call(function, function.parameters.len(), depth.min(2) - 1));
        let rest = self.with(&[(name.clone(), function.result)], |it| match depth {
            1 => format!(" {}", it.expression(ty, 1)),
            _ => it.call_or_expression(ty, depth - 1),
        });
        format!(" (let {name} = {call} in{rest})")
    }
}

impl Scheme {
    fn is_on_numbers(&self) -> bool {
        self.parameters.iter().all(|ty| *ty == N)
    }
}
