//! What could be typed at the cursor, the likeliest first.

mod expected;
mod indices;
mod names;
mod patterns;
mod roles;
mod sentences;
mod snippets;

use std::collections::HashSet;

use mpst_analysis::Analysis;
use mpst_syntax::ast::{DeclarationKind, Role};
use mpst_syntax::{Span, TokenKind, Tree, lines};

use crate::cursor::Cursor;
use crate::{own_role, root};
use expected::Expected;
use sentences::{Names, Next};
pub use snippets::SnippetPart;

#[non_exhaustive]
pub struct Completions {
    /// The text that a completion replaces.
    pub span: Span,
    pub items: Vec<Completion>,
    /// After `import`, the folders that have been typed. The caller knows what is in them.
    pub package: Option<Vec<String>>,
    /// Whether the text at `span` is a whole role already, as in the field of a snippet. It is then
    /// the first item, and says nothing of which other role is wanted.
    pub replaces_role: bool,
}

impl Completions {
    /// Offers a module or folder of [`Self::package`].
    pub fn add(&mut self, name: String, kind: Kind) {
        self.items.push(Completion::new(name, kind));
    }
}

#[non_exhaustive]
pub struct Completion {
    pub label: String,
    pub kind: Kind,
    pub detail: Option<String>,
    /// The author's words, in which nothing is markup.
    pub comment: Option<String>,
    /// What to insert in place of the label, in an editor that has snippets.
    pub snippet: Option<Vec<SnippetPart>>,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Kind {
    Role,
    LoopLabel,
    Protocol,
    Message,
    Type,
    Keyword,
    /// Offered only to editors that support snippets.
    Snippet,
    Module,
    Folder,
    /// A constant, or an index variable.
    Number,
}

impl Completion {
    fn new(label: impl Into<String>, kind: Kind) -> Self {
        Self { label: label.into(), kind, detail: None, comment: None, snippet: None }
    }
}

struct Completer<'p, 'a> {
    analysis: &'a Analysis,
    tree: &'a Tree,
    cursor: &'p Cursor<'a>,
    /// The `a.b.` before the word.
    qualifier: String,
    roles: &'a [Role],
    /// In a local protocol, the role that it describes.
    own: Option<&'a str>,
}

pub fn complete(analysis: &Analysis, offset: u32) -> Option<Completions> {
    let tree = root(analysis);
    let in_index = indices::cursor_at(analysis, offset);
    let is_in_index = in_index.is_some();
    let cursor = in_index.or_else(|| Cursor::at(tree, offset))?;
    let (expected, qualifier) =
        if is_in_index { (Expected::Number, String::new()) } else { expected::at(&cursor) };
    let package = matches!(expected, Expected::Module)
        .then(|| qualifier.split_terminator('.').map(str::to_owned).collect());
    let roles = cursor.protocol.map_or(&[][..], |protocol| &protocol.roles);
    let own = cursor.protocol.and_then(|protocol| own_role(tree, protocol));
    let mut items =
        Completer { analysis, tree, cursor: &cursor, qualifier, roles, own }.at(expected);
    let mut seen = HashSet::new();
    items.retain(|item| seen.insert((item.kind, item.label.clone())));
    let whole = items.iter().position(|it| it.kind == Kind::Role && it.label == tree[cursor.word]);
    whole.into_iter().for_each(|index| items[..=index].rotate_right(1));
    Some(Completions { span: cursor.word, items, package, replaces_role: whole.is_some() })
}

fn keywords(words: &[&str]) -> Vec<Completion> {
    words.iter().map(|&word| Completion::new(word, Kind::Keyword)).collect()
}

impl Completer<'_, '_> {
    fn at(&self, expected: Expected<'_, '_>) -> Vec<Completion> {
        match expected {
            Expected::Item => {
                let words = [
                    "global", "aux", "local", "protocol", "type", "sig", "import", "module",
                    "const",
                ];
                let snippets = snippets::protocols().into_iter();
                snippets.filter(|_| !self.is_mid_statement()).chain(keywords(&words)).collect()
            }
            Expected::Module => Vec::new(),
            Expected::Statement => self.statements(),
            Expected::Keywords(words) => keywords(words),
            Expected::Sender => self.senders(),
            Expected::Receiver => self.receivers(),
            Expected::Chooser => self.choosers(),
            Expected::Asker => self.askers(),
            Expected::OwnRole => self.own_roles(),
            Expected::LoopLabel => self.loop_labels(),
            Expected::Callee => self.callees(),
            Expected::Projected => self.globals(),
            Expected::Argument(call) => self.arguments(&call),
            Expected::Type => self.types(),
            Expected::Signature => self.declared(DeclarationKind::Signature),
            Expected::Message => {
                self.declared(DeclarationKind::Signature).into_iter().chain(self.labels()).collect()
            }
            Expected::Number => self.numbers(),
            Expected::CalleesRole(call) => self.callees_roles(&call),
            Expected::InSentence(next) => self.in_sentence(&next),
        }
    }

    fn in_sentence(&self, next: &Next<'_>) -> Vec<Completion> {
        let mut items = match next.names {
            Some(Names::Labels(sentence)) => self.labels_in_scope(sentence),
            Some(Names::Roles(sender)) => self.ranked(None, sender),
            Some(Names::Numbers) => self.numbers(),
            None => Vec::new(),
        };
        items.extend(keywords(&next.keywords));
        items
    }

    fn statements(&self) -> Vec<Completion> {
        let mut items = self.crash_snippets();
        items.extend(self.guard_snippets());
        if self.cursor.closed_branch.is_some() {
            items.extend(keywords(&["or"]));
        }
        if self.cursor.follows_if || self.cursor.follows_retry {
            items.extend(keywords(&["else"]));
        }
        items.extend(self.statement_snippets());
        items.extend(keywords(&["choice", "rec", "do"]));
        if !self.cursor.is_local() {
            items.extend(keywords(&["if", "retry", "select"]));
        }
        if self.cursor.allows_rule() {
            items.extend(keywords(&["rule"]));
        }
        if self.range().is_some() {
            items.extend(keywords(&["foreach"]));
        }
        if self.cursor.protocol.is_some_and(|protocol| protocol.explicit.is_some()) {
            items.extend(keywords(&["connect", "disconnect"]));
        }
        if self.cursor.blocks.iter().any(|it| it.loop_label.is_some() || it.is_attempt) {
            items.extend(keywords(&["continue"]));
        }
        if self.cursor.block().next_sender.is_none_or(|chooser| self.can_handle_crash_of(chooser)) {
            items.extend(keywords(&[mpst_analysis::CRASH]));
        }
        items.extend(self.declared(DeclarationKind::Signature));
        items.extend(self.labels());
        // Where messages are written with arrows, a statement starts with its sender.
        if self.tree.tokens().iter().any(|token| token.kind == TokenKind::Arrow) {
            items.extend(self.senders());
        }
        items
    }

    fn loop_labels(&self) -> Vec<Completion> {
        let labels = self.cursor.blocks.iter().rev().filter_map(|block| block.loop_label);
        labels.map(|label| Completion::new(label, Kind::LoopLabel)).collect()
    }

    /// Whether the line goes on after the word, so that only a name is missing.
    fn is_mid_statement(&self) -> bool {
        let rest =
            self.tree.text()[self.cursor.word.end as usize..].trim_start_matches([' ', '\t']);
        !(rest.is_empty() || rest.starts_with(lines::ENDS) || rest.starts_with(['}', '/']))
    }
}
