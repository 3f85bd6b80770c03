//! Random programs over the whole instruction set survive a file and a disassembly.

use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::select;
use vm_bytecode::{
    AnyReg, BinaryOp, Bytes, DebugInfo, Global, Instr, Label, NativeId, Opcode, Operand,
    OperandKind, Position, Program, Reg, SourceFile, TableId, Target, TextId, Value,
    VerifiedProgram, decode, disassemble, encode,
};

use crate::{listing, program, seeded};

/// How many strings, host functions and tables each program has.
const TABLE_LENGTH: u32 = 3;

/// The raw material of an operand of any kind.
#[derive(Clone, Copy, Debug)]
struct Choice {
    register: usize,
    number: i64,
    is_register: bool,
}

fn choice() -> impl Strategy<Value = Choice> {
    let number = prop_oneof![-300..300_i64, any::<i64>(), Just(i64::MIN), Just(i64::MAX)];
    (0..Reg::ALL.len(), number, any::<bool>()).prop_map(|(register, number, is_register)| Choice {
        register,
        number,
        is_register,
    })
}

fn operand(kind: OperandKind, choice: Choice) -> Operand {
    let Choice { register, number, is_register } = choice;
    let (local, global) = (Reg::ALL[register], Global::ALL[register]);
    let below = |limit: u32| number as u32 % limit;
    match kind {
        OperandKind::Dest => Operand::Dest(local),
        OperandKind::Reg => Operand::Reg(local),
        OperandKind::Thread => Operand::Thread(local),
        OperandKind::Handle => Operand::Handle(local),
        OperandKind::Channel => Operand::Channel(local),
        OperandKind::Global => Operand::Global(global),
        OperandKind::AnyReg if is_register => Operand::AnyReg(AnyReg::Local(local)),
        OperandKind::AnyReg => Operand::AnyReg(AnyReg::Global(global)),
        OperandKind::Value if is_register => Operand::Value(Value::Reg(local)),
        OperandKind::Value => Operand::Value(Value::Const(number)),
        OperandKind::Target if is_register => Operand::Target(Target::Computed(local)),
        OperandKind::Target => Operand::Target(Target::Fixed(below(Opcode::ALL.len() as u32 + 1))),
        OperandKind::Operator => {
            Operand::Operator(BinaryOp::ALL[below(BinaryOp::ALL.len() as u32) as usize])
        }
        OperandKind::Expr => Operand::Expr(number),
        OperandKind::Count => Operand::Count(number as u32),
        OperandKind::Text => Operand::Text(TextId(below(TABLE_LENGTH))),
        OperandKind::Bytes if is_register => Operand::Bytes(Bytes::Buffer(local)),
        OperandKind::Bytes => Operand::Bytes(Bytes::Text(TextId(below(TABLE_LENGTH)))),
        OperandKind::Native => Operand::Native(NativeId(below(TABLE_LENGTH))),
        OperandKind::Table => Operand::Table(TableId(below(TABLE_LENGTH))),
        new => panic!("this test cannot make a {new:?}"),
    }
}

/// Every instruction once, in any order.
fn code() -> impl Strategy<Value = Vec<Instr>> {
    let choices = vec(vec(choice(), Opcode::MAX_OPERANDS), Opcode::ALL.len());
    (Just(Opcode::ALL.to_vec()).prop_shuffle(), choices).prop_map(|(opcodes, choices)| {
        let instr = |(opcode, choices): (Opcode, Vec<Choice>)| {
            let kinds = opcode.operands().iter().map(|spec| spec.kind);
            let operands = kinds.zip(choices).map(|(kind, choice)| operand(kind, choice));
            Instr::new(opcode, &Vec::from_iter(operands)).unwrap()
        };
        opcodes.into_iter().zip(choices).map(instr).collect()
    })
}

fn name() -> impl Strategy<Value = String> {
    vec(select(&["r0", "L", "1", "-", ".", "_", "mod", "é", "名", "\u{301}"]), 1..4)
        .prop_map(|parts| parts.concat())
}

fn any_text() -> impl Strategy<Value = String> {
    vec(any::<char>(), 0..8).prop_map(String::from_iter)
}

/// A file's labels may repeat, or be no names at all.
fn debug_info() -> impl Strategy<Value = DebugInfo> {
    let label = (prop_oneof![name(), any_text()], 0..=Opcode::ALL.len() as u32)
        .prop_map(|(name, address)| Label { name, address });
    (vec(label, 0..30), any_text(), any::<[u32; 3]>()).prop_map(|(labels, text, place)| {
        let [line, column, length] = place;
        let mut debug = DebugInfo::default();
        debug.files.push(SourceFile::new(text.clone(), Some(text)));
        debug.positions = vec![Position { file: 0, line, column, length }; Opcode::ALL.len()];
        debug.labels = labels;
        debug.labels.sort_by_key(|label| label.address);
        debug
    })
}

fn any_program() -> impl Strategy<Value = VerifiedProgram> {
    let text = prop_oneof![vec(any::<u8>(), 0..8), any_text().prop_map(String::into_bytes)];
    let (table, count) =
        (vec(choice().prop_map(|choice| choice.number), 0..20), TABLE_LENGTH as usize);
    let lists = (vec(text, count), vec(name(), count), vec(table, count));
    (code(), lists, prop::option::of(debug_info())).prop_filter_map(
        "two results in one register",
        |(code, (texts, natives, tables), debug)| {
            let mut program = Program::new(code);
            (program.texts, program.natives, program.debug) = (texts, natives, debug);
            program.tables = tables;
            program.verify().ok()
        },
    )
}

/// The code with its strings, names and tables written out, as their numbering may differ.
fn meaning(program: VerifiedProgram) -> Vec<String> {
    let mut program = program.into_inner();
    program.debug = None;
    let program = program.verify().unwrap();
    let line = |(text, instr): (String, &Instr)| match *instr {
        Instr::Table { dest, name } => {
            format!("table {dest} {:?}", program.tables[name.0 as usize])
        }
        _ => text,
    };
    listing(&program).into_iter().zip(&program.code).map(line).collect()
}

proptest! {
    #![proptest_config(seeded(200))]

    #[test]
    fn decoding_undoes_encoding(original in any_program()) {
        prop_assert_eq!(decode(&encode(&original).unwrap()), Ok(original));
    }

    #[test]
    fn assembling_undoes_disassembling(original in any_program()) {
        let again = program(disassemble(&original).to_string());
        for (before, after) in original.code.iter().zip(&again.code) {
            let has_index = matches!(before.opcode(), Opcode::String | Opcode::Puts | Opcode::Native | Opcode::Table);
            prop_assert!(has_index || before == after);
        }
        prop_assert_eq!(meaning(again), meaning(original));
    }
}
