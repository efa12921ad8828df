//! `--fix` where files import each other.

use std::fs;

use crate::support::Sandbox;
use crate::support::protocols::{CALLER, CHARGE, FEED, FEED_USER};

#[test]
fn a_module_is_mended_with_its_caller_whichever_is_named_first() {
    let fixed = ["Main.scr Pay.scr", "Pay.scr Main.scr", "."].map(|paths| {
        let sandbox = Sandbox::new(&[("Main.scr", CALLER), ("Pay.scr", CHARGE)]);
        let run = sandbox.run(&format!("--check --fix {paths}"));
        assert_eq!((run.status, &*sandbox.text("Main.scr")), (0, CALLER), "{run:?}");
        assert!(run.stderr.starts_with("Fixed Pay.scr (6 → "), "{run:?}");
        assert!(run.stderr.contains(": 1 place\n  changed for the calls in Main.scr\n"), "{run:?}");
        sandbox.text("Pay.scr")
    });
    assert!(fixed[0].contains("crash from Shop to Bank;"), "{}", fixed[0]);
    assert!(fixed.iter().all(|text| *text == fixed[0]));
}

#[test]
fn two_callers_mend_their_module_once_and_a_preview_shows_every_file() {
    let own = format!("{CALLER}protocol Own(role A, reliable role B) {{ m() from A to B; }}\n");
    let sandbox = Sandbox::new(&[("A.scr", &own), ("B.scr", CALLER), ("Pay.scr", CHARGE)]);
    let preview = sandbox.run("--check --diff");
    let headers: Vec<_> = preview.stdout.lines().filter(|it| it.starts_with("+++")).collect();
    assert_eq!(headers, ["+++ b/A.scr", "+++ b/Pay.scr"]);
    assert_eq!(sandbox.text("Pay.scr"), CHARGE);
    let run = sandbox.run("--check --fix");
    assert_eq!(run.status, 0, "{run:?}");
    let as_done = preview.stderr.replace("Would fix", "Fixed").replace("would fix", "fixed");
    assert_eq!(run.stderr, as_done);
    assert_eq!(sandbox.text("Pay.scr").matches("crash from").count(), 1);
}

#[test]
fn a_module_that_cannot_be_written_leaves_its_caller_with_its_own_fixes() {
    let own = format!("{CALLER}protocol Own(role A, reliable role B) {{ m() from A to B; }}\n");
    let sandbox = Sandbox::new(&[("Main.scr", &own), ("Pay.scr", CHARGE)]);
    let mut permissions = sandbox.path("Pay.scr").metadata().unwrap().permissions();
    permissions.set_readonly(true);
    fs::set_permissions(sandbox.path("Pay.scr"), permissions).unwrap();
    let run = sandbox.run("--check --fix");
    assert!(run.stderr.ends_with("error: cannot fix `Pay.scr`: it is read-only\n"), "{run:?}");
    assert_eq!((run.status, &*sandbox.text("Pay.scr")), (2, CHARGE));
    assert_eq!(run.stderr.matches("Fixed Main.scr").count(), 1, "{run:?}");
    assert_eq!(sandbox.text("Main.scr").matches("crash from A to B;").count(), 1);
}

#[test]
fn no_importer_is_broken_whether_it_is_named_or_only_nearby() {
    let settings = "import-path = ['.']";
    for (user, config, paths) in [
        ("Use.scr", None, "."),
        ("Use.scr", None, "Lib.scr"),
        ("app/Use.scr", Some(settings), "Lib.scr"),
        ("app/Use.scr", None, "--import-path . app Lib.scr"),
    ] {
        let sandbox = Sandbox::new(&[("Lib.scr", FEED), (user, FEED_USER)]);
        config.iter().for_each(|text| sandbox.write("mpst.toml", text));
        let run = sandbox.run(&format!("--check --fix {paths}"));
        let after = sandbox.run(&format!("--check --deny-warnings --import-path . {user}"));
        assert_eq!(after.status, 0, "{paths}: {after:?}");
        assert_eq!(sandbox.text("Lib.scr"), FEED);
        let told = [
            "Not fixed: Lib.scr:2: `Feed` is left as it is: `Relay` may crash at `",
            "`, but the change would break `Use.scr`",
        ];
        assert!(told.iter().all(|part| run.stderr.contains(part)), "{paths}: {run:?}");
    }
    assert_eq!(Sandbox::new(&[("Lib.scr", FEED)]).run("--check --fix").status, 0);
}

#[test]
fn an_importer_is_protected_through_a_module_between() {
    let between = "import Lib;\naux protocol Via(role A, role B, role C) { do Lib.Feed(A, B, C); }";
    let user = FEED_USER.replace("Lib.Feed", "Mid.Via").replace("Lib", "Mid");
    let sandbox = Sandbox::new(&[("Lib.scr", FEED), ("Mid.scr", between), ("Use.scr", &user)]);
    assert_eq!(sandbox.run("--check Use.scr").status, 0);
    sandbox.run("--check --fix Lib.scr");
    assert_eq!(sandbox.run("--check --deny-warnings Use.scr").status, 0);
}
