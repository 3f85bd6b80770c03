//! What `invoke`, `invokec`, `launch` and `join` become, in a routine or outside.

use vm_bytecode::effects::Registers;
use vm_bytecode::{Opcode, Reg};

use super::writer::{Place, Writer};
use crate::vm::code::Arg::{self, Ahead, Local, Number};
use crate::vm::syntax::Keyword;

const FIRST: Arg = Local(Reg::R0);

/// How a target is run.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Way {
    Call,
    Apply,
    Launch,
}

impl Way {
    pub(super) fn of(keyword: Keyword) -> Option<Self> {
        match keyword {
            Keyword::Invoke => Some(Self::Call),
            Keyword::Invokec => Some(Self::Apply),
            Keyword::Launch => Some(Self::Launch),
            Keyword::Join | Keyword::Return => None,
        }
    }
}

pub(super) struct Call<'a> {
    pub(super) way: Way,
    pub(super) dest: Place,
    pub(super) target: Place,
    pub(super) arguments: &'a [Place],
    /// The registers that must hold afterwards what they do now.
    pub(super) live: Registers,
    /// Those that the callee may change.
    pub(super) changed: Registers,
}

impl Writer<'_> {
    pub(super) fn call(&mut self, Call { way, dest, target, arguments, live, changed }: Call<'_>) {
        let mut loads = Vec::from_iter(Reg::ALL.into_iter().zip(arguments.iter().copied()));
        // With eight arguments no register is left for a computed target, and it goes in a slot.
        let operand = match (target, Reg::new(arguments.len())) {
            (Place::Fixed(fixed @ (Arg::Constant(_) | Arg::Text(_))), _) if way != Way::Apply => {
                Some(fixed)
            }
            (Place::Register(register), _) if register.index() >= arguments.len() => {
                Some(Local(register))
            }
            (_, spare) => spare.inspect(|&spare| loads.insert(0, (spare, target))).map(Local),
        };
        loads.retain(|&(register, place)| place != Place::Register(register));
        let result = match dest {
            Place::Register(register) if way == Way::Launch => register,
            _ => Reg::R0,
        };
        let scratch = [result].into_iter().chain(operand.is_none().then_some(Reg::R0));
        let lost = changed | loads.iter().map(|&(register, _)| register).chain(scratch).collect();
        self.keeping(live & lost, |writer| {
            if operand.is_none() {
                writer.push_any_slot(target);
            }
            writer.load_all(&loads);
            if way == Way::Launch {
                let is_kept = dest != Place::Fixed(Arg::Discard);
                writer.launch(
                    if is_kept { Opcode::Spawn } else { Opcode::Spawna },
                    result,
                    operand,
                );
            } else {
                // What is said of a call must hold while the callee runs.
                writer.overwrite(changed);
                writer.state.slots -= u32::from(operand.is_none());
                match (way, operand) {
                    (Way::Apply, Some(closure)) => writer.emit(Opcode::Apply, &[closure]),
                    (Way::Apply, None) => writer.emit(Opcode::Fapply, &[]),
                    (_, Some(name @ Arg::Text(_))) => writer.emit(Opcode::Native, &[name]),
                    (_, Some(address)) => writer.emit(Opcode::Call, &[address]),
                    (_, None) => writer.emit(Opcode::Fcall, &[]),
                }
            }
            writer.store(dest, result);
        });
    }

    /// Puts a slot with the value at `place` on the frame stack, and changes no register.
    fn push_any_slot(&mut self, place: Place) {
        if let Place::Register(register) = place {
            return self.push_slot(register);
        }
        self.enter(1);
        self.push_slot(Reg::R0);
        self.load(Reg::R0, place);
        self.set_slot(self.state.slots - 2, FIRST);
        self.pop_slot(Reg::R0);
    }

    /// Without a `target`, that is in the top slot.
    fn launch(&mut self, spawn: Opcode, dest: Reg, target: Option<Arg>) {
        match target {
            Some(name @ Arg::Text(_)) => self.spawn_here(spawn, dest, &[(Opcode::Native, &[name])]),
            Some(address) => self.emit(spawn, &[Local(dest), address]),
            // A new thread gets only the registers, so the first argument and the target share one.
            None => {
                self.emit(Opcode::Push, &[FIRST]);
                self.pop_slot(Reg::R0);
                self.emit(Opcode::Push, &[FIRST]);
                self.emit(Opcode::Tuple, &[FIRST, Number(2)]);
                let unpack: [(Opcode, &[Arg]); 6] = [
                    (Opcode::Push, &[FIRST]),
                    (Opcode::Aget, &[FIRST, FIRST, Number(1)]),
                    (Opcode::Save, &[FIRST]),
                    (Opcode::Pop, &[FIRST]),
                    (Opcode::Aget, &[FIRST, FIRST, Number(0)]),
                    (Opcode::Fcall, &[]),
                ];
                self.spawn_here(spawn, dest, &unpack);
            }
        }
    }

    /// Starts a thread that runs `body`, and goes on after that.
    fn spawn_here(&mut self, spawn: Opcode, dest: Reg, body: &[(Opcode, &[Arg])]) {
        self.emit(spawn, &[Local(dest), Ahead(2)]);
        self.emit(Opcode::Jump, &[Ahead(body.len() as u32 + 2)]);
        let own = (std::mem::take(&mut self.state), self.changed);
        body.iter().for_each(|(opcode, args)| self.emit(*opcode, args));
        self.emit(Opcode::Tstop, &[]);
        (self.state, self.changed) = own;
    }

    /// `value` is a register other than `thread` that may be written, unless `dest` is nowhere.
    pub(super) fn join(&mut self, dest: Place, thread: Reg, value: Reg) {
        self.emit(Opcode::Twait, &[Local(thread)]);
        if dest != Place::Fixed(Arg::Discard) {
            self.emit(Opcode::Tget, &[Local(value), Local(thread), FIRST]);
        }
        self.emit(Opcode::Tdel, &[Local(thread)]);
        self.store(dest, value);
    }
}
