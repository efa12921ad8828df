//! The statements of a draft.

use mpst_syntax::Span;

use super::protocols::UnitId;
use crate::fixes::style::Manner;
use crate::graph::{Position, RoleId};

pub(super) type Roles = Vec<RoleId>;

#[derive(Clone)]
pub(super) enum Line {
    Blank,
    /// Also a note that belongs to no statement.
    Comment(Span),
    /// A comment that the fix adds.
    Note(String),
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
    pub(super) suffix: String,
    /// A crash branch that it is still to get.
    pub(super) crash_branch: Option<Vec<Line>>,
    /// Whether it starts the branch that the crash branch of its choice is modelled on.
    pub(super) is_model: bool,
    /// Whether it, or something in it, can only be written once nothing follows it.
    pub(super) is_pending: bool,
}

#[derive(Clone)]
pub(super) enum Kind {
    /// The roles are the sender and then the receivers.
    Message {
        text: String,
        roles: Roles,
        manner: Manner,
        is_unhandled: bool,
    },
    Choice {
        chooser: RoleId,
        arms: Vec<Block>,
    },
    /// A loop that a fix adds has no `id`.
    Rec {
        label: String,
        id: Option<Position>,
        body: Block,
    },
    Continue {
        label: String,
        id: Option<Position>,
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

#[derive(Clone, Default)]
pub(super) struct Block {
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
            Kind::Choice { arms, .. } => arms,
            Kind::Rec { body, .. } => std::slice::from_ref(body),
            _ => &[],
        }
    }

    pub(super) fn has_pending_inside(&self) -> bool {
        self.blocks()
            .iter()
            .flat_map(|block| statements(&block.lines))
            .any(|inner| inner.is_pending)
    }

    pub(super) fn falls_through(&self) -> bool {
        match &self.kind {
            Kind::Message { .. } => true,
            Kind::Choice { .. } | Kind::Rec { .. } => {
                self.blocks().iter().any(Block::falls_through)
            }
            Kind::Call(call) => call.returns,
            Kind::Continue { .. } | Kind::Do(_) => false,
        }
    }

    /// Whether both do the same, however they are laid out.
    fn is_alike(&self, other: &Self) -> bool {
        let are_alike = |(one, other): (&Block, &Block)| {
            statements(&one.lines).count() == statements(&other.lines).count()
                && statements(&one.lines).zip(statements(&other.lines)).all(|(a, b)| a.is_alike(b))
        };
        match (&self.kind, &other.kind) {
            (
                Kind::Message { text, roles, manner, .. },
                Kind::Message { text: its, roles: among, manner: how, .. },
            ) => (text, roles, manner.connection) == (its, among, how.connection),
            (Kind::Choice { chooser, arms }, Kind::Choice { chooser: its, arms: others }) => {
                (chooser, arms.len()) == (its, others.len())
                    && arms.iter().zip(others).all(are_alike)
            }
            _ => false,
        }
    }
}

/// Makes `lines`, which start with a message, and `crash_branch` the two branches of a new choice.
/// What both end with follows the choice, once.
pub(super) fn wrap(
    chooser: RoleId,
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
    let choice = Kind::Choice { chooser, arms: vec![Block::of(lines), Block::of(crash_branch)] };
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
