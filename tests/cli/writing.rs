//! How `--fix` replaces a file.

use std::fs;

use super::BAD;
use crate::support::Project;

fn names(project: &Project) -> Vec<String> {
    let entries = project.root().read_dir().unwrap();
    let mut names: Vec<String> =
        entries.map(|entry| entry.unwrap().file_name().into_string().unwrap()).collect();
    names.sort();
    names
}

#[test]
fn encoding_mark_and_line_ends_are_kept() {
    let text = format!("// café\n{}", BAD.replace("ping", "píng"));
    let project = Project::new(&[("a.scr", &text)]);
    assert_eq!(project.run("--check --fix").status, 0);
    let fixed = project.text("a.scr");
    let utf8: fn(&str) -> Vec<u8> = |text| text.into();
    let little: fn(&str) -> Vec<u8> =
        |text| text.encode_utf16().flat_map(u16::to_le_bytes).collect();
    let big: fn(&str) -> Vec<u8> = |text| text.encode_utf16().flat_map(u16::to_be_bytes).collect();
    let windows: fn(&str) -> Vec<u8> = |text| text.chars().map(|it| it as u8).collect();
    let unicode = [utf8, little, big].into_iter().flat_map(|it| [(it, ""), (it, "\u{feff}")]);
    for (encode, mark) in unicode.chain([(windows, "")]) {
        for end in ["\n", "\r\n", "\r"] {
            let store = |text: &str| encode(&format!("{mark}{}", text.replace('\n', end)));
            project.write("a.scr", store(&text));
            assert_eq!(project.run("--check --fix").status, 0);
            assert_eq!(fs::read(project.path("a.scr")).unwrap(), store(&fixed), "{end:?}");
        }
    }
    assert_eq!(names(&project), ["a.scr"]);
}

#[test]
fn a_read_only_file_is_refused_and_the_others_are_fixed() {
    let project = Project::new(&[("a.scr", BAD), ("b.scr", BAD)]);
    let mut permissions = project.path("a.scr").metadata().unwrap().permissions();
    permissions.set_readonly(true);
    fs::set_permissions(project.path("a.scr"), permissions).unwrap();
    let run = project.run("--check --fix --format json");
    assert_eq!(run.each("file"), ["a.scr"]);
    let expected = "Checked 2 files: fixed 1 file, leaving 1 error\n\
                    error: cannot fix `a.scr`: it is read-only\n";
    assert_eq!((run.status, &*run.stderr), (2, expected));
    assert_eq!(project.text("a.scr"), BAD);
}

#[cfg(unix)]
#[test]
fn a_link_is_followed_and_its_target_is_fixed_once_with_its_permissions() {
    use std::os::unix::fs::{PermissionsExt, symlink};

    let project = Project::new(&[("real/a.scr", BAD)]);
    let target = project.path("real/a.scr");
    fs::set_permissions(&target, fs::Permissions::from_mode(0o751)).unwrap();
    symlink("real/a.scr", project.path("link.scr")).unwrap();
    assert!(project.run("--check --diff link.scr").stdout.starts_with("--- a/real/a.scr\n"));
    let run = project.run("--check --fix link.scr real/a.scr ./real/a.scr .");
    assert_eq!(run.stderr, "Checked 1 file: fixed 1 file, leaving no errors\n");
    assert!(project.path("link.scr").is_symlink());
    assert_eq!(project.text("real/a.scr").matches("crash").count(), 1);
    assert_eq!(target.metadata().unwrap().permissions().mode() & 0o7777, 0o751);
}

#[cfg(unix)]
#[test]
fn a_limit_on_file_size_loses_nothing() {
    use std::process::Command;

    use crate::support::BINARY;

    let long = format!("{}{BAD}", "// A long comment.\n".repeat(200));
    let project = Project::new(&[("a.scr", &long), ("b.scr", BAD)]);
    let script = r#"ulimit -f 2 && exec "$0" --check --fix"#;
    let run = Command::new("sh").args(["-c", script, BINARY]).current_dir(project.root()).output();
    let run = run.unwrap();
    let said = String::from_utf8(run.stderr).unwrap();
    assert_eq!(run.status.code(), Some(2), "{said}");
    assert!(said.contains("cannot fix `a.scr`: it would be over the system's limit"), "{said}");
    assert_eq!(project.text("a.scr"), long);
    assert!(project.text("b.scr").contains("crash"));
    assert_eq!(names(&project), ["a.scr", "b.scr"]);
}
