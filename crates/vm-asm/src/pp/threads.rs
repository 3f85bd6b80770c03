//! Code for threads that go by name.
//!
//! One array, the table, says which thread runs under each name and who waits for its end. It is
//! touched only under one lock, a channel with room for one value. These rules keep it right:
//!
//! - Nothing waits for another thread while it holds the lock. So nothing spins, and a scheduler
//!   that runs each thread until it blocks never finds the lock taken.
//! - `START` holds the lock until the name is entered, so the new thread cannot see it missing.
//! - `STOP` holds the lock as it kills, so its victim is never halfway through a change. Whoever
//!   ends a thread, itself or another, retires its name in the same critical section.
//!
//! `MAIN` runs on the machine's first thread, which must not stop while others run. When `MAIN`
//! ends, that thread blocks for good, and the last thread to end halts the run. Nor can it be
//! killed: `STOP` sets a flag and wakes it. In a program with `STOP MAIN`, each statement that has
//! an effect or can block first looks at that flag, under the lock.

use vm_bytecode::BinaryOp::{Add, Eq, Sub};
use vm_bytecode::Reg::{R0, R1, R2, R3};
use vm_bytecode::{Instr, Reg, Value};

use super::program::{Program, Statement, ThreadName};
use crate::diagnostic::quote;
use crate::emit::{Mark, Writer};

// `r0` and `r1` hold a statement's values; taking and releasing the lock uses `r2` and `r3`.

/// The channel on which this thread waits in `JOIN`.
const WAKE: Reg = Reg::R4;
/// The [`id_cell`] of this thread's name.
const OWN_CELL: Reg = Reg::R5;
const TABLE: Reg = Reg::R6;
const LOCK: Reg = Reg::R7;

const FIRST_THREAD: i64 = 1;
/// A joiner can be woken by the end that it waits for and by a `STOP`, and neither may block.
const WAKE_ROOM: i64 = 2;

/// The cell that counts the running threads.
const RUNNING: i64 = 0;
/// The cell that holds the first thread's id once it has been stopped.
const STOPPED: i64 = 1;
/// The cell that holds the first thread's [`WAKE`].
const FIRST_WAKE: i64 = 2;

/// The cell that holds the id of the thread of this name, or 0 while there is none.
fn id_cell(name: ThreadName) -> i64 {
    FIRST_WAKE + 1 + 2 * name.0 as i64
}

/// The cell that holds a channel of the [`WAKE`] of each thread that has joined this one.
fn joiners_cell(name: ThreadName) -> i64 {
    id_cell(name) + 1
}

#[derive(Clone, Copy)]
pub(super) struct Threads {
    main_can_be_stopped: bool,
    /// Ends this thread.
    finish: Mark,
    /// The same, with the lock held.
    finish_locked: Mark,
    /// The same, with the name retired too.
    leave: Mark,
    /// A routine that frees the name whose cell is in `r0`, under the lock.
    retire: Mark,
}

impl Threads {
    pub(super) fn new(program: &Program<'_>, out: &mut Writer<'_>) -> Self {
        let stops_main = |statement: &_| matches!(statement, Statement::Stop(ThreadName::MAIN));
        Self {
            main_can_be_stopped: program.statements().any(stops_main),
            finish: out.mark(),
            finish_locked: out.mark(),
            leave: out.mark(),
            retire: out.mark(),
        }
    }

    /// Makes the table for this many names, with the first thread in it.
    pub(super) fn set_up(self, names: usize, out: &mut Writer<'_>) {
        out.chan(LOCK, 1);
        out.array(TABLE, id_cell(ThreadName(names)));
        adopt(ThreadName::MAIN, out);
        out.aset(TABLE, FIRST_WAKE, WAKE);
        out.copy(R1, FIRST_THREAD);
        enter(ThreadName::MAIN, out);
    }

    /// The code that all threads end in, the first of them by running into it.
    pub(super) fn endings(self, out: &mut Writer<'_>) {
        let [park, next_joiner, all_woken, others_run] = [(); 4].map(|()| out.mark());
        out.place(self.finish);
        self.lock(out);
        out.place(self.finish_locked);
        out.copy(R0, OWN_CELL);
        out.call(self.retire);
        out.place(self.leave);
        unlock(out);
        jump_if_self(park, Value::Const(FIRST_THREAD), out);
        out.emit(Instr::Tstop);
        out.place(park);
        out.chan(WAKE, 0);
        await_waking("waiting for the other threads to end", out);

        out.place(self.retire);
        out.aset(TABLE, R0, 0);
        out.eval(R0, Add, R0, 1);
        out.aget(R1, TABLE, R0);
        out.emit(Instr::Cclose { channel: R1 });
        out.place(next_joiner);
        out.emit(Instr::Crecv { dest: R0, ok: R2, channel: R1 });
        out.jz(all_woken, R2);
        out.csend(R0, 0);
        out.jump(next_joiner);
        out.place(all_woken);
        out.aget(R0, TABLE, RUNNING);
        out.eval(R0, Sub, R0, 1);
        out.aset(TABLE, RUNNING, R0);
        out.jnz(others_run, R0);
        out.emit(Instr::Halt { status: Value::Const(0) });
        out.place(others_run);
        out.emit(Instr::Ret);
    }

    /// Writes `effect` so that it cannot happen after this thread has been stopped.
    pub(super) fn unless_stopped(self, out: &mut Writer<'_>, effect: impl FnOnce(&mut Writer<'_>)) {
        if self.main_can_be_stopped {
            self.lock(out);
        }
        effect(out);
        if self.main_can_be_stopped {
            unlock(out);
        }
    }

    /// Starts a thread that applies the closure in `r0`.
    pub(super) fn start(self, name: ThreadName, written: &str, out: &mut Writer<'_>) {
        let [vacant, child] = [(); 2].map(|()| out.mark());
        self.look_up(name, vacant, out);
        out.assert(Eq, R1, 0);
        out.explain(&format!("a thread named {} is already running", quote(written)));

        out.place(child);
        adopt(name, out);
        out.emit(Instr::Apply { closure: R0 });
        out.jump(self.finish);

        out.place(vacant);
        out.emit(Instr::Spawna { dest: R1, target: child.target() });
        enter(name, out);
        unlock(out);
    }

    pub(super) fn stop(self, name: ThreadName, out: &mut Writer<'_>) {
        let [kill, stopped, done] = [(); 3].map(|()| out.mark());
        self.look_up(name, done, out);
        jump_if_self(self.finish_locked, Value::Reg(R1), out);
        if name == ThreadName::MAIN {
            // The name may have gone to another thread since.
            out.eval(R2, Eq, R1, FIRST_THREAD);
            out.jz(kill, R2);
            out.aset(TABLE, STOPPED, R1);
            out.emit(Instr::Send { thread: R1, value: Value::Const(0) });
            out.aget(R2, TABLE, FIRST_WAKE);
            out.csend(R2, 0);
            out.jump(stopped);
        }
        out.place(kill);
        out.emit(Instr::Tkill { thread: R1 });
        out.place(stopped);
        out.copy(R0, id_cell(name));
        out.call(self.retire);
        out.place(done);
        unlock(out);
    }

    /// `twait` will not do: it cannot be interrupted, and the first thread outlives `MAIN`.
    pub(super) fn join(self, name: ThreadName, written: &str, out: &mut Writer<'_>) {
        let done = out.mark();
        self.if_running(name, out, |out| {
            out.aget(R0, TABLE, joiners_cell(name));
            out.csend(R0, WAKE);
        });
        out.jz(done, R1);
        await_waking(&format!("waiting for {} to end", quote(written)), out);
        out.place(done);
    }

    pub(super) fn send(self, name: ThreadName, value: Value, out: &mut Writer<'_>) {
        self.if_running(name, out, |out| out.emit(Instr::Send { thread: R1, value }));
    }

    /// The lock is released first, since a change of priority may switch threads at once.
    pub(super) fn set_priority(self, name: ThreadName, priority: Value, out: &mut Writer<'_>) {
        let done = out.mark();
        self.lock(out);
        out.aget(R1, TABLE, id_cell(name));
        unlock(out);
        out.jz(done, R1);
        out.emit(Instr::Tprio { thread: R1, priority });
        out.place(done);
    }

    /// Leaves the id of `name` in `r1`, and does `action` under the lock unless that is 0.
    fn if_running(
        self,
        name: ThreadName,
        out: &mut Writer<'_>,
        action: impl FnOnce(&mut Writer<'_>),
    ) {
        let done = out.mark();
        self.look_up(name, done, out);
        action(out);
        out.place(done);
        unlock(out);
    }

    /// Takes the lock, loads the id of `name` into `r1`, and goes to `vacant` if there is none.
    fn look_up(self, name: ThreadName, vacant: Mark, out: &mut Writer<'_>) {
        self.lock(out);
        out.aget(R1, TABLE, id_cell(name));
        out.jz(vacant, R1);
    }

    fn lock(self, out: &mut Writer<'_>) {
        out.csend(LOCK, 0);
        if self.main_can_be_stopped {
            out.aget(R3, TABLE, STOPPED);
            jump_if_self(self.leave, Value::Reg(R3), out);
        }
    }
}

fn unlock(out: &mut Writer<'_>) {
    out.emit(Instr::Crecv { dest: R2, ok: R3, channel: LOCK });
}

fn await_waking(meaning: &str, out: &mut Writer<'_>) {
    out.emit(Instr::Crecv { dest: R2, ok: R3, channel: WAKE });
    out.explain(meaning);
}

fn jump_if_self(mark: Mark, id: Value, out: &mut Writer<'_>) {
    out.emit(Instr::Tself { dest: R2 });
    out.eval(R2, Eq, R2, id);
    out.jnz(mark, R2);
}

/// Fills the registers of a new thread.
fn adopt(name: ThreadName, out: &mut Writer<'_>) {
    out.copy(OWN_CELL, id_cell(name));
    out.chan(WAKE, WAKE_ROOM);
}

/// Enters the thread whose id is in `r1` in the table.
fn enter(name: ThreadName, out: &mut Writer<'_>) {
    out.aset(TABLE, id_cell(name), R1);
    out.chan(R1, i64::MAX);
    out.aset(TABLE, joiners_cell(name), R1);
    out.aget(R1, TABLE, RUNNING);
    out.eval(R1, Add, R1, 1);
    out.aset(TABLE, RUNNING, R1);
}
