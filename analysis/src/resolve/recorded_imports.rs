//! Remembers what each import gave, so that a fix is checked against the very same files.

use std::cell::RefCell;
use std::sync::Arc;

use rustc_hash::FxHashMap;

use crate::{ImportError, Importer, NoImports, Source};

#[derive(Clone, Default)]
pub(crate) struct Recording {
    /// By the name of the importing file and the dotted module.
    modules: FxHashMap<(String, String), Result<Arc<Source>, ImportError>>,
    /// Those of the analysed file, by the name of the protocol.
    siblings: FxHashMap<String, Vec<Arc<Source>>>,
}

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
        self.recording.borrow_mut().modules.insert(key(importer, module), found.clone());
        found
    }

    /// This is called again for each size of a family, and must give the same answer each time.
    fn siblings(&self, file: &Source, protocol: &str) -> Vec<Arc<Source>> {
        let known = &mut self.recording.borrow_mut().siblings;
        known
            .entry(protocol.to_owned())
            .or_insert_with(|| self.importer.siblings(file, protocol))
            .clone()
    }
}

impl Importer for Recording {
    fn import(&self, importer: &Source, module: &[&str]) -> Result<Arc<Source>, ImportError> {
        let recorded = self.modules.get(&key(importer, module)).cloned();
        recorded.unwrap_or_else(|| NoImports.import(importer, module))
    }

    fn siblings(&self, _: &Source, protocol: &str) -> Vec<Arc<Source>> {
        self.siblings.get(protocol).cloned().unwrap_or_default()
    }
}

impl Recording {
    /// The same answers, with `sources` in place of the files that have their names.
    pub(crate) fn with_sources(&self, sources: &[Arc<Source>]) -> Self {
        let mut answers = self.clone();
        for source in
            answers.modules.values_mut().flatten().chain(answers.siblings.values_mut().flatten())
        {
            *source = replaced(source, sources);
        }
        answers
    }
}

/// The one of `sources` that has the name of `old`, or else `old`.
pub(crate) fn replaced(old: &Arc<Source>, sources: &[Arc<Source>]) -> Arc<Source> {
    Arc::clone(sources.iter().find(|new| new.name() == old.name()).unwrap_or(old))
}
