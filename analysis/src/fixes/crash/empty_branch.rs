//! An empty crash branch, for the author to finish. It is the one fix that may leave new errors.

use mpst_syntax::ast::{StatementKind, Transfer};
use mpst_syntax::{Span, Tree, parse};

use crate::fixes::draft::split_transfer;
use crate::fixes::style::{Style, is_comment};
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
    let branch = format!(
        " or {{{inner}{crash}{inner}// TODO: say what the others do when {sender} has crashed.{outer}}}"
    );
    Some(match &statement.kind {
        StatementKind::Transfer(transfer) => {
            let whole = statement
                .span
                .cover(style.remark_after(statement.span.end).unwrap_or(statement.span));
            let wrap =
                |message: &str| format!("choice at {sender} {{{inner}{message}{outer}}}{branch}");
            let lines = match transfer.receivers.len() {
                1 => vec![wrap(&tree[whole])],
                // Each gets a line with its own copy of the message.
                count if count.saturating_mul(outer.len() + whole.range().len()) > MAX_COPIED => {
                    return None;
                }
                _ => one_for_each_receiver(tree, transfer, whole, receiver, wrap),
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
    wrapped: &str,
    wrap: impl Fn(&str) -> String,
) -> Vec<String> {
    let comments = tree.tokens_in(whole).iter().filter(|token| is_comment(token));
    let outside = comments.filter(|comment| !transfer.message.span.contains(comment.span));
    let messages = split_transfer(tree, transfer, whole).into_iter();
    let statements = messages.zip(&transfer.receivers).map(|(message, &receiver)| {
        if &tree[receiver] == wrapped { wrap(&message) } else { message }
    });
    outside.map(|comment| tree[comment.span].to_owned()).chain(statements).collect()
}
