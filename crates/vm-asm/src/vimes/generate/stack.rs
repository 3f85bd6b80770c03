//! The data stack: the machine's value stack, with its top few values kept back in registers.

use vm_bytecode::{Instr, Reg, Value};

use crate::emit::Writer;

/// Keeping no more back bounds the work for each step.
const MAX_KEPT: usize = 8;

const UNDERFLOW: &str = "stack underflow: the data stack holds too few values";

/// The values that have not been pushed yet, the topmost last. Each is a constant, a variable's
/// register, or a temporary that nothing else refers to.
pub(super) struct Stack {
    kept: Vec<Value>,
    temporaries: &'static [Reg],
    /// Whether a 0 lies at the bottom for `HLT` to find, as no instruction tells an empty stack.
    has_floor: bool,
}

impl Stack {
    pub(super) fn new(has_floor: bool, out: &mut Writer<'_>) -> Self {
        if has_floor {
            out.push(0);
        }
        Self { kept: Vec::new(), temporaries: &[], has_floor }
    }

    /// Goes on in a routine with this many `temporaries`, the first `count` of which hold values.
    pub(super) fn resume(&mut self, temporaries: usize, count: usize) {
        self.temporaries = &Reg::ALL[..temporaries];
        self.kept = Reg::ALL[..count].iter().copied().map(Value::Reg).collect();
    }

    pub(super) fn push(&mut self, value: Value, out: &mut Writer<'_>) {
        if self.kept.len() == MAX_KEPT {
            self.spill(out);
        }
        self.kept.push(value);
    }

    /// The top value, if it is kept back.
    pub(super) fn peek(&self) -> Option<Value> {
        self.kept.last().copied()
    }

    /// Takes the top values, the topmost last. They are good until a temporary is written.
    pub(super) fn take<const COUNT: usize>(&mut self, out: &mut Writer<'_>) -> [Value; COUNT] {
        self.require(COUNT, out);
        let taken = *self.kept.last_chunk().expect("they were just fetched");
        self.kept.truncate(self.kept.len() - COUNT);
        taken
    }

    /// Fetches values until `count` are kept back, and faults if there are fewer.
    pub(super) fn require(&mut self, count: usize, out: &mut Writer<'_>) {
        while self.kept.len() < count {
            let dest = self.temporary(out);
            self.kept.insert(0, Value::Reg(dest));
            let pop = |dest: Reg, out: &mut Writer<'_>| {
                out.pop(dest);
                out.explain(UNDERFLOW);
            };
            match self.vacant() {
                _ if !self.has_floor => pop(dest, out),
                // What was popped must not have been the floor.
                Some(spare) => {
                    out.pop(dest);
                    pop(spare, out);
                    out.push(spare);
                }
                None => {
                    out.sget(dest, 1);
                    out.explain(UNDERFLOW);
                    out.pop(dest);
                }
            }
        }
    }

    /// A temporary that is not in use. Making room never touches the top value.
    pub(super) fn temporary(&mut self, out: &mut Writer<'_>) -> Reg {
        loop {
            match self.vacant() {
                Some(register) => return register,
                None => self.spill(out),
            }
        }
    }

    /// Saves the values that refer to `variable`, but for the top `spared`, before it changes.
    pub(super) fn detach(&mut self, variable: Reg, spared: usize, out: &mut Writer<'_>) {
        while let Some(index) =
            self.position(variable).filter(|index| index + spared < self.kept.len())
        {
            match self.vacant() {
                Some(register) => self.relocate(index, register, out),
                None => self.spill(out),
            }
        }
    }

    /// Leaves `count` values, which are sure to exist, in the first registers, under the top
    /// `spared` ones. All others are on the machine's stack.
    pub(super) fn settle(&mut self, count: usize, spared: usize, out: &mut Writer<'_>) {
        while self.kept.len() > count + spared {
            self.spill(out);
        }
        while self.kept.len() < count + spared {
            let dest = self.temporary(out);
            out.pop(dest);
            self.kept.insert(0, Value::Reg(dest));
        }
        for (index, &wanted) in Reg::ALL[..count].iter().enumerate() {
            match (self.position(wanted), self.kept[index]) {
                (None, _) => self.relocate(index, wanted, out),
                (Some(holder), _) if holder == index => {}
                (Some(holder), Value::Reg(own)) if self.temporaries.contains(&own) => {
                    out.emit(Instr::Swap { first: own, second: wanted });
                    self.kept.swap(index, holder);
                }
                (Some(holder), _) => {
                    let spare = self.vacant().expect("fewer values than temporaries are in one");
                    self.relocate(holder, spare, out);
                    self.relocate(index, wanted, out);
                }
            }
        }
    }

    fn relocate(&mut self, index: usize, dest: Reg, out: &mut Writer<'_>) {
        out.copy(dest, std::mem::replace(&mut self.kept[index], Value::Reg(dest)));
    }

    fn spill(&mut self, out: &mut Writer<'_>) {
        out.push(self.kept.remove(0));
    }

    fn position(&self, register: Reg) -> Option<usize> {
        self.kept.iter().position(|&value| value == Value::Reg(register))
    }

    fn vacant(&self) -> Option<Reg> {
        self.temporaries.iter().copied().find(|&register| self.position(register).is_none())
    }
}
