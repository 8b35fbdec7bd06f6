//! The files in `docs/` that the product makes.

use anyhow::{Context, Result, ensure};
use recurra::stage::{Simplified, Solution};
use recurra::{Analysis, Options, Selection};
use recurra_ir::{Document, schema};

use crate::workspace;

pub fn generate(check: bool) -> Result<()> {
    let files = [
        schema_file::<recurra_syntax::Program>(),
        schema_file::<recurra_cbpv::Program>(),
        schema_file::<recurra_pcfc_sizeorder::Program>(),
        schema_file::<recurra_pcfc_sizeorder::order::Derivation>(),
        schema_file::<Simplified>(),
        schema_file::<recurra_sized_domains::Model>(),
        schema_file::<recurra_certify::Certificate>(),
        schema_file::<Solution>(),
        ("docs/mergesort.svg".to_owned(), plot()?),
    ];
    let shell = workspace::shell()?;
    for (path, text) in files {
        if check {
            ensure!(
                shell.read_file(&path).is_ok_and(|found| found == text),
                "{path} is out of date; run `cargo xtask generate`"
            );
        } else {
            shell.write_file(path, text)?;
        }
    }
    Ok(())
}

fn schema_file<D: Document>() -> (String, String) {
    (format!("docs/schemas/{}.json", D::FORMAT), schema::<D>())
}

fn plot() -> Result<String> {
    let mut options = Options::default();
    options.functions = Selection::Named(vec!["sort".to_owned()]);
    let analysis =
        Analysis::new(workspace::source(&workspace::root().join("fixtures/mergesort.pcf"))?, &options)?;
    let mut report = analysis.report();
    analysis.measure(&mut report, &recurra::measure::Options::default());
    Ok(recurra::report::plot(report.findings.first().context("merge sort has no finding")?, &report.cost)
        + "\n")
}
