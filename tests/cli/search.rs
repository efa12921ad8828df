//! Which files a run checks, and in what order.

use super::BAD;
use crate::support::Sandbox;

fn with_faulty(files: &[&str]) -> Sandbox {
    Sandbox::new(&files.iter().map(|&name| (name, BAD)).collect::<Vec<_>>())
}

fn checked(sandbox: &Sandbox, paths: &str) -> Vec<String> {
    let files = sandbox.run(&format!("--check --format json {paths}")).each("file");
    files.iter().map(|file| file.replace('\\', "/")).collect()
}

#[test]
fn folders_are_searched_for_both_extensions_in_any_case() {
    let sandbox =
        with_faulty(&["b.SCR", "a/c.NuScr", "a/b.scr", "d.txt", ".git/e.scr", "f.scr/g.scr"]);
    assert_eq!(checked(&sandbox, ""), ["a/b.scr", "a/c.NuScr", "b.SCR", "f.scr/g.scr"]);
    assert_eq!(checked(&sandbox, "d.txt"), ["d.txt"]);
}

#[test]
fn many_files_come_out_in_order_and_once_each() {
    let names: Vec<String> = (100..160).map(|number| format!("a/{number}.scr")).collect();
    let sandbox = with_faulty(&names.iter().map(String::as_str).collect::<Vec<_>>());
    assert_eq!(checked(&sandbox, "a/150.scr . a ./a/101.scr"), names);
}

#[test]
fn gitignore_counts_outside_a_repository_but_not_for_named_files() {
    let sandbox = with_faulty(&["a.scr", "build/b.scr"]);
    sandbox.write(".gitignore", "build/\n");
    assert_eq!(checked(&sandbox, "."), ["a.scr"]);
    assert_eq!(checked(&sandbox, "build/b.scr"), ["build/b.scr"]);
}

#[test]
fn the_nearest_gitignore_wins_and_those_above_the_searched_folder_count() {
    let files =
        ["p/a.scr", "p/b.scr", "p/q/a.scr", "p/q/c.scr", "p/.shown/d.scr", "p/.hidden/e.scr"];
    let sandbox = with_faulty(&files);
    sandbox.write(".gitignore", "a.scr\n/p/q/c.scr\n!.shown\n");
    sandbox.write("p/q/.gitignore", "!a.scr\n");
    assert_eq!(checked(&sandbox, "p"), ["p/.shown/d.scr", "p/b.scr", "p/q/a.scr"]);
}

#[test]
fn a_gitignore_above_the_repository_does_not_count() {
    let sandbox = with_faulty(&["repository/a.scr", "repository/.git/HEAD"]);
    sandbox.write(".gitignore", "*.scr\n");
    assert_eq!(checked(&sandbox, "repository"), ["repository/a.scr"]);
}

#[test]
fn exclude_is_relative_to_its_file() {
    let sandbox =
        with_faulty(&["p/a.scr", "p/vendor/x/b.scr", "p/x/c.old.scr", "p/x/vendor/d.scr"]);
    sandbox.write("p/mpst.toml", r#"exclude = ["vendor/**", "*.old.scr"]"#);
    assert_eq!(checked(&sandbox, "."), ["p/a.scr", "p/x/vendor/d.scr"]);
    assert_eq!(checked(&sandbox, "p/x/c.old.scr"), ["p/x/c.old.scr"]);
}

#[test]
fn an_excluded_folder_stays_out_though_it_has_settings_of_its_own() {
    let sandbox = with_faulty(&["a.scr", "vendor/b.scr", "vendor/mpst.toml"]);
    sandbox.write("mpst.toml", r#"exclude = ["vendor/**"]"#);
    assert_eq!(checked(&sandbox, "."), ["a.scr"]);
}

#[cfg(unix)]
#[test]
fn links_are_followed_but_not_round_a_loop() {
    let sandbox = with_faulty(&["in/a.scr", "out/b.scr", "above.scr"]);
    for (target, link) in [
        (".", "in/loop"),
        ("..", "in/up"),
        ("a.scr", "in/same.scr"),
        ("../out", "in/linked"),
        ("gone", "in/dangling.scr"),
        ("gone", "in/.#lock.scr"),
        ("gone", "in/other.txt"),
    ] {
        std::os::unix::fs::symlink(target, sandbox.path(link)).unwrap();
    }
    assert_eq!(checked(&sandbox, "in"), ["in/a.scr", "in/dangling.scr", "in/linked/b.scr"]);
}

#[cfg(unix)]
#[test]
fn links_that_fork_and_join_are_followed_once() {
    let sandbox = with_faulty(&["30/a.scr"]);
    for level in 0..30 {
        let folder = sandbox.path(&level.to_string());
        std::fs::create_dir(&folder).unwrap();
        for link in ["y", "x"] {
            std::os::unix::fs::symlink(format!("../{}", level + 1), folder.join(link)).unwrap();
        }
    }
    assert_eq!(checked(&sandbox, "0"), [format!("0/{}a.scr", "x/".repeat(30))]);
}
