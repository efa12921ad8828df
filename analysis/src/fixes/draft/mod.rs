//! Writes crash branches into the text.
//!
//! The protocols concerned are loaded into a draft that can be rearranged. Whatever is not
//! rearranged is printed back as it was written. Drafts are the one place that recurses, so their
//! depth is bounded.

mod branches;
mod load;
mod print;
mod protocols;
mod rearrange;
mod statements;
mod todo_comment;

use std::collections::BTreeSet;

use rustc_hash::FxHashSet;

use super::Effort;
use super::crash::ProtocolInfo;
use super::crash::handlers::Handlers;
use super::new_names::NewNames;
use super::style::Style;
use crate::FileId;
use crate::graph::{Edge, NodeId, Position};
pub(super) use load::split_transfer;
use protocols::Units;
use rearrange::Obstacle;

/// What to do with a protocol that is called from several places.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Sharing {
    /// Edit it for all callers alike, and leave the calls as they are.
    InPlace,
    /// Give each call its own version, which may take more roles and go on with what followed.
    PerCall,
}

/// What the new crash branches hold.
#[derive(Clone, Copy)]
pub(super) enum Content<'a> {
    Handlers {
        handlers: &'a Handlers,
        /// Whether a branch goes on with what follows its choice. Otherwise nothing may follow.
        rejoins: bool,
        /// Whether work goes ahead in them, which a `TODO` then says.
        carries_on: bool,
    },
    /// For each choice, one of its own branches, whose code the crash branch shares.
    LikeBranches(&'a [(NodeId, Edge)]),
}

impl Content<'_> {
    pub(super) fn sites(self) -> Vec<NodeId> {
        match self {
            Self::Handlers { handlers, .. } => handlers.sites.iter().map(|it| it.0).collect(),
            Self::LikeBranches(models) => models.iter().map(|it| it.0).collect(),
        }
    }

    pub(super) fn rejoins(self) -> bool {
        !matches!(self, Self::Handlers { rejoins: false, .. })
    }
}

/// What stays the same for one attempt on one file.
struct Task<'a> {
    info: &'a ProtocolInfo<'a>,
    content: Content<'a>,
    file: FileId,
    sharing: Sharing,
    style: Style<'a>,
    effort: &'a Effort,
}

impl Task<'_> {
    fn is_in_file(&self, position: Position) -> bool {
        self.info.graph.instance(position).route.file == self.file
    }
}

/// The new text of each file that `content` belongs in.
pub(super) fn write(
    info: &ProtocolInfo<'_>,
    content: Content<'_>,
    sharing: Sharing,
    effort: &Effort,
) -> Option<Vec<(FileId, String)>> {
    let file_of = |site| info.graph.instance(info.graph[site].origin).route.file;
    let files = BTreeSet::from_iter(content.sites().into_iter().map(file_of));
    let text = |file| {
        // The calls of an imported protocol are in other files, which cannot all be changed.
        let sharing = if file == FileId::ROOT { sharing } else { Sharing::InPlace };
        let style = Style::of(info.analysis.program.tree(file));
        Some((file, write_file(&Task { info, content, file, sharing, style, effort })?))
    };
    files.into_iter().map(text).collect()
}

fn write_file(task: &Task<'_>) -> Option<String> {
    let tree = task.style.tree;
    let mut lifted = FxHashSet::default();
    loop {
        task.effort.spend(tree.tokens().len())?;
        let mut units = Units::new(NewNames::of(tree));
        let branches = branches::render(task, &mut units)?;
        match rearrange::run(task, &mut units, branches, &lifted) {
            Ok(()) => return print::file(task, &units.settle(task)?),
            Err(Obstacle::Loop(position)) if lifted.insert(position) => {}
            Err(_) => return None,
        }
    }
}
