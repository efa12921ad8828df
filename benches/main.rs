//! `cargo bench [SECTION]…` prints the figures that docs/performance.md quotes.

mod fixes;
mod inputs;
mod measure;
#[path = "../tests/external/variants.rs"]
mod variants;

const SECTIONS: &[(&str, fn())] = &[("fixes", fixes::run)];

fn main() {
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
