//! The time that the library takes, without the start of a process.

use std::collections::BTreeMap;

use anyhow::{Context, Result};
use recurra::{Analysis, Bounds, Options, Recurrence, stage};
use serde_json::Value;
use xshell::cmd;

use super::Figure;
use super::timing::{best, median};
use crate::workspace;

pub fn recurrences() -> Result<Vec<Figure>> {
    let shell = workspace::shell()?;
    let (mut times, mut proved): (BTreeMap<String, f64>, Vec<String>) = Default::default();
    for line in shell.read_file("fixtures/recurrences.jsonl")?.lines() {
        let case: Value = serde_json::from_str(line)?;
        let field = |name: &str| case[name].as_str().with_context(|| format!("a case lacks `{name}`"));
        let equations = field("equations")?;
        let (seconds, solved) = best(|| Recurrence::solve(equations));
        times.insert(field("name")?.to_owned(), seconds);
        proved.extend(solved?.finding().proof().and(field("name").ok()).map(str::to_owned));
    }
    let mut figures = spread("recurrence", &times, 10.0);
    let output = cmd!(shell, "python3 xtask/python/sympy_rsolve.py fixtures/recurrences.jsonl").read();
    let sympy: BTreeMap<String, (f64, bool)> =
        serde_json::from_str(&output.context("this needs `pip install sympy`")?)?;
    let (ours, theirs) =
        (median(sympy.keys().map(|name| times[name])), median(sympy.values().map(|(seconds, _)| *seconds)));
    let mut beside = Figure::time_ratio("median beside SymPy's `rsolve`", ours, theirs, None);
    let (bounded, solved) = (
        sympy.keys().filter(|name| proved.contains(name)).count(),
        sympy.values().filter(|(_, solved)| *solved).count(),
    );
    beside.detail += &format!(
        ", on the {} that it can state; it solves {solved}, and Recurra bounds {bounded}",
        sympy.len()
    );
    figures.push(beside);
    Ok(figures)
}

pub fn programs() -> Result<Vec<Figure>> {
    let options = Options::default();
    let (mut times, mut checks): (BTreeMap<String, f64>, Vec<(f64, f64)>) = Default::default();
    for path in workspace::programs(&workspace::root().join("fixtures/programs"))? {
        let source = workspace::source(&path)?;
        let (seconds, report) =
            best(|| Analysis::new(source.clone(), &options).map(|analysis| analysis.report()));
        times.insert(report?.file.replace("fixtures/programs/", ""), seconds);
        let model = stage::model(&stage::extract(
            &stage::embed(&source.compile()?.program, options.cost)?,
            options.sizes,
        )?);
        let (finding, bounds) = best(|| Bounds::new(model.clone()));
        let (checking, checked) = best(|| recurra_certify::check(bounds.certificate()));
        checked?;
        checks.push((checking, finding));
    }
    let mut figures = spread("program", &times, 30.0);
    let (checking, finding) = checks.iter().fold((0.0, 0.0), |sum, pair| (sum.0 + pair.0, sum.1 + pair.1));
    figures.push(Figure::time_ratio(
        "checking against finding, all certificates",
        checking,
        finding,
        Some(1.0),
    ));
    let (checking, finding) = checks
        .into_iter()
        .max_by(|a, b| (a.0 / a.1).total_cmp(&(b.0 / b.1)))
        .context("there are no programs")?;
    figures.push(Figure::time_ratio("checking against finding, the worst one", checking, finding, Some(1.0)));
    Ok(figures)
}

fn spread(kind: &str, times: &BTreeMap<String, f64>, target: f64) -> Vec<Figure> {
    let middle = Figure::milliseconds(
        &format!("median {kind}"),
        median(times.values().copied()),
        target,
        format!("of {}", times.len()),
    );
    let slowest = times.iter().max_by(|a, b| a.1.total_cmp(b.1));
    let slowest = slowest.map(|(name, seconds)| {
        Figure::milliseconds(&format!("slowest {kind}"), *seconds, 2000.0, format!("`{name}`"))
    });
    std::iter::once(middle).chain(slowest).collect()
}
