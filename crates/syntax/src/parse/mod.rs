//! From `.pcf` text to the surface syntax tree.

mod error;
mod expr;
mod input;
mod item;
mod lexer;
mod pattern;
mod token;

use chumsky::extra::SimpleState;
use chumsky::prelude::*;
use recurra_ir::Diagnostic;

use self::input::{Extra, Progress, Rule, Tokens, Wanted, token};
pub use self::lexer::plain_spelling;
use self::token::{Kind, Token};
use crate::limits::MAX_ERRORS;
use crate::surface::{Expr, Module};

/// Parses a `.pcf` file. After an error it goes on at the next item that starts a line.
pub fn parse(text: &str) -> Result<Module, Vec<Diagnostic>> {
    let tokens = lexer::tokens(text)?;
    run(module(), text, &tokens)?
}

/// Parses one `.pcf` expression, such as a call.
pub fn parse_expression(text: &str) -> Result<Expr, Vec<Diagnostic>> {
    let tokens = lexer::tokens(text)?;
    let ending = input::maybe(Kind::Separator).or_not().then(token(Kind::EndOfText));
    run(expr::expr().then_ignore(ending).boxed(), text, &tokens)
}

fn run<'a, T>(rule: Rule<'a, T>, text: &'a str, tokens: Tokens<'a>) -> Result<T, Vec<Diagnostic>> {
    let mut progress = SimpleState(Progress {
        text,
        tokens,
        furthest: 0,
        expected: Vec::new(),
        fault: None,
        depth: 0,
        operator: 0,
    });
    let parsed = rule.parse_with_state(tokens, &mut progress).into_output();
    parsed.ok_or_else(|| vec![error::explain(&mut progress, 0)])
}

fn module<'a>() -> Rule<'a, Result<Module, Vec<Diagnostic>>> {
    let (strategy, item) = (item::strategy(), item::item());
    custom::<_, Tokens<'a>, _, Extra<'a>>(move |input| {
        let mut module = Module { strategy: input.parse(&strategy)?, ..Module::default() };
        let (mut errors, mut start) = (Vec::new(), 0);
        loop {
            let index = *input.cursor().inner();
            let progress = input.state();
            progress.reach(index);
            // A phrase may end early, because what follows it broke off part of the way through.
            let intact = progress.furthest == index && progress.fault.is_none();
            let resume = match progress.tokens[index].kind {
                _ if errors.len() == MAX_ERRORS => break,
                Kind::EndOfText if intact => break,
                Kind::Separator if intact => index + 1,
                kind if intact && kind.starts_item() => {
                    start = index;
                    let before = input.save();
                    match input.parse(&item) {
                        Ok(item) => module.items.push(item),
                        Err(_) => input.rewind(before),
                    }
                    continue;
                }
                _ => {
                    if intact {
                        progress.expected = vec![Wanted::Phrase("a definition")];
                    }
                    errors.push(error::explain(progress, start));
                    next_item(progress)
                }
            };
            (progress.furthest, progress.depth) = (resume, 0);
            progress.expected.clear();
            (index..resume).for_each(|_| input.skip());
        }
        while input.next().is_some() {}
        Ok(if errors.is_empty() { Ok(module) } else { Err(errors) })
    })
    .boxed()
}

/// The index of the first unread token that starts both a line and an item, or of the end.
fn next_item(progress: &Progress<'_>) -> usize {
    let starts_line = |token: &Token| progress.text[..token.span.start as usize].ends_with(['\n', '\r']);
    let unread = progress.tokens.iter().skip(progress.furthest);
    let skipped = unread.take_while(|token| !(token.kind.starts_item() && starts_line(token))).count();
    (progress.furthest + skipped).min(progress.tokens.len() - 1)
}
