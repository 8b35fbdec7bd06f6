//! The time and memory that ten times the input takes.

use anyhow::Result;
use xshell::cmd;

use super::Figure;
use super::commands::scratch;
use super::timing::side_by_side;
use crate::workspace;

/// A kind of program that comes in every size.
struct Family {
    /// What the size counts.
    counted: &'static str,
    extension: &'static str,
    program: fn(usize) -> String,
    small: usize,
    options: &'static [&'static str],
}

const FAMILIES: [Family; 6] = [
    Family { counted: "definitions", extension: "pcf", program: many_definitions, small: 1000, options: &[] },
    Family {
        counted: "`let`s in one function",
        extension: "pcf",
        program: long_function,
        small: 200,
        options: &[],
    },
    Family {
        counted: "branches in one function",
        extension: "ml",
        program: many_branches,
        small: 120,
        options: &[],
    },
    Family { counted: "fields in a record", extension: "ml", program: wide_record, small: 400, options: &[] },
    Family {
        counted: "modules in an `include` chain",
        extension: "ml",
        program: includes,
        small: 200,
        options: &[],
    },
    Family {
        counted: "functions with `--html`",
        extension: "ml",
        program: chain_of_calls,
        small: 30,
        options: &["--html", "page.html"],
    },
];

pub fn scaling() -> Result<Vec<Figure>> {
    let (shell, _scratch) = scratch()?;
    let binary = workspace::binary()?;
    let mut figures = Vec::new();
    for Family { counted, extension, program, small, options } in FAMILIES {
        let files = [small, 10 * small].map(|size| (format!("size{size}.{extension}"), program(size)));
        files.iter().try_for_each(|(file, text)| shell.write_file(file, text))?;
        let [small_run, large_run] =
            side_by_side(files.map(|(file, _)| cmd!(shell, "{binary} analyze {file} {options...}").into()))?;
        let what = format!("{} against {small} {counted}", 10 * small);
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

/// A test of a number against many ranges.
fn many_branches(count: usize) -> String {
    let ranges: Vec<String> =
        (0..count).map(|index| format!("(c >= {} && c <= {})", 10 * index, 10 * index + 5)).collect();
    format!("let inside c =\n  {}\n", ranges.join(" ||\n  "))
}

/// A record, and a function that reads each of its fields.
fn wide_record(count: usize) -> String {
    let fields: String = (0..count).map(|index| format!("  a{index} : int;\n")).collect();
    let reads: String = (0..count).map(|index| format!("  + r.a{index}\n")).collect();
    format!("type r = {{\n{fields}}}\nlet sum r = 0\n{reads}")
}

/// Modules that each include the one before, and add a function.
fn includes(count: usize) -> String {
    let link = |index: usize| {
        format!("module M{} = struct include M{index} let f{index} x = first x end\n", index + 1)
    };
    format!("module M0 = struct let first x = x + 1 end\n{}", (0..count).map(link).collect::<String>())
}

/// A loop, and functions that each call the one before.
fn chain_of_calls(count: usize) -> String {
    let link = |index: usize| format!("let f{} xs = 1 + f{index} xs\n", index + 1);
    format!(
        "let rec f0 = function [] -> 0 | _ :: rest -> f0 rest\n{}",
        (0..count).map(link).collect::<String>()
    )
}
