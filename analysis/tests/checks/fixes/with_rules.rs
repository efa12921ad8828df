//! Adds rules and an `if` to a generated protocol.

use mpst_syntax::ast::{Form, StatementKind};

use crate::dice::Dice;

/// `text` with a few rules about its own labels, of which some hold. Some have an `if` after a
/// choice too, on each side of which the role that was told reports to the chooser.
pub(super) fn protocol(text: &str, seed: u64) -> String {
    let (tree, mut dice) = (mpst_syntax::parse(text), Dice::new(seed));
    let main = tree.protocols().next().unwrap();
    let transfer = |kind: &StatementKind| match kind {
        StatementKind::Transfer(it) => {
            let label = tree[it.message.span].split('(').next()?;
            Some([label, &tree[it.sender?], &tree[it.receivers[0]]])
        }
        _ => None,
    };
    let messages = Vec::from_iter(tree.statements(main.body).filter_map(|it| transfer(&it.kind)));
    let mut result = text.to_owned();
    for (number, statement) in tree[main.body].statements.iter().enumerate().rev() {
        let mut added = String::new();
        if let StatementKind::Choice(choice) = &statement.kind
            && let Form::Choice = choice.form
            && let Some([label, chooser, told]) =
                transfer(&tree[choice.branches[0]].statements[0].kind)
            && !dice.one_in(3)
        {
            let side = |label| format!("{{\n    {label}{number}() from {told} to {chooser};\n  }}");
            added += &format!("\n  if {label} {} else {}", side("thanks"), side("pity"));
        }
        if !messages.is_empty() && (number == 0 || dice.one_in(4)) {
            let mut picked = [(); 2].map(|()| dice.below(messages.len()));
            picked.sort_unstable();
            let [early, late] = picked.map(|index| messages[index][0]);
            let rule = match dice.below(5) {
                0 => format!("{late} only after {early}"),
                1 => format!("never {early} after {late}"),
                2 => format!("never {early} with {late}"),
                3 => format!("{late} at most 2 times"),
                _ => format!("{early} leads to {late}"),
            };
            added += &format!("\n  // Above {number}.\n  rule {rule}; // Beside {number}.");
        }
        result.insert_str(statement.span.end as usize, &added);
    }
    result
}
