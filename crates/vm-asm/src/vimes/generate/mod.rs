//! Code for each step, in the order of the cells.

mod frames;
mod memory;
mod stack;

use vm_bytecode::Reg::{R0, R1};
use vm_bytecode::{AnyReg, BinaryOp, Global, Instr, Reg, Value};

use self::stack::Stack;
use super::MEMORY_CELLS;
use super::analysis::{Home, Plan, Routine};
use super::cells::Labels;
use super::op::Op;
use crate::emit::{Mark, Writer};

struct Generator<'a, 'w> {
    plan: &'a Plan,
    out: &'a mut Writer<'w>,
    stack: Stack,
    /// By step: where jumps lead, and where calls do.
    marks: Vec<(Mark, Mark)>,
    /// The current step.
    index: usize,
}

pub(super) fn generate(plan: &Plan, labels: &Labels<'_>, out: &mut Writer<'_>) {
    let steps = &plan.flow.steps;
    let may_halt_empty =
        |index| plan.flow.op(index) == Op::Halt && plan.depths.before(index) == Some(0);
    out.span = steps[0].span;
    let stack = Stack::new((0..steps.len()).any(may_halt_empty), out);
    let marks = steps.iter().map(|_| (out.mark(), out.mark())).collect();
    let mut generator = Generator { plan, out, stack, marks, index: 0 };
    generator.set_up_memory();
    if plan.flow.start != 0 {
        generator.out.jump(generator.marks[plan.flow.start].1);
    }

    let mut labels = labels.values().peekable();
    let mut is_fallen_into = false;
    while generator.index < steps.len() && !generator.out.is_full() {
        let index = generator.index;
        if let Some(depth) = plan.depths.before(index) {
            if is_fallen_into && plan.flow.starts_block(index) {
                generator.fall_into_block(depth);
            }
            while let Some(label) = labels.next_if(|label| label.cell <= steps[index].cell) {
                generator.out.label(label.name);
            }
            generator.out.span = steps[index].span;
            if plan.flow.starts_block(index) {
                generator.begin_block(depth);
            }
            is_fallen_into = generator.step(steps[index].op);
        }
        generator.index += 1;
    }
}

impl<'a> Generator<'a, '_> {
    fn routine(&self) -> &'a Routine {
        self.plan.routine(self.index)
    }

    fn fall_into_block(&mut self, passed: usize) {
        self.stack.settle(passed, 0, self.out);
        if self.plan.flow.is_entry(self.index) {
            self.out.jump(self.marks[self.index].0);
        }
    }

    fn begin_block(&mut self, passed: usize) {
        let (block, entry) = self.marks[self.index];
        self.stack.resume(self.routine().temporaries, passed);
        if self.plan.flow.is_entry(self.index) {
            self.out.place(entry);
            self.open_frame();
            self.stack.settle(passed, 0, self.out);
        }
        self.out.place(block);
    }

    /// Arranges the stack as the block at `target` expects it, under the top `spared` values.
    fn settle_for(&mut self, target: usize, spared: usize) {
        let passed = self.plan.depths.before(target).expect("a running step leads there");
        self.stack.settle(passed, spared, self.out);
    }

    /// Tells whether the next step can follow.
    fn step(&mut self, op: Op) -> bool {
        match op {
            Op::Push(number) => self.push(Value::Const(number)),
            Op::Binary(op) => {
                self.compute(|dest, [left, right]| Instr::Eval { dest, op, left, right })
            }
            Op::Load(variable) => self.load(variable),
            Op::Store(variable) => self.store(variable),
            Op::Increase(variable, amount) => self.increase(variable, amount),
            Op::Declare(count) => self.declare(count),
            Op::Outside(number) => {
                let (op, bound) =
                    if number < 0 { (BinaryOp::Ge, 0) } else { (BinaryOp::Lt, MEMORY_CELLS) };
                self.out.assert(op, number, bound);
                self.out.explain(&format!("no frame can have a variable {number}"));
            }
            Op::Call(target) => return self.call(target),
            Op::Return => self.close_frame(),
            Op::Jump(target) => {
                self.settle_for(target, 0);
                self.out.jump(self.marks[target].0);
            }
            Op::Branch { target, if_zero } => {
                self.stack.require(1, self.out);
                self.settle_for(target, 1);
                let [condition] = self.stack.take(self.out);
                let branch = if if_zero { Writer::jz } else { Writer::jnz };
                branch(self.out, self.marks[target].0, condition);
            }
            Op::Halt => {
                match self.stack.peek() {
                    Some(top) => self.out.copy(R0, top),
                    None => self.out.sget(R0, 0),
                }
                self.out.emit(Instr::Tstop);
            }
            Op::Assert => {
                let [left, right] = self.stack.take(self.out);
                self.out.assert(BinaryOp::Eq, left, right);
            }
            Op::Print => {
                let [value] = self.stack.take(self.out);
                self.out.emit(Instr::Print { value });
                self.push(value);
            }
            Op::Argument => self.argument(),
            Op::Allocate => self.allocate(),
            Op::Get => self.get(),
            Op::Set => self.set(),
        }
        op.falls_through()
    }

    fn push(&mut self, value: Value) {
        self.stack.push(value, self.out);
    }

    /// Replaces the top values by a result. If the next step stores that in a register, the
    /// result goes there at once and that step is done too.
    fn compute<const COUNT: usize>(&mut self, instr: impl FnOnce(Reg, [Value; COUNT]) -> Instr) {
        let (flow, next) = (&self.plan.flow, self.index + 1);
        if let Op::Store(variable) = flow.op(next)
            && !flow.starts_block(next)
            && let Home::Register(dest) = self.routine().home(variable)
        {
            self.stack.require(COUNT, self.out);
            self.stack.detach(dest, COUNT, self.out);
            let operands = self.stack.take(self.out);
            self.out.emit(instr(dest, operands));
            self.index = next;
        } else {
            self.compute_on_stack(instr);
        }
    }

    fn compute_on_stack<const COUNT: usize>(
        &mut self,
        instr: impl FnOnce(Reg, [Value; COUNT]) -> Instr,
    ) {
        let operands = self.stack.take(self.out);
        let dest = self.stack.temporary(self.out);
        self.out.emit(instr(dest, operands));
        self.push(Value::Reg(dest));
    }

    fn argument(&mut self) {
        let read = |dest, global| Instr::Gcopy {
            dest: AnyReg::Local(dest),
            source: AnyReg::Global(global),
        };
        if let Some(Value::Const(number)) = self.stack.peek() {
            let global = (1..).zip(Global::ALL).find(|&(own, _)| own == number);
            return self.compute(|dest, [_]| match global {
                Some((_, global)) => read(dest, global),
                None => Instr::Set { dest, value: 0 },
            });
        }
        self.top_to_r0();
        let found = self.out.mark();
        for global in Global::ALL {
            self.out.emit(read(R1, global));
            self.out.eval(R0, BinaryOp::WrappingSub, R0, 1);
            self.out.jz(found, R0);
        }
        self.out.copy(R1, 0);
        self.out.place(found);
        self.out.copy(R0, R1);
    }

    /// Leaves the top value in `r0`, and every other temporary free.
    fn top_to_r0(&mut self) {
        self.stack.require(1, self.out);
        self.stack.settle(1, 0, self.out);
    }

    /// Faults for this `reason` unless `r0 op bound` holds.
    fn demand(&mut self, op: BinaryOp, bound: i64, reason: &str) {
        self.out.assert(op, R0, bound);
        self.out.explain(reason);
    }
}
