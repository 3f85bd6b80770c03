//! What a program means, worked out with a map of variables for each call and no registers.

use std::collections::HashMap;

use vm_bytecode::BinaryOp;

use super::model::{CELLS, Expression, Name, Program, Statement};

/// An array is its place in [`Evaluator::arrays`], and a thread its result.
pub(super) type Variables = HashMap<Name, i64>;

/// The line and the variables of each call in progress, the innermost first.
pub(super) struct Fault(pub(super) Vec<(u32, Variables)>);

/// The output, and the fault that ended it, if any.
pub(super) fn evaluate(program: &Program) -> (String, Option<Fault>) {
    let (globals, stack, arrays, output) = Default::default();
    let mut evaluator = Evaluator { program, globals, stack, arrays, output };
    match evaluator.call(0, Vec::new()) {
        Ok(result) => (format!("{}{result}\n", evaluator.output), None),
        Err(fault) => (evaluator.output, Some(fault)),
    }
}

struct Evaluator<'a> {
    program: &'a Program,
    globals: [i64; 8],
    stack: Vec<i64>,
    arrays: Vec<[i64; CELLS as usize]>,
    output: String,
}

enum Next {
    Statement,
    Label(usize),
    Return(i64),
}

impl Evaluator<'_> {
    fn call(&mut self, index: usize, values: Vec<i64>) -> Result<i64, Fault> {
        let routine = &self.program.0[index];
        let mut variables = Variables::from_iter(routine.parameters.iter().cloned().zip(values));
        let mut place = 0;
        while let Some(statement) = routine.body.get(place) {
            place = match self.step(statement, &mut variables) {
                Ok(Next::Statement) => place + 1,
                Ok(Next::Label(label)) => {
                    let is_it = |it: &Statement| matches!(*it, Statement::Label(it) if it == label);
                    routine.body.iter().position(is_it).unwrap()
                }
                Ok(Next::Return(value)) => return Ok(value),
                Err(Fault(mut calls)) => {
                    calls.push((self.program.line(index, place), variables));
                    return Err(Fault(calls));
                }
            };
        }
        Ok(0)
    }

    fn step(&mut self, statement: &Statement, variables: &mut Variables) -> Result<Next, Fault> {
        let globals = self.globals;
        let value = |expression: &Expression| value(expression, variables, &globals);
        let read = |name: &Name| variables.get(name).copied().unwrap_or(0);
        let mut writes = Vec::new();
        match statement {
            Statement::Declare(_) | Statement::Label(_) | Statement::Refer { .. } => {}
            Statement::Set(dest, source) => writes.push((dest, value(source)?)),
            Statement::Eval(dest, op, left, right) => {
                writes.push((dest, apply(*op, value(left)?, value(right)?)?));
            }
            Statement::Gset(global, source) => self.globals[*global] = value(source)?,
            Statement::Gadd(dest, global, source) => {
                self.globals[*global] = apply(BinaryOp::Add, globals[*global], value(source)?)?;
                writes.push((dest, globals[*global]));
            }
            Statement::Swap(first, second) => {
                writes.extend([(first, read(second)), (second, read(first))]);
            }
            Statement::Print(source) => self.output += &format!("{}\n", value(source)?),
            Statement::Push(source) => self.stack.push(value(source)?),
            Statement::Pop(dest) => writes.push((dest, self.stack.pop().unwrap())),
            Statement::Array(dest) => {
                writes.push((dest, self.arrays.len() as i64));
                self.arrays.push(Default::default());
            }
            Statement::Aset(array, index, source) => {
                let (index, new) = (value(index)?, value(source)?);
                *self.cell(read(array), index)? = new;
            }
            Statement::Aget(dest, array, index) => {
                writes.push((dest, *self.cell(read(array), value(index)?)?));
            }
            Statement::Acas(dest, array, [index, expected, new]) => {
                let (index, expected, new) = (value(index)?, value(expected)?, value(new)?);
                let cell = self.cell(read(array), index)?;
                writes.push((dest, i64::from(*cell == expected)));
                *cell = if *cell == expected { new } else { *cell };
            }
            Statement::Jnz(label, condition) if value(condition)? != 0 => {
                return Ok(Next::Label(*label));
            }
            Statement::Jnz(..) => {}
            Statement::Either(labels, choice) => {
                return Ok(Next::Label(labels[(value(choice)? & 1) as usize]));
            }
            Statement::Call { dest, routine, values, .. } => {
                let values = values.iter().map(value).collect::<Result<_, _>>()?;
                writes.push((dest, self.call(*routine, values)?));
            }
            Statement::Join(dest, thread) => writes.push((dest, read(thread))),
            Statement::Return(source) => return Ok(Next::Return(value(source)?)),
        }
        variables.extend(writes.into_iter().map(|(name, value)| (name.clone(), value)));
        Ok(Next::Statement)
    }

    fn cell(&mut self, array: i64, index: i64) -> Result<&mut i64, Fault> {
        self.arrays[array as usize].get_mut(index as usize).ok_or(Fault(Vec::new()))
    }
}

fn apply(op: BinaryOp, left: i64, right: i64) -> Result<i64, Fault> {
    op.apply(left, right).map_err(|_| Fault(Vec::new()))
}

fn value(expression: &Expression, variables: &Variables, globals: &[i64; 8]) -> Result<i64, Fault> {
    let value = |part| value(part, variables, globals);
    match expression {
        Expression::Number(number) => Ok(*number),
        Expression::Variable(name) => Ok(variables.get(name).copied().unwrap_or(0)),
        Expression::Global(index) => Ok(globals[*index]),
        Expression::Unary(op, part) => op.apply(value(part)?).map_err(|_| Fault(Vec::new())),
        Expression::Binary(op, left, right) => apply(*op, value(left)?, value(right)?),
    }
}
