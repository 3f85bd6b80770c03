//! The variables that native code has in machine registers, and their homes in memory.

use std::mem::offset_of;

use cranelift_codegen::ir::types::I64;
use cranelift_codegen::ir::{InstBuilder, InstructionData, Opcode, Value};
use vm_bytecode::{BinaryOp, Reg};

use super::bounds::Bounds;
use super::{Emitter, TRUSTED};
use crate::engine::jit::region::{StackKind, Var, VarSet};
use crate::ops::Core;
use crate::thread::layout;

#[derive(Clone, Copy)]
pub(super) struct State {
    vars: [Option<Cached>; Var::COUNT],
    /// Instructions that have run and are not yet taken from the fuel.
    pub(super) unpaid: i64,
    /// Where the stacks' items are. They are cheap to load again, so joins do not keep them.
    pub(super) value_items: Option<Value>,
    pub(super) frames_header: Option<Value>,
    /// The value stack is known to hold at least this many.
    pub(super) checked_depth: i64,
    /// The same for the frame stack.
    pub(super) checked_slots: i64,
    /// A value that a branch has shown to be a multiple of this power of two.
    pub(super) multiple: Option<(Value, i64)>,
    /// Registers that have been found far from overflowing, and only counted with since.
    pub(super) counters: VarSet,
}

#[derive(Clone, Copy)]
pub(super) struct Cached {
    pub(super) value: Value,
    /// Whether its home in memory lags behind.
    pub(super) dirty: bool,
    pub(super) test: Test,
    bounds: Bounds,
}

/// The quickest way to branch on a value.
#[derive(Clone, Copy)]
pub(super) enum Test {
    Itself,
    /// The value is 1 or 0, as this condition is.
    Flag(Value),
    /// The same, for a condition that compares these two.
    Comparison(Value, BinaryOp, [Value; 2]),
    /// The value is the remainder of `dividend` by a power of two: zero if these `bits` are.
    LowBits {
        bits: Value,
        dividend: Value,
        power: i64,
    },
}

impl Default for State {
    fn default() -> Self {
        Self {
            vars: [None; Var::COUNT],
            unpaid: 0,
            value_items: None,
            frames_header: None,
            checked_depth: 0,
            checked_slots: 0,
            multiple: None,
            counters: VarSet::default(),
        }
    }
}

impl State {
    pub(super) fn get(&self, var: Var) -> Option<Cached> {
        self.vars[var.index()]
    }

    pub(super) fn put(&mut self, var: Var, value: Value, dirty: bool) {
        let bounds = Bounds::ANY;
        self.vars[var.index()] = Some(Cached { value, dirty, test: Test::Itself, bounds });
    }

    /// Notes that `value` is within `bounds`, for as long as a variable holds it.
    pub(super) fn narrow(&mut self, value: Value, bounds: Bounds) {
        for cached in self.vars.iter_mut().flatten().filter(|cached| cached.value == value) {
            cached.bounds = cached.bounds.and(bounds);
        }
    }
}

impl Emitter<'_> {
    pub(super) fn read(&mut self, var: Var) -> Value {
        if let Some(cached) = self.state.get(var) {
            return cached.value;
        }
        let value = match var {
            Var::Reg(_) | Var::Fuel => {
                let (base, offset) = self.home(var);
                self.builder.ins().load(I64, TRUSTED, base, offset)
            }
            Var::Depth(_) => {
                let (base, offset) = self.home(var);
                self.builder.ins().sload32(TRUSTED, base, offset)
            }
            Var::Items(register, shape) | Var::Length(register, shape) => {
                self.look_up_in_advance(register, shape);
                return self.read(var);
            }
        };
        self.state.put(var, value, false);
        value
    }

    pub(super) fn register(&mut self, register: Reg) -> Value {
        self.read(Var::Reg(register))
    }

    pub(super) fn operand(&mut self, operand: vm_bytecode::Value) -> Value {
        match operand {
            vm_bytecode::Value::Reg(register) => self.register(register),
            vm_bytecode::Value::Const(number) => self.constant(number),
        }
    }

    /// The number that `value` is, if that is known now.
    pub(super) fn known(&self, value: Value) -> Option<i64> {
        let graph = &self.builder.func.dfg;
        match graph.insts[graph.value_def(value).inst()?] {
            InstructionData::UnaryImm { opcode: Opcode::Iconst, imm } => Some(imm.bits()),
            _ => None,
        }
    }

    pub(super) fn bounds(&self, value: Value) -> Bounds {
        let holders = self.state.vars.iter().flatten().filter(|cached| cached.value == value);
        let constant = self.known(value).map_or(Bounds::ANY, Bounds::exactly);
        holders.fold(constant, |bounds, cached| bounds.and(cached.bounds))
    }

    pub(super) fn write(&mut self, register: Reg, value: Value) {
        self.write_tested(register, (value, Test::Itself));
    }

    pub(super) fn write_tested(&mut self, register: Reg, (value, test): (Value, Test)) {
        let cached = Cached { value, dirty: true, test, bounds: self.bounds(value) };
        self.state.counters = self.state.counters - Var::Reg(register).into();
        Var::views_of(register).for_each(|view| self.state.vars[view.index()] = None);
        self.state.vars[Var::Reg(register).index()] = Some(cached);
    }

    /// Takes the instructions that have run from the fuel, and gives what is left.
    pub(super) fn pay(&mut self) -> Value {
        let mut fuel = self.read(Var::Fuel);
        if self.state.unpaid > 0 {
            fuel = self.builder.ins().iadd_imm_s(fuel, -std::mem::take(&mut self.state.unpaid));
            self.state.put(Var::Fuel, fuel, true);
        }
        fuel
    }

    /// Brings the home of `var` up to date.
    pub(super) fn store(&mut self, var: Var) {
        let Some(Cached { value, dirty: true, .. }) = self.state.get(var) else { return };
        let (base, offset) = self.home(var);
        match var {
            Var::Depth(_) => self.builder.ins().istore32(TRUSTED, value, base, offset),
            _ => self.builder.ins().store(TRUSTED, value, base, offset),
        };
        self.state.put(var, value, false);
    }

    /// Makes memory exact, with the thread at `address`.
    pub(super) fn store_all(&mut self, address: Value) {
        self.pay();
        Var::stored().for_each(|var| self.store(var));
        self.builder.ins().istore32(TRUSTED, address, self.thread, layout::PC);
    }

    fn home(&self, var: Var) -> (Value, i32) {
        match var {
            Var::Reg(register) => (self.thread, layout::REGISTERS + 8 * register as i32),
            Var::Depth(StackKind::Values) => (self.thread, layout::VALUE_COUNT),
            Var::Depth(StackKind::Calls) => (self.thread, layout::CALL_COUNT),
            Var::Depth(StackKind::Slots) => (self.thread, layout::TOP_SLOT),
            Var::Fuel => (self.core, offset_of!(Core, fuel) as i32),
            Var::Items(..) | Var::Length(..) => unreachable!("a view is never stored"),
        }
    }
}
