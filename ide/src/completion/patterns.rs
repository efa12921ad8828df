//! The labels that a rule or a test can ask about.

use std::collections::HashSet;

use mpst_analysis::{CRASH, FileId, TIMEOUT};
use mpst_syntax::Tree;
use mpst_syntax::ast::{BlockId, DeclarationKind, GuardKind, Message, Protocol, StatementKind};

use super::{Completer, Completion, Kind, keywords};
use crate::cursor::Sentence;
use crate::protocol_named_at;

/// The words that have a meaning in or between patterns, and so are labels only with `()`.
const JOINING_WORDS: [&str; 13] = [
    "after", "and", "at", "from", "late", "leads", "never", "not", "only", "or", TIMEOUT, "to",
    "with",
];

impl Completer<'_, '_> {
    /// The labels that are sent in the scope, then those of all that it calls, and the words
    /// for a crash and a time-out.
    pub(super) fn labels_in_scope(&self, sentence: Sentence) -> Vec<Completion> {
        let Some(protocol) = self.cursor.protocol else { return Vec::new() };
        let scope = self.innermost_loop(protocol).filter(|_| sentence == Sentence::Rule);
        let start = (FileId::ROOT, scope.unwrap_or(protocol.body));
        let (mut items, mut seen) = (Vec::new(), HashSet::from([start]));
        let (mut pending, mut has_timeout) = (vec![(start, protocol)], false);
        while let Some(((file, block), owner)) = pending.pop() {
            let tree = self.analysis.source(file).tree();
            // What a callee's parameter stands for is among the arguments of the call.
            let parameters =
                if std::ptr::eq(owner, protocol) { &[][..] } else { &owner.parameters };
            let parameters = HashSet::<&str>::from_iter(parameters.iter().map(|it| &tree[it.name]));
            let mut add = |message| {
                items.extend(
                    self.pattern(tree, message).filter(|it| !parameters.contains(&*it.label)),
                );
            };
            for statement in tree.statements(block) {
                match &statement.kind {
                    StatementKind::Transfer(transfer) => add(&transfer.message),
                    StatementKind::Choice(choice) => {
                        let mut guards = choice.guards.iter();
                        has_timeout |= guards.any(|it| matches!(it.kind, GuardKind::Timeout(_)));
                    }
                    StatementKind::Call(call) => {
                        let names = self.analysis.source_map(file);
                        let name = call.callee.and_then(|path| names.name_at(path.name.start));
                        let Some(place) = name.and_then(|name| name.declaration) else { continue };
                        let Some((_, callee)) = protocol_named_at(self.analysis, place) else {
                            continue;
                        };
                        let pairs = callee.parameters.iter().zip(&call.arguments);
                        let sent = pairs.filter(|(it, _)| it.kind == DeclarationKind::Signature);
                        sent.for_each(|(_, argument)| add(argument));
                        if seen.insert((place.file, callee.body)) {
                            pending.push(((place.file, callee.body), callee));
                        }
                    }
                    _ => {}
                }
            }
        }
        items.extend(keywords(if has_timeout { &[CRASH, TIMEOUT, "late"] } else { &[CRASH] }));
        items
    }

    fn innermost_loop(&self, protocol: &Protocol) -> Option<BlockId> {
        let label = self.cursor.blocks.iter().rev().find_map(|block| block.loop_label)?;
        let statements = self.tree.statements(protocol.body);
        let before = statements.take_while(|it| it.span.start < self.cursor.word.start);
        let loops = before.filter_map(|statement| match &statement.kind {
            StatementKind::Rec(rec) if &self.tree[rec.label?] == label => Some(rec.body),
            _ => None,
        });
        loops.last()
    }

    /// The pattern that matches `message`, unless that has no label or is a crash.
    fn pattern(&self, tree: &Tree, message: &Message) -> Option<Completion> {
        let label = tree.dotted(message.label?);
        let has_brackets = self.tree.text()[self.cursor.word.end as usize..].starts_with('(');
        let brackets = if JOINING_WORDS.contains(&&*label) && !has_brackets { "()" } else { "" };
        (label != CRASH).then(|| Completion {
            detail: Some(tree[message.span].into()),
            ..Completion::new(format!("{label}{brackets}"), Kind::Message)
        })
    }
}
