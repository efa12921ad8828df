//! Writes `or timeout`, `retry`, `or on` and `select`.
//!
//! Any of them may open a branch of another, directly or through `rec`, `do`, `if` or `continue`.
//! Some of those nestings are errors, which the checker has to notice.

use super::{LABELS, Message, Path, Writer};
use crate::dice::Dice;

/// What a pattern says for each of [`LABELS`] when it comes late.
const LATE: [&str; 4] = ["late m", "late n", "late o", "late p"];
/// Waits that merge must agree on their times and their requests, so most are the same.
const TIMES: [&str; 8] = ["", "", "", "", "", "", "", " 5s"];
const REQUESTS: [&str; 16] = {
    let mut requests = ["stop"; 16];
    (requests[0], requests[1]) = ("halt", "m");
    requests
};

impl Writer {
    /// A statement that starts with the head of `path`, if it has one, and what follows it.
    pub(super) fn timed(&mut self, path: &Path, depth: usize) -> String {
        match self.dice.below(if path.head.is_some() { 16 } else { 11 }) {
            0..3 if path.head.is_none() || self.dice.one_in(3) => self.select(path, depth),
            3 | 4 if !path.can_retry || self.dice.one_in(4) => self.retry(path, depth),
            5 | 6 if path.head.is_none() => self.request(path, depth),
            5..8 if path.head.is_some() => self.retry(path, depth),
            _ => self.wait(path, depth),
        }
    }

    /// A message to a role that is then likely to answer.
    fn request(&mut self, path: &Path, depth: usize) -> String {
        let sender = self.sender(path);
        let receiver = self.other_than(sender);
        let (label, mut path) = (*self.dice.pick(&LABELS), path.clone());
        let request = self.message(&path, (label, sender, receiver));
        path.speakers.extend([sender, receiver]);
        format!("{request} {}", self.wait(&path, depth))
    }

    /// One message. If its sender may crash, the receiver goes on without it.
    fn message(&mut self, path: &Path, message @ (label, sender, receiver): Message) -> String {
        let (from, to) = (path.names[sender], path.names[receiver]);
        let text = format!("{label} from {from} to {to};");
        self.written.push(message);
        match (self.is_reliable[sender], self.dice.one_in(2)) {
            (true, _) => text,
            (_, true) => format!("choice at {from} {{ {text} }} or timeout {{ }}"),
            _ => format!("choice at {from} {{ {text} }} or {{ crash from {from} to {to}; }}"),
        }
    }

    fn retry(&mut self, path: &Path, depth: usize) -> String {
        let (is_last, since) = (!self.dice.one_in(3), self.written.len());
        let outer = if is_last { path.clone() } else { path.without_jumps() };
        let inner = Path { can_retry: true, ..outer.clone() };
        let attempt = match path.head.is_none() && self.dice.one_in(2) {
            true => self.request(&inner, depth),
            false => self.exchange(&inner, depth),
        };
        let mut text = format!("retry {} {{ {attempt} }}", self.dice.pick(&[1, 2, 2, 2, 3]));
        if attempt.contains("continue;") && self.dice.one_in(2) {
            text += &format!(" else {{ {} }}", self.rest(&Path { head: None, ..outer }, depth - 1));
        }
        let path = &Path { head: None, ..path.clone() };
        if is_last { text } else { format!("{text} {}", self.after_join(path, depth - 1, since)) }
    }

    /// A choice with one receiver, which may ask for one of its branches, and may time out.
    fn wait(&mut self, path: &Path, depth: usize) -> String {
        let (label, sender, receiver) = path.head.unwrap_or_else(|| self.answer(path));
        let (from, to, since) = (path.names[sender], path.names[receiver], self.written.len());
        let rejoins = self.dice.one_in(2);
        let mut inner = if rejoins { path.without_jumps() } else { path.clone() };
        inner.head = None;
        inner.speakers.extend([sender, receiver]);
        // At a head, the crash and the time-out are mostly left to the outer choice.
        let is_outermost = path.head.is_none() || self.dice.one_in(5);
        let times_out = is_outermost && !self.dice.one_in(3);
        let sees_a_crash =
            is_outermost && !self.is_reliable[sender] && (!times_out || self.dice.one_in(3));
        let is_dead = path.crashed.contains(&sender);
        if is_dead && self.dice.one_in(2) {
            return format!(
                "crash from {from} to {to}; {}",
                self.rest(&Path { head: None, ..path.clone() }, depth - 1)
            );
        }
        let first = LABELS.iter().position(|&it| it == label).unwrap();
        let nth = |offset: usize| (LABELS[(first + offset) % LABELS.len()], sender, receiver);
        let inner_depth = |dice: &mut Dice| dice.below(depth).min(if rejoins { 1 } else { depth });
        // The answer in a nested choice gets the label that the outer choice does not use.
        let [second, answer] = if path.head.is_some() { [1, 3] } else { [1, 2] };
        let below = inner_depth(&mut self.dice);
        let mut text = format!("choice at {from} {{ {} }}", self.branch(&inner, nth(0), below));
        if self.dice.one_in(3) {
            let below = inner_depth(&mut self.dice);
            text += &format!(" or {{ {} }}", self.branch(&inner, nth(second), below));
        }
        if self.dice.one_in(if path.head.is_some() { 2 } else { 4 }) {
            let (request, below) = (self.dice.pick(&REQUESTS), inner_depth(&mut self.dice));
            let branch = self.branch(&inner, nth(answer), below);
            text += &format!(" or on {request}() from {to} {{ {branch} }}");
        }
        if sees_a_crash {
            text += &format!(" or {{ {} }}", self.crash_branch(&inner, sender, receiver));
        }
        if times_out {
            self.written.extend([(LATE[first], sender, receiver), ("timeout", sender, receiver)]);
            let below = inner_depth(&mut self.dice);
            let branch = match self.dice.below(6) {
                0..4 if inner.can_retry => "continue;".to_owned(),
                0 => self.after_join(&inner, below, self.written.len() - 2),
                _ => self.rest(&inner, below),
            };
            text += &format!(" or timeout{} {{ {branch} }}", self.dice.pick(&TIMES));
        }
        let joined = Path { speakers: inner.speakers, head: None, ..path.clone() };
        if rejoins {
            format!("{text} {}", self.after_join(&joined, depth - 1, since))
        } else {
            text
        }
    }

    /// The next message, which mostly goes back to the role that has just spoken.
    fn answer(&mut self, path: &Path) -> Message {
        let sender = self.sender(path);
        let asker = path.speakers.iter().rev().find(|&&role| role != sender);
        let receiver = match asker.filter(|_| !self.dice.one_in(3)) {
            Some(&asker) => asker,
            None => self.other_than(sender),
        };
        (*self.dice.pick(&LABELS[..2]), sender, receiver)
    }

    /// A branch that starts with `first`, which may lie inside other statements.
    fn branch(
        &mut self,
        path: &Path,
        first @ (_, sender, receiver): Message,
        depth: usize,
    ) -> String {
        let opening = Path { head: Some(first), ..path.clone() };
        match self.dice.below(if self.written.len() < 12 { 32 } else { 128 }) {
            0..6 => self.timed(&opening, depth.max(1)),
            6 | 7 => self.loop_or_call(&opening, depth.max(1)),
            8 if !self.written.is_empty() => {
                let test = self.test(path, &[], 0);
                let other = (*self.dice.pick(&LABELS), sender, receiver);
                let [one, other] = [first, other].map(|it| self.branch(path, it, 0));
                format!("if {test} {{ {one} }} else {{ {other} }}")
            }
            9 if path.can_retry => "continue;".to_owned(),
            10 if !path.loops.is_empty() => format!("continue {};", self.dice.pick(&path.loops)),
            _ => self.plain_branch(path, first, depth),
        }
    }

    fn plain_branch(&mut self, path: &Path, first: Message, depth: usize) -> String {
        self.written.push(first);
        let (label, from, to) = (first.0, path.names[first.1], path.names[first.2]);
        format!("{label} from {from} to {to}; {}", self.rest(path, depth))
    }

    fn crash_branch(&mut self, path: &Path, sender: usize, receiver: usize) -> String {
        let mut path = path.clone();
        path.crashed.push(sender);
        self.written.push(("crash", sender, receiver));
        let depth = self.dice.below(3) / 2;
        let (from, to) = (path.names[sender], path.names[receiver]);
        format!("crash from {from} to {to}; {}", self.rest(&path, depth))
    }

    /// The branches of a `select` mostly read the messages that have lost, or loop back to it.
    fn select(&mut self, path: &Path, depth: usize) -> String {
        let (since, count) = (self.written.len(), self.is_reliable.len());
        let receiver = path.head.map_or_else(|| self.sender(path), |(_, _, receiver)| receiver);
        let mut senders = Vec::from_iter((0..count).filter(|&role| role != receiver));
        if senders.len() > 2 && !self.dice.one_in(4) {
            senders.remove(self.dice.below(senders.len()));
        }
        let label = |role: usize| path.head.map_or(LABELS[role % 2], |head| head.0);
        let mut inner = Path { head: None, can_retry: false, ..path.without_jumps() };
        let mut invitations = String::new();
        if path.head.is_none() && since > 0 && !self.dice.one_in(4) {
            for &sender in &senders {
                invitations += &format!("{} ", self.message(&inner, ("p", receiver, sender)));
            }
        }
        inner.speakers.push(receiver);
        let loops = self.dice.one_in(4);
        let mut branches = Vec::new();
        for &winner in &senders {
            let below = self.dice.below(4) / 3;
            let first = (label(winner), winner, receiver);
            let mut branch = match self.dice.one_in(2) {
                true => self.branch(&inner, first, below),
                false => self.plain_branch(&inner, first, below),
            };
            if self.dice.one_in(3) {
                branch += &format!(" {}", self.message(&inner, ("o", receiver, winner)));
            }
            let mut tail = String::new();
            for &loser in senders.iter().filter(|&&it| it != winner && !loops) {
                if !self.dice.one_in(12) {
                    tail += &format!(" {}", self.message(&inner, (label(loser), loser, receiver)));
                }
            }
            if loops && !self.dice.one_in(12) {
                tail = format!(" continue S{since};");
            }
            branches.push(match (self.is_reliable[winner], self.dice.one_in(2)) {
                (true, _) => branch + &tail,
                (false, is_nested) => {
                    let crash = self.crash_branch(&inner, winner, receiver);
                    let name = path.names[winner];
                    match is_nested {
                        true => format!("choice at {name} {{ {branch} }} or {{ {crash} }}{tail}"),
                        false => format!("{branch}{tail} }} or {{ {crash}{tail}"),
                    }
                }
            });
        }
        let mut text =
            format!("select at {} {{ {} }}", path.names[receiver], branches.join(" } or { "));
        if loops {
            text = format!("rec S{since} {{ {text} }}");
        }
        // A loop ends only when all its senders have crashed.
        if loops && senders.iter().any(|&it| self.is_reliable[it]) {
            return invitations + &text;
        }
        let joined = Path { speakers: inner.speakers, head: None, ..path.clone() };
        format!("{invitations}{text} {}", self.after_join(&joined, depth - 1, since))
    }
}
