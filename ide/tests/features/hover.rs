use mpst_ide::hover::{Part, hover};

use crate::fixture::at_cursor;

fn shown(marked: &str) -> Vec<String> {
    let (analysis, offset) = at_cursor(marked);
    let parts = hover(&analysis, offset).into_iter().flat_map(|it| it.parts);
    let text = |part| match part {
        Part::Code(text) | Part::Prose(text) | Part::Comment(text) => Some(text),
        _ => None,
    };
    parts.filter_map(text).collect()
}

#[test]
fn a_role_shows_its_reliability_and_its_projection() {
    let parts = shown("protocol P(reliable role A, role B) { m() from $0A to B; }");
    assert_eq!(parts[..2], ["reliable role A", "`A` is reliable: it never crashes."]);
    assert!(parts[2].contains("m() to B;"), "{parts:?}");
}

#[test]
fn a_type_or_a_callee_shows_its_declaration() {
    assert_eq!(shown("// Cents.\ntype T; protocol P() { m($0T) from"), ["type T;", "Cents."]);
    assert_eq!(shown("type T; protocol P<type T>() { m($0T) from"), ["type T"]);
    assert_eq!(shown("protocol P(role A) { $0do P(A); }"), ["protocol P(role A)"]);
    assert!(shown("protocol P(role A) { do $0Gone(A); }").is_empty());
}

#[test]
fn a_message_says_whether_its_sender_may_crash() {
    let parts = shown("protocol P(role A, role B) { $0m() from A to B; }");
    assert_eq!(parts, ["`A` may crash before it sends this."]);
}
