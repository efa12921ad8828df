//! Compiles many protocols as modules of one package, and plays each in one process, with crashes.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::sync::OnceLock;

use libtest_mimic::Failed;

use super::{cargo, cleanly, ensure, generate, target_folder};
use crate::replay::{Machines, STEPS};
use crate::scala::protocol_files;
use crate::shapes::Shape;
use crate::support::{Outcome, Sandbox, binary, repository};
use crate::variants::paper_files;

/// After how many of its own steps each unreliable role is crashed.
const CRASH_POINTS: [usize; 5] = [0, 1, 2, 3, 7];
const SEEDS: usize = 3;

struct Build {
    ours: Vec<Program>,
    papers: Vec<Program>,
}

/// One protocol in the package.
pub(super) struct Program {
    module: String,
    pub(super) file: PathBuf,
    pub(super) machines: Machines,
}

/// Built by the first test that needs it.
fn build() -> Result<&'static Build, Failed> {
    static BUILD: OnceLock<Result<Build, Failed>> = OnceLock::new();
    BUILD.get_or_init(Build::new).as_ref().map_err(Failed::clone)
}

/// The first of our protocols with this name.
pub(super) fn program(name: &str) -> Result<&'static Program, Failed> {
    let found = build()?.ours.iter().find(|program| program.name() == name);
    found.ok_or_else(|| format!("there is no protocol {name}").into())
}

impl Build {
    fn new() -> Result<Self, Failed> {
        let package = Sandbox::new(&[]);
        let write = |(name, text): (String, String)| {
            package.write(&format!("{name}.scr"), text);
            package.path(&format!("{name}.scr"))
        };
        let folders = ["examples", "tests/external/rust", "tests/external/scala"];
        let mut ours = folders.map(|folder| protocol_files(&repository().join(folder))).concat();
        ours.push(repository().join("tests/external/odd-names.scr"));
        // The most functions that call each other, and more than that.
        let shapes = [("line", Shape::Line, 64), ("diamonds", Shape::Diamonds, 20)];
        ours.extend(shapes.map(|(name, shape, size)| write((name.to_owned(), shape.text(size)))));
        let corpus = std::env::var_os("MPST_CORPUS").map(PathBuf::from);
        let papers: Vec<_> = corpus.iter().flat_map(|it| paper_files(it)).map(write).collect();
        let build = Self { ours: programs(&package, &ours)?, papers: programs(&package, &papers)? };

        let each = |line: &dyn Fn(&str) -> String| {
            String::from_iter(build.ours.iter().chain(&build.papers).map(|it| line(&it.module)))
        };
        let modules = each(&|module| format!("pub mod {module};\n"));
        package.write("src/lib.rs", format!("pub mod runtime;\n{modules}"));
        let arms = each(&|module| format!("{module:?} => together::{module}::program::main(),\n"));
        let main = format!("match &*std::env::var(\"MODULE\").unwrap() {{ {arms} _ => panic!() }}");
        package.write("src/main.rs", format!("fn main() -> std::process::ExitCode {{ {main} }}"));
        // Clippy's driver lints and compiles in one go.
        cleanly(cargo(&package, "build --quiet").env("RUSTC_WORKSPACE_WRAPPER", "clippy-driver"))?;
        Ok(build)
    }
}

/// Adds each entry protocol of `files` to `package`.
fn programs(package: &Sandbox, files: &[PathBuf]) -> Result<Vec<Program>, Failed> {
    let mut programs = Vec::new();
    for file in files {
        let stem = file.file_stem().unwrap().to_string_lossy().to_lowercase().replace('-', "_");
        let mut command = binary(package.root());
        let projected = Outcome::of(command.args(["project", "--format", "json"]).arg(file), b"");
        for (index, protocol) in
            projected.json()["protocols"].as_array().unwrap().iter().enumerate()
        {
            let (module, machines) = (format!("{stem}{index}"), Machines(protocol.clone()));
            let program = Program { module, file: file.clone(), machines };
            let own = Sandbox::new(&[]);
            generate(own.root(), file, &["--package", "together", "--protocol", program.name()])?;
            absorb(package, own.root(), &program.module)?;
            programs.push(program);
        }
    }
    Ok(programs)
}

/// Makes the generated package in `folder` a module of `package`, which has one runtime for all.
fn absorb(package: &Sandbox, folder: &Path, module: &str) -> Result<(), Failed> {
    for entry in ignore::Walk::new(folder) {
        let path = entry?.into_path();
        let Ok(text) = fs::read_to_string(&path) else { continue };
        let name = path.strip_prefix(folder)?.to_string_lossy().replace('\\', "/");
        let moved = text.replace("use crate::", &format!("use crate::{module}::"));
        let (name, text) = match name.strip_prefix("src/") {
            Some("lib.rs") => (
                "mod.rs",
                text.replace("pub mod runtime;", "pub use crate::runtime;\npub mod program;"),
            ),
            Some("main.rs") => {
                ("program.rs", text.replace("together::", "super::").replace("async", "pub async"))
            }
            Some(name) if !name.starts_with("runtime/") => (name, moved),
            _ => {
                package.write(&name, text);
                continue;
            }
        };
        package.write(&format!("src/{module}/{name}"), text);
    }
    Ok(())
}

impl Program {
    pub(super) fn name(&self) -> &str {
        self.machines.0["name"].as_str().unwrap()
    }

    pub(super) fn command(&self) -> Command {
        let mut command = Command::new(target_folder().join("debug/together"));
        command.env("MODULE", &self.module);
        command
    }

    /// Plays all roles, replays their steps, and tells whether a crash was noticed.
    pub(super) fn play(&self, seed: usize, crashes: &[(&str, usize)]) -> Result<bool, Failed> {
        let mut command = self.command();
        command.args(format!("--trace --seed {seed} --steps {STEPS}").split(' '));
        command.args(crashes.iter().map(|(role, at)| format!("--crash={role}@{at}")));
        let trace = cleanly(&mut command)?;
        self.machines
            .replay(&trace, crashes)
            .map_err(|why| format!("{command:?}: {why}\n{trace}"))?;
        Ok(trace.contains("\"detect\""))
    }
}

fn play_all(programs: &[Program], at_least: usize) -> Result<(), Failed> {
    let (mut runs, mut detections) = (0, 0);
    for program in programs {
        let roles = program.machines.unreliable_roles();
        let crashes = roles.iter().flat_map(|&role| CRASH_POINTS.map(|point| vec![(role, point)]));
        let all_at_once = roles.iter().map(|&role| (role, 1)).collect();
        for crashes in crashes.chain([Vec::new(), all_at_once]) {
            for seed in 0..SEEDS {
                detections += usize::from(program.play(seed, &crashes)?);
                runs += 1;
            }
        }
    }
    println!("{} protocols, {runs} runs, {detections} with a crash noticed", programs.len());
    ensure(programs.len() >= at_least && detections > 0, "too little was run")
}

pub(super) fn our_protocols() -> Result<(), Failed> {
    play_all(&build()?.ours, 30)
}

pub(super) fn the_papers() -> Result<(), Failed> {
    play_all(&build()?.papers, 21)
}
