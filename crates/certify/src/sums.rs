//! Sums over a range, as functions of their own, so that each has its own claims and induction.

use dashu_ratio::RBig;
use recurra_ir::Comparison;
use recurra_recurrence::{
    Binary, Condition, Definition, Equation, Expr, Fold, Function, Origin, Sort, System, Variable,
};

/// The deepest nesting of ranges that the checker reads.
const MAX_RANGE_DEPTH: usize = 6;
/// The most nodes in the ends of a sum that is reversed. Nested sums would otherwise multiply them.
const MAX_ENDS: usize = 40;

/// Why the checker cannot read a function, if it cannot. It takes all values and costs to be whole numbers.
pub fn unreadable(function: &Function) -> Option<String> {
    fn fault(expr: &Expr, ranges: usize) -> Option<String> {
        let ranges = ranges + usize::from(matches!(expr, Expr::Range { .. }));
        match expr {
            Expr::Number(value) if !value.is_int() => Some(format!("{value} is not a whole number")),
            _ if ranges > MAX_RANGE_DEPTH => {
                Some(format!("ranges are nested more than {MAX_RANGE_DEPTH} deep"))
            }
            _ => expr.children().into_iter().find_map(|child| fault(child, ranges)),
        }
    }
    function.expressions().into_iter().find_map(|expr| fault(expr, 0))
}

/// The same system without sums over a range. The k-th sum of `T`, counted from 1, becomes `T#k`:
///
/// ```text
/// sum(i in a..b, e)  =  T#k(b + 1, xs)
/// T#k(i, xs) = 0                              if i <= a
/// T#k(i, xs) = T#k(i - 1, xs) + e[i - 1 / i]  if i <= b + 1
/// ```
///
/// Two changes of order come first, which keep a sum's value and give its partial sums a plain formula. The terms of
/// `e` with calls and those without become two sums. A term such as `T(n - i)` is added from the other end.
pub fn without_sums(system: &System) -> System {
    let mut functions = Vec::new();
    for function in &system.functions {
        let (mut function, mut sums) = (function.clone(), Vec::new());
        if let Definition::Equations(equations) = &mut function.definition {
            for equation in equations {
                let mut lifter =
                    Lifter { owner: &function.name, origin: Origin(equation.span), sums: &mut sums };
                equation.guard =
                    equation.guard.map(&mut |operand| lifter.lift(operand, &function.parameters));
                equation.value = lifter.lift(&equation.value, &function.parameters);
            }
        }
        functions.push(function);
        functions.append(&mut sums);
    }
    System { constants: system.constants.clone(), functions }
}

struct Lifter<'a> {
    owner: &'a str,
    origin: Origin,
    sums: &'a mut Vec<Function>,
}

impl Lifter<'_> {
    fn lift(&mut self, expr: &Expr, scope: &[Variable]) -> Expr {
        let Expr::Range { fold, variable, from, to, body } = expr else {
            return expr.map(&mut |child| self.lift(child, scope));
        };
        if let (Fold::Sum, Expr::Sum(terms)) = (fold, &**body)
            && let (calls, others) = terms.iter().cloned().partition::<Vec<Expr>, _>(Expr::has_call)
            && !calls.is_empty()
            && !others.is_empty()
        {
            let sums = [calls, others].map(|terms| Expr::Range {
                fold: Fold::Sum,
                variable: variable.clone(),
                from: from.clone(),
                to: to.clone(),
                body: Expr::Sum(terms).into(),
            });
            return self.lift(&Expr::Sum(sums.into()), scope);
        }
        let (from, to) = (self.lift(from, scope), self.lift(to, scope));
        let mut name = variable.clone();
        while from.mentions(&name) || to.mentions(&name) || (name != *variable && body.mentions(&name)) {
            name.push('\'');
        }
        let index = Expr::variable(&name);
        let others = scope.iter().filter(|other| expr.mentions(&other.name)).cloned();
        let first = Variable { sort: Sort::Integer, ..Variable::natural(&name) };
        let parameters: Vec<Variable> = std::iter::once(first).chain(others).collect();
        let at = if *fold == Fold::Sum { index.clone() - Expr::int(1) } else { index.clone() };
        let (ends, mut nodes) = (from.clone() + to.clone(), 0);
        ends.walk(&mut |_| nodes += 1);
        let opposite = if *fold == Fold::Sum && nodes <= MAX_ENDS { ends - at.clone() } else { at.clone() };
        let body = self.lift(&rising(body, variable, &at, &opposite), &parameters);
        if *fold != Fold::Sum {
            return Expr::Range {
                fold: *fold,
                variable: name,
                from: from.into(),
                to: to.into(),
                body: body.into(),
            };
        }
        let (function, span) = (format!("{}#{}", self.owner, self.sums.len() + 1), self.origin.0);
        let call = |first: Expr| {
            let others = parameters[1..].iter().map(|other| Expr::variable(&other.name));
            Expr::Call(function.clone(), std::iter::once(first).chain(others).collect(), self.origin)
        };
        let up_to = |last, value| Equation {
            guard: Condition::Compare(index.clone(), Comparison::Le, last),
            value,
            span,
        };
        let end = to + Expr::int(1);
        let definition =
            Definition::Equations(vec![up_to(from, Expr::int(0)), up_to(end.clone(), call(at) + body)]);
        let whole = call(end);
        self.sums.push(Function { name: function, span, parameters, definition });
        whole
    }
}

/// The body of a sum with its index `at` a place, but at the `opposite` place in each term that falls with it.
///
/// Any choice of terms would be sound, since each is added over the whole range, once.
fn rising(body: &Expr, index: &str, at: &Expr, opposite: &Expr) -> Expr {
    let is_linear = match body {
        Expr::Sum(_) => true,
        Expr::Product(factors) => factors.iter().filter(|factor| factor.mentions(index)).count() == 1,
        _ => false,
    };
    if is_linear {
        return body.map(&mut |part| rising(part, index, at, opposite));
    }
    let mut drift = RBig::ZERO;
    body.walk(&mut |part| match part {
        Expr::Call(_, operands, _) => operands.iter().for_each(|operand| drift += slope(operand, index)),
        Expr::Log(.., operand) | Expr::Root(.., operand) | Expr::Binary(Binary::Power, _, operand) => {
            drift += slope(operand, index);
        }
        _ => {}
    });
    let place = if drift < RBig::ZERO { opposite } else { at };
    body.substitute(&|name| (name == index).then(|| place.clone()))
}

/// The coefficient of a variable among the terms of an expression.
fn slope(expr: &Expr, variable: &str) -> RBig {
    match expr {
        Expr::Variable(name) if name == variable => RBig::ONE,
        Expr::Sum(terms) => terms.iter().fold(RBig::ZERO, |sum, term| sum + slope(term, variable)),
        Expr::Product(factors) if let [Expr::Number(times), term] = &factors[..] => {
            times * slope(term, variable)
        }
        _ => RBig::ZERO,
    }
}
