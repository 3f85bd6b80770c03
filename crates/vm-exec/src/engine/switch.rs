//! The reference engine: a plain `match` over the bytecode.
//!
//! This is the one place that says what each instruction does. The other engines speed up the
//! cases that go well, and come here for everything else, every fault included.

use vm_bytecode::effects::{self, Effects, Touches};
use vm_bytecode::{Address, AnyReg, BinaryOp, Bytes, Global, Instr, Reg, Target, UnaryOp, Value};

use super::Execute;
use crate::ops::{Core, Exit, Flow};
use crate::sync::{AtomicI64, Ordering::SeqCst};
use crate::types::fault::Cause;

#[derive(Clone, Copy)]
pub(crate) struct Switch;

impl Execute for Switch {
    fn run(&mut self, core: &mut Core<'_>) -> Exit {
        let code = core.machine.program.code.as_slice();
        let mut pc = core.thread.pc();
        loop {
            match advance(core, code, pc) {
                Ok(_) if core.fuel <= 0 => return Exit::Preempted,
                Ok(next) => pc = next,
                Err(exit) => return exit,
            }
        }
    }
}

/// An engine that is preempted after every instruction.
pub(crate) struct OneStep;

impl Execute for OneStep {
    fn run(&mut self, core: &mut Core<'_>) -> Exit {
        step(core).err().unwrap_or(Exit::Preempted)
    }
}

/// Runs exactly one instruction.
#[inline(never)]
pub(crate) fn step(core: &mut Core<'_>) -> Flow {
    advance(core, &core.machine.program.code, core.thread.pc()).map(drop)
}

/// Runs `instr` as the next instruction, with `subject` in the place of its handle or thread id.
#[inline]
pub(crate) fn step_on(core: &mut Core<'_>, instr: &Instr, subject: i64) -> Flow {
    execute(core, instr, core.thread.pc(), |_| subject).map(|next| core.thread.set_pc(next))
}

/// Whether the next instruction can affect another thread, or be affected by one. Faulting, and
/// having its registers read by `tget`, are left aside: any instruction can.
#[inline]
pub(crate) fn interacts_next(core: &mut Core<'_>) -> bool {
    let instr = core.machine.program.code.get(core.thread.pc() as usize).unwrap_or(&Instr::Tstop);
    let Effects { flow, touches } = instr.effects();
    match flow {
        effects::Flow::End => true,
        effects::Flow::Return => core.stacks().frames.returns().is_empty(),
        _ => touches.any(Touches::SHARED),
    }
}

#[inline(always)]
fn advance(core: &mut Core<'_>, code: &[Instr], pc: Address) -> Flow<Address> {
    core.fuel -= 1;
    let (instr, thread) = (code.get(pc as usize).unwrap_or(&Instr::Tstop), core.thread);
    let next = execute(core, instr, pc, |register| thread.get(register))?;
    core.thread.set_pc(next);
    Ok(next)
}

/// Carries out `instr`, which stands at `pc`, and tells where to go on. `subject` reads the
/// operand that is a handle or a thread id, of which no instruction has two.
#[inline(always)]
fn execute(
    core: &mut Core<'_>,
    instr: &Instr,
    pc: Address,
    subject: impl Fn(Reg) -> i64,
) -> Flow<Address> {
    let (thread, machine) = (core.thread, core.machine);
    let read = |value: Value| value.read(|register| thread.get(register));
    let shared = |global: Global| -> &AtomicI64 { &machine.globals[global.index()] };
    let resolve = |core: &mut Core<'_>, target: Target| match target {
        Target::Fixed(address) => Ok(address),
        Target::Computed(register) => core.address(thread.get(register)),
    };

    match *instr {
        Instr::Set { dest, value } => thread.set(dest, value),
        Instr::Gset { global, value } => shared(global).store(value, SeqCst),
        Instr::Copy { dest, value } => thread.set(dest, read(value)),
        Instr::Gcopy { dest, source } => match (dest, source) {
            (AnyReg::Local(dest), AnyReg::Local(source)) => thread.set(dest, thread.get(source)),
            (AnyReg::Local(dest), AnyReg::Global(source)) => {
                thread.set(dest, shared(source).load(SeqCst))
            }
            (AnyReg::Global(dest), AnyReg::Local(source)) => {
                shared(dest).store(thread.get(source), SeqCst)
            }
            (AnyReg::Global(dest), AnyReg::Global(source)) => core.copy_global(dest, source)?,
        },
        Instr::Swap { first, second } => {
            let (was_first, was_second) = (thread.get(first), thread.get(second));
            thread.set(first, was_second);
            thread.set(second, was_first);
        }
        Instr::Eval { dest, op, left, right } => {
            thread.set(dest, core.compute(op, read(left), read(right))?)
        }
        Instr::Neg { dest, value } => thread.set(dest, unary(core, UnaryOp::Neg, read(value))?),
        Instr::Inv { dest, value } => thread.set(dest, unary(core, UnaryOp::Inv, read(value))?),
        Instr::Not { dest, value } => thread.set(dest, unary(core, UnaryOp::Not, read(value))?),
        Instr::Jump { target } => return resolve(core, target),
        Instr::Jz { target, value } if read(value) == 0 => return resolve(core, target),
        Instr::Jnz { target, value } if read(value) != 0 => return resolve(core, target),
        Instr::Jz { .. } | Instr::Jnz { .. } => {}
        Instr::Addr { dest } => thread.set(dest, pc.into()),
        Instr::Print { value } => core.print(read(value))?,
        Instr::Assert { op, left, right } => {
            let (left, right) = (read(left), read(right));
            if core.compute(op, left, right)? == 0 {
                return Err(core.fault(Cause::Assertion { op, left, right }));
            }
        }
        Instr::Halt { status } => return Err(core.halt(read(status))),
        Instr::Gadd { dest, global, value } => {
            thread.set(dest, core.add_to_global(global, read(value))?)
        }
        Instr::Gcas { dest, global, expected, new } => {
            let swapped =
                shared(global).compare_exchange(read(expected), read(new), SeqCst, SeqCst);
            thread.set(dest, swapped.is_ok().into());
        }

        Instr::Spawn { dest, target } | Instr::Spawna { dest, target } => {
            let start = resolve(core, target)?;
            thread.set(dest, core.spawn(start, matches!(instr, Instr::Spawna { .. }))?);
        }
        Instr::Tself { dest } => thread.set(dest, core.id.into()),
        Instr::Tget { dest, thread: id, register } => {
            thread.set(dest, core.read_register(subject(id).into(), register)?)
        }
        Instr::Twait { thread: id } => core.join(subject(id).into())?,
        Instr::Tstop => return Err(core.stop()),
        Instr::Tdel { thread: id } => core.delete(subject(id).into())?,
        Instr::Tkill { thread: id } => core.kill(subject(id).into())?,
        Instr::Tprio { thread: id, priority } => {
            core.set_priority(subject(id).into(), read(priority))?
        }
        Instr::Yield => {
            thread.set_pc(pc + 1);
            return Err(Exit::Yielded);
        }
        Instr::Sleep { milliseconds } => core.sleep(read(milliseconds))?,
        Instr::Send { thread: id, value } => core.send(subject(id).into(), read(value))?,
        Instr::Recv { dest } => core.receive(dest)?,

        Instr::Call { target } => {
            let routine = resolve(core, target)?;
            return core.call().map(|()| routine);
        }
        Instr::Ret => return core.ret(),
        Instr::Push { value } => core.push(read(value))?,
        Instr::Pop { dest } => thread.set(dest, core.pop()?),
        Instr::Drop { count } => core.discard(read(count))?,
        Instr::Sget { dest, depth } => thread.set(dest, *core.stack_value(read(depth))?),
        Instr::Sset { depth, value } => *core.stack_value(read(depth))? = read(value),
        Instr::Closure { dest, target, count } => {
            let routine = resolve(core, target)?;
            thread.set(dest, core.new_closure(routine, count)?);
        }
        Instr::Apply { closure } => return core.apply(subject(closure)),
        Instr::Native { function } => core.call_native(function)?,

        Instr::Array { dest, length } => thread.set(dest, core.new_array(read(length))?),
        Instr::Buffer { dest, length } => thread.set(dest, core.new_buffer(read(length))?),
        Instr::Tuple { dest, count } => thread.set(dest, core.new_tuple(count)?),
        Instr::String { dest, text } => {
            thread.set(dest, core.new_string(&machine.program.texts[text.0 as usize])?)
        }
        Instr::Aget { dest, array, index } => {
            thread.set(dest, core.get_cell(subject(array), read(index))?)
        }
        Instr::Aset { array, index, value } => {
            core.set_cell(subject(array), read(index), read(value))?
        }
        Instr::Bget { dest, buffer, index } => {
            thread.set(dest, core.get_byte(subject(buffer), read(index))?)
        }
        Instr::Bset { buffer, index, value } => {
            core.set_byte(subject(buffer), read(index), read(value))?
        }
        Instr::Len { dest, object } => thread.set(dest, core.length(subject(object))?),

        Instr::Chan { dest, capacity } => thread.set(dest, core.new_channel(read(capacity))?),
        Instr::Csend { channel, value } => core.channel_send(subject(channel), read(value))?,
        Instr::Crecv { dest, ok, channel } => core.channel_receive(dest, ok, subject(channel))?,
        Instr::Cselect { dest, index, channels } => {
            core.select(dest, index, subject(channels), None)?
        }
        Instr::Cclose { channel } => core.channel_close(subject(channel))?,

        Instr::Getb { dest, port } => thread.set(dest, core.get_port_byte(read(port))?),
        Instr::Geti { dest, ok, port } => {
            let number = core.get_integer(read(port))?;
            thread.set(dest, number.unwrap_or(0));
            thread.set(ok, number.is_some().into());
        }
        Instr::Putb { port, byte } => core.put_byte(read(port), read(byte))?,
        Instr::Puti { port, value } => core.put_integer(read(port), read(value))?,
        Instr::Puts { port, text: Bytes::Buffer(buffer) } => {
            core.put_buffer(read(port), subject(buffer))?
        }
        Instr::Puts { port, text: Bytes::Text(text) } => {
            core.put_text(read(port), &machine.program.texts[text.0 as usize])?
        }

        Instr::Table { dest, name } => thread.set(dest, core.table(name)?),
        Instr::Arg { dest, index } => thread.set(dest, core.word(read(index))?),
        Instr::Read { dest, port, buffer } => {
            thread.set(dest, core.fill_buffer(read(port), subject(buffer))?)
        }
        Instr::Write { port, buffer, start, count } => {
            core.put_part(read(port), subject(buffer), read(start), read(count))?
        }
        Instr::Aadd { dest, array, index, value } => {
            thread.set(dest, core.add_to_cell(subject(array), read(index), read(value))?)
        }
        Instr::Acas { dest, array, index, expected, new } => {
            let swapped =
                core.exchange_cell(subject(array), read(index), read(expected), read(new))?;
            thread.set(dest, swapped.into());
        }
        Instr::Recvfor { dest, ok, milliseconds } => {
            let message = core.receive_within(read(milliseconds))?;
            thread.set(dest, message.unwrap_or(0));
            thread.set(ok, message.is_some().into());
        }
        Instr::Csendfor { ok, channel, value, milliseconds } => {
            let sent =
                core.channel_send_within(subject(channel), read(value), read(milliseconds))?;
            thread.set(ok, sent.into());
        }
        Instr::Cselectfor { dest, index, channels, milliseconds } => {
            core.select(dest, index, subject(channels), Some(read(milliseconds)))?
        }
        Instr::Choose { dest, count } => thread.set(dest, core.choose(read(count))?),

        Instr::Enter { count } => core.push_slots(count, 0)?,
        Instr::Leave { count } => core.discard_slots(count)?,
        Instr::Save { value } => core.push_slots(1, read(value))?,
        Instr::Restore { dest } => thread.set(dest, core.pop_slot()?),
        Instr::Fget { dest, depth } => thread.set(dest, core.get_slot(depth)?),
        Instr::Fset { depth, value } => core.set_slot(depth, read(value))?,
        Instr::Fcall => return core.call_slot(),
        Instr::Fapply => return core.apply_slot(),

        _ => return Err(core.fault(Cause::Unsupported)),
    }
    Ok(pc + 1)
}

#[inline(always)]
fn unary(core: &mut Core<'_>, op: UnaryOp, value: i64) -> Flow<i64> {
    op.apply(value).map_err(|error| {
        core.fault(Cause::Arithmetic { error, op: BinaryOp::Sub, left: 0, right: value })
    })
}
