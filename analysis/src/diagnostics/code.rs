//! The stable names of diagnostics.

use std::fmt;

use crate::Severity;

macro_rules! codes {
    ($($variant:ident $name:literal $severity:ident $summary:literal)*) => {
        /// A kind of fault. Its name never changes.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
        #[non_exhaustive]
        pub enum Code {
            $(#[doc = $summary] $variant,)*
        }

        impl Code {
            /// Every code.
            pub const ALL: &[Self] = &[$(Self::$variant),*];

            /// The name that users see, such as `missing-crash-branch`.
            pub fn name(self) -> &'static str {
                match self { $(Self::$variant => $name,)* }
            }

            /// The severity where nothing configures another.
            pub fn severity(self) -> Severity {
                match self { $(Self::$variant => Severity::$severity,)* }
            }

            /// What it means, in one sentence.
            pub fn summary(self) -> &'static str {
                match self { $(Self::$variant => $summary,)* }
            }

            /// Its page in Markdown: what it means, a failing example and the mended one.
            pub fn explanation(self) -> &'static str {
                match self {
                    $(Self::$variant => include_str!(concat!("../../explanations/", $name, ".md")),)*
                }
            }
        }
    };
}

codes! {
    Syntax "syntax" Error "The text is not valid Scribble."
    UnknownRole "unknown-role" Error "A role is used but not declared."
    UnknownProtocol "unknown-protocol" Error "`do` names a protocol that does not exist."
    UnknownRecursion "unknown-recursion" Error "`continue` names no loop around it."
    UnknownModule "unknown-module" Error "An imported module cannot be found."
    DuplicateName "duplicate-name" Error "A name is declared twice."
    WrongArguments "wrong-arguments" Error "The arguments of `do` do not fit the protocol."
    SelfMessage "self-message" Error "A role sends a message to itself."
    EmptyBranch "empty-branch" Error "A branch of a choice has no message."
    WrongChooser "wrong-chooser" Error "A branch does not start with a message from the role that chooses."
    UndirectedChoice "undirected-choice" Warning "The branches of a choice start with messages to different roles."
    DuplicateLabel "duplicate-label" Error "Two branches of a choice start with the same label."
    UnguardedRecursion "unguarded-recursion" Error "A loop can go round without any message."
    NonTailRecursion "non-tail-recursion" Error "A recursive `do` has something after it."
    UnreachableCode "unreachable-code" Error "A statement can never run."
    CrashPayload "crash-payload" Error "`crash` carries a payload."
    LoneCrash "lone-crash" Error "`crash` is the only branch while its sender is still alive."
    MissingCrashBranch "missing-crash-branch" Error "A role waits for one that may crash, and has no plan for that."
    Unmergeable "unmergeable" Error "A role must act on a choice that it cannot see."
    NonconformingLocal "nonconforming-local" Error "A local protocol does not keep to its role's part."
    UnsafeSystem "unsafe-system" Error "Local protocols can go wrong when they run together."
    Unsupported "unsupported" Error "The file uses an extension of Scribble that is not checked."
    TooLarge "too-large" Error "The input is past a limit."
    Unreadable "unreadable" Error "The file is not text, or cannot be opened."
    UnusedRole "unused-role" Warning "A role takes no part in its protocol."
    UnusedRecursion "unused-recursion" Warning "No `continue` repeats a loop."
    UnusedProtocol "unused-protocol" Warning "An `aux` protocol is never called."
    NeedlessCrashBranch "needless-crash-branch" Warning "A crash branch is written for a reliable role."
    MisspeltCrash "misspelt-crash" Warning "A label looks like `crash` but is an ordinary message."
    UnknownType "unknown-type" Warning "A payload type is not declared."
    UncheckedRefinement "unchecked-refinement" Warning "A refinement or assertion is not checked."
    UncheckedDelegation "unchecked-delegation" Warning "A role handed over in a payload is not checked."
    UnverifiedSystem "unverified-system" Warning "Local protocols could not be verified together."
    InvalidDirective "invalid-directive" Warning "An `mpst:` comment is malformed, or names no warning."
    UnusedDirective "unused-directive" Warning "An `mpst:` comment has no effect."
    InvalidIndex "invalid-index" Error "An index names no member of its family, or has no value."
    UncheckedSizes "unchecked-sizes" Warning "Only the first few sizes of a family are checked."
    UncheckedOrder "unchecked-order" Warning "The blocks of a `par` are checked only in the order written."
    UncheckedTime "unchecked-time" Warning "The times of a timed protocol are not checked."
    WrongConnection "wrong-connection" Error "A closed connection is used or closed, or an open one is opened."
    MisspeltSignature "misspelt-signature" Warning "A bare message looks like a signature but is an ordinary label."
    EmptyRange "empty-range" Warning "A range is empty at every size, so what it covers is never checked."
    UnseenDisconnect "unseen-disconnect" Warning "A role cannot tell whether to close a connection."
    BrokenRule "broken-rule" Error "Some run of the protocol breaks one of its rules."
    UnknownLabel "unknown-label" Error "A rule or an `if` asks about a message that never occurs."
    WrongTimeout "wrong-timeout" Error "A time-out does not belong to one wait of one role for one sender."
    WrongCancellation "wrong-cancellation" Error "The request of an `or on` cannot be sent, or cannot be told from a message."
    MessageNamedTimeout "message-named-timeout" Warning "A message looks like a time-out but is an ordinary label."
    RetriesCrashedRole "retries-crashed-role" Warning "A role waits again for one that it knows to have crashed."
}

impl Code {
    /// The code with this name.
    pub fn from_name(name: &str) -> Option<Self> {
        Self::ALL.iter().copied().find(|code| code.name() == name)
    }

    /// Whether it is reported unless [`Options::lints`](crate::Options::lints) turns it off.
    pub fn is_on_by_default(self) -> bool {
        self != Self::UndirectedChoice
    }

    /// Whether it says that a protocol is only partly checked, which its callers must hear too.
    pub(crate) fn reaches_callers(self) -> bool {
        matches!(
            self,
            Self::UncheckedRefinement
                | Self::UncheckedDelegation
                | Self::UncheckedOrder
                | Self::UncheckedTime
                | Self::UnseenDisconnect
        )
    }

    /// Whether it marks text that has no effect, which editors fade out.
    pub fn marks_unnecessary(self) -> bool {
        matches!(
            self,
            Self::UnusedRole
                | Self::UnusedRecursion
                | Self::UnusedProtocol
                | Self::NeedlessCrashBranch
                | Self::UnreachableCode
                | Self::UnusedDirective
        )
    }
}

impl fmt::Display for Code {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.pad(self.name())
    }
}
