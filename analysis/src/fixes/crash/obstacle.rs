//! Why a protocol gets no crash branches, in words.

use std::fmt;

use crate::{Analysis, Code, FileId};

#[derive(Clone)]
pub(in crate::fixes) enum Obstacle {
    /// Another fault of the protocol, by its code and its message.
    OtherError(Code, String),
    /// After a crash, a role would have to act on something that it cannot know.
    Ambiguous(Box<Ambiguity>),
    /// How many messages the protocol has, and the roles that may crash.
    TooLong {
        own: usize,
        unreliable: String,
    },
    /// The file that the branch belongs in may not be edited.
    ReadOnly(String),
    /// The imported protocol that the branch belongs in, which more statements follow.
    FollowedCall(String),
    /// The file that would get a new error or warning.
    Breaks(String),
    /// The fault that the result would have.
    Harm(Code),
    /// The fault is inside a `foreach`, a range or a `par`, and work follows that it cannot stop.
    Confined,
    /// No branch that is written once is right for every member and size.
    Family,
    Unwritable,
    OutOfEffort,
}

/// The names in "if `crashed` crashes before it sends `label`, `role` cannot know …".
#[derive(Clone)]
pub(in crate::fixes) struct Ambiguity {
    pub(super) crashed: String,
    pub(super) label: String,
    pub(super) role: String,
    pub(super) peer: String,
    /// The message between the two that is in doubt.
    pub(super) in_doubt: String,
    /// Whether the role would wait for the peer, or else the peer for it.
    pub(super) would_wait: bool,
}

/// The first error in an entry, or in what it calls, that is no missing crash branch.
pub(in crate::fixes) fn first_other_error(analysis: &Analysis, index: usize) -> Option<Obstacle> {
    let program = &analysis.program;
    let called = analysis.entries[index].graph.instances.iter().map(|it| it.binding.protocol);
    let own = called.filter(|&id| program[id].file == FileId::ROOT);
    let mut spans = Vec::from_iter(own.map(|id| program.syntax(id).span));
    spans.sort_unstable();
    let other = analysis.early_diagnostics().iter().find(|found| {
        let is_other = found.code.severity() == crate::Severity::Error
            && found.code != Code::MissingCrashBranch;
        let next = spans.partition_point(|span| span.end <= found.span.start);
        (is_other || found.code == Code::MisspeltCrash)
            && spans.get(next).is_some_and(|span| span.contains(found.span))
    })?;
    Some(Obstacle::OtherError(other.code, other.message.clone()))
}

impl Obstacle {
    /// How well it explains a failure. If several strategies have failed, the clearest reason is
    /// shown.
    pub(super) fn clarity(&self) -> u8 {
        match self {
            Self::Ambiguous(ambiguity) if ambiguity.peer != ambiguity.crashed => 2,
            Self::Ambiguous(_) => 1,
            _ => 0,
        }
    }
}

impl fmt::Display for Obstacle {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::OtherError(code, message) => write!(out, "`{code}` comes first: {message}"),
            Self::Ambiguous(ambiguity) => ambiguity.fmt(out),
            Self::TooLong { own, unreliable } => write!(
                out,
                "with crash branches its {own} messages would grow more than twentyfold. To make \
                 that smaller, declare {unreliable} reliable, name failure labels, or split the \
                 protocol"
            ),
            Self::ReadOnly(file) => write!(
                out,
                "a crash branch belongs in `{}`, which is not among the files that may be changed",
                file_name(file)
            ),
            Self::FollowedCall(protocol) => write!(
                out,
                "a crash branch belongs in the imported `{protocol}`, from where it cannot stop \
                 what follows the call. Make the call the last statement, or copy the protocol \
                 into this file"
            ),
            Self::Breaks(file) => write!(
                out,
                "the change would break `{}`. Give that file a protocol of its own, or declare \
                 the role reliable",
                file_name(file)
            ),
            Self::Harm(Code::DuplicateLabel) => out.write_str(
                "a choice would get two crash branches, one of them through the `continue` or \
                 `do` that a branch starts with. Start each branch with a message",
            ),
            Self::Harm(code) => write!(
                out,
                "the change would cause a new `{code}`. If several protocols call this one, give \
                 each its own copy"
            ),
            Self::Confined => out.write_str(
                "with ranges, `foreach` or `par`, a crash branch is written once and cannot leave a \
                 loop, and no such branch stops the work here. Declare the role reliable, write the \
                 branch by hand, or in a choice name a failure label",
            ),
            Self::Family => out.write_str(
                "a crash branch is written once for all members of a family, and none was found \
                 that is right at every size. Declare the role reliable, or write the branch by hand",
            ),
            Self::Unwritable => out.write_str(
                "the crash branches do not fit into its text. Nest fewer blocks, or write them by \
                 hand",
            ),
            Self::OutOfEffort => out.write_str(
                "the search for crash branches grew too large. Declare more roles reliable, or \
                 split the protocol",
            ),
        }
    }
}

impl fmt::Display for Ambiguity {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { crashed, label, role, peer, in_doubt, would_wait } = self;
        let (whether, from, to) = match would_wait {
            true => (format!("to wait for `{in_doubt}` from `{peer}`"), peer, role),
            false => (format!("`{peer}` waits for its `{in_doubt}`"), role, peer),
        };
        write!(
            out,
            "if `{crashed}` crashes before it sends `{label}`, `{role}` cannot know whether \
             {whether}. Give the other branches a message from `{from}` to `{to}` too, or declare \
             `{crashed}` reliable"
        )
    }
}

/// The last part of a source's name, which is usually a whole path.
fn file_name(name: &str) -> &str {
    name.rsplit(['/', '\\']).next().unwrap_or(name)
}
