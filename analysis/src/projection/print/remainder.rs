//! Spells what is left of a global protocol.

use super::INDENT;
use super::layout::Sequencing;
use super::outline::{Direction, Item, Outline};
use super::scribble::loop_name;
use crate::runs::remainder::{Exchange, Remainder};
use crate::{Action, Branch, State};

/// The first `most` lines, and how many there are in all.
pub(crate) fn opening(remainder: &Remainder, most: usize) -> (Vec<String>, usize) {
    let states = as_machine(remainder);
    let (mut lines, mut count, mut depth) = (Vec::new(), 0, 0);
    for item in Outline::new(&states, Sequencing::Allowed) {
        let (closes, opens) = match item {
            Item::OpenPart(0) | Item::End => continue,
            Item::ClosePart if depth == 0 => continue,
            Item::OpenPart(_) | Item::OpenLoop(_) | Item::OpenChoice(_) => (false, true),
            Item::Or => (true, true),
            Item::ClosePart | Item::CloseLoop | Item::CloseChoice => (true, false),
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

fn spell(remainder: &Remainder, item: Item<'_>) -> String {
    let exchange = |(Direction::To(index) | Direction::From(index))| &remainder.exchanges[index];
    match item {
        Item::OpenPart(part) => format!("where Part{part} is {{"),
        Item::OpenLoop(number) => format!("rec {} {{", loop_name(number)),
        Item::OpenChoice(at) => format!("choice at {} {{", remainder.roles[exchange(at).sender]),
        Item::Or => "} or {".to_owned(),
        Item::ClosePart | Item::CloseLoop | Item::CloseChoice => "}".to_owned(),
        Item::Message(at, branch) | Item::Alternative(at, branch) => {
            transfer(remainder, exchange(at), branch)
        }
        Item::Continue(number) => format!("continue {};", loop_name(number)),
        Item::Call(part) => format!("do Part{part};"),
        Item::End => String::new(),
    }
}

/// The outline of a machine serves, with each exchange as a state that is its own peer.
fn as_machine(remainder: &Remainder) -> Vec<State> {
    let end = remainder.exchanges.len();
    let states = remainder.exchanges.iter().enumerate().map(|(peer, exchange)| {
        let ways = exchange.ways.iter();
        let branches =
            ways.map(|way| Branch { next: way.next.min(end), ..Branch::clone(&way.message) });
        State::Send(Action { peer, branches: branches.collect() })
    });
    let mut states: Vec<State> = states.collect();
    if end == 0 || states.iter().flat_map(State::branches).any(|branch| branch.next == end) {
        states.push(State::End);
    }
    states
}

fn transfer(remainder: &Remainder, exchange: &Exchange, branch: &Branch) -> String {
    let [sender, receiver] =
        [exchange.sender, exchange.receiver].map(|role| &remainder.roles[role]);
    let remark = match (exchange.is_on_its_way, branch.is_crash()) {
        (true, true) => format!(" // {receiver} is yet to notice"),
        (true, false) => " // on its way".to_owned(),
        _ if remainder.crashed[exchange.receiver] => format!(" // {receiver} has crashed"),
        _ => String::new(),
    };
    format!("{} from {sender} to {receiver};{remark}", branch.message())
}
