//! `trace` on a million lines, beside a program that only parses them.

use std::collections::HashMap;
use std::fs::File;
use std::hint::black_box;
use std::io::{BufRead, BufReader, BufWriter, Write};
use std::time::{Duration, Instant};

use serde::Deserialize;
use serde_json::Value;

use crate::measure::{Times, ms, row};
use crate::process::{mb, peak};
use crate::support::Sandbox;

/// A debug build only tries the section out.
const LINES: usize = if cfg!(debug_assertions) { 10_000 } else { 1_000_000 };
const RUNS: usize = 7;

const PROTOCOL: &str = "
global protocol Order(role Client, reliable role Shop, reliable role Bank) {
  rec Basket {
    choice at Client {
      add(Item) from Client to Shop;
      reserve(Amount) from Shop to Bank;
      continue Basket;
    } or {
      pay() from Client to Shop;
      charge(Amount) from Shop to Bank;
      paid() from Bank to Shop;
      receipt() from Shop to Client;
    } or {
      crash from Client to Shop;
      release() from Shop to Bank;
    }
  }
}";

type Message = [&'static str; 3];

const ADD: [Message; 2] = [["add", "Client", "Shop"], ["reserve", "Shop", "Bank"]];
const PAY: [Message; 4] = [
    ["pay", "Client", "Shop"],
    ["charge", "Shop", "Bank"],
    ["paid", "Bank", "Shop"],
    ["receipt", "Shop", "Client"],
];

/// How the events are laid out.
struct Shape {
    title: &'static str,
    /// The log of the client, the shop and the bank.
    logs: [Option<&'static str>; 3],
    has_one_session: bool,
}

const ALL: [Option<&str>; 3] = [Some("all"); 3];
const SHAPES: [Shape; 5] = [
    Shape { title: "one log", logs: ALL, has_one_session: false },
    Shape {
        title: "a log for each role",
        logs: [Some("c"), Some("s"), Some("b")],
        has_one_session: false,
    },
    Shape { title: "one long session", logs: ALL, has_one_session: true },
    Shape { title: "only the shop logs", logs: [None, Some("s"), None], has_one_session: false },
    Shape {
        title: "only the shop logs one long session",
        logs: [None, Some("s"), None],
        has_one_session: true,
    },
];

/// The least that a reader of these lines can do.
#[derive(Deserialize)]
#[expect(dead_code, reason = "only parsed")]
struct Borrowed<'a> {
    session: &'a str,
    role: &'a str,
    action: &'a str,
    peer: &'a str,
    label: &'a str,
}

pub(crate) fn run() {
    for shape in &SHAPES {
        let sandbox = Sandbox::new(&[("bench.scr", PROTOCOL)]);
        let mut logs = Vec::from_iter(shape.logs.into_iter().flatten());
        logs.dedup();
        let arguments = format!("trace bench.scr {} --complete", logs.join(" "));
        shape.write(&sandbox, LINES);
        let as_values = || parse(&sandbox, &logs, |it| drop(black_box(from_str::<Value>(it))));
        let as_structs = || parse(&sandbox, &logs, |it| _ = black_box(from_str::<Borrowed>(it)));
        let checking = || assert_eq!(sandbox.run(&arguments).status, 0);
        // In turns, so that all three meet the machine in the same mood.
        let rounds = [(); RUNS].map(|()| [time(checking), time(as_values), time(as_structs)]);
        let [trace, values, structs] =
            [0, 1, 2].map(|index| Times::from_iter(rounds.map(|it| it[index])).median());
        let beside =
            |base: Duration| format!("{:.2} times {}", trace.div_duration_f64(base), ms(base));
        row(&format!("{LINES} lines, {}", shape.title), &ms(trace));
        row("  beside serde_json into a Value", &beside(values));
        row("  beside serde_json into a struct that borrows", &beside(structs));
        let small = peak(&sandbox, &arguments);
        shape.write(&sandbox, 4 * LINES);
        let peaks = format!("{}, {}", mb(small), mb(peak(&sandbox, &arguments)));
        row("  memory, and with four times the lines", &peaks);
    }
}

fn from_str<'a, T: Deserialize<'a>>(line: &'a str) -> T {
    serde_json::from_str(line).unwrap()
}

fn time(work: impl Fn()) -> Duration {
    let start = Instant::now();
    work();
    start.elapsed()
}

fn parse(sandbox: &Sandbox, logs: &[&str], take: impl Fn(&str)) {
    let mut line = String::new();
    for log in logs {
        let mut file = BufReader::with_capacity(64 << 10, File::open(sandbox.path(log)).unwrap());
        while file.read_line(&mut line).unwrap() > 0 {
            take(&line);
            line.clear();
        }
    }
}

impl Shape {
    /// Writes whole sessions, a hundred at a time, until there are so many lines.
    fn write(&self, sandbox: &Sandbox, lines: usize) {
        let create = |name| BufWriter::new(File::create(sandbox.path(name)).unwrap());
        let mut files = HashMap::new();
        let (at_once, items) = if self.has_one_session { (1, lines / 4) } else { (100, 1) };
        let (mut written, mut first) = (0, 0);
        while written < lines {
            for [label, from, to] in ADD.into_iter().cycle().take(2 * items).chain(PAY) {
                for (role, action, peer) in [(from, "send", to), (to, "receive", from)] {
                    let index = ["Client", "Shop", "Bank"].iter().position(|&it| it == role);
                    let Some(log) = self.logs[index.unwrap()] else { continue };
                    let file = files.entry(log).or_insert_with(|| create(log));
                    for session in first..first + at_once {
                        let step =
                            format!(r#""role": "{role}", "action": "{action}", "peer": "{peer}""#);
                        writeln!(
                            file,
                            r#"{{"session": "order-{session}", {step}, "label": "{label}"}}"#
                        )
                        .unwrap();
                    }
                    written += at_once;
                }
            }
            first += at_once;
        }
    }
}
