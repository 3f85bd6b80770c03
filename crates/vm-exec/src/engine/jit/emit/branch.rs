//! `jz` and `jnz`, and what each side of them knows.

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::{InstBuilder, Value};
use vm_bytecode::{Reg, Target};

use super::state::Test;
use super::{Emitter, Task};
use crate::engine::jit::region::{Fork, Var};

/// The operand of a branch.
#[derive(Clone, Copy)]
struct Tested {
    register: Option<Reg>,
    test: Test,
    /// Zero just if the operand is.
    condition: Value,
}

impl Emitter<'_> {
    /// `jz` if `on_zero`, and otherwise `jnz`.
    pub(super) fn branch(
        &mut self,
        target: Target,
        operand: vm_bytecode::Value,
        on_zero: bool,
    ) -> Task {
        let tested = self.tested(operand);
        let next = Task::Go(self.address + 1);

        // A computed target is checked only if the jump is taken, so that side must come second.
        // So must the way back to a loop's head, which then takes one jump and not two.
        let jump_is_second = !matches!(target, Target::Fixed(address) if address > self.address);
        let first_is_zero = on_zero != jump_is_second;
        let before = self.state;
        let first = if jump_is_second { next } else { self.way_to(target, false) };
        self.learn(tested, first_is_zero);
        self.state.unpaid += 1;
        let first = self.defer(first);
        self.state = before;
        let condition = match first_is_zero {
            true => self.builder.ins().icmp_imm_u(IntCC::Equal, tested.condition, 0),
            false => tested.condition,
        };
        self.branch_if(condition, first);
        self.learn(tested, !first_is_zero);
        if jump_is_second { self.way_to(target, false) } else { next }
    }

    /// Runs both sides, and keeps the results of the one that `operand` chooses. A check may fail
    /// on the other, so a failed check leads to a real branch.
    pub(super) fn choose(&mut self, fork: &Fork, operand: vm_bytecode::Value) -> Task {
        let [first, second] = fork.written();
        let written = Vec::from_iter(
            Reg::ALL.into_iter().filter(|&register| (first | second).contains(Var::Reg(register))),
        );
        let (tested, before) = (self.tested(operand), self.state);
        self.bailout = Some(self.defer_cold(Task::Branch(self.address)));

        let mut counters = before.counters;
        let [if_zero, otherwise] = [0, 1].map(|side| {
            self.learn(tested, side == 0);
            fork.sides[side].iter().for_each(|&instr| self.straight(instr));
            let results = Vec::from_iter(written.iter().map(|&register| self.register(register)));
            counters = counters & self.state.counters;
            self.state = before;
            results
        });
        for (index, &register) in written.iter().enumerate() {
            let chosen =
                self.builder.ins().select(tested.condition, otherwise[index], if_zero[index]);
            self.write(register, chosen);
        }
        self.state.counters = counters;
        self.state.unpaid += fork.length;
        self.way_to(Target::Fixed(fork.end), false)
    }

    fn tested(&mut self, operand: vm_bytecode::Value) -> Tested {
        let value = self.operand(operand);
        let register = match operand {
            vm_bytecode::Value::Reg(register) => Some(register),
            vm_bytecode::Value::Const(_) => None,
        };
        let cached = register.and_then(|register| self.state.get(Var::Reg(register)));
        let test = cached.map_or(Test::Itself, |cached| cached.test);
        let condition = match test {
            Test::Itself => value,
            Test::Flag(condition) | Test::Comparison(condition, ..) => condition,
            Test::LowBits { bits, .. } => bits,
        };
        Tested { register, test, condition }
    }

    /// On each side of a branch the tested value may be known, and then need not be computed.
    fn learn(&mut self, Tested { register, test, .. }: Tested, is_zero: bool) {
        let Some(register) = register else { return };
        match test {
            Test::Flag(_) => {}
            Test::Comparison(_, op, [left, right]) => {
                let narrowed = self.bounds(left).compared(op, self.bounds(right), !is_zero);
                self.state.narrow(left, narrowed[0]);
                self.state.narrow(right, narrowed[1]);
            }
            Test::LowBits { dividend, power, .. } if is_zero => {
                self.state.multiple = Some((dividend, power))
            }
            _ => return,
        }
        let value = self.constant(!is_zero);
        self.write(register, value);
    }
}
