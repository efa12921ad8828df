//! The kinds of token that the grammar tells apart, and how each is written.

use logos::Logos;

use crate::TokenKind;

/// Finer than the public [`TokenKind`], which has no keywords.
///
/// Of comments, strings and refinements, logos finds only the opening; see `delimited.rs`.
/// Words must come after `Name`, as each of them can also serve as a name. Those before `As` belong
/// to rules or dialects, and are so often plain labels that they do not count as keywords.
#[derive(Logos, Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum SyntaxKind {
    /// What lies past the last token.
    End,
    #[regex(r"[\t\n\x0B\x0C\r\p{Zs}\u{FEFF}]+")]
    Space,
    #[token("//")]
    #[token("(*)")]
    LineComment,
    #[token("/*")]
    #[token("(*")]
    BlockComment,
    Unknown,
    /// A string or a comment that is never closed.
    Unclosed,
    #[token("\"")]
    Quoted,
    /// A refinement in `{…}`.
    Braced,
    /// A refinement or an index in `[…]`.
    #[token("[")]
    Bracketed,
    /// `[0;1]` after `within`.
    Interval,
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
    #[token("->")]
    Arrow,
    #[token("=")]
    Equals,
    #[token("==")]
    EqualTo,
    #[token("!=")]
    NotEqualTo,
    #[token("<=")]
    LessOrEqual,
    #[token(">=")]
    GreaterOrEqual,
    #[token("+")]
    Plus,
    #[token("-")]
    Minus,
    #[token("*")]
    Star,
    #[token("/")]
    Slash,
    #[token("%")]
    Percent,
    /// Of a name with other characters, logos finds only the start; see `unicode.rs`.
    #[regex("[A-Za-z0-9_']+")]
    Name,
    #[regex("[0-9]+", priority = 3)]
    Number,
    #[token("after")]
    After,
    #[token("count")]
    Count,
    #[token("else")]
    Else,
    #[token("late")]
    Late,
    #[token("leads")]
    Leads,
    #[token("most")]
    Most,
    #[token("never")]
    Never,
    #[token("not")]
    Not,
    #[token("on")]
    On,
    #[token("once")]
    Once,
    #[token("only")]
    Only,
    #[token("retry")]
    Retry,
    #[token("rule")]
    Rule,
    #[token("select")]
    Select,
    #[token("timeout")]
    Timeout,
    #[token("time")]
    #[token("times")]
    Times,
    #[token("allreduce")]
    AllReduce,
    #[token("and")]
    And,
    #[token("by")]
    By,
    #[token("call")]
    Call,
    #[token("send_call_request")]
    #[token("receive_call_request")]
    #[token("send_call_response")]
    #[token("receive_call_response")]
    CallPart,
    #[token("calls")]
    Calls,
    #[token("connect")]
    Connect,
    #[token("connects")]
    Connects,
    #[token("const")]
    Const,
    #[token("disconnect")]
    Disconnect,
    #[token("foreach")]
    Foreach,
    #[token("group")]
    Group,
    #[token("handle")]
    Handle,
    #[token("if")]
    If,
    #[token("initiates")]
    Initiates,
    #[token("throws")]
    #[token("catches")]
    InterruptPart,
    #[token("interruptible")]
    Interruptible,
    #[token("new")]
    New,
    #[token("package")]
    Package,
    #[token("dot")]
    #[token("pair")]
    Pairwise,
    #[token("par")]
    #[token("parallel")]
    Par,
    #[token("resetting")]
    Resetting,
    #[token("returning")]
    Returning,
    #[token("timed")]
    Timed,
    #[token("using")]
    Using,
    #[token("with")]
    With,
    #[token("within")]
    Within,
    #[token("wrap")]
    Wrap,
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
    #[token("passive")]
    Passive,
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

impl SyntaxKind {
    pub(crate) fn is_trivia(self) -> bool {
        matches!(self, Self::Space | Self::LineComment | Self::BlockComment)
    }

    pub(crate) fn is_name(self) -> bool {
        self >= Self::Name
    }

    pub(crate) fn is_keyword(self) -> bool {
        self >= Self::As
    }

    /// Whether it is a name that has no meaning of its own outside a rule or an `if`.
    pub(crate) fn is_plain_name(self) -> bool {
        self == Self::Name || (Self::After..=Self::Times).contains(&self)
    }

    /// The public kind of a token of this kind with this `text`.
    pub(super) fn token_kind(self, text: &str) -> TokenKind {
        match self {
            Self::End | Self::Unknown => TokenKind::Unknown,
            Self::Space => TokenKind::Whitespace,
            Self::LineComment => TokenKind::LineComment,
            Self::BlockComment => TokenKind::BlockComment,
            Self::Unclosed if text.starts_with(['"', '\'']) => TokenKind::UnclosedString,
            Self::Unclosed => TokenKind::UnclosedComment,
            Self::Quoted => TokenKind::String,
            Self::Braced | Self::Bracketed | Self::Interval => TokenKind::Refinement,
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
            Self::Arrow => TokenKind::Arrow,
            Self::Equals => TokenKind::Equals,
            Self::EqualTo | Self::NotEqualTo | Self::LessOrEqual | Self::GreaterOrEqual => {
                TokenKind::Comparison
            }
            Self::Plus | Self::Minus | Self::Star | Self::Slash | Self::Percent => {
                TokenKind::Operator
            }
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
    let mut lexer = SyntaxKind::lexer(word);
    lexer.next().is_some_and(|found| found.is_ok_and(SyntaxKind::is_keyword))
        && lexer.slice() == word
}

/// Whether `word` has a meaning in a dialect or a rule, such as `foreach` or `never`. These are
/// often plain labels, so they are not among [the keywords](is_keyword).
///
/// ```
/// assert!(mpst_syntax::is_dialect_word("par") && !mpst_syntax::is_dialect_word("choice"));
/// ```
pub fn is_dialect_word(word: &str) -> bool {
    let mut lexer = SyntaxKind::lexer(word);
    let is_dialect = |kind: SyntaxKind| kind > SyntaxKind::Number && !kind.is_keyword();
    lexer.next().is_some_and(|found| found.is_ok_and(is_dialect)) && lexer.slice() == word
}
