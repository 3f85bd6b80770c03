//! Reports that point to addresses, with as much of the source as the program carries.

use vm_bytecode::{Address, Position, Routine, VerifiedProgram};

use crate::wording::shortened;
use crate::{Mark, Report, SourceText, Tone};

pub(crate) struct Places<'a> {
    pub(crate) program: &'a VerifiedProgram,
}

/// A few words that an excerpt puts under an instruction.
pub(crate) type Remark = (Address, String);

/// A closing line of a report, with its heading.
pub(crate) struct Note(String, String);

impl Note {
    pub(crate) fn new(heading: impl Into<String>, text: impl Into<String>) -> Self {
        Self(heading.into(), text.into())
    }
}

impl<'a> Places<'a> {
    pub(crate) fn new(program: &'a VerifiedProgram) -> Self {
        Self { program }
    }

    pub(crate) fn instruction(&self, address: Address) -> String {
        format!("`{}`", shortened(&self.program.show(address).to_string()))
    }

    /// What a fault or a wait at `address` means in the source language, if its compiler said.
    pub(crate) fn explanation(&self, address: Address) -> Option<String> {
        self.program.debug.as_ref()?.explain(address).map(shortened)
    }

    pub(crate) fn routine(&self, address: Address) -> Option<&'a Routine> {
        self.program.debug.as_ref()?.routine_at(address)
    }

    pub(crate) fn is_in_library(&self, address: Address) -> bool {
        let place = self.program.debug.as_ref().and_then(|debug| debug.locate(address));
        place.is_some_and(|(file, _)| file.name.starts_with(vm_asm::LIBRARY_PREFIX))
    }

    /// `file:line:column`, and `in :routine` or `under :label`, or as much of that as is known.
    pub(crate) fn describe(&self, address: Address) -> String {
        match self.line_of(address) {
            Some(line) => line,
            None if address == self.program.end() => "the end of the program".to_owned(),
            None => format!("address {address}"),
        }
    }

    /// The same, with the instruction if no excerpt shows it.
    pub(crate) fn describe_fully(&self, address: Address) -> String {
        match self.has_excerpt(address) {
            true => self.describe(address),
            false => format!("{}, {}", self.describe(address), self.instruction(address)),
        }
    }

    fn line_of(&self, address: Address) -> Option<String> {
        let debug = self.program.debug.as_ref()?;
        let (file, Position { line, column, .. }) = debug.locate(address)?;
        let named = |word, name| format!(", {word} :{}", shortened(name));
        let within = (self.routine(address).map(|routine| named("in", &routine.name)))
            .or_else(|| debug.label_before(address).map(|label| named("under", &label.name)));
        Some(format!("{}:{line}:{column}{}", file.name, within.unwrap_or_default()))
    }

    /// The notes that identify the instruction at `address`, and its line if no excerpt does.
    pub(crate) fn identify(&self, address: Address) -> Vec<Note> {
        let line = self.line_of(address).filter(|_| !self.has_excerpt(address));
        let instruction = format!("{} at address {address}", self.instruction(address));
        let line = line.map(|line| Note::new("at", line));
        line.into_iter().chain([Note::new("instruction", instruction)]).collect()
    }

    /// Whether the source text of `address` is at hand.
    pub(crate) fn has_excerpt(&self, address: Address) -> bool {
        self.position_in_text(address).is_some()
    }

    fn position_in_text(&self, address: Address) -> Option<Position> {
        let (file, position) = self.program.debug.as_ref()?.locate(address)?;
        file.text.as_ref().map(|_| position)
    }

    /// By [`Position::file`].
    pub(crate) fn sources(&self) -> Vec<SourceText<'a>> {
        let files = self.program.debug.iter().flat_map(|debug| &debug.files);
        files.map(|file| SourceText::new(&file.name, file.text.as_deref())).collect()
    }

    /// A remark that no excerpt can show is left out, so the notes must suffice.
    pub(crate) fn report(
        &self,
        heading: &str,
        message: &str,
        remarks: &[Remark],
        notes: &[Note],
    ) -> String {
        self.report_as(Tone::Error, heading, message, remarks, notes)
    }

    pub(crate) fn report_as(
        &self,
        tone: Tone,
        heading: &str,
        message: &str,
        remarks: &[Remark],
        notes: &[Note],
    ) -> String {
        let sources = self.sources();
        let marks = Vec::from_iter(remarks.iter().filter_map(|(address, message)| {
            let position = self.position_in_text(*address)?;
            Some(Mark { source: &sources[position.file as usize], position, message })
        }));
        let mut notes = Vec::from_iter(notes.iter().map(|note| (&*note.0, &*note.1)));
        if self.program.debug.is_none() {
            notes.push(("note", "this file is stripped; `vmasm -d` shows its code by address"));
        }
        Report { tone, heading, message, marks: &marks, notes: &notes }.render()
    }
}

/// `thread 7`, with a word on the main one.
pub(crate) fn thread_name(id: i64) -> String {
    if id == 1 { "thread 1 (main)".to_owned() } else { format!("thread {id}") }
}
