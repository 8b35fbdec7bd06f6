//! Finds the functions and parameters of a typed-in recurrence, and splits names that run together.

use recurra_ir::{Diagnostic, Span};

use super::grammar::{BUILT_IN, log_base};
use super::tokens::Token;

/// The names that the left sides declare, in order.
#[derive(Default)]
pub struct Declared {
    pub functions: Vec<String>,
    pub variables: Vec<String>,
}

/// A name longer than this is never split.
const MAX_RUN: usize = 12;

impl Declared {
    pub fn of(tokens: &[(Token, Span)]) -> Declared {
        let mut declared = Declared::default();
        let (mut open, mut in_head, mut starts_clause) = (0_usize, false, true);
        for (position, (token, _)) in tokens.iter().enumerate() {
            let next = |ahead: usize| tokens.get(position + ahead).map(|(token, _)| token);
            match token {
                Token::Name(name)
                    if starts_clause && next(1) == Some(&Token::Mark("(")) && !is_built_in(name) =>
                {
                    add(&mut declared.functions, name);
                    in_head = true;
                }
                Token::Name(name) if in_head || next(1) == Some(&Token::Mark("in")) => {
                    add(&mut declared.variables, name)
                }
                Token::Mark("(") => open += 1,
                Token::Mark(")") => {
                    open = open.saturating_sub(1);
                    in_head &= open > 0;
                }
                _ => {}
            }
            starts_clause = open == 0 && matches!(token, Token::Mark(";" | "," | "with"));
        }
        declared
    }

    /// Splits `cn`, `nlogn` and `aT` into their factors, and refuses a call of what is not defined.
    pub fn split(&self, tokens: Vec<(Token, Span)>) -> Result<Vec<(Token, Span)>, Diagnostic> {
        let mut split = Vec::new();
        for (position, (token, span)) in tokens.iter().enumerate() {
            let Token::Name(name) = token else {
                split.push((token.clone(), *span));
                continue;
            };
            let pieces =
                self.pieces(name, true).filter(|_| name.len() <= MAX_RUN).unwrap_or_else(|| vec![name]);
            let called =
                tokens[position + 1].0 == Token::Mark("(") && tokens[position + 1].1.start == span.end;
            let constant = ["a", "b", "c", "d", "k", "ln"].contains(&name.as_str()) || name.starts_with("c_");
            if called && !self.functions.is_empty() && pieces.len() == 1 && !self.knows(name) && !constant {
                return Err(Diagnostic::error(
                    "Unknown function",
                    *span,
                    format!("`{name}` is called but has no clause"),
                )
                .with_hint(format!("define it, or write `{name}*(...)` if it is a constant")));
            }
            split.extend(pieces.into_iter().map(|piece| (Token::Name(piece.to_owned()), *span)));
        }
        Ok(split)
    }

    /// Known names that spell `name`, after at most one letter that is a constant.
    fn pieces<'n>(&self, name: &'n str, leading: bool) -> Option<Vec<&'n str>> {
        if self.knows(name) {
            return Some(vec![name]);
        }
        if name.len() > MAX_RUN {
            return None;
        }
        name.char_indices().skip(1).collect::<Vec<(usize, char)>>().into_iter().rev().find_map(|(cut, _)| {
            let (first, rest) = name.split_at(cut);
            let allowed = self.knows(first) || (leading && cut == 1 && first != "l");
            Some([vec![first], self.pieces(rest, false).filter(|_| allowed)?].concat())
        })
    }

    fn knows(&self, name: &str) -> bool {
        self.functions.iter().chain(&self.variables).any(|known| known == name) || is_built_in(name)
    }
}

fn is_built_in(name: &str) -> bool {
    BUILT_IN.contains(&name) || log_base(name).is_some()
}

fn add(names: &mut Vec<String>, name: &str) {
    if !names.iter().any(|known| known == name) {
        names.push(name.to_owned());
    }
}
