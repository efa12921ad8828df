//! "Insert time-out": mends a missing crash branch by letting the receiver stop waiting.
//!
//! The branch is written as a crash branch, which is then made a time-out. Unlike a role that has
//! crashed, a slow one goes on with its part, so the branch has to read what it sends and tell it
//! to stop.

use super::first_other_error;
use super::protocol_info::ProtocolInfo;
use super::strategy::Strategy;
use super::write::plan;
use crate::fixes::draft::{self, Absence, Content, Sharing};
use crate::fixes::edit::apply_in_any_order;
use crate::fixes::guards::branch_to_timeout;
use crate::fixes::recheck::{self, Change, Runs};
use crate::fixes::style::Style;
use crate::fixes::{Fix, Safety, Search};
use crate::graph::NodeId;
use crate::{Code, FileId};

/// A time-out at `sites` that stops the others, or else an empty one, if the result passes.
pub(super) fn insert(search: Search<'_>, info: &ProtocolInfo<'_>, sites: &[NodeId]) -> Option<Fix> {
    let is_own =
        |site: NodeId| info.graph.instance(info.graph[site].origin).route.file == FileId::ROOT;
    // A `select` has no time-out.
    sites.iter().all(|&site| is_own(site) && info.whole(site) == site).then_some(())?;
    // A branch in a loop over a range cannot stop what follows, so that is left to the author.
    let can_stop = !sites.iter().any(|&site| info.is_confined(site));
    let strategies =
        info.variants(&Strategy::AFTER_TIMEOUT, sites).into_iter().filter(|_| can_stop);
    let mut stopping = strategies.filter_map(|strategy @ Strategy { method, rejoins, .. }| {
        let handlers = plan(info, strategy, sites, &|_| None, search.effort).ok()?;
        let handlers = &handlers.tidied(info, search.effort)?;
        [Sharing::InPlace, Sharing::PerCall].into_iter().find_map(|sharing| {
            let content = Content::Handlers { handlers, method, rejoins };
            let (_, text) = draft::write(search, info, content, sharing).ok()?.pop()?;
            from_crash_branches(search, info, text)
        })
    });
    stopping.next().or_else(|| {
        let branch = |&site| draft::empty_branch(info.analysis, info.graph, site, Absence::Timeout);
        let edits = sites.iter().map(|site| search.effort.pay_for(branch(site)?));
        from_crash_branches(
            search,
            info,
            apply_in_any_order(info.before.tree().text(), edits.collect::<Option<_>>()?)?,
        )
    })
}

/// The fix that makes a time-out of each crash branch that `text` adds to the protocol's own waits.
fn from_crash_branches(search: Search<'_>, info: &ProtocolInfo<'_>, text: String) -> Option<Fix> {
    let (before, drafted) = (info.before, search.effort.analyse(info.analysis, text)?);
    let changes = recheck::changed_nodes(info.analysis, &drafted, Runs::All)?;
    let (graph, style) = (&drafted.entries[info.index].graph, Style::of(drafted.tree()));
    let mended =
        graph.exchanges().filter(|it| changes[info.index][it.index()] == Change::GotCrashBranch);
    let crashes = mended.filter_map(|node| graph.crash_edge(node));
    let mut starts =
        Vec::from_iter(crashes.map(|it| graph.locate(&drafted.program, it.origin).span.start));
    starts.sort_unstable();
    starts.dedup();
    let edits: Vec<_> =
        starts.into_iter().map(|it| branch_to_timeout(&style, it)).collect::<Option<_>>()?;
    let after = search
        .effort
        .analyse(before, apply_in_any_order(drafted.tree().text(), edits.concat())?)?;
    let [old, new] = [before, &after].map(|it| recheck::count(it, Code::MissingCrashBranch));
    let passes = new < old
        && recheck::does_no_harm(before, &after)
        && first_other_error(&after, info.index).is_none()
        && search.broken_file(&after).is_none();
    passes.then(|| Fix::between("Insert time-out", Safety::Manual, before, &after))
}
