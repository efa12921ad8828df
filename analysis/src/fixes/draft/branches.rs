//! Turns the graph of the handlers into statements, with loops, and with what they share written once.

use mpst_syntax::MAX_FILE_SIZE;
use mpst_syntax::ast::{Connection, StatementKind};
use rustc_hash::{FxHashMap, FxHashSet};

use super::protocols::{UnitId, Units};
use super::statements::{Block, Kind, Line};
use super::todo_comment::todo;
use super::{Content, Task};
use crate::fixes::crash::Exit;
use crate::fixes::crash::handlers::{Branch, Exchange, Handlers, Target};
use crate::fixes::new_names::{abort_label, capitalised};
use crate::fixes::style::Manner;
use crate::graph::connections::OpenConnections;
use crate::graph::{Edge, NodeId, Position, RoleId};
use crate::resolve::interner::Symbol;
use crate::{CRASH, FileId};

/// A shared part with no more messages than this is repeated, which reads better than a call.
const REPEATED_MESSAGES: usize = 8;
/// Past this depth the rest of a branch becomes a protocol of its own.
const MAX_DEPTH: usize = 16;
const LINE_COST: usize = 20;

/// The crash branch for the statement at each site.
pub(super) fn render(
    task: &Task<'_>,
    units: &mut Units<'_>,
) -> Option<FxHashMap<Position, Vec<Line>>> {
    let graph = task.info.graph;
    let handlers = match task.content {
        Content::Handlers { handlers, .. } => handlers,
        Content::LikeBranches(models) => {
            let own = models.iter().filter(|&&(site, _)| task.is_in_file(graph[site].origin));
            let branch = |&(site, model): &(NodeId, Edge)| {
                (graph[site].origin, vec![crash(task, model.sender, model.receiver)])
            };
            return Some(own.map(branch).collect());
        }
    };
    let abort = abort_label(task.info.analysis, task.info.graph);
    let (joins, heads) = handlers.joins_and_loop_heads();
    let shared = handlers.shared();
    let mut extracted = FxHashSet::default();
    // Finding a part a second time extracts it, and then its first use must be written again.
    loop {
        let known = extracted.len();
        let mut attempt = units.clone();
        let mut writer = Writer {
            task,
            handlers,
            units: &mut attempt,
            abort: &abort,
            joins: &joins,
            heads: &heads,
            shared: &shared,
            extracted: &mut extracted,
            written: FxHashSet::default(),
            unit_of: FxHashMap::default(),
            pending: Vec::new(),
            open: Vec::new(),
            exits: Vec::new(),
            crashed: 0,
            home: 0,
            dead: Vec::new(),
            connections: OpenConnections::default(),
        };
        let branches = writer.all_sites()?;
        if extracted.len() == known {
            *units = attempt;
            return Some(branches);
        }
    }
}

fn crash(task: &Task<'_>, sender: RoleId, receiver: RoleId) -> Line {
    message(CRASH.to_owned(), [sender, receiver], task.style.manner(None))
}

fn message(text: String, roles: [RoleId; 2], manner: Manner) -> Line {
    Kind::Message { text, roles: roles.into(), manner, is_unhandled: false }.into()
}

struct Writer<'a, 'b> {
    task: &'a Task<'a>,
    handlers: &'a Handlers,
    units: &'a mut Units<'b>,
    abort: &'a str,
    /// For each exchange, where all its branches come together again.
    joins: &'a [Target],
    /// For each exchange, whether a loop comes back to it.
    heads: &'a [bool],
    /// For each exchange, whether it has several ways in.
    shared: &'a [bool],
    extracted: &'a mut FxHashSet<u32>,
    written: FxHashSet<u32>,
    unit_of: FxHashMap<u32, UnitId>,
    pending: Vec<(u32, UnitId, RoleId, OpenConnections)>,
    /// The loops around the current line, each with its label once it has been repeated.
    open: Vec<(u32, Option<String>)>,
    exits: Vec<Exit>,
    /// The role whose crash is being handled, which new names mention.
    crashed: RoleId,
    /// The instance after whose protocol new ones are written.
    home: u32,
    /// The roles that have crashed on the way to the current line. A shared tail does not know.
    dead: Vec<RoleId>,
    /// At the current line.
    connections: OpenConnections,
}

impl Writer<'_, '_> {
    fn all_sites(&mut self) -> Option<FxHashMap<Position, Vec<Line>>> {
        let info = self.task.info;
        let mut branches = FxHashMap::default();
        for &(site, start) in &self.handlers.sites {
            let node = &info.graph[site];
            if !self.task.is_in_file(node.origin) {
                continue;
            } else if self.task.file != FileId::ROOT {
                self.home = node.origin.instance;
            }
            (self.crashed, self.dead) = (node.sender, vec![node.sender]);
            self.pay_for_connections()?;
            self.connections =
                OpenConnections::before(&info.analysis.program, info.graph, node.origin);
            self.exits = if self.task.content.rejoins() {
                info.exits(site, self.task.effort)?
            } else {
                Vec::new()
            };
            let mut lines = vec![crash(self.task, node.sender, start.receiver)];
            if matches!(self.task.content, Content::Handlers { carries_on: true, .. }) {
                lines.push(Line::Note(todo(info, site)));
            }
            self.disconnect_after(&start, &mut lines)?;
            self.sequence(start.next, Target::End, 0, &mut lines)?;
            branches.insert(node.origin, lines);
        }
        while let Some((index, unit, crashed, connections)) = self.pending.pop() {
            (self.crashed, self.dead, self.connections) = (crashed, Vec::new(), connections);
            let mut lines = Vec::new();
            self.enter(index, Target::End, 0, &mut lines)?;
            self.units[unit].body.lines = lines;
        }
        Some(branches)
    }

    /// Writes what happens from `target` until the branches around it come together at `stop`.
    fn sequence(
        &mut self,
        mut target: Target,
        stop: Target,
        depth: usize,
        lines: &mut Vec<Line>,
    ) -> Option<()> {
        while let Some(index) = self.next_exchange(target, stop, depth, lines) {
            if self.heads[index as usize] {
                return self.enter(index, stop, depth, lines);
            }
            target = self.exchange(index, stop, depth, lines)?;
        }
        Some(())
    }

    /// The exchange to write at `target`. If there is none, this writes the jump that ends the block.
    fn next_exchange(
        &mut self,
        target: Target,
        stop: Target,
        depth: usize,
        lines: &mut Vec<Line>,
    ) -> Option<u32> {
        let index = match target {
            Target::New(index) if target != stop => index,
            Target::Original(node) if target != stop => {
                let label = self.exits.iter().find(|exit| exit.node == node)?.label?;
                lines.push(
                    Kind::Continue { label: self.task.style.tree[label].to_owned(), id: None }
                        .into(),
                );
                return None;
            }
            _ => return None,
        };
        if let Some(place) = self.open.iter().position(|&(head, _)| head == index) {
            let label = self.open[place].1.take().unwrap_or_else(|| self.loop_label(place));
            self.open[place].1 = Some(label.clone());
            lines.push(Kind::Continue { label, id: None }.into());
            return None;
        }
        let may_extract = stop == Target::End && !self.task.content.rejoins();
        let is_repeated = !self.written.insert(index) && self.shared[index as usize];
        let is_worth_a_name = || self.handlers.has_more_messages(index, REPEATED_MESSAGES);
        if may_extract
            && (self.extracted.contains(&index)
                || ((is_repeated || depth >= MAX_DEPTH) && is_worth_a_name()))
        {
            self.extracted.insert(index);
            lines.push(Kind::Do(self.unit(index)).into());
            return None;
        }
        Some(index)
    }

    /// Like `sequence`, but writes the exchange `index` itself in any case, in a loop if need be.
    fn enter(
        &mut self,
        index: u32,
        stop: Target,
        depth: usize,
        lines: &mut Vec<Line>,
    ) -> Option<()> {
        let mut body = Vec::new();
        self.open.push((index, None));
        let next = self.exchange(index, stop, depth + 1, &mut body)?;
        self.sequence(next, stop, depth + 1, &mut body)?;
        match self.open.pop()?.1 {
            Some(label) => lines.push(Kind::Rec { label, id: None, body: Block::of(body) }.into()),
            None => lines.append(&mut body),
        }
        Some(())
    }

    /// Writes one message or choice, and returns what follows it.
    fn exchange(
        &mut self,
        index: u32,
        stop: Target,
        depth: usize,
        lines: &mut Vec<Line>,
    ) -> Option<Target> {
        let exchange = &self.handlers.exchanges[index as usize];
        self.task
            .effort
            .spend(LINE_COST * exchange.branches.len())
            .filter(|()| depth < 4 * MAX_DEPTH)?;
        let crash = exchange.branches.iter().find(|branch| branch.message.is_crash());
        let certain = crash.filter(|_| self.dead.contains(&exchange.sender));
        if let [only] = certain.map_or(&exchange.branches[..], std::slice::from_ref) {
            push_message(lines, self.message(exchange, only)?);
            self.disconnect_after(only, lines)?;
            return Some(only.next);
        }
        let join =
            Some(self.joins[index as usize]).filter(|&join| join != Target::End).unwrap_or(stop);
        let (mut arms, at_choice, mut at_join) = (Vec::new(), self.connections.clone(), None);
        for branch in &exchange.branches {
            self.connections = at_choice.clone();
            let mut arm = vec![self.message(exchange, branch)?];
            self.disconnect_after(branch, &mut arm)?;
            let dead_before = self.dead.len();
            self.dead.extend(branch.message.is_crash().then_some(exchange.sender));
            self.sequence(branch.next, join, depth + 1, &mut arm)?;
            self.dead.truncate(dead_before);
            let arm = Block::of(arm);
            at_join = at_join.or_else(|| arm.falls_through().then(|| self.connections.clone()));
            arms.push(arm);
        }
        let falls_through = at_join.is_some();
        self.connections = at_join.unwrap_or(at_choice);
        lines.push(Kind::Choice { chooser: exchange.sender, arms }.into());
        Some(if falls_through { join } else { stop })
    }

    /// It opens the connection if that is closed, whatever the message that it stands in for did.
    fn message(&mut self, exchange: &Exchange, branch: &Branch) -> Option<Line> {
        let (style, roles) = (&self.task.style, [exchange.sender, branch.receiver]);
        let (text, manner) = match branch.message.label {
            Symbol::CRASH => return Some(crash(self.task, exchange.sender, branch.receiver)),
            Symbol::ADDED => (style.without_payload(self.abort), style.manner(None)),
            _ => self.as_written(branch),
        };
        self.task.effort.spend(text.len())?;
        let connection = self.connections.set(roles, true).then_some(Connection::Open);
        Some(message(text, roles, Manner { connection, ..manner }))
    }

    /// The author's own spelling of a message, where it means the same anywhere in the file.
    fn as_written(&self, branch: &Branch) -> (String, Manner) {
        let (info, style) = (self.task.info, &self.task.style);
        let at = info.graph.locate(&info.analysis.program, branch.origin);
        let resolved = || info.analysis.names.message(branch.message, MAX_FILE_SIZE);
        let statement =
            style.tree.statement_at(at.span.start).filter(|_| at.file == self.task.file);
        let Some(StatementKind::Transfer(transfer)) = statement.map(|it| &it.kind) else {
            return (resolved(), style.manner(None));
        };
        let is_plain = info.graph.instance(branch.origin).binding.arguments.is_empty();
        let text = if is_plain { style.tree[transfer.message.span].to_owned() } else { resolved() };
        (text, Manner::of(style.tree, transfer, at.span))
    }

    /// Closes what the protocol closes after the message that `branch` stands in for.
    fn disconnect_after(&mut self, branch: &Branch, lines: &mut Vec<Line>) -> Option<()> {
        let info = self.task.info;
        self.pay_for_connections()?;
        for roles in
            OpenConnections::closed_after(&info.analysis.program, info.graph, branch.origin)
        {
            if self.connections.set(roles, false) {
                let manner = self.task.style.manner(Some(Connection::Close));
                lines.push(message("disconnect".to_owned(), roles, manner));
            }
        }
        Some(())
    }

    /// Each question about them may walk the whole protocol.
    fn pay_for_connections(&self) -> Option<()> {
        let graph = self.task.info.graph;
        self.task.effort.spend(if graph.has_connections() { graph.size() } else { 0 })
    }

    fn without(&self) -> String {
        let info = self.task.info;
        format!(
            "Without{}",
            capitalised(info.graph.role_name(&info.analysis.program, self.crashed))
        )
    }

    /// Loop labels only need to differ from those around them.
    fn loop_label(&self, place: usize) -> String {
        let stem = self.without();
        let mut labels =
            (1..).map(|number| if number == 1 { stem.clone() } else { format!("{stem}{number}") });
        let is_taken = |label: &String| {
            let mut own = self.open.iter().filter_map(|(_, open)| open.as_ref());
            let mut authors = self.exits.iter().filter_map(|exit| exit.label);
            own.any(|open| open == label)
                || authors.any(|span| self.task.style.tree[span] == **label)
        };
        labels.find(|label| !is_taken(label)).unwrap_or_else(|| format!("{stem}{place}"))
    }

    /// A tail may serve the crashes of several roles, so it is named after where it starts.
    fn name_for(&self, index: u32) -> String {
        let (info, exchange) = (self.task.info, &self.handlers.exchanges[index as usize]);
        let (program, graph) = (&info.analysis.program, info.graph);
        let protocol = program.name(graph.instances[self.home as usize].binding.protocol);
        let start = match graph.messages(exchange.model).collect::<Vec<_>>()[..] {
            [only] => info.analysis.names.text(only.message.label),
            _ => graph.role_name(program, exchange.sender),
        };
        format!("{protocol}AfterCrashAt{}", capitalised(start))
    }

    fn unit(&mut self, index: u32) -> UnitId {
        if let Some(&known) = self.unit_of.get(&index) {
            return known;
        }
        let unit = self.units.add_part(&self.name_for(index), self.home, Vec::new());
        self.unit_of.insert(index, unit);
        self.pending.push((index, unit, self.crashed, self.connections.clone()));
        unit
    }
}

/// Adds a message, as one more receiver of the last where that says the same.
fn push_message(lines: &mut Vec<Line>, line: Line) {
    // The first message of a branch stays alone, for it is what the choice is made by.
    if let ([_, .., Line::Statement(last)], Line::Statement(new)) = (&mut lines[..], &line)
        && let Kind::Message { text, roles, manner, .. } = &mut last.kind
        && let Kind::Message { text: new_text, roles: new_roles, manner: new_manner, .. } =
            &new.kind
        && (&*text, roles[0], &*manner) == (new_text, new_roles[0], new_manner)
        && manner.connection.is_none()
        && text != CRASH
        && !roles.contains(&new_roles[1])
    {
        roles.push(new_roles[1]);
    } else {
        lines.push(line);
    }
}
