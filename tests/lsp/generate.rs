//! `mpst/generate`.

use serde_json::{Value, json};

use super::locals::starving;
use super::{Folder, SAFE, UNSAFE, URI};
use crate::support::client::Client;
use crate::support::too_large_to_write_out;

fn generate(text: &str, protocol: &str, folder: &str) -> Result<Value, Value> {
    generate_in("scala", text, protocol, folder)
}

fn generate_in(target: &str, text: &str, protocol: &str, folder: &str) -> Result<Value, Value> {
    let mut client = Client::start();
    client.open(URI, text);
    let document = json!({"uri": URI});
    let params =
        json!({"textDocument": document, "protocol": protocol, "target": target, "folder": folder});
    client.request("mpst/generate", params)
}

#[test]
fn it_writes_from_the_buffer_and_keeps_the_users_files() {
    let folder = Folder::new();
    let own = folder.write("app/src/main/scala/p/A.scala", "mine");
    let placed = generate(SAFE, "P", &folder.uri("app")).unwrap();
    assert_eq!(placed["kept"], json!([own]));
    assert!(placed["written"].as_array().unwrap().contains(&json!(folder.uri("app/pom.xml"))));
    assert!(folder.0.text("app/src/main/scala/p/Protocol.scala").contains("class Ping"));
}

#[test]
fn it_knows_the_targets_of_the_command_line() {
    let folder = Folder::new();
    let error = generate_in("go", SAFE, "P", &folder.uri("app")).unwrap_err();
    assert_eq!(error["message"], "there is no target `go`, only `scala` and `rust`");
    generate_in("rust", SAFE, "P", &folder.uri("app")).unwrap();
    assert!(folder.0.text("app/src/protocol.rs").contains("pub async fn send_ping("));
}

#[test]
fn a_refusal_names_its_cause_and_writes_nothing() {
    let folder = Folder::new();
    let (app, file) = (folder.uri("app"), folder.write("file", ""));
    let cases = [
        (UNSAFE, "P", &*app, "has errors"),
        (&too_large_to_write_out(), "P", &app, "too large to write out"),
        (SAFE, "Q", &app, "no protocol `Q`"),
        (SAFE, "P", &file, "is a file"),
        (SAFE, "P", URI, "not a folder on disk"),
    ];
    for (text, protocol, target, cause) in cases {
        let error = generate(text, protocol, target).unwrap_err();
        assert!(error["message"].as_str().unwrap().contains(cause), "{error}");
    }
    assert!(!folder.0.path("app").exists());
}

#[test]
fn a_system_that_only_the_long_search_finds_unsafe_is_refused() {
    let folder = Folder::new();
    let error = generate(&starving(), "P", &folder.uri("app")).unwrap_err();
    assert!(error["message"].as_str().unwrap().contains("has errors"), "{error}");
    assert!(!folder.0.path("app").exists());
}
