//! What the grammar tells apart, and how each is written.

use logos::Logos;

use crate::TokenKind;

/// From `LineComment` to `OpenBrace`, logos finds only the start, for the rest nests or depends
/// on its place.
/// `Name` and everything after it can serve as a name.
#[derive(Logos, Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Symbol {
    /// What lies past the last lexeme.
    End,
    #[regex(r"[\t\n\x0B\x0C\r ]+")]
    Space,
    #[token("//")]
    #[token("(*)")]
    LineComment,
    #[token("/*")]
    #[token("(*")]
    BlockComment,
    #[regex(r"[^\x00-\x7F]")]
    Unknown,
    /// A string or a comment.
    Unclosed,
    #[token("\"")]
    Quoted,
    Braced,
    #[token("[")]
    Bracketed,
    #[token("{")]
    OpenBrace,
    #[token("(")]
    OpenParen,
    #[token(")")]
    CloseParen,
    #[token("}")]
    CloseBrace,
    #[token("<")]
    OpenAngle,
    #[token(">")]
    CloseAngle,
    #[token(",")]
    Comma,
    #[token(".")]
    Dot,
    #[token(":")]
    Colon,
    #[token(";")]
    Semicolon,
    #[token("@")]
    AtSign,
    #[regex(r"[A-Za-z0-9_']+")]
    Name,
    #[token("as")]
    As,
    #[token("at")]
    At,
    #[token("aux")]
    Aux,
    #[token("choice")]
    Choice,
    #[token("continue")]
    Continue,
    #[token("do")]
    Do,
    #[token("explicit")]
    Explicit,
    #[token("from")]
    From,
    #[token("global")]
    Global,
    #[token("import")]
    Import,
    #[token("local")]
    Local,
    #[token("module")]
    Module,
    #[token("nested")]
    Nested,
    #[token("or")]
    Or,
    #[token("projects")]
    Projects,
    #[token("protocol")]
    Protocol,
    #[token("rec")]
    Rec,
    #[token("reliable")]
    #[token("safe")]
    Reliable,
    #[token("role")]
    Role,
    #[token("self")]
    SelfRole,
    #[token("sig")]
    Sig,
    #[token("to")]
    To,
    #[token("type")]
    #[token("data")]
    Type,
}

impl Symbol {
    pub(crate) const LAST: Self = Self::Type;

    pub(crate) fn is_trivia(self) -> bool {
        matches!(self, Self::Space | Self::LineComment | Self::BlockComment)
    }

    /// Whether it is a word or a mark, and logos has found all of it that is ASCII.
    pub(super) fn is_plain(self) -> bool {
        self > Self::OpenBrace
    }

    pub(crate) fn is_name(self) -> bool {
        self >= Self::Name
    }

    pub(crate) fn is_keyword(self) -> bool {
        self > Self::Name
    }

    /// The kind of a token with this symbol and `text`.
    pub(crate) fn kind(self, text: &str) -> TokenKind {
        match self {
            Self::End | Self::Unknown => TokenKind::Unknown,
            Self::Space => TokenKind::Whitespace,
            Self::LineComment => TokenKind::LineComment,
            Self::BlockComment => TokenKind::BlockComment,
            Self::Unclosed if text.starts_with('"') => TokenKind::UnclosedString,
            Self::Unclosed => TokenKind::UnclosedComment,
            Self::Quoted => TokenKind::String,
            Self::Braced | Self::Bracketed => TokenKind::Refinement,
            Self::OpenBrace => TokenKind::OpenBrace,
            Self::OpenParen => TokenKind::OpenParen,
            Self::CloseParen => TokenKind::CloseParen,
            Self::CloseBrace => TokenKind::CloseBrace,
            Self::OpenAngle => TokenKind::OpenAngle,
            Self::CloseAngle => TokenKind::CloseAngle,
            Self::Comma => TokenKind::Comma,
            Self::Dot => TokenKind::Dot,
            Self::Colon => TokenKind::Colon,
            Self::Semicolon => TokenKind::Semicolon,
            Self::AtSign => TokenKind::AtSign,
            _ => TokenKind::Name,
        }
    }
}

/// Whether `word` has a meaning in the grammar. Away from that place, it can still be a name.
///
/// ```
/// assert!(mpst_syntax::is_keyword("choice") && !mpst_syntax::is_keyword("Choice"));
/// assert!(!mpst_syntax::is_keyword("choices") && !mpst_syntax::is_keyword("choice at"));
/// ```
pub fn is_keyword(word: &str) -> bool {
    let mut lexer = Symbol::lexer(word);
    lexer.next().is_some_and(|found| found.is_ok_and(Symbol::is_keyword)) && lexer.slice() == word
}
