//! `--check`, as a whole process.

use crate::inputs::{CHECK, largest_of_paper, sandbox};
use crate::measure::{ms, row};
use crate::process::{mb, peak, time, time_of_nothing};
use crate::shapes::Shape;
use crate::support::Sandbox;

const RUNS: usize = 101;

/// Each shape with its usual size, and the smaller of two sizes that differ tenfold.
const SIZES: [(Shape, usize, usize); 7] = [
    (Shape::Line, 10_000, 10_000),
    (Shape::Menu, 2_000, 2_000),
    (Shape::Ladder, 1_000, 300),
    (Shape::Diamonds, 1_000, 1_000),
    (Shape::Calls, 1_000, 300),
    (Shape::Ring, 200, 200),
    (Shape::Balancer, 100, 10),
];

fn time_and_memory(name: &str, text: &str) {
    let sandbox = sandbox(text);
    let (median, peak) = (time(&sandbox, CHECK, 0, RUNS).median(), peak(&sandbox, CHECK));
    row(name, &format!("{}, {} for {} kB", ms(median), mb(peak), text.len() / 1000));
}

pub(crate) fn shapes() {
    if cfg!(target_os = "linux") {
        row("an empty process", &ms(time_of_nothing(RUNS).median()));
    }
    row("--version", &ms(time(&sandbox(""), "--version", 0, RUNS).median()));
    if let Some(text) = largest_of_paper() {
        time_and_memory("the paper's largest", &text);
    }
    for (shape, size, _) in SIZES {
        time_and_memory(&shape.name(size), &shape.text(size));
    }
}

pub(crate) fn growth() {
    for (shape, _, size) in SIZES {
        let texts = [size, 10 * size].map(|size| shape.text(size));
        let projects = texts.each_ref().map(|text| sandbox(text));
        let [small, large] = projects.each_ref().map(|it| time(it, CHECK, 0, 31).median());
        let (factor, peak) = (large.div_duration_f64(small), mb(peak(&projects[1], CHECK)));
        let figure =
            format!("{factor:.1} times, {}, {peak} for {} kB", ms(large), texts[1].len() / 1000);
        row(&format!("{} against {size}", shape.name(10 * size)), &figure);
    }
}

pub(crate) fn errors() {
    let clean = Shape::Line.text(10_000);
    row("none", &ms(time(&sandbox(&clean), CHECK, 0, 31).median()));
    let faults = [
        ("missing crash branches", clean.replace("reliable ", "")),
        ("missing semicolons", clean.replace(';', "")),
        ("unknown roles", clean.replace(" to ", " to X")),
    ];
    for (kind, text) in faults {
        let sandbox = sandbox(&text);
        for format in ["human", "short", "json", "github", "sarif"] {
            let command = format!("{CHECK} --format {format}");
            let (median, peak) =
                (time(&sandbox, &command, 1, 31).median(), peak(&sandbox, &command));
            row(&format!("10,000 {kind} as {format}"), &format!("{}, {}", ms(median), mb(peak)));
        }
    }
}

pub(crate) fn folder() {
    let shared = format!("module Shared;\n{}", Shape::Calls.text(1).replace("Bench", "Greet"));
    let sandbox = Sandbox::new(&[("Shared.scr", &shared)]);
    let roles = "reliable role A, reliable role B, reliable role C";
    for index in 0..10_000 {
        let body = format!("  m{index}() from A to B;\n  do Shared.Greet(A, B, C);\n");
        let text = format!("import Shared;\nglobal protocol P({roles}) {{\n{body}}}\n");
        sandbox.write(&format!("{}/{index}.scr", index % 100), text);
    }
    let command = "--check --import-path . .";
    let figure =
        format!("{}, {}", ms(time(&sandbox, command, 0, 7).median()), mb(peak(&sandbox, command)));
    row("10,000 small files with one shared import", &figure);
}
