//! The statements of a draft.

use mpst_syntax::Span;

use super::protocols::UnitId;
use crate::fixes::origins::{Mention, Place, Scope};
use crate::fixes::style::Notation;

pub(super) type Roles = Vec<Mention>;

#[derive(Clone)]
pub(super) enum Line {
    Blank,
    /// A comment, or a note that belongs to no statement.
    Comment(Span),
    /// A comment that the fix adds.
    Note(String),
    /// A rule, with the comments on the rest of its line.
    Rule(Span),
    Statement(Statement),
}

#[derive(Clone)]
pub(super) struct Statement {
    pub(super) kind: Kind,
    /// Its text in the file, for as long as nothing in it has changed.
    pub(super) written: Option<Span>,
    /// The note that stands before it.
    pub(super) leading_note: Option<Span>,
    /// What follows its `;`: a note, and the comments on that line.
    pub(super) suffix: Suffix,
    /// The crash branch to add to it.
    pub(super) crash_branch: Option<Vec<Line>>,
    /// Whether it starts the branch that the crash branch of its choice is modelled on.
    pub(super) is_model: bool,
    /// Whether it, or something in it, has yet to be rewritten.
    pub(super) is_pending: bool,
}

#[derive(Clone)]
pub(super) enum Kind {
    /// The roles are the sender and then the receivers.
    Message {
        text: String,
        roles: Roles,
        notation: Notation,
        is_unhandled: bool,
    },
    Choice {
        /// The role that chooses, or that selects.
        chooser: Mention,
        is_select: bool,
        /// The head of one over a family, whose first branch stands for one for each member.
        head: Option<String>,
        arms: Vec<Block>,
    },
    If {
        /// For an `if` that the fix adds, the roles of which it asks that none has crashed.
        survivors: Roles,
        arms: Vec<Block>,
        has_else: bool,
    },
    /// A `foreach` or a `par`. Its blocks are passed one after the other, and none is left early.
    Group {
        head: String,
        blocks: Vec<Block>,
        /// If the fix adds it, the scope that its last block stands for.
        copy_of: Option<Scope>,
    },
    /// The block of its attempts, and its `else` if it has one.
    Retry {
        id: Place,
        arms: Vec<Block>,
    },
    /// A loop that a fix adds has no `id`.
    Rec {
        label: String,
        id: Option<Place>,
        body: Block,
    },
    /// That of a `retry` has an empty label.
    Continue {
        label: String,
        id: Option<Place>,
    },
    Call(Call),
    /// A call of something that the fix adds.
    Do(UnitId),
}

#[derive(Clone)]
pub(super) struct Call {
    /// The callee and its `<…>` arguments.
    pub(super) text: String,
    /// In the callee's order.
    pub(super) roles: Roles,
    /// The callee's names for them, if they are passed by name.
    pub(super) parameters: Vec<String>,
    pub(super) returns: bool,
    /// The callee's instance, if that is rewritten too.
    pub(super) instance: Option<u32>,
    /// What it has been rewritten to.
    pub(super) unit: Option<UnitId>,
}

/// What stands between `or` and a branch.
#[derive(Clone, PartialEq, Eq)]
pub(super) enum Guard {
    /// All its text, such as `timeout 5s`.
    Timeout(String),
    On {
        request: String,
        asker: Mention,
    },
}

#[derive(Clone, Default)]
pub(super) struct Block {
    pub(super) guard: Option<Box<Guard>>,
    /// The text that leads up to the `{` and includes it, such as ` or {`.
    pub(super) opener: Option<Span>,
    /// The comments after the `{` on its line.
    pub(super) remark: Option<Span>,
    /// How much deeper than its statement the author indented it.
    pub(super) inset: Option<String>,
    pub(super) lines: Vec<Line>,
}

impl Block {
    pub(super) fn of(lines: Vec<Line>) -> Self {
        Self { lines, ..Self::default() }
    }

    pub(super) fn falls_through(&self) -> bool {
        statements(&self.lines).next_back().is_none_or(Statement::falls_through)
    }
}

impl From<Kind> for Statement {
    fn from(kind: Kind) -> Self {
        let (written, leading_note, suffix, crash_branch) = Default::default();
        Self {
            kind,
            written,
            leading_note,
            suffix,
            crash_branch,
            is_model: false,
            is_pending: false,
        }
    }
}

impl From<Kind> for Line {
    fn from(kind: Kind) -> Self {
        Self::Statement(kind.into())
    }
}

impl Statement {
    pub(super) fn blocks(&self) -> &[Block] {
        match &self.kind {
            Kind::Choice { arms: blocks, .. }
            | Kind::If { arms: blocks, .. }
            | Kind::Retry { arms: blocks, .. }
            | Kind::Group { blocks, .. } => blocks,
            Kind::Rec { body, .. } => std::slice::from_ref(body),
            _ => &[],
        }
    }

    pub(super) fn blocks_mut(&mut self) -> &mut [Block] {
        match &mut self.kind {
            Kind::Choice { arms: blocks, .. }
            | Kind::If { arms: blocks, .. }
            | Kind::Retry { arms: blocks, .. }
            | Kind::Group { blocks, .. } => blocks,
            Kind::Rec { body, .. } => std::slice::from_mut(body),
            _ => &mut [],
        }
    }

    /// Whether the statements after it must move inside it, so that a crash branch can skip them.
    pub(super) fn takes_rest(&self) -> bool {
        let inner = || self.blocks().iter().flat_map(|block| statements(&block.lines));
        self.is_pending
            && !matches!(self.kind, Kind::Group { .. })
            && (self.crash_branch.is_some()
                || !self.has_pending_inside()
                || inner().any(Self::takes_rest))
    }

    pub(super) fn has_pending_inside(&self) -> bool {
        self.blocks()
            .iter()
            .flat_map(|block| statements(&block.lines))
            .any(|inner| inner.is_pending)
    }

    pub(super) fn falls_through(&self) -> bool {
        match &self.kind {
            Kind::Message { .. } | Kind::Group { .. } => true,
            Kind::Choice { .. } | Kind::If { .. } | Kind::Retry { .. } | Kind::Rec { .. } => {
                self.lacks_else() || self.blocks().iter().any(Block::falls_through)
            }
            Kind::Call(call) => call.returns,
            Kind::Continue { .. } | Kind::Do(_) => false,
        }
    }

    /// How many of its blocks lead to what follows it. An `else` that is left out counts too.
    pub(super) fn ways_out(&self) -> usize {
        let written = self.blocks().iter().filter(|block| block.falls_through());
        usize::from(self.lacks_else()) + written.count()
    }

    fn lacks_else(&self) -> bool {
        match &self.kind {
            Kind::If { has_else, .. } => !has_else,
            Kind::Retry { arms, .. } => arms.len() == 1,
            _ => false,
        }
    }

    /// Whether both do the same, however they are laid out.
    fn is_alike(&self, other: &Self) -> bool {
        let are_alike = |(one, other): (&Block, &Block)| {
            one.guard == other.guard
                && statements(&one.lines).count() == statements(&other.lines).count()
                && statements(&one.lines).zip(statements(&other.lines)).all(|(a, b)| a.is_alike(b))
        };
        let has_alike_blocks = || {
            self.blocks().len() == other.blocks().len()
                && self.blocks().iter().zip(other.blocks()).all(are_alike)
        };
        match (&self.kind, &other.kind) {
            (
                Kind::Message { text, roles, notation, .. },
                Kind::Message { text: its, roles: among, notation: how, .. },
            ) => (text, roles, notation.connection) == (its, among, how.connection),
            (Kind::Choice { chooser, head, .. }, Kind::Choice { chooser: its, head: over, .. }) => {
                (chooser, head) == (its, over) && has_alike_blocks()
            }
            (Kind::Group { head, .. }, Kind::Group { head: its, .. }) => {
                head == its && has_alike_blocks()
            }
            _ => false,
        }
    }
}

/// Makes `lines`, which start with a message, and `crash_branch` the two branches of a new choice.
/// What both end with follows the choice, once.
pub(super) fn wrap(
    chooser: Mention,
    mut lines: Vec<Line>,
    mut crash_branch: Vec<Line>,
) -> Vec<Line> {
    let (own, other) = (lines[1..].iter().rev(), crash_branch[1..].iter().rev());
    let shared = own.zip(other).take_while(|pair| {
        matches!(pair, (Line::Statement(one), Line::Statement(other)) if one.is_alike(other))
    });
    let shared = shared.count();
    crash_branch.truncate(crash_branch.len() - shared);
    // Comments go with the statement below them.
    let last_kept =
        lines[..lines.len() - shared].iter().rposition(|it| matches!(it, Line::Statement(_)));
    let tail =
        lines.split_off(last_kept.filter(|_| shared > 0).map_or(lines.len(), |last| last + 1));
    let arms = vec![Block::of(lines), Block::of(crash_branch)];
    let choice = Kind::Choice { chooser, is_select: false, head: None, arms };
    std::iter::once(choice.into()).chain(tail).collect()
}

pub(super) fn statements(lines: &[Line]) -> impl DoubleEndedIterator<Item = &Statement> {
    lines.iter().filter_map(|line| match line {
        Line::Statement(statement) => Some(statement),
        _ => None,
    })
}

/// Every statement in `lines`, at any depth.
pub(super) fn all_statements(lines: &[Line]) -> impl Iterator<Item = &Statement> {
    let mut pending: Vec<&Statement> = statements(lines).rev().collect();
    std::iter::from_fn(move || {
        let statement = pending.pop()?;
        pending.extend(
            statement.blocks().iter().rev().flat_map(|block| statements(&block.lines).rev()),
        );
        Some(statement)
    })
}

/// Whether `lines` have the `continue;` of a `retry` around them. That has no label, so it cannot move
/// into another `retry`, and no call can stand for it.
pub(super) fn starts_next_attempt(lines: &[Line]) -> bool {
    let mut inside = Vec::new();
    all_statements(lines).any(|statement| match &statement.kind {
        Kind::Retry { id, .. } => {
            inside.push(*id);
            false
        }
        Kind::Continue { label, id } => {
            label.is_empty() && id.is_none_or(|id| !inside.contains(&id))
        }
        _ => false,
    })
}

/// What follows a statement, and moves with it.
#[derive(Clone, Default, PartialEq, Eq)]
pub(super) struct Suffix {
    pub(super) note: String,
    /// The comments on the rest of its line.
    pub(super) remark: Span,
}
