//! Inlay hints.

use serde_json::json;

use super::URI;
use crate::support::client::{Client, range};

const TEXT: &str = "\
aux global protocol Q<sig M>(role A, role X) { M from A to X; }
global protocol P(role A, role B) { do Q<m()>(A, B); }
aux local protocol Q at B(role Y, role B) { m() from Y; }
local protocol P at B(role A, role B) { do Q(A, B)
";

#[test]
fn parameters_that_differ_from_their_arguments_are_named() {
    let mut client = Client::start();
    client.open(URI, TEXT);
    let mut hints = |from, to| {
        let params = json!({"textDocument": {"uri": URI}, "range": range((from, 0), (to, 0))});
        let hints = client.request("textDocument/inlayHint", params).unwrap();
        let hints = hints.as_array().unwrap().iter();
        json!(hints.map(|it| [&it["label"], &it["position"]["character"]]).collect::<Vec<_>>())
    };
    assert_eq!(hints(0, 2), json!([["M:", 41], ["X:", 49]]));
    assert_eq!(hints(2, 9), json!([["Y:", 45]]));
}
