//! The manual agrees with the assembler.

use std::fs;

use vm_asm::Code;
use vm_bytecode::{BinaryOp, Opcode};

use crate::codes;

fn page(name: &str) -> String {
    fs::read_to_string(format!("{}/../../docs/{name}", env!("CARGO_MANIFEST_DIR"))).unwrap()
}

#[test]
fn every_instruction_and_operator_is_documented() {
    let page = page("language.md");
    for opcode in Opcode::ALL {
        let operands = opcode.operands().iter().map(|spec| format!(" {}", spec.name));
        let row = format!("\n| `{}{}` | ", opcode.mnemonic(), String::from_iter(operands));
        assert!(page.contains(&row), "no row starts with {row}");
    }
    for op in BinaryOp::ALL {
        assert!(page.contains(&format!("`{op}`").replace('|', "\\|")), "{op} is missing");
    }
}

#[test]
fn the_examples_assemble_without_warnings() {
    let page = page("language.md");
    let examples = Vec::from_iter(page.split("```vm\n").skip(1));
    assert!(!examples.is_empty());
    for example in examples.into_iter().map(|rest| rest.split_once("```").unwrap().0) {
        assert_eq!(codes(example), [], "{example}");
    }
}

#[test]
fn every_code_is_documented_and_its_example_gets_it() {
    let page = page("diagnostics.md");
    for &code in Code::ALL {
        let row = page.lines().find(|line| line.starts_with(&format!("| {code} |")));
        let example =
            row.unwrap_or_else(|| panic!("{code} is missing")).rsplit('|').nth(1).unwrap();
        if !example.trim().is_empty() {
            assert_eq!(codes(example.replace('`', "")), [code], "{example}");
        }
    }
}
