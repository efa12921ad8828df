//! Turns the graph of the handlers into statements, with loops, and with what they share written once.

use mpst_syntax::MAX_FILE_SIZE;
use mpst_syntax::ast::{Connection, StatementKind};
use rustc_hash::{FxHashMap, FxHashSet};

use super::protocols::{UnitId, Units};
use super::statements::{Block, Guard, Kind, Line};
use super::{Absence, Content, Task, scopes, todo_comment};
use crate::diagnostics::Cause;
use crate::fixes::crash::handlers::{Branch, Handlers, Target};
use crate::fixes::crash::{Exit, Method, Obstacle, ProtocolInfo, Undone};
use crate::fixes::new_names::{abort_label, capitalised};
use crate::fixes::origins::{Mention, Place, Scope, ScopeKind};
use crate::fixes::style::Notation;
use crate::graph::connections::OpenConnections;
use crate::graph::{Edge, Manner, NodeId, Position, RoleId};
use crate::resolve::body::StepId;
use crate::resolve::interner::Symbol;
use crate::{CRASH, FileId, Location};

/// A shared tail of at most this many messages is repeated, which reads better than a call.
const REPEATED_MESSAGES: usize = 8;
/// Past this depth the rest of a branch becomes a protocol of its own.
const MAX_DEPTH: usize = 16;
const LINE_COST: usize = 20;

/// Refuses the exchanges that no statement is written for: a time-out whose branch depends on which
/// message is late, and a `select` among some of the members of a family.
pub(super) fn check_writable(info: &ProtocolInfo<'_>, handlers: &Handlers) -> Result<(), Obstacle> {
    handlers.exchanges.iter().try_for_each(|exchange| {
        let late = || exchange.branches.iter().filter(|it| it.is_late()).map(|it| it.next);
        let is_over = |it: &Branch| {
            info.origins.scopes(it.origin).iter().any(|it| it.kind == ScopeKind::SelectOver)
        };
        if late().zip(late().skip(1)).any(|(one, next)| one != next) {
            Err(Obstacle::Timeout)
        } else if exchange.is_select() && exchange.branches.iter().any(is_over) {
            Err(Obstacle::Select)
        } else {
            Ok(())
        }
    })
}

/// The crash branch for the statement at each site.
pub(super) fn render(
    task: &Task<'_>,
    info: &ProtocolInfo<'_>,
    units: &mut Units<'_>,
) -> Option<FxHashMap<Place, Vec<Line>>> {
    let graph = task.graph;
    let handlers = match task.content {
        Content::Handlers { handlers, .. } => handlers,
        Content::LikeBranches(models) => {
            let own = models.iter().filter(|&&(site, _)| task.is_in_file(graph[site].origin));
            let branch = |&(site, model): &(NodeId, Edge)| {
                let ends = crash_ends(task, model.origin, graph[site].origin, &around(task, site))?;
                Some((task.origins.place(graph[site].origin), vec![crash(task, ends)]))
            };
            return own.map(branch).collect();
        }
        Content::Empty(_) => return None,
    };
    let abort = abort_label(task.analysis, graph);
    let (joins, heads) = handlers.joins_and_loop_heads();
    let shared = handlers.shared();
    let mut extracted = FxHashSet::default();
    // A tail that is met a second time becomes a protocol. Its first use has been written out by
    // then, so all is written again, until no new such tail is found.
    loop {
        let known = extracted.len();
        let mut attempt = units.clone();
        let mut writer = Writer {
            task,
            info,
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
            site: Position::new(0, StepId::RETURN),
            scopes: Vec::new(),
            turn: Turn::default(),
            connections: OpenConnections::default(),
        };
        let branches = writer.all_sites()?;
        if extracted.len() == known {
            *units = attempt;
            return Some(branches);
        }
    }
}

/// A crash branch for `site` with only a `TODO`.
pub(super) fn empty(task: &Task<'_>, site: NodeId, absence: Absence) -> Option<Vec<Line>> {
    let (at, first) = (task.graph[site].origin, task.graph.edges(site).first()?.origin);
    let ends = crash_ends(task, first, at, &task.origins.scopes(at))?;
    let [crashed, _] = task.origins.names(at, &ends);
    Some(vec![crash(task, ends), todo_comment::finish_by_hand(&crashed, absence)])
}

/// The scopes that the crash branch of `site` will stand in.
fn around(task: &Task<'_>, site: NodeId) -> Vec<Scope> {
    let (at, tree) = (task.graph[site].origin, task.style.tree);
    let (mut scopes, start) = (task.origins.scopes(at), task.origins.place(at).start);
    // With one member, a choice over a family expands to just its first message. The crash branch
    // still belongs to the choice, so it does not go inside the choice's block.
    let opens_block = tree.ancestors(start).last().filter(|&(_, index)| index == 0);
    let opens = |scope: &mut Scope| opens_block.is_some_and(|(it, _)| tree[it].span == scope.block);
    scopes.pop_if(|scope| scope.kind == ScopeKind::ChoiceOver && opens(scope));
    scopes
}

/// The scopes around `at` that are not among those that are `open`.
fn unopened(task: &Task<'_>, at: Position, open: &[Scope]) -> Vec<Scope> {
    task.origins.scopes(at).into_iter().filter(|scope| !open.contains(scope)).collect()
}

/// The sender and receiver of a `crash` that replaces the message at `origin`, in a branch of the
/// statement `site`.
fn crash_ends(
    task: &Task<'_>,
    origin: Position,
    site: Position,
    open: &[Scope],
) -> Option<[Mention; 2]> {
    let ends = task.origins.ends(origin, site.instance)?;
    Some(scopes::for_crash_branch(ends, &unopened(task, origin, open)))
}

fn crash(task: &Task<'_>, ends: [Mention; 2]) -> Line {
    message(CRASH.to_owned(), ends, task.style.notation(None))
}

fn message(text: String, ends: [Mention; 2], notation: Notation) -> Line {
    Kind::Message { text, roles: ends.into(), notation, is_unhandled: false }.into()
}

/// What has been written of a loop over a range. Later iterations repeat that, and are left out.
#[derive(Clone, Default)]
struct Turn {
    /// The outermost such loop around the statement that was written last.
    outermost: Option<Location>,
    written: Vec<Cause>,
}

struct Writer<'a, 'b> {
    task: &'a Task<'a>,
    info: &'a ProtocolInfo<'a>,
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
    /// The instance that new protocols belong to. They are written below its protocol.
    home: u32,
    /// The roles that have crashed on the way to the current line. This is unknown in a shared
    /// tail.
    dead: Vec<RoleId>,
    /// The statement whose crash branch is being written.
    site: Position,
    /// The scopes around the current line.
    scopes: Vec<Scope>,
    turn: Turn,
    /// The connections that are open at the current line.
    connections: OpenConnections,
}

impl Writer<'_, '_> {
    fn all_sites(&mut self) -> Option<FxHashMap<Place, Vec<Line>>> {
        let info = self.info;
        let mut branches = FxHashMap::default();
        for &(site, start) in &self.handlers.sites {
            let node = &info.graph[site];
            let place = info.origins.place(node.origin);
            // All iterations of a loop get the branch of the first.
            if !self.task.is_in_file(node.origin) || branches.contains_key(&place) {
                continue;
            } else if self.task.file != FileId::ROOT {
                self.home = node.origin.instance;
            }
            self.crashed = node.sender;
            self.dead = Vec::from_iter((!self.handlers.are_timeouts).then_some(node.sender));
            self.pay_for_connections()?;
            self.connections =
                OpenConnections::before(&info.analysis.program, info.graph, node.origin);
            self.exits = info.exits(site, self.task.content.rejoins(), self.task.effort)?;
            (self.site, self.scopes) = (node.origin, around(self.task, site));
            self.turn = Turn::default();
            let ends = crash_ends(self.task, start.origin, self.site, &self.scopes)?;
            let names = info.origins.names(self.site, &ends);
            let mut lines = vec![crash(self.task, ends.clone())];
            match self.task.content {
                Content::Handlers { method: Method::CarryOn, .. } => {
                    lines.push(todo_comment::carries_on(info, site, &names));
                }
                Content::Handlers { method: Method::Stop(_), .. } => {
                    let undone =
                        Undone::at(info, self.task.original, self.handlers, &(site, start));
                    lines.extend(todo_comment::stops(info, site, &names[0], &undone));
                }
                _ => {}
            }
            self.disconnect_after(&start, &ends, &mut lines)?;
            self.sequence(start.next, Target::End, 0, &mut lines)?;
            branches.insert(place, scopes::without_lone_par(lines));
        }
        (self.site.instance, self.scopes, self.exits) = (self.home, Vec::new(), Vec::new());
        while let Some((index, unit, crashed, connections)) = self.pending.pop() {
            (self.crashed, self.dead, self.connections) = (crashed, Vec::new(), connections);
            self.turn = Turn::default();
            let mut lines = Vec::new();
            self.enter(index, Target::End, 0, &mut lines)?;
            self.units[unit].body.lines = scopes::without_lone_par(lines);
        }
        Some(branches)
    }

    /// The outermost loop over a range that is around `at`, and the statement at `at`.
    fn loop_and_statement(&self, at: Position) -> (Option<Location>, Cause) {
        let outermost = self.info.origins.scopes(at).into_iter().find(Scope::is_loop);
        (outermost.map(|it| it.statement), self.task.graph.cause(&self.task.analysis.program, at))
    }

    fn note_written(&mut self, at: Position) {
        let (outermost, statement) = self.loop_and_statement(at);
        if self.turn.outermost != outermost {
            self.turn = Turn { outermost, written: Vec::new() };
        }
        self.turn.written.extend(outermost.map(|_| statement));
    }

    /// Passes over the exchanges that repeat, for a later member, what has just been written.
    fn after_later_turns(&self, mut target: Target, stop: Target) -> Option<Target> {
        while let Target::New(index) = target
            && target != stop
            && self.open.iter().all(|&(head, _)| head != index)
            && let exchange = &self.handlers.exchanges[index as usize]
            && let (outermost, statement) =
                self.loop_and_statement(self.task.graph[exchange.model].origin)
            && outermost == self.turn.outermost
            && self.turn.written.contains(&statement)
        {
            self.task.effort.spend(LINE_COST)?;
            target = match &exchange.branches[..] {
                [only] => only.next,
                _ => self.joins[index as usize],
            };
        }
        Some(target)
    }

    /// Writes what happens from `target` until the branches around it come together at `stop`.
    fn sequence(
        &mut self,
        mut target: Target,
        stop: Target,
        depth: usize,
        lines: &mut Vec<Line>,
    ) -> Option<()> {
        while let Some(index) =
            self.next_exchange(self.after_later_turns(target, stop)?, stop, depth, lines)
        {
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
        let may_extract =
            stop == Target::End && !self.task.content.rejoins() && self.exits.is_empty();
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
        let certain =
            crash.filter(|_| self.dead.contains(&exchange.sender) && !exchange.is_select());
        let origin = self.task.graph[exchange.model].origin;
        self.note_written(origin);
        if let [only] = certain.map_or(&exchange.branches[..], std::slice::from_ref) {
            self.message(only, false, lines)?;
            return Some(only.next);
        }
        let join =
            Some(self.joins[index as usize]).filter(|&join| join != Target::End).unwrap_or(stop);
        let (outside, around) = (self.scopes.len(), unopened(self.task, origin, &self.scopes));
        self.scopes.extend(around.iter().cloned());
        let [sender, receiver] =
            crash_ends(self.task, exchange.branches.first()?.origin, self.site, &self.scopes)?;
        let is_select = exchange.is_select();
        let chooser = if is_select { receiver.clone() } else { sender };
        let (mut arms, mut head, mut at_join) = (Vec::new(), None, None);
        let (at_choice, turn) = (self.connections.clone(), self.turn.clone());
        // All late messages share the branch of the time-out, and the first branch has no guard.
        let in_time = exchange.branches.iter().filter(|it| !it.is_late());
        let mut branches =
            Vec::from_iter(in_time.chain(exchange.branches.last().filter(|it| it.is_late())));
        let first_plain = branches.iter().position(|it| it.manner == Manner::Plain)?;
        branches[..=first_plain].rotate_right(1);
        for branch in branches {
            // A choice over a family has one branch in the text for all its members.
            let over = unopened(self.task, branch.origin, &self.scopes).into_iter().next();
            let over =
                over.filter(|it| it.kind == ScopeKind::ChoiceOver && !branch.message.is_crash());
            if let Some(over) = over {
                if head.replace(over.head.clone()).is_some() {
                    continue;
                }
                self.scopes.push(over);
            }
            let (mut arm, dead_before) = (Vec::new(), self.dead.len());
            self.connections = at_choice.clone();
            if !branch.is_late() {
                self.message(branch, true, &mut arm)?;
            }
            self.dead.extend(branch.message.is_crash().then_some(branch.sender));
            self.sequence(branch.next, join, depth + 1, &mut arm)?;
            self.dead.truncate(dead_before);
            self.scopes.truncate(outside + around.len());
            self.turn = turn.clone();
            let arm =
                Block { guard: self.guard(branch, &receiver).map(Box::new), ..Block::of(arm) };
            at_join = at_join.or_else(|| arm.falls_through().then(|| self.connections.clone()));
            arms.push(arm);
        }
        self.scopes.truncate(outside);
        let falls_through = at_join.is_some();
        self.connections = at_join.unwrap_or(at_choice);
        scopes::enter(lines, &around).push(Kind::Choice { chooser, is_select, head, arms }.into());
        Some(if falls_through { join } else { stop })
    }

    fn guard(&self, branch: &Branch, receiver: &Mention) -> Option<Guard> {
        let (graph, analysis) = (self.info.graph, self.info.analysis);
        match branch.manner {
            Manner::Plain => None,
            Manner::Late(_) => {
                let at = graph.locate(&analysis.program, branch.origin);
                Some(Guard::Timeout(analysis.program.tree(at.file).one_line(at.span)))
            }
            Manner::Requested(request) => Some(Guard::On {
                request: analysis.names.message(request.message, MAX_FILE_SIZE),
                asker: receiver.clone(),
            }),
        }
    }

    /// Writes the message of `branch`, in the scopes that it needs. It opens the connection if that
    /// is closed, whatever the message that it stands in for did.
    fn message(
        &mut self,
        branch: &Branch,
        opens_branch: bool,
        lines: &mut Vec<Line>,
    ) -> Option<()> {
        let (task, label) = (self.task, branch.message.label);
        let ends = task.origins.ends(branch.origin, self.site.instance)?;
        let around = unopened(task, branch.origin, &self.scopes);
        let (ends, around) = match label {
            Symbol::CRASH if opens_branch => (scopes::for_crash_branch(ends, &around), Vec::new()),
            Symbol::CRASH | Symbol::ADDED => scopes::for_news(ends, around),
            _ => scopes::for_copy(ends, around),
        };
        if !(opens_branch && label == Symbol::CRASH) {
            self.note_written(branch.origin);
        }
        let line = if label == Symbol::CRASH {
            crash(task, ends.clone())
        } else {
            let (text, notation) = match label {
                Symbol::ADDED => {
                    (task.style.without_payload(self.abort), task.style.notation(None))
                }
                _ => self.as_written(branch),
            };
            task.effort.spend(text.len())?;
            let connects = self.connections.set([branch.sender, branch.receiver], true);
            let connection = connects.then_some(Connection::Open);
            message(text, ends.clone(), Notation { connection, ..notation })
        };
        let lines = scopes::enter(lines, &around);
        push_message(lines, line, !around.is_empty());
        self.disconnect_after(branch, &ends, lines)
    }

    /// The author's own spelling of a message, where it means the same anywhere in the file.
    fn as_written(&self, branch: &Branch) -> (String, Notation) {
        let (info, style) = (self.info, &self.task.style);
        let at = info.graph.locate(&info.analysis.program, branch.origin);
        let resolved = || info.analysis.names.message(branch.message, MAX_FILE_SIZE);
        let statement =
            style.tree.statement_at(at.span.start).filter(|_| at.file == self.task.file);
        let Some(StatementKind::Transfer(transfer)) = statement.map(|it| &it.kind) else {
            return (resolved(), style.notation(None));
        };
        let is_plain = info.graph.instance(branch.origin).binding.arguments.is_empty();
        let text = if is_plain { style.tree[transfer.message.span].to_owned() } else { resolved() };
        (text, Notation::of(style.tree, transfer, at.span))
    }

    /// Closes what the protocol closes after the message that `branch` stands in for.
    fn disconnect_after(
        &mut self,
        branch: &Branch,
        ends: &[Mention; 2],
        lines: &mut Vec<Line>,
    ) -> Option<()> {
        let info = self.info;
        self.pay_for_connections()?;
        for roles in
            OpenConnections::closed_after(&info.analysis.program, info.graph, branch.origin)
        {
            if self.connections.set(roles, false) {
                let notation = self.task.style.notation(Some(Connection::Close));
                let mention = |role| ends.iter().find(|end| end.role == role).cloned();
                let roles = roles.map(|role| mention(role).unwrap_or(role.into()));
                lines.push(message("disconnect".to_owned(), roles, notation));
            }
        }
        Some(())
    }

    /// Charges for one question about open connections, which may walk the whole protocol.
    fn pay_for_connections(&self) -> Option<()> {
        let graph = self.info.graph;
        self.task.effort.spend(if graph.has_connections() { graph.size() } else { 0 })
    }

    fn without(&self) -> String {
        let info = self.info;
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
        let (info, exchange) = (self.info, &self.handlers.exchanges[index as usize]);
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

/// Adds a message. If the line before sends the same from the same role, it only gains a receiver.
fn push_message(lines: &mut Vec<Line>, line: Line, is_in_group: bool) {
    // The first message of a branch keeps its one receiver, since the choice is made by it.
    if (is_in_group || lines.len() > 1)
        && let ([.., Line::Statement(last)], Line::Statement(new)) = (&mut lines[..], &line)
        && let Kind::Message { text, roles, notation, .. } = &mut last.kind
        && let Kind::Message { text: new_text, roles: new_roles, notation: new_notation, .. } =
            &new.kind
        && (&*text, &roles[0], &*notation) == (new_text, &new_roles[0], new_notation)
        && roles.iter().chain(new_roles).all(|role| role.index.is_empty())
        && notation.connection.is_none()
        && text != CRASH
        && !roles.contains(&new_roles[1])
    {
        roles.push(new_roles[1].clone());
    } else {
        lines.push(line);
    }
}
