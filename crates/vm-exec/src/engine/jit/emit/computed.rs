//! Going to an address that is known only when the code runs.
//!
//! A few likely targets are compared with, and many are found by the hub. Both keep the variables
//! in machine registers. Any other address is looked for among the entries, with all state in
//! memory, as it is when a thread comes in.

use std::rc::Rc;

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::I32;
use cranelift_codegen::ir::{Block, InstBuilder, JumpTableData, Value};
use foldhash::HashMap;
use vm_bytecode::Address;

use super::{Emitter, TRUSTED, Task};
use crate::engine::jit::helpers::Status;
use crate::engine::jit::region::{HUB, Role, Var};

/// With more targets than this, a table beats comparing.
const MOST_COMPARED: usize = 4;

/// Cranelift makes a block for each gap in a jump table, so a longer one is reached through a
/// table of numbers, and has none.
const LONGEST_DIRECT_TABLE: Address = 512;

/// With more handlers, a failed check starts its handler over in the interpreter if it can. That
/// keeps old values in registers for longer, but there is far less code to compile.
const MOST_WITH_OWN_BAILOUTS: usize = 64;

impl Emitter<'_> {
    /// The way to `address`. It must be taken before the instruction has any effect.
    pub(super) fn way_to_computed(&mut self, address: Value) -> Task {
        let end = i64::from(self.linkage.end);
        let is_outside = self.builder.ins().icmp_imm_u(IntCC::UnsignedGreaterThan, address, end);
        self.bail_if(is_outside);
        Task::Guess(address)
    }

    pub(super) fn guess(&mut self, address: Value) -> Task {
        for &way in self.node().ways.iter().filter(|way| way.address != HUB) {
            let differs =
                self.builder.ins().icmp_imm_u(IntCC::NotEqual, address, i64::from(way.address));
            self.unless(differs, |_| Task::Follow(way));
        }
        Task::LookUp(address)
    }

    pub(super) fn look_up(&mut self, address: Value) -> Task {
        self.state.put(Var::Target, address, false);
        self.node().way_to(HUB).map_or(Task::Dispatch(address), Task::Follow)
    }

    /// If several jumps lead here, it looks at the fuel for all of them.
    pub(super) fn hub(&mut self) {
        if self.node().role != Role::Plain {
            let fuel = self.pay();
            let is_spent = self.builder.ins().icmp_imm_s(IntCC::SignedLessThanOrEqual, fuel, 0);
            let pause = self.defer_cold(Task::Leave(HUB, Status::Continue));
            self.branch_if(is_spent, pause);
        }
        if self.node().ways.len() > MOST_WITH_OWN_BAILOUTS {
            self.state.way_back = Some(self.defer_cold(Task::Leave(HUB, Status::Interpret)));
        }
        let address = self.read(Var::Target);
        let elsewhere = self.defer_cold(Task::Dispatch(address));
        // There may be thousands, and a state is large.
        let (state, mut targets) = (Rc::new(self.state), Vec::new());
        for &way in &self.node().ways {
            let block = self.block();
            self.pending.push((block, self.id, state.clone(), Task::Follow(way)));
            targets.push((way.address, block));
        }
        self.jump_among(address, &targets, elsewhere);
    }

    pub(super) fn go_through_dispatch(&mut self, address: Value) {
        self.store_all(address);
        let fuel = self.read(Var::Fuel);
        let is_spent = self.builder.ins().icmp_imm_s(IntCC::SignedLessThanOrEqual, fuel, 0);
        let (pause, arguments) =
            (self.returns[Status::Continue as usize], [self.thread.into(), address.into()]);
        self.builder.ins().brif(is_spent, pause, &[], self.dispatch, &arguments);
    }

    /// Fills the block that finds an address among the entries.
    pub(super) fn emit_dispatch(&mut self) {
        self.builder.switch_to_block(self.dispatch);
        let address = self.builder.block_params(self.dispatch)[1];
        self.state.put(Var::Target, address, false);
        let mut blocks = HashMap::default();
        let entries = Vec::from_iter(self.region.entries.iter().map(|(&entry, &id)| {
            (entry, *blocks.entry(id).or_insert_with(|| self.defer(Task::Arrive(id))))
        }));
        let elsewhere = self.block();
        self.jump_among(address, &entries, elsewhere);
        self.builder.switch_to_block(elsewhere);
        self.return_status(Status::Continue);
    }

    /// Ends the block with a jump to that of `address`. `targets` are in order of address.
    fn jump_among(&mut self, address: Value, targets: &[(Address, Block)], elsewhere: Block) {
        if targets.len() <= MOST_COMPARED {
            for &(target, block) in targets {
                let is_here =
                    self.builder.ins().icmp_imm_u(IntCC::Equal, address, i64::from(target));
                self.branch_if(is_here, block);
            }
            self.builder.ins().jump(elsewhere, &[]);
            return;
        }
        let (first, last) = (targets[0].0, targets[targets.len() - 1].0);
        let (index, blocks) = if last < LONGEST_DIRECT_TABLE {
            let mut blocks = vec![elsewhere; last as usize + 1];
            targets.iter().for_each(|&(target, block)| blocks[target as usize] = block);
            (self.builder.ins().ireduce(I32, address), blocks)
        } else {
            self.number_among(address, targets, first..=last, elsewhere)
        };
        let mut call = |block: Block| self.builder.func.dfg.block_call(block, &[]);
        let table =
            JumpTableData::new(call(elsewhere), &Vec::from_iter(blocks.into_iter().map(call)));
        let table = self.builder.create_jump_table(table);
        self.builder.ins().br_table(index, table);
    }

    /// An index for `address` into a list of blocks without repeats, and that list.
    fn number_among(
        &mut self,
        address: Value,
        targets: &[(Address, Block)],
        span: std::ops::RangeInclusive<Address>,
        elsewhere: Block,
    ) -> (Value, Vec<Block>) {
        let (first, last) = span.into_inner();
        let mut blocks = Vec::from_iter(targets.iter().map(|&(_, block)| block));
        blocks.sort_unstable();
        blocks.dedup();
        let mut numbers = vec![u16::MAX; (last - first) as usize + 1].into_boxed_slice();
        for (target, block) in targets {
            let number = blocks.binary_search(block).ok().and_then(|it| u16::try_from(it).ok());
            numbers[(target - first) as usize] = number.expect("a region has fewer instructions");
        }

        let index = self.builder.ins().iadd_imm_s(address, -i64::from(first));
        let is_outside = self.builder.ins().icmp_imm_u(
            IntCC::UnsignedGreaterThan,
            index,
            i64::from(last - first),
        );
        self.branch_if(is_outside, elsewhere);
        let start = self.constant(numbers.as_ptr().expose_provenance() as i64);
        self.jump_tables.push(numbers);
        let cell = self.element(start, index, size_of::<u16>());
        (self.builder.ins().uload16(I32, TRUSTED, cell, 0), blocks)
    }
}
