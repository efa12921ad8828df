//! Protocols of a fixed shape, for faults that a random conversation hardly ever sets up.

use super::{NAMES, Syntax};
use crate::dice::Dice;

/// `C` waits for `A` or `B`, and the steps in between may or may not hold `B` back. A race that
/// only a crash or a time-out sets off takes more messages than a conversation is likely to line
/// up.
pub(super) fn relay(dice: &mut Dice, syntax: Syntax) -> String {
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
    let [between, after] = [between, after].map(|steps| match syntax {
        Syntax::Timed => NAMES.iter().fold(steps, |steps, receiver| {
            steps.replace(&format!("or {{ crash from D to {receiver}; }}"), "or timeout { }")
        }),
        _ => steps,
    });
    let last = ["m", "m", "n"][dice.below(3)];
    format!(
        "global protocol Main(reliable role A, reliable role B, reliable role C, passive role D) {{
           choice at A {{ l from A to B; m from A to C; {between} {last} from B to C; }}
           or {{ r from A to B; m from B to C; {after} }}
         }}"
    )
}

/// `C` waits for `D` on both sides of a choice that it does not see. Each side may have a crash
/// branch, a time-out, both, or nothing but the crash.
pub(super) fn merged_waits(dice: &mut Dice) -> String {
    const ENDINGS: [&str; 6] = [
        "",
        "m from A to C;",
        "n from A to C;",
        "m from A to C;",
        "n from A to C;",
        "m from C to A;",
    ];
    let is_about_a_crash = dice.one_in(2);
    let [left, right] = [false, is_about_a_crash].map(|has_crashed| {
        let usual = *dice.pick(&ENDINGS);
        let [answered, crashed, late] =
            [(); 3].map(|()| if dice.one_in(12) { *dice.pick(&ENDINGS) } else { usual });
        let answer = format!("choice at D {{ m from D to C; {answered} }}");
        let crash = format!("crash from D to C; {crashed}");
        let timeout =
            format!("or timeout{} {{ {late} }}", if dice.one_in(12) { " 5s" } else { "" });
        match dice.below(8) {
            0..6 if has_crashed => crash,
            0 => format!("{answer} or {{ {crash} }}"),
            1..4 => format!("{answer} or {{ {crash} }} {timeout}"),
            _ => format!("{answer} {timeout}"),
        }
    });
    let choice = match is_about_a_crash {
        true => format!("at D {{ l from D to A; {left} }} or {{ crash from D to A; {right} }}"),
        false => format!("at A {{ l from A to B; {left} }} or {{ r from A to B; {right} }}"),
    };
    let roles = "reliable role A, reliable passive role B, reliable role C, role D";
    format!("global protocol Main({roles}) {{ choice {choice} }}")
}
