//! Precedence and grouping, against trees that are printed with as few parentheses as will do.

use proptest::prelude::*;
use vm_asm::Code;
use vm_bytecode::{BinaryOp, UnaryOp};

use crate::{codes, listing, program, seeded};

/// Loosest first.
const LEVELS: [&str; 9] =
    ["||", "&&", "< > <= >= == !=", "|", "^", "&", "<< >> >>>", "+ - +% -%", "* / % mod *%"];

#[derive(Clone, Debug)]
struct Expression {
    text: String,
    level: usize,
    value: Option<i64>,
}

impl Expression {
    fn at_least(&self, level: usize) -> String {
        if self.level >= level { self.text.clone() } else { format!("({})", self.text) }
    }
}

fn unary((op, operand): (UnaryOp, Expression)) -> Expression {
    Expression {
        text: format!("{}{}", op.symbol(), operand.at_least(LEVELS.len())),
        level: LEVELS.len(),
        value: operand.value.and_then(|value| op.apply(value).ok()),
    }
}

fn binary((left, op, right): (Expression, BinaryOp, Expression)) -> Expression {
    let has_op = |level: &&str| level.split(' ').any(|symbol| symbol == op.symbol());
    let level = LEVELS.iter().position(has_op).unwrap();
    let left_level = level + usize::from(op.is_comparison());
    Expression {
        text: format!("{} {op} {}", left.at_least(left_level), right.at_least(level + 1)),
        level,
        value: left.value.zip(right.value).and_then(|(left, right)| op.apply(left, right).ok()),
    }
}

fn expression() -> impl Strategy<Value = Expression> {
    let number = prop_oneof![20 => -3..12_i64, 1 => Just(i64::MIN), 1 => Just(i64::MAX)];
    let leaf = number.prop_map(|value| Expression {
        text: value.to_string(),
        level: LEVELS.len(),
        value: Some(value),
    });
    leaf.prop_recursive(5, 40, 2, |inner| {
        let prefix = prop::sample::select(&[UnaryOp::Neg, UnaryOp::Inv, UnaryOp::Not]);
        prop_oneof![
            1 => (prefix, inner.clone()).prop_map(unary),
            5 => (inner.clone(), prop::sample::select(BinaryOp::ALL), inner).prop_map(binary),
        ]
    })
}

proptest! {
    #![proptest_config(seeded(3000))]

    #[test]
    fn an_expression_has_the_value_of_its_tree(Expression { text, value, .. } in expression()) {
        let tight = text.replace(' ', "").replace("mod", " mod ");
        let source = format!("set r0 {text}\nset r0 {tight}\npush ({text})\n.const C {text}\npush C");
        if let Some(value) = value {
            let (set, push) = (format!("set r0 {value}"), format!("push {value}"));
            prop_assert_eq!(listing(&program(source)), [&set, &set, &push, &push].map(String::as_str));
        } else {
            let codes = codes(source);
            prop_assert!(codes.len() >= 4 && codes.iter().all(|&code| code == Code::Arithmetic));
        }
    }
}
