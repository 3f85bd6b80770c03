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
mod calls;
mod computed;
mod control;
mod counters;
mod division;
mod heap;
mod instruction;
mod items;
mod joins;
mod ports;
mod probe;
mod stack;
mod state;
mod threads;
mod views;

use std::collections::BTreeMap;
use std::mem::offset_of;
use std::rc::Rc;

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::{I32, I64};
use cranelift_codegen::ir::{AbiParam, Block, Function, InstBuilder, MemFlagsData, Value};
use cranelift_codegen::isa::TargetFrontendConfig;
use cranelift_frontend::{FunctionBuilder, FunctionBuilderContext};
use foldhash::HashMap;
use vm_bytecode::{Address, Global, TableId};

use self::control::Departure;
use self::joins::{Arrival, Head};
use self::state::State;
use super::helpers::Status;
use super::region::{Node, NodeId, Region, Role, Way};
use crate::base::RawTable;
use crate::machine::Machine;
use crate::sync::Ordering::SeqCst;

/// Every address that native code uses has been checked, and is aligned.
const TRUSTED: MemFlagsData = MemFlagsData::trusted();

/// What native code must know of the run that it is for.
#[derive(Clone)]
pub(super) struct Linkage {
    /// The addresses of the global registers.
    globals: [usize; 8],
    /// Those that the region uses.
    tables: HashMap<TableId, Table>,
    end: Address,
    is_profiled: bool,
    /// Whether the program can start a thread.
    has_threads: bool,
}

#[derive(Clone, Copy)]
struct Table {
    /// 0 until the tuple has been made.
    handle: i64,
    handle_address: usize,
    /// The address and the number of the program's own values, of which the tuple is a copy.
    view: [usize; 2],
}

impl Linkage {
    pub(super) fn of(
        machine: &Machine<'_>,
        has_threads: bool,
        tables: impl Iterator<Item = TableId>,
    ) -> Self {
        let address = |global: Global| machine.globals[global.index()].as_ptr().expose_provenance();
        let table = |id: TableId| {
            let (handle, values) =
                (&machine.tables[id.0 as usize], &machine.program.tables[id.0 as usize]);
            let view = [values.as_ptr().expose_provenance(), values.len()];
            let handle_address = handle.as_ptr().expose_provenance();
            (id, Table { handle: handle.load(SeqCst), handle_address, view })
        };
        let (tables, end) = (tables.map(table).collect(), machine.program.end());
        Self {
            globals: Global::ALL.map(address),
            tables,
            end,
            is_profiled: machine.probes.is_some(),
            has_threads,
        }
    }
}

/// Data that a region's code points to: for each address of a range, the number of a target.
pub(super) type JumpTables = Vec<Box<[u16]>>;

struct Emitter<'a> {
    builder: FunctionBuilder<'a>,
    region: &'a Region,
    linkage: &'a Linkage,
    core: Value,
    /// The thread that `dispatch` was last given.
    thread: Value,
    /// The instruction in hand, and what is known before it has had any effect.
    id: NodeId,
    address: Address,
    state: State,
    /// Where its checks lead when they fail, once one needs that.
    bailout: Option<Block>,
    heads: HashMap<NodeId, Head>,
    /// The joins and heads that are still to be emitted, and the paths that have reached them.
    waiting: BTreeMap<NodeId, Vec<Arrival>>,
    /// Takes a thread and its address and goes on there, with all state in memory.
    dispatch: Block,
    /// Takes a helper's status and acts on it, with all state in memory.
    exit: Block,
    /// They return [`Status::Continue`] and [`Status::Interpret`].
    returns: [Block; 2],
    /// Blocks that are still empty.
    pending: Vec<(Block, NodeId, Rc<State>, Task)>,
    /// The blocks that store a state and return. Each takes the thread's address.
    leaving: HashMap<Departure, Block>,
    jump_tables: JumpTables,
}

/// What a block is to do next, for the instruction in hand.
#[derive(Clone, Copy)]
enum Task {
    /// Take up this node's instruction.
    Run(NodeId),
    /// Run it through a helper, and go on at the entry after it.
    CallRuntime,
    /// Run it as a real branch, even if it is a fork.
    Branch,
    /// Go on at this address, within the region if it can.
    Go(Address),
    Follow(Way),
    Arrive(NodeId),
    /// Go to the address that this value holds, which is valid. Try the likely ones first.
    Guess(Value),
    /// The same, through the hub if there is a way to it.
    LookUp(Value),
    /// The same, through the entries.
    Dispatch(Value),
    /// Store the state and return.
    Leave(Address, Status),
}

/// Fills `function` with the code of `region`. It points into the tables that are returned.
pub(super) fn region(
    function: &mut Function,
    target: TargetFrontendConfig,
    region: &Region,
    linkage: &Linkage,
) -> JumpTables {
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
    let (state, heads, waiting, pending, leaving, jump_tables) = Default::default();
    let mut emitter = Emitter {
        builder,
        region,
        linkage,
        core,
        thread,
        id: 0,
        address: 0,
        state,
        bailout: None,
        heads,
        waiting,
        dispatch,
        exit,
        returns,
        pending,
        leaving,
        jump_tables,
    };
    emitter.emit_all();
    emitter.builder.seal_all_blocks();
    emitter.builder.finalize(target);
    emitter.jump_tables
}

fn block_with(builder: &mut FunctionBuilder<'_>, parameters: usize) -> Block {
    let block = builder.create_block();
    (0..parameters).for_each(|_| _ = builder.append_block_param(block, I64));
    block
}

impl<'a> Emitter<'a> {
    fn emit_all(&mut self) {
        let heads = self.region.nodes.iter().enumerate().filter(|(_, it)| it.role == Role::Head);
        heads.for_each(|(id, _)| self.add_first_head(id));
        self.emit_dispatch();
        self.emit_exit();
        loop {
            let mut next = if let Some((block, id, state, task)) = self.pending.pop() {
                self.builder.switch_to_block(block);
                self.take_up(id);
                self.state = *state;
                Some(task)
            } else if let Some((id, arrivals)) = self.waiting.pop_first() {
                self.merge(id, arrivals);
                if let Role::Steady { first } = self.region.nodes[id].role {
                    self.add_steady_head(id, first);
                }
                Some(Task::Run(id))
            } else {
                return;
            };
            while let Some(task) = next {
                next = self.perform(task);
            }
        }
    }

    /// Emits `task`, and tells what the current block must do next unless it is finished.
    fn perform(&mut self, task: Task) -> Option<Task> {
        let instr = self.node().instr;
        match task {
            Task::Run(id) => {
                self.take_up(id);
                match self.node() {
                    Node { instr: Some(instr), fork, .. } => {
                        self.mark(*instr);
                        return Some(self.instruction(*instr, fork.as_ref()));
                    }
                    Node { slot_handles, ways, .. } if !slot_handles.is_empty() => {
                        self.look_up_slots(slot_handles);
                        return Some(Task::Follow(ways[0]));
                    }
                    _ => self.hub(),
                }
            }
            Task::Branch => return Some(self.instruction(instr?, None)),
            Task::CallRuntime => {
                // If this rejoined the quick way, that would have to forget all it knows.
                self.through_runtime(instr?);
                return Some(Task::Dispatch(self.constant(self.address + 1)));
            }
            Task::Go(address) => match self.node().way_to(address) {
                Some(way) => return self.follow(way),
                None => self.leave(address, Status::Continue),
            },
            Task::Follow(way) => return self.follow(way),
            Task::Arrive(id) => return self.arrive(id),
            Task::Guess(address) => return Some(self.guess(address)),
            Task::LookUp(address) => return Some(self.look_up(address)),
            Task::Dispatch(address) => self.go_through_dispatch(address),
            Task::Leave(address, status) => self.leave(address, status),
        }
        None
    }

    fn take_up(&mut self, id: NodeId) {
        (self.id, self.address, self.bailout) = (id, self.region.nodes[id].address, None);
    }

    fn node(&self) -> &'a Node {
        &self.region.nodes[self.id]
    }

    /// A new block on the present path.
    fn block(&mut self) -> Block {
        let block = self.builder.create_block();
        if self.state.is_cold {
            self.builder.set_cold_block(block);
        }
        block
    }

    /// A block that will do `task` from the present state.
    fn defer(&mut self, task: Task) -> Block {
        let block = self.block();
        self.pending.push((block, self.id, Rc::new(self.state), task));
        block
    }

    fn defer_cold(&mut self, task: Task) -> Block {
        let was_cold = std::mem::replace(&mut self.state.is_cold, true);
        let block = self.defer(task);
        self.state.is_cold = was_cold;
        block
    }

    /// The block that leaves the instruction in hand, or an earlier one, to the reference engine.
    fn bailout(&mut self) -> Block {
        let block = (self.bailout.or(self.state.way_back))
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
        let otherwise = self.block();
        self.builder.ins().brif(condition, block, &[], otherwise, &[]);
        self.builder.switch_to_block(otherwise);
    }

    /// Goes on in a new block if `condition` is not 0, and otherwise takes `path`, which is likely.
    fn unless(&mut self, condition: Value, path: impl FnOnce(&mut Self) -> Task) {
        let (otherwise, before) = (self.block(), (self.state, self.bailout));
        self.branch_if(condition, otherwise);
        let task = path(self);
        let onward = self.defer(task);
        self.builder.ins().jump(onward, &[]);
        self.builder.switch_to_block(otherwise);
        (self.state, self.bailout) = before;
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
