//! An empty crash branch, for the author to finish. It is the one fix that may leave new errors.

use mpst_syntax::ast::{StatementKind, Transfer};
use mpst_syntax::{Span, Tree, parse};

use crate::fixes::draft::split_transfer;
use crate::fixes::style::{Style, is_comment, todo_line};
use crate::fixes::{Edit, Fix, Safety, apply_edits};
use crate::graph::{Graph, NodeId};
use crate::{Analysis, CRASH, FileId};

const MAX_COPIED: usize = 100_000_000;

pub(super) fn fix(analysis: &Analysis, edit: Edit) -> Option<Fix> {
    let edits = vec![edit];
    let fix = Fix::new("Insert empty crash branch (to finish by hand)", Safety::Manual, edits);
    (!adds_syntax_errors(analysis.tree(), &fix.edits)).then_some(fix)
}

pub(in crate::fixes) fn empty_branch(
    analysis: &Analysis,
    graph: &Graph,
    node: NodeId,
) -> Option<Edit> {
    let (program, tree, origin) = (&analysis.program, analysis.tree(), graph[node].origin);
    let at = Some(graph.locate(program, origin)).filter(|at| at.file == FileId::ROOT)?;
    (!graph.is_expanded(program)).then_some(())?;
    let statement = tree.statement_at(at.span.start)?;
    let [sender, receiver] = [graph[node].sender, graph.first_receiver(node)]
        .map(|role| graph.name_at(program, origin, role));
    let style = Style::of(tree);
    let outer = format!("{}{}", style.newline, style.indent_of_line(statement.span.start));
    let inner = format!("{outer}{}", style.unit);
    let crash = style.message(CRASH, sender, receiver);
    let todo = todo_line(&format!("say what the others do when {sender} has crashed."));
    let branch = format!(" or {{{inner}{crash}{inner}{todo}{outer}}}");
    Some(match &statement.kind {
        StatementKind::Transfer(transfer) => {
            let own = style.own_text(statement.span);
            let whole = own.cover(style.remark_after(own.end).unwrap_or(own));
            let wrap =
                |message: &str| format!("choice at {sender} {{{inner}{message}{outer}}}{branch}");
            let lines = match transfer.receivers.len() {
                1 => {
                    let whole = style.leading_note(own).map_or(whole, |note| note.cover(whole));
                    let (mut text, indent) = (String::new(), style.indent_of_line(whole.start));
                    let before = Span::new(whole.start, own.start);
                    style.copy(before, indent, &[indent, style.unit].concat(), &mut text);
                    text += &tree[Span::new(own.start, whole.end)];
                    return Some(Edit::replace(whole, wrap(&text)));
                }
                // Each gets a line with its own copy of the message.
                count if count.saturating_mul(outer.len() + whole.range().len()) > MAX_COPIED => {
                    return None;
                }
                _ => {
                    // Each receiver has a step, and they share the span of the statement.
                    let earlier =
                        graph.body(program, origin.instance).steps[..origin.step.index()].iter();
                    let wrapped = earlier.rev().take_while(|step| step.span == at.span).count();
                    one_for_each_receiver(tree, transfer, whole, wrapped, wrap)
                }
            };
            Edit::replace(whole, lines.join(&outer))
        }
        _ => Edit::insert(statement.span.end, branch),
    })
}

/// Unbalanced braces are paired by their layout, which new lines can change.
fn adds_syntax_errors(tree: &Tree, edits: &[Edit]) -> bool {
    let known = tree.errors().len();
    known > 0 && parse(apply_edits(tree.text(), edits)).errors().len() > known
}

fn one_for_each_receiver(
    tree: &Tree,
    transfer: &Transfer,
    whole: Span,
    wrapped: usize,
    wrap: impl Fn(&str) -> String,
) -> Vec<String> {
    let comments = tree.tokens_in(whole).iter().filter(|token| is_comment(token));
    let outside = comments.filter(|comment| !transfer.message.span.contains(comment.span));
    let messages = split_transfer(tree, transfer, whole).into_iter();
    let statements =
        messages.enumerate().map(|(index, it)| if index == wrapped { wrap(&it) } else { it });
    outside.map(|comment| tree[comment.span].to_owned()).chain(statements).collect()
}
