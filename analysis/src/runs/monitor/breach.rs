//! A session's first fault, and the words for it.

use super::events::{Entry, EventTable, LogLine};
use super::replay::{RECENT, Replay};
use crate::diagnostics::prose;
use crate::diagnostics::prose::quoted;
use crate::runs::machines::{CRASHED, StateId};
use crate::runs::rules::{self, Effect};
use crate::{Branch, Event, Location, State};

/// The most bytes of a name from a log that a sentence quotes.
const QUOTED: usize = 100;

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
    /// A possible cause other than a bug in the service, such as a missing log.
    pub help: Option<String>,
    /// The statements that the role had come to.
    pub statements: Vec<Location>,
    /// The last few events in words, up to the one at `place`.
    pub events: Vec<(LogLine, String)>,
}

/// A [`Breach`] before it is put into words.
#[derive(Clone, Copy)]
pub(super) struct LogFault {
    pub(super) entry: Entry,
    /// The state of the role at fault, before `entry` unless the cause is [`Cause::Unfinished`].
    pub(super) state: StateId,
    pub(super) cause: Cause,
}

#[derive(Clone, Copy)]
pub(super) enum Cause {
    /// The role's machine has no such transition, or there is no such role.
    NotAllowed,
    /// It receives one message, but this other one is next in the queue.
    WrongMessage(Entry),
    /// It notices a crash before it has read this message.
    UnreadMessage(Entry),
    /// It receives a message that is not in the sender's log, although that log is complete.
    NeverSent,
    /// Its machine and its queue allow it, but no run has it together with the other events.
    NoRun,
    /// This role has more to do, and the logs end.
    Unfinished(usize),
}

impl LogFault {
    /// Among several faults, the one of lowest rank is the likeliest cause of the others. A role that
    /// reads the wrong message then takes wrong steps, and so fails to send what its peers expect.
    pub(super) fn rank(&self) -> (u8, LogLine) {
        let kind = match self.cause {
            Cause::WrongMessage(_) | Cause::UnreadMessage(_) => 0,
            Cause::NotAllowed => 1,
            Cause::NeverSent | Cause::NoRun | Cause::Unfinished(_) => 2,
        };
        (kind, self.entry.place)
    }

    pub(super) fn report(self, session: &str, replay: &Replay, table: &EventTable<'_>) -> Breach {
        let role = match self.cause {
            Cause::Unfinished(role) => Some(role),
            _ => table.role(self.entry.step),
        };
        let name = role.map(|role| &table.machines.system.roles[role].name);
        let in_words =
            |entry: Entry| (entry.place, table.event(entry.step).describe(QUOTED, QUOTED));
        let branches = role.map(|role| self.branches(role, replay, table)).unwrap_or_default();
        Breach {
            session: session.to_owned(),
            role: name.unwrap_or(table.event(self.entry.step).parts().0).clone(),
            place: self.entry.place,
            message: self.message(table),
            help: self.help(replay, table),
            statements: branches.iter().map(|branch| branch.location).collect(),
            events: self.events(replay, table).into_iter().map(in_words).collect(),
        }
    }

    fn message(self, table: &EventTable<'_>) -> String {
        let (event, machines) = (table.event(self.entry.step), &table.machines);
        let quote = |name: Option<&String>| quoted(name.map_or("", |name| name), QUOTED);
        let peer = quote(event.parts().1);
        let label = |sent: Entry| quote(table.event(sent.step).parts().2);
        let request = machines.request(self.state, self.entry.step);
        let request = request.map(|ask| quote(table.event(ask).parts().2));
        let why = match self.cause {
            Cause::NotAllowed | Cause::NoRun
                if matches!(event, Event::Discard { .. })
                    && self.state != CRASHED
                    && self.unknown_role(table).is_none() =>
            {
                "it has not timed out on such a message".to_owned()
            }
            Cause::NoRun if request.is_some() && matches!(event, Event::Send { .. }) => {
                format!(
                    "that answers {}, and no such request of {peer} is open",
                    request.unwrap_or_default()
                )
            }
            Cause::NotAllowed => self.why_not_allowed(table),
            Cause::WrongMessage(sent) => format!("{peer} sent {}", label(sent)),
            Cause::UnreadMessage(sent) => {
                format!("it must first receive {}, which {peer} sent before that", label(sent))
            }
            Cause::NeverSent => format!("{peer} did not log that it sent it"),
            Cause::NoRun if matches!(event, Event::Receive { .. } | Event::Send { .. }) => {
                format!("{peer} cannot have sent it by then, given the session's other events")
            }
            Cause::NoRun => {
                format!("the session's other events show that {peer} got further than that")
            }
            Cause::Unfinished(role) => {
                let (system, state) = (machines.system, machines.state(role, self.state));
                let (name, next) = (&system.roles[role].name, state.map(|it| system.describe(it)));
                let next = next.unwrap_or_default();
                return format!("the logs end before `{name}` has finished: next it {next}");
            }
        };
        format!("{}, but {why}", event.describe(QUOTED, QUOTED))
    }

    fn why_not_allowed(self, table: &EventTable<'_>) -> String {
        let (system, event) = (table.machines.system, table.event(self.entry.step));
        if let Some(name) = self.unknown_role(table) {
            return format!("`{}` has no role {}", system.name, quoted(name, QUOTED));
        }
        let crashing = match event {
            Event::Detect { peer: name, .. } | Event::Crash { role: name } => Some(name),
            _ => None,
        };
        let crashing = crashing.and_then(|name| Some(&system.roles[system.role_named(name)?]));
        if let Some(role) = crashing.filter(|role| role.reliable) {
            return format!("`{}` is `reliable`, so it must never crash", role.name);
        }
        match table.role(self.entry.step).and_then(|role| table.machines.state(role, self.state)) {
            None => "it has crashed".to_owned(),
            Some(State::End) => "its part of the protocol is over".to_owned(),
            Some(state) => format!("at this point of the protocol it {}", system.describe(state)),
        }
    }

    /// The event's role or peer, if the system has no role of that name.
    fn unknown_role<'a>(self, table: &'a EventTable<'_>) -> Option<&'a String> {
        let (role, peer, _) = table.event(self.entry.step).parts();
        let mut names = [role].into_iter().chain(peer);
        names.find(|name| table.machines.system.role_named(name).is_none())
    }

    fn help(self, replay: &Replay, table: &EventTable<'_>) -> Option<String> {
        if let Some(name) = self.unknown_role(table) {
            let roles = &table.machines.system.roles;
            let mut members = roles.iter().filter_map(|role| role.member.as_ref());
            let advice = match members.any(|it| name.starts_with(&format!("{}[", it.family))) {
                true => "pass the size that the services ran at, with `--size`",
                false => "`[trace.roles]` in mpst.toml maps other names to them",
            };
            let known = prose::list(roles.iter().map(|role| &role.name), "and");
            return Some(format!("the roles are {known}; {advice}"));
        }
        let role = table.role(self.entry.step)?;
        let is_first = self.state == 0 && replay.roles[role].last.is_none();
        let is_known_message = table.machines.has_step(self.entry.step)
            && table.event(self.entry.step).parts().2.is_some();
        let (own, peer, _) = table.event(self.entry.step).parts();
        let is_timeout = |entry: &Entry| {
            matches!(table.event(entry.step), Event::Timeout { role, peer: slow }
                if role == own && Some(slow) == peer)
        };
        let help = match self.cause {
            Cause::NeverSent | Cause::WrongMessage(_)
                if self.events(replay, table).iter().any(is_timeout) =>
            {
                "the first message after a time-out is the late answer, which must be dropped and \
                 not taken for the next"
            }
            Cause::NeverSent => {
                "if the services were still running, the sender's log may just end too early"
            }
            Cause::NoRun if table.machines.request(self.state, self.entry.step).is_some() => {
                "each answer of an `or on` needs a request, which is logged as a `send`"
            }
            Cause::NotAllowed if is_first && is_known_message => {
                "if the session began before this log did, give the earlier logs too"
            }
            _ => return None,
        };
        Some(help.to_owned())
    }

    /// The branches to show: the one that the fault is about, or else all that the role could have
    /// taken, or else, if it has ended, the last one that it took.
    fn branches<'a>(self, role: usize, replay: &Replay, table: &EventTable<'a>) -> Vec<&'a Branch> {
        let machines = &table.machines;
        let of = |state: StateId| machines.branches(role, state);
        let is_meant = |step| match self.cause {
            Cause::WrongMessage(sent) | Cause::UnreadMessage(sent) => {
                let channel = machines.outgoing_channel(sent.step);
                let oldest = |it| (Some(it) == channel).then_some(sent);
                matches!(rules::effect(machines, step, oldest, |_| false), Ok(Effect::Pop(_)))
            }
            Cause::NotAllowed | Cause::NeverSent | Cause::NoRun => step == self.entry.step,
            Cause::Unfinished(_) => false,
        };
        if let Some((branch, _)) = of(self.state).find(|&(_, step)| is_meant(step)) {
            return vec![branch];
        }
        if !machines.is_over(role, self.state) {
            return of(self.state).map(|(branch, _)| branch).collect();
        }
        let last = self.earlier(role, replay).last().or(replay.roles[role].last);
        let all = (0..machines.system.roles[role].states.len() as StateId).flat_map(of);
        let mut ends = all.filter(|(branch, _)| branch.next == self.state as usize);
        let taken = ends.find(|&(_, step)| last.is_none_or(|last| last.step == step));
        Vec::from_iter(taken.map(|(branch, _)| branch))
    }

    /// The events of `role` that are waiting before the one at fault.
    fn earlier(self, role: usize, replay: &Replay) -> impl Iterator<Item = Entry> {
        replay.roles[role].waiting.iter().copied().take_while(move |&entry| entry != self.entry)
    }

    /// The last few events, up to the one at fault.
    fn events(self, replay: &Replay, table: &EventTable<'_>) -> Vec<Entry> {
        let mut events = Vec::from(replay.recent.clone());
        let role = table.role(self.entry.step);
        events.extend(role.into_iter().flat_map(|role| self.earlier(role, replay)));
        // If the fault is that a role stopped, leave out what the others did afterwards.
        events.truncate(events.iter().position(|&it| it == self.entry).unwrap_or(events.len()));
        events.drain(..events.len().saturating_sub(RECENT));
        if let Cause::WrongMessage(sent) | Cause::UnreadMessage(sent) = self.cause
            && !events.contains(&sent)
        {
            events.push(sent);
        }
        events.push(self.entry);
        events
    }
}
