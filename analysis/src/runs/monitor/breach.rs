//! A session's first fault, and the words for it.

use super::event::{Entry, LogLine, quoted};
use super::replay::{RECENT, Replay};
use super::rules::{Act, Rules, StateId};
use crate::diagnostics::prose;
use crate::{Branch, Event, Location, State};

/// The first fault of a session.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Breach {
    /// The session's name.
    pub session: String,
    /// The role at fault, as the log names it.
    pub role: String,
    /// The event at fault, or the last one of a session that has not finished.
    pub place: LogLine,
    /// What happened, and what was expected.
    pub message: String,
    /// What may be behind it, where that is not the service.
    pub help: Option<String>,
    /// The statements that the role had come to.
    pub statements: Vec<Location>,
    /// The last few events in words, up to the one at `place`.
    pub events: Vec<(LogLine, String)>,
}

#[derive(Clone, Copy)]
pub(super) struct Fault {
    pub(super) entry: Entry,
    /// The state of the role at fault, before `entry` unless the cause is [`Cause::Stops`].
    pub(super) state: StateId,
    pub(super) cause: Cause,
}

#[derive(Clone, Copy)]
pub(super) enum Cause {
    /// The role's machine has no such transition, or there is no such role.
    NotAllowed,
    /// This send is the next on the channel.
    OtherSent(Entry),
    /// A crash is noticed before this send is read.
    Skips(Entry),
    /// The peer has logged all that it did, and no such send.
    NeverSent,
    /// It fits its role and its channel, but no run has it together with the other events.
    NoRun,
    /// This role has more to do, and the logs end.
    Stops(usize),
}

impl Fault {
    /// The lowest is the likeliest cause of the others: a role that has read the wrong thing goes
    /// on to leave its machine, and one that has left it does not send what is due.
    pub(super) fn rank(&self) -> (u8, LogLine) {
        let kind = match self.cause {
            Cause::OtherSent(_) | Cause::Skips(_) => 0,
            Cause::NotAllowed => 1,
            Cause::NeverSent | Cause::NoRun | Cause::Stops(_) => 2,
        };
        (kind, self.entry.place)
    }

    pub(super) fn report(self, session: &str, replay: &Replay, rules: &Rules<'_>) -> Breach {
        let role = match self.cause {
            Cause::Stops(role) => Some(role),
            _ => rules.role(self.entry.act),
        };
        let name = role.map(|role| &rules.system.roles[role].name);
        let told = |entry: Entry| (entry.place, rules.event(entry.act).describe());
        let branches = role.map(|role| self.branches(role, replay, rules)).unwrap_or_default();
        Breach {
            session: session.to_owned(),
            role: name.unwrap_or(rules.event(self.entry.act).role()).clone(),
            place: self.entry.place,
            message: self.message(rules),
            help: self.help(replay, rules),
            statements: branches.iter().map(|branch| branch.location).collect(),
            events: self.events(replay, rules).into_iter().map(told).collect(),
        }
    }

    fn message(self, rules: &Rules<'_>) -> String {
        let event = rules.event(self.entry.act);
        let peer = quoted(event.peer().map_or("", |peer| peer));
        let label = |sent: Entry| quoted(rules.event(sent.act).label().map_or("", |it| it));
        let why = match self.cause {
            Cause::NotAllowed => self.why_not_allowed(rules),
            Cause::OtherSent(sent) => format!("{peer} sent {}", label(sent)),
            Cause::Skips(sent) => {
                format!("it must first receive {}, which {peer} sent before that", label(sent))
            }
            Cause::NeverSent => format!("{peer} did not log that it sent it"),
            Cause::NoRun if event.label().is_some() => {
                format!("{peer} cannot have sent it by then, given the session's other events")
            }
            Cause::NoRun => {
                format!("the session's other events show that {peer} got further than that")
            }
            Cause::Stops(role) => {
                let (name, state) = (&rules.system.roles[role].name, rules.state(role, self.state));
                let next = state.map(|state| rules.system.describe(state)).unwrap_or_default();
                return format!("the logs end before `{name}` has finished: next it {next}");
            }
        };
        format!("{}, but {why}", event.describe())
    }

    fn why_not_allowed(self, rules: &Rules<'_>) -> String {
        let (system, event) = (rules.system, rules.event(self.entry.act));
        if let Some(name) = self.stranger(rules) {
            return format!("`{}` has no role {}", system.name, quoted(name));
        }
        let crashing = match event {
            Event::Detect { peer: name, .. } | Event::Crash { role: name } => Some(name),
            _ => None,
        };
        let crashing = crashing.and_then(|name| Some(&system.roles[system.role_named(name)?]));
        if let Some(role) = crashing.filter(|role| role.reliable) {
            return format!("`{}` is `reliable`, so the protocol counts on it", role.name);
        }
        match rules.role(self.entry.act).and_then(|role| rules.state(role, self.state)) {
            None => "it has crashed".to_owned(),
            Some(State::End) => "its part of the protocol is over".to_owned(),
            Some(state) => format!("at this point of the protocol it {}", system.describe(state)),
        }
    }

    /// A name in the event that should be a role's, and is not.
    fn stranger<'a>(self, rules: &'a Rules<'_>) -> Option<&'a String> {
        let event = rules.event(self.entry.act);
        let mut names = [event.role()].into_iter().chain(event.peer());
        names.find(|name| rules.system.role_named(name).is_none())
    }

    fn help(self, replay: &Replay, rules: &Rules<'_>) -> Option<String> {
        if let Some(name) = self.stranger(rules) {
            let known = || rules.system.roles.iter().map(|role| &role.name);
            let family = name.find('[').map(|bracket| &name[..=bracket]);
            let advice = match family.is_some_and(|it| known().any(|role| role.starts_with(it))) {
                true => "pass the size that the services ran at, with `--size`",
                false => "`[trace.roles]` in mpst.toml maps other names to them",
            };
            return Some(format!("the roles are {}; {advice}", prose::list(known(), "and")));
        }
        let role = rules.role(self.entry.act)?;
        let is_first = self.state == 0 && replay.parts[role].last.is_none();
        let help = match (self.cause, rules.act(self.entry.act)) {
            (Cause::NeverSent, _) => {
                "if the services were still running, the sender's log may just end too early"
            }
            (Cause::NotAllowed, Act::Send { .. } | Act::Receive { .. }) if is_first => {
                "if the session began before this log did, give the earlier logs too"
            }
            _ => return None,
        };
        Some(help.to_owned())
    }

    /// The branch that was due or is taken, or else those that were open, or else the last one taken.
    fn branches<'a>(self, role: usize, replay: &Replay, rules: &Rules<'a>) -> Vec<&'a Branch> {
        let of = |state: StateId| {
            let branches = rules.state(role, state).map_or(&[][..], State::branches);
            branches.iter().zip(rules.offers(role, state))
        };
        let is_meant = |act| match self.cause {
            Cause::OtherSent(sent) | Cause::Skips(sent) => rules.reads(act, sent.act),
            Cause::NotAllowed | Cause::NeverSent | Cause::NoRun => act == self.entry.act,
            Cause::Stops(_) => false,
        };
        if let Some((branch, _)) = of(self.state).find(|&(_, &act)| is_meant(act)) {
            return vec![branch];
        }
        if !rules.is_over(role, self.state) {
            return of(self.state).map(|(branch, _)| branch).collect();
        }
        let last = self.earlier(role, replay).last().or(replay.parts[role].last);
        let all = (0..rules.system.roles[role].states.len() as StateId).flat_map(of);
        let mut ends = all.filter(|(branch, _)| branch.next == self.state as usize);
        let taken = ends.find(|&(_, &act)| last.is_none_or(|last| last.act == act));
        Vec::from_iter(taken.map(|(branch, _)| branch))
    }

    /// The events of `role` that are waiting before the one at fault.
    fn earlier(self, role: usize, replay: &Replay) -> impl Iterator<Item = Entry> {
        replay.parts[role].waiting.iter().copied().take_while(move |&entry| entry != self.entry)
    }

    fn events(self, replay: &Replay, rules: &Rules<'_>) -> Vec<Entry> {
        let mut events = Vec::from(replay.recent.clone());
        let role = rules.role(self.entry.act);
        events.extend(role.into_iter().flat_map(|role| self.earlier(role, replay)));
        // Where a role stops, others may have gone on since.
        events.truncate(events.iter().position(|&it| it == self.entry).unwrap_or(events.len()));
        events.drain(..events.len().saturating_sub(RECENT));
        if let Cause::OtherSent(sent) | Cause::Skips(sent) = self.cause
            && !events.contains(&sent)
        {
            events.push(sent);
        }
        events.push(self.entry);
        events
    }
}
