//! Help texts that spell out a message. Each is tried first: pasted, it must leave fewer errors.

use rustc_hash::{FxHashMap, FxHashSet};

use super::crash::Twins;
use super::draft::{Absence, empty_branch};
use super::edit::apply_in_any_order;
use super::origins::Origins;
use super::style::Style;
use super::unmergeable::NewMessage;
use super::{Alone, Effort, Search, recheck, unmergeable};
use crate::diagnostics::Cause;
use crate::diagnostics::Clue;
use crate::diagnostics::prose;
use crate::graph::{Graph, NodeId};
use crate::{Analysis, CRASH, Code, Diagnostic, FileId};

/// The most messages that a help text spells out.
const MAX_MESSAGES: usize = 4;

/// For each early diagnostic, a better help than its own, if one has been shown to work.
pub(crate) fn advice(analysis: &Analysis) -> Vec<Option<String>> {
    let effort = Effort::for_advice();
    let search = Search { original: analysis, others: &Alone, effort: &effort };
    let mut branches = Branches::new(search);
    let diagnostics = analysis.early_diagnostics().iter();
    let help = diagnostics.map(|diagnostic| match (diagnostic.code, &diagnostic.clue) {
        _ if analysis.is_partial => None,
        (Code::MissingCrashBranch, &Clue::At(cause)) => branches.help(cause),
        (Code::Unmergeable, &Clue::At(cause)) if !effort.is_spent() => {
            merging(search, diagnostic, cause)
        }
        _ => None,
    });
    help.collect()
}

fn merging(search: Search<'_>, diagnostic: &Diagnostic, cause: Cause) -> Option<String> {
    let has_own_help = unmergeable::is_about_a_guard(search.original, cause);
    let telling = || (!has_own_help).then(|| telling(search, cause)).flatten();
    let Some((roles, _)) = unmergeable::declare_passive(search, cause) else {
        return telling();
    };
    let telling = telling().or_else(|| diagnostic.help.clone())?;
    let declarations = prose::list(roles.iter().map(|role| format!("passive role {role}")), "and");
    Some(format!("{telling}; or, to let it wait where it is not needed, declare {declarations}"))
}

fn telling(search: Search<'_>, cause: Cause) -> Option<String> {
    let telling = unmergeable::find(search, search.original, cause)?;
    let told = prose::list(&telling.told, "and");
    if recheck::errors(&telling.after) >= recheck::errors(search.original) {
        return Some(format!(
            "tell {told} which branch was taken; only roles that may crash know it, so the new \
             message needs a crash branch too"
        ));
    }
    match telling.messages.as_slice() {
        [NewMessage { text, is_crash: true, .. }] => {
            Some(format!("let {told} notice the crash too, with `{text};`"))
        }
        [NewMessage { text, branch, .. }] => {
            Some(format!("send {told} a message in {branch} too, such as `{text};`"))
        }
        several @ [_, ..] if several.len() <= MAX_MESSAGES => {
            let placed = several.iter().map(|it| format!("`{};` in {}", it.text, it.branch));
            let placed = prose::join(placed, "and", MAX_MESSAGES);
            Some(format!("tell {told} which branch was taken, such as with {placed}"))
        }
        _ => None,
    }
}

/// Finds out where a crash branch with nothing more in it would pass.
struct Branches<'a> {
    search: Search<'a>,
    /// The first node that lacks a crash branch at each place, and its entry.
    sites: FxHashMap<Cause, (usize, NodeId)>,
    /// For each entry.
    twins: Vec<Twins<'a>>,
    /// For each entry.
    origins: Vec<Origins<'a>>,
    /// The places that a receiver cannot tell from another.
    has_twin: FxHashSet<Cause>,
    tried: FxHashMap<Vec<Cause>, bool>,
    styles: FxHashMap<FileId, Style<'a>>,
}

impl<'a> Branches<'a> {
    fn new(search: Search<'a>) -> Self {
        let (mut sites, mut has_twin) = (FxHashMap::default(), FxHashSet::default());
        let entries = &search.original.entries;
        for (index, entry) in entries.iter().enumerate() {
            for &node in &entry.unhandled {
                sites.entry(cause(search.original, &entry.graph, node)).or_insert((index, node));
            }
        }
        let twins = Vec::from_iter(entries.iter().filter(|_| !sites.is_empty()).map(Twins::of));
        for (entry, twins) in entries.iter().zip(&twins) {
            has_twin.extend(twins.nodes().map(|node| cause(search.original, &entry.graph, node)));
        }
        let origins = entries.iter().map(|it| Origins::of(&search.original.program, &it.graph));
        Self {
            search,
            origins: origins.take(twins.len()).collect(),
            sites,
            twins,
            has_twin,
            tried: FxHashMap::default(),
            styles: FxHashMap::default(),
        }
    }

    fn help(&mut self, place: Cause) -> Option<String> {
        let (program, &(index, node)) = (&self.search.original.program, self.sites.get(&place)?);
        let graph = &self.search.original.entries[index].graph;
        let roles = [graph[node].sender, graph.first_receiver(node)];
        // Give no advice that would be right for only one member, or one iteration of a loop.
        (!self.origins[index].depends_on_size(graph[node].origin, roles)).then_some(())?;
        let is_lone_message = graph.edges(node).len() == 1;
        // After a single message both branches go on alike, and only the receiver sees a
        // difference. So the branch passes without a trial, unless a twin exists, perhaps at
        // another size, or a later `select` would leave the sender out.
        let surely_passes = is_lone_message
            && !self.has_twin.contains(&place)
            && !graph.has_connections()
            && self.search.original.entries[index].single_waits(program).is_none()
            && program.plan.sizes(graph.entry()).len() <= 1;
        (surely_passes || self.passes(index, node)?).then_some(())?;
        let [sender, receiver] = roles.map(|role| graph.name_at(program, graph[node].origin, role));
        let add = match is_lone_message {
            true => format!("put this in a `choice at {sender}` with a second branch"),
            false => "add a branch that starts with".to_owned(),
        };
        let declared = program.text(graph.declaration(program, graph[node].sender));
        let file = graph.instance(graph[node].origin).route.file;
        let style = self.styles.entry(file).or_insert_with(|| Style::of(program.tree(file)));
        let crash = style.message(CRASH, sender, receiver);
        Some(format!("{add} `{crash}`, or declare `reliable role {declared}`"))
    }

    /// Whether an empty crash branch at `node` leaves fewer errors. Its twins get one too, since
    /// the receiver must react to a crash in one way at all of them.
    fn passes(&mut self, index: usize, node: NodeId) -> Option<bool> {
        let Search { original, effort, .. } = self.search;
        let graph = &original.entries[index].graph;
        effort.spend(graph.size())?;
        let mut nodes = self.twins[index].group(&[node]);
        nodes.sort_by_key(|&node| cause(original, graph, node));
        nodes.dedup_by_key(|node| cause(original, graph, *node));
        let places = Vec::from_iter(nodes.iter().map(|&node| cause(original, graph, node)));
        if let Some(&known) = self.tried.get(&places) {
            return Some(known);
        }
        effort.spend(original.tree().text().len())?;
        let branch = |&node| effort.pay_for(empty_branch(original, graph, node, Absence::Crash)?);
        let edits = nodes.iter().map(branch).collect::<Option<_>>()?;
        let after = effort.analyse(original, apply_in_any_order(original.tree().text(), edits)?)?;
        let passes = recheck::added_errors(original, &after).is_empty()
            && recheck::errors(&after) < recheck::errors(original);
        self.tried.insert(places, passes);
        Some(passes)
    }
}

fn cause(analysis: &Analysis, graph: &Graph, node: NodeId) -> Cause {
    graph.cause(&analysis.program, graph[node].origin)
}
