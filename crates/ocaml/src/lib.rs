//! The OCaml front end: reads `.ml` and `.raml` text into the typed IR of [`recurra_syntax`].
//!
//! The text is parsed with tree-sitter and lowered to the surface syntax that `.pcf` files share, after the
//! parts of the prelude that it uses. Only a syntax error refuses a file. A definition that uses what the
//! analysis does not cover becomes unsupported, and the rest stand.
//!
//! ```
//! use recurra_syntax::Body;
//!
//! let text = "let total xs = List.fold_left ( + ) 0 xs\nlet counter = ref 0";
//! let program = recurra_ocaml::compile(text).unwrap().program;
//! let reported: Vec<_> = program.definitions.iter().filter(|it| !it.interface.hidden).collect();
//! assert_eq!(reported[0].interface.signature, "int list -> int");
//! assert!(matches!(reported[1].body, Body::Unsupported { .. }));
//! ```

mod builtin;
mod excerpt;
mod lower;
mod members;
mod opaque;
mod parser;
mod prelude;
mod scope;
mod source;
mod tree;

use recurra_ir::Diagnostic;
use recurra_syntax::surface::{Dialect, Module};
use recurra_syntax::{Call, CallError, Compiled};

use lower::Lowerer;
use prelude::Prelude;
use tree::Tree;

pub use lower::MAX_DEPTH;
pub use source::{MAX_BRACKETS, MAX_SOURCE_BYTES};

/// Reads an OCaml file into the typed IR.
pub fn compile(text: &str) -> Result<Compiled, Vec<Diagnostic>> {
    let tree = Tree::parse(text).map_err(|error| vec![error])?;
    let prelude = Prelude::for_texts([tree.source.text.as_str()]);
    let mut lowerer = prelude.lowerer();
    lowerer.file(&tree);
    drop(tree);
    let mut compiled = recurra_syntax::elaborate(&link(prelude, &mut lowerer))?;
    add_doubts(&mut compiled, lowerer);
    Ok(compiled)
}

/// Reads an OCaml file, and an expression such as `sort [3; 1; 2]` that stands after its last line.
pub fn compile_call(text: &str, call: &str) -> Result<Call, CallError> {
    let tree = Tree::parse(text).map_err(|error| CallError::File(vec![error]))?;
    let call = Tree::parse(call).map_err(|error| CallError::Call(vec![error]))?;
    let prelude = Prelude::for_texts([&tree, &call].map(|tree| tree.source.text.as_str()));
    let mut lowerer = prelude.lowerer();
    lowerer.file(&tree);
    let expression = lowerer.call(call.root()).map_err(|error| CallError::Call(vec![error]))?;
    drop((tree, call));
    let mut call = recurra_syntax::elaborate_call(&link(prelude, &mut lowerer), &expression)?;
    add_doubts(&mut call.compiled, lowerer);
    Ok(call)
}

/// The lowered items after the part of the prelude that they use.
fn link(prelude: Prelude, lowerer: &mut Lowerer) -> Module {
    let mut items = prelude.items_for(&lowerer.mentions);
    items.append(&mut lowerer.items);
    Module { dialect: Dialect::Ocaml, items, ..Module::default() }
}

fn add_doubts(compiled: &mut Compiled, lowerer: Lowerer) {
    compiled.warnings.extend(lowerer.warnings);
    compiled.warnings.sort_by_key(|warning| warning.span);
    for definition in compiled.program.definitions.iter_mut().filter(|it| !it.interface.hidden) {
        let end = definition.interface.span.map_or(0, |span| span.end);
        let earlier = lowerer.assumptions.iter().filter(|(place, _)| place.start < end);
        definition.interface.assumptions.extend(earlier.map(|(_, sentence)| sentence.clone()));
    }
}
