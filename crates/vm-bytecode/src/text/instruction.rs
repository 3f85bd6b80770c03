//! One instruction as a line of source text.

use std::fmt::{self, Write};

use crate::{Address, Bytes, Instr, Operand, Target, Value, VerifiedProgram, is_name};

impl VerifiedProgram {
    /// The instruction at `address` as source text, which is free of control characters.
    /// Past the end, that is `tstop`.
    pub fn show(&self, address: Address) -> impl fmt::Display {
        let instr = self.code.get(address as usize).unwrap_or(&Instr::Tstop);
        let label_at = |target: Address| {
            let label = self.debug.as_ref()?.label_before(target)?;
            (label.address == target && is_name(&label.name)).then_some(label.name.as_str())
        };
        fmt::from_fn(move |f| write_instr(f, self, instr, label_at))
    }
}

pub(super) fn write_instr<'a>(
    f: &mut fmt::Formatter<'_>,
    program: &VerifiedProgram,
    instr: &Instr,
    label_at: impl Fn(Address) -> Option<&'a str>,
) -> fmt::Result {
    f.write_str(instr.opcode().mnemonic())?;
    instr.operands().try_for_each(|operand| match operand {
        Operand::Dest(register)
        | Operand::Reg(register)
        | Operand::Thread(register)
        | Operand::Handle(register)
        | Operand::Channel(register)
        | Operand::Value(Value::Reg(register))
        | Operand::Target(Target::Computed(register))
        | Operand::Bytes(Bytes::Buffer(register)) => write!(f, " {register}"),
        Operand::Global(register) => write!(f, " {register}"),
        Operand::AnyReg(register) => write!(f, " {register}"),
        Operand::Value(Value::Const(number)) | Operand::Expr(number) => write!(f, " {number}"),
        Operand::Count(count) => write!(f, " {count}"),
        Operand::Operator(op) => write!(f, " {op}"),
        Operand::Target(Target::Fixed(address)) => match label_at(address) {
            Some(name) => write!(f, " :{name}"),
            None => write!(f, " {address}"),
        },
        Operand::Text(id) | Operand::Bytes(Bytes::Text(id)) => {
            write_literal(f, &program.texts[id.0 as usize])
        }
        Operand::Table(id) => write!(f, " T{}", id.0),
        Operand::Native(id) => write!(f, " {}", program.natives[id.0 as usize]),
    })
}

fn write_literal(f: &mut fmt::Formatter<'_>, bytes: &[u8]) -> fmt::Result {
    f.write_str(" \"")?;
    for chunk in bytes.utf8_chunks() {
        for character in chunk.valid().chars() {
            match character {
                '\'' => f.write_char('\'')?,
                // Rust's escapes are a subset of ours, and cover all that a terminal would obey.
                _ => write!(f, "{}", character.escape_debug())?,
            }
        }
        chunk.invalid().iter().try_for_each(|byte| write!(f, "\\x{byte:02X}"))?;
    }
    f.write_char('"')
}
