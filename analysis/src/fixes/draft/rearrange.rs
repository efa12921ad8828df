//! Makes room for crash branches that stop.
//!
//! A branch falls through into whatever follows its choice, so that must move into the other
//! branches: directly if it is short or needed once, and otherwise as an `aux` protocol. What has
//! an `if` can go to neither place, so it stays where it is, inside `if not crash from …`. So
//! does the `continue;` of a `retry` that would move into another.

use mpst_syntax::Span;
use rustc_hash::{FxHashMap, FxHashSet};

use super::load::{Marks, load};
use super::protocols::{Origin, UnitId, Units};
use super::scopes::is_not_in_a_name;
use super::statements::{
    Block, Call, Kind, Line, Statement, all_statements, starts_next_attempt, statements, wrap,
};
use super::{Content, Sharing, Task, rules};
use crate::fixes::crash::ProtocolInfo;
use crate::fixes::new_names::capitalised;
use crate::fixes::origins::{Mention, Place};

/// Past this depth, what follows goes into a protocol of its own, not further to the right.
const MAX_DEPTH: usize = 10;
/// The most statements that are copied into several branches. More become a protocol.
const COPIED_STATEMENTS: usize = 2;

pub(super) enum Failure {
    /// A `continue` would leave its protocol, so this loop must become a protocol itself.
    Loop(Place),
    /// The scope of this rule would change.
    Rule(Span),
    /// The `continue;` of a `retry` would leave its protocol.
    Attempt,
    Impossible,
}

struct Arranger<'a, 'b> {
    task: &'a Task<'a>,
    units: &'a mut Units<'b>,
    marks: Marks,
    unit_of_instance: FxHashMap<u32, UnitId>,
    unit_of_loop: FxHashMap<Place, UnitId>,
    pending: Vec<UnitId>,
    /// The instance of the unit that is being arranged.
    instance: u32,
    /// Whether a loop variable is in scope at the current line. If so, the line cannot move to
    /// another protocol.
    has_variable: bool,
}

/// Adds to `units` the protocols that get `crash_branches`, with those branches in them.
pub(super) fn run(
    task: &Task<'_>,
    info: &ProtocolInfo<'_>,
    units: &mut Units<'_>,
    crash_branches: FxHashMap<Place, Vec<Line>>,
    lifted: &FxHashSet<Place>,
) -> Result<(), Failure> {
    let graph = task.graph;
    let mut edited: Vec<u32> = crash_branches.keys().map(|site| site.instance).collect();
    let protocol = |&instance: &u32| graph.instances[instance as usize].binding.protocol;
    edited.sort_by_key(|instance| (protocol(instance), *instance));
    let (roots, redirected) = match task.sharing {
        Sharing::PerCall => (vec![0], calls_towards(task, edited)),
        Sharing::InPlace => {
            let must_skip_caller =
                |site| task.is_in_file(graph[site].origin) && info.must_skip_caller(site);
            if !task.content.rejoins() && task.content.sites().into_iter().any(must_skip_caller) {
                return Err(Failure::Impossible);
            }
            edited.dedup_by_key(|instance| protocol(instance));
            (edited, FxHashMap::default())
        }
    };
    let place = |at| task.origins.place(at);
    let unhandled = info.entry.unhandled.iter().map(|&node| place(graph[node].origin)).collect();
    let models = match task.content {
        Content::LikeBranches(models) => models.iter().map(|(_, it)| place(it.origin)).collect(),
        _ => FxHashSet::default(),
    };
    let marks = Marks { crash_branches, models, unhandled, redirected, lifted: lifted.clone() };
    let mut arranger = Arranger::new(task, units, marks);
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

/// `lines` with their crash branches, which fall through and so need nothing to be moved.
pub(super) fn in_place(
    task: &Task<'_>,
    units: &mut Units<'_>,
    marks: Marks,
    lines: Vec<Line>,
) -> Option<Vec<Line>> {
    Arranger::new(task, units, marks).arrange(lines, 0).ok()
}

/// The calls that lead, directly or not, to one of `instances`.
fn calls_towards(task: &Task<'_>, mut instances: Vec<u32>) -> FxHashMap<Place, u32> {
    let mut callers = FxHashMap::<u32, Vec<Place>>::default();
    for &(call, callee) in &task.graph.calls {
        callers.entry(callee).or_default().push(task.origins.place(call));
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

impl<'a, 'b> Arranger<'a, 'b> {
    fn new(task: &'a Task<'a>, units: &'a mut Units<'b>, marks: Marks) -> Self {
        let (unit_of_instance, unit_of_loop, pending, instance, has_variable) = Default::default();
        Self { task, units, marks, unit_of_instance, unit_of_loop, pending, instance, has_variable }
    }

    fn add_version(
        &mut self,
        instance: u32,
        origin: Origin,
        mut rest: Vec<Line>,
    ) -> Result<UnitId, Failure> {
        let loaded = &self.task.graph.instances[instance as usize];
        let body =
            (loaded.route.file == self.task.file).then(|| load(self.task, &self.marks, instance));
        let mut body = body.flatten().ok_or(Failure::Impossible)?;
        if body.falls_through() {
            self.check_rules(&body, &rest)?;
            body.lines.append(&mut rest);
        }
        let name = self.task.analysis.program.name(loaded.binding.protocol).to_owned();
        let unit = self.units.add(name, origin, instance, body);
        self.unit_of_instance.insert(instance, unit);
        self.pending.push(unit);
        Ok(unit)
    }

    /// Gives each site in `lines` its crash branch. Unless those fall through, nothing follows `lines`.
    fn arrange(&mut self, lines: Vec<Line>, depth: usize) -> Result<Vec<Line>, Failure> {
        self.task.effort.spend(lines.len()).ok_or(Failure::Impossible)?;
        let mut done = Vec::with_capacity(lines.len());
        let mut lines = lines.into_iter();
        while let Some(line) = lines.next() {
            match line {
                Line::Statement(statement) if statement.is_pending => {
                    let is_followed = !self.task.content.rejoins()
                        && statement.takes_rest()
                        && statements(lines.as_slice()).next().is_some();
                    let mut rest: Vec<Line> =
                        if is_followed { lines.by_ref().collect() } else { Vec::new() };
                    let rules = rules::take(&mut rest);
                    if depth >= MAX_DEPTH
                        && !self.has_variable
                        && !has_if(&rest)
                        && !starts_next_attempt(&rest)
                        && statements(&rest).any(|later| later.is_pending)
                    {
                        rest = self.extract(rest)?;
                    }
                    let must_stay = || {
                        (statement.ways_out() > 1 && has_if(&rest))
                            || (starts_next_attempt(&rest) && has_pending_retry(&statement))
                    };
                    match crashing_roles(&statement) {
                        Some(roles) if must_stay() => {
                            done.extend(self.absorb(statement, Vec::new(), depth)?);
                            let arms = vec![Block::of(self.arrange(rest, depth + 1)?)];
                            done.push(Kind::If { survivors: roles, arms, has_else: false }.into());
                        }
                        _ => done.extend(self.absorb(statement, rest, depth)?),
                    }
                    done.extend(rules);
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
    ) -> Result<Vec<Line>, Failure> {
        let crash_branch = statement.crash_branch.take();
        let ways_out = statement.ways_out();
        statement.is_pending = false;
        if let Kind::Message { roles, .. } = &statement.kind {
            let chooser = roles[0].clone();
            let mut lines = vec![Line::Statement(statement)];
            lines.extend(self.arrange(rest, depth + 1)?);
            return Ok(wrap(chooser, lines, crash_branch.ok_or(Failure::Impossible)?));
        }
        let has_variable = self.has_variable;
        match &mut statement.kind {
            Kind::Choice { arms, head, .. } => {
                let rest = self.share(rest, ways_out)?;
                for (index, arm) in arms.iter_mut().enumerate() {
                    self.has_variable = has_variable || (index == 0 && head.is_some());
                    self.extend(arm, rest.clone(), depth)?;
                }
                self.has_variable = has_variable;
                if let Some(mut lines) = crash_branch {
                    if matches!(self.task.content, Content::LikeBranches(_)) {
                        lines.extend(self.share_model(arms)?);
                    }
                    arms.push(Block::of(lines));
                }
            }
            Kind::If { arms, has_else, .. } => {
                if !*has_else && statements(&rest).next().is_some() {
                    arms.push(Block::default());
                    *has_else = true;
                }
                let rest = self.share(rest, ways_out)?;
                arms.iter_mut().try_for_each(|arm| self.extend(arm, rest.clone(), depth))?;
            }
            Kind::Retry { arms, .. } => {
                if starts_next_attempt(&rest) {
                    return Err(Failure::Attempt);
                } else if arms.len() == 1 && statements(&rest).next().is_some() {
                    arms.push(Block::default());
                }
                let rest = self.share(rest, ways_out)?;
                arms.iter_mut().try_for_each(|arm| self.extend(arm, rest.clone(), depth))?;
            }
            Kind::Group { blocks, .. } => {
                // Only a `foreach` binds a variable. It has one block, and a `par` has several.
                self.has_variable |= blocks.len() == 1;
                blocks.iter_mut().try_for_each(|block| self.extend(block, Vec::new(), depth))?;
                self.has_variable = has_variable;
            }
            Kind::Rec { label, id: Some(id), body } if self.marks.lifted.contains(id) => {
                statement.kind = Kind::Do(self.lift(label, *id, std::mem::take(body), rest)?);
            }
            Kind::Rec { body, .. } => {
                self.check_rules(body, &rest)?;
                self.extend(body, rest, depth)?;
            }
            Kind::Continue { id: Some(id), .. } => {
                statement.kind = Kind::Do(*self.unit_of_loop.get(id).ok_or(Failure::Impossible)?);
            }
            Kind::Call(call) => {
                call.unit = Some(self.version(call.instance.ok_or(Failure::Impossible)?, rest)?);
                return Ok(vec![Line::Statement(statement)]);
            }
            _ => return Err(Failure::Impossible),
        }
        statement.written = None;
        Ok(vec![Line::Statement(statement)])
    }

    /// What stands for `rest` at the end of each of so many blocks.
    fn share(&mut self, rest: Vec<Line>, blocks: usize) -> Result<Vec<Line>, Failure> {
        let is_called = blocks > 1 && !is_short(&rest) && !self.has_variable;
        if is_called && !starts_next_attempt(&rest) { self.extract(rest) } else { Ok(rest) }
    }

    /// The statements after the first message of the model branch among `arms`. Short ones are
    /// copied. Longer ones become a protocol, which the model branch then calls too. Where a loop
    /// variable is in scope, or an `if` asks about the way to them, they are always copied.
    fn share_model(&mut self, arms: &mut [Block]) -> Result<Vec<Line>, Failure> {
        let is_model = |line: &Line| matches!(line, Line::Statement(first) if first.is_model);
        let mut arms = arms.iter_mut().map(|arm| &mut arm.lines);
        let model = arms.find_map(|lines| Some((lines.iter().position(is_model)? + 1, lines)));
        let (start, lines) = model.ok_or(Failure::Impossible)?;
        if self.has_variable || has_if(&lines[start..]) {
            return Ok(lines[start..].to_vec());
        } else if !is_short(&without_comments(&lines[start..])) {
            // A jump at the end stays here, since it may not work from another protocol.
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

    fn extend(&mut self, block: &mut Block, rest: Vec<Line>, depth: usize) -> Result<(), Failure> {
        if block.falls_through() {
            block.lines.extend(rest);
        }
        block.lines = self.arrange(std::mem::take(&mut block.lines), depth + 1)?;
        Ok(())
    }

    /// The callee for `instance`, which goes on with `rest`. An instance has only one continuation.
    fn version(&mut self, instance: u32, mut rest: Vec<Line>) -> Result<UnitId, Failure> {
        if let Some(&known) = self.unit_of_instance.get(&instance) {
            return Ok(known);
        }
        // The callee has its own names for the roles, and only calls are printed with those names.
        // So `rest` is moved into a new protocol, and replaced by a call.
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

    fn lift(
        &mut self,
        label: &str,
        id: Place,
        body: Block,
        rest: Vec<Line>,
    ) -> Result<UnitId, Failure> {
        // A protocol that calls itself is one scope, whereas each turn of a `rec` is its own.
        rules::of(&body).first().map_or(Ok(()), |&rule| Err(Failure::Rule(rule)))?;
        let mut lines: Vec<Line> = body.remark.map(Line::Comment).into_iter().collect();
        lines.extend(body.lines.into_iter().chain(rest));
        let unit = self.add_part(&capitalised(label), lines)?;
        self.unit_of_loop.insert(id, unit);
        Ok(unit)
    }

    /// Moves `lines` into a new protocol, and returns the call that stands for them.
    fn extract(&mut self, lines: Vec<Line>) -> Result<Vec<Line>, Failure> {
        let start = all_statements(&lines).find_map(|statement| match &statement.kind {
            Kind::Message { text, .. } | Kind::Call(Call { text, .. }) => {
                text.split(is_not_in_a_name).next()
            }
            Kind::Choice { chooser, .. } => Some(self.task.origins.family_name(0, chooser.role)),
            _ => None,
        });
        let purpose = format!("From{}", capitalised(start.unwrap_or_default()));
        let lines = lines.into_iter().skip_while(|line| matches!(line, Line::Blank)).collect();
        Ok(vec![Kind::Do(self.add_part(&purpose, lines)?).into()])
    }

    fn add_part(&mut self, purpose: &str, lines: Vec<Line>) -> Result<UnitId, Failure> {
        self.check_loops(&lines)?;
        let protocol = self.task.graph.instances[self.instance as usize].binding.protocol;
        let stem = format!("{}{purpose}", self.task.analysis.program.name(protocol));
        let unit = self.units.add_part(&stem, self.instance, lines);
        self.pending.push(unit);
        Ok(unit)
    }

    /// Checks that `lines` can move to the end of `body`, and so into the scope of its rules.
    fn check_rules(&self, body: &Block, lines: &[Line]) -> Result<(), Failure> {
        let changed = rules::changed_by(self.task.style.tree, body, lines);
        changed.map_or(Ok(()), |rule| Err(Failure::Rule(rule)))
    }

    /// Checks that `lines` can stand in another protocol.
    fn check_loops(&self, lines: &[Line]) -> Result<(), Failure> {
        if starts_next_attempt(lines) {
            return Err(Failure::Attempt);
        }
        let mut inside = FxHashSet::default();
        for statement in all_statements(lines) {
            self.task.effort.spend(1).ok_or(Failure::Impossible)?;
            match statement.kind {
                Kind::Rec { id, .. } => inside.extend(id),
                Kind::Retry { id, .. } => inside.extend([id]),
                Kind::Continue { id: Some(id), .. }
                    if !inside.contains(&id) && !self.marks.lifted.contains(&id) =>
                {
                    return Err(Failure::Loop(id));
                }
                _ => {}
            }
        }
        Ok(())
    }
}

fn has_if(lines: &[Line]) -> bool {
    all_statements(lines).any(|statement| matches!(statement.kind, Kind::If { .. }))
}

/// Whether `statement` is or holds a `retry` that has yet to be rewritten.
fn has_pending_retry(statement: &Statement) -> bool {
    let inner = statement.blocks().iter().flat_map(|block| all_statements(&block.lines));
    let mut all = std::iter::once(statement).chain(inner);
    all.any(|it| it.is_pending && matches!(it.kind, Kind::Retry { .. }))
}

/// The roles whose crashes get a branch in `statement`. `None` if a call in it may add others.
fn crashing_roles(statement: &Statement) -> Option<Vec<Mention>> {
    let inner = statement.blocks().iter().flat_map(|block| all_statements(&block.lines));
    let mut crashing = Vec::new();
    for statement in std::iter::once(statement).chain(inner) {
        if statement.is_pending && matches!(statement.kind, Kind::Call(_)) {
            return None;
        }
        let crash = statement.crash_branch.as_ref().and_then(|lines| statements(lines).next());
        if let Some(Statement { kind: Kind::Message { roles, .. }, .. }) = crash
            && !crashing.contains(&roles[0])
        {
            crashing.push(roles[0].clone());
        }
    }
    Some(crashing).filter(|roles| !roles.is_empty())
}

fn is_jump(statement: &Statement) -> bool {
    matches!(statement.kind, Kind::Continue { .. } | Kind::Call(_) | Kind::Do(_))
}

fn without_comments(lines: &[Line]) -> Vec<Line> {
    let bare =
        |statement: &Statement| Statement { suffix: Default::default(), ..statement.clone() };
    statements(lines).map(bare).map(Line::Statement).collect()
}

fn only_jumps(lines: &[Line]) -> bool {
    statements(lines).all(is_jump)
}

/// Whether `lines` should be copied rather than called: they are few, and a copy would repeat no
/// missing crash branch and no comment line.
fn is_short(lines: &[Line]) -> bool {
    let is_plain = |statement: &Statement| {
        is_jump(statement) || matches!(statement.kind, Kind::Message { is_unhandled: false, .. })
    };
    statements(lines).nth(COPIED_STATEMENTS).is_none()
        && statements(lines).all(is_plain)
        && !lines.iter().any(|line| matches!(line, Line::Comment(_)))
}
