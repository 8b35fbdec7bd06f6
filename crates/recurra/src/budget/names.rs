//! What the names in a budget stand for.

use recurra_ir::{BaseType, deep};
use recurra_recurrence::{Binary, Expr, Sort, Variable, parse_formula};
use recurra_syntax::{Definition, Program, Type, TypeId};

use super::Gate;
use super::meaning::{Argument, Meaning, Measure};

/// The words that stand for the largest size, as a single letter does.
const LARGEST: [&str; 5] = ["size", "len", "length", "nodes", "count"];
/// A formula that is nested deeper than this is refused, since tidying takes long on one.
const MAX_DEPTH: usize = 12;
/// Likewise one that has more parts than this once it is multiplied out.
const MAX_PARTS: usize = 100;

/// A variable of a parameter's pattern.
pub(super) struct Parameter {
    pub name: String,
    /// The range of its size; `None` for a function, or another value that has no size.
    sort: Option<Sort>,
    /// Whether it is a label, or stands inside a record or a constructor, so that no size is named after it.
    is_inner: bool,
}

/// A formula over a finding's variables, and over others that the bound does not depend on.
pub(super) struct Resolved {
    pub formula: Expr,
    /// Those others, each with the name that the user wrote as its meaning.
    pub unused: Vec<Variable>,
}

impl Gate<'_> {
    /// Reads a budget, in which `nm` may be `n*m`.
    pub(super) fn read(&self, budget: &str) -> Result<Expr, String> {
        let variables = self.finding.variables.iter().map(|variable| variable.name.as_str());
        let constants = self.constants.iter().map(String::as_str);
        let names: Vec<&str> = variables.chain(constants).chain(self.names()).chain(["n"]).collect();
        read(budget, &names)
    }

    /// Puts sizes for the names of a budget, or gives a name that stands for none.
    pub(super) fn resolve(&self, written: &Expr, is_growth: bool) -> Result<Resolved, String> {
        let names = variables(written);
        let (mut values, mut unused) = (Vec::new(), Vec::new());
        for name in &names {
            let is_lone = names.len() == 1;
            let is_generic = is_lone && is_growth && *name == "n";
            let own =
                self.sizes_where(|it| matches!(&it.subject.argument, Argument::Named(it) if it == name));
            let parameter = self.parameters.iter().rfind(|parameter| parameter.name == *name);
            let printed = self.finding.variables.iter().find(|variable| variable.name == *name);
            let is_constant = self.constants.iter().any(|constant| constant == name);
            let mut or_unused = |sizes: Vec<Expr>, sort: Option<Sort>| match sizes.is_empty() {
                true => {
                    unused.push(unknown_size(name, sort.unwrap_or_default()));
                    unused.last().map(|size| Expr::variable(&size.name))
                }
                false => Some(Expr::Max(sizes)),
            };
            let value = match (parameter, printed) {
                _ if !own.is_empty() => or_unused(own, None),
                (Some(parameter), _) if parameter.is_inner && (printed.is_none() || is_generic) => {
                    let fields = self.sizes_where(|meaning| meaning.is_of_field(name));
                    (!fields.is_empty()).then_some(Expr::Max(fields))
                }
                (Some(parameter), _) if parameter.sort.is_some() || printed.is_none() || is_generic => {
                    or_unused(own, parameter.sort)
                }
                _ if is_constant => Some(Expr::variable(*name)),
                (_, Some(variable)) if !is_generic => Some(self.with_smaller(variable)),
                _ if !is_lone => None,
                _ if let Some(measure) = customary(name) => {
                    or_unused(self.sizes_where(|meaning| meaning.measure == measure), None)
                }
                _ => self
                    .is_largest(name)
                    .then(|| Expr::Max(self.finding.sizes.iter().map(Expr::variable).collect())),
            };
            values.push(match value.ok_or_else(|| (*name).to_owned())? {
                Expr::Max(sizes) if sizes.len() < 2 => sizes.into_iter().next().unwrap_or(Expr::int(0)),
                value => value,
            });
        }
        let formula =
            written.substitute(&|name| Some(values[names.iter().position(|it| *it == name)?].clone()));
        Ok(Resolved { formula, unused })
    }

    /// The names of the parameters, by their patterns and by the meanings of the sizes.
    pub(super) fn names(&self) -> impl Iterator<Item = &str> {
        let measured = self.sizes.iter().filter_map(|(_, meaning)| match &meaning.subject.argument {
            Argument::Named(name) => Some(name.as_str()),
            Argument::At(_) => None,
        });
        self.parameters.iter().map(|parameter| parameter.name.as_str()).chain(measured)
    }

    pub(super) fn sizes_where(&self, is_wanted: impl Fn(&Meaning) -> bool) -> Vec<Expr> {
        self.sizes
            .iter()
            .filter(|(_, it)| is_wanted(it))
            .map(|(size, _)| Expr::variable(&size.name))
            .collect()
    }

    /// A number of nodes `n` is also `max(n, h)`, which shows that the height is within it.
    fn with_smaller(&self, variable: &Variable) -> Expr {
        match self.sizes.iter().find(|(size, _)| *size == variable) {
            Some((_, own)) => {
                Expr::Max(self.sizes_where(|it| it.subject == own.subject && it.is_at_most(own)))
            }
            None => Expr::variable(&variable.name),
        }
    }

    /// Any word will do where there is one argument to mean, unless it looks like a slip for that argument's name.
    fn is_largest(&self, name: &str) -> bool {
        let is_sole = |(_, meaning): &(_, Meaning)| meaning.is_plain();
        let is_slip = self.names().any(|known| strsim::osa_distance(known, name) <= 1 + known.len() / 4);
        name.chars().count() == 1
            || LARGEST.contains(&name)
            || (self.arguments == Some(1)
                && self.parameters.len() < 2
                && self.sizes.iter().all(is_sole)
                && !is_slip)
    }
}

/// The variables of a definition's parameters, and the number of its arguments.
pub(super) fn parameters(program: &Program, definition: &Definition) -> (Vec<Parameter>, usize) {
    let sides = |ty: TypeId| if let Type::Arrow(from, to) = program[ty] { Some((from, to)) } else { None };
    let arguments: Vec<TypeId> =
        std::iter::successors(sides(definition.ty), |(_, to)| sides(*to)).map(|(from, _)| from).collect();
    let mut parameters = Vec::new();
    for (position, pattern) in definition.interface.parameters.iter().enumerate() {
        let names: Vec<&str> = pattern_names(pattern).collect();
        let types =
            arguments.get(position).map(|ty| if names.len() == 1 { vec![*ty] } else { leaves(program, *ty) });
        let types = types.filter(|types| types.len() == names.len());
        for (index, name) in names.into_iter().enumerate() {
            let sort = match types.as_ref().map(|types| &program[types[index]]) {
                Some(Type::Arrow(..) | Type::Opaque) => None,
                Some(Type::Base(BaseType::Int)) | None => Some(Sort::Integer),
                Some(_) => Some(Sort::Natural),
            };
            parameters.push(Parameter { name: name.to_owned(), sort, is_inner: false });
        }
    }
    let inner = definition.interface.inner_names.iter();
    parameters.splice(..0, inner.map(|name| Parameter { name: name.clone(), sort: None, is_inner: true }));
    (parameters, arguments.len())
}

/// The leaves of a pattern such as `(xs, (_, n))`.
pub(super) fn pattern_names(pattern: &str) -> impl Iterator<Item = &str> {
    pattern.split(['(', ')', ',', ' ', '?']).filter(|name| !name.is_empty())
}

/// A size of which nothing is known, under a name that no other variable has.
pub(super) fn unknown_size(name: &str, sort: Sort) -> Variable {
    Variable { name: format!("{name}#"), sort, meaning: name.to_owned() }
}

/// Reads a formula over these names, some of which, such as `size(f)`, the parser would take for products.
pub(super) fn read(text: &str, names: &[&str]) -> Result<Expr, String> {
    let compound = names.iter().filter(|name| name.contains('(')).enumerate();
    let aliases: Vec<(&str, String)> =
        compound.map(|(index, name)| (*name, format!("constant_{index}"))).collect();
    let text =
        aliases.iter().fold(text.to_owned(), |text, (name, alias)| text.replace(name, &format!(" {alias} ")));
    let formula = parse_formula(&text, names).map_err(|fault| fault.message)?;
    if depth(&formula) > MAX_DEPTH || parts(&formula) > MAX_PARTS {
        return Err(format!("it has more than {MAX_DEPTH} levels, or {MAX_PARTS} parts when multiplied out"));
    }
    Ok(formula.substitute(&|name| Some(Expr::variable(aliases.iter().find(|(_, alias)| alias == name)?.0))))
}

/// The free variables of a formula.
pub(super) fn variables(formula: &Expr) -> Vec<&str> {
    let mut names = Vec::new();
    formula.walk(&mut |part| {
        if let Expr::Variable(name) = part
            && !names.contains(&name.as_str())
            && formula.mentions(name)
        {
            names.push(name.as_str());
        }
    });
    names
}

/// The measure that a name is customary for, where that is smaller than the largest size.
fn customary(name: &str) -> Option<Measure> {
    match name {
        "h" | "height" | "depth" => Some(Measure::Height),
        "w" => Some(Measure::Largest),
        _ => None,
    }
}

fn leaves(program: &Program, ty: TypeId) -> Vec<TypeId> {
    match &program[ty] {
        Type::Tuple(parts) => deep(|| parts.iter().flat_map(|part| leaves(program, *part)).collect()),
        _ => vec![ty],
    }
}

fn depth(formula: &Expr) -> usize {
    1 + formula.children().into_iter().map(depth).max().unwrap_or(0)
}

/// Roughly how many leaves a formula has once it is multiplied out.
fn parts(formula: &Expr) -> usize {
    match formula {
        Expr::Product(factors) => factors.iter().map(parts).fold(1, usize::saturating_mul),
        Expr::Binary(Binary::Power, base, exponent) if let Expr::Number(count) = &**exponent => {
            // The `k`th power of a sum of `t` terms has `C(t + k - 1, k)` of them.
            let (terms, count) = (parts(base), usize::try_from(count.ceil()).unwrap_or(1));
            let next = |ways: usize, k: usize| ways.saturating_mul(terms.saturating_add(k - 1)) / k;
            (2..=count.min(MAX_PARTS))
                .fold(terms, |ways, k| if ways > MAX_PARTS { ways } else { next(ways, k) })
        }
        _ => formula.children().into_iter().map(parts).fold(0, usize::saturating_add).max(1),
    }
}
