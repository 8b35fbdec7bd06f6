//! What a report shows beside a bound: measurements, a recursion tree, the stages and the induction.

use std::collections::BTreeSet;

use recurra_ir::{Datum, Nat};
use recurra_measure::{Found, Search};
use recurra_pcf_eval::{Outcome, TracedCall};
use recurra_recurrence::{Evaluator, Function};
use recurra_report::{Finding, Measurement, Report, TreeNode};
use recurra_sized_domains::Entry;
use recurra_syntax::DefinitionId;

use crate::bounds::{Sizes, sizes_of, withdraw_below};
use crate::{Analysis, Error, stage};

/// The most calls and levels that a recursion tree shows.
const MAX_TREE: (usize, usize) = (31, 9);
/// The evaluator steps of a run that a recursion tree shows, and of the search for it at one size.
const TREE_FUEL: u64 = 100_000;
/// Evaluating a recurrence at one measured input gets one part in this many of the work of the search for it.
const PREDICTION_SHARE: u64 = 7;

const OVERFLOW: &str =
    "An integer overflowed in the measured runs that show no bound. A bound assumes that none does.";

impl Analysis {
    /// Adds the costliest inputs that a search finds to each finding of this analysis's report.
    pub fn measure(&self, report: &mut Report, options: &recurra_measure::Options) {
        let mut search = Search::new(&self.compiled.program, self.options.cost);
        let (system, index) = (self.bounds.system(), self.bounds.system().index());
        for ((finding, entry), definition) in
            report.findings.iter_mut().zip(self.bounds.entries()).zip(&self.definitions)
        {
            let function = &system.functions[index[entry.function.as_str()]];
            let bound =
                |arguments: &[Datum]| finding.proof()?.bound.at(&plain_sizes(entry, function, arguments)?);
            match search.costliest(*definition, options, &|arguments| {
                Some(Nat(bound(arguments)?.try_into().unwrap_or_default()))
            }) {
                Ok(found) => {
                    let mut evaluator = Evaluator::new(system).with_budget(options.work / PREDICTION_SHARE);
                    // A recurrence that cannot be evaluated at one size is not tried at larger ones.
                    let mut is_beyond_reach = false;
                    let mut is_withdrawn = false;
                    let measurement = |found: &Found| {
                        let mut row = Measurement::default();
                        (row.size, row.cost, row.unfinished) =
                            (found.size, found.cost.0.clone().into(), found.unfinished);
                        row.input = call_text("", &found.arguments).trim_start().to_owned();
                        row.bound = bound(&found.arguments);
                        if let Some(sizes) =
                            plain_sizes(entry, function, &found.arguments).filter(|_| !is_beyond_reach)
                        {
                            row.predicted = self.bounds.predicted(&mut evaluator, entry, &sizes, 0);
                            is_beyond_reach = row.predicted.is_none();
                        }
                        is_withdrawn |= found.overflowed
                            && withdraw_below(&found.cost, &mut row.predicted, &mut row.bound);
                        row
                    };
                    finding.measurements = found.iter().map(measurement).collect();
                    finding.notes.extend(is_withdrawn.then(|| OVERFLOW.to_owned()));
                    finding.unmeasured = found.is_empty().then(|| "every run failed".to_owned());
                }
                Err(cause) => finding.unmeasured = Some(cause.to_string()),
            }
        }
    }

    /// Adds to each finding of this analysis's report what the HTML page explains.
    pub fn illustrate(&self, report: &mut Report) -> Result<(), Error> {
        let program = &self.compiled.program;
        let texts = program.show_definitions();
        let embedded = stage::embed(program, self.options.cost)?;
        let simplified = stage::simplify(stage::extract(&embedded, self.options.sizes)?);
        let textbook = self.bounds.textbook();
        let entries: BTreeSet<&str> =
            self.bounds.entries().iter().map(|entry| entry.function.as_str()).collect();
        let mut search = Search::new(program, self.options.cost);
        let mut small_inputs = recurra_measure::Options::at_sizes(&[2, 3, 4, 5, 8]);
        (small_inputs.work, small_inputs.fuel) = (TREE_FUEL, TREE_FUEL);
        let mut evaluator = recurra_pcf_eval::Evaluator::new(program, self.options.cost);
        for ((finding, entry), definition) in
            report.findings.iter_mut().zip(self.bounds.entries()).zip(&self.definitions)
        {
            let index = definition.index();
            finding.stages = vec![
                ("PCF, typed and with its matches compiled".to_owned(), texts[index].clone()),
                ("CBPV".to_owned(), embedded.show_definition(index)),
                ("PCF with costs, as extracted".to_owned(), simplified.raw.show_definition(index)),
                ("PCF with costs, simplified".to_owned(), simplified.tidy.show_definition(index)),
            ];
            let Some(function) = textbook.function(&entry.function) else { continue };
            finding
                .stages
                .push(("The recurrence, as the certificate has it".to_owned(), function.to_string()));
            let extracted = textbook.extracted(&entry.function, &|name| entries.contains(name));
            if extracted != finding.recurrence && !finding.recurrence.is_empty() {
                finding.extracted = extracted;
            }
            finding.induction = textbook.induction(&entry.function);
            self.remark(finding, entry);
            let small = search.costliest(*definition, &small_inputs, &|_| None);
            let trees = small.unwrap_or_default().into_iter().rev().filter_map(|found| {
                let run = evaluator.call(
                    *definition,
                    &found.arguments,
                    &recurra_pcf_eval::Options::default().fuel(TREE_FUEL).trace(5_000),
                );
                let complete = !matches!(run.outcome, Outcome::OutOfFuel) && run.trace.len() < 5_000;
                complete.then(|| self.tree(entry, function, *definition, &run.trace, &run.cost))
            });
            finding.tree = { trees }.find(|tree| fits(tree)).unwrap_or_default();
        }
        Ok(())
    }

    fn remark(&self, finding: &mut Finding, entry: &Entry) {
        let terminates = finding.proof().is_some_and(|proof| proof.terminates);
        let Some(induction) = &mut finding.induction else { return };
        induction.remarks.push(
            "The claim is never negative. The certificate writes each inequality as a sum of products of facts that are not \
             negative, so checking it is polynomial arithmetic. It may use sharper claims about helpers than those shown."
                .to_owned(),
        );
        let ends = if terminates { " Every cycle of calls costs something, so the call ends." } else { "" };
        induction.remarks.push(format!(
            "The call itself adds {} to the body, which gives the bound.{ends}",
            entry.overhead
        ));
    }

    /// The calls of the recursive functions nearest the entry, each with the cost of the helpers under it.
    fn tree(
        &self,
        entry: &Entry,
        function: &Function,
        definition: DefinitionId,
        trace: &[TracedCall],
        total: &Nat,
    ) -> Vec<TreeNode> {
        let program = &self.compiled.program;
        let ancestors = |call: &TracedCall| std::iter::successors(call.parent, |index| trace[*index].parent);
        let inner = trace.iter().skip(1).filter(|call| call.definition == definition);
        let mut shown: BTreeSet<DefinitionId> =
            inner.flat_map(ancestors).map(|index| trace[index].definition).collect();
        if shown.is_empty() {
            shown.extend(
                trace
                    .iter()
                    .filter(|call| call.parent.is_none_or(|parent| parent == 0))
                    .map(|call| call.definition),
            );
        }
        let (mut nodes, mut owners): (Vec<TreeNode>, Vec<usize>) = (Vec::new(), Vec::new());
        for call in trace {
            let parent = call.parent.map(|parent| owners[parent]);
            if parent.is_none() || shown.contains(&call.definition) {
                let name = &program[call.definition].interface.name;
                let sizes =
                    plain_sizes(entry, function, &call.arguments).filter(|_| call.definition == definition);
                let mut node = TreeNode::default();
                node.label = match sizes {
                    Some(sizes) => format!(
                        "T({})",
                        sizes.iter().map(|(_, size)| size.to_string()).collect::<Vec<String>>().join(",")
                    ),
                    None => name.clone(),
                };
                (node.call, node.parent) = (call_text(name, &call.arguments), parent);
                nodes.push(node);
            }
            owners.push(if shown.contains(&call.definition) { nodes.len() - 1 } else { parent.unwrap_or(0) });
            nodes[owners[owners.len() - 1]].cost += &call.cost.0;
        }
        // The applications that make the first call belong to no traced call.
        let traced: dashu_int::IBig = nodes.iter().map(|node| &node.cost).sum();
        nodes.iter_mut().take(1).for_each(|root| root.cost += &total.0 - &traced);
        nodes
    }
}

fn fits(tree: &[TreeNode]) -> bool {
    let depth = |node: &TreeNode| std::iter::successors(node.parent, |index| tree[*index].parent).count();
    tree.len() <= MAX_TREE.0 && tree.iter().all(|node| depth(node) < MAX_TREE.1)
}

/// The sizes of arguments that are values.
fn plain_sizes<'a>(entry: &Entry, function: &'a Function, arguments: &[Datum]) -> Option<Sizes<'a>> {
    sizes_of(
        entry,
        function,
        &arguments.iter().map(|value| Some((value, Nat::default()))).collect::<Vec<_>>(),
    )
}

fn call_text(name: &str, arguments: &[Datum]) -> String {
    let argument =
        |value: &Datum| if value.needs_parentheses() { format!(" ({value})") } else { format!(" {value}") };
    name.to_owned() + &arguments.iter().map(argument).collect::<String>()
}
