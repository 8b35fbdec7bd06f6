//! Reading inputs, replacing outputs, and working on many files at once.

use std::fs::File;
use std::io::{Read, Write};
use std::path::{Path, PathBuf};

use indicatif::{ProgressBar, ProgressStyle};
use rayon::prelude::*;
use recurra::report::Report;
use recurra::{Analysis, FileSummary, Language, MAX_JSON_BYTES, MAX_SOURCE_BYTES, Source, decode};

use crate::interrupts;
use crate::terminal::{self, Failure};

/// The extensions of sources that are not analysed, and are no more to be overwritten than those that are.
const OTHER_SOURCES: [&str; 3] = ["mli", "mll", "mly"];

/// The name that messages and reports give to a path.
pub fn name(path: &Path) -> String {
    if is_standard(path) { "<stdin>".to_owned() } else { path.display().to_string() }
}

pub fn is_standard(path: &Path) -> bool {
    path == Path::new("-")
}

/// A path from the root, with the links resolved in as much of it as exists.
pub fn full(path: &Path) -> PathBuf {
    let path = std::path::absolute(path).unwrap_or_else(|_| path.to_owned());
    let resolved = |start: &Path| {
        let mut full = start.canonicalize().ok()?;
        full.extend(path.strip_prefix(start).ok()?);
        Some(full)
    };
    path.ancestors().find_map(resolved).unwrap_or_else(|| path.clone())
}

/// The JSON of a file's report, with what a baseline needs to find the file and its parameters again.
pub fn summary(path: &Path, analysis: &Analysis, report: &Report) -> FileSummary {
    let mut summary = FileSummary::of(report);
    summary.file_bytes = unusual_bytes(path);
    for (function, interface) in summary.functions.iter_mut().zip(analysis.interfaces()) {
        function.parameters.clone_from(&interface.parameters);
    }
    summary
}

/// The JSON of a file or a directory that could not be read.
pub fn unread(path: &Path, failure: &Failure) -> FileSummary {
    let mut summary = FileSummary::default();
    (summary.file, summary.file_bytes, summary.errors) =
        (name(path), unusual_bytes(path), failure.sentences());
    summary
}

/// The path that a summary is of.
pub fn path_of(summary: &FileSummary) -> PathBuf {
    match &summary.file_bytes {
        #[cfg(unix)]
        Some(bytes) => <std::ffi::OsStr as std::os::unix::ffi::OsStrExt>::from_bytes(bytes).into(),
        _ => PathBuf::from(if summary.file == name(Path::new("-")) { "-" } else { &summary.file }),
    }
}

fn unusual_bytes(path: &Path) -> Option<Vec<u8>> {
    path.to_str().is_none().then(|| path.as_os_str().as_encoded_bytes().to_vec())
}

pub fn read_source(path: &Path, language: Option<Language>) -> Result<Source, Failure> {
    let mut source = Source::new(name(path), read_text(path, MAX_SOURCE_BYTES)?);
    source.language = language.unwrap_or(source.language);
    if language.is_none() && path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("mli")) {
        return Err(Failure::Message(format!(
            "{}: an interface has no code to analyse; give the .ml file",
            source.name
        )));
    }
    Ok(source)
}

/// JSON text. A no-break space between its tokens is read as a space.
pub fn read_json(path: &Path) -> Result<String, Failure> {
    let text = read_text(path, MAX_JSON_BYTES)?;
    if text.is_ascii() {
        return Ok(text);
    }
    let (mut quoted, mut escaped) = (false, false);
    let plain = |c: char| {
        quoted ^= c == '"' && !escaped;
        escaped = c == '\\' && !escaped;
        if !quoted && !c.is_ascii() && c.is_whitespace() { ' ' } else { c }
    };
    Ok(text.chars().map(plain).collect())
}

pub fn read_text(path: &Path, limit: usize) -> Result<String, Failure> {
    let refuse = |cause: &dyn std::fmt::Display| Failure::Message(format!("{}: {cause}", name(path)));
    if path.is_dir() {
        return Err(refuse(&"it is a directory; name the files in it (`recurra check` walks directories)"));
    }
    let reader: Box<dyn Read> = match is_standard(path) {
        true => Box::new(std::io::stdin()),
        false => Box::new(File::open(path).map_err(|error| refuse(&error))?),
    };
    let mut bytes = Vec::new();
    reader.take(limit as u64 + 1).read_to_end(&mut bytes).map_err(|error| refuse(&error))?;
    if bytes.len() > limit {
        return Err(refuse(&format!("it is larger than the limit of {} MiB", limit >> 20)));
    }
    decode(&bytes).map_err(|error| refuse(&error))
}

/// Refuses an output that is one of the inputs or another output, or that is named like a source. The shell makes
/// `--html *.ml` name the first source as the output.
pub fn may_write(outputs: &[&Path], inputs: &[PathBuf]) -> Result<(), Failure> {
    let is_source = |path: &Path| {
        let is_other =
            |extension: &str| path.extension().is_some_and(|it| it.eq_ignore_ascii_case(extension));
        Language::of(path).is_some() || OTHER_SOURCES.into_iter().any(is_other)
    };
    for (position, output) in outputs.iter().enumerate().filter(|(_, output)| !is_standard(output)) {
        let mut others = inputs.iter().map(PathBuf::as_path).chain(outputs[..position].iter().copied());
        let (name, target) = (name(output), full(output));
        if others.any(|other| full(other) == target) {
            return Err(Failure::Usage(format!("{name} would be overwritten; name another output")));
        }
        if is_source(output) || is_source(&target) {
            return Err(Failure::Usage(format!(
                "{name} names a source file, which would be overwritten; give the output another extension"
            )));
        }
    }
    Ok(())
}

/// Replaces a file whole, or leaves it as it was.
pub fn write(path: &Path, text: &str) -> Result<(), Failure> {
    if is_standard(path) {
        return terminal::print(text);
    }
    replace(path, text)
        .map_err(|error| Failure::Message(format!("cannot write {}: {}", name(path), error.kind())))
}

fn replace(path: &Path, text: &str) -> std::io::Result<()> {
    let existing = std::fs::metadata(path).ok();
    if existing.as_ref().is_some_and(|metadata| !metadata.is_file()) {
        // A pipe or a device cannot be replaced, and a directory gives its own error.
        return std::fs::write(path, text);
    }
    let target = full(path);
    interrupts::deferred(|| {
        let create = |temporary: &Path| File::create_new(temporary);
        let mut file = tempfile::Builder::new()
            .prefix(".recurra")
            .make_in(target.parent().unwrap_or(&target), create)?;
        file.write_all(text.as_bytes())?;
        if let Some(metadata) = existing {
            file.as_file().set_permissions(metadata.permissions())?;
        }
        file.as_file().sync_all()?;
        file.persist(&target).map(drop).map_err(|error| error.error)
    })
}

/// Works on each file, several at once, with a progress bar on a terminal. The results keep the files' order.
pub fn each<T: Send>(paths: &[PathBuf], work: impl Fn(&Path) -> T + Sync) -> Vec<T> {
    if let [only] = paths {
        return vec![work(only)];
    }
    let style = ProgressStyle::with_template("{bar:30} {pos}/{len} files")
        .unwrap_or_else(|_| ProgressStyle::default_bar());
    let bar = ProgressBar::new(paths.len() as u64).with_style(style);
    let step = |position: usize| {
        let result = work(&paths[position]);
        bar.inc(1);
        (position, result)
    };
    // Large files go first, so that no core is left alone with one at the end.
    let mut queue: Vec<usize> = (0..paths.len()).collect();
    queue.sort_by_cached_key(|position| {
        std::cmp::Reverse(paths[*position].metadata().map_or(0, |file| file.len()))
    });
    let mut results: Vec<(usize, T)> = queue.into_iter().par_bridge().map(step).collect();
    bar.finish_and_clear();
    results.sort_by_key(|(position, _)| *position);
    results.into_iter().map(|(_, result)| result).collect()
}
