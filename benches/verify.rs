//! `verify`, as a whole process.

use crate::inputs::{corpus, sandbox};
use crate::measure::{ms, row};
use crate::process::{mb, peak, time};
use crate::variants::paper_files;

const VERIFY: &str = "verify bench.scr --format json";
const EVERY_ORDER: &str = "verify bench.scr --format json --bound 2";
/// Each pair has four configurations of its own. A debug build only tries the section out.
const PAIRS: usize = if cfg!(debug_assertions) { 6 } else { 10 };

pub(crate) fn run() {
    let files = corpus().map(|corpus| paper_files(&corpus)).unwrap_or_default();
    let timed =
        files.iter().map(|(name, text)| (time(&sandbox(text), VERIFY, 0, 11).median(), name));
    if let Some((slowest, name)) = timed.max() {
        row(&format!("the slowest of the paper's {}, {name}", files.len()), &ms(slowest));
    }

    let [few, many] =
        [4, 40].map(|pairs| time(&sandbox(&ping_pong_pairs(pairs)), VERIFY, 0, 11).median());
    row(
        "40 independent pairs against 4",
        &format!("{:.1} times, {}", many.div_duration_f64(few), ms(many)),
    );

    let sandbox = sandbox(&ping_pong_pairs(PAIRS));
    let reached = sandbox.run(EVERY_ORDER).json()["systems"][0]["configurations"].as_f64().unwrap();
    let (median, peak) = (time(&sandbox, EVERY_ORDER, 0, 5).median(), peak(&sandbox, EVERY_ORDER));
    let figure = format!("{reached} configurations, {}, {}", ms(median), mb(peak));
    row(&format!("{PAIRS} independent pairs, in every order"), &figure);
    row("configurations a second", &format!("{:.0}", reached / median.as_secs_f64()));
    row("bytes a configuration, of the whole process", &format!("{:.0}", peak as f64 / reached));
}

fn ping_pong_pairs(pairs: usize) -> String {
    let pair = |number| {
        let (a, b) = (format!("A{number}"), format!("B{number}"));
        let part = |own: &str, body: String| {
            let roles = format!("reliable role {a}, reliable role {b}");
            format!("local protocol Bench at {own}({roles}) {{ rec L {{ {body} continue L; }} }}\n")
        };
        part(&a, format!("ping() to {b}; pong() from {b};"))
            + &part(&b, format!("ping() from {a}; pong() to {a};"))
    };
    (0..pairs).map(pair).collect()
}
