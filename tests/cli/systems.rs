//! Systems for the tests of `verify` and `simulate`.

/// `B` may crash, and `A` is ready for it.
pub(super) const PING: &str = "\
global protocol Ping(reliable role A, role B) {
  ping() from A to B;
  choice at B {
    pong() from B to A;
  } or {
    crash from B to A;
  }
}
";

/// Never ends, and `A` can run ahead.
pub(super) const STREAM: &str = "\
global protocol Stream(reliable role A, reliable role B) {
  rec L { item() from A to B; continue L; }
}
";

/// A local protocol for [`PING`] that answers with the wrong message.
pub(super) const WRONG_ANSWER: &str = "\
local protocol Ping at B(reliable role A, role B) { ping() from A; oops() to A; }
";

/// A system `S` with these roles and bodies, one a line.
pub(super) fn system(parts: &[(&str, &str)]) -> String {
    let roles: Vec<&str> = parts.iter().map(|(role, _)| *role).collect();
    let protocol = |(role, body): &(&str, &str)| {
        let name = role.rsplit(' ').next().unwrap();
        format!("local protocol S at {name}({}) {{ {body} }}\n", roles.join(", "))
    };
    parts.iter().map(protocol).collect()
}

/// A system of two reliable roles.
pub(super) fn pair(a: &str, b: &str) -> String {
    system(&[("reliable role A", a), ("reliable role B", b)])
}

/// `A` sends to `size` others, one after the other.
pub(super) fn broadcast(size: usize) -> String {
    let roles: String = (0..size).map(|role| format!(", reliable role R{role}")).collect();
    let body: String = (0..size).map(|role| format!("  m() from A to R{role};\n")).collect();
    format!("global protocol Wide(reliable role A{roles}) {{\n{body}}}\n")
}
