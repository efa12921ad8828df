//! Crashes that a role can notice off the path.
//!
//! A role that is left waiting takes its crash branch if its peer dies, even in a run whose path has
//! no such branch. The search goes by paths, so it cannot vouch for a rule about that notice.

use super::watch::{A, B, Watch};
use crate::graph::{Edge, Graph, RoleId};
use crate::resolve::Program;
use crate::resolve::conditions::{Rule, RuleKind};
use crate::{Code, Diagnostic};

/// One of `notices` that could break the rule off the path. `edges` are those of its scope.
pub(super) fn threat<'a>(
    watch: &Watch<'_>,
    edges: &[Edge],
    notices: &'a [Edge],
) -> Option<&'a Edge> {
    let sides: &[_] = match watch.rule.kind {
        // The watch itself allows for this.
        RuleKind::OnlyAfter => return None,
        RuleKind::NeverAfter | RuleKind::NeverWith => &[A, B],
        RuleKind::AtMost(_) | RuleKind::LeadsTo => &[A],
    };
    let is_named = |edge: &&Edge| watch.matches(A, edge) || watch.matches(B, edge);
    // Whatever one role can see, it also sees on some path.
    let sees_all = |role: RoleId| {
        edges.iter().filter(is_named).all(|it| it.sender == role || it.receiver == role)
    };
    let counts = |notice: &&Edge| sides.iter().any(|&side| watch.matches(side, notice));
    notices.iter().filter(counts).find(|notice| !sees_all(notice.receiver))
}

pub(super) fn diagnostic(
    program: &Program,
    graph: &Graph,
    rule: &Rule,
    notice: &Edge,
) -> Diagnostic {
    let [waiting, crashed] =
        [notice.receiver, notice.sender].map(|role| graph.name_at(program, notice.origin, role));
    Diagnostic::new(Code::BrokenRule, rule.span, "nothing in the protocol guarantees this rule")
        .label("this counts a crash that may be noticed in any run")
        .related(
            graph.locate(program, notice.origin),
            format!("`{waiting}` may be left waiting here, and then notices whenever `{crashed}` crashes"),
        )
        .help(format!(
            "tell `{waiting}` when it is not needed, or narrow the pattern with `to` and a role that is never left waiting"
        ))
}
