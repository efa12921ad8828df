//! No run of the machines breaks a rule that passed, and the run that an error tells breaks its rule.

use std::ops::Range;

use mpst_analysis::{Analysis, BadRun, Code, FileId, System};
use mpst_syntax::Tree;

use super::rules::{Kind, MEMBERS, Passage, Rule};
use super::{MOST_COPIES, reference_verdict, small_conversation};
use crate::dice::Dice;
use crate::random;
use crate::reference::copies::{Binding, Boundary, Copies};
use crate::reference::graph::{Edge, Graph};
use crate::soundness::paths::{PathStep, may_follow, path_of};
use crate::soundness::protocols::Syntax;
use crate::soundness::run::Run;
use crate::support::{analyse, analyse_quickly, told};
use crate::tally::Tally;

const RULES_OF_EACH: usize = 12;
const RUNS_OF_EACH: usize = 40;

/// An accepted protocol, before it has rules.
struct Case<'a> {
    tree: &'a Tree,
    syntax: Syntax,
    system: System,
    graph: Graph,
    boundaries: Vec<Vec<Vec<Boundary<'a>>>>,
}

impl Case<'_> {
    fn path(&self, run: &Run<'_>) -> Vec<Passage<'_>> {
        let path = path_of(run, &self.graph);
        let path =
            path.unwrap_or_else(|| panic!("no path has\n{}{}", run.told(), self.tree.text()));
        self.passages(&path)
    }

    fn passages(&self, path: &[PathStep]) -> Vec<Passage<'_>> {
        let mut passages = Vec::new();
        for &PathStep { node, edge, times: [sent, received] } in path {
            let (boundaries, roles) = (&self.boundaries[node][edge], &self.graph.roles);
            let edge = &self.graph.nodes[node][edge];
            let time = if edge.is_crash() { received } else { sent };
            passages.push(Passage { boundaries, edge: edge.clone(), time, roles });
            if edge.is_late() {
                let edge = Edge::new("timeout", edge.sender, edge.receiver, edge.next);
                passages.push(Passage { boundaries: &[], edge, time: received, roles });
            }
        }
        passages
    }

    /// The roles of each call of the protocol that has `rule`.
    fn calls_of(&self, rule: &Rule<'_>) -> Vec<&Binding<'_>> {
        let boundaries = self.boundaries.iter().flatten().flatten();
        let calls = boundaries.filter_map(|boundary| match boundary {
            Boundary::Enter { block, roles, .. } if *block == rule.protocol() => Some(roles),
            _ => None,
        });
        calls.collect()
    }

    /// The modifiers of the two roles that can become a family, if they have the same.
    fn family(&self) -> Option<String> {
        // A call that has other names for the two cannot pass them as one family.
        let count = |words| self.tree.text().matches(words).count();
        (count("do Main(") == count("do Main(A, B, C")).then_some(())?;
        let modifiers = self.graph.roles.iter().map(|role| {
            let word = |is_there: bool, word| if is_there { word } else { "" };
            [word(role.is_reliable, "reliable "), word(role.is_passive, "passive ")].concat()
        });
        match &Vec::from_iter(modifiers)[..] {
            [_, first, second, ..] if first == second => Some(first.clone()),
            _ => None,
        }
    }

    /// The text with `rules`, which are sorted by their scopes, and the range of each rule in it.
    fn with_rules(&self, rules: &[Rule<'_>]) -> (String, Vec<Range<usize>>) {
        let spelt = |text: &str| match self.family() {
            Some(modifiers) => text
                .replace(&format!("role B, {modifiers}role C"), "role W[1..2]")
                .replace("do Main(A, B, C", "do Main(A, W[1..2]")
                .replace(MEMBERS[0], "W[1]")
                .replace(MEMBERS[1], "W[2]"),
            None => text.to_owned(),
        };
        let (mut text, mut ranges, mut copied) = (String::new(), Vec::new(), 0);
        for rule in rules {
            let inside = self.tree[rule.scope].span.range().start + 1;
            text += &format!("{}\n", spelt(&self.tree.text()[copied..inside]));
            let start = text.len();
            text += &spelt(&rule.text());
            ranges.push(start..text.len());
            copied = inside;
        }
        (format!("{text}\n{}", spelt(&self.tree.text()[copied..])), ranges)
    }

    /// Whether the run breaks `rule`. For a `leads to`, no answer may come however it goes on.
    fn is_broken_by(&self, rule: &Rule<'_>, bad_run: &BadRun, dice: &mut Dice) -> bool {
        (0..if rule.kind == Kind::LeadsTo { 5 } else { 1 }).all(|_| {
            let run = Run::replay(&self.system, &bad_run.steps, dice);
            let mut run =
                run.unwrap_or_else(|| panic!("{:?}\n{}", bad_run.steps, self.tree.text()));
            if rule.kind == Kind::LeadsTo {
                run.play_on(dice);
            }
            let breaks = |path: &[PathStep]| rule.is_broken_on(&self.passages(path));
            may_follow(&run, &self.graph, &breaks)
                || rule.is_broken_by_a_notice(&bad_run.steps, &self.calls_of(rule))
        })
    }

    fn check(&self, dice: &mut Dice, tally: &mut Tally) {
        let has_family = self.family().is_some();
        let mut rules = Vec::from_iter(
            (0..RULES_OF_EACH).filter_map(|_| Rule::random(self.tree, has_family, dice)),
        );
        rules.sort_by_key(|rule| self.tree[rule.scope].span.range().start);
        let (text, ranges) = self.with_rules(&rules);
        let analysis = analyse(&text);
        let runs = Vec::from_iter((0..RUNS_OF_EACH).map(|_| Run::play(&self.system, dice)));
        let paths = Vec::from_iter(runs.iter().map(|run| self.path(run)));
        tally.add("protocols", true);
        for (rule, range) in rules.iter().zip(ranges) {
            let shown = || format!("`{}` in\n{text}\n", &text[range.clone()]);
            let is_kept =
                analysis.kept_rules().iter().any(|it| range.contains(&it.span.range().start));
            let errors = analysis.diagnostics().iter().filter(|it| it.code == Code::BrokenRule);
            let errors = Vec::from_iter(errors.filter(|it| range.contains(&it.span.range().start)));
            assert_eq!(is_kept, errors.is_empty(), "{}{}", shown(), told(&analysis));
            for (run, path) in runs.iter().zip(&paths).filter(|_| is_kept) {
                let is_settled = run.is_over || rule.kind != Kind::LeadsTo;
                assert!(
                    !(is_settled && rule.is_broken_on(path)),
                    "{}breaks {}",
                    run.told(),
                    shown()
                );
            }
            for error in errors {
                // A rule about what an idle role may notice is refused without a run.
                if error.help.iter().any(|help| help.contains("left waiting")) {
                    continue;
                }
                let [bad_run] = &analysis.bad_runs_with_timeouts(error)[..] else {
                    panic!("no run for {}", shown())
                };
                let steps =
                    Vec::from_iter(bad_run.steps.iter().map(|it| it.describe(&self.system)));
                // In rare cases no order of the path breaks the rule, and the error says so.
                let is_shown = self.is_broken_by(rule, bad_run, dice);
                assert!(
                    is_shown || error.message.contains("guarantee"),
                    "{steps:#?}\n{}\ndoes not break {}",
                    error.message,
                    shown()
                );
                tally.add("told runs", true);
                tally.add("told runs that break their rule", is_shown);
            }
            self.count(rule, if is_kept { "kept" } else { "broken" }, &paths, tally);
        }
    }

    fn count(&self, rule: &Rule<'_>, verdict: &str, paths: &[Vec<Passage<'_>>], tally: &mut Tally) {
        let mut add = |what: &str, has_it| tally.add(format!("{verdict}: {what}"), has_it);
        add("all", true);
        add(&format!("{:?}", rule.kind), true);
        add(rule.place, true);
        for phrase in [" or ", " from ", " to ", "crash", "foreach"] {
            add(&format!("`{phrase}` in the rule"), rule.text().contains(phrase));
        }
        for phrase in ["if ", "passive", "continue", "do P", "do Main"] {
            add(&format!("`{phrase}` in the protocol"), self.tree.text().contains(phrase));
        }
        if self.syntax == Syntax::Timed {
            for phrase in ["late ", "timeout from"] {
                add(&format!("`{phrase}` in the rule"), rule.text().contains(phrase));
            }
            for phrase in ["or timeout", "continue;", "or on", "select"] {
                add(&format!("`{phrase}` in the protocol"), self.tree.text().contains(phrase));
            }
        }
        add("a message to the crashed", paths.iter().any(|path| writes_to_the_crashed(path)));
    }
}

fn writes_to_the_crashed(path: &[Passage<'_>]) -> bool {
    path.iter().enumerate().any(|(index, passage)| {
        path[..index].iter().any(|earlier| earlier.edge.is_crash_of(passage.edge.receiver))
    })
}

/// `None` unless the protocol passes, and all of it can be reached.
fn case(analysis: &Analysis, syntax: Syntax) -> Option<Case<'_>> {
    let system = analysis.projections_with_timeouts().next()?;
    let tree = analysis.source(FileId::ROOT).tree();
    let copies = Copies::new(tree, MOST_COPIES).filter(|copies| !copies.has_unreachable_code())?;
    let (graph, boundaries) = copies.graph();
    Some(Case { tree, syntax, system, graph, boundaries })
}

#[test]
fn rules_that_pass_hold_on_real_runs_and_the_others_are_broken_by_theirs() {
    let mut tally = Tally::default();
    for seed in 0..u64::from(random::config(2000).cases) {
        let syntax = [Syntax::Flat, Syntax::Nested, Syntax::Conditional][seed as usize % 3];
        let Some(text) =
            small_conversation(seed, syntax).filter(|it| reference_verdict(it) == Some(true))
        else {
            continue;
        };
        let analysis = analyse(&text);
        if let Some(case) = case(&analysis, syntax) {
            case.check(&mut Dice::new(!seed), &mut tally);
        }
    }
    tally.assert_each_at_least(30);
}

#[test]
fn so_do_those_on_protocols_with_timeouts() {
    let mut tally = Tally::default();
    for seed in 0..u64::from(random::config(4000).cases) {
        let Some(text) = small_conversation(seed, Syntax::Timed) else { continue };
        if let Some(case) = case(&analyse_quickly(&text), Syntax::Timed) {
            case.check(&mut Dice::new(!seed), &mut tally);
        }
    }
    tally.assert_each_at_least(20);
}
