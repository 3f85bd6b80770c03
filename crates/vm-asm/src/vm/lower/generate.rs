//! From ops to instructions, once each variable has its home.
//!
//! Temporaries, and variables that must come out of their slots, get whichever registers no live
//! variable has. If those run out, the oldest temporary waits in a slot.

use vm_bytecode::effects::Registers;
use vm_bytecode::{Home, Opcode, Reg, Variable};

use super::allocate::Allocation;
use super::calls::Call;
use super::liveness::{Life, Variables};
use super::ops::{Op, OpKind, Ops, Value};
use super::writer::{Place, Writer};
use super::{Chunk, TooLong};
use crate::source::Span;
use crate::vm::code::{Action, Arg, Step};
use crate::vm::resolve::{Routine, Symbols};
use crate::vm::syntax::Run;

struct Generator<'a> {
    ops: &'a Ops,
    allocation: &'a Allocation,
    writer: Writer<'a>,
    /// The temporaries that have yet to be read, the oldest first.
    temporaries: Vec<(u32, Place)>,
    /// How many slots the variables and the temporaries have needed at once.
    slots_needed: u32,
}

/// The code of `routine`, and the registers that it may change.
pub(super) fn generate(
    ops: &Ops,
    allocation: &Allocation,
    routine: &Routine,
    symbols: &Symbols<'_>,
    args: &mut Vec<Arg>,
    room: u32,
) -> Result<(Chunk, Registers), TooLong> {
    let (mut slots, first_arg) = (allocation.slots, args.len());
    // How many slots the temporaries need shows only at the end, and seldom is any.
    loop {
        args.truncate(first_arg);
        let (writer, temporaries) = (Writer::new(args), Vec::new());
        let mut generator = Generator { ops, allocation, writer, temporaries, slots_needed: slots };
        generator.begin(routine, symbols, slots);
        for (op, &life) in ops.list.iter().zip(&allocation.lives) {
            if op.starts_statement {
                (generator.writer.state.live, generator.writer.state.slots) = (life.before, slots);
            }
            generator.op(op, life);
            generator.writer.check_length(room)?;
        }
        if std::mem::replace(&mut slots, generator.slots_needed) == slots {
            put_name_last(&mut generator.writer.chunk.steps);
            return Ok((generator.writer.chunk, generator.writer.changed));
        }
    }
}

/// An address goes by its last label, and a routine's name says more than that of its first line.
fn put_name_last(steps: &mut [Step]) {
    let labels = steps.iter().take_while(|step| matches!(step.action, Action::Label(_))).count();
    steps[..labels].rotate_left(labels.min(1));
}

impl Generator<'_> {
    /// Describes the routine, and takes its parameters to their homes.
    fn begin(&mut self, routine: &Routine, symbols: &Symbols<'_>, slots: u32) {
        let Allocation { homes, tracked, lives, .. } = self.allocation;
        let mut described = vm_bytecode::Routine::default();
        let others = (0..homes.len()).filter(|index| tracked.binary_search(index).is_err());
        described.variables.extend(tracked.iter().copied().chain(others).filter_map(|index| {
            Some(Variable::new(routine.variables[index].of(symbols.text), homes[index]?))
        }));
        described.slots = slots;
        if let Some(label) = routine.label {
            let whole = symbols.label(label).definition;
            let span = Span {
                start: whole.start + u32::from(whole.of(symbols.text).starts_with(':')),
                ..whole
            };
            described.name = span.of(symbols.text).to_owned();
            self.writer.push(Step { action: Action::Label(label), args: Run::default(), span });
        }
        self.writer.chunk.routine = Some((0, described));
        self.writer.span = routine.block.header.span;

        self.writer.enter(slots);
        let incoming = |index: usize| Reg::new(index).filter(|_| index < routine.parameters);
        for (index, home) in homes.iter().enumerate() {
            if let (Some(Home::Slot(slot)), Some(register)) = (*home, incoming(index)) {
                self.writer.store(Place::Slot(slot), register);
            }
        }
        let mut loads = Vec::new();
        for (bit, &index) in tracked.iter().enumerate() {
            let Some(Home::Register(register)) = homes[index] else { continue };
            self.writer.residents[register.index()] |= 1 << bit;
            if lives[0].before >> bit & 1 == 1 {
                loads.push((
                    register,
                    incoming(index).map_or(Place::Fixed(Arg::Number(0)), Place::Register),
                ));
            }
        }
        self.writer.load_all(&loads);
    }

    fn op(&mut self, op: &Op, life: Life) {
        self.writer.span = op.span;
        let (results, reads) = (self.ops.results(op), self.ops.reads(op));
        match op.kind {
            OpKind::Label(label) => {
                self.writer.push(Step {
                    action: Action::Label(label),
                    args: Run::default(),
                    span: op.span,
                });
            }
            OpKind::Instruction(opcode) => self.instruction(opcode, results, reads, life),
            OpKind::Move => self.copy(results[0], reads[0], life),
            OpKind::Swap => self.swap(reads, life),
            OpKind::Call(way, changed) => {
                let places = Vec::from_iter(reads.iter().map(|&value| self.take(value)));
                let (dest, target, arguments) = (self.take(results[0]), places[0], &places[1..]);
                let live = self.registers_of(life.after & !life.written);
                self.writer.call(Call { way, dest, target, arguments, live, changed });
            }
            OpKind::Join => {
                let (registers, taken) = self.in_registers(reads, life);
                let [Arg::Local(thread)] = registers[..] else {
                    unreachable!("it has been loaded")
                };
                let dest = self.take(results[0]);
                let value = match dest {
                    Place::Register(own) if own != thread => own,
                    _ => self.scratch(taken, None),
                };
                self.writer.join(dest, thread, value);
            }
            OpKind::Return => {
                let value = self.take(reads[0]);
                self.writer.load(Reg::R0, value);
                self.writer.leave();
                self.writer.emit(Opcode::Ret, &[]);
            }
        }
    }

    fn instruction(&mut self, opcode: Opcode, results: &[Value], reads: &[Value], life: Life) {
        let (reads, _) = self.in_registers(reads, life);
        let mut taken = self.registers_of(life.after | life.written);
        let registers = Vec::from_iter(results.iter().map(|&result| {
            let register = self.register_for(result, taken);
            taken |= register.into();
            register
        }));
        let args = Vec::from_iter(registers.iter().copied().map(Arg::Local).chain(reads));
        self.writer.emit(opcode, &args);
        results.iter().zip(registers).for_each(|(&result, register)| self.give(result, register));
    }

    fn copy(&mut self, result: Value, source: Value, life: Life) {
        let source = self.take(source);
        match (self.home(result), source) {
            (Some(Place::Fixed(_)), _) => {}
            (Some(home), Place::Register(register)) => self.writer.store(home, register),
            (Some(Place::Slot(slot)), Place::Fixed(constant @ Arg::Constant(_))) => {
                self.writer.set_slot(slot, constant);
            }
            _ => {
                let register = self.register_for(result, self.registers_of(life.after));
                self.writer.load(register, source);
                self.give(result, register);
            }
        }
    }

    fn swap(&mut self, variables: &[Value], life: Life) {
        let (registers, _) = self.in_registers(variables, life);
        self.writer.emit(Opcode::Swap, &registers);
        for (&variable, register) in variables.iter().zip(registers) {
            let Arg::Local(register) = register else { unreachable!("it has been loaded") };
            self.give(variable, register);
        }
    }

    /// The operands for `reads`, and all the registers that are in use then.
    fn in_registers(&mut self, reads: &[Value], life: Life) -> (Vec<Arg>, Registers) {
        let held = self.temporaries.iter().filter_map(|&(temporary, place)| match place {
            Place::Register(register) if reads.contains(&Value::Temporary(temporary)) => {
                Some(register)
            }
            _ => None,
        });
        let mut taken = self.registers_of(life.before) | held.collect();
        let mut args: Vec<Arg> = Vec::new();
        for (index, &value) in reads.iter().enumerate() {
            let earlier = reads[..index].iter().position(|&other| other == value);
            args.push(match (earlier, self.place(value)) {
                (Some(earlier), _) => args[earlier],
                (None, Place::Fixed(arg)) => arg,
                (None, Place::Register(register)) => Arg::Local(register),
                (None, slot) => {
                    let register = self.scratch(taken, None);
                    self.writer.load(register, slot);
                    taken |= register.into();
                    Arg::Local(register)
                }
            });
        }
        reads.iter().for_each(|&value| _ = self.take(value));
        (args, taken)
    }

    /// Where a value other than a temporary is.
    fn home(&self, value: Value) -> Option<Place> {
        match value {
            Value::Variable(index) => {
                self.allocation.homes[index as usize].map(|home| match home {
                    Home::Register(register) => Place::Register(register),
                    Home::Slot(slot) => Place::Slot(slot),
                })
            }
            Value::Fixed(arg) => Some(Place::Fixed(arg)),
            Value::Temporary(_) => None,
        }
    }

    fn place(&self, value: Value) -> Place {
        let held = || self.temporaries.iter().rfind(|held| value == Value::Temporary(held.0));
        self.home(value).or_else(|| Some(held()?.1)).expect("a temporary is written first")
    }

    /// Where `value` is. If it is a temporary, that place is free from now on.
    fn take(&mut self, value: Value) -> Place {
        let place = self.place(value);
        if let Some(index) =
            self.temporaries.iter().rposition(|held| value == Value::Temporary(held.0))
        {
            self.temporaries.remove(index);
        }
        place
    }

    /// The register in which to make `result`.
    fn register_for(&mut self, result: Value, taken: Registers) -> Reg {
        match (self.home(result), result) {
            (Some(Place::Register(register)), _) => register,
            (_, Value::Temporary(temporary)) => {
                self.scratch(taken, self.ops.hints[temporary as usize])
            }
            _ => self.scratch(taken, None),
        }
    }

    /// Takes `result`, which has been made in `register`, to its place.
    fn give(&mut self, result: Value, register: Reg) {
        match (self.home(result), result) {
            (Some(home), _) => self.writer.store(home, register),
            (_, Value::Temporary(temporary)) => {
                self.temporaries.push((temporary, Place::Register(register)))
            }
            _ => unreachable!("a variable that is mentioned has a home"),
        }
    }

    /// A register that is not `taken` and holds no temporary, `hint` if that is one.
    fn scratch(&mut self, taken: Registers, hint: Option<Reg>) -> Reg {
        let register_of = |&(_, place): &(u32, Place)| match place {
            Place::Register(register) if !taken.contains(register) => Some(register),
            _ => None,
        };
        let free =
            Registers::ALL - taken - self.temporaries.iter().filter_map(register_of).collect();
        // A variable that this statement has read is worth keeping for the report of a fault.
        let unseen = free - self.registers_of(self.writer.state.live);
        let choices = hint.filter(|&hint| free.contains(hint)).into_iter();
        if let Some(register) = choices.chain(unseen.iter()).chain(free.iter()).next() {
            return register;
        }
        let oldest = self
            .temporaries
            .iter()
            .enumerate()
            .find_map(|(index, held)| Some((index, register_of(held)?)));
        let (index, register) =
            oldest.expect("the allocation leaves each op its scratch registers");
        // Temporaries come and go as on a stack, so no two have the same place in the list.
        let slot = self.allocation.slots + index as u32;
        self.slots_needed = self.slots_needed.max(slot + 1);
        self.temporaries[index].1 = Place::Slot(slot);
        self.writer.store(Place::Slot(slot), register);
        register
    }

    fn registers_of(&self, variables: Variables) -> Registers {
        let is_home = |register: &Reg| self.writer.residents[register.index()] & variables != 0;
        Reg::ALL.into_iter().filter(is_home).collect()
    }
}
