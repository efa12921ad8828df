//! New messages that tell a role which branch of a choice was taken.

use std::collections::BTreeMap;

use mpst_syntax::ast::{Block, Connection, StatementKind};
use mpst_syntax::{Span, Tree};

use super::new_names::{abort_label, chosen_label, role_chosen_label};
use super::origins::Origins;
use super::style::Style;
use super::{Edit, Search, apply_edits};
use crate::graph::connections::OpenConnections;
use crate::graph::{Edge, Graph, NodeId, Position, RoleId};
use crate::{Analysis, CRASH, FileId};

const FILLER: &str = "nothing";
const TIMED_OUT: &str = "timedOut";

#[derive(Clone)]
pub(super) struct Insertion {
    /// The statement that it follows, or the `or timeout` whose branch it opens.
    pub(super) after: Position,
    pub(super) choice: NodeId,
    /// The branch of that choice which it is in, and tells of.
    pub(super) branch: Edge,
    pub(super) sender: RoleId,
    pub(super) receiver: RoleId,
    /// Whether the receiver knows the branch already, so that the message only makes the branches
    /// alike.
    pub(super) is_filler: bool,
}

impl Insertion {
    /// Whether it is `crash`: in a crash branch, nothing else can come from the role that crashed.
    pub(super) fn is_crash(&self) -> bool {
        self.branch.message.is_crash() && self.sender == self.branch.sender
    }

    /// If another branch of the choice has the same label, the role in which the two differ, and the
    /// word that goes before it.
    pub(super) fn distinction(&self, graph: &Graph) -> Option<(&'static str, RoleId)> {
        let Edge { sender, receiver, message, .. } = self.branch;
        let mut others = graph.branches(self.choice).filter(|it| it.origin != self.branch.origin);
        let other = others.find(|it| it.message.label == message.label && !it.is_late());
        let other = other.filter(|_| !self.branch.is_late())?;
        Some(if other.sender == sender { ("to", receiver) } else { ("from", sender) })
    }
}

pub(super) struct Inserted {
    pub(super) after: Analysis,
    /// The edits of the analysed file.
    pub(super) edits: Vec<Edit>,
    /// Each insertion as its statement, without the `;`.
    pub(super) messages: Vec<String>,
}

/// The analysis with `insertions`, if each is in a protocol that knows both its roles. None is made
/// in a loop over a range, where it would be sent in every turn, or for one member of a family.
pub(super) fn insert(
    search: Search<'_>,
    before: &Analysis,
    graph: &Graph,
    insertions: &[Insertion],
) -> Option<Inserted> {
    let program = &before.program;
    let origins = Origins::of(program, graph);
    if insertions.iter().any(|it| origins.depends_on_size(it.after, [it.sender, it.receiver])) {
        return None;
    }
    let mut files = BTreeMap::<FileId, (Style<'_>, Vec<Edit>)>::new();
    let mut messages = Vec::new();
    let is_one_statement = |one: &Insertion, next: &Insertion| {
        (one.after, one.sender, one.is_filler) == (next.after, next.sender, next.is_filler)
            && !graph.has_connections()
    };
    for statement in insertions.chunk_by(is_one_statement) {
        let Insertion { after, sender, receiver, .. } = statement[0];
        let (at, bound) = (graph.locate(program, after), &graph.instance(after).binding.roles);
        let name = |role| bound.contains(&role).then(|| graph.name_at(program, after, role));
        let receivers: Vec<&str> =
            statement.iter().map(|message| name(message.receiver)).collect::<Option<_>>()?;
        search.may_edit(at.file).then_some(())?;
        let (style, edits) =
            files.entry(at.file).or_insert_with(|| (Style::of(program.tree(at.file)), Vec::new()));
        search.effort.spend(if graph.has_connections() { graph.size() } else { 0 })?;
        let is_open = OpenConnections::after(program, graph, after).contains([sender, receiver]);
        let (label, sender) = (label(before, graph, &statement[0]), name(sender)?);
        let receivers = receivers.join(", ");
        let lines = match is_open || label == CRASH {
            true => vec![style.message(&label, sender, &receivers)],
            // Close the connection again, because the later statements expect it to be closed.
            false => Vec::from([Connection::Open, Connection::Close].map(|change| {
                style.notation(Some(change)).spell(
                    &style.without_payload(&label),
                    sender,
                    &receivers,
                )
            })),
        };
        let edit = match guarded_block(style.tree, at.span) {
            Some(block) => style.insert_lines_first(block, &lines),
            None => style.insert_lines_after(at.span, &lines),
        };
        let edit = search.effort.pay_for(edit)?;
        // Several calls of one protocol may ask for the same message.
        if !edits.contains(&edit) {
            edits.push(edit);
            messages.push(lines.join(" ").trim_end_matches(';').to_owned());
        }
    }
    let texts = files.iter_mut().map(|(&file, (style, edits))| {
        edits.sort_by_key(|edit| edit.span);
        (file, apply_edits(style.tree.text(), edits))
    });
    let after = search.effort.analyse_files(before, texts.collect())?;
    let edits = files.remove(&FileId::ROOT).map(|(_, edits)| edits).unwrap_or_default();
    Some(Inserted { after, edits, messages })
}

/// The branch whose guard is at `span`, if one is.
fn guarded_block(tree: &Tree, span: Span) -> Option<&Block> {
    let StatementKind::Choice(choice) = &tree.statement_at(span.start)?.kind else { return None };
    choice.guards.iter().find(|guard| guard.span == span).map(|guard| &tree[guard.block])
}

fn label(analysis: &Analysis, graph: &Graph, insertion: &Insertion) -> String {
    let message = insertion.branch.message;
    if insertion.is_filler && !message.is_crash() {
        FILLER.to_owned()
    } else if insertion.branch.is_late() {
        TIMED_OUT.to_owned()
    } else if !message.is_crash() {
        match insertion.distinction(graph) {
            Some((_, role)) => role_chosen_label(
                graph.role_name(&analysis.program, role),
                analysis.names.text(message.label),
            ),
            None => chosen_label(analysis, message),
        }
    } else if insertion.is_crash() {
        CRASH.to_owned()
    } else {
        abort_label(analysis, graph)
    }
}
