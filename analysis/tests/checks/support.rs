//! Runs the analysis on sources that mark what they expect with `// ^^^ code` comments.

use std::fmt::Write;
use std::sync::Arc;

use mpst_analysis::{Analysis, ImportError, Importer, Options, Source};

/// Modules by their dotted names. The analysed text is `main`.
pub(crate) struct Modules<'a>(pub(crate) &'a [(&'a str, &'a str)]);

impl Importer for Modules<'_> {
    fn import(&self, _: &Source, module: &[&str]) -> Result<Arc<Source>, ImportError> {
        let found = self.0.iter().find(|(name, _)| *name == module.join("."));
        found.map(|(name, text)| Arc::new(Source::new(*name, *text))).ok_or_else(|| {
            let neighbours = self.0.iter().map(|(name, _)| name.to_string()).collect();
            ImportError::NotFound { searched: vec![".".into()], neighbours }
        })
    }
}

pub(crate) fn analyse_with(text: &str, modules: &[(&str, &str)], options: &Options) -> Analysis {
    Analysis::new(Arc::new(Source::new("main", text)), &Modules(modules), options)
}

pub(crate) fn analyse(text: &str) -> Analysis {
    analyse_with(text, &[], &Options::default())
}

/// For a property test that drops the protocols with errors, whose help takes most of the time.
pub(crate) fn analyse_quickly(text: &str) -> Analysis {
    Analysis::without_advice(
        Arc::new(Source::new("main", text)),
        &Modules(&[]),
        &Options::default(),
    )
}

pub(crate) fn codes(analysis: &Analysis) -> Vec<&'static str> {
    analysis.diagnostics().iter().map(|diagnostic| diagnostic.code.name()).collect()
}

/// Checks `text` with every role reliable, unless it mentions crashes.
#[track_caller]
pub(crate) fn check(text: &str) -> Analysis {
    check_with(text, &[])
}

#[track_caller]
pub(crate) fn check_with(text: &str, modules: &[(&str, &str)]) -> Analysis {
    let mut options = Options::default();
    options.assume_reliable = true;
    let analysis = analyse_with(text, modules, &options);
    let found = analysis.diagnostics().iter();
    let found: Vec<_> = found.map(|found| (found.span.range(), found.code.name())).collect();
    assert_eq!(found, marks(text), "\n{}", told(&analysis));
    let has_error = analysis.diagnostics().iter().any(|diagnostic| diagnostic.is_error());
    assert!(
        has_error || analysis.projections_with_timeouts().next().is_some() || text.contains("aux")
    );
    analysis
}

fn marks(text: &str) -> Vec<(std::ops::Range<usize>, &str)> {
    let (mut offset, mut code_line) = (0, 0);
    let mut marks = Vec::new();
    for line in text.split_inclusive('\n') {
        match (line.starts_with("//"), line.find('^'), line.rfind('^')) {
            (true, Some(first), Some(last)) => {
                marks.push((code_line + first..code_line + last + 1, line[last + 1..].trim()));
            }
            _ => code_line = offset,
        }
        offset += line.len();
    }
    marks
}

/// Every diagnostic in full, with the text that each label points at.
pub(crate) fn told(analysis: &Analysis) -> String {
    let mut out = String::new();
    let own = analysis.sources().next().unwrap().1.tree();
    for found in analysis.diagnostics() {
        writeln!(out, "{}: {}", found.code, found.message).unwrap();
        writeln!(out, "  [{}] {}", &own[found.span], found.label.as_deref().unwrap_or("")).unwrap();
        for related in &found.related {
            let text = &analysis.source(related.location.file).tree()[related.location.span];
            writeln!(out, "  [{text}] {}", related.message).unwrap();
        }
        for step in &found.run {
            writeln!(out, "    {step}").unwrap();
        }
        for note in &found.notes {
            writeln!(out, "  note: {note}").unwrap();
        }
        if let Some(help) = &found.help {
            writeln!(out, "  help: {help}").unwrap();
        }
    }
    out
}

/// A role's machine in the first protocol, one state a line.
pub(crate) fn machine(analysis: &Analysis, role: &str) -> String {
    let system = analysis.projections_with_timeouts().next().expect("the protocol has errors");
    let states = &system.roles[system.role_named(role).unwrap()].states;
    let lines = states.iter().enumerate().map(|(index, state)| {
        let Some(action) = state.action() else { return format!("{index}: end") };
        let mark = if matches!(state, mpst_analysis::State::Send(_)) { '!' } else { '?' };
        let mut line = format!("{index}:");
        for ways in action.branches.chunk_by(|one, other| one.peer == other.peer) {
            write!(line, " {}{mark}", system.roles[ways[0].peer].name).unwrap();
            for way in ways {
                write!(line, " {}({})>{}", way.label, way.payload.join(","), way.next).unwrap();
            }
        }
        line + if action.may_end { " or end" } else { "" }
    });
    lines.collect::<Vec<_>>().join("; ")
}
