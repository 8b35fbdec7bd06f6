//! A printed program compiles back to itself, and so does its JSON.

use std::path::Path;

use recurra_ir::{from_json, to_json};
use recurra_syntax::Program;

use crate::program;

/// The program that `text` compiles to, once it has come back unchanged by both ways.
pub fn round_trip(text: &str) -> Program {
    let original = program(text);
    let printed = original.to_string();
    let again = program(&printed);
    assert_eq!(again.to_string(), printed);
    assert_eq!(again.nodes.len(), original.nodes.len(), "{printed}");
    assert_eq!(from_json::<Program>(&to_json(&original)).unwrap(), original);
    original
}

#[test]
fn every_fixture_comes_back() {
    let root = Path::new(env!("CARGO_MANIFEST_DIR")).join("../../fixtures/programs");
    let folders = root.read_dir().unwrap().map(|entry| entry.unwrap().path()).filter(|path| path.is_dir());
    let files: Vec<_> =
        folders.flat_map(|folder| folder.read_dir().unwrap()).map(|entry| entry.unwrap().path()).collect();
    assert!(files.len() >= 47);
    for file in files {
        println!("{}", round_trip(&std::fs::read_to_string(file).unwrap()));
    }
}
