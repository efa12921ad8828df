//! What an editor can fold away. Only tokens count, so a broken statement loses no fold.

use mpst_syntax::ast::Item;
use mpst_syntax::{Span, TokenKind, Tree};

use crate::line_breaks;

#[derive(Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum FoldKind {
    /// What lies between two braces.
    Block,
    Comment,
    Imports,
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
    let mut folds: Vec<Fold> = imports(tree).collect();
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

fn imports(tree: &Tree) -> impl Iterator<Item = Fold> {
    let is_import = |item: &Item| matches!(item, Item::Import(_));
    tree.items().split(move |item| !is_import(item)).filter_map(|run| {
        let span = run.first()?.span().cover(run.last()?.span());
        Some(Fold { span, kind: FoldKind::Imports, depth: 0 })
    })
}
