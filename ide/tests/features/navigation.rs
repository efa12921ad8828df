use mpst_analysis::{Code, FileId};
use mpst_ide::navigation::{definition, highlights};

use crate::fixture::{Modules, at_cursor, mark};

const MODULES: Modules = Modules(&[
    ("One", "protocol G(reliable role A, role B) { m() from A to B; }"),
    ("Two", "protocol G(reliable role A, role B) { n() from A to B; }"),
]);

/// The text of the file that defines the name at the cursor, with the definition marked.
fn defined(marked: &str) -> Option<String> {
    let (analysis, offset) = MODULES.at_cursor(marked);
    let name = definition(&analysis, offset)?.name;
    Some(mark(&analysis, name.file, &[name.span]))
}

/// The cursor's name is defined between `«` and `»`.
fn check(expected: &str) {
    let marked = expected.replace(['«', '»'], "");
    assert_eq!(defined(&marked), Some(expected.replace("$0", "")));
}

#[test]
fn a_name_leads_to_its_innermost_declaration() {
    check("protocol P(role «A», role B) { m() from $0A to B; }");
    check("protocol P(role A) { rec X { rec «X» { continue $0X; } } }");
    check("type T; protocol P<type «T»>(role A, role B) { m($0T) from A to B; }");
    check("local protocol P(role A, self «B») { choice at $0self { m() to A; } }");
    check("protocol P(role A, role B) { m(Q@$0X) from A to B; } protocol Q(role «X») {}");
}

#[test]
fn errors_nearby_hide_no_name() {
    check("protocol P(role «A», role B) { m() from $0A to");
    check("protocol P(role A) { rec «X» { m() from; continue $0X;");
    check("protocol P(role «A», role B) { par { m() from $0A to B; } }");
    check("type «T»; protocol P(role A) { do Gone<$0T>(A); }");
    check("type «T»; protocol P(role A) { do P<m($0T)>(); }");
    check("local protocol P(role «A», role B) { m() from $0A; }");
    check("local protocol P(self A) { do $0Q(); } aux local protocol «Q»(self B) {}");
}

#[test]
fn a_global_protocol_that_two_imports_declare_is_as_ambiguous_as_the_checker_says() {
    let local = "local protocol L(role A, self B) projects $0G { m() from A; }";
    let is_ambiguous = |text: &str| {
        MODULES.at_cursor(text).0.diagnostics().iter().any(|it| it.code == Code::UnknownProtocol)
    };
    let one = format!("import One; {local}");
    assert!(!is_ambiguous(&one) && defined(&one).unwrap().starts_with("protocol «G»"));
    let both = format!("import Two; {one}");
    assert!(is_ambiguous(&both));
    assert_eq!(defined(&both), None);
    let chosen = both.replace("$0G", "One.$0G");
    assert!(!is_ambiguous(&chosen) && defined(&chosen).unwrap().contains("m() from A to B"));
    check("import One; import Two; local protocol «$0G» at B(role A, role B) { m() from A; }");
}

#[test]
fn a_role_is_highlighted_in_its_own_protocol_and_as_self() {
    let expected = "local protocol P(self «A») { choice at «self» {} } protocol Q(role A) {}";
    let (analysis, offset) = at_cursor(&expected.replacen('«', "$0", 1).replace(['«', '»'], ""));
    let spans = highlights(&analysis, offset).unwrap().into_iter().map(|it| it.place.span);
    assert_eq!(mark(&analysis, FileId::ROOT, &Vec::from_iter(spans)), expected);
}
