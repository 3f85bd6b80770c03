//! Warnings that follow from the paths through a program.

use vm_bytecode::effects::Flow;
use vm_bytecode::{Instr, Reg, Target, Value, VerifiedProgram};

use crate::diagnostic::{Code, Report, Reports};
use crate::source::Span;

/// Warns of unreachable code and of waits that race with a deletion. `spans` go by address.
pub(crate) fn check_flow(program: &VerifiedProgram, spans: &[Span], reports: &mut Reports) {
    let code = &program.code;
    let reached = reachable(code).unwrap_or_else(|| vec![true; code.len()]);
    let mut start = 0;
    for run in reached.chunk_by(|before, after| before == after) {
        if run[0] {
            check_waits(&code[start..start + run.len()], &spans[start..], reports);
        } else {
            reports.warning(spans[start], || unreachable(code, spans, start, run.len()));
        }
        start += run.len();
    }
}

/// Which instructions can run; `None` if a computed address can, as that may lead anywhere.
fn reachable(code: &[Instr]) -> Option<Vec<bool>> {
    let mut reached = vec![false; code.len()];
    let mut pending = vec![0];
    while let Some(address) = pending.pop() {
        if reached.get(address) != Some(&false) {
            continue;
        }
        reached[address] = true;
        match code[address].target() {
            Some(Target::Fixed(target)) => pending.push(target as usize),
            Some(Target::Computed(_)) => return None,
            None => {}
        }
        if code[address].opcode().falls_through() {
            pending.push(address + 1);
        }
    }
    Some(reached)
}

fn unreachable(code: &[Instr], spans: &[Span], start: usize, length: usize) -> Report {
    let label = match length {
        1 => "this can never run".to_owned(),
        _ => format!("{length} instructions, from this one on, can never run"),
    };
    // Address 0 is always reached, so something stands before.
    let barrier = code[start - 1].opcode().mnemonic();
    Report::new(Code::Unreachable, "unreachable code", spans[start], label)
        .label(spans[start - 1], format!("`{barrier}` never goes on to the next instruction"))
        .help("remove it, or lead to it with a `jump`, `call` or `spawn` of its label")
}

/// Follows the ids that `spawna` gives through straight code, where nothing else can happen.
fn check_waits(code: &[Instr], spans: &[Span], reports: &mut Reports) {
    let mut spawned_at = [None; Reg::ALL.len()];
    for (&instr, &span) in code.iter().zip(spans) {
        match instr {
            Instr::Spawna { dest, .. } => spawned_at[dest.index()] = Some(span),
            Instr::Twait { thread } => {
                if let Some(spawn) = spawned_at[thread.index()] {
                    reports.warning(span, || wait_on_spawna(span, spawn));
                }
            }
            _ if spawned_at == [None; Reg::ALL.len()] => {}
            Instr::Copy { dest, value: Value::Reg(source) } => {
                spawned_at[dest.index()] = spawned_at[source.index()];
            }
            Instr::Swap { first, second } => spawned_at.swap(first.index(), second.index()),
            _ if instr.effects().flow != Flow::Next => spawned_at.fill(None),
            _ => instr.writes().iter().for_each(|dest| spawned_at[dest.index()] = None),
        }
    }
}

fn wait_on_spawna(wait: Span, spawn: Span) -> Report {
    let message = "waiting for a thread that was started with `spawna`";
    Report::new(Code::WaitOnSpawna, message, wait, "this faults if the thread has already stopped")
        .label(spawn, "this thread is deleted as soon as it stops")
        .help("start it with `spawn`, and delete it with `tdel` after the wait")
}
