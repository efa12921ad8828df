//! Runs the passes over one file, and keeps what they found.

use std::sync::{Arc, OnceLock};

use mpst_syntax::Tree;

use crate::budget::{Budget, Exhausted};
use crate::context::Context;
use crate::graph::{self, Graph, NodeId};
use crate::local::{self, Depth, Locals, Standalone};
use crate::names::Names;
use crate::project::{self, Projection};
use crate::queries::Crashing;
use crate::recording::{self, Recorder, Recording};
use crate::report::{Reporter, Route, as_shown};
use crate::resolve::{Program, ProtocolId};
use crate::{Code, Diagnostic, FileId, Importer, Options, Source, System, crashes, fix, print};

/// Everything that is known about one file. It never changes, and can be shared between threads.
pub struct Analysis {
    pub(crate) program: Program,
    pub(crate) names: Names,
    pub(crate) entries: Vec<Entry>,
    locals: Locals,
    early: Vec<Diagnostic>,
    /// All diagnostics, where a system needs a longer search than `early` had time for.
    late: Option<OnceLock<Vec<Diagnostic>>>,
    pub(crate) options: Options,
    imports: Recording,
    /// The work that it took, in steps of the budget.
    pub(crate) cost: usize,
    /// The size of its graphs and machines.
    pub(crate) built: usize,
    pub(crate) assumes_reliable: bool,
    /// Whether diagnostics were dropped, so that no fix can be shown to add none.
    pub(crate) is_partial: bool,
    pub(crate) crashing: OnceLock<Crashing>,
    separator: OnceLock<String>,
    output_limit: OnceLock<Option<Diagnostic>>,
}

/// A global protocol without `aux`.
pub(crate) struct Entry {
    pub(crate) graph: Graph,
    pub(crate) projection: Projection,
    /// The nodes that lack a crash branch, in order.
    pub(crate) unhandled: Vec<NodeId>,
    /// Whether neither it nor anything that it calls has an error.
    pub(crate) is_accepted: bool,
}

impl Analysis {
    /// Checks `source`, asking `importer` for the modules that it imports, directly or not.
    pub fn new(source: Arc<Source>, importer: &dyn Importer, options: &Options) -> Self {
        let mut analysis = Self::without_advice(source, importer, options);
        let advice = fix::advice(&analysis);
        for (diagnostic, help) in analysis.early.iter_mut().zip(advice) {
            diagnostic.help = help.or(diagnostic.help.take());
        }
        analysis
    }

    fn without_advice(source: Arc<Source>, importer: &dyn Importer, options: &Options) -> Self {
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
        let (mut entries, mut locals) = check_protocols(&mut context);
        let is_partial = context.reporter.is_full();
        if is_partial {
            (entries, locals) = Default::default();
        }
        let Context { names, reporter, budget, assumes_reliable, .. } = context;
        let explored = local::explore(&locals.standalone, Depth::Glance);
        let late = explored.is_none().then(OnceLock::new);
        let mut early = reporter.finish();
        early.extend(explored.into_iter().flatten());
        let mut early = as_shown(early, options);
        if is_classic {
            mention_assume_reliable(&mut early);
        }
        let (options, imports, cost) =
            (options.clone(), recorder.finish(), size + program.cost + budget.spent());
        let (crashing, separator, output_limit) = Default::default();
        Self {
            program,
            names,
            entries,
            locals,
            early,
            late,
            options,
            imports,
            cost,
            built: budget.built(),
            assumes_reliable,
            is_partial,
            crashing,
            separator,
            output_limit,
        }
    }

    /// Checks another text in place of the analysed one, against the same imports.
    pub(crate) fn with_text(&self, text: String) -> Self {
        let source = Source::new(self.source(FileId::ROOT).name(), text);
        self.with_sources(&[Arc::new(source)])
    }

    /// Checks the file again, with `sources` in place of the files that have their names.
    pub(crate) fn with_sources(&self, sources: &[Arc<Source>]) -> Self {
        let imports = self.imports.with_sources(sources);
        let root = recording::replaced(self.source(FileId::ROOT), sources);
        Self::without_advice(root, &imports, &self.options)
    }

    /// The files that have another text in `after`, each with its source there.
    pub(crate) fn changed_in<'a>(
        &'a self,
        after: &'a Self,
    ) -> impl Iterator<Item = (FileId, &'a Arc<Source>)> {
        let is_changed = |old: &Arc<Source>, new: &Arc<Source>| {
            !Arc::ptr_eq(old, new)
                && old.name() == new.name()
                && old.tree().text() != new.tree().text()
        };
        let pairs = self.sources().zip(after.sources());
        pairs.filter(move |((_, old), (_, new))| is_changed(old, new)).map(|(_, new)| new)
    }

    pub(crate) fn tree(&self) -> &Tree {
        self.program.tree(FileId::ROOT)
    }

    /// The faults of the analysed file, in the order of its text.
    ///
    /// Unless the analysis [is settled](Self::is_settled), this first explores its systems.
    pub fn diagnostics(&self) -> &[Diagnostic] {
        let Some(late) = &self.late else { return &self.early };
        late.get_or_init(|| {
            let explored = local::explore(&self.locals.standalone, Depth::Full);
            as_shown([self.early.clone(), explored.unwrap_or_default()].concat(), &self.options)
        })
    }

    /// The faults that are known without a long search, for an editor to show meanwhile. Only
    /// `unsafe-system` and `unverified-system` can be missing, and those have no fixes.
    pub fn early_diagnostics(&self) -> &[Diagnostic] {
        &self.early
    }

    /// Whether [`Self::early_diagnostics`] are all there are.
    pub fn is_settled(&self) -> bool {
        self.late.is_none()
    }

    /// One of the files that were read.
    pub fn source(&self, file: FileId) -> &Arc<Source> {
        &self.program[file].source
    }

    /// Every file that was read, the analysed one first.
    pub fn sources(&self) -> impl Iterator<Item = (FileId, &Arc<Source>)> {
        (0..).map(FileId).zip(self.program.files.iter().map(|file| &file.source))
    }

    /// The projections of each entry protocol that has no error, unless they pass the
    /// [output limit](Self::output_limit).
    pub fn projections(&self) -> impl Iterator<Item = System> {
        self.writable().map(|entry| self.system(entry))
    }

    /// Everything that can be run: the projections of each global protocol that has no error, with
    /// the file's local protocols in their roles' places, and then each set of local protocols
    /// that has no global one. Local protocols are among them even if they do not conform.
    pub fn systems(&self) -> impl Iterator<Item = System> {
        let Locals { implemented, standalone, .. } = &self.locals;
        let own = self.writable().map(|entry| {
            implemented.get(&entry.graph.entry()).cloned().unwrap_or_else(|| self.system(entry))
        });
        let others = implemented.iter().filter(|&(&global, _)| !is_entry(&self.program, global));
        let others = others.map(|(_, system)| system.clone());
        own.chain(others)
            .chain(standalone.iter().map(Standalone::to_system))
            .map(|system| self.with_separator(system))
    }

    /// The name of each set of local protocols that is not among [`Self::systems`], because a role
    /// has none or one has an error.
    pub fn incomplete_systems(&self) -> impl Iterator<Item = &str> {
        self.locals.incomplete.iter().map(String::as_str).filter(|name| !name.is_empty())
    }

    /// Says so if the projections are too large to write out with their names. No method then gives
    /// any. This is not among the diagnostics, since checking does not need them written out.
    pub fn output_limit(&self) -> Option<&Diagnostic> {
        let Self { program, names, .. } = self;
        let mut budget = Budget::new();
        let passed = |Entry { graph, projection, .. }: &Entry| {
            let paid = project::pay_for_spelling(names, &projection.machines, &mut budget);
            let id = graph.entry();
            Some(paid.err()?.diagnostic(program.name(id), program.name_location(id).span))
        };
        self.output_limit.get_or_init(|| self.accepted().find_map(passed)).as_ref()
    }

    /// The accepted entries, unless they pass the output limit.
    pub(crate) fn writable(&self) -> impl Iterator<Item = &Entry> {
        self.accepted().filter(|_| self.output_limit().is_none())
    }

    pub(crate) fn accepted(&self) -> impl Iterator<Item = &Entry> {
        self.entries.iter().filter(|entry| entry.is_accepted)
    }

    pub(crate) fn system(&self, entry: &Entry) -> System {
        let Entry { graph, projection, .. } = entry;
        self.with_separator(project::system(
            &self.program,
            &self.names,
            graph,
            &projection.machines,
        ))
    }

    fn with_separator(&self, system: System) -> System {
        let separator = self.separator.get_or_init(|| print::separator(self.tree())).clone();
        System { separator, ..system }
    }
}

fn is_entry(program: &Program, id: ProtocolId) -> bool {
    let (definition, syntax) = (&program[id], program.syntax(id));
    let is_whole = definition.body.is_some();
    definition.file == FileId::ROOT && is_whole && !syntax.is_aux && syntax.local.is_none()
}

fn check_protocols(context: &mut Context<'_>) -> (Vec<Entry>, Locals) {
    if let Some(id) = context.program.out_of_names {
        report_limit(context, id, Exhausted::DerivedNames);
        return Default::default();
    }
    let entries = check_entries(context);
    crashes::report_needless_branches(context, entries.iter().map(|entry| &entry.graph));
    let locals = local::check(context, &entries);
    (entries, locals)
}

fn check_entries(context: &mut Context<'_>) -> Vec<Entry> {
    let program = context.program;
    let mut entries = Vec::new();
    for id in program.own_protocols().filter(|&id| is_entry(program, id)) {
        match check_entry(context, id, Route::DIRECT) {
            Ok(entry) => entries.push(entry),
            Err(limit) => {
                report_limit(context, id, limit);
                // The budget is the file's, so that many large protocols cannot add up to a hang.
                break;
            }
        }
    }
    entries
}

pub(crate) fn report_limit(context: &mut Context<'_>, id: ProtocolId, limit: Exhausted) {
    let (name, at) = (context.program.name(id), context.program.name_location(id));
    context.reporter.add(Route::DIRECT, limit.diagnostic(name, at.span));
}

pub(crate) fn check_entry(
    context: &mut Context<'_>,
    id: ProtocolId,
    route: Route,
) -> Result<Entry, Exhausted> {
    let errors_before = context.reporter.errors_met();
    context.reporter.require_room()?;
    let graph = graph::lower(context, id, route)?;
    let unhandled = crashes::check(context, &graph)?;
    context.reporter.require_room()?;
    let projection = project::project(context, &graph)?;
    let is_accepted =
        context.reporter.errors_met() == errors_before && graph.is_well_formed(context.program);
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
