//! Random routines that end, and whose result does not depend on the schedule.
//!
//! Variables named `v…` hold numbers, `n…` count loops, and `a…` hold arrays. `target` and `thread`
//! serve one call at a time.

use arbitrary::Unstructured;
use vm_bytecode::{BinaryOp, UnaryOp};

use super::model::{CELLS, Expression, Name, Program, Routine, Statement, Way};
use crate::generator::Choices;

/// It counts calls, so that recursion ends.
const CALL_COUNT: usize = 7;
const MOST_CALLS: i64 = 40;
const DEEPEST_BLOCK: usize = 3;

struct Inventor<'a> {
    choose: Choices<'a>,
    /// By routine.
    parameter_counts: Vec<i64>,
    /// An operator or an index may fault about once in this many.
    caution: i64,
    numbers: Vec<Name>,
    arrays: Vec<Name>,
    body: Vec<Statement>,
}

pub(super) fn program(bytes: &[u8]) -> Program {
    let mut choose = Choices(Unstructured::new(bytes));
    let count = choose.within(1..=4);
    let parameter_counts = Vec::from_iter((0..count).map(|_| choose.within(0..=10).min(8)));
    let caution = choose.pick(&[8, 40, 200]);
    let (numbers, arrays, body) = Default::default();
    let mut inventor = Inventor { choose, parameter_counts, caution, numbers, arrays, body };
    Program((0..count as usize).map(|index| inventor.routine(index)).collect())
}

fn names(letter: char, count: i64) -> Vec<Name> {
    (0..count).map(|index| format!("{letter}{index}")).collect()
}

impl Inventor<'_> {
    fn routine(&mut self, index: usize) -> Routine {
        let parameters = self.parameter_counts[index];
        self.numbers = names('v', parameters + self.choose.pick(&[1, 2, 4, 7, 12, 80]));
        self.arrays = names('a', self.choose.within(1..=3));
        let (parameters, others) = self.numbers.split_at(parameters as usize);
        let (parameters, counters) = (parameters.to_vec(), names('n', DEEPEST_BLOCK as i64));
        let own = [others, &self.arrays, &counters, &["target".into(), "thread".into()]].concat();
        self.body = vec![Statement::Declare(own)];
        self.body.extend(self.arrays.iter().cloned().map(Statement::Array));
        (0..3).for_each(|_| self.block(0));
        // Reading them all at the end keeps many alive throughout.
        let read = self.numbers.iter().take(self.choose.pick(&[0, 3, 99, 99]));
        self.body.extend(read.cloned().map(Expression::Variable).map(Statement::Print));
        Routine { parameters, body: std::mem::take(&mut self.body) }
    }

    fn block(&mut self, depth: usize) {
        for _ in 0..self.choose.within(1..=5) {
            match self.choose.within(0..=9) {
                0..=5 => self.simple(),
                6 | 7 => self.call(),
                _ if depth == DEEPEST_BLOCK => self.simple(),
                _ => self.compound(depth),
            }
        }
    }

    fn simple(&mut self) {
        let (array, dest) = (self.choose.pick(&self.arrays), self.dest());
        let statement = match self.choose.within(0..=11) {
            0..=2 => Statement::Set(dest, self.expression()),
            3 => Statement::Eval(dest, self.operator(), self.expression(), self.expression()),
            4 => Statement::Gset(self.choose.within(0..=2) as usize, self.expression()),
            5 => Statement::Swap(self.choose.pick(&self.numbers), self.choose.pick(&self.numbers)),
            6 => Statement::Print(self.expression()),
            7 if self.choose.one_in(2) => Statement::Array(array),
            7 => Statement::Set(array, Expression::Variable(self.choose.pick(&self.arrays))),
            8 => Statement::Aset(array, self.index(), self.expression()),
            9 => Statement::Aget(dest, array, self.index()),
            10 => {
                Statement::Acas(dest, array, [self.index(), self.expression(), self.expression()])
            }
            _ => Statement::Set(dest, Expression::Number(self.choose.number())),
        };
        self.body.push(statement);
    }

    fn compound(&mut self, depth: usize) {
        // Each label is numbered by a statement that belongs to it alone.
        let [first, second] = [2 * self.body.len(), 2 * self.body.len() + 1];
        let value = self.expression();
        let (opening, closing) = match self.choose.within(0..=5) {
            0 => (vec![Statement::Jnz(first, value)], vec![Statement::Label(first)]),
            1 => (vec![Statement::Push(value)], vec![Statement::Pop(self.dest())]),
            2 => {
                let opening =
                    vec![Statement::Either([first, second], value), Statement::Label(first)];
                (opening, vec![Statement::Label(second)])
            }
            3 => {
                let closing = vec![Statement::Return(self.expression()), Statement::Label(first)];
                (vec![Statement::Jnz(first, value)], closing)
            }
            _ => {
                let counter = format!("n{depth}");
                let (left, one) = (Expression::Variable(counter.clone()), Expression::Number(1));
                let start = Statement::Set(counter.clone(), Expression::Number(3));
                let count = Statement::Eval(counter, BinaryOp::Sub, left.clone(), one);
                (vec![start, Statement::Label(first)], vec![count, Statement::Jnz(first, left)])
            }
        };
        self.body.extend(opening);
        self.block(depth + 1);
        self.body.extend(closing);
    }

    fn call(&mut self) {
        let (skip, limit) = (2 * self.body.len(), Expression::Number(MOST_CALLS));
        let is_over = Expression::binary(BinaryOp::Gt, Expression::Global(CALL_COUNT), limit);
        let count = Statement::Gadd("_".into(), CALL_COUNT, Expression::Number(1));
        self.body.extend([count, Statement::Jnz(skip, is_over)]);

        let routine = self.choose.within(0..=self.parameter_counts.len() as i64 - 1) as usize;
        let way = self.choose.pick(&[Way::Invoke, Way::Invoke, Way::Invokec, Way::Launch]);
        let as_closure = matches!(way, Way::Invokec);
        let through = (as_closure || self.choose.one_in(3)).then(|| Name::from("target"));
        self.body.extend(through.clone().map(|name| Statement::Refer {
            name,
            routine,
            as_closure,
        }));
        let values = (0..self.parameter_counts[routine]).map(|_| self.expression()).collect();
        let (result, is_thread) = (self.dest(), matches!(way, Way::Launch));
        let dest = if is_thread { "thread".into() } else { result.clone() };
        self.body.push(Statement::Call { way, dest: dest.clone(), routine, through, values });
        self.body.extend(is_thread.then_some(Statement::Join(result, dest)));
        self.body.push(Statement::Label(skip));
    }

    fn dest(&mut self) -> Name {
        if self.choose.one_in(12) { "_".into() } else { self.choose.pick(&self.numbers) }
    }

    fn index(&mut self) -> Expression {
        let mask = if self.choose.one_in(self.caution) { -1 } else { CELLS - 1 };
        Expression::binary(BinaryOp::And, self.expression(), Expression::Number(mask))
    }

    fn operator(&mut self) -> BinaryOp {
        let never_faults = |op: &BinaryOp| {
            [0, i64::MIN, i64::MAX].iter().all(|&right| {
                op.apply(i64::MIN, right).is_ok() && op.apply(i64::MAX, right).is_ok()
            })
        };
        let is_bold = self.choose.one_in(self.caution);
        let ops = BinaryOp::ALL.iter().copied().filter(|op| never_faults(op) != is_bold);
        self.choose.pick(&Vec::from_iter(ops))
    }

    fn expression(&mut self) -> Expression {
        match self.choose.within(0..=40) {
            0..=4 => Expression::Number(self.choose.within(-9..=9)),
            // Every left side waits in a temporary, so these run out of registers.
            40 => (0..12).fold(self.varying(0), |right, _| {
                Expression::binary(self.operator(), self.varying(1), right)
            }),
            kind => self.varying(kind % 3),
        }
    }

    /// One that is not constant, since the assembler would refuse a constant that faults.
    fn varying(&mut self, depth: i64) -> Expression {
        match self.choose.within(0..=7) {
            7 if depth == 0 => Expression::Global(self.choose.within(0..=2) as usize),
            _ if depth == 0 => Expression::Variable(self.choose.pick(&self.numbers)),
            0 => {
                let op = self.choose.pick(&[UnaryOp::Inv, UnaryOp::Not, UnaryOp::Neg]);
                Expression::Unary(op, Box::new(self.varying(depth - 1)))
            }
            1..=3 => {
                let number = Expression::Number(self.choose.within(-50..=50));
                Expression::binary(self.operator(), self.varying(depth - 1), number)
            }
            _ => Expression::binary(
                self.operator(),
                self.varying(depth - 1),
                self.varying(depth - 1),
            ),
        }
    }
}
