//! Makes room for crash branches that stop.
//!
//! A branch falls through into whatever follows its choice, so that must move into the other
//! branches: directly if it is short or needed once, and otherwise as an `aux` protocol.

use rustc_hash::{FxHashMap, FxHashSet};

use super::load::{Marks, load};
use super::protocols::{Origin, UnitId, Units};
use super::statements::{Block, Call, Kind, Line, Statement, all_statements, statements, wrap};
use super::{Content, Sharing, Task};
use crate::fixes::new_names::capitalised;
use crate::graph::Position;

/// Past this depth, what follows goes into a protocol of its own, not further to the right.
const MAX_DEPTH: usize = 10;
/// No more plain statements than this are copied into several branches.
const COPIED_STATEMENTS: usize = 2;

pub(super) enum Obstacle {
    /// A `continue` would leave its protocol, so this loop must become a protocol itself.
    Loop(Position),
    Hopeless,
}

type Outcome<T> = Result<T, Obstacle>;

struct Arranger<'a, 'b> {
    task: &'a Task<'a>,
    units: &'a mut Units<'b>,
    marks: Marks<'a>,
    unit_of_instance: FxHashMap<u32, UnitId>,
    unit_of_loop: FxHashMap<Position, UnitId>,
    pending: Vec<UnitId>,
    /// The instance of the unit that is being arranged.
    instance: u32,
}

pub(super) fn run(
    task: &Task<'_>,
    units: &mut Units<'_>,
    crash_branches: FxHashMap<Position, Vec<Line>>,
    lifted: &FxHashSet<Position>,
) -> Outcome<()> {
    let graph = task.info.graph;
    let mut edited: Vec<u32> = crash_branches.keys().map(|site| site.instance).collect();
    let protocol = |&instance: &u32| graph.instances[instance as usize].binding.protocol;
    edited.sort_by_key(|instance| (protocol(instance), *instance));
    let (roots, redirected) = match task.sharing {
        Sharing::PerCall => (vec![0], calls_towards(task, edited)),
        Sharing::InPlace => {
            let is_last =
                |&instance: &u32| graph.instances[instance as usize].binding.returns_to.is_none();
            if !task.content.rejoins() && !edited.iter().all(is_last) {
                return Err(Obstacle::Hopeless);
            }
            edited.dedup_by_key(|instance| protocol(instance));
            (edited, FxHashMap::default())
        }
    };
    let unhandled = task.info.entry.unhandled.iter().map(|&node| graph[node].origin).collect();
    let models = match task.content {
        Content::LikeBranches(models) => models.iter().map(|(_, edge)| edge.origin).collect(),
        Content::Handlers { .. } => FxHashSet::default(),
    };
    let marks = Marks { crash_branches, models, unhandled, redirected, lifted };
    let (unit_of_instance, unit_of_loop, pending) = Default::default();
    let mut arranger =
        Arranger { task, units, marks, unit_of_instance, unit_of_loop, pending, instance: 0 };
    for instance in roots {
        arranger.add_version(instance, Origin::InPlace, Vec::new())?;
    }
    while let Some(unit) = arranger.pending.pop() {
        arranger.instance = arranger.units[unit].instance;
        let lines = std::mem::take(&mut arranger.units[unit].body.lines);
        arranger.units[unit].body.lines = arranger.arrange(lines, 0)?;
    }
    Ok(())
}

/// The calls that lead, directly or not, to one of `instances`.
fn calls_towards(task: &Task<'_>, mut instances: Vec<u32>) -> FxHashMap<Position, u32> {
    let mut callers = FxHashMap::<u32, Vec<Position>>::default();
    for &(call, callee) in &task.info.graph.calls {
        callers.entry(callee).or_default().push(call);
    }
    let mut calls = FxHashMap::default();
    while let Some(callee) = instances.pop() {
        for call in callers.remove(&callee).unwrap_or_default() {
            calls.insert(call, callee);
            instances.push(call.instance);
        }
    }
    calls
}

impl Arranger<'_, '_> {
    fn add_version(
        &mut self,
        instance: u32,
        origin: Origin,
        mut rest: Vec<Line>,
    ) -> Outcome<UnitId> {
        let loaded = &self.task.info.graph.instances[instance as usize];
        let body =
            (loaded.route.file == self.task.file).then(|| load(self.task, &self.marks, instance));
        let mut body = body.flatten().ok_or(Obstacle::Hopeless)?;
        if body.falls_through() {
            body.lines.append(&mut rest);
        }
        let name = self.task.info.analysis.program.name(loaded.binding.protocol).to_owned();
        let unit = self.units.add(name, origin, instance, body);
        self.unit_of_instance.insert(instance, unit);
        self.pending.push(unit);
        Ok(unit)
    }

    /// Gives each site in `lines` its crash branch. Unless those fall through, nothing follows `lines`.
    fn arrange(&mut self, lines: Vec<Line>, depth: usize) -> Outcome<Vec<Line>> {
        self.task.effort.spend(lines.len()).ok_or(Obstacle::Hopeless)?;
        let mut done = Vec::with_capacity(lines.len());
        let mut lines = lines.into_iter();
        while let Some(line) = lines.next() {
            match line {
                Line::Statement(statement) if statement.is_pending => {
                    let is_followed = !self.task.content.rejoins()
                        && statements(lines.as_slice()).next().is_some();
                    let mut rest: Vec<Line> =
                        if is_followed { lines.by_ref().collect() } else { Vec::new() };
                    if depth >= MAX_DEPTH && statements(&rest).any(|later| later.is_pending) {
                        rest = self.extract(rest)?;
                    }
                    done.extend(self.absorb(statement, rest, depth)?);
                }
                other => done.push(other),
            }
        }
        Ok(done)
    }

    /// `statement` with its crash branches, and with `rest` inside it.
    fn absorb(
        &mut self,
        mut statement: Statement,
        rest: Vec<Line>,
        depth: usize,
    ) -> Outcome<Vec<Line>> {
        let crash_branch = statement.crash_branch.take();
        let ways_out = statement.blocks().iter().filter(|arm| arm.falls_through()).count();
        statement.is_pending = false;
        if let Kind::Message { roles, .. } = &statement.kind {
            let chooser = roles[0];
            let mut lines = vec![Line::Statement(statement)];
            lines.extend(self.arrange(rest, depth + 1)?);
            return Ok(wrap(chooser, lines, crash_branch.ok_or(Obstacle::Hopeless)?));
        }
        match &mut statement.kind {
            Kind::Choice { arms, .. } => {
                let rest =
                    if ways_out > 1 && !is_short(&rest) { self.extract(rest)? } else { rest };
                for arm in arms.iter_mut() {
                    self.extend(arm, rest.clone(), depth)?;
                }
                if let Some(mut lines) = crash_branch {
                    if matches!(self.task.content, Content::LikeBranches(_)) {
                        lines.extend(self.share_model(arms)?);
                    }
                    arms.push(Block::of(lines));
                }
            }
            Kind::Rec { label, id: Some(id), body } if self.marks.lifted.contains(id) => {
                statement.kind = Kind::Do(self.lift(label, *id, std::mem::take(body), rest)?);
            }
            Kind::Rec { body, .. } => self.extend(body, rest, depth)?,
            Kind::Continue { id: Some(id), .. } => {
                statement.kind = Kind::Do(*self.unit_of_loop.get(id).ok_or(Obstacle::Hopeless)?);
            }
            Kind::Call(call) => {
                call.unit = Some(self.version(call.instance.ok_or(Obstacle::Hopeless)?, rest)?);
                return Ok(vec![Line::Statement(statement)]);
            }
            _ => return Err(Obstacle::Hopeless),
        }
        statement.written = None;
        Ok(vec![Line::Statement(statement)])
    }

    /// What follows the first message of the model among `arms`: a copy if it is short, or else a
    /// call that takes its place there too.
    fn share_model(&mut self, arms: &mut [Block]) -> Outcome<Vec<Line>> {
        let is_model = |line: &Line| matches!(line, Line::Statement(first) if first.is_model);
        let mut arms = arms.iter_mut().map(|arm| &mut arm.lines);
        let model = arms.find_map(|lines| Some((lines.iter().position(is_model)? + 1, lines)));
        let (start, lines) = model.ok_or(Obstacle::Hopeless)?;
        if !is_short(&without_comments(&lines[start..])) {
            // A jump at the end stays, since it may not leave its protocol.
            let last = lines.iter().rposition(|line| matches!(line, Line::Statement(_)));
            let ends_in_jump = statements(lines).next_back().is_some_and(|it| !it.falls_through());
            let end = last.filter(|&last| ends_in_jump && only_jumps(&lines[last..]));
            let end = end.unwrap_or(lines.len());
            let is_worth_it = !is_short(&without_comments(&lines[start..end]));
            if is_worth_it && self.check_loops(&lines[start..end]).is_ok() {
                let call = self.extract(lines[start..end].to_vec())?;
                lines.splice(start..end, call);
            }
        }
        Ok(without_comments(&lines[start..]))
    }

    fn extend(&mut self, block: &mut Block, rest: Vec<Line>, depth: usize) -> Outcome<()> {
        if block.falls_through() {
            block.lines.extend(rest);
        }
        block.lines = self.arrange(std::mem::take(&mut block.lines), depth + 1)?;
        Ok(())
    }

    /// The callee for `instance`, which goes on with `rest`. An instance has only one continuation.
    fn version(&mut self, instance: u32, mut rest: Vec<Line>) -> Outcome<UnitId> {
        if let Some(&known) = self.unit_of_instance.get(&instance) {
            return Ok(known);
        }
        // Only calls can be written with the callee's names for the roles.
        if !only_jumps(&rest) {
            rest = self.extract(rest)?;
        }
        self.check_loops(&rest)?;
        for line in &mut rest {
            if let Line::Statement(statement) = line {
                statement.written = None;
            }
        }
        rest.retain(|line| !matches!(line, Line::Blank));
        self.add_version(instance, Origin::Version { goes_on: !rest.is_empty() }, rest)
    }

    fn lift(&mut self, label: &str, id: Position, body: Block, rest: Vec<Line>) -> Outcome<UnitId> {
        let mut lines: Vec<Line> = body.remark.map(Line::Comment).into_iter().collect();
        lines.extend(body.lines.into_iter().chain(rest));
        let unit = self.add_part(&capitalised(label), lines)?;
        self.unit_of_loop.insert(id, unit);
        Ok(unit)
    }

    /// Moves `lines` into a new protocol, and returns the call that stands for them.
    fn extract(&mut self, lines: Vec<Line>) -> Outcome<Vec<Line>> {
        let info = self.task.info;
        let start = all_statements(&lines).find_map(|statement| match &statement.kind {
            Kind::Message { text, .. } | Kind::Call(Call { text, .. }) => {
                text.split(|letter: char| !letter.is_alphanumeric() && letter != '_').next()
            }
            Kind::Choice { chooser, .. } => {
                Some(info.graph.role_name(&info.analysis.program, *chooser))
            }
            _ => None,
        });
        let purpose = format!("From{}", capitalised(start.unwrap_or_default()));
        let lines = lines.into_iter().skip_while(|line| matches!(line, Line::Blank)).collect();
        Ok(vec![Kind::Do(self.add_part(&purpose, lines)?).into()])
    }

    fn add_part(&mut self, purpose: &str, lines: Vec<Line>) -> Outcome<UnitId> {
        self.check_loops(&lines)?;
        let info = self.task.info;
        let protocol = info.graph.instances[self.instance as usize].binding.protocol;
        let stem = format!("{}{purpose}", info.analysis.program.name(protocol));
        let unit = self.units.add_part(&stem, self.instance, lines);
        self.pending.push(unit);
        Ok(unit)
    }

    /// Checks that `lines` can stand in another protocol.
    fn check_loops(&self, lines: &[Line]) -> Outcome<()> {
        let mut inside = FxHashSet::default();
        for statement in all_statements(lines) {
            self.task.effort.spend(1).ok_or(Obstacle::Hopeless)?;
            match statement.kind {
                Kind::Rec { id, .. } => inside.extend(id),
                Kind::Continue { id: Some(id), .. }
                    if !inside.contains(&id) && !self.marks.lifted.contains(&id) =>
                {
                    return Err(Obstacle::Loop(id));
                }
                _ => {}
            }
        }
        Ok(())
    }
}

fn is_jump(statement: &Statement) -> bool {
    matches!(statement.kind, Kind::Continue { .. } | Kind::Call(_) | Kind::Do(_))
}

fn without_comments(lines: &[Line]) -> Vec<Line> {
    let bare = |statement: &Statement| Statement { suffix: String::new(), ..statement.clone() };
    statements(lines).map(bare).map(Line::Statement).collect()
}

fn only_jumps(lines: &[Line]) -> bool {
    statements(lines).all(is_jump)
}

/// Whether copying `lines` reads better than a call, and repeats no error and no paragraph of comments.
fn is_short(lines: &[Line]) -> bool {
    let is_plain = |statement: &Statement| {
        is_jump(statement) || matches!(statement.kind, Kind::Message { is_unhandled: false, .. })
    };
    statements(lines).nth(COPIED_STATEMENTS).is_none()
        && statements(lines).all(is_plain)
        && !lines.iter().any(|line| matches!(line, Line::Comment(_)))
}
