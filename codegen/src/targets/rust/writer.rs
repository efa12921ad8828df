//! Writes lines of Rust, indented by their brackets.

/// rustfmt's limits on a line, and on a chain of calls in one.
const WIDTH: usize = 100;
const CHAIN_WIDTH: usize = 60;
const INDENT: &str = "    ";

#[derive(Default)]
pub(super) struct Writer {
    pub(super) text: String,
    depth: usize,
    /// Whether the next line goes on where the last one stopped.
    is_joined: bool,
}

impl Writer {
    /// Writes each line of `lines`. One that ends in `{` or `[` indents those up to its match.
    pub(super) fn line(&mut self, lines: &str) {
        for line in lines.split('\n') {
            self.depth -= usize::from(line.starts_with(['}', ']']));
            if !std::mem::take(&mut self.is_joined) && !line.is_empty() {
                self.text.push_str(&INDENT.repeat(self.depth));
            }
            self.text.extend([line, "\n"]);
            self.depth += usize::from(line.ends_with(['{', '[']));
        }
    }

    pub(super) fn fits(&self, line: &str) -> bool {
        INDENT.len() * self.depth + line.len() <= WIDTH
    }

    /// `target = state.call.await?;`, broken where rustfmt would break it.
    pub(super) fn step(&mut self, target: &str, state: &str, call: &str) {
        let chain = format!("{state}.{call}.await?");
        let below = format!("{INDENT}{chain};");
        self.line(&match format!("{target} = {chain};") {
            whole if chain.len() <= CHAIN_WIDTH && self.fits(&whole) => whole,
            _ if chain.len() <= CHAIN_WIDTH && self.fits(&below) => format!("{target} =\n{below}"),
            _ => format!("{target} = {state}\n{INDENT}.{call}\n{INDENT}.await?;"),
        });
    }

    /// `open`, `elements` and `close`, on one line if they fit.
    pub(super) fn list(&mut self, open: &str, elements: &[String], close: &str) {
        let whole = format!("{open}{}{close}", elements.join(", "));
        let lines = String::from_iter(elements.iter().map(|it| format!("{INDENT}{it},\n")));
        self.line(&if self.fits(&whole) { whole } else { format!("{open}\n{lines}{close}") });
    }

    /// An arm of a `match`, with a block if it needs two lines.
    pub(super) fn arm(&mut self, pattern: &str, value: &str) {
        let whole = format!("{pattern} => {value},");
        self.line(&if self.fits(&whole) { whole } else { format!("{pattern} => {{\n{value}\n}}") });
    }

    /// Starts a line that the next one finishes.
    pub(super) fn start(&mut self, words: &str) {
        self.line(words);
        self.text.pop();
        self.is_joined = true;
    }

    /// Adds to the line that was written last.
    pub(super) fn append(&mut self, words: &str) {
        self.text.insert_str(self.text.len() - 1, words);
    }

    /// A doc comment of one sentence, which may quote the user's names.
    pub(super) fn doc(&mut self, sentence: &str) {
        self.line(&format!("/// {}.", escaped(sentence)));
    }
}

/// `text` without what could break a comment, or hide in it.
pub(super) fn escaped(text: &str) -> String {
    text.escape_debug().to_string().replace("\\'", "'")
}

/// `name(a, b)`, or `name` if there are no fields.
pub(super) fn with_fields(name: &str, fields: &[String]) -> String {
    if fields.is_empty() { name.to_owned() } else { format!("{name}({})", fields.join(", ")) }
}
