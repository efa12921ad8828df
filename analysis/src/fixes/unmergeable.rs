//! The fixes for `unmergeable`: tell a role which branch was taken, or let it be left waiting.

use std::collections::BTreeSet;

use super::crash::{by_announcing, mend_protocol};
use super::insertion::{Insertion, insert};
use super::mending::Mending;
use super::recheck::{self, Runs};
use super::{Edit, Fix, Offer, Safety, Search, apply_edits};
use crate::diagnostics::Cause;
use crate::diagnostics::prose;
use crate::graph::{Edge, Graph, Position, RoleId};
use crate::projection::{Conflict, ConflictKind, Difference, Entry, FirstActions, Next};
use crate::{Analysis, Code, FileId};

/// The most rounds of new messages for one choice. A round tells one role, in one branch or in all.
const ROUNDS: usize = 16;
/// How many reliable roles are tried as the sender of the new messages.
const TELLERS: usize = 4;

const METHOD: &str = "tell a role which branch was taken";

#[derive(Clone, Copy, PartialEq, Eq)]
enum Way {
    /// On this side of the conflict the role waits for a peer. That peer now sends to it on the
    /// other side too.
    Complete(usize),
    /// This role passes the choice on in every branch.
    PassOn(RoleId),
}

/// Messages that end the conflicts at one choice. They may still lack crash branches.
pub(super) struct AddedMessages {
    pub(super) after: Analysis,
    /// The entry that has the conflicts.
    index: usize,
    /// The names of the roles that are told.
    pub(super) told: Vec<String>,
    pub(super) messages: Vec<NewMessage>,
}

#[derive(PartialEq, Eq)]
pub(super) struct NewMessage {
    /// The statement, without its `;`.
    pub(super) text: String,
    /// The branch that it is in, as "the `yes` branch".
    pub(super) branch: String,
    pub(super) is_crash: bool,
}

pub(super) fn offer(search: Search<'_>, cause: Cause) -> Offer {
    let mut fixes = telling_fixes(search, cause);
    let passive = declare_passive(search, cause).filter(|(_, edits)| search.spares_others(edits));
    fixes.extend(passive.map(|(roles, edits)| {
        Fix::new(format!("Declare {} passive", prose::list(roles, "and")), Safety::Manual, edits)
    }));
    let refusal = fixes.is_empty().then(|| refusal(search.original, cause)).flatten();
    Offer { fixes, refusal }
}

/// Whether the conflict at `cause` is about a time-out or a request, for which its error has a help
/// of its own.
pub(super) fn is_about_a_guard(analysis: &Analysis, cause: Cause) -> bool {
    let found = conflict_at(analysis, |graph, at| graph.cause(&analysis.program, at) == cause);
    found.is_some_and(|(.., conflict)| match conflict.kind {
        ConflictKind::Differs => conflict.sides.iter().any(|side| side.branch.is_late()),
        ConflictKind::Race { .. } | ConflictKind::ActsUnneeded => false,
        _ => true,
    })
}

/// Messages are added only to the branches of a choice, which may not be the place to tell a role
/// the answer of an `if`.
fn refusal(analysis: &Analysis, cause: Cause) -> Option<String> {
    let program = &analysis.program;
    let (index, role, _) = conflict_at(analysis, |graph, at| graph.cause(program, at) == cause)?;
    let graph = &analysis.entries[index].graph;
    let role = graph.role_name(program, role);
    let bodies = program.called_from(graph.entry()).into_iter().flat_map(|id| &program[id].body);
    bodies.flat_map(|body| body.ifs()).next().map(|_| {
        format!(
            "no message was found that tells `{role}` in the branches of this choice. If it acts on \
             an `if`, send it a message on each side of that, from a role that knows the answer"
        )
    })
}

/// The roles that a choice only leaves waiting, and the edits that make them passive, if those
/// leave fewer errors.
pub(super) fn declare_passive<'a>(
    search: Search<'a>,
    cause: Cause,
) -> Option<(Vec<&'a str>, Vec<Edit>)> {
    let (before, program) = (search.original, &search.original.program);
    let (index, ..) = conflict_at(before, |graph, at| graph.cause(program, at) == cause)?;
    let Entry { graph, projection, .. } = &before.entries[index];
    let here = projection
        .conflicts
        .iter()
        .filter(|(_, it)| graph.cause(program, graph[it.choice].origin) == cause);
    let roles = BTreeSet::from_iter(
        here.map(|&(role, _)| role).filter(|&it| !graph.is_passive[it as usize]),
    );
    let tree = before.tree();
    let declare = |&role: &RoleId| {
        let declared = program.role_syntax(graph.entry(), role)?;
        let keyword =
            tree.tokens_in(declared.span).iter().find(|token| &tree[token.span] == "role")?;
        Some(Edit::insert(keyword.span.start, "passive "))
    };
    let mut edits: Vec<Edit> = roles.iter().map(declare).collect::<Option<_>>()?;
    // The members of a family share one declaration.
    edits.dedup();
    let after = search.effort.analyse(before, apply_edits(tree.text(), &edits))?;
    let helps =
        recheck::does_no_harm(before, &after) && recheck::errors(&after) < recheck::errors(before);
    let mut names = Vec::from_iter(roles.iter().map(|&role| graph.declared_as(program, role)));
    names.dedup();
    helps.then_some((names, edits))
}

fn telling_fixes(search: Search<'_>, cause: Cause) -> Vec<Fix> {
    let before = search.original;
    let Some(telling) = find(search, before, cause) else { return Vec::new() };
    let title = format!("Tell {} which branch was taken", prose::list(&telling.told, "and"));
    let (index, safety) = (telling.index, safety(before, &telling.after));
    let told = telling.into_mending(safety);
    let fix = |mending: &Mending, safety, remark: Option<&str>| {
        let adds =
            (!mending.added_messages.is_empty()).then_some("adds messages to crash-free runs");
        let title = match Vec::from_iter(adds.into_iter().chain(remark)).join(", and ") {
            remarks if remarks.is_empty() => title.clone(),
            remarks => format!("{title} ({remarks})"),
        };
        Fix::between(title, safety, before, mending.latest(before))
    };
    let after = told.latest(before);
    if recheck::does_no_harm(before, after) {
        let spares_others = search.broken_file(after).is_none();
        return Vec::from_iter(spares_others.then(|| fix(&told, safety, None).preferred()));
    }
    // A message from a role that may crash needs a crash branch of its own.
    let alone = fix(&told, Safety::Manual, Some("leaves its crash branch to you"));
    let mended = mend_protocol(search, after, index, Safety::Safe)
        .or_else(|_| by_announcing(search, after, index));
    let Ok(mended) = mended else { return vec![alone] };
    let safety = if mended.added_messages.is_empty() { safety } else { Safety::Unsafe };
    let [old, new] =
        [after, mended.latest(after)].map(|it| recheck::count(it, Code::MissingCrashBranch));
    let places = prose::count(old.saturating_sub(new), "place");
    let remark = format!("inserts crash branches at {places}");
    let whole = told.then(mended);
    let is_harmless = recheck::does_no_harm(before, whole.latest(before));
    let whole = is_harmless.then(|| fix(&whole, safety, Some(&remark)).preferred());
    whole.into_iter().chain([alone]).collect()
}

/// Tells the roles at the first conflict of an entry that a fix up to `limit` can end.
pub(super) fn mend_one(
    search: Search<'_>,
    before: &Analysis,
    index: usize,
    limit: Safety,
) -> Option<Mending> {
    let entry = &before.entries[index];
    let choices = entry.projection.conflicts.iter().map(|(_, conflict)| conflict.choice);
    let mut causes = Vec::from_iter(
        choices.map(|it| entry.graph.cause(&before.program, entry.graph[it].origin)),
    );
    causes.dedup();
    causes.into_iter().take_while(|_| !search.effort.is_spent()).find_map(|cause| {
        let telling = find(search, before, cause)?;
        let safety = safety(before, &telling.after);
        (safety <= limit).then(|| telling.into_mending(safety))
    })
}

impl AddedMessages {
    fn into_mending(self, safety: Safety) -> Mending {
        let added = self.messages.into_iter().filter(|_| safety != Safety::Safe);
        let added_messages = added.map(|message| message.text).collect();
        Mending { added_messages, ..Mending::new(self.after, METHOD, 1) }
    }
}

/// Messages that stand in crash branches alone are safe.
fn safety(before: &Analysis, after: &Analysis) -> Safety {
    if recheck::keeps_runs(before, after, Runs::CrashFree) { Safety::Safe } else { Safety::Unsafe }
}

/// The best messages for the choice at `cause`: those that leave the fewest errors, and of these
/// the fewest. Messages from a reliable role win, since they need no crash branch.
pub(super) fn find(search: Search<'_>, before: &Analysis, cause: Cause) -> Option<AddedMessages> {
    let (index, _, conflict) =
        conflict_at(before, |graph, at| graph.cause(&before.program, at) == cause)?;
    let graph = &before.entries[index].graph;
    let choice = conflict.choice;
    let reliable = graph.roles().filter(|&role| graph.is_reliable[role as usize]);
    let first = [graph.first_receiver(choice), graph[choice].sender];
    let tellers =
        first.into_iter().chain(reliable.filter(|role| !first.contains(role)).take(TELLERS));
    let mut best: Option<AddedMessages> = None;
    let cost = |telling: &AddedMessages| (recheck::errors(&telling.after), telling.messages.len());
    for way in [0, 1].map(Way::Complete).into_iter().chain(tellers.map(Way::PassOn)) {
        best = best.into_iter().chain(tell(search, before, cause, way)).min_by_key(cost);
        let is_unbeatable = |best: &AddedMessages| {
            best.messages.len() == 1 && recheck::does_no_harm(before, &best.after)
        };
        if best.as_ref().is_some_and(is_unbeatable) {
            break;
        }
    }
    best
}

fn conflict_at(
    analysis: &Analysis,
    is_meant: impl Fn(&Graph, Position) -> bool,
) -> Option<(usize, RoleId, Conflict)> {
    analysis.entries.iter().enumerate().find_map(|(index, entry)| {
        let mut conflicts = entry.projection.conflicts.iter();
        let found = conflicts
            .find(|(_, conflict)| is_meant(&entry.graph, entry.graph[conflict.choice].origin));
        found.map(|&(role, conflict)| (index, role, conflict))
    })
}

fn tell(search: Search<'_>, before: &Analysis, cause: Cause, way: Way) -> Option<AddedMessages> {
    (cause.location.file == FileId::ROOT).then_some(())?;
    let mut offset = cause.location.span.start;
    let (mut latest, mut told, mut messages) = (None, Vec::new(), Vec::new());
    for _ in 0..ROUNDS {
        let current = latest.as_ref().map_or(before, |(analysis, _)| analysis);
        let is_meant = |graph: &Graph, origin| {
            let at = graph.locate(&current.program, origin);
            (at.file, at.span.start) == (FileId::ROOT, offset)
        };
        let Some((index, role, conflict)) = conflict_at(current, is_meant) else {
            let (after, index) = latest?;
            let added = recheck::added_errors(before, &after);
            let is_sound = added.iter().all(|&code| code == Code::MissingCrashBranch)
                && recheck::count(&after, Code::Unmergeable)
                    < recheck::count(before, Code::Unmergeable);
            return is_sound.then_some(AddedMessages { after, index, told, messages });
        };
        let graph = &current.entries[index].graph;
        search.effort.spend(graph.size())?;
        let insertions = insertions(graph, role, conflict, way)?;
        let inserted = insert(search, current, graph, &insertions)?;
        let name = graph.name_at(&current.program, graph[conflict.choice].origin, role).to_owned();
        told.extend((!told.contains(&name)).then_some(name));
        let branch = |it: &Insertion| {
            let label = current.names.label(it.branch.message.label);
            match it.distinction(graph) {
                _ if it.branch.is_late() => "the time-out's branch".to_owned(),
                None => format!("the `{label}` branch"),
                Some((word, role)) => {
                    let role = graph.name_at(&current.program, it.branch.origin, role);
                    format!("the branch of `{label}` {word} `{role}`")
                }
            }
        };
        let new = inserted.messages.into_iter().zip(&insertions);
        let new = Vec::from_iter(new.map(|(text, it)| NewMessage {
            text,
            branch: branch(it),
            is_crash: it.is_crash(),
        }));
        // The same message a second time would not help either.
        new.iter().all(|message| !messages.contains(message)).then_some(())?;
        messages.extend(new);
        let earlier = inserted.edits.iter().filter(|edit| edit.span.start <= offset);
        offset += earlier.map(|edit| edit.text.len() as u32).sum::<u32>();
        latest = Some((inserted.after, index));
    }
    None
}

fn insertions(graph: &Graph, role: RoleId, conflict: Conflict, way: Way) -> Option<Vec<Insertion>> {
    let choice = conflict.choice;
    let (sender, branches, common) = match way {
        Way::PassOn(teller) => {
            // Skip a branch that already starts with a message from `teller` to `role`.
            let lacks_it = |it: &&Edge| it.is_late() || (it.sender, it.receiver) != (teller, role);
            (teller, graph.branches(choice).filter(lacks_it).copied().collect(), None)
        }
        Way::Complete(waiting) => {
            let (waiting, silent) = (conflict.sides[waiting], conflict.sides[1 - waiting]);
            match (waiting.difference, silent.difference) {
                (
                    Difference::Action { next: Next::Acts(awaited), .. },
                    Difference::Action { after, .. },
                ) => (graph[awaited].sender, vec![silent.branch], after),
                _ => return None,
            }
        }
    };
    (sender != role).then_some(())?;
    let mut teller = FirstActions::new(graph, sender);
    let mut insertions = Vec::new();
    for branch in branches {
        let places = match common {
            Some(last_alike) => vec![last_alike],
            None => where_it_learns(graph, &mut teller, sender, branch)?,
        };
        let after = |place: Edge| Insertion {
            after: place.origin,
            choice,
            branch,
            sender,
            receiver: role,
            is_filler: false,
        };
        insertions.extend(places.into_iter().map(after));
    }
    Some(insertions)
}

/// The first messages in `branch` that `teller` sends or receives, after which it knows the branch.
fn where_it_learns(
    graph: &Graph,
    first_actions: &mut FirstActions<'_>,
    teller: RoleId,
    branch: Edge,
) -> Option<Vec<Edge>> {
    if branch.involves(teller) {
        return Some(vec![branch]);
    }
    match first_actions.at(branch.next).next {
        Next::Acts(node) => Some(graph.edges_of(node, teller).copied().collect()),
        _ => None,
    }
}
