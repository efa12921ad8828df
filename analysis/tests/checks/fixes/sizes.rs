//! Fixes do not blow up.

use mpst_analysis::Safety;

use super::{mended, messages, titles};

fn row_of_choices(count: usize) -> String {
    let choice = |index| {
        let branch = |label| {
            format!("    {label}{index}() from A to B;\n    {label}{index}() from B to C;\n")
        };
        format!("  choice at A {{\n{}  }} or {{\n{}  }}\n", branch("yes"), branch("no"))
    };
    let body: String = (0..count).map(choice).collect();
    format!("global protocol Row(role A, reliable role B, reliable role C) {{\n{body}}}\n")
}

/// Stages of commands that are each accepted, refused or retried, with a store behind the server.
fn mail_server() -> String {
    let stage = |index| {
        format!(
            "  rec Stage{index} {{
    command{index}(Text) from Client to Server;
    look{index}(Text) from Server to Store;
    choice at Store {{
      found() from Store to Server;
      accepted(Code) from Server to Client;
      body{index}(Text) from Client to Server;
      keep(Text) from Server to Store;
    }} or {{
      busy() from Store to Server;
      retry(Code) from Server to Client;
      noted() from Client to Server;
      again() from Server to Store;
      continue Stage{index};
    }}
  }}\n"
        )
    };
    let body: String = (0..10).map(stage).collect();
    format!("global protocol Mail(role Client, role Server, role Store) {{\n{body}}}\n")
}

#[test]
fn a_row_of_choices_grows_by_a_small_factor() {
    let text = row_of_choices(20);
    let fixed = mended(&text, Safety::Safe);
    assert!(messages(&fixed) <= 2 * messages(&text), "{fixed}");
}

#[test]
fn a_mail_server_grows_by_a_small_factor() {
    let text = mail_server();
    let fixed = mended(&text, Safety::Safe);
    assert_eq!(messages(&text), 100);
    assert!(messages(&fixed) <= 5 * messages(&text), "{}\n{fixed}", messages(&fixed));
}

#[test]
fn a_file_beyond_the_budget_gets_the_cheap_actions() {
    let titles = titles(&row_of_choices(6000));
    assert_eq!(titles, ["Insert empty crash branch (to finish by hand)", "Declare `A` reliable"]);
}
