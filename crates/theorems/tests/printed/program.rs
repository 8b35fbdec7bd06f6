//! The findings for one program, beside real calls of its functions.

use dashu_int::IBig;
use recurra::report::Finding;
use recurra::{Analysis, Bounds, Options, Source, stage};
use recurra_measure::Search;
use recurra_pcf_eval::Outcome;
use recurra_recurrence::{Expr, Function, Line};

use crate::lines::{Reader, Values};
use crate::{Tally, growths, returns, steps};

pub const COVERS: &str = "the printed recurrence is at least the cost";
pub const SOLVED: &str = "the printed recurrence is at most the bound";

/// The work for one search for inputs, which is so little that the inputs are nearly random.
const SEARCH_WORK: u64 = 3_000;
const FUEL: u64 = 3_000;

pub fn check(source: &Source, options: &Options, tally: &mut Tally) {
    let program = source.compile().unwrap().program;
    let model =
        stage::model(&stage::extract(&stage::embed(&program, options.cost).unwrap(), options.sizes).unwrap());
    let analysis = Analysis::from_bounds(source.clone(), options, Bounds::new(model.clone())).unwrap();
    let mut report = analysis.report();
    // Only a bound has an induction, and the page's search for a small input is slow where calls never end.
    if report.findings.iter().any(|finding| finding.proof().is_some()) {
        analysis.illustrate(&mut report).unwrap();
    }
    let constants: Values = model.system.constants.iter().map(|it| (it.name.clone(), 2.into())).collect();
    let pages: Vec<(&str, &Finding)> =
        model.entries.iter().map(|it| &*it.function).zip(&report.findings).collect();
    let mut search = Search::new(&program, options.cost);
    let mut evaluator = recurra_pcf_eval::Evaluator::new(&program, options.cost);

    for (page, (entry, finding)) in model.entries.iter().zip(&report.findings).enumerate() {
        tally.subject =
            format!("{} --cost {} {:?} {}", source.name, options.cost, options.sizes, finding.name);
        let function = model.system.function(&entry.function).unwrap();
        let text = || finding.recurrence.iter().map(Line::to_string).collect::<Vec<String>>().join("; ");
        let mut reader = Reader::new(&pages, &constants);
        let mut printed = |sizes: &Values| {
            let said = reader.recurrence(page, &arguments(finding, function, sizes)?)?;
            Some((said.0.floor() + IBig::from(entry.overhead.0.clone()), said.1))
        };
        if let Some(proof) = finding.proof() {
            growths::check(proof, &function.parameters, &model.system.constants, tally);
            steps::check(finding, function, &model.system, &constants, tally);
            for sizes in steps::grid(&function.parameters, 40) {
                let all = [&sizes[..], &constants].concat();
                let Some(bound) = proof.bound.at(&crate::lines::borrowed(&all)) else { continue };
                let Some((said, _)) = printed(&sizes) else { continue };
                tally.require(SOLVED, said <= bound, || {
                    format!("{} is {said} > {bound} at {sizes:?}", text())
                });
            }
        }

        let definition = program.definitions.iter().position(|it| it.interface == entry.interface).unwrap();
        let definition = recurra_syntax::DefinitionId(definition as u32);
        let mut wanted = recurra_measure::Options::at_sizes(&[0, 1, 2, 3, 4, 6]);
        (wanted.work, wanted.fuel) = (SEARCH_WORK, FUEL);
        for found in search.costliest(definition, &wanted, &|_| None).unwrap_or_default() {
            let size = |size: &recurra_sized_domains::Size| {
                Some(size.measure.of(found.arguments.get(size.argument)?)?.0)
            };
            let sizes: Option<Vec<IBig>> = entry.sizes.iter().map(size).collect();
            // A constant stands for an argument that the search does not measure.
            let is_closed =
                finding.variables.len() == finding.sizes.len() && found.arguments.len() == entry.arguments;
            let Some(sizes) = sizes.filter(|_| is_closed && !found.overflowed) else { continue };
            let sizes: Values = function.parameters.iter().map(|it| it.name.clone()).zip(sizes).collect();
            let condition = finding.proof().and_then(|proof| proof.condition.as_ref());
            let applies = condition.is_none_or(|it| it.at(&crate::lines::borrowed(&sizes)) == Ok(true));
            if let Some((said, true)) =
                printed(&sizes).filter(|(said, _)| applies || *said > entry.overhead.0.clone().into())
            {
                let detail = || format!("{} is {said} < {} at {sizes:?}", text(), found.cost);
                tally.require(COVERS, said >= found.cost.0.clone().into(), detail);
            }
            let limits = recurra_pcf_eval::Options::default().fuel(FUEL).value(true);
            if let Outcome::Value(Some(value)) = evaluator.call(definition, &found.arguments, &limits).outcome
            {
                returns::check(finding, entry, function, &sizes, &value, tally);
            }
        }
    }
}

/// The sizes that the entry's lines take, unless they leave some out without naming the rest.
fn arguments(finding: &Finding, function: &Function, sizes: &Values) -> Option<Vec<IBig>> {
    let first = finding.recurrence.first()?;
    let size = |position: usize| {
        let mut own = finding.recurrence.iter().filter(|line| line.function == first.function);
        let named = own
            .find_map(|line| sizes.iter().find(|(name, _)| line.arguments[position] == Expr::variable(name)));
        let whole = (first.arguments.len() == function.parameters.len()).then(|| &sizes[position]);
        Some(named.or(whole)?.1.clone())
    };
    (0..first.arguments.len()).map(size).collect()
}
