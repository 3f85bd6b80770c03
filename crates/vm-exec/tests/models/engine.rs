//! The reference engine, and a way to the operations' quick forms, which only other engines use.

#[path = "../../src/engine/switch.rs"]
mod switch;

use vm_bytecode::{Instr, Target, Value};

use crate::ops::{Attempt, Core, Exit, Flow};

/// The executor declares this beside engines that have no place here.
trait Execute {
    fn run(&mut self, core: &mut Core<'_>) -> Exit;
}

/// Runs one instruction of the current thread.
pub(crate) type Step = fn(&mut Core<'_>) -> Flow;

pub(crate) const STEPS: [(&str, Step); 2] = [("general", switch::step), ("quick", quick_step)];

fn quick_step(core: &mut Core<'_>) -> Flow {
    let (thread, pc) = (core.thread, core.thread.pc());
    core.ready.reserve(1);
    match attempt(core, core.machine.program.code.get(pc as usize).unwrap_or(&Instr::Tstop)) {
        Some(flow) => flow.map(|()| thread.set_pc(pc + 1)),
        None => switch::step(core),
    }
}

fn attempt(core: &mut Core<'_>, instr: &Instr) -> Attempt {
    let own = core.thread;
    match *instr {
        Instr::Tstop => return core.try_stop().map(Err),
        Instr::Twait { thread } => return core.try_join(own.get(thread).into()),
        Instr::Recv { dest } => return core.try_receive(dest),
        Instr::Tdel { thread } => core.try_delete(own.get(thread).into())?,
        Instr::Tget { dest, thread, register } => {
            own.set(dest, core.try_read_register(own.get(thread).into(), register)?)
        }
        Instr::Spawn { dest, target: Target::Fixed(address) } => {
            own.set(dest, core.try_spawn(address, false)?)
        }
        Instr::Send { thread, value: Value::Const(message) } => {
            core.try_send(own.get(thread).into(), message)?
        }
        Instr::Csend { channel, value: Value::Const(value) } => {
            core.try_channel_send(own.get(channel), value)?
        }
        Instr::Crecv { dest, ok, channel } => {
            core.try_channel_receive(dest, ok, own.get(channel))?
        }
        _ => return None,
    }
    Some(Ok(()))
}
