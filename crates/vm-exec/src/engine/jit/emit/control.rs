//! Getting into, around and out of a region.
//!
//! Fuel is looked at on every way that leads backwards, a return too, and on calls and computed
//! jumps. Every cycle has one of those.

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::{I32, I64};
use cranelift_codegen::ir::{
    AbiParam, Block, BlockArg, InstBuilder, JumpTableData, Signature, Value,
};
use vm_bytecode::{Address, Reg, Target};

use super::state::{State, Test};
use super::{Emitter, EntryTable, TRUSTED, Task, block_with};
use crate::engine::jit::helpers::{Helper, Status};
use crate::engine::jit::region::Var;

/// With more entries than this, a table beats comparing.
const MOST_COMPARED_ENTRIES: usize = 4;

impl Emitter<'_> {
    /// Fills the block that finds an address among the entries.
    pub(super) fn emit_dispatch(&mut self) -> EntryTable {
        self.builder.switch_to_block(self.dispatch);
        let address = self.builder.block_params(self.dispatch)[0];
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
        let node = match self.region.nodes.get(&address) {
            None => return Some(Task::Leave(address, Status::Continue)),
            Some(node) if !node.is_join => return Some(Task::Run(address)),
            Some(node) => node,
        };
        self.pay();
        let arguments = Vec::from_iter(node.live.iter().map(|var| BlockArg::from(self.read(var))));
        for var in Var::stored().filter(|&var| !(node.dirty | node.doomed).contains(var)) {
            self.store(var);
        }
        let block = self.join(address);
        self.builder.ins().jump(block, &arguments);
        None
    }

    fn join(&mut self, address: Address) -> Block {
        *self.joins.entry(address).or_insert_with(|| {
            let node = &self.region.nodes[&address];
            let block = block_with(&mut self.builder, node.live.iter().count());
            let mut state = State::default();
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

    pub(super) fn go_if_fuelled(&mut self, address: Address) -> Task {
        // Comparing before paying saves an instruction.
        let (fuel, owed) = (self.read(Var::Fuel), self.state.unpaid);
        let is_spent = self.builder.ins().icmp_imm_s(IntCC::SignedLessThanOrEqual, fuel, owed);
        let pause = self.defer_cold(Task::Leave(address, Status::Continue));
        self.branch_if(is_spent, pause);
        Task::Go(address)
    }

    pub(super) fn go_computed(&mut self, address: Value) -> Option<Task> {
        self.store_all(address);
        let fuel = self.read(Var::Fuel);
        let is_spent = self.builder.ins().icmp_imm_s(IntCC::SignedLessThanOrEqual, fuel, 0);
        let pause = self.returns[Status::Continue as usize];
        self.builder.ins().brif(is_spent, pause, &[], self.dispatch, &[address.into()]);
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

    /// `jz` if `on_zero`, and otherwise `jnz`.
    pub(super) fn branch(
        &mut self,
        target: Target,
        operand: vm_bytecode::Value,
        on_zero: bool,
    ) -> Task {
        let value = self.operand(operand);
        let register = match operand {
            vm_bytecode::Value::Reg(register) => Some(register),
            vm_bytecode::Value::Const(_) => None,
        };
        let test = register.and_then(|register| self.state.get(Var::Reg(register)));
        let test = test.map_or(Test::Itself, |cached| cached.test);
        let condition = match test {
            Test::Itself => value,
            Test::Flag(condition) | Test::LowBits { bits: condition, .. } => condition,
        };
        let next = Task::Go(self.address + 1);

        // A computed target is checked only if the jump is taken, so that side must come second.
        // So must the way back to a loop's head, which then takes one jump and not two.
        let jump_is_second = !matches!(target, Target::Fixed(address) if address > self.address);
        let first_is_zero = on_zero != jump_is_second;
        let before = self.state;
        let first = if jump_is_second { next } else { self.way_to(target, false) };
        self.learn(register, test, first_is_zero);
        self.state.unpaid += 1;
        let first = self.defer(first);
        self.state = before;
        let condition = match first_is_zero {
            true => self.builder.ins().icmp_imm_u(IntCC::Equal, condition, 0),
            false => condition,
        };
        self.branch_if(condition, first);
        self.learn(register, test, !first_is_zero);
        if jump_is_second { self.way_to(target, false) } else { next }
    }

    /// On each side of a branch the tested value may be known, and then need not be computed.
    fn learn(&mut self, register: Option<Reg>, test: Test, is_zero: bool) {
        let Some(register) = register else { return };
        match test {
            Test::Flag(_) => {}
            Test::LowBits { dividend, power, .. } if is_zero => {
                self.state.multiple = Some((dividend, power))
            }
            _ => return,
        }
        let value = self.constant(!is_zero);
        self.write(register, value);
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
