//! Tests of the library and of the binary, as a user meets them.

mod answers;
mod attributes;
mod baselines;
mod budgets;
mod cache;
mod check;
mod commands;
mod compilers;
mod files;
mod formats;
mod manual;
mod views;

use std::io::Write;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use recurra::report::Finding;
use recurra::{Analysis, Options, Selection, Source};
use serde_json::Value;

const COUNT: &str = "let rec count n = ifz n then 0 else 1 + count (n - 1)\n";

fn root() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("../..")
}

fn fixture(path: &str) -> Source {
    Source::new(path, std::fs::read_to_string(root().join("fixtures").join(path)).unwrap())
}

fn analysis(source: Source, function: &str, cost: &str) -> Analysis {
    let mut options = Options::default();
    options.cost = cost.parse().unwrap();
    options.functions = Selection::Named(vec![function.to_owned()]);
    Analysis::new(source, &options).unwrap()
}

fn recurrence(finding: &Finding) -> String {
    finding.recurrence.iter().map(ToString::to_string).collect::<Vec<_>>().join("; ")
}

/// A directory in which to run the binary.
struct Sandbox(tempfile::TempDir);

#[derive(Debug)]
struct Ran {
    status: i32,
    out: String,
    err: String,
}

impl Sandbox {
    fn with(files: &[(&str, &str)]) -> Sandbox {
        let sandbox = Sandbox(tempfile::tempdir().unwrap());
        files.iter().for_each(|(name, text)| sandbox.write(name, text));
        sandbox
    }

    fn write(&self, name: &str, bytes: impl AsRef<[u8]>) {
        let path = self.0.path().join(name);
        std::fs::create_dir_all(path.parent().unwrap()).unwrap();
        std::fs::write(path, bytes).unwrap();
    }

    fn read(&self, name: &str) -> String {
        std::fs::read_to_string(self.0.path().join(name)).unwrap()
    }

    fn command(&self, arguments: &[&str]) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_recurra"));
        command.args(arguments).current_dir(self.0.path()).env("RECURRA_CACHE", "off");
        command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());
        command
    }

    fn run(&self, arguments: &[&str]) -> Ran {
        self.pipe("", arguments)
    }

    fn pipe(&self, input: &str, arguments: &[&str]) -> Ran {
        let mut child = self.command(arguments).spawn().unwrap();
        child.stdin.take().unwrap().write_all(input.as_bytes()).unwrap();
        let output = child.wait_with_output().unwrap();
        let text = |bytes| String::from_utf8(bytes).unwrap();
        Ran { status: output.status.code().unwrap(), out: text(output.stdout), err: text(output.stderr) }
    }
}

impl Ran {
    #[track_caller]
    fn ok(self) -> String {
        assert_eq!(self.status, 0, "{self:?}");
        self.out
    }

    #[track_caller]
    fn json(self) -> Value {
        serde_json::from_str(&self.ok()).unwrap()
    }

    #[track_caller]
    fn fails(&self, status: i32, message: &str) {
        assert!(self.status == status && self.err.contains(message), "{self:?}");
    }
}
