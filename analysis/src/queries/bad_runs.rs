//! The runs that show what a diagnostic is about, for a simulator to play.

use crate::diagnostics::Clue;
use crate::graph::{Edge, Flaw, Graph, NodeId, RoleId};
use crate::limits::Meter;
use crate::projection::{
    Availability, Conflict, ConflictKind, Entry, LocalState, LocalTransition, LocalType, Move,
    Session, StateKind, Witnesses, path,
};
use crate::{Analysis, Code, Configuration, Diagnostic, Step, System};

/// A run that shows what goes wrong.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct BadRun {
    /// A few words that distinguish it from the other runs of its diagnostic.
    pub title: String,
    /// What has gone wrong at its end, with names between backticks.
    pub conclusion: String,
    /// The system that it is a run of. If the roles have no projections, their machines follow just
    /// this one path.
    pub system: System,
    /// Its steps, all of which are possible.
    pub steps: Vec<Step>,
}

impl Analysis {
    /// The run behind a `missing-crash-branch`, a race or an `unsafe-system`, or the two runs that
    /// the role of an `unmergeable` cannot tell apart. Other diagnostics have none.
    ///
    /// They are runs at the [sizes](Diagnostic::sizes) at which the fault shows.
    pub fn bad_runs(&self, diagnostic: &Diagnostic) -> Vec<BadRun> {
        let has_runs = matches!(diagnostic.clue, Clue::System(_)) || diagnostic.cause().is_some();
        let mut runs = match has_runs && self.is_at_other_sizes(diagnostic) {
            true => self.at_sizes(&diagnostic.sizes, |it| it.runs_as_expanded(diagnostic)),
            false => self.runs_as_expanded(diagnostic),
        };
        runs.iter_mut().for_each(|run| run.system.sizes.clone_from(&diagnostic.sizes));
        runs
    }

    fn runs_as_expanded(&self, diagnostic: &Diagnostic) -> Vec<BadRun> {
        let is_meant = |graph: &Graph, node: NodeId| self.is_about(diagnostic, graph, node);
        let mut entries = self.entries.iter().map(|entry| Replay { analysis: self, entry });
        let found = match diagnostic.code {
            Code::MissingCrashBranch => entries.find_map(|replay| {
                let Entry { graph, unhandled, .. } = replay.entry;
                replay.crash_at(*unhandled.iter().find(|&&node| is_meant(graph, node))?)
            }),
            Code::Unmergeable => entries.find_map(|replay| {
                let Entry { graph, projection, .. } = replay.entry;
                let mut conflicts = projection.conflicts.iter();
                let (role, conflict) = conflicts.find(|(_, it)| is_meant(graph, it.choice))?;
                replay.conflict(*role, conflict, &diagnostic.message)
            }),
            Code::UnsafeSystem => self.locals.standalone.iter().find_map(|standalone| {
                let (system, steps) = standalone.run_behind(&self.names, diagnostic)?;
                let (title, conclusion) = ("The run".to_owned(), diagnostic.message.clone());
                Some(vec![BadRun { title, conclusion, system, steps }])
            }),
            _ => None,
        };
        found.unwrap_or_default()
    }

    /// Whether `diagnostic` reports a fault at `node`.
    pub(crate) fn is_about(&self, diagnostic: &Diagnostic, graph: &Graph, node: NodeId) -> bool {
        diagnostic.cause() == Some(graph.cause(&self.program, graph[node].origin))
    }
}

struct Replay<'a> {
    analysis: &'a Analysis,
    entry: &'a Entry,
}

impl Replay<'_> {
    fn crash_at(&self, node: NodeId) -> Option<Vec<BadRun>> {
        let graph = &self.entry.graph;
        let mut edges = graph.edges(node).iter();
        let waiting = edges.find(|it| !graph.may_leave_at(it.receiver, node));
        let &Edge { sender, receiver, .. } = waiting.or(graph.edges(node).first())?;
        let lead_in =
            path(graph, graph.start, |it| it == node, |it| graph.edges_alive(it, receiver))?;
        let system = self.projected_system().unwrap_or_else(|| self.system_along(&lead_in, node));
        let mut steps = self.steps_of(&lead_in);
        steps.push(Step::Crash { role: sender as usize });
        let [sender, receiver] = [sender, receiver].map(|role| self.name(role));
        let conclusion = format!(
            "`{sender}` has crashed, and `{receiver}` has no crash branch here, so it waits for ever"
        );
        Some(vec![run("The crash".to_owned(), conclusion, system, steps)])
    }

    fn conflict(&self, role: RoleId, conflict: &Conflict, message: &str) -> Option<Vec<BadRun>> {
        let (graph, meter) = (&self.entry.graph, &Meter::default());
        let paths = Witnesses::new(graph, meter).paths(role, conflict)?;
        let (title, steps) = match conflict.kind {
            ConflictKind::Differs => return Some(self.two_runs(role, conflict, &paths)),
            ConflictKind::Race { due, rival } => {
                let early = match rival.message.is_crash() {
                    true => vec![rival],
                    false => Availability { graph, role, meter }
                        .run_to(due.next, rival.key(role))
                        .ok()??,
                };
                let mut steps = self.steps_of(&paths[0]);
                steps.push(self.steps_along(&due)[0].clone());
                steps.extend(early.iter().flat_map(|edge| self.steps_along(edge)));
                ("The race", steps)
            }
            ConflictKind::ActsUnneeded => {
                let mut steps = self.steps_of(&paths[0]);
                let unneeded = graph.edges_without(conflict.choice, role).next();
                let edges = unneeded.into_iter().chain([&conflict.sides[0].branch]);
                steps.extend(edges.flat_map(|edge| self.steps_along(edge)));
                ("The crash", steps)
            }
        };
        Some(vec![run(title.to_owned(), message.to_owned(), self.projected_system()?, steps)])
    }

    fn two_runs(&self, role: RoleId, conflict: &Conflict, paths: &[Vec<Move>; 2]) -> Vec<BadRun> {
        let systems = [0, 1].map(|side| match conflict.sides[side].branch {
            // The path ends before a branch that involves the role, so add that branch here.
            own if own.involves(role) => {
                self.system_along(&[&paths[side][..], &[(conflict.choice, own)]].concat(), own.next)
            }
            other => {
                self.system_along(&paths[side], paths[side].last().map_or(other, |it| it.1).next)
            }
        });
        let runs = (0..2).zip(systems).map(|(side, system)| {
            let [branch, other] = [side, 1 - side].map(|side| &conflict.sides[side].branch);
            run(self.title(branch, other), String::new(), system, self.steps_of(&paths[side]))
        });
        let mut runs = Vec::from_iter(runs);
        let due = [0, 1].map(|side| runs[side].state_at_the_end(role as usize));
        for (side, run) in runs.iter_mut().enumerate() {
            let (role, here, there) = (self.name(role), &due[side], &due[1 - side]);
            run.conclusion = format!(
                "here `{role}` {here}. It has seen just the same in the other run, where it {there}"
            );
        }
        runs
    }

    /// Names `branch` so that it differs from `other`.
    fn title(&self, branch: &Edge, other: &Edge) -> String {
        let label = self.analysis.names.label(branch.message.label);
        match branch.message.label == other.message.label && branch.receiver != other.receiver {
            true => format!("The `{label}` to `{}`", self.name(branch.receiver)),
            false => format!("The `{label}` branch"),
        }
    }

    /// The roles' own machines, unless an error has left gaps in them.
    fn projected_system(&self) -> Option<System> {
        let Entry { graph, projection, .. } = self.entry;
        let mut kinds = projection.conflicts.iter().map(|(_, conflict)| conflict.kind);
        let has_gaps = kinds.any(|kind| matches!(kind, ConflictKind::Differs))
            || graph.nodes.iter().any(|node| node.flaw != Flaw::None);
        let Analysis { program, names, .. } = self.analysis;
        (!has_gaps).then(|| Session::new(program, graph, &projection.machines).export(names))
    }

    /// Machines that follow `moves`, and then a shortest path from `next` to the end. If there is
    /// no end, they follow first branches for a bounded number of steps.
    fn system_along(&self, moves: &[Move], next: NodeId) -> System {
        let (graph, Analysis { program, names, .. }) = (&self.entry.graph, self.analysis);
        let onward = |node| {
            graph
                .messages(node)
                .chain(graph.crash_edge(node).filter(|_| graph.edges(node).len() == 1))
        };
        let first_ways = |&(_, edge): &Move| Some((edge.next, *onward(edge.next).next()?));
        let rest = path(graph, next, |it| it == NodeId::END, onward).unwrap_or_else(|| {
            let first = onward(next).next().map(|&edge| (next, edge));
            std::iter::successors(first, first_ways).take(graph.nodes.len()).collect()
        });
        let moves =
            Vec::from_iter(moves.iter().chain(&rest).filter(|it| graph[it.0].flaw != Flaw::Shape));
        let local = |role: RoleId| {
            // A role that has ended cannot crash, so give it a send in place of its own crash.
            let own = moves.iter().filter_map(|&&(node, edge)| {
                match edge.sender == role && edge.message.is_crash() {
                    true => graph.messages(node).next().copied(),
                    false => edge.involves(role).then_some(edge),
                }
            });
            let state = |(index, edge): (usize, Edge)| LocalState {
                kind: if edge.sender == role { StateKind::Send } else { StateKind::Receive },
                may_end: false,
                transitions: vec![LocalTransition {
                    peer: edge.key(role).0 as usize,
                    message: edge.message,
                    next: index + 1,
                    location: graph.locate(program, edge.origin),
                }],
            };
            let end = LocalState { kind: StateKind::End, may_end: false, transitions: Vec::new() };
            let states = own.enumerate().map(state).chain([end]).collect();
            LocalType::with_states(program, graph, role, states)
        };
        let name = program.name(graph.entry()).to_owned();
        Session { name, roles: graph.roles().map(local).collect(), has_global: true }.export(names)
    }

    fn steps_of(&self, moves: &[Move]) -> Vec<Step> {
        moves.iter().flat_map(|(_, edge)| self.steps_along(edge)).collect()
    }

    /// What the sender does, and then the receiver.
    fn steps_along(&self, edge: &Edge) -> [Step; 2] {
        let (sender, receiver) = (edge.sender as usize, edge.receiver as usize);
        let label = || self.analysis.names.text(edge.message.label).to_owned();
        match edge.message.is_crash() {
            true => [Step::Crash { role: sender }, Step::Detect { role: receiver, peer: sender }],
            false => [
                Step::Send { role: sender, peer: receiver, label: label() },
                Step::Receive { role: receiver, peer: sender, label: label() },
            ],
        }
    }

    fn name(&self, role: RoleId) -> &str {
        self.entry.graph.role_name(&self.analysis.program, role)
    }
}

/// Leaves out the steps that cannot happen, such as those of a role that has crashed.
fn run(title: String, conclusion: String, system: System, mut steps: Vec<Step>) -> BadRun {
    let mut now = Configuration::start(&system);
    steps.retain(|step| now.take(step));
    BadRun { title, conclusion, system, steps }
}

impl BadRun {
    fn state_at_the_end(&self, role: usize) -> String {
        let mut now = Configuration::start(&self.system);
        self.steps.iter().all(|step| now.take(step));
        now.state(role).map_or_else(|| "has crashed".to_owned(), |it| self.system.describe(it))
    }
}
