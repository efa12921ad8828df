//! What an editor can fold away. Folds come from tokens, so even a statement with a syntax error
//! can be folded.

use std::collections::HashSet;

use mpst_analysis::{Analysis, CRASH};
use mpst_syntax::ast::{BlockId, Choice, Form, Item, StatementKind};
use mpst_syntax::{Span, TokenKind, Tree};

use crate::{callee, line_breaks, root};

/// How many blocks are searched for the first messages of a branch. A recursive call could
/// otherwise keep the search going for ever.
const MAX_LOOKAHEAD: usize = 100;

#[derive(Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum FoldKind {
    /// What lies between two braces.
    Block,
    Comment,
    Imports,
    Constants,
}

#[non_exhaustive]
pub struct Fold {
    pub span: Span,
    pub kind: FoldKind,
    /// The number of blocks around it.
    pub depth: usize,
}

/// Every fold in the order of the text, those within one line too.
pub fn folds(tree: &Tree) -> Vec<Fold> {
    let imports = runs(tree, FoldKind::Imports, |item| matches!(item, Item::Import(_)));
    let constants = runs(tree, FoldKind::Constants, |item| matches!(item, Item::Constant(_)));
    let mut folds: Vec<Fold> = imports.chain(constants).collect();
    let mut open: Vec<u32> = Vec::new();
    // The fold that a comment on the next line would join.
    let mut run: Option<usize> = None;
    let mut starts_line = true;
    for token in tree.tokens() {
        let (span, depth) = (token.span, open.len());
        match token.kind {
            TokenKind::Whitespace => {
                let breaks = line_breaks(&tree[span]);
                starts_line |= breaks > 0;
                run = run.filter(|_| breaks < 2);
                continue;
            }
            TokenKind::LineComment | TokenKind::BlockComment | TokenKind::UnclosedComment => {
                if let Some(index) = run {
                    folds[index].span.end = span.end;
                } else {
                    run = starts_line.then_some(folds.len());
                    folds.push(Fold { span, kind: FoldKind::Comment, depth });
                }
                continue;
            }
            TokenKind::OpenBrace => open.push(span.end),
            TokenKind::CloseBrace => folds.extend(open.pop().map(|start| Fold {
                span: Span::new(start, span.start),
                kind: FoldKind::Block,
                depth: depth - 1,
            })),
            _ => {}
        }
        (run, starts_line) = (None, false);
    }
    folds.sort_by_key(|fold| fold.span.start);
    folds
}

/// Those of the [`folds`] that are crash branches.
pub fn crash_branches(analysis: &Analysis) -> Vec<Fold> {
    let tree = root(analysis);
    let statements = tree.protocols().flat_map(|protocol| tree.statements(protocol.body));
    let choices = statements
        .filter(|it| matches!(&it.kind, StatementKind::Choice(it) if it.form.is_choice()));
    let branches = choices.flat_map(|choice| choice.blocks());
    let crashes = branches.filter(|&&branch| starts_with_crash(analysis, branch));
    let starts = HashSet::<u32>::from_iter(crashes.map(|&it| tree[it].span.start + 1));
    let is_crash = |fold: &Fold| fold.kind == FoldKind::Block && starts.contains(&fold.span.start);
    folds(tree).into_iter().filter(is_crash).collect()
}

/// Whether every way through `block` begins with `crash`.
fn starts_with_crash(analysis: &Analysis, block: BlockId) -> bool {
    let mut pending = vec![(root(analysis), block)];
    for _ in 0..MAX_LOOKAHEAD {
        let Some((tree, block)) = pending.pop() else { return true };
        let Some(first) = tree[block].statements.first() else { break };
        match &first.kind {
            StatementKind::Transfer(transfer)
                if transfer.message.label.is_some_and(|label| &tree[label.span] == CRASH) => {}
            StatementKind::Call(call) if std::ptr::eq(tree, root(analysis)) => {
                let Some((tree, protocol)) = callee(analysis, call) else { break };
                pending.push((tree, protocol.body));
            }
            // Without an `else`, one way passes by every block.
            StatementKind::Choice(Choice { form: Form::If(tests), branches, .. })
                if branches.len() == tests.len() =>
            {
                break;
            }
            _ if first.blocks().is_empty() => break,
            _ => pending.extend(first.blocks().iter().take(MAX_LOOKAHEAD).map(|&it| (tree, it))),
        }
    }
    false
}

/// A fold for each run of consecutive items that pass `is_alike`.
fn runs(tree: &Tree, kind: FoldKind, is_alike: fn(&Item) -> bool) -> impl Iterator<Item = Fold> {
    tree.items().split(move |item| !is_alike(item)).filter_map(move |run| {
        let span = run.first()?.span().cover(run.last()?.span());
        Some(Fold { span, kind, depth: 0 })
    })
}
