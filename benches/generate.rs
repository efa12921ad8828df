//! How long it takes to generate Scala, inside the process.

use mpst_codegen::scala_project;

use crate::inputs::{analyse, corpus};
use crate::measure::{Times, ms, row};
use crate::variants::paper_files;

pub(crate) fn run() {
    let Some(corpus) = corpus() else { return };
    let generate = |text: &str| {
        scala_project(&analyse(text).systems_with_timeouts().next().unwrap(), None).unwrap()
    };
    let medians = paper_files(&corpus)
        .into_iter()
        .map(|(_, text)| Times::of(101, || generate(&text)).median());
    let times: Times = medians.collect();
    let figure = format!("from {} to {}", ms(times.percentile(0)), ms(times.percentile(100)));
    row("the paper's, from text to the text of all files", &figure);
}
