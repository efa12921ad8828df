//! Valid text.

use crate::DIALECTS;
use crate::outline::outline;
use crate::support::checked;

fn valid(text: &str) -> String {
    let tree = checked(text);
    assert_eq!(tree.errors(), [], "in {text:?}");
    outline(&tree)
}

#[test]
fn every_part_of_the_grammar_is_read() {
    insta::assert_snapshot!(valid(DIALECTS));
}

#[test]
fn line_ends_marks_and_spaces_change_nothing() {
    let expected = valid(DIALECTS);
    assert_eq!(valid(&DIALECTS.replace('\n', "\r\n")), expected);
    assert_eq!(valid(&DIALECTS.replace('\n', " // note\r")), expected);
    assert_eq!(valid(&format!("\u{FEFF}{}", DIALECTS.replace("  ", "\u{A0}"))), expected);
}

#[test]
fn layout_changes_nothing() {
    let tree = checked(DIALECTS);
    let tokens = tree.tokens().iter().filter(|token| !token.kind.is_trivia());
    let words: Vec<&str> = tokens.map(|token| &tree[token.span]).collect();
    let squeezed = |text: &str| valid(text).replace("/**/", "").replace(char::is_whitespace, "");
    for separator in [" ", "\n", "/**/"] {
        assert_eq!(squeezed(&words.join(separator)), squeezed(DIALECTS), "{separator:?}");
    }
}

#[test]
fn reliable_and_passive_come_in_either_order() {
    for header in ["global protocol P($ role A)", "local protocol P($ self A)"] {
        for words in ["passive", "reliable passive", "passive reliable", "passive safe", "safe"] {
            let tree = checked(&format!("{} {{}}", header.replace('$', words)));
            assert_eq!(tree.errors(), [], "{words} in {header}");
            let role = &tree.protocols().next().unwrap().roles[0];
            let read = [role.reliable, role.passive].map(|word| word.map(|it| &tree[it]));
            let written = |is_passive| words.split(' ').find(|&it| (it == "passive") == is_passive);
            assert_eq!(read, [written(false), written(true)]);
            assert!(tree[role.span].starts_with(words));
        }
    }
}

#[test]
fn keywords_serve_as_names() {
    let words = "or from to at as role type data sig global local protocol aux module import self \
                 reliable safe projects explicit connect connects disconnect wrap nested calls par within \
                 interruptible passive const foreach timed call returning initiates handle \
                 with by and new group package using resetting if dot pair allreduce \
                 rule else never only after leads most once time times count not";
    let template = "type NAME;\nglobal protocol NAME(role NAME) {\n\
                    choice at NAME {\nNAME from NAME to NAME;\n}\n\
                    NAME(NAME: NAME, NAME) from NAME to NAME, NAME;\n\
                    rec NAME {\ncontinue NAME;\n}\nNAME.NAME from NAME to NAME;\n\
                    do NAME<NAME>(NAME);\n}\n\
                    local protocol NAME at NAME(self NAME) {\nNAME to NAME;\nNAME from NAME;\n}";
    for word in words.split(' ') {
        assert_eq!(valid(&template.replace("NAME", word)), valid(template).replace("NAME", word));
    }
}

#[test]
fn reserved_words_serve_as_names_inside_a_statement() {
    let outline = valid("protocol do(role rec, role choice) { m(continue) from rec to choice; }");
    assert_eq!(outline, "global do (rec) (choice), damage None\n  rec -> [choice] m(continue)\n");
}
