//! `textDocument/semanticTokens`, for a whole document or a range.

use mpst_analysis::FileId;
use mpst_ide::tokens::{self, Kind, Token};
use mpst_syntax::Span;
use mpst_syntax::lines;
use tower_lsp::lsp_types::{
    ClientCapabilities, Range, SemanticToken, SemanticTokens, SemanticTokensFullOptions,
    SemanticTokensLegend, SemanticTokensOptions, SemanticTokensServerCapabilities,
};

use crate::lsp::snapshot::Snapshot;
use crate::lsp::text::Encoding;

const TYPES: [&str; 13] = [
    "keyword",
    "comment",
    "string",
    "namespace",
    "class",
    "parameter",
    "function",
    "macro",
    "type",
    "property",
    "variable",
    "enumMember",
    "number",
];

/// No client lists our own two modifiers, but clients ignore those that they do not know.
const MODIFIERS: [&str; 3] = ["declaration", "unreliable", "crash"];

/// The types for a kind of token, the best first.
fn types(kind: Kind) -> &'static [&'static str] {
    match kind {
        Kind::Keyword => &["keyword"],
        Kind::Comment => &["comment"],
        Kind::Text => &["string"],
        Kind::Module => &["namespace"],
        Kind::Protocol => &["class", "type"],
        Kind::Role => &["parameter", "variable"],
        Kind::Message => &["function"],
        Kind::Crash => &["macro", "keyword"],
        Kind::Type => &["type", "class"],
        Kind::PayloadName => &["property", "variable"],
        Kind::LoopLabel | Kind::Variable => &["variable"],
        Kind::Constant => &["enumMember", "variable"],
        Kind::Number => &["number"],
        _ => &[],
    }
}

#[derive(Clone, Copy, Debug, Default)]
pub(in crate::lsp) struct Support {
    types: [bool; TYPES.len()],
    multiline: bool,
}

impl Support {
    pub(in crate::lsp) fn of(client: &ClientCapabilities) -> Self {
        let tokens = client.text_document.as_ref().and_then(|it| it.semantic_tokens.as_ref());
        tokens.map_or_else(Self::default, |tokens| Self {
            types: TYPES.map(|name| tokens.token_types.iter().any(|it| it.as_str() == name)),
            multiline: tokens.multiline_token_support == Some(true),
        })
    }

    pub(in crate::lsp) fn offer(self) -> Option<SemanticTokensServerCapabilities> {
        let legend = SemanticTokensLegend {
            token_types: self.legend().map(Into::into).collect(),
            token_modifiers: MODIFIERS.map(Into::into).into(),
        };
        let (range, full) = (Some(true), Some(SemanticTokensFullOptions::Bool(true)));
        let options = SemanticTokensOptions { legend, range, full, ..Default::default() };
        self.types.contains(&true).then(|| options.into())
    }

    fn legend(self) -> impl Iterator<Item = &'static str> {
        TYPES.into_iter().zip(self.types).filter_map(|(name, is_known)| is_known.then_some(name))
    }

    fn index(self, kind: Kind) -> Option<usize> {
        types(kind).iter().find_map(|&name| self.legend().position(|known| known == name))
    }
}

pub(in crate::lsp) fn tokens(snapshot: &Snapshot, range: Option<Range>) -> SemanticTokens {
    let (text, source) = (snapshot.text(FileId::ROOT), snapshot.checked.text(FileId::ROOT));
    let (support, encoding) = (snapshot.capabilities.tokens, snapshot.capabilities.encoding);
    let span = range.map_or(Span::new(0, u32::MAX), |range| {
        Span::new(text.offset(range.start) as u32, text.offset(range.end) as u32)
    });
    let mut cursor = Cursor { source, encoding, offset: 0 };
    let mut data = Vec::new();
    for token in tokens::tokens(&snapshot.checked.analysis, span) {
        let Some(index) = support.index(token.kind) else { continue };
        let mut start = token.span.start as usize;
        let breaks = |letter| !support.multiline && lines::ENDS.contains(&letter);
        for part in source[token.span.range()].split(breaks) {
            if !part.is_empty() {
                let (delta_line, delta_start) = cursor.advance(start);
                data.push(SemanticToken {
                    delta_line,
                    delta_start,
                    length: cursor.width(part),
                    token_type: index as u32,
                    token_modifiers_bitset: modifiers(token),
                });
            }
            start += part.len() + 1;
        }
    }
    SemanticTokens { result_id: None, data }
}

fn modifiers(token: Token) -> u32 {
    let flags = [token.is_declaration, token.is_unreliable, token.in_crash];
    flags.into_iter().enumerate().map(|(bit, is_set)| u32::from(is_set) << bit).sum()
}

/// Walks the text once, which is much cheaper than asking the rope for each token's position.
struct Cursor<'a> {
    source: &'a str,
    encoding: Encoding,
    offset: usize,
}

impl Cursor<'_> {
    /// Moves to `offset`, and returns the distance as LSP encodes it: the number of lines, and the
    /// column, which counts from the previous token if that is on the same line.
    fn advance(&mut self, offset: usize) -> (u32, u32) {
        let passed = &self.source[std::mem::replace(&mut self.offset, offset)..offset];
        let lines = lines::endings(passed).count();
        let last_line = passed.rfind(lines::ENDS).map_or(passed, |end| &passed[end + 1..]);
        (lines as u32, self.width(last_line))
    }

    fn width(&self, text: &str) -> u32 {
        match self.encoding {
            Encoding::Utf8 => text.len() as u32,
            Encoding::Utf16 => text.encode_utf16().count() as u32,
        }
    }
}
