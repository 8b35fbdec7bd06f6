//! The cache on disk, threads, the trace and cancelling.

use std::path::PathBuf;

use recurra::{Analysis, CancelToken, Error, Options, Source};

use crate::{COUNT, Sandbox};

const TWICE: &str = "let rec again k = ifz k then 0 else 1 + again (k - 1)\nlet both n = count n + again n\n";

/// The certificate, and the trace.
fn analyze(sandbox: &Sandbox, cache: &str, jobs: &str) -> (String, String) {
    let mut command = sandbox.command(&["analyze", "a.pcf", "--trace", "--jobs", jobs, "--certificate", "-"]);
    let output =
        command.env("RECURRA_CACHE", cache).env("XDG_CACHE_HOME", sandbox.0.path()).output().unwrap();
    assert!(output.status.success(), "{output:?}");
    (String::from_utf8(output.stdout).unwrap(), String::from_utf8(output.stderr).unwrap())
}

fn entries(sandbox: &Sandbox, cache: &str) -> Vec<PathBuf> {
    let all = walkdir::WalkDir::new(sandbox.0.path().join(cache)).into_iter().flatten();
    all.filter(|it| it.file_type().is_file()).map(walkdir::DirEntry::into_path).collect()
}

#[test]
fn a_cache_changes_nothing_but_the_trace() {
    let sandbox = Sandbox::with(&[("a.pcf", &format!("{COUNT}{TWICE}"))]);
    let (plain, trace) = analyze(&sandbox, "off", "1");
    assert!(trace.contains("T_both: searched, work") && trace.contains("reused from an equal"), "{trace}");
    assert_eq!(entries(&sandbox, "").len(), 1);
    let is_searched = |cache: &str| {
        let (certificate, trace) = analyze(&sandbox, cache, "3");
        assert_eq!(certificate, plain);
        trace.contains(": searched")
    };
    assert_eq!([is_searched("kept"), is_searched("kept")], [true, false]);
    entries(&sandbox, "kept").iter().for_each(|entry| std::fs::write(entry, "{}").unwrap());
    assert_eq!([is_searched("kept"), is_searched("kept")], [true, false]);
    assert_eq!([is_searched("a.pcf/no folder"), is_searched("a.pcf/no folder")], [true, true]);
    if cfg!(unix) {
        assert!(is_searched("") && entries(&sandbox, "recurra").len() == 2);
    }
}

#[test]
fn a_full_cache_drops_its_oldest_entries_and_nothing_else() {
    let sandbox = Sandbox::with(&[("a.pcf", COUNT)]);
    analyze(&sandbox, "kept", "1");
    let entry = entries(&sandbox, "kept").remove(0);
    let [old, foreign] = ["old.recurra-entry", "notes.txt"].map(|name| entry.with_file_name(name));
    [&old, &foreign].iter().for_each(|file| std::fs::write(file, vec![0; 1 << 20]).unwrap());
    std::fs::remove_file(&entry).unwrap();
    analyze(&sandbox, "kept", "1");
    assert_eq!([entry, old, foreign].map(|file| file.exists()), [true, false, true]);
}

#[test]
fn a_cancelled_analysis_is_an_error() {
    let (mut options, token) = (Options::default(), CancelToken::default());
    options.cancel = Some(token.clone());
    let analysis = || Analysis::new(Source::new("a.pcf", COUNT), &options);
    assert!(analysis().is_ok());
    token.cancel();
    assert!(matches!(analysis(), Err(Error::Cancelled)));
}
