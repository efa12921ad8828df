//! A sequence diagram, without what only affects its looks.

pub(super) struct Diagram {
    pub(super) title: Option<String>,
    pub(super) participants: Vec<Participant>,
    pub(super) items: Vec<Item>,
    /// Whether `diagram --format mermaid` printed it, so that its captions are Scribble's words.
    pub(super) is_ours: bool,
}

pub(super) struct Participant {
    pub(super) id: String,
    /// What the picture shows, if not the id.
    pub(super) alias: Option<String>,
}

pub(super) enum Item {
    Arrow(Arrow),
    Block(Block),
    Note { place: String, text: String },
    Comment(String),
}

/// From one participant to another, by their indices.
pub(super) struct Arrow {
    pub(super) sender: usize,
    pub(super) receiver: usize,
    pub(super) text: String,
    pub(super) style: Style,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Style {
    Solid,
    Dotted,
    Cross,
    BothWays,
}

pub(super) struct Block {
    pub(super) kind: Kind,
    /// There is at least one.
    pub(super) branches: Vec<Branch>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Kind {
    /// `alt` or `opt`.
    Alt,
    Critical,
    Loop,
    Par,
    Break,
    /// `rect` or `box`.
    Frame,
}

pub(super) struct Branch {
    pub(super) caption: String,
    pub(super) items: Vec<Item>,
}

impl Block {
    pub(super) fn first_arrow(&self) -> Option<&Arrow> {
        self.branches.iter().find_map(|branch| first_arrow(&branch.items))
    }
}

pub(super) fn first_arrow(items: &[Item]) -> Option<&Arrow> {
    items.iter().find_map(|item| match item {
        Item::Arrow(arrow) => Some(arrow),
        Item::Block(block) => block.first_arrow(),
        Item::Note { .. } | Item::Comment(_) => None,
    })
}
