//! The TextMate grammar in `editors` knows exactly the words that the assembler does.

use std::collections::BTreeSet;

use serde_json::Value;
use vm_asm::analysis::{Form, forms};

const GRAMMAR: &str = include_str!("../../../../editors/vscode/syntaxes/vm.tmLanguage.json");

fn listed(rule: &str) -> BTreeSet<String> {
    let grammar: Value = serde_json::from_str(GRAMMAR).unwrap();
    let pattern = grammar["repository"][rule]["match"].as_str().unwrap();
    let list = pattern.split(['(', ')']).find(|group| group.contains('|')).unwrap();
    list.split('|').map(str::to_owned).collect()
}

fn known(wanted: fn(&Form) -> bool) -> BTreeSet<String> {
    forms().filter(wanted).map(|form| form.word.trim_start_matches('.').to_owned()).collect()
}

#[test]
fn it_lists_every_instruction_statement_and_directive() {
    assert_eq!(listed("instruction"), known(|form| form.opcode.is_some()));
    assert_eq!(
        listed("keyword"),
        known(|form| form.opcode.is_none() && !form.word.starts_with('.'))
    );
    assert_eq!(listed("directive"), known(|form| form.word.starts_with('.')));
}
