//! Prints what is left of a global protocol.

use super::{Exchange, Remainder};
use crate::projection::print::{INDENT, Item, Items, Sequencing, loop_name};

/// The first `most` lines, and how many there are in all.
pub(super) fn opening(remainder: &Remainder, most: usize) -> (Vec<String>, usize) {
    let end = remainder.exchanges.len();
    let targets = |it: &Exchange| it.arms.iter().map(|arm| arm.next.min(end)).collect();
    let successors: Vec<_> = remainder.exchanges.iter().map(targets).chain([Vec::new()]).collect();
    let (mut lines, mut count, mut depth) = (Vec::new(), 0, 0);
    for item in Items::new(&successors, Sequencing::Allowed) {
        let (closes, opens) = match item {
            Item::OpenDefinition(0) | Item::End => continue,
            Item::CloseDefinition if depth == 0 => continue,
            Item::OpenDefinition(_) | Item::OpenLoop(_) | Item::OpenChoice(_) => (false, true),
            Item::Or => (true, true),
            Item::CloseDefinition | Item::CloseLoop | Item::CloseChoice => (true, false),
            _ => (false, false),
        };
        depth -= usize::from(closes);
        if count < most {
            lines.push(INDENT.repeat(depth) + &spell(remainder, item));
        }
        count += 1;
        depth += usize::from(opens);
    }
    (lines, count)
}

fn spell(remainder: &Remainder, item: Item) -> String {
    let exchanges = &remainder.exchanges;
    match item {
        Item::OpenDefinition(definition) => format!("where Part{definition} is {{"),
        Item::OpenLoop(number) => format!("rec {} {{", loop_name(number)),
        Item::OpenChoice(at) => format!("choice at {} {{", remainder.roles[exchanges[at].sender]),
        Item::Or => "} or {".to_owned(),
        Item::CloseDefinition | Item::CloseLoop | Item::CloseChoice => "}".to_owned(),
        Item::Message(state, branch) | Item::Alternative(state, branch) => {
            transfer(remainder, &exchanges[state], branch)
        }
        Item::Continue(number) => format!("continue {};", loop_name(number)),
        Item::Call(definition) => format!("do Part{definition};"),
        Item::End => String::new(),
    }
}

fn transfer(remainder: &Remainder, exchange: &Exchange, branch: usize) -> String {
    let branch = &exchange.arms[branch].message;
    let [sender, receiver] = [exchange.sender, branch.peer].map(|role| &remainder.roles[role]);
    let remark = match (exchange.is_in_transit, branch.is_crash()) {
        (true, true) => format!(" // {receiver} is yet to notice"),
        (true, false) => " // on its way".to_owned(),
        _ if remainder.crashed[branch.peer] => format!(" // {receiver} has crashed"),
        _ => String::new(),
    };
    format!("{} from {sender} to {receiver};{remark}", branch.message())
}
