//! Prints the protocol for a diagram. Text from the diagram is printed as a comment, or after
//! `names` has made a name of it.

mod blocks;
mod ours;

use std::collections::HashMap;

use super::diagram::{Arrow, Diagram, Item, Participant, Style};
use super::names::{self, Names};
use super::text::inert;
use super::{ImportError, MAX_DEPTH};
use blocks::After;

type Written = Result<(), ImportError>;

struct Writer<'a> {
    out: &'a mut String,
    depth: usize,
    /// How many of those levels are calls, which are written in place and not indented.
    calls: usize,
    is_ours: bool,
    roles: Vec<String>,
    /// The label of each text. Texts that differ get labels that differ.
    labels: HashMap<&'a str, String>,
    label_names: Names,
    loop_names: Names,
    scope: ours::Scope<'a>,
}

pub(super) fn write<'a>(diagram: &'a Diagram, name: &str, out: &'a mut String) -> Written {
    let mut role_names = Names::default();
    let roles = diagram.participants.iter().map(|it| role_names.claim(role_name(it))).collect();
    out.push('\n');
    let mut writer = Writer {
        out,
        depth: 0,
        calls: 0,
        is_ours: diagram.is_ours,
        roles,
        labels: HashMap::new(),
        label_names: Names::default(),
        loop_names: Names::default(),
        scope: ours::Scope::default(),
    };
    writer.header(diagram, name)?;
    writer.inside(|writer| writer.sequence(&diagram.items, After::Nothing))?;
    writer.line("}")
}

/// The first line of what the picture shows.
fn role_name(participant: &Participant) -> String {
    let alias = participant.alias.as_deref().and_then(|alias| alias.lines().next());
    let name = alias.and_then(names::capitalised).or_else(|| names::capitalised(&participant.id));
    name.unwrap_or_else(|| "Role".to_owned())
}

impl<'a> Writer<'a> {
    fn header(&mut self, diagram: &Diagram, name: &str) -> Written {
        if let Some(title) = diagram.title.as_deref().filter(|title| *title != name) {
            self.comment(title)?;
        }
        let mut roles = Vec::new();
        for (index, participant) in diagram.participants.iter().enumerate() {
            let role = self.roles[index].clone();
            let shown = participant.alias.as_deref().unwrap_or(&participant.id);
            let modifiers = if self.is_ours { ours::modifiers(diagram, shown) } else { "" };
            if !self.is_ours && !shown.replace(' ', "").eq_ignore_ascii_case(&role) {
                self.comment(&format!("{role}: {shown}"))?;
            }
            roles.push(format!("{modifiers}role {role}"));
        }
        if roles.is_empty() {
            self.comment("TODO: the diagram has no participants.")?;
            roles.push("role Role".to_owned());
        }
        self.line(&format!("global protocol {name}({}) {{", roles.join(", ")))
    }

    fn line(&mut self, text: &str) -> Written {
        self.out.extend([&"  ".repeat(self.depth - self.calls), text, "\n"]);
        if self.out.len() > mpst_syntax::MAX_FILE_SIZE {
            Err(ImportError::TooLarge)
        } else {
            Ok(())
        }
    }

    fn comment(&mut self, text: &str) -> Written {
        match inert(text) {
            text if text.is_empty() => Ok(()),
            text => self.line(&format!("// {text}")),
        }
    }

    fn inside(&mut self, write: impl FnOnce(&mut Self) -> Written) -> Written {
        // A loop takes two levels, and the protocol one.
        if self.depth > 2 * MAX_DEPTH {
            return Err(ImportError::TooDeep);
        }
        self.depth += 1;
        write(self)?;
        self.depth -= 1;
        Ok(())
    }

    /// The message for `text`, and whether it says all that the text does.
    fn message(&mut self, text: &'a str) -> (String, bool) {
        if let Some((label, payloads)) = names::message(text) {
            return (format!("{label}({payloads})"), true);
        }
        let label = self.labels.entry(text).or_insert_with(|| {
            self.label_names.claim(names::label(text).unwrap_or_else(|| "message".to_owned()))
        });
        (format!("{label}()"), label == text)
    }

    fn transfer(&mut self, message: &str, sender: usize, receiver: usize, remark: &str) -> Written {
        let (sender, receiver, remark) =
            (&self.roles[sender], &self.roles[receiver], inert(remark));
        let mark = if remark.is_empty() { "" } else { " // " };
        self.line(&format!("{message} from {sender} to {receiver};{mark}{remark}"))
    }

    fn arrow(&mut self, arrow: &'a Arrow) -> Written {
        let &Arrow { sender, receiver, ref text, style } = arrow;
        if self.is_ours && style == Style::Dotted && text == "crash" {
            return self.transfer("crash", sender, receiver, "");
        }
        match style {
            Style::Cross => self.comment("TODO: this arrow ends in a cross. Here it arrives.")?,
            Style::BothWays => {
                self.comment("TODO: this arrow points both ways. Who sends first?")?
            }
            Style::Solid | Style::Dotted => {}
        }
        let (message, is_whole) = self.message(text);
        self.transfer(&message, sender, receiver, if is_whole { "" } else { text })?;
        if style == Style::BothWays {
            self.transfer(&message, receiver, sender, "")?;
        }
        Ok(())
    }

    fn item(&mut self, item: &'a Item, after: After<'_>) -> Written {
        match item {
            Item::Arrow(arrow) => self.arrow(arrow),
            Item::Block(block) if self.is_ours => self.our_block(block, after),
            Item::Block(block) => self.block(block, after),
            Item::Note { text, .. } if self.is_ours => self.our_note(text),
            Item::Note { place, text } => self.comment(&format!("Note {place}: {text}")),
            Item::Comment(text) => self.comment(text),
        }
    }
}
