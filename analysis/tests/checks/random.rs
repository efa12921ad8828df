//! Random protocols from a seed, with loops, sequencing, `do`, comments and up to five roles.

use std::fmt::Write;

use proptest::test_runner::{Config, RngSeed};

use crate::dice::Dice;

const ROLES: [&str; 5] = ["A", "B", "C", "D", "E"];

/// A fixed seed, so that every run tries the same cases. `MPST_CASES_FACTOR` multiplies their
/// number, and `PROPTEST_CASES` replaces it.
pub(crate) fn config(cases: u32) -> Config {
    let number = |name| std::env::var(name).ok().map(|text| text.parse::<u32>().unwrap());
    let cases =
        number("PROPTEST_CASES").unwrap_or(cases * number("MPST_CASES_FACTOR").unwrap_or(1));
    Config { cases, rng_seed: RngSeed::Fixed(2023), failure_persistence: None, ..Config::default() }
}

/// Most of these are well formed but for their crash branches; the rest are wrong in varied ways.
pub(crate) fn protocol(seed: u64) -> String {
    let mut writer = Writer {
        dice: Dice::new(seed),
        out: String::new(),
        roles: 0,
        helpers: Vec::new(),
        comments: 0,
    };
    writer.file();
    writer.out
}

struct Writer {
    dice: Dice,
    out: String,
    roles: usize,
    /// How many roles each `aux` protocol written so far takes.
    helpers: Vec<usize>,
    comments: usize,
}

impl Writer {
    fn shuffled_roles(&mut self) -> Vec<&'static str> {
        let mut roles = ROLES[..self.roles].to_vec();
        for index in 1..roles.len() {
            roles.swap(index, self.dice.below(index + 1));
        }
        roles
    }

    fn line(&mut self, depth: usize, text: &str) {
        write!(self.out, "{}{text}", "  ".repeat(depth)).unwrap();
        if self.dice.one_in(8) {
            self.comments += 1;
            let gap = if self.dice.one_in(2) { " " } else { "\n" };
            write!(self.out, "{gap}// note {}", self.comments).unwrap();
        }
        self.out.push('\n');
    }

    fn file(&mut self) {
        let roles = 2 + self.dice.below(4);
        for index in 0..self.dice.below(3) {
            self.roles = 2 + self.dice.below(roles - 1);
            let header: Vec<_> =
                ROLES[..self.roles].iter().map(|role| format!("role {role}")).collect();
            self.line(0, &format!("aux global protocol Part{index}({}) {{", header.join(", ")));
            self.block(1, &[], false);
            self.line(0, "}");
            self.helpers.push(self.roles);
        }
        self.roles = roles;
        let mut declare =
            |role| format!("{}role {role}", if self.dice.one_in(2) { "reliable " } else { "" });
        let header: Vec<_> = ROLES[..roles].iter().map(&mut declare).collect();
        self.line(0, &format!("global protocol Main({}) {{", header.join(", ")));
        self.block(1, &[], true);
        self.line(0, "}");
    }

    fn block(&mut self, depth: usize, loops: &[usize], may_recurse: bool) {
        let length = 1 + self.dice.below(if depth == 1 { 4 } else { 2 });
        for index in 0..length {
            match self.dice.below(if depth > 3 { 5 } else { 10 }) {
                4 if !self.helpers.is_empty() => self.call(depth),
                0..=5 => self.message(depth),
                6..=8 => self.choice(depth, loops, may_recurse && index + 1 == length),
                _ => {
                    self.line(depth, &format!("rec L{depth} {{"));
                    self.choice(depth + 1, &[loops, &[depth]].concat(), false);
                    self.line(depth, "}");
                }
            }
        }
    }

    fn message(&mut self, depth: usize) {
        let roles = self.shuffled_roles();
        let receivers = if self.dice.one_in(6) { &roles[1..] } else { &roles[1..2] };
        let label = ["m()", "n(Int)", "put(Key, Value)", "abort()"][self.dice.below(7) / 2];
        self.line(depth, &format!("{label} from {} to {};", roles[0], receivers.join(", ")));
    }

    fn call(&mut self, depth: usize) {
        let callee = self.dice.below(self.helpers.len());
        let roles = self.shuffled_roles();
        match roles.get(..self.helpers[callee]) {
            Some(roles) => self.line(depth, &format!("do Part{callee}({});", roles.join(", "))),
            None => self.message(depth),
        }
    }

    fn choice(&mut self, depth: usize, loops: &[usize], may_recurse: bool) {
        let roles = self.shuffled_roles();
        // Who tells whom is the same in every branch, so that most choices merge.
        let told = if self.dice.one_in(6) { 2 } else { roles.len() };
        let tellers: Vec<_> = (1..told).map(|index| roles[self.dice.below(index)]).collect();
        self.line(depth, &format!("choice at {} {{", roles[0]));
        for (index, label) in
            ["yes", "no", "maybe"][..2 + self.dice.below(4) / 3].iter().enumerate()
        {
            if index > 0 {
                self.line(depth, "} or {");
            }
            for (teller, role) in tellers.iter().zip(&roles[1..]) {
                self.line(depth + 1, &format!("{label}() from {teller} to {role};"));
            }
            if self.dice.one_in(2) {
                self.block(depth + 1, loops, false);
            }
            if index > 0 && !loops.is_empty() && !self.dice.one_in(3) {
                let target = loops[self.dice.below(loops.len())];
                self.line(depth + 1, &format!("continue L{target};"));
            } else if index > 0 && may_recurse && self.dice.one_in(3) {
                let mut roles = ROLES[..self.roles].to_vec();
                roles.swap(0, self.dice.below(2));
                self.line(depth + 1, &format!("do Main({});", roles.join(", ")));
            }
        }
        self.line(depth, "}");
    }
}
