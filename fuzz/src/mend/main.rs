//! Checks, projects, fixes and formats any text, and holds each step to its promises.

#![no_main]

mod fixes;
mod formatting;
mod mutation;

use std::sync::Arc;

use libfuzzer_sys::Corpus;
use mpst_analysis::{Analysis, ImportError, Importer, NoImports, Options, Source};
use mpst_syntax::Span;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| -> Corpus {
    let analysis = analyse(&String::from_utf8_lossy(bytes));
    check_diagnostics(&analysis);
    check_projections(&analysis);
    check_greatest_size(&analysis);
    fixes::check_each(&analysis);
    fixes::check_rewrites(&analysis);
    fixes::check_all(&analysis);
    formatting::check(&analysis);
    // Broken texts are checked but not bred from, or they would crowd out all others.
    if tree(&analysis).errors().is_empty() { Corpus::Keep } else { Corpus::Reject }
});

libfuzzer_sys::fuzz_mutator!(|bytes: &mut [u8], size: usize, limit: usize, seed: u32| {
    match mutation::mutate(&bytes[..size], seed).filter(|text| text.len() <= limit) {
        Some(text) => {
            bytes[..text.len()].copy_from_slice(text.as_bytes());
            text.len()
        }
        None => libfuzzer_sys::fuzzer_mutate(bytes, size, limit),
    }
});

/// Has the one module that the examples import.
struct Supplier;

impl Importer for Supplier {
    fn import(&self, importer: &Source, module: &[&str]) -> Result<Arc<Source>, ImportError> {
        let text = include_str!("../../../examples/trip/Supplier.scr");
        match module {
            [.., "Supplier"] => Ok(Arc::new(Source::new("Supplier.scr", text))),
            _ => NoImports.import(importer, module),
        }
    }
}

fn analyse(text: &str) -> Analysis {
    Analysis::new(Arc::new(Source::new("input.scr", text)), &Supplier, &Options::default())
}

fn tree(analysis: &Analysis) -> &mpst_syntax::Tree {
    analysis.source(mpst_analysis::FileId::ROOT).tree()
}

fn check_diagnostics(analysis: &Analysis) {
    let is_in = |text: &str, span: Span| text.get(span.range()).is_some();
    for found in analysis.diagnostics() {
        assert!(is_in(tree(analysis).text(), found.span), "a span is invalid: {found:?}");
        assert!(!found.message.contains(['\n', '\r']), "a title has two lines: {found:?}");
        for place in found.related.iter().map(|related| related.location) {
            let text = analysis.source(place.file).tree().text();
            assert!(is_in(text, place.span), "a related span is invalid: {found:?}");
        }
    }
}

fn check_projections(analysis: &Analysis) {
    for system in analysis.projections_with_timeouts() {
        for role in 0..system.roles.len() {
            let local = mpst_syntax::parse(system.to_scribble(role));
            assert_eq!(local.errors(), [], "a projection does not parse:\n{}", local.text());
            assert!(!system.to_math(role).is_empty(), "a local type is empty");
        }
    }
}

/// A file that is accepted for all of its sizes is accepted for one of them.
fn check_greatest_size(analysis: &Analysis) {
    let has_errors = |it: &Analysis| it.diagnostics().iter().any(|found| found.is_error());
    let mut systems = analysis.projections_with_timeouts();
    let Some(system) = systems.find(|it| analysis.sizes(&it.name).len() > 1) else { return };
    let Some(greatest) = analysis.sizes(&system.name).last() else { return };
    let sized = analysis.with_sizes(greatest.clone());
    check_diagnostics(&sized);
    check_projections(&sized);
    let is_alone = tree(analysis).protocols().count() == 1;
    assert!(
        !is_alone || has_errors(analysis) || !has_errors(&sized),
        "{greatest:?} was passed over"
    );
}
