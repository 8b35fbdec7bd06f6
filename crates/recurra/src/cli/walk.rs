//! Finding the sources under directories.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

use recurra::Language;
use walkdir::{DirEntry, WalkDir};

use crate::files;
use crate::terminal::Failure;

/// What a search found.
#[derive(Default)]
pub struct Found {
    pub sources: Vec<PathBuf>,
    /// The directories that could not be searched.
    pub unreadable: Vec<(PathBuf, Failure)>,
}

/// The named files, and the sources under the named directories, each once.
pub fn sources(paths: &[PathBuf]) -> Found {
    let mut found = Found::default();
    for root in paths {
        if !root.is_dir() {
            found.sources.push(root.clone());
            continue;
        }
        for entry in WalkDir::new(root).sort_by_file_name().into_iter().filter_entry(|it| !is_skipped(it)) {
            match entry {
                Ok(entry) => found.sources.extend(Some(entry.into_path()).filter(|path| is_source(path))),
                Err(error) => {
                    let path = error.path().unwrap_or(root).to_owned();
                    let cause = error.io_error().map_or_else(|| error.to_string(), ToString::to_string);
                    let failure = Failure::Message(format!("{}: {cause}", files::name(&path)));
                    found.unreadable.push((path, failure));
                }
            }
        }
    }
    let mut seen = BTreeSet::new();
    found.sources.retain(|path| seen.insert(files::full(path)));
    found.unreadable.retain(|(path, _)| seen.insert(files::full(path)));
    found
}

fn is_skipped(entry: &DirEntry) -> bool {
    let name = entry.file_name().to_string_lossy();
    entry.depth() > 0
        && (name.starts_with('.') || (entry.file_type().is_dir() && ["_build", "_opam"].contains(&&*name)))
}

/// A source that cannot be looked at counts, so that reading it tells why.
fn is_source(path: &Path) -> bool {
    // An empty module is common in a project, and is no fault there.
    let is_blank =
        |length: u64| length < 16 && std::fs::read(path).is_ok_and(|bytes| bytes.trim_ascii().is_empty());
    Language::of(path).is_some()
        && path.metadata().ok().is_none_or(|file| file.is_file() && !is_blank(file.len()))
}
