//! Protocols as people write them, from a seed: calls and replies, pipelines, polls, decisions,
//! retries and shared parts. One or two roles may crash, and there is no crash branch.

use crate::dice::Dice;

const ROLES: [&str; 5] = ["Buyer", "Shop", "Bank", "Depot", "Courier"];
const VERBS: [&str; 6] = ["order", "quote", "pay", "ship", "book", "report"];
const PAYLOADS: [&str; 3] = ["", "Id", "Amount"];
const OUTCOMES: [&str; 3] = ["ok", "failed", "later"];
const MAX_DEPTH: usize = 2;

/// A protocol `Main` of about `messages` messages, followed by the `aux` protocols that it calls.
pub(crate) fn protocol(seed: u64, messages: usize) -> String {
    let mut author = Author { dice: Dice::new(seed), left: messages, names: 0, parts: Vec::new() };
    let roles = &ROLES[..3 + author.dice.below(3)];
    let mut unreliable = author.shuffled(roles);
    unreliable.truncate(1 + author.dice.below(2));
    let declare = |role: &&str| {
        format!("{}role {role}", if unreliable.contains(role) { "" } else { "reliable " })
    };
    let header = Vec::from_iter(roles.iter().map(declare)).join(", ");
    let body = braced(&author.steps(roles, messages, 0));
    format!("global protocol Main({header}) {body}\n{}", author.parts.concat())
}

fn braced(body: &str) -> String {
    format!("{{\n{}}}", String::from_iter(body.lines().map(|line| format!("  {line}\n"))))
}

struct Author {
    dice: Dice,
    /// How many messages are still to be written.
    left: usize,
    /// How many names have been numbered.
    names: usize,
    parts: Vec<String>,
}

impl Author {
    fn shuffled<'a>(&mut self, roles: &[&'a str]) -> Vec<&'a str> {
        let mut rest = roles.to_vec();
        (0..roles.len()).map(|_| rest.remove(self.dice.below(rest.len()))).collect()
    }

    fn numbered(&mut self, stem: &str) -> String {
        self.names += 1;
        format!("{stem}{}", self.names)
    }

    fn message(&mut self, label: &str, sender: &str, receivers: &[&str]) -> String {
        self.left = self.left.saturating_sub(receivers.len());
        let payload = *self.dice.pick(&PAYLOADS);
        format!("{label}({payload}) from {sender} to {};\n", receivers.join(", "))
    }

    fn work(&mut self, sender: &str, receivers: &[&str]) -> String {
        let verb = *self.dice.pick(&VERBS);
        let label = self.numbered(verb);
        self.message(&label, sender, receivers)
    }

    /// Up to `count` steps among `roles`.
    fn steps(&mut self, roles: &[&str], count: usize, depth: usize) -> String {
        (0..count).map_while(|_| (self.left > 0).then(|| self.step(roles, depth))).collect()
    }

    fn step(&mut self, roles: &[&str], depth: usize) -> String {
        let everyone = self.shuffled(roles);
        let some = &everyone[..2 + self.dice.below(roles.len() - 1)];
        match self.dice.below(if depth < MAX_DEPTH { 11 } else { 7 }) {
            0 | 1 => self.work(some[0], &some[1..2]),
            2..=4 => self.pipeline(&some[..2]),
            5 => self.pipeline(some),
            6 => self.poll(some),
            7 | 8 => self.decision(some, depth + 1),
            9 => self.retry(&everyone, depth + 1),
            _ => self.part(some, depth + 1),
        }
    }

    /// A request goes down the line, and its answer comes back.
    fn pipeline(&mut self, line: &[&str]) -> String {
        let [caller, rest @ ..] = line else { return String::new() };
        let Some(&callee) = rest.first() else { return String::new() };
        self.work(caller, &[callee]) + &self.pipeline(rest) + &self.work(callee, &[caller])
    }

    /// The first role asks all others, and each answers.
    fn poll(&mut self, roles: &[&str]) -> String {
        let question = self.work(roles[0], &roles[1..]);
        roles[1..].iter().fold(question, |text, role| text + &self.work(role, &roles[..1]))
    }

    /// The first role tells the second, and `teller` tells the others.
    fn branch(&mut self, outcome: &str, roles: &[&str], teller: &str, depth: usize) -> String {
        let label = self.numbered(outcome);
        let mut text = self.message(&label, roles[0], &roles[1..2]);
        if roles.len() > 2 {
            text += &self.message(&label, teller, &roles[2..]);
        }
        let count = self.dice.below(3);
        text + &self.steps(roles, count, depth)
    }

    fn decision(&mut self, roles: &[&str], depth: usize) -> String {
        let teller = roles[self.dice.below(2)];
        let outcomes = &OUTCOMES[..2 + usize::from(self.dice.one_in(4))];
        let branches = outcomes.iter().map(|it| braced(&self.branch(it, roles, teller, depth)));
        format!("choice at {} {}\n", roles[0], Vec::from_iter(branches).join(" or "))
    }

    fn retry(&mut self, roles: &[&str], depth: usize) -> String {
        let (name, teller) = (self.numbered("Retry"), roles[self.dice.below(2)]);
        let again = self.branch("again", roles, teller, depth) + &format!("continue {name};\n");
        let done = self.branch("done", roles, teller, MAX_DEPTH);
        let choice = format!("choice at {} {} or {}", roles[0], braced(&again), braced(&done));
        format!("rec {name} {}\n", braced(&choice))
    }

    fn part(&mut self, roles: &[&str], depth: usize) -> String {
        let (name, own) = (self.numbered("Part"), &["P", "Q", "R", "S", "T"][..roles.len()]);
        let body = braced(&(self.work(own[0], &own[1..]) + &self.steps(own, 2, depth)));
        let header = own.join(", role ");
        self.parts.push(format!("\naux global protocol {name}(role {header}) {body}\n"));
        format!("do {name}({});\n", roles.join(", "))
    }
}
