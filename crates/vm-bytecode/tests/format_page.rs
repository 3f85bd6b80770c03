//! The page on the file format agrees with the code, and so keeps any encoding from moving.

use std::fs;

use vm_bytecode::{BinaryOp, Instr, Opcode, OperandKind, Program, Reg, TableId, Value, encode};

fn page() -> String {
    fs::read_to_string(concat!(env!("CARGO_MANIFEST_DIR"), "/../../docs/file-format.md")).unwrap()
}

fn wire_type(kind: OperandKind) -> String {
    use OperandKind::*;
    match kind {
        Dest | Thread | Handle | Channel => "Reg".to_owned(),
        Expr => "i64".to_owned(),
        Count => "u32".to_owned(),
        same => format!("{same:?}"),
    }
}

#[test]
fn the_opcode_table_is_that_of_the_code() {
    let rows = Opcode::ALL.iter().enumerate().map(|(number, opcode)| {
        let specs = opcode.operands().iter();
        let operands =
            Vec::from_iter(specs.map(|spec| format!("{}: {}", spec.name, wire_type(spec.kind))));
        let operands = if operands.is_empty() { "none".to_owned() } else { operands.join(", ") };
        format!("| {number} | `{}` | {operands} |\n", opcode.mnemonic())
    });
    let table = format!("| --- | --- | --- |\n{}\n", String::from_iter(rows));
    assert!(page().contains(&table), "the table should be:\n{table}");
}

#[test]
fn the_operators_are_numbered_as_in_the_code() {
    let numbered = BinaryOp::ALL.iter().enumerate().map(|(number, op)| format!("{number} `{op}`"));
    let list = format!(": {}.", Vec::from_iter(numbered).join(", "));
    assert!(page().replace('\n', " ").contains(&list), "the list should be{list}");
}

/// The bytes of the page's example with this number, from 1.
fn example(number: usize) -> Vec<u8> {
    let page = page();
    let (dump, _) = page.split("```hex\n").nth(number).unwrap().split_once("```").unwrap();
    let bytes = (dump.lines().flat_map(|line| line.split_once("   ").unwrap().0.split(' ')))
        .map(|pair| u8::from_str_radix(pair, 16).unwrap());
    bytes.collect()
}

#[test]
fn the_examples_have_the_right_bytes() {
    let code = vec![
        Instr::Set { dest: Reg::R1, value: -300 },
        Instr::Print { value: Value::Reg(Reg::R1) },
    ];
    assert_eq!(example(1), encode(&Program::new(code).verify().unwrap()).unwrap());

    let mut program = Program::new(vec![Instr::Table { dest: Reg::R1, name: TableId(0) }]);
    program.tables.push(vec![3, -3]);
    assert_eq!(example(2), encode(&program.verify().unwrap()).unwrap());
}
