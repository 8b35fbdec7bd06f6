//! Code that makes a claim about a function show in a cost.
//!
//! A false size does no harm until some cost depends on it. A probe calls a function, measures the result, and
//! spends heavily in proportion to that, so a size that is wrong by one gives a bound below a run.

use super::expression::construct;
use super::types::{DATATYPES, EXCEPTIONS, N};
use super::unknown::{Carrier, HEAVY_TICKS};
use super::{Dialect, Generator, Name, Purpose, Subject, Ty};

impl Generator<'_> {
    /// Defines a function with the same parameters, whose cost follows a size of what this one returns.
    pub(super) fn probe(&mut self, function: &Name) -> Name {
        // Each round is an event of every kind that the dialect has.
        let round = if self.dialect == Dialect::ByName { "n < 1" } else { "[n < 1]" };
        let rest = format!("(tick {HEAVY_TICKS}; let _ = {round} in spend (n - 1))");
        self.items.push(format!("let rec spend n = ifz n then 0 else {rest}"));

        let variables: Vec<(String, Ty)> =
            function.parameters.iter().map(|ty| (self.fresh("p"), *ty)).collect();
        let names: String = variables.iter().map(|(name, _)| format!(" {name}")).collect();
        let size = self.size(&format!("({}{names})", function.text), function.result, &mut Vec::new());
        let amount = match self.choices.weighted(&[6, 3, 1, 2]) {
            0 => size,
            1 => format!("(9 - {size})"),
            2 => format!("(if {size} = {} then 5 else 0)", self.constant(N, 2)),
            _ => {
                let (name, ty) = self.choices.pick(&variables);
                let given = self.size(name, *ty, &mut Vec::new());
                if self.choices.percent(50) {
                    format!("({size} - {given})")
                } else {
                    format!("({given} - {size})")
                }
            }
        };
        let body = if self.has_exceptions && self.choices.percent(70) {
            let (name, field) = self.choices.pick(&EXCEPTIONS);
            let (pattern, size) =
                field.map_or(("", "7".to_owned()), |ty| (" x", self.size("x", ty, &mut Vec::new())));
            format!("(try {amount} with {name}{pattern} -> {size})")
        } else {
            amount
        };
        let typed: String = variables.iter().map(|(name, ty)| format!(" ({name} : {ty})")).collect();
        self.items.push(format!("let probe{typed} = spend {body}"));
        Name { text: "probe".to_owned(), parameters: function.parameters.clone(), result: N }
    }

    /// How to call a function on sampled data, if its whole cost is then paid. By name, that of a pair or a
    /// function is paid only when the result is used.
    pub(super) fn subject_of(&mut self, function: &Name, carrier: Option<Carrier>) -> Option<Subject> {
        let Name { text: name, parameters, result } = function.clone();
        if self.dialect == Dialect::ByName && !matches!(result, Ty::Number | Ty::Bool) {
            return None;
        }
        if parameters.iter().all(|ty| ty.is_first_order()) {
            return Some(Subject { runner: name.clone(), name, parameters });
        }
        let takes_stand_ins = self.purpose == Purpose::Bounds && self.dialect != Dialect::ByName;
        if !takes_stand_ins || !parameters.iter().all(|ty| ty.can_be_given()) {
            return None;
        }
        let (runner, mut data, mut call) = (format!("run_{name}"), String::new(), name.clone());
        for ty in &parameters {
            let argument = self.fresh("a");
            if let Ty::Arrow(..) = ty {
                let stand_in = self.stand_in(*ty, carrier);
                self.items.push(format!("let {argument} = {stand_in}"));
            } else {
                data += &format!(" ({argument} : {ty})");
            }
            call += &format!(" {argument}");
        }
        self.items.push(format!("let {runner}{data} = {call}"));
        Some(Subject { name, parameters, runner })
    }

    /// Some number that is read off a value: a length, a count, a height, a sum, a maximum, or a mixture.
    /// `open` holds the recursive types whose measuring functions are being written, with their names.
    pub(super) fn size(&mut self, value: &str, ty: Ty, open: &mut Vec<(Ty, String)>) -> String {
        if let Some((_, function)) = open.iter().find(|(measured, _)| *measured == ty) {
            return format!("({function} {value})");
        }
        let constructors = match ty {
            Ty::Number => return value.to_owned(),
            Ty::Text => return format!("(String.length {value})"),
            Ty::Bool => return format!("(if {value} then 3 else 0)"),
            Ty::Arrow(parameter, result) => {
                let argument = self.constant(*parameter, 2);
                return self.size(&format!("({value} {argument})"), *result, open);
            }
            Ty::Pair(left, right) => {
                let (projection, part) = *self.choices.pick(&[("fst", left), ("snd", right)]);
                return self.size(&format!("({projection} {value})"), *part, open);
            }
            Ty::List(element) => vec![("[]", vec![]), ("::", vec![*element, ty])],
            Ty::Data(index) => {
                DATATYPES[index].1.iter().map(|(name, fields)| (*name, fields.to_vec())).collect()
            }
        };
        let function = self.fresh("m");
        open.push((ty, function.clone()));
        let arms: String =
            constructors.iter().map(|(name, fields)| self.measured_arm(name, fields, open)).collect();
        open.pop();
        format!("(let rec {function} v = match v with{arms} in {function} {value})")
    }

    fn measured_arm(&mut self, constructor: &str, fields: &[Ty], open: &mut Vec<(Ty, String)>) -> String {
        let names: Vec<String> = fields.iter().map(|_| self.fresh("v")).collect();
        let (is_largest, mut sizes) = (self.choices.percent(25), Vec::new());
        for (name, field) in names.iter().zip(fields) {
            let is_subtree = open.iter().any(|(ty, _)| ty == field);
            if is_subtree != self.choices.percent(if is_subtree { 10 } else { 50 }) {
                sizes.push(self.size(name, *field, open));
            }
        }
        let combined = sizes.into_iter().reduce(|left, right| match is_largest {
            true => format!("(let l = {left} and r = {right} in if l < r then r else l)"),
            false => format!("({left} + {right})"),
        });
        let weight = usize::from(fields.is_empty() == self.choices.percent(25));
        let pattern = if constructor == "::" { names.join(" :: ") } else { construct(constructor, names) };
        format!(" | {pattern} -> {weight}{}", combined.map_or(String::new(), |size| format!(" + {size}")))
    }
}
