//! A short loop of checked arithmetic on the brink of overflow, with nothing to keep it safe.
//! Native code leaves out checks that it can prove needless, and computes both sides of a branch.

use vm_bytecode::BinaryOp::{self, Add, And, Div, LogicalShr, Mod, Mul, Rem, Shr, Sub};

use super::choices::Choices;

/// How many registers the statements use. `r6` counts the rounds and `r7` holds conditions.
const REGISTERS: i64 = 3;

pub(super) fn program(choose: &mut Choices<'_>) -> String {
    let mut lines = Vec::new();
    // Through a global, so that a compiler cannot know them.
    for register in 0..REGISTERS {
        lines.push(format!("gset g0 {}; gcopy r{register} g0", number(choose)));
    }
    lines.push(format!("set r6 {}; :top", choose.scaled(1..=300)));
    for label in 0..choose.within(1..=4) {
        lines.push(if choose.one_in(2) { fork(choose, label) } else { operations(choose) });
    }
    lines.push("eval r6 - r6 1; jnz :top r6".into());
    lines.join("\n")
}

fn fork(choose: &mut Choices<'_>, label: i64) -> String {
    let tests = Vec::from_iter(BinaryOp::ALL.iter().copied().filter(|op| op.is_comparison()));
    let (test, right) = match choose.one_in(4) {
        true => (choose.pick(&[Rem, Mod, And]), choose.pick(&["1", "2", "4"]).to_owned()),
        false => (choose.pick(&tests), operand(choose)),
    };
    let (left, jump) = (register(choose), choose.pick(&["jz", "jnz"]));
    let (first, second) = (operations(choose), operations(choose));
    format!(
        "eval r7 {test} {left} {right}; {jump} :else{label} r7
         {first}; jump :end{label}; :else{label} {second}; :end{label}"
    )
}

fn operations(choose: &mut Choices<'_>) -> String {
    let count = choose.within(0..=2);
    Vec::from_iter((0..count).map(|_| operation(choose))).join(";")
}

fn operation(choose: &mut Choices<'_>) -> String {
    let op = choose.pick(&[Add, Add, Add, Sub, Sub, Mul, Mul, Div, Rem, Mod, And, Shr, LogicalShr]);
    let dest = register(choose);
    let left = if choose.one_in(3) { operand(choose) } else { dest.clone() };
    let right = match choose.within(0..=2) {
        0 => choose.pick(&[1, 2, 3, 4, 63]).to_string(),
        1 => choose.pick(&[1, -1, -2, 1 << 16, 1 << 17]).to_string(),
        _ => operand(choose),
    };
    format!("eval {dest} {op} {left} {right}")
}

fn register(choose: &mut Choices<'_>) -> String {
    format!("r{}", choose.within(0..=REGISTERS - 1))
}

fn operand(choose: &mut Choices<'_>) -> String {
    if choose.one_in(2) { register(choose) } else { number(choose).to_string() }
}

/// Often one that a few steps or a small factor take over the edge.
fn number(choose: &mut Choices<'_>) -> i64 {
    if choose.one_in(2) {
        return choose.number();
    }
    let edge = choose.pick(&[i64::MAX, i64::MIN]) / choose.pick(&[1, 1, 1, 2, 3, 4]);
    edge - edge.signum() * choose.pick(&[0, 1, 2, 100, 1 << 20, 1 << 32, 1 << 49])
}
