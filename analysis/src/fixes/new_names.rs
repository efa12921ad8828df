//! Names for what a fix adds, which say what they mean and clash with nothing.

use mpst_syntax::{TokenKind, Tree};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::Analysis;
use crate::graph::{Edge, Graph};
use crate::resolve::interner::{Message, Payload, Symbol};

const ABORT_LABELS: [&str; 3] = ["abort", "giveUp", "callOff"];

#[derive(Clone, Default)]
pub(super) struct NewNames<'a> {
    written: FxHashSet<&'a str>,
    /// For each stem, how many names with it have been tried.
    tried: FxHashMap<String, usize>,
    given: FxHashSet<String>,
}

impl<'a> NewNames<'a> {
    pub(super) fn of(tree: &'a Tree) -> Self {
        let words = tree.tokens().iter().filter(|token| token.kind == TokenKind::Name);
        let written = words.map(|word| &tree[word.span]).collect();
        Self { written, tried: FxHashMap::default(), given: FxHashSet::default() }
    }

    /// `stem`, or else `stem2`, `stem3`, …: a name that is not in the file and was not given yet.
    pub(super) fn fresh(&mut self, stem: &str) -> String {
        let tried = self.tried.entry(stem.to_owned()).or_default();
        loop {
            *tried += 1;
            let name = if *tried == 1 { stem.to_owned() } else { format!("{stem}{tried}") };
            if !self.written.contains(&*name) && self.given.insert(name.clone()) {
                return name;
            }
        }
    }
}

/// `getKey` as `GetKey` and `w[2]` as `W2`, to be part of a longer name.
pub(super) fn capitalised(word: &str) -> String {
    let mut letters = word.chars().filter(|letter| !matches!(letter, '.' | '[' | ']' | '-'));
    letters.next().map_or_else(String::new, |first| first.to_uppercase().chain(letters).collect())
}

/// The label of a message that tells which branch was taken. It is not the branch's own label,
/// which the receiver could take for a vote or an order.
pub(super) fn chosen_label(analysis: &Analysis, first: Message) -> String {
    let label = analysis.names.text(first.label);
    // A declared signature may be qualified, and a message without a label has only its types.
    let label =
        if label.is_empty() { analysis.names.types(first.payload).next() } else { Some(label) };
    match label.and_then(|label| label.rsplit('.').next()) {
        Some(stem) => format!("{stem}Chosen"),
        None => "chosen".to_owned(),
    }
}

/// Like [`chosen_label`], for a branch that differs from another only in this `role`.
pub(super) fn role_chosen_label(role: &str, label: &str) -> String {
    format!("{}For{}", label.rsplit('.').next().unwrap_or(label), capitalised(role))
}

/// The label that tells a role to stop: the first that the protocol uses for nothing else. One that
/// it sends only in crash branches, and without a payload, already has this meaning.
pub(super) fn abort_label(analysis: &Analysis, graph: &Graph) -> String {
    let mut taken = crash_free_labels(graph);
    let edges = graph.exchanges().flat_map(|node| graph.edges(node));
    taken.extend(
        edges.filter(|edge| edge.message.payload != Payload::NONE).map(|edge| edge.message.label),
    );
    let requests = graph.exchanges().flat_map(|node| graph.edges(node)).filter_map(Edge::request);
    taken.extend(requests.map(|request| request.message.label));
    let numbered = (2..).map(|number| format!("{}{number}", ABORT_LABELS[0]));
    let mut labels = ABORT_LABELS.into_iter().map(str::to_owned).chain(numbered);
    let is_free =
        |label: &String| analysis.names.find(label).is_none_or(|known| !taken.contains(&known));
    labels.find(is_free).expect("there are more numbers than labels")
}

fn crash_free_labels(graph: &Graph) -> FxHashSet<Symbol> {
    let edges = graph.crash_free_nodes().into_iter().flat_map(|node| graph.edges(node));
    edges.map(|edge| edge.message.label).collect()
}
