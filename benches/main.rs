//! `cargo bench [SECTION]…` prints the figures that docs/performance.md quotes.

mod check;
#[path = "../analysis/tests/checks/dice.rs"]
mod dice;
mod editing;
mod families;
mod fixes;
mod generate;
mod inputs;
mod limits;
mod measure;
mod process;
#[path = "../analysis/tests/checks/realistic.rs"]
mod realistic;
mod rules;
mod shapes;
#[path = "../tests/support/mod.rs"]
#[expect(dead_code, reason = "shared with the tests, which use all of it")]
mod support;
mod timeouts;
mod trace;
#[path = "../tests/external/variants.rs"]
mod variants;
mod verify;

const SECTIONS: &[(&str, fn())] = &[
    ("shapes", check::shapes),
    ("growth", check::growth),
    ("errors", check::errors),
    ("families", families::run),
    ("rules", rules::run),
    ("timeouts", timeouts::run),
    ("limits", limits::run),
    ("folder", check::folder),
    ("editing", editing::run),
    ("fixes", fixes::run),
    ("generate", generate::run),
    ("verify", verify::run),
    ("trace", trace::run),
];

fn main() {
    if std::env::args_os().nth(1).is_some_and(|first| first == process::WEIGH) {
        return process::weigh(std::env::args_os().skip(2));
    }
    let asked: Vec<String> =
        std::env::args().skip(1).filter(|word| !word.starts_with('-')).collect();
    if let Some(unknown) = asked.iter().find(|word| SECTIONS.iter().all(|(name, _)| name != word)) {
        let names: Vec<&str> = SECTIONS.iter().map(|(name, _)| *name).collect();
        eprintln!("There is no section `{unknown}`. There are: {}.", names.join(", "));
        std::process::exit(2);
    }
    for (name, run) in SECTIONS {
        if asked.is_empty() || asked.iter().any(|word| word == name) {
            println!("\n## {name}");
            run();
        }
    }
}
