//! Random rules, and what it means for a real run to break one.

use mpst_analysis::Step;
use mpst_syntax::Tree;
use mpst_syntax::ast::{BlockId, GuardKind, StatementKind};

use crate::dice::Dice;
use crate::reference::copies::{Binding, Boundary};
use crate::reference::graph::{Edge, Role};

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Kind {
    OnlyAfter,
    NeverAfter,
    NeverWith,
    AtMost(usize),
    LeadsTo,
}

/// Where `Main` has a family, these are `W[1]` and `W[2]`.
pub(super) const MEMBERS: [&str; 2] = ["B", "C"];
const ANY_MEMBER: &str = "W";
const EACH_MEMBER: &str = "W[i]";

#[derive(Clone, Copy)]
struct Pattern<'a> {
    is_late: bool,
    label: &'a str,
    sender: Option<&'a str>,
    receiver: Option<&'a str>,
}

pub(super) struct Rule<'a> {
    /// The body of the protocol or loop that it stands in.
    pub(super) scope: BlockId,
    /// The body of its protocol.
    protocol: BlockId,
    pub(super) place: &'static str,
    pub(super) kind: Kind,
    subject: Vec<Pattern<'a>>,
    other: Vec<Pattern<'a>>,
}

/// An edge of the path that a run follows. A late edge is two of these: its message, and then the
/// time-out, as an edge with the label `timeout`.
pub(super) struct Passage<'a> {
    pub(super) boundaries: &'a [Boundary<'a>],
    pub(super) edge: Edge,
    /// When the message was sent, or the crash or time-out was taken. `None` if that never happened.
    pub(super) time: Option<usize>,
    pub(super) roles: &'a [Role],
}

impl Passage<'_> {
    /// A role that may crash may never notice a crash or time out, so those answer no `leads to`.
    fn can_answer(&self) -> bool {
        !is_notice(&self.edge.label) || self.roles[self.edge.receiver].is_reliable
    }
}

/// Whether this is a step of the receiver, and no message.
pub(super) fn is_notice(label: &str) -> bool {
    ["crash", "timeout"].contains(&label)
}

/// One call or one turn, with what happened in it and when, in the order of the path.
struct Visit<'a> {
    roles: &'a Binding<'a>,
    events: Vec<(usize, &'a Passage<'a>)>,
    /// `None` once it is over.
    depth: Option<usize>,
}

impl<'a> Rule<'a> {
    /// `None` if the scope that it picks has no message of its own.
    pub(super) fn random(tree: &'a Tree, has_family: bool, dice: &mut Dice) -> Option<Self> {
        let protocol = *dice.pick(&Vec::from_iter(tree.protocols()));
        let is_main = &tree[protocol.name.unwrap()] == "Main";
        let loops =
            Vec::from_iter(within(tree, protocol.body).into_iter().filter_map(|it| match it {
                StatementKind::Rec(rec) => Some(rec.body),
                _ => None,
            }));
        let (scope, place) = match (dice.one_in(2), is_main) {
            (true, _) => (*dice.pick(&loops), "in a loop"),
            (false, true) => (protocol.body, "in the entry"),
            (false, false) => (protocol.body, "in a callee"),
        };
        let messages =
            Vec::from_iter(within(tree, scope).into_iter().flat_map(|it| steps_of(tree, it)));
        messages.first()?;
        let mut patterns = || {
            let count = 1 + dice.below(5) / 4;
            Vec::from_iter((0..count).map(|_| {
                let message = dice.pick(&messages);
                let mut role = |name: &'a str, is_needed: bool| {
                    let is_member = has_family && MEMBERS.contains(&name);
                    let name =
                        if is_member { *dice.pick(&[name, ANY_MEMBER, EACH_MEMBER]) } else { name };
                    (is_needed || dice.one_in(2)).then_some(name)
                };
                let sender = role(message.sender.unwrap(), is_notice(message.label));
                let receiver = role(message.receiver.unwrap(), false);
                // No member sends to itself.
                Pattern { sender, receiver: receiver.filter(|_| receiver != sender), ..*message }
            }))
        };
        let (subject, mut other) = (patterns(), patterns());
        let at_most = Kind::AtMost(1 + dice.below(2));
        // These two are seldom kept, so they come up twice as often.
        let [order, answer] = [Kind::OnlyAfter, Kind::LeadsTo];
        let kind =
            *dice.pick(&[order, order, answer, answer, Kind::NeverAfter, Kind::NeverWith, at_most]);
        if kind == at_most {
            other.clear();
        }
        Some(Self { scope, protocol: protocol.body, place, kind, subject, other })
    }

    pub(super) fn text(&self) -> String {
        let [a, b] = [&self.subject, &self.other]
            .map(|patterns| Vec::from_iter(patterns.iter().map(Pattern::text)).join(" or "));
        let rule = match self.kind {
            Kind::OnlyAfter => format!("rule {a} only after {b};"),
            Kind::NeverAfter => format!("rule never {a} after {b};"),
            Kind::NeverWith => format!("rule never {a} with {b};"),
            Kind::AtMost(1) => format!("rule {a} at most once;"),
            Kind::AtMost(times) => format!("rule {a} at most {times} times;"),
            Kind::LeadsTo => format!("rule {a} leads to {b};"),
        };
        if rule.contains(EACH_MEMBER) { format!("foreach (i:1..2) {{ {rule} }}") } else { rule }
    }

    /// A `leads to` counts as broken while an answer is missing, so the caller must know that none
    /// can still come.
    pub(super) fn is_broken_on(&self, path: &[Passage<'_>]) -> bool {
        let visits = self.visits(path);
        visits.iter().any(|visit| MEMBERS.iter().any(|member| self.is_broken_in(visit, member)))
    }

    /// The block that opens a call of its protocol.
    pub(super) fn protocol(&self) -> BlockId {
        self.protocol
    }

    /// Whether `steps` end with a notice that is the A of an `only after`, and have no B at all. A
    /// passive role can notice a crash where the path has no edge for that.
    pub(super) fn is_broken_by_a_notice(&self, steps: &[Step], calls: &[&Binding<'_>]) -> bool {
        let edge = |sender, receiver, label: &str| Edge::new(label, sender, receiver, 0);
        let events = Vec::from_iter(steps.iter().filter_map(|step| match step {
            Step::Send { role, peer, label } => Some(edge(*role, *peer, label)),
            Step::Detect { role, peer } => Some(edge(*peer, *role, "crash")),
            _ => None,
        }));
        let Some((last, earlier)) = events.split_last().filter(|it| it.0.is_crash()) else {
            return false;
        };
        let breaks = |roles, member| {
            let matches =
                |side: &[Pattern<'_>], edge| side.iter().any(|it| it.matches(edge, roles, member));
            matches(&self.subject, last) && !earlier.iter().any(|it| matches(&self.other, it))
        };
        self.kind == Kind::OnlyAfter
            && calls.iter().any(|&roles| MEMBERS.iter().any(|it| breaks(roles, it)))
    }

    fn is_broken_in(&self, visit: &Visit<'_>, member: &str) -> bool {
        // Each event is its place on the path, and its time.
        let [subjects, others] = [&self.subject, &self.other].map(|patterns| {
            let events = visit.events.iter().enumerate();
            let matching = events.filter(|(_, (_, passage))| {
                patterns.iter().any(|pattern| pattern.matches(&passage.edge, visit.roles, member))
            });
            Vec::from_iter(matching.map(|(place, &(time, _))| (place, time)))
        });
        let follows_another = |&(_, time): &(usize, usize)| others.iter().any(|it| it.1 < time);
        match self.kind {
            Kind::OnlyAfter => !subjects.iter().all(follows_another),
            Kind::NeverAfter => subjects.iter().any(follows_another),
            Kind::NeverWith => !subjects.is_empty() && !others.is_empty(),
            Kind::AtMost(times) => subjects.len() > times,
            Kind::LeadsTo => subjects.iter().any(|(place, _)| {
                others.iter().all(|it| it.0 <= *place || !visit.events[it.0].1.can_answer())
            }),
        }
    }

    fn visits<'p>(&self, path: &'p [Passage<'p>]) -> Vec<Visit<'p>> {
        let mut visits = Vec::<Visit<'_>>::new();
        for passage in path {
            for boundary in passage.boundaries {
                match *boundary {
                    Boundary::Enter { block, is_call, ref roles, depth } if block == self.scope => {
                        let calls_itself = is_call && visits.iter().any(|it| it.depth.is_some());
                        if !calls_itself {
                            visits.push(Visit { roles, events: Vec::new(), depth: Some(depth) });
                        }
                    }
                    // A protocol that calls itself from inside the loop starts a new round.
                    Boundary::Enter { block, .. } if block == self.protocol => {
                        visits.iter_mut().for_each(|it| it.depth = None);
                    }
                    Boundary::Enter { .. } => {}
                    Boundary::Leave(left) => {
                        visits
                            .iter_mut()
                            .for_each(|it| it.depth = it.depth.filter(|&it| it < left));
                    }
                    Boundary::Recur(call) => {
                        visits.iter_mut().for_each(|it| it.depth = it.depth.map(|it| it.min(call)));
                    }
                }
            }
            for visit in visits.iter_mut().filter(|visit| visit.depth.is_some()) {
                visit.events.extend(passage.time.map(|time| (time, passage)));
            }
        }
        visits
    }
}

impl Pattern<'_> {
    fn text(&self) -> String {
        let part =
            |word, role: Option<&str>| role.map(|it| format!(" {word} {it}")).unwrap_or_default();
        let late = if self.is_late { "late " } else { "" };
        format!("{late}{}{}{}", self.label, part("from", self.sender), part("to", self.receiver))
    }

    /// `member` is the one that a `foreach` has come to.
    fn matches(&self, edge: &Edge, roles: &Binding<'_>, member: &str) -> bool {
        let fits = |name, role| match name {
            None => true,
            Some(ANY_MEMBER) => MEMBERS.iter().any(|member| roles[member] == role),
            Some(EACH_MEMBER) => roles[member] == role,
            Some(name) => roles[name] == role,
        };
        self.label == edge.label
            && (edge.is_late() || !self.is_late)
            && fits(self.sender, edge.sender)
            && fits(self.receiver, edge.receiver)
    }
}

/// What a rule can name in a statement: its message, or its time-out and a message that comes late.
fn steps_of<'a>(tree: &'a Tree, statement: &StatementKind) -> Vec<Pattern<'a>> {
    match statement {
        StatementKind::Transfer(transfer) => vec![Pattern {
            is_late: false,
            label: &tree[transfer.message.label.unwrap().span],
            sender: transfer.sender.map(|it| &tree[it]),
            receiver: Some(&tree[transfer.receivers[0]]),
        }],
        StatementKind::Choice(choice)
            if choice.guards.iter().any(|it| matches!(it.kind, GuardKind::Timeout(_))) =>
        {
            let head = &tree[choice.branches[0]].statements[0].kind;
            let messages = steps_of(tree, head).into_iter();
            let steps = |it| [Pattern { is_late: true, ..it }, Pattern { label: "timeout", ..it }];
            messages.filter(|it| !it.is_late && !is_notice(it.label)).flat_map(steps).collect()
        }
        _ => Vec::new(),
    }
}

/// The statements of a block, at any depth.
fn within(tree: &Tree, block: BlockId) -> Vec<&StatementKind> {
    let mut found = Vec::new();
    for statement in &tree[block].statements {
        found.push(&statement.kind);
        match &statement.kind {
            StatementKind::Choice(it) => {
                found.extend(it.branches.iter().flat_map(|&it| within(tree, it)))
            }
            StatementKind::Rec(rec) => found.extend(within(tree, rec.body)),
            _ => {}
        }
    }
    found
}
