//! Small random protocols with choices between receivers, passive roles, loops and crash branches.
//!
//! The next to speak is mostly a role that has just heard something, so a good share is accepted,
//! and most of the others break only one rule.

mod corners;
mod timed;

use crate::dice::Dice;

const NAMES: [&str; 4] = ["A", "B", "C", "D"];
/// A called protocol has names of its own for the roles.
const PARAMETERS: [&str; 4] = ["E", "F", "G", "H"];
const LABELS: [&str; 4] = ["m", "n", "o", "p"];

/// The entry protocol is `Main`. Nearly all are well formed, but many are `unmergeable`.
pub(crate) fn protocol(seed: u64, syntax: Syntax) -> String {
    let mut dice = Dice::new(seed);
    match dice.below(if syntax == Syntax::Timed { 48 } else { 8 }) {
        0 => corners::relay(&mut dice, syntax),
        1 if syntax == Syntax::Timed => corners::merged_waits(&mut dice),
        _ => conversation(dice, syntax),
    }
}

/// What a conversation is made of. Each has all that those before it have.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
pub(crate) enum Syntax {
    /// Messages and choices in one loop.
    Flat,
    /// Loops in loops, calls and recursion.
    Nested,
    /// `if`, which compares counts with numbers up to [`LARGEST_BOUND`].
    Conditional,
    /// `or timeout`, `retry`, `or on` and `select`, also at the head of one another's branches.
    Timed,
}

pub(crate) const LARGEST_BOUND: usize = 2;

pub(crate) fn conversation(mut dice: Dice, syntax: Syntax) -> String {
    // The more syntax, the fewer roles can follow it.
    let count = match syntax {
        Syntax::Flat => 3 + dice.below(2),
        Syntax::Nested | Syntax::Conditional => 2 + dice.below(3),
        Syntax::Timed => *dice.pick(&[2, 3, 3, 3, 4]),
    };
    let has_crashes = !dice.one_in(3);
    let is_reliable = Vec::from_iter((0..count).map(|_| !has_crashes || !dice.one_in(3)));
    let roles = Vec::from_iter(is_reliable.iter().zip(NAMES).map(|(&is_reliable, name)| {
        let reliable = if is_reliable { "reliable " } else { "" };
        format!("{reliable}{}role {name}", if dice.one_in(4) { "" } else { "passive " })
    }));
    let depth = if syntax == Syntax::Timed { 2 } else { 3 } + dice.below(2);
    let has_loop = dice.one_in(2);
    let (callees, written) = Default::default();
    let mut writer = Writer { dice, syntax, is_reliable, has_loop, callees, written };
    let start = Path {
        speakers: vec![0],
        crashed: Vec::new(),
        names: &NAMES[..count],
        loops: vec!["L".to_owned()],
        callers: Vec::from_iter((syntax > Syntax::Flat).then(|| "Main".to_owned())),
        can_retry: false,
        head: None,
    };
    let body = writer.exchange(&start, depth);
    let callees = writer.callees.concat();
    format!("global protocol Main({}) {{ rec L {{ {body} }} }}{callees}", roles.join(", "))
}

/// A label, a sender and a receiver.
type Message = (&'static str, usize, usize);

struct Writer {
    dice: Dice,
    syntax: Syntax,
    is_reliable: Vec<bool>,
    has_loop: bool,
    /// The text of `P0`, `P1` and so on. It is empty until the protocol is complete.
    callees: Vec<String>,
    /// Each message so far. For a time-out, it has what a pattern says in place of a label.
    written: Vec<Message>,
}

#[derive(Clone)]
struct Path {
    /// The roles that have taken part, the latest last.
    speakers: Vec<usize>,
    crashed: Vec<usize>,
    names: &'static [&'static str],
    /// The loops that it may continue.
    loops: Vec<String>,
    /// The protocols that it may call again, because they have nothing left to do.
    callers: Vec<String>,
    /// Whether it is in an attempt of a `retry`.
    can_retry: bool,
    /// If it is at the head of a branch, the message that the branch is to start with.
    head: Option<Message>,
}

impl Path {
    /// The same path in a block that other statements follow.
    fn without_jumps(&self) -> Self {
        Self { loops: Vec::new(), callers: Vec::new(), ..self.clone() }
    }
}

impl Writer {
    fn rest(&mut self, path: &Path, depth: usize) -> String {
        if path.can_retry && self.dice.one_in(if depth == 0 { 2 } else { 6 }) {
            "continue;".to_owned()
        } else if depth > 0 && self.syntax > Syntax::Flat && self.dice.one_in(4) {
            self.loop_or_call(path, depth)
        } else if depth > 0 && !self.dice.one_in(5) {
            self.exchange(path, depth)
        } else if !path.loops.is_empty() && self.has_loop && self.dice.one_in(2) {
            format!("continue {};", self.dice.pick(&path.loops))
        } else if !path.callers.is_empty() && self.dice.one_in(5) {
            format!("do {}({});", self.dice.pick(&path.callers), path.names.join(", "))
        } else {
            String::new()
        }
    }

    fn exchange(&mut self, path: &Path, depth: usize) -> String {
        if self.syntax == Syntax::Timed && (path.head.is_some() || !self.dice.one_in(6)) {
            return self.timed(path, depth);
        }
        let (sender, since) = (self.sender(path), self.written.len());
        let branches = self.branches(sender, path);
        let odds = if self.syntax >= Syntax::Conditional { 2 } else { 4 };
        let rejoins = branches.len() > 1 && self.dice.one_in(odds);
        let mut arms = Vec::new();
        for &(receiver, label) in &branches {
            let mut path = if rejoins { path.without_jumps() } else { path.clone() };
            path.speakers.extend([sender, receiver]);
            path.crashed.extend((label == "crash").then_some(sender));
            let is_short = rejoins || label == "crash";
            let depth = if is_short { self.dice.below(3).min(depth - 1) } else { depth - 1 };
            self.written.push((label, sender, receiver));
            let rest = self.rest(&path, depth);
            arms.push(format!(
                "{label} from {} to {}; {rest}",
                path.names[sender], path.names[receiver]
            ));
        }
        let mut joined = path.clone();
        joined.speakers.extend([sender, branches[0].0]);
        let rest = if rejoins { self.after_join(&joined, depth - 1, since) } else { String::new() };
        match &arms[..] {
            [only] => only.clone(),
            _ => format!("choice at {} {{ {} }} {rest}", path.names[sender], arms.join(" } or { ")),
        }
    }

    fn loop_or_call(&mut self, path: &Path, depth: usize) -> String {
        let (is_last, since) = (self.dice.one_in(3), self.written.len());
        let mut inner = if is_last { path.clone() } else { path.without_jumps() };
        let complete = self.callees.iter().position(|text| !text.is_empty());
        let first = if self.dice.one_in(2) {
            inner.loops.clone_from(&path.loops);
            inner.loops.push(format!("L{since}"));
            format!("rec L{since} {{ {} }}", self.exchange(&inner, depth))
        } else if let Some(callee) = complete.filter(|_| self.dice.one_in(2)) {
            let mut roles = path.names.to_vec();
            roles.swap(0, self.dice.below(2));
            format!("do P{callee}({});", roles.join(", "))
        } else {
            format!("do P{}({});", self.callee(inner, depth), path.names.join(", "))
        };
        let path = &Path { head: None, ..path.clone() };
        if is_last { first } else { format!("{first} {}", self.after_join(path, depth - 1, since)) }
    }

    /// Writes a protocol that goes on from `path`, and returns its number.
    fn callee(&mut self, mut path: Path, depth: usize) -> usize {
        let number = self.callees.len();
        self.callees.push(String::new());
        path.names = &PARAMETERS[..path.names.len()];
        path.loops = vec!["L".to_owned()];
        path.can_retry = false;
        path.callers.push(format!("P{number}"));
        let (roles, body) = (path.names.join(", role "), self.exchange(&path, depth));
        self.callees[number] =
            format!("\naux global protocol P{number}(role {roles}) {{ rec L {{ {body} }} }}");
        number
    }

    /// What follows where paths have met. They differ in the messages written `since` that index.
    fn after_join(&mut self, path: &Path, depth: usize, since: usize) -> String {
        let has_no_if =
            self.syntax == Syntax::Timed && (self.written.is_empty() || self.dice.one_in(2));
        if self.syntax < Syntax::Conditional || has_no_if || self.dice.one_in(5) {
            return self.rest(path, depth);
        }
        let recent = self.written[since.min(self.written.len() - 1)..].to_vec();
        let test = self.test(path, &recent, 2);
        if self.dice.one_in(5) {
            let (sender, other) = (self.sender(path), self.test(path, &recent, 0));
            let (from, to) = (path.names[sender], path.names[self.other_than(sender)]);
            let [m, n, o, p] = LABELS.map(|label| format!("{{ {label} from {from} to {to}; }}"));
            let second =
                if self.dice.one_in(2) { o } else { format!("{{ if {other} {o} else {p} }}") };
            return format!("choice at {from} {{ if {test} {m} else {n} }} or {second}");
        }
        let is_last = !self.dice.one_in(3);
        let inner = if is_last { path.clone() } else { path.without_jumps() };
        let mut text = format!("if {test} {{ {} }}", self.rest(&inner, depth.min(1)));
        if self.dice.one_in(4) {
            let test = self.test(path, &recent, 1);
            text += &format!(" else if {test} {{ {} }}", self.rest(&inner, depth.min(1)));
        }
        if !self.dice.one_in(3) {
            text += &format!(" else {{ {} }}", self.rest(&inner, depth));
        }
        if is_last { text } else { format!("{text} {}", self.after_join(path, depth, since)) }
    }

    fn test(&mut self, path: &Path, recent: &[(&str, usize, usize)], depth: usize) -> String {
        let kind = self.dice.below(if depth == 0 { 6 } else { 10 });
        let mut operand = || self.test(path, recent, depth - 1);
        match kind {
            0..3 => self.pattern(path, recent),
            3..6 => {
                let count = 1 + self.dice.below(2);
                let patterns = Vec::from_iter((0..count).map(|_| self.pattern(path, recent)));
                let comparison = self.dice.pick(&["==", "!=", "<", "<=", ">", ">="]);
                let bound = self.dice.below(LARGEST_BOUND + 1);
                format!("count({}) {comparison} {bound}", patterns.join(" or "))
            }
            6 => format!("not {}", operand()),
            7 => format!("{} and {}", operand(), operand()),
            8 => format!("{} or {}", operand(), operand()),
            _ => format!("not ({} or {})", operand(), operand()),
        }
    }

    fn pattern(&mut self, path: &Path, recent: &[(&str, usize, usize)]) -> String {
        let &(label, sender, receiver) =
            self.dice.pick(if recent.len() < 2 { &self.written[..] } else { recent });
        let mut pattern = label.to_owned();
        if ["crash", "timeout"].contains(&label) || self.dice.one_in(3) {
            pattern += &format!(" from {}", path.names[sender]);
        }
        if self.dice.one_in(4) {
            pattern += &format!(" to {}", path.names[receiver]);
        }
        pattern
    }

    fn sender(&mut self, path: &Path) -> usize {
        match self.dice.below(12) {
            0 => self.dice.below(self.is_reliable.len()),
            1..4 => path.speakers[self.dice.below(path.speakers.len())],
            _ => path.speakers[path.speakers.len() - 1],
        }
    }

    /// The receiver and label of each.
    fn branches(&mut self, sender: usize, path: &Path) -> Vec<(usize, &'static str)> {
        let count = if path.speakers.len() == 1 || self.dice.one_in(4) { 2 } else { 1 };
        let labels = if self.syntax == Syntax::Flat { &LABELS[..2] } else { &LABELS };
        let mut branches = Vec::new();
        while branches.len() < count {
            let branch = (self.other_than(sender), *self.dice.pick(labels));
            if !branches.contains(&branch) {
                branches.push(branch);
            }
        }
        let is_awaited = branches.iter().any(|(receiver, _)| !path.crashed.contains(receiver));
        if !self.is_reliable[sender] && is_awaited {
            let notices = if self.dice.one_in(4) { self.other_than(sender) } else { branches[0].0 };
            if path.crashed.contains(&sender) && self.dice.one_in(2) {
                branches.clear();
            }
            branches.push((notices, "crash"));
        }
        branches
    }

    fn other_than(&mut self, role: usize) -> usize {
        let count = self.is_reliable.len();
        (role + 1 + self.dice.below(count - 1)) % count
    }
}
