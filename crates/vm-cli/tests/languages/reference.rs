//! The plainest possible p-code machine.

use std::collections::HashMap;

use vm_bytecode::BinaryOp::{Add, Div, Eq, Ge, Gt, Le, Lt, Mul, Ne, Rem, Sub};

const MEMORY_CELLS: i64 = 1 << 22;

#[derive(Debug, PartialEq)]
pub(crate) enum End {
    Halted { top: i64 },
    Fault { cell: usize },
}

#[derive(Default)]
struct Frame {
    variables: HashMap<i64, i64>,
    return_to: usize,
    first_free: i64,
}

#[derive(Default)]
struct Machine<'a> {
    cells: &'a [i64],
    arguments: &'a [i64],
    next: usize,
    stack: Vec<i64>,
    frame: Frame,
    callers: Vec<Frame>,
    memory: HashMap<i64, i64>,
    output: String,
}

/// The output and the end, unless the program takes more than `steps`.
pub(crate) fn interpret(cells: &[i64], arguments: &[i64], steps: usize) -> Option<(String, End)> {
    let mut machine = Machine { cells, arguments, ..Machine::default() };
    machine.frame.first_free = 1;
    for _ in 0..steps {
        let cell = machine.next;
        if cell == cells.len() {
            return Some((machine.output, End::Halted { top: machine.stack.pop().unwrap_or(0) }));
        }
        if machine.step().is_none() {
            return Some((machine.output, End::Fault { cell }));
        }
    }
    None
}

impl Machine<'_> {
    /// Nothing, on a fault.
    fn step(&mut self) -> Option<()> {
        let (here, opcode, operand) = (self.next, self.cells[self.next], self.cells[self.next + 1]);
        self.next += if opcode == 10 { 3 } else { 2 };
        match opcode {
            0 => self.stack.push(operand),
            1 => self.operate(operand)?,
            2 => self.stack.push(*self.frame.variables.entry(operand).or_default()),
            3 => _ = self.frame.variables.insert(operand, self.stack.pop()?),
            4 => {
                let first_free = self.frame.first_free;
                let frame = Frame { return_to: self.next, first_free, ..Frame::default() };
                self.callers.push(std::mem::replace(&mut self.frame, frame));
                self.next = operand as usize;
            }
            5..=7 => {
                if opcode == 5 || (self.stack.pop()? == 0) == (opcode == 6) {
                    self.next = (here as i64 + operand) as usize;
                }
            }
            8 => {}
            9 => self.extend(operand)?,
            _ => {
                let variable = self.frame.variables.entry(operand).or_default();
                *variable = variable.checked_add(self.cells[here + 2])?;
            }
        }
        Some(())
    }

    fn operate(&mut self, operation: i64) -> Option<()> {
        let op = match operation {
            2..=6 => [Add, Sub, Mul, Div, Rem][operation as usize - 2],
            10..=15 => [Lt, Gt, Eq, Ne, Le, Ge][operation as usize - 10],
            _ => {
                match self.callers.pop().filter(|_| operation == 1) {
                    Some(caller) => {
                        self.next = std::mem::replace(&mut self.frame, caller).return_to
                    }
                    None => self.next = self.cells.len(),
                }
                return Some(());
            }
        };
        let (right, left) = (self.stack.pop()?, self.stack.pop()?);
        self.stack.push(op.apply(left, right).ok()?);
        Some(())
    }

    fn extend(&mut self, extension: i64) -> Option<()> {
        let top = self.stack.pop()?;
        let address = Some(top).filter(|top| (0..MEMORY_CELLS).contains(top));
        let result = match extension {
            0 => return (self.stack.pop()? == top).then_some(()),
            1 => {
                self.output += &format!("{top}\n");
                top
            }
            2 => (1..).zip(self.arguments).find(|&(own, _)| own == top).map_or(0, |(_, &it)| it),
            3 => {
                let start = self.frame.first_free;
                let end = Some(start + address?).filter(|&end| end <= MEMORY_CELLS)?;
                self.memory.retain(|address, _| !(start..end).contains(address));
                self.frame.first_free = end;
                start
            }
            4 => *self.memory.entry(address?).or_default(),
            _ => {
                self.memory.insert(address?, self.stack.pop()?);
                return Some(());
            }
        };
        self.stack.push(result);
        Some(())
    }
}
