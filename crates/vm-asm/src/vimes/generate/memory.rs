//! Memory is one array of the machine, and an address is an index into it. The program's arrays
//! fill its first part and the frames its second, so that both need only one handle.

use vm_bytecode::BinaryOp::{Add, Ge, Le, Lt, WrappingSub};
use vm_bytecode::Reg::{R0, R1};
use vm_bytecode::{Instr, Reg, Value};

use super::Generator;
use crate::vimes::MEMORY_CELLS;
use crate::vimes::analysis::Bases;

/// No array starts at 0, which programs take for "none".
const FIRST_ADDRESS: i64 = 1;

/// The cell, after those for arrays, that holds the first free address. It saves a register.
const NEXT_FREE: i64 = MEMORY_CELLS;

const OUTSIDE: &str = "the address is outside the memory";
const NO_ROOM: &str = "out of memory: there is no room for this array";

impl Generator<'_, '_> {
    pub(super) fn set_up_memory(&mut self) {
        let Bases { memory: Some(memory), frame_pointer, uses_addresses } = self.plan.bases else {
            return;
        };
        let first_frame = if uses_addresses { NEXT_FREE + 1 } else { 0 };
        self.out.array(memory, first_frame + frame_pointer.map_or(0, |_| MEMORY_CELLS));
        if uses_addresses {
            self.out.aset(memory, NEXT_FREE, FIRST_ADDRESS);
        }
        if let Some(frame_pointer) = frame_pointer {
            self.out.copy(frame_pointer, first_frame);
        }
    }

    pub(super) fn memory(&self) -> Reg {
        self.plan.bases.memory.expect("the plan has memory if any step uses it")
    }

    pub(super) fn get(&mut self) {
        let array = self.memory();
        self.check_address();
        self.compute(|dest, [index]| Instr::Aget { dest, array, index });
        self.out.explain(OUTSIDE);
    }

    pub(super) fn set(&mut self) {
        self.stack.require(2, self.out);
        self.check_address();
        let [value, address] = self.stack.take(self.out);
        self.out.aset(self.memory(), address, value);
        self.out.explain(OUTSIDE);
    }

    /// Keeps the address on top from reaching the frames. A negative one fails when it is used.
    fn check_address(&mut self) {
        self.stack.require(1, self.out);
        let address = self.stack.peek().expect("it was just fetched");
        self.out.assert(Lt, address, MEMORY_CELLS);
        self.out.explain(OUTSIDE);
    }

    pub(super) fn allocate(&mut self) {
        let memory = self.memory();
        self.top_to_r0();
        self.demand(Ge, 0, "an array cannot have a negative size");
        self.out.aget(R1, memory, NEXT_FREE);
        self.out.push(R1);
        self.out.eval(R0, Add, R0, R1);
        self.out.explain(NO_ROOM);
        self.demand(Le, MEMORY_CELLS, NO_ROOM);
        self.out.aset(memory, NEXT_FREE, R0);

        // An earlier frame may have used these cells.
        let [next_cell, cleared] = [(); 2].map(|()| self.out.mark());
        self.out.place(next_cell);
        self.out.sget(R1, 0);
        self.out.eval(R1, Lt, R1, R0);
        self.out.jz(cleared, R1);
        self.out.eval(R0, WrappingSub, R0, 1);
        self.out.aset(memory, R0, 0);
        self.out.jump(next_cell);
        self.out.place(cleared);
        self.out.pop(R0);
    }

    /// Pushes the first free address.
    pub(super) fn push_array_mark(&mut self) {
        let (array, index) = (self.memory(), Value::Const(NEXT_FREE));
        self.compute_on_stack(|dest, []| Instr::Aget { dest, array, index });
    }

    /// Pops an address, and frees the arrays from there on.
    pub(super) fn free_arrays(&mut self) {
        let [mark] = self.stack.take(self.out);
        self.out.aset(self.memory(), NEXT_FREE, mark);
    }
}
