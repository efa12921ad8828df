//! Turns a file's bytes into text and back, without loss.

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};
use mpst_analysis::Source;

/// The text of a file, and its encoding: UTF-8, UTF-16 or Windows-1252.
#[derive(Clone, Debug)]
pub struct FileText {
    /// The text without its byte-order mark. Line endings are as they were.
    pub text: String,
    encoding: &'static Encoding,
    /// The byte-order mark, which is empty if there was none.
    mark: Vec<u8>,
    stray_byte: Option<usize>,
}

/// Text that comes from no file counts as UTF-8.
impl From<String> for FileText {
    fn from(text: String) -> Self {
        Self { text, encoding: UTF_8, mark: Vec::new(), stray_byte: None }
    }
}

impl FileText {
    /// The name of the encoding, such as `UTF-8`.
    pub fn encoding(&self) -> &'static str {
        self.encoding.name()
    }

    /// The parsed text, under the host's `name` for it.
    pub fn into_source(self, name: impl Into<String>) -> Source {
        Source::new(name, self.text).with_stray_byte(self.stray_byte)
    }

    /// The bytes of `text` in this file's encoding, with the same byte-order mark. Characters that
    /// the encoding lacks are lost, so read the result back before you save it.
    pub fn encode(&self, text: &str) -> Vec<u8> {
        [&self.mark[..], &encode(text, self.encoding)].concat()
    }
}

fn encode(text: &str, encoding: &'static Encoding) -> Vec<u8> {
    if encoding == UTF_16LE {
        text.encode_utf16().flat_map(u16::to_le_bytes).collect()
    } else if encoding == UTF_16BE {
        text.encode_utf16().flat_map(u16::to_be_bytes).collect()
    } else {
        encoding.encode(text).0.into_owned()
    }
}

/// `None` if the bytes are not text.
pub(crate) fn decode(mut bytes: Vec<u8>) -> Option<FileText> {
    let (encoding, mark_length) =
        Encoding::for_bom(&bytes).unwrap_or_else(|| (guess_encoding(&bytes), 0));
    let mark = bytes.drain(..mark_length).collect();
    let mut stray_byte = None;
    let (text, encoding) = if encoding == UTF_8 {
        match String::from_utf8(bytes) {
            Ok(text) => (text, UTF_8),
            Err(error) => {
                let (bytes, valid) = (error.as_bytes(), error.utf8_error().valid_up_to());
                if bytes.utf8_chunks().any(|chunk| !chunk.valid().is_ascii()) {
                    stray_byte = Some(decode_as(WINDOWS_1252, &bytes[..valid])?.len());
                }
                (decode_as(WINDOWS_1252, bytes)?, WINDOWS_1252)
            }
        }
    } else {
        (decode_as(encoding, &bytes)?, encoding)
    };
    (!is_binary(&text)).then_some(FileText { text, encoding, mark, stray_byte })
}

fn decode_as(encoding: &'static Encoding, bytes: &[u8]) -> Option<String> {
    Some(encoding.decode_without_bom_handling_and_without_replacement(bytes)?.into_owned())
}

/// A protocol starts with two characters of ASCII, each of which has a zero in UTF-16.
fn guess_encoding(bytes: &[u8]) -> &'static Encoding {
    // Skip leading units that do not show the byte order. With its bytes swapped, the space U+0020
    // is the space U+2000, and the space U+3000 is the digit `0`.
    let is_ambiguous = |unit: &&[u8]| matches!(unit, [0, 0x20 | 0x30] | [0x20 | 0x30, 0]);
    match bytes[2 * bytes.chunks(2).take_while(is_ambiguous).count()..] {
        [1..=0x7f, 0, 1..=0x7f, 0, ..] => UTF_16LE,
        [0, 1..=0x7f, 0, 1..=0x7f, ..] => UTF_16BE,
        _ if bytes.contains(&0) => guess_by_zeros(bytes),
        _ => UTF_8,
    }
}

/// Keywords and punctuation are ASCII, so UTF-16 has many zeros, nearly all on one side.
fn guess_by_zeros(bytes: &[u8]) -> &'static Encoding {
    let zeros = |side| bytes.iter().skip(side).step_by(2).filter(|&&byte| byte == 0).count();
    let (even, odd) = (zeros(0), zeros(1));
    if even.max(odd) * 16 < bytes.len() || even.min(odd) * 2 > even.max(odd) {
        UTF_8
    } else if odd > even {
        UTF_16LE
    } else {
        UTF_16BE
    }
}

/// A stray control character is left to the parser, which can point at it.
fn is_binary(text: &str) -> bool {
    let controls = text.bytes().filter(|byte| matches!(byte, ..b'\t' | 0x0e..b' ')).count();
    text.contains('\0') || (controls > 4 && controls * 16 > text.len())
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use proptest::test_runner::RngSeed;

    use super::*;

    #[test]
    fn every_unicode_form_gives_the_same_text() {
        let long = format!(" /*{}*/", "一个协议".repeat(500));
        let starts = ["// 一个协议 🙂", "\u{3000}\u{3000}", "\u{a0}", &long];
        for text in starts.map(|start| format!("{start}\r\ntype Café;")) {
            for encoding in [UTF_8, UTF_16LE, UTF_16BE] {
                for mark in ["", "\u{feff}"] {
                    let decoded = decode(encode(&format!("{mark}{text}"), encoding)).unwrap();
                    assert_eq!((&*decoded.text, decoded.encoding), (&*text, encoding));
                    assert_eq!(decoded.mark, encode(mark, encoding));
                }
            }
        }
    }

    #[test]
    fn other_bytes_are_windows_1252() {
        assert_eq!(decode(b"caf\xe9 \x80".to_vec()).unwrap().text, "café €");
    }

    #[test]
    fn programs_and_pictures_are_not_text() {
        let program = b"MZ\x90\0\x03\0\0\0\x04\0\0\0\xff\xff\0\0";
        for bytes in [&program[..], b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR", b"\x01\x02\x03\x04\x05"] {
            assert!(decode(bytes.to_vec()).is_none(), "{bytes:?}");
        }
    }

    proptest! {
        #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), ..Default::default() })]

        #[test]
        fn decoding_loses_nothing(
            mark in prop::sample::select(vec![&b""[..], b"\xef\xbb\xbf", b"\xff\xfe", b"\xfe\xff"]),
            body in prop::collection::vec(any::<u8>(), 0..24),
        ) {
            let bytes = [mark, &body].concat();
            if let Some(decoded) = decode(bytes.clone()) {
                prop_assert_eq!(decoded.encode(&decoded.text), bytes);
            }
        }
    }
}
