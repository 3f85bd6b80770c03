//! Code for functions and statements.
//!
//! A frame lies on the value stack: the caller pushes the arguments and the function its
//! variables, and `RETURN` drops both and leaves the result in `r0`.

use vm_bytecode::Reg::{R0, R1};
use vm_bytecode::{AnyReg, Global, Instr, Reg, Value};

use super::program::{Function, Program, Statement, Term, Variable};
use super::threads::Threads;
use crate::emit::{Mark, Writer};

struct Generator<'a, 'w> {
    program: &'a Program<'a>,
    out: &'a mut Writer<'w>,
    /// By function.
    entries: Vec<Mark>,
    threads: Threads,
    /// How many values the current function has on the stack.
    depth: usize,
}

pub(super) fn generate(program: &Program<'_>, out: &mut Writer<'_>) {
    let entries = program.functions.iter().map(|_| out.mark()).collect();
    let threads = Threads::new(program, out);
    let mut generator = Generator { program, out, entries, threads, depth: 0 };
    generator.start();
    for (index, function) in program.functions.iter().enumerate() {
        generator.out.place(generator.entries[index]);
        generator.function(function);
    }
}

impl Generator<'_, '_> {
    /// Calls `MAIN` with the program's arguments.
    fn start(&mut self) {
        let main = &self.program.functions[self.program.main.0];
        let uses_threads = self.program.statements().any(Statement::names_a_thread);
        self.out.span = main.header;
        if uses_threads {
            self.threads.set_up(self.program.thread_names.len(), self.out);
        }
        for index in 0..main.arguments {
            match Global::new(index).map(AnyReg::Global) {
                Some(source) => self.out.emit(Instr::Gcopy { dest: AnyReg::Local(R0), source }),
                None => self.out.copy(R0, 0),
            }
            self.out.push(R0);
        }
        self.out.call(self.entries[self.program.main.0]);
        self.out.span = main.end;
        if uses_threads {
            self.threads.endings(self.out);
        } else {
            self.out.emit(Instr::Tstop);
        }
    }

    fn function(&mut self, function: &Function) {
        self.out.span = function.header;
        self.out.label(function.name);
        for _ in 0..function.variables {
            self.out.push(0);
        }
        for (statement, span) in &function.statements {
            self.out.span = *span;
            self.depth = function.arguments + function.variables;
            self.statement(statement);
        }
    }

    fn statement(&mut self, statement: &Statement) {
        let threads = self.threads;
        match *statement {
            Statement::Assign(dest, term) => {
                let value = self.read(term, R0);
                self.write(dest, value);
            }
            Statement::Compute(dest, op, left, right) => {
                let (left, right) = (self.read(left, R0), self.read(right, R1));
                threads.unless_stopped(self.out, |out| out.eval(R0, op, left, right));
                self.write(dest, Value::Reg(R0));
            }
            Statement::Print(term) => {
                let value = self.read(term, R0);
                threads.unless_stopped(self.out, |out| out.emit(Instr::Print { value }));
            }
            Statement::Return(term) => {
                let value = self.read(term, R0);
                self.out.copy(R0, value);
                if self.depth > 0 {
                    self.out.emit(Instr::Drop { count: Value::Const(self.depth as i64) });
                }
                self.out.emit(Instr::Ret);
            }
            Statement::Call(function, dest, ref arguments) => {
                threads.unless_stopped(self.out, |_| {});
                self.pass(arguments);
                self.out.call(self.entries[function.0]);
                self.write(dest, Value::Reg(R0));
            }
            Statement::Start(function, name, ref arguments) => {
                self.pass(arguments);
                let (target, count) = (self.entries[function.0].target(), arguments.len() as u32);
                self.out.emit(Instr::Closure { dest: R0, target, count });
                threads.start(name, self.program.thread_names[name.0], self.out);
            }
            Statement::Stop(name) => threads.stop(name, self.out),
            Statement::Join(name) => {
                threads.join(name, self.program.thread_names[name.0], self.out)
            }
            Statement::Send(name, term) => {
                let value = self.read(term, R0);
                threads.send(name, value, self.out);
            }
            Statement::Priority(name, term) => {
                let value = self.read(term, R0);
                threads.set_priority(name, value, self.out);
            }
            Statement::Recv(dest) => {
                threads.unless_stopped(self.out, |_| {});
                self.out.emit(Instr::Recv { dest: R0 });
                self.write(dest, Value::Reg(R0));
            }
        }
    }

    /// Pushes `arguments`, for the next instruction to take away.
    fn pass(&mut self, arguments: &[Term]) {
        for &argument in arguments {
            let value = self.read(argument, R0);
            self.out.push(value);
            self.depth += 1;
        }
        self.depth -= arguments.len();
    }

    fn read(&mut self, term: Term, scratch: Reg) -> Value {
        match term {
            Term::Number(number) => Value::Const(number),
            Term::Variable(variable) => {
                self.out.sget(scratch, self.depth_of(variable));
                Value::Reg(scratch)
            }
        }
    }

    fn write(&mut self, variable: Variable, value: Value) {
        self.out.emit(Instr::Sset { depth: Value::Const(self.depth_of(variable)), value });
    }

    fn depth_of(&self, variable: Variable) -> i64 {
        (self.depth - 1 - variable.0) as i64
    }
}
