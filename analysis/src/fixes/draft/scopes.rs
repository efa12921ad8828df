//! Folds the steps of a crash branch, which are for one size, back into ranges, `foreach` and `par`.
//!
//! Only the first turn of a loop is written, inside a copy of that loop. That is a guess at what is
//! right for all members and sizes, and the result is checked at each.

use super::statements::{Block, Kind, Line, Statement};
use crate::fixes::origins::{Ends, Mention, Scope, ScopeKind, Variable};

/// The innermost block at the end of `lines` that stands for `scopes`. What is not there is added.
pub(super) fn enter<'a>(mut lines: &'a mut Vec<Line>, scopes: &[Scope]) -> &'a mut Vec<Line> {
    for scope in scopes {
        let goes_on = matches!(
            lines.last(),
            Some(Line::Statement(Statement { kind: Kind::Group { copy_of: Some(last), .. }, .. }))
                if last.statement == scope.statement && (last == scope || last.kind == ScopeKind::Par)
        );
        if !goes_on {
            let head = scope.head.clone();
            lines.push(Kind::Group { head, blocks: Vec::new(), copy_of: None }.into());
        }
        let Some(Line::Statement(Statement { kind: Kind::Group { blocks, copy_of, .. }, .. })) =
            lines.last_mut()
        else {
            unreachable!("a group is last, or has just been added");
        };
        if copy_of.replace(scope.clone()).as_ref() != Some(scope) {
            blocks.push(Block::default());
        }
        lines = &mut blocks.last_mut().expect("a group has a block for its scope").lines;
    }
    lines
}

/// Replaces each `par` of which only one block is left by that block.
pub(super) fn without_lone_par(lines: Vec<Line>) -> Vec<Line> {
    let mut result = Vec::with_capacity(lines.len());
    for mut line in lines {
        if let Line::Statement(statement) = &mut line {
            for block in statement.blocks_mut() {
                block.lines = without_lone_par(std::mem::take(&mut block.lines));
            }
            if let Kind::Group { blocks, copy_of: Some(scope), .. } = &mut statement.kind
                && let ([only], ScopeKind::Par) = (&mut blocks[..], scope.kind)
            {
                result.append(&mut only.lines);
                continue;
            }
        }
        result.push(line);
    }
    result
}

/// The sender and receiver of a copied message, and those of `scopes` that must go around it. Its
/// ranges stay ranges, unless the line is in a loop over one of them already.
pub(super) fn for_copy(ends: Ends, mut scopes: Vec<Scope>) -> ([Mention; 2], Vec<Scope>) {
    if ends.ranges.iter().all(|range| scopes.contains(range)) {
        scopes.retain(|scope| scope.kind != ScopeKind::Range);
        (ends.written, scopes)
    } else {
        (ends.single, scopes)
    }
}

/// The same for a message that only spreads the news of a crash. Each role must hear that once, so
/// it needs no loop if a range can say the same.
pub(super) fn for_news(ends: Ends, scopes: Vec<Scope>) -> ([Mention; 2], Vec<Scope>) {
    let (mut ends, mut scopes) = for_copy(ends, scopes);
    scopes.retain(|scope| scope.kind != ScopeKind::Par);
    if ends.iter().any(|end| end.index.is_empty()) {
        substitute(&mut ends, &scopes, |scope, it| match scope.is_loop() {
            true => &it.range,
            false => &it.first,
        });
    }
    let mut words = ends.iter().flat_map(|end| end.index.split(is_not_in_a_name));
    let variables = || scopes.iter().flat_map(|scope| &scope.variables);
    if !words.any(|word| variables().any(|variable| variable.name == word)) {
        scopes.clear();
    }
    (ends, scopes)
}

/// The sender and receiver of the `crash` that opens a branch. It is a single message outside
/// `scopes`, so each of their variables is replaced by its first value.
pub(super) fn for_crash_branch(mut ends: Ends, scopes: &[Scope]) -> [Mention; 2] {
    substitute(&mut ends.single, scopes, |_, variable| &variable.first);
    ends.single
}

/// Puts `value` in the place of each index that is just a variable of `scopes`.
fn substitute<'a>(
    ends: &mut [Mention; 2],
    scopes: &'a [Scope],
    value: impl Fn(&Scope, &'a Variable) -> &'a str,
) {
    for end in ends {
        let index = end.index.trim().trim_matches(['[', ']']).trim();
        let found = scopes.iter().rev().find_map(|scope| {
            Some(value(scope, scope.variables.iter().find(|it| it.name == index)?))
        });
        if let Some(value) = found {
            end.index = format!("[{value}]");
        }
    }
}

pub(super) fn is_not_in_a_name(letter: char) -> bool {
    !letter.is_alphanumeric() && letter != '_'
}
