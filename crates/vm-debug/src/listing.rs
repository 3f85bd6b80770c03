//! The program as rows to show, and the way between rows and addresses.

use std::cell::OnceCell;
use std::collections::HashMap;

use vm_bytecode::{Address, Position, Routine, SourceFile, VerifiedProgram};

use crate::describe::clipped;

/// Of folders, on whichever system the program was assembled.
const SEPARATORS: [char; 2] = ['/', '\\'];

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
    /// How many files have each name, folders aside.
    namesakes: HashMap<&'p str, usize>,
}

impl<'p> Listing<'p> {
    /// The listing of `program`.
    pub fn new(program: &'p VerifiedProgram) -> Self {
        let files = program.debug.as_ref().map_or(&[][..], |debug| &debug.files);
        let positions = program.debug.as_ref().map_or(&[][..], |debug| &debug.positions);
        let mut namesakes = HashMap::new();
        files.iter().for_each(|file| *namesakes.entry(base_name(file)).or_default() += 1);
        Self { program, files, positions, lines: vec![OnceCell::new(); files.len()], namesakes }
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

    /// The routine that the instruction at `address` belongs to.
    pub fn routine(&self, address: Address) -> Option<&'p Routine> {
        self.program.debug.as_ref()?.routine_at(address)
    }

    /// Whether the instruction at `address` comes from another file than the main one.
    pub fn is_included(&self, address: Address) -> bool {
        self.position(address).is_some_and(|position| position.file > 0)
    }

    /// Whether `address` comes before the first statement of its routine. Only the text tells.
    pub(crate) fn is_prologue(&self, address: Address) -> bool {
        let text = || {
            let Position { file, line, column, .. } = self.position(address)?;
            let line = self.lines(file as usize).get(line.checked_sub(1)? as usize)?;
            line.get(column.checked_sub(1)? as usize..)
        };
        self.routine(address).is_some() && text().is_some_and(|text| text.starts_with(".proc"))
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
                format!("{}:{}", clipped(self.short_name(position.file as usize)), position.line)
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

    /// The name of `file`, without any folder unless another would then have the same.
    pub fn short_name(&self, file: usize) -> &'p str {
        let file = &self.files[file];
        if self.namesakes[base_name(file)] > 1 { &file.name } else { base_name(file) }
    }

    /// The first address of the first line of `file` that has code, from `line` on.
    pub fn first_address(&self, file: usize, line: u32) -> Option<Address> {
        let in_file = (0..).zip(self.positions).filter(|(_, at)| at.file as usize == file);
        let later = in_file.filter(|&(address, at)| at.line >= line && !self.is_prologue(address));
        later.min_by_key(|(_, at)| at.line).map(|(address, _)| address)
    }

    /// The first address of what the user has named. A bare line number is one of `file`, and a
    /// label is looked for in the routine at `near` first.
    pub fn find(&self, name: &str, file: usize, near: Option<Address>) -> Option<Address> {
        let address =
            |digits: &str| digits.parse().ok().filter(|&address| address <= self.program.end());
        if let Some(digits) = name.strip_prefix('@').or(self.files.is_empty().then_some(name)) {
            return address(digits);
        }
        if let Ok(line) = name.parse() {
            return self.first_address(file, line);
        }
        if let Some(address) = self.find_label(name.strip_prefix(':').unwrap_or(name), near) {
            return Some(address);
        }
        if let Some(file) = self.find_file(name) {
            return self.first_address(file, 0);
        }
        let (name, line) = name.rsplit_once(':')?;
        self.first_address(self.find_file(name)?, line.parse().ok()?)
    }

    fn find_label(&self, name: &str, near: Option<Address>) -> Option<Address> {
        let own = near.and_then(|near| self.routine(near)).map(|routine| routine.start);
        let distance = |&address: &Address| match self.routine(address) {
            Some(routine) if Some(routine.start) == own => 0,
            Some(routine) if routine.name != name => 2,
            _ => 1,
        };
        let labels = self.program.debug.iter().flat_map(|debug| &debug.labels);
        labels.filter(|label| label.name == name).map(|label| label.address).min_by_key(distance)
    }

    /// Of the files whose path ends in `name`, the one with the least before that.
    fn find_file(&self, name: &str) -> Option<usize> {
        let fits = |&file: &usize| {
            let folder = self.files[file].name.strip_suffix(name);
            folder.is_some_and(|folder| folder.is_empty() || folder.ends_with(SEPARATORS))
        };
        (0..self.files.len()).filter(fits).min_by_key(|&file| self.files[file].name.len())
    }
}

fn base_name(file: &SourceFile) -> &str {
    file.name.rsplit(SEPARATORS).next().unwrap_or_default()
}
