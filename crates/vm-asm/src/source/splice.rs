//! Makes edits of decoded text in the bytes that it was decoded from, so that all else stays as it
//! was saved: the encoding, the line ends, and bytes that are no characters.

use std::ops::Range;

use super::decode::Encoding;

/// `original` after `edits`, whose ranges are of its decoded text, in order and apart.
///
/// A new line ends like the line that it is written in.
pub(crate) fn splice<'e>(
    original: &[u8],
    edits: impl IntoIterator<Item = (Range<usize>, &'e str)>,
) -> Vec<u8> {
    let mut walker = Walker::new(original);
    let (encoding, mut ahead) = (walker.encoding, walker.clone());
    let mut line_feed = Vec::new();
    encode(encoding, "\n", &mut line_feed);
    let mut line_end = &line_feed[..];
    let (mut spliced, mut copied) = (Vec::with_capacity(original.len()), 0);
    for (range, replacement) in edits {
        spliced.extend(&original[copied..walker.go_to(range.start)]);
        while ahead.decoded <= range.start
            && let Some(next) = ahead.next_line_end()
        {
            line_end = next;
        }
        for (index, line) in replacement.split('\n').enumerate() {
            if index > 0 {
                spliced.extend(line_end);
            }
            encode(encoding, line, &mut spliced);
        }
        copied = walker.go_to(range.end);
    }
    spliced.extend(&original[copied..]);
    spliced
}

fn encode(encoding: Encoding, text: &str, bytes: &mut Vec<u8>) {
    match encoding {
        Encoding::Utf8 => bytes.extend(text.as_bytes()),
        Encoding::Utf16(_, write_unit) => bytes.extend(text.encode_utf16().flat_map(write_unit)),
    }
}

/// Goes through the original and its decoded text side by side.
#[derive(Clone)]
struct Walker<'a> {
    original: &'a [u8],
    encoding: Encoding,
    at: usize,
    decoded: usize,
}

impl<'a> Walker<'a> {
    fn new(original: &'a [u8]) -> Self {
        let start = Self { original, encoding: Encoding::of(original), at: 0, decoded: 0 };
        match start.peek() {
            Some(('\u{FEFF}', mark)) => Self { at: mark, ..start },
            _ => start,
        }
    }

    /// Where `decoded` is in the original.
    fn go_to(&mut self, decoded: usize) -> usize {
        while self.decoded < decoded && self.step().is_some() {}
        self.at
    }

    /// Goes past the next line end, if there is one, and gives it.
    fn next_line_end(&mut self) -> Option<&'a [u8]> {
        loop {
            let before = self.at;
            if let '\r' | '\n' = self.step()? {
                return Some(&self.original[before..self.at]);
            }
        }
    }

    fn step(&mut self) -> Option<char> {
        let (character, length) = self.peek()?;
        self.at += length;
        self.decoded += character.len_utf8();
        if let ('\r', Some(('\n', length))) = (character, self.peek()) {
            self.at += length;
        }
        Some(character)
    }

    /// The next character, and how many bytes it has in the original.
    fn peek(&self) -> Option<(char, usize)> {
        let rest = &self.original[self.at..];
        let rest = &rest[..rest.len().min(4)];
        Some(match (self.encoding, rest) {
            (Encoding::Utf8, &[byte, ..]) if byte.is_ascii() => (byte.into(), 1),
            (Encoding::Utf8, _) => {
                let chunk = rest.utf8_chunks().next()?;
                let valid = chunk.valid().chars().next().map(|it| (it, it.len_utf8()));
                valid.unwrap_or((char::REPLACEMENT_CHARACTER, chunk.invalid().len()))
            }
            (Encoding::Utf16(..), &[odd]) if !odd.is_ascii_whitespace() => {
                (char::REPLACEMENT_CHARACTER, 1)
            }
            (Encoding::Utf16(read_unit, _), _) => {
                let units = rest.as_chunks().0.iter().copied().map(read_unit);
                let character = char::decode_utf16(units).next()?;
                let character = character.unwrap_or(char::REPLACEMENT_CHARACTER);
                (character, 2 * character.len_utf16())
            }
        })
    }
}
