//! Gives each call in the OCaml fixtures to the real `ocaml` and to `recurra run`, and compares their answers.

use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};
use serde_json::Value;
use xshell::{Shell, cmd};

use crate::workspace;

/// Printed before each call, to cut the toplevel's output into answers.
const MARK: &str = "<<next call>>";

/// Makes the toplevel print each value whole, on one line.
const SETUP: &str = "#print_length 1_000_000;;\n#print_depth 1_000_000;;\n\
    Format.set_geometry ~max_indent:999_998 ~margin:999_999;;\n";

#[derive(clap::Args)]
pub struct Arguments {
    /// Programs with comments of the form (* CALL ==> VALUE *) [default: fixtures/ocaml]
    files: Vec<PathBuf>,
    /// The recurra binary [default: a release build]
    #[arg(long)]
    binary: Option<PathBuf>,
}

pub fn ocaml_values(arguments: &Arguments) -> Result<()> {
    let binary = arguments.binary.clone().map_or_else(workspace::binary, Ok)?;
    let files = if arguments.files.is_empty() {
        workspace::programs(&workspace::root().join("fixtures/ocaml"))?
    } else {
        arguments.files.clone()
    };
    let shell = Shell::new()?;
    let (mut count, mut wrong) = (0, 0);
    for file in &files {
        let text = shell.read_file(file)?;
        let (calls, written): (Vec<&str>, Vec<&str>) = checks(&text).unzip();
        let real = toplevel(&shell, file, &calls).with_context(|| file.display().to_string())?;
        for ((call, written), real) in calls.iter().zip(written).zip(real) {
            let ours = recurra(&shell, &binary, file, call)?;
            count += 1;
            if ours != real || written != real {
                wrong += 1;
                eprintln!("{}: {call}", file.display());
                eprintln!("  ocaml    {real}\n  recurra  {ours}\n  comment  {written}");
            }
        }
    }
    ensure!(count > 0, "no file has a comment of the form (* CALL ==> VALUE *)");
    ensure!(wrong == 0, "{wrong} of {count} calls disagree");
    println!("{count} calls in {} files give the same value in ocaml and in recurra.", files.len());
    Ok(())
}

/// Each call, and the answer that is written beside it.
fn checks(text: &str) -> impl Iterator<Item = (&str, &str)> {
    text.lines().filter_map(|line| line.strip_prefix("(* ")?.strip_suffix(" *)")?.split_once(" ==> "))
}

/// What OCaml's toplevel answers to each call, once it has read the file.
fn toplevel(shell: &Shell, file: &Path, calls: &[&str]) -> Result<Vec<String>> {
    let phrases = calls.iter().map(|call| format!("let () = Stdlib.print_endline {MARK:?};;\n({call});;\n"));
    let script = format!("{SETUP}#use {file:?};;\n{}", phrases.collect::<String>());
    let command = cmd!(shell, "ocaml -noinit -noprompt -no-version -color never -w -a -alert -all");
    let output = command.stdin(script).quiet().read().context("this check needs `ocaml` on the path")?;
    let mut parts = output.split(MARK);
    let loading = parts.next().unwrap_or_default();
    ensure!(!loading.contains("\nError: "), "ocaml refuses the file:\n{loading}");
    let answers: Vec<String> = parts.map(answer).collect();
    ensure!(answers.len() == calls.len(), "ocaml answered {} of {} calls", answers.len(), calls.len());
    Ok(answers)
}

/// The value in `- : int = 3`, or the exception without its full stop.
fn answer(printed: &str) -> String {
    let printed = printed.trim();
    match printed.strip_prefix("- :").and_then(|typed| typed.split_once(" =")) {
        Some((_, value)) => value.trim().to_owned(),
        None => printed.trim_end_matches('.').replacen("Exception: Stdlib.", "Exception: ", 1),
    }
}

/// What `recurra run` answers, in the toplevel's words.
fn recurra(shell: &Shell, binary: &Path, file: &Path, call: &str) -> Result<String> {
    let output = cmd!(shell, "{binary} run {file} --call - --json").stdin(call).ignore_status().output()?;
    let run: Value = serde_json::from_slice(&output.stdout).unwrap_or_default();
    let number = |field: &str| run[field].as_str()?.parse::<u128>().ok();
    if let Some(bound) = number("bound").filter(|bound| Some(*bound) < number("cost")) {
        return Ok(format!("a cost above its bound, {bound}"));
    }
    let raised = |error: &str| {
        Some(format!("Exception: {}", error.strip_prefix("the exception ")?.strip_suffix(" was raised")?))
    };
    let answer = run["value"].as_str().map(str::to_owned).or_else(|| raised(run["error"].as_str()?));
    Ok(answer.unwrap_or_else(|| format!("no value: {}", String::from_utf8_lossy(&output.stderr).trim())))
}
