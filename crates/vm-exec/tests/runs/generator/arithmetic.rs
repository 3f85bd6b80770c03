//! Statements on registers, none of which can fault.

use vm_bytecode::BinaryOp::{self, Add, Div, LogicalShr, Mod, Mul, Rem, Shl, Shr, Sub};
use vm_bytecode::Reg;

use super::writer::{Writer, emit};

/// Any operator. Where it could fault, its operands are first brought into a safe range.
pub(super) fn operation(writer: &mut Writer<'_>) {
    let op = writer.choose.pick(BinaryOp::ALL);
    let (dest, spare) = (writer.free(), writer.free());
    let (left, right) = (writer.value(), writer.value());
    match op {
        Add | Sub | Mul => {
            let shift = if op == Mul { 32 } else { 1 };
            emit!(writer, "eval {spare} >> {left} {shift}");
            let other = if dest == spare || writer.choose.one_in(2) {
                (writer.choose.number() >> shift).to_string()
            } else {
                emit!(writer, "eval {dest} >> {right} {shift}");
                dest.to_string()
            };
            if writer.choose.one_in(3) {
                emit!(writer, "eval {dest} {op} {other} {spare}");
            } else {
                emit!(writer, "eval {dest} {op} {spare} {other}");
            }
        }
        Div | Rem | Mod => {
            // What ends in the bits 10 is neither 0 nor -1.
            let shift = writer.choose.within(0..=62);
            emit!(writer, "eval {spare} >> {right} {shift}", "eval {spare} | {spare} 3");
            emit!(writer, "eval {spare} ^ {spare} 1", "eval {dest} {op} {left} {spare}");
        }
        Shl | Shr | LogicalShr => {
            emit!(writer, "eval {spare} & {right} 63", "eval {dest} {op} {left} {spare}");
        }
        _ => emit!(writer, "eval {dest} {op} {left} {right}"),
    }
    writer.maybe_record(dest);
}

/// Division and shifts by constants, which engines replace with cheaper operations.
pub(super) fn by_constant(writer: &mut Writer<'_>) {
    let op = writer.choose.pick(&[Div, Rem, Mod, Div, Rem, Mod, Shl, Shr, LogicalShr]);
    let (dest, left) = (writer.free(), writer.readable());
    let right = if op.divides() { writer.choose.number() } else { writer.choose.within(0..=63) };
    if op.apply(i64::MIN, right).is_ok() {
        emit!(writer, "eval {dest} {op} {left} {right}");
        writer.maybe_record(dest);
    }
}

pub(super) fn on_edge_values(writer: &mut Writer<'_>) {
    let op = writer.choose.pick(BinaryOp::ALL);
    let (left, right) = (writer.choose.number(), writer.choose.number());
    let Ok(result) = op.apply(left, right) else { return };
    let ([first, second], dest) = (writer.several_free(), writer.free());
    let (left, right) = (writer.operand(left, first), writer.operand(right, second));
    if result != 0 && writer.choose.one_in(4) {
        emit!(writer, "assert {op} {left} {right}");
    }
    emit!(writer, "eval {dest} {op} {left} {right}");
    writer.maybe_record(dest);
}

pub(super) fn unary(writer: &mut Writer<'_>) {
    let (dest, value) = (writer.free(), writer.value());
    match writer.choose.within(0..=2) {
        0 => emit!(writer, "inv {dest} {value}"),
        1 => emit!(writer, "not {dest} {value}"),
        _ => emit!(writer, "eval {dest} | {value} 1", "neg {dest} {dest}"),
    }
    writer.maybe_record(dest);
}

pub(super) fn movement(writer: &mut Writer<'_>) {
    let (dest, other, sum) = (writer.free(), writer.free(), writer.sum);
    let (value, source) = (writer.value(), writer.readable());
    match writer.choose.within(0..=6) {
        0 => writer.overwrite(dest),
        1 => emit!(writer, "copy {dest} {value}"),
        2 => emit!(writer, "gcopy {dest} {source}"),
        3 => emit!(writer, "swap {dest} {other}"),
        4 => emit!(writer, "addr {dest}"),
        // Comparisons leave only 0 and 1 behind, so registers need fresh bits now and then.
        _ => emit!(writer, "eval {dest} ^ {sum} {value}"),
    }
}

/// Only `g0` to `g3` hold data: other statements have their own uses for the rest.
pub(super) fn global(writer: &mut Writer<'_>) {
    let (global, other) = (writer.choose.within(0..=3), writer.choose.within(0..=3));
    let [dest, spare] = writer.several_free();
    let (source, value, number) = (writer.readable(), writer.value(), writer.choose.number());
    match writer.choose.within(0..=6) {
        0 => emit!(writer, "gset g{global} {number}"),
        1 => emit!(writer, "gcopy g{global} {source}"),
        2 => emit!(writer, "gcopy g{global} g{other}"),
        3 => emit!(writer, "gcopy {dest} g{global}"),
        4 => emit!(writer, "gcas {dest} g{global} {source} {value}"),
        5 => emit!(writer, "gcopy {spare} g{global}", "gcas {dest} g{global} {spare} {value}"),
        _ => {
            emit!(writer, "eval {spare} >> {source} 1", "gcopy g{global} {spare}");
            let amount = writer.operand(number >> 1, spare);
            emit!(writer, "gadd {dest} g{global} {amount}");
        }
    }
    writer.maybe_record(dest);
}

pub(super) fn output(writer: &mut Writer<'_>) {
    let (value, spare) = (writer.value(), writer.free());
    match writer.choose.within(0..=7) {
        0 => emit!(writer, "puti 1 {value}"),
        1 => emit!(writer, "eval {spare} & {value} 255", "putb 1 {spare}"),
        2 => emit!(writer, "puts 1 \"text\\n\""),
        3 => emit!(writer, "getb {spare} 0"),
        4 => {
            let (index, missing) = (writer.choose.within(0..=2), writer.label());
            emit!(writer, "arg {spare} {index}", "jz {missing} {spare}", "puts 1 {spare}");
            emit!(writer, "len {spare} {spare}", "{missing}");
        }
        // What was chosen must not reach the result.
        5 => emit!(writer, "choose {spare} 7", "eval {spare} / {spare} 7"),
        _ => emit!(writer, "print {value}"),
    }
}

/// The host must offer `reverse`, which reverses the order of the eight registers.
pub(super) fn native(writer: &mut Writer<'_>) {
    emit!(writer, "native reverse");
    for (low, high) in Reg::ALL.iter().zip(Reg::ALL.iter().rev()).take(4) {
        emit!(writer, "swap {low} {high}");
    }
}
