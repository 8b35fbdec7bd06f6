//! From the surface tree to the typed IR, for a file or for a call into it.

use recurra_ir::{Diagnostic, DiagnosticKind, Document, Severity, Span};
use rustc_hash::FxHashSet;

use crate::infer::{CallPlan, Inference};
use crate::limits::MAX_ERRORS;
use crate::mono::monomorphise;
use crate::parse::Parsed;
use crate::surface::{Expr, Module};
use crate::{DefinitionId, Program};

/// A program, and what is doubtful about its source.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Compiled {
    /// The typed IR.
    pub program: Program,
    /// The warnings, in source order.
    pub warnings: Vec<Diagnostic>,
}

/// A file together with an expression to run.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Call {
    /// What to analyse: the file, and the wrapper if there is one. First-order arguments are not part of it.
    pub compiled: Compiled,
    /// The definition of `compiled` that the expression names or applies, if it is of that form.
    pub target: Option<Target>,
    /// What to run.
    pub runnable: Runnable,
}

/// The definition that a call applies.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Target {
    /// Its instance at its most general type.
    pub reported: DefinitionId,
    /// The call as a function of its first-order arguments alone, if some other argument holds a function.
    pub wrapper: Option<Wrapper>,
}

/// A hidden definition that makes a call with its function arguments filled in. Calling it costs one
/// application more for each of its parameters.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Wrapper {
    /// The definition.
    pub definition: DefinitionId,
    /// For each parameter, the position of the argument that it takes. Where the call has no first-order
    /// argument, the one parameter is `None` and takes `()`.
    pub parameters: Vec<Option<usize>>,
}

/// The expression of a call and all that it uses, as a program of its own.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Runnable {
    /// The program. The spans are those of the file; the expression's own nodes have none.
    pub program: Program,
    /// The definition whose body is the expression. Where there is a target, the body applies it to `arguments`.
    pub expression: DefinitionId,
    /// A definition for each argument of the target. So by value the arguments are built free of charge, and by
    /// name they are paid for at each use.
    pub arguments: Vec<DefinitionId>,
}

/// Why a call cannot be made, by the text that the spans refer to.
#[derive(Clone, Debug, thiserror::Error)]
pub enum CallError {
    /// The file has errors.
    #[error("the file has errors")]
    File(Vec<Diagnostic>),
    /// The expression has errors.
    #[error("the call has errors")]
    Call(Vec<Diagnostic>),
}

/// Reads a `.pcf` file into the typed IR.
pub fn compile(text: &str) -> Result<Compiled, Vec<Diagnostic>> {
    elaborate(&parse(text)?)
}

/// Parses a `.pcf` file. If it has syntax errors, the type errors of its other items are reported with them.
pub fn parse(text: &str) -> Result<Module, Vec<Diagnostic>> {
    let Parsed { module, mut errors, lost_names } = crate::parse::file(text);
    if errors.is_empty() {
        return Ok(module);
    }
    let lost: FxHashSet<&str> = lost_names.iter().map(|name| &text[name.within(text)]).collect();
    let follows = |error: &Diagnostic| {
        error.kind == DiagnosticKind::UnknownName && lost.contains(&text[error.span.within(text)])
    };
    let others = Inference::module(&module).err().unwrap_or(module.warnings);
    errors.extend(others.into_iter().filter(|error| !follows(error)));
    errors.sort_by_key(|error| (error.severity != Severity::Error, error.span));
    errors.truncate(MAX_ERRORS);
    errors.sort_by_key(|error| error.span);
    Err(errors)
}

/// Infers types, compiles matches and makes one copy of each definition for each type that it is used at.
pub fn elaborate(module: &Module) -> Result<Compiled, Vec<Diagnostic>> {
    Ok(file(&mut Inference::module(module)?, &[])?.0)
}

/// Elaborates a file and an expression that sees all of its definitions.
pub fn elaborate_call(module: &Module, expression: &Expr) -> Result<Call, CallError> {
    let mut inference = Inference::module(module).map_err(CallError::File)?;
    let plan = inference.call(expression).map_err(|fault| CallError::Call(vec![*fault]))?;
    call(&mut inference, plan).map_err(|faults| match file(&mut inference, &[]) {
        Err(errors) => CallError::File(errors),
        Ok(_) => {
            CallError::Call(faults.into_iter().take(1).map(|fault| moved(fault, expression.span)).collect())
        }
    })
}

fn call(inference: &mut Inference, plan: CallPlan) -> Result<Call, Vec<Diagnostic>> {
    let wrapper = plan.wrapper.iter().map(|(group, _)| *group);
    let extra: Vec<usize> = plan.target.iter().map(|target| target.group).chain(wrapper).collect();
    let (compiled, ids) = file(inference, &extra)?;
    let target = plan.target.map(|target| Target {
        reported: DefinitionId(ids[0].0 + target.position as u32),
        wrapper: plan.wrapper.map(|(_, parameters)| Wrapper { definition: ids[1], parameters }),
    });
    let roots: Vec<usize> = [plan.expression].into_iter().chain(plan.arguments).collect();
    let (program, ids) = program(inference, &roots)?;
    Ok(Call {
        compiled,
        target,
        runnable: Runnable { program, expression: ids[0], arguments: ids[1..].to_vec() },
    })
}

/// The file's own definitions and the groups `extra`, with the first definition of each of those.
fn file(
    inference: &mut Inference,
    extra: &[usize],
) -> Result<(Compiled, Vec<DefinitionId>), Vec<Diagnostic>> {
    let groups = inference.draft.groups.iter().enumerate();
    let own = groups.filter(|(_, group)| group.root && !group.definitions.is_empty());
    let roots: Vec<usize> = own.map(|(index, _)| index).chain(extra.iter().copied()).collect();
    let (mut program, mut ids) = program(inference, &roots)?;
    crate::overflow::list_assumption(&mut program);
    let mut warnings = inference.draft.warnings.clone();
    warnings.sort_by_key(|warning| warning.span);
    Ok((Compiled { program, warnings }, ids.split_off(roots.len() - extra.len())))
}

fn program(
    inference: &mut Inference,
    roots: &[usize],
) -> Result<(Program, Vec<DefinitionId>), Vec<Diagnostic>> {
    let (program, ids) = monomorphise(&mut inference.draft, roots)?;
    if inference.wrote_lowered
        && let Err(fault) = program.validate()
    {
        let node = fault.place.strip_prefix("node ").and_then(|index| index.parse::<usize>().ok());
        let span = node.and_then(|index| program.nodes[index].span).unwrap_or_default();
        let error = Diagnostic::error("misplaced IR form", span, fault.message);
        return Err(vec![
            error.with_hint("forms that start with `%` are for printed programs; use a `match`"),
        ]);
    }
    Ok((program, ids))
}

fn moved(mut fault: Diagnostic, span: Span) -> Diagnostic {
    fault.span = span;
    fault
}
