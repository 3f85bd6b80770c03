//! A whole program as source text.

use std::borrow::Cow;
use std::collections::{BTreeMap, HashSet};
use std::fmt::{self, Write};

use super::instruction::write_instr;
use crate::{Address, Operand, Target, VerifiedProgram, is_name};

/// Instructions are padded to this width, so that most addresses line up.
const INSTRUCTION_WIDTH: usize = 31;

/// The values in a row of a table.
const TABLE_WIDTH: usize = 8;

type Labels<'a> = BTreeMap<Address, Vec<Cow<'a, str>>>;

/// Source text that assembles to the code of `program`, with each address in a comment.
///
/// The program's own labels are used where it has them, and others are made up.
pub fn disassemble(program: &VerifiedProgram) -> impl fmt::Display {
    fmt::from_fn(move |f| {
        let labels = labels(program);
        let label_at = |address: Address| Some(labels.get(&address)?.last()?.as_ref());
        let mut line = String::new();
        for address in 0..=program.end() {
            for name in labels.get(&address).into_iter().flatten() {
                writeln!(f, ":{name}")?;
            }
            if let Some(instr) = program.code.get(address as usize) {
                line.clear();
                write!(line, "{}", fmt::from_fn(|f| write_instr(f, program, instr, label_at)))?;
                writeln!(f, "    {line:INSTRUCTION_WIDTH$} # {address}")?;
            }
        }
        (0..).zip(&program.tables).try_for_each(|(id, values)| write_table(f, id, values))
    })
}

fn write_table(f: &mut fmt::Formatter<'_>, id: u32, values: &[i64]) -> fmt::Result {
    writeln!(f, ".table T{id}")?;
    for row in values.chunks(TABLE_WIDTH) {
        f.write_str("   ")?;
        row.iter().try_for_each(|value| write!(f, " {value}"))?;
        writeln!(f)?;
    }
    writeln!(f, ".end")
}

/// A name for every fixed target. A file's labels are untrusted: they may repeat or be no names.
fn labels(program: &VerifiedProgram) -> Labels<'_> {
    let mut labels = Labels::new();
    let mut taken = HashSet::new();
    for label in program.debug.iter().flat_map(|debug| &debug.labels) {
        if is_name(&label.name) && taken.insert(label.name.as_str()) {
            labels.entry(label.address).or_default().push(Cow::Borrowed(&label.name));
        }
    }
    for operand in program.code.iter().flat_map(|instr| instr.operands()) {
        if let Operand::Target(Target::Fixed(address)) = operand {
            labels.entry(address).or_insert_with(|| {
                let mut name = format!("L{address}");
                while taken.contains(name.as_str()) {
                    name.push('_');
                }
                vec![Cow::Owned(name)]
            });
        }
    }
    labels
}
