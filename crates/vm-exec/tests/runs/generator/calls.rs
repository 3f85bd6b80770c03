//! Routines that many places call, closures and recursion.

use vm_bytecode::Reg;

use super::Style;
use super::writer::{Writer, emit};

/// A routine is not called where that would add more instructions than this.
const MOST_WORK_OF_A_CALL: i64 = 15_000;

#[derive(Clone)]
pub(super) struct Routine {
    label: String,
    /// It expects plain numbers in these, and overwrites them.
    registers: Vec<Reg>,
    /// How many values on top of the stack it reads and overwrites.
    arguments: i64,
    work: i64,
}

/// Each may call those that were defined before it.
pub(super) fn define_routine(writer: &mut Writer<'_>) {
    let mut registers = writer.scope.free.clone();
    writer.choose.shuffle(&mut registers);
    registers.truncate(writer.choose.within(2..=7) as usize);
    let (arguments, before) = (writer.choose.within(0..=5), writer.work);
    let label = writer.elsewhere(|writer, _| {
        writer.scope.free.clone_from(&registers);
        writer.scope.stack = arguments;
        writer.scope.nesting = 2;
        writer.scope.effects = writer.style == Style::Sequential;
        writer.block();
        emit!(writer, "ret");
    });
    let work = std::mem::replace(&mut writer.work, before) - before;
    writer.routines.push(Routine { label, registers, arguments, work });
}

pub(super) fn call(writer: &mut Writer<'_>) {
    with_routine(writer, |writer, Routine { label, .. }| {
        let spare = writer.free();
        let target =
            if writer.choose.one_in(2) { writer.operand(label, spare) } else { label.clone() };
        match writer.choose.one_in(4) {
            true => emit!(writer, "save {target}", "fcall"),
            false => emit!(writer, "call {target}"),
        }
    });
}

/// Some of the routine's arguments come from a closure.
pub(super) fn closure(writer: &mut Writer<'_>) {
    with_routine(writer, |writer, Routine { label, registers, arguments, .. }| {
        let unused = writer.scope.free.iter().filter(|register| !registers.contains(register));
        let Some(&handle) = unused.into_iter().next() else { return };
        let (count, target) = (writer.choose.within(0..=*arguments), writer.operand(label, handle));
        emit!(writer, "closure {handle} {target} {count}", "apply {handle}");
        if writer.choose.one_in(2) {
            emit!(writer, "drop {count}");
            match writer.choose.one_in(2) {
                true => emit!(writer, "save {handle}", "fapply"),
                false => emit!(writer, "apply {handle}"),
            }
        }
        writer.overwrite(handle);
    });
}

/// Saves what a routine would overwrite, and pushes its arguments, around `invoke`.
fn with_routine(writer: &mut Writer<'_>, invoke: impl FnOnce(&mut Writer<'_>, &Routine)) {
    let Some(routine) = writer.choose.pick_if_any(&writer.routines) else { return };
    let work = routine.work * writer.scope.repeats;
    if work > MOST_WORK_OF_A_CALL {
        return;
    }
    writer.work += work;
    let in_use = routine.registers.iter().filter(|register| !writer.scope.free.contains(register));
    let saved = Vec::from_iter(in_use.copied());
    let values = Vec::from_iter((0..routine.arguments).map(|_| writer.value()));
    saved.iter().for_each(|register| emit!(writer, "push {register}"));
    values.iter().for_each(|value| emit!(writer, "push {value}"));
    saved.iter().for_each(|&register| writer.overwrite(register));
    invoke(writer, &routine);
    super::stack::unwind(writer, routine.arguments);
    saved.iter().rev().for_each(|register| emit!(writer, "pop {register}"));
}

/// A deep chain of calls, or a tree of them.
pub(super) fn recursion(writer: &mut Writer<'_>) {
    writer.scoped(|writer| {
        let level = writer.reserve();
        writer.scope.counters.push(level);
        let (calls, is_tree) = (writer.repetitions(400), writer.choose.one_in(2));
        let depth = if is_tree { calls.ilog2().into() } else { calls };
        let routine = writer.elsewhere(|writer, routine| {
            let bottom = writer.label();
            writer.scope.stack = 0;
            emit!(writer, "jz {bottom} {level}", "eval {level} - {level} 1");
            for _ in 0..=u8::from(is_tree) {
                let (store, load) = writer.choose.pick(&[("push", "pop"), ("save", "restore")]);
                emit!(writer, "{store} {level}", "call {routine}", "{load} {level}");
                writer.block();
            }
            emit!(writer, "{bottom}", "ret");
        });
        emit!(writer, "set {level} {depth}", "call {routine}");
    });
}
