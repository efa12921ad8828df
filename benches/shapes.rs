//! Large protocols that all pass, each hard in its own way.

use std::fmt::Write;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Shape {
    /// Messages in a row.
    Line,
    /// A loop around one wide choice.
    Menu,
    /// Choices inside each other.
    Ladder,
    /// Choices in a row, with twice as many paths after each.
    Diamonds,
    /// Protocols that each call the next from both branches.
    Calls,
    /// Roles that each pass a choice on to the next.
    Ring,
    /// A loop that gives each job to one of many passive workers, any of which may crash.
    Balancer,
}

const THREE: &str = "reliable role A, reliable role B, reliable role C";
const SERVED: &str = "role C, reliable role S, reliable role D";
const GIVE_UP: &str = "crash from C to S;\nstop() from S to D;\n";

impl Shape {
    pub(crate) fn name(self, size: usize) -> String {
        format!("{self:?} {size}").to_lowercase()
    }

    pub(crate) fn text(self, size: usize) -> String {
        match self {
            Self::Line => {
                let role = |index: usize| ["A", "B", "C", "D"][index % 4];
                let line = |at| format!("m{at}() from {} to {};\n", role(at), role(at + 1));
                entry(&format!("{THREE}, reliable role D"), &each(size, line))
            }
            Self::Menu => {
                let serve = |at| {
                    format!(
                        "ask{at}() from C to S;\nask{at}() from S to D;\nrow{at}() from D to S;\n\
                         row{at}() from S to C;\ncontinue Serve;\n"
                    )
                };
                let branches = (0..size).map(serve).chain([GIVE_UP.to_owned()]);
                entry(SERVED, &format!("rec Serve {{\n{}}}\n", choice("C", branches)))
            }
            Self::Ladder => {
                let rung = |at| {
                    format!("choice at C {{\nstep{at}() from C to S;\nstep{at}() from S to D;\n")
                };
                let way_out = format!("}} or {{ {}}}\n", GIVE_UP.replace('\n', " "));
                entry(SERVED, &(each(size, rung) + &way_out.repeat(size)))
            }
            Self::Diamonds => entry(THREE, &each(size, |at| fork(at, ""))),
            Self::Calls => {
                let call =
                    |at| if at < size { format!("do Step{at}(A, B, C);\n") } else { "".into() };
                let step = |at| {
                    let body = indented(&fork(at, &call(at + 1)));
                    format!("aux global protocol Step{at}({THREE}) {{\n{body}}}\n")
                };
                entry(THREE, &call(0)) + &each(size, step)
            }
            Self::Ring => {
                let roles: Vec<String> =
                    (0..size).map(|at| format!("reliable role R{at}")).collect();
                let relay =
                    |side| each(size - 1, |at| format!("{side}() from R{at} to R{};\n", at + 1));
                entry(&roles.join(", "), &choice("R0", ["left", "right"].map(relay)))
            }
            Self::Balancer => {
                let workers = each(size, |at| format!(", passive role W{at}"));
                let dispatch = |at| {
                    let outcomes = [
                        format!("done() from W{at} to B;\nresponse() from B to C;\n"),
                        format!("crash from W{at} to B;\nunavailable() from B to C;\n"),
                    ];
                    format!("job() from B to W{at};\n{}", choice(&format!("W{at}"), outcomes))
                };
                let pick = choice("B", (0..size).map(dispatch));
                let body =
                    format!("rec Next {{\nrequest() from C to B;\n{pick}continue Next;\n}}\n");
                entry(&format!("reliable role C, reliable role B{workers}"), &body)
            }
        }
    }
}

fn each(count: usize, part: impl Fn(usize) -> String) -> String {
    (0..count).map(part).collect()
}

fn indented(lines: &str) -> String {
    lines.lines().fold(String::new(), |mut text, line| {
        writeln!(text, "  {line}").unwrap();
        text
    })
}

fn entry(roles: &str, body: &str) -> String {
    format!("global protocol Bench({roles}) {{\n{}}}\n", indented(body))
}

fn choice(chooser: &str, branches: impl IntoIterator<Item = String>) -> String {
    let branches: Vec<String> = branches.into_iter().map(|branch| indented(&branch)).collect();
    format!("choice at {chooser} {{\n{}}}\n", branches.join("} or {\n"))
}

fn fork(at: usize, then: &str) -> String {
    let branch = |side| format!("{side}{at}() from A to B;\n{side}{at}() from B to C;\n{then}");
    choice("A", ["left", "right"].map(branch))
}
