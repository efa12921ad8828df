//! Cuts a stream of bytes into messages, and finds the next one after a bad header.

use crate::lsp::transport::Frame;

/// Room for the largest file that is analysed, with every byte escaped.
const MAX_BODY: usize = 8 * mpst_syntax::MAX_FILE_SIZE;

/// Of a longer line only the end is kept, which is where a header can start.
const MAX_LINE: usize = 1024;

/// The part of a message that has arrived so far.
#[derive(Default)]
pub(super) struct Frames {
    /// The unfinished header line, or the unfinished body.
    partial: Vec<u8>,
    /// What the headers so far say about the length.
    announced: Option<Result<usize, String>>,
    /// The length of the body, once the headers have ended.
    body: Option<usize>,
}

impl Frames {
    /// The messages that `input` completes.
    pub(super) fn feed(&mut self, mut input: &[u8]) -> Vec<Frame> {
        let mut frames = Vec::new();
        loop {
            if let Some(length) = self.body {
                let (taken, rest) = input.split_at(input.len().min(length - self.partial.len()));
                self.partial.extend_from_slice(taken);
                input = rest;
                if self.partial.len() < length {
                    return frames;
                }
                self.body = None;
                frames.push(Ok(std::mem::take(&mut self.partial)));
            } else if let Some(end) = input.iter().position(|&byte| byte == b'\n') {
                self.extend_line(&input[..end]);
                input = &input[end + 1..];
                frames.extend(self.end_line().err().map(Err));
            } else {
                self.extend_line(input);
                return frames;
            }
        }
    }

    fn extend_line(&mut self, bytes: &[u8]) {
        self.partial.extend_from_slice(bytes);
        self.partial.drain(..self.partial.len().saturating_sub(MAX_LINE));
    }

    fn end_line(&mut self) -> Result<(), String> {
        let line = String::from_utf8_lossy(&self.partial).to_ascii_lowercase();
        self.partial.clear();
        // The header may follow, on the same line, the body of a message that was refused.
        if let Some((_, length)) = line.rsplit_once("content-length:") {
            self.announced = Some(parse_length(length.trim()));
        } else if line.trim().is_empty() {
            self.body = self.announced.take().transpose()?;
        } else if self.announced.is_none() {
            self.announced = Some(Err("the message has no Content-Length header".into()));
        }
        Ok(())
    }
}

fn parse_length(text: &str) -> Result<usize, String> {
    text.parse().ok().filter(|&length| length <= MAX_BODY).ok_or_else(|| {
        format!("Content-Length must be a number of bytes up to {MAX_BODY}, not {text:?}")
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_result_does_not_depend_on_how_the_input_is_cut() {
        let input = "Content-Length: 2\r\nContent-Type: x\r\n\r\n{}\r\ncontent-length:0\n\n\
                     Oops\r\n\r\n{\"lost\":1}Content-Length: 4\r\n\r\n[\n\n]";
        let expected = [
            Ok(b"{}".to_vec()),
            Ok(Vec::new()),
            Err("the message has no Content-Length header".to_owned()),
            Ok(b"[\n\n]".to_vec()),
        ];
        for size in 1..=input.len() {
            let mut frames = Frames::default();
            let pieces = input.as_bytes().chunks(size);
            assert_eq!(pieces.flat_map(|piece| frames.feed(piece)).collect::<Vec<_>>(), expected);
        }
    }

    #[test]
    fn an_endless_line_is_not_kept() {
        let mut frames = Frames::default();
        assert_eq!(frames.feed(&[b'x'; 10 * MAX_LINE]), []);
        assert_eq!(frames.partial.len(), MAX_LINE);
        assert_eq!(frames.feed(b"Content-Length: 1\r\n\r\n1"), [Ok(b"1".to_vec())]);
    }
}
