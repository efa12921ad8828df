//! Copies out a protocol: each place in its text gets a copy for each past that can lead there, and
//! each copy of an `if` keeps the side that applies. It shares no code with the product's graph.
//!
//! The entry must be `Main`. It must be well formed, and have no families and no payloads.

use std::collections::{BTreeMap, BTreeSet, HashMap, HashSet};

use mpst_syntax::ast::{
    BlockId, Choice, Comparison, Form, GuardKind, Pattern, StatementKind, Test, TestTerm,
};
use mpst_syntax::{Span, Tree};

use super::graph::{Edge, Graph, Manner, NodeId, RoleId, protocol_named, roles_of};
use crate::soundness::protocols::LARGEST_BOUND;

/// The role that each name of a protocol stands for.
pub(crate) type Binding<'a> = BTreeMap<&'a str, RoleId>;

/// How often each message has been passed.
type Past = BTreeMap<Passed, usize>;

#[derive(Clone, PartialEq, Eq, PartialOrd, Ord, Hash)]
struct Passed {
    label: String,
    sender: RoleId,
    receiver: RoleId,
    is_late: bool,
}

/// An edge, and the boundaries that come just before it.
type Way<'a> = (Edge, Vec<Boundary<'a>>);

/// All that decides how the protocol goes on.
#[derive(Clone, Default, PartialEq, Eq, Hash)]
struct Place<'a> {
    stack: Vec<Frame<'a>>,
    /// The sender and receiver of each crash branch so far. Only a `select` needs them.
    noticed: BTreeSet<(RoleId, RoleId)>,
}

/// A block that has been entered and not yet left.
#[derive(Clone, PartialEq, Eq, Hash)]
struct Frame<'a> {
    block: BlockId,
    kind: Kind<'a>,
    next_statement: usize,
    roles: Binding<'a>,
    past: Past,
    /// What a call passed before it called itself. Only its callers see that.
    earlier_rounds: Past,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Kind<'a> {
    Call,
    Turn(&'a str),
    Branch,
    /// The block of a `retry`, with its `else`.
    Attempt {
        attempts_left: usize,
        otherwise: Option<BlockId>,
    },
}

/// Where a scope of rules starts or ends. A depth is a number of enclosing blocks.
#[derive(Clone)]
pub(crate) enum Boundary<'a> {
    /// A call or a turn starts.
    Enter { block: BlockId, is_call: bool, roles: Binding<'a>, depth: usize },
    /// All that is at this depth or deeper ends.
    Leave(usize),
    /// The call at this depth calls itself, so all that is deeper now ends when that call does.
    Recur(usize),
}

enum Point<'a> {
    Message(Edge),
    Choice(RoleId, Vec<NodeId>),
    /// A `select`, or a choice with `or timeout` or `or on`.
    Ways(Vec<Way<'a>>),
    Jump(Vec<Boundary<'a>>, NodeId),
    End,
}

impl Point<'_> {
    fn successors(&self) -> Vec<NodeId> {
        match self {
            Self::Message(Edge { next, .. }) | Self::Jump(_, next) => vec![*next],
            Self::Choice(_, branches) => branches.clone(),
            Self::Ways(ways) => ways.iter().map(|(edge, _)| edge.next).collect(),
            Self::End => Vec::new(),
        }
    }
}

pub(crate) struct Copies<'a> {
    tree: &'a Tree,
    /// The place of each point. The first is the start.
    places: Vec<Place<'a>>,
    ids: HashMap<Place<'a>, NodeId>,
    /// A place in a branch that a `select` has lost has none.
    points: BTreeMap<NodeId, Point<'a>>,
    /// The labels in the tests of `if`. The past keeps no others.
    tested: HashSet<&'a str>,
    has_select: bool,
    /// Each block and index of a statement that some path reaches.
    reached: HashSet<(BlockId, usize)>,
    /// Every block of a statement that is reached.
    blocks: HashSet<BlockId>,
    /// Where the patterns start that some test has found in its past.
    pub(crate) matched: BTreeSet<usize>,
}

impl<'a> Copies<'a> {
    /// `None` if there are more than `most`.
    pub(crate) fn new(tree: &'a Tree, most: usize) -> Option<Self> {
        let statements = tree.protocols().flat_map(|protocol| tree.statements(protocol.body));
        let tests = statements.flat_map(|statement| match &statement.kind {
            StatementKind::Choice(Choice { form: Form::If(tests), .. }) => &tests[..],
            _ => &[],
        });
        let tested = tests.flat_map(Test::patterns).map(|it| &tree[it.label.span]).collect();
        let has_select = tree.text().contains("select ");
        let (ids, points, reached, blocks, matched) = Default::default();
        // The start has a place that no other point can get, since it is not among the ids.
        let (start, places) = (0, vec![Place::default()]);
        let mut copies =
            Self { tree, places, ids, points, tested, has_select, reached, blocks, matched };
        let roles = Vec::from_iter(0..roles_of(tree, "Main").len());
        let call = copies.call(Place::default(), "Main", roles);
        copies.points.insert(start, call);
        let (mut seen, mut pending) = (HashSet::from([start]), vec![start]);
        while let Some(id) = pending.pop() {
            pending.extend(copies.point(id).successors().into_iter().filter(|&it| seen.insert(it)));
            (seen.len() <= most).then_some(())?;
        }
        Some(copies)
    }

    /// Whether no path enters some side of an `if` that is reached.
    pub(crate) fn has_untaken_side(&self) -> bool {
        self.blocks.iter().any(|&block| !self.reached.contains(&(block, 0)))
    }

    pub(crate) fn has_unreachable_code(&self) -> bool {
        self.blocks.iter().any(|&block| {
            let last = self.tree[block].statements.len().saturating_sub(1);
            !self.reached.contains(&(block, last))
        })
    }

    /// A file without `if`, in which each copy of a message or a choice is a protocol that calls the
    /// next.
    pub(crate) fn text(&self) -> String {
        let names = Vec::from_iter(roles_of(self.tree, "Main").into_iter().map(|role| role.name));
        let call = |mut point: NodeId| loop {
            match self.points[&point] {
                Point::Jump(_, next) => point = next,
                Point::End => return String::new(),
                _ => return format!("do Copy{point}({});", names.join(", ")),
            }
        };
        let header = self.tree.text().split('{').next().unwrap();
        let mut text = format!("{header}{{ {} }}\n", call(0));
        for (id, point) in &self.points {
            let body = match point {
                Point::Message(Edge { label, sender, receiver, next, .. }) => {
                    format!(
                        "{label} from {} to {}; {}",
                        names[*sender],
                        names[*receiver],
                        call(*next)
                    )
                }
                Point::Choice(role, branches) => {
                    let branches = Vec::from_iter(branches.iter().map(|&it| call(it)));
                    format!("choice at {} {{ {} }}", names[*role], branches.join(" } or { "))
                }
                Point::Ways(_) => panic!("only plain choices are written out"),
                Point::Jump(..) | Point::End => continue,
            };
            let roles = names.join(", role ");
            text += &format!("aux global protocol Copy{id}(role {roles}) {{ {body} }}\n");
        }
        text
    }

    /// The graph, and the boundaries that come just before each edge of each node.
    pub(crate) fn graph(&self) -> (Graph, Vec<Vec<Vec<Boundary<'a>>>>) {
        let ways = (0..self.places.len()).map(|point| self.first_messages(point, &[]));
        let (nodes, boundaries) = ways.map(|ways| ways.into_iter().unzip()).unzip();
        (Graph { roles: roles_of(self.tree, "Main"), start: 0, nodes }, boundaries)
    }

    fn first_messages(&self, point: NodeId, passed: &[Boundary<'a>]) -> Vec<Way<'a>> {
        match self.points.get(&point) {
            Some(Point::Message(edge)) => vec![(edge.clone(), passed.to_vec())],
            Some(Point::Choice(_, ways)) => {
                ways.iter().flat_map(|&it| self.first_messages(it, passed)).collect()
            }
            Some(Point::Ways(ways)) => {
                ways.iter().map(|(edge, more)| (edge.clone(), [passed, more].concat())).collect()
            }
            Some(Point::Jump(more, next)) => self.first_messages(*next, &[passed, more].concat()),
            Some(Point::End) | None => Vec::new(),
        }
    }

    fn id(&mut self, place: Place<'a>) -> NodeId {
        *self.ids.entry(place).or_insert_with_key(|place| {
            self.places.push(place.clone());
            self.places.len() - 1
        })
    }

    fn point(&mut self, id: NodeId) -> &Point<'a> {
        if !self.points.contains_key(&id) {
            let point = self.next_statement(self.places[id].clone());
            self.points.insert(id, point);
        }
        &self.points[&id]
    }

    fn next_statement(&mut self, mut place: Place<'a>) -> Point<'a> {
        let tree = self.tree;
        let Some(top) = place.stack.last_mut() else { return Point::End };
        self.reached.insert((top.block, top.next_statement));
        let Some(statement) = tree[top.block].statements.get(top.next_statement) else {
            place.leave();
            return Point::Jump(vec![Boundary::Leave(place.stack.len())], self.id(place));
        };
        top.next_statement += 1;
        let roles = top.roles.clone();
        let role = |name: Span| roles[&tree[name]];
        match &statement.kind {
            StatementKind::Transfer(transfer) => {
                let label = &tree[transfer.message.label.unwrap().span];
                let (sender, receiver) =
                    (role(transfer.sender.unwrap()), role(transfer.receivers[0]));
                Point::Message(self.pass(Edge::new(label, sender, receiver, 0), place))
            }
            StatementKind::Choice(choice) => {
                self.blocks.extend(&choice.branches);
                self.choice(choice, place)
            }
            StatementKind::Rec(rec) => {
                let turn = Frame::new(rec.body, Kind::Turn(&tree[rec.label.unwrap()]), &roles);
                self.enter(place, turn, None)
            }
            StatementKind::Continue(None) => self.try_again(place),
            StatementKind::Continue(Some(label)) => {
                let kind = Kind::Turn(&tree[*label]);
                let depth = place.stack.iter().rposition(|frame| frame.kind == kind).unwrap();
                let turn = Frame::new(place.stack[depth].block, kind, &roles);
                place.stack.truncate(depth);
                self.enter(place, turn, Some(Boundary::Leave(depth)))
            }
            StatementKind::Call(call) => {
                let arguments = call.roles.iter().map(|&name| role(name)).collect();
                self.call(place, &tree[call.callee.unwrap().span], arguments)
            }
        }
    }

    /// `edge`, leading to `place` with its message in the past.
    fn pass(&mut self, edge: Edge, mut place: Place<'a>) -> Edge {
        let (label, sender, receiver) = (edge.label.clone(), edge.sender, edge.receiver);
        let is_late = edge.is_late();
        if self.tested.contains(&*label) || (is_late && self.tested.contains("timeout")) {
            let top = place.stack.last_mut().unwrap();
            add(&mut top.past, [(Passed { label, sender, receiver, is_late }, 1)]);
        }
        place.noticed.extend((self.has_select && edge.is_crash()).then_some((sender, receiver)));
        Edge { next: self.id(place), ..edge }
    }

    fn choice(&mut self, choice: &Choice, place: Place<'a>) -> Point<'a> {
        match &choice.form {
            Form::If(tests) => {
                let holds = Vec::from_iter(tests.iter().map(|it| self.holds(it, &place.stack)));
                let side = holds.iter().position(|&it| it).unwrap_or(tests.len());
                let next = choice.branches.get(side).map(|&it| place.inside(it, Kind::Branch));
                Point::Jump(Vec::new(), self.id(next.unwrap_or(place)))
            }
            Form::Retry(attempts) => {
                let attempts: usize = self.tree[attempts.as_ref().unwrap().span].parse().unwrap();
                let otherwise = choice.branches.get(1).copied();
                let first = Kind::Attempt { attempts_left: attempts - 1, otherwise };
                Point::Jump(Vec::new(), self.id(place.inside(choice.branches[0], first)))
            }
            Form::Select(_) => {
                let mut ways = self.ways(choice, &place);
                ways.retain(|(edge, _)| !place.noticed.contains(&(edge.sender, edge.receiver)));
                if ways.is_empty() {
                    Point::Jump(Vec::new(), self.id(place))
                } else {
                    Point::Ways(ways)
                }
            }
            _ if !choice.guards.is_empty() => Point::Ways(self.ways(choice, &place)),
            _ => {
                let chooser = place.roles()[&self.tree[choice.chooser.unwrap()]];
                let branches = choice.branches.iter();
                let branches = branches.map(|&block| self.id(place.inside(block, Kind::Branch)));
                Point::Choice(chooser, branches.collect())
            }
        }
    }

    /// The first messages of the branches, and for a time-out a late edge beside each.
    fn ways(&mut self, choice: &Choice, place: &Place<'a>) -> Vec<Way<'a>> {
        let mut ways = Vec::<Way<'a>>::new();
        for &block in &choice.branches {
            let inside = place.inside(block, Kind::Branch);
            let guard = choice.guards.iter().find(|it| it.block == block).map(|it| &it.kind);
            if let Some(&GuardKind::Timeout(time)) = guard {
                for (edge, _) in ways.clone().into_iter().filter(|(edge, _)| !edge.is_crash()) {
                    let late = Edge { manner: Manner::Late(time), ..edge };
                    ways.push((self.pass(late, inside.clone()), Vec::new()));
                }
                continue;
            }
            let start = self.id(inside);
            self.copy_up_to_messages(start);
            for (mut edge, boundaries) in self.first_messages(start, &[]) {
                if let Some(GuardKind::On(request)) = guard {
                    let label = &self.tree[request.message.label.unwrap().span];
                    edge.manner = Manner::Answer(label.to_owned());
                }
                ways.push((edge, boundaries));
            }
        }
        ways
    }

    fn copy_up_to_messages(&mut self, id: NodeId) {
        if let point @ (Point::Choice(..) | Point::Jump(..)) = self.point(id) {
            point.successors().into_iter().for_each(|next| self.copy_up_to_messages(next));
        }
    }

    /// A bare `continue`. Unlike that of a loop, it forgets nothing.
    fn try_again(&mut self, mut place: Place<'a>) -> Point<'a> {
        loop {
            let Frame { block, kind, .. } = *place.stack.last().unwrap();
            place.leave();
            let Kind::Attempt { attempts_left, otherwise } = kind else { continue };
            let left = vec![Boundary::Leave(place.stack.len())];
            let next = match (attempts_left.checked_sub(1), otherwise) {
                (Some(attempts_left), _) => {
                    place.inside(block, Kind::Attempt { attempts_left, otherwise })
                }
                (None, Some(otherwise)) => place.inside(otherwise, Kind::Branch),
                (None, None) => place,
            };
            return Point::Jump(left, self.id(next));
        }
    }

    fn call(&mut self, mut place: Place<'a>, name: &str, arguments: Vec<RoleId>) -> Point<'a> {
        let (tree, callee) = (self.tree, protocol_named(self.tree, name));
        let roles = callee.roles.iter().map(|role| &tree[role.name]).zip(arguments).collect();
        let mut call = Frame::new(callee.body, Kind::Call, &roles);
        let Some(depth) = place.stack.iter().position(|frame| frame.block == callee.body) else {
            return self.enter(place, call, None);
        };
        // Recursion is a tail call, so the new round takes the place of the old one.
        for frame in place.stack.split_off(depth).into_iter().filter(|_| depth > 0) {
            add(&mut call.earlier_rounds, frame.past.into_iter().chain(frame.earlier_rounds));
        }
        self.enter(place, call, Some(Boundary::Recur(depth)))
    }

    fn enter(
        &mut self,
        mut place: Place<'a>,
        frame: Frame<'a>,
        first: Option<Boundary<'a>>,
    ) -> Point<'a> {
        let (block, is_call, roles) = (frame.block, frame.kind == Kind::Call, frame.roles.clone());
        let enter = Boundary::Enter { block, is_call, roles, depth: place.stack.len() };
        self.blocks.insert(block);
        place.stack.push(frame);
        Point::Jump(first.into_iter().chain([enter]).collect(), self.id(place))
    }

    fn holds(&mut self, test: &Test, stack: &[Frame<'a>]) -> bool {
        let this_call = &stack[stack.iter().rposition(|frame| frame.kind == Kind::Call).unwrap()..];
        let mut values = Vec::<bool>::new();
        for term in &test.terms {
            let value = match term {
                TestTerm::Pattern(pattern) => {
                    self.count(std::slice::from_ref(pattern), this_call) > 0
                }
                TestTerm::Count(it) => {
                    let bound = self.tree[it.bound.span].parse().unwrap();
                    compares(self.count(&it.patterns, this_call), it.comparison, bound)
                }
                TestTerm::Not => !values.pop().unwrap(),
                TestTerm::And => values.pop().unwrap() & values.pop().unwrap(),
                TestTerm::Or => values.pop().unwrap() | values.pop().unwrap(),
                other => panic!("the reference does not know {other:?}"),
            };
            values.push(value);
        }
        values[0]
    }

    fn count(&mut self, patterns: &[Pattern], call: &[Frame<'a>]) -> usize {
        let (tree, mut count) = (self.tree, 0);
        let fits =
            |name: Option<Span>, role| name.is_none_or(|it| call[0].roles[&tree[it]] == role);
        for (passed, times) in call.iter().flat_map(|frame| &frame.past) {
            // A late message has not arrived, so its bare label does not match it.
            let names = |pattern: &Pattern| match &tree[pattern.label.span] {
                "timeout" => passed.is_late,
                label => label == passed.label && pattern.late.is_some() == passed.is_late,
            };
            let matching = Vec::from_iter(patterns.iter().filter(|it| {
                names(it) && fits(it.sender, passed.sender) && fits(it.receiver, passed.receiver)
            }));
            self.matched.extend(matching.iter().map(|pattern| pattern.span.range().start));
            count += if matching.is_empty() { 0 } else { *times };
        }
        count
    }
}

impl<'a> Frame<'a> {
    fn new(block: BlockId, kind: Kind<'a>, roles: &Binding<'a>) -> Self {
        let (past, earlier_rounds) = Default::default();
        Self { block, kind, next_statement: 0, roles: roles.clone(), past, earlier_rounds }
    }
}

impl<'a> Place<'a> {
    fn roles(&self) -> &Binding<'a> {
        &self.stack.last().unwrap().roles
    }

    /// The start of a block of the statement that has just been read.
    fn inside(&self, block: BlockId, kind: Kind<'a>) -> Self {
        let mut inside = self.clone();
        inside.stack.push(Frame::new(block, kind, self.roles()));
        inside
    }

    /// Leaves a block, which adds its past to that of the block around it.
    fn leave(&mut self) {
        let left = self.stack.pop().unwrap();
        if let Some(outer) = self.stack.last_mut() {
            add(&mut outer.past, left.past.into_iter().chain(left.earlier_rounds));
        }
    }
}

/// Counts stop above the largest bound, so that recursion has finitely many pasts.
fn add(past: &mut Past, more: impl IntoIterator<Item = (Passed, usize)>) {
    for (message, times) in more {
        let count = past.entry(message).or_default();
        *count = (*count + times).min(LARGEST_BOUND + 1);
    }
}

fn compares(count: usize, comparison: Comparison, bound: usize) -> bool {
    match comparison {
        Comparison::Equal => count == bound,
        Comparison::Unequal => count != bound,
        Comparison::Less => count < bound,
        Comparison::AtMost => count <= bound,
        Comparison::Greater => count > bound,
        Comparison::AtLeast => count >= bound,
        other => panic!("the reference does not know {other:?}"),
    }
}
