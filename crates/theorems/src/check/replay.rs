//! Whether a real run is among the runs of a procedure.
//!
//! A prediction is the cost of the costliest run, so it hides a missing path that is cheap. This asks for the
//! costliest of the runs that return what the real one did.

use dashu_int::IBig;
use recurra_ir::Comparison;
use recurra_recurrence::{
    Clause, Condition, Definition, Exit, Expr, Function, Procedure, Sort, Step, System, Variable,
};

/// What the added procedure pays once the results are as given. It is far above any cost of a run.
const MARK: u128 = 1 << 80;
/// The name of the added procedure.
pub(super) const NAME: &str = "replay";

/// Adds a procedure that takes the parameters and the results of this one, calls it, and pays the mark if it
/// returns those results. Gives nothing for equations.
pub(super) fn with_replay(system: &System, function: &Function) -> Option<System> {
    let Definition::Procedure(Procedure { results, .. }) = &function.definition else { return None };
    let variables = |stem: &str| -> Vec<Variable> {
        let integer = |at| Variable { sort: Sort::Integer, ..Variable::natural(format!("{stem}_{at}")) };
        (0..results.len()).map(integer).collect()
    };
    let (given, found, value) =
        (variables("given"), variables("found"), |it: &Variable| Expr::variable(&it.name));
    let equalities =
        given.iter().zip(&found).map(|(a, b)| Condition::Compare(value(a), Comparison::Eq, value(b)));
    let steps = vec![
        Step::Call {
            function: function.name.clone(),
            arguments: function.parameters.iter().map(value).collect(),
            results: Some(found.iter().map(|it| it.name.clone()).collect()),
            span: None,
        },
        Step::Assume(Condition::All(equalities.collect())),
        Step::Charge { amount: Expr::int(MARK), span: None },
    ];
    let clauses = vec![Clause { locals: found, steps, exit: Exit::Raise, span: None }];
    let definition = Definition::Procedure(Procedure { results: Vec::new(), clauses });
    let parameters = [function.parameters.clone(), given].concat();
    let mut system = system.clone();
    system.functions.push(Function { name: NAME.to_owned(), span: None, parameters, definition });
    Some(system)
}

/// The cost of the costliest run with the given results, from the cost of the added procedure.
pub(super) fn matching_cost(replayed: IBig) -> Option<IBig> {
    Some(replayed - MARK).filter(|cost| *cost >= IBig::ZERO)
}
