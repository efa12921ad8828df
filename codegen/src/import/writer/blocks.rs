//! Choices, loops and `par`, with what a diagram leaves unsaid about them.

use std::collections::HashSet;

use super::super::diagram::{Arrow, Block, Item, Kind, first_arrow};
use super::super::names;
use super::{Writer, Written};

/// What comes after some items, and so what a `break` among them must skip.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum After<'n> {
    Nothing,
    /// The next turn of the loop with this name. The items must end with its `continue`.
    Turn(&'n str),
    /// Statements that a `break` cannot skip.
    More,
}

/// A branch of a choice.
struct ChoiceBranch<'a, 'n> {
    caption: &'a str,
    /// What to call its first message, if it has neither that nor a caption.
    fallback: &'static str,
    items: &'a [Item],
    after: After<'n>,
}

fn has_arrow(item: &Item) -> bool {
    first_arrow(std::slice::from_ref(item)).is_some()
}

fn as_break(item: &Item) -> Option<&Block> {
    match item {
        Item::Block(block) if block.kind == Kind::Break => Some(block),
        _ => None,
    }
}

/// Whether `item` is a `break` that can be written, or a choice with one at the end of its path.
fn can_break(item: &Item) -> bool {
    match item {
        Item::Block(Block { kind: Kind::Alt | Kind::Critical, branches }) => {
            has_arrow(item) && branches.iter().any(|branch| has_exit(&branch.items))
        }
        _ => as_break(item).is_some(),
    }
}

fn has_exit(items: &[Item]) -> bool {
    items.iter().any(|item| as_break(item).is_some())
        || items.iter().rfind(|item| has_arrow(item)).is_some_and(can_break)
}

impl<'a> Writer<'a> {
    pub(super) fn sequence(&mut self, items: &'a [Item], mut after: After<'_>) -> Written {
        let last = items.iter().rposition(has_arrow);
        for (index, item) in items.iter().enumerate() {
            if let Some(block) = as_break(item) {
                return self.exit(block, &items[..index], &items[index + 1..], after);
            }
            let is_last =
                Some(index) == last && !items[index..].iter().any(|it| as_break(it).is_some());
            if is_last && can_break(item) {
                // Each of its branches that does not break takes the next turn by itself.
                self.item(item, after)?;
                after = After::Nothing;
            } else {
                self.item(item, After::More)?;
            }
        }
        match after {
            After::Turn(name) => self.line(&format!("continue {name};")),
            After::Nothing | After::More => Ok(()),
        }
    }

    /// A `break` is a choice between its own items and the `rest` of its block.
    fn exit(
        &mut self,
        block: &'a Block,
        before: &'a [Item],
        rest: &'a [Item],
        after: After<'_>,
    ) -> Written {
        if after == After::More {
            self.comment("TODO: this `break` skips only the rest of its own block.")?;
        }
        let (caption, items) = (&*block.branches[0].caption, &*block.branches[0].items);
        let known = block.first_arrow().or(first_arrow(rest));
        // A branch that holds only a `break` has already chosen it.
        let is_chosen = self.depth > 1 && first_arrow(before).or(first_arrow(rest)).is_none();
        match known.or_else(|| first_arrow(before)) {
            Some(lead) if !is_chosen => {
                let stop = ChoiceBranch { caption, fallback: "stop", items, after: After::Nothing };
                self.choice(
                    lead,
                    &[stop, ChoiceBranch { caption: "", fallback: "proceed", items: rest, after }],
                )
            }
            _ => {
                self.comment(&format!("break {caption}"))?;
                self.sequence(items, After::Nothing)?;
                rest.iter().try_for_each(|item| self.item(item, After::Nothing))
            }
        }
    }

    pub(super) fn block(&mut self, block: &'a Block, after: After<'_>) -> Written {
        let (first, is_single) = (&block.branches[0], block.branches.len() == 1);
        let Some(lead) = block.first_arrow() else {
            if block.kind == Kind::Break && after == After::More {
                self.comment("TODO: this `break` has no arrow, so it skips nothing.")?;
            }
            return block.branches.iter().try_for_each(|branch| {
                self.comment(&branch.caption)?;
                branch.items.iter().try_for_each(|item| self.item(item, After::More))
            });
        };
        match block.kind {
            Kind::Loop => self.repeat(lead, &first.caption, &first.items),
            Kind::Par if !is_single => {
                for (index, branch) in block.branches.iter().enumerate() {
                    self.line(if index == 0 { "par {" } else { "} and {" })?;
                    self.inside(|writer| {
                        writer.comment(&branch.caption)?;
                        writer.sequence(&branch.items, After::More)
                    })?;
                }
                self.line("}")
            }
            kind if kind == Kind::Alt || !is_single => {
                let mut ways = Vec::from_iter(block.branches.iter().map(|branch| ChoiceBranch {
                    caption: &branch.caption,
                    fallback: "otherwise",
                    items: &branch.items,
                    after,
                }));
                if is_single {
                    ways.push(ChoiceBranch { caption: "", fallback: "skip", items: &[], after });
                }
                self.choice(lead, &ways)
            }
            _ => {
                self.comment(&first.caption)?;
                self.sequence(&first.items, after)
            }
        }
    }

    fn repeat(&mut self, lead: &'a Arrow, caption: &'a str, items: &'a [Item]) -> Written {
        let name = self.loop_names.claim(names::capitalised(caption).unwrap_or("Loop".into()));
        self.line(&format!("rec {name} {{"))?;
        self.inside(|writer| {
            writer.comment(caption)?;
            let after = After::Turn(&name);
            if has_exit(items) {
                return writer.sequence(items, after);
            }
            writer.comment("TODO: the diagram does not say who ends this loop.")?;
            let done =
                ChoiceBranch { caption: "", fallback: "done", items: &[], after: After::Nothing };
            writer.choice(
                lead,
                &[ChoiceBranch { caption: "", fallback: "again", items, after }, done],
            )
        })?;
        self.line("}")
    }

    /// The sender of `lead` chooses. A branch that does not start with a message of theirs gets one.
    fn choice(&mut self, lead: &'a Arrow, ways: &[ChoiceBranch<'a, '_>]) -> Written {
        let chooser = self.roles[lead.sender].clone();
        if ways.iter().filter_map(|way| first_arrow(way.items)).any(|it| it.sender != lead.sender) {
            self.comment("TODO: the diagram does not say who decides.")?;
        }
        let drawn = ways
            .iter()
            .filter_map(|way| first_arrow(way.items))
            .filter(|it| it.sender == lead.sender);
        let drawn = HashSet::<_>::from_iter(drawn.map(|arrow| self.message(&arrow.text).0));
        let mut openings = HashSet::new();
        for (index, way) in ways.iter().enumerate() {
            self.line(&if index == 0 {
                format!("choice at {chooser} {{")
            } else {
                "} or {".into()
            })?;
            self.inside(|writer| {
                writer.comment(way.caption)?;
                let opening = match first_arrow(way.items) {
                    Some(arrow) if arrow.sender == lead.sender => {
                        (writer.message(&arrow.text).0, arrow.receiver)
                    }
                    first => {
                        let has_words = names::label(way.caption).is_some();
                        let text = if has_words { way.caption } else { way.fallback };
                        let message = match writer.message(text).0 {
                            taken if drawn.contains(&taken) => format!("other_{taken}"),
                            free => free,
                        };
                        let receiver = first.map_or(lead.receiver, |arrow| arrow.sender);
                        let why = format!(
                            "TODO: not in the diagram. How does {} learn of this branch?",
                            writer.roles[receiver]
                        );
                        writer.transfer(&message, lead.sender, receiver, &why)?;
                        (message, receiver)
                    }
                };
                let (message, receiver) = opening;
                if !openings.insert((message.split('(').next().map(str::to_owned), receiver)) {
                    writer.comment("TODO: another branch starts with the same label.")?;
                }
                writer.sequence(way.items, way.after)
            })?;
        }
        self.line("}")
    }
}
