//! Random protocols that the checker accepts, of three origins.

use mpst_analysis::{Analysis, Code, Safety, apply_edits};

use crate::dice::Dice;
use crate::random;
use crate::support::analyse;

/// The entry protocol is `Main`.
pub(super) fn accepted(seed: u64) -> (String, Analysis) {
    let mut dice = Dice::new(seed);
    loop {
        let text = match seed % 3 {
            0 => mended(&mut dice),
            1 => Some(by_chance(&mut dice)),
            _ => Some(between_receivers(&mut dice)),
        };
        let Some(text) = text.filter(|text| text.matches(" from ").count() > 4) else { continue };
        let analysis = analyse(&text);
        if analysis.projections_with_timeouts().next().is_some() {
            return (text, analysis);
        }
    }
}

/// One with calls and sequencing, whose crash branches the fixes wrote.
fn mended(dice: &mut Dice) -> Option<String> {
    let text = random::protocol(dice.below(usize::MAX) as u64);
    let analysis = analyse(&text);
    let errors: Vec<_> = analysis.diagnostics().iter().filter(|it| it.is_error()).collect();
    // The search for a fix that does not exist is slow, and larger ones seldom have one.
    let is_promising = text.matches(" from ").count() <= 16
        && errors.len() <= 5
        && errors.iter().all(|error| error.code == Code::MissingCrashBranch);
    is_promising.then(|| apply_edits(&text, &analysis.fix_all(Safety::Safe)))
}

/// A small one with any crash branches at all. Few of these pass, and those only just.
fn by_chance(dice: &mut Dice) -> String {
    let is_reliable = [false, dice.one_in(2), !dice.one_in(3)];
    let role =
        |(name, is_reliable)| format!("{}role {name}", if is_reliable { "reliable " } else { "" });
    let roles: Vec<String> = ["A", "B", "C"].into_iter().zip(is_reliable).map(role).collect();
    let body = exchanges(dice, &is_reliable, [false; 3], 4, false);
    format!("global protocol Main({}) {{ rec L {{ {body} }} }}", roles.join(", "))
}

fn exchanges(
    dice: &mut Dice,
    is_reliable: &[bool],
    gone: [bool; 3],
    depth: usize,
    may_loop: bool,
) -> String {
    if depth == 0 || (may_loop && dice.one_in(4)) {
        return if dice.one_in(4) { "continue L;" } else { "" }.to_owned();
    }
    let sender = dice.below(3);
    let receiver = (sender + 1 + dice.below(2)) % 3;
    let [from, to] = [sender, receiver].map(|role| ["A", "B", "C"][role]);
    let mut labels =
        if gone[sender] && dice.one_in(2) { vec![] } else { vec![["a", "b"][dice.below(2)]] };
    labels.extend((!labels.is_empty() && dice.one_in(3)).then_some("c"));
    labels.extend(
        (!is_reliable[sender] && (labels.is_empty() || !gone[receiver])).then_some("crash"),
    );
    let shares_the_rest = dice.one_in(2);
    let arm = |label| {
        let mut gone = gone;
        gone[sender] |= label == "crash";
        let rest = exchanges(
            dice,
            is_reliable,
            gone,
            if shares_the_rest { depth / 3 } else { depth - 1 },
            true,
        );
        format!("{{ {label} from {from} to {to}; {rest} }}")
    };
    let arms: Vec<String> = labels.into_iter().map(arm).collect();
    let rest =
        exchanges(dice, is_reliable, gone, if shares_the_rest { depth - 1 } else { 0 }, true);
    format!("choice at {from} {} {}", arms.join(" or "), if shares_the_rest { &rest } else { "" })
}

const ROLES: [&str; 4] = ["A", "B", "C", "D"];

/// A small one with passive roles, in which each branch has a receiver of its own.
fn between_receivers(dice: &mut Dice) -> String {
    let is_reliable = ROLES.map(|_| !dice.one_in(5));
    let role = |(name, is_reliable)| {
        let reliable = if is_reliable { "reliable " } else { "" };
        format!("{reliable}{}role {name}", if dice.one_in(8) { "" } else { "passive " })
    };
    let roles: Vec<String> = ROLES.into_iter().zip(is_reliable).map(role).collect();
    let body = relay(dice, &is_reliable, 0, 3);
    format!("global protocol Main({}) {{ rec L {{ {body} }} }}", roles.join(", "))
}

/// Mostly the role that was told last speaks next, or few would pass.
fn relay(dice: &mut Dice, is_reliable: &[bool], sender: usize, depth: usize) -> String {
    let mut labels = vec![["a", "b"][dice.below(2)]];
    labels.extend(dice.one_in(2).then_some("c"));
    labels.extend((!is_reliable[sender]).then_some("crash"));
    let arm = |label| {
        let receiver = (sender + 1 + dice.below(3)) % 4;
        let next = if dice.one_in(5) { dice.below(4) } else { receiver };
        let rest = if depth > 1 && !dice.one_in(if label == "crash" { 2 } else { 5 }) {
            relay(dice, is_reliable, next, depth - 1)
        } else if label != "crash" && dice.one_in(3) {
            "continue L;".to_owned()
        } else {
            String::new()
        };
        format!("{{ {label} from {} to {}; {rest} }}", ROLES[sender], ROLES[receiver])
    };
    let arms: Vec<String> = labels.into_iter().map(arm).collect();
    format!("choice at {} {}", ROLES[sender], arms.join(" or "))
}
