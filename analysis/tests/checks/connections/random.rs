//! Random explicit protocols, whose generator knows whether it has misused a connection.

use std::collections::BTreeSet;

use mpst_analysis::{Code, Configuration, Limits, State, System, Verdict};

use crate::dice::Dice;
use crate::support::{analyse, told};

const ROLES: [&str; 4] = ["A", "B", "C", "D"];

type Open = BTreeSet<[usize; 2]>;

struct Generator {
    dice: Dice,
    is_reliable: [bool; 4],
    has_misuse: bool,
}

impl Generator {
    /// Mostly the role that was told last speaks next, or few would pass.
    fn choice(&mut self, sender: usize, open: &Open, depth: usize) -> String {
        let mut labels = vec![["a", "b"][self.dice.below(2)]];
        labels.extend(self.dice.one_in(2).then_some("c"));
        let mut arms =
            Vec::from_iter(labels.iter().map(|it| self.arm(it, sender, open.clone(), depth)));
        if !self.is_reliable[sender] {
            arms.push(format!(
                "{{ crash from {} to {}; }}",
                ROLES[sender],
                ROLES[self.peer_of(sender)]
            ));
        }
        format!("choice at {} {}", ROLES[sender], arms.join(" or "))
    }

    fn peer_of(&mut self, role: usize) -> usize {
        (role + 1 + self.dice.below(3)) % 4
    }

    fn arm(&mut self, label: &str, sender: usize, mut open: Open, depth: usize) -> String {
        let receiver = self.peer_of(sender);
        let (pair, slips) = ([sender.min(receiver), sender.max(receiver)], self.dice.one_in(30));
        let verb = if open.insert(pair) != slips { "connect" } else { "from" };
        self.has_misuse |= slips;
        let mut text = format!("{label}() {verb} {} to {};", ROLES[sender], ROLES[receiver]);
        let goes_on = depth > 1 && !self.dice.one_in(4);
        let repeats = !goes_on && self.dice.one_in(3);
        for pair @ [one, other] in open.clone() {
            if repeats || self.dice.one_in(2) {
                open.remove(&pair);
                text += &format!(" disconnect {} and {};", ROLES[other], ROLES[one]);
            }
        }
        let next = if self.dice.one_in(6) { sender } else { receiver };
        text += &if goes_on { self.choice(next, &open, depth - 1) } else { String::new() };
        format!("{{ {text} {} }}", if repeats { "continue L;" } else { "" })
    }
}

/// The text, and whether it misuses a connection.
fn protocol(seed: u64) -> (String, bool) {
    let mut dice = Dice::new(seed);
    let is_reliable = ROLES.map(|_| !dice.one_in(6));
    let mut generator = Generator { dice, is_reliable, has_misuse: false };
    let body = generator.choice(0, &Open::new(), 3);
    let role =
        |(name, is_reliable)| format!("{}role {name}", if is_reliable { "reliable " } else { "" });
    let roles = Vec::from_iter(ROLES.into_iter().zip(is_reliable).map(role)).join(", ");
    (
        format!("explicit global protocol Main({roles}) {{ rec L {{ {body} }} }}"),
        generator.has_misuse,
    )
}

#[test]
fn misuse_is_found_and_what_is_accepted_is_safe() {
    let (mut misused, mut accepted, mut left_waiting, mut crashing) = (0, 0, 0, 0);
    for seed in 0..400 {
        let (text, has_misuse) = protocol(seed);
        let analysis = analyse(&text);
        let is_found = analysis.diagnostics().iter().any(|it| it.code == Code::WrongConnection);
        assert_eq!(is_found, has_misuse, "{text}\n{}", told(&analysis));
        misused += usize::from(has_misuse);
        let Some(system) = analysis.projections_with_timeouts().next() else { continue };
        let verdict = system.verify(&Limits::default()).verdict;
        assert!(matches!(verdict, Verdict::Holds), "{verdict:?}\n{text}");
        let mut left = analysis.remainder("Main").unwrap();
        for step in random_run(&system, seed) {
            left = left.after(&step).unwrap_or_else(|| panic!("{step:?} is not in {text}"));
        }
        accepted += 1;
        left_waiting +=
            usize::from(system.roles.iter().flat_map(|it| &it.states).any(State::may_end));
        crashing += usize::from(text.contains("crash"));
    }
    let counts = [misused, accepted, left_waiting, crashing];
    assert!(counts.iter().all(|&count| count >= 10), "too few of a kind: {counts:?}");
}

fn random_run(system: &System, seed: u64) -> Vec<mpst_analysis::Step> {
    let (mut now, mut dice) = (Configuration::start(system), Dice::new(!seed));
    let step = || {
        let mut steps = Some(now.steps()).filter(|steps| !steps.is_empty())?;
        let step = steps.swap_remove(dice.below(steps.len()));
        now.take(&step).then_some(step)
    };
    std::iter::from_fn(step).take(20).collect()
}
