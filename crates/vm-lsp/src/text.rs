//! Between byte offsets and an editor's lines and columns.

/// What a column counts.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Encoding {
    /// Bytes.
    Utf8,
    /// As in JavaScript: a character beyond U+FFFF counts twice.
    #[default]
    Utf16,
}

/// A place between two characters. One beyond the end of its line, or of the text, means that end.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Position {
    /// From 0.
    pub line: u32,
    /// From 0, in the workspace's [`Encoding`].
    pub column: u32,
}

/// A stretch of text.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Range {
    /// Before its first character.
    pub start: Position,
    /// After its last.
    pub end: Position,
}

impl Range {
    pub(crate) fn touches(self, other: Self) -> bool {
        self.start <= other.end && other.start <= self.end
    }
}

/// A file as the assembler has decoded it.
pub(crate) struct Text {
    pub(crate) decoded: String,
    /// As the editor has it.
    pub(crate) line_end: &'static str,
    /// The columns of a byte-order mark that only the editor's text has.
    mark: usize,
    line_starts: Vec<usize>,
    /// The end of each character that has more bytes than columns, and that excess up to there.
    wide: Vec<(usize, usize)>,
}

impl Text {
    pub(crate) fn new(decoded: String, in_editor: Option<&str>, encoding: Encoding) -> Self {
        let columns = |character: char| match encoding {
            Encoding::Utf8 => character.len_utf8(),
            Encoding::Utf16 => character.len_utf16(),
        };
        let (mut line_starts, mut wide, mut excess) = (vec![0], Vec::new(), 0);
        for (offset, character) in decoded.char_indices() {
            let bytes = character.len_utf8();
            if character == '\n' {
                line_starts.push(offset + 1);
            } else if bytes > columns(character) {
                excess += bytes - columns(character);
                wide.push((offset + bytes, excess));
            }
        }
        let in_editor = in_editor.unwrap_or_default();
        let mark = in_editor.chars().next().filter(|&first| first == '\u{FEFF}').map_or(0, columns);
        let line_end = if in_editor.contains("\r\n") { "\r\n" } else { "\n" };
        Self { decoded, line_end, mark, line_starts, wide }
    }

    pub(crate) fn position(&self, offset: usize) -> Position {
        let line = self.line_of(offset);
        let column = self.columns_before(offset) - self.columns_before(self.line_starts[line]);
        Position { line: line as u32, column: (column + self.mark_on(line)) as u32 }
    }

    pub(crate) fn range(&self, bytes: std::ops::Range<usize>) -> Range {
        Range { start: self.position(bytes.start), end: self.position(bytes.end) }
    }

    /// Within a character, it is that character's start.
    pub(crate) fn offset(&self, position: Position) -> usize {
        let line = position.line as usize;
        let Some(&start) = self.line_starts.get(line) else { return self.decoded.len() };
        let column = (position.column as usize).saturating_sub(self.mark_on(line));
        let wanted = self.columns_before(start).saturating_add(column);
        let offsets =
            self.line(line).char_indices().map(|(offset, it)| start + offset + it.len_utf8());
        offsets.take_while(|&end| self.columns_before(end) <= wanted).last().unwrap_or(start)
    }

    /// The assembler counts characters, and from 1.
    pub(crate) fn range_of(&self, place: vm_bytecode::Position) -> Range {
        let line = (place.line as usize).saturating_sub(1).min(self.line_starts.len() - 1);
        let after = |start: usize, count: u32| {
            let rest = &self.decoded[start..];
            start + rest.char_indices().nth(count as usize).map_or(rest.len(), |(offset, _)| offset)
        };
        let start = after(self.line_starts[line], place.column.saturating_sub(1));
        self.range(start..after(start, place.length))
    }

    pub(crate) fn line_of(&self, offset: usize) -> usize {
        self.line_starts.partition_point(|&start| start <= offset) - 1
    }

    /// Without its end.
    pub(crate) fn line(&self, line: usize) -> &str {
        let end = self.line_starts.get(line + 1).map_or(self.decoded.len(), |next| next - 1);
        &self.decoded[self.line_starts[line]..end]
    }

    fn columns_before(&self, offset: usize) -> usize {
        let passed = self.wide.partition_point(|&(end, _)| end <= offset);
        offset - self.wide[..passed].last().map_or(0, |&(_, excess)| excess)
    }

    fn mark_on(&self, line: usize) -> usize {
        if line == 0 { self.mark } else { 0 }
    }
}
