//! The ways in which the survivors of a crash can treat the rest of the protocol.

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Method {
    /// Whoever knows of a crash says `abort` where the next role waits for it, and gives up.
    Stop(Audience),
    /// The others go on without the crashed role.
    CarryOn,
    /// They do what is written for some other branch.
    Copy,
}

/// Whom a role that has given up still tells. A message to a role that is gone or has given up is
/// of no use to it, but may be what lets the sender act alike in cases that it cannot tell apart.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Audience {
    TheUnaware,
    TheCrashedToo,
    /// Each other role, unless both heard `abort` from the same reliable role in one go.
    AllButTheJointlyTold,
    Everyone,
}

/// What a crash branch remembers of the roles that have crashed.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Memory {
    /// Which ones have. That reads best, but can take a tail for each set of them.
    Exact,
    /// Only that they take no more part, just like those that gave up.
    AsGivenUp,
    /// Not even that, where the role that noticed writes to them next: it writes all the same.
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
    pub(super) uses_own_word: bool,
    /// Whether a passive role that is idle hears nothing of the crash, where it need not.
    pub(super) spares_passive: bool,
}

impl Strategy {
    const fn new(method: Method, memory: Memory, rejoins: bool) -> Self {
        Self {
            method,
            memory,
            rejoins,
            follows_handlers: true,
            uses_own_word: false,
            spares_passive: false,
        }
    }

    const fn stop(audience: Audience, memory: Memory) -> Self {
        Self::new(Method::Stop(audience), memory, false)
    }

    /// The ways to stop. The earlier read better, and the later share more.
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

    /// The two that most often work, for a search that tries many protocols.
    pub(super) const LIKELY_STOPS: [Self; 2] = [Self::STOPS[3], Self::STOPS[5]];

    pub(super) const CARRY_ON: [Self; 2] = [
        Self::new(Method::CarryOn, Memory::Exact, true),
        Self::new(Method::CarryOn, Memory::Exact, false),
    ];

    pub(super) const COPY: [Self; 2] = [
        Self::new(Method::Copy, Memory::Exact, true),
        Self::new(Method::Copy, Memory::Exact, false),
    ];
}
