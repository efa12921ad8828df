//! A message that a help text spells out, when pasted, leaves fewer errors.

use mpst_analysis::{Analysis, CRASH, Code, Diagnostic, FileId};
use mpst_syntax::ast::{Statement, StatementKind};
use mpst_syntax::{Span, Tree};

use super::{edited, errors, text_of};
use crate::dice::Dice;
use crate::support::{analyse, told};
use crate::{random, realistic};

/// The statements between backticks.
fn spelt_out(help: &str) -> Vec<&str> {
    help.split('`').skip(1).step_by(2).filter(|words| words.contains(" from ")).collect()
}

/// Where each message ends in the branch of the choice at `at` that starts with `label`.
fn places(tree: &Tree, at: Span, label: &str) -> Vec<usize> {
    let is_message = |it: &&Statement| matches!(it.kind, StatementKind::Transfer(_));
    let branches = tree.statement_at(at.start).unwrap().blocks().iter();
    let mut rows = branches.map(|&it| Vec::from_iter(tree.statements(it).filter(is_message)));
    let has_label = |it: &&Statement| tree[it.span].split(['(', ' ']).next() == Some(label);
    let row = rows.find(|row| row.first().is_some_and(has_label)).unwrap_or_default();
    row.iter().map(|message| message.span.range().end).collect()
}

/// Whether the help of `error` spells out any message. If so, pasting each somewhere in the branch
/// that the help names must leave fewer errors.
#[track_caller]
pub(super) fn follow_advice(analysis: &Analysis, error: &Diagnostic) -> bool {
    let (help, tree) = (error.help.as_ref().unwrap(), analysis.source(FileId::ROOT).tree());
    let messages = spelt_out(help);
    let named = help.split("in the `").skip(1).map(|rest| rest.split('`').next().unwrap());
    let mut attempts = vec![Vec::new()];
    for (&message, label) in messages.iter().zip(named.chain([CRASH])) {
        let places = places(tree, error.span, label);
        let extend = |pastes: &Vec<_>| {
            Vec::from_iter(places.iter().map(|&at| [pastes.clone(), vec![(at, message)]].concat()))
        };
        attempts = attempts.iter().flat_map(extend).collect();
    }
    let is_better = |mut pastes: Vec<(usize, &str)>| {
        let mut text = tree.text().to_owned();
        pastes.sort_by_key(|&(at, _)| at);
        pastes.iter().rev().for_each(|&(at, message)| text.insert_str(at, message));
        errors(&analyse(&text)).count() < errors(analysis).count()
    };
    assert!(messages.is_empty() || attempts.into_iter().any(is_better), "{help}\n{}", tree.text());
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
    let texts = (0..100).flat_map(|seed| [random::protocol(seed), with_a_gap(seed)]);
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
