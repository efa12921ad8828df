//! The folders, links and outside files that a document depends on. Only what the server has asked
//! to be watched is reported to it.

use std::fs;

use serde_json::{Value, json};

use super::imports::GOOD;
use super::{CLEAN, Folder, assert_opens_with};
use crate::support::client::{Client, file_uri};

const MAIN: &str = "import lib.deep.Lib;\n\
    global protocol Main(role A, reliable role B) { do Lib.Ask(A, B); }\n";
const LOST: [&str; 1] = ["unknown-module"];

struct Editor<'a> {
    folder: &'a Folder,
    client: Client,
    main: String,
}

impl<'a> Editor<'a> {
    /// Has `work` as its workspace, with `Main.scr` open, and also imports from `shared`.
    fn start(folder: &'a Folder, relative_patterns: bool, codes: &[&str]) -> Self {
        let main = folder.write("work/Main.scr", MAIN);
        let watching =
            json!({"dynamicRegistration": true, "relativePatternSupport": relative_patterns});
        let mut client = Client::start_with(json!({
            "capabilities": {"workspace": {"didChangeWatchedFiles": watching}},
            "rootUri": folder.uri("work"),
            "initializationOptions": {"importPaths": ["../shared"]},
        }));
        assert!(client.expect("client/registerCapability").to_string().contains("**/mpst.toml"));
        assert_opens_with(&mut client, &main, MAIN, codes);
        Self { folder, client, main }
    }

    /// The next watchers that the server asks for, as paths from the folder.
    fn watchers(&mut self) -> Vec<String> {
        let asked = self.client.expect("client/registerCapability");
        let describe = |registration: &Value| {
            let glob = &registration["registerOptions"]["watchers"][0]["globPattern"];
            let text = |value: &Value| value.as_str().unwrap().to_owned();
            let whole = glob.as_str().map(str::to_owned);
            let whole =
                whole.unwrap_or_else(|| text(&glob["baseUri"]) + "/" + &text(&glob["pattern"]));
            whole.replace(&(file_uri(self.folder.0.root()) + "/"), "")
        };
        asked["registrations"].as_array().unwrap().iter().map(describe).collect()
    }

    /// Reports a change to `name`, and expects what `--check` says now.
    #[track_caller]
    fn assert_follows(&mut self, name: &str, codes: &[&str]) {
        let changes = json!([{"uri": self.folder.uri(name), "type": 2}]);
        self.client.notify("workspace/didChangeWatchedFiles", json!({"changes": changes}));
        // The server checks again once its watchers are in place, so the old codes may come first.
        assert!((0..3).any(|_| self.client.codes(&self.main) == codes));
        let check = self.folder.0.run("--check --format json --import-path shared work/Main.scr");
        assert_eq!(check.each("code"), codes);
    }
}

fn with_library(name: &str) -> Folder {
    let folder = Folder::new();
    folder.write("shared/empty", "");
    folder.write(name, GOOD);
    folder
}

#[test]
fn the_folders_of_an_import_are_renamed_and_deleted() {
    let relative = ["shared", "shared/lib", "work/lib", "work/lib/deep"];
    for (has_relative, watched) in [(true, &relative[..]), (false, &["**/lib", "**/deep"])] {
        let folder = with_library("work/lib/deep/Lib.scr");
        let mut editor = Editor::start(&folder, has_relative, &CLEAN);
        assert_eq!(editor.watchers(), watched);
        let [here, away] = ["work/lib", "work/old"].map(|name| folder.0.path(name));
        fs::rename(&here, &away).unwrap();
        editor.assert_follows("work/lib", &LOST);
        fs::rename(&away, &here).unwrap();
        editor.assert_follows("work/lib", &CLEAN);
        fs::remove_dir_all(here.join("deep")).unwrap();
        editor.assert_follows("work/lib/deep", &LOST);
    }
}

#[test]
fn a_file_outside_is_watched_while_a_document_needs_it() {
    let folder = with_library("shared/lib/deep/Lib.scr");
    let mut editor = Editor::start(&folder, true, &CLEAN);
    let watched = ["shared", "shared/lib", "shared/lib/deep", "shared/lib/deep/Lib.scr"];
    assert_eq!(editor.watchers(), watched);
    editor.client.close(&editor.main);
    let dropped = editor.client.expect("client/unregisterCapability");
    assert_eq!(dropped["unregisterations"].as_array().unwrap().len(), watched.len());
}

#[test]
fn a_file_that_comes_before_its_watcher_is_not_missed() {
    let folder = with_library("other/Lib.scr");
    let mut editor = Editor::start(&folder, true, &LOST);
    folder.write("shared/lib/deep/Lib.scr", GOOD);
    editor.watchers();
    assert_eq!(editor.client.codes(&editor.main), CLEAN);
}

#[cfg(unix)]
#[test]
fn a_link_is_retargeted() {
    for (link, good, gone) in [
        ("work/lib", "../v1", "../v2"),
        ("work/lib/deep/Lib.scr", "../../../v1/deep/Lib.scr", "../../../v2/deep/Lib.scr"),
    ] {
        let folder = with_library("v1/deep/Lib.scr");
        let path = folder.0.path(link);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        std::os::unix::fs::symlink(good, &path).unwrap();
        let mut editor = Editor::start(&folder, true, &CLEAN);
        let watched = editor.watchers();
        assert!([link, "v1/deep/Lib.scr"].iter().all(|it| watched.contains(&it.to_string())));
        fs::remove_file(&path).unwrap();
        std::os::unix::fs::symlink(gone, &path).unwrap();
        editor.assert_follows(link, &LOST);
        folder.write("v2/deep/Lib.scr", GOOD);
        assert!(editor.watchers().contains(&"v2".to_owned()));
        editor.assert_follows("v2", &CLEAN);
    }
}

#[cfg(unix)]
#[test]
fn an_open_link_keeps_its_text_when_it_is_retargeted() {
    let (folder, mut client) = (with_library("v1.scr"), Client::start());
    let (path, uri) = (folder.0.path("Link.scr"), folder.uri("Link.scr"));
    std::os::unix::fs::symlink("v1.scr", &path).unwrap();
    assert_opens_with(&mut client, &uri, super::UNSAFE, &super::MISSING);
    folder.write("v2.scr", GOOD);
    fs::remove_file(&path).unwrap();
    std::os::unix::fs::symlink("v2.scr", &path).unwrap();
    let changes = json!([{"uri": uri, "type": 2}]);
    client.notify("workspace/didChangeWatchedFiles", json!({"changes": changes}));
    assert_eq!(client.codes(&uri), super::MISSING);
}

#[test]
fn an_extended_file_is_followed_as_it_changes_goes_and_returns() {
    for (has_relative, base, watched) in [
        (true, "settings/mpst.toml", "settings/mpst.toml"),
        (true, "work/base.toml", "work/base.toml"),
        (false, "work/base.toml", "**/base.toml"),
    ] {
        let folder = with_library("work/v1/lib/deep/Lib.scr");
        folder.write("work/mpst.toml", &format!("extend = '../{base}'"));
        folder.write(base, "");
        let mut editor = Editor::start(&folder, has_relative, &LOST);
        assert!(editor.watchers().contains(&watched.to_owned()));
        folder.write(base, "import-path = ['../work/v1']");
        editor.assert_follows(base, &CLEAN);

        fs::remove_file(folder.0.path(base)).unwrap();
        let changes = json!([{"uri": folder.uri(base), "type": 3}]);
        editor.client.notify("workspace/didChangeWatchedFiles", json!({"changes": changes}));
        assert!(editor.client.expect("window/showMessage").to_string().contains("`extend`"));
        assert_eq!(editor.client.codes(&editor.main), LOST);
        folder.write(base, "import-path = ['../work/v1']");
        editor.assert_follows(base, &CLEAN);
    }
}

#[test]
fn a_missing_extended_file_is_watched_for() {
    let folder = with_library("work/lib/deep/Lib.scr");
    folder.write("work/mpst.toml", "extend = '../mpst.toml'");
    assert!(Editor::start(&folder, true, &CLEAN).watchers().contains(&"mpst.toml".to_owned()));
}

#[test]
fn what_a_file_further_up_excludes_is_followed() {
    let folder = with_library("other/Lib.scr");
    folder.write("work/mpst.toml", "");
    folder.write("mpst.toml", "extend = 'base.toml'");
    folder.write("base.toml", "exclude = ['work']");
    let mut editor = Editor::start(&folder, true, &CLEAN);
    assert!(editor.watchers().contains(&"base.toml".to_owned()));
    folder.write("base.toml", "");
    editor.assert_follows("base.toml", &LOST);
}
