//! Spells what is left of a global protocol.

use super::INDENT;
use super::layout::Sequencing;
use super::outline::{Direction, Item, Outline};
use super::scribble::loop_name;
use crate::remainder::{Exchange, Remainder};
use crate::{Action, Branch, State};

pub(crate) fn print(remainder: &Remainder) -> String {
    let states = as_machine(remainder);
    let exchange = |(Direction::To(index) | Direction::From(index))| &remainder.exchanges[index];
    let mut text = String::new();
    let mut depth = 0;
    for item in Outline::new(&states, Sequencing::Allowed) {
        let (line, opens) = match item {
            Item::OpenPart(0) | Item::End => continue,
            Item::ClosePart if depth == 0 => continue,
            Item::OpenPart(part) => (format!("where Part{part} is {{"), true),
            Item::OpenLoop(number) => (format!("rec {} {{", loop_name(number)), true),
            Item::OpenChoice(at) => {
                (format!("choice at {} {{", remainder.roles[exchange(at).sender]), true)
            }
            Item::Or => ("} or {".to_owned(), true),
            Item::ClosePart | Item::CloseLoop | Item::CloseChoice => ("}".to_owned(), false),
            Item::Message(at, branch) | Item::Alternative(at, branch) => {
                (transfer(remainder, exchange(at), branch), false)
            }
            Item::Continue(number) => (format!("continue {};", loop_name(number)), false),
            Item::Call(part) => (format!("do Part{part};"), false),
        };
        depth -= usize::from(line.starts_with('}'));
        text.extend(std::iter::repeat_n(INDENT, depth).chain([&*line, "\n"]));
        depth += usize::from(opens);
    }
    text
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
