//! The time and memory of whole commands.

use std::process::Command;

use anyhow::{Context, Result, ensure};
use xshell::{Shell, TempDir, cmd};

use super::Figure;
use super::timing::side_by_side;
use crate::workspace;

/// Merge sort on pseudo-random numbers. It is a program of both PCF and OCaml.
const SORT: &str = "
let rec split xs = match xs with [] -> ([], []) | x :: rest -> let (a, b) = split rest in (x :: b, a)
let rec merge xs ys =
  match (xs, ys) with
  | ([], _) -> ys
  | (_, []) -> xs
  | (x :: xr, y :: yr) -> if x <= y then x :: merge xr ys else y :: merge xs yr
let rec sort xs = match xs with [] -> [] | [x] -> [x] | _ -> let (a, b) = split xs in merge (sort a) (sort b)
let rec numbers n seed acc = if n = 0 then acc else numbers (n - 1) ((seed * 48271) mod 2147483647) (seed :: acc)
let first n = match sort (numbers n 1 []) with [] -> 0 | x :: _ -> x
";

/// Makes a program of a given size.
type Generator = fn(usize) -> String;

pub fn scaling() -> Result<Vec<Figure>> {
    let (shell, _scratch) = scratch()?;
    let binary = workspace::binary()?;
    let mut figures = Vec::new();
    let kinds: [(&str, Generator, usize); 2] =
        [("definitions", many_definitions, 1000), ("`let`s in one function", long_function, 200)];
    for (kind, program, small) in kinds {
        shell.write_file("small.pcf", program(small))?;
        shell.write_file("large.pcf", program(10 * small))?;
        let [small_run, large_run] = side_by_side(
            ["small.pcf", "large.pcf"].map(|file| cmd!(shell, "{binary} analyze {file}").into()),
        )?;
        let what = format!("{} against {small} {kind}", 10 * small);
        figures.push(Figure::time_ratio(
            &format!("{what}, time"),
            large_run.seconds,
            small_run.seconds,
            Some(13.0),
        ));
        let detail = format!("{:.0} MB against {:.0} MB", large_run.bytes / 1e6, small_run.bytes / 1e6);
        figures.push(Figure {
            what: format!("{what}, memory"),
            value: large_run.bytes / small_run.bytes,
            unit: "x",
            target: Some(13.0),
            detail,
        });
    }
    Ok(figures)
}

pub fn parallel() -> Result<Vec<Figure>> {
    let (shell, _scratch) = scratch()?;
    let binary = workspace::binary()?;
    let mut files = Vec::new();
    for copy in 0..3 {
        for (index, path) in
            workspace::programs(&workspace::root().join("fixtures/programs"))?.iter().enumerate()
        {
            files.push(format!("src/{copy}-{index}.pcf"));
            shell.write_file(&files[files.len() - 1], shell.read_file(path)?)?;
        }
    }
    shell.write_file("baseline.json", cmd!(shell, "{binary} analyze --json {files...}").read()?)?;
    let check = |jobs: &str| cmd!(shell, "{binary} check src --baseline baseline.json --json --jobs {jobs}");
    ensure!(check("1").read()? == check("2").read()?, "the output depends on the number of cores");
    let [one, two] = side_by_side([check("1").into(), check("2").into()])?;
    Ok(vec![Figure::time_ratio("a directory on two cores against one", two.seconds, one.seconds, Some(0.6))])
}

pub fn evaluator() -> Result<Vec<Figure>> {
    let (shell, _scratch) = scratch()?;
    let binary = workspace::binary()?;
    shell.write_file("sort.pcf", SORT)?;
    shell.write_file("sort.ml", format!("{SORT}let () = print_int (first 100000)\n"))?;
    cmd!(shell, "ocamlc sort.ml -o sort.byte").quiet().run().context("this needs OCaml")?;
    let (ours, theirs) = (
        || cmd!(shell, "{binary} run sort.pcf --json --call 'first 100000'"),
        || cmd!(shell, "ocamlrun sort.byte"),
    );
    ensure!(
        serde_json::from_str::<serde_json::Value>(&ours().read()?)?["value"] == theirs().read()?,
        "the results differ"
    );
    let [ours, theirs] = side_by_side([ours().into(), theirs().into()])?;
    Ok(vec![Figure::time_ratio(
        "`run` of merge sort on 100,000 against `ocamlrun`",
        ours.seconds,
        theirs.seconds,
        Some(5.0),
    )])
}

pub fn stdlib() -> Result<Vec<Figure>> {
    let (shell, _scratch) = scratch()?;
    let binary = workspace::binary()?;
    let library = cmd!(shell, "ocamlc -where").read().context("this needs OCaml")?;
    shell.copy_file(format!("{library}/list.ml"), "list.ml")?;
    let commands: [Command; 2] =
        [cmd!(shell, "{binary} analyze list.ml").into(), cmd!(shell, "ocamlc -c list.ml").into()];
    let [ours, theirs] = side_by_side(commands)?;
    Ok(vec![Figure::time_ratio(
        "`analyze list.ml` against `ocamlc -c`",
        ours.seconds,
        theirs.seconds,
        Some(10.0),
    )])
}

/// A shell in a directory that lasts as long as the second value.
fn scratch() -> Result<(Shell, TempDir)> {
    let shell = Shell::new()?;
    let directory = shell.create_temp_dir()?;
    shell.change_dir(directory.path());
    Ok((shell, directory))
}

/// Loops over numbers and over lists, and functions that call the one before.
fn many_definitions(count: usize) -> String {
    let definition = |index: usize| match index % 4 {
        0 => format!("let rec f{index} n = ifz n then {index} else 1 + f{index} (n - 1)\n"),
        1 => format!(
            "let rec f{index} xs = match xs with [] -> 0 | _ :: rest -> f{} 3 + f{index} rest\n",
            index - 1
        ),
        2 => format!("let f{index} xs = f{} (0 :: xs)\n", index - 1),
        _ => format!("let f{index} x y = if x < y then f{} x else y\n", index - 3),
    };
    (0..count).map(definition).collect()
}

/// A chain of `let`s, each of which uses the last twice; every tenth makes a call.
fn long_function(count: usize) -> String {
    let step = |index: usize| match index % 10 {
        0 => format!("  let x{} = x{index} + x{index} + count n in\n", index + 1),
        _ => format!("  let x{} = x{index} + x{index} in\n", index + 1),
    };
    let chain: String = (0..count).map(step).collect();
    format!("let rec count n = ifz n then 0 else 1 + count (n - 1)\nlet long n x0 =\n{chain}  x{count}\n")
}
