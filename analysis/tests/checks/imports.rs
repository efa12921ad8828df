use crate::support::{check_with, machine, told};

const LIBRARY: (&str, &str) = (
    "lib.Ask",
    "module lib.Ask; type Key; aux protocol Ask(role X, role Y) { ask(Key) from X to Y; }",
);

#[test]
fn a_module_answers_to_its_path_its_last_name_or_its_alias() {
    check_with(
        "import lib.Ask; protocol P(role A, role B) { do lib.Ask.Ask(A, B); do Ask.Ask(B, A); }",
        &[LIBRARY],
    );
    check_with(
        "
import lib.Ask as L;
protocol P(role A, role B) { do L.Ask(A, B); do lib.Ask.Ask(A, B); }
//                                              ^^^^^^^ unknown-module
",
        &[LIBRARY],
    );
}

#[test]
fn a_missing_module_is_one_error() {
    let analysis = check_with(
        "
import lib.Aks as L;
//     ^^^^^^^ unknown-module
protocol P(role A, role B) { do L.Ask(A, B); }",
        &[LIBRARY],
    );
    assert!(told(&analysis).contains("did you mean `lib.Ask`?"));
}

#[test]
fn types_are_equal_when_they_are_one_declaration() {
    let choice = |other| {
        format!("import lib.Ask as L; type Key; protocol P(role A, role B, role C) {{
  choice at A {{ a from A to B; do L.Ask(B, C); }} or {{ b from A to B; ask({other}) from B to C; }} }}")
    };
    let analysis = check_with(&choice("L.Key"), &[LIBRARY]);
    assert_eq!(machine(&analysis, "C"), "0: B? ask(L.Key)>1; 1: end");
    check_with(&choice("Key").replace("} }", "} }\n//^^^^^^^^^^^ unmergeable"), &[LIBRARY]);
}

#[test]
fn any_error_in_an_imported_callee_is_an_error_at_the_call() {
    let bodies = [
        ("m from X to", "syntax"),
        ("m from X to Z;", "unknown-role"),
        ("m from X to X;", "self-message"),
        ("do Gone.Q(X, Y);", "unknown-module"),
        ("rec L { m from X to Y; continue L; } m from X to Y;", "unreachable-code"),
    ];
    for (body, code) in bodies {
        let library = format!(
            "aux protocol Q(role X, role Y) {{ do R(X, Y); }}\naux protocol R(role X, role Y) {{ {body} }}"
        );
        let text = format!(
            "import lib; protocol P(role A, role B) {{\n  do lib.Q(A, B);\n//^^^^^^^^^^^^^^^ {code}\n}}"
        );
        assert_eq!(check_with(&text, &[("lib", &library)]).projections_with_timeouts().count(), 0);
    }
}

#[test]
fn reliability_comes_from_the_caller() {
    check_with(
        "
import lib.Ask;
protocol P(role A, reliable role B) { do Ask.Ask(B, A); do Ask.Ask(A, B); }
//                                                      ^^^^^^^^^^^^^^^^^ missing-crash-branch
",
        &[LIBRARY],
    );
}

#[test]
fn imports_may_form_a_cycle() {
    let main = "import other; protocol P(role A, role B) { m from A to B; do other.Q(B, A); }";
    let other = "import main; aux protocol Q(role A, role B) { n from A to B; do main.P(B, A); }";
    let analysis = check_with(main, &[("main", main), ("other", other)]);
    assert_eq!(machine(&analysis, "A"), "0: B! m()>1; 1: B? n()>0");
}

#[test]
fn import_names_do_not_clash() {
    check_with(
        "
module app.Main;
import app.Main;
//     ^^^^^^^^ duplicate-name
import lib.Ask as Main;
//                ^^^^ duplicate-name
import lib.Ask as L;
import lib.Ask as L;
//                ^ duplicate-name
",
        &[LIBRARY],
    );
}

#[test]
fn a_projection_conforms_in_a_file_that_imports_its_protocol() {
    use crate::support::{analyse, analyse_with, codes};

    let main = "type T; global protocol P(reliable role A, reliable role B) {
        do Q<choice(T)>(A, B); do Q<rec>(A, B); do Q<continue>(B, A); do Q<do()>(A, B);
    }
    aux global protocol Q<sig M>(role A, role B) { M from A to B; }";
    let local = analyse(main).projections_with_timeouts().next().unwrap().to_scribble(0);
    let faults = |head: &str| {
        codes(&analyse_with(&format!("{head}\n{local}"), &[("Main", main)], &Default::default()))
    };
    assert_eq!(faults("import Main;"), [""; 0], "{local}");
    // A type of the importing file is another type.
    assert_eq!(faults("import Main; type T;"), ["nonconforming-local"]);
}
