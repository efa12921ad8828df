//! The actions that an editor offers on `missing-crash-branch`.

use super::add_messages::ANNOUNCE;
use super::by_rules::stopping_breaks_rule;
use super::copy_branches::{LIKE_THE_OTHER, like_label, like_method, likely_failures};
use super::protocol_info::{ProtocolInfo, unhandled_waits};
use super::whole_protocol::{
    CARRY_ON, CARRYING_ON, STOP, STOPPING, by_announcing, by_carrying_on, by_rules, mend_here,
    mend_protocol, mend_safely,
};
use super::{Obstacle, first_other_error, timeout};
use crate::diagnostics::prose;
use crate::fixes::mending::Mending;
use crate::fixes::{
    Edit, Fix, Offer, Safety, Search, apply_edits, directives, draft, recheck, rules,
};
use crate::graph::{Graph, NodeId};
use crate::{Analysis, Code, Diagnostic, FileId, Location};

/// How many of a choice's labels are offered as its failure.
const LABELS: usize = 3;

/// One entry that has the fault, and its nodes that do: one for each call that meets it.
type Fault = (usize, Vec<NodeId>);

pub(in crate::fixes) fn offer(search: Search<'_>, diagnostic: &Diagnostic) -> Offer {
    let before = search.original;
    // A fault of a family may show only at a larger size than the one that has graphs.
    let is_larger = faults(before, diagnostic).is_empty() && !diagnostic.sizes.is_empty();
    let sized = is_larger.then(|| search.effort.analyse_at(before, &diagnostic.sizes)).flatten();
    let analysis = sized.as_ref().unwrap_or(before);
    let faults = faults(analysis, diagnostic);
    let Some((index, nodes)) = faults.first() else { return Offer::default() };
    let (graph, node) = (analysis.entries[*index].graph_of_waits(&analysis.program), nodes[0]);
    let other_error = first_other_error(before, *index);
    let (mut fixes, obstacle) = match other_error {
        // With a misspelt `crash`, the branch exists already. With an `unmergeable` error, a new
        // branch cannot be tested.
        Some(Obstacle::OtherError(Code::MisspeltCrash | Code::Unmergeable, _)) => {
            (Vec::new(), other_error)
        }
        _ => {
            let (fixes, obstacle) = branches(search, analysis, &faults);
            (fixes, obstacle.map(|obstacle| other_error.unwrap_or(obstacle)))
        }
    };
    fixes.extend(empty_branch(analysis, graph, node).filter(|it| keeps_rules(search, it)));
    fixes.extend(directives::assume_reliable(before));
    fixes
        .extend(declare_reliable(search, graph.declaration(&analysis.program, graph[node].sender)));
    Offer { fixes, refusal: obstacle.map(|obstacle| obstacle.to_string()) }
}

/// A crash branch for the author to finish. It may leave new errors.
fn empty_branch(analysis: &Analysis, graph: &Graph, node: NodeId) -> Option<Fix> {
    let (tree, edits) =
        (analysis.tree(), vec![draft::empty_branch(analysis, graph, node, draft::Absence::Crash)?]);
    // Unbalanced braces are paired by their layout, which new lines can change.
    let known = tree.errors().len();
    let breaks_syntax =
        known > 0 && mpst_syntax::parse(apply_edits(tree.text(), &edits)).errors().len() > known;
    let title = "Insert empty crash branch (to finish by hand)";
    (!breaks_syntax).then(|| Fix::new(title, Safety::Manual, edits))
}

/// Whether `fix` breaks no rule that held, here or in another file. It takes just one analysis of
/// each, and none of a file without rules.
fn keeps_rules(search: Search<'_>, fix: &Fix) -> bool {
    let before = search.original;
    let has_rules = |analysis: &Analysis| {
        let mut protocols = analysis.program.definitions.iter().flat_map(|it| &it.body);
        protocols.any(|body| !body.rules.is_empty())
    };
    let others = search.others.affected_by(before.source(FileId::ROOT));
    if !has_rules(before) && !others.iter().any(|other| has_rules(other)) {
        return true;
    }
    let after = before.with_text(apply_edits(before.tree().text(), &fix.edits));
    let breaks_rule = |old: &Analysis, new: &Analysis| rules::newly_broken(old, new).is_some();
    !breaks_rule(before, &after) && search.other_file(&after, breaks_rule).is_none()
}

fn faults(analysis: &Analysis, diagnostic: &Diagnostic) -> Vec<Fault> {
    let program = &analysis.program;
    let of_entry = analysis.entries.iter().enumerate().filter(|(_, it)| !it.unhandled.is_empty());
    let of_entry = of_entry.map(|(index, entry)| {
        let (single_waits, graph) = (entry.single_waits(program), entry.graph_of_waits(program));
        let mut waits = unhandled_waits(entry, program, &entry.unhandled);
        waits.retain(|&wait| {
            let node = single_waits.and_then(|it| it.select(wait)).unwrap_or(wait);
            let shown_at = graph.wait_for(program, node, graph[wait].sender);
            diagnostic.cause() == Some(graph.cause(program, shown_at))
        });
        (index, waits)
    });
    of_entry.filter(|(_, nodes)| !nodes.is_empty()).collect()
}

/// The actions that write whole crash branches, and why none is safe if none is.
///
/// The safe action mends the whole protocol, just as `--fix` does. If places were mended one at a
/// time, branches that are each right could leave no way to mend the rest.
fn branches(
    search: Search<'_>,
    analysis: &Analysis,
    faults: &[Fault],
) -> (Vec<Fix>, Option<Obstacle>) {
    let (before, (index, nodes)) = (search.original, &faults[0]);
    let Some(info) = ProtocolInfo::at_size(before, analysis, *index, search.effort) else {
        return (Vec::new(), Some(Obstacle::OutOfEffort));
    };
    let group = info.sites_for(&info.twins.group(nodes));
    let in_each_entry = |mend: &dyn Fn(&Analysis, usize) -> Result<Mending, Obstacle>| {
        faults.iter().try_fold(Mending::default(), |mending, (index, _)| {
            let mended = mend(mending.latest(before), *index)?;
            Ok::<_, Obstacle>(mending.then(mended))
        })
    };
    let safe = in_each_entry(&|current, index| mend_protocol(search, current, index, Safety::Safe));
    let mut fixes = Vec::new();
    let message = info.nearest(nodes[0]).origin;
    let ends = info.origins.ends(message, message.instance);
    let [without, _] = &ends.map(|it| info.origins.names(message, &it.written)).unwrap_or_default();
    let labels = likely_failures(&info, nodes[0]);
    let mut own_methods =
        Vec::from_iter(info.twins.handler(nodes[0]).map(|_| LIKE_THE_OTHER.into()));
    own_methods.extend(labels.iter().map(|label| like_method(label)));
    own_methods.extend([STOP, CARRY_ON].map(str::to_owned));
    let titles = Titles { before, own_methods, without };
    let is_ruled_out = matches!(safe, Err(Obstacle::BreaksRule(_)));
    if is_ruled_out {
        let whole = in_each_entry(&|current, index| {
            mend_safely(search, current, index).or_else(|obstacle| {
                let (mending, obstacle) = by_rules(search, current, index, obstacle);
                mending.ok_or(obstacle)
            })
        });
        fixes.extend(
            whole.ok().and_then(|it| titles.action(&it, Safety::Unsafe)).map(Fix::preferred),
        );
    }
    fixes.extend(safe.iter().filter_map(|mending| titles.action(mending, Safety::Safe)));
    // Where a rule decides, a label is worth trying however little it sounds like a failure.
    let tried = labels.iter().take(if is_ruled_out { labels.len() } else { LABELS });
    let like = tried.filter_map(|label| like_label(search, &info, &group, label)).take(LABELS);
    let mut like = Vec::from_iter(like.filter_map(|it| titles.action(&it, Safety::Manual)));
    if let ([only], []) = (&mut like[..], &fixes[..]) {
        only.is_preferred = is_ruled_out && stopping_breaks_rule(search, &info, &group);
    }
    fixes.extend(like);
    let mut add = |mending: &Mending, safety| fixes.extend(titles.action(mending, safety));
    if safe.is_err() {
        match in_each_entry(&|current, index| by_announcing(search, current, index)) {
            Ok(mending) => add(&mending, Safety::Unsafe),
            Err(_) => {
                let here = mend_here(search, &info, &group, STOPPING);
                here.iter().for_each(|mending| add(mending, Safety::Manual));
            }
        }
    }
    let carried_on = mend_here(search, &info, &group, CARRYING_ON)
        .or_else(|_| in_each_entry(&|current, index| by_carrying_on(search, current, index)));
    carried_on.iter().for_each(|mending| add(mending, Safety::Unsafe));
    fixes.extend(timeout::insert(search, &info, &group));
    (without_repeats(fixes), safe.err())
}

/// Turns results into actions, with titles that say all that they do.
struct Titles<'a> {
    before: &'a Analysis,
    /// The methods that can have mended the diagnostic's own place, the likeliest first.
    own_methods: Vec<String>,
    /// The role that crashes there.
    without: &'a str,
}

impl Titles<'_> {
    fn action(&self, mending: &Mending, safety: Safety) -> Option<Fix> {
        let after = mending.after.as_ref()?;
        let [old, new] =
            [self.before, after].map(|it| recheck::count(it, Code::MissingCrashBranch));
        let others = old.checked_sub(new + 1)?;
        let mut methods = Vec::from_iter(mending.methods.iter().map(|used| &used.method));
        let own = self.own_methods.iter().find(|own| methods.contains(own))?;
        methods.retain(|&method| method != own && method != ANNOUNCE);
        let mut title = match own.as_str() {
            CARRY_ON => format!("carry on without `{}`", self.without),
            own => own.to_owned(),
        };
        let mut remarks = Vec::new();
        if !mending.added_messages.is_empty() {
            title = format!("{ANNOUNCE}, then {title}");
            remarks.push("adds messages to crash-free runs".to_owned());
        }
        if others > 0 {
            let how = methods.iter().map(|method| format!("; some by \"{method}\""));
            let places = prose::count(others, "other place");
            remarks.push(format!("also mends {places}{}", String::from_iter(how)));
        }
        if !remarks.is_empty() {
            title += &format!(" ({})", remarks.join(", and "));
        }
        let fix = Fix::between(format!("Insert crash branch: {title}"), safety, self.before, after);
        Some(if safety == Safety::Safe { fix.preferred() } else { fix })
    }
}

fn without_repeats(fixes: Vec<Fix>) -> Vec<Fix> {
    let mut kept: Vec<Fix> = Vec::new();
    for fix in fixes {
        if kept
            .iter()
            .all(|it| (&it.edits, &it.imported_edits) != (&fix.edits, &fix.imported_edits))
        {
            kept.push(fix);
        }
    }
    kept
}

/// The fix that declares the crashing role reliable. It takes just one analysis, so it is offered
/// however large the file is.
fn declare_reliable(search: Search<'_>, declaration: Location) -> Option<Fix> {
    let before = search.original;
    let protocol = before
        .tree()
        .protocol_at(declaration.span.start)
        .filter(|_| declaration.file == FileId::ROOT)?;
    let role = protocol.roles.iter().find(|role| role.name == declaration.span)?;
    let edits = vec![Edit::insert(role.span.start, "reliable ")];
    let after = before.with_text(apply_edits(before.tree().text(), &edits));
    let title = format!("Declare `{}` reliable", &before.tree()[role.name]);
    // Only errors count. Warnings about needless crash branches are an expected result of this fix.
    let is_harmless =
        recheck::added_errors(before, &after).is_empty() && search.broken_file(&after).is_none();
    is_harmless.then(|| Fix::new(title, Safety::Manual, edits))
}
