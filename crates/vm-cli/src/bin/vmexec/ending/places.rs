//! Reports that point to addresses, with as much of the source as the program carries.

use vm_bytecode::{Address, Position, VerifiedProgram};
use vm_cli::report::{Console, Mark, Report, SourceText, Tone};

/// A longer instruction or name, such as one with a large string, is cut off.
const LONGEST_QUOTE: usize = 100;

pub(super) struct Places<'a> {
    program: &'a VerifiedProgram,
}

/// Something to say about an instruction.
pub(super) struct Remark {
    address: Address,
    text: String,
}

impl Remark {
    pub(super) fn new(address: Address, text: impl Into<String>) -> Self {
        Self { address, text: text.into() }
    }
}

/// A closing line of a report, with its heading.
pub(super) type Note = (&'static str, String);

impl<'a> Places<'a> {
    pub(super) fn new(program: &'a VerifiedProgram) -> Self {
        Self { program }
    }

    pub(super) fn instruction(&self, address: Address) -> String {
        format!("`{}`", shortened(&self.program.show(address).to_string()))
    }

    /// `file:line:column, in :label`, or as much of that as is known.
    pub(super) fn describe(&self, address: Address) -> String {
        let debug = self.program.debug.as_ref();
        let Some((file, Position { line, column, .. })) =
            debug.and_then(|debug| debug.locate(address))
        else {
            let is_end = address == self.program.end();
            return if is_end {
                "the end of the program".to_owned()
            } else {
                format!("address {address}")
            };
        };
        let label = debug.and_then(|debug| debug.label_before(address));
        let label =
            label.map(|label| format!(", in :{}", shortened(&label.name))).unwrap_or_default();
        format!("{}:{line}:{column}{label}", shortened(&file.name))
    }

    /// Whether the source text of `address` is at hand.
    pub(super) fn has_excerpt(&self, address: Address) -> bool {
        self.position_in_text(address).is_some()
    }

    fn position_in_text(&self, address: Address) -> Option<Position> {
        let (file, position) = self.program.debug.as_ref()?.locate(address)?;
        file.text.as_ref().map(|_| position)
    }

    /// Prints a report. Each remark is drawn in an excerpt if it can be, and is a note otherwise.
    pub(super) fn report(
        &self,
        console: &Console,
        heading: &str,
        message: &str,
        remarks: &[Remark],
        notes: Vec<Note>,
    ) {
        let files = self.program.debug.iter().flat_map(|debug| &debug.files);
        let sources =
            Vec::from_iter(files.map(|file| SourceText::new(&file.name, file.text.as_deref())));
        let (mut marks, mut lines) = (Vec::new(), Vec::new());
        for Remark { address, text } in remarks {
            match self.position_in_text(*address) {
                Some(position) => marks.push(Mark {
                    source: &sources[position.file as usize],
                    position,
                    message: text,
                }),
                None => {
                    let (place, instruction) =
                        (self.describe(*address), self.instruction(*address));
                    lines.push(("at", format!("{place}: {instruction}: {text}")));
                }
            }
        }
        lines.extend(notes);
        let notes = Vec::from_iter(lines.iter().map(|(heading, text)| (*heading, text.as_str())));
        console.report(&Report {
            tone: Tone::Error,
            heading,
            message,
            marks: &marks,
            notes: &notes,
        });
    }
}

fn shortened(text: &str) -> String {
    match text.char_indices().nth(LONGEST_QUOTE) {
        Some((end, _)) => format!("{}…", &text[..end]),
        None => text.to_owned(),
    }
}

/// `thread 7`, with a word on the main one.
pub(super) fn thread_name(id: i64) -> String {
    if id == 1 { "thread 1 (main)".to_owned() } else { format!("thread {id}") }
}
