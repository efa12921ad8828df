//! Writes crash branches into the text.
//!
//! The protocols concerned are loaded into a draft that can be rearranged. Whatever is not
//! rearranged is printed back as it was written. Each protocol of a draft, old or new, is called a
//! *unit*. Drafts are the only structure that is walked by recursion, so their depth is bounded.

mod branches;
mod load;
mod print;
mod protocols;
mod rearrange;
mod rules;
mod scopes;
mod statements;
mod todo_comment;

use std::collections::BTreeSet;

use rustc_hash::{FxHashMap, FxHashSet};

use super::crash::handlers::Handlers;
use super::crash::{Method, Obstacle, ProtocolInfo};
use super::new_names::NewNames;
use super::origins::Origins;
use super::rules::{quoted, rules_in};
use super::style::Style;
use super::{Edit, Effort, Search};
use crate::graph::{Edge, Graph, NodeId, Position};
use crate::{Analysis, FileId};
use load::Marks;
use protocols::{Origin, Units};
use rearrange::Failure;
use statements::Block;
pub(super) use todo_comment::count_todos;

/// What to do with a protocol that is called from several places.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Sharing {
    /// Edit it for all callers alike, and leave the calls as they are.
    InPlace,
    /// Give each call its own version, which may take more roles and go on with what followed.
    PerCall,
}

/// Why the message that a new branch does without has not come.
#[derive(Clone, Copy)]
pub(super) enum Absence {
    Crash,
    /// The caller goes on to make the branch a time-out.
    Timeout,
}

/// What the new crash branches hold.
#[derive(Clone, Copy)]
pub(super) enum Content<'a> {
    Handlers {
        handlers: &'a Handlers,
        method: Method,
        /// Whether a branch goes on with what follows its choice. Otherwise nothing may follow, up
        /// to the end of the protocol, or of the `foreach` or `par` block that it is in.
        rejoins: bool,
    },
    /// For each choice, one of its own branches, whose code the crash branch shares.
    LikeBranches(&'a [(NodeId, Edge)]),
    /// Only a `TODO`, at this node.
    Empty(NodeId),
}

impl Content<'_> {
    pub(super) fn sites(self) -> Vec<NodeId> {
        match self {
            Self::Handlers { handlers, .. } => handlers.sites.iter().map(|it| it.0).collect(),
            Self::LikeBranches(models) => models.iter().map(|it| it.0).collect(),
            Self::Empty(site) => vec![site],
        }
    }

    pub(super) fn rejoins(self) -> bool {
        !matches!(self, Self::Handlers { rejoins: false, .. })
    }
}

/// What stays the same for one attempt on one file.
struct Task<'a> {
    analysis: &'a Analysis,
    /// The analysis before any fix.
    original: &'a Analysis,
    graph: &'a Graph,
    origins: &'a Origins<'a>,
    content: Content<'a>,
    file: FileId,
    sharing: Sharing,
    style: Style<'a>,
    effort: &'a Effort,
}

impl Task<'_> {
    fn is_in_file(&self, position: Position) -> bool {
        self.graph.instance(position).route.file == self.file
    }
}

/// The new text of each file that `content` belongs in.
pub(super) fn write(
    Search { original, effort, .. }: Search<'_>,
    info: &ProtocolInfo<'_>,
    content: Content<'_>,
    sharing: Sharing,
) -> Result<Vec<(FileId, String)>, Obstacle> {
    let file_of = |site| info.graph.instance(info.graph[site].origin).route.file;
    let files = BTreeSet::from_iter(content.sites().into_iter().map(file_of));
    let text = |file| {
        // The calls of an imported protocol are in other files, which cannot all be changed.
        let sharing = if file == FileId::ROOT { sharing } else { Sharing::InPlace };
        let style = Style::of(info.analysis.program.tree(file));
        let (analysis, graph, origins) = (info.analysis, info.graph, &info.origins);
        let task =
            Task { analysis, original, graph, origins, content, file, sharing, style, effort };
        Ok((file, write_file(&task, info)?))
    };
    files.into_iter().map(text).collect()
}

fn write_file(task: &Task<'_>, info: &ProtocolInfo<'_>) -> Result<String, Obstacle> {
    let tree = task.style.tree;
    if let Content::Handlers { handlers, .. } = task.content {
        branches::check_writable(info, handlers)?;
    }
    let mut lifted = FxHashSet::default();
    loop {
        task.effort.spend(tree.tokens().len()).ok_or(Obstacle::OutOfEffort)?;
        let mut units = Units::new(NewNames::of(tree));
        let branches = branches::render(task, info, &mut units).ok_or(Obstacle::Unwritable)?;
        match rearrange::run(task, info, &mut units, branches, &lifted) {
            Ok(()) => {
                let text = units.settle(task).and_then(|units| print::file(task, &units));
                return text.ok_or(Obstacle::Unwritable);
            }
            Err(Failure::Loop(place)) if lifted.insert(place) => {}
            Err(Failure::Rule(line)) => {
                return Err(Obstacle::MovesRule(quoted(tree, rules_in(tree, line)[0].span)));
            }
            Err(Failure::Attempt) => return Err(Obstacle::Retry),
            Err(_) => return Err(Obstacle::Unwritable),
        }
    }
}

/// The edit that gives `site` a crash branch with only a `TODO`, if it is in the analysed file.
///
/// The draft is of that statement alone, so this works however large or faulty the rest is.
pub(super) fn empty_branch(
    analysis: &Analysis,
    graph: &Graph,
    site: NodeId,
    absence: Absence,
) -> Option<Edit> {
    let (tree, origin) = (analysis.tree(), graph[site].origin);
    let task = &Task {
        analysis,
        original: analysis,
        graph,
        origins: &Origins::of(&analysis.program, graph),
        content: Content::Empty(site),
        file: FileId::ROOT,
        sharing: Sharing::InPlace,
        style: Style::of(tree),
        effort: &Effort::for_whole_file(),
    };
    let place = task.is_in_file(origin).then(|| task.origins.place(origin))?;
    let (statement, branch) =
        (tree.statement_at(place.start)?, branches::empty(task, site, absence)?);
    let indent = task.style.indent_of_line(place.start);
    let mut units = Units::new(NewNames::default());
    let unit = units.add(String::new(), Origin::InPlace, place.instance, Block::default());
    if !statement.blocks().is_empty() {
        let text = print::added_branch(task, &units, unit, &Block::of(branch), indent)?;
        return Some(Edit::insert(statement.span.end, text));
    }
    let marks =
        Marks { crash_branches: FxHashMap::from_iter([(place, branch)]), ..Marks::default() };
    let (span, lines) = load::one_statement(task, &marks, place.instance, statement)?;
    let lines = rearrange::in_place(task, &mut units, marks, lines)?;
    Some(Edit::replace(span, print::lines(task, &units, unit, &lines, indent)?))
}
