//! Leaving a region, for good or for a call of the runtime.

use std::mem::offset_of;

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::I64;
use cranelift_codegen::ir::{AbiParam, InstBuilder, Signature, Value};
use vm_bytecode::Address;

use super::state::{Cached, State};
use super::{Emitter, TRUSTED, block_with};
use crate::engine::jit::helpers::{Helper, Status};
use crate::engine::jit::region::{HUB, Var};
use crate::ops::Core;
use crate::thread::layout;

/// All that decides how native code is left: what must be stored, the fuel to pay, and the status.
pub(super) type Departure = (Vec<Option<(Value, i64)>>, i64, u64);

impl Emitter<'_> {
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
    pub(super) fn return_status(&mut self, status: Status) {
        self.builder.ins().jump(self.returns[status as usize], &[]);
    }

    /// Many checks fail with the same state, as do the first ones of an interpreter's handlers.
    pub(super) fn leave(&mut self, address: Address, status: Status) {
        self.recompute_tested();
        let lagging = Var::stored().map(|var| self.state.get(var).filter(Cached::lags));
        let values = lagging.map(|cached| cached.map(|it| (it.value, it.offset))).collect();
        let departure = (values, self.state.unpaid, status as u64);
        let address = if address == HUB { self.read(Var::Target) } else { self.constant(address) };
        if let Some(&block) = self.leaving.get(&departure) {
            self.builder.ins().jump(block, &[address.into()]);
            return;
        }
        let block = block_with(&mut self.builder, 1);
        self.leaving.insert(departure, block);
        self.builder.set_cold_block(block);
        self.builder.ins().jump(block, &[address.into()]);
        self.builder.switch_to_block(block);
        // Another path may have loaded nothing.
        if self.state.get(Var::Fuel).is_some_and(|fuel| !fuel.dirty) {
            self.state.set(Var::Fuel, None);
        }
        self.store_all(self.builder.block_params(block)[0]);
        self.return_status(status);
    }

    /// Has `helper` do the instruction, and leaves if it says so. It may change any variable.
    pub(super) fn call(&mut self, helper: Helper, arguments: &[Value]) {
        assert_eq!(arguments.len(), helper.arity);
        self.state.unpaid += 1;
        let address = self.constant(self.address);
        self.store_all(address);
        self.state = State::knowing_nothing(self.state.is_cold);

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
        let carry_on = self.block();
        self.builder.ins().brif(status, self.exit, &[status.into()], carry_on, &[]);
        self.builder.switch_to_block(carry_on);
    }
}
