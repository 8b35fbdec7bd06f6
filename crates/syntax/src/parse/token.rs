//! The tokens of `.pcf`.

use recurra_ir::Span;

/// A token; its text is the source at its span.
#[derive(Clone, Copy, Debug)]
pub(super) struct Token {
    pub kind: Kind,
    pub span: Span,
}

impl Token {
    /// The token as it is written in `source`.
    pub fn text(self, source: &str) -> &str {
        &source[self.span.start as usize..self.span.end as usize]
    }

    /// Whether it is in the first column of `source`.
    pub fn starts_line(self, source: &str) -> bool {
        source[..self.span.start as usize].ends_with(['\n', '\r'])
    }
}

macro_rules! kinds {
    (open { $($open:ident $about:literal)* } fixed { $($fixed:ident $text:literal)* }) => {
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub(super) enum Kind { $($open,)* $($fixed,)* }

        impl Kind {
            /// The keyword or symbol with this spelling.
            pub fn spelled(text: &str) -> Option<Kind> {
                match text {
                    $($text => Some(Kind::$fixed),)*
                    _ => None,
                }
            }

            /// How a message names it.
            pub fn describe(self) -> &'static str {
                match self {
                    $(Kind::$open => $about,)*
                    $(Kind::$fixed => concat!("`", $text, "`"),)*
                }
            }
        }
    };
}

kinds! {
    open {
        Name "a name" Constructor "a constructor" TypeVariable "a type variable" Number "a number"
        Text "a string" Power "an exponent" Unreadable "unreadable text" EndOfText "the end of the text"
    }
    fixed {
        And "and" As "as" Assume "assume" Begin "begin" Else "else" End "end" Exception "exception" False "false" Fix "fix" Fun "fun"
        Function "function" If "if" Ifz "ifz" In "in" Let "let" Match "match" Mod "mod" Of "of" Param "param"
        Rec "rec" Strategy "strategy" Then "then" Tick "tick" True "true" Try "try" Type "type" When "when" With "with"
        Underscore "_" Open "(" Close ")" OpenList "[" CloseList "]" Attribute "[@@" OpenFloor "⌊" CloseFloor "⌋"
        OpenCeiling "⌈" CloseCeiling "⌉" Comma "," Semicolon ";" Separator ";;" Colon ":" Cons "::" Arrow "->"
        Dot "." Bar "|" Plus "+" Minus "-" Star "*" Slash "/" Eq "=" Ne "<>" Lt "<" Le "<=" Gt ">" Ge ">="
        Both "&&" Either "||" Bind "%bind" Join "%join" Jump "%jump" Fail "%fail" LeadingAttribute "[@"
    }
}

impl Kind {
    /// The bracket that closes this one.
    pub fn closer(self) -> Option<Kind> {
        match self {
            Kind::Open => Some(Kind::Close),
            Kind::OpenList | Kind::Attribute | Kind::LeadingAttribute => Some(Kind::CloseList),
            Kind::OpenFloor => Some(Kind::CloseFloor),
            Kind::OpenCeiling => Some(Kind::CloseCeiling),
            Kind::Begin => Some(Kind::End),
            _ => None,
        }
    }

    /// Whether it closes a bracket.
    pub fn is_closer(self) -> bool {
        matches!(self, Kind::Close | Kind::CloseList | Kind::CloseFloor | Kind::CloseCeiling | Kind::End)
    }

    /// Whether a name that follows it is an argument.
    pub fn ends_argument(self) -> bool {
        self.is_closer()
            || matches!(self, Kind::Name | Kind::Constructor | Kind::Number | Kind::True | Kind::False)
    }

    /// Whether a top-level item can start with it.
    pub fn starts_item(self) -> bool {
        matches!(self, Kind::Let | Kind::Type | Kind::Param | Kind::Assume | Kind::Exception)
    }
}
