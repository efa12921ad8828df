//! The ways to write an arrow.

use super::diagram::Style::{self, BothWays, Cross, Dotted, Solid};

/// Each comes before those that it contains.
const FORWARD: [(&str, Style); 20] = [
    ("<<-->>", BothWays),
    ("<<->>", BothWays),
    ("-->>", Dotted),
    ("->>", Solid),
    ("-->", Dotted),
    ("->", Solid),
    ("--)", Dotted),
    ("-)", Solid),
    (r"--|\", Dotted),
    (r"-|\", Solid),
    ("--|/", Dotted),
    ("-|/", Solid),
    (r"--\\", Dotted),
    (r"-\\", Solid),
    ("--//", Dotted),
    ("-//", Solid),
    ("--x", Cross),
    ("--X", Cross),
    ("-x", Cross),
    ("-X", Cross),
];

/// Half arrows that point to the left.
const BACKWARD: [&str; 4] = ["/|-", r"\|-", "//-", r"\\-"];

/// The ids of the sender and the receiver in `A->>+B`.
pub(super) fn split(text: &str) -> Option<(&str, &str, Style)> {
    let backward = BACKWARD.iter().find_map(|arrow| text.split_once(arrow));
    let (sender, receiver, style) = match backward {
        Some((receiver, sender)) => (sender, receiver, Solid),
        None => FORWARD.iter().find_map(|&(arrow, style)| {
            text.split_once(arrow).map(|(sender, receiver)| (sender, receiver, style))
        })?,
    };
    let (sender, receiver) = (id(sender)?, id(receiver)?);
    Some((sender, receiver, style))
}

/// Without the marks for activation and for a connection to the centre.
fn id(text: &str) -> Option<&str> {
    let text = text.trim().trim_start_matches(['+', '-']);
    let id = text.trim_start_matches("()").trim_end_matches("()").trim();
    (!id.is_empty() && !id.contains(['<', '>'])).then_some(id)
}
