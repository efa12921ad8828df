//! Runs the passes over one file, and keeps what they found.

use std::sync::{Arc, OnceLock};

use mpst_syntax::Tree;

use crate::budget::{Budget, Exhausted};
use crate::context::Context;
use crate::graph::{self, Graph, NodeId};
use crate::names::Names;
use crate::project::{self, Projection};
use crate::queries::Crashing;
use crate::recording::{Recorder, Recording};
use crate::report::{Reporter, Route};
use crate::resolve::{Program, ProtocolId};
use crate::{Code, Diagnostic, FileId, Importer, Options, Source, System, crashes, print};

/// Everything that is known about one file. It never changes, and can be shared between threads.
pub struct Analysis {
    pub(crate) program: Program,
    pub(crate) names: Names,
    pub(crate) entries: Vec<Entry>,
    diagnostics: Vec<Diagnostic>,
    options: Options,
    imports: Recording,
    /// The work that it took, in steps of the budget.
    pub(crate) cost: usize,
    pub(crate) assumes_reliable: bool,
    /// Whether diagnostics were dropped, so that no fix can be shown to add none.
    pub(crate) is_partial: bool,
    pub(crate) crashing: OnceLock<Crashing>,
    separator: OnceLock<String>,
}

/// A protocol without `aux`.
pub(crate) struct Entry {
    pub(crate) graph: Graph,
    pub(crate) projection: Projection,
    /// The nodes that lack a crash branch.
    pub(crate) unhandled: Vec<NodeId>,
    /// Whether neither it nor anything that it calls has an error.
    pub(crate) is_accepted: bool,
}

impl Analysis {
    /// Checks `source`, asking `importer` for the modules that it imports, directly or not.
    pub fn new(source: Arc<Source>, importer: &dyn Importer, options: &Options) -> Self {
        let is_classic = crashes::is_classic(source.tree());
        let mut names = Names::new();
        let recorder = Recorder::new(importer);
        let size = source.tree().text().len();
        let program = Program::new(source, &recorder, &mut names);
        let mut context = Context {
            program: &program,
            names,
            reporter: Reporter::default(),
            budget: Budget::new(),
            assumes_reliable: options.assume_reliable && is_classic,
        };
        context.reporter.add_static_faults(&program);
        let mut entries = check_entries(&mut context);
        crashes::report_needless_branches(&mut context, entries.iter().map(|entry| &entry.graph));
        let is_partial = context.reporter.is_full();
        if is_partial {
            entries.clear();
        }
        let Context { names, reporter, budget, assumes_reliable, .. } = context;
        let mut diagnostics = reporter.finish(options);
        if is_classic {
            mention_assume_reliable(&mut diagnostics);
        }
        let (options, imports, cost) = (options.clone(), recorder.finish(), size + budget.spent());
        let (crashing, separator) = Default::default();
        Self {
            program,
            names,
            entries,
            diagnostics,
            options,
            imports,
            cost,
            assumes_reliable,
            is_partial,
            crashing,
            separator,
        }
    }

    /// Checks another text in place of the analysed one, against the same imports.
    pub(crate) fn with_text(&self, text: String) -> Self {
        let source = Source::new(self.source(FileId::ROOT).name(), text);
        Self::new(Arc::new(source), &self.imports, &self.options)
    }

    pub(crate) fn tree(&self) -> &Tree {
        self.program.tree(FileId::ROOT)
    }

    /// The faults of the analysed file, in the order of its text.
    pub fn diagnostics(&self) -> &[Diagnostic] {
        &self.diagnostics
    }

    /// One of the files that were read.
    pub fn source(&self, file: FileId) -> &Arc<Source> {
        &self.program[file].source
    }

    /// Every file that was read, the analysed one first.
    pub fn sources(&self) -> impl Iterator<Item = (FileId, &Arc<Source>)> {
        (0..).map(FileId).zip(self.program.files.iter().map(|file| &file.source))
    }

    /// The projections of each entry protocol that has no error.
    pub fn projections(&self) -> impl Iterator<Item = System> {
        self.accepted().map(|entry| self.system(entry))
    }

    pub(crate) fn accepted(&self) -> impl Iterator<Item = &Entry> {
        self.entries.iter().filter(|entry| entry.is_accepted)
    }

    pub(crate) fn system(&self, entry: &Entry) -> System {
        let separator = self.separator.get_or_init(|| print::separator(self.tree())).clone();
        let Entry { graph, projection, .. } = entry;
        project::system(&self.program, &self.names, graph, &projection.machines, separator)
    }
}

fn check_entries(context: &mut Context<'_>) -> Vec<Entry> {
    let program = context.program;
    let is_entry = |&id: &ProtocolId| !program.syntax(id).is_aux && program[id].body.is_some();
    let mut entries = Vec::new();
    for id in program.own_protocols().filter(is_entry) {
        if context.reporter.is_full() {
            break;
        }
        match check_entry(context, id) {
            Ok(entry) => entries.push(entry),
            Err(limit) => {
                let fault = limit.diagnostic(program.name(id), program.name_location(id).span);
                context.reporter.add(Route::DIRECT, fault);
                // The budget is the file's, so that many large protocols cannot add up to a hang.
                break;
            }
        }
    }
    entries
}

fn check_entry(context: &mut Context<'_>, id: ProtocolId) -> Result<Entry, Exhausted> {
    let errors_before = context.reporter.errors_met();
    let graph = graph::lower(context, id)?;
    let unhandled = crashes::check(context, &graph)?;
    let projection = project::project(context, &graph)?;
    let is_accepted = context.reporter.errors_met() == errors_before
        && graph.nodes.iter().all(|node| node.flaw == graph::Flaw::None)
        && graph
            .instances
            .iter()
            .all(|instance| !context.program[instance.binding.protocol].has_error);
    Ok(Entry { graph, projection, unhandled, is_accepted })
}

fn mention_assume_reliable(diagnostics: &mut [Diagnostic]) {
    if let Some(first) = diagnostics.iter_mut().find(|found| found.code == Code::MissingCrashBranch)
    {
        first.notes.push(
            "this file never mentions crashes; to check it as classic Scribble, where no role \
             crashes, pass `--assume-reliable` or set `assume-reliable = true` in mpst.toml"
                .to_owned(),
        );
    }
}
