//! Reads a file's items into its scope, and follows its imports.

use std::sync::{Arc, OnceLock};

use mpst_syntax::ast::{Damage, DeclarationKind, Import, Item, Protocol};
use mpst_syntax::{Span, SyntaxError, SyntaxErrorKind, Tree};
use rustc_hash::{FxHashMap, FxHashSet};

use super::scope::{Scope, duplicate};
use super::suggest::nearest;
use super::{Definition, File, Program, ProtocolId, local, roles, siblings};
use crate::diagnostics::{Clue, Sink, prose};
use crate::limits::{Limit, Meter};
use crate::{Code, Diagnostic, FileId, ImportError, Importer, Location, Source};

pub(super) fn load(
    program: &mut Program,
    root: Arc<Source>,
    importer: &dyn Importer,
    meter: &Meter,
    sink: &mut Sink,
) -> Result<(), Limit> {
    let (by_name, prefixes) = Default::default();
    let mut loader = Loader { program, by_name, prefixes, importer, meter, sink };
    loader.add_file(root, String::new());
    loader.read_from(FileId::ROOT)?;
    loader.add_siblings()
}

struct Loader<'a> {
    program: &'a mut Program,
    by_name: FxHashMap<String, FileId>,
    prefixes: FxHashSet<String>,
    importer: &'a dyn Importer,
    meter: &'a Meter,
    sink: &'a mut Sink,
}

impl Loader<'_> {
    /// Imports append to the list, so this reads each file once, cycles or not.
    fn read_from(&mut self, mut next: FileId) -> Result<(), Limit> {
        while let Some(file) = self.program.files.get(next.index()) {
            let source = Arc::clone(&file.source);
            self.read_items(next, &source)?;
            next.0 += 1;
        }
        Ok(())
    }

    fn add_siblings(&mut self) -> Result<(), Limit> {
        for (ids, found) in siblings::find(self.program, self.importer) {
            let first = FileId(self.program.files.len() as u32);
            // Each projected file declares the same types again, so a sibling's types get no
            // prefix, and are matched by name.
            let places = found.map(|it| (self.add_file(it.source, String::new()), it.item));
            self.program.has_sibling_files |= self.program.files.len() > first.index();
            self.read_from(first)?;
            let definitions = &mut self.program.definitions;
            let siblings = places.map(|place| {
                ProtocolId(definitions.partition_point(|it| (it.file, it.item) < place) as u32)
            });
            ids.iter().for_each(|id| definitions[id.index()].siblings = siblings.clone());
        }
        Ok(())
    }

    fn add_file(&mut self, source: Arc<Source>, mut type_prefix: String) -> FileId {
        if let Some(&known) = self.by_name.get(source.name()) {
            return known;
        }
        while !type_prefix.is_empty() && !self.prefixes.insert(type_prefix.clone()) {
            type_prefix.insert(type_prefix.len() - 1, '\'');
        }
        let id = FileId(self.program.files.len() as u32);
        self.by_name.insert(source.name().to_owned(), id);
        let scope = Scope { type_prefix, ..Scope::default() };
        self.program.files.push(File {
            source,
            scope,
            faults: Vec::new(),
            source_map: OnceLock::new(),
        });
        id
    }

    fn file(&mut self, file: FileId) -> &mut File {
        &mut self.program.files[file.index()]
    }

    fn read_items(&mut self, file: FileId, source: &Source) -> Result<(), Limit> {
        let tree = source.tree();
        let first_definition = self.program.definitions.len();
        let module = tree.module();
        let own_name = module.map(|path| tree.dotted(path));
        if let Some((path, dotted)) = module.zip(own_name.as_deref()) {
            let at = Location { file, span: path.span };
            for name in [dotted, &tree[path.name]] {
                self.file(file).scope.modules.declare(name, at, Some(file));
            }
        }
        let mut short_names = Vec::new();
        for (index, item) in tree.items().iter().enumerate() {
            let fault = match item {
                Item::Module(again) => module.filter(|&first| first != again.path).map(|first| {
                    duplicate("module", Location { file, span: again.span }, first.span)
                }),
                Item::Import(import) => {
                    self.import(file, source, own_name.as_deref(), import, &mut short_names)
                }
                Item::Declaration(declaration) => {
                    let scope = &mut self.file(file).scope;
                    scope.declares_types |= declaration.kind == DeclarationKind::Type;
                    if declaration.kind == DeclarationKind::Signature {
                        scope.signatures.push(declaration.name);
                    }
                    let at = Location { file, span: declaration.name };
                    scope.declarations.declare(&tree[at.span], at, declaration.kind)
                }
                Item::Constant(constant) => {
                    let at = Location { file, span: constant.name };
                    self.file(file).scope.constants.declare(&tree[at.span], at, index)
                }
                Item::Protocol(protocol) => self.define(file, index, tree, protocol),
                _ => None,
            };
            if let Some(fault) = fault {
                self.sink.push(fault)?;
                self.program.files[file.index()].faults.extend(self.sink.take());
            }
        }
        self.declare_short_names(file, tree, &short_names);
        let Scope { modules, named_files, .. } = &mut self.file(file).scope;
        named_files.extend(modules.names().filter_map(|name| modules.get(name)?));
        self.assign_syntax_errors(file, tree, first_definition)
    }

    fn define(
        &mut self,
        file: FileId,
        item: usize,
        tree: &Tree,
        protocol: &Protocol,
    ) -> Option<Diagnostic> {
        let (roles, own) = roles::declared(tree, protocol);
        let id = ProtocolId(self.program.definitions.len() as u32);
        self.program.definitions.push(Definition::new(file, item, roles, own));
        let scope = &mut self.file(file).scope;
        scope.is_incomplete |= protocol.damage == Damage::Header;
        let span = protocol.name?;
        let (name, at) = (&tree[span], Location { file, span });
        if protocol.local.is_none() {
            return scope.protocols.declare(name, at, id);
        }
        scope.first_local.entry(name.into()).or_insert(id);
        if let Some(slot) = own {
            scope.local_by_slot.entry((name.into(), slot)).or_insert(id);
        }
        scope.locals.declare(
            &local::title(name, roles::mention(tree, protocol, local::own_role(protocol)?)),
            at,
            id,
        )
    }

    fn import(
        &mut self,
        file: FileId,
        source: &Source,
        own_name: Option<&str>,
        import: &Import,
        short_names: &mut Vec<(Span, Option<FileId>)>,
    ) -> Option<Diagnostic> {
        let tree = source.tree();
        let dotted = tree.dotted(import.path);
        let itself = || {
            let message = format!("`{dotted}` is this module, so it cannot be imported");
            Diagnostic::new(Code::DuplicateName, import.path.span, message)
                .label("a module imports itself")
                .help("remove this import; the module's own names need none")
        };
        if own_name == Some(&dotted) {
            return Some(itself());
        }
        let name = import.alias.map_or(&*dotted, |alias| &tree[alias]);
        let segments: Vec<&str> = tree.segments(import.path).map(|span| &tree[span]).collect();
        let found = match self.importer.import(source, &segments) {
            Ok(imported) => Ok(self.add_file(imported, format!("{name}."))),
            Err(error) => Err(self.import_failure(&dotted, import.path.span, error)),
        };
        let target = found.as_ref().ok().copied();
        let at = Location { file, span: import.alias.unwrap_or(import.path.span) };
        let clash = self.file(file).scope.modules.declare(name, at, target);
        if import.alias.is_none() {
            short_names.push((import.path.name, target));
        } else {
            self.file(file).scope.aliases.declare(name, at, ());
        }
        match found {
            Ok(imported) if imported == file => Some(itself()),
            Ok(_) => clash,
            Err(failure) => clash.or(Some(failure)),
        }
    }

    fn import_failure(&self, module: &str, span: Span, error: ImportError) -> Diagnostic {
        let refused = |code, reason| {
            Diagnostic::new(code, span, format!("cannot read module `{module}`: {reason}"))
        };
        match error {
            ImportError::Unreadable(reason) => refused(Code::Unreadable, reason),
            ImportError::TooLarge(reason) => refused(Code::TooLarge, reason),
            ImportError::NotFound { searched, neighbours } => {
                let message = format!("cannot find module `{module}`");
                let mut diagnostic = Diagnostic::new(Code::UnknownModule, span, message)
                    .label(format!("there is no `{}.scr`", module.replace('.', "/")))
                    .help("check the name, or add the folder with `--import-path` or in mpst.toml")
                    .suggest(nearest(module, neighbours.iter().map(String::as_str), self.meter));
                if !searched.is_empty() {
                    let folders = prose::list(searched.iter().map(String::as_str), "and");
                    diagnostic = diagnostic.note(format!("looked in {folders}"));
                }
                diagnostic
            }
        }
    }

    /// After `import a.b.C;`, `C` alone names the module too, unless that is ambiguous.
    fn declare_short_names(&mut self, file: FileId, tree: &Tree, names: &[(Span, Option<FileId>)]) {
        let mut uses = FxHashMap::<&str, usize>::default();
        for &(span, _) in names {
            *uses.entry(&tree[span]).or_default() += 1;
        }
        for &(span, target) in names.iter().filter(|&&(span, _)| uses[&tree[span]] == 1) {
            self.file(file).scope.modules.declare(&tree[span], Location { file, span }, target);
        }
    }

    /// Gives each syntax error to the protocol that it is in, or else to the file.
    fn assign_syntax_errors(
        &mut self,
        file: FileId,
        tree: &Tree,
        first_definition: usize,
    ) -> Result<(), Limit> {
        let spans: Vec<Span> = (first_definition..self.program.definitions.len())
            .map(|index| self.program.syntax(ProtocolId(index as u32)).span)
            .collect();
        for error in tree.errors() {
            self.sink.push(diagnose(&self.program[file].source, error))?;
            let fault = self.sink.take();
            let index = spans.partition_point(|span| span.end < error.span.start);
            if spans.get(index).is_some_and(|span| span.touches(error.span.start)) {
                self.program.definitions[first_definition + index].faults.extend(fault);
            } else {
                let is_harmless = matches!(error.kind, SyntaxErrorKind::MissingSemicolon(_));
                self.file(file).scope.is_incomplete |= !is_harmless;
                self.file(file).faults.extend(fault);
            }
        }
        Ok(())
    }
}

fn diagnose(source: &Source, error: &SyntaxError) -> Diagnostic {
    let (code, clue) = match error.kind {
        SyntaxErrorKind::Unsupported => (Code::Unsupported, Clue::None),
        SyntaxErrorKind::TooLarge => (Code::TooLarge, Clue::None),
        SyntaxErrorKind::MissingSemicolon(offset) => (Code::Syntax, Clue::Semicolon(offset)),
        _ => (Code::Syntax, Clue::None),
    };
    let fault = Diagnostic::new(code, error.span, source.syntax_message(error)).clue(clue);
    error.help.into_iter().fold(fault, Diagnostic::help)
}
