//! The paper's protocols with roles made unreliable, mended one quick fix at a time in an editor.

use std::path::Path;

use libtest_mimic::{Failed, Trial};
use serde_json::{Value, json};

use crate::corpus::trial;
use crate::support::client::Client;
use crate::support::edits::apply;
use crate::variants::unreliable_variants;

const CASES: usize = 41;
/// The others have no safe fix.
const MENDABLE: usize = 33;
/// Far more than any case has errors, so that fixes that go round in circles fail the test.
const MAX_STEPS: i32 = 100;

pub(crate) fn trials() -> Vec<Trial> {
    vec![trial("quick_fixes::no_dead_ends", no_dead_ends)]
}

fn no_dead_ends(corpus: &Path) -> Result<(), Failed> {
    let cases = unreliable_variants(corpus);
    assert_eq!(cases.len(), CASES);
    for (order, from_last) in [("first", false), ("last", true)] {
        let stuck = cases.iter().filter(|(name, text)| !is_mended(name, text, from_last));
        let stuck: Vec<&str> = stuck.map(|(name, _)| name.as_str()).collect();
        if CASES - stuck.len() < MENDABLE {
            let (count, names) = (stuck.len(), stuck.join("\n"));
            return Err(format!("from the {order} error, {count} keep errors:\n{names}").into());
        }
    }
    Ok(())
}

/// Takes the preferred action of the first or last error that has one, until there is none.
fn is_mended(name: &str, text: &str, from_last: bool) -> bool {
    let (uri, mut text, mut client) = ("untitled:case", text.to_owned(), Client::start());
    client.open(uri, &text);
    for version in 2..MAX_STEPS {
        let published = client.published(uri);
        let diagnostics = published["diagnostics"].as_array().unwrap();
        let mut errors: Vec<_> = diagnostics.iter().filter(|it| it["severity"] == 1).collect();
        if from_last {
            errors.reverse();
        }
        let preferred = errors.iter().find_map(|error| {
            let actions = client.actions(uri, error["range"].clone(), json!(["quickfix"]));
            actions.into_iter().find(|action| action["isPreferred"] == true)
        });
        let Some(action) = preferred else { return errors.is_empty() };
        text = apply(&text, uri, &action["edit"]);
        client.edit(uri, version, Value::Null, &text);
    }
    panic!("the fixes for {name} never end:\n{text}");
}
