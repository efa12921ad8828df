//! Wherever a part of the input is skipped or only partly checked, a diagnostic says so.

use mpst_analysis::{Analysis, Options, Sizes};

use crate::support::{analyse, analyse_with, check, codes, told};

fn with_modules(text: &str, modules: &[(&str, &str)]) -> Analysis {
    analyse_with(text, modules, &Options::default())
}

const RETRY: &str = "module Retry; const N = 1;
aux protocol Ping(role A, role B) { foreach (i:1..N) { ping() from A to B; } }";
const VOTE: &str = "module Vote; const N = 2..8;
aux protocol All(role S, role W[1..N]) { ask() from S to W[1..N]; vote() from W[2..N] to S; }";

#[test]
fn a_modules_single_value_never_stands_in_for_a_shared_size() {
    let main =
        "protocol P(reliable role S, role W[1..N]) { do Retry.Ping(S, W[1]); do Vote.All(S, W); }";
    for imports in ["import Retry; import Vote;", "import Vote; import Retry;"] {
        let analysis = with_modules(&[imports, main].concat(), &[("Retry", RETRY), ("Vote", VOTE)]);
        assert_eq!(codes(&analysis), ["missing-crash-branch"], "{imports}");
        assert_eq!(analysis.sizes("P").len(), 7, "{imports}");
    }
    let alone = "import Retry;
protocol P(reliable role S, role W[1..N]) { do Retry.Ping(S, W[1]); m() from S to W[1..N]; }";
    assert_eq!(codes(&with_modules(alone, &[("Retry", RETRY)])), ["unchecked-sizes"]);
}

#[test]
fn modules_that_disagree_on_a_size_draw_a_warning_unless_the_file_decides() {
    let (few, same) = ("module Few; const N = 2..3;", "module Few; const N = 2 .. 8;");
    let main = "import Few; import Vote;
protocol P(reliable role S, reliable role W[1..N]) { do Vote.All(S, W); }";
    let found = |text: &str, few| codes(&with_modules(text, &[("Few", few), ("Vote", VOTE)]));
    assert_eq!(found(main, few), ["unchecked-sizes"]);
    assert_eq!(found(main, same), [""; 0]);
    assert_eq!(found(&main.replace("protocol", "const N = 2..4; protocol"), few), [""; 0]);
}

#[test]
fn assume_reliable_with_anything_after_it_stays_off() {
    let found = |comment| {
        codes(&analyse(&format!("{comment}\nprotocol P(role A, role B) {{ m() from A to B; }}")))
    };
    for rest in [" = false", "=true", ": no", "(false)", " off", ".", " // for now"] {
        let comment = format!("// mpst: assume-reliable{rest}");
        assert_eq!(found(comment), ["invalid-directive", "missing-crash-branch"], "{rest}");
    }
    for comment in
        ["// mpst: assume-reliable \t", "/* mpst: assume-reliable */", "(* mpst:assume-reliable*)"]
    {
        assert_eq!(found(comment.to_owned()), [""; 0], "{comment}");
    }
}
