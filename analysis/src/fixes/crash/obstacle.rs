//! Why a protocol gets no crash branches, in words.

use std::fmt;

use super::ProtocolInfo;
use crate::diagnostics::prose;
use crate::fixes::rules;
use crate::graph::NodeId;
use crate::{Analysis, CRASH, Code, Diagnostic, FileId};

#[derive(Clone)]
pub(in crate::fixes) enum Obstacle {
    /// Another fault of the protocol, by its code and its message.
    OtherError(Code, String),
    /// After a crash, a role would have to act on something that it cannot know.
    Ambiguous(Box<Ambiguity>),
    /// How many messages the protocol has, the roles that may crash, and whether the user has named
    /// failure labels.
    TooLong {
        own: usize,
        unreliable: String,
        has_labels: bool,
    },
    /// The file that the branch belongs in may not be edited.
    ReadOnly(String),
    /// The imported protocol that the branch belongs in, which more statements follow.
    FollowedCall(String),
    /// The file that would get a new error or warning, and the rule of it that would break, if any.
    Breaks(String, Option<String>),
    /// The branch belongs in a callee, and another caller would go on with its work after it.
    SharedCallee,
    /// The fault that the result would have.
    Harm(Code),
    BreaksRule(Box<Breach>),
    /// The rule that would be repeated, or whose scope would change.
    MovesRule(String),
    /// The fault is inside a `foreach`, a range or a `par`, and work follows that it cannot stop.
    Confined,
    /// No branch that is written once is right for every member and size.
    Family,
    /// No branch that is written once is right for every attempt of a `retry`.
    Retry,
    /// What follows the crash has a time-out that no role could follow there, or that cannot be
    /// written there.
    Timeout,
    /// What follows the crash has a `select` of that kind.
    Select,
    Unwritable,
    OutOfEffort,
    /// One of the others, with the place that it stands in the way of.
    At(Box<(Place, Obstacle)>),
}

/// A rule that holds, and that the crash branches would break.
#[derive(Clone)]
pub(in crate::fixes) struct Breach {
    rule: String,
    /// What its error would say.
    how: Option<String>,
    /// The failure labels that keep every rule: those of which each is the only one at its choice,
    /// and then the alternatives at one further choice.
    pub(super) labels: Vec<String>,
    pub(super) alternatives: Vec<String>,
}

/// A statement that lacks a crash branch.
#[derive(Clone)]
pub(in crate::fixes) struct Place {
    /// The role that may crash there, as its declaration names it.
    role: String,
    statement: String,
    /// Whether it is a choice, of whose labels the user has named none as a failure.
    may_take_label: bool,
}

/// How many bytes of a statement are quoted.
const QUOTED: usize = 120;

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

/// The first error in an entry, or in what it calls, that keeps it from getting crash branches.
pub(in crate::fixes) fn first_other_error(analysis: &Analysis, index: usize) -> Option<Obstacle> {
    let program = &analysis.program;
    let called = analysis.entries[index].graph.instances.iter().map(|it| it.binding.protocol);
    let own = called.filter(|&id| program[id].file == FileId::ROOT);
    let mut spans = Vec::from_iter(own.map(|id| program.syntax(id).span));
    spans.sort_unstable();
    // Where something never happens, the missing branch may be the very reason.
    let may_wait = |found: &Diagnostic| match found.code {
        Code::MissingCrashBranch | Code::BrokenRule => true,
        Code::UnreachableCode => analysis.entries[index].graph.has_if(),
        Code::UnknownLabel => {
            analysis.tree()[found.span].split_whitespace().next() == Some(CRASH)
                && !analysis.entries[index].graph.has_flaw()
        }
        _ => false,
    };
    let other = analysis.early_diagnostics().iter().find(|found| {
        let is_other = found.code.severity() == crate::Severity::Error && !may_wait(found);
        let next = spans.partition_point(|span| span.end <= found.span.start);
        (is_other || found.code == Code::MisspeltCrash)
            && spans.get(next).is_some_and(|span| span.contains(found.span))
    })?;
    Some(Obstacle::OtherError(other.code, other.message.clone()))
}

impl Obstacle {
    /// What keeps a fix from turning `before` into `after`, where that adds a fault with `code`.
    pub(in crate::fixes) fn harm(code: Code, before: &Analysis, after: &Analysis) -> Self {
        let broken = rules::newly_broken(before, after).filter(|_| code == Code::BrokenRule);
        let Some(at) = broken else { return Self::Harm(code) };
        let mut errors = after.early_diagnostics().iter();
        let how =
            errors.find(|it| it.code == code && it.origin() == at).map(|it| it.message.clone());
        let rule = rules::quoted(after.source(at.file).tree(), at.span);
        Self::BreaksRule(Box::new(Breach {
            rule,
            how,
            labels: Vec::new(),
            alternatives: Vec::new(),
        }))
    }

    /// Adds the first of `sites` that the obstacle can be about.
    pub(super) fn at(self, info: &ProtocolInfo<'_>, sites: &[NodeId]) -> Self {
        let (graph, program) = (info.graph, &info.analysis.program);
        let locate = |site: NodeId| graph.locate(program, graph[site].origin);
        let is_beside_the_point = |site| match self {
            Self::Confined => !info.is_confined(site),
            Self::ReadOnly(_) | Self::FollowedCall(_) => locate(site).file == FileId::ROOT,
            _ => false,
        };
        let first = sites.iter().min_by_key(|&&site| (is_beside_the_point(site), locate(site)));
        let has_place = matches!(self, Self::Ambiguous(_) | Self::BreaksRule(_) | Self::At(_));
        let Some(&site) = first.filter(|_| !has_place) else {
            return self;
        };
        let words = program.text(locate(site)).trim_end_matches(';').split_whitespace();
        let place = Place {
            role: info.origins.family_name(0, graph[site].sender).to_owned(),
            statement: prose::clipped(words.flat_map(|word| [" ", word]).skip(1), QUOTED),
            may_take_label: info.may_take_label(site),
        };
        Self::At(Box::new((place, self)))
    }

    /// Whether it is about a statement that a crash branch cannot get out of.
    pub(super) fn is_confined(&self) -> bool {
        matches!(self, Self::At(at) if matches!(at.1, Self::Confined))
    }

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
            Self::BreaksRule(breach) => breach.fmt(out),
            Self::MovesRule(rule) => write!(
                out,
                "making room for its crash branch would change what `{rule}` applies to. Write the \
                 branch by hand, or declare the role reliable"
            ),
            Self::At(at) => {
                let (Place { role, statement, may_take_label }, cause) = &**at;
                write!(out, "`{role}` may crash at `{statement}`, but {cause}")?;
                if !matches!(cause, Self::Confined | Self::Family | Self::Retry | Self::Timeout | Self::Select) {
                    return Ok(());
                }
                let label = if *may_take_label { ", name one of its labels as a failure" } else { "" };
                write!(out, ". Declare `{role}` reliable{label}, or write the branch by hand")
            }
            Self::TooLong { own, unreliable, has_labels } => write!(
                out,
                "with crash branches the protocol's {own} messages would grow more than twentyfold. \
                 To make that smaller, declare {unreliable} reliable{}, or split the protocol",
                if *has_labels { "" } else { ", name failure labels" }
            ),
            Self::SharedCallee => out.write_str(
                "another caller of that protocol would go on with its work after the crash. Give \
                 each caller a copy of its own",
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
            Self::Breaks(file, rule) => write!(
                out,
                "the change would break {}`{}`. Give that file a protocol of its own, or declare \
                 the role reliable",
                rule.as_ref().map_or_else(String::new, |rule| format!("`{rule}` in ")),
                file_name(file)
            ),
            Self::Harm(Code::DuplicateLabel) => out.write_str(
                "a choice would get two crash branches, one of them through the `continue` or \
                 `do` that a branch starts with. Start each branch with a message",
            ),
            Self::Harm(Code::RetriesCrashedRole) => out.write_str(
                "a role would then wait again for the one that has crashed. If that may only be \
                 slow, write `or timeout { … }`",
            ),
            Self::Harm(Code::UnguardedRecursion) => out.write_str(
                "a loop could then go round without any message. If its `continue` follows a \
                 `select`, move it into the branches",
            ),
            Self::Harm(code) => write!(
                out,
                "the change would cause a new `{code}`. If several protocols call this one, give \
                 each its own copy"
            ),
            Self::Confined => out.write_str(
                "a crash branch there cannot leave a loop over a range or a `par`, so it cannot stop \
                 the work that follows",
            ),
            Self::Family => out.write_str(
                "its crash branch is written once for all sizes and members, and none was found that \
                 is right at every size",
            ),
            Self::Retry => out.write_str(
                "its crash branch is written once for all attempts of a `retry`, and none was found \
                 that stops each of them",
            ),
            Self::Timeout => out.write_str(
                "a later wait has a time-out, and no way was found to keep that after the crash",
            ),
            Self::Select => out.write_str(
                "no way was found to stop the senders of a `select` after the crash",
            ),
            Self::Unwritable => out.write_str(
                "the crash branches do not fit into the text. Nest fewer blocks, or write them by \
                 hand",
            ),
            Self::OutOfEffort => out.write_str(
                "the search for crash branches grew too large. Declare more roles reliable, or \
                 split the protocol",
            ),
        }
    }
}

impl fmt::Display for Breach {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { rule, how, labels, alternatives } = self;
        write!(out, "stopping would break `{rule}`")?;
        how.iter().try_for_each(|how| write!(out, ": {how}"))?;
        let (labels, cure) = match (&labels[..], &alternatives[..]) {
            ([], []) => {
                return out
                    .write_str(". Write the crash branch by hand, or declare the role reliable");
            }
            ([only], []) => (format!("`{only}`"), "that as a failure label"),
            (_, []) => (prose::list(labels, "and"), "those as failure labels"),
            _ => (prose::list(alternatives, "or"), "one as a failure label"),
        };
        write!(out, ". Treating a crash like {labels} keeps every rule: name {cure}")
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
