//! Names with characters beyond ASCII.
//!
//! logos could match these too, but it turns Unicode's classes into a state machine that is
//! slow to compile.

use unicode_properties::{GeneralCategory, GeneralCategoryGroup, UnicodeGeneralCategory};

use super::SyntaxKind;

/// If the token of this `kind` that `lexer` has just read is the start of a name with characters
/// beyond ASCII, the length of the rest of that name.
#[inline]
pub(super) fn rest_of_name(kind: SyntaxKind, lexer: &logos::Lexer<SyntaxKind>) -> Option<usize> {
    let is_such_a_name = match kind {
        SyntaxKind::Unknown => lexer.slice().starts_with(starts_name),
        _ if !kind.is_name() => false,
        _ if lexer.source().as_bytes().get(lexer.span().end).is_none_or(u8::is_ascii) => false,
        _ => lexer.remainder().starts_with(continues_name),
    };
    is_such_a_name.then(|| {
        let rest = lexer.remainder();
        rest.len() - rest.trim_start_matches(continues_name).len()
    })
}

fn starts_name(character: char) -> bool {
    matches!(character, '_' | '\'')
        || character.general_category_group() == GeneralCategoryGroup::Letter
        || character.general_category() == GeneralCategory::DecimalNumber
}

/// Marks are the accents and vowel signs that combine with the letter before them.
fn continues_name(character: char) -> bool {
    starts_name(character) || character.general_category_group() == GeneralCategoryGroup::Mark
}
