//! Reads back the captions and notes that `diagram --format mermaid` prints, which say what other
//! diagrams leave open. One that has been edited into something else is treated like any other.

use std::collections::HashMap;

use super::super::diagram::{Block, Branch, Diagram, Item, Kind, Style};
use super::super::names;
use super::{After, Writer, Written};

#[derive(Default)]
pub(super) struct Scope<'a> {
    /// The note that repeats each enclosing loop, and the statement for it.
    loops: Vec<(String, String)>,
    /// The calls that have been drawn in full.
    calls: HashMap<&'a str, &'a Block>,
}

/// What stands before `role`. Where no participant is marked, the question is left open.
pub(super) fn modifiers(diagram: &Diagram, shown: &str) -> &'static str {
    let may_crash = |shown: &str| shown.ends_with("may crash)");
    let is_reliable = !may_crash(shown)
        && diagram.participants.iter().filter_map(|it| it.alias.as_deref()).any(may_crash);
    match (is_reliable, shown.contains("\n(passive")) {
        (true, true) => "reliable passive ",
        (true, false) => "reliable ",
        (false, true) => "passive ",
        (false, false) => "",
    }
}

/// Whether `head` can stand before a block, after `before`. Its letters allow no comment, string,
/// brace or second statement.
fn opens_block(before: &str, head: &str) -> bool {
    head.len() < 1000
        && head.chars().all(|it| it.is_alphanumeric() || " _()<>=!".contains(it))
        && mpst_syntax::parse(format!("protocol P(role A) {{ {before} {head} {{}} }}"))
            .errors()
            .is_empty()
}

fn has_note(items: &[Item], note: &str) -> bool {
    items.iter().any(|item| match item {
        Item::Note { text, .. } => text == note,
        Item::Block(block) => block.branches.iter().any(|it| has_note(&it.items, note)),
        Item::Arrow(_) | Item::Comment(_) => false,
    })
}

impl<'a> Writer<'a> {
    pub(super) fn our_note(&mut self, text: &'a str) -> Written {
        if let Some((_, statement)) = self.scope.loops.iter().rfind(|(note, _)| note == text) {
            return self.line(&statement.clone());
        }
        // It is taken out while it is written, so that it cannot hold itself.
        let repeated = text.strip_suffix(", as above").and_then(|it| self.scope.calls.remove(it));
        match repeated {
            Some(block) => self.our_block(block, After::More),
            None if text.starts_with("do ") || text.starts_with("continue ") => {
                self.comment(&format!("TODO: {text}"))
            }
            None => self.comment(text),
        }
    }

    pub(super) fn our_block(&mut self, block: &'a Block, after: After<'_>) -> Written {
        let first = &block.branches[0];
        if let (Kind::Frame, [Item::Note { text, .. }, items @ ..]) = (block.kind, &*first.items) {
            self.comment(text)?;
            let note = format!("{text}, from its start");
            if has_note(items, &note) {
                self.our_loop(
                    text.trim_start_matches("do ").split('(').next().unwrap_or(""),
                    note,
                    items,
                )?;
            } else {
                self.calls += 1;
                self.inside(|writer| writer.sequence(items, After::More))?;
                self.calls -= 1;
            }
            self.scope.calls.insert(text, block);
            return Ok(());
        }
        if let (Kind::Loop, Some(name)) = (block.kind, first.caption.strip_prefix("rec ")) {
            return self.our_loop(name, format!("continue {name}"), &first.items);
        }
        let Some(branches) = self.our_branches(block) else { return self.block(block, after) };
        for (index, (head, items)) in branches.iter().enumerate() {
            self.line(&format!("{}{head} {{", if index == 0 { "" } else { "} " }))?;
            let is_retry = head.starts_with("retry ");
            if is_retry {
                self.scope
                    .loops
                    .push(("continue with the next attempt".into(), "continue;".into()));
            }
            self.inside(|writer| writer.sequence(items, after))?;
            if is_retry {
                self.scope.loops.pop();
            }
        }
        self.line("}")
    }

    fn our_loop(&mut self, name: &str, note: String, items: &'a [Item]) -> Written {
        let name = self.loop_names.claim(names::capitalised(name).unwrap_or("Loop".into()));
        self.line(&format!("rec {name} {{"))?;
        self.scope.loops.push((note, format!("continue {name};")));
        self.inside(|writer| writer.sequence(items, After::More))?;
        self.scope.loops.pop();
        self.line("}")
    }

    /// What stands before the `{` of each branch, and its items.
    fn our_branches(&mut self, block: &'a Block) -> Option<Vec<(String, &'a [Item])>> {
        let (first, others) = block.branches.split_first()?;
        let (word, rest) = first.caption.split_once(' ')?;
        if matches!(word, "if" | "retry") {
            let mut before = String::new();
            let branch = |branch: &'a Branch| {
                let head = &branch.caption;
                let is_else = head == "else" || head.starts_with("else if ");
                let is_valid = (before.is_empty() || is_else) && opens_block(&before, head);
                before = match &**head {
                    "else" => "if a {} else {}".to_owned(),
                    _ if word == "if" => "if a {}".to_owned(),
                    _ => "retry 1 {}".to_owned(),
                };
                is_valid.then(|| (head.clone(), &*branch.items))
            };
            return block.branches.iter().map(branch).collect();
        }
        let role = names::capitalised(rest.strip_prefix("at ")?.split(',').next()?)?;
        if !matches!(word, "choice" | "select") || !self.roles.contains(&role) {
            return None;
        }
        let mut branches = vec![(format!("{word} at {role}"), &*first.items)];
        for (index, branch) in others.iter().enumerate() {
            let special = match &*branch.items {
                [Item::Arrow(arrow), items @ ..] if word == "choice" => match arrow.style {
                    Style::Cross
                        if index + 1 == others.len() && arrow.text.starts_with("timeout") =>
                    {
                        Some(format!("or {}", arrow.text))
                    }
                    Style::Dotted => arrow.text.strip_prefix("on ").map(|text| {
                        format!("or on {} from {}", self.message(text).0, self.roles[arrow.sender])
                    }),
                    _ => None,
                }
                .filter(|head| opens_block("choice at A {}", head))
                .map(|head| (head, items)),
                _ => None,
            };
            branches.push(special.unwrap_or(("or".to_owned(), &branch.items)));
        }
        Some(branches)
    }
}
