//! How `--fix` and `fmt` replace a file.

use std::fs;

use crate::support::{Sandbox, binary};

const WRITERS: [&str; 2] = ["--check --fix", "fmt"];

/// Both commands change it, and add lines to it.
const ROUGH: &str = "\
// café
global protocol Ping(role A, reliable role B) {
  píng() from A to B; pong() from B to A;
}
";

/// What `command` makes of [`ROUGH`].
fn rewritten(command: &str) -> String {
    let text = Sandbox::new(&[]).pipe(&format!("{command} -"), ROUGH).stdout;
    assert!(text.lines().count() > ROUGH.lines().count(), "{text}");
    text
}

fn names(sandbox: &Sandbox) -> Vec<String> {
    let entries = sandbox.root().read_dir().unwrap();
    let mut names: Vec<String> =
        entries.map(|entry| entry.unwrap().file_name().into_string().unwrap()).collect();
    names.sort();
    names
}

#[test]
fn encoding_mark_and_line_ends_are_kept() {
    let sandbox = Sandbox::new(&[]);
    let results = WRITERS.map(|command| (command, rewritten(command)));
    let utf8: fn(&str) -> Vec<u8> = |text| text.into();
    let little: fn(&str) -> Vec<u8> =
        |text| text.encode_utf16().flat_map(u16::to_le_bytes).collect();
    let big: fn(&str) -> Vec<u8> = |text| text.encode_utf16().flat_map(u16::to_be_bytes).collect();
    let windows: fn(&str) -> Vec<u8> = |text| text.chars().map(|it| it as u8).collect();
    let unicode = [utf8, little, big].into_iter().flat_map(|it| [(it, ""), (it, "\u{feff}")]);
    for (encode, mark) in unicode.chain([(windows, "")]) {
        for end in ["\n", "\r\n", "\r"] {
            let store = |text: &str| encode(&format!("{mark}{}", text.replace('\n', end)));
            for (command, expected) in &results {
                sandbox.write("a.scr", store(ROUGH));
                assert_eq!(sandbox.run(command).status, 0);
                let found = fs::read(sandbox.path("a.scr")).unwrap();
                assert_eq!(found, store(expected), "{command} {end:?}");

                let mut filter = binary(sandbox.root());
                filter.args(command.split(' ')).arg("-");
                sandbox.write("a.scr", store(ROUGH));
                filter.stdin(fs::File::open(sandbox.path("a.scr")).unwrap());
                assert_eq!(filter.output().unwrap().stdout, found, "{command} - {end:?}");
            }
        }
    }
    assert_eq!(names(&sandbox), ["a.scr"]);
}

#[test]
fn a_read_only_file_is_refused_and_the_others_are_rewritten() {
    let messages = [
        "Checked 2 files: fixed 1 file, leaving 1 error\n\
         error: cannot fix `a.scr`: it is read-only\n",
        "Reformatted 1 of 2 files; 1 could not be formatted.\n\
         error: cannot format `a.scr`: it is read-only\n",
    ];
    for (command, message) in WRITERS.into_iter().zip(messages) {
        let sandbox = Sandbox::new(&[("a.scr", ROUGH), ("b.scr", ROUGH)]);
        let mut permissions = sandbox.path("a.scr").metadata().unwrap().permissions();
        permissions.set_readonly(true);
        fs::set_permissions(sandbox.path("a.scr"), permissions).unwrap();
        let run = sandbox.run(command);
        assert!(run.status == 2 && run.stderr.ends_with(message), "{run:?}");
        assert_eq!([sandbox.text("a.scr"), sandbox.text("b.scr")], [ROUGH, &rewritten(command)]);
    }
}

#[cfg(unix)]
#[test]
fn a_link_is_followed_and_its_target_is_rewritten_once_with_its_permissions() {
    use std::os::unix::fs::{PermissionsExt, symlink};

    for (command, preview) in WRITERS.into_iter().zip(["--check --diff", "fmt --check"]) {
        let sandbox = Sandbox::new(&[("real/a.scr", ROUGH)]);
        let target = sandbox.path("real/a.scr");
        fs::set_permissions(&target, fs::Permissions::from_mode(0o751)).unwrap();
        symlink("real/a.scr", sandbox.path("link.scr")).unwrap();
        let diff = sandbox.run(&format!("{preview} link.scr")).stdout;
        assert!(diff.starts_with("--- a/real/a.scr\n"), "{diff}");
        let run = sandbox.run(&format!("{command} link.scr real/a.scr ./real/a.scr ."));
        assert!(run.status == 0 && run.stderr.contains(" 1 file"), "{run:?}");
        assert!(sandbox.path("link.scr").is_symlink());
        assert_eq!(sandbox.text("real/a.scr"), rewritten(command));
        assert_eq!(target.metadata().unwrap().permissions().mode() & 0o7777, 0o751);
    }
}

#[cfg(unix)]
#[test]
fn a_limit_on_file_size_loses_nothing() {
    let long = format!("{}{ROUGH}", "// A long comment.\n".repeat(200));
    for command in WRITERS {
        let sandbox = Sandbox::new(&[("a.scr", &long), ("b.scr", ROUGH)]);
        let run = sandbox.run_limited("-f 2", command);
        assert_eq!(run.status, 2, "{run:?}");
        assert!(run.stderr.contains("`a.scr`: it would be over the system's limit"), "{run:?}");
        assert_eq!([sandbox.text("a.scr"), sandbox.text("b.scr")], [&*long, &rewritten(command)]);
        assert_eq!(names(&sandbox), ["a.scr", "b.scr"]);
    }
}

#[test]
fn awkward_names_are_rewritten_in_place() {
    let files = ["100%25 café.SCR", "a b.NuScr"];
    for command in WRITERS {
        let sandbox = Sandbox::new(&files.map(|name| (name, ROUGH)));
        assert_eq!(sandbox.run(command).status, 0);
        assert_eq!(files.map(|name| sandbox.text(name)), [&*rewritten(command); 2]);
        assert_eq!(names(&sandbox), files);
    }
}
