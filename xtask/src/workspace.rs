//! Where things are, and the tools that several tasks need.

use std::path::{Path, PathBuf};

use anyhow::{Context, Result};
use recurra::{Language, Source};
use xshell::{Shell, cmd};

/// The top of the checkout.
pub fn root() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR")).parent().expect("xtask lies inside the workspace")
}

/// Cargo's output directory.
pub fn target() -> PathBuf {
    std::env::var_os("CARGO_TARGET_DIR").map_or_else(|| root().join("target"), |path| root().join(path))
}

/// A shell at the top of the checkout.
pub fn shell() -> Result<Shell> {
    let shell = Shell::new()?;
    shell.change_dir(root());
    Ok(shell)
}

/// Builds the release binary, and gives its path.
pub fn binary() -> Result<PathBuf> {
    let shell = shell()?;
    cmd!(shell, "cargo build --quiet --release --package recurra").quiet().run()?;
    Ok(target().join("release").join(format!("recurra{}", std::env::consts::EXE_SUFFIX)))
}

/// The programs under a directory, in the order of their paths.
pub fn programs(directory: &Path) -> Result<Vec<PathBuf>> {
    let entries =
        walkdir::WalkDir::new(directory).sort_by_file_name().into_iter().collect::<Result<Vec<_>, _>>()?;
    Ok(entries
        .into_iter()
        .map(walkdir::DirEntry::into_path)
        .filter(|path| Language::of(path).is_some())
        .collect())
}

/// Reads a program, named by its path inside the checkout if it lies there.
pub fn source(path: &Path) -> Result<Source> {
    let name = path.strip_prefix(root()).unwrap_or(path).display().to_string();
    let bytes = std::fs::read(path).with_context(|| format!("cannot read {name}"))?;
    Ok(Source::new(&name, recurra::decode(&bytes).context(name.clone())?))
}
