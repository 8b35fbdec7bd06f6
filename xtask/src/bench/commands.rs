//! The time and memory of whole commands.

use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};
use xshell::{Shell, TempDir, cmd};

use super::Figure;
use super::timing::side_by_side;
use crate::workspace;

/// The commit whose speed is the yardstick.
const RELEASED: &str = "3ed6722";

/// The variable that names the cache's folder.
const CACHE: &str = "RECURRA_CACHE";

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
    copy_library(&shell, &["list.ml", "set.ml", "map.ml"])?;
    shell.write_file("line.ml", "let twice x = 2 * x\n")?;
    let cases = [
        ("line.ml", false, 1.5),
        ("list.ml", false, 3.0),
        ("set.ml", false, 10.0),
        ("map.ml", false, 10.0),
        ("map.ml", true, 3.0),
    ];
    let figure = |(file, is_cached, target): (&str, bool, f64)| {
        // The first of the runs fills the cache.
        let ours = cmd!(shell, "{binary} analyze {file}").env(CACHE, if is_cached { "cache" } else { "off" });
        let [ours, theirs] = side_by_side([ours.into(), cmd!(shell, "ocamlc -c {file}").into()])?;
        let what = format!(
            "`analyze {file}`{} against `ocamlc -c`",
            if is_cached { " with a warm cache" } else { "" }
        );
        Ok(Figure::time_ratio(&what, ours.seconds, theirs.seconds, Some(target)))
    };
    cases.into_iter().map(figure).collect()
}

/// Processor time against an older binary, which threads do not lessen.
pub fn released(older: Option<&Path>) -> Result<Vec<Figure>> {
    let (shell, _scratch) = scratch()?;
    let binaries =
        [workspace::binary()?, older.map_or_else(released_binary, |path| Ok(path.canonicalize()?))?];
    copy_library(&shell, &["list.ml"])?;
    let inputs = [
        ("list.ml", vec!["list.ml".into()]),
        ("the fixtures", workspace::programs(&workspace::root().join("fixtures/programs"))?),
    ];
    let figure = |(name, files): (&str, Vec<PathBuf>)| {
        let files = &files;
        let [ours, theirs] = side_by_side(
            binaries.each_ref().map(|binary| cmd!(shell, "{binary} analyze {files...}").into()),
        )?;
        let what = format!("processor time on {name} against commit {RELEASED}");
        Ok(Figure::time_ratio(&what, ours.processor, theirs.processor, Some(0.33)))
    };
    inputs.into_iter().map(figure).collect()
}

/// Builds the binary of the commit [`RELEASED`].
fn released_binary() -> Result<PathBuf> {
    let (shell, folder) = (workspace::shell()?, workspace::target().join("released"));
    shell.create_dir(&folder)?;
    let archive =
        cmd!(shell, "git archive {RELEASED}").quiet().output().context("this needs the history")?.stdout;
    shell.change_dir(&folder);
    cmd!(shell, "tar -x").stdin(archive).quiet().run()?;
    cmd!(shell, "cargo build --quiet --release --locked --package recurra --target-dir target")
        .quiet()
        .run()?;
    Ok(folder.join(format!("target/release/recurra{}", std::env::consts::EXE_SUFFIX)))
}

fn copy_library(shell: &Shell, files: &[&str]) -> Result<()> {
    let library = cmd!(shell, "ocamlc -where").read().context("this needs OCaml")?;
    Ok(files.iter().try_for_each(|file| shell.copy_file(format!("{library}/{file}"), file))?)
}

/// A shell in a directory that lasts as long as the second value. Its commands have no cache.
pub fn scratch() -> Result<(Shell, TempDir)> {
    let shell = Shell::new()?;
    let directory = shell.create_temp_dir()?;
    shell.change_dir(directory.path());
    shell.set_var(CACHE, "off");
    Ok((shell, directory))
}
