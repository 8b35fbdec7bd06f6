//! The solver's cache on disk: a file for each entry, in folders of bounded size.
//!
//! Any failure here is a miss. An entry appears whole, by renaming, so runs need no lock.

use std::fs::{self, File};
use std::hash::{DefaultHasher, Hash, Hasher};
use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::{Duration, SystemTime};

use recurra::Cache;

use crate::interrupts;

/// The most bytes in each of the 256 folders that the entries are spread over.
const FOLDER_BYTES: u64 = 1 << 20;
/// The least that a file takes of a disk.
const BLOCK_BYTES: u64 = 4096;
/// How the name of each file ends, a temporary one too. No other file is ever removed.
const SUFFIX: &str = ".recurra-entry";
/// An entry that is read gets a new date once its date is this old.
const REDATED_AFTER: Duration = Duration::from_secs(3600);

#[derive(Debug)]
struct Disk {
    root: PathBuf,
    /// Tells this executable from other builds.
    build: u64,
}

/// The cache that `RECURRA_CACHE` names, or else the one in the platform's cache folder.
pub fn open() -> Option<Arc<dyn Cache>> {
    let root = match std::env::var_os("RECURRA_CACHE").filter(|value| !value.is_empty()) {
        Some(value) if value == "off" => return None,
        Some(folder) => folder.into(),
        None => platform_folder()?.join("recurra"),
    };
    let (executable, mut build) = (std::env::current_exe().ok()?, DefaultHasher::new());
    let metadata = executable.metadata().ok()?;
    (metadata.len(), metadata.modified().ok()?).hash(&mut build);
    Some(Arc::new(Disk { root, build: build.finish() }))
}

fn platform_folder() -> Option<PathBuf> {
    let named = |variable| std::env::var_os(variable).map(PathBuf::from).filter(|path| path.is_absolute());
    if cfg!(windows) {
        return named("LOCALAPPDATA");
    }
    let usual = if cfg!(target_os = "macos") { "Library/Caches" } else { ".cache" };
    named("XDG_CACHE_HOME").or_else(|| Some(named("HOME")?.join(usual)))
}

impl Cache for Disk {
    fn get(&self, key: u128) -> Option<Vec<u8>> {
        let path = self.path(key);
        let metadata = path.metadata().ok().filter(|it| it.is_file() && it.len() <= FOLDER_BYTES)?;
        if metadata.modified().is_ok_and(|date| date.elapsed().is_ok_and(|age| age > REDATED_AFTER)) {
            let _ = File::options().write(true).open(&path).and_then(|it| it.set_modified(SystemTime::now()));
        }
        fs::read(path).ok()
    }

    fn put(&self, key: u128, entry: &[u8]) {
        if entry.len() as u64 <= FOLDER_BYTES {
            let _ = self.write(key, entry);
        }
    }
}

impl Disk {
    fn folder(&self, key: u128) -> PathBuf {
        self.root.join(format!("{:02x}", key as u8))
    }

    fn path(&self, key: u128) -> PathBuf {
        self.folder(key).join(format!("{key:032x}-{:016x}{SUFFIX}", self.build))
    }

    fn write(&self, key: u128, entry: &[u8]) -> io::Result<()> {
        let folder = self.folder(key);
        fs::create_dir_all(&folder)?;
        trim(&folder, FOLDER_BYTES - entry.len() as u64)?;
        interrupts::deferred(|| {
            let mut file = tempfile::Builder::new().suffix(SUFFIX).tempfile_in(&folder)?;
            file.write_all(entry)?;
            file.persist(self.path(key)).map(drop).map_err(|error| error.error)
        })
    }
}

/// Removes the entries that were used longest ago, until the rest take at most this many bytes.
fn trim(folder: &Path, bytes: u64) -> io::Result<()> {
    let describe = |file: fs::DirEntry| {
        let metadata = file.file_name().to_str()?.ends_with(SUFFIX).then(|| file.metadata())?.ok()?;
        Some((metadata.modified().ok()?, metadata.len().max(BLOCK_BYTES), file.path()))
    };
    let mut entries: Vec<_> = fs::read_dir(folder)?.flatten().filter_map(describe).collect();
    entries.sort_unstable();
    let mut total: u64 = 0;
    for (_, length, path) in entries.into_iter().rev() {
        total = total.saturating_add(length);
        if total > bytes {
            // Another run may have removed it already.
            let _ = fs::remove_file(path);
        }
    }
    Ok(())
}
