//! Reads the statements of one diagram. What it does not understand becomes a `TODO`.

use std::mem;

use indexmap::IndexMap;

use super::diagram::{Arrow, Block, Branch, Diagram, Item, Kind, Participant};
use super::markdown::Source;
use super::text::{shown, statements};
use super::{ImportError, MAX_DEPTH, arrows};

#[derive(Default)]
struct Reader {
    title: Option<String>,
    /// The alias of each id.
    participants: IndexMap<String, Option<String>>,
    items: Vec<Item>,
    open: Vec<Block>,
    /// Whether a `{` of settings or of a description is still open.
    is_in_braces: bool,
    is_ours: bool,
}

pub(super) fn read(source: &Source<'_>) -> Result<Diagram, ImportError> {
    let mut reader = Reader { title: source.title.map(shown), ..Reader::default() };
    reader.is_ours = source.lines.get(1).is_some_and(|it| it.starts_with("participant r0 as "));
    for line in &source.lines {
        if reader.is_in_braces {
            reader.is_in_braces = !(line.ends_with('}') || line.ends_with("}%%"));
            continue;
        }
        for statement in statements(line) {
            reader.statement(statement);
            if reader.open.len() > MAX_DEPTH {
                return Err(ImportError::TooDeep);
            }
        }
    }
    if reader.is_in_braces {
        reader.push(Item::Comment("TODO: a `{` is not closed, so the rest was not read.".into()));
    }
    while !reader.open.is_empty() {
        reader.push(Item::Comment("TODO: the diagram has no `end` for this block.".into()));
        reader.end();
    }
    let Reader { title, participants, items, is_ours, .. } = reader;
    let participants = participants.into_iter().map(|(id, alias)| Participant { id, alias });
    Ok(Diagram { title, participants: participants.collect(), items, is_ours })
}

fn first_word(text: &str) -> (String, &str) {
    let end = text.find(|it: char| it.is_whitespace() || it == ':').unwrap_or(text.len());
    (text[..end].to_ascii_lowercase(), text[end..].trim())
}

impl Reader {
    fn statement(&mut self, text: &str) {
        if text.starts_with("%%{") {
            self.is_in_braces = !text.contains("}%%");
            return;
        }
        if let Some(comment) = text.strip_prefix("%%").or_else(|| text.strip_prefix('#')) {
            return self.push(Item::Comment(comment.to_owned()));
        }
        let (word, rest) = first_word(text);
        let innermost = self.open.last().map(|block| block.kind);
        match (word.as_str(), innermost) {
            // A participant may be called `link`, or `Box Office`.
            _ if (rest.starts_with('-') || text.starts_with(char::is_uppercase))
                && self.arrow(text).is_some() => {}
            _ if text.is_empty() => {}
            ("participant" | "actor", _) if !rest.is_empty() => self.declare(rest),
            ("create", _) if matches!(&*first_word(rest).0, "participant" | "actor") => {
                self.declare(first_word(rest).1);
            }
            ("destroy", _) => self.push(Item::Comment(text.to_owned())),
            ("title", _) => self.title = Some(shown(rest.trim_start_matches(':'))),
            ("accdescr" | "accdescr{", _) if !rest.starts_with(':') => {
                self.is_in_braces = !text.contains('}');
            }
            ("autonumber" | "activate" | "deactivate" | "acctitle" | "accdescr", _) => {}
            ("link" | "links" | "properties" | "details", _) => {}
            ("note", _) => {
                let (place, text) = rest.split_once(':').unwrap_or(("", rest));
                self.push(Item::Note { place: place.trim().to_owned(), text: shown(text) });
            }
            ("alt" | "opt", _) => self.begin(Kind::Alt, rest),
            ("critical", _) => self.begin(Kind::Critical, rest),
            ("loop", _) => self.begin(Kind::Loop, rest),
            ("par" | "par_over", _) => self.begin(Kind::Par, rest),
            ("break", _) => self.begin(Kind::Break, rest),
            ("rect" | "box", _) => self.begin(Kind::Frame, ""),
            ("else", Some(Kind::Alt))
            | ("option", Some(Kind::Critical))
            | ("and", Some(Kind::Par)) => self.divide(rest),
            ("end", Some(_)) => self.end(),
            _ if self.arrow(text).is_some() => {}
            _ => self.push(Item::Comment(format!("TODO: this was not understood: {text}"))),
        }
    }

    fn declare(&mut self, text: &str) {
        // Settings, as in `Db@{ "type": "database" }`, choose a shape and may hold the alias.
        let (text, settings) = match text.split_once("@{") {
            Some((id, rest)) => {
                self.is_in_braces = !rest.contains('}');
                let (settings, rest) = rest.split_once('}').unwrap_or((rest, ""));
                (format!("{id}{rest}"), settings)
            }
            None => (text.to_owned(), ""),
        };
        let (id, alias) = match text.to_ascii_lowercase().replace('\t', " ").find(" as ") {
            Some(at) => (&text[..at], Some(&text[at + " as ".len()..])),
            None => {
                (&*text, settings.split_once("\"alias\"").and_then(|it| it.1.split('"').nth(1)))
            }
        };
        let index = self.participant(id.trim());
        if let Some(alias) = alias {
            self.participants[index] = Some(shown(alias));
        }
    }

    fn participant(&mut self, id: &str) -> usize {
        let entry = self.participants.entry(id.to_owned());
        let index = entry.index();
        entry.or_default();
        index
    }

    fn arrow(&mut self, statement: &str) -> Option<()> {
        let (ends, text) = statement.split_once(':').unwrap_or((statement, ""));
        let (from, to, style) = arrows::split(ends)?;
        // Without a colon, only a plain `A->>B` is taken for an arrow, and prose is not.
        if ends == statement && (from.contains(' ') || to.contains(' ')) {
            return None;
        }
        let (sender, receiver, text) = (self.participant(from), self.participant(to), shown(text));
        self.push(if sender == receiver {
            let name = self.participants[sender].as_deref().unwrap_or(from);
            Item::Comment(format!("{name}, by itself: {text}"))
        } else {
            Item::Arrow(Arrow { sender, receiver, text, style })
        });
        Some(())
    }

    fn push(&mut self, item: Item) {
        let branch = self.open.last_mut().and_then(|block| block.branches.last_mut());
        branch.map_or(&mut self.items, |branch| &mut branch.items).push(item);
    }

    fn begin(&mut self, kind: Kind, caption: &str) {
        self.open.push(Block { kind, branches: Vec::new() });
        self.divide(caption);
    }

    fn divide(&mut self, caption: &str) {
        if let Some(block) = self.open.last_mut() {
            block.branches.push(Branch { caption: shown(caption), items: Vec::new() });
        }
    }

    fn end(&mut self) {
        let Some(mut block) = self.open.pop() else { return };
        // In our own diagrams a frame is a call. In others it is only a colour.
        if block.kind == Kind::Frame && !self.is_ours {
            mem::take(&mut block.branches[0].items).into_iter().for_each(|item| self.push(item));
        } else {
            self.push(Item::Block(block));
        }
    }
}
