//! The lines of rules and of `if`, with the roles, labels and numbers that they have in one call.

use indexmap::IndexMap;
use mpst_syntax::ast::{self, Form, StatementKind, TestTerm};
use mpst_syntax::{Span, Tree};

use super::{FullScript, ScriptLine, Task};
use crate::Location;
use crate::resolve::body::{Arm, Body, StepId};
use crate::resolve::conditions::{If, Pattern, Rule, RuleKind};
use crate::resolve::interner::Symbol;

/// A part of the text, and what is shown in its place.
type Filling = (Span, String);

impl FullScript<'_> {
    /// Schedules the rules of a `rec` of the innermost protocol, or else those of the protocol.
    pub(super) fn schedule_rules(&mut self, scope: Option<StepId>) {
        let (program, protocol) = (&self.analysis.program, self.binding().protocol);
        let (file, written) = (program[protocol].file, &program.syntax(protocol).rules);
        let rules = program[protocol].body.iter().flat_map(|body| &body.rules);
        // The copies that a `foreach` makes share a line, which keeps the text where they differ.
        let mut lines = IndexMap::<Span, Vec<Filling>>::new();
        for rule in rules.filter(|rule| rule.scope == scope) {
            let fillings = self.rule_fillings(rule, written);
            let shared = lines.entry(rule.span).or_insert_with(|| fillings.clone());
            shared.retain(|filling| fillings.binary_search(filling).is_ok());
        }
        lines.sort_keys();
        for (span, fillings) in lines.into_iter().rev() {
            let text = filled(program.tree(file), span, &fillings);
            let text = text.strip_prefix("rule").unwrap_or(&text).trim_end_matches(';').trim();
            self.tasks.push(Task::Emit(ScriptLine::Rule(text.into()), Location { file, span }));
        }
    }

    /// The first line of an `if`, unless it needs no frame. What lies inside it is scheduled.
    pub(super) fn if_statement(
        &mut self,
        body: &Body,
        statement: &If,
        location: Location,
    ) -> Option<ScriptLine> {
        let steps = |arm: &Arm| arm.start.map(|start| Task::Steps(body.block_from(start)));
        let is_crash = |pattern| self.label(pattern) == Symbol::CRASH;
        if self.hides_crashes && statement.patterns().all(is_crash) {
            self.tasks.extend(statement.arms.get(statement.side(|_| 0)).and_then(steps));
            return None;
        }
        let mut tests = self.spell_tests(statement, location);
        self.tasks.push(Task::Emit(ScriptLine::End, location));
        for (index, arm) in statement.arms.iter().enumerate().rev() {
            self.tasks.extend(steps(arm));
            if index > 0 {
                let test = (index < tests.len()).then(|| tests.remove(index));
                let location = Location { span: arm.block, ..location };
                self.tasks.push(Task::Emit(ScriptLine::Else(test), location));
            }
        }
        let test = tests.pop().unwrap_or_default();
        Some(ScriptLine::If { test, has_else: statement.arms.len() > 1 })
    }

    fn spell_tests(&self, statement: &If, Location { file, span }: Location) -> Vec<String> {
        let tree = self.analysis.program.tree(file);
        let written = match tree.statement_at(span.start).map(|it| &it.kind) {
            Some(StatementKind::Choice(ast::Choice { form: Form::If(tests), .. })) => &tests[..],
            _ => &[],
        };
        // Each pattern that stands by itself has become a count too.
        let bounds = written.iter().flat_map(|test| &test.terms).filter_map(|term| match term {
            TestTerm::Count(count) => Some(Some(count.bound.span)),
            TestTerm::Pattern(_) => Some(None),
            _ => None,
        });
        let values = bounds.zip(&statement.counts);
        let values = values.filter_map(|(span, it)| Some((span?, it.bound.value.to_string())));
        let fillings = self.fillings(statement.patterns(), values);
        statement.tests.iter().map(|test| filled(tree, test.span, &fillings)).collect()
    }

    fn rule_fillings(&self, rule: &Rule, written: &[ast::Rule]) -> Vec<Filling> {
        let written = written.get(written.partition_point(|it| it.span < rule.span));
        let value = match (&rule.kind, written.and_then(|it| it.kind.as_ref())) {
            (RuleKind::AtMost(bound), Some(ast::RuleKind::AtMost(Some(expression)))) => {
                Some((expression.span, bound.value.to_string()))
            }
            _ => None,
        };
        self.fillings(rule.sides.iter().flatten(), value.into_iter())
    }

    /// Those of `patterns` and the `values`, in the order of the text.
    fn fillings<'p>(
        &self,
        patterns: impl Iterator<Item = &'p Pattern>,
        values: impl Iterator<Item = Filling>,
    ) -> Vec<Filling> {
        let patterns = patterns.map(|pattern| (pattern.span, self.spell_pattern(pattern)));
        let mut fillings = Vec::from_iter(patterns.chain(values));
        fillings.sort();
        fillings
    }

    fn label(&self, pattern: &Pattern) -> Symbol {
        self.binding().message(&self.analysis.names, &pattern.message).0
    }

    fn spell_pattern(&self, pattern: &Pattern) -> String {
        let name = |&slot: &u32| self.cast[self.binding().role(slot)].name;
        let mut text = self.analysis.names.label(self.label(pattern)).to_owned();
        for (word, roles) in ["from", "to"].into_iter().zip(&pattern.ends) {
            text += &match roles.as_ref().map(|roles| &roles.slots[..]) {
                None => continue,
                Some([only]) => format!(" {word} {}", name(only)),
                Some(slots) => {
                    format!(" {word} {{{}}}", Vec::from_iter(slots.iter().map(name)).join(", "))
                }
            };
        }
        text
    }
}

/// The text at `span` on one line, without comments, and with the `fillings` that lie in it.
fn filled(tree: &Tree, span: Span, fillings: &[Filling]) -> String {
    let mut text = String::new();
    for token in tree.tokens_in(span) {
        let next = fillings.get(fillings.partition_point(|it| it.0.end <= token.span.start));
        text += match next.filter(|it| it.0.contains(token.span)) {
            Some((span, filling)) if span.start == token.span.start => filling,
            Some(_) => "",
            None if token.kind.is_trivia() => " ",
            None => &tree[token.span],
        };
    }
    Vec::from_iter(text.split_whitespace()).join(" ")
}
