//! The wording of errors and warnings. Those that a ROM can get name their cell.

use super::cells::{Content, Labels};
use super::decode::Written;
use super::names::{OPCODES, Opcode, builtins};
use crate::diagnostic::{
    Code, Report, case_note, closest, counted, quote, shorten, typographic_in,
};
use crate::source::Span;

/// If the word at `span` is wrong for a reason other than its spelling.
fn foreign(text: &str, span: Span) -> Option<Report> {
    let marker = ["#", "//", "/*"].into_iter().find(|marker| span.of(text).starts_with(marker));
    let comment = marker.map(|marker| {
        let message = format!("`{marker}` does not start a comment");
        Report::new(Code::Comment, message, span, "a comment starts with `;`")
            .help(format!("write `;` instead of `{marker}`"))
    });
    comment.or_else(|| typographic_in(text, span))
}

pub(super) fn unknown_opcode(text: &str, written: Written<'_>) -> Report {
    let span = written.cells[0].span;
    let word = span.of(text);
    let similar = closest(word, builtins().map(|(name, _)| name));
    let help = match similar.and_then(|name| builtins().find(|&(other, _)| other == name)) {
        Some((name, builtin)) => {
            let prefix = builtin.operand_of.map(|opcode| format!("{} ", opcode.name()));
            format!("did you mean `{}{name}`?", prefix.unwrap_or_default())
        }
        None if word.starts_with(':') => {
            format!("a label ends in its colon: `{}:`", shorten(&word[1..]))
        }
        None => {
            format!("the instructions are 0 to 10: {}", OPCODES.map(|(name, _)| name).join(" "))
        }
    };
    foreign(text, span).unwrap_or_else(|| {
        let message = format!("unknown opcode {} in cell {}", quote(word), written.start);
        Report::new(Code::UnknownInstruction, message, span, "an instruction must start here")
            .help(help)
    })
}

pub(super) fn unknown_selector(text: &str, written: Written<'_>, opcode: Opcode) -> Report {
    let (span, start, name) = (written.cells[1].span, written.start, opcode.name());
    let names = Vec::from_iter(opcode.selectors().iter().map(|&(name, ..)| name));
    let help = match closest(span.of(text), names.iter().copied()) {
        Some(similar) => format!("did you mean `{similar}`?"),
        None => format!("`{name}` takes one of {}", names.join(" ")),
    };
    let message = format!("the `{name}` in cell {start} has no operation {}", quote(span.of(text)));
    Report::new(Code::UnknownInstruction, message, span, format!("this is cell {}", start + 1))
        .help(help)
}

pub(super) fn unknown_label(text: &str, span: Span, labels: &Labels<'_>) -> Report {
    let word = span.of(text);
    let name = word.strip_prefix('@').unwrap_or(word);
    let message = format!("unknown label {}", quote(name));
    let report = Report::new(Code::UnknownLabel, message, span, "not defined in this file");
    foreign(text, span).unwrap_or_else(|| match closest(name, labels.keys().copied()) {
        Some(similar) => (report.label(labels[similar].name, "this label has a similar name"))
            .help(format!("did you mean {}?{}", quote(similar), case_note(name, similar))),
        None => report.help(format!("define it with `{}:`", shorten(name))),
    })
}

pub(super) fn cut_off(text: &str, written: Written<'_>, opcode: Opcode) -> Report {
    let (name, start) = (opcode.name(), written.start);
    let message = format!("the program is cut off in the `{name}` in cell {start}");
    let label = format!("cell {} is missing", start + written.cells.len());
    Report::new(Code::CutOff, message, written.span(text), label)
        .help(format!("`{name}` takes {}", counted(opcode.operand_count(), "operand")))
}

fn leads(written: Written<'_>, target: i64) -> (String, &'static str) {
    let opcode = written.opcode().expect("only instructions have targets");
    let help = match opcode {
        Opcode::Cal => "a call names its cell outright, as in `CAL routine`",
        _ => "a jump counts cells from its own first one, as in `JMP @loop`",
    };
    (format!("the `{}` in cell {} leads to cell {target}", opcode.name(), written.start), help)
}

pub(super) fn outside(text: &str, written: Written<'_>, target: i64, end: usize) -> Report {
    let (leads, help) = leads(written, target);
    let label = format!("the program has {}", counted(end, "cell"));
    Report::new(
        Code::OperandRange,
        format!("{leads}, outside the program"),
        written.span(text),
        label,
    )
    .help(help)
}

pub(super) fn mid_instruction(
    text: &str,
    written: Written<'_>,
    target: i64,
    hit: Written<'_>,
) -> Report {
    let (leads, help) = leads(written, target);
    let message = format!("{leads}, in the middle of an instruction");
    Report::new(Code::MidInstruction, message, written.span(text), "no instruction starts there")
        .label(hit.cells[target as usize - hit.start].span, format!("this is cell {target}"))
        .help(help)
}

/// A name that stands where its number is unlikely to be meant.
#[derive(Clone, Copy)]
pub(super) enum Slip {
    /// An operation without this instruction, such as a bare `ADD`, or with the other one.
    Lacks(Opcode, usize),
    /// The mnemonic at this index is taken as an operand.
    MissingOperand(usize),
    AbsoluteJump,
    RelativeCall,
}

impl Slip {
    pub(super) fn in_cells_of(written: Written<'_>) -> Option<Self> {
        let opcode = written.opcode()?;
        let home = |index: usize| written.cells.get(index)?.builtin()?.operand_of;
        if let Some(home) = home(0) {
            return Some(Self::Lacks(home, 0));
        }
        if let Some(index) = written.cells[1..].iter().position(|cell| cell.is_mnemonic()) {
            return Some(Self::MissingOperand(1 + index));
        }
        match (opcode, written.cells.get(1)?.content) {
            (Opcode::Opr | Opcode::Ext, _) => {
                home(1).filter(|&home| home != opcode).map(|home| Self::Lacks(home, 1))
            }
            // From cell 0, both ways of counting agree.
            _ if written.start == 0 => None,
            (Opcode::Cal, Content::Relative(_)) => Some(Self::RelativeCall),
            (Opcode::Jmp | Opcode::Jz | Opcode::Jnz, Content::Name { label: Some(_), .. }) => {
                Some(Self::AbsoluteJump)
            }
            _ => None,
        }
    }

    pub(super) fn report(self, code: Code, text: &str, written: Written<'_>) -> Report {
        let place = match self {
            Self::Lacks(_, index) | Self::MissingOperand(index) => written.cells[index].span,
            Self::AbsoluteJump | Self::RelativeCall => written.cells[1].span,
        };
        let word = shorten(place.of(text));
        let name = written.opcode().map_or("", Opcode::name);
        let (message, help) = match self {
            Self::Lacks(home, _) => (
                format!("`{word}` is an operation of `{}`", home.name()),
                format!("write `{} {word}`", home.name()),
            ),
            Self::MissingOperand(_) => (
                format!("`{word}` is read as an operand of `{name}`"),
                format!("add the operand that `{name}` lacks"),
            ),
            Self::AbsoluteJump => (
                format!("`{name}` takes a distance, but `{word}` is a cell's index"),
                format!("write `{name} @{word}`"),
            ),
            Self::RelativeCall => (
                format!("`CAL` takes a cell's index, but `{word}` is a distance"),
                format!("write `CAL {}`", &word[1..]),
            ),
        };
        Report::new(code, message, place, "here it only stands for its number").help(help)
    }
}
