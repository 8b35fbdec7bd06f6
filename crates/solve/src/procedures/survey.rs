//! The places in a procedure that matter to its cost, with what is known of the sizes there.

use recurra_ir::Span;
use recurra_recurrence::{Expr, Sort, Step, Variable};

use crate::relate::{self, Frame, Fuel, Place, Polyhedron, Row, Seed, Summaries, TooLarge, unit};

/// A procedure, seen from the inputs in a domain.
pub(super) struct Survey<'a> {
    pub frame: Frame<'a>,
    /// Forms in the inputs that are taken to be at least 0.
    pub domain: Vec<Row>,
    /// The inputs that the sorts and the domain allow.
    pub space: Polyhedron,
    /// The places that a run can reach, in the order of the clauses and their steps.
    pub sites: Vec<Site<'a>>,
    /// The seeds of each clause.
    pub seeds: Vec<Vec<Seed>>,
}

/// A place that a run can reach.
pub(super) struct Site<'a> {
    pub clause: usize,
    pub place: Place,
    /// The function that is called here, if any.
    pub callee: Option<&'a str>,
    /// Its position in the component, if the call is recursive.
    pub member: Option<usize>,
    pub span: Option<Span>,
    /// The names of the place's values: the callee's parameters, the results, or variables of the clause.
    pub names: Vec<String>,
    /// What the inputs, the seeds and those values can be.
    pub cases: Vec<Polyhedron>,
}

impl<'a> Survey<'a> {
    /// Surveys the member of a component that has this position.
    pub fn new(
        frames: &[Frame<'a>],
        member: usize,
        domain: Vec<Row>,
        known: &Summaries,
        fuel: &mut Fuel,
    ) -> Result<Survey<'a>, TooLarge> {
        let frame = &frames[member];
        let named = |variables: &[Variable]| variables.iter().map(|variable| variable.name.clone()).collect();
        let (mut sites, mut seeds) = (Vec::new(), Vec::new());
        for (index, clause) in frame.procedure.clauses.iter().enumerate() {
            let trace = relate::trace(frame, clause, &domain, known, fuel)?;
            for (place, cases) in trace.places {
                let (mut callee, mut span) = (None, clause.span);
                let names = match &place {
                    Place::Call(step) => {
                        let Step::Call { function, span: call, .. } = &clause.steps[*step] else { continue };
                        (callee, span) = (Some(function.as_str()), call.or(span));
                        let summary = known.get(function.as_str());
                        summary.map_or(Vec::new(), |summary| named(&summary.frame.function.parameters))
                    }
                    Place::Charge(_, names) | Place::Curve(_, names) => names.clone(),
                    Place::Return => named(&frame.procedure.results),
                };
                let member = frames.iter().position(|frame| Some(frame.function.name.as_str()) == callee);
                sites.push(Site { clause: index, place, callee, member, span, names, cases });
            }
            seeds.push(trace.seeds);
        }
        let space = relate::space(&frame.inputs)?.within(&domain)?.ok_or(TooLarge)?;
        Ok(Survey { frame: frame.clone(), domain, space, sites, seeds })
    }

    pub fn name(&self) -> &'a str {
        &self.frame.function.name
    }

    pub fn parameters(&self) -> &'a [Variable] {
        &self.frame.function.parameters
    }

    /// How many inputs there are.
    pub fn width(&self) -> usize {
        self.frame.inputs.len()
    }

    /// The recursive calls, each with the position of its callee.
    pub fn recursions(&self) -> impl Iterator<Item = (&Site<'a>, usize)> {
        self.sites.iter().filter_map(|site| Some((site, site.member?)))
    }

    /// Whether each clause that recurs pays something.
    pub fn pays_to_recur(&self) -> bool {
        self.recursions().all(|(site, _)| {
            let steps = &self.frame.procedure.clauses[site.clause].steps;
            steps.iter().any(|step| matches!(step, Step::Charge { .. }))
        })
    }

    /// Whether the input in this column is never negative.
    pub fn is_natural(&self, column: usize) -> bool {
        self.frame.inputs[column - 1].sort == Sort::Natural || self.space.entails(&unit(self.width(), column))
    }

    /// The form as an expression in the inputs.
    pub fn expression(&self, form: &[i64]) -> Expr {
        relate::expression(form, &self.frame.inputs)
    }

    /// The expression as a form in the inputs, if it is linear.
    pub fn form(&self, expr: &Expr) -> Option<Row> {
        form_in(expr, self.width(), |name| self.column(name))
    }

    /// An expression in the names of a site and the constants as a form there, if it is linear.
    pub fn form_at(&self, site: &Site, expr: &Expr) -> Option<Row> {
        let first = site.dimension() - site.names.len() + 1;
        let own = |name: &str| site.names.iter().position(|known| known == name).map(|index| first + index);
        form_in(expr, site.dimension(), |name| own(name).or_else(|| self.column(name)))
    }

    fn column(&self, name: &str) -> Option<usize> {
        self.frame.inputs.iter().position(|input| input.name == name).map(|index| index + 1)
    }
}

impl Site<'_> {
    pub fn dimension(&self) -> usize {
        self.cases[0].dimension()
    }

    /// A form in the caller's inputs, as a form here.
    pub fn before(&self, form: &[i64]) -> Row {
        let mut row = form.to_vec();
        row.resize(self.dimension() + 1, 0);
        row
    }

    /// A form in the inputs of a member of the component that is called here, as a form here.
    pub fn after(&self, form: &[i64], caller: &Survey) -> Row {
        let (parameters, constants) = form[1..].split_at(self.names.len());
        let mut row = vec![0; self.dimension() + 1];
        row[0] = form[0];
        row[caller.parameters().len() + 1..=caller.width()].copy_from_slice(constants);
        row[self.dimension() + 1 - parameters.len()..].copy_from_slice(parameters);
        row
    }

    /// The greatest value of a form here, if it has one.
    pub fn maximum(&self, form: &[i64]) -> Option<i64> {
        self.cases.iter().try_fold(i64::MIN, |most, case| Some(most.max(case.maximum(form)?)))
    }
}

/// The form `p * a + q * b`. A number that overflows is cut off, which can only mislead the search.
pub(super) fn combined(p: i64, a: &[i64], q: i64, b: &[i64]) -> Row {
    let limit = i128::from(i64::MAX / 4);
    let sum = |(a, b): (&i64, &i64)| i128::from(p) * i128::from(*a) + i128::from(q) * i128::from(*b);
    a.iter().zip(b).map(|pair| sum(pair).clamp(-limit, limit) as i64).collect()
}

/// The form with another constant.
pub(super) fn shifted(form: &[i64], constant: i64) -> Row {
    [&[constant], &form[1..]].concat()
}

fn form_in(expr: &Expr, dimension: usize, column: impl Fn(&str) -> Option<usize>) -> Option<Row> {
    let mut row = vec![0; dimension + 1];
    for (coefficient, term) in expr.terms() {
        let at = match &term {
            Expr::Number(_) => 0,
            Expr::Variable(name) => column(name)?,
            _ => return None,
        };
        row[at] = i32::try_from(coefficient.numerator()).ok().filter(|_| coefficient.is_int())?.into();
    }
    Some(row)
}
