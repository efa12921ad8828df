//! Walks a machine in the order of its text, and says what to print in no particular notation.

use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::layout::{Layout, Sequencing};
use crate::{Branch, State};

/// Which way a message goes, and the role at the other end.
#[derive(Clone, Copy)]
pub(super) enum Direction {
    To(usize),
    From(usize),
}

/// One piece of text. Parts are numbered from 0, and the loops of each part from 1.
#[derive(Clone, Copy)]
pub(super) enum Item<'a> {
    OpenPart(usize),
    ClosePart,
    OpenLoop(usize),
    CloseLoop,
    OpenChoice(Direction),
    Or,
    CloseChoice,
    /// A message that is the only one possible.
    Message(Direction, &'a Branch),
    /// The message that opens a branch of a choice.
    Alternative(Direction, &'a Branch),
    Continue(usize),
    Call(usize),
    End,
}

/// `fall` is the state that is reached by printing nothing more in the current block.
enum Task<'a> {
    Emit(Item<'a>),
    State { state: usize, fall: Option<usize> },
    Edge { from: usize, to: usize, fall: Option<usize> },
}

pub(super) struct Outline<'a> {
    states: &'a [State],
    layout: Layout<'a>,
    /// The first state of each part that has been mentioned.
    parts: IndexSet<usize, FxBuildHasher>,
    parts_begun: usize,
    /// The number of each loop in the current part, by its first state.
    loops: FxHashMap<usize, usize>,
    tasks: Vec<Task<'a>>,
}

impl<'a> Outline<'a> {
    pub(super) fn new(states: &'a [State], sequencing: Sequencing) -> Self {
        Self {
            states,
            layout: Layout::new(states, sequencing),
            parts: IndexSet::from_iter([0]),
            parts_begun: 0,
            loops: FxHashMap::default(),
            tasks: Vec::new(),
        }
    }

    fn begin_part(&mut self) -> Option<Item<'a>> {
        let part = self.parts_begun;
        let state = *self.parts.get_index(part)?;
        self.parts_begun += 1;
        self.loops = FxHashMap::default();
        self.tasks.extend([Task::Emit(Item::ClosePart), Task::State { state, fall: None }]);
        Some(Item::OpenPart(part))
    }

    fn state(&mut self, state: usize, fall: Option<usize>) -> Option<Item<'a>> {
        let (direction, branches) = match &self.states[state] {
            State::End => return Some(Item::End),
            State::Send(action) => (Direction::To(action.peer), &action.branches),
            State::Receive(action) => (Direction::From(action.peer), &action.branches),
        };
        let first_task = self.tasks.len();
        self.schedule_branches(state, direction, branches, fall);
        let opening = self.layout.starts_loop(state).then(|| {
            let number = self.loops.len() + 1;
            self.loops.insert(state, number);
            self.tasks.push(Task::Emit(Item::CloseLoop));
            Item::OpenLoop(number)
        });
        self.tasks[first_task..].reverse();
        opening
    }

    /// Adds tasks in the order of the text.
    fn schedule_branches(
        &mut self,
        from: usize,
        direction: Direction,
        branches: &'a [Branch],
        fall: Option<usize>,
    ) {
        if let [only] = branches {
            let edge = Task::Edge { from, to: only.next, fall };
            self.tasks.extend([Task::Emit(Item::Message(direction, only)), edge]);
            return;
        }
        let join = self.layout.join(from);
        for (index, branch) in branches.iter().enumerate() {
            self.tasks.extend([
                Task::Emit(if index == 0 { Item::OpenChoice(direction) } else { Item::Or }),
                Task::Emit(Item::Alternative(direction, branch)),
                Task::Edge { from, to: branch.next, fall: join.or(fall) },
            ]);
        }
        self.tasks.push(Task::Emit(Item::CloseChoice));
        self.tasks.extend(join.map(|to| Task::Edge { from, to, fall }));
    }

    fn edge(&mut self, from: usize, to: usize, fall: Option<usize>) -> Option<Item<'a>> {
        if fall == Some(to) {
            None
        } else if self.layout.repeats(from, to) {
            Some(Item::Continue(self.loops[&to]))
        } else if self.layout.hosts(from, to) || matches!(self.states[to], State::End) {
            self.state(to, fall)
        } else {
            Some(Item::Call(self.parts.insert_full(to).0))
        }
    }
}

impl<'a> Iterator for Outline<'a> {
    type Item = Item<'a>;

    fn next(&mut self) -> Option<Item<'a>> {
        while let Some(task) = self.tasks.pop() {
            let item = match task {
                Task::Emit(item) => Some(item),
                Task::State { state, fall } => self.state(state, fall),
                Task::Edge { from, to, fall } => self.edge(from, to, fall),
            };
            if item.is_some() {
                return item;
            }
        }
        self.begin_part()
    }
}
