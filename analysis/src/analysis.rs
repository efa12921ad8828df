//! What the passes have found in one file.

use std::sync::{Arc, Mutex, OnceLock};

use mpst_syntax::Tree;
use mpst_syntax::ast::{Connection, StatementKind};
use rustc_hash::FxHashSet;

use crate::diagnostics::directives;
use crate::graph::crashes;
use crate::limits::{Limit, Meter};
use crate::passes::{PassResults, Passes, add_sizes, is_entry};
use crate::projection::{self, Entry, Session, print};
use crate::resolve::interner::Names;
use crate::resolve::recorded_imports::{self, Recorder, Recording};
use crate::resolve::{Program, system_name};
use crate::runs::local::{self, Crashing, Depth, Locals};
use crate::{
    Code, Diagnostic, FileId, Importer, Location, Options, Remainder, Sizes, Source, System,
};

/// Gives a better help for each early diagnostic, where it has one.
type Advisor = fn(&Analysis) -> Vec<Option<String>>;

/// Everything that is known about one file. It never changes, and can be shared between threads.
pub struct Analysis {
    pub(crate) program: Program,
    pub(crate) names: Names,
    pub(crate) entries: Vec<Entry>,
    pub(crate) locals: Locals,
    /// The diagnostics that need no long search.
    early: Vec<Diagnostic>,
    /// All diagnostics, worked out on first use. `None` if `early` has them all, because no system
    /// needs a longer search.
    late: Option<OnceLock<Vec<Diagnostic>>>,
    pub(crate) options: Options,
    pub(crate) imports: Recording,
    /// `None` in the analyses that only try out a fix, since nobody reads their help.
    pub(crate) advisor: Option<Advisor>,
    /// The same file at the sizes that were last asked for.
    pub(crate) latest_resized: Mutex<Option<Arc<Self>>>,
    /// How much work the analysis took, at about one unit for each byte and each step.
    pub(crate) cost: usize,
    /// The size of its graphs and machines.
    pub(crate) built: usize,
    pub(crate) assumes_reliable: bool,
    /// Whether some diagnostics were dropped. No fix is offered then, since it cannot be shown to
    /// add no fault.
    pub(crate) is_partial: bool,
    kept_rules: Vec<Location>,
    pub(crate) crashing: OnceLock<Crashing>,
    separator: OnceLock<String>,
    connects: OnceLock<Arc<FxHashSet<Location>>>,
    output_limit: OnceLock<Option<Diagnostic>>,
}

impl Analysis {
    pub(crate) fn run_passes(
        source: Arc<Source>,
        importer: &dyn Importer,
        options: &Options,
    ) -> Self {
        let (is_classic, size) = (crashes::is_classic(source.tree()), source.tree().text().len());
        let (meter, recorder) = (Meter::default(), Recorder::new(importer));
        let directives = source.directives();
        let assumes_reliable =
            is_classic && (options.assume_reliable || directives.assume_reliable.is_some());
        let passes =
            Passes { source: &source, importer: &recorder, meter: &meter, assumes_reliable };
        let PassResults {
            program,
            names,
            entries,
            locals,
            diagnostics: mut early,
            is_partial,
            kept_rules,
        } = passes.run(&options.sizes);
        let explored = explore(&program, &locals, &names, Depth::Quick, &mut early);
        let late = (!explored).then(OnceLock::new);
        let is_used = directives.silence(&mut early);
        let has_all_warnings = !is_partial
            && program.tree(FileId::ROOT).errors().is_empty()
            && options.sizes.is_empty();
        let is_known =
            |code| has_all_warnings && (late.is_none() || code != Code::UnverifiedSystem);
        early.extend(
            directives.faults(&is_used, is_classic, is_known).take(Limit::Diagnostics.amount()),
        );
        let mut early = options.as_shown(early);
        if is_classic {
            mention_assume_reliable(&mut early);
        }
        let built = meter.spent(Limit::GraphSize) + meter.spent(Limit::MachineSize);
        let cost = size
            + program.cost
            + built
            + meter.spent(Limit::ProjectionSteps)
            + meter.spent(Limit::Expansion)
            + meter.spent(Limit::Pasts)
            + meter.spent(Limit::RuleSteps);
        let (options, imports) = (options.clone(), recorder.finish());
        let (crashing, separator, connects, output_limit) = Default::default();
        Self {
            program,
            names,
            entries,
            locals,
            early,
            late,
            options,
            imports,
            advisor: None,
            latest_resized: Mutex::default(),
            cost,
            built,
            assumes_reliable,
            is_partial,
            kept_rules,
            crashing,
            separator,
            connects,
            output_limit,
        }
    }

    /// Replaces the help of the early diagnostics where `advisor` has a better one.
    pub(crate) fn with_advice(mut self, advisor: Option<Advisor>) -> Self {
        self.advisor = advisor;
        let advice = advisor.map(|advisor| advisor(&self)).unwrap_or_default();
        for (diagnostic, help) in self.early.iter_mut().zip(advice) {
            diagnostic.help = help.or(diagnostic.help.take());
        }
        self
    }

    /// Checks another text in place of the analysed one, against the same imports.
    pub(crate) fn with_text(&self, text: String) -> Self {
        let source = Source::new(self.source(FileId::ROOT).name(), text);
        self.with_sources(&[Arc::new(source)])
    }

    /// Checks the file again, with `sources` in place of the files that have their names.
    pub(crate) fn with_sources(&self, sources: &[Arc<Source>]) -> Self {
        let imports = self.imports.with_sources(sources);
        let root = recorded_imports::replaced(self.source(FileId::ROOT), sources);
        Self::run_passes(root, &imports, &self.options)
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
            let mut all = self.early.clone();
            explore(&self.program, &self.locals, &self.names, Depth::Full, &mut all);
            self.source(FileId::ROOT).directives().silence(&mut all);
            self.options.as_shown(all)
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

    /// The rules that hold on every run, in every call and at every size that is checked, in the
    /// order of their files and their text. A rule is missing if it is broken, if nothing calls its
    /// protocol, or if another error leaves the runs in doubt.
    pub fn kept_rules(&self) -> &[Location] {
        &self.kept_rules
    }

    /// Whether `assume-reliable` has kept a role of this file from crashing.
    pub fn ignores_crashes(&self) -> bool {
        let mut roles = self.tree().protocols().flat_map(|protocol| &protocol.roles);
        self.assumes_reliable && roles.any(|role| role.reliable.is_none())
    }

    /// The combinations of sizes at which the protocol with this name is checked. Its projections
    /// and systems are for the first. There are none if it depends on no size.
    pub fn sizes(&self, protocol: &str) -> &[Sizes] {
        let program = &self.program;
        if program.plan.is_empty() {
            return &[];
        }
        let has_name = |&id: &_| system_name(self.tree(), program.syntax(id)) == protocol;
        let mut all = program.own_protocols().filter(has_name).map(|id| program.plan.sizes(id));
        all.find(|sizes| sizes.first().is_some_and(|it| !it.is_empty())).unwrap_or_default()
    }

    /// One of the files that were read.
    pub fn source(&self, file: FileId) -> &Arc<Source> {
        &self.program[file].source
    }

    /// Every file that was read, the analysed one first.
    pub fn sources(&self) -> impl Iterator<Item = (FileId, &Arc<Source>)> {
        (0..).map(FileId).zip(self.program.files.iter().map(|file| &file.source))
    }

    /// The projections of each entry protocol that has no error, with time-outs or without, unless they pass the
    /// [output limit](Self::output_limit).
    pub fn projections_with_timeouts(&self) -> impl Iterator<Item = System> {
        self.writable().map(|entry| self.system(entry))
    }

    /// Everything that can be run: the projections of each global protocol that has no error, with
    /// the file's local protocols in their roles' places, and then each set of local protocols
    /// that has no global one. Local protocols are among them even if they do not conform.
    pub fn systems_with_timeouts(&self) -> impl Iterator<Item = System> {
        let Locals { implemented, standalone, .. } = &self.locals;
        let own = self.writable().map(|entry| {
            let session = implemented.get(&entry.graph.entry());
            session.map_or_else(|| self.system(entry), |session| self.export(session))
        });
        let others = implemented.iter().filter(|&(&global, _)| !is_entry(&self.program, global));
        let others = others.map(|(_, session)| session);
        let others = others.chain(standalone.iter().map(|it| &it.session));
        own.chain(others.map(|session| self.export(session)))
    }

    /// The whole of the accepted protocol with this name, before the first step of a run. There is
    /// none for a protocol with a time-out or a `select`, where a send does not decide the branch.
    pub fn remainder(&self, protocol: &str) -> Option<Remainder> {
        let mut graphs = self.writable().map(|entry| &entry.graph);
        let graph = graphs.find(|graph| self.program.name(graph.entry()) == protocol)?;
        Remainder::new(&self.program, &self.names, graph)
    }

    /// The name of each set of local protocols that is not among [`Self::systems_with_timeouts`], because a
    /// role has none or one has an error.
    pub fn incomplete_systems(&self) -> impl Iterator<Item = &str> {
        self.locals.incomplete.iter().map(String::as_str).filter(|name| !name.is_empty())
    }

    /// The error to show if the projections are too large to write out with their names, in which
    /// case no method returns any. It is not among the diagnostics, since a check does not write
    /// them out.
    pub fn output_limit(&self) -> Option<&Diagnostic> {
        let Self { program, names, .. } = self;
        let meter = Meter::default();
        let passed = |Entry { graph, projection, .. }: &Entry| {
            let paid = projection::pay_for_export(names, &projection.machines, &meter);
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
        self.export(&Session::new(&self.program, &entry.graph, &entry.projection.machines))
    }

    fn connect_statements(&self) -> FxHashSet<Location> {
        let mut found = FxHashSet::default();
        for (file, tree) in self.sources().map(|(file, source)| (file, source.tree())) {
            let statements = tree.protocols().flat_map(|protocol| tree.statements(protocol.body));
            let connects = statements.filter(|statement| {
                matches!(&statement.kind, StatementKind::Transfer(it) if it.connection == Some(Connection::Open))
            });
            found.extend(connects.map(|statement| Location { file, span: statement.span }));
        }
        found
    }

    fn export(&self, session: &Session) -> System {
        let separator = self.separator.get_or_init(|| print::separator(self.tree())).clone();
        let (all, system) = (self.sizes(&session.name), session.export(&self.names));
        let has_fixed_sizes = all.len() == 1
            && self.options.sizes.is_empty()
            && system.roles.iter().all(|role| role.member.is_none());
        let sizes = all.first().cloned().unwrap_or_default();
        let connects = self.connects.get_or_init(|| Arc::new(self.connect_statements())).clone();
        System { separator, connects, sizes, has_fixed_sizes, ..system }
    }
}

/// Adds the faults of the standalone systems at the least size. They replace the same faults found
/// at larger sizes. Returns `false` if a search of this `depth` is not enough to decide.
fn explore(
    program: &Program,
    locals: &Locals,
    names: &Names,
    depth: Depth,
    found: &mut Vec<Diagnostic>,
) -> bool {
    let Some(mut explored) = local::explore(&locals.standalone, names, depth) else { return false };
    add_sizes(program, 0, &mut explored);
    explored.iter_mut().for_each(Diagnostic::finish_wording);
    let places = FxHashSet::from_iter(explored.iter().map(|it| (it.code, it.span)));
    found.retain(|it| !places.contains(&(it.code, it.span)));
    found.extend(explored);
    true
}

fn mention_assume_reliable(diagnostics: &mut [Diagnostic]) {
    if let Some(first) = diagnostics.iter_mut().find(|found| found.code == Code::MissingCrashBranch)
    {
        first.notes.push(format!(
            "this file never mentions crashes; to check it as classic Scribble, where no role \
             crashes, add the comment `{}`, pass `--assume-reliable` or set `assume-reliable = \
             true` in mpst.toml",
            directives::assume_reliable_comment()
        ));
    }
}
