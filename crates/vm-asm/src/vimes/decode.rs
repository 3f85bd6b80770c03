//! From cells to steps. Cells are read from the first to the last, reachable or not.

use chumsky::prelude::*;
use chumsky::primitive::any_ref;
use vm_bytecode::MAX_INSTRUCTIONS;

use super::MEMORY_CELLS;
use super::cells::{Cell, Content, Image};
use super::explain::{self, Slip};
use super::names::{LONGEST_INSTRUCTION, Opcode};
use super::op::{Op, Step, Variable};
use crate::diagnostic::{Code, Reports};
use crate::emit::Writer;
use crate::lint;
use crate::source::Span;

/// The cells of one instruction, which may be wrong or too few.
#[derive(Clone, Copy)]
pub(super) struct Written<'c> {
    /// The index of the first.
    pub(super) start: usize,
    pub(super) cells: &'c [Cell],
}

impl Written<'_> {
    pub(super) fn opcode(self) -> Option<Opcode> {
        opcode_of(&self.cells[0])
    }

    /// As much of it as stands on its first line.
    pub(super) fn span(self, text: &str) -> Span {
        let first = self.cells[0].span;
        let prefixes = self.cells.iter().take(LONGEST_INSTRUCTION).map(|cell| first.to(cell.span));
        prefixes.take_while(|span| !span.of(text).contains('\n')).last().unwrap_or(first)
    }

    fn operand(self, index: usize) -> Option<i64> {
        let prefers_label = self.opcode()?.selectors().is_empty();
        self.cells.get(1 + index)?.value(self.start, prefers_label)
    }

    /// The cell that it jumps to or calls.
    pub(super) fn target(self) -> Option<i64> {
        match self.opcode()? {
            Opcode::Cal => self.operand(0),
            Opcode::Jmp | Opcode::Jz | Opcode::Jnz => {
                Some(self.operand(0)?.saturating_add(self.start as i64))
            }
            _ => None,
        }
    }
}

fn opcode_of(cell: &Cell) -> Option<Opcode> {
    let is_relative = matches!(cell.content, Content::Relative(_));
    cell.value(0, false).filter(|_| !is_relative).and_then(Opcode::of)
}

/// Splits any cells at all. After one that is no instruction, the next mnemonic starts afresh.
fn instructions(cells: &[Cell]) -> Vec<Written<'_>> {
    let with_operands = |count: usize| {
        let takes_them =
            move |cell: &&Cell| opcode_of(cell).map(Opcode::operand_count) == Some(count);
        any_ref().filter(takes_them).ignore_then(any_ref().repeated().at_most(count))
    };
    let unknown =
        any_ref().ignore_then(any_ref().filter(|cell: &&Cell| !cell.is_mnemonic()).repeated());
    let instruction = choice::<_>((with_operands(1), with_operands(2), unknown));
    let written =
        Parser::<&[Cell], (), extra::Default>::to_slice(instruction).map_with(|cells, place| {
            let span: SimpleSpan = place.span();
            Written { start: span.start, cells }
        });
    written.repeated().collect().parse(cells).into_output().expect("any cells are instructions")
}

struct Decoder<'a> {
    text: &'a str,
    image: &'a Image<'a>,
    reports: &'a mut Reports,
    all: &'a [Written<'a>],
    /// Whether the end only seems cut off because of a slip, which then gets the error.
    is_out_of_step: bool,
}

/// The steps, of which the last stands for the end, unless there have been errors.
pub(super) fn decode(
    text: &str,
    image: &Image<'_>,
    allows_data: bool,
    reports: &mut Reports,
) -> Option<Vec<Step>> {
    let all = instructions(&image.cells);
    if all.len() > MAX_INSTRUCTIONS {
        return reports.fail(Span::default(), Writer::too_long);
    }
    let is_number = |cell: &Cell| allows_data && matches!(cell.content, Content::Number(_));
    let numbers_start =
        image.cells.iter().rposition(|cell| !is_number(cell)).map_or(0, |last| last + 1);
    let mut decoder = Decoder { text, image, reports, all: &all, is_out_of_step: false };
    let mut steps = Vec::<Step>::new();
    let mut furthest_target = -1;
    for &written in &all {
        let is_data = written.start >= numbers_start
            && furthest_target < written.start as i64
            && steps.last().is_some_and(|last| !last.op.falls_through());
        if is_data {
            break;
        }
        furthest_target = furthest_target.max(written.target().unwrap_or(-1));
        let op = decoder.op(written).unwrap_or(Op::Declare(0));
        steps.push(Step { op, span: written.span(text), cell: written.start as u32 });
    }
    let code = &all[..steps.len()];
    let span = steps.last().map_or(Span::default(), |last| last.span);
    steps.push(Step { op: Op::Halt, span, cell: image.cells.len() as u32 });
    // After an error, nobody knows where instructions start.
    if !decoder.has_failed() {
        decoder.link(code, &mut steps);
    }
    decoder.report_slips(code);
    (!reports.has_errors()).then_some(steps)
}

impl Decoder<'_> {
    fn has_failed(&self) -> bool {
        self.is_out_of_step || self.reports.has_errors()
    }

    /// Its target is still to be [linked](Self::link).
    fn op(&mut self, written: Written<'_>) -> Option<Op> {
        let (text, labels, first) = (self.text, &self.image.labels, written.cells[0]);
        let is_unknown =
            |cell: &Cell| matches!(cell.content, Content::Name { label: None, builtin: None });
        let Some(opcode) = written.opcode() else {
            if !matches!(first.content, Content::Broken) {
                self.reports.error(first.span, || explain::unknown_opcode(text, written));
            }
            return None;
        };
        if let Some(cell) = written.cells.iter().find(|cell| is_unknown(cell)) {
            return self.reports.fail(cell.span, || match opcode.selectors() {
                [] => explain::unknown_label(text, cell.span, labels),
                _ => explain::unknown_selector(text, written, opcode),
            });
        }
        if written.cells.len() <= opcode.operand_count() {
            self.is_out_of_step = !first.is_mnemonic()
                && self.all.iter().any(|&written| Slip::in_cells_of(written).is_some());
            if !self.is_out_of_step {
                self.reports.error(first.span, || explain::cut_off(text, written, opcode));
            }
            return None;
        }
        let operand = written.operand(0)?;
        Some(match opcode {
            Opcode::Lit => Op::Push(operand),
            Opcode::Int => Op::Declare(operand),
            Opcode::Cal => Op::Call(0),
            Opcode::Jmp => Op::Jump(0),
            Opcode::Jz | Opcode::Jnz => Op::Branch { target: 0, if_zero: opcode == Opcode::Jz },
            Opcode::Opr | Opcode::Ext => match opcode.select(operand) {
                Some((_, _, op)) => op,
                None => {
                    let report = || explain::unknown_selector(text, written, opcode);
                    return self.reports.fail(first.span, report);
                }
            },
            _ if !(0..MEMORY_CELLS).contains(&operand) => {
                let (place, allowed) = (written.cells[1].span, 0..=MEMORY_CELLS - 1);
                let report = || lint::out_of_range("a variable's number", operand, allowed, place);
                self.reports.warning(place, report);
                Op::Outside(operand)
            }
            Opcode::Lod => Op::Load(Variable::Numbered(operand as u32)),
            Opcode::Sto => Op::Store(Variable::Numbered(operand as u32)),
            Opcode::Inc => Op::Increase(Variable::Numbered(operand as u32), written.operand(1)?),
        })
    }

    fn link(&mut self, code: &[Written<'_>], steps: &mut [Step]) {
        let (text, end) = (self.text, self.image.cells.len());
        for (index, &written) in code.iter().enumerate() {
            let Some(cell) = written.target() else { continue };
            let near = written.cells[0].span;
            match steps.binary_search_by_key(&cell, |step| step.cell.into()) {
                Ok(found) => {
                    if let Op::Call(target) | Op::Jump(target) | Op::Branch { target, .. } =
                        &mut steps[index].op
                    {
                        *target = found;
                    }
                }
                Err(after) if after == 0 || after == steps.len() => {
                    self.reports.error(near, || explain::outside(text, written, cell, end));
                }
                Err(after) => {
                    let report = || explain::mid_instruction(text, written, cell, code[after - 1]);
                    self.reports.error(near, report);
                }
            }
        }
    }

    /// Any name may stand for its number anywhere, so a slip is valid in itself. If there are
    /// errors, the first slip is their likely cause.
    fn report_slips(&mut self, code: &[Written<'_>]) {
        let text = self.text;
        let mut slips =
            code.iter().filter_map(|&written| Some((written, Slip::in_cells_of(written)?)));
        if !self.has_failed() {
            for (written, slip) in slips {
                let report = || slip.report(Code::MisplacedName, text, written);
                self.reports.warning(written.cells[0].span, report);
            }
        } else if let Some((written, slip)) = slips.next() {
            let report = || slip.report(Code::OperandKind, text, written);
            self.reports.error(written.cells[0].span, report);
        }
    }
}
