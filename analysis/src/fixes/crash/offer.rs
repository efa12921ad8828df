//! The actions that an editor offers on `missing-crash-branch`.

use super::add_messages::ANNOUNCE;
use super::copy_branches::{LIKE_THE_OTHER, like_label, like_method, likely_failures};
use super::families::{self, Methods};
use super::protocol_info::ProtocolInfo;
use super::whole_protocol::{
    CARRY_ON, STOP, by_announcing, by_carrying_on, by_stopping, mend_protocol,
};
use super::{Obstacle, empty_branch, first_other_error};
use crate::diagnostics::prose;
use crate::fixes::mending::Mending;
use crate::fixes::{Edit, Fix, Offer, Safety, Search, apply_edits, directives, recheck};
use crate::graph::NodeId;
use crate::projection::Entry;
use crate::resolve::ProtocolId;
use crate::{Analysis, Code, Diagnostic, FileId, Location};

/// How many of a choice's labels are offered as its failure.
const LABELS: usize = 3;

/// One entry that has the fault, and its nodes that do: one for each call that meets it.
type Fault = (usize, Vec<NodeId>);

pub(in crate::fixes) fn offer(search: Search<'_>, diagnostic: &Diagnostic) -> Offer {
    let before = search.original;
    if let Some(protocol) = families::protocol_at(before, diagnostic.span) {
        return offer_in_family(search, diagnostic, protocol);
    }
    let faults = faults(before, diagnostic);
    let Some((index, nodes)) = faults.first() else { return Offer::default() };
    let (graph, node) = (&before.entries[*index].graph, nodes[0]);
    let other_error = first_other_error(before, *index);
    let (mut fixes, obstacle) = match other_error {
        // A misspelt branch is there already, and past a failed merge no branch can be tried.
        Some(Obstacle::OtherError(Code::MisspeltCrash | Code::Unmergeable, _)) => {
            (Vec::new(), other_error)
        }
        _ => {
            let (fixes, obstacle) = branches(search, &faults);
            (fixes, obstacle.map(|obstacle| other_error.unwrap_or(obstacle)))
        }
    };
    fixes
        .extend(empty_branch(before, graph, node).and_then(|edit| empty_branch::fix(before, edit)));
    fixes.extend(directives::assume_reliable(before));
    fixes.extend(declare_reliable(search, graph.declaration(&before.program, graph[node].sender)));
    Offer { fixes, refusal: obstacle.map(|obstacle| obstacle.to_string()) }
}

fn offer_in_family(search: Search<'_>, diagnostic: &Diagnostic, protocol: ProtocolId) -> Offer {
    let before = search.original;
    let calls_it =
        |entry: &Entry| before.program.called_from(entry.graph.entry()).contains(&protocol);
    let (Some(index), Some(methods)) =
        (before.entries.iter().position(calls_it), Methods::at(search, before, diagnostic.span))
    else {
        return Offer::default();
    };
    let safe = first_other_error(before, index)
        .map_or_else(|| mend_protocol(search, before, index, Safety::Safe), Err);
    let labels = methods.labels();
    let own_methods =
        labels.iter().map(|label| like_method(label)).chain([STOP, CARRY_ON].map(str::to_owned));
    let titles = Titles {
        before,
        own_methods: own_methods.collect(),
        without: methods.sender().unwrap_or_default(),
    };
    let likes = labels.iter().take(LABELS).map(|label| (methods.like(label), Safety::Manual));
    let others = [
        (safe.is_err().then(|| methods.stop()).flatten(), Safety::Manual),
        (methods.carry_on(), Safety::Unsafe),
    ];
    let mut fixes = Vec::from_iter(safe.iter().filter_map(|it| titles.action(it, Safety::Safe)));
    fixes.extend(
        likes.chain(others).filter_map(|(mending, safety)| titles.action(&mending?, safety)),
    );
    let mut fixes = without_repeats(fixes);
    fixes.extend(methods.empty_branch().and_then(|edit| empty_branch::fix(before, edit)));
    fixes.extend(directives::assume_reliable(before));
    // The first place that the error points to is the declaration of the role that may crash.
    fixes.extend(diagnostic.related.first().and_then(|it| declare_reliable(search, it.location)));
    Offer { fixes, refusal: safe.err().map(|obstacle| obstacle.to_string()) }
}

fn faults(analysis: &Analysis, diagnostic: &Diagnostic) -> Vec<Fault> {
    let of_entry = analysis.entries.iter().map(|entry| {
        let is_meant = |&node: &NodeId| analysis.is_about(diagnostic, &entry.graph, node);
        Vec::from_iter(entry.unhandled.iter().copied().filter(is_meant))
    });
    of_entry.enumerate().filter(|(_, nodes)| !nodes.is_empty()).collect()
}

/// The actions that write whole crash branches, and why none is safe if none is.
///
/// The safe one mends the whole protocol, just as `--fix` does. Branches that are right each by
/// itself can leave no way to mend the rest.
fn branches(search: Search<'_>, faults: &[Fault]) -> (Vec<Fix>, Option<Obstacle>) {
    let (before, (index, nodes)) = (search.original, &faults[0]);
    let Some(info) = ProtocolInfo::new(before, *index, search.effort) else {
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
    let site = &info.graph[nodes[0]];
    let without = info.graph.name_at(&before.program, site.origin, site.sender);
    let labels = likely_failures(&info, nodes[0]);
    let mut own_methods =
        Vec::from_iter(info.twins.handler(nodes[0]).map(|_| LIKE_THE_OTHER.into()));
    own_methods.extend(labels.iter().map(|label| like_method(label)));
    own_methods.extend([STOP, CARRY_ON].map(str::to_owned));
    let titles = Titles { before, own_methods, without };
    let mut add = |mending: &Mending, safety| fixes.extend(titles.action(mending, safety));
    safe.iter().for_each(|mending| add(mending, Safety::Safe));
    for label in labels.into_iter().take(LABELS) {
        like_label(search, &info, &group, label).inspect(|it| add(it, Safety::Manual));
    }
    if safe.is_err() {
        match in_each_entry(&|current, index| by_announcing(search, current, index)) {
            Ok(mending) => add(&mending, Safety::Unsafe),
            Err(_) => {
                let here = by_stopping(search, before, *index, &group);
                here.iter().for_each(|mending| add(mending, Safety::Manual));
            }
        }
    }
    let carried_on = by_carrying_on(search, before, *index, Some(&group))
        .or_else(|_| in_each_entry(&|current, index| by_carrying_on(search, current, index, None)));
    carried_on.iter().for_each(|mending| add(mending, Safety::Unsafe));
    (without_repeats(fixes), safe.err())
}

/// Makes actions whose titles say all that they do.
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

/// This takes one analysis, so it is offered however large the file is.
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
    // Crash branches that are needless from then on are what the author has asked for.
    let is_harmless =
        recheck::added_errors(before, &after).is_empty() && search.broken_file(&after).is_none();
    is_harmless.then(|| Fix::new(title, Safety::Manual, edits))
}
