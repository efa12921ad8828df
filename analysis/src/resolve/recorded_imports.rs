//! Remembers what each import gave, so that a fix is checked against the very same files.

use std::cell::RefCell;
use std::sync::Arc;

use rustc_hash::FxHashMap;

use crate::{ImportError, Importer, NoImports, Source};

/// By the name of the importing file and the dotted module.
#[derive(Default)]
pub(crate) struct Recording(FxHashMap<(String, String), Result<Arc<Source>, ImportError>>);

pub(crate) struct Recorder<'a> {
    importer: &'a dyn Importer,
    recording: RefCell<Recording>,
}

fn key(importer: &Source, module: &[&str]) -> (String, String) {
    (importer.name().to_owned(), module.join("."))
}

impl<'a> Recorder<'a> {
    pub(crate) fn new(importer: &'a dyn Importer) -> Self {
        Self { importer, recording: RefCell::default() }
    }

    pub(crate) fn finish(self) -> Recording {
        self.recording.into_inner()
    }
}

impl Importer for Recorder<'_> {
    fn import(&self, importer: &Source, module: &[&str]) -> Result<Arc<Source>, ImportError> {
        let found = self.importer.import(importer, module);
        self.recording.borrow_mut().0.insert(key(importer, module), found.clone());
        found
    }
}

impl Importer for Recording {
    fn import(&self, importer: &Source, module: &[&str]) -> Result<Arc<Source>, ImportError> {
        let recorded = self.0.get(&key(importer, module)).cloned();
        recorded.unwrap_or_else(|| NoImports.import(importer, module))
    }
}

impl Recording {
    /// The same answers, with `sources` in place of the files that have their names.
    pub(crate) fn with_sources(&self, sources: &[Arc<Source>]) -> Self {
        let mut answers = self.0.clone();
        for source in answers.values_mut().flatten() {
            *source = replaced(source, sources);
        }
        Self(answers)
    }
}

/// The one of `sources` that has the name of `old`, or else `old`.
pub(crate) fn replaced(old: &Arc<Source>, sources: &[Arc<Source>]) -> Arc<Source> {
    Arc::clone(sources.iter().find(|new| new.name() == old.name()).unwrap_or(old))
}
