//! Getting into, around and out of a region.
//!
//! Fuel is looked at on every way that leads backwards, a return too, and on calls, computed
//! jumps and switches of threads. Every cycle has one of those.

use std::mem::offset_of;

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::{I32, I64};
use cranelift_codegen::ir::{
    AbiParam, Block, BlockArg, InstBuilder, JumpTableData, Signature, Value,
};
use vm_bytecode::{Address, Target};

use super::state::State;
use super::{Emitter, EntryTable, TRUSTED, Task, block_with};
use crate::engine::jit::helpers::{Helper, Status};
use crate::engine::jit::region::Var;
use crate::ops::Core;
use crate::thread::layout;

/// With more entries than this, a table beats comparing.
const MOST_COMPARED_ENTRIES: usize = 4;

impl Emitter<'_> {
    /// Fills the block that finds an address among the entries.
    pub(super) fn emit_dispatch(&mut self) -> EntryTable {
        self.builder.switch_to_block(self.dispatch);
        let address = self.builder.block_params(self.dispatch)[1];
        let entries = self.region.nodes.iter().filter(|(_, node)| node.is_entry);
        let entries =
            Vec::from_iter(entries.map(|(&entry, _)| (entry, self.defer(Task::Go(entry)))));
        let elsewhere = self.builder.create_block();
        let table = if entries.len() <= MOST_COMPARED_ENTRIES {
            for &(entry, block) in &entries {
                let is_here =
                    self.builder.ins().icmp_imm_u(IntCC::Equal, address, i64::from(entry));
                self.branch_if(is_here, block);
            }
            self.builder.ins().jump(elsewhere, &[]);
            EntryTable::default()
        } else {
            self.dispatch_by_table(address, &entries, elsewhere)
        };
        self.builder.switch_to_block(elsewhere);
        self.return_status(Status::Continue);
        table
    }

    fn dispatch_by_table(
        &mut self,
        address: Value,
        entries: &[(Address, Block)],
        elsewhere: Block,
    ) -> EntryTable {
        let (first, last) = (entries[0].0, entries[entries.len() - 1].0);
        let mut table = vec![0; (last - first) as usize + 1].into_boxed_slice();
        (1..)
            .zip(entries)
            .for_each(|(number, &(entry, _))| table[(entry - first) as usize] = number);

        let index = self.builder.ins().iadd_imm_s(address, -i64::from(first));
        let is_outside = self.builder.ins().icmp_imm_u(
            IntCC::UnsignedGreaterThan,
            index,
            i64::from(last - first),
        );
        self.branch_if(is_outside, elsewhere);
        let table_start = self.constant(table.as_ptr().expose_provenance() as i64);
        let cell = self.element(table_start, index, size_of::<u16>());
        let number = self.builder.ins().uload16(I32, TRUSTED, cell, 0);

        let blocks = [elsewhere].into_iter().chain(entries.iter().map(|&(_, block)| block));
        let targets =
            Vec::from_iter(blocks.map(|block| self.builder.func.dfg.block_call(block, &[])));
        let jump_table = self.builder.create_jump_table(JumpTableData::new(targets[0], &targets));
        self.builder.ins().br_table(number, jump_table);
        table
    }

    pub(super) fn emit_exit(&mut self) {
        self.builder.switch_to_block(self.exit);
        let status = self.builder.block_params(self.exit)[0];
        let done = self.builder.create_block();
        let must_leave =
            self.builder.ins().icmp_imm_u(IntCC::NotEqual, status, Status::Switched as i64);
        self.branch_if(must_leave, done);
        let thread =
            self.builder.ins().load(I64, TRUSTED, self.core, offset_of!(Core, thread) as i32);
        let address = self.builder.ins().uload32(TRUSTED, thread, layout::PC);
        self.builder.ins().jump(self.dispatch, &[thread.into(), address.into()]);

        self.builder.switch_to_block(done);
        self.builder.ins().return_(&[status]);
        for status in [Status::Continue, Status::Interpret] {
            self.builder.switch_to_block(self.returns[status as usize]);
            let status = self.constant(status as i64);
            self.builder.ins().return_(&[status]);
        }
    }

    /// Through a block for each status, or the constant would take up a register in loops.
    fn return_status(&mut self, status: Status) {
        self.builder.ins().jump(self.returns[status as usize], &[]);
    }

    pub(super) fn leave(&mut self, address: Address, status: Status) -> Option<Task> {
        let address = self.constant(address);
        self.store_all(address);
        self.return_status(status);
        None
    }

    pub(super) fn go(&mut self, address: Address) -> Option<Task> {
        match self.region.nodes.get(&address) {
            None => Some(Task::Leave(address, Status::Continue)),
            Some(node) if !node.is_join => Some(Task::Run(address)),
            Some(_) => {
                let (block, arguments) = self.prepare_for_join(address);
                self.builder.ins().jump(block, &arguments);
                None
            }
        }
    }

    /// The look at the fuel is itself the jump. A branch that is taken even once in a turn holds a
    /// place in the processor's predictor, and a tight loop is slower for each of them.
    pub(super) fn go_if_fuelled(&mut self, address: Address) -> Option<Task> {
        if !self.region.nodes.contains_key(&address) {
            return Some(Task::Leave(address, Status::Continue));
        }
        let (block, arguments) = self.prepare_for_join(address);
        let fuel = self.read(Var::Fuel);
        let has_fuel = self.builder.ins().icmp_imm_s(IntCC::SignedGreaterThan, fuel, 0);
        let pause = self.defer_cold(Task::Leave(address, Status::Continue));
        // Cranelift turns the branch round unless a block that is not cold comes next.
        let next = self.builder.create_block();
        self.builder.ins().brif(has_fuel, block, &arguments, next, &[]);
        self.builder.switch_to_block(next);
        self.builder.ins().jump(pause, &[]);
        None
    }

    /// Brings the state into the form that a join expects, and gives its block and arguments.
    fn prepare_for_join(&mut self, address: Address) -> (Block, Vec<BlockArg>) {
        let node = &self.region.nodes[&address];
        self.check_counters(node.counters, address);
        self.pay();
        let arguments = Vec::from_iter(node.live.iter().map(|var| BlockArg::from(self.read(var))));
        for var in Var::stored().filter(|&var| !(node.dirty | node.doomed).contains(var)) {
            self.store(var);
        }
        (self.join(address), arguments)
    }

    fn join(&mut self, address: Address) -> Block {
        *self.joins.entry(address).or_insert_with(|| {
            let node = &self.region.nodes[&address];
            let block = block_with(&mut self.builder, node.live.iter().count());
            let mut state = State::default();
            state.counters = node.counters;
            for (var, &value) in node.live.iter().zip(self.builder.block_params(block)) {
                state.put(
                    var,
                    value,
                    node.dirty.contains(var) && Var::stored().any(|stored| stored == var),
                );
            }
            self.pending.push((block, state, Task::Run(address)));
            block
        })
    }

    pub(super) fn go_computed(&mut self, address: Value) -> Option<Task> {
        self.store_all(address);
        let fuel = self.read(Var::Fuel);
        let is_spent = self.builder.ins().icmp_imm_s(IntCC::SignedLessThanOrEqual, fuel, 0);
        let pause = self.returns[Status::Continue as usize];
        self.builder.ins().brif(
            is_spent,
            pause,
            &[],
            self.dispatch,
            &[self.thread.into(), address.into()],
        );
        None
    }

    /// The way to `target`. It must be taken before the instruction has any effect.
    pub(super) fn way_to(&mut self, target: Target, checks_fuel: bool) -> Task {
        match target {
            Target::Fixed(address) if checks_fuel || address <= self.address => Task::Loop(address),
            Target::Fixed(address) => Task::Go(address),
            Target::Computed(register) => {
                let address = self.register(register);
                let end = i64::from(self.linkage.end);
                let is_outside =
                    self.builder.ins().icmp_imm_u(IntCC::UnsignedGreaterThan, address, end);
                self.bail_if(is_outside);
                Task::Dispatch(address)
            }
        }
    }

    /// Tries the likely addresses first: each is a plain jump that keeps the variables.
    pub(super) fn return_to(&mut self, address: Value) -> Task {
        self.state.unpaid += 1;
        for &site in &self.region.nodes[&self.address].returns {
            let is_here = self.builder.ins().icmp_imm_u(IntCC::Equal, address, i64::from(site));
            let way = self.way_to(Target::Fixed(site), false);
            let block = self.defer(way);
            self.branch_if(is_here, block);
        }
        self.state.unpaid -= 1;
        Task::Dispatch(address)
    }

    /// Has `helper` do the instruction, and leaves if it says so. It may change any variable.
    pub(super) fn call(&mut self, helper: Helper, arguments: &[Value]) {
        assert_eq!(arguments.len(), helper.arity);
        self.state.unpaid += 1;
        let address = self.constant(self.address);
        self.store_all(address);
        self.state = State::default();

        let mut signature = Signature::new(self.builder.func.signature.call_conv);
        signature.params = vec![AbiParam::new(I64); 1 + helper.arity];
        signature.returns = vec![AbiParam::new(I64)];
        let signature = self.builder.import_signature(signature);
        // By address, as the code may lie too far from the helper for a relative call.
        let function = self.constant(helper.function.expose_provenance() as i64);
        let call = self.builder.ins().call_indirect(
            signature,
            function,
            &[&[self.core], arguments].concat(),
        );
        let status = self.builder.inst_results(call)[0];
        let carry_on = self.builder.create_block();
        self.builder.ins().brif(status, self.exit, &[status.into()], carry_on, &[]);
        self.builder.switch_to_block(carry_on);
    }
}
