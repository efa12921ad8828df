//! Puts a broken rule into words: what can happen, the run, and the statements that matter.

use indexmap::IndexMap;

use super::scope::Scope;
use super::search::{Breach, Hop};
use super::story::{Act, Story};
use super::watch::{A, B, Watch, actor};
use crate::diagnostics::prose::{self, QUOTED};
use crate::graph::{Edge, Filter, Manner, RoleId};
use crate::resolve::conditions::RuleKind;
use crate::resolve::interner::{Names, Symbol};
use crate::{Code, Diagnostic};

/// A run of more steps than this has gaps.
const SHOWN_STEPS: usize = 14;
/// How many statements are marked for a rule that counts.
const MARKED: usize = 4;

pub(super) struct Explanation<'a> {
    pub(super) names: &'a Names,
    pub(super) scope: &'a Scope<'a>,
    pub(super) watch: &'a Watch<'a>,
    pub(super) breach: &'a Breach,
    pub(super) story: &'a Story,
}

/// What there is to say about one kind of rule.
struct Wording {
    message: String,
    /// Hops, each with what happens there.
    marks: Vec<(usize, String)>,
    help: String,
}

impl Explanation<'_> {
    pub(super) fn diagnostic(&self) -> Diagnostic {
        let Wording { mut message, marks, help } = match &self.watch.rule.kind {
            RuleKind::OnlyAfter => self.only_after(),
            RuleKind::NeverAfter => self.never_after(),
            RuleKind::NeverWith => self.never_with(),
            RuleKind::AtMost(_) => self.at_most(),
            RuleKind::LeadsTo => self.leads_to(),
        };
        if !self.story.is_real {
            message = "nothing in the protocol guarantees this rule".to_owned();
        }
        let mut fault = Diagnostic::new(Code::BrokenRule, self.watch.rule.span, message)
            .label(match self.story.is_real {
                true => "the run below breaks this rule",
                false => "the path below breaks this rule, if a role acts before it crashes",
            })
            .help(help);
        // A statement in a loop or over a family may matter twice, and has room for one mark.
        let mut places = IndexMap::<_, Vec<_>>::new();
        for (hop, what) in marks {
            let (graph, Hop { node, edge, .. }) = (self.scope.graph, &self.breach.path[hop]);
            let place = graph.locate(self.scope.program, graph.in_time(*node, edge).origin);
            places.entry(place).or_default().push(what);
        }
        for (place, whats) in places {
            fault = fault.related(place, whats.join("; "));
        }
        fault.run = self.run();
        fault
    }

    fn only_after(&self) -> Wording {
        let culprit = self.story.culprits[0];
        let (edge, due) = (self.edge(culprit), self.side(B, "or"));
        let (role, can, a) = (self.name(actor(edge)), self.can(edge), self.event(edge));
        let mut marks = vec![(culprit, format!("{} here", self.does(edge)))];
        let (message, help) = match (self.story.late, self.story.turning_point) {
            (Some(late), _) => {
                let b = self.edge(late);
                marks.push((late, format!("{role} does not wait for this")));
                (
                    format!("{can} before {}: nothing makes it wait", self.has_done(b)),
                    format!("have {role} wait for a message that is sent after {}", self.event(b)),
                )
            }
            (None, Some(turn)) => {
                marks.push((turn, format!("the run goes this way, which has no {due}")));
                let help = match self.is_inside_an_if(edge) {
                    true => format!(
                        "change the `if` around {a}, so that it gets there only after {due}"
                    ),
                    false => format!(
                        "move {a} into the branch that has {due}, or ask for that with `if`"
                    ),
                };
                (format!("after {}, {can} with no {due}{}", self.turn(turn), self.within()), help)
            }
            (None, None) => (
                format!("{can} before any {due}{}", self.within()),
                format!(
                    "put {due} before {a}; unless {role} sends both, it must also wait for that"
                ),
            ),
        };
        Wording { message, marks, help }
    }

    fn is_inside_an_if(&self, edge: &Edge) -> bool {
        let body = self.scope.graph.body(self.scope.program, edge.origin.instance);
        body.ifs().any(|(step, _)| body.nesting().is_inside(edge.origin.step, step))
    }

    fn never_after(&self) -> Wording {
        let [first, second] = [0, 1].map(|index| self.story.culprits[index]);
        let (b, a) = (self.edge(first), self.edge(second));
        let mut message = format!("{} after {}", self.can(a), self.has_done(b));
        let help = if first < second {
            message += &self.within();
            format!("end this path after {}, or move {} before it", self.event(b), self.event(a))
        } else {
            let role = self.name(actor(b));
            message += &format!(": nothing makes {role} wait");
            format!("have {role} wait for a message that is sent after {}", self.event(a))
        };
        let marks = vec![
            (first, format!("first {}", self.does(b))),
            (second, format!("then {}", self.does(a))),
        ];
        Wording { message, marks, help }
    }

    fn never_with(&self) -> Wording {
        let culprits = &self.story.culprits;
        let events = prose::join(culprits.iter().map(|&hop| self.event(self.edge(hop))), "and", 2);
        let crash = self
            .story
            .acts
            .iter()
            .rev()
            .find(|it| matches!(it.1, Act::Crash(_)) && !culprits.contains(&it.0));
        let mut marks =
            Vec::from_iter(culprits.iter().map(|&hop| (hop, self.does(self.edge(hop)))));
        marks.extend(crash.map(|&(hop, _)| (hop, self.turn(hop))));
        let cause = crash.map(|&(hop, _)| format!("if {}, ", self.turn(hop))).unwrap_or_default();
        let (within, sides) = (self.within_or_run(), [A, B].map(|side| self.side(side, "or")));
        Wording {
            message: match culprits.len() {
                1 => format!("{events} is on both sides of this rule"),
                _ => format!("{cause}{events} can both happen{within}"),
            },
            marks,
            help: format!(
                "let one role decide between {} and {}, once, and have the others follow it",
                sides[A], sides[B]
            ),
        }
    }

    fn at_most(&self) -> Wording {
        let (culprits, what) = (&self.story.culprits, self.side(A, "or"));
        let times = match culprits.len() {
            1 => "once".to_owned(),
            2 => "twice".to_owned(),
            count => format!("{} times", prose::thousands(count)),
        };
        let is_crash = culprits.iter().any(|&hop| self.edge(hop).message.is_notice());
        let verb = if is_crash { "happen" } else { "be sent" };
        let numbered = (1..).zip(culprits).skip(culprits.len().saturating_sub(MARKED));
        let marks = numbered.map(|(number, &hop)| (hop, format!("the {}", prose::ordinal(number))));
        let origin = |hop: usize| self.edge(hop).origin.without_past();
        let (last, earlier) = culprits.split_last().expect("the rule is broken by an A");
        let help = match earlier.iter().any(|&hop| origin(hop) == origin(*last)) {
            true => {
                "leave the loop after it, or put the rule inside the `rec` if it is meant for each turn"
            }
            false => "remove one of them from this path, or raise the number; each receiver counts",
        };
        Wording {
            message: format!("{what} can {verb} {times}{}", self.within()),
            marks: marks.collect(),
            help: help.to_owned(),
        }
    }

    fn leads_to(&self) -> Wording {
        let (culprit, due) = (self.story.culprits[0], self.side(B, "or"));
        let missing = match self.watch.sides[B].len() {
            1 => format!("no {due}"),
            _ => format!("neither {}", self.side(B, "nor")),
        };
        let mut marks = vec![(culprit, format!("this must lead to {due}"))];
        if let Some(hop) = self.unsure_answer() {
            let (edge, a) = (self.edge(hop), self.event(self.edge(culprit)));
            let role = self.name(edge.receiver);
            marks.push((hop, format!("this does not count, since {role} is not reliable")));
            let (acts, act) = match edge.message.is_timeout() {
                true => (format!("times out waiting for {}", self.name(edge.sender)), "time out"),
                false => (format!("notices {}", self.event(edge)), "notice the crash"),
            };
            return Wording {
                message: format!("{role} may crash before it {acts}, and nothing else answers {a}"),
                marks,
                help: format!("declare {role} reliable, or let a reliable role {act}"),
            };
        }
        let (cause, help) = match self.story.turning_point {
            Some(turn) if self.breach.path[turn].is_silent && !self.edge(turn).is_late() => {
                let role = self.name(self.edge(turn).sender);
                marks.push((
                    turn,
                    format!("{role} can crash before it sends this, and nobody would notice"),
                ));
                (
                    self.turn(turn),
                    format!(
                        "have a reliable role send {due}, or one that is alive wait for {role} with a crash branch"
                    ),
                )
            }
            Some(turn) => {
                marks.push((turn, format!("the run goes this way, which has no {due}")));
                let help = match self.edge(culprit).is_late() {
                    true => format!(
                        "{} cannot know if there is {}, so undo it after every time-out; if that \
                         takes a new message, add it to the rule with `or`",
                        self.name(self.edge(culprit).receiver),
                        self.event(self.edge(culprit))
                    ),
                    false => format!("send {due} in this branch too"),
                };
                (self.turn(turn), help)
            }
            None => (self.does(self.edge(culprit)), format!("send {due} after it, on every path")),
        };
        let subject = self.scope_name().unwrap_or_else(|| "run".to_owned());
        let ending = if self.breach.repeats_from.is_some() { "goes on for ever" } else { "ends" };
        Wording {
            message: format!("after {cause}, the {subject} {ending} with {missing}"),
            marks,
            help,
        }
    }

    /// A crash branch on the path that would be the B of a `leads to`, if it were sure to be taken.
    fn unsure_answer(&self) -> Option<usize> {
        (self.story.culprits[0] + 1..self.breach.path.len()).find(|&hop| {
            self.watch.matches(B, self.edge(hop)) && !self.watch.answers(self.edge(hop))
        })
    }

    /// The steps of the story but for those that only read a message.
    fn run(&self) -> Vec<String> {
        let Story { acts, repeats_from, culprits, turning_point, .. } = self.story;
        let is_told = |act| !matches!(act, Act::Receive(edge) if edge.is_read());
        let told = Vec::from_iter(acts.iter().enumerate().filter(|(_, it)| is_told(it.1)));
        let key = [culprits.first(), culprits.last(), turning_point.as_ref()];
        let mut lines = Vec::new();
        for (index, &(_, (hop, act))) in told.iter().enumerate() {
            let is_near_an_end = index < 2 || told.len() - index <= SHOWN_STEPS / 2;
            if told.len() <= SHOWN_STEPS || is_near_an_end || key.contains(&Some(hop)) {
                lines.push(match act {
                    Act::Send(edge) if edge.is_late() => {
                        format!(
                            "{}. {} to {}, too late to be read",
                            index + 1,
                            self.does(&Edge { manner: Manner::Plain, ..*edge }),
                            self.name(edge.receiver)
                        )
                    }
                    Act::Send(edge) => format!(
                        "{}. {} to {}",
                        index + 1,
                        self.does(edge),
                        self.name(edge.receiver)
                    ),
                    Act::Receive(edge) => format!("{}. {}", index + 1, self.does(edge)),
                    Act::Crash(role) => format!("{}. {} crashes", index + 1, self.name(*role)),
                });
            } else if lines.last().is_none_or(|line| line != "…") {
                lines.push("…".to_owned());
            }
        }
        let first = repeats_from.map(|first| told.partition_point(|it| it.0 < first) + 1);
        lines.extend(first.map(|first| format!("and from step {first} again, for ever")));
        lines
    }

    fn edge(&self, hop: usize) -> &Edge {
        &self.breach.path[hop].edge
    }

    /// What the sender of a hop does: "`Bank` sends `declined`" or "`Bank` crashes".
    fn turn(&self, hop: usize) -> String {
        let hop @ Hop { edge, .. } = &self.breach.path[hop];
        if hop.is_crash() { format!("{} crashes", self.name(edge.sender)) } else { self.does(edge) }
    }

    fn does(&self, edge: &Edge) -> String {
        self.clause(edge, ["sends", "notices", "times out"])
    }

    fn can(&self, edge: &Edge) -> String {
        self.clause(edge, ["can send", "can notice", "can time out"])
    }

    fn has_done(&self, edge: &Edge) -> String {
        self.clause(edge, ["has sent", "has noticed", "has timed out"])
    }

    fn clause(&self, edge: &Edge, [send, notice, time_out]: [&str; 3]) -> String {
        if edge.message.is_timeout() {
            return format!(
                "{} {time_out} waiting for {}",
                self.name(edge.receiver),
                self.name(edge.sender)
            );
        }
        let verb = if edge.message.is_crash() { notice } else { send };
        format!("{} {verb} {}", self.name(actor(edge)), self.event(edge))
    }

    /// "`paid`" or "the crash of `Bank`".
    fn event(&self, edge: &Edge) -> String {
        match edge.message.is_crash() {
            true => format!("the crash of {}", self.name(edge.sender)),
            false if edge.message.is_timeout() => {
                format!("the time-out of {}", self.name(edge.receiver))
            }
            false if edge.is_late() => format!("a late {}", self.label(edge.message.label)),
            false => self.label(edge.message.label),
        }
    }

    /// The patterns of one side. A role is named only where they ask for just one.
    fn side(&self, side: usize, conjunction: &str) -> String {
        let pattern = |Filter { label, is_late, ends }: &Filter| {
            let ends = ["from", "to"].iter().zip(ends).filter_map(|(word, roles)| {
                match roles.as_deref()? {
                    &[role] => Some(format!(" {word} {}", self.name(role))),
                    _ => None,
                }
            });
            format!(
                "{}{}{}",
                if *is_late { "late " } else { "" },
                self.label(*label),
                String::from_iter(ends)
            )
        };
        prose::join(self.watch.sides[side].iter().map(pattern), conjunction, MARKED)
    }

    /// "turn of `Think`" or "call of `Pay`", unless the rule is about the whole run.
    fn scope_name(&self) -> Option<String> {
        let Scope { program, graph, protocol, rec, .. } = *self.scope;
        let Some(rec) = rec else {
            let name = prose::quoted(program.name(protocol), QUOTED);
            return (protocol != graph.entry()).then(|| format!("call of {name}"));
        };
        let label = graph.body(program, self.breach.instance).loop_labels[&rec];
        Some(format!(
            "turn of {}",
            prose::quoted(&program.tree(program[protocol].file)[label], QUOTED)
        ))
    }

    fn within(&self) -> String {
        self.scope_name().map(|name| format!(" in the same {name}")).unwrap_or_default()
    }

    fn within_or_run(&self) -> String {
        format!(" in the same {}", self.scope_name().as_deref().unwrap_or("run"))
    }

    /// A run spans all calls, so its roles have the names that the entry gives them.
    fn name(&self, role: RoleId) -> String {
        prose::quoted(self.scope.graph.role_name(self.scope.program, role), QUOTED)
    }

    fn label(&self, label: Symbol) -> String {
        prose::quoted(self.names.label(label), QUOTED)
    }
}
