//! Role families and the dialects, in each feature.

use mpst_analysis::FileId;
use mpst_ide::completion::{SnippetPart, complete};
use mpst_ide::navigation::definition;
use mpst_ide::tokens::{Kind, tokens};
use mpst_ide::{folding, outline, selection};
use mpst_syntax::{Span, parse};

use crate::completion::check;
use crate::fixture::{analyse, at_cursor};
use crate::hints::hint;
use crate::hover::shown;
use crate::rename::rename;
use crate::signature::active;

const POOL: &str = "\
const N = 2..4;
aux protocol Q(role X, role Y) { q() from X to Y; }
protocol P(reliable role Boss as B, role W[1..N]) {
";

#[test]
fn members_constants_and_variables_are_offered_where_they_hold() {
    check(
        POOL,
        &[
            ("m() from $0", "B W[1..N] W[1]"),
            ("foreach (i:1..N) { m() from B to $0", "W[i] W[1..N] W[1]"),
            ("foreach (i:1..N) { m() from W[i] to $0", "B W[1..N] W[1]"),
            ("foreach (i:1..N) { } choice at $0", "B W[1]"),
            ("m() from B to $0W[1];", "W"),
            ("foreach (i:1..N) { foreach (j:1..i) { m() from W[$0]", "j i N"),
            ("foreach (i:1..N) { m() from B to W[i + $0", "i N"),
            ("m() from W[k:1..N] to W[$0];", "k N"),
            ("m() from W[k:1..N] to B; m() from W[$0]", "N"),
            ("choice at B (i:1..N) { m() from B to W[i]; } or { m() from B to W[$0]", "N"),
            ("m() from B to W[K]; foreach (i:1..$0", "i N K"),
            ("rec X [$0]", ""),
            ("B -> $0", "W[1..N] W[1]"),
            ("B -> W[1]: $0", "q"),
            ("do Q($0", "B W W[1]"),
            ("do Q(B as Y, W[1] as $0", "X"),
            ("m() connect B to $0", "W[1..N] W[1]"),
            ("$0", "choice rec do if retry select rule foreach crash q"),
        ],
    );
    check("const N = 2; ", &[("const M = N..$0", "N max")]);
}

#[test]
fn snippets_keep_their_indices() {
    for (typed, label, expected) in [
        ("$0", "foreach loop", "foreach (i:1..N) {\n\t\n}"),
        (
            "foreach (i:1..N) {\n$0",
            "choice over a family",
            "choice at B (j:1..N) {\n\tlabel() from B to W[j];\n}",
        ),
        (
            "foreach (i:1..N) { choice at W[i] { m() from W[i] to B; } $0",
            "or crash",
            "or {\n\tcrash from W[i] to B;\n}",
        ),
    ] {
        let (analysis, offset) = at_cursor(&format!("{POOL}{typed}"));
        let items = complete(&analysis, offset).unwrap().items;
        let parts = items.into_iter().find(|it| it.label == label).unwrap().snippet.unwrap();
        let text = |part| match part {
            SnippetPart::Text(text) | SnippetPart::Field(_, text) => text,
            _ => String::new(),
        };
        assert_eq!(String::from_iter(parts.into_iter().map(text)), expected);
    }
}

#[test]
fn a_hover_tells_values_ranges_members_and_aliases() {
    let hover = |body: &str| shown(&format!("{POOL}{body} }}"));
    assert_eq!(
        hover("m() from B to W[1..$0N];"),
        ["const N = 2..4;", "Checked with `N` = 2 to 4."]
    );
    assert_eq!(
        hover("foreach (i:2..N) { m() from B to W[$0i]; }"),
        ["i:2..N", "The block runs once for each `i` from `2` to `N`."]
    );
    let family = hover("a() from B to W[1]; b() from B to $0W[2];");
    assert!(family[1].starts_with("Each member of `W` may crash"), "{family:?}");
    assert_eq!(family[2], "With N = 2 it has 2 members, `W[1]` to `W[2]`.");
    assert!(family[3].contains("at W[2]") && family[3].contains("b() from B"), "{family:?}");
    let alias = hover("m() from $0B to W[1..N];");
    assert_eq!(alias[1..3], ["`B` is reliable: it never crashes.", "`B` is the alias of `Boss`."]);
    let free = shown("protocol P(safe role A, role W[1..$0K]) { m() from A to W[1..K]; }");
    assert_eq!(free[1], "Checked with `K` = 1 to 4. Nothing is known of larger values.");
}

#[test]
fn exactly_the_marked_names_are_renamed_from_any_of_them() {
    for marked in [
        "const $ = 2..3; const M = $ + 1; protocol P(role A, role W[1..$]) { m() from A to W[$ - 1..$]; }",
        "protocol P(role A, role W[1..$]) { foreach (x:1..$) { m() from A to W[x]; } }",
        "const $ = 2..3; protocol P(role A, role W[1..$]) { m() from A to W[1..$]; }
         local protocol P at W[1](role A, role W[1]) { /* mpst: size($ = 2) */ m() from A; }",
        "protocol P(role W($)) { foreach W[I:1,$-1], W[J:2,$] { m() from W[I] to W[J]; } }",
        "protocol P(role W[1..3]) { m() from W[$:1..2] to W[$+1]; m() from W[x:1..2] to W[x+1]; }",
        "protocol P(role A, role W[1..x]) { choice at A ($:1..x) { m() from A to W[$]; } }",
        "protocol P(role A, role $[1..2]) { A -> $[1], $[2]: m(); foreach $[I:1,2] { } }",
        "protocol P(role Client as $, role B) { m() from $ to B; do Q($ as x); } aux protocol Q(role x) {}",
        "protocol P(role x) { do Q(x as $); } aux protocol Q(role $ as Y) { choice at Y {} }",
        "protocol P(role A) { nested protocol $(role A; new role W) { A calls $(A); } A calls $(A); }",
        "protocol P(role A) { nested protocol N(role A; new role $) { m() from A to $; } }",
        "nested protocol $(role A; new role W) {} protocol P(role A) { A calls $(A); }",
        "protocol P(role $, role B) { interruptible { call m() from $ to B; } with { s() by $; } }",
        "const $ = 2; protocol P(role W[1..$,1..$], group G={W[1..$]}) { m() from W[1][$] to G; }",
        "protocol P(role W[1..2][1..2]) { foreach ($:1..2) { m() from W[1..2,$] to W[$][$]; } }",
    ] {
        let text = marked.replace('$', "x");
        for (offset, _) in marked.match_indices('$') {
            let at_cursor = format!("{}$0{}", &text[..offset], &text[offset..]);
            assert_eq!(rename(&at_cursor, "New"), Ok(marked.replace('$', "New")), "{at_cursor}");
        }
    }
}

#[test]
fn a_rename_cannot_capture_a_constant_or_a_variable() {
    let text = format!("{POOL} foreach ($0i:1..N) {{ m() from B to W[N - i + 1]; }} }}");
    assert_eq!(rename(&text, "N"), Err("`N` is already a constant".to_owned()));
    assert!(rename(&text, "1").is_err());
}

#[test]
fn a_size_leads_to_its_constant_or_else_to_its_first_use() {
    for (text, expected) in [("const N = 2; ", 6), ("", 21)] {
        let (analysis, offset) =
            at_cursor(&format!("{text}protocol P(role W[1..N]) {{ m() from W[1] to W[$0N]; }}"));
        assert_eq!(definition(&analysis, offset).unwrap().name.span.start, expected);
    }
}

#[test]
fn named_arguments_choose_their_parameter() {
    assert_eq!(hint("do Q<m()>($0B as A, A); }"), None);
    assert_eq!(hint("do Q<m()>($0A, B as A); }").unwrap(), "X");
    let start = "aux protocol Q(role X as Z, role Y[1..N]) {} protocol P(role A, role B) { do Q";
    assert_eq!(active(&format!("{start}($0A as Y, B as X); }}")).unwrap(), "role Y[1..N]");
    assert_eq!(active(&format!("{start}(A as Y, $0")).unwrap(), "role X as Z");
}

#[test]
fn a_dialects_word_is_a_keyword_only_where_it_is_one() {
    for (typed, expected) in [
        ("$0foreach (i:1..N) { }", Kind::Keyword),
        ("$0foreach() from B to W[1];", Kind::Message),
        ("B calls Q(B); $0foreach (i:1..N) { }", Kind::Keyword),
        ("par { } $0and { }", Kind::Keyword),
        ("$0connect B to W[1];", Kind::Keyword),
        ("$0connect from B to W[1];", Kind::Message),
        ("B initiates Q(B) { } $0handle (B) { }", Kind::Keyword),
        ("m() from B to W[1] within [0;1] using a and $0resetting (a);", Kind::Keyword),
        ("m() from B to W[1..$0N];", Kind::Constant),
        ("m() from B to W[$01];", Kind::Number),
        ("foreach (i:1..N) { m() from B to W[$0i]; }", Kind::Variable),
        ("rec X [$0n: int = 0] { }", Kind::Text),
        ("} const M = 1..$0max; protocol R() {", Kind::Keyword),
    ] {
        let (analysis, offset) = at_cursor(&format!("{POOL} {typed} }}"));
        assert_eq!(tokens(&analysis, Span::new(offset, offset + 1))[0].kind, expected, "{typed}");
    }
    let analysis = analyse(&format!("{POOL} m() from B to W[1]; }}"));
    let mut roles = tokens(&analysis, Span::new(0, u32::MAX)).into_iter().rev();
    assert!(roles.find(|it| it.kind == Kind::Role).unwrap().is_unreliable);
}

#[test]
fn the_outline_the_folds_and_the_selection_know_the_new_forms() {
    let text = "const N = 2..4;\nconst M = 1;\nprotocol P(role W[1..N] as V) {
        foreach (i:1..N) { par { rec X {} } and {} } nested protocol Q(role V) {} }";
    let tree = parse(text);
    let entries = outline::outline(&tree);
    let entries = entries.iter().map(|it| (&*it.name, &*it.detail, it.parent));
    let expected = [
        ("N", "const 2..4", None),
        ("M", "const 1", None),
        ("P", "global protocol", None),
        ("W", "role [1..N] as V", Some(2)),
        ("foreach (i:1..N)", "", Some(2)),
        ("par", "", Some(4)),
        ("X", "rec", Some(5)),
        ("Q", "nested protocol", Some(2)),
    ];
    assert_eq!(Vec::from_iter(entries), expected);
    assert_eq!(&tree[folding::folds(&tree)[0].span], "const N = 2..4;\nconst M = 1;");

    let (analysis, offset) = at_cursor("protocol P() { m() from A to W[i:1..$0N-1], B; }");
    let tree = analysis.source(FileId::ROOT).tree();
    let pieces = selection::selections(tree, offset).into_iter().rev().map(|span| &tree[span]);
    let expected = ["N", "N-1", "1..N-1", "i:1..N-1", "W[i:1..N-1]", "W[i:1..N-1], B"];
    assert_eq!(Vec::from_iter(pieces)[..6], expected);
}
