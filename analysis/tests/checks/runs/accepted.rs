//! Random protocols that the checker accepts, with crash branches of two origins.

use mpst_analysis::{Analysis, Code, Safety, apply_edits};

use crate::dice::Dice;
use crate::random;
use crate::support::analyse;

/// The entry protocol is `Main`.
pub(super) fn accepted(seed: u64) -> (String, Analysis) {
    let (mut dice, is_mended) = (Dice::new(seed), seed.is_multiple_of(2));
    loop {
        let text = if is_mended { mended(&mut dice) } else { Some(by_chance(&mut dice)) };
        let Some(text) = text.filter(|text| text.matches(" from ").count() > 4) else { continue };
        let analysis = analyse(&text);
        if analysis.projections().next().is_some() {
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
