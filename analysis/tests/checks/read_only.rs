//! Extensions that are only read draw one `unsupported` for each protocol and construct.

use crate::support::{analyse, check, codes, told};

#[test]
fn a_construct_is_reported_once_and_its_roles_are_known() {
    let global = [
        "A connects(role C, role D) { m() from C to D; A connects(role E); n() from E to B; }",
        "nested protocol N(role X; new role W, role V) {
           nested protocol I(role W; new role Z) { m() from W to Z; }
           job() from X to V; W calls I(W);
         }
         A calls N(A); B calls N(B);",
        "A initiates P(A, new C) { m() from A to B; } handle (Gone) { B initiates P(B, A); }",
        "call get() returning Int from A to B { call put(Int) returning Int from B to A; }",
        "interruptible S: { m() from A to B; } with { stop() by A; pause(), halt() by B; }",
    ];
    let local = "interruptible { m() to B; } with { throws a(), b() to B; catches c() from B; }";
    let texts = global.map(|body| format!("global protocol P(role A, role B) {{ {body} }}"));
    let local = format!("local protocol P at A(role A, role B) {{ {local} }}");
    for text in texts.into_iter().chain([local]) {
        let analysis = analyse(&format!("{text}\n{}", text.replace("protocol P", "protocol Q")));
        assert_eq!(codes(&analysis), ["unsupported"; 2], "{text}\n{}", told(&analysis));
    }
}

#[test]
fn a_slip_inside_is_still_found() {
    check(
        "
global protocol P(role A) {
  A connects(role Store) {
//  ^^^^^^^^ unsupported
    get() from A to Stor;
//                  ^^^^ unknown-role
  }
}",
    );
}

#[test]
fn a_broken_index_says_what_it_lacks() {
    let value = "expected a number, a constant or a loop variable";
    for (index, message) in
        [("i + ", value), ("1..", value), ("(i + 1", "expected `)` to close the bracket")]
    {
        let analysis =
            analyse(&format!("protocol P(role A, role W[1..2]) {{ m() from A to W[{index}]; }}"));
        assert_eq!(Vec::from_iter(analysis.diagnostics().iter().map(|it| &it.message)), [message]);
    }
}
