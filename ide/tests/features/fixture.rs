//! Analyses marked text, and marks results in it.

use std::sync::Arc;

use mpst_analysis::{Analysis, FileId, ImportError, Importer, Options, Source};
use mpst_syntax::Span;

/// Modules by dotted name, with their texts.
pub(crate) struct Modules<'a>(pub(crate) &'a [(&'a str, &'a str)]);

impl Importer for Modules<'_> {
    fn import(&self, _: &Source, module: &[&str]) -> Result<Arc<Source>, ImportError> {
        let found = self.0.iter().find(|(name, _)| *name == module.join("."));
        let source = found.map(|&(name, text)| Arc::new(Source::new(name, text)));
        source.ok_or(ImportError::NotFound { searched: Vec::new(), neighbours: Vec::new() })
    }
}

impl Modules<'_> {
    pub(crate) fn analyse(&self, text: &str) -> Analysis {
        Analysis::new(Arc::new(Source::new("Main", text)), self, &Options::default())
    }

    /// The analysis of `marked` without its `$0`, and the offset where that was.
    pub(crate) fn at_cursor(&self, marked: &str) -> (Analysis, u32) {
        let offset = marked.find("$0").expect("the text has a cursor");
        (self.analyse(&marked.replacen("$0", "", 1)), offset as u32)
    }
}

pub(crate) fn analyse(text: &str) -> Analysis {
    Modules(&[]).analyse(text)
}

pub(crate) fn at_cursor(marked: &str) -> (Analysis, u32) {
    Modules(&[]).at_cursor(marked)
}

/// The text of `file` with `«…»` around each of `spans`, which are in order.
pub(crate) fn mark(analysis: &Analysis, file: FileId, spans: &[Span]) -> String {
    let mut text = analysis.source(file).tree().text().to_owned();
    for span in spans.iter().rev() {
        text.insert(span.end as usize, '»');
        text.insert(span.start as usize, '«');
    }
    text
}
