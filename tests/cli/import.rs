//! `mpst-lsp import`. The rules of conversion are tested in `codegen/tests/import`.

use std::fs;

use crate::support::{Outcome, Sandbox, binary, repository};

const DRAW: [&str; 3] = ["diagram", "--format", "mermaid"];
const DIAGRAM: &str = "sequenceDiagram\n  A->>B: Say héllo\n";

#[test]
fn a_file_and_standard_input_give_the_same_protocol() {
    let sandbox = Sandbox::new(&[("a.mmd", DIAGRAM)]);
    let outcome = sandbox.run("import a.mmd");
    assert_eq!((outcome.status, &*outcome.stderr), (0, ""));
    assert!(outcome.stdout.contains("sayHéllo() from A to B; // Say héllo\n"));
    assert_eq!(sandbox.pipe("import -", DIAGRAM).stdout, outcome.stdout);
    let marked = format!("\u{feff}{DIAGRAM}");
    let wide = Vec::from_iter(marked.encode_utf16().flat_map(u16::to_le_bytes));
    assert_eq!(sandbox.pipe("import -", wide).stdout, outcome.stdout);
}

#[test]
fn a_file_without_a_sequence_diagram_is_refused() {
    let sandbox = Sandbox::new(&[("a.md", "flowchart LR\n  A-->B\n")]);
    for (file, why) in [("a.md", "no Mermaid sequence diagram"), ("b.md", "does not exist")] {
        let outcome = sandbox.run(&format!("import {file}"));
        assert_eq!((outcome.status, &*outcome.stdout), (2, ""));
        assert!(outcome.stderr.contains(why), "{}", outcome.stderr);
    }
}

/// The arrows of a diagram of ours, in order.
fn arrows(diagram: &str) -> Vec<&str> {
    let is_arrow = |line: &&str| line.starts_with('r') && line.contains(": ");
    diagram.lines().map(str::trim).filter(is_arrow).collect()
}

#[test]
fn the_diagram_of_each_example_gives_its_messages_back() {
    let sandbox = Sandbox::new(&[]);
    let mut count = 0;
    for entry in fs::read_dir(repository().join("examples")).unwrap() {
        let path = entry.unwrap().path();
        let path = if path.is_dir() { path.join("Booking.scr") } else { path };
        if path.extension().is_none_or(|extension| extension != "scr") {
            continue;
        }
        let drawn = Outcome::of(binary(repository()).args(DRAW).arg(&path), b"").stdout;
        // A call that restarts the protocol with its roles swapped is left as a `TODO`.
        let imported = sandbox.pipe("import -", drawn).stdout;
        let checked = sandbox.pipe("--check -", &imported);
        assert_eq!(checked.status != 0, imported.contains("TODO"), "{path:?}\n{imported}");
        for flags in [&[][..], &["--hide-crashes"]] {
            let mut command = binary(repository());
            command.args(DRAW).args(flags).arg(&path);
            let drawn = Outcome::of(&mut command, b"").stdout;
            assert!(!arrows(&drawn).is_empty(), "{path:?}");
            // A call that is drawn once for several uses is imported at each, so leave those out.
            let once = Vec::from_iter(drawn.lines().filter(|line| !line.ends_with(", as above")));
            let imported = sandbox.pipe("import -", once.join("\n")).stdout;
            let again = sandbox.pipe("diagram --format mermaid --with-errors -", &imported);
            assert_eq!(arrows(&again.stdout), arrows(&drawn), "{path:?}\n{imported}");
        }
        count += 1;
    }
    assert!(count >= 15, "there are only {count} examples");
}
