//! Source text: how bytes become it, and places in it.

mod decode;
mod number;
mod span;
mod splice;
mod words;

pub use decode::MAX_SOURCE_BYTES;
pub(crate) use number::{NumberError, is_decimal, number, signed_number, starts_like_number};
pub(crate) use span::{Locator, Span};
pub(crate) use splice::splice;
use vm_bytecode::SourceFile;
pub(crate) use words::is_blank;

use crate::diagnostic::{Code, Report};

/// The text of all files, one after the other and each from a new line on.
///
/// It has `\n` for every line end and U+FFFD for whatever could not be decoded.
#[derive(Default)]
pub(crate) struct Source {
    pub(crate) text: String,
    files: Vec<FileStart>,
    /// The size of all files before they were decoded.
    bytes_read: usize,
    /// The first of each line. The rest do not matter: a comment runs to the end of its line.
    undecodable: Vec<Undecodable>,
}

/// Where a file begins in the text.
pub(crate) struct FileStart {
    name: String,
    offset: usize,
    lines_before: usize,
}

/// Something that is no character in the file's encoding.
#[derive(Clone, Copy)]
pub(crate) struct Undecodable {
    offset: u32,
    unit: Unit,
}

#[derive(Clone, Copy)]
enum Unit {
    Byte(u8),
    Surrogate(u16),
}

impl Source {
    /// Adds a file, and gives its place. `decode` adds its text, unless the file is refused.
    pub(crate) fn add_file(
        &mut self,
        name: &str,
        contents: &[u8],
        decode: impl FnOnce(&mut Self) -> Result<(), Box<Report>>,
    ) -> Result<Span, Box<Report>> {
        self.begin_file(name);
        self.bytes_read += contents.len();
        let start = self.text.len();
        let checked =
            decode::refuse_bytecode(contents).and_then(|()| decode::check_size(self.bytes_read));
        let mut added = checked.and_then(|()| decode(self));
        if let Err(refusal) = &mut added {
            refusal.span = Span::new(start, start);
        }
        added.map(|()| Span::new(start, self.text.len()))
    }

    /// Whether no more files can be added.
    pub(crate) fn is_full(&self) -> bool {
        self.bytes_read > MAX_SOURCE_BYTES
    }

    fn begin_file(&mut self, name: &str) {
        let lines_before = self.files.last().map_or(0, |last| {
            self.text.push('\n');
            let added = &self.text.as_bytes()[last.offset..];
            last.lines_before + memchr::memchr_iter(b'\n', added).count()
        });
        self.files.push(FileStart { name: name.to_owned(), offset: self.text.len(), lines_before });
    }

    pub(crate) fn locator(&self) -> Locator<'_> {
        Locator::new(&self.text, &self.files)
    }

    /// The name and the place of each file.
    pub(crate) fn places(&self) -> impl Iterator<Item = (&str, Span)> {
        let ends = self.files.iter().skip(1).map(|next| next.offset - 1).chain([self.text.len()]);
        self.files.iter().zip(ends).map(|(file, end)| (&*file.name, Span::new(file.offset, end)))
    }

    /// The files, by the number that positions give them.
    pub(crate) fn files(&self, with_text: bool) -> Vec<SourceFile> {
        let text = |place: Span| with_text.then(|| place.of(&self.text).to_owned());
        self.places().map(|(name, place)| SourceFile::new(name, text(place))).collect()
    }

    /// Every line, without its end.
    pub(crate) fn lines(&self) -> impl Iterator<Item = Span> {
        self.lines_in(Span::new(0, self.text.len()))
    }

    /// The same, of one file.
    pub(crate) fn lines_in(&self, file: Span) -> impl Iterator<Item = Span> {
        let mut start = file.start as usize;
        memchr::memchr_iter(b'\n', file.of(&self.text).as_bytes())
            .map(move |offset| file.start as usize + offset)
            .chain([file.end as usize])
            .map(move |end| Span::new(std::mem::replace(&mut start, end + 1), end))
    }

    /// What could not be decoded in `span`, which begins where a line does.
    pub(crate) fn undecodable_in(&self, span: Span) -> Option<Undecodable> {
        let first = self.undecodable.partition_point(|found| found.offset < span.start);
        self.undecodable.get(first).copied().filter(|found| found.offset < span.end)
    }
}

impl Undecodable {
    pub(crate) fn report(self) -> Report {
        let start = self.offset as usize;
        let span = Span::new(start, start + char::REPLACEMENT_CHARACTER.len_utf8());
        let message = match self.unit {
            Unit::Byte(byte) => format!("the byte 0x{byte:02X} is not valid UTF-8"),
            Unit::Surrogate(unit) => format!("the code unit 0x{unit:04X} is not valid UTF-16"),
        };
        let help = match self.unit {
            Unit::Byte(0xA0) => "it looks like a no-break space: type a plain space".to_owned(),
            Unit::Byte(0x91..=0x94) => "it looks like a typographic quote: type `\"` or `'`".into(),
            Unit::Byte(0x96 | 0x97) => "it looks like a typographic dash: type `-`".to_owned(),
            Unit::Byte(byte) => {
                format!(
                    "save the file as UTF-8; for this very byte in a string, write `\\x{byte:02X}`"
                )
            }
            Unit::Surrogate(_) => "delete it and type the character again".to_owned(),
        };
        Report::new(Code::Encoding, message, span, "only a comment may hold this").help(help)
    }
}
