//! From the bytes that an editor saved to text.

use super::{Source, Undecodable, Unit};
use crate::diagnostic::{Code, Report};

/// The most source that a program may have, in all its files together.
pub const MAX_SOURCE_BYTES: usize = 64 << 20;

/// A NUL among this many bytes at the start marks a file that is not text.
const SNIFFED_BYTES: usize = 8192;

/// Some DOS and Windows tools end a text file with this.
const END_OF_FILE_MARK: char = '\x1A';

#[derive(Clone, Copy)]
pub(super) enum Encoding {
    Utf8,
    /// With the ways to read and to write a unit.
    Utf16(ReadUnit, fn(u16) -> [u8; 2]),
}

type ReadUnit = fn([u8; 2]) -> u16;

/// Refuses more source than the limit allows.
pub(super) fn check_size(bytes: usize) -> Result<(), Box<Report>> {
    if bytes > MAX_SOURCE_BYTES {
        let limit = MAX_SOURCE_BYTES >> 20;
        let message = format!("the source is larger than the limit of {limit} MiB");
        return Err(Report::of_file(Code::Limit, message).into());
    }
    Ok(())
}

pub(super) fn refuse_bytecode(contents: &[u8]) -> Result<(), Box<Report>> {
    if vm_bytecode::starts_like_bytecode(contents) {
        let report = Report::of_file(Code::NotText, "the file is bytecode, not source text");
        return Err(report.help("run it with `vmexec`, or read it with `vmasm -d`").into());
    }
    Ok(())
}

impl Source {
    /// Adds the text in `bytes` to the file that was begun last. A refusal adds nothing.
    pub(crate) fn decode(&mut self, bytes: &[u8]) -> Result<(), Box<Report>> {
        let start = self.text.len();
        self.text.reserve(bytes.len());
        let mut decoder = Decoder { source: self, line_has_undecodable: false };
        match Encoding::of(bytes) {
            Encoding::Utf16(read_unit, _) => decoder.utf16(bytes, read_unit),
            Encoding::Utf8 => decoder.utf8(bytes),
        }
        let added = &self.text[start..];
        if let Some(nul) = added.bytes().take(SNIFFED_BYTES).position(|byte| byte == 0) {
            let line = added[..nul].split('\n').count();
            self.text.truncate(start);
            self.undecodable.retain(|found| (found.offset as usize) < start);
            let message =
                format!("the file is binary, not source text: line {line} holds a NUL byte");
            let report = Report::of_file(Code::NotText, message);
            return Err(report.help("source is plain text, saved as UTF-8 or UTF-16").into());
        }
        if added.ends_with(END_OF_FILE_MARK) {
            self.text.pop();
        }
        Ok(())
    }
}

impl Encoding {
    /// Without a byte-order mark the first character tells: no program starts beyond U+00FF.
    pub(super) fn of(bytes: &[u8]) -> Self {
        match bytes {
            [0xFF, 0xFE, ..] | [1..=0xFF, 0, ..] => {
                Self::Utf16(u16::from_le_bytes, u16::to_le_bytes)
            }
            [0xFE, 0xFF, ..] | [0, 1..=0xFF, ..] => {
                Self::Utf16(u16::from_be_bytes, u16::to_be_bytes)
            }
            _ => Self::Utf8,
        }
    }
}

struct Decoder<'a> {
    source: &'a mut Source,
    line_has_undecodable: bool,
}

impl Decoder<'_> {
    fn utf8(&mut self, bytes: &[u8]) {
        let bytes = bytes.strip_prefix("\u{FEFF}".as_bytes()).unwrap_or(bytes);
        if let Ok(text) = str::from_utf8(bytes) {
            return self.push(text);
        }
        for chunk in bytes.utf8_chunks() {
            self.push(chunk.valid());
            if let Some(&byte) = chunk.invalid().first() {
                self.push_undecodable(Unit::Byte(byte));
            }
        }
    }

    fn utf16(&mut self, bytes: &[u8], read_unit: ReadUnit) {
        let (pairs, odd_byte) = bytes.as_chunks();
        let mut units = pairs.iter().copied().map(read_unit).peekable();
        units.next_if_eq(&0xFEFF);
        let mut run = String::new();
        for decoded in char::decode_utf16(units) {
            match decoded {
                Ok(character) => run.push(character),
                Err(error) => {
                    self.push(&std::mem::take(&mut run));
                    self.push_undecodable(Unit::Surrogate(error.unpaired_surrogate()));
                }
            }
        }
        self.push(&run);
        // A tool that knows no UTF-16 may have appended a line end of one byte.
        if let Some(&byte) = odd_byte.first().filter(|byte| !byte.is_ascii_whitespace()) {
            self.push_undecodable(Unit::Surrogate(byte.into()));
        }
    }

    /// Appends `text` with its line ends made `\n`.
    fn push(&mut self, text: &str) {
        let start = self.source.text.len();
        let mut pieces = text.split('\r');
        self.source.text.extend(pieces.next());
        for piece in pieces {
            self.source.text.push('\n');
            self.source.text.push_str(piece.strip_prefix('\n').unwrap_or(piece));
        }
        self.line_has_undecodable =
            self.line_has_undecodable && !self.source.text[start..].contains('\n');
    }

    fn push_undecodable(&mut self, unit: Unit) {
        if !std::mem::replace(&mut self.line_has_undecodable, true) {
            let offset = self.source.text.len() as u32;
            self.source.undecodable.push(Undecodable { offset, unit });
        }
        self.source.text.push(char::REPLACEMENT_CHARACTER);
    }
}
