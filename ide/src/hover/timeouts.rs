//! `or timeout`, `or on`, `retry` and `select` in plain words.

use mpst_analysis::prose;
use mpst_syntax::ast::{Choice, Form, GuardKind};
use mpst_syntax::{Span, Tree};

use super::{Hover, Part};

/// What the guard or the head of `choice` at `offset` means.
pub(super) fn hover(tree: &Tree, choice: &Choice, offset: u32) -> Option<Hover> {
    let protocol = tree.protocol_at(offset)?;
    let role = |name: Span| format!("`{}`", tree.one_line(protocol.with_index(name)));
    let chooser = choice.chooser.map(role);
    if let Some(guard) = choice.guards.iter().find(|guard| guard.span.touches(offset)) {
        let chooser = chooser?;
        let text = match &guard.kind {
            GuardKind::Timeout(time) => {
                let after = time.map(|it| format!(" after {}", prose::time(it)));
                format!(
                    "The receiver stops waiting for {chooser}{}, and takes this branch. {chooser} \
                     does not know that: unless it has crashed, it still sends one of the messages \
                     above, which is then dropped. The check holds whatever the time is.",
                    after.unwrap_or_default()
                )
            }
            GuardKind::On(request) => format!(
                "While it waits, {} may send `{}`. Once that has come, {chooser} may take this \
                 branch, but need not: the other messages can still arrive.",
                request.sender.map_or("this role".into(), role),
                tree.one_line(request.message.span)
            ),
            _ => return None,
        };
        return Some(Hover { span: guard.span, parts: vec![Part::Prose(text)] });
    }
    let text = match &choice.form {
        _ if !choice.head.touches(offset) => return None,
        Form::Retry(attempts) => format!(
            "The block is tried up to `{}` times. `continue;` starts the next attempt, or the \
             `else` after the last. Reaching the end of the block leaves the `retry`.",
            tree.one_line(attempts.as_ref()?.span)
        ),
        Form::Select(_) => format!(
            "{} takes whichever of these messages comes first. All the senders send, so the \
             others' messages wait until a branch reads them or loops back here.",
            chooser?
        ),
        _ => return None,
    };
    Some(Hover { span: choice.head, parts: vec![Part::Prose(text)] })
}

/// What the `continue;` at `span` means.
pub(super) fn next_attempt(span: Span) -> Hover {
    let text =
        "This starts the next attempt of the `retry` around it, or its `else` after the last.";
    Hover { span, parts: vec![Part::Prose(text.into())] }
}
