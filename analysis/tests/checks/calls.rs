use crate::support::{analyse, check, machine, told};

#[test]
fn recursion_may_permute_roles() {
    let analysis = check("protocol P(role A, role B) { m() from A to B; do P(B, A); }");
    assert_eq!(machine(&analysis, "A"), "0: B! m()>1; 1: B? m()>0");
}

#[test]
fn arguments_are_bound_by_position() {
    let analysis = check(
        "
protocol P(role A, role B) { do Q<Int, ack(Bool)>(B, A); do Q<Text, bye>(A, B); }
aux protocol Q<type T, sig M>(role X, role Y) { do R<put(T, T)>(X, Y); M from Y to X; }
aux protocol R<sig M>(role X, role Y) { M from X to Y; }",
    );
    assert_eq!(
        machine(&analysis, "A"),
        "0: B? put(Int,Int)>1; 1: B! ack(Bool)>2; 2: B! put(Text,Text)>3; 3: B? bye()>4; 4: end"
    );
}

#[test]
fn arguments_must_fit_the_header() {
    check(
        "
type T;
protocol P(role A, role B) {
  do Q<m()>(A);
//^^^^^^^^^^^^^ wrong-arguments
  do Q(A, B);
//^^^^^^^^^^^ wrong-arguments
  do Q<m()>(A, A);
//             ^ wrong-arguments
  do Q<T>(A, B);
//     ^ wrong-arguments
  do Qq(A, B);
//   ^^ unknown-protocol
}
aux protocol Q<sig M>(role X, role Y) { M from X to Y; }",
    );
}

#[test]
fn a_reliable_parameter_is_a_requirement() {
    check(
        "
protocol P(role A, reliable role B) { do Q(B, A); do Q(A, B); }
//                                                     ^ wrong-arguments
aux protocol Q(reliable role X, role Y) { m() from X to Y; }
//                                        ^^^^^^^^^^^^^^^^ missing-crash-branch
",
    );
}

#[test]
fn recursion_must_come_last() {
    check(
        "
protocol P(role A, role B) { m() from A to B; do Q(A, B); n() from A to B; }
//                                            ^^^^^^^^^^^ non-tail-recursion
aux protocol Q(role A, role B) { do P(A, B); }",
    );
}

#[test]
fn a_fault_in_a_callee_is_reported_once_with_its_call() {
    let analysis = check(
        "
protocol P(role A, role B, reliable role C) { do Q(C, A); do Q(A, C); do Q(B, C); }
aux protocol Q(role X, role Y) { m() from X to Y; }
//                               ^^^^^^^^^^^^^^^^ missing-crash-branch
",
    );
    assert!(told(&analysis).contains("[do Q(A, C);] when called here"));
}

#[test]
fn among_many_roles_only_one_that_is_passed_twice_is_refused() {
    let roles: Vec<_> = (0..70).map(|role| format!("reliable role R{role}")).collect();
    let is_refused = |arguments: &str| {
        let text = format!(
            "protocol P({}) {{ do Q({arguments}); }}
             aux protocol Q(role A, role B) {{ m from A to B; }}",
            roles.join(", ")
        );
        told(&analyse(&text)).contains("passed twice")
    };
    assert_eq!(["R1, R65", "R65, R65", "R1, R1"].map(is_refused), [false, true, true]);
}
