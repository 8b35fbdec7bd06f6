//! Files as people save them, and outputs that are never lost.

use rstest::rstest;

use crate::{COUNT, Sandbox};

fn utf16(text: &str, unit: fn(u16) -> [u8; 2]) -> Vec<u8> {
    text.encode_utf16().flat_map(unit).collect()
}

fn latin1(text: &str) -> Vec<u8> {
    text.chars().map(|c| u8::try_from(c).unwrap()).collect()
}

#[rstest]
#[case::mark(|text: &str| format!("\u{feff}{text}").into_bytes())]
#[case::utf16_le(|text: &str| utf16(&format!("\u{feff}{text}"), u16::to_le_bytes))]
#[case::utf16_be(|text: &str| utf16(&format!("\u{feff}{text}"), u16::to_be_bytes))]
#[case::utf16_unmarked(|text: &str| utf16(text, u16::to_le_bytes))]
#[case::latin1(latin1)]
#[case::crlf(|text: &str| text.replace('\n', "\r\n").into_bytes())]
#[case::cr(|text: &str| text.replace('\n', "\r").into_bytes())]
#[case::tabs(|text: &str| text.replace("  ", "\t").into_bytes())]
#[case::no_break(|text: &str| text.replace("  ", "\u{a0}\u{a0}").into_bytes())]
#[case::no_newline(|text: &str| text.trim_end().into())]
fn a_saved_file_gives_the_clean_result(#[case] save: fn(&str) -> Vec<u8>) {
    let program = "(* déjà vu *)\nlet rec size xs =\n  match xs with [] -> 0 | _ :: rest -> 1 + size rest\n";
    let sandbox = Sandbox::with(&[("a.pcf", program)]);
    let ir = format!("{:#}\n", sandbox.run(&["stage", "parse", "a.pcf"]).json());
    for (name, text, command) in [
        ("my file.PCF", program, &["analyze"][..]),
        ("my file.ML", program, &["analyze"]),
        ("ir.json", &ir, &["stage", "embed"]),
    ] {
        let [clean, saved] = [text.into(), save(text)].map(|bytes| {
            sandbox.write(name, bytes);
            sandbox.run(&[command, &[name]].concat()).ok()
        });
        assert_eq!(saved, clean);
    }
}

#[test]
fn an_error_after_non_ascii_text_has_its_place() {
    let sandbox = Sandbox::with(&[]);
    sandbox.write("a.pcf", latin1("(* éé *) let f x = y"));
    sandbox.run(&["analyze", "a.pcf"]).fails(1, "a.pcf:1:20");
}

#[rstest]
#[case("empty", "it is empty")]
#[case("binary", "it is a binary file")]
#[case("folder", "it is a directory")]
#[case("missing", "missing: No such file")]
fn what_is_not_a_text_is_named(
    #[case] name: &str,
    #[case] message: &str,
    #[values("analyze", "verify")] command: &str,
) {
    Sandbox::with(&[("empty", " \n"), ("binary", "\x7fELF\x02\x01\0\0\0"), ("folder/a.pcf", COUNT)])
        .run(&[command, name])
        .fails(1, message);
}

#[test]
fn a_file_past_the_limit_is_refused() {
    Sandbox::with(&[("a.pcf", &" ".repeat(recurra::MAX_SOURCE_BYTES + 1))])
        .run(&["analyze", "a.pcf"])
        .fails(1, "larger than the limit");
}

#[test]
fn an_output_is_replaced_whole_or_not_at_all() {
    let sandbox = Sandbox::with(&[("a.pcf", COUNT), ("bad.pcf", "let"), ("out.html", "old")]);
    sandbox.run(&["analyze", "bad.pcf", "--html", "out.html"]).fails(1, "bad.pcf");
    assert_eq!(sandbox.read("out.html"), "old");
    sandbox.run(&["analyze", "a.pcf", "--html", "./a.pcf"]).fails(2, "would be overwritten");
    sandbox.run(&["analyze", "a.pcf", "--html", "none/out.html"]).fails(1, "cannot write none/out.html");
    sandbox.run(&["analyze", "a.pcf", "--html", "out.html"]).ok();
    assert!(sandbox.read("out.html").ends_with("</html>"));
    assert_eq!(
        (sandbox.read("a.pcf").as_str(), std::fs::read_dir(sandbox.0.path()).unwrap().count()),
        (COUNT, 3)
    );
}

#[test]
fn a_closed_pipe_ends_quietly() {
    let (reader, writer) = std::io::pipe().unwrap();
    drop(reader);
    let output =
        Sandbox::with(&[("a.pcf", COUNT)]).command(&["analyze", "a.pcf"]).stdout(writer).output().unwrap();
    assert_eq!((output.status.code(), output.stderr), (Some(0), Vec::new()));
}

#[rstest]
#[case(&["analyze", "--html", "a.ml", "b.ml"])]
#[case(&["analyze", "--certificate", "a.ml", "b.ml"])]
#[case(&["analyze", "b.ml", "--html", "new.PCF"])]
#[case(&["analyze", "b.ml", "--html", "a.mli"])]
#[case(&["solve", "T(n) = n", "--certificate", "a.ml"])]
#[cfg_attr(unix, case(&["analyze", "b.ml", "--html", "link.html"]))]
fn an_output_is_never_a_source(#[case] arguments: &[&str]) {
    let sandbox = Sandbox::with(&[("a.ml", "let f x = x"), ("b.ml", "let g x = x")]);
    #[cfg(unix)]
    std::os::unix::fs::symlink("a.ml", sandbox.0.path().join("link.html")).unwrap();
    sandbox.run(arguments).fails(2, "names a source file");
    assert_eq!(sandbox.read("a.ml"), "let f x = x");
}

/// No user can open a directory whose path is longer than the system allows, or a link that leads nowhere.
#[cfg(unix)]
#[test]
fn what_cannot_be_read_costs_only_itself() {
    let sandbox =
        Sandbox::with(&[("src/a/lost.ml", "let f x = x"), ("src/z.ml", "let f x = x [@@cost \"1\"]")]);
    let [deep, outer] = ["src/a", "src/b"].map(|name| sandbox.0.path().join(name));
    for _ in 0..25 {
        std::fs::create_dir(&outer).unwrap();
        std::fs::rename(&deep, outer.join("d".repeat(200))).unwrap();
        std::fs::rename(&outer, &deep).unwrap();
    }
    std::os::unix::fs::symlink("nowhere", sandbox.0.path().join("src/gone.ml")).unwrap();
    let ran = sandbox.run(&["check", "src"]);
    ran.fails(1, "src/gone.ml: No such file");
    ran.fails(1, "src/a/ddd");
    assert_eq!(ran.out, "2 files: 1 of 1 checks passed; 2 could not be read.\n");
    assert_eq!(sandbox.run(&["check", "src", "--json"]).out.matches("\"errors\"").count(), 2);
}

#[cfg(unix)]
#[test]
fn no_control_character_is_printed() {
    const HOSTILE: &str = "\x1b[2J\x07\u{9b}\x7f\u{202e}";
    let name = format!("a{HOSTILE}\r.ml");
    let program = format!(
        "external e : int -> int = \"{HOSTILE}\" [@@cost \"1\"]\nlet f x = \"{HOSTILE}\" [@@cost \"{HOSTILE}\"]"
    );
    let pcf = format!("let f x = x [@@cost \"{HOSTILE}\"]");
    let function = serde_json::json!({ "name": "f", "status": "proved", "growth": HOSTILE });
    let baseline = serde_json::json!({ "files": [{ "file": name, "functions": [function] }] }).to_string();
    let document = serde_json::json!({ "format": HOSTILE, "version": 1 }).to_string();
    let sandbox =
        Sandbox::with(&[(&name, &program), ("a.pcf", &pcf), ("old.json", &baseline), ("c.json", &document)]);
    let commands: [&[&str]; 15] = [
        &["check", ".", "--baseline", "old.json"],
        &["check", ".", "--json"],
        &["analyze", &name, "--measure"],
        &["analyze", &name, "--json"],
        &["analyze", &name, "--latex"],
        &["analyze", &name, "--html", "-"],
        &["analyze", &name, "--function", HOSTILE],
        &["analyze", &name, "--cost", HOSTILE],
        &["run", &name, "--call", "e 1"],
        &["run", &name, "--call", HOSTILE],
        &["stage", "parse", "a.pcf", "--text"],
        &["stage", "parse", &name],
        &["verify", "c.json", "--json"],
        &["solve", HOSTILE],
        &[HOSTILE],
    ];
    for arguments in commands {
        let ran = sandbox.run(arguments);
        let printed = [&*ran.out, &ran.err].concat();
        let steers = |c: char| (c.is_control() && c != '\n') || c == '\u{202e}';
        assert!(!printed.is_empty() && !printed.contains(steers), "{arguments:?}: {printed:?}");
    }
    assert_eq!(sandbox.run(&["analyze", &name, "--json"]).json()["files"][0]["file"], name);
}

/// The limit on a file's size sends its signal exactly while the temporary file is being written.
#[cfg(unix)]
#[test]
fn a_signal_leaves_no_temporary_file() {
    let sandbox = Sandbox::with(&[("a.pcf", COUNT), ("out.html", "old")]);
    let script = "ulimit -f 1; exec \"$0\" analyze a.pcf --html out.html";
    let mut command = std::process::Command::new("sh");
    command
        .args(["-c", script, env!("CARGO_BIN_EXE_recurra")])
        .current_dir(sandbox.0.path())
        .env("RECURRA_CACHE", "off");
    assert_eq!(command.output().unwrap().status.code(), Some(1));
    assert_eq!(
        (sandbox.read("out.html").as_str(), std::fs::read_dir(sandbox.0.path()).unwrap().count()),
        ("old", 2)
    );
}
