use mpst_ide::signature::help;

use crate::fixture::at_cursor;

/// The parameter that the cursor is at.
pub(crate) fn active(marked: &str) -> Option<String> {
    let (analysis, offset) = at_cursor(marked);
    let help = help(&analysis, offset)?;
    Some(help.signature.label[help.signature.parameters[help.active?].clone()].to_owned())
}

#[test]
fn the_active_parameter_follows_the_cursor() {
    let start = "aux protocol Q<sig M>(role X, role Y) {} protocol P(role A) { do Q";
    assert_eq!(active(&format!("{start}<m(a, $0")).unwrap(), "sig M");
    assert_eq!(active(&format!("{start}<m>(A, $0")).unwrap(), "role Y");
    assert_eq!(active(&format!("{start}<m>(A, A, $0")), None);
}

#[test]
fn the_position_of_self_picks_among_local_namesakes() {
    let start = "aux local protocol Q(self W, role X) {} aux local protocol Q(role Y, self Z) {}
        local protocol P(self A, role B) { do Q";
    assert_eq!(active(&format!("{start}(self, $0")).unwrap(), "role X");
    assert_eq!(active(&format!("{start}($0B, self); }}")).unwrap(), "role Y");
}

#[test]
fn a_parameter_shows_that_it_is_passive() {
    let text = "aux protocol Q(passive safe role X) {} protocol P(role A) { do Q($0";
    assert_eq!(active(text).unwrap(), "reliable passive role X");
}
