//! Loops, branches and jumps.

use vm_bytecode::Reg;

use super::writer::{Writer, emit};

const MOST_ROUNDS: i64 = 300;

/// Operators that never fault, and whose result is often 0 and often not.
const TESTS: &[&str] = &["<", ">", "<=", ">=", "==", "!=", "<", ">", "&", "&&", "||", "^"];

/// Runs `body` a number of times, which is returned. It gets the label that starts the next round.
pub(super) fn repeat(
    writer: &mut Writer<'_>,
    most: i64,
    body: impl FnOnce(&mut Writer<'_>, &str),
) -> i64 {
    let [top, next, done] = [(); 3].map(|()| writer.label());
    let mut rounds = 0;
    writer.scoped(|writer| {
        let counter = writer.reserve();
        writer.scope.counters.push(counter);
        rounds = writer.repetitions(most);
        let (shape, flag) = (writer.choose.within(0..=2), writer.free());
        let start = if shape == 0 { rounds } else { 0 };
        emit!(writer, "set {counter} {start}", "{top}");
        if shape == 1 {
            emit!(writer, "eval {flag} >= {counter} {rounds}", "jnz {done} {flag}");
        }
        body(writer, &next);
        emit!(writer, "{next}");
        match shape {
            0 => emit!(writer, "eval {counter} - {counter} 1", "jnz {top} {counter}"),
            1 => emit!(writer, "eval {counter} + {counter} 1", "jump {top}", "{done}"),
            _ => {
                emit!(writer, "eval {counter} + 1 {counter}");
                emit!(writer, "eval {flag} > {rounds} {counter}", "jnz {top} {flag}");
            }
        }
    });
    rounds
}

/// Some rounds may be cut short, or the whole loop.
pub(super) fn counted_loop(writer: &mut Writer<'_>) {
    let after = writer.label();
    repeat(writer, MOST_ROUNDS, |writer, next| {
        writer.block();
        if writer.choose.one_in(3) {
            let target = writer.choose.pick(&[next, next, next, &after]);
            jump_sometimes(writer, target);
            writer.block();
        }
    });
    emit!(writer, "{after}");
}

/// A loop that no single header dominates, which compilers cannot treat as a natural one.
pub(super) fn loop_with_two_entries(writer: &mut Writer<'_>) {
    let [top, middle] = [(); 2].map(|()| writer.label());
    writer.scoped(|writer| {
        let counter = writer.reserve();
        writer.scope.counters.push(counter);
        let rounds = writer.repetitions(MOST_ROUNDS);
        emit!(writer, "set {counter} {rounds}");
        jump_sometimes(writer, &middle);
        emit!(writer, "{top}");
        writer.block();
        emit!(writer, "{middle}");
        writer.block();
        emit!(writer, "eval {counter} - {counter} 1", "jnz {top} {counter}");
    });
}

pub(super) fn branch(writer: &mut Writer<'_>) {
    let [otherwise, done] = [(); 2].map(|()| writer.label());
    let flag = jump_sometimes(writer, &otherwise);
    writer.maybe_record(flag);
    writer.block();
    if writer.choose.one_in(2) {
        emit!(writer, "jump {done}", "{otherwise}");
        writer.maybe_record(flag);
        writer.block();
        emit!(writer, "{done}");
    } else {
        emit!(writer, "{otherwise}");
    }
}

/// Engines fuse a comparison with the branch after it, yet the branch is a target of its own.
pub(super) fn jump_between_pair(writer: &mut Writer<'_>) {
    let [between, done] = [(); 2].map(|()| writer.label());
    jump_sometimes(writer, &between);
    let (flag, jump) = (compare(writer), writer.choose.pick(&["jz", "jnz"]));
    emit!(writer, "{between}", "{jump} {done} {flag}");
    writer.block();
    emit!(writer, "{done}");
    writer.record(flag);
}

/// A computed jump into a row of jumps, whose cases may fall into each other.
pub(super) fn jump_table(writer: &mut Writer<'_>) {
    let cases = Vec::from_iter((0..writer.choose.within(1..=3)).map(|_| writer.label()));
    let [table, done] = [(); 2].map(|()| writer.label());
    let (target, source, count) = (writer.free(), writer.readable(), cases.len());
    let tuple = writer.free();
    emit!(writer, "eval {target} mod {source} {count}");
    if tuple != target && writer.choose.one_in(2) {
        let (name, values) = (table.replace(':', "TABLE_"), cases.join(" "));
        emit!(writer, ".table {name}", "{values}", ".end", "table {tuple} {name}");
        emit!(writer, "aget {target} {tuple} {target}", "set {tuple} 0", "jump {target}");
    } else {
        emit!(writer, "eval {target} + {target} {table}", "jump {target}", "{table}");
        cases.iter().for_each(|case| emit!(writer, "jump {case}"));
    }
    for case in cases {
        emit!(writer, "{case}");
        writer.block();
        if !writer.choose.one_in(3) {
            emit!(writer, "jump {done}");
        }
    }
    emit!(writer, "{done}");
}

/// Engines break up long runs without a jump.
pub(super) fn long_stretch(writer: &mut Writer<'_>) {
    let register = writer.free();
    for step in 0..writer.choose.scaled(1..=600).min(4_000 / writer.scope.repeats) {
        emit!(writer, "eval {register} +% {register} {step}");
    }
    writer.record(register);
}

pub(super) fn pause(writer: &mut Writer<'_>) {
    if writer.scope.repeats == 1 && writer.choose.one_in(2) {
        emit!(writer, "sleep 0");
    } else {
        emit!(writer, "yield");
    }
}

/// Jumps to `target` or not, in one of the ways there are. Tells which register it overwrote.
fn jump_sometimes(writer: &mut Writer<'_>, target: &str) -> Reg {
    let (flag, jump) = (compare(writer), writer.choose.pick(&["jz", "jnz"]));
    let (spare, value) = (writer.free(), writer.value());
    match writer.choose.within(0..=7) {
        0 if spare != flag => emit!(writer, "set {spare} {target}", "{jump} {spare} {flag}"),
        1 => emit!(writer, "{jump} {target} {value}"),
        _ => emit!(writer, "{jump} {target} {flag}"),
    }
    flag
}

fn compare(writer: &mut Writer<'_>) -> Reg {
    let (flag, left, right) = (writer.free(), writer.readable(), writer.value());
    let (test, divisor) = (writer.choose.pick(TESTS), writer.choose.within(2..=8));
    match writer.choose.within(0..=5) {
        0 => emit!(writer, "eval {flag} % {left} {divisor}"),
        1 => emit!(writer, "eval {flag} % {left} {divisor}", "eval {flag} {test} {flag} 0"),
        2 => emit!(writer, "eval {flag} {test} {right} {left}"),
        _ => emit!(writer, "eval {flag} {test} {left} {right}"),
    }
    flag
}
