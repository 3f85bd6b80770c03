//! Instructions that go well for a while and then fault, so that hot code faults too.

use std::fmt::Display;

use vm_bytecode::{BinaryOp, Reg};

use super::Style;
use super::control::repeat;
use super::heap::{self, Kind, Object};
use super::writer::{Writer, emit};

const MISTAKES: &[fn(&mut Writer<'_>)] = &[
    operator, operator, unguarded, index, index, handle, handle, stack, stack, address, operand,
    slots, stray_jump,
];

pub(super) fn mistake(writer: &mut Writer<'_>) {
    let write = writer.choose.pick(MISTAKES);
    if writer.scope.repeats == 1 && writer.scope.free.len() > 3 {
        repeat(writer, 300, |writer, _| writer.scoped(write));
    } else {
        writer.scoped(write);
    }
}

/// Sets `flag` to 1 once fuses have been passed often enough, which `g7` counts; before, to 0.
fn fuse(writer: &mut Writer<'_>, flag: Reg) {
    let passes = match writer.style {
        Style::Mistaken => writer.scope.repeats - 1,
        _ => writer.choose.scaled(0..=3_000),
    };
    emit!(writer, "gadd {flag} g7 1", "eval {flag} >= {flag} {passes}");
}

/// Loads `good` into `dest`, or `bad` once the fuse has burnt down.
fn turning(writer: &mut Writer<'_>, dest: Reg, good: impl Display, bad: impl Display) {
    fuse(writer, dest);
    emit!(writer, "eval {dest} *% {dest} ({bad} -% {good})", "eval {dest} +% {dest} {good}");
}

/// Runs `wrong` only once the fuse has burnt down.
fn eventually(writer: &mut Writer<'_>, wrong: impl FnOnce(&mut Writer<'_>)) {
    let (flag, skip) = (writer.free(), writer.label());
    fuse(writer, flag);
    emit!(writer, "jz {skip} {flag}");
    wrong(writer);
    emit!(writer, "{skip}");
}

/// A number just outside `0..length`, far outside, or inside only if cut to 32 bits or scaled.
fn outside(writer: &mut Writer<'_>, length: i64) -> i64 {
    writer.choose.pick(&[length, length, -1, 1 << 32, 1 << 61, i64::MAX, i64::MIN])
}

fn operator(writer: &mut Writer<'_>) {
    let (min, max) = (i64::MIN, i64::MAX);
    let count = outside(writer, 64);
    // The left operand, a right one that suits it, and one that does not.
    let (left, op, good, bad) = writer.choose.pick(&[
        (max - 1, "+", 1, 2),
        (min + 1, "+", -1, -2),
        (-2, "-", max - 1, max),
        (0, "-", min + 1, min),
        (1 << 62, "*", -2, 2),
        (min, "*", 1, -1),
        (min, "/", 1, -1),
        (7, "/", -1, 0),
        (min, "%", -1, 0),
        (min, "mod", -1, 0),
        (-5, "<<", 63, count),
        (-5, ">>", 0, count),
        (-5, ">>>", 63, count),
    ]);
    let ([right, spare], dest) = (writer.several_free(), writer.free());
    turning(writer, right, good, bad);
    let left = writer.operand(left, spare);
    emit!(writer, "eval {dest} {op} {left} {right}");
    writer.maybe_record(dest);
}

fn unguarded(writer: &mut Writer<'_>) {
    let op = writer.choose.pick(BinaryOp::ALL);
    let (dest, left, right) = (writer.free(), writer.readable(), writer.value());
    eventually(writer, |writer| emit!(writer, "eval {dest} {op} {left} {right}"));
}

fn index(writer: &mut Writer<'_>) {
    let object = heap::new_object(writer);
    let (index, bad) = (writer.free(), outside(writer, object.length));
    if writer.choose.one_in(3) {
        eventually(writer, |writer| touch(writer, object, bad));
    } else {
        turning(writer, index, object.length - 1, bad);
        touch(writer, object, index);
    }
}

/// A handle that works, and then is forged, stale, or names something else.
fn handle(writer: &mut Writer<'_>) {
    let object = heap::new_object(writer);
    let (handle, spare) = (object.handle, writer.free());
    touch(writer, object, 0);
    eventually(writer, |writer| match writer.choose.within(0..=9) {
        0 => writer.overwrite(handle),
        1 | 2 => {
            let bit = 1_i64 << writer.choose.pick(&[0, 8, 20, 31, 32, 58, 59, 60, 61, 62, 63]);
            emit!(writer, "eval {handle} ^ {handle} {bit}");
        }
        // It is stale if this collects.
        3 => emit!(writer, "inv {handle} {handle}", "array {spare} 1", "inv {handle} {handle}"),
        4 => emit!(writer, "closure {handle} :end 0"),
        5 => emit!(writer, "chan {handle} 1"),
        _ => {
            let kind = writer.choose.pick(&[Kind::Array, Kind::Tuple, Kind::Buffer, Kind::String]);
            let length = writer.choose.pick(&[1, 1, 0]);
            heap::allocate(writer, Object { handle, kind, length });
        }
    });
    touch(writer, object, 0);
}

/// Reads or writes an item of what `object` should be.
fn touch(writer: &mut Writer<'_>, Object { handle, kind, .. }: Object, index: impl Display) {
    let (dest, get) = (writer.free(), kind.getter());
    match (writer.choose.within(0..=6), kind) {
        (0 | 1, Kind::Array) => emit!(writer, "aset {handle} {index} {dest}"),
        (0 | 1, Kind::Buffer) => emit!(writer, "bset {handle} {index} 1"),
        (3, Kind::Array) => emit!(writer, "aadd {dest} {handle} {index} 1"),
        (4, Kind::Array) => emit!(writer, "acas {dest} {handle} {index} 0 {dest}"),
        (3, Kind::Buffer | Kind::String) => emit!(writer, "write 1 {handle} {index} 1"),
        (2, _) => emit!(writer, "len {dest} {handle}"),
        _ => emit!(writer, "{get} {dest} {handle} {index}"),
    }
}

/// Outer statements may have pushed more than this scope knows, so not all of these fault at once.
fn stack(writer: &mut Writer<'_>) {
    let (depth, dest, held) = (writer.free(), writer.free(), writer.scope.stack + 1);
    let (bad, too_many) = (outside(writer, held), held + 1);
    emit!(writer, "push {dest}");
    match writer.choose.within(0..=3) {
        0 => {
            turning(writer, depth, 0, bad);
            let line = writer.choose.pick(&[
                format!("sget {dest} {depth}"),
                format!("sset {depth} 5"),
                format!("drop {depth}"),
            ]);
            emit!(writer, "{line}");
        }
        1 => eventually(writer, |writer| emit!(writer, "sget {dest} {bad}", "sset {bad} {dest}")),
        2 => eventually(writer, |writer| emit!(writer, "tuple {dest} {too_many}")),
        _ => eventually(writer, |writer| emit!(writer, "drop {held}")),
    }
    emit!(writer, "pop {dest}");
}

/// As with the stack, there may be more slots than this scope knows.
fn slots(writer: &mut Writer<'_>) {
    let (dest, held) = (writer.free(), writer.scope.slots + 1);
    let depth = writer.choose.pick(&[held, held, 1 << 24, 1 << 29, 1 << 31, u32::MAX.into()]);
    let line = writer.choose.pick(&[
        format!("fget {dest} {depth}"),
        format!("fset {depth} {dest}"),
        format!("leave {depth}"),
        format!("leave {held}\nfcall"),
        format!("enter {}", depth.max(1 << 24)),
        "fapply".to_owned(),
    ]);
    emit!(writer, "save {dest}");
    eventually(writer, |writer| emit!(writer, "{line}"));
    emit!(writer, "restore {dest}");
}

fn address(writer: &mut Writer<'_>) {
    let ([target, dest], next) = (writer.several_free(), writer.label());
    let routine = writer.elsewhere(|writer, _| emit!(writer, "ret"));
    let bad = writer.choose.pick(&["-1", "(:end + 1)", "(1 << 32)", ":end"]);
    let (good, line) = writer.choose.pick(&[
        (&next, format!("jump {target}")),
        (&next, format!("jnz {target} {dest}")),
        (&next, format!("jz {target} {dest}")),
        (&routine, format!("call {target}")),
        (&routine, format!("save {target}\nfcall")),
        (&routine, format!("closure {dest} {target} 0\napply {dest}")),
        (&routine, format!("spawn {dest} {target}\ntwait {dest}\ntdel {dest}")),
    ]);
    turning(writer, target, good, bad);
    emit!(writer, "{line}", "{next}");
}

/// The other operands that have a range.
fn operand(writer: &mut Writer<'_>) {
    let [value, dest] = writer.several_free();
    let no_byte = outside(writer, 256);
    let (good, bad, line) = writer.choose.pick(&[
        (255, no_byte, format!("buffer {dest} 1\nbset {dest} 0 {value}")),
        (10, no_byte, format!("putb 1 {value}")),
        (1, 9, format!("puti {value} 7")),
        (0, -1, format!("array {dest} {value}")),
        (3, i64::MAX, format!("buffer {dest} {value}")),
        (i64::MAX, i64::MIN, format!("neg {dest} {value}")),
        (4, 5, format!("assert < {value} 5")),
        (1, 2, format!("gset g6 ({} - 1)\ngadd {dest} g6 {value}", i64::MAX)),
        (
            1,
            2,
            format!(
                "array {dest} 1\naset {dest} 0 ({} - 1)\naadd {dest} {dest} 0 {value}",
                i64::MAX
            ),
        ),
        (1, 0, format!("choose {dest} {value}")),
        (9, -1, format!("arg {dest} {value}")),
        (0, -1, format!("recvfor {dest} {value} {value}")),
        (1, 0, format!("tget {dest} {value} r3")),
        (10, 11, format!("tself {dest}\ntprio {dest} {value}")),
    ]);
    turning(writer, value, good, bad);
    emit!(writer, "{line}");
}

/// Any instruction can be jumped to, in any state.
fn stray_jump(writer: &mut Writer<'_>) {
    let (target, sum, mnemonic) =
        (writer.free(), writer.sum, writer.choose.pick(&["jump", "call"]));
    eventually(writer, |writer| {
        emit!(writer, "gset g7 -1000000", "eval {target} mod {sum} :end", "{mnemonic} {target}");
    });
}
