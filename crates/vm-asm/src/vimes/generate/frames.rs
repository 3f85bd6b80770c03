//! Variables, calls and returns.
//!
//! A frame is a stretch of memory: first the variables without a register and then, during a
//! call, the registers that are needed after it.

use vm_bytecode::BinaryOp::{Add, Le, WrappingAdd, WrappingSub};
use vm_bytecode::{Instr, Reg, Value};

use super::Generator;
use crate::vimes::MEMORY_CELLS;
use crate::vimes::analysis::Home;
use crate::vimes::op::Variable;

impl Generator<'_, '_> {
    fn frame_pointer(&self) -> Reg {
        self.plan.bases.frame_pointer.expect("the plan has frames if anything is kept in one")
    }

    /// Gives a value to each variable that could be read before it has one.
    pub(super) fn open_frame(&mut self) {
        for (variable, _) in self.plan.live(self.index) {
            match variable {
                Variable::ArrayMark => self.push_array_mark(),
                _ => self.push(Value::Const(0)),
            }
            self.store(variable);
        }
    }

    pub(super) fn close_frame(&mut self) {
        if self.routine().has(Variable::ArrayMark) {
            self.load(Variable::ArrayMark);
            self.free_arrays();
        }
        let returned = self.plan.depths.returned(&self.plan.flow, self.index);
        self.stack.settle(returned.expect("this step returns"), 0, self.out);
        self.out.emit(Instr::Ret);
    }

    /// Tells whether the call can return.
    pub(super) fn call(&mut self, target: usize) -> bool {
        self.settle_for(target, 0);
        let (mut saved, mut slots) = (Vec::new(), 0);
        for (_, home) in self.plan.live(self.index + 1) {
            let Home::Register(register) = home else {
                slots = self.routine().slots();
                break;
            };
            saved.push(register);
        }
        self.advance(slots);
        for &register in &saved {
            self.out.aset(self.memory(), self.frame_pointer(), register);
            self.advance(1);
        }
        self.out.call(self.marks[target].1);
        let Some(returned) = self.plan.depths.returned(&self.plan.flow, target) else {
            return false;
        };
        for &register in saved.iter().rev() {
            self.advance(-1);
            self.out.aget(register, self.memory(), self.frame_pointer());
        }
        self.advance(-slots);
        self.stack.resume(self.routine().temporaries, returned);
        true
    }

    fn advance(&mut self, cells: i64) {
        if cells != 0 {
            let pointer = self.frame_pointer();
            self.out.eval(
                pointer,
                if cells > 0 { WrappingAdd } else { WrappingSub },
                pointer,
                cells.abs(),
            );
        }
    }

    /// A register that holds the index of `slot`.
    fn index_of(&mut self, slot: i64) -> Reg {
        if slot == 0 {
            return self.frame_pointer();
        }
        let index = self.stack.temporary(self.out);
        self.out.eval(index, WrappingAdd, self.frame_pointer(), slot);
        index
    }

    pub(super) fn load(&mut self, variable: Variable) {
        let register = match self.routine().home(variable) {
            Home::Register(register) => register,
            Home::Slot(slot) => {
                let (index, dest) = (self.index_of(slot), self.stack.temporary(self.out));
                self.out.aget(dest, self.memory(), index);
                dest
            }
        };
        self.push(Value::Reg(register));
    }

    pub(super) fn store(&mut self, variable: Variable) {
        self.stack.require(1, self.out);
        match self.routine().home(variable) {
            Home::Register(register) => {
                self.stack.detach(register, 1, self.out);
                let [value] = self.stack.take(self.out);
                self.out.copy(register, value);
            }
            Home::Slot(slot) => {
                let index = self.index_of(slot);
                let [value] = self.stack.take(self.out);
                self.out.aset(self.memory(), index, value);
            }
        }
    }

    pub(super) fn increase(&mut self, variable: Variable, amount: i64) {
        if let Home::Register(register) = self.routine().home(variable) {
            self.stack.detach(register, 0, self.out);
            return self.out.eval(register, Add, register, amount);
        }
        self.load(variable);
        let right = Value::Const(amount);
        self.compute_on_stack(|dest, [left]| Instr::Eval { dest, op: Add, left, right });
        self.store(variable);
    }

    /// The variables are there already, so `INT` only has to notice when it asks for too many.
    pub(super) fn declare(&mut self, count: i64) {
        if self.routine().has(Variable::Declared) {
            self.increase(Variable::Declared, count);
            self.load(Variable::Declared);
            self.top_to_r0();
            self.demand(Le, MEMORY_CELLS, "out of memory: there is no room for these variables");
            self.stack.take::<1>(self.out);
        }
    }
}
