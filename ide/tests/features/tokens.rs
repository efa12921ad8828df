use mpst_ide::tokens::{Kind, tokens};
use mpst_syntax::Span;

use crate::fixture::at_cursor;

#[test]
fn a_word_is_coloured_by_its_meaning() {
    let start = "aux protocol Q<type T, sig M>() {} protocol P(role A, role B) {";
    for (typed, expected) in [
        ("$0data() from A to B;", Kind::Message),
        ("$0passive() from A to B;", Kind::Message),
        ("} protocol R($0passive role passive) {", Kind::Keyword),
        ("} protocol R(passive role $0passive) {", Kind::Role),
        ("$0crash from A to B;", Kind::Crash),
        ("m($0x: T) from A to B;", Kind::PayloadName),
        ("m($0gone.T) from A to B;", Kind::Module),
        ("m(gone.$0T) from A to B;", Kind::Type),
        ("m($0Gone@A) from A to B;", Kind::Protocol),
        ("m() from $0Nobody to", Kind::Role),
        ("continue $0Gone;", Kind::LoopLabel),
        ("do Q<$0x, y>();", Kind::Type),
        ("do Q<x, $0y>();", Kind::Message),
        ("par { m() $0from (A) to B; }", Kind::Keyword),
    ] {
        let (analysis, offset) = at_cursor(&format!("{start} {typed} }}"));
        assert_eq!(tokens(&analysis, Span::new(offset, offset + 1))[0].kind, expected, "{typed}");
    }
}
