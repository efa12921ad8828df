//! Protocols for Mermaid diagrams. `tests/external` gives those in `diagrams/` to Mermaid itself.

use mpst_codegen::{ImportError, import_mermaid};
use proptest::prelude::*;
use proptest::sample::{Index, select};
use proptest::test_runner::RngSeed;

const DIAGRAMS: [(&str, &str); 3] = [
    ("arrows", include_str!("diagrams/arrows.mmd")),
    ("blocks", include_str!("diagrams/blocks.mmd")),
    ("login", include_str!("diagrams/login.mmd")),
];

#[test]
fn each_diagram_has_its_protocol() {
    for (name, diagram) in DIAGRAMS {
        let protocol = import_mermaid(diagram).unwrap();
        assert_eq!(mpst_syntax::format(&mpst_syntax::parse(&protocol)).unwrap(), protocol);
        for ending in ["\r\n", "\r"] {
            assert_eq!(import_mermaid(&diagram.replace('\n', ending)).unwrap(), protocol);
        }
        insta::assert_snapshot!(name, protocol);
    }
}

#[test]
fn markdown_gives_a_protocol_for_each_sequence_diagram() {
    let page = "# Pay\n\nsequenceDiagram is the keyword.\n\n\
        ```mermaid\nsequenceDiagram\nA->>B: one\n```\nX->>Y: prose\n\
        ```mermaid\nflowchart LR\nX-->Y\n```\n\
        > ~~~mermaid\n> sequenceDiagram\n> A->>B: two\n> ~~~\n\
        ## Pay\n::: mermaid\nsequenceDiagram\nA->>B: three\n:::\n";
    let protocol = |name, label| {
        format!("\nglobal protocol {name}(role A, role B) {{\n  {label}() from A to B;\n}}\n")
    };
    let expected = protocol("Pay", "one") + &protocol("Imported", "two");
    let expected = expected + "\n// Pay" + &protocol("Pay_2", "three");
    let imported = import_mermaid(page).unwrap();
    assert!(imported.ends_with(&expected), "{imported}");
}

#[test]
fn a_call_that_was_drawn_once_is_written_at_each_use() {
    let diagram = "sequenceDiagram\nparticipant r0 as A\nparticipant r1 as B\n\
        rect rgb(0, 0, 0)\nNote over r0,r1: do Q(A, B)\nr0->>r1: m()\nend\n\
        Note over r0,r1: do Q(A, B), as above";
    let call = "  // do Q(A, B)\n  m() from A to B;\n";
    assert!(import_mermaid(diagram).unwrap().ends_with(&format!("{{\n{call}{call}}}\n")));
}

#[test]
fn what_is_not_understood_is_marked() {
    let imported = import_mermaid("sequenceDiagram\nA=>B: hi\nend\npar\nA->>B: hi").unwrap();
    for mark in ["not understood: A=>B: hi", "not understood: end", "no `end`"] {
        assert!(imported.lines().any(|it| it.contains("TODO") && it.contains(mark)), "{imported}");
    }
}

#[test]
fn other_text_and_endless_nesting_are_refused() {
    assert_eq!(import_mermaid("flowchart LR\nA-->B"), Err(ImportError::NoDiagram));
    for unit in ["loop\nA->>B: m\n", "break\nA->>B: m\nend\nA->>B: n\n"] {
        let diagram = |count| format!("sequenceDiagram\n{}", unit.repeat(count));
        assert_eq!(mpst_syntax::parse(import_mermaid(&diagram(90)).unwrap()).errors(), []);
        assert_eq!(import_mermaid(&diagram(1000)), Err(ImportError::TooDeep));
    }
}

const WORDS: &str = "A B r0 r1 do rec from to as role reliable choice crash par end if or timeout \
    connect nested call 5s 404 _ ' é ٣ ² 顧客 */ /* (* *) // { } ( ) , : ; @ \" <br> #10; #13; #0; \
    #59; &lt; %% mpst: \u{2028} \u{feff} \u{1b}";

const OPENINGS: &str = "participant |actor A as |participant r1 as |title |Note over A: |%% |end|end|\
    alt |else |opt |loop |par |and |critical |option |break |rect |box |alt choice at A|\
    alt select at B|else or|loop rec |alt retry |alt if |else else|else else if |\
    Note over r0: continue |Note over r0: do |Note over r0: continue with the next attempt|\
    A->>B: |B-->>A: |r0->>r1: |r1-->>r0: crash|r1--xr0: timeout |r1--)r0: on |A<<->>";

fn word() -> impl Strategy<Value = &'static str> + Clone {
    select(Vec::from_iter(WORDS.split(' ')))
}

fn line() -> impl Strategy<Value = String> {
    let words = prop::collection::vec(word(), 0..3);
    let opening = select(Vec::from_iter(OPENINGS.split('|')));
    prop_oneof![
        4 => (opening, words).prop_map(|(opening, words)| opening.to_owned() + &words.join(" ")),
        1 => [word(), word(), word(), word()].prop_map(|[a, b, c, d]| format!("{a}->>{b}: {c}({d})")),
    ]
}

fn assert_parses(diagram: &str) {
    let protocol = import_mermaid(diagram).unwrap();
    let tree = mpst_syntax::parse(&protocol);
    assert_eq!(tree.errors(), [], "{protocol}");
    assert_eq!(tree.items().len(), 1, "{protocol}");
    assert!(!protocol.contains(|it: char| it.is_control() && it != '\n'), "{protocol}");
    assert!(!protocol.contains("// mpst:"), "{protocol}");
}

proptest! {
    #![proptest_config(ProptestConfig {
        rng_seed: RngSeed::Fixed(1),
        cases: 2000,
        failure_persistence: None,
        ..Default::default()
    })]

    #[test]
    fn a_random_diagram_parses(is_ours: bool, lines in prop::collection::vec(line(), 0..25)) {
        let header = if is_ours { "participant r0 as A\nparticipant r1 as B\n" } else { "" };
        assert_parses(&format!("sequenceDiagram\n{header}{}", lines.join("\n")));
    }

    #[test]
    fn a_damaged_diagram_parses(
        (_, diagram) in select(&DIAGRAMS[..]),
        damage in prop::collection::vec((any::<Index>(), 0..20usize, word()), 1..6),
    ) {
        let mut letters = Vec::from_iter(diagram.split_once("sequenceDiagram").unwrap().1.chars());
        for (at, length, word) in damage {
            let at = at.index(letters.len());
            letters.splice(at..letters.len().min(at + length), word.chars());
        }
        assert_parses(&format!("sequenceDiagram\n{}", String::from_iter(letters)));
    }
}

#[test]
fn an_early_exit_without_an_arrow_is_not_dropped_in_silence() {
    let diagram = "sequenceDiagram\nA->>B: ask\nopt invalid\nbreak\nNote over B: stop\nend\nend\nB->>A: answer\n";
    assert!(import_mermaid(diagram).unwrap().contains("TODO: this `break` has no arrow"));
}

#[test]
fn a_name_may_start_with_a_keyword_and_an_added_label_is_a_new_one() {
    let diagram = "sequenceDiagram\nLink Service->>B: one\nopt x\nBox Office->>B: skip\nend\n";
    let imported = import_mermaid(diagram).unwrap();
    assert!(imported.contains("one() from") && imported.contains("skip() from"), "{imported}");
    assert!(!imported.contains("same label") && !imported.contains("no `end`"), "{imported}");
}
