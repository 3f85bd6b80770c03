//! The frame stack.

use super::control::repeat;
use super::writer::{Writer, emit};

/// Adds slots that the statements inside can use.
pub(super) fn frame(writer: &mut Writer<'_>) {
    // A large `enter` takes another way than a small one.
    let (zeros, saved) =
        (writer.choose.pick(&[0, 1, 2, 5, 9, 64, 65]), writer.choose.within(0..=3));
    emit!(writer, "enter {zeros}");
    (0..saved).for_each(|_| save(writer));
    writer.scoped(|writer| {
        writer.scope.slots += zeros + saved;
        access(writer);
        writer.block();
    });
    for _ in 0..saved {
        let dest = writer.free();
        emit!(writer, "restore {dest}");
        writer.maybe_record(dest);
    }
    emit!(writer, "leave {zeros}");
}

fn save(writer: &mut Writer<'_>) {
    let value = writer.value();
    emit!(writer, "save {value}");
}

pub(super) fn access(writer: &mut Writer<'_>) {
    let (dest, value) = (writer.free(), writer.value());
    if writer.scope.slots == 0 {
        emit!(writer, "save {value}", "restore {dest}");
    } else {
        let depth = writer.choose.within(0..=writer.scope.slots - 1);
        match writer.choose.within(0..=4) {
            0 | 1 => emit!(writer, "fset {depth} {value}"),
            2 => emit!(writer, "restore {dest}", "save {value}"),
            _ => emit!(writer, "fget {dest} {depth}"),
        }
    }
    writer.maybe_record(dest);
}

/// A loop that leaves more slots after each round, so that their block has to move.
pub(super) fn pile(writer: &mut Writer<'_>) {
    let count = repeat(writer, 200, |writer, _| save(writer));
    writer.scoped(|writer| {
        writer.scope.slots += count;
        (0..3).for_each(|_| access(writer));
    });
    emit!(writer, "leave {count}");
}
