//! The analysis of one source file.

use std::sync::Arc;

use recurra_certify::Certificate;
use recurra_cost::CostModel;
use recurra_ir::{Diagnostic, Interface, Span};
use recurra_report::{Answer, Report};
use recurra_sized_domains::Query;
use recurra_syntax::{Body, Compiled, DefinitionId, NodeId, Program, Strategy, Term};

use crate::{Bounds, Cache, CancelToken, ComponentTrace, Error, Sizes, Source, stage};

const PAPER_HINT: &str =
    "The paper's sizes know nothing of comparisons or of a list's elements; try `--sizes relational`.";

/// What to analyse, and how.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Options {
    /// What costs.
    pub cost: CostModel,
    /// What is known of data.
    pub sizes: Sizes,
    /// Which functions to report.
    pub functions: Selection,
    /// Where the solver keeps what it finds. No result depends on it.
    pub cache: Option<Arc<dyn Cache>>,
    /// A token that stops the work with [`Error::Cancelled`]: between the stages, and at any point of the search.
    pub cancel: Option<CancelToken>,
}

impl Options {
    pub(crate) fn of_solver(&self) -> recurra_solve::Options {
        let mut options = recurra_solve::Options::default();
        (options.cache, options.cancel) = (self.cache.clone(), self.cancel.clone());
        options
    }

    /// Gives the value back, unless the work has been cancelled.
    pub(crate) fn unless_cancelled<T>(&self, value: T) -> Result<T, Error> {
        if self.cancel.as_ref().is_some_and(CancelToken::is_cancelled) {
            Err(Error::Cancelled)
        } else {
            Ok(value)
        }
    }
}

/// Some of a file's functions.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub enum Selection {
    /// Every function.
    #[default]
    All,
    /// Those of these names. A name that the file lacks is an error.
    Named(Vec<String>),
    /// Those of these names, if it has any.
    Any(Vec<String>),
    /// Those that declare a budget, and any of these names.
    Guarded(Vec<String>),
}

/// A program with the bounds of its functions.
#[derive(Clone, Debug)]
pub struct Analysis {
    pub(crate) source: Source,
    pub(crate) compiled: Compiled,
    pub(crate) options: Options,
    pub(crate) bounds: Bounds,
    /// The definition of each entry.
    pub(crate) definitions: Vec<DefinitionId>,
}

impl Analysis {
    /// Takes a file through every stage.
    pub fn new(source: Source, options: &Options) -> Result<Analysis, Error> {
        let compiled = options.unless_cancelled(source.compile()?)?;
        let term = stage::extract(&stage::embed(&compiled.program, options.cost)?, options.sizes)?;
        let term = options.unless_cancelled(term)?;
        let interface = |index: usize| &term.definitions[index].interface;
        let mut chosen: Vec<usize> = stage::reported(&term).collect();
        match &options.functions {
            Selection::All => {}
            Selection::Named(names) => {
                if let Some(name) =
                    names.iter().find(|name| chosen.iter().all(|index| interface(*index).name != **name))
                {
                    let known: Vec<&str> =
                        chosen.iter().take(12).map(|index| interface(*index).name.as_str()).collect();
                    let more = if chosen.len() > known.len() { " and more" } else { "" };
                    return Err(Error::Input(format!(
                        "it has no function `{name}`; it has {}{more}",
                        known.join(", ")
                    )));
                }
                chosen.retain(|index| names.contains(&interface(*index).name));
            }
            Selection::Any(names) => chosen.retain(|index| names.contains(&interface(*index).name)),
            Selection::Guarded(names) => {
                let names: std::collections::BTreeSet<&String> = names.iter().collect();
                let guarded =
                    |interface: &Interface| interface.budget.is_some() || names.contains(&interface.name);
                chosen = (0..term.definitions.len())
                    .filter(|index| !interface(*index).hidden && guarded(interface(*index)))
                    .collect();
            }
        }
        let queries: Vec<Query> = chosen.iter().copied().map(Query::new).collect();
        let bounds = Bounds::under(stage::model_of(&term, &queries), options)?;
        let definitions = chosen.into_iter().map(|index| DefinitionId(index as u32)).collect();
        Ok(Analysis { source, compiled, options: options.clone(), bounds, definitions })
    }

    /// Joins a file with bounds that were found for it stage by stage, under the same options.
    pub fn from_bounds(source: Source, options: &Options, bounds: Bounds) -> Result<Analysis, Error> {
        let compiled = source.compile()?;
        let position = |interface: &Interface| {
            // A model of an earlier release lists no assumptions.
            let is_it = |own: &Interface| {
                (&own.name, own.span, own.hidden) == (&interface.name, interface.span, interface.hidden)
                    && own.signature == interface.signature
            };
            let found =
                compiled.program.definitions.iter().position(|definition| is_it(&definition.interface));
            found
                .map(|index| DefinitionId(index as u32))
                .ok_or_else(|| Error::Input(format!("it does not define `{}`", interface.name)))
        };
        let definitions =
            bounds.entries().iter().map(|entry| position(&entry.interface)).collect::<Result<_, _>>()?;
        Ok(Analysis { source, compiled, options: options.clone(), bounds, definitions })
    }

    /// The file.
    pub fn source(&self) -> &Source {
        &self.source
    }

    /// What is doubtful about the file.
    pub fn warnings(&self) -> &[Diagnostic] {
        &self.compiled.warnings
    }

    /// The certificate of every bound.
    pub fn certificate(&self) -> &Certificate {
        self.bounds.certificate()
    }

    /// How the solver dealt with each group of functions that call one another.
    pub fn trace(&self) -> &[ComponentTrace] {
        self.bounds.trace()
    }

    /// The user's view of each reported function, in the order of the findings.
    pub fn interfaces(&self) -> impl Iterator<Item = &Interface> {
        self.bounds.entries().iter().map(|entry| &entry.interface)
    }

    /// Each function's type, recurrence and bound.
    pub fn report(&self) -> Report {
        let mut report = Report::default();
        report.file = self.source.name.clone();
        report.source = self.source.text.clone();
        report.cost = self.options.cost.to_string();
        report.findings = self.bounds.findings();
        let causes = unsupported(&self.compiled.program);
        for ((finding, definition), entry) in
            report.findings.iter_mut().zip(&self.definitions).zip(self.bounds.entries())
        {
            if let (None, Some((reason, span))) = (finding.proof(), &causes[definition.index()]) {
                finding.answer = Answer::Unsupported { reason: reason.clone(), span: *span };
                finding.recurrence.clear();
                finding.notes.clear();
                finding.assumptions.clear();
                finding.variables.clear();
            }
            if matches!(finding.answer, Answer::Unsolved { .. })
                && self.options.sizes == Sizes::Paper
                && self.compiled.program.strategy == Strategy::Cbv
                && self.bounds.is_unsolved_recurrence(entry)
            {
                finding.notes.push(PAPER_HINT.to_owned());
            }
        }
        report
    }
}

/// For each definition, the reason and the place of unsupported code that it is or uses.
fn unsupported(program: &Program) -> Vec<Option<(String, Option<Span>)>> {
    // For each definition the unsupported one that it reaches, and where it names what leads there.
    let mut reached: Vec<Option<(usize, Option<Span>)>> = vec![None; program.definitions.len()];
    for group in program.groups() {
        let own = |index: usize| match &program.definitions[index].body {
            Body::Unsupported { span, .. } => Some((index, *span)),
            Body::Term(root) | Body::Assumed(root) => {
                let mut waiting: Vec<NodeId> = vec![*root];
                std::iter::from_fn(|| {
                    waiting.pop().inspect(|node| waiting.extend(program[*node].term.children()))
                })
                .find_map(|node| {
                    let Term::Global(other) = program[node].term else { return None };
                    reached[other.index()].map(|(cause, _)| (cause, program[node].span))
                })
            }
        };
        let found: Vec<Option<(usize, Option<Span>)>> = group.definitions.clone().map(own).collect();
        let shared = found.iter().flatten().next().copied();
        group.definitions.zip(found).for_each(|(index, found)| reached[index] = found.or(shared));
    }
    let describe = |(index, found): (usize, Option<(usize, Option<Span>)>)| {
        let (cause, span) = found?;
        let definition = &program.definitions[cause];
        let Body::Unsupported { reason, .. } = &definition.body else { return None };
        Some((
            if cause == index {
                reason.clone()
            } else {
                format!("it uses `{}`: {reason}", definition.interface.name)
            },
            span,
        ))
    };
    reached.into_iter().enumerate().map(describe).collect()
}
