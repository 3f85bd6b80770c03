//! From text to cells and labels.

use foldhash::fast::RandomState;
use indexmap::IndexMap;
use vm_bytecode::MAX_INSTRUCTIONS;

use super::explain;
use super::names::{Builtin, LONGEST_INSTRUCTION, builtin};
use crate::diagnostic::{Reports, duplicate};
use crate::emit::Writer;
use crate::source::{Source, Span, signed_number, starts_like_number};

const MAX_CELLS: usize = LONGEST_INSTRUCTION * MAX_INSTRUCTIONS;

pub(super) struct Image<'a> {
    pub(super) cells: Vec<Cell>,
    pub(super) labels: Labels<'a>,
}

/// In the order of the text.
pub(super) type Labels<'a> = IndexMap<&'a str, Label, RandomState>;

#[derive(Clone, Copy)]
pub(super) struct Label {
    pub(super) name: Span,
    pub(super) cell: u32,
}

#[derive(Clone, Copy)]
pub(super) struct Cell {
    pub(super) span: Span,
    pub(super) content: Content,
}

#[derive(Clone, Copy)]
pub(super) enum Content {
    Number(i64),
    /// A label, a name from the tables, both, or neither. Its place decides.
    Name {
        label: Option<u32>,
        builtin: Option<Builtin>,
    },
    /// `@label`, with the label's cell.
    Relative(u32),
    /// It has had its error.
    Broken,
}

pub(super) fn read<'a>(source: &'a Source, reports: &mut Reports) -> Option<Image<'a>> {
    let text = source.text.as_str();
    let (mut cells, mut labels) = (Vec::new(), Labels::default());
    for line in source.lines() {
        for word in source.words(line, &[";"], reports).into_iter().flatten() {
            if cells.len() == MAX_CELLS {
                return reports.fail(Span::default(), Writer::too_long);
            }
            let Some(name) = word.of(text).strip_suffix(':').filter(|name| !name.is_empty()) else {
                cells.push(Cell { span: word, content: Content::Broken });
                continue;
            };
            let label =
                Label { name: Span { end: word.end - 1, ..word }, cell: cells.len() as u32 };
            let first = labels.entry(name).or_insert(label).name;
            if first != label.name {
                reports.error(word, || duplicate(text, "label", label.name, first));
            }
        }
    }
    for cell in &mut cells {
        cell.content = content(text, cell.span, &labels, reports).unwrap_or(Content::Broken);
    }
    Some(Image { cells, labels })
}

fn content(text: &str, span: Span, labels: &Labels<'_>, reports: &mut Reports) -> Option<Content> {
    let word = span.of(text);
    let cell_of = |name: &str| labels.get(name).map(|label| label.cell);
    if let Some(name) = word.strip_prefix('@') {
        let unknown = || reports.fail(span, || explain::unknown_label(text, span, labels));
        return cell_of(name).or_else(unknown).map(Content::Relative);
    }
    if let Ok(number) = word.parse() {
        return Some(Content::Number(number));
    }
    match cell_of(word) {
        None if starts_like_number(word) => signed_number(text, span, reports).map(Content::Number),
        label => Some(Content::Name { label, builtin: builtin(word) }),
    }
}

impl Cell {
    /// Its number in an instruction that starts at `start`. A name that is both a label and in
    /// the tables is the label if `prefers_label`.
    pub(super) fn value(self, start: usize, prefers_label: bool) -> Option<i64> {
        match self.content {
            Content::Number(number) => Some(number),
            Content::Relative(cell) => Some(i64::from(cell) - start as i64),
            Content::Name { label, builtin } => {
                let (label, builtin) = (label.map(i64::from), builtin.map(|it| it.number.into()));
                if prefers_label { label.or(builtin) } else { builtin.or(label) }
            }
            Content::Broken => None,
        }
    }

    /// The name from the tables that it is, unless it is a label too.
    pub(super) fn builtin(self) -> Option<Builtin> {
        match self.content {
            Content::Name { label: None, builtin } => builtin,
            _ => None,
        }
    }

    pub(super) fn is_mnemonic(self) -> bool {
        self.builtin().is_some_and(|builtin| builtin.operand_of.is_none())
    }
}
