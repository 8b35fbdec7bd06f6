//! The whole way from a source file to measured and predicted costs, with each IR written to disk and read back.

use std::io::Write;
use std::path::{Component, Path, PathBuf};

use anyhow::{Context, Result, ensure};
use recurra::report::{Measurement, Report, Style, report_text};
use recurra::{Analysis, Bounds, CostModel, Options, Sizes, stage};
use recurra_ir::{Document, from_json, to_json};

use crate::workspace;

#[derive(clap::Args)]
pub struct Arguments {
    /// The programs [default: every fixture]
    files: Vec<PathBuf>,
    /// The cost model
    #[arg(long, default_value = "steps")]
    cost: CostModel,
    /// The size model
    #[arg(long, default_value = "relational", value_parser = ["relational", "paper"])]
    sizes: String,
}

pub fn pipeline(arguments: &Arguments) -> Result<()> {
    let mut options = Options::default();
    options.cost = arguments.cost;
    options.sizes = if arguments.sizes == "paper" { Sizes::Paper } else { Sizes::Relational };
    let files = if arguments.files.is_empty() {
        workspace::programs(&workspace::root().join("fixtures"))?
    } else {
        arguments.files.clone()
    };
    let mut exceeded = Vec::new();
    for file in &files {
        let (report, directory) = stages(file, &options).with_context(|| file.display().to_string())?;
        let shown = directory.strip_prefix(workspace::root()).unwrap_or(&directory).display();
        let text = format!(
            "{}The certificate is accepted. Each stage's JSON is in {shown}.\n",
            report_text(&report, Style::Plain)
        );
        if writeln!(std::io::stdout(), "{text}").is_err() {
            break;
        }
        let broken =
            report.findings.iter().filter(|finding| finding.measurements.iter().any(Measurement::exceeds));
        exceeded.extend(broken.map(|finding| format!("`{}` in {}", finding.name, report.file)));
    }
    ensure!(exceeded.is_empty(), "a measurement exceeds its prediction: {}", exceeded.join(", "));
    Ok(())
}

fn stages(file: &Path, options: &Options) -> Result<(Report, PathBuf)> {
    let source = workspace::source(file)?;
    let inside: PathBuf =
        Path::new(&source.name).components().filter(|part| matches!(part, Component::Normal(_))).collect();
    let directory = workspace::target().join("pipeline").join(inside);
    std::fs::create_dir_all(&directory)?;
    let program = by_way_of(&directory, "1-pcf", &source.compile()?.program)?;
    let embedded = by_way_of(&directory, "2-cbpv", &stage::embed(&program, options.cost)?)?;
    let raw = by_way_of(&directory, "3-pcfc", &stage::extract(&embedded, options.sizes)?)?;
    let simplified = by_way_of(&directory, "4-simplified", &stage::simplify(raw))?;
    // Loading the simplified term has checked its derivation.
    let bounds = Bounds::new(by_way_of(&directory, "5-model", &stage::model_simplified(&simplified))?);
    recurra_certify::check(&by_way_of(&directory, "6-solution", &stage::Solution::of(&bounds))?.certificate)?;
    let analysis = Analysis::from_bounds(source, options, bounds)?;
    let mut report = analysis.report();
    analysis.measure(&mut report, &recurra::measure::Options::default());
    Ok((report, directory))
}

fn by_way_of<D: Document>(directory: &Path, name: &str, document: &D) -> Result<D> {
    let path = directory.join(format!("{name}.json"));
    std::fs::write(&path, to_json(document))?;
    from_json(&std::fs::read_to_string(&path)?).with_context(|| path.display().to_string())
}
