//! The program as rows to show, and the way between rows and addresses.

use std::cell::OnceCell;

use vm_bytecode::{Address, Position, SourceFile, VerifiedProgram};

use crate::describe::clipped;

/// What the source pane shows.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Sheet {
    /// The text of the file with this index, a row for each line.
    Text(usize),
    /// The disassembly, a row for each address.
    Code,
}

/// A row of a sheet.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Row {
    /// What it is a row of.
    pub sheet: Sheet,
    /// From 0.
    pub index: usize,
}

/// A program's sheets.
pub struct Listing<'p> {
    /// What is listed.
    pub program: &'p VerifiedProgram,
    /// Its source files; none if it is stripped.
    pub files: &'p [SourceFile],
    positions: &'p [Position],
    /// Each file is split when it is first needed.
    lines: Vec<OnceCell<Vec<&'p str>>>,
}

impl<'p> Listing<'p> {
    /// The listing of `program`.
    pub fn new(program: &'p VerifiedProgram) -> Self {
        let files = program.debug.as_ref().map_or(&[][..], |debug| &debug.files);
        let positions = program.debug.as_ref().map_or(&[][..], |debug| &debug.positions);
        Self { program, files, positions, lines: vec![OnceCell::new(); files.len()] }
    }

    /// None, if the file's text was not kept.
    pub fn lines(&self, file: usize) -> &[&'p str] {
        let text = self.files[file].text.as_deref().unwrap_or_default();
        self.lines[file].get_or_init(|| text.split_terminator('\n').collect())
    }

    /// Where the instruction at `address` came from.
    pub fn position(&self, address: Address) -> Option<Position> {
        self.positions.get(address as usize).copied()
    }

    /// The address past the last instruction has a row too, after the text of that instruction.
    pub fn len(&self, sheet: Sheet) -> usize {
        match sheet {
            Sheet::Code => self.program.code.len() + 1,
            Sheet::Text(file) => {
                let end = self.text_row(self.program.end());
                self.lines(file).len() + usize::from(end.is_some_and(|end| end.sheet == sheet))
            }
        }
    }

    /// Where `address` stands in the source text, if that is at hand.
    pub fn text_row(&self, address: Address) -> Option<Row> {
        let position = self.position(address).or(self.positions.last().copied())?;
        let (file, index) = (position.file as usize, position.line.checked_sub(1)? as usize);
        let lines = self.lines(file).len();
        let shown = if address == self.program.end() { lines } else { index };
        (index < lines).then_some(Row { sheet: Sheet::Text(file), index: shown })
    }

    /// The index of the row that shows `address` on `sheet`.
    pub fn index_on(&self, sheet: Sheet, address: Address) -> Option<usize> {
        match sheet {
            Sheet::Code => Some(address as usize),
            Sheet::Text(_) => {
                self.text_row(address).filter(|row| row.sheet == sheet).map(|row| row.index)
            }
        }
    }

    /// The first row from `row` on that has code, with its addresses.
    pub fn code_from(&self, row: Row) -> Option<(Row, Vec<Address>)> {
        let Sheet::Text(file) = row.sheet else { return Some((row, vec![row.index as Address])) };
        let first = self.first_address(file, row.index as u32 + 1).unwrap_or(self.program.end());
        let found = self.text_row(first).filter(|found| found.sheet == row.sheet)?;
        let line = |address: Address| self.position(address).map(|at| (at.file, at.line));
        let addresses =
            (first..=self.program.end()).filter(|&address| line(address) == line(first));
        Some((found, addresses.collect()))
    }

    /// `line 7`, `file:7` or `@12`: as short as still tells places apart.
    pub fn place(&self, address: Address) -> String {
        match self.position(address) {
            Some(position) if self.files.len() == 1 => format!("line {}", position.line),
            Some(position) => {
                format!("{}:{}", clipped(self.base_name(position.file as usize)), position.line)
            }
            None if address == self.program.end() => "the end".to_owned(),
            None => format!("@{address}"),
        }
    }

    /// The nearest label at or before `address`, and where that is.
    pub fn label(&self, address: Address) -> Option<(String, Address)> {
        let label = self.program.debug.as_ref()?.label_before(address)?;
        Some((format!(":{}", clipped(&label.name)), label.address))
    }

    /// The name of `file`, without any folder.
    pub fn base_name(&self, file: usize) -> &'p str {
        self.files[file].name.rsplit(['/', '\\']).next().unwrap_or_default()
    }

    /// The first address of the first line of `file` that has code, from `line` on.
    pub fn first_address(&self, file: usize, line: u32) -> Option<Address> {
        let in_file = (0..).zip(self.positions).filter(|(_, at)| at.file as usize == file);
        let later = in_file.filter(|(_, at)| at.line >= line);
        later.min_by_key(|(_, at)| at.line).map(|(address, _)| address)
    }

    /// The first address of what the user has named. A bare line number is one of `file`.
    pub fn find(&self, name: &str, file: usize) -> Option<Address> {
        let file_named = |name: &str| {
            (0..self.files.len())
                .find(|&file| self.files[file].name == name || self.base_name(file) == name)
        };
        let address =
            |digits: &str| digits.parse().ok().filter(|&address| address <= self.program.end());
        if let Some(digits) = name.strip_prefix('@').or(self.files.is_empty().then_some(name)) {
            return address(digits);
        }
        if let Ok(line) = name.parse() {
            return self.first_address(file, line);
        }
        let mut labels = self.program.debug.iter().flat_map(|debug| &debug.labels);
        if let Some(label) =
            labels.find(|label| label.name == name.strip_prefix(':').unwrap_or(name))
        {
            return Some(label.address);
        }
        match name.rsplit_once(':') {
            Some((name, line)) => self.first_address(file_named(name)?, line.parse().ok()?),
            None => self.first_address(file_named(name)?, 0),
        }
    }
}
