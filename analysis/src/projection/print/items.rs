//! Walks a machine in the order of its text, and says what to print in no particular notation.

use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::layout::{Layout, Sequencing};

/// One piece of text. Definitions are numbered from 0, and the loops of each from 1. A choice is
/// given by its state, and a message by its state and the index of its branch.
#[derive(Clone, Copy)]
pub(crate) enum Item {
    OpenDefinition(usize),
    CloseDefinition,
    OpenLoop(usize),
    CloseLoop,
    OpenChoice(usize),
    Or,
    CloseChoice,
    /// A message that is the only one possible.
    Message(usize, usize),
    /// The message that opens a branch of a choice.
    Alternative(usize, usize),
    Continue(usize),
    Call(usize),
    End,
}

/// `fallthrough` is the state that is reached by printing nothing more in the current block.
enum Task {
    Emit(Item),
    State { state: usize, fallthrough: Option<usize> },
    Edge { from: usize, to: usize, fallthrough: Option<usize> },
}

/// The items of a machine's text. The machine is given as the successors of each state, one for
/// each branch, and a state without any is the end.
pub(crate) struct Items<'a> {
    successors: &'a [Vec<usize>],
    layout: Layout<'a>,
    /// The first state of each definition that has been mentioned.
    definitions: IndexSet<usize, FxBuildHasher>,
    definitions_begun: usize,
    /// The number of each loop in the current definition, by its first state.
    loops: FxHashMap<usize, usize>,
    tasks: Vec<Task>,
}

impl<'a> Items<'a> {
    pub(crate) fn new(successors: &'a [Vec<usize>], sequencing: Sequencing) -> Self {
        Self {
            successors,
            layout: Layout::new(successors, sequencing),
            definitions: IndexSet::from_iter([0]),
            definitions_begun: 0,
            loops: FxHashMap::default(),
            tasks: Vec::new(),
        }
    }

    fn begin_definition(&mut self) -> Option<Item> {
        let definition = self.definitions_begun;
        let state = *self.definitions.get_index(definition)?;
        self.definitions_begun += 1;
        self.loops = FxHashMap::default();
        self.tasks
            .extend([Task::Emit(Item::CloseDefinition), Task::State { state, fallthrough: None }]);
        Some(Item::OpenDefinition(definition))
    }

    fn state(&mut self, state: usize, fallthrough: Option<usize>) -> Option<Item> {
        if self.successors[state].is_empty() {
            return Some(Item::End);
        }
        let first_task = self.tasks.len();
        self.schedule_branches(state, fallthrough);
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
    fn schedule_branches(&mut self, from: usize, fallthrough: Option<usize>) {
        let branches = &self.successors[from];
        if let [to] = branches[..] {
            let edge = Task::Edge { from, to, fallthrough };
            self.tasks.extend([Task::Emit(Item::Message(from, 0)), edge]);
            return;
        }
        let join = self.layout.join(from);
        for (branch, &to) in branches.iter().enumerate() {
            self.tasks.extend([
                Task::Emit(if branch == 0 { Item::OpenChoice(from) } else { Item::Or }),
                Task::Emit(Item::Alternative(from, branch)),
                Task::Edge { from, to, fallthrough: join.or(fallthrough) },
            ]);
        }
        self.tasks.push(Task::Emit(Item::CloseChoice));
        self.tasks.extend(join.map(|to| Task::Edge { from, to, fallthrough }));
    }

    fn edge(&mut self, from: usize, to: usize, fallthrough: Option<usize>) -> Option<Item> {
        if fallthrough == Some(to) {
            None
        } else if self.layout.repeats(from, to) {
            Some(Item::Continue(self.loops[&to]))
        } else if self.layout.is_parent(from, to) || self.successors[to].is_empty() {
            self.state(to, fallthrough)
        } else {
            Some(Item::Call(self.definitions.insert_full(to).0))
        }
    }
}

impl Iterator for Items<'_> {
    type Item = Item;

    fn next(&mut self) -> Option<Item> {
        while let Some(task) = self.tasks.pop() {
            let item = match task {
                Task::Emit(item) => Some(item),
                Task::State { state, fallthrough } => self.state(state, fallthrough),
                Task::Edge { from, to, fallthrough } => self.edge(from, to, fallthrough),
            };
            if item.is_some() {
                return item;
            }
        }
        self.begin_definition()
    }
}
