//! Encodings, and files that are not protocols.

use std::fs::File;

use super::{BAD, GOOD};
use crate::support::Sandbox;

#[test]
fn encodings_and_line_ends_do_not_change_the_report() {
    let text = format!("// café\n{}", BAD.replace("ping", "/* é */ píng"));
    let sandbox = Sandbox::new(&[("a.scr", &text)]);
    let expected = (sandbox.run("--check"), sandbox.run("--check --format json"));
    assert_eq!(expected.1.each("code"), ["missing-crash-branch"]);
    let marked = format!("\u{feff}{text}");
    let utf16 =
        |text: &str, bytes: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(bytes).collect();
    let variants: [Vec<u8>; 8] = [
        marked.clone().into(),
        text.replace('\n', "\r\n").into(),
        text.replace('\n', "\r").into(),
        text.chars().map(|character| character as u8).collect(),
        utf16(&text, u16::to_le_bytes),
        utf16(&text, u16::to_be_bytes),
        utf16(&marked, u16::to_le_bytes),
        utf16(&marked, u16::to_be_bytes),
    ];
    for bytes in variants {
        sandbox.write("a.scr", &bytes);
        let found = (sandbox.run("--check"), sandbox.run("--check --format json"));
        assert_eq!(found, expected, "{bytes:?}");
    }
}

#[test]
fn a_dash_is_standard_input() {
    let sandbox = Sandbox::new(&[("a.scr", BAD)]);
    assert_eq!(sandbox.pipe("--check --format json - -", BAD).each("file"), ["<stdin>"]);
    assert_eq!(sandbox.pipe("--check --format json - .", BAD).each("file"), ["a.scr", "<stdin>"]);
    assert_eq!(sandbox.pipe("--check --format json -", b"\0\0\0").each("code"), ["unreadable"]);
}

#[test]
fn files_that_cannot_be_read_do_not_stop_the_others() {
    let sandbox = Sandbox::new(&[("c.scr", BAD), ("d.scr", GOOD), ("empty.scr", "")]);
    sandbox.write("a.scr", b"MZ\x90\0\x03\0\0\0\x04\0\0\0\xff\xff\0\0");
    File::create(sandbox.path("b.scr")).unwrap().set_len((16 << 20) + 1).unwrap();
    let run = sandbox.run("--check --format json");
    assert_eq!(run.each("code"), ["unreadable", "too-large", "missing-crash-branch"]);
    assert!(run.each("message")[1].contains("16 MiB"));
    assert_eq!((run.status, &*run.stderr), (1, "Checked 5 files: 3 errors\n"));
    assert!(sandbox.run("--check a.scr").stdout.contains("╭─[ a.scr ]"));
}

#[cfg(unix)]
#[test]
fn a_named_pipe_is_never_opened() {
    let sandbox = Sandbox::new(&[("main.scr", "import pipe;")]);
    let made = std::process::Command::new("mkfifo").arg(sandbox.path("pipe.scr")).status();
    assert!(made.unwrap().success());
    assert_eq!(sandbox.run("--check --format json").each("code"), ["unreadable", "unreadable"]);
}

#[cfg(target_os = "linux")]
#[test]
fn a_file_name_need_not_be_unicode() {
    use std::os::unix::ffi::OsStrExt;

    let sandbox = Sandbox::new(&[]);
    std::fs::write(sandbox.root().join(std::ffi::OsStr::from_bytes(b"caf\xe9.scr")), BAD).unwrap();
    let run = sandbox.run("--check --format json");
    assert_eq!(run.each("file"), ["caf\u{fffd}.scr"]);
    assert_eq!(run.each("code"), ["missing-crash-branch"]);
    assert!(sandbox.run("--check --format sarif").stdout.contains(r#""uri": "caf%E9.scr""#));
    assert_eq!(sandbox.run("--check --fix").status, 0);
    assert_eq!(sandbox.root().read_dir().unwrap().count(), 1);
}

#[cfg(unix)]
#[test]
fn what_may_not_be_opened_does_not_stop_the_others() {
    use std::fs;
    use std::os::unix::fs::{MetadataExt, PermissionsExt};
    use std::os::unix::process::CommandExt;
    use std::process::Command;

    use crate::support::BINARY;

    let sandbox = Sandbox::new(&[("a.scr", GOOD), ("b/c.scr", GOOD), ("d.scr", BAD)]);
    let allow = |name, mode| {
        fs::set_permissions(sandbox.path(name), fs::Permissions::from_mode(mode)).unwrap();
    };
    // Root may read anything, so it runs as nobody, on a copy that nobody can reach.
    let is_root = sandbox.root().metadata().unwrap().uid() == 0;
    assert!(Command::new("cp").arg(BINARY).arg(sandbox.path("copy")).status().unwrap().success());
    for (name, mode) in [(".", 0o755), ("copy", 0o755), ("d.scr", 0o644), ("a.scr", 0), ("b", 0)] {
        allow(name, mode);
    }
    let run = |arguments: &str| {
        let mut command = Command::new(sandbox.path("copy"));
        if is_root {
            command.uid(65534).gid(65534);
        }
        command.args(arguments.split(' ')).current_dir(sandbox.root()).output().unwrap()
    };
    let (check, fmt) = (run("--check --format short"), run("fmt"));
    allow("b", 0o755);

    let found = String::from_utf8(check.stdout).unwrap();
    let denied = "1:1: error[unreadable]: cannot read the file: permission denied";
    assert!(found.starts_with(&format!("a.scr:{denied}\nb:{denied}\nd.scr:2:3: ")), "{found}");
    let said = String::from_utf8(fmt.stderr).unwrap();
    assert!(said.starts_with("error: cannot format `a.scr`: permission denied\n"), "{said}");
    assert_eq!([check.status.code(), fmt.status.code()], [Some(1); 2]);
}

#[cfg(unix)]
#[test]
fn links_that_point_at_each_other_are_unreadable() {
    let sandbox = Sandbox::new(&[("c.scr", BAD)]);
    std::os::unix::fs::symlink("a.scr", sandbox.path("b.scr")).unwrap();
    std::os::unix::fs::symlink("b.scr", sandbox.path("a.scr")).unwrap();
    for paths in [".", "a.scr b.scr c.scr"] {
        let run = sandbox.run(&format!("--check --format json {paths}"));
        assert_eq!(run.each("code"), ["unreadable", "unreadable", "missing-crash-branch"]);
        assert!(run.each("message")[0].contains("loop"), "{run:?}");
    }
}

#[test]
fn a_stray_byte_is_named_as_the_cause_of_the_errors_that_it_makes_elsewhere() {
    let text = format!("\n{}", GOOD.replace("ping", "größe"));
    let bytes = [b"// caf\xe9", text.as_bytes(), b"stray"].concat();
    let sandbox = Sandbox::new(&[]);
    sandbox.write("a.scr", &bytes);
    let cause = "because a byte on line 1 is not UTF-8";
    for arguments in
        ["--check --format json", "--check --format json -", "--check --fix --format json"]
    {
        let messages = sandbox
            .pipe(arguments, &bytes[..usize::from(arguments.ends_with('-')) * bytes.len()])
            .each("message");
        let (unrelated, garbled) = messages.split_last().unwrap();
        assert!(!garbled.is_empty() && garbled.iter().all(|it| it.contains(cause)), "{messages:?}");
        assert!(!unrelated.contains(cause), "{unrelated}");
    }
    assert!(sandbox.run("fmt").stderr.contains(cause));
}
