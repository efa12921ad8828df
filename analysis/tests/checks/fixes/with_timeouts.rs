//! Protocols with time-outs, retries, requests and `select`, from a seed. They have no crash branch.

use crate::dice::Dice;

const ROLES: [&str; 4] = ["Shop", "Bank", "Depot", "Buyer"];

pub(super) fn protocol(seed: u64) -> String {
    let mut author = Author { dice: Dice::new(seed), names: 0 };
    let declared = ROLES
        .map(|role| format!("{}role {role}", if author.dice.one_in(3) { "" } else { "reliable " }));
    let steps = 2 + author.dice.below(3);
    let body = String::from_iter((0..steps).map(|_| author.step()));
    format!("global protocol Main({}) {}\n", declared.join(", "), braced(&body))
}

fn braced(body: &str) -> String {
    format!("{{\n{}}}", String::from_iter(body.lines().map(|line| format!("  {line}\n"))))
}

struct Author {
    dice: Dice,
    names: usize,
}

impl Author {
    fn message(&mut self, stem: &str, sender: &str, receiver: &str) -> String {
        self.names += 1;
        format!("{stem}{}() from {sender} to {receiver};\n", self.names)
    }

    /// Nothing, or a message from either role to the other.
    fn chat(&mut self, a: &str, b: &str) -> String {
        match self.dice.below(4) {
            0 => self.message("note", a, b),
            1 => self.message("note", b, a),
            _ => String::new(),
        }
    }

    fn step(&mut self) -> String {
        let mut rest = ROLES.to_vec();
        let [a, b, c] = [(); 3].map(|()| rest.remove(self.dice.below(rest.len())));
        let ask = self.message("ask", a, b);
        let [good, bad] = ["ok", "busy"].map(|stem| self.message(stem, b, a));
        match self.dice.below(8) {
            0 => ask,
            1 => ask + &good,
            2 => format!("{ask}choice at {b} {} or timeout 5s {{\n}}\n", braced(&good)),
            3 => {
                let [done, late] = ["done", "late"].map(|stem| self.message(stem, a, c));
                let (good, late) = (braced(&(good + &done)), braced(&late));
                format!("{ask}choice at {b} {good} or timeout 200ms {late}\n")
            }
            4 | 5 => {
                let [again, done, given_up] =
                    ["again", "done", "over"].map(|it| self.message(it, a, b));
                let (good, chat) = (braced(&(good + &done)), self.chat(a, b));
                let failure = match self.dice.one_in(2) {
                    true => format!("timeout 1s {}", braced(&(again + "continue;"))),
                    false => braced(&(bad + &again + "continue;")),
                };
                let attempt = braced(&format!("{ask}{chat}choice at {b} {good} or {failure}"));
                let otherwise = if self.dice.one_in(2) {
                    format!(" else {}", braced(&given_up))
                } else {
                    String::new()
                };
                format!("retry {} {attempt}{otherwise}\n", 2 + self.dice.below(2))
            }
            6 => {
                let (name, stopped) = (self.names, braced(&self.message("stopped", b, a)));
                let more = braced(&format!("{bad}continue Flow{name};"));
                let choice = format!(
                    "choice at {b} {more} or {} or on halt{name}() from {a} {stopped}",
                    braced(&good)
                );
                format!("{ask}rec Flow{name} {}\n", braced(&choice))
            }
            _ => {
                let (other, answer) = (self.message("ask", c, b), self.message("ok", b, c));
                let first = braced(&[&*ask, &good, &other, &answer].concat());
                format!(
                    "select at {b} {first} or {}\n",
                    braced(&[other, answer, ask, good].concat())
                )
            }
        }
    }
}
