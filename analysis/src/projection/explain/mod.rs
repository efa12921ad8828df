//! Puts a conflict into words: which role cannot see which choice, the two places, and what to do.

mod race;
mod timeouts;
mod unseen_test;

use indexmap::IndexSet;

use super::availability::Availability;
use super::witness::{LEAD_IN, Witness, Witnesses};
use super::{Conflict, ConflictKind, Difference, Next, Side};
use crate::diagnostics::prose;
use crate::diagnostics::prose::QUOTED;
use crate::diagnostics::{Clue, Title};
use crate::graph::Context;
use crate::graph::{Edge, Graph, NodeId, Position, RoleId};
use crate::limits::Limit;
use crate::resolve::Program;
use crate::resolve::body::StepKind;
use crate::resolve::interner::Names;
use crate::{Code, Diagnostic, Location};

/// How many exchanges of each run are shown.
const SHOWN_STEPS: usize = 8;
/// An explanation may read this many branches without charging the meter, so only very wide choices
/// cost anything.
const FREE_BRANCHES: usize = 64;

/// Reports each choice once, for the first role that cannot follow it.
pub(super) fn report(
    context: &mut Context<'_>,
    graph: &Graph,
    conflicts: &mut [(RoleId, Conflict)],
) -> Result<(), Limit> {
    if conflicts.is_empty() {
        return Ok(());
    }
    let program = context.program;
    let origin = |conflict: &Conflict| graph[conflict.choice].origin;
    let cause = |conflict: &Conflict| graph.cause(program, origin(conflict));
    conflicts.sort_by_key(|(_, conflict)| cause(conflict));
    let mut witnesses = Witnesses::new(graph, context.meter);
    for of_choice in conflicts.chunk_by(|a, b| cause(&a.1) == cause(&b.1)) {
        let (role, conflict) = of_choice[0];
        if !context.reporter.is_new(Code::Unmergeable, cause(&conflict)) {
            continue;
        }
        context.meter.spend(
            Limit::ProjectionSteps,
            branches_read(graph, &conflict).saturating_sub(FREE_BRANCHES),
        )?;
        let explanation = Explanation { program, names: &context.names, graph, role, conflict };
        let mut others: Vec<RoleId> = of_choice.iter().map(|&(other, _)| other).collect();
        others.dedup();
        let fault = match conflict.kind {
            ConflictKind::Differs => {
                let mut fault = explanation.blame_test(
                    explanation.blame_timeout(explanation.diagnostic()),
                    &mut witnesses,
                    context.meter,
                );
                fault.notes.extend(explanation.others_too(&others[1..]));
                let witness = witnesses.find(role, &conflict);
                fault.notes.extend(witness.iter().flat_map(|it| explanation.runs(it)));
                fault
            }
            ConflictKind::Race { due, rival } => {
                let availability = Availability { graph, role, meter: context.meter };
                let early = match rival.message.is_crash() {
                    true => None,
                    false => availability.run_to(due.next, rival.key(role))?,
                };
                let mut fault = explanation.race(due, rival, early.as_deref());
                fault.notes.extend(explanation.others_too(&others[1..]));
                fault
            }
            ConflictKind::ActsUnneeded => explanation.acts_unneeded(),
            ConflictKind::TimesOutUnneeded => explanation.times_out_unneeded(),
            ConflictKind::Timeouts([timed, other]) => explanation.timeouts_differ(timed, other),
            ConflictKind::Requests(edges) => explanation.requests_differ(edges),
        };
        let fault = fault.clue(Clue::At(cause(&conflict)));
        context.reporter.add(graph.instance(origin(&conflict)).route, fault)?;
    }
    Ok(())
}

/// How many branches the explanation of `conflict` reads. Many explanations can read the same wide
/// choice.
fn branches_read(graph: &Graph, conflict: &Conflict) -> usize {
    let acts = conflict.sides.iter().filter_map(|side| match side.difference {
        Difference::Action { next: Next::Acts(node), .. } => Some(node),
        _ => None,
    });
    acts.map(|node| graph.edges(node).len()).sum()
}

struct Explanation<'a> {
    program: &'a Program,
    names: &'a Names,
    graph: &'a Graph,
    role: RoleId,
    conflict: Conflict,
}

impl Explanation<'_> {
    fn diagnostic(&self) -> Diagnostic {
        let choice = &self.graph[self.conflict.choice];
        let role = self.name(self.role);
        let label = match self.graph.involves(self.conflict.choice, self.role) {
            true => format!("`{role}` is not told in every branch"),
            false => format!("`{role}` is not told about this choice"),
        };
        let title =
            self.title("`{}` cannot tell which branch `{}` took", [self.role, choice.sender]);
        let mut fault =
            Diagnostic::titled(Code::Unmergeable, self.locate(choice.origin).span, title)
                .label(label)
                .help(self.help());
        if !self.graph.always_involves(self.conflict.choice, choice.sender) {
            fault = self.blame_select(fault);
        }
        for side in &self.conflict.sides {
            let (location, what) = self.place(side);
            fault = fault.related(location, what);
        }
        if let Some(side) = self.conflict.sides.iter().find(|side| side.branch.message.is_crash()) {
            let [chooser, receiver] =
                [side.branch.sender, side.branch.receiver].map(|it| self.name(it));
            fault =
                fault.note(format!("only `{receiver}` notices here that `{chooser}` has crashed"));
        }
        fault
    }

    /// Rewords `fault` for a `select`, which nobody chooses.
    fn blame_select(&self, fault: Diagnostic) -> Diagnostic {
        let receiver = self.graph.first_receiver(self.conflict.choice);
        let [role, taker] = [self.role, receiver].map(|it| self.name(it));
        if !self.conflict.sides.iter().any(|side| side.branch.involves(self.role)) {
            let title =
                self.title("`{}` cannot tell whose message `{}` took first", [self.role, receiver]);
            return fault.title(title).label(format!("only `{taker}` knows who came first"));
        }
        fault
            .title(self.title("`{}` sends to `{}` even where another sender comes first", [self.role, receiver]))
            .label(format!("`{role}` cannot know that it has lost"))
            .note("all senders of a `select` send, and a loser's message stays in its queue")
            .help(format!("have `{taker}` read the message of `{role}` in the other branches too, or loop back to the `select`"))
    }

    fn others_too(&self, others: &[RoleId]) -> Option<String> {
        let names = prose::list(others.iter().map(|&other| self.name(other)), "and");
        (!others.is_empty()).then(|| format!("this choice leaves {names} in the dark too"))
    }

    /// The two runs as notes, after one that says what the role sees of them.
    fn runs(&self, witness: &Witness) -> [String; 3] {
        let role = self.name(self.role);
        let seen = witness.runs[0].iter().map(|it| &it.1).filter(|edge| edge.involves(self.role));
        let seen = match self.moves(seen.rev(), SHOWN_STEPS) {
            seen if seen.is_empty() => "nothing of them".to_owned(),
            seen => format!("only {seen}"),
        };
        let after = match self.moves(witness.lead_in.iter().map(|it| &it.1), LEAD_IN) {
            lead_in if lead_in.is_empty() => lead_in,
            lead_in => format!("after {lead_in}, "),
        };
        let [one, other] = [0, 1].map(|index| {
            let (branch, rest) = witness.runs[index].split_at(1);
            let parts = [branch, rest]
                .map(|moves| self.moves(moves.iter().rev().map(|it| &it.1), SHOWN_STEPS));
            let moves = parts.join(if rest.is_empty() { "" } else { ", " });
            let next = self.next(&self.conflict.sides[index]);
            format!("run {}: {moves}; then {next}", index + 1)
        });
        [format!("{after}two runs look the same to `{role}`, which sees {seen}"), one, other]
    }

    fn moves<'m>(&self, latest_first: impl Iterator<Item = &'m Edge>, limit: usize) -> String {
        let statement = |edge: &Edge| {
            let [label, sender, receiver] = [
                self.names.label(edge.message.label),
                self.name(edge.sender),
                self.name(edge.receiver),
            ]
            .map(|name| prose::clipped([name], QUOTED));
            let late = if edge.is_late() { "late " } else { "" };
            format!("`{late}{label} from {sender} to {receiver}`")
        };
        prose::last_steps(latest_first.map(statement), limit, ", ")
    }

    fn name(&self, role: RoleId) -> &str {
        self.graph.name_at(self.program, self.graph[self.conflict.choice].origin, role)
    }

    fn title<const N: usize>(&self, template: &str, roles: [RoleId; N]) -> Title {
        self.graph.title(self.program, self.graph[self.conflict.choice].origin, template, roles)
    }

    fn locate(&self, position: Position) -> Location {
        self.graph.locate(self.program, position)
    }

    /// What the role does on one side, at the point where the two sides differ.
    fn next(&self, side: &Side) -> String {
        let role = self.name(self.role);
        match side.difference {
            Difference::Payload(edge) => {
                format!("`{role}` gets `{}`", self.names.message(edge.message, QUOTED))
            }
            Difference::Action { next: Next::Acts(node), .. } => {
                format!("`{role}` {}", self.action(node))
            }
            Difference::Action { next: Next::IsLeftOut, .. } => {
                format!("the others can go on for ever without `{role}`")
            }
            Difference::Action { .. } => format!("`{role}` has nothing left to do"),
        }
    }

    /// The place on one side where the two sides differ, and what the role does there.
    fn place(&self, side: &Side) -> (Location, String) {
        let (position, when) = match side.difference {
            Difference::Payload(edge) => (edge.origin, "here"),
            Difference::Action { next: Next::Acts(node), .. } => {
                // In a choice between receivers, only some branches are the role's.
                let is_partly_own = self.graph.edges_without(node, self.role).next().is_some();
                let own = self.graph.edges_of(node, self.role).next().filter(|_| is_partly_own);
                (own.map_or(self.graph[node].origin, |edge| edge.origin), "here")
            }
            Difference::Action { after: Some(edge), .. } => (edge.origin, "after this,"),
            Difference::Action { after: None, .. } => (side.branch.origin, "here"),
        };
        let what = format!("{when} {}", self.next(side));
        let location = self.locate(position);
        // The branches of a choice over a family all come from the same text, so name the member.
        let [one, other] = self.conflict.sides.map(|it| it.branch);
        if one.receiver != other.receiver && self.locate(one.origin) == self.locate(other.origin) {
            return (
                location,
                format!("{what} (if `{}` is picked)", self.name(side.branch.receiver)),
            );
        }
        if self.is_in_branch(location, side) {
            return (location, what);
        }
        (location, format!("{what} (after the `{}` branch)", self.label(side)))
    }

    /// Whether a reader sees from the text alone which branch `location` belongs to.
    fn is_in_branch(&self, location: Location, side: &Side) -> bool {
        let origin = self.graph[self.conflict.choice].origin;
        let StepKind::Choice(choice) = &self.graph.step(self.program, origin).kind else {
            return false;
        };
        let start = self.locate(side.branch.origin);
        let arm = choice.arms.iter().find(|arm| arm.block.contains(start.span));
        location == start
            || (location.file == self.locate(origin).file
                && arm.is_some_and(|arm| arm.block.contains(location.span)))
    }

    fn action(&self, id: NodeId) -> String {
        let node = &self.graph[id];
        let edges = self.graph.messages(id).filter(|edge| edge.involves(self.role));
        if self.graph.is_sender(id, self.role) {
            let receivers = IndexSet::<_>::from_iter(self.graph.messages(id).map(|it| it.receiver));
            let receivers = prose::list(receivers.iter().map(|&role| self.name(role)), "or");
            // Collected to be counted. Only the few that are listed are spelled.
            let edges = Vec::from_iter(edges).into_iter();
            let messages =
                prose::list(edges.map(|edge| self.names.message(edge.message, QUOTED)), "or");
            return format!("sends {messages} to {receivers}");
        }
        match prose::list(edges.map(|edge| self.names.label(edge.message.label)), "or") {
            labels if labels.is_empty() => {
                format!("waits for `{}` to crash", self.name(node.sender))
            }
            labels => {
                let senders = self.graph.senders(id).into_iter().map(|it| self.name(it));
                format!("waits for {labels} from {}", prose::list(senders, "or"))
            }
        }
    }

    fn acts_unneeded(&self) -> Diagnostic {
        let side = &self.conflict.sides[0];
        let (role, crashed) = (self.name(self.role), self.name(side.branch.sender));
        let template = "`{}` would act on a crash of `{}` even where it is not needed";
        let (place, what) = self.place(side);
        let is_passive = self.graph.is_passive[self.role as usize];
        let why = if is_passive { "is passive" } else { "has no connection" };
        Diagnostic::titled(
            Code::Unmergeable,
            self.locate(self.graph[self.conflict.choice].origin).span,
            self.title(template, [self.role, side.branch.sender]),
        )
        .label(format!("`{role}` {why}, so it still waits here after a run without it"))
        .related(
            self.locate(side.branch.origin),
            format!("it notices the crash, however late `{crashed}` crashes"),
        )
        .related(place, what)
        .help(format!(
            "let a role that takes part in every run notice the crash, or tell `{role}` which \
                 branch was taken"
        ))
    }

    fn label(&self, side: &Side) -> &str {
        self.names.label(side.branch.seen_by(side.branch.receiver).label)
    }

    /// The general help. It suggests no particular message, because none has been tried yet.
    fn help(&self) -> String {
        match self.conflict.sides[0].difference {
            Difference::Payload(_) => {
                "give the two messages different labels, or the same payload".to_owned()
            }
            Difference::Action { .. } => format!(
                "tell `{}` which branch was taken, with a message from one role in every branch",
                self.name(self.role)
            ),
        }
    }
}
