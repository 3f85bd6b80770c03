//! The value stack.

use super::control::repeat;
use super::writer::{Writer, emit};

/// Pushes values that the statements inside can use.
pub(super) fn frame(writer: &mut Writer<'_>) {
    let count = writer.choose.within(1..=5);
    push_values(writer, count);
    writer.scoped(|writer| {
        writer.scope.stack += count;
        writer.block();
    });
    unwind(writer, count);
}

pub(super) fn push_values(writer: &mut Writer<'_>, count: i64) {
    for _ in 0..count {
        let value = writer.value();
        emit!(writer, "push {value}");
    }
}

/// Takes `count` plain numbers off the stack, with `pop`, `drop` or both.
pub(super) fn unwind(writer: &mut Writer<'_>, count: i64) {
    let dropped = writer.choose.within(0..=count);
    for _ in dropped..count {
        let dest = writer.free();
        emit!(writer, "pop {dest}");
        writer.maybe_record(dest);
    }
    if dropped > 0 || writer.choose.one_in(4) {
        let spare = writer.free();
        let dropped = writer.operand(dropped, spare);
        emit!(writer, "drop {dropped}");
    }
}

pub(super) fn access(writer: &mut Writer<'_>) {
    let (dest, spare, value) = (writer.free(), writer.free(), writer.value());
    if writer.scope.stack == 0 {
        emit!(writer, "push {value}", "pop {dest}");
    } else {
        let depth = writer.index(writer.scope.stack, spare);
        match writer.choose.within(0..=4) {
            0 | 1 => emit!(writer, "sset {depth} {value}"),
            2 => emit!(writer, "pop {dest}", "push {value}"),
            _ => emit!(writer, "sget {dest} {depth}"),
        }
    }
    writer.maybe_record(dest);
}

/// A loop that leaves the stack deeper after each round, so that it has to grow.
pub(super) fn pile(writer: &mut Writer<'_>) {
    let count = repeat(writer, 200, |writer, _| push_values(writer, 1));
    writer.scoped(|writer| {
        writer.scope.stack += count;
        (0..3).for_each(|_| access(writer));
    });
    emit!(writer, "drop {count}");
}
