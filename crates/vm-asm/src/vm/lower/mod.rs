//! From routines and keywords to instructions on the machine's eight registers.
//!
//! A routine is [`translate`]d into simple [`ops`] on variables and temporaries. [`liveness`] tells
//! where each variable matters, [`allocate`] gives each a register or a slot for the whole routine,
//! and [`generate`] finds room for the rest, an op at a time. A caller saves only the registers that
//! are live and that its callee changes, so callees come first.
//!
//! The program is the plain code, a `tstop`, and the routines in the order of the source.

mod allocate;
mod calls;
mod generate;
mod liveness;
mod ops;
mod plain;
mod translate;
mod usage;
mod writer;

use vm_bytecode::effects::Registers;
use vm_bytecode::{Address, MAX_INSTRUCTIONS, Routine, Stretch};

use super::code::{Action, Arg, Code, Step, Terms};
use super::load::Outline;
use super::mistake::{Mistake, Mistakes};
use super::resolve::Symbols;
use crate::source::Span;

pub(super) struct Layout {
    /// The plain code first.
    pub(super) chunks: Vec<Chunk>,
    /// By label. One in a routine that is left out has none.
    pub(super) addresses: Vec<Option<Address>>,
}

/// The plain code or a routine, as labels and instructions.
#[derive(Default)]
pub(super) struct Chunk {
    pub(super) steps: Vec<Step>,
    /// How many addresses it takes.
    pub(super) length: u32,
    /// They count from its start.
    pub(super) stretches: Vec<Stretch>,
    /// With its place in the outline.
    pub(super) routine: Option<(u32, Routine)>,
}

/// The registers that each routine may change, as far as that is known yet.
struct Clobbers<'a> {
    symbols: &'a Symbols<'a>,
    by_routine: Vec<Registers>,
}

impl Clobbers<'_> {
    fn of(&self, target: Arg, terms: &Terms) -> Registers {
        let routine = terms.lone_label(target).and_then(|label| self.symbols.label(label).routine);
        routine.map_or(Registers::ALL, |index| self.by_routine[index as usize])
    }
}

/// The statement at which the program has become too long.
struct TooLong(Span);

pub(super) fn lower(
    code: &mut Code,
    symbols: &Symbols<'_>,
    outline: &Outline,
    mistakes: &mut Mistakes,
) -> Layout {
    let chunks = chunks(code, symbols, outline).unwrap_or_else(|TooLong(span)| {
        mistakes.error(span, Mistake::TooLong(span));
        Vec::new()
    });
    let (mut addresses, mut address) = (vec![None; symbols.labels.len()], 0);
    for step in chunks.iter().flat_map(|chunk| &chunk.steps) {
        match step.action {
            Action::Label(label) => addresses[label.0 as usize] = Some(address),
            _ => address += 1,
        }
    }
    Layout { chunks, addresses }
}

fn chunks(
    code: &mut Code,
    symbols: &Symbols<'_>,
    outline: &Outline,
) -> Result<Vec<Chunk>, TooLong> {
    let mut clobbers = Clobbers { symbols, by_routine: vec![Registers::ALL; code.routines.len()] };
    let (mut chunks, mut room) = (Vec::new(), MAX_INSTRUCTIONS as u32);
    for index in usage::callees_first(code, symbols, outline) {
        let routine = &symbols.routines[index];
        let ops = translate::translate(code, index, routine, &clobbers)?;
        let allocation = allocate::allocate(&ops, routine);
        let (mut chunk, changed) =
            generate::generate(&ops, &allocation, routine, symbols, &mut code.args, room)?;
        chunk.routine.iter_mut().for_each(|(place, _)| *place = index as u32);
        (clobbers.by_routine[index], room) = (changed, room - chunk.length);
        chunks.push(chunk);
    }
    let end =
        code.plain.last().map_or(outline.end, |last| Span { start: last.span.end, ..last.span });
    let stop = (!chunks.is_empty()).then_some(end);
    chunks.push(plain::lower(code, &clobbers, stop, room)?);
    chunks.sort_by_key(|chunk| chunk.routine.as_ref().map(|(index, _)| *index));
    Ok(chunks)
}
