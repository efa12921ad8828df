//! Takes a file through the passes, once for each size of its families.

use std::collections::BTreeSet;
use std::sync::Arc;

use rustc_hash::FxHashSet;

use crate::diagnostics::{Reporter, Route, too_many};
use crate::graph::{Context, crashes};
use crate::limits::{Limit, Meter};
use crate::projection::{Entry, check_entry};
use crate::resolve::interner::Names;
use crate::resolve::{Program, ProtocolId, Round};
use crate::rules::Coverage;
use crate::runs::local::{self, Depth, Locals};
use crate::{Code, Diagnostic, FileId, ImportError, Importer, Location, Sizes, Source};

/// The cost of a long search of a system at a larger size, in the units of [`Limit::Expansion`].
const SEARCH_COST: usize = Limit::Expansion.amount() / 16;

/// What stays the same from one size to the next.
pub(crate) struct Passes<'a> {
    pub(crate) source: &'a Arc<Source>,
    pub(crate) importer: &'a dyn Importer,
    pub(crate) meter: &'a Meter,
    pub(crate) assumes_reliable: bool,
}

/// What the passes find at one size.
pub(crate) struct PassResults {
    pub(crate) program: Program,
    pub(crate) names: Names,
    pub(crate) entries: Vec<Entry>,
    pub(crate) locals: Locals,
    /// Every diagnostic except those that exploring the standalone systems finds.
    pub(crate) diagnostics: Vec<Diagnostic>,
    /// Whether diagnostics were dropped.
    pub(crate) is_partial: bool,
    /// The rules that hold in every call and at every size.
    pub(crate) kept_rules: Vec<Location>,
}

impl Passes<'_> {
    /// What the passes build at the least size, with the faults of every size.
    pub(crate) fn run(&self, pinned: &Sizes) -> PassResults {
        let mut results = self.all_rounds(pinned);
        local::downgrade_sibling_errors(&results.program, &mut results.diagnostics);
        if results.has_stopped() && results.program.has_sibling_files {
            results = self.without_siblings(pinned);
        }
        results.diagnostics.iter_mut().for_each(Diagnostic::finish_wording);
        results
    }

    /// Checks the file without its siblings. They may be the reason that a limit was exceeded, and
    /// the file must not fail because of them.
    fn without_siblings(&self, pinned: &Sizes) -> PassResults {
        let (importer, meter) = (&WithoutSiblings(self.importer), &Meter::default());
        let mut alone = Passes { importer, meter, ..*self }.all_rounds(pinned);
        for fault in alone.diagnostics.iter_mut().filter(|it| it.code == Code::UnverifiedSystem) {
            fault.notes.push("the files beside this one are too large to check with it".to_owned());
        }
        alone
    }

    fn all_rounds(&self, pinned: &Sizes) -> PassResults {
        let mut first = self.round(Round::First(pinned));
        add_sizes(&first.program, 0, &mut first.diagnostics);
        let plan = Arc::clone(&first.program.plan);
        let mut seen = FxHashSet::from_iter(first.diagnostics.iter().map(|it| (it.code, it.span)));
        let (mut has_stopped, mut coverage) = (first.has_stopped(), first.take_coverage());
        for number in 1..plan.rounds() {
            let mut accepted = FxHashSet::default();
            if !has_stopped {
                let mut later = self.round(Round::Later(&plan, number));
                later.diagnostics.extend(self.explore(&later));
                has_stopped = later.has_stopped();
                coverage.merge(later.take_coverage());
                accepted.extend(
                    later.entries.iter().filter(|it| it.is_accepted).map(|it| it.graph.entry()),
                );
                later.diagnostics.retain(|it| seen.insert((it.code, it.span)));
                add_sizes(&later.program, number, &mut later.diagnostics);
                first.diagnostics.extend(later.diagnostics);
                first.is_partial |= later.is_partial;
                first.program.ranges.merge(later.program.ranges);
            }
            for entry in &mut first.entries {
                let id = entry.graph.entry();
                entry.is_accepted &= number >= plan.sizes(id).len() || accepted.contains(&id);
            }
        }
        if pinned.is_empty() && !has_stopped && !first.is_partial {
            let warnings = first.program.ranges.warnings(&first.program);
            first.diagnostics.extend(warnings.take(Limit::Diagnostics.amount()));
        }
        if !has_stopped && !first.is_partial {
            first.add_coverage(&coverage, pinned);
        }
        first
    }

    fn round(&self, round: Round<'_>) -> PassResults {
        let (mut names, meter) = (Names::new(), self.meter);
        let program =
            Program::new(Arc::clone(self.source), self.importer, round, &mut names, meter);
        let (reporter, assumes_reliable) = (Reporter::default(), self.assumes_reliable);
        let mut context = Context { program: &program, meter, names, reporter, assumes_reliable };
        let checked = check_protocols(&mut context);
        let is_partial = checked.is_err();
        let (entries, locals) = checked.unwrap_or_default();
        let Context { names, reporter, .. } = context;
        let diagnostics = is_partial.then(too_many).into_iter().chain(reporter.finish()).collect();
        PassResults {
            program,
            names,
            entries,
            locals,
            diagnostics,
            is_partial,
            kept_rules: Vec::new(),
        }
    }

    /// The faults of the standalone systems at a larger size. They are searched in full at once,
    /// because only the least size is kept for a later search.
    fn explore(&self, later: &PassResults) -> Vec<Diagnostic> {
        let explore = |depth| local::explore(&later.locals.standalone, &later.names, depth);
        let full = || {
            // If this exceeds the limit, the next round reports it.
            _ = self.meter.spend(Limit::Expansion, SEARCH_COST);
            explore(Depth::Full)
        };
        explore(Depth::Quick).or_else(full).unwrap_or_default()
    }
}

struct WithoutSiblings<'a>(&'a dyn Importer);

impl Importer for WithoutSiblings<'_> {
    fn import(&self, importer: &Source, module: &[&str]) -> Result<Arc<Source>, ImportError> {
        self.0.import(importer, module)
    }
}

impl PassResults {
    fn take_coverage(&mut self) -> Coverage {
        let mut all = Coverage::default();
        for entry in self.entries.iter_mut().chain(&mut self.locals.other_globals) {
            all.merge(std::mem::take(&mut entry.verdicts.coverage));
        }
        all
    }

    /// Adds what has never been used in any round, unless a `pinned` size may be the reason.
    fn add_coverage(&mut self, coverage: &Coverage, pinned: &Sizes) {
        let program = &self.program;
        let is_pinned =
            |id| program.plan.sizes(id).iter().flatten().any(|(name, _)| pinned.contains_key(name));
        let faults = coverage.faults().filter(|&(id, _)| !is_pinned(id));
        let (protocols, faults): (FxHashSet<_>, Vec<_>) =
            faults.take(Limit::Diagnostics.amount()).unzip();
        for entry in &mut self.entries {
            let mut instances = entry.graph.instances.iter();
            entry.is_accepted &= !instances.any(|it| protocols.contains(&it.binding.protocol));
        }
        // A rule that asks for something that never happens is broken only because of that.
        let unused = BTreeSet::from_iter(faults.iter().map(|fault| fault.origin()));
        self.diagnostics.retain(|fault| {
            let rule = fault.origin();
            let next = unused.range(rule..).next().filter(|_| fault.code == Code::BrokenRule);
            !next.is_some_and(|it| it.file == rule.file && rule.span.contains(it.span))
        });
        self.diagnostics.extend(faults.into_iter().cloned());
        self.kept_rules = coverage
            .kept_rules()
            .map(|(id, span)| Location { file: program[id].file, span })
            .collect();
    }

    fn has_stopped(&self) -> bool {
        self.diagnostics.iter().any(|it| it.code == Code::TooLarge)
    }
}

/// Records the sizes of a round in each error that can depend on them.
pub(crate) fn add_sizes(program: &Program, round: usize, diagnostics: &mut [Diagnostic]) {
    use Code::*;
    let own = Vec::from_iter(program.own_protocols());
    for fault in diagnostics.iter_mut().filter(|fault| fault.is_error()) {
        let around =
            own.get(own.partition_point(|&id| program.syntax(id).span.end <= fault.span.start));
        let around = around.filter(|&&id| program.syntax(id).span.contains(fault.span));
        let sizes =
            around.and_then(|&id| program.plan.sizes(id).get(round)).filter(|it| !it.is_empty());
        let is_about_a_name = matches!(
            fault.code,
            Syntax | Unsupported | UnknownRole | UnknownProtocol | UnknownRecursion | UnknownModule
        );
        if let Some(sizes) = sizes.filter(|_| !is_about_a_name || round > 0) {
            fault.sizes.clone_from(sizes);
        }
    }
}

pub(crate) fn is_entry(program: &Program, id: ProtocolId) -> bool {
    let (definition, syntax) = (&program[id], program.syntax(id));
    let has_body = definition.body.is_some();
    definition.file == FileId::ROOT && has_body && !syntax.is_aux && syntax.local.is_none()
}

/// Fails only if there are too many diagnostics. Any other limit is reported where it is passed.
fn check_protocols(context: &mut Context<'_>) -> Result<(Vec<Entry>, Locals), Limit> {
    let program = context.program;
    program.report_faults(&mut context.reporter)?;
    if let Some((limit, protocol)) = program.passed_limit {
        context.report_limit(protocol.ok_or(limit)?, limit)?;
        return Ok(Default::default());
    }
    let mut entries = Vec::new();
    for id in program.own_protocols().filter(|&id| is_entry(program, id)) {
        match check_entry(context, id, Route::DIRECT) {
            Ok(entry) => entries.push(entry),
            Err(limit) => {
                context.report_limit(id, limit)?;
                // The limits are the file's, so that many large protocols cannot add up to a hang.
                break;
            }
        }
    }
    crashes::report_needless_branches(context, entries.iter().map(|entry| &entry.graph))?;
    let locals = local::check(context, &entries)?;
    Ok((entries, locals))
}
