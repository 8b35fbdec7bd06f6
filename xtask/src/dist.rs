//! The release archive.

use std::env::consts::{ARCH, OS};
use std::path::PathBuf;

use anyhow::Result;
use xshell::cmd;

use crate::workspace;

pub fn dist(out: Option<PathBuf>) -> Result<()> {
    let shell = workspace::shell()?;
    let binary = workspace::binary()?;
    let name = format!("recurra-{}-{ARCH}-{OS}", env!("CARGO_PKG_VERSION"));
    let staging = shell.create_temp_dir()?;
    let (parent, folder) = (staging.path(), shell.create_dir(staging.path().join(&name))?);
    shell.copy_file(&binary, &folder)?;
    cmd!(shell, "cp -R README.md LICENSE-MIT LICENSE-APACHE docs {folder}").quiet().run()?;
    let fixtures = shell.create_dir(folder.join("fixtures"))?;
    cmd!(shell, "cp -R fixtures/mergesort.pcf fixtures/programs {fixtures}").quiet().run()?;
    for (kind, file) in [("bash", "recurra.bash"), ("zsh", "_recurra"), ("fish", "recurra.fish")] {
        shell.write_file(
            folder.join("completions").join(file),
            cmd!(shell, "{binary} completions {kind}").read()? + "\n",
        )?;
    }
    let out =
        shell.create_dir(out.map_or_else(|| Ok(workspace::target().join("dist")), std::path::absolute)?)?;
    let (archive, unfinished) = (out.join(format!("{name}.tar.gz")), out.join(format!("{name}.part")));
    cmd!(shell, "tar -czf {unfinished} -C {parent} {name}").quiet().run()?;
    std::fs::rename(unfinished, &archive)?;
    println!("{}", archive.display());
    Ok(())
}
