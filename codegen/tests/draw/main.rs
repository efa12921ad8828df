//! What only callers of the library see: where a click leads, and runs.

mod conditions;

use std::sync::Arc;

use mpst_analysis::{Analysis, NoImports, Options, Source, Step};
use mpst_codegen::{DrawError, Picture, machine_svg, run_mermaid, sequence_svg};

const TEXT: &str = "protocol P(role A, reliable role B) {
  rec X { choice at A { go() from A to B; continue X; } or { crash from A to B; } }
}";

fn analysis() -> Analysis {
    Analysis::new(Arc::new(Source::new("a.scr", TEXT)), &NoImports, &Options::default())
}

/// The first words of each clickable group, and the source that it leads to.
fn clicks(picture: &Picture) -> Vec<(&str, &str)> {
    let groups = picture.svg.split("data-place=\"").skip(1);
    let clicks = groups.map(|group| {
        let index: usize = group.split_once('"').unwrap().0.parse().unwrap();
        let words = group.split_once("</text>").unwrap().0.rsplit_once('>').unwrap().1;
        (words, &TEXT[picture.places[index].span.range()])
    });
    clicks.collect()
}

#[test]
fn each_part_leads_to_its_source() {
    let analysis = analysis();
    let (go, crash) = (("go()", "go() from A to B;"), ("crash", "crash from A to B;"));
    let roles = [("A", "A"), ("B", "B")];
    let body = [
        ("rec X", "rec X"),
        ("choice at A", "choice at A"),
        go,
        ("continue X", "continue X;"),
        ("or", "{ crash from A to B; }"),
        crash,
    ];
    let expected = [&[("P", "P")][..], &roles, &body, &roles].concat();
    assert_eq!(clicks(&sequence_svg(&analysis, "P").unwrap()), expected);
    let system = analysis.projections_with_timeouts().next().unwrap();
    assert_eq!(clicks(&machine_svg(&system, 1).unwrap()), [go, crash]);
    assert_eq!(machine_svg(&system, 2).unwrap_err(), DrawError::UnknownRole(2));
}

#[test]
fn a_run_shows_crashes_and_what_is_lost_to_them() {
    let system = analysis().projections_with_timeouts().next().unwrap();
    let run = [
        Step::Send { role: 0, peer: 1, label: String::new() },
        Step::Crash { role: 0 },
        Step::Receive { role: 1, peer: 0, label: String::new() },
        Step::Send { role: 1, peer: 0, label: "late".to_owned() },
        Step::Detect { role: 1, peer: 0 },
    ];
    let expected = "sequenceDiagram
  participant r0 as A<br>(may crash)
  participant r1 as B
  r0-)r1: ()
  Note over r0: crashes
  Note over r1: receives ()
  r1-xr0: late (lost)
  r0-->>r1: crash
";
    assert_eq!(run_mermaid(&system, &run), expected);
}
