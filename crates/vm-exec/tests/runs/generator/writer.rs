//! The text so far, and what is known about the machine at its end.

use std::fmt::{self, Write};

use arbitrary::Unstructured;
use vm_bytecode::Reg;

use super::calls::{self, Routine};
use super::choices::Choices;
use super::heap::Object;
use super::{Needs, STATEMENTS, Statement, Style, control, mistakes};

/// No statement is begun once the program runs about this many instructions.
const MOST_WORK: i64 = 40_000;
/// No line of a loop runs more often than this.
const MOST_REPEATS: i64 = 1_200;
const DEEPEST_NESTING: usize = 5;

/// Appends instructions, one for each format string.
macro_rules! emit {
    ($writer:expr, $($line:literal),+ $(,)?) => {{
        $($writer.line(format_args!($line));)+
    }};
}
pub(super) use emit;

/// What holds throughout a block. Every statement leaves it as true as it found it.
#[derive(Clone)]
pub(super) struct Scope {
    /// They hold plain numbers, and any statement may overwrite them.
    pub(super) free: Vec<Reg>,
    /// They hold small numbers that are not negative, and may only be read.
    pub(super) counters: Vec<Reg>,
    pub(super) objects: Vec<Object>,
    /// How many values on top of the stack may be read and overwritten.
    pub(super) stack: i64,
    /// The same for the frame stack.
    pub(super) slots: i64,
    /// How often this block runs, at most.
    pub(super) repeats: i64,
    pub(super) nesting: usize,
    /// Whether output and globals may be used.
    pub(super) effects: bool,
}

pub(super) struct Writer<'a> {
    pub(super) choose: Choices<'a>,
    pub(super) style: Style,
    pub(super) scope: Scope,
    /// Holds the checksum, in every routine and thread.
    pub(super) sum: Reg,
    pub(super) routines: Vec<Routine>,
    /// About how many instructions the text so far runs.
    pub(super) work: i64,
    text: String,
    /// Routines and the bodies of threads, which follow the main text.
    appendix: String,
    labels: usize,
}

impl<'a> Writer<'a> {
    pub(super) fn new(style: Style, bytes: Unstructured<'a>) -> Self {
        let mut choose = Choices(bytes);
        let sum = choose.pick(&Reg::ALL);
        let scope = Scope {
            free: Reg::ALL.into_iter().filter(|&register| register != sum).collect(),
            counters: Vec::new(),
            objects: Vec::new(),
            stack: 0,
            slots: 0,
            repeats: 1,
            nesting: 0,
            effects: true,
        };
        let (text, appendix) = Default::default();
        Self { choose, style, scope, sum, routines: Vec::new(), work: 0, text, appendix, labels: 0 }
    }

    pub(super) fn whole_program(&mut self) {
        for register in self.scope.free.clone() {
            self.overwrite(register);
        }
        match self.style {
            Style::Mistaken => mistakes::mistake(self),
            _ => self.routines_and_statements(),
        }
        let (sum, status) = (self.sum, self.free());
        emit!(self, "print {sum}");
        match self.choose.within(0..=3) {
            0 => emit!(self, "tstop"),
            1 => emit!(self, "ret"),
            2 => emit!(self, "jump :end"),
            _ => emit!(self, "eval {status} & {sum} 255", "halt {status}"),
        }
    }

    fn routines_and_statements(&mut self) {
        for _ in 0..self.choose.within(1..=4) {
            calls::define_routine(self);
        }
        for _ in 0..self.choose.within(8..=24) {
            if self.work < MOST_WORK && self.choose.one_in(4) {
                control::counted_loop(self);
            }
            self.statement();
        }
    }

    pub(super) fn into_source(self) -> String {
        self.text + &self.appendix + ":end\n"
    }

    pub(super) fn line(&mut self, line: fmt::Arguments<'_>) {
        self.work += self.scope.repeats;
        writeln!(self.text, "{line}").expect("a string takes any text");
    }

    pub(super) fn label(&mut self) -> String {
        self.labels += 1;
        format!(":L{}", self.labels)
    }

    /// A few statements.
    pub(super) fn block(&mut self) {
        self.scoped(|writer| {
            writer.scope.nesting += 1;
            (0..writer.choose.within(1..=5)).for_each(|_| writer.statement());
        });
    }

    fn statement(&mut self) {
        let possible = Vec::from_iter(STATEMENTS.iter().filter(|next| self.allows(next)));
        let total: u32 = possible.iter().map(|next| next.weight).sum();
        let mut lot = self.choose.within(0..=i64::from(total.max(1)) - 1);
        let chosen = possible.into_iter().find(|next| {
            lot -= i64::from(next.weight);
            lot < 0
        });
        if let Some(chosen) = chosen {
            (chosen.write)(self);
        }
    }

    fn allows(&self, next: &Statement) -> bool {
        let may_nest = self.scope.nesting < DEEPEST_NESTING;
        let fits = match next.needs {
            Needs::Nothing => true,
            Needs::Nesting => may_nest,
            Needs::Effects => self.scope.effects,
            Needs::Style(Style::Sequential) => self.style == Style::Sequential,
            Needs::Style(style) => self.style == style && may_nest && self.scope.repeats < 20,
        };
        fits && self.work < MOST_WORK && self.scope.free.len() >= next.registers
    }

    /// Lets `write` change the scope, and puts it back afterwards.
    pub(super) fn scoped(&mut self, write: impl FnOnce(&mut Self)) {
        let outer = self.scope.clone();
        write(self);
        self.scope = outer;
    }

    /// Writes code that stands apart from the main text, and gives its label.
    pub(super) fn elsewhere(&mut self, write: impl FnOnce(&mut Self, &str)) -> String {
        let label = self.label();
        let outer = std::mem::replace(&mut self.text, format!("{label}\n"));
        self.scoped(|writer| {
            writer.scope.slots = 0;
            write(writer, &label);
        });
        self.appendix += &std::mem::replace(&mut self.text, outer);
        label
    }

    /// How often to run the rest of this scope, which is from now on counted that often.
    pub(super) fn repetitions(&mut self, most: i64) -> i64 {
        let most = most.min(MOST_REPEATS / self.scope.repeats).max(1);
        let count = self.choose.within(1..=most).min(self.choose.scaled(1..=4 * most));
        self.scope.repeats *= count;
        count
    }

    /// A register that may be overwritten.
    pub(super) fn free(&mut self) -> Reg {
        self.choose.pick(&self.scope.free)
    }

    /// Different registers that may be overwritten.
    pub(super) fn several_free<const N: usize>(&mut self) -> [Reg; N] {
        let mut free = self.scope.free.clone();
        std::array::from_fn(|_| free.remove(self.choose.within(0..=free.len() as i64 - 1) as usize))
    }

    /// Keeps the statements of this scope away from a register.
    pub(super) fn reserve(&mut self) -> Reg {
        let register = self.free();
        self.scope.free.retain(|&other| other != register);
        register
    }

    /// A register that holds a plain number.
    pub(super) fn readable(&mut self) -> Reg {
        self.choose.pick(&[&self.scope.free[..], &self.scope.counters, &[self.sum]].concat())
    }

    /// Such a register, or a constant.
    pub(super) fn value(&mut self) -> String {
        if self.choose.one_in(3) {
            self.choose.number().to_string()
        } else {
            self.readable().to_string()
        }
    }

    /// An operand that is `value`: the constant itself, or `spare` loaded with it.
    pub(super) fn operand(&mut self, value: impl fmt::Display, spare: Reg) -> String {
        if self.choose.one_in(2) {
            emit!(self, "set {spare} {value}");
            return spare.to_string();
        }
        value.to_string()
    }

    /// An operand from 0 up to but not including `length`, which may be computed into `spare`.
    pub(super) fn index(&mut self, length: i64, spare: Reg) -> String {
        if self.choose.one_in(3) {
            return self.choose.within(0..=length - 1).to_string();
        }
        let source = self.readable();
        emit!(self, "eval {spare} mod {source} {length}");
        spare.to_string()
    }

    /// Puts a plain number in `register`, so that a handle or an id in it cannot reach the result.
    pub(super) fn overwrite(&mut self, register: Reg) {
        let number = self.choose.number();
        emit!(self, "set {register} {number}");
    }

    /// Makes the checksum depend on `result`.
    pub(super) fn record(&mut self, result: Reg) {
        let sum = self.sum;
        emit!(self, "eval {sum} *% {sum} 1000003", "eval {sum} +% {sum} {result}");
    }

    /// Often not, so that results also meet whatever instruction comes next.
    pub(super) fn maybe_record(&mut self, result: Reg) {
        if !self.choose.one_in(3) {
            self.record(result);
        }
    }
}
