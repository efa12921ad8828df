//! A protocol's body as a flat list of steps, with every name resolved.

use std::num::NonZeroU64;
use std::ops::{Index, Range};
use std::sync::{Arc, OnceLock};

use mpst_syntax::Span;
use rustc_hash::FxHashMap;

use super::ProtocolId;
use super::conditions::{If, Rule};
use super::interner::{Message, Symbol};
use super::nesting::Nesting;

/// A role, by its position among the roles of the protocol that the step is in.
pub(crate) type RoleSlot = u32;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct StepId(pub(crate) u32);

impl StepId {
    /// The closing brace of the protocol.
    pub(crate) const RETURN: Self = Self(0);

    pub(crate) fn index(self) -> usize {
        self.0 as usize
    }
}

/// The steps of each block, which are consecutive. The outermost block is first.
pub(crate) type Blocks = Vec<Range<u32>>;

#[derive(Default)]
pub(crate) struct Body {
    pub(crate) steps: Vec<Step>,
    pub(crate) blocks: Blocks,
    pub(crate) passed: Passed,
    /// The label of each step that is a `rec`.
    pub(crate) loop_labels: FxHashMap<StepId, Span>,
    /// In an expansion, the step of the text that each is a copy of. Otherwise empty.
    pub(super) origins: Vec<StepId>,
    pub(crate) rules: Vec<Rule>,
    /// Only rules, `if` and fixes need it.
    pub(super) nesting: OnceLock<Nesting>,
}

/// The roles and arguments of all calls in a body, in shared lists. Separate lists for each call
/// would take more memory than the steps do.
#[derive(Default)]
pub(crate) struct Passed {
    pub(super) roles: Vec<(RoleSlot, Span)>,
    pub(super) arguments: Vec<Template>,
}

impl Passed {
    pub(crate) fn roles(&self, call: &Call) -> &[(RoleSlot, Span)] {
        &self.roles[call.roles.start as usize..call.roles.end as usize]
    }

    /// A type argument is a bare label.
    pub(crate) fn arguments(&self, call: &Call) -> &[Template] {
        &self.arguments[call.arguments.start as usize..call.arguments.end as usize]
    }
}

impl Body {
    pub(crate) fn start(&self) -> StepId {
        let first = self.blocks.first().and_then(|block| block.clone().next());
        first.map_or(StepId::RETURN, StepId)
    }

    /// The steps of the block that starts at `start`. There are none if no block starts there.
    pub(crate) fn block_from(&self, start: StepId) -> Range<u32> {
        let found = self.blocks.get(self.blocks.partition_point(|block| block.end <= start.0));
        found.filter(|block| block.start == start.0).cloned().unwrap_or_default()
    }

    /// The step of the text that `step` was expanded from, or `step` itself.
    pub(crate) fn origin(&self, step: StepId) -> StepId {
        self.origins.get(step.index()).copied().unwrap_or(step)
    }

    pub(crate) fn ids(&self) -> impl DoubleEndedIterator<Item = StepId> + ExactSizeIterator {
        (0..self.steps.len() as u32).map(StepId)
    }

    /// Where the step `at` leads, if it sends nothing and always leads to the same step of this body.
    pub(crate) fn jump(&self, at: StepId) -> Option<StepId> {
        let start_of = |retry: StepId, attempt: usize| {
            self[retry]
                .kind
                .arms()
                .get(attempt)
                .and_then(|arm| arm.start)
                .unwrap_or(self[retry].next)
        };
        match self[at].kind {
            StepKind::Enter(step) | StepKind::Continue(step) => Some(step),
            StepKind::Disconnect(_) | StepKind::On(_) => Some(self[at].next),
            StepKind::Retry(_) => Some(start_of(at, 0)),
            StepKind::Again { retry, attempt } => Some(start_of(retry, attempt as usize + 1)),
            _ => None,
        }
    }

    pub(crate) fn nesting(&self) -> &Nesting {
        self.nesting.get_or_init(|| Nesting::of(self))
    }

    pub(crate) fn ifs(&self) -> impl Iterator<Item = (StepId, &If)> {
        self.ids().filter_map(|step| match &self[step].kind {
            StepKind::If(statement) => Some((step, &**statement)),
            _ => None,
        })
    }

    pub(crate) fn calls(&self) -> impl Iterator<Item = &Call> {
        self.steps.iter().filter_map(|step| match &step.kind {
            StepKind::Call(call) => Some(call),
            _ => None,
        })
    }
}

impl Index<StepId> for Body {
    type Output = Step;

    fn index(&self, step: StepId) -> &Step {
        &self.steps[step.index()]
    }
}

pub(crate) struct Step {
    pub(crate) kind: StepKind,
    /// The statement, or just the head of a `choice` or `rec`.
    pub(crate) span: Span,
    /// What follows the statement, in its own block or further out.
    pub(crate) next: StepId,
}

pub(crate) enum StepKind {
    Return,
    /// A message to one receiver. `to B, C` is two steps.
    Send {
        sender: RoleSlot,
        receiver: RoleSlot,
        message: Template,
        /// Whether it opens the connection between the two.
        connects: bool,
    },
    /// Closes the connection between two roles, and sends nothing.
    Disconnect([RoleSlot; 2]),
    /// Two or more branches, or a `select`.
    Choice(Box<Choice>),
    /// `or timeout`, as the first step of its branch.
    Timeout(Time),
    /// `or on`, as the first step of its branch.
    On(Box<Request>),
    Retry(Box<Retry>),
    /// The `continue;` in this attempt of that `retry`, counted from 0.
    Again {
        retry: StepId,
        attempt: u32,
    },
    If(Box<If>),
    /// The way into a `rec`, or into a choice with one branch.
    Enter(StepId),
    Continue(StepId),
    Call(Call),
    /// A statement with an error in it, and its label if it is a message.
    Unknown(Symbol),
    /// A `continue` that leads nowhere.
    Lost,
}

impl StepKind {
    /// The blocks of a choice, an `if` or a `retry`.
    pub(crate) fn arms(&self) -> &[Arm] {
        match self {
            Self::Choice(choice) => &choice.arms,
            Self::If(statement) => &statement.arms,
            Self::Retry(retry) => &retry.arms,
            _ => &[],
        }
    }

    /// The roles that it names, but for those that a call passes or a test asks about.
    pub(super) fn roles_mut(&mut self) -> impl Iterator<Item = &mut RoleSlot> {
        let roles = match self {
            Self::Send { sender, receiver, .. } | Self::Disconnect([sender, receiver]) => {
                [Some(sender), Some(receiver)]
            }
            Self::Choice(choice) => [choice.chooser.as_mut(), None],
            Self::On(request) => [Some(&mut request.asker), request.asked.as_mut()],
            _ => [None, None],
        };
        roles.into_iter().flatten()
    }
}

pub(crate) struct Choice {
    /// In a `select`, the role that receives.
    pub(crate) chooser: Option<RoleSlot>,
    pub(crate) arms: Vec<Arm>,
    pub(crate) is_select: bool,
}

/// The milliseconds after which a wait times out, if the protocol says.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Time(pub(crate) Option<NonZeroU64>);

#[derive(Clone)]
pub(crate) struct Request {
    pub(crate) asker: RoleSlot,
    /// Only the local protocol of the role that asks names it.
    pub(crate) asked: Option<RoleSlot>,
    pub(crate) message: Template,
}

pub(crate) struct Retry {
    /// It is 1 until the protocol is expanded.
    pub(crate) attempts: usize,
    /// A block for each attempt, and then the `else`, if there is one.
    pub(crate) arms: Vec<Arm>,
}

#[derive(Clone)]
pub(crate) struct Arm {
    /// The first step; `None` when the block is empty.
    pub(crate) start: Option<StepId>,
    pub(crate) block: Span,
}

/// A resolved `do`. Its roles and arguments are ranges of the lists in [`Body::passed`].
pub(crate) struct Call {
    pub(crate) callee: ProtocolId,
    pub(super) roles: Range<u32>,
    pub(super) arguments: Range<u32>,
}

/// A message that may mention the protocol's `<…>` parameters.
#[derive(Clone)]
pub(crate) enum Template {
    Fixed(Message),
    Parameter(u32),
    Generic(Arc<(Symbol, Vec<TypeTemplate>)>),
}

impl Template {
    /// Its label in a protocol that is called with `arguments`.
    pub(crate) fn label(&self, arguments: &[Message]) -> Symbol {
        match self {
            Self::Fixed(message) => message.label,
            Self::Parameter(index) => arguments[*index as usize].label,
            Self::Generic(generic) => generic.0,
        }
    }
}

#[derive(Clone, Copy)]
pub(crate) enum TypeTemplate {
    Fixed(Symbol),
    Parameter(u32),
}
