//! The ways in which the survivors of a crash can treat the rest of the protocol.

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(in crate::fixes) enum Method {
    /// Whoever knows of a crash says `abort` where the next role waits for it, and gives up.
    Stop(Audience),
    /// The others go on without the crashed role.
    CarryOn,
    /// They do what is written for some other branch.
    Copy,
}

/// To whom a role that has given up still sends `abort`. A role that has crashed or given up has no
/// use for it. But sending it anyway can let the sender act alike in cases that it cannot tell
/// apart, which projection requires.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(in crate::fixes) enum Audience {
    /// Only the roles that have neither crashed nor given up.
    TheUnaware,
    /// Those, and the roles that have crashed.
    TheCrashedToo,
    /// Every other role, except one that the same reliable role told `abort` along with the sender.
    AllButTheJointlyTold,
    Everyone,
}

/// What a crash branch remembers of the roles that have crashed.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Memory {
    /// Exactly which roles have crashed. That reads best, but can need a separate tail for each set
    /// of them.
    Exact,
    /// Only that they take no more part, as if they had given up.
    AsGivenUp,
    /// Like `AsGivenUp`, but nothing at all if the role that noticed the crash sends to the crashed
    /// role next. It then sends that message all the same.
    Least,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Strategy {
    pub(super) method: Method,
    pub(super) memory: Memory,
    /// Whether a branch ends with its statement, and shares the original text from there.
    pub(super) rejoins: bool,
    /// Whether a further crash takes the branch that is already written for it, if there is one.
    pub(super) follows_handlers: bool,
    /// Whether a role that gives up takes the author's own `abort` or `cancel`, where it can.
    pub(super) uses_own_abort: bool,
    /// Whether an idle passive role is not told of the crash, unless it turns out to be needed.
    pub(super) spares_passive: bool,
    /// Whether a crash inside a failure branch that the user has named stops only what comes after
    /// that branch. The branch is how the protocol cleans up, so it must not be cut short.
    pub(super) finishes_failure_branch: bool,
    /// Whether the sender at a site may only be slow, and so goes on with its part.
    pub(super) is_timeout: bool,
}

impl Strategy {
    const fn new(method: Method, memory: Memory, rejoins: bool) -> Self {
        Self {
            method,
            memory,
            rejoins,
            follows_handlers: true,
            uses_own_abort: false,
            spares_passive: false,
            finishes_failure_branch: false,
            is_timeout: false,
        }
    }

    const fn stop(audience: Audience, memory: Memory) -> Self {
        Self::new(Method::Stop(audience), memory, false)
    }

    /// The ways to stop. The earlier ones read better, and the later ones let more branches share a
    /// tail.
    pub(super) const STOPS: [Self; 8] = [
        Self::stop(Audience::TheUnaware, Memory::Exact),
        Self::stop(Audience::TheCrashedToo, Memory::Exact),
        Self::stop(Audience::TheUnaware, Memory::Least),
        Self::stop(Audience::TheUnaware, Memory::AsGivenUp),
        Self::stop(Audience::AllButTheJointlyTold, Memory::Exact),
        Self::stop(Audience::AllButTheJointlyTold, Memory::AsGivenUp),
        Self::stop(Audience::Everyone, Memory::AsGivenUp),
        Self::stop(Audience::Everyone, Memory::Least),
    ];

    /// Goes on with the protocol's own text, which is a stop only if no work is left in that.
    pub(super) const STOP_IN_PLACE: Self = Self { rejoins: true, ..Self::STOPS[0] };

    /// The two that most often work, for a search that tries many protocols.
    pub(super) const LIKELY_STOPS: [Self; 2] = [Self::STOPS[3], Self::STOPS[5]];

    pub(super) const AFTER_TIMEOUT: [Self; 2] =
        [Self { is_timeout: true, ..Self::STOPS[0] }, Self { is_timeout: true, ..Self::STOPS[6] }];

    pub(super) const CARRY_ON: [Self; 2] = [
        Self::new(Method::CarryOn, Memory::Exact, true),
        Self::new(Method::CarryOn, Memory::Exact, false),
    ];

    pub(super) const COPY: [Self; 2] = [
        Self::new(Method::Copy, Memory::Exact, true),
        Self::new(Method::Copy, Memory::Exact, false),
    ];
}
