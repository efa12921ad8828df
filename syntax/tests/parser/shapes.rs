//! A statement or a header reads the same, whether or not one of its shape came before.

use mpst_syntax::parse;
use proptest::prelude::*;
use proptest::sample::{Index, select};
use proptest::test_runner::{Config, RngSeed};

const HEADERS: [&str; 2] = ["protocol P(role A) {", "local protocol P(self A) {"];

/// Each `N` stands for a name.
const STATEMENTS: [&str; 12] = [
    "N from N to N ;",
    "N ( ) from N to N , N , N ;",
    "( N : N . N @ N , N ) from N to N ;",
    "N . N ( N {x>0} ) from N to N ;",
    "N ( N ) to N , N ;",
    "N from N ;",
    "continue N ;",
    "continue N [i] ;",
    "do N ( N ) ;",
    "do N . N < N , N ( N ) > ( N , N , N , N , N ) ;",
    "do N < ( N ) > ( N , N ) ;",
    "N ( N , N , N , N , N , N , N , N ) from N to N ;",
];
const WHOLE_HEADERS: [&str; 6] = [
    "protocol N ( role N ) {",
    "aux global protocol N ( reliable role N , role N ) {",
    "explicit protocol N < type N , sig N > ( safe role N ) {",
    "global protocol N ( role N ) @ \"note\" {",
    "local protocol N at N ( role N , reliable role N ) projects N . N {",
    "aux local protocol N ( self N , role N ) {",
];
const STRAYS: [&str; 8] = ["from", "to", "do", "N", ",", "(", ".", "@"];
const ENDINGS: [&str; 6] = ["", "@\"note\"", "@", "(T) from A to B;", "to B;", ". x from A to B;"];

/// The errors from `start` on, and every span of the statements there.
fn reading(text: &str, start: usize) -> String {
    let tree = parse(text);
    let statements = tree.statements(tree.protocols().last().unwrap().body);
    // Blocks are numbered through the whole file.
    let statements = statements.filter(|statement| statement.blocks().is_empty());
    let errors = tree.errors().iter().filter(|error| error.span.start as usize >= start);
    format!("{:?} {:?}", statements.collect::<Vec<_>>(), errors.collect::<Vec<_>>())
}

/// The errors from `start` on, and all of the last protocol but the number of its block.
fn header_reading(text: &str, start: usize) -> String {
    let tree = parse(text);
    let protocol = tree.protocols().last().unwrap();
    let parts = format!("{protocol:?}").replace(&format!("{:?}", protocol.body), "");
    parts + &reading(text, start)
}

proptest! {
    #![proptest_config(Config {
        cases: 2000,
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..Config::default()
    })]

    #[test]
    fn an_earlier_statement_of_the_same_shape_changes_nothing(
        headers in [select(&HEADERS[..]), select(&HEADERS[..])],
        endings in [select(&ENDINGS[..]), select(&ENDINGS[..])],
        statement in select(&STATEMENTS[..]),
        stray in prop::option::weighted(0.3, (any::<Index>(), select(&STRAYS[..]))),
    ) {
        let mut words: Vec<&str> = statement.split(' ').collect();
        if let Some((place, word)) = stray {
            *place.get_mut(&mut words) = word;
        }
        let protocol = |index: usize, space: &str, name: &str| {
            let statement = words.join(space).replace('N', name);
            format!("{} {statement} {} }}\n", headers[index], endings[index])
        };
        let (first, second) = (protocol(0, " ", "a"), protocol(1, " /* */ ", "Café"));
        let (after, alone) = (first.clone() + &second, " ".repeat(first.len() - 1) + "\n" + &second);
        prop_assert_eq!(reading(&after, first.len()), reading(&alone, first.len()));
    }

    #[test]
    fn an_earlier_header_of_the_same_shape_changes_nothing(
        header in select(&WHOLE_HEADERS[..]),
        stray in prop::option::weighted(0.3, (any::<Index>(), select(&STRAYS[..]))),
    ) {
        let mut words: Vec<&str> = header.split(' ').collect();
        if let Some((place, word)) = stray {
            // The first two words and the brace mark where a protocol starts and ends.
            let last = words.len() - 1;
            *place.get_mut(&mut words[2..last]) = word;
        }
        let protocol = |space: &str, name: &str| words.join(space).replace('N', name) + "}\n";
        let (first, second) = (protocol(" ", "a"), protocol(" /* */ ", "Café"));
        let (after, alone) = (first.clone() + &second, " ".repeat(first.len() - 1) + "\n" + &second);
        prop_assert_eq!(header_reading(&after, first.len()), header_reading(&alone, first.len()));
    }
}
