//! Runs programs under `ocamlc` and `ocamlopt`.

use std::fmt::Write;

use anyhow::{Context, Result, ensure};
use xshell::{Shell, cmd};

use super::program::Program;

/// The values of `n` at which each program is called.
pub const SIZES: [i64; 3] = [-1, 0, 5];

/// Counts ticks, and prints a line for each call. A file's own stub for the tick calls `Counter.add`.
const HARNESS: &str = r#"
module Counter = struct let total = ref 0 let add q = total := !total + int_of_float q end
module Raml = struct let tick = Counter.add end
let report call =
  Counter.total := 0;
  let ending = match call () with value -> string_of_int value | exception e -> Printexc.to_string e in
  Printf.printf "%d %s\n" !Counter.total ending
"#;

/// What one call did.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Outcome {
    pub ticks: u64,
    /// The value, or the exception in the form that [`exception`] gives.
    pub ending: String,
}

/// What a program did at one size, with `v` a number and then with `v` a function.
pub type Calls = [Outcome; 2];

pub struct Compilers {
    pub version: String,
}

impl Compilers {
    pub fn find() -> Result<Compilers> {
        let shell = Shell::new()?;
        let version = cmd!(shell, "ocamlopt -version")
            .quiet()
            .read()
            .context("this check needs `ocamlc` and `ocamlopt`")?;
        Ok(Compilers { version })
    }

    /// Under `ocamlc` and then `ocamlopt`, the calls of each program at each of [`SIZES`].
    pub fn run(&self, programs: &[Program]) -> Result<[Vec<Calls>; 2]> {
        let mut text = HARNESS.to_owned();
        for (index, program) in programs.iter().enumerate() {
            writeln!(text, "module P{index} = struct\n{}end", program.text())?;
            let calls =
                format!("report (fun () -> P{index}.main n 0); report (fun () -> P{index}.main n succ)");
            writeln!(
                text,
                "let () = List.iter (fun n -> {calls}) {}",
                format!("{SIZES:?}").replace(',', ";")
            )?;
        }
        let shell = Shell::new()?;
        let folder = shell.create_temp_dir()?;
        shell.change_dir(folder.path());
        shell.write_file("batch.ml", text)?;
        let under = |compiler: &str| -> Result<Vec<Calls>> {
            let built = cmd!(shell, "{compiler} -w -a -alert -all batch.ml -o batch")
                .quiet()
                .ignore_status()
                .output()?;
            ensure!(
                built.status.success(),
                "{compiler} refuses a program:\n{}",
                String::from_utf8_lossy(&built.stderr)
            );
            let executable = folder.path().join("batch");
            let outcomes = cmd!(shell, "{executable}")
                .quiet()
                .read()?
                .lines()
                .map(outcome)
                .collect::<Result<Vec<_>>>()?;
            ensure!(
                outcomes.len() == 2 * SIZES.len() * programs.len(),
                "{compiler}'s program left out calls"
            );
            Ok(outcomes.as_chunks().0.to_vec())
        };
        Ok([under("ocamlc")?, under("ocamlopt")?])
    }
}

/// An exception as `Printexc` or the toplevel prints it, without module, punctuation or place: `Stop 3`.
pub fn exception(printed: &str) -> String {
    let (path, arguments) = printed.split_at(printed.find([' ', '(']).unwrap_or(printed.len()));
    match path.rsplit('.').next().unwrap_or(path) {
        "File" if arguments.contains("Assertion") => "Assert_failure".to_owned(),
        "File" => "Match_failure".to_owned(),
        name @ ("Assert_failure" | "Match_failure") => name.to_owned(),
        name => format!("{name} {}", arguments.replace(['(', ')', '"'], "").trim()).trim().to_owned(),
    }
}

fn outcome(line: &str) -> Result<Outcome> {
    let (ticks, ending) = line.split_once(' ').context("a line of the report has no ending")?;
    Ok(Outcome { ticks: ticks.parse()?, ending: exception(ending) })
}
