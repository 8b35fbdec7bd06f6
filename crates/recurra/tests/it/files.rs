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
