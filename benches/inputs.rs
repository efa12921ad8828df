//! What several sections measure on.

use std::path::PathBuf;

use mpst_analysis::{Analysis, NoImports, Options, Source};

use crate::support::Sandbox;
use crate::variants::paper_files;

/// Checks the file of a [`sandbox`].
pub(crate) const CHECK: &str = "--check bench.scr";

pub(crate) fn sandbox(text: &str) -> Sandbox {
    Sandbox::new(&[("bench.scr", text)])
}

/// The folder with the paper's protocols. Without it, this says what is left out.
pub(crate) fn corpus() -> Option<PathBuf> {
    let corpus = std::env::var_os("MPST_CORPUS").map(PathBuf::from);
    if corpus.is_none() {
        println!("MPST_CORPUS is not set, so the paper's protocols are left out.");
    }
    corpus
}

pub(crate) fn largest_of_paper() -> Option<String> {
    let texts = paper_files(&corpus()?).into_iter().map(|(_, text)| text);
    texts.max_by_key(|text| text.matches(" from ").count())
}

pub(crate) fn analyse(text: &str) -> Analysis {
    Analysis::new(Source::new("bench.scr", text).into(), &NoImports, &Options::default())
}
