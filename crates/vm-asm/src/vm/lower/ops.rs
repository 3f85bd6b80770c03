//! A routine as operations that each do one thing, on variables and temporaries.
//!
//! A temporary is written once and read once, within one statement. Only a statement's last op
//! writes a variable, so a register that is free when a temporary needs one stays free until then.

use foldhash::HashSet;
use vm_bytecode::effects::Registers;
use vm_bytecode::{Opcode, Reg};

use super::calls::Way;
use crate::source::Span;
use crate::vm::code::Arg;
use crate::vm::resolve::LabelId;
use crate::vm::syntax::Run;

#[derive(Default)]
pub(super) struct Ops {
    pub(super) list: Vec<Op>,
    pub(super) values: Vec<Value>,
    /// For each temporary, the register that it will be wanted in.
    pub(super) hints: Vec<Option<Reg>>,
    /// The labels that a computed jump may lead to.
    pub(super) landings: HashSet<LabelId>,
}

#[derive(Clone, Copy)]
pub(super) struct Op {
    pub(super) kind: OpKind,
    /// Its results, and then what it reads.
    pub(super) values: Run,
    pub(super) result_count: u8,
    pub(super) jump: Jump,
    pub(super) starts_statement: bool,
    pub(super) span: Span,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum OpKind {
    Label(LabelId),
    Instruction(Opcode),
    /// To a result from any value.
    Move,
    /// Its two values are both results and read.
    Swap,
    /// A result, the target and the arguments; with the registers that the callee may change.
    Call(Way, Registers),
    Join,
    Return,
}

/// Where an op may lead, other than to the next.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Jump {
    Nowhere,
    To(LabelId),
    Computed,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Value {
    Variable(u32),
    Temporary(u32),
    /// It needs no room of its own.
    Fixed(Arg),
}

impl Op {
    pub(super) fn falls_through(&self) -> bool {
        match self.kind {
            OpKind::Instruction(opcode) => opcode.falls_through(),
            kind => kind != OpKind::Return,
        }
    }
}

impl Ops {
    pub(super) fn results(&self, op: &Op) -> &[Value] {
        &self.values[op.values.range()][..op.result_count.into()]
    }

    pub(super) fn reads(&self, op: &Op) -> &[Value] {
        let skipped = if op.kind == OpKind::Swap { 0 } else { op.result_count };
        &self.values[op.values.range()][skipped.into()..]
    }
}
