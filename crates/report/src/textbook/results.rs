//! What is proved of the sizes of a procedure's result.

use recurra_ir::Comparison;
use recurra_recurrence::{Binary, Condition, Definition, Expr, Function, Step, Variable};

use super::Textbook;
use super::facts::{Facts, compare};
use super::linear::{leaves, upper_limit};
use super::view::View;

/// The most limits on one size that are compared.
const MAX_LIMITS: usize = 6;

/// A limit on one size of a result, or on the sum of several.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Returned {
    /// What each size stands for, such as `length of the result`.
    pub meanings: Vec<String>,
    /// The position of each among the procedure's results.
    pub positions: Vec<usize>,
    /// Whether the limit is always met.
    pub exact: bool,
    /// The limit, over the parameters.
    pub value: Expr,
}

impl Textbook<'_> {
    /// The limits on what a procedure returns: each size's own, or else that of a sum which has it.
    pub fn returns(&self, name: &str) -> Vec<Returned> {
        let (Some(function), Some(solved)) = (self.function(name), self.solved(name)) else {
            return Vec::new();
        };
        let Definition::Procedure(procedure) = &function.definition else { return Vec::new() };
        let results = &procedure.results;
        let facts = Facts::new(function.parameters.iter().chain(results), solved.relations.clone());
        let comparisons: Vec<&Condition> = solved.relations.iter().flat_map(leaves).collect();
        let limit = |sizes: Vec<&Variable>| {
            let sum = Expr::Sum(sizes.iter().map(|size| Expr::variable(&size.name)).collect());
            let others = (sum.clone() - Expr::variable(&sizes[0].name)).tidy();
            let limits = comparisons
                .iter()
                .filter_map(|fact| Some((upper_limit(fact, &sizes[0].name)? + others.clone()).tidy()));
            let limits = limits.filter(|limit| results.iter().all(|result| !limit.mentions(&result.name)));
            let (exact, value) = tightest(&facts, function, &sum, limits.collect())?;
            Some(Returned {
                meanings: sizes.iter().map(|size| size.meaning.clone()).collect(),
                positions: (0..results.len())
                    .filter(|position| sizes.contains(&&results[*position]))
                    .collect(),
                exact,
                value: self.tidy(&value),
            })
        };
        let mut found: Vec<Returned> = results.iter().filter_map(|result| limit(vec![result])).collect();
        let settled =
            |result: &Variable| found.iter().any(|known| known.exact && known.meanings[0] == result.meaning);
        let kind = |result: &'_ Variable| result.meaning.split(" part ").next().map(str::to_owned);
        let open: Vec<&Variable> =
            results.iter().filter(|result| !settled(result) && kind(result) == kind(&results[0])).collect();
        if let Some(sum) = (open.len() > 1).then(|| limit(open)).flatten() {
            found.retain(|known| !sum.meanings.contains(&known.meanings[0]) || known.value != sum.value);
            found.insert(0, sum);
        }
        found
    }
}

/// Whether a procedure's cost may depend on the size that its own recursive call returns.
pub fn feeds_back(view: &View<'_>, function: &Function) -> bool {
    let Definition::Procedure(procedure) = &function.definition else { return false };
    procedure.clauses.iter().any(|clause| {
        let mut returned: Vec<&String> = Vec::new();
        clause.steps.iter().any(|step| {
            let used = |expr: &Expr| returned.iter().any(|name| expr.mentions(name));
            match step {
                Step::Charge { amount, .. } => used(amount),
                Step::Call { function: callee, arguments, results, .. } => {
                    let found = view.shown_arguments(callee, arguments).iter().any(used);
                    returned.extend(results.iter().flatten().filter(|_| *callee == function.name));
                    found
                }
                _ => false,
            }
        })
    })
}

/// The best of these limits on `size`, or of their least or greatest, and whether it is exact.
fn tightest(
    facts: &Facts<'_>,
    function: &Function,
    size: &Expr,
    mut limits: Vec<Expr>,
) -> Option<(bool, Expr)> {
    limits.sort_by_cached_key(|limit| limit.to_string().len());
    limits.dedup();
    limits.truncate(MAX_LIMITS);
    let holds = |comparison: Comparison, limit: &Expr| facts.imply(&compare(size, comparison, limit));
    let (always, sometimes): (Vec<Expr>, Vec<Expr>) =
        limits.into_iter().partition(|limit| holds(Comparison::Le, limit));
    let anywhere = Facts::new(&function.parameters, Vec::new());
    let greatest = match sometimes.as_slice() {
        [Expr::Number(zero), other] if zero.is_zero() => {
            Expr::binary(Binary::Monus, other.clone(), Expr::int(0))
        }
        _ => anywhere.decided(&Expr::Max(sometimes.clone())),
    };
    let greatest = Some(greatest).filter(|limit| sometimes.len() > 1 && holds(Comparison::Le, limit));
    if let Some(exact) = always.iter().chain(&greatest).find(|limit| holds(Comparison::Ge, limit)) {
        return Some((true, exact.clone()));
    }
    let least =
        if always.is_empty() { greatest? } else { anywhere.decided(&Expr::Min(always.clone())).tidy() };
    let exact = holds(Comparison::Ge, &least);
    Some((exact, if exact || !matches!(least, Expr::Min(_)) { least } else { always[0].clone() }))
}
