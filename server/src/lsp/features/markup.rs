//! Markdown in which the user's text stays text.

use tower_lsp::lsp_types::{Documentation, MarkupContent, MarkupKind};

/// How a client takes the comment on a completion or a signature.
#[derive(Clone, Copy, Debug, Default)]
pub(super) enum CommentFormat {
    /// A bare string. LSP calls that plain text, but some editors render it as Markdown.
    #[default]
    Bare,
    Plain,
    Markdown,
}

impl CommentFormat {
    pub(super) fn among(listed: Option<&[MarkupKind]>) -> Self {
        match listed.unwrap_or_default() {
            [] => Self::Bare,
            kinds if kinds.contains(&MarkupKind::PlainText) => Self::Plain,
            _ => Self::Markdown,
        }
    }

    pub(super) fn render(self, comment: String) -> Documentation {
        let (kind, value) = match self {
            Self::Bare => return Documentation::String(comment),
            Self::Plain => (MarkupKind::PlainText, comment),
            Self::Markdown => (MarkupKind::Markdown, escaped(&comment)),
        };
        Documentation::MarkupContent(MarkupContent { kind, value })
    }
}

/// `text` with every mark that Markdown could read escaped.
pub(super) fn escaped(text: &str) -> String {
    let mut escaped = String::with_capacity(text.len());
    for letter in text.chars() {
        if letter.is_ascii_punctuation() {
            escaped.push('\\');
        }
        escaped.push(letter);
    }
    escaped
}

/// A block of Scribble, in a fence that no run of backticks in it can close.
pub(super) fn fenced(code: &str) -> String {
    let longest = code.split(|letter| letter != '`').map(str::len).max().unwrap_or(0);
    let fence = "`".repeat(longest.max(2) + 1);
    format!("{fence}scribble\n{code}\n{fence}")
}
