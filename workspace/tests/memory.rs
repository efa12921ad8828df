//! The public API, on files in memory. The tests of the binary cover the disk and Git.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use mpst_workspace::{Dependents, FileSystem, Memory, Workspace};

const WHOLE: &str = "protocol P(reliable role A, reliable role B) { m() from A to B; }";
const PART: &str = "local protocol P at A(reliable role A, reliable role B) { m() to B; }";

fn with_files(files: &[(&str, &str)]) -> (Arc<Memory>, Workspace) {
    let memory = Arc::new(Memory::default());
    files.iter().for_each(|(path, text)| memory.insert(path, text));
    (Arc::clone(&memory), Workspace::new(memory))
}

fn errors(workspace: &Workspace, path: &str) -> String {
    workspace.check(path.as_ref()).error_messages().join("\n")
}

#[test]
fn a_change_to_an_import_or_a_sibling_is_noticed() {
    let (files, workspace) = with_files(&[("/p/main.scr", "import lib;"), ("/p/part.scr", PART)]);
    assert!(errors(&workspace, "/p/main.scr").contains("main.scr:1:8: error["));
    files.insert("/p/lib.scr", WHOLE);
    assert_eq!(errors(&workspace, "/p/main.scr") + &errors(&workspace, "/p/part.scr"), "");
    files.insert("/p/lib.scr", WHOLE.replace("m()", "n()"));
    assert!(errors(&workspace, "/p/part.scr").contains("nonconforming-local"));
    files.remove("/p/lib.scr");
    assert_ne!(errors(&workspace, "/p/main.scr"), "");
}

#[test]
fn a_missing_file_and_bad_settings_are_errors() {
    let (_, workspace) = with_files(&[("/p/a.scr", WHOLE), ("/p/mpst.toml", "oops = 1")]);
    assert!(errors(&workspace, "/a.scr").contains("there is no such file"));
    assert!(errors(&workspace, "/p/a.scr").contains("mpst.toml:1:1: unknown key"));
}

#[test]
fn links_are_followed_and_a_loop_of_them_ends() {
    let (files, workspace) = with_files(&[("/p/a.scr", ""), ("/q/r/b.scr", ""), ("/p.scr", "")]);
    for (link, target) in [("/p/out", "../q/r"), ("/p/here", "."), ("/p/loop", "loop")] {
        files.insert_link(link, target);
    }
    assert_eq!(files.real_path("p/here/out/../new".as_ref()), Path::new("/q/new"));
    assert!(!files.exists("/p/loop".as_ref()));
    assert_eq!(workspace.search(&["/p".into()]), ["/p/a.scr", "/p/out/b.scr"].map(PathBuf::from));
}

#[test]
fn importers_and_local_siblings_are_dependents() {
    let files = [
        ("/p/far.scr", "import near;"),
        ("/p/near.scr", "import whole;"),
        ("/p/part.scr", PART),
        ("/p/whole.scr", WHOLE),
        ("/p/comment.scr", "// import whole;"),
        ("/q/part.scr", PART),
    ];
    let paths = files.map(|(path, _)| PathBuf::from(path));
    let dependents = Dependents::among(&with_files(&files).1, paths.clone());
    assert_eq!(dependents.of([Path::new("/p/whole.scr")]), paths[..4]);
    assert_eq!(dependents.of([Path::new("/p/part.scr")]), paths[2..3]);
}
