//! Translating a region to Cranelift's intermediate form.
//!
//! The emitter follows each path with a [`State`]: which variables it has in machine registers,
//! and which of them memory lags behind. Nothing is stored until it must be. An instruction first
//! checks all that could go wrong, and each check that fails leads to a cold block that stores
//! the state as it was and returns [`Status::Interpret`]. Only then does it have any effect.

mod allocate;
mod arithmetic;
mod atomics;
mod bounds;
mod branch;
mod control;
mod counters;
mod frames;
mod heap;
mod instruction;
mod ports;
mod probe;
mod stack;
mod state;
mod threads;

use std::collections::BTreeMap;
use std::mem::offset_of;

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::{I32, I64};
use cranelift_codegen::ir::{AbiParam, Block, Function, InstBuilder, MemFlagsData, Value};
use cranelift_codegen::isa::TargetFrontendConfig;
use cranelift_frontend::{FunctionBuilder, FunctionBuilderContext};
use vm_bytecode::{Address, Global};

use self::state::State;
use super::helpers::Status;
use super::region::Region;
use crate::base::RawTable;
use crate::machine::Machine;

/// Every address that native code uses has been checked, and is aligned.
const TRUSTED: MemFlagsData = MemFlagsData::trusted();

/// What native code must know of the run that it is for.
#[derive(Clone, Copy)]
pub(super) struct Linkage {
    /// The addresses of the global registers.
    globals: [usize; 8],
    /// The address of the first table's handle, which those of the others follow.
    tables: usize,
    end: Address,
    is_profiled: bool,
}

impl Linkage {
    pub(super) fn of(machine: &Machine<'_>) -> Self {
        let address = |global: Global| machine.globals[global.index()].as_ptr().expose_provenance();
        let tables = machine.tables.as_ptr().expose_provenance();
        let is_profiled = machine.probes.is_some();
        Self { globals: Global::ALL.map(address), tables, end: machine.program.end(), is_profiled }
    }
}

/// For each address from a region's first entry to its last: that entry's number from 1, or 0.
pub(super) type EntryTable = Box<[u16]>;

struct Emitter<'a> {
    builder: FunctionBuilder<'a>,
    region: &'a Region,
    linkage: Linkage,
    core: Value,
    /// The thread that `dispatch` was last given.
    thread: Value,
    /// The instruction in hand, and what is known before it has had any effect.
    address: Address,
    state: State,
    /// Where its checks lead when they fail, once one needs that.
    bailout: Option<Block>,
    /// Each join's block, whose parameters are its live variables.
    joins: BTreeMap<Address, Block>,
    /// Takes a thread and its address and goes on there, with all state in memory.
    dispatch: Block,
    /// Takes a helper's status and acts on it, with all state in memory.
    exit: Block,
    /// They return [`Status::Continue`] and [`Status::Interpret`].
    returns: [Block; 2],
    /// Blocks that are still empty.
    pending: Vec<(Block, State, Task)>,
}

/// What a pending block is to do.
#[derive(Clone, Copy)]
enum Task {
    /// Run the instruction at this address.
    Run(Address),
    /// The same, through a helper.
    CallRuntime(Address),
    /// The same, as a real branch even if it is a fork.
    Branch(Address),
    /// Go to this address.
    Go(Address),
    /// The same, if there is fuel.
    Loop(Address),
    /// Go to the address that this value holds, which is valid.
    Dispatch(Value),
    /// Store the state and return.
    Leave(Address, Status),
}

/// Fills `function` with the code of `region`. It points into the table that is returned.
pub(super) fn region(
    function: &mut Function,
    target: TargetFrontendConfig,
    region: &Region,
    linkage: Linkage,
) -> EntryTable {
    function.signature.params = vec![AbiParam::new(I64); 3];
    function.signature.returns = vec![AbiParam::new(I64)];
    let mut context = FunctionBuilderContext::new();
    let mut builder = FunctionBuilder::new(function, &mut context);
    let [start, dispatch, exit] = [3, 2, 1].map(|parameters| block_with(&mut builder, parameters));
    let &[core, thread, address] = builder.block_params(start) else {
        unreachable!("it has three")
    };
    builder.switch_to_block(start);
    builder.ins().jump(dispatch, &[thread.into(), address.into()]);
    let thread = builder.block_params(dispatch)[0];

    let returns = [(); 2].map(|()| builder.create_block());
    let (state, joins, pending) = Default::default();
    let mut emitter = Emitter {
        builder,
        region,
        linkage,
        core,
        thread,
        address: 0,
        state,
        bailout: None,
        joins,
        dispatch,
        exit,
        returns,
        pending,
    };
    let entries = emitter.emit_dispatch();
    emitter.emit_exit();
    while let Some((block, state, task)) = emitter.pending.pop() {
        emitter.builder.switch_to_block(block);
        emitter.state = state;
        let mut next = Some(task);
        while let Some(task) = next {
            next = emitter.perform(task);
        }
    }
    emitter.builder.seal_all_blocks();
    emitter.builder.finalize(target);
    entries
}

fn block_with(builder: &mut FunctionBuilder<'_>, parameters: usize) -> Block {
    let block = builder.create_block();
    (0..parameters).for_each(|_| _ = builder.append_block_param(block, I64));
    block
}

impl Emitter<'_> {
    /// Emits `task`, and tells what the current block must do next unless it is finished.
    fn perform(&mut self, task: Task) -> Option<Task> {
        match task {
            Task::Run(address) => {
                (self.address, self.bailout) = (address, None);
                let node = &self.region.nodes[&address];
                self.mark(node.instr);
                self.instruction(node.instr, node.fork.as_ref())
            }
            Task::Branch(address) => {
                (self.address, self.bailout) = (address, None);
                self.instruction(self.region.nodes[&address].instr, None)
            }
            Task::CallRuntime(address) => {
                self.address = address;
                Some(self.through_runtime(self.region.nodes[&address].instr))
            }
            Task::Go(address) => self.go(address),
            Task::Loop(address) => self.go_if_fuelled(address),
            Task::Dispatch(address) => self.go_computed(address),
            Task::Leave(address, status) => self.leave(address, status),
        }
    }

    /// A block that will do `task` from the present state.
    fn defer(&mut self, task: Task) -> Block {
        let block = self.builder.create_block();
        self.pending.push((block, self.state, task));
        block
    }

    fn defer_cold(&mut self, task: Task) -> Block {
        let block = self.defer(task);
        self.builder.set_cold_block(block);
        block
    }

    /// The block that leaves the instruction in hand to the reference engine.
    fn bailout(&mut self) -> Block {
        let block = self
            .bailout
            .unwrap_or_else(|| self.defer_cold(Task::Leave(self.address, Status::Interpret)));
        *self.bailout.insert(block)
    }

    fn bail_if(&mut self, condition: Value) {
        let bailout = self.bailout();
        self.branch_if(condition, bailout);
    }

    /// Goes to `block` if `condition` is not 0, and otherwise on in a new block.
    fn branch_if(&mut self, condition: Value, block: Block) {
        // Cranelift lays the second successor out right after the branch.
        let otherwise = self.builder.create_block();
        self.builder.ins().brif(condition, block, &[], otherwise, &[]);
        self.builder.switch_to_block(otherwise);
    }

    /// The item that the low half of `name` points to, in the core's table at offset `table`.
    fn table_item(&mut self, table: usize, name: Value, size: usize, missing: Block) -> Value {
        let [first, count] = [offset_of!(RawTable, first), offset_of!(RawTable, count)]
            .map(|field| self.builder.ins().load(I64, TRUSTED, self.core, (table + field) as i32));
        let low_half = self.builder.ins().ireduce(I32, name);
        let index = self.builder.ins().uextend(I64, low_half);
        let is_outside = self.builder.ins().icmp(IntCC::UnsignedGreaterThanOrEqual, index, count);
        self.branch_if(is_outside, missing);
        self.element(first, index, size)
    }

    fn constant(&mut self, number: impl Into<i64>) -> Value {
        self.builder.ins().iconst(I64, number.into())
    }
}
