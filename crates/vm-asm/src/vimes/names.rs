//! The tables of names, each of which stands for a number.

use vm_bytecode::BinaryOp;

use super::op::Op;

/// In cells.
pub(super) const LONGEST_INSTRUCTION: usize = 3;

/// An instruction, whose number is its position here.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Opcode {
    Lit,
    Opr,
    Lod,
    Sto,
    Cal,
    Jmp,
    Jz,
    Jnz,
    Int,
    Ext,
    Inc,
}

pub(super) const OPCODES: [(&str, Opcode); 11] = [
    ("LIT", Opcode::Lit),
    ("OPR", Opcode::Opr),
    ("LOD", Opcode::Lod),
    ("STO", Opcode::Sto),
    ("CAL", Opcode::Cal),
    ("JMP", Opcode::Jmp),
    ("JZ", Opcode::Jz),
    ("JNZ", Opcode::Jnz),
    ("INT", Opcode::Int),
    ("EXT", Opcode::Ext),
    ("INC", Opcode::Inc),
];

/// An operand of `OPR` or `EXT`: its name, its number and what it does.
pub(super) type Selector = (&'static str, i64, Op);

const OPERATIONS: &[Selector] = &[
    ("HLT", 0, Op::Halt),
    ("RET", 1, Op::Return),
    ("ADD", 2, Op::Binary(BinaryOp::Add)),
    ("SUB", 3, Op::Binary(BinaryOp::Sub)),
    ("MUL", 4, Op::Binary(BinaryOp::Mul)),
    ("DIV", 5, Op::Binary(BinaryOp::Div)),
    ("MOD", 6, Op::Binary(BinaryOp::Rem)),
    ("LT", 10, Op::Binary(BinaryOp::Lt)),
    ("GT", 11, Op::Binary(BinaryOp::Gt)),
    ("EQ", 12, Op::Binary(BinaryOp::Eq)),
    ("NE", 13, Op::Binary(BinaryOp::Ne)),
    ("LE", 14, Op::Binary(BinaryOp::Le)),
    ("GE", 15, Op::Binary(BinaryOp::Ge)),
];

const EXTENSIONS: &[Selector] = &[
    ("AST", 0, Op::Assert),
    ("DOT", 1, Op::Print),
    ("ARG", 2, Op::Argument),
    ("ARR", 3, Op::Allocate),
    ("GET", 4, Op::Get),
    ("SET", 5, Op::Set),
];

impl Opcode {
    pub(super) fn of(number: i64) -> Option<Self> {
        OPCODES.get(usize::try_from(number).ok()?).map(|&(_, opcode)| opcode)
    }

    pub(super) fn name(self) -> &'static str {
        OPCODES[self as usize].0
    }

    pub(super) fn operand_count(self) -> usize {
        if self == Self::Inc { 2 } else { 1 }
    }

    /// What its operand chooses among, if it is `OPR` or `EXT`.
    pub(super) fn selectors(self) -> &'static [Selector] {
        match self {
            Self::Opr => OPERATIONS,
            Self::Ext => EXTENSIONS,
            _ => &[],
        }
    }

    pub(super) fn select(self, operand: i64) -> Option<Selector> {
        self.selectors().iter().copied().find(|&(_, number, _)| number == operand)
    }
}

/// A name from the tables.
#[derive(Clone, Copy)]
pub(super) struct Builtin {
    pub(super) number: u8,
    /// The instruction that it is an operand of, unless it is an instruction itself.
    pub(super) operand_of: Option<Opcode>,
}

pub(super) fn builtins() -> impl Iterator<Item = (&'static str, Builtin)> {
    let opcodes = OPCODES.iter().map(|&(name, opcode)| (name, opcode as u8, None));
    let selectors = [Opcode::Opr, Opcode::Ext].into_iter().flat_map(|opcode| {
        opcode.selectors().iter().map(move |&(name, number, _)| (name, number as u8, Some(opcode)))
    });
    opcodes
        .chain(selectors)
        .map(|(name, number, operand_of)| (name, Builtin { number, operand_of }))
}

/// What `word` stands for, in any letter case.
pub(super) fn builtin(word: &str) -> Option<Builtin> {
    builtins().find(|(name, _)| name.eq_ignore_ascii_case(word)).map(|(_, builtin)| builtin)
}

/// Whether `word` is the name of an instruction.
pub(crate) fn starts_statement(word: &str) -> bool {
    builtin(word).is_some_and(|builtin| builtin.operand_of.is_none())
}
