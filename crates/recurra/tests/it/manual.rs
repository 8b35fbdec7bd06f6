//! The commands and outputs that the manual shows.
//!
//! A `console` block is a transcript: `$` starts a command, and what follows is its output. A block whose first
//! line is a comment such as `(* rev.pcf *)` is saved under that name.

use std::path::Path;
use std::process::Command;

use rstest::rstest;

use crate::{Sandbox, fixture, root};

#[rstest]
fn transcripts_are_true(#[values("README.md", "docs/tutorial.md")] page: &str) {
    let sandbox = Sandbox::with(&[("fixtures/mergesort.pcf", &fixture("mergesort.pcf").text)]);
    let binaries = Path::new(env!("CARGO_BIN_EXE_recurra")).parent().unwrap().display();
    let text = std::fs::read_to_string(root().join(page)).unwrap();
    let mut commands = 0;
    for (kind, block) in text.split("```").skip(1).step_by(2).map(|block| block.split_once('\n').unwrap()) {
        if let Some((name, _)) = block.strip_prefix("(* ").and_then(|rest| rest.split_once(" *)\n")) {
            sandbox.write(name, block);
        }
        for step in format!("\n{block}").split("\n$ ").skip(1).filter(|_| kind == "console") {
            let (command, shown) = step.split_once('\n').unwrap_or((step, ""));
            let script =
                format!("export RECURRA_CACHE=off PATH='{binaries}':\"$PATH\"; exec 2>&1; {command}");
            let output =
                Command::new("sh").args(["-c", &script]).current_dir(sandbox.0.path()).output().unwrap();
            let lines =
                |text: &str| text.trim_end().lines().map(str::trim_end).collect::<Vec<_>>().join("\n");
            assert_eq!(lines(&String::from_utf8(output.stdout).unwrap()), lines(shown), "{page}: {command}");
            commands += 1;
        }
    }
    assert!(commands > 0);
}
