//! Copies out a protocol: each place in its text gets a copy for each past that can lead there, and
//! each copy of an `if` keeps the side that applies. It shares no code with the product's graph.
//!
//! The entry must be `Main`. It must be well formed, and have no families and no payloads.

use std::collections::{BTreeMap, BTreeSet, HashMap, HashSet};

use mpst_syntax::ast::{BlockId, Comparison, Form, Pattern, StatementKind, Test, TestTerm};
use mpst_syntax::{Span, Tree};

use crate::reference::graph::{Edge, Graph, NodeId, RoleId, protocol_named, roles_of};
use crate::soundness::protocols::LARGEST_BOUND;

/// A protocol with more copies than this is given up.
const MOST_COPIES: usize = 200;

/// The role that each name of a protocol stands for.
pub(super) type Binding<'a> = BTreeMap<&'a str, RoleId>;

/// How often each label, sender and receiver has been passed.
type Past<'a> = BTreeMap<(&'a str, RoleId, RoleId), usize>;

/// A block that has been entered and not yet left.
#[derive(Clone, PartialEq, Eq, Hash)]
struct Frame<'a> {
    block: BlockId,
    kind: Kind<'a>,
    next_statement: usize,
    roles: Binding<'a>,
    past: Past<'a>,
    /// What a call passed before it called itself. Only its callers see that.
    earlier_rounds: Past<'a>,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Kind<'a> {
    Call,
    Turn(&'a str),
    Branch,
}

/// Where a scope of rules starts or ends. A depth is a number of enclosing blocks.
#[derive(Clone)]
pub(super) enum Boundary<'a> {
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
    Jump(Vec<Boundary<'a>>, NodeId),
    End,
}

pub(super) struct Copies<'a> {
    tree: &'a Tree,
    /// The stack of each point. The first point is the start.
    stacks: Vec<Vec<Frame<'a>>>,
    ids: HashMap<Vec<Frame<'a>>, NodeId>,
    points: Vec<Point<'a>>,
    /// Without an `if`, no past is kept.
    has_if: bool,
    /// Each block and index of a statement that some path reaches.
    reached: HashSet<(BlockId, usize)>,
    /// Every block of a statement that is reached.
    blocks: HashSet<BlockId>,
    /// Where the patterns start that some test has found in its past.
    pub(super) matched: BTreeSet<usize>,
}

impl<'a> Copies<'a> {
    /// `None` if there are too many.
    pub(super) fn new(tree: &'a Tree) -> Option<Self> {
        let (stacks, ids, points, reached, blocks, matched) = Default::default();
        let has_if = tree.text().contains("if ");
        let mut copies = Self { tree, stacks, ids, points, has_if, reached, blocks, matched };
        copies.id(Vec::new());
        let start =
            copies.call(Vec::new(), "Main", Vec::from_iter(0..roles_of(tree, "Main").len()));
        copies.points.push(start);
        // From now on the empty stack is the end.
        copies.ids.remove(&Vec::new());
        while let Some(stack) = copies.stacks.get(copies.points.len()) {
            let point = copies.point(stack.clone());
            copies.points.push(point);
            (copies.points.len() <= MOST_COPIES).then_some(())?;
        }
        Some(copies)
    }

    /// Whether no path enters some side of an `if` that is reached.
    pub(super) fn has_untaken_side(&self) -> bool {
        self.blocks.iter().any(|&block| !self.reached.contains(&(block, 0)))
    }

    pub(super) fn has_unreachable_code(&self) -> bool {
        self.blocks.iter().any(|&block| {
            let last = self.tree[block].statements.len().saturating_sub(1);
            !self.reached.contains(&(block, last))
        })
    }

    /// A file without `if`, in which each copy of a message or a choice is a protocol that calls the
    /// next.
    pub(super) fn text(&self) -> String {
        let names = Vec::from_iter(roles_of(self.tree, "Main").into_iter().map(|role| role.name));
        let call = |mut point: NodeId| loop {
            match self.points[point] {
                Point::Jump(_, next) => point = next,
                Point::End => return String::new(),
                _ => return format!("do Copy{point}({});", names.join(", ")),
            }
        };
        let header = self.tree.text().split('{').next().unwrap();
        let mut text = format!("{header}{{ {} }}\n", call(0));
        for (id, point) in self.points.iter().enumerate() {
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
                Point::Jump(..) | Point::End => continue,
            };
            let roles = names.join(", role ");
            text += &format!("aux global protocol Copy{id}(role {roles}) {{ {body} }}\n");
        }
        text
    }

    /// The graph, and the boundaries that come just before each edge of each node.
    pub(super) fn graph(&self) -> (Graph, Vec<Vec<Vec<Boundary<'a>>>>) {
        let ways = (0..self.points.len()).map(|point| self.first_messages(point, &[]));
        let (nodes, boundaries) = ways.map(|ways| ways.into_iter().unzip()).unzip();
        (Graph { roles: roles_of(self.tree, "Main"), start: 0, nodes }, boundaries)
    }

    fn first_messages(
        &self,
        point: NodeId,
        passed: &[Boundary<'a>],
    ) -> Vec<(Edge, Vec<Boundary<'a>>)> {
        match &self.points[point] {
            Point::Message(edge) => vec![(edge.clone(), passed.to_vec())],
            Point::Choice(_, ways) => {
                ways.iter().flat_map(|&it| self.first_messages(it, passed)).collect()
            }
            Point::Jump(more, next) => self.first_messages(*next, &[passed, more].concat()),
            Point::End => Vec::new(),
        }
    }

    fn id(&mut self, stack: Vec<Frame<'a>>) -> NodeId {
        *self.ids.entry(stack).or_insert_with_key(|stack| {
            self.stacks.push(stack.clone());
            self.stacks.len() - 1
        })
    }

    fn point(&mut self, mut stack: Vec<Frame<'a>>) -> Point<'a> {
        let tree = self.tree;
        let Some(top) = stack.last_mut() else { return Point::End };
        self.reached.insert((top.block, top.next_statement));
        let Some(statement) = tree[top.block].statements.get(top.next_statement) else {
            leave(&mut stack);
            return Point::Jump(vec![Boundary::Leave(stack.len())], self.id(stack));
        };
        top.next_statement += 1;
        let roles = top.roles.clone();
        let role = |name: Span| roles[&tree[name]];
        match &statement.kind {
            StatementKind::Transfer(transfer) => {
                let label = &tree[transfer.message.label.unwrap().span];
                let (sender, receiver) =
                    (role(transfer.sender.unwrap()), role(transfer.receivers[0]));
                if self.has_if {
                    add(&mut top.past, [((label, sender, receiver), 1)]);
                }
                let (label, payload) = (label.to_owned(), Vec::new());
                Point::Message(Edge { sender, receiver, label, payload, next: self.id(stack) })
            }
            StatementKind::Choice(choice) => {
                self.blocks.extend(&choice.branches);
                let inside =
                    |block| [&stack[..], &[Frame::new(block, Kind::Branch, &roles)]].concat();
                if let Form::If(tests) = &choice.form {
                    let holds = Vec::from_iter(tests.iter().map(|test| self.holds(test, &stack)));
                    let side = holds.iter().position(|&it| it).unwrap_or(tests.len());
                    let next = choice.branches.get(side).map_or(stack.clone(), |&it| inside(it));
                    return Point::Jump(Vec::new(), self.id(next));
                }
                let branches = choice.branches.iter().map(|&block| self.id(inside(block)));
                Point::Choice(role(choice.chooser.unwrap()), branches.collect())
            }
            StatementKind::Rec(rec) => {
                let turn = Frame::new(rec.body, Kind::Turn(&tree[rec.label.unwrap()]), &roles);
                self.enter(stack, turn, None)
            }
            StatementKind::Continue(label) => {
                let kind = Kind::Turn(&tree[label.unwrap()]);
                let depth = stack.iter().rposition(|frame| frame.kind == kind).unwrap();
                let turn = Frame::new(stack[depth].block, kind, &roles);
                stack.truncate(depth);
                self.enter(stack, turn, Some(Boundary::Leave(depth)))
            }
            StatementKind::Call(call) => {
                let arguments = call.roles.iter().map(|&name| role(name)).collect();
                self.call(stack, &tree[call.callee.unwrap().span], arguments)
            }
        }
    }

    fn call(&mut self, mut stack: Vec<Frame<'a>>, name: &str, arguments: Vec<RoleId>) -> Point<'a> {
        let (tree, callee) = (self.tree, protocol_named(self.tree, name));
        let roles = callee.roles.iter().map(|role| &tree[role.name]).zip(arguments).collect();
        let mut call = Frame::new(callee.body, Kind::Call, &roles);
        let Some(depth) = stack.iter().position(|frame| frame.block == callee.body) else {
            return self.enter(stack, call, None);
        };
        // Recursion is a tail call, so the new round takes the place of the old one.
        for frame in stack.split_off(depth).into_iter().filter(|_| depth > 0) {
            add(&mut call.earlier_rounds, frame.past.into_iter().chain(frame.earlier_rounds));
        }
        self.enter(stack, call, Some(Boundary::Recur(depth)))
    }

    fn enter(
        &mut self,
        mut stack: Vec<Frame<'a>>,
        frame: Frame<'a>,
        first: Option<Boundary<'a>>,
    ) -> Point<'a> {
        let (block, is_call, roles) = (frame.block, frame.kind == Kind::Call, frame.roles.clone());
        let enter = Boundary::Enter { block, is_call, roles, depth: stack.len() };
        self.blocks.insert(block);
        stack.push(frame);
        Point::Jump(first.into_iter().chain([enter]).collect(), self.id(stack))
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
        for (&(label, sender, receiver), times) in call.iter().flat_map(|frame| &frame.past) {
            let matching = Vec::from_iter(patterns.iter().filter(|it| {
                &tree[it.label.span] == label
                    && fits(it.sender, sender)
                    && fits(it.receiver, receiver)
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

/// Leaves a block at its end, which adds its past to that of the block around it.
fn leave(stack: &mut Vec<Frame<'_>>) {
    let left = stack.pop().unwrap();
    if let Some(outer) = stack.last_mut() {
        add(&mut outer.past, left.past.into_iter().chain(left.earlier_rounds));
    }
}

/// Counts stop above the largest bound, so that recursion has finitely many pasts.
fn add<'a>(
    past: &mut Past<'a>,
    more: impl IntoIterator<Item = ((&'a str, RoleId, RoleId), usize)>,
) {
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
