//! `jz` and `jnz`, and what each side of them knows.

use cranelift_codegen::ir::condcodes::{CondCode, IntCC};
use cranelift_codegen::ir::{InstBuilder, InstructionData, Value};
use vm_bytecode::{Reg, Target};

use super::state::Test;
use super::{Emitter, Task};
use crate::engine::jit::region::{Fork, Var};

/// A side that is taken less than once in so many runs is put out of the way.
const RARE: u64 = 32;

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
        let (node, next) = (self.node(), self.address + 1);
        if let Some(number) = self.known(tested.condition) {
            return if (number == 0) == on_zero { self.way_to(target) } else { Task::Go(next) };
        }
        let passed = node.way_to(next).map_or(0, |way| u64::from(way.seen.count));
        let taken = node.runs.saturating_sub(passed);
        let is_rare = |count: u64| count * RARE < node.runs && node.runs >= RARE;

        // The second side follows right after the branch. A computed target is checked only if the
        // jump is taken, so that side must come second. So must the way back to a loop's head,
        // which then takes one jump and not two.
        let jump_is_second = match target {
            Target::Computed(_) => true,
            Target::Fixed(address) if node.way_to(address).is_none() => false,
            Target::Fixed(address) if address <= self.address => !is_rare(taken),
            Target::Fixed(_) => taken > 2 * passed,
        };
        let first_is_zero = on_zero != jump_is_second;
        let before = self.state;
        let (first, count) =
            if jump_is_second { (Task::Go(next), passed) } else { (self.way_to(target), taken) };
        self.learn(tested, first_is_zero);
        self.state.unpaid += 1;
        let first = if is_rare(count) { self.defer_cold(first) } else { self.defer(first) };
        self.state = before;
        let condition = match first_is_zero {
            true => self.negated(tested.condition),
            false => tested.condition,
        };
        self.branch_if(condition, first);
        self.learn(tested, !first_is_zero);
        if jump_is_second { self.way_to(target) } else { Task::Go(next) }
    }

    /// Runs both sides, and keeps the results of the one that `operand` chooses. A check may fail
    /// on the other, so a failed check leads to a real branch.
    pub(super) fn choose(&mut self, fork: &Fork, operand: vm_bytecode::Value) -> Task {
        let [first, second] = fork.written();
        let written = Vec::from_iter(
            Reg::ALL.into_iter().filter(|&register| (first | second).contains(Var::Reg(register))),
        );
        let (tested, before) = (self.tested(operand), self.state);
        let (start, fallback) = (self.builder.current_block(), self.builder.create_block());
        self.bailout = Some(fallback);

        let mut counters = before.counters;
        let [if_zero, otherwise] = [0, 1].map(|side| {
            self.learn(tested, side == 0);
            fork.sides[side].iter().for_each(|&instr| self.straight(instr));
            let results = Vec::from_iter(written.iter().map(|&register| self.register(register)));
            counters = counters & self.state.counters;
            self.state = before;
            results
        });
        if self.builder.current_block() != start {
            self.builder.set_cold_block(fallback);
            let mut state = before;
            state.is_cold = true;
            self.pending.push((fallback, self.id, state.into(), Task::Branch));
        }
        for (index, &register) in written.iter().enumerate() {
            let chosen =
                self.builder.ins().select(tested.condition, otherwise[index], if_zero[index]);
            self.write(register, chosen);
        }
        self.state.counters = counters;
        self.state.unpaid += fork.length;
        Task::Go(fork.end)
    }

    fn negated(&mut self, condition: Value) -> Value {
        let graph = &self.builder.func.dfg;
        match graph.value_def(condition).inst().map(|inst| graph.insts[inst]) {
            Some(InstructionData::IntCompare { cond, args: [left, right], .. }) => {
                self.builder.ins().icmp(cond.complement(), left, right)
            }
            _ => self.builder.ins().icmp_imm_u(IntCC::Equal, condition, 0),
        }
    }

    fn tested(&mut self, operand: vm_bytecode::Value) -> Tested {
        let value = self.operand(operand);
        let register = match operand {
            vm_bytecode::Value::Reg(register) => Some(register),
            vm_bytecode::Value::Const(_) => None,
        };
        let cached = register.and_then(|register| self.state.get(Var::Reg(register)));
        let test = cached.map_or(Test::Itself, |cached| cached.test);
        Tested { register, test, condition: test.condition(value) }
    }

    /// `assert`.
    pub(super) fn require_not_zero(&mut self, value: Value, test: Test) {
        let fails = self.negated(test.condition(value));
        self.bail_if(fails);
        self.learn(Tested { register: None, test, condition: value }, false);
    }

    /// On each side of a branch the tested value may be known, and then need not be computed.
    fn learn(&mut self, Tested { register, test, .. }: Tested, is_zero: bool) {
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
        register.into_iter().for_each(|register| self.write(register, value));
    }
}
