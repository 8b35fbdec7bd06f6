//! What a call tells about the definition that it applies.

use recurra_ir::Document;
use recurra_syntax::{Call, CallError, elaborate_call, parse, parse_expression};
use rstest::rstest;

const FILE: &str = "let rec fold f a xs = match xs with [] -> a | x :: r -> fold f (f a x) r
let same a b = a = b";

fn call(file: &str, text: &str) -> Result<Call, CallError> {
    elaborate_call(&parse(file).unwrap(), &parse_expression(text).unwrap())
}

#[rstest]
#[case("same 1 2", Some("same"), 2, None)]
#[case("(same [1]) [2]", Some("same"), 2, None)]
#[case("fold (fun a x -> a + x) 0 [1; 2]", Some("fold"), 3, Some(vec![Some(1), Some(2)]))]
#[case("fold (fold (fun a x -> a))", Some("fold"), 1, Some(vec![None]))]
#[case("not (same 1 2)", None, 0, None)]
fn a_call_names_its_target(
    #[case] text: &str,
    #[case] name: Option<&str>,
    #[case] arguments: usize,
    #[case] wrapper: Option<Vec<Option<usize>>>,
) {
    let Call { compiled, target, runnable, .. } = call(FILE, text).unwrap();
    compiled.program.validate().unwrap();
    runnable.program.validate().unwrap();
    assert_eq!(
        target.as_ref().map(|target| target.reported),
        name.and_then(|name| compiled.program.find(name))
    );
    assert_eq!(runnable.arguments.len(), arguments);
    assert_eq!(target.and_then(|target| target.wrapper).map(|wrapper| wrapper.parameters), wrapper);
}

#[test]
fn an_error_says_which_text_it_is_about() {
    assert!(matches!(call("let f = g", "f"), Err(CallError::File(_))));
    assert!(matches!(call("let f = not = not", "1"), Err(CallError::File(_))));
    let Err(CallError::Call(errors)) = call(FILE, "same 1 true") else { panic!("the call is ill typed") };
    assert_eq!(errors[0].span.within("same 1 true"), 7..11);
    assert!(matches!(call(FILE, "same not not"), Err(CallError::Call(_))));
}
