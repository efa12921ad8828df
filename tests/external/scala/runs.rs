//! Compiles many protocols together, runs them with crashes, and replays each trace.

use std::fs;
use std::path::{Path, PathBuf};
use std::sync::OnceLock;

use libtest_mimic::Failed;
use serde_json::Value;

use super::{generate, maven};
use crate::replay::{Machines, STEPS};
use crate::shapes::Shape;
use crate::support::{Outcome, Sandbox, binary, repository};
use crate::variants::paper_files;

/// After how many of its own actions each unreliable role is crashed.
const CRASH_POINTS: [usize; 5] = [0, 1, 2, 3, 7];
const SEEDS: usize = 3;

/// One Maven project with a package for each protocol.
struct Build {
    sandbox: Sandbox,
    ours: Vec<Program>,
    papers: Vec<Program>,
}

struct Program {
    package: String,
    machines: Machines,
}

/// Built by the first test that needs it.
fn build() -> Result<&'static Build, Failed> {
    static BUILD: OnceLock<Result<Build, Failed>> = OnceLock::new();
    BUILD.get_or_init(Build::new).as_ref().map_err(Failed::clone)
}

pub(crate) fn protocol_files(folder: &Path) -> Vec<PathBuf> {
    let paths = ignore::Walk::new(folder).map(|entry| entry.unwrap().into_path());
    paths.filter(|path| path.extension().is_some_and(|kind| kind == "scr")).collect()
}

impl Build {
    fn new() -> Result<Self, Failed> {
        let (sandbox, here) = (Sandbox::new(&[]), repository().join("tests/external/scala"));
        let write = |(name, text): (String, String)| {
            sandbox.write(&format!("{name}.scr"), text);
            sandbox.path(&format!("{name}.scr"))
        };
        let shapes = [
            ("diamonds", Shape::Diamonds, 20),
            ("ladder", Shape::Ladder, 20),
            ("line", Shape::Line, 40),
        ];
        let mut ours =
            [repository().join("examples"), here.clone()].map(|it| protocol_files(&it)).concat();
        ours.extend(shapes.map(|(name, shape, size)| write((name.to_owned(), shape.text(size)))));
        let corpus = std::env::var_os("MPST_CORPUS").map(PathBuf::from);
        let papers: Vec<_> = corpus.iter().flat_map(|it| paper_files(it)).map(write).collect();
        // Generating keeps these role files, so they are compiled against today's types and runtime.
        for entry in fs::read_dir(here.join("released"))? {
            let (entry, package) = (entry?, "src/main/scala/released0");
            let name = format!("{package}/{}", entry.file_name().to_string_lossy());
            sandbox.write(&name, fs::read_to_string(entry.path())?);
        }
        let [ours, papers] = [ours, papers].map(|files| programs(&sandbox, &files));
        let runtime_tests = repository().join("codegen/scala/src/test/scala/RuntimeTests.scala");
        for source in [here.join("Driver.scala"), runtime_tests] {
            fs::copy(&source, sandbox.path("src/main/scala").join(source.file_name().unwrap()))?;
        }
        let Outcome { status, stdout, stderr } = maven(&sandbox, &["compile"])?;
        if status != 0 || stdout.to_lowercase().contains("warn") {
            return Err(format!("it does not compile cleanly:\n{stdout}{stderr}").into());
        }
        Ok(Self { ours: ours?, papers: papers?, sandbox })
    }

    /// What each job printed, from one JVM with little memory and a small stack.
    fn run(&self, name: &str, jobs: &[String]) -> Result<Vec<String>, Failed> {
        self.sandbox.write(name, jobs.join("\n"));
        let arguments = format!("-Dexec.args=-Xmx32m -Xss256k -cp %classpath Driver {name}");
        let outcome = maven(
            &self.sandbox,
            &["-q", "exec:exec", "-Dexec.executable=java", "-Dexec.timeout=300000", &arguments],
        )?;
        let outputs: Vec<String> =
            outcome.stdout.split("== job\n").skip(1).map(str::to_owned).collect();
        if outcome.status != 0 || outputs.len() != jobs.len() {
            let job = jobs.get(outputs.len().saturating_sub(1));
            return Err(format!("{job:?} failed:\n{:?}\n{}", outputs.last(), outcome.stderr).into());
        }
        Ok(outputs)
    }

    fn replay_all(&self, name: &str, programs: &[Program], at_least: usize) -> Result<(), Failed> {
        let mut cases = Vec::new();
        for program in programs {
            let roles = program.machines.unreliable_roles();
            let crashes =
                roles.iter().flat_map(|&role| CRASH_POINTS.map(|point| vec![(role, point)]));
            let all_at_once = roles.iter().map(|&role| (role, 1)).collect();
            for crashes in crashes.chain([Vec::new(), all_at_once]) {
                cases.extend((0..SEEDS).map(|seed| (program, seed, crashes.clone())));
            }
        }
        let job = |(program, seed, crashes): &(&Program, usize, Vec<(&str, usize)>)| {
            let crashes: String =
                crashes.iter().map(|(role, at)| format!(" --crash {role}@{at}")).collect();
            format!("{}.Main --trace --seed {seed} --steps {STEPS}{crashes}", program.package)
        };
        let jobs: Vec<String> = cases.iter().map(job).collect();
        let traces = self.run(name, &jobs)?;
        for (((program, _, crashes), job), trace) in cases.iter().zip(&jobs).zip(&traces) {
            program
                .machines
                .replay(trace, crashes)
                .map_err(|why| format!("{job}: {why}\n{trace}"))?;
        }
        let detections = traces.iter().filter(|trace| trace.contains("\"detect\"")).count();
        println!(
            "{} protocols, {} runs, {detections} with a crash noticed",
            programs.len(),
            jobs.len()
        );
        if programs.len() < at_least || detections == 0 {
            Err("too little was run".into())
        } else {
            Ok(())
        }
    }
}

/// Generates each entry protocol of `files` into a package of its own.
fn programs(sandbox: &Sandbox, files: &[PathBuf]) -> Result<Vec<Program>, Failed> {
    let mut programs = Vec::new();
    for file in files {
        let stem = file.file_stem().unwrap().to_string_lossy().to_lowercase().replace('-', "_");
        let mut command = binary(sandbox.root());
        let projected =
            Outcome::of(command.args(["project", "--format", "json"]).arg(file), b"").json();
        for (index, protocol) in projected["protocols"].as_array().unwrap().iter().enumerate() {
            let (package, name) = (format!("{stem}{index}"), protocol["name"].as_str().unwrap());
            let machines = Machines(Value::clone(protocol));
            let generated = generate(sandbox, file, &["--package", &package, "--protocol", name]);
            if machines.has_timeouts_or_requests() {
                let refusal = format!("{:?}", generated.err());
                assert!(refusal.contains("the Scala target does not support"), "{name}: {refusal}");
                continue;
            }
            generated?;
            programs.push(Program { package, machines });
        }
    }
    Ok(programs)
}

pub(super) fn our_protocols() -> Result<(), Failed> {
    build().and_then(|build| build.replay_all("ours", &build.ours, 22))
}

pub(super) fn the_papers() -> Result<(), Failed> {
    build().and_then(|build| build.replay_all("papers", &build.papers, 21))
}

pub(super) fn runtime_tests() -> Result<(), Failed> {
    let output = build()?.run("runtime", &["RuntimeTests".to_owned()])?.concat();
    if output.contains("All passed.") { Ok(()) } else { Err(output.into()) }
}

/// A round is four steps. Eight bytes kept for each would not fit.
pub(super) fn a_million_rounds() -> Result<(), Failed> {
    let output = build()?.run("million", &["Million".to_owned()])?.concat();
    if output.trim() == "Stopped after 4000000 steps" { Ok(()) } else { Err(output.into()) }
}
