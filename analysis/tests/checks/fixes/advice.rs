//! A message that a help text spells out, when pasted, leaves fewer errors.

use mpst_analysis::{Analysis, Code, Diagnostic};
use mpst_syntax::TokenKind;

use super::{edited, errors, text_of};
use crate::dice::Dice;
use crate::support::{analyse, told};
use crate::{random, realistic};

/// The statements between backticks.
fn spelt_out(help: &str) -> Vec<&str> {
    help.split('`').skip(1).step_by(2).filter(|quoted| quoted.contains(" from ")).collect()
}

/// `text` with `message` after one of the statements from `start` on, for each of them.
fn pasted(text: &str, start: u32, message: &str) -> Vec<String> {
    let tree = mpst_syntax::parse(text);
    let tokens = tree.tokens().iter().filter(|token| token.span.start >= start);
    let ends = tokens.filter(|it| it.kind != TokenKind::LineComment && &tree[it.span] == ";");
    let halves = ends.map(|end| text.split_at(end.span.range().end));
    halves.map(|(head, tail)| format!("{head} {message}{tail}")).collect()
}

/// Whether the help of `error` spells out any message. If so, there must be a place for each, in or
/// after the choice, that leaves fewer errors.
#[track_caller]
pub(super) fn follow_advice(analysis: &Analysis, error: &Diagnostic) -> bool {
    let help = error.help.as_deref().unwrap_or_default();
    let (text, messages) = (text_of(analysis), spelt_out(help));
    let paste = |texts: Vec<String>, message: &&str| {
        texts.iter().flat_map(|text| pasted(text, error.span.start, message)).collect()
    };
    let attempts = messages.iter().fold(vec![text.to_owned()], paste);
    let is_better = |it: &String| errors(&analyse(it)).count() < errors(analysis).count();
    assert!(messages.is_empty() || attempts.iter().any(is_better), "{help}\n{text}");
    !messages.is_empty()
}

/// A realistic protocol in which one message is forgotten.
fn with_a_gap(seed: u64) -> String {
    let text = realistic::protocol(seed, 8);
    let messages = Vec::from_iter(text.lines().filter(|line| line.contains(" from ")));
    text.replacen(messages[Dice::new(seed).below(messages.len())], "", 1)
}

#[test]
fn pasted_advice_leaves_fewer_errors() {
    let texts = (0..150).flat_map(|seed| [random::protocol(seed), with_a_gap(seed)]);
    let mut followed = 0;
    for text in texts.filter(|text| super::messages(text) <= 16) {
        let reliable = text.replace("reliable role", "role").replace("role ", "reliable role ");
        for analysis in [analyse(&text), analyse(&reliable)] {
            for error in errors(&analysis).filter(|error| error.code == Code::Unmergeable) {
                followed += usize::from(follow_advice(&analysis, error));
            }
        }
    }
    assert!(followed >= 10, "only {followed} help texts spell out a message");
}

#[test]
fn a_bare_crash_branch_is_advised_only_where_it_leaves_fewer_errors() {
    let (mut advised, mut withheld) = (0, 0);
    for seed in 0..25 {
        let analysis = analyse(&realistic::protocol(seed, 4));
        for error in errors(&analysis).filter(|error| error.code == Code::MissingCrashBranch) {
            if spelt_out(error.help.as_ref().unwrap()).is_empty() {
                withheld += 1;
                continue;
            }
            let bare = analysis.fixes(error).into_iter().find(|fix| fix.title.contains("empty"));
            let pasted = edited(&analysis, &bare.unwrap().edits);
            let is_better = errors(&pasted).count() < errors(&analysis).count();
            assert!(is_better, "{}\n{}", text_of(&pasted), told(&pasted));
            advised += 1;
        }
    }
    assert!(advised >= 5 && withheld >= 5, "{advised} advised, {withheld} withheld");
}
