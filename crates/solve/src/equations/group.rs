//! Functions that call one another, what is known of those they call, and points at which to look at them.

use std::cell::{Cell, OnceCell};
use std::collections::BTreeMap;

use recurra_certify::Statement;
use recurra_ir::Comparison;
use recurra_recurrence::{Binary, Bound, Condition, Definition, Equation, Expr, Function, Sort, Variable};

use super::probe::{self, Probe, Value};
use crate::prover::{Prover, float};

/// The most nodes in an expression that is made by putting bounds in place of calls.
const MAX_NODES: usize = 400;
/// The most small points at which a function is looked at.
const MAX_POINTS: usize = 150;
/// How many first values are computed, unless they grow too fast. Large numbers in guards call for more.
const MIN_VALUES: f64 = 256.0;
const MAX_VALUES: f64 = 1536.0;
/// The value at which computing first values stops.
const MAX_VALUE: f64 = 1e8;
/// What looking at one node of an expression counts as.
const NODE_WORK: u64 = 15;

/// One component of the call graph.
pub(super) struct Group<'a> {
    pub members: Vec<Member<'a>>,
    /// The functions outside the group that it calls.
    pub callees: BTreeMap<&'a str, Callee<'a>>,
    /// The work of looking at points that the prover has not yet counted.
    work: Cell<u64>,
}

pub(super) struct Member<'a> {
    pub function: &'a Function,
    /// The equations, with a choice at the top of a right side split in two.
    pub cases: Vec<Equation>,
    /// The parameters, but for those that are only handed on and paid. These count as constants.
    pub varying: Vec<Variable>,
    /// The function with a bound in place of each outside call whose argument is a recursive call.
    pub direct: Function,
    /// Where it is defined, once that is known.
    pub domain: Condition,
    /// Small arguments, and those near the numbers in the guards.
    pub points: Vec<Vec<f64>>,
    first_values: OnceCell<Vec<(f64, f64)>>,
}

pub(super) struct Callee<'a> {
    pub function: &'a Function,
    pub domain: Option<Condition>,
    pub bound: Option<Bound>,
    pub exact: bool,
}

impl<'a> Group<'a> {
    pub fn new(prover: &Prover<'a>, functions: &[&'a Function]) -> Group<'a> {
        let members = functions.iter().map(|&function| {
            let mut cases = Vec::new();
            if let Definition::Equations(equations) = &function.definition {
                equations.iter().for_each(|equation| split(equation.clone(), &mut cases));
            }
            Member {
                function,
                points: small_points(function, &cases),
                cases,
                domain: Condition::TRUE,
                varying: varying(function, functions),
                direct: function.clone(),
                first_values: OnceCell::new(),
            }
        });
        let mut group = Group { members: members.collect(), callees: BTreeMap::new(), work: Cell::new(0) };
        for function in functions.iter().flat_map(|it| it.callees()).filter_map(|name| prover.function(name))
        {
            let mut callee = Callee { function, domain: None, bound: None, exact: false };
            for id in prover.claims_of(&function.name) {
                match &prover.claim(id).statement {
                    Statement::Defined { domain, .. } => callee.domain = Some(domain.clone()),
                    Statement::Bound { bound, exact, .. } => {
                        (callee.bound, callee.exact) = (Some(bound.clone()), *exact)
                    }
                    Statement::Relation(_) => {}
                }
            }
            if group.position(&function.name).is_none() {
                group.callees.insert(&function.name, callee);
            }
        }
        for at in 0..group.members.len() {
            group.members[at].direct = with_values(group.members[at].function, &|value| group.direct(value));
        }
        group
    }

    fn direct(&self, expr: &Expr) -> Expr {
        let hides_call = self.callee(expr).is_some() && self.recurs(expr);
        let inlined = hides_call.then(|| self.inlined(expr, false)).flatten();
        inlined.unwrap_or_else(|| expr.map(&mut |child| self.direct(child)))
    }

    /// The position of the member of this name.
    pub fn position(&self, name: &str) -> Option<usize> {
        self.members.iter().position(|member| member.function.name == name)
    }

    /// The member that an expression calls, if it is such a call.
    pub fn called(&self, expr: &Expr) -> Option<usize> {
        let Expr::Call(name, ..) = expr else { return None };
        self.position(name)
    }

    /// Whether a member is a sum within another member's equations.
    pub fn is_inner_sum(&self, member: &Member) -> bool {
        member.is_sum() && !self.members.iter().all(Member::is_sum)
    }

    /// Whether an expression calls a member.
    pub fn recurs(&self, expr: &Expr) -> bool {
        contains(expr, &|part| self.called(part).is_some())
    }

    /// Whether some part of some equation passes the test.
    pub fn has(&self, test: &dyn Fn(&Expr) -> bool) -> bool {
        self.members.iter().flat_map(|member| member.function.expressions()).any(|expr| contains(expr, test))
    }

    /// Counts the work of looking at points, and tells whether any budget is left.
    pub fn pay(&self, prover: &mut Prover) -> bool {
        prover.spend(self.work.take())
    }

    /// Whether so much work waits to be counted that looking should stop.
    pub fn is_tired(&self) -> bool {
        self.work.get() > crate::Options::DEFAULT_WORK / 8
    }

    /// Whether a member makes a recursive call at a point.
    pub fn recurs_at(&self, member: usize, point: &[f64]) -> bool {
        let mut recurs = false;
        self.step(member, point, &mut |_, _| {
            recurs = true;
            Value::default()
        });
        recurs
    }

    /// The right side of a member at a point. `own` answers the calls of members, and their bounds the others.
    pub fn step(
        &self,
        member: usize,
        point: &[f64],
        own: &mut dyn FnMut(usize, &[f64]) -> Value,
    ) -> Option<Value> {
        self.step_with(&self.members[member].direct, point, &mut |call, arguments| match self.called(call) {
            Some(callee) => own(callee, arguments),
            None => self.outside(call, arguments),
        })
    }

    /// The right side of a member at a point, where `call` answers every call.
    pub fn step_with(
        &self,
        function: &Function,
        point: &[f64],
        call: &mut dyn FnMut(&Expr, &[f64]) -> Value,
    ) -> Option<Value> {
        let mut call = |expr, arguments: &[f64]| call(expr, arguments);
        let mut probe = Probe::new(&function.parameters, point, &mut call);
        let value = if self.is_tired() { None } else { probe.body(function) };
        self.work.set(self.work.get() + NODE_WORK * (10 + probe.steps));
        value
    }

    /// The bound on a call of a function outside the group.
    pub fn outside(&self, call: &Expr, arguments: &[f64]) -> Value {
        let bound =
            self.callee(call).and_then(|callee| Some((callee.bound.as_ref()?, &callee.function.parameters)));
        Value::plain(bound.map_or(f64::NAN, |(bound, variables)| {
            (probe::bound_at(bound, variables, arguments) + 1e-9).floor()
        }))
    }

    /// The function outside the group that an expression calls, if it is such a call.
    pub fn callee(&self, expr: &Expr) -> Option<&Callee<'a>> {
        let Expr::Call(name, ..) = expr else { return None };
        self.callees.get(&**name)
    }

    /// The expression with bounds in place of the calls outside the group: all their pieces if `whole`, and else
    /// the last that may apply. None if a bound is missing or the result is too long.
    pub fn inlined(&self, expr: &Expr, whole: bool) -> Option<Expr> {
        let mut complete = true;
        let inner = expr.map(&mut |child| {
            self.inlined(child, whole).unwrap_or_else(|| (complete = false, Expr::int(0)).1)
        });
        complete.then_some(())?;
        let (Some(callee), Expr::Call(_, arguments, _)) = (self.callee(expr), &inner) else {
            return Some(inner);
        };
        let argument = |name: &str| {
            Some(arguments[callee.function.parameters.iter().position(|it| it.name == name)?].clone())
        };
        let mut result = None;
        for piece in callee.bound.as_ref()?.pieces.iter().rev() {
            let (guard, value) = (
                piece.guard.map(&mut |side| side.substitute(&argument)).tidy(),
                piece.value.substitute(&argument),
            );
            result = match result {
                _ if guard == Condition::Any(Vec::new()) => result,
                Some(later) if guard != Condition::TRUE && whole => {
                    Some(Expr::If(guard.into(), value.into(), Box::new(later)))
                }
                Some(later) if guard != Condition::TRUE => Some(later),
                _ => Some(value),
            };
        }
        result
            .filter(|result| size(result) <= MAX_NODES)
            .map(|result| result.tidy())
            .filter(|result| size(result) <= MAX_NODES)
    }
}

impl Member<'_> {
    /// Whether the member stands for a sum over a range.
    pub fn is_sum(&self) -> bool {
        self.function.name.contains('#')
    }

    pub fn parameters(&self) -> Vec<Expr> {
        self.function.parameters.iter().map(|parameter| Expr::variable(&parameter.name)).collect()
    }

    /// The parameters that its value depends on. A sum's upper limit only says where it is defined.
    pub fn sizes(&self) -> Vec<Expr> {
        fn uses(expr: &Expr, name: &str, own: &str) -> bool {
            match expr {
                Expr::Variable(variable) => variable == name,
                Expr::Call(callee, ..) if callee == own => false,
                _ => expr.children().into_iter().any(|child| uses(child, name, own)),
            }
        }
        let is_used = |name: &str| {
            self.cases[0].guard.mentions(name)
                || self.cases.iter().any(|case| uses(&case.value.tidy(), name, &self.function.name))
        };
        let used = self.varying.iter().filter(|it| !self.is_sum() || is_used(&it.name));
        used.map(|parameter| Expr::variable(&parameter.name)).collect()
    }

    pub fn value(&self, expr: &Expr, point: &[f64]) -> f64 {
        probe::value(expr, &self.function.parameters, point)
    }

    pub fn holds(&self, condition: &Condition, point: &[f64]) -> bool {
        probe::holds(condition, &self.function.parameters, point)
    }

    /// Points of the domain whose varying coordinates are about `size`, in several orders and with several remainders.
    pub fn large_points(&self, size: f64) -> Vec<Vec<f64>> {
        let count = self.varying.len();
        let point = |at: usize| {
            let coordinate = |parameter| match self.varying.iter().position(|it| it == parameter) {
                Some(place) => {
                    (size * [1.0, 1.75, 3.25][(at + place) % count % 3]).floor() + (at / count) as f64
                }
                None => 3.0,
            };
            self.function.parameters.iter().map(coordinate).collect()
        };
        (0..(count * if self.residues().is_empty() { 2 } else { 6 }).min(6))
            .map(point)
            .filter(|point: &Vec<f64>| self.holds(&self.domain, point))
            .collect()
    }

    /// The remainders that the guards test.
    pub fn residues(&self) -> Vec<Expr> {
        let mut found = Vec::new();
        for side in self.comparisons().into_iter().flat_map(|(left, _, right)| [left, right]) {
            side.walk(&mut |part| match part {
                Expr::Binary(Binary::FloorDiv | Binary::Mod, dividend, divisor)
                    if !contains(divisor, &|it| matches!(it, Expr::Variable(_))) =>
                {
                    found.push(Expr::binary(Binary::Mod, (**dividend).clone(), (**divisor).clone()));
                }
                _ => {}
            });
        }
        distinct(found)
    }

    /// Points of which one coordinate is about `size`, and the others are small.
    pub fn edge_points(&self, size: f64) -> Vec<Vec<f64>> {
        let count = self.function.parameters.len();
        let point = |large: usize, small: u8| {
            (0..count).map(|at| if at == large { size } else { small.into() }).collect()
        };
        (0..count).flat_map(|large| (0..2).map(move |small| point(large, small))).collect()
    }

    /// The largest coordinate of a small point.
    pub fn reach(&self) -> f64 {
        self.points.iter().flatten().fold(1.0, |largest, it| it.max(largest))
    }

    /// The first arguments in the domain and the values there, if it has one natural parameter and they are known.
    pub fn first_values(&self, prover: &mut Prover) -> Option<&[(f64, f64)]> {
        let values = self.first_values.get_or_init(|| {
            let [Variable { sort: Sort::Natural, .. }] = self.function.parameters[..] else {
                return Vec::new();
            };
            let count = (8.0 * self.reach()).clamp(MIN_VALUES, MAX_VALUES) as u32;
            let mut values = Vec::new();
            let sizes = (0..count).filter(|size| self.holds(&self.domain, &[f64::from(*size)]));
            prover.first_values(&self.function.name, sizes, &mut |size, value| {
                // Past the small points, only values that floating point tells apart are of use.
                let is_useful = value.abs() < if f64::from(size) <= self.reach() { 1e15 } else { MAX_VALUE };
                values.extend(is_useful.then_some((f64::from(size), value)));
                is_useful
            });
            values
        });
        (values.len() >= 4).then_some(values)
    }

    /// Both sides of each comparison in a guard that holds no call.
    pub fn comparisons(&self) -> Vec<(&Expr, Comparison, &Expr)> {
        let mut waiting: Vec<&Condition> = self.cases.iter().rev().map(|case| &case.guard).collect();
        let mut found = Vec::new();
        while let Some(condition) = waiting.pop() {
            match condition {
                Condition::Compare(left, comparison, right) => found.push((left, *comparison, right)),
                Condition::All(parts) | Condition::Any(parts) => waiting.extend(parts),
            }
        }
        found.retain(|(left, _, right)| is_formula(left) && is_formula(right));
        found
    }

    /// What may shrink from call to call: each parameter, their sum, and the gap in each linear comparison.
    pub fn measures(&self) -> Vec<Expr> {
        let mut measures: Vec<Expr> = self.varying.iter().map(|it| Expr::variable(&it.name)).collect();
        measures.push(Expr::Sum(measures.clone()).tidy());
        for (left, _, right) in self.comparisons() {
            let gap = (left.clone() - right.clone()).tidy();
            // A product of sizes rises and falls with its factors.
            let linear = gap.terms().into_iter().map(|(value, term)| match term {
                Expr::Binary(Binary::Power, base, _) if matches!(*base, Expr::Variable(_)) => {
                    Expr::Number(value) * *base
                }
                _ => Expr::Number(value) * term,
            });
            let gap = Expr::Sum(linear.collect()).tidy();
            let terms = gap.terms();
            let sizes = terms.iter().filter(|(_, term)| *term != Expr::int(1));
            if sizes.clone().all(|(_, term)| matches!(term, Expr::Variable(_))) {
                let is_new = |gap: &Expr| {
                    sizes.clone().count() > 1
                        || self.value(gap, &vec![1e15; self.function.parameters.len()]) < 0.0
                };
                measures.extend([(-gap.clone()).tidy(), gap].into_iter().filter(is_new).collect::<Vec<_>>());
            }
        }
        distinct(measures)
    }
}

/// Whether some part of an expression passes the test.
pub(super) fn contains(expr: &Expr, test: &dyn Fn(&Expr) -> bool) -> bool {
    test(expr) || expr.children().into_iter().any(|child| contains(child, test))
}

/// Whether an expression may stand in a claim.
pub(super) fn is_formula(expr: &Expr) -> bool {
    !contains(expr, &|part| matches!(part, Expr::Call(..) | Expr::Range { .. } | Expr::Infinity))
}

/// Whether an operation chooses between values.
pub(super) fn is_choice(expr: &Expr) -> bool {
    matches!(expr, Expr::Max(_) | Expr::Min(_) | Expr::If(..) | Expr::Binary(Binary::Monus, ..))
}

/// The items without repeats, in their order.
pub(super) fn distinct<T: PartialEq>(items: impl IntoIterator<Item = T>) -> Vec<T> {
    items.into_iter().fold(Vec::new(), |mut kept, item| {
        kept.extend((!kept.contains(&item)).then_some(item));
        kept
    })
}

/// The function with its right sides changed.
pub(super) fn with_values(function: &Function, change: &dyn Fn(&Expr) -> Expr) -> Function {
    let mut function = function.clone();
    if let Definition::Equations(equations) = &mut function.definition {
        equations.iter_mut().for_each(|equation| equation.value = change(&equation.value));
    }
    function
}

/// The parameters of one of the functions that some call between them changes or computes with, or a guard tests.
fn varying(function: &Function, functions: &[&Function]) -> Vec<Variable> {
    let varies_at = |part: &Expr, name: &str| match part {
        Expr::Call(callee, arguments, _)
            if let Some(callee) = functions.iter().find(|it| it.name == *callee) =>
        {
            let is_plain = |(parameter, argument): (&Variable, &Expr)| match parameter.name == name {
                true => *argument == Expr::variable(name),
                false => !argument.mentions(name),
            };
            callee.parameters.iter().all(|it| it.name != name)
                || !callee.parameters.iter().zip(arguments).all(is_plain)
        }
        Expr::If(condition, ..) => condition.mentions(name),
        Expr::Range { from, to, .. } => from.mentions(name) || to.mentions(name),
        _ => false,
    };
    let varies = |parameter: &&Variable| {
        let mut equations = functions.iter().flat_map(|function| match &function.definition {
            Definition::Equations(equations) => &equations[..],
            _ => &[],
        });
        equations.any(|it| {
            it.guard.mentions(&parameter.name)
                || contains(&it.value, &|part| varies_at(part, &parameter.name))
        })
    };
    let varying: Vec<Variable> = function.parameters.iter().filter(varies).cloned().collect();
    let recurs = functions.len() > 1 || function.callees().contains(&&*function.name);
    if recurs && !varying.is_empty() { varying } else { function.parameters.clone() }
}

fn size(expr: &Expr) -> usize {
    1 + expr.children().into_iter().map(size).sum::<usize>()
}

fn split(equation: Equation, cases: &mut Vec<Equation>) {
    let Expr::If(condition, yes, no) = equation.value else { return cases.push(equation) };
    let guard = Condition::All(vec![equation.guard.clone(), *condition]).tidy();
    split(Equation { guard, value: *yes, span: equation.span }, cases);
    split(Equation { value: *no, ..equation }, cases);
}

fn small_points(function: &Function, cases: &[Equation]) -> Vec<Vec<f64>> {
    let mut values = vec![0.0, 1.0, 2.0, 3.0, 4.0, 5.0, 8.0, 13.0];
    for operand in cases.iter().flat_map(|case| case.guard.operands()) {
        if let Expr::Number(number) = operand {
            values.extend([-1.0, 0.0, 1.0, 2.0].map(|step| (float(number) + step).max(0.0)));
        }
    }
    values.sort_by(f64::total_cmp);
    values.dedup();
    let count = function.parameters.len() as u32;
    let all = values.len().checked_pow(count).filter(|all| *all <= MAX_POINTS);
    let mut state = 1_usize;
    let point = |mut code: usize| {
        let coordinate = |parameter: &Variable| {
            state = (state * 75 + 74) % 65_537;
            let at =
                if all.is_some() { code } else { state % values.len() / (1 + state / 64 % 3) } % values.len();
            code /= values.len();
            values[at] - f64::from(parameter.sort == Sort::Integer)
        };
        function.parameters.iter().map(coordinate).collect()
    };
    (0..all.unwrap_or(MAX_POINTS)).map(point).collect()
}
