//! Finds the patterns whose label is in no message of their protocol, or of those that it calls.
//!
//! This needs no call and no size, so it also covers a protocol that only other files call. A
//! pattern that fails for its roles or its place is found on the graph, in `rules/unmatched.rs`.

use indexmap::IndexSet;
use mpst_syntax::ast::DeclarationKind;

use super::body::{Body, StepKind, Template};
use super::conditions::Pattern;
use super::interner::{Names, Symbol};
use super::{Program, ProtocolId, suggest};
use crate::diagnostics::Sink;
use crate::limits::{Limit, Meter};
use crate::{Code, Diagnostic};

/// Reports `unknown-label`, and takes out each rule and `if` that has one, so that the typo causes
/// no other error.
pub(super) fn check(
    program: &mut Program,
    names: &Names,
    meter: &Meter,
    sink: &mut Sink,
) -> Result<(), Limit> {
    for id in (0..program.definitions.len() as u32).map(ProtocolId) {
        let has_patterns = |body: &Body| !body.rules.is_empty() || body.ifs().next().is_some();
        if !program[id].body.as_ref().is_some_and(has_patterns) {
            continue;
        }
        let Some(labels) = labels(program, id, meter)? else { continue };
        let requests = requests(program, id);
        let (protocol, mut faults) = (program.name(id).to_owned(), Vec::new());
        let mut has_unknown = |patterns: &mut dyn Iterator<Item = &Pattern>| {
            let before = faults.len();
            for pattern in patterns {
                let Some(label) = fixed(&pattern.message).filter(|it| !labels.contains(it)) else {
                    continue;
                };
                if requests.contains(&label) {
                    faults.push(request(pattern, names.text(label)));
                    continue;
                }
                let label = names.text(label);
                let known = labels.iter().map(|&it| names.text(it));
                let nearest = suggest::nearest(label, known, meter);
                faults.push(unknown(pattern, label, &protocol).suggest(nearest));
            }
            faults.len() > before
        };
        let definition = &mut program.definitions[id.index()];
        let Some(body) = &mut definition.body else { continue };
        body.rules.retain(|rule| !has_unknown(&mut rule.sides.iter().flatten()));
        for step in &mut body.steps {
            if matches!(&step.kind, StepKind::If(it) if has_unknown(&mut it.patterns())) {
                step.kind = StepKind::Unknown(Symbol::EMPTY);
            }
        }
        definition.has_error |= !faults.is_empty();
        faults.into_iter().try_for_each(|fault| sink.push(fault))?;
        definition.faults.extend(sink.take());
    }
    Ok(())
}

/// Every label that a call of `id` can send. `None` if its caller or an error may add others.
fn labels(
    program: &Program,
    id: ProtocolId,
    meter: &Meter,
) -> Result<Option<IndexSet<Symbol>>, Limit> {
    if program.syntax(id).parameters.iter().any(|it| it.kind == DeclarationKind::Signature) {
        return Ok(None);
    }
    let mut labels = IndexSet::new();
    for called in program.called_from(id) {
        let Some(body) = &program[called].body else { return Ok(None) };
        meter.spend(Limit::RuleSteps, body.steps.len())?;
        labels.extend(body.passed.arguments.iter().filter_map(fixed));
        for step in &body.steps {
            match &step.kind {
                StepKind::Send { message, .. } => labels.extend(fixed(message)),
                StepKind::Timeout(_) => _ = labels.insert(Symbol::TIMEOUT),
                StepKind::Unknown(Symbol::EMPTY) => return Ok(None),
                StepKind::Unknown(label) => _ = labels.insert(*label),
                _ => {}
            }
        }
    }
    Ok(Some(labels))
}

/// The labels of the requests in a call of `id`.
fn requests(program: &Program, id: ProtocolId) -> Vec<Symbol> {
    let bodies = program.called_from(id).into_iter().flat_map(|it| &program[it].body);
    let label = |kind: &StepKind| match kind {
        StepKind::On(request) => fixed(&request.message),
        _ => None,
    };
    bodies.flat_map(|body| &body.steps).filter_map(|step| label(&step.kind)).collect()
}

/// The label of a message that is not a parameter.
fn fixed(message: &Template) -> Option<Symbol> {
    (!matches!(message, Template::Parameter(_))).then(|| message.label(&[]))
}

fn unknown(pattern: &Pattern, label: &str, protocol: &str) -> Diagnostic {
    let (message, help) = match label {
        _ if fixed(&pattern.message) == Some(Symbol::TIMEOUT) => {
            (format!("`{protocol}` has no time-out"), "add one, or write `timeout()` for a message")
        }
        crate::CRASH => {
            (format!("`{protocol}` has no crash branch"), "add one, or remove the pattern")
        }
        _ => (format!("`{protocol}` has no message `{label}`"), "name one of its messages"),
    };
    Diagnostic::new(Code::UnknownLabel, pattern.label_span, message)
        .label("this never happens, so asking about it would mean nothing")
        .help(help)
}

fn request(pattern: &Pattern, label: &str) -> Diagnostic {
    let message = format!("`{label}` is a request, which a pattern cannot name");
    Diagnostic::new(Code::UnknownLabel, pattern.label_span, message)
        .label("a request may be sent any number of times, and need not be answered")
        .help("name its answer, the first message of the `or on` branch")
}
