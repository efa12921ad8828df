//! Local protocols: their own faults, and whether they keep to a global protocol.

use mpst_analysis::Options;

use crate::support::{analyse, analyse_with, codes, told};

const ROLES: &str = "role Client, reliable role Gateway, reliable role Store";
const GLOBAL: &str = "
global protocol Fetch(role Client, reliable role Gateway, reliable role Store) {
  choice at Client {
    get(Key) from Client to Gateway;
    get(Key) from Gateway to Store;
    choice at Store { value(Bytes) from Store to Gateway; } or { none() from Store to Gateway; }
  } or {
    crash from Client to Gateway;
    cancel() from Gateway to Store;
  }
}
";
const ANSWER: &str = "choice at Store { value(Bytes) from Store; } or { none() from Store; }";
const CANCEL: &str = "{ crash from Client; cancel() to Store; }";

fn local(role: &str, body: &str) -> String {
    format!("local protocol Fetch at {role}({ROLES}) {{ {body} }}\n")
}

fn gateway(get: &str, others: &str) -> String {
    local("Gateway", &format!("choice at Client {{ get(Key) from Client; {get} }} {others}"))
}

fn store(get: &str) -> String {
    let cancel = "{ cancel() from Gateway; }";
    local("Store", &format!("choice at Gateway {{ get(Key) from Gateway; {get} }} or {cancel}"))
}

#[track_caller]
fn assert_codes(locals: &str, expected: &[&str]) -> String {
    let analysis = analyse(&format!("{GLOBAL}{locals}"));
    assert_eq!(codes(&analysis), expected, "{locals}{}", told(&analysis));
    told(&analysis)
}

#[test]
fn a_role_may_send_fewer_labels_and_accept_more() {
    assert_codes(&store("none() to Gateway;"), &[]);
    let others = format!("or {CANCEL} or {{ put() from Client; anything() to Store; }}");
    assert_codes(&gateway(&format!("get(Key) to Store; {ANSWER}"), &others), &[]);
}

#[test]
fn each_difference_from_the_projection_is_told() {
    let (get, cancel) = (format!("get(Key) to Store; {ANSWER}"), format!("or {CANCEL}"));
    let faulty = [
        store("maybe() to Gateway;"),
        store("value(Text) to Gateway;"),
        store("none() to Client;"),
        store(""),
        store("none() to Gateway; none() to Gateway;"),
        local("Client", ""),
        local("Client", "crash to Gateway;"),
        gateway(&get, ""),
        gateway("get(Key) to Store; none() from Store;", &cancel),
        gateway(&format!("{get} or {{ crash from Store; }}"), &cancel),
        local("Client", "get(Key) to Gateway;").replace("(role", "(reliable role"),
    ];
    let reports = faulty.map(|text| assert_codes(&text, &["nonconforming-local"]));
    insta::assert_snapshot!(reports.join("\n"));
}

#[test]
fn where_only_a_crash_can_come_nothing_else_is_accepted() {
    let text = |extra| {
        format!(
            "
global protocol P(role A, reliable role B) {{
  choice at A {{ a() from A to B; }} or {{ crash from A to B; crash from A to B; }}
}}
local protocol P at B(role A, reliable role B) {{
  choice at A {{ a() from A; }} or {{ crash from A; choice at A {{ crash from A; }} {extra} }}
}}"
        )
    };
    assert_eq!(codes(&analyse(&text(""))), [""; 0]);
    assert_eq!(codes(&analyse(&text("or { a() from A; }"))), ["nonconforming-local"]);
}

#[test]
fn the_syntax_of_scribble_java_is_read() {
    let text = |header: &str, last: &str| {
        format!(
            "local protocol Fetch_Store(role Client, role Gateway, self Store) {header} {{
           choice at Gateway {{ get(Key) from Gateway; do Answer(Gateway, self); }}
           or {{ cancel() from Gateway; }}
         }}
         aux local protocol Answer(role To, self Own) {{
           choice at self {{ none() to To; }} or {{ {last} to To; }}
         }}"
        )
    };
    for header in ["projects Fetch", ""] {
        assert_codes(&text(header, "value(Bytes)"), &[]);
        assert_codes(&text(header, "other()"), &["nonconforming-local"]);
    }
}

#[test]
fn a_malformed_local_protocol_gets_one_error() {
    let get = "get(Key) to Gateway;";
    let cases = [
        (local("Client", get).replace(" at Client", ""), "unknown-role"),
        (local("Nobody", get), "unknown-role"),
        (local("Client", "get(Key) to Nobody;"), "unknown-role"),
        (local("Client", get).replace("role Store", "role Shop"), "unknown-role"),
        (local("Client", get).replace("role Store", "self Store"), "duplicate-name"),
        (local("Client", get).repeat(2), "duplicate-name"),
        (local("Client", "get(Key) to Client;"), "self-message"),
        (local("Client", "get(Key) from Client to Gateway;"), "syntax"),
        (local("Client", "do Other(Client, Gateway, Store);"), "unknown-protocol"),
        (local("Client", "a() to Store; do Fetch(Store, Gateway, Client);"), "wrong-arguments"),
        (
            local("Client", "choice at Client { a() to Store; } or { b() from Store; }"),
            "wrong-chooser",
        ),
        (
            local("Client", "choice at Client { a() to Store; } or { a() to Store; }"),
            "duplicate-label",
        ),
        (local("Client", "rec X { continue X; }"), "unguarded-recursion"),
    ];
    for (text, code) in cases {
        assert_codes(&text, &[code]);
    }
}

#[test]
fn an_imported_global_protocol_counts_and_so_do_its_errors() {
    let with = |global: &str, local: &str| {
        let text = format!("import Shop;\n{local}");
        codes(&analyse_with(&text, &[("Shop", global)], &Options::default()))
    };
    for header in [")", ") projects Shop.Fetch"] {
        let store = |body| store(body).replacen(')', header, 1);
        assert_eq!(with(GLOBAL, &store("none() to Gateway;")), [""; 0]);
        assert_eq!(with(GLOBAL, &store("")), ["nonconforming-local"]);
        let broken = GLOBAL.replace("reliable role Store", "role Store");
        assert_eq!(with(&broken, &store("none() to Gateway;")), ["missing-crash-branch"]);
        assert_eq!(with(&GLOBAL.replace("none() from", "none("), &store(""))[0], "syntax");
    }
}

#[test]
fn a_system_needs_every_role_and_honest_headers() {
    let one = "local protocol P at A(role A, reliable role B) { a() from B; }\n";
    let other = "local protocol P at B(role A, reliable role B) { a() to A; }\n";
    assert_eq!(codes(&analyse(&format!("{one}{other}"))), [""; 0]);
    assert_eq!(codes(&analyse(one)), ["unverified-system"]);
    let other = other.replace("reliable ", "");
    assert_eq!(codes(&analyse(&format!("{one}{other}"))), ["nonconforming-local"]);
}

#[test]
fn projections_of_a_classic_file_conform_to_it() {
    let (text, mut options) =
        ("global protocol P(role A, role B) { a() from A to B; }", Options::default());
    options.assume_reliable = true;
    let system = analyse_with(text, &[], &options).projections_with_timeouts().next().unwrap();
    let both = format!("{text}\n{}{}", system.to_scribble(0), system.to_scribble(1));
    assert_eq!(codes(&analyse_with(&both, &[], &options)), [""; 0]);
}

#[test]
fn a_request_is_no_plain_message_in_a_local_protocol_either() {
    let text = "local protocol P at A(reliable role A, reliable role B) {
      choice at B { x() from B; } or on c() to B { y() from B; } c() to B; }";
    assert!(codes(&analyse(text)).contains(&"wrong-cancellation"));
}

#[test]
fn a_crash_branch_in_place_of_a_time_out_is_one_error() {
    let analysis = analyse(
        "protocol P(reliable role A, role B) { choice at B { x() from B to A; } or timeout { } }
         local protocol P at A(reliable role A, role B) { choice at B { x() from B; } or { crash from B; } }",
    );
    assert_eq!(codes(&analysis), ["nonconforming-local"]);
    assert!(
        analysis.diagnostics()[0]
            .help
            .as_ref()
            .unwrap()
            .contains("`or timeout { … }` in its place")
    );
}
