//! Writes indented lines of Scala.

/// Longer signatures and calls get a line for each element.
const WIDTH: usize = 100;

#[derive(Default)]
pub(super) struct Writer {
    pub(super) text: String,
    depth: usize,
}

impl Writer {
    /// Starts a line.
    pub(super) fn line(&mut self, words: &str) {
        self.text.push('\n');
        self.text.extend(std::iter::repeat_n("  ", self.depth));
        self.push(words);
    }

    /// Appends to the current line.
    pub(super) fn push(&mut self, words: &str) {
        self.text.push_str(words);
    }

    pub(super) fn blank(&mut self) {
        self.text.push('\n');
    }

    pub(super) fn indented(&mut self, write: impl FnOnce(&mut Self)) {
        self.depth += 1;
        write(self);
        self.depth -= 1;
    }

    /// Starts a line one level further in.
    pub(super) fn below(&mut self, write: impl FnOnce(&mut Self)) {
        self.indented(|out| {
            out.line("");
            write(out);
        });
    }

    /// Writes each of `parts` on lines of its own, one level further in, with commas between them.
    pub(super) fn arguments<T>(&mut self, parts: &[T], write: impl Fn(&T, &mut Self)) {
        for (index, part) in parts.iter().enumerate() {
            self.push(if index == 0 { "" } else { "," });
            self.below(|out| write(part, out));
        }
    }

    /// Appends `elements` between `open` and `close`.
    pub(super) fn list(&mut self, open: &str, elements: &[String], close: &str) {
        let joined = format!("{open}{}{close}", elements.join(", "));
        let column = self.text.len() - self.text.rfind('\n').map_or(0, |end| end + 1);
        if column + joined.len() <= WIDTH {
            return self.push(&joined);
        }
        self.push(open);
        for (index, element) in elements.iter().enumerate() {
            let comma = if index + 1 < elements.len() { "," } else { "" };
            self.line(&format!("    {element}{comma}"));
        }
        self.line(close);
    }
}
