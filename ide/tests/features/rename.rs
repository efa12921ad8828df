use mpst_ide::rename::{Rename, check_name, prepare};
use mpst_ide::symbols::{FileRef, FileSet, Symbol};

use crate::fixture::{analyse, at_cursor};

/// `marked` with the name at its cursor renamed, or the reason why not.
pub(crate) fn rename(marked: &str, new: &str) -> Result<String, String> {
    let (analysis, offset) = at_cursor(marked);
    let files = FileSet::new([&analysis]);
    let symbol = Symbol::at(&files, FileRef::CURRENT, offset).expect(marked);
    prepare(&symbol).and_then(|()| check_name(&symbol, new)).map_err(|it| it.reason)?;
    let rename = Rename::new(&files, &symbol, new);
    let text = rename.text(FileRef::CURRENT);
    rename.verify(&FileSet::new([&analyse(&text)])).map_err(|it| it.reason)?;
    Ok(text)
}

#[test]
fn exactly_the_marked_names_change_from_any_of_them() {
    for marked in [
        "protocol P(role $, role B) { x() from $ to B; choice at $ { m() from $ to",
        "protocol P(role $, role B) { par { m() from $ to B; } and { n() from B to $; } }",
        "protocol P(role A, role B) { rec $ { rec x { continue x; } continue $; } }",
        "type $; protocol P<type x>(role A, role B) { m(x) from A to B; } protocol Q() { do P<$>(); }",
        "sig $; protocol P(role A, role B) { $ from A to B; }",
        "protocol P() { $(); do H(); } protocol Q() { x(); do H(); } aux protocol H() {}",
        "protocol P() { $(); do H(); } protocol Q() { $(); do H(); } aux protocol H() { $(); }",
        "protocol $(role A) {} local protocol $ at A(role A) {} local protocol L(self A) projects $ {}",
        "local protocol P at $(role $) { choice at self { do Q($); } } aux local protocol Q(self $) {}",
        "local protocol P at $(role $, role B) { do Q(B, self); } aux local protocol Q(role x, self Y) {}",
        "local protocol P at A(role A) { do $(self); } aux local protocol $(self Y) {}",
        "protocol P() { $(); } local protocol P_A(self A) { do Q(A); } aux local protocol Q(self Y) { $ to B; }",
        "local protocol P_A(self A) { $ to B; } local protocol P_B(self B) { $ from A; }",
    ] {
        let marked = marked.replace("$();", "$() from A to B;").replace("x();", "x() from A to B;");
        let text = marked.replace('$', "x");
        for (offset, _) in marked.match_indices('$') {
            let at_cursor = format!("{}$0{}", &text[..offset], &text[offset..]);
            assert_eq!(rename(&at_cursor, "New"), Ok(marked.replace('$', "New")));
        }
    }
}

#[test]
fn a_name_made_of_a_protocol_and_a_role_follows_both() {
    let text = "protocol Px(reliable role Ax, role B) { rec X { m() from Ax to B; continue X; } }
        local protocol Px_Ax(self Ax, role B) { m() to B; do Px_Ax(self, B); }
        local protocol Px_B(role Ax, self B) { m() from Ax; do Px_B(Ax, B); }";
    let system = text.split_once('\n').unwrap().1;
    assert_eq!(rename(&text.replacen("Px(", "$0Px(", 1), "New"), Ok(text.replace("Px", "New")));
    assert_eq!(
        rename(&text.replacen("Ax, role", "$0Ax, role", 1), "New"),
        Ok(text.replace("Ax", "New"))
    );
    assert_eq!(
        rename(&system.replacen("Ax, role", "$0Ax, role", 1), "New"),
        Ok(system.replace("Ax", "New"))
    );
    let refusal = rename(&text.replacen("Px_B", "$0Px_B", 1), "Other").unwrap_err();
    assert!(refusal.starts_with("`Px_B` would become a part of another protocol"), "{refusal}");
}

#[test]
fn passive_is_a_name_like_any_other() {
    let plain = "protocol P(safe role A, passive role W) { m() from A to W; }".to_owned();
    let alike = plain.replace('W', "passive");
    assert_eq!(rename(&plain.replace("to ", "to $0"), "passive"), Ok(alike.clone()));
    assert_eq!(rename(&alike.replace("to ", "to $0"), "W"), Ok(plain));
}

#[test]
fn an_index_variable_and_what_it_would_hide_keep_different_names() {
    let text = "const Count = 2..3; protocol P(safe role A, role W[1..Count]) {
        foreach (i:1..Count) { foreach (j:1..2) { m() from A to A; } } foreach (k:1..2) {} }";
    let reason = |old: &str, new| rename(&text.replacen(old, &format!("$0{old}"), 1), new).err();
    assert_eq!(reason("i:", "Count").unwrap(), "`Count` is already a constant");
    assert_eq!(reason("Count", "k").unwrap(), "`k` is already an index variable");
    assert_eq!(reason("j:", "i").unwrap(), "`i` is already an index variable");
    assert_eq!(reason("k:", "i"), None);
}
