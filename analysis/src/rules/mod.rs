//! Checks the rules of an entry protocol, and of all that it calls, on every path of its graph.
//!
//! Take `rule ship only after paid;`. `scope` says along which edges the rule holds. `watch` is a
//! small automaton that reads those edges: here it remembers which roles come after a `paid`, and
//! fails at a `ship` from any other. `search` runs it over all paths, with the crashes that are
//! possible, and finds a shortest one on which it fails. `story` cuts that path down to the steps
//! that cause the fault, in an order in which they can happen, and `explain` puts them into words.

mod coverage;
mod explain;
mod idle_notices;
mod scope;
mod search;
mod story;
mod unmatched;
mod watch;

use indexmap::IndexMap;

use crate::diagnostics::{Cause, Clue};
use crate::graph::{Context, Edge, Graph, NodeId, RealPaths};
use crate::limits::Limit;
use crate::resolve::conditions::Rule;
use crate::{Code, Location};
pub(crate) use coverage::Coverage;
use explain::Explanation;
use scope::{Scope, Trails};
use search::Search;
pub(crate) use story::{Act, Story};

/// What the rules and the tests of one entry have come to.
#[derive(Default)]
pub(crate) struct Verdicts {
    /// A run for each rule that is broken.
    pub(crate) broken: Vec<(Cause, Story)>,
    /// Whether some rule is neither broken on a path nor known to hold.
    pub(crate) is_undecided: bool,
    pub(crate) coverage: Coverage,
}

/// Reports `broken-rule`. `unhandled` are the nodes that lack a crash branch, and `notices` the
/// crash branches of waits that may end. Unless the entry `is_sound` in all else, a rule that no path
/// breaks is not yet said to hold.
pub(crate) fn check(
    context: &mut Context<'_>,
    graph: &Graph,
    unhandled: &[NodeId],
    notices: &[Edge],
    is_sound: bool,
) -> Result<Verdicts, Limit> {
    let (program, meter) = (context.program, context.meter);
    let mut verdicts = Verdicts::default();
    let mut by_scope = IndexMap::<_, Vec<&Rule>>::new();
    let instances = (0..).zip(&graph.instances).map(|(index, it)| (it.binding.protocol, index));
    for (protocol, instance) in IndexMap::<_, _>::from_iter(instances) {
        for rule in &graph.body(program, instance).rules {
            by_scope.entry((protocol, rule.scope)).or_default().push(rule);
        }
    }
    if by_scope.is_empty() && !graph.has_if() {
        return Ok(verdicts);
    }
    if graph.has_flaw() {
        program.called_from(graph.entry()).into_iter().for_each(|it| verdicts.coverage.give_up(it));
        return Ok(verdicts);
    }
    unmatched::note_tests(context, graph, &mut verdicts.coverage)?;
    // The blocks of a `par` are searched in one order, so another may still break a rule.
    let mut faults = graph.instances.iter().flat_map(|it| &program[it.binding.protocol].faults);
    let is_sound = is_sound && !faults.any(|fault| fault.code == Code::UncheckedOrder);
    let paths = RealPaths::new(graph, unhandled, meter, Limit::RuleSteps);
    let trails = Trails::new(program, graph, meter);
    for ((protocol, rec), rules) in by_scope {
        let scope = Scope::new(&trails, protocol, rec)?;
        for rule in rules {
            let location = Location { file: program[protocol].file, span: rule.span };
            let cause = Cause { location, part: 0 };
            let search = Search::new(&paths, &scope, rule)?;
            unmatched::note_rule(context, &search, rule, &mut verdicts.coverage)?;
            // A rule in a `foreach` has many copies, and one error is enough.
            if search.watches.is_empty() || verdicts.broken.iter().any(|it| it.0 == cause) {
                continue;
            }
            let breach = search.run()?;
            let threat =
                search.watches.iter().filter(|_| breach.is_none()).find_map(|(at, watch)| {
                    Some((*at, idle_notices::threat(watch, &scope.edges[at], notices)?))
                });
            let holds = is_sound && breach.is_none() && threat.is_none();
            verdicts.coverage.note_rule(protocol, rule.span, holds);
            verdicts.is_undecided |= threat.is_some();
            if let Some((instance, notice)) = threat
                && context.reporter.is_new(Code::BrokenRule, cause)
            {
                let fault = idle_notices::diagnostic(program, graph, rule, notice);
                context.reporter.add(graph.instances[instance as usize].route, fault)?;
            }
            let Some(breach) = breach else { continue };
            let watch = &search.watches[&breach.instance];
            let story = Story::new(graph, watch, &breach, meter)?;
            if context.reporter.is_new(Code::BrokenRule, cause) {
                let names = &context.names;
                let explanation =
                    Explanation { names, scope: &scope, watch, breach: &breach, story: &story };
                let fault = explanation.diagnostic().clue(Clue::At(cause));
                context.reporter.add(graph.instances[breach.instance as usize].route, fault)?;
            }
            verdicts.broken.push((cause, story));
        }
    }
    Ok(verdicts)
}
