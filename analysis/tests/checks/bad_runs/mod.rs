//! The runs that show what a diagnostic is about.

mod mutants;
mod timeouts;

use std::fmt::Write;

use mpst_analysis::{BadRun, Code, Configuration, FileId, Options, Step};

use crate::random;
use crate::support::{analyse, analyse_with};

fn at_the_end(run: &BadRun) -> Configuration<'_> {
    let mut now = Configuration::start(&run.system);
    assert!(run.steps.iter().all(|step| now.take(step)));
    now
}

fn shown(text: &str) -> String {
    let (analysis, mut out) = (analyse(text), String::new());
    for run in analysis.diagnostics().iter().flat_map(|found| analysis.bad_runs(found)) {
        at_the_end(&run);
        writeln!(out, "{}", run.title).unwrap();
        run.steps.iter().for_each(|it| writeln!(out, "  {}", it.describe(&run.system)).unwrap());
        writeln!(out, "  => {}", run.conclusion).unwrap();
    }
    out
}

#[test]
fn each_kind_of_fault_has_its_run() {
    let reliable = "reliable role A, reliable role B, reliable role C";
    let texts = [
        "protocol P(role A, reliable role B) { m() from B to A; n() from A to B; }".to_owned(),
        format!(
            "protocol P({reliable}) {{ hi() from A to C;
               choice at A {{ x() from A to B; ship() from B to C; }} or {{ y() from A to B; }} }}"
        ),
        format!(
            "protocol P({reliable}) {{ choice at A {{ x() from A to B; }} or {{ y() from A to C; z() from A to B; }} }}"
        ),
        format!(
            "protocol P({reliable}) {{
               choice at A {{ x() from A to B; p() from A to C; q() from B to C; }}
               or {{ y() from A to B; q() from B to C; }} }}"
        ),
        "local protocol P at A(reliable role A, reliable role B) { m() to B; n() from B; }
         local protocol P at B(reliable role A, reliable role B) { m() from A; o() from A; }"
            .to_owned(),
        format!(
            "protocol P({reliable}) {{ rec X {{
               choice at A {{ x() from A to B; continue X; }} or {{ y() from A to B, C; }} }} }}"
        ),
        format!(
            "local protocol P at A({reliable}) {{ hi() to B; rec X {{ m() to B; k() from B; continue X; }} }}
             local protocol P at B({reliable}) {{ hi() from A; rec X {{ m() from A; k() to A; continue X; }} }}
             local protocol P at C({reliable}) {{ n() from A; }}"
        ),
        format!(
            "protocol P({reliable}) {{ hi() from C to A; choice at A {{ x() from A to B; }} or {{ y() from A to B; }} }}
             local protocol P at A({reliable}) {{ hi() from C; z() to B; }}
             local protocol P at B({reliable}) {{ x() from A; }}"
        ),
    ];
    insta::assert_snapshot!(texts.map(|text| shown(&text)).join("\n"));
}

#[test]
fn branches_with_one_label_are_named_by_their_receivers() {
    let analysis = analyse(
        "protocol P(reliable role A, role B, role C) {
           choice at A { job() from A to B; } or { job() from A to C; } }",
    );
    let runs = analysis.bad_runs(&analysis.diagnostics()[0]);
    let titles = Vec::from_iter(runs.iter().map(|run| &run.title));
    assert_eq!(titles, ["The `job` to `B`", "The `job` to `C`"]);
}

#[test]
fn an_unsafe_system_has_its_run_at_the_size_where_it_shows() {
    for (sizes, least) in [("3..4", 3), ("2..4", 3)] {
        let roles = "reliable role A, reliable role B";
        let analysis = analyse(&format!(
            "const N = {sizes};
             local protocol P at A({roles}) {{ m() to B; m() to B; }}
             local protocol P at B({roles}) {{ foreach (i:1..N) {{ m() from A; }} }}"
        ));
        let [error] = analysis.diagnostics() else { panic!("{:?}", analysis.diagnostics()) };
        let [run] = &analysis.bad_runs(error)[..] else { panic!("no run for {sizes}") };
        assert_eq!((run.system.sizes["N"], run.steps.len()), (least, 4));
    }
}

#[test]
fn each_receiver_of_an_imported_message_has_its_own_run() {
    let roles = "role A, reliable role B, reliable role C";
    let library = format!("module lib; aux protocol Q({roles}) {{ m() from A to B, C; }}");
    let text = format!("import lib; protocol P({roles}) {{ do lib.Q(A, B, C); }}");
    let analysis = analyse_with(&text, &[("lib", &library)], &Options::default());
    assert_eq!(analysis.diagnostics().len(), 2);
    for (error, receiver) in analysis.diagnostics().iter().zip(["`B` has no", "`C` has no"]) {
        assert_ne!(error.origin().file, FileId::ROOT);
        assert_eq!(&library[error.origin().span.range()], "m() from A to B, C;");
        assert!(analysis.bad_runs(error)[0].conclusion.contains(receiver));
    }
}

#[test]
fn in_random_protocols_the_runs_show_the_fault() {
    let (mut crashes, mut pairs) = (0, 0);
    for analysis in (0..60).map(|seed| analyse(&random::protocol(seed))) {
        for diagnostic in analysis.diagnostics().iter().take(4) {
            match (diagnostic.code, &analysis.bad_runs(diagnostic)[..]) {
                (Code::MissingCrashBranch, [run]) => {
                    let Some(&Step::Crash { role }) = run.steps.last() else { panic!("{run:?}") };
                    let now = at_the_end(run);
                    let mut states = (0..run.system.roles.len()).filter_map(|it| now.state(it));
                    assert!(states.any(|it| it.branches().iter().any(|way| way.peer == role)));
                    crashes += 1;
                }
                (Code::Unmergeable, runs @ [_, _]) => {
                    let name = diagnostic.message.split('`').nth(1).unwrap();
                    // Inside a call the role may go by another name.
                    let role =
                        runs[0].system.role_named(name).filter(|_| diagnostic.related.len() == 2);
                    let Some(role) = role else { continue };
                    let seen = |run: &BadRun| {
                        Vec::from_iter(run.steps.clone().into_iter().filter(|it| it.role() == role))
                    };
                    assert_eq!(seen(&runs[0]), seen(&runs[1]));
                    assert_ne!(runs[0].conclusion, runs[1].conclusion);
                    pairs += 1;
                }
                (Code::MissingCrashBranch, runs) => panic!("{} runs", runs.len()),
                _ => {}
            }
        }
    }
    assert!(crashes >= 50 && pairs >= 3, "{crashes} crashes, {pairs} pairs");
}

#[test]
fn a_role_without_a_projection_follows_whichever_branch_is_taken() {
    let text = mutants::example("failover").replace("standDown() from Proxy to Standby;", "");
    let analysis = analyse(&text);
    let run = &analysis.bad_runs(&analysis.diagnostics()[0])[0];
    let (mut steps, standby) = (run.steps[..4].to_vec(), run.system.role_named("Standby").unwrap());
    let offered = |steps: &[Step]| {
        let system = analysis.system_after(run, steps).unwrap();
        let mut now = Configuration::start(&system);
        assert!(steps.iter().all(|step| now.take(step)));
        let words = Vec::from_iter(now.steps().iter().map(|it| it.describe(&system)));
        (now.steps(), words, now.is_undecided(standby), now.is_finished())
    };
    assert!(offered(&steps).2);
    for words in [
        "`Primary` crashes",
        "`Proxy` notices that `Primary` has crashed",
        "`Proxy` sends `takeOver` to `Standby`",
        "`Standby` receives `takeOver` from `Proxy`",
        "`Standby` crashes",
        "`Proxy` notices that `Standby` has crashed",
        "`Proxy` sends `unavailable` to `Client`",
        "`Client` receives `unavailable` from `Proxy`",
    ] {
        let (next, described, ..) = offered(&steps);
        steps.push(next[described.iter().position(|it| it == words).expect(words)].clone());
    }
    assert!(offered(&steps).3);
}
