//! Scala's reserved words, built-in types and string literals.

use crate::targets::lower_first;

const KEYWORDS: &str = "\
    abstract as case catch class def derives do else end enum export extends extension false final \
    finally for given if implicit import infix inline lazy macro match new null object opaque open \
    override package private protected return sealed super then this throw trait transparent true \
    try type using val var while with yield";

/// What generated code uses or declares, the roots of its imports, and the members of every object.
const TERMS: &str = "\
    args choose error eval loop main message nil par rec receive receiveErr reliableRole \
    role roles run send dsl effpi java javax scala asInstanceOf clone eq equals finalize getClass hashCode \
    isInstanceOf ne notify notifyAll synchronized toString wait writeReplace";

/// The runtime's types and Scala's, a type parameter, and the file names that Windows refuses.
const TYPES: &str = "\
    Channel In InChan InChannel InErr Labelled Loop Out OutChan OutChannel PNil Part Process Rec \
    RecVar Any AnyRef AnyVal Array Boolean Double Float Int Long Nothing Null Object String Throwable \
    Unit Received Aux Con Nul Prn";

/// Payload types that are Scala's own, in lower case, each with a value.
const BUILT_IN: [(&[&str], &str, &str); 6] = [
    (&["bool", "boolean"], "Boolean", "false"),
    (&["int", "integer"], "Int", "0"),
    (&["long"], "Long", "0L"),
    (&["float"], "Float", "0.0f"),
    (&["double"], "Double", "0.0"),
    (&["str", "string"], "String", "\"\""),
];

/// The files that are not a role's. No role may have their names, in any case.
pub(super) const MAIN: &str = "Main";
pub(super) const PROTOCOL: &str = "Protocol";

pub(super) fn is_reserved_type(name: &str) -> bool {
    TYPES.split(' ').any(|word| word == name)
        || [MAIN, PROTOCOL].iter().any(|file| name.eq_ignore_ascii_case(file))
}

pub(super) fn is_reserved_term(name: &str) -> bool {
    is_keyword(name) || TERMS.split(' ').any(|word| word == name)
}

pub(super) fn is_keyword(name: &str) -> bool {
    KEYWORDS.split(' ').any(|word| word == name)
}

/// Whether `name` can be both a type and, with a lower-case first letter, a function.
pub(super) fn suits_a_function(name: &str) -> bool {
    !is_reserved_term(&lower_first(name))
}

/// Scala's own type for a payload with this name, and a value of it.
pub(super) fn built_in(payload: &str) -> Option<(&'static str, &'static str)> {
    let is_meant = |name: &&str| name.eq_ignore_ascii_case(payload);
    let &(_, name, value) = BUILT_IN.iter().find(|(names, ..)| names.iter().any(is_meant))?;
    Some((name, value))
}

/// A string literal in ASCII.
pub(super) fn literal(text: &str) -> String {
    let escaped = |unit: u16| match u8::try_from(unit) {
        Ok(plain @ b' '..=b'~') if !b"\"\\".contains(&plain) => char::from(plain).to_string(),
        _ => format!("\\u{unit:04x}"),
    };
    format!("\"{}\"", text.encode_utf16().map(escaped).collect::<String>())
}
