//! Why a role did not reach its end.

use std::{fmt, io};

/// Any error: one of the runtime's, or one of your own. A role that returns it has crashed.
pub type Failure = Box<dyn std::error::Error + Send + Sync>;

/// What a role's function returns.
pub type Result<T, E = Failure> = std::result::Result<T, E>;

/// Why a step cannot be taken. The crash of an unreliable peer is no error, but a branch.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Error {
    /// A reliable role is gone, for which the protocol has no branch.
    Lost {
        /// The role that is gone.
        peer: &'static str,
        /// How its loss was noticed.
        cause: String,
    },
    /// The other roles treat this one as crashed, so it must stop.
    CutOff(String),
    /// A peer does not follow this version of the protocol.
    Mismatch(String),
    /// The session cannot be joined.
    Refused(String),
    /// A message is too large, or cannot be written as JSON and read back.
    Unsendable(String),
    /// The role's own code panicked.
    Panicked,
    /// [`Options::crashes`](super::Options::crashes) asked for this.
    ToldToCrash,
    /// All of [`Options::steps`](super::Options::steps) have been taken.
    Stopped,
}

impl fmt::Display for Error {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Lost { peer, cause } => {
                write!(out, "the reliable role `{peer}` is lost: {cause}")
            }
            Self::CutOff(cause) => write!(out, "it is cut off: {cause}"),
            Self::Mismatch(cause) => write!(out, "{cause}; do all roles have the same protocol?"),
            Self::Refused(cause) | Self::Unsendable(cause) => out.write_str(cause),
            Self::Panicked => out.write_str("it panicked"),
            Self::ToldToCrash => out.write_str("it was told to crash"),
            Self::Stopped => out.write_str("all steps have been taken"),
        }
    }
}

impl std::error::Error for Error {}

/// Whether the options asked for this, so that nobody needs to be told.
pub(super) fn was_asked_for(failure: &Failure) -> bool {
    matches!(failure.downcast_ref(), Some(Error::ToldToCrash | Error::Stopped))
}

/// Whether this process has run out of descriptors, ports or memory, which says nothing of a peer.
pub(super) fn is_shortage(error: &io::Error) -> bool {
    // Too many open files, and no buffer space. Rust has no kind for these.
    let no_buffers = if cfg!(target_os = "linux") { 105 } else { 55 };
    let codes: &[i32] = if cfg!(windows) { &[10_024, 10_055] } else { &[23, 24, no_buffers] };
    error.raw_os_error().is_some_and(|code| codes.contains(&code))
        || matches!(error.kind(), io::ErrorKind::OutOfMemory | io::ErrorKind::AddrNotAvailable)
}

/// Text from outside, cut short and without control characters.
pub(super) fn printable(text: &str) -> String {
    let shown = |letter: char| match letter {
        '"' | '\'' | '\\' => letter.to_string(),
        _ => letter.escape_debug().to_string(),
    };
    text.chars().take(300).map(shown).collect()
}
