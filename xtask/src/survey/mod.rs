//! What becomes of the functions in a directory of programs. Each file gets a process of its own, so that a
//! crash or a hang is found and named.

mod rival;

use std::collections::BTreeMap;
use std::fs::File;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::time::{Duration, Instant};

use anyhow::{Context, Result, bail, ensure};
use recurra::{FileSummary, FunctionSummary, Summary};
use xshell::Shell;

use crate::workspace;

/// How many reasons are shown for each status.
const REASONS: usize = 10;

#[derive(clap::Args)]
pub struct Arguments {
    /// A directory of programs, or one program
    directory: PathBuf,
    /// Compare growths with another tool's, on the files that it names: a tab-separated table whose columns
    /// include file, function and bound, a polynomial such as 3 + 2*M*N^2
    #[arg(long, value_name = "TABLE")]
    against: Option<PathBuf>,
    /// Also search for costly inputs, and fail if one costs more than its bound
    #[arg(long)]
    measure: bool,
    /// List each function that is not proved
    #[arg(long)]
    list: bool,
    /// The cost model
    #[arg(long, default_value = "steps")]
    cost: String,
    /// How long a file may take before that counts as a hang
    #[arg(long, default_value_t = 120, value_name = "SECONDS")]
    patience: u64,
    /// The recurra binary [default: a release build]
    #[arg(long)]
    binary: Option<PathBuf>,
}

pub fn survey(arguments: &Arguments) -> Result<()> {
    let binary = arguments.binary.clone().map_or_else(workspace::binary, Ok)?;
    let rival = arguments.against.as_deref().map(rival::Table::read).transpose()?;
    let mut paths = workspace::programs(&arguments.directory)?;
    if let Some(rival) = &rival {
        paths = rival.files_among(paths);
    }
    ensure!(!paths.is_empty(), "{} holds no program to survey", arguments.directory.display());

    let (mut files, mut faults, mut slowest) = (Vec::new(), Vec::new(), (Duration::ZERO, &paths[0]));
    for path in &paths {
        let start = Instant::now();
        match analyze(&binary, path, arguments) {
            Ok(summary) => files.extend(summary.files),
            Err(fault) => faults.push(format!("{}: {fault:#}", path.display())),
        }
        slowest = slowest.max((start.elapsed(), path));
    }
    println!("{} of {} files were analysed.", files.len(), paths.len());
    println!("The slowest was {}, at {:.1} s.", slowest.1.display(), slowest.0.as_secs_f64());
    shares(&files);
    if arguments.list {
        list(&files);
    }
    if let Some(rival) = &rival {
        rival.compare(&files);
    }
    ensure!(faults.is_empty(), "{} files failed:\n{}", faults.len(), faults.join("\n"));
    Ok(())
}

/// Runs `recurra analyze` on one file. A crash, a hang, a refusal and a cost above a bound are all errors.
fn analyze(binary: &Path, path: &Path, arguments: &Arguments) -> Result<Summary> {
    let scratch = Shell::new()?.create_temp_dir()?;
    let (out, errors) = (scratch.path().join("out"), scratch.path().join("errors"));
    let mut command = Command::new(binary);
    command.args(["analyze", "--json", "--cost", &arguments.cost]).arg(path);
    command.args(arguments.measure.then_some("--measure"));
    command.stdout(File::create(&out)?).stderr(File::create(&errors)?);
    let mut child = command.spawn().with_context(|| format!("cannot start {}", binary.display()))?;
    let start = Instant::now();
    let status = loop {
        if let Some(status) = child.try_wait()? {
            break status;
        }
        if start.elapsed().as_secs() >= arguments.patience {
            child.kill()?;
            child.wait()?;
            bail!("no answer in {} s", arguments.patience);
        }
        std::thread::sleep(Duration::from_millis(10));
    };
    let said = std::fs::read_to_string(errors)?;
    let last_lines: Vec<&str> = said.lines().skip(said.lines().count().saturating_sub(8)).collect();
    ensure!(status.success(), "{status}\n{}", last_lines.join("\n"));
    Ok(serde_json::from_slice(&std::fs::read(out)?)?)
}

/// Prints the share of each status, and its commonest reasons.
fn shares(files: &[FileSummary]) {
    let functions: Vec<&FunctionSummary> = files.iter().flat_map(|file| &file.functions).collect();
    println!("\n{:>6} functions", functions.len());
    for status in ["proved", "unsolved", "unsupported"] {
        let chosen: Vec<_> = functions.iter().filter(|function| function.status == status).collect();
        let share = 100.0 * chosen.len() as f64 / functions.len().max(1) as f64;
        println!("{:>6} {status} ({share:.1}%)", chosen.len());
        let mut counts: BTreeMap<String, usize> = BTreeMap::new();
        for reason in chosen.iter().filter_map(|function| function.reason.as_deref()) {
            *counts.entry(kind_of(reason)).or_default() += 1;
        }
        let mut counts: Vec<(String, usize)> = counts.into_iter().collect();
        counts.sort_by_key(|(_, count)| std::cmp::Reverse(*count));
        counts.iter().take(REASONS).for_each(|(reason, count)| println!("{count:>12} {reason}"));
    }
}

fn list(files: &[FileSummary]) {
    println!();
    for file in files {
        for function in &file.functions {
            let Some(reason) = &function.reason else { continue };
            let place = function.place.as_deref().or(function.line.as_deref()).unwrap_or("1");
            println!("{}:{place}: `{}` is {}: {reason}", file.file, function.name, function.status);
        }
    }
}

/// A reason's first cause, without the names and the details that tell one case from another.
fn kind_of(mut reason: &str) -> String {
    while let Some((_, cause)) = reason.strip_prefix("it uses ").and_then(|rest| rest.split_once(": ")) {
        reason = cause;
    }
    let nameless = reason.split('`').step_by(2).collect::<Vec<&str>>().join("_");
    nameless.split([':', '(']).next().unwrap_or_default().trim_end().to_owned()
}
