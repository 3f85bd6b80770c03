//! The code outside routines, in which every register is taken to be live.

use vm_bytecode::effects::Registers;
use vm_bytecode::{Opcode, Reg};

use super::calls::{Call, Way};
use super::writer::{Place, Writer};
use super::{Chunk, Clobbers, TooLong};
use crate::source::Span;
use crate::vm::code::{Action, Arg, Code};

/// With a place for it to `stop` at, it gets a `tstop` at its end.
pub(super) fn lower(
    code: &mut Code,
    clobbers: &Clobbers<'_>,
    stop: Option<Span>,
    room: u32,
) -> Result<Chunk, TooLong> {
    let mut writer = Writer::new(&mut code.args);
    for step in std::mem::take(&mut code.plain) {
        writer.span = step.span;
        if let Action::Keyword(keyword) = step.action {
            let args = writer.args[step.args.range()].to_vec();
            let places = Vec::from_iter(args.iter().map(|&arg| match arg {
                Arg::Local(register) => Place::Register(register),
                _ => Place::Fixed(arg),
            }));
            let (dest, target, arguments) = (places[0], places[1], &places[2..]);
            let live = Registers::ALL - Registers::from_iter(register_of(dest));
            let changed = |way| match way {
                Way::Call => clobbers.of(args[1], &code.terms),
                Way::Apply => Registers::ALL,
                Way::Launch => Registers::default(),
            };
            match Way::of(keyword) {
                Some(way) => {
                    writer.call(Call { way, dest, target, arguments, live, changed: changed(way) })
                }
                None => join(&mut writer, dest, target, live),
            }
        } else {
            writer.push(step);
        }
        writer.check_length(room)?;
    }
    if let Some(span) = stop {
        writer.span = span;
        writer.emit(Opcode::Tstop, &[]);
    }
    writer.check_length(room).map(|()| writer.chunk)
}

fn register_of(place: Place) -> Option<Reg> {
    match place {
        Place::Register(register) => Some(register),
        _ => None,
    }
}

/// It borrows a register for the id, and one for the result, where the operands are none.
fn join(writer: &mut Writer<'_>, dest: Place, thread: Place, live: Registers) {
    let other_than = |taken: Option<Reg>| if taken == Some(Reg::R0) { Reg::R1 } else { Reg::R0 };
    let id = register_of(thread).unwrap_or(other_than(register_of(dest)));
    let value = register_of(dest).filter(|&own| own != id).unwrap_or(other_than(Some(id)));
    let loaded = register_of(thread).is_none().then_some(id);
    let written = (dest != Place::Fixed(Arg::Discard)).then_some(value);
    writer.keeping(live & loaded.into_iter().chain(written).collect(), |writer| {
        writer.load(id, thread);
        writer.join(dest, id, value);
    });
}
