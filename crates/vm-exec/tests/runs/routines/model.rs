//! Routines as data, a statement to a line, and their source.

use std::fmt::{self, Display, Formatter};

use vm_bytecode::{BinaryOp, UnaryOp};

/// Every array has this many cells.
pub(super) const CELLS: i64 = 4;

/// A variable's name. Its first letter tells what it holds; `_` discards.
pub(super) type Name = String;

#[derive(Clone, Debug)]
pub(super) enum Expression {
    Number(i64),
    Variable(Name),
    Global(usize),
    Unary(UnaryOp, Box<Self>),
    Binary(BinaryOp, Box<Self>, Box<Self>),
}

#[derive(Clone, Copy, Debug)]
pub(super) enum Way {
    Invoke,
    Invokec,
    Launch,
}

#[derive(Clone, Debug)]
pub(super) enum Statement {
    /// The variables that are not parameters.
    Declare(Vec<Name>),
    Label(usize),
    Set(Name, Expression),
    Eval(Name, BinaryOp, Expression, Expression),
    Gset(usize, Expression),
    Gadd(Name, usize, Expression),
    Swap(Name, Name),
    Print(Expression),
    Push(Expression),
    Pop(Name),
    Array(Name),
    Aset(Name, Expression, Expression),
    Aget(Name, Name, Expression),
    Acas(Name, Name, [Expression; 3]),
    Jnz(usize, Expression),
    /// A computed jump to the first label if the value is even, else to the second.
    Either([usize; 2], Expression),
    /// Gives a variable the address of a routine, or a closure of it.
    Refer {
        name: Name,
        routine: usize,
        as_closure: bool,
    },
    Call {
        way: Way,
        dest: Name,
        routine: usize,
        through: Option<Name>,
        values: Vec<Expression>,
    },
    Join(Name, Name),
    Return(Expression),
}

#[derive(Clone, Debug)]
pub(super) struct Routine {
    pub(super) parameters: Vec<Name>,
    pub(super) body: Vec<Statement>,
}

/// It runs its first routine with zeros, and prints the result.
#[derive(Clone)]
pub(super) struct Program(pub(super) Vec<Routine>);

impl Expression {
    pub(super) fn binary(op: BinaryOp, left: Self, right: Self) -> Self {
        Self::Binary(op, Box::new(left), Box::new(right))
    }
}

impl Program {
    /// The line of a statement of a routine.
    pub(super) fn line(&self, routine: usize, statement: usize) -> u32 {
        let before: usize = self.0[..routine].iter().map(|routine| routine.body.len() + 2).sum();
        (before + statement + 4) as u32
    }
}

impl Display for Expression {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        match self {
            Self::Number(value) => write!(f, "{value}"),
            Self::Variable(name) => write!(f, "{name}"),
            Self::Global(index) => write!(f, "g{index}"),
            Self::Unary(op, value) => write!(f, "({}({value}))", op.symbol()),
            Self::Binary(op, left, right) => write!(f, "({left} {} {right})", op.symbol()),
        }
    }
}

impl Display for Statement {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        match self {
            Self::Declare(names) => write!(f, ".var {}", names.join(" ")),
            Self::Label(label) => write!(f, ":l{label}"),
            Self::Set(dest, value) => write!(f, "set {dest} {value}"),
            Self::Eval(dest, op, left, right) => {
                write!(f, "eval {dest} {} {left} {right}", op.symbol())
            }
            Self::Gset(global, value) => write!(f, "gset g{global} {value}"),
            Self::Gadd(dest, global, value) => write!(f, "gadd {dest} g{global} {value}"),
            Self::Swap(first, second) => write!(f, "swap {first} {second}"),
            Self::Print(value) => write!(f, "print {value}"),
            Self::Push(value) => write!(f, "push {value}"),
            Self::Pop(dest) => write!(f, "pop {dest}"),
            Self::Array(dest) => write!(f, "array {dest} {CELLS}"),
            Self::Aset(array, index, value) => write!(f, "aset {array} {index} {value}"),
            Self::Aget(dest, array, index) => write!(f, "aget {dest} {array} {index}"),
            Self::Acas(dest, array, [index, expected, new]) => {
                write!(f, "acas {dest} {array} {index} {expected} {new}")
            }
            Self::Jnz(label, value) => write!(f, "jnz :l{label} {value}"),
            Self::Either([even, odd], value) => {
                write!(f, "jump (:l{even} + (:l{odd} - :l{even}) * ({value} & 1))")
            }
            Self::Refer { name, routine, as_closure: false } => write!(f, "set {name} :f{routine}"),
            Self::Refer { name, routine, .. } => write!(f, "closure {name} :f{routine} 0"),
            Self::Call { way, dest, routine, through, values } => {
                let target = through.clone().unwrap_or(format!(":f{routine}"));
                write!(f, "{way:?} {dest} {target}")?;
                values.iter().try_for_each(|value| write!(f, " {value}"))
            }
            Self::Join(dest, thread) => write!(f, "join {dest} {thread}"),
            Self::Return(value) => write!(f, "return {value}"),
        }
    }
}

/// The source, so that a failing case can be run.
impl fmt::Debug for Program {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        writeln!(f, "invoke r0 :f0{}\nprint r0", " 0".repeat(self.0[0].parameters.len()))?;
        for (index, routine) in self.0.iter().enumerate() {
            writeln!(f, ".proc :f{index} {}", routine.parameters.join(" "))?;
            routine.body.iter().try_for_each(|statement| writeln!(f, "{statement}"))?;
            writeln!(f, ".end")?;
        }
        Ok(())
    }
}
