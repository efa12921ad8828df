//! Fixes that take away what has no effect. The comments in it stay.

use mpst_syntax::ast;
use mpst_syntax::{Span, TokenKind, Tree};

use super::recheck::{self, Runs};
use super::rules::{self, rules_in};
use super::style::{Style, has_line_break, is_comment};
use super::{Edit, Effort, Fix, Safety, apply_edits};
use crate::{Analysis, Code, Diagnostic, FileId};

pub(super) fn fix(before: &Analysis, diagnostic: &Diagnostic, effort: &Effort) -> Option<Fix> {
    let (tree, span) = (before.tree(), diagnostic.span);
    let (style, name) = (Style::of(tree), &tree[span]);
    let (title, mut edits) = match diagnostic.code {
        Code::UnusedRole => (format!("Remove role `{name}`"), remove_role(before, &style, span)?),
        Code::UnusedProtocol => (
            format!("Remove protocol `{name}`"),
            vec![remove(&style, tree.protocol_at(span.start)?.span)],
        ),
        Code::UnusedRecursion => {
            let statement = tree.statement_at(span.start)?;
            let body = *statement.blocks().first()?;
            let is_rec = matches!(statement.kind, ast::StatementKind::Rec(_));
            let head = if is_rec { format!("rec {name}") } else { tree.one_line(span) };
            (format!("Remove `{head}`"), vec![unwrap(&style, statement.span, &tree[body])])
        }
        Code::NeedlessCrashBranch => {
            ("Remove the crash branch".to_owned(), remove_branch(&style, span)?)
        }
        Code::UnreachableCode => {
            ("Remove unreachable statements".to_owned(), remove_unreachable(&style, span)?)
        }
        _ => return None,
    };
    edits.sort_by_key(|edit| edit.span);
    let after = effort.analyse(before, apply_edits(tree.text(), &edits))?;
    // Removing a role renumbers the others, so the runs cannot be compared.
    let keeps_runs = match diagnostic.code {
        Code::UnusedRole => true,
        Code::UnreachableCode => recheck::keeps_runs(before, &after, Runs::All),
        _ => recheck::keeps_runs(before, &after, Runs::CrashFree),
    };
    // A protocol takes its own rules with it.
    let keeps_rules =
        diagnostic.code == Code::UnusedProtocol || rules::displaced(tree, after.tree()).is_none();
    // Allow new warnings: what only the removed text used is now unused, and can be removed next.
    let is_harmless = recheck::added_errors(before, &after).is_empty()
        && recheck::keeps_comments(before.tree(), after.tree());
    (keeps_runs && keeps_rules && is_harmless).then(|| Fix::new(title, Safety::Manual, edits))
}

/// Removes the last side of an `if`, if that is at `span`, or else the statements from `span` to the
/// end of their block. The rules between those stay.
fn remove_unreachable(style: &Style<'_>, span: Span) -> Option<Vec<Edit>> {
    let tree = style.tree;
    let mut around = tree.ancestors(span.start).map(|(block, at)| &tree[block].statements[at..]);
    let from_here = around.find(|rest| {
        let is_side = rest[0].blocks().iter().any(|&side| tree[side].span == span);
        is_side || rest[0].blocks().iter().all(|&it| tree[it].span.start > span.start)
    })?;
    if let Some(side) = from_here[0].blocks().iter().position(|&it| tree[it].span == span) {
        let [before, _] = from_here[0].blocks()[side.checked_sub(1)?..] else { return None };
        let removed = Span::new(tree[before].span.end, span.end);
        let start = from_here[0].span.start;
        return Some(vec![
            Edit::insert(start, comments(style, removed, start)),
            Edit::replace(removed, ""),
        ]);
    }
    let has_no_rule_between = |one: &ast::Statement, next: &ast::Statement| {
        rules_in(tree, Span::new(one.span.end, next.span.start)).is_empty()
    };
    let rows = from_here.chunk_by(has_no_rule_between).map(|row| {
        let first = style.leading_note(row[0].span).unwrap_or(row[0].span);
        remove(style, first.cover(row[row.len() - 1].span))
    });
    Some(rows.collect())
}

/// The comments in `span`, each followed by a new line that is indented like the one at `model`.
fn comments(style: &Style<'_>, span: Span, model: u32) -> String {
    let (tree, indent) = (style.tree, style.indent_of_line(model));
    let comments = tree.tokens_in(span).iter().filter(|token| is_comment(token));
    comments.map(|comment| format!("{}{}{indent}", &tree[comment.span], style.newline)).collect()
}

/// Removes `span` but keeps its comments. The white space before it goes too, unless there are such
/// comments, or that would join a line comment to the code after it.
pub(super) fn remove(style: &Style<'_>, span: Span) -> Edit {
    let (tree, kept) = (style.tree, comments(style, span, span.start));
    if !kept.is_empty() {
        let ends_line = style.comment_after(span.end) == Some(Span::at(span.end));
        return Edit::replace(span, if ends_line { kept.trim_end() } else { &kept });
    }
    let before = tree.tokens_in(Span::new(0, span.start));
    let start = match before {
        [.., comment, _]
            if comment.kind == TokenKind::LineComment
                && style.comment_after(span.end).is_none() =>
        {
            span.start
        }
        [.., space] if space.kind == TokenKind::Whitespace => space.span.start,
        _ => span.start,
    };
    Edit::replace(Span::new(start, span.end), "")
}

/// Replaces a statement by the contents of one of its blocks.
fn unwrap(style: &Style<'_>, statement: Span, block: &ast::Block) -> Edit {
    let tree = style.tree;
    let inside = tree.tokens_in(Span::new(block.span.start + 1, block.span.end - 1));
    let mut visible = inside.iter().filter(|token| token.kind != TokenKind::Whitespace);
    let Some(first) = visible.next() else { return remove(style, statement) };
    let last = visible.next_back().unwrap_or(first);
    let indent = style.indent_of_line(statement.start);
    let old = block.statements.first().and_then(|first| style.indent_before(first.span.start));
    let mut text = comments(style, Span::new(statement.start, block.span.start), statement.start);
    style.copy(first.span.cover(last.span), old.unwrap_or(indent), indent, &mut text);
    let later = tree
        .tokens_in(Span::new(block.span.end, statement.end))
        .iter()
        .filter(|token| is_comment(token));
    let mut ends_in_comment = last.kind == TokenKind::LineComment;
    for comment in later {
        text.extend([style.newline, indent, &tree[comment.span]]);
        ends_in_comment = true;
    }
    let next = tree.tokens_in(Span::new(statement.end, u32::MAX)).first();
    if ends_in_comment && next.is_some_and(|next| !has_line_break(&tree[next.span])) {
        text.extend([style.newline, indent]);
    }
    Edit::replace(statement, text)
}

fn remove_branch(style: &Style<'_>, crash: Span) -> Option<Vec<Edit>> {
    let tree = style.tree;
    let around: Vec<_> = tree.ancestors(crash.start).collect();
    let mut statements = around.iter().rev().map(|&(block, index)| &tree[block].statements[index]);
    let choice = statements.find(|statement| statement.blocks().len() > 1)?;
    let ast::StatementKind::Choice(ast::Choice { form, .. }) = &choice.kind else { return None };
    form.is_choice().then_some(())?;
    let arms: Vec<&ast::Block> = choice.blocks().iter().map(|&arm| &tree[arm]).collect();
    let place = arms.iter().position(|arm| arm.span.contains(crash))?;
    if let [_, _] = arms.as_slice() {
        return Some(vec![unwrap(style, choice.span, arms[1 - place])]);
    }
    let span = match place {
        0 => Span::new(arms[0].span.start, arms[1].span.start),
        _ => Span::new(arms[place - 1].span.end, arms[place].span.end),
    };
    Some(vec![
        Edit::insert(choice.span.start, comments(style, span, choice.span.start)),
        Edit::replace(span, ""),
    ])
}

/// Removes a role from its header, and its argument from every call in the file.
fn remove_role(analysis: &Analysis, style: &Style<'_>, name: Span) -> Option<Vec<Edit>> {
    let (program, tree) = (&analysis.program, analysis.tree());
    let id = program.own_protocols().find(|&id| program.syntax(id).span.contains(name))?;
    // A family is passed member by member, which shifts the positions of the later arguments.
    let is_called =
        || program.definitions.iter().flat_map(|it| &it.callees).any(|&(callee, _)| callee == id);
    if program[id].roles.iter().any(|role| role.member.is_some()) && is_called() {
        return None;
    }
    let roles = &program.syntax(id).roles;
    let slot = roles.iter().position(|role| role.name == name)?;
    let mut edits =
        vec![remove_from_list(style, tree, &Vec::from_iter(roles.iter().map(|it| it.span)), slot)?];
    let bodies = program
        .definitions
        .iter()
        .filter(|caller| caller.file == FileId::ROOT)
        .flat_map(|caller| &caller.body);
    for body in bodies {
        for call in body.calls().filter(|call| call.callee == id) {
            let &(_, passed) = body.passed.roles(call).get(slot)?;
            edits.push(remove_argument(style, passed)?);
        }
    }
    // A call in a `foreach` has a step for each iteration, so edits can repeat.
    edits.sort_by_key(|edit| edit.span);
    edits.dedup();
    Some(edits)
}

/// Removes the role at `passed` from its call, with the `as` that may follow it.
fn remove_argument(style: &Style<'_>, passed: Span) -> Option<Edit> {
    let ast::StatementKind::Call(call) = &style.tree.statement_at(passed.start)?.kind else {
        return None;
    };
    let protocol = style.tree.protocol_at(passed.start)?;
    let mut list = Vec::from_iter(call.roles.iter().map(|&name| protocol.with_index(name)));
    call.named.iter().for_each(|&(position, name)| list[position] = list[position].cover(name));
    remove_from_list(
        style,
        style.tree,
        &list,
        call.roles.iter().position(|it| it.start == passed.start)?,
    )
}

fn remove_from_list(style: &Style<'_>, tree: &Tree, list: &[Span], slot: usize) -> Option<Edit> {
    let span = match list.get(slot + 1) {
        Some(next) => Span::new(list[slot].start, next.start),
        None => Span::new(list[slot.checked_sub(1)?].end, list[slot].end),
    };
    let gap = if tree.tokens_in(span).iter().any(is_comment) && slot + 1 == list.len() {
        " "
    } else {
        ""
    };
    Some(Edit::replace(span, format!("{gap}{}", comments(style, span, span.start))))
}
