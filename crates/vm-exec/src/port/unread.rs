//! The input that has arrived, and what programs take from it.

/// No integer is written with more characters, so endless zeros cannot fill the memory.
const LONGEST_INTEGER: usize = 4096;

/// How much of the offending text a fault shows.
const QUOTED_BYTES: usize = 24;

const UTF8_MARK: &[u8] = b"\xEF\xBB\xBF";
const UTF16_MARKS: [&[u8]; 2] = [b"\xFF\xFE", b"\xFE\xFF"];

#[derive(Default)]
pub(crate) struct Unread {
    data: Vec<u8>,
    /// How much of `data` programs have taken.
    pub(crate) position: usize,
    /// Whether any that they took has been dropped from it since.
    has_dropped: bool,
    at_end: bool,
}

/// The result of looking for something in the input that has arrived.
#[derive(Debug, PartialEq, Eq)]
pub(crate) enum Scan<T> {
    Found(T),
    End,
    NeedsMore,
}

/// What stands in the place of an integer.
pub(crate) enum NoInteger {
    Text(String),
    Utf16,
}

impl Unread {
    pub(crate) fn new(data: Vec<u8>, at_end: bool) -> Self {
        Self { data, at_end, ..Self::default() }
    }

    /// An empty `chunk` is the end.
    pub(super) fn append(&mut self, chunk: &[u8]) {
        let taken = std::mem::take(&mut self.position);
        self.has_dropped |= taken > 0;
        self.data.drain(..taken);
        self.data.extend_from_slice(chunk);
        self.at_end = chunk.is_empty();
    }

    pub(crate) fn is_complete(&self) -> bool {
        self.at_end
    }

    pub(crate) fn rest(&mut self) -> &mut [u8] {
        &mut self.data[self.position..]
    }

    /// Takes all but the last `count` bytes.
    pub(super) fn keep_last(&mut self, count: usize) {
        self.position = self.data.len() - count;
    }

    pub(crate) fn byte(&mut self) -> Scan<u8> {
        match self.data.get(self.position) {
            Some(&byte) => {
                self.position += 1;
                Scan::Found(byte)
            }
            None if self.at_end => Scan::End,
            None => Scan::NeedsMore,
        }
    }

    /// Up to `most` bytes, and fewer than `least` only at the end.
    pub(crate) fn bytes(&mut self, least: usize, most: usize) -> Scan<&[u8]> {
        let rest = &self.data[self.position..];
        if rest.len() < least && !self.at_end {
            return Scan::NeedsMore;
        }
        let taken = &rest[..most.min(rest.len())];
        self.position += taken.len();
        Scan::Found(taken)
    }

    /// The next integer. It is taken whole or not at all.
    pub(crate) fn integer(&mut self) -> Scan<Result<i64, NoInteger>> {
        if self.position == 0 && !self.has_dropped {
            let may_become =
                |mark: &[u8]| self.data.len() < mark.len() && mark.starts_with(&self.data);
            if self.data.starts_with(UTF8_MARK) {
                self.position = UTF8_MARK.len();
            } else if UTF16_MARKS.iter().any(|mark| self.data.starts_with(mark)) {
                return Scan::Found(Err(NoInteger::Utf16));
            } else if !self.at_end && UTF16_MARKS.into_iter().chain([UTF8_MARK]).any(may_become) {
                return Scan::NeedsMore;
            }
        }
        self.position +=
            self.data[self.position..].iter().take_while(|byte| is_blank(byte)).count();
        let rest = &self.data[self.position..];
        let sign = usize::from(matches!(rest.first(), Some(b'+' | b'-')));
        let length = sign + rest[sign..].iter().take_while(|byte| byte.is_ascii_digit()).count();
        if length == rest.len() && length <= LONGEST_INTEGER && !self.at_end {
            return Scan::NeedsMore;
        }
        if rest.is_empty() {
            return Scan::End;
        }
        let digits = str::from_utf8(&rest[..length]).ok().filter(|_| length <= LONGEST_INTEGER);
        let number = digits.and_then(|digits| digits.parse().ok()).ok_or_else(|| obstacle(rest));
        self.position += if number.is_ok() { length } else { 0 };
        Scan::Found(number)
    }
}

fn is_blank(byte: &u8) -> bool {
    byte.is_ascii_whitespace() || *byte == b'\x0b'
}

fn obstacle(text: &[u8]) -> NoInteger {
    // Without a mark, UTF-16 shows by the zero beside each character.
    if let [0, 1..=127, 0, ..] | [1..=127, 0, 1..=127, 0, ..] = text {
        return NoInteger::Utf16;
    }
    let word = text.iter().take(QUOTED_BYTES).take_while(|byte| !is_blank(byte)).count();
    NoInteger::Text(String::from_utf8_lossy(&text[..word]).into_owned())
}
