//! Repositories as they really are: with submodules, ignored files, and parts left out.

use super::{OLD, changes, commit, git, new, repository};
use crate::cli::BAD;
use crate::support::{Outcome, Sandbox, binary};

const LIBRARY: &str = "aux global protocol Ask(role A, role B) { ask() from A to B; }\n";
const USER: &str =
    "import lib.Lib;\nglobal protocol P(reliable role A, reliable role B) { do Lib.Ask(A, B); }\n";

#[track_caller]
fn assert_says(outcome: &Outcome, status: i32, words: &str) {
    assert!(outcome.status == status && outcome.stderr.contains(words), "{outcome:#?}");
}

fn clone(origin: &Sandbox, flags: &str) -> Sandbox {
    let copy = Sandbox::new(&[]);
    git(&copy, &format!("clone {flags} file://{} .", origin.root().display()));
    copy
}

#[test]
fn a_submodule_is_read_at_the_commit_that_the_revision_had() {
    let library = repository(&[("Lib.scr", LIBRARY), ("pay.scr", OLD)]);
    let project = repository(&[("user.scr", USER)]);
    git(&project, &format!("submodule add file://{} lib", library.root().display()));
    commit(&project);
    assert_says(&project.run("breaking --against main"), 0, "2 protocols with `main`: no changes");

    library.write("Lib.scr", LIBRARY.replace("ask", "query"));
    library.write("pay.scr", new());
    commit(&library);
    git(&project, "submodule update --remote");
    commit(&project);
    assert_says(&project.run("breaking --against HEAD~1"), 1, "2 breaking changes");

    let shallow = clone(&project, "--recurse-submodules --shallow-submodules");
    assert_says(&shallow.run("breaking --against HEAD~1"), 2, "git -C lib fetch --unshallow");
    let bare = clone(&project, "--quiet");
    bare.write("user.scr", OLD);
    let outcome = bare.run("breaking --against HEAD~1 --allow-broken-base");
    assert_says(
        &outcome,
        0,
        "submodule `lib` in `HEAD~1`, so any protocols in it are not compared",
    );
}

#[test]
fn what_git_does_not_keep_is_imported_from_the_disk() {
    let ignored =
        repository(&[("user.scr", USER), (".gitignore", "lib/\n"), ("lib/Lib.scr", LIBRARY)]);
    assert_says(&ignored.run("breaking --against main"), 0, "no changes");

    let outer = Sandbox::new(&[("vendor/lib/Lib.scr", LIBRARY), ("app/user.scr", USER)]);
    let absolute = format!("import-path = ['{}']", outer.path("vendor").display());
    git(&outer, "init --initial-branch main app");
    for (settings, flags) in
        [("import-path = ['../vendor']", ""), (&absolute, ""), ("", " --import-path ../vendor")]
    {
        outer.write("app/mpst.toml", settings);
        git(&outer, "-C app add --all");
        git(&outer, "-C app commit --message change");
        assert_says(
            &super::run_in(&outer, "app", &format!("breaking --against main{flags}")),
            0,
            "no changes",
        );
    }
}

#[test]
fn a_file_that_is_only_left_out_is_not_removed() {
    let project =
        repository(&[("here/pay.scr", OLD), ("there/pay.scr", &OLD.replace("Pay(", "Bill("))]);
    let copy = clone(&project, "--quiet");
    git(&copy, "sparse-checkout set here");
    assert_says(&copy.run("breaking --against main"), 0, "the checkout is sparse: `there/pay.scr`");

    project.write("mpst.toml", "exclude = ['there']");
    assert_says(
        &project.run("breaking --against main"),
        0,
        "excludes or ignores them: `there/pay.scr`",
    );
    let json = project.run("breaking --against main --format json").json();
    assert!(json["not_compared"][0].as_str().unwrap().contains("there/pay.scr"), "{json}");
    let annotations = project.run("breaking --against main --format github").stdout;
    assert!(annotations.starts_with("::warning title=breaking::not compared"), "{annotations}");
    git(&project, "rm -r there");
    assert_says(&project.run("breaking --against main"), 1, "1 breaking change");
}

#[test]
fn before_the_first_commit_everything_is_new() {
    let project = Sandbox::new(&[("pay.scr", OLD)]);
    git(&project, "init --initial-branch main");
    for revision in ["HEAD", "origin/main...HEAD"] {
        let outcome = project.run(&format!("breaking --against {revision} --format json"));
        assert_eq!((outcome.status, changes(&outcome)), (0, vec!["pay.scr Pay added".to_owned()]));
    }
    assert_eq!(project.run("breaking --against v1").status, 2);
    commit(&project);
    git(&project, "checkout --orphan fresh");
    assert_eq!(project.run("breaking --against main...HEAD").status, 2);
}

#[test]
fn three_dots_give_the_commit_where_two_branches_part() {
    let project = repository(&[("pay.scr", OLD)]);
    git(&project, "branch topic");
    project.write("other.scr", OLD.replace("Pay(", "Bill("));
    commit(&project);
    git(&project, "switch topic");
    assert_eq!(project.run("breaking --against main").status, 1);
    for revision in ["main...HEAD", "main...", "...main"] {
        assert_says(&project.run(&format!("breaking --against {revision}")), 0, "no changes");
    }
    assert_says(&project.run("breaking --against main..HEAD"), 2, "three dots");
    assert_says(&project.run("breaking --against gone...HEAD"), 2, "no such commit");
}

#[test]
fn an_old_file_with_errors_stops_no_other_comparison() {
    let mended = OLD.replace("Pay(", "P(");
    let project = repository(&[("pay.scr", OLD), ("bad.scr", BAD)]);
    project.write("bad.scr", &mended);
    let refused = project.run("breaking --against main --format json");
    assert_eq!(changes(&refused), ["bad.scr P unknown", "pay.scr Pay none"]);
    assert_says(&refused, 1, "--allow-broken-base");
    let allowed = "breaking --against main --allow-broken-base";
    assert_says(
        &project.run(allowed),
        0,
        "warning: `bad.scr` cannot be checked in the old version",
    );
    project.write("pay.scr", new());
    assert_says(&project.run(allowed), 1, "1 breaking change");

    let unreadable = repository(&[("pay.scr", OLD), ("mpst.toml", "oops")]);
    unreadable.write("mpst.toml", "");
    assert_says(&unreadable.run(allowed), 0, "`pay.scr` cannot be checked");
}

#[test]
fn the_advice_of_git_is_passed_on() {
    let project = repository(&[("pay.scr", OLD)]);
    let mut command = binary(project.root());
    command.env("GIT_TEST_ASSUME_DIFFERENT_OWNER", "1").env("GIT_CONFIG_NOSYSTEM", "1");
    command.env("GIT_CONFIG_GLOBAL", project.path("no-such-file"));
    assert_says(
        &Outcome::of(command.args(["breaking", "--against", "main"]), b""),
        2,
        "--add safe.directory",
    );
}

#[test]
fn a_clone_without_blobs_fetches_once() {
    let project = repository(&[("readme", "")]);
    git(&project, "config uploadpack.allowFilter true");
    for comment in ["old", "new"] {
        for index in 0..5 {
            project.write(&format!("{index}.scr"), format!("// {comment} {index}\n{OLD}"));
        }
        commit(&project);
    }
    let copy = clone(&project, "--filter=blob:none");
    let mut command = binary(copy.root());
    command.env("GIT_TRACE", project.path("trace")).env_remove("GIT_NO_LAZY_FETCH");
    assert_says(
        &Outcome::of(command.args(["breaking", "--against", "HEAD~1"]), b""),
        0,
        "no changes",
    );
    assert_eq!(project.text("trace").matches("built-in: git fetch").count(), 1);
}

#[test]
fn a_submodule_may_be_named_moved_or_removed() {
    let library = repository(&[("pay.scr", OLD)]);
    let project = repository(&[("readme", "")]);
    git(&project, &format!("submodule add file://{} lib", library.root().display()));
    commit(&project);
    git(&project, "switch --create topic");
    library.write("pay.scr", new());
    commit(&library);
    git(&project, "submodule update --remote");
    commit(&project);
    assert_says(&project.run("breaking lib --against main...HEAD"), 1, "1 breaking change");
    git(&project, "mv lib moved");
    assert_says(&project.run("breaking --against main"), 1, "1 breaking change");
    assert_says(&project.run("breaking --against HEAD"), 0, "no changes");
    git(&project, "rm --force moved");
    let outcome = project.run("breaking --against main --format json");
    assert_eq!(
        (outcome.status, changes(&outcome)),
        (1, vec!["lib/pay.scr Pay removed".to_owned()])
    );
}

#[test]
fn a_file_of_any_name_is_read_from_the_revision_once_it_is_needed() {
    let project =
        repository(&[("pay.scr", OLD), ("mpst.toml", "extend = 'base.cfg'"), ("base.cfg", "")]);
    assert_says(&project.run("breaking --against main"), 0, "no changes");
}

#[test]
fn an_import_path_that_the_revision_lacks_draws_a_warning() {
    let project = repository(&[("user.scr", USER), ("old/lib/Lib.scr", LIBRARY)]);
    git(&project, "mv old new");
    let outcome = project.run("breaking --against main --import-path new");
    assert_says(&outcome, 0, "`main` has no `new`, so both versions use today's");
}

#[test]
fn renamed_constants_are_known_by_their_values() {
    let protocol =
        "global protocol P(reliable role A, reliable role V[1..N], reliable role W[1..M]) {
      a() from A to V[1..N]; b() from A to W[1..M]; }";
    let project = repository(&[("p.scr", &format!("const N = 2..3; const M = 1..2; {protocol}"))]);
    let renamed = protocol.replace('N', "X").replace('M', "Y");
    project.write("p.scr", format!("const Y = 1..2; const X = 2..3; {renamed}"));
    assert_says(&project.run("breaking --against main"), 0, "`main`: no changes\n");
}
