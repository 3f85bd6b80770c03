//! The variables that native code has in machine registers, and their homes in memory.

use std::mem::offset_of;

use cranelift_codegen::ir::types::{I32, I64};
use cranelift_codegen::ir::{Block, InstBuilder, InstructionData, Opcode, Value};
use vm_bytecode::{BinaryOp, Reg};

use super::bounds::Bounds;
use super::items::{Item, Items, Row};
use super::{Emitter, TRUSTED};
use crate::engine::jit::region::{Margins, NodeId, StackKind, Var, VarSet};
use crate::ops::Core;
use crate::thread::layout;

#[derive(Clone, Copy)]
pub(super) struct State {
    vars: [Option<Cached>; Var::COUNT],
    /// Instructions that have run and are not yet taken from the fuel.
    pub(super) unpaid: i64,
    /// What each stack is known to have.
    margins: [Margins; 3],
    pub(super) rows: [Items; 3],
    /// A value that a branch has shown to be a multiple of this power of two.
    pub(super) multiple: Option<(Value, i64)>,
    /// The latest indices that were found to be below a length, each with that length.
    pub(super) indexed: [Option<[Value; 2]>; 4],
    /// Registers that have been found far from overflowing, and only counted with since.
    pub(super) counters: VarSet,
    /// A way out at an earlier instruction, since which the path has written nothing to memory.
    pub(super) way_back: Option<Block>,
    /// The head of later rounds that every way here has passed, so that what it knew still holds.
    pub(super) steady_head: Option<NodeId>,
    /// Whether the path is rarely taken.
    pub(super) is_cold: bool,
}

#[derive(Clone, Copy)]
pub(super) struct Cached {
    pub(super) value: Value,
    /// What is still to be added to it. Only the depth of a stack has any.
    pub(super) offset: i64,
    /// Whether its home in memory lags behind `value`.
    pub(super) dirty: bool,
    pub(super) test: Test,
    pub(super) bounds: Bounds,
}

/// The variables that follow from a handle, in the order of [`Var::views_of`].
pub(super) type Views = [Option<Value>; Var::VIEWS_OF_REGISTER];

impl Cached {
    pub(super) fn new(value: Value, dirty: bool) -> Self {
        Self { value, offset: 0, dirty, test: Test::Itself, bounds: Bounds::ANY }
    }

    pub(super) fn is_same_as(&self, other: &Self) -> bool {
        (self.value, self.offset) == (other.value, other.offset)
    }

    pub(super) fn lags(&self) -> bool {
        self.dirty || self.offset != 0
    }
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

impl Test {
    /// What is zero just if `value` is.
    pub(super) fn condition(self, value: Value) -> Value {
        match self {
            Self::Itself => value,
            Self::Flag(condition) | Self::Comparison(condition, ..) => condition,
            Self::LowBits { bits, .. } => bits,
        }
    }
}

impl Default for State {
    fn default() -> Self {
        Self::knowing_nothing(false)
    }
}

impl State {
    pub(super) fn knowing_nothing(is_cold: bool) -> Self {
        let (unpaid, margins, rows, multiple, indexed, counters, way_back) = Default::default();
        let (vars, steady_head) = ([None; Var::COUNT], None);
        Self {
            vars,
            unpaid,
            margins,
            rows,
            multiple,
            indexed,
            counters,
            way_back,
            steady_head,
            is_cold,
        }
    }

    pub(super) fn get(&self, var: Var) -> Option<Cached> {
        self.vars[var.index()]
    }

    pub(super) fn set(&mut self, var: Var, cached: Option<Cached>) {
        self.vars[var.index()] = cached;
    }

    pub(super) fn put(&mut self, var: Var, value: Value, dirty: bool) {
        self.set(var, Some(Cached::new(value, dirty)));
    }

    pub(super) fn stack(&mut self, kind: StackKind) -> &mut Margins {
        &mut self.margins[kind as usize]
    }

    pub(super) fn row(&mut self, row: Row) -> &mut Items {
        &mut self.rows[row as usize]
    }

    fn items(&self) -> impl Iterator<Item = &Item> {
        self.rows.iter().flat_map(|row| row.0.iter().flatten())
    }

    fn items_holding(&mut self, value: Value) -> impl Iterator<Item = &mut Item> {
        let items = self.rows.iter_mut().flat_map(|row| row.0.iter_mut().flatten());
        items.filter(move |item| item.value == value)
    }

    /// Notes that `value` is within `bounds`, for as long as a variable or an item holds it.
    pub(super) fn narrow(&mut self, value: Value, bounds: Bounds) {
        for cached in self.vars.iter_mut().flatten().filter(|cached| cached.value == value) {
            cached.bounds = cached.bounds.and(bounds);
        }
        self.items_holding(value).for_each(|item| item.bounds = item.bounds.and(bounds));
    }

    /// What has been looked up for `handle`, in a register or an item that holds it.
    pub(super) fn views_of(&self, handle: Value) -> Views {
        let holds = |&own: &Reg| self.get(Var::Reg(own)).is_some_and(|it| it.value == handle);
        let of_registers = Reg::ALL.into_iter().filter(holds).map(|register| {
            let mut views = Var::views_of(register).map(|view| Some(self.get(view)?.value));
            std::array::from_fn(|_| views.next().flatten())
        });
        let of_items = self.items().filter(|item| item.value == handle).map(|item| item.views);
        let count = |views: &Views| views.iter().flatten().count();
        of_registers.chain(of_items).max_by_key(count).unwrap_or_default()
    }

    /// Leaves the views of `register` with the items that hold the same handle.
    pub(super) fn share_views(&mut self, register: Reg) {
        if let Some(Cached { value, .. }) = self.get(Var::Reg(register)) {
            let views = self.views_of(value);
            self.items_holding(value).for_each(|item| item.views = views);
        }
    }

    /// Forgets all but variables that `other` does not know too.
    pub(super) fn keep_facts_shared_with(&mut self, other: &Self) {
        self.margins = std::array::from_fn(|kind| self.margins[kind].least(other.margins[kind]));
        self.rows.iter_mut().zip(&other.rows).for_each(|(own, it)| own.keep_shared_with(it));
        self.multiple = self.multiple.filter(|_| self.multiple == other.multiple);
        self.indexed = self.indexed.map(|pair| pair.filter(|_| other.indexed.contains(&pair)));
        self.counters = self.counters & other.counters;
        self.steady_head = self.steady_head.filter(|_| self.steady_head == other.steady_head);
        self.way_back = None;
    }

    pub(super) fn knows_memory_as_well_as(&self, other: &Self) -> bool {
        self.margins.iter().zip(other.margins).all(|(own, other)| own.least(other) == other)
            && self.rows.iter().zip(&other.rows).all(|(own, other)| own.include(other))
    }
}

impl Emitter<'_> {
    pub(super) fn read(&mut self, var: Var) -> Value {
        let Cached { value, offset, .. } = self.cached(var);
        if offset == 0 {
            return value;
        }
        let value = self.plus(value, offset);
        self.state.put(var, value, true);
        value
    }

    /// Has `var` in a machine register, but for its offset.
    pub(super) fn cached(&mut self, var: Var) -> Cached {
        if let Some(cached) = self.state.get(var) {
            return cached;
        }
        let value = match var {
            Var::Reg(_) | Var::Fuel | Var::FirstValue | Var::FramesHeader => {
                let (base, offset) = self.home(var);
                self.builder.ins().load(I64, TRUSTED, base, offset)
            }
            Var::Depth(_) | Var::Limit(_) => {
                let (base, offset) = self.home(var);
                self.builder.ins().sload32(TRUSTED, base, offset)
            }
            Var::Items(object, shape) | Var::Length(object, shape) | Var::Room(object, shape) => {
                self.complete_view(var, object, shape);
                return self.cached(var);
            }
            Var::Target => unreachable!("each way to the hub gives it"),
        };
        self.state.put(var, value, false);
        Cached::new(value, false)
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
        let items = self.state.items().filter(|item| item.value == value).map(|item| item.bounds);
        holders.map(|cached| cached.bounds).chain(items).fold(constant, Bounds::and)
    }

    pub(super) fn write(&mut self, register: Reg, value: Value) {
        self.write_tested(register, (value, Test::Itself));
    }

    pub(super) fn write_tested(&mut self, register: Reg, (value, test): (Value, Test)) {
        let cached = Cached { test, bounds: self.bounds(value), ..Cached::new(value, true) };
        self.state.share_views(register);
        self.state.counters = self.state.counters - Var::Reg(register).into();
        for (var, view) in Var::views_of(register).zip(self.state.views_of(value)) {
            self.state.set(var, view.map(|view| Cached::new(view, false)));
        }
        self.state.set(Var::Reg(register), Some(cached));
    }

    /// Takes the instructions that have run from the fuel, and gives what is left.
    pub(super) fn pay(&mut self) -> Value {
        let mut fuel = self.read(Var::Fuel);
        if self.state.unpaid != 0 {
            let unpaid = std::mem::take(&mut self.state.unpaid);
            fuel = self.plus(fuel, -unpaid);
            self.state.put(Var::Fuel, fuel, true);
        }
        fuel
    }

    /// Brings the home of `var` up to date.
    pub(super) fn store(&mut self, var: Var) {
        if !self.state.get(var).is_some_and(|cached| cached.lags()) {
            return;
        }
        let (value, (base, offset)) = (self.read(var), self.home(var));
        match var {
            Var::Depth(_) => self.builder.ins().istore32(TRUSTED, value, base, offset),
            _ => self.builder.ins().store(TRUSTED, value, base, offset),
        };
        self.state.set(var, self.state.get(var).map(|cached| Cached { dirty: false, ..cached }));
    }

    /// Computes anew what only a branch has needed so far, so that this path alone pays for it.
    pub(super) fn recompute_tested(&mut self) {
        for var in Reg::ALL.map(Var::Reg) {
            let (value, _) = match self.state.get(var).filter(|it| it.dirty).map(|it| it.test) {
                Some(Test::Comparison(_, op, [left, right])) => self.compute(op, left, right),
                Some(Test::LowBits { bits, dividend, power }) if bits != self.read(var) => {
                    let divisor = self.constant(power);
                    self.compute(BinaryOp::Rem, dividend, divisor)
                }
                _ => continue,
            };
            self.state.put(var, value, true);
        }
    }

    pub(super) fn store_low_half(&mut self, value: Value, base: Value, offset: i32) {
        let half = match self.known(value) {
            Some(number) => self.builder.ins().iconst(I32, i64::from(number as u32)),
            None => self.builder.ins().ireduce(I32, value),
        };
        self.builder.ins().store(TRUSTED, half, base, offset);
    }

    /// Makes memory exact, with the thread at `address`.
    pub(super) fn store_all(&mut self, address: Value) {
        self.pay();
        Var::stored().for_each(|var| self.store(var));
        self.builder.ins().istore32(TRUSTED, address, self.thread, layout::PC);
    }

    fn home(&mut self, var: Var) -> (Value, i32) {
        match var {
            Var::Reg(register) => (self.thread, layout::REGISTERS + 8 * register as i32),
            Var::Depth(StackKind::Values) => (self.thread, layout::VALUE_COUNT),
            Var::Depth(StackKind::Calls) => (self.thread, layout::CALL_COUNT),
            Var::Depth(StackKind::Slots) => (self.thread, layout::TOP_SLOT),
            Var::Fuel => (self.core, offset_of!(Core, fuel) as i32),
            Var::FirstValue => (self.thread, layout::VALUE_ITEMS),
            Var::FramesHeader => (self.thread, layout::FRAMES_HEADER),
            Var::Limit(StackKind::Values) => (self.thread, layout::VALUE_CAPACITY),
            Var::Limit(StackKind::Calls) => (self.read(Var::FramesHeader), layout::CALL_CAPACITY),
            Var::Limit(StackKind::Slots) => (self.read(Var::FramesHeader), layout::SLOT_FLOOR),
            _ => unreachable!("nothing else has one"),
        }
    }
}
