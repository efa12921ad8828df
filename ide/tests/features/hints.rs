use mpst_ide::hints::hints;
use mpst_syntax::Span;

use crate::fixture::at_cursor;

/// The hint at the cursor.
pub(crate) fn hint(call: &str) -> Option<String> {
    let callee = "aux protocol Q<sig M>(role A, role X) {}";
    let (analysis, offset) = at_cursor(&format!("{callee} protocol P(role A, role B) {{ {call}"));
    hints(&analysis, Span::at(offset)).first().map(|it| it.parameter.to_owned())
}

#[test]
fn an_argument_is_named_only_where_its_parameter_differs() {
    assert_eq!(hint("do Q<$0m()>(A, B); }").unwrap(), "M");
    assert_eq!(hint("do Q<m()>(A, $0B)").unwrap(), "X");
    assert_eq!(hint("do Q<m()>($0A, B); }"), None);
    assert_eq!(hint("do Gone($0B); }"), None);
}
