//! Puts into words the conflicts that a time-out or a request causes.

use super::Explanation;
use crate::graph::{Edge, NodeId};
use crate::{Code, Diagnostic};

impl Explanation<'_> {
    /// Rewords `fault` if its two branches differ in whether a message came in time.
    pub(super) fn blame_timeout(&self, fault: Diagnostic) -> Diagnostic {
        let [one, other] = self.conflict.sides.map(|side| side.branch);
        let Some(late) = [one, other].into_iter().find(Edge::is_late) else { return fault };
        let [role, sender, receiver] =
            [self.role, late.sender, late.receiver].map(|it| self.name(it));
        let label = self.names.label(late.message.label);
        let on_its_way = format!(
            "when `{receiver}` times out, `{sender}` still sends `{label}`, and `{receiver}` drops it"
        );
        if one.is_late() == other.is_late() {
            let template = "`{}` cannot tell which message `{}` sent too late";
            return fault
                .title(self.title(template, [self.role, late.sender]))
                .label(format!("only `{sender}` knows what it has sent"))
                .note(on_its_way)
                .help(format!(
                    "let `{role}` do the same after each late message, or have `{sender}` tell it"
                ));
        }
        let fault = fault
            .note(on_its_way)
            .label(format!("only `{receiver}` knows whether it stopped waiting"));
        let fault = fault.title(
            self.title("`{}` does not know that `{}` has timed out", [self.role, late.receiver]),
        );
        fault.help(match self.role == late.sender {
            true => format!(
                "give `{role}` the same next step in the time-out's branch, if need be under `if late {label}`; or have `{receiver}` send it a message in both branches"
            ),
            false => format!("have `{receiver}` tell `{role}`, with a message in both branches"),
        })
    }

    /// One wait of the role covers `timed`, and `other`, which has no time-out or another.
    pub(super) fn timeouts_differ(&self, timed: NodeId, other: NodeId) -> Diagnostic {
        let (graph, role) = (self.graph, self.name(self.role));
        let late = graph.timeout(timed).expect("the first node has a time-out");
        let (at, difference) = match graph.timeout(other) {
            Some(it) if it.sender == late.sender => {
                (it.origin, "but here it waits for another time".to_owned())
            }
            _ if graph[other].sender != late.sender => (
                graph[other].origin,
                format!("but here it waits for `{}`", self.name(graph[other].sender)),
            ),
            _ => (graph[other].origin, "but here it has no time-out".to_owned()),
        };
        let choice = &graph[self.conflict.choice];
        let title = self.title("`{}` cannot tell whether it may time out", [self.role]);
        Diagnostic::titled(Code::Unmergeable, self.locate(choice.origin).span, title)
            .label(format!("`{role}` is not told about this choice, so it has one wait for both"))
            .related(self.locate(late.origin), format!("here `{role}` may stop waiting for `{}`", self.name(late.sender)))
            .related(self.locate(at), difference)
            .note("the message of the other branch could still be on its way when it times out")
            .help(format!("give both waits the same sender and the same time-out, or first tell `{role}` which branch was taken"))
    }

    pub(super) fn times_out_unneeded(&self) -> Diagnostic {
        let (late, role) = (self.conflict.sides[0].branch, self.name(self.role));
        let title = self.title(
            "`{}` would time out even where nothing is due from `{}`",
            [self.role, late.sender],
        );
        let why = if self.graph.is_passive[self.role as usize] {
            "is passive"
        } else {
            "has no connection"
        };
        Diagnostic::titled(Code::Unmergeable, self.locate(self.graph[self.conflict.choice].origin).span, title)
            .label(format!("`{role}` {why}, so it also waits here in a run that does not need it"))
            .related(self.locate(late.origin), "it would then take this branch all the same")
            .help(format!("send `{role}` a message first, so that it knows that this one is due; or remove the time-out"))
    }

    /// Two edges are one step of the role, but do not answer the same request.
    pub(super) fn requests_differ(&self, edges: [Edge; 2]) -> Diagnostic {
        let (role, label) = (self.name(self.role), self.names.label(edges[0].message.label));
        let title = self.title(
            &format!("`{{}}` cannot tell whether `{label}` has to be asked for"),
            [self.role],
        );
        let choice = self.locate(self.graph[self.conflict.choice].origin);
        let fault = Diagnostic::titled(Code::Unmergeable, choice.span, title)
            .label(format!("`{role}` is not told about this choice"))
            .help(
                "write the same `or on` in both places, or give the two messages different labels",
            );
        edges.iter().fold(fault, |fault, edge| {
            let what = match edge.request() {
                Some(request) => format!(
                    "here it answers `{}`",
                    self.names.message(request.message, crate::diagnostics::prose::QUOTED)
                ),
                None => "here it needs no request".to_owned(),
            };
            fault.related(self.locate(edge.origin), what)
        })
    }
}
