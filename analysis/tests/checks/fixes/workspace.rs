//! Fixes among several files: no importer breaks, and an import is edited only where it may be.

use std::collections::BTreeMap;
use std::sync::Arc;

use mpst_analysis::{
    Analysis, Edit, ImportedEdits, Options, OtherFiles, Safety, Source, apply_edits,
};
use proptest::prelude::*;

use super::oracle::Oracle;
use super::promise::assert_harmless;
use super::{passes, text_of};
use crate::support::Modules;
use crate::{random, realistic};

/// The text of each module, by its name.
#[derive(Clone, Debug, PartialEq)]
pub(super) struct Workspace {
    pub(super) files: BTreeMap<String, String>,
    pub(super) may_edit_imports: bool,
}

impl Workspace {
    pub(super) fn new(files: &[(&str, &str)]) -> Self {
        let files = files.iter().map(|&(name, text)| (name.to_owned(), text.to_owned())).collect();
        Self { files, may_edit_imports: true }
    }

    pub(super) fn analyse(&self, name: &str) -> Analysis {
        let modules = Vec::from_iter(self.files.iter().map(|(name, text)| (&**name, &**text)));
        let source = Source::new(name, &self.files[name]);
        Analysis::new(source.into(), &Modules(&modules), &Options::default())
    }

    /// The files after edits that `analysis` gave.
    pub(super) fn edited(
        &self,
        analysis: &Analysis,
        own: &[Edit],
        imported: &[ImportedEdits],
    ) -> Self {
        let imported = imported.iter().map(|it| (analysis.source(it.file), &*it.edits));
        let mut edited = self.clone();
        for (source, edits) in imported.chain([(analysis.sources().next().unwrap().1, own)]) {
            edited.files.insert(source.name().to_owned(), apply_edits(source.tree().text(), edits));
        }
        edited
    }

    /// The files after all fixes of one of them, none of which may be the worse for it.
    #[track_caller]
    pub(super) fn fixed(&self, name: &str, safety: Safety) -> Self {
        let analysis = self.analyse(name);
        let report = analysis.fix_report(safety, self);
        let fixed = self.edited(&analysis, &report.edits, &report.imported_edits);
        self.assert_unharmed_in(&fixed);
        assert!(fixed == *self || passes(&fixed.analyse(name)), "half rewritten: {fixed:#?}");
        fixed
    }

    #[track_caller]
    fn assert_unharmed_in(&self, after: &Self) {
        for name in self.files.keys() {
            assert_harmless(&self.analyse(name), &after.analyse(name));
        }
    }
}

impl OtherFiles for Workspace {
    fn may_edit(&self, _: &Source) -> bool {
        self.may_edit_imports
    }

    fn affected_by(&self, file: &Source) -> Vec<Arc<Analysis>> {
        let reads_it = |it: &Analysis| it.sources().any(|(_, read)| read.name() == file.name());
        self.files.keys().map(|name| self.analyse(name)).filter(reads_it).map(Arc::new).collect()
    }
}

/// The roles of the first protocol in `text`.
fn roles(text: &str) -> Vec<&str> {
    let header = text.split(['(', ')']).nth(1).unwrap();
    header.split(", ").map(|role| role.rsplit(' ').next().unwrap()).collect()
}

/// A file whose reliable roles run `Lib.{callee}`, and then have more to say.
fn importer(callee: &str, roles: &[&str]) -> String {
    let (header, arguments) = (roles.join(", reliable role "), roles.join(", "));
    let farewell = format!("bye() from {} to {};", roles[0], roles[1..].join(", "));
    let body = format!("  do Lib.{callee}({arguments});\n  {farewell}\n");
    format!("import Lib;\nglobal protocol Use(reliable role {header}) {{\n{body}}}\n")
}

/// `Main`, with its parts in `Lib`, and `Use`, which calls the first part too.
fn with_imported_parts(seed: u64) -> Workspace {
    let mut texts = (0..).map(|more| realistic::protocol(seed.wrapping_add(more), 12));
    let text = texts.find(|text| text.contains("\naux ")).unwrap();
    let (main, parts) = text.split_at(text.find("\naux ").unwrap());
    let first = parts.split(['(', ' ']).nth(3).unwrap();
    Workspace::new(&[
        ("Main", &format!("import Lib;\n{}", main.replace("do ", "do Lib."))),
        ("Lib", &format!("module Lib;\n{parts}")),
        ("Use", &importer(first, &roles(parts))),
    ])
}

proptest! {
    #![proptest_config(random::config(20))]

    #[test]
    fn no_fix_breaks_an_importer(seed: u64) {
        let text = realistic::protocol(seed, 8);
        let (library, user) = (format!("module Lib;\n{text}"), importer("Main", &roles(&text)));
        let before = Workspace::new(&[("Lib", &library), ("Use", &user)]);
        before.fixed("Lib", Safety::Safe);
        before.fixed("Lib", Safety::Unsafe);
        let analysis = before.analyse("Lib");
        let first = analysis.diagnostics().first();
        for fix in first.into_iter().flat_map(|it| analysis.offer(it, &before).fixes) {
            if fix.safety != Safety::Manual {
                before.assert_unharmed_in(&before.edited(&analysis, &fix.edits, &fix.imported_edits));
            }
        }
    }

    #[test]
    fn an_edit_of_an_import_keeps_every_promise(seed: u64) {
        let before = with_imported_parts(seed);
        let after = before.fixed("Main", Safety::Safe);
        let original = String::from_iter(before.files.values().cloned());
        Oracle::new(&original).assert_holds(&after.analyse("Main"));
        before.fixed("Main", Safety::Unsafe);
    }

    #[test]
    fn an_import_outside_the_workspace_is_not_edited(seed: u64) {
        let before = Workspace { may_edit_imports: false, ..with_imported_parts(seed) };
        let after = before.fixed("Main", Safety::Unsafe).analyse("Lib");
        prop_assert_eq!(text_of(&after), &before.files["Lib"]);
    }
}
