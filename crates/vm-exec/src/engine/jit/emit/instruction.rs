//! Each instruction's translation.

use std::mem::offset_of;

use cranelift_codegen::ir::types::I64;
use cranelift_codegen::ir::{InstBuilder, Value};
use vm_bytecode::Value::{Const, Reg as InRegister};
use vm_bytecode::{AnyReg, BinaryOp, Instr, Reg, Target};

use super::bounds::Bounds;
use super::views::LENGTHS;
use super::{Emitter, TRUSTED, Task};
use crate::engine::jit::helpers::{self, Helper, Status};
use crate::engine::jit::region::StackKind::{self, Slots, Values};
use crate::engine::jit::region::{Fork, Shape, is_inline};
use crate::ops::Core;

impl Emitter<'_> {
    /// Emits the instruction in hand, and tells what comes after it.
    pub(super) fn instruction(&mut self, instr: Instr, fork: Option<&Fork>) -> Task {
        if !is_inline(&instr) {
            return self.through_runtime(instr);
        }
        if writes_memory(&instr) {
            self.bailout = self.state.way_back.take();
        }
        let next = match instr {
            Instr::Jump { target } => self.way_to(target),
            Instr::Jz { value, .. } | Instr::Jnz { value, .. } if let Some(fork) = fork => {
                self.choose(fork, value)
            }
            Instr::Jz { target, value } => self.branch(target, value, true),
            Instr::Jnz { target, value } => self.branch(target, value, false),
            Instr::Call { target } => {
                let routine = self.way_to(target);
                self.push_return_address();
                routine
            }
            Instr::Fcall => self.call_slot(),
            Instr::Apply { closure } => {
                self.perform_with([InRegister(closure)], |emit, [handle]| emit.apply(Some(handle)))
            }
            Instr::Fapply => self.apply(None),
            Instr::Ret => self.ret(),
            _ => {
                self.straight(instr);
                Task::Go(self.address + 1)
            }
        };
        self.state.unpaid += 1;
        next
    }

    /// The way to `target`. It must be taken before the instruction has any effect.
    pub(super) fn way_to(&mut self, target: Target) -> Task {
        match target {
            Target::Fixed(address) => Task::Go(address),
            Target::Computed(register) => {
                self.perform_with([InRegister(register)], |emit, [to]| emit.way_to_computed(to))
            }
        }
    }

    /// An inline instruction that does not jump.
    pub(super) fn straight(&mut self, instr: Instr) {
        let counted = self.expect_count(&instr);
        match instr {
            Instr::Set { dest, value } => self.copy(dest, Const(value)),
            Instr::Copy { dest, value } => self.copy(dest, value),
            Instr::Addr { dest } => self.copy(dest, Const(self.address.into())),
            Instr::Gcopy { dest: AnyReg::Local(dest), source: AnyReg::Local(source) } => {
                self.copy(dest, InRegister(source))
            }
            Instr::Swap { first, second } => {
                let (was_first, was_second) = (self.register(first), self.register(second));
                self.write(first, was_second);
                self.write(second, was_first);
            }
            Instr::Tself { dest } => self.assign(dest, [], |emit, []| {
                emit.builder.ins().load(I64, TRUSTED, emit.core, offset_of!(Core, id) as i32)
            }),

            Instr::Eval { dest, op, left, right } => self.eval(dest, op, left, right),
            Instr::Neg { dest, value } => self.eval(dest, BinaryOp::Sub, Const(0), value),
            Instr::Inv { dest, value } => self.eval(dest, BinaryOp::Xor, value, Const(-1)),
            Instr::Not { dest, value } => self.eval(dest, BinaryOp::Eq, value, Const(0)),
            Instr::Assert { op, left, right } => {
                self.perform_with([left, right], |emit, [left, right]| {
                    let (result, test) = emit.compute(op, left, right);
                    emit.require_not_zero(result, test);
                })
            }

            Instr::Gcopy { dest: AnyReg::Local(dest), source: AnyReg::Global(source) } => {
                self.assign(dest, [], |emit, []| emit.read_global(source));
            }
            Instr::Gcopy { dest: AnyReg::Global(dest), source: AnyReg::Local(source) } => {
                self.perform_with([InRegister(source)], |emit, [value]| {
                    emit.write_global(dest, value)
                });
            }
            Instr::Gset { global, value } => {
                self.perform_with([Const(value)], |emit, [value]| emit.write_global(global, value))
            }
            Instr::Gadd { dest, global, value } => {
                self.assign(dest, [value], |emit, [amount]| emit.add_to_global(global, amount))
            }
            Instr::Gcas { dest, global, expected, new } => {
                self.perform_with([expected, new], |emit, [expected, new]| {
                    let place = emit.global_to_change(global);
                    let swapped = emit.exchange(place, expected, new);
                    emit.write_tested(dest, swapped);
                })
            }

            Instr::Push { value } => {
                self.perform_with([value], |emit, [value]| emit.push(Values, 1, value))
            }
            Instr::Pop { dest } => self.take(dest, Values),
            Instr::Drop { count } => {
                self.perform_with([count], |emit, [count]| emit.discard_values(count))
            }
            Instr::Sget { dest, depth } => {
                self.assign(dest, [depth], |emit, [depth]| emit.get_value(depth))
            }
            Instr::Sset { depth, value } => self
                .perform_with([depth, value], |emit, [depth, value]| emit.set_value(depth, value)),

            Instr::Enter { count } => {
                self.perform_with([Const(0)], |emit, [zero]| emit.push(Slots, count, zero))
            }
            Instr::Leave { count } => self.discard(Slots, count.into()),
            Instr::Save { value } => {
                self.perform_with([value], |emit, [value]| emit.push(Slots, 1, value))
            }
            Instr::Restore { dest } => self.take(dest, Slots),
            Instr::Fget { dest, depth } => {
                self.assign(dest, [], |emit, []| emit.get(Slots, depth.into()))
            }
            Instr::Fset { depth, value } => {
                self.perform_with([value], |emit, [value]| emit.set(Slots, depth.into(), value))
            }

            Instr::Aget { dest, array, index } => self
                .assign(dest, [index], |emit, [index]| emit.get_item(array, Shape::Cells, index)),
            Instr::Bget { dest, buffer, index } => {
                self.assign(dest, [index], |emit, [index]| {
                    emit.get_item(buffer, Shape::Bytes, index)
                });
                let byte = self.register(dest);
                self.state.narrow(byte, Bounds::BYTE);
            }
            Instr::Aset { array, index, value } => {
                self.perform_with([index, value], |emit, [index, value]| {
                    emit.set_item(array, Shape::Cells, index, value)
                });
            }
            Instr::Bset { buffer, index, value } => {
                self.perform_with([index, value], |emit, [index, value]| {
                    emit.set_item(buffer, Shape::Bytes, index, value)
                });
            }
            Instr::Aadd { dest, array, index, value } => {
                self.assign(dest, [index, value], |emit, [index, amount]| {
                    let place = emit.writable_item(array, Shape::Cells, index);
                    emit.add_atomically(place, amount)
                })
            }
            Instr::Acas { dest, array, index, expected, new } => {
                self.perform_with([index, expected, new], |emit, [index, expected, new]| {
                    let place = emit.writable_item(array, Shape::Cells, index);
                    let swapped = emit.exchange(place, expected, new);
                    emit.write_tested(dest, swapped);
                })
            }
            Instr::Array { dest, length: Const(length) } => self.new_array(dest, length as u32),
            Instr::Tuple { dest, count } => self.gather(dest, None, count),
            Instr::Closure { dest, target: Target::Fixed(at), count } => {
                self.gather(dest, Some(at), count)
            }
            Instr::Table { dest, name } => self.table(dest, name),
            Instr::Len { dest, object } => {
                self.assign(dest, [], |emit, []| emit.length(object));
                let length = self.register(dest);
                self.state.narrow(length, LENGTHS);
            }

            Instr::Getb { dest, port } => {
                self.assign(dest, [port], |emit, [port]| emit.get_byte(port))
            }
            Instr::Putb { port, byte } => {
                self.perform_with([port, byte], |emit, [port, byte]| emit.put_byte(port, byte))
            }

            Instr::Twait { thread } => {
                self.perform_with([InRegister(thread)], |emit, [id]| emit.join_thread(id))
            }
            Instr::Tget { dest, thread, register } => {
                self.assign(dest, [InRegister(thread)], |emit, [id]| {
                    emit.read_register(id, register)
                })
            }
            _ => unreachable!("`is_inline` lists only what is translated here"),
        }
        self.state.counters |= counted;
    }

    pub(super) fn through_runtime(&mut self, instr: Instr) -> Task {
        let number = |register: Reg| Const(register as i64);
        let mut call = |helper: Helper, operands: &[vm_bytecode::Value]| {
            let arguments = Vec::from_iter(operands.iter().map(|&operand| self.operand(operand)));
            self.call(helper, &arguments);
        };
        match instr {
            // It may panic, and nothing can unwind through native code.
            Instr::Native { .. } => return Task::Leave(self.address, Status::Interpret),
            Instr::Spawn { dest, target: Target::Fixed(at) } => {
                call(helpers::SPAWN, &[number(dest), Const(at.into())])
            }
            Instr::Spawna { dest, target: Target::Fixed(at) } => {
                call(helpers::SPAWN_DETACHED, &[number(dest), Const(at.into())])
            }
            Instr::Tstop => call(helpers::STOP, &[]),
            Instr::Twait { thread } => call(helpers::JOIN, &[InRegister(thread)]),
            Instr::Tdel { thread } => call(helpers::DELETE, &[InRegister(thread)]),
            Instr::Send { thread, value } => call(helpers::SEND, &[InRegister(thread), value]),
            Instr::Recv { dest } => call(helpers::RECEIVE, &[number(dest)]),
            Instr::Csend { channel, value } => {
                call(helpers::CHANNEL_SEND, &[InRegister(channel), value])
            }
            Instr::Crecv { dest, ok, channel } => {
                call(helpers::CHANNEL_RECEIVE, &[number(dest), number(ok), InRegister(channel)])
            }
            Instr::Chan { dest, capacity } => call(helpers::NEW_CHANNEL, &[number(dest), capacity]),
            Instr::Array { dest, length } => call(helpers::NEW_ARRAY, &[number(dest), length]),
            Instr::Tuple { dest, count } => {
                call(helpers::NEW_TUPLE, &[number(dest), Const(count.into())])
            }
            Instr::Closure { dest, target: Target::Fixed(at), count } => {
                call(helpers::NEW_CLOSURE, &[number(dest), Const(at.into()), Const(count.into())])
            }
            _ => call(helpers::STEP, &[]),
        }
        // The helper of `tstop` or `halt` never says to go on, but the block needs an end.
        match instr.opcode().falls_through() {
            true => Task::Go(self.address + 1),
            false => Task::Leave(self.address, Status::Interpret),
        }
    }

    /// `pop` and `restore`. The register gets what is known of the item, before that is gone.
    fn take(&mut self, dest: Reg, kind: StackKind) {
        self.assign(dest, [], |emit, []| emit.get(kind, 0));
        self.move_top(kind, -1);
    }

    fn copy(&mut self, dest: Reg, source: vm_bytecode::Value) {
        self.assign(dest, [source], |_, [value]| value);
    }

    fn eval(
        &mut self,
        dest: Reg,
        op: BinaryOp,
        left: vm_bytecode::Value,
        right: vm_bytecode::Value,
    ) {
        self.perform_with([left, right], |emit, [left, right]| {
            let (result, test) = emit.compute(op, left, right);
            let bounds = emit.bounds(left).apply(op, emit.bounds(right));
            emit.write_tested(dest, (result, test));
            emit.state.narrow(result, bounds);
        });
    }

    fn assign<const N: usize>(
        &mut self,
        dest: Reg,
        operands: [vm_bytecode::Value; N],
        body: impl FnOnce(&mut Self, [Value; N]) -> Value,
    ) {
        let result = self.perform_with(operands, body);
        self.write(dest, result);
    }

    fn perform_with<const N: usize, T>(
        &mut self,
        operands: [vm_bytecode::Value; N],
        body: impl FnOnce(&mut Self, [Value; N]) -> T,
    ) -> T {
        let values = operands.map(|operand| self.operand(operand));
        body(self, values)
    }
}

/// If in doubt, it does.
fn writes_memory(instr: &Instr) -> bool {
    use vm_bytecode::Opcode::*;
    let reads_only = [Aget, Bget, Len, Table, Pop, Drop, Sget, Fget, Restore, Leave];
    let computes = [Set, Copy, Swap, Eval, Neg, Inv, Not, Assert, Jump, Jz, Jnz];
    !(reads_only.contains(&instr.opcode()) || computes.contains(&instr.opcode()))
}
