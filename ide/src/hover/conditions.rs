//! A rule or an `if` in plain words, and the messages that a label in one of them stands for.

use indexmap::IndexSet;
use mpst_analysis::{Analysis, CRASH, Code, FileId, Location};
use mpst_syntax::ast::{
    Comparison, Pattern, Protocol, Rule, RuleKind, StatementKind, Test, TestTerm,
};
use mpst_syntax::{Span, Tree};

use super::{Hover, Part, code, described};
use crate::conditions::{self, Condition};
use crate::root;
use crate::symbols::{FileRef, FileSet, Symbol};
use crate::waits::{MAX_LISTED, list};

/// A test with more terms than this is easier to read as code than as a sentence.
const MAX_TERMS: usize = 12;

pub(super) fn hover(analysis: &Analysis, offset: u32) -> Option<Hover> {
    let tree = root(analysis);
    let words = Words { tree, protocol: tree.protocol_at(offset)? };
    let (span, parts) = match conditions::at(tree, offset)? {
        Condition::Rule(rule) => {
            let sentence = format!("{}, {}.", words.scope(rule), words.rule(rule)?);
            let prose = [sentence, verdict(analysis, rule)].map(Part::Prose);
            (rule.span, described(tree, rule.span).into_iter().chain(prose).collect())
        }
        Condition::Side(test, block) => {
            let word =
                tree.tokens().get(tree.tokens().partition_point(|it| it.span.end <= offset))?;
            let head = test.map_or(word.span, |test| test.span.cover(word.span));
            (Span::new(head.start, head.end.min(block.start)), words.side(test)?)
        }
    };
    Some(match label(analysis, offset) {
        Some(label) => Hover { parts: label.parts.into_iter().chain(parts).collect(), ..label },
        None => Hover { span, parts },
    })
}

/// The statements that have the label at `offset`.
fn label(analysis: &Analysis, offset: u32) -> Option<Hover> {
    let files = FileSet::new([analysis]);
    let symbol = Symbol::at(&files, FileRef::CURRENT, offset)?;
    let span = symbol.origin.place.span;
    if symbol.name == CRASH {
        let meaning = "`crash` matches a crash branch, which is a step of the role that notices.";
        return Some(Hover { span, parts: vec![Part::Prose(meaning.into())] });
    }
    let uses = symbol.mentions.iter().filter(|it| !it.is_in_pattern(&files)).filter_map(|it| {
        let (tree, start) = (files.tree(it.place.file), it.place.span.start);
        tree.protocol_at(start).filter(|protocol| protocol.local.is_none())?;
        let statement = tree.statement_at(start).filter(|it| it.blocks().is_empty())?;
        Some(tree.one_line(statement.span))
    });
    let uses = Vec::from_iter(IndexSet::<String>::from_iter(uses));
    let (shown, rest) = uses.split_at(uses.len().min(MAX_LISTED));
    let more = (!rest.is_empty()).then(|| format!("\n// … {} more", rest.len()));
    let text = shown.join("\n") + &more.unwrap_or_default();
    let title = Part::Prose(format!("`{}` is the label in:", symbol.name));
    (!uses.is_empty()).then(|| Hover { span, parts: vec![title, code(&text)] })
}

fn verdict(analysis: &Analysis, rule: &Rule) -> String {
    let location = Location { file: FileId::ROOT, span: rule.span };
    let mut faults = analysis.early_diagnostics().iter();
    if let Some(fault) = faults.find(|it| it.code == Code::BrokenRule && it.origin() == location) {
        format!("It is broken: {}.", fault.message)
    } else if !analysis.kept_rules().contains(&location) {
        "It is not known to hold: an error is in the way, or nothing here calls its protocol."
            .into()
    } else if analysis.ignores_crashes() {
        "It holds on every run in which nobody crashes, because of `assume-reliable`.".into()
    } else {
        "It holds on every run, crashes included.".into()
    }
}

struct Words<'a> {
    tree: &'a Tree,
    protocol: &'a Protocol,
}

impl Words<'_> {
    fn quoted(&self, span: Span) -> String {
        format!("`{}`", self.tree.one_line(span))
    }

    fn call(&self) -> String {
        let name = self.protocol.name.map(|name| self.quoted(name));
        format!("call of {}", name.as_deref().unwrap_or("the protocol"))
    }

    /// "In each turn of `Think`, for each `i:1..N`"
    fn scope(&self, rule: &Rule) -> String {
        let (mut scope, mut ranges) = (self.call(), Vec::new());
        for (block, index) in self.tree.ancestors(rule.span.start) {
            match &self.tree[block].statements[index].kind {
                StatementKind::Rec(rec) => {
                    scope = format!("turn of {}", self.quoted(rec.label.unwrap_or(rec.head)));
                }
                StatementKind::Choice(choice) => ranges.extend(choice.form.ranges()),
                _ => {}
            }
        }
        let each = ranges.iter().map(|range| format!(", for each {}", self.quoted(range.span)));
        format!("In each {scope}{}", String::from_iter(each.take(MAX_LISTED)))
    }

    fn rule(&self, rule: &Rule) -> Option<String> {
        let (subject, other) = (self.patterns(&rule.subject), self.patterns(&rule.other));
        Some(match rule.kind.as_ref()? {
            RuleKind::OnlyAfter => format!(
                "{subject} happens only after {other}: its role has done that itself, or has heard \
                 from a role that came after it"
            ),
            RuleKind::NeverAfter => format!("once {other} has happened, {subject} never does"),
            RuleKind::NeverWith => {
                format!("if {subject} happens, then {other} does not, before or after")
            }
            RuleKind::AtMost(bound) => {
                let times = bound.as_ref().map(|it| format!("{} times", self.quoted(it.span)));
                let times = times.as_deref().unwrap_or("once");
                format!("{subject} happens at most {times}, counting each receiver")
            }
            RuleKind::LeadsTo => format!("{subject} is always followed by {other}"),
            _ => return None,
        })
    }

    fn patterns(&self, patterns: &[Pattern]) -> String {
        list(patterns.iter().map(|pattern| self.pattern(pattern)))
    }

    fn pattern(&self, pattern: &Pattern) -> String {
        let ends = [("from", pattern.sender), ("to", pattern.receiver)].map(|(word, role)| {
            role.map(|role| format!(" {word} {}", self.quoted(self.protocol.with_index(role))))
        });
        let label = pattern.late.map_or(pattern.label.span, |late| late.cover(pattern.label.span));
        self.quoted(label) + &String::from_iter(ends.into_iter().flatten())
    }

    /// The block of an `if` that has this test.
    fn side(&self, test: Option<&Test>) -> Option<Vec<Part>> {
        let when = match test {
            Some(test) if test.terms.len() > MAX_TERMS => "its test holds".to_owned(),
            Some(test) => self.test(test)?,
            None => "no test before it holds".to_owned(),
        };
        let meaning = format!(
            "An `if` takes its first block whose test holds. It looks at the way that led here in \
             this {}, and sends nothing, so a role that acts on the answer must have seen it.",
            self.call()
        );
        Some(vec![Part::Prose(format!("This block is for when {when}.")), Part::Prose(meaning)])
    }

    fn test(&self, test: &Test) -> Option<String> {
        // Each clause so far, with the word that joins its parts if it has several.
        let mut clauses = Vec::<(String, Option<&str>)>::new();
        let operand = |(clause, joint): (String, Option<&str>), word| match joint {
            Some(joint) if joint != word => format!("({clause})"),
            _ => clause,
        };
        let mut terms = test.terms.iter().peekable();
        while let Some(term) = terms.next() {
            let clause = match term {
                TestTerm::Pattern(pattern) => {
                    let not =
                        terms.next_if(|next| matches!(next, TestTerm::Not)).map_or("", |_| "not ");
                    (format!("{} has {not}happened", self.pattern(pattern)), None)
                }
                TestTerm::Count(count) => {
                    let (what, bound) =
                        (self.patterns(&count.patterns), self.quoted(count.bound.span));
                    (
                        format!(
                            "the number of {what} is {} {bound}",
                            comparison(count.comparison)?
                        ),
                        None,
                    )
                }
                TestTerm::Not => (format!("it is not so that ({})", clauses.pop()?.0), None),
                TestTerm::And | TestTerm::Or => {
                    let word = if matches!(term, TestTerm::And) { "and" } else { "or" };
                    let (right, left) =
                        (operand(clauses.pop()?, word), operand(clauses.pop()?, word));
                    (format!("{left} {word} {right}"), Some(word))
                }
                _ => return None,
            };
            clauses.push(clause);
        }
        Some(clauses.pop()?.0)
    }
}

fn comparison(comparison: Comparison) -> Option<&'static str> {
    Some(match comparison {
        Comparison::Equal => "exactly",
        Comparison::Unequal => "not",
        Comparison::Less => "less than",
        Comparison::AtMost => "at most",
        Comparison::Greater => "more than",
        Comparison::AtLeast => "at least",
        _ => return None,
    })
}
