use mpst_analysis::{Safety, apply_edits};

use super::oracle::Oracle;
use super::{after, errors, mended, offered, titles};
use crate::support::analyse;

const FETCH: &str = "\
global protocol Fetch(role Client, reliable role Gateway, reliable role Store) {
  get(Key) from Client to Gateway; // by key
  get(Key) from Gateway to Store;
  value(Bytes) from Store to Gateway;
  value(Bytes) from Gateway to Client;
}
";

/// Whoever notices that `Client` is gone cannot know whether `Auth` still waits for `check`.
const LOGIN: &str = "\
global protocol Login(role Client, reliable role Auth, reliable role App) {
  choice at Auth {
    granted() from Auth to Client;
    token() from Client to App;
    check() from App to Auth;
  } or {
    denied() from Auth to Client;
    leave() from Client to App;
  }
}
";

#[test]
fn stopping_tells_those_who_wait_and_is_preferred() {
    let fixes = offered(FETCH);
    let kinds: Vec<_> =
        fixes.iter().map(|fix| (&*fix.title, fix.safety, fix.is_preferred)).collect();
    assert_eq!(
        kinds,
        [
            ("Insert crash branch: stop and tell the others", Safety::Safe, true),
            ("Insert crash branch: carry on without `Client`", Safety::Unsafe, false),
            ("Insert time-out", Safety::Manual, false),
            ("Insert empty crash branch (to finish by hand)", Safety::Manual, false),
            ("Declare `Client` reliable", Safety::Manual, false),
        ]
    );
    insta::assert_snapshot!(after(FETCH, "stop"));
    insta::assert_snapshot!(after(FETCH, "carry on"));
    insta::assert_snapshot!(after(FETCH, "empty"));
    assert_eq!(after(FETCH, "reliable"), FETCH.replace("(role", "(reliable role"));
}

#[test]
fn carrying_on_says_what_goes_ahead_without_what() {
    let result = after(FETCH, "carry on");
    let todo = result.lines().find(|line| line.contains("TODO")).unwrap();
    assert!(todo.contains("`get`"), "{todo}");
    let breaches = Oracle::new(FETCH).breaches(&analyse(&result));
    assert!(breaches.contains("Gateway sends get after crash from Client"), "{breaches:?}");
}

#[test]
fn messages_are_added_only_where_no_safe_fix_exists() {
    assert_eq!(analyse(LOGIN).fix_all(Safety::Safe), []);
    let fixes = offered(LOGIN);
    assert!(fixes[0].title.contains("crash-free runs"), "{}", fixes[0].title);
    assert_eq!(fixes[0].safety, Safety::Unsafe);
    assert!(fixes.iter().all(|fix| !fix.is_preferred));
    assert_eq!(apply_edits(LOGIN, &fixes[0].edits), mended(LOGIN, Safety::Unsafe));
    insta::assert_snapshot!(mended(LOGIN, Safety::Unsafe));
}

#[test]
fn no_fix_leads_into_a_dead_end() {
    let mut text = "global protocol P(reliable role A, reliable role B, role C) {
  b from C to B;
  c from C to A;
  a from B to A;
}"
    .to_owned();
    while errors(&analyse(&text)).next().is_some() {
        let mut fixes = offered(&text);
        fixes.retain(|fix| fix.safety == Safety::Safe);
        for fix in &fixes {
            mended(&apply_edits(&text, &fix.edits), Safety::Safe);
        }
        text = apply_edits(&text, &fixes[0].edits);
    }
}

#[test]
fn tabs_and_line_ends_are_followed() {
    for line_end in ["\r\n", "\r"] {
        let restyle = |text: &str| text.replace("  ", "\t").replace('\n', line_end);
        assert_eq!(mended(&restyle(FETCH), Safety::Safe), restyle(&mended(FETCH, Safety::Safe)));
    }
}

#[test]
fn a_label_that_means_something_else_is_not_reused() {
    let fixed =
        mended(&FETCH.replace("get(Key) from Gateway", "abort() from Gateway"), Safety::Safe);
    assert!(fixed.contains("giveUp() from Gateway to Store;"), "{fixed}");
}

#[test]
fn a_cancel_that_work_follows_is_no_way_to_give_up() {
    let text = "\
global protocol Swap(role Client, reliable role Shop, reliable role Depot, reliable role Van) {
  payForUpgrade(Card) from Client to Shop;
  cancel() from Shop to Depot;
  ship() from Depot to Van;
}
";
    let fixed = mended(text, Safety::Safe);
    assert!(!fixed.split_once("crash from").unwrap().1.contains("ship()"), "{fixed}");
}

#[test]
fn an_aux_protocol_is_mended_for_its_callers() {
    let text = "\
global protocol Order(role Buyer, reliable role Shop, reliable role Depot) {
  do Ask(Buyer, Shop);
  ship() from Shop to Depot;
  shipped() from Depot to Shop;
}

aux global protocol Ask(role Asker, role Keeper) {
  // One item at a time.
  want(Item) from Asker to Keeper;
  price(Int) from Keeper to Asker;
}
";
    insta::assert_snapshot!(mended(text, Safety::Safe));
}

#[test]
fn each_receiver_of_one_message_gets_its_own_branch() {
    let text = "\
global protocol Tick(role Clock, reliable role A, reliable role B) {
  rec Beat {
    tick() from Clock to A, B;
    continue Beat;
  }
}
";
    insta::assert_snapshot!(mended(text, Safety::Safe));
}

#[test]
fn a_crash_that_looks_like_a_handled_one_is_handled_alike() {
    let text = LOGIN
        .replace("    leave() from Client to App;\n", "    choice at Client { leave() from Client to App; bye() from App to Auth; }\n    or { crash from Client to App; bye() from App to Auth; }\n");
    assert_eq!(titles(&text)[0], "Insert crash branch: do as the other branch does");
    assert_eq!(mended(&text, Safety::Safe).matches("bye() from App to Auth").count(), 3);
    Oracle::new(&text).with_handlers(&["bye"]).assert_holds(&analyse(&mended(&text, Safety::Safe)));
}

#[test]
fn a_file_with_a_syntax_error_is_not_fixed_in_bulk() {
    let text = format!("{FETCH}global protocol Half(role A, role B) {{ m() from A to B }}");
    assert_eq!(analyse(&text).fix_all(Safety::Unsafe), []);
}

#[test]
fn the_manual_shows_what_carrying_on_writes() {
    let page = std::fs::read_to_string(concat!(env!("CARGO_MANIFEST_DIR"), "/../docs/fixes.md"));
    let page = page.unwrap();
    let example = |name| page.split(name).nth(1).unwrap().split("```").next().unwrap();
    assert_eq!(after(example("file: before.scr"), "carry on"), example("file: after.scr"));
}

#[test]
fn no_fix_adds_syntax_errors_where_braces_are_unbalanced() {
    let text = "\
protocol Charge(role Shop, role Bank) {
  choice at Shop { x() from Shop to Shop; choice at Shop { x() from Shop to Bank; charge(Amount) from Shop to Bank

; } } or { rec X { ax() from Bank to Bank; } b() from Shop to Shop; rec X { ax() from Bank to Bank; do Charge(Shop, Bank); }
a() from Bank to // c
Shop; }
do Charge(Shop, Bop, Bank); } or { ";
    let (analysis, faults) = (analyse(text), |text: &str| mpst_syntax::parse(text).errors().len());
    let fixes = analysis.diagnostics().iter().flat_map(|diagnostic| analysis.fixes(diagnostic));
    let most = fixes.map(|fix| faults(&apply_edits(text, &fix.edits))).max();
    assert_eq!(most, Some(faults(text)));
}

#[test]
fn a_comment_before_a_note_is_kept() {
    for receivers in ["B", "B, C"] {
        for suffix in [" /* why */ @\"note\"", " // why\n  @\"note\"", " @ (* why *) \"note\""] {
            let roles = "role A, reliable role B, reliable role C";
            let body = format!("go() from B to C;\n  m() from A to {receivers};{suffix}");
            let fixed = mended(&format!("protocol P({roles}) {{\n  {body}\n}}\n"), Safety::Safe);
            assert!(fixed.contains(&format!(";{suffix}\n")), "{fixed}");
            assert_eq!(fixed.matches("why").count(), 1, "{fixed}");
        }
    }
}

#[test]
fn a_malformed_choice_is_not_announced() {
    let analysis = analyse(
        "protocol P(role A, reliable role B, reliable role C) { choice at A {
          choice at A { x() from A to A; m() from A to B; } or { y() from A to A; crash from A to B; }
          n() from B to C; do P(B, A, C);
        } or { crash from A to B; } }",
    );
    let fixes = analysis.diagnostics().iter().flat_map(|diagnostic| analysis.fixes(diagnostic));
    let titles = Vec::from_iter(fixes.map(|fix| fix.title));
    assert!(!titles.is_empty() && !titles.iter().any(|it| it.contains("announce")), "{titles:?}");
}

#[test]
fn a_member_on_two_lines_does_not_end_a_comment() {
    let text =
        "protocol P(reliable role A, role W[1..2]) { foreach (i:1..2) { m() from W\n[i] to A; } }";
    let fixed = after(text, "empty crash branch");
    assert!(fixed.contains("when W [i] has crashed."), "{fixed}");
    assert_eq!(mpst_syntax::parse(fixed).errors(), []);
}
