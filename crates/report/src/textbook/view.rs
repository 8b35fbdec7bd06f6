//! The lines of one function: which of its sizes they show, and which solved helpers they have put back.

use std::cell::Cell;

use dashu_base::Signed;
use recurra_recurrence::{Binary, Condition, Definition, Expr, Function, Line, Sort, Variable};

use super::facts::Facts;
use super::instance::{domain, instance, is_finite, substituted};
use super::locals::essential;
use super::manner::Manner;
use super::{Textbook, cases, clause};

/// How much of a function its lines keep.
#[derive(Clone, Copy, PartialEq)]
pub enum Detail {
    /// Every size and every call.
    Whole,
    /// Every size, with each helper's bound in place of its call.
    Bounded,
    /// The sizes that matter. A recursive function has its helpers' formulas put back, where those are plain.
    Brief,
}

/// One way to read a function.
pub struct View<'a> {
    pub textbook: &'a Textbook<'a>,
    function: &'a Function,
    detail: Detail,
    pub manner: Manner,
    /// Where the lines are to apply: everywhere, or where the bound does.
    pub domain: Condition,
    /// Whether a liberty has been taken that may lose a run.
    doubtful: Cell<bool>,
    /// The function's name and place, with the parameters that are shown.
    pub head: Function,
    /// The other parameters.
    pub hidden: Vec<&'a Variable>,
}

/// The lines of one function.
#[derive(Clone, Default)]
pub struct Reading {
    pub lines: Vec<Line>,
    /// The same lines, with the parts of their guards that earlier lines make plain.
    pub explicit: Vec<Line>,
    /// Whether two lines may apply at once.
    pub overlaps: bool,
    /// Whether each variable that a line leaves open has an upper limit.
    pub limited: bool,
    /// Whether it is still to be checked that the lines cover every run.
    pub doubtful: bool,
}

impl<'a> View<'a> {
    pub fn new(
        textbook: &'a Textbook<'a>,
        function: &'a Function,
        detail: Detail,
        manner: Manner,
    ) -> View<'a> {
        let is_shown = |parameter: &&Variable| detail != Detail::Brief || textbook.shows(function, parameter);
        let (shown, hidden): (Vec<&Variable>, _) = function.parameters.iter().partition(is_shown);
        let head = Function {
            name: function.name.clone(),
            span: function.span,
            parameters: shown.into_iter().cloned().collect(),
            definition: Definition::Equations(Vec::new()),
        };
        let bound = textbook.bound(&function.name).filter(|_| manner.is_sharp() || detail == Detail::Bounded);
        let domain = bound.map_or(Condition::TRUE, domain);
        View { textbook, function, detail, manner, domain, doubtful: Cell::new(false), head, hidden }
    }

    pub fn read(&self) -> Reading {
        if let Definition::Procedure(procedure) = &self.function.definition {
            let paths = procedure.clauses.iter().flat_map(|clause| clause::paths(self, clause)).collect();
            let tidy = |value: &Expr| self.textbook.tidy(value);
            let mut reading = cases::reading(&self.head, paths, self.manner.literal, &tidy);
            for line in reading.lines.iter_mut().chain(&mut reading.explicit) {
                line.value = self.narrowed(&line.value);
            }
            return Reading { doubtful: self.doubtful.get(), ..reading };
        }
        let Definition::Equations(equations) = &self.function.definition else { return Reading::default() };
        let (mut reading, mut passed) =
            (Reading { limited: true, ..Reading::default() }, vec![self.domain.clone()]);
        for equation in equations {
            let guard = Condition::All([&passed[..], std::slice::from_ref(&equation.guard)].concat());
            let facts = Facts::new(&self.head.parameters, vec![guard.clone()]);
            let value = self.finish(&equation.value, &facts);
            if self.detail == Detail::Bounded && !facts.exclude(&Condition::TRUE) {
                let parts = guard.tidy().conjuncts().into_iter().cloned().collect();
                let guard =
                    Condition::All(essential(parts, &[], &self.head.parameters.iter().collect::<Vec<_>>()));
                reading.explicit.push(Line::new(self.function, &guard, value.clone(), equation.span));
            }
            reading.lines.push(Line::new(self.function, &equation.guard, value, equation.span));
            passed.push(equation.guard.negated());
        }
        reading
    }

    /// Whether a liberty that may lose a run is forbidden. If it is not, it is noted as taken.
    pub fn must_be_literal(&self) -> bool {
        self.doubtful.set(!self.manner.literal);
        self.manner.literal
    }

    /// The variables of a line that are neither parameters nor constants, in the order of their names.
    pub fn locals(&self, line: &Line) -> Vec<Variable> {
        let mut names: Vec<&String> = Vec::new();
        for expr in [line.over.operands(), vec![&line.value]].concat() {
            expr.walk(&mut |part| {
                if let Expr::Variable(name) = part
                    && expr.mentions(name)
                {
                    names.push(name);
                }
            });
        }
        let known = || self.head.parameters.iter().chain(&self.textbook.system.constants);
        names.retain(|name| known().all(|variable| variable.name != **name));
        names.sort();
        names.dedup();
        let sort = |name: &String| if line.integers.contains(name) { Sort::Integer } else { Sort::Natural };
        names.into_iter().map(|name| Variable { sort: sort(name), ..Variable::natural(name) }).collect()
    }

    /// All that a line may mention: constants, parameters, then locals.
    pub fn variables(&self, line: &Line) -> Vec<Variable> {
        [&self.textbook.system.constants[..], &self.head.parameters, &self.locals(line)].concat()
    }

    /// The parameters of a callee that its calls have in the finished lines.
    pub fn shown_parameters(&self, callee: &Function) -> Vec<Variable> {
        let shown =
            callee.parameters.iter().enumerate().filter(|(position, _)| self.keeps(&callee.name, *position));
        shown.map(|(_, parameter)| parameter.clone()).collect()
    }

    /// A right side, tidy and with helpers put back, where these facts hold.
    pub fn finish(&self, value: &Expr, facts: &Facts<'_>) -> Expr {
        self.textbook.tidy(&facts.decided(&self.put_back(value, facts, self.detail == Detail::Bounded)))
    }

    /// Whether calls of this function give way to its formula.
    pub fn puts_back(&self, callee: &str) -> bool {
        let name = &self.function.name;
        let wanted = self.detail == Detail::Bounded
            || (self.detail == Detail::Brief
                && (self.manner.is_sharp()
                    || self.textbook.together(name, name)
                    || self.textbook.manner(callee).is_none()));
        wanted && !self.textbook.together(name, callee)
    }

    /// Whether the function's own bound leaves something over for its callers.
    pub fn is_amortised(&self) -> bool {
        self.textbook.solved(&self.function.name).is_some_and(|solved| solved.amortised.is_some())
    }

    /// The arguments of a call, with 0 for those that its callee does not show.
    pub fn shown_arguments(&self, callee: &str, arguments: &[Expr]) -> Vec<Expr> {
        let kept = |(position, argument): (usize, &Expr)| {
            if self.keeps(callee, position) { argument.clone() } else { Expr::int(0) }
        };
        arguments.iter().enumerate().map(kept).collect()
    }

    /// Whether an expression plainly never falls as a variable grows. A call grows as its callee's bound does.
    pub fn grows(&self, expr: &Expr, name: &str) -> bool {
        let all = |parts: Vec<&Expr>| parts.into_iter().all(|part| self.grows(part, name));
        match expr {
            _ if !expr.mentions(name) => true,
            Expr::Product(parts)
                if parts.iter().any(|part| matches!(part, Expr::Number(value) if value.is_negative())) =>
            {
                false
            }
            Expr::Binary(Binary::Mod, ..) | Expr::If(..) | Expr::Range { .. } => false,
            Expr::Binary(operation, _, right) if *operation != Binary::Power && right.mentions(name) => false,
            Expr::Call(callee, arguments, _) => {
                let rises = |(position, argument): (usize, &Expr)| {
                    !argument.mentions(name) || self.rises(callee, position)
                };
                all(expr.children()) && arguments.iter().enumerate().all(rises)
            }
            _ => all(expr.children()),
        }
    }

    /// Whether the first term of a function's bound that has this parameter grows with it.
    fn rises(&self, callee: &str, position: usize) -> bool {
        let leading = || {
            let name = &self.textbook.function(callee)?.parameters.get(position)?.name;
            let terms = self.textbook.bound(callee)?.pieces.last()?.value.terms();
            let (coefficient, term) = terms.iter().find(|(_, term)| term.mentions(name))?;
            Some(coefficient.is_positive() && self.grows(term, name))
        };
        leading().unwrap_or(false)
    }

    fn keeps(&self, callee: &str, position: usize) -> bool {
        let shown = |callee: &Function| self.textbook.shows(callee, &callee.parameters[position]);
        self.detail != Detail::Brief || self.textbook.function(callee).is_none_or(shown)
    }

    /// Takes the arguments that are not shown out of each call.
    fn narrowed(&self, expr: &Expr) -> Expr {
        match expr.map(&mut |child| self.narrowed(child)) {
            Expr::Call(callee, arguments, origin) => {
                let kept =
                    arguments.into_iter().enumerate().filter(|(position, _)| self.keeps(&callee, *position));
                let arguments = kept.map(|(_, argument)| argument).collect();
                Expr::Call(callee, arguments, origin)
            }
            other => other,
        }
    }

    /// Replaces the calls outside the function's recursion by their formulas, where those are plain.
    fn put_back(&self, value: &Expr, facts: &Facts<'_>, any_bound: bool) -> Expr {
        let inside = any_bound && !matches!(value, Expr::Call(..));
        let value = value.map(&mut |child| self.put_back(child, facts, inside));
        let Expr::Call(name, arguments, _) = &value else { return value };
        let Some(callee) = self.textbook.function(name).filter(|_| self.puts_back(name)) else {
            return value;
        };
        let exact = self.textbook.solved(name).is_some_and(|solved| solved.exact);
        let formula = match (&callee.definition, self.textbook.bound(name)) {
            (Definition::Equations(equations), _)
                if let [only] = equations.as_slice()
                    && !only.value.has_call() =>
            {
                Some(substituted(&callee.parameters, &only.value, arguments))
            }
            // A size may stand inside another call, so only its exact value can replace it.
            (Definition::Equations(_), _) if !exact && !any_bound => None,
            (_, bound) => bound
                .and_then(|bound| instance(&callee.parameters, bound, arguments))
                .map(|formula| facts.decided(&formula))
                .filter(is_finite),
        };
        let is_plain = |formula: &Expr| any_bound || !matches!(formula, Expr::If(..));
        formula.filter(is_plain).unwrap_or(value)
    }
}
