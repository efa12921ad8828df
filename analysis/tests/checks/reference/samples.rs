//! Protocols near the line between those that merge and those that do not.

use mpst_syntax::ast::StatementKind;
use mpst_syntax::parse;

use crate::dice::Dice;

/// `text` with one slip in one of its messages. The result need not be well formed.
pub(super) fn mutated(text: &str, dice: &mut Dice) -> String {
    let tree = parse(text);
    let statements = tree.protocols().flat_map(|protocol| tree.statements(protocol.body));
    let transfers = Vec::from_iter(statements.filter_map(|statement| match &statement.kind {
        StatementKind::Transfer(transfer) => Some((statement.span, transfer)),
        _ => None,
    }));
    let [(span, this), (_, other)] = [(); 2].map(|()| transfers[dice.below(transfers.len())]);
    let (sender, receiver) = (&tree[this.sender.unwrap()], &tree[this.receivers[0]]);
    let (message, label) = (&tree[this.message.span], &tree[this.message.label.unwrap().span]);
    let slip = match dice.below(5) {
        0 => String::new(),
        1 => tree[span].repeat(2),
        2 => format!("{message} from {receiver} to {sender};"),
        3 => format!("{label}(Other) from {sender} to {receiver};"),
        _ => format!("{} from {sender} to {receiver};", &tree[other.message.span]),
    };
    let mut text = text.to_owned();
    text.replace_range(span.range(), &slip);
    text
}

/// A small protocol in which `C` is not told what `A` chooses. With so few messages to pick from,
/// its branches are often alike for a while, and each rule of merging gets to decide.
pub(super) fn hidden_choices(seed: u64) -> String {
    let body = branch(&mut Dice::new(seed), 0);
    let roles = "reliable role A, reliable role B, reliable role C";
    format!("global protocol Main({roles}) {{ rec L {{ {body} }} }}")
}

fn branch(dice: &mut Dice, depth: usize) -> String {
    const MESSAGES: [&str; 8] = [
        "m() from B to C;",
        "m() from B to C;",
        "n() from B to C;",
        "m(Int) from B to C;",
        "m() from A to C;",
        "m() from C to B;",
        "n() from C to B;",
        "choice at C { m() from C to B; } or { n() from C to B; }",
    ];
    let count = [0, 1, 1, 1, 2][dice.below(5)];
    let start = String::from_iter((0..count).map(|_| MESSAGES[dice.below(MESSAGES.len())]));
    if depth == 0 || (depth == 1 && dice.one_in(4)) {
        let [left, right] = [(); 2].map(|()| branch(dice, depth + 1));
        format!(
            "{start} choice at A {{ l() from A to B; {left} }} or {{ r() from A to B; {right} }}"
        )
    } else if dice.one_in(3) {
        start + "continue L;"
    } else {
        start
    }
}

/// A small protocol that goes on after crashes in ways that no fix would write: with messages to
/// and from the role that has crashed, and with a second role that notices.
pub(super) fn after_crashes(seed: u64) -> String {
    let body = exchanges(&mut Dice::new(seed), 3, &[]);
    format!("global protocol Main(role A, role B, reliable role C) {{ {body} }}")
}

fn exchanges(dice: &mut Dice, depth: usize, crashed: &[&str]) -> String {
    const PAIRS: [(&str, &str); 6] =
        [("A", "B"), ("A", "B"), ("B", "A"), ("B", "A"), ("A", "C"), ("C", "B")];
    if depth == 0 {
        return String::new();
    }
    let (sender, receiver) = PAIRS[dice.below(PAIRS.len())];
    let rest = exchanges(dice, depth - 1, crashed);
    let [message, crash] = ["m()", "crash"].map(|it| format!("{it} from {sender} to {receiver};"));
    if crashed.contains(&sender) && dice.one_in(2) {
        crash + &rest
    } else if crashed.contains(&receiver) || dice.one_in(8) {
        message + &rest
    } else {
        let handler = exchanges(dice, depth - 1, &[crashed, &[sender]].concat());
        format!("choice at {sender} {{ {message} {rest} }} or {{ {crash} {handler} }}")
    }
}
