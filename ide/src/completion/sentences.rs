//! What the grammar allows next in a rule, or in the test of an `if`.

use crate::cursor::Sentence;

/// What can come next: some names, and then some keywords.
#[derive(Default)]
pub(super) struct Next<'a> {
    pub(super) names: Option<Names<'a>>,
    pub(super) keywords: Vec<&'static str>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Names<'a> {
    Labels(Sentence),
    /// With the sender, if the role is a receiver and has one.
    Roles(Option<&'a str>),
    Numbers,
}

/// What the words so far have left to be written.
#[derive(Clone, Copy, PartialEq, Eq)]
enum State<'a> {
    Label,
    AfterLabel,
    Sender,
    AfterSender(&'a str),
    Receiver(Option<&'a str>),
    AfterPattern,
    /// The second word of `only after`, `leads to` or `at most`.
    Word(&'static str),
    /// After `at most`.
    Limit,
    Comparison,
    Number,
    AfterNumber,
}

/// Follows the words after `rule` or `if`.
struct Reader<'a> {
    sentence: Sentence,
    state: State<'a>,
    is_never: bool,
    /// Whether the words between the two sides of a rule have come.
    has_form: bool,
    is_in_count: bool,
}

/// What can follow `words`, which are those after `rule` or `if`.
pub(super) fn next<'a>(sentence: Sentence, words: &[&'a str]) -> Next<'a> {
    let mut reader = Reader {
        sentence,
        state: State::Label,
        is_never: false,
        has_form: false,
        is_in_count: false,
    };
    let mut rest = words;
    while !rest.is_empty() {
        let Some(length) = reader.read(rest) else { return Next::default() };
        rest = &rest[length..];
    }
    reader.next(words.is_empty())
}

impl<'a> Reader<'a> {
    /// Steps over the first of `words`, and says how many it took. `None` if they do not fit.
    fn read(&mut self, words: &[&'a str]) -> Option<usize> {
        use State::*;
        let is_test = self.sentence == Sentence::Test;
        let mut length = 1;
        self.state = match (self.state, words) {
            (Label, [_, "(", ")", ..]) => {
                length = 3;
                AfterLabel
            }
            (Label, ["count", "(", ..]) if is_test => {
                (length, self.is_in_count) = (2, true);
                Label
            }
            (Label, ["never", ..]) if !is_test => {
                self.is_never = true;
                Label
            }
            (Label, ["late", ..]) => Label,
            (Label, ["not" | "(", ..]) => Some(Label).filter(|_| is_test)?,
            (Label, _) => AfterLabel,
            (AfterLabel, [".", ..]) => Label,
            (AfterLabel, ["from", ..]) => Sender,
            (AfterLabel, ["to", ..]) => Receiver(None),
            (Sender, [role, ..]) => AfterSender(role),
            (AfterSender(role), ["to", ..]) => Receiver(Some(role)),
            (Receiver(_), _) => AfterPattern,
            (AfterLabel | AfterSender(_) | AfterPattern, [word, ..]) => self.after_pattern(word)?,
            (Word("most"), ["most", ..]) => Limit,
            (Word(wanted), [word, ..]) if wanted == *word => Label,
            (Limit, ["once", ..]) => return None,
            (Comparison, _) | (Limit | Number, ["(" | "-", ..]) => Number,
            (Limit | Number, _) | (AfterNumber, [")", ..]) => AfterNumber,
            (AfterNumber, ["+" | "-" | "*" | "/" | "%", ..]) => Number,
            (AfterNumber, ["and" | "or", ..]) if is_test => Label,
            _ => return None,
        };
        Some(length)
    }

    fn after_pattern(&mut self, word: &str) -> Option<State<'a>> {
        let state = match (self.sentence, word) {
            (_, "or") | (Sentence::Test, "and") => return Some(State::Label),
            (Sentence::Test, ")") if std::mem::take(&mut self.is_in_count) => State::Comparison,
            (Sentence::Test, ")") => State::AfterNumber,
            (Sentence::Rule, "after" | "with") => State::Label,
            (Sentence::Rule, "only") => State::Word("after"),
            (Sentence::Rule, "leads") => State::Word("to"),
            (Sentence::Rule, "at") => State::Word("most"),
            _ => return None,
        };
        self.has_form = true;
        Some(state)
    }

    fn next(&self, is_at_start: bool) -> Next<'a> {
        let is_test = self.sentence == Sentence::Test;
        let joins: &[_] = match self.sentence {
            Sentence::Test if self.is_in_count => &["or"],
            Sentence::Test => &["and", "or"],
            Sentence::Rule if self.has_form => &["or"],
            Sentence::Rule if self.is_never => &["after", "with", "or"],
            Sentence::Rule => &["only after", "leads to", "at most", "or"],
        };
        let labels = Some(Names::Labels(self.sentence));
        let (names, keywords) = match self.state {
            State::Label if is_test && !self.is_in_count => (labels, vec!["not", "count"]),
            State::Label if is_at_start => (labels, vec!["never"]),
            State::Label => (labels, Vec::new()),
            State::AfterLabel => (None, [joins, &["from", "to"]].concat()),
            State::Sender => (Some(Names::Roles(None)), Vec::new()),
            State::AfterSender(_) => (None, [joins, &["to"]].concat()),
            State::Receiver(sender) => (Some(Names::Roles(sender)), Vec::new()),
            State::AfterNumber if !is_test => (None, vec!["times"]),
            State::AfterPattern | State::AfterNumber => (None, joins.to_vec()),
            State::Word(word) => (None, vec![word]),
            State::Limit => (Some(Names::Numbers), vec!["once"]),
            State::Comparison => (None, vec!["==", "!=", "<", "<=", ">", ">="]),
            State::Number => (Some(Names::Numbers), Vec::new()),
        };
        Next { names, keywords }
    }
}
