//! Small random protocols with choices between receivers, passive roles, loops and crash branches.
//!
//! The next to speak is mostly a role that has just heard something, so a good share is accepted,
//! and most of the others break only one rule.

use crate::dice::Dice;

const NAMES: [&str; 4] = ["A", "B", "C", "D"];

/// The entry protocol is `Main`. Nearly all are well formed, but many are `unmergeable`.
pub(crate) fn protocol(seed: u64) -> String {
    let mut dice = Dice::new(seed);
    if dice.one_in(8) { relay(&mut dice) } else { conversation(dice) }
}

fn conversation(mut dice: Dice) -> String {
    let count = 3 + dice.below(2);
    let has_crashes = !dice.one_in(3);
    let is_reliable = Vec::from_iter((0..count).map(|_| !has_crashes || !dice.one_in(3)));
    let roles = Vec::from_iter(is_reliable.iter().zip(NAMES).map(|(&is_reliable, name)| {
        let reliable = if is_reliable { "reliable " } else { "" };
        format!("{reliable}{}role {name}", if dice.one_in(4) { "" } else { "passive " })
    }));
    let depth = 3 + dice.below(2);
    let mut writer = Writer { has_loop: dice.one_in(2), dice, is_reliable };
    let start = Path { speakers: vec![0], crashed: Vec::new() };
    let body = writer.exchange(&start, depth, true);
    format!("global protocol Main({}) {{ rec L {{ {body} }} }}", roles.join(", "))
}

struct Writer {
    dice: Dice,
    is_reliable: Vec<bool>,
    has_loop: bool,
}

#[derive(Clone)]
struct Path {
    /// The roles that have taken part, the latest last.
    speakers: Vec<usize>,
    crashed: Vec<usize>,
}

impl Writer {
    fn rest(&mut self, path: &Path, depth: usize, may_loop: bool) -> String {
        if depth > 0 && !self.dice.one_in(5) {
            self.exchange(path, depth, may_loop)
        } else if may_loop && self.has_loop && self.dice.one_in(2) {
            "continue L;".to_owned()
        } else {
            String::new()
        }
    }

    fn exchange(&mut self, path: &Path, depth: usize, may_loop: bool) -> String {
        let sender = self.sender(path);
        let branches = self.branches(sender, path);
        let rejoins = branches.len() > 1 && self.dice.one_in(4);
        let mut arms = Vec::new();
        for &(receiver, label) in &branches {
            let mut path = path.clone();
            path.speakers.extend([sender, receiver]);
            path.crashed.extend((label == "crash").then_some(sender));
            let is_short = rejoins || label == "crash";
            let depth = if is_short { self.dice.below(3).min(depth - 1) } else { depth - 1 };
            let rest = self.rest(&path, depth, may_loop && !rejoins);
            arms.push(format!("{label} from {} to {}; {rest}", NAMES[sender], NAMES[receiver]));
        }
        let mut joined = path.clone();
        joined.speakers.extend([sender, branches[0].0]);
        let rest = if rejoins { self.rest(&joined, depth - 1, may_loop) } else { String::new() };
        match &arms[..] {
            [only] => only.clone(),
            _ => format!("choice at {} {{ {} }} {rest}", NAMES[sender], arms.join(" } or { ")),
        }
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
        let mut branches = Vec::new();
        while branches.len() < count {
            let branch = (self.other_than(sender), ["m", "n"][self.dice.below(2)]);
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

/// `C` waits for `A` or `B`, and the steps in between may or may not hold `B` back. A race that
/// only a crash sets off takes more messages than [`conversation`] is likely to line up.
fn relay(dice: &mut Dice) -> String {
    const STEPS: [&str; 8] = [
        "m from C to D;",
        "m from C to B;",
        "m from C to A;",
        "m from A to B;",
        "choice at D { m from D to B; } or { crash from D to B; }",
        "m from C to D; choice at D { m from D to B; } or { crash from D to B; }",
        "m from C to D; choice at D { m from D to C; } or { crash from D to C; }",
        "m from C to D; choice at D { m from D to A; } or { crash from D to A; }",
    ];
    let [between, after] = [1 + dice.below(2), dice.below(2)]
        .map(|count| String::from_iter((0..count).map(|_| STEPS[dice.below(STEPS.len())])));
    let last = ["m", "m", "n"][dice.below(3)];
    format!(
        "global protocol Main(reliable role A, reliable role B, reliable role C, passive role D) {{
           choice at A {{ l from A to B; m from A to C; {between} {last} from B to C; }}
           or {{ r from A to B; m from B to C; {after} }}
         }}"
    )
}
