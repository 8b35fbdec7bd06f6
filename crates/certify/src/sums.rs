//! Sums over a range, as functions of their own, so that each has its own claims and induction.

use recurra_ir::Comparison;
use recurra_recurrence::{
    Condition, Definition, Equation, Expr, Fold, Function, Origin, Sort, System, Variable,
};

/// The deepest nesting of ranges that the checker reads.
const MAX_RANGE_DEPTH: usize = 6;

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
        let body = self.lift(&body.substitute(&|other| (other == variable).then(|| at.clone())), &parameters);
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
