//! Warnings that follow from the paths through a program.

use foldhash::HashSet;
use vm_bytecode::effects::Flow;
use vm_bytecode::{Instr, Reg, Routine, Target, Value, VerifiedProgram};

use crate::diagnostic::{Code, Report, Reports};
use crate::source::Span;

/// Warns of unreachable code, of a missing stop before a called label, and of waits that race with a
/// deletion. `spans` go by address.
pub(crate) fn check_flow(
    program: &VerifiedProgram,
    routines: &[Routine],
    text: &str,
    spans: &[Span],
    reports: &mut Reports,
) {
    let code = &program.code;
    // What ends a routine or the plain code is the assembler's own, and may well be needless.
    let is_own = |&address: &usize| {
        spans[address].of(text).as_bytes().first().is_none_or(|&first| first == b'.')
    };
    let starts = routines.iter().map(|routine| routine.start as usize);
    let closings = (0..code.len()).filter(|_| !routines.is_empty()).filter(is_own);
    let roots = [0].into_iter().chain(starts).chain(closings).collect();
    let reached = reachable(code, roots).unwrap_or_else(|| vec![true; code.len()]);
    let mut start = 0;
    for run in reached.chunk_by(|before, after| before == after) {
        if run[0] {
            check_waits(&code[start..start + run.len()], &spans[start..], reports);
        } else {
            let is_plain = routines.first().is_none_or(|first| start < first.start as usize);
            let report = || unreachable(text, &spans[start - 1..start + run.len()], is_plain);
            reports.warning(spans[start], report);
        }
        start += run.len();
    }
    check_called_labels(code, &reached, spans, reports);
}

/// Which instructions can run; `None` if a computed address can, as that may lead anywhere.
fn reachable(code: &[Instr], mut pending: Vec<usize>) -> Option<Vec<bool>> {
    let mut reached = vec![false; code.len()];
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

/// `spans` start with that of the instruction before, which there always is.
fn unreachable(text: &str, spans: &[Span], is_plain: bool) -> Report {
    let ways = if is_plain { "`jump`, `call` or `spawn` of" } else { "`jump` to" };
    let is_same_line = |one: &Span, next: &Span| {
        !text[one.start.min(next.start) as usize..one.start.max(next.start) as usize].contains('\n')
    };
    let label = match spans[1..].chunk_by(is_same_line).count() {
        1 => "this can never run".to_owned(),
        length => format!("{length} instructions, from this one on, can never run"),
    };
    let barrier = spans[0].of(text).split(|next: char| !next.is_alphabetic()).next();
    let barrier = barrier.unwrap_or_default().to_lowercase();
    Report::new(Code::Unreachable, "unreachable code", spans[1], label)
        .label(spans[0], format!("`{barrier}` never goes on to the next instruction"))
        .help(format!("remove it, or lead to it with a {ways} its label"))
}

/// Warns once of each called address that the instruction before it runs on into.
fn check_called_labels(code: &[Instr], reached: &[bool], spans: &[Span], reports: &mut Reports) {
    let mut warned = HashSet::default();
    for (instr, &call) in code.iter().zip(spans) {
        if let Instr::Call { target: Target::Fixed(address) } = *instr
            && let Some(before) = (address as usize).checked_sub(1)
            && reached[before]
            && code[before].opcode().falls_through()
            // Falling into either of these only stops the thread, or leaves another routine.
            && !matches!(code.get(address as usize), None | Some(Instr::Ret | Instr::Tstop))
            && warned.insert(address)
        {
            reports.warning(spans[before], || falls_into(spans[before], spans[before + 1], call));
        }
    }
}

fn falls_into(before: Span, first: Span, call: Span) -> Report {
    let message = "the code runs on into a label that is also called";
    let mut report =
        Report::new(Code::FallsIntoCall, message, before, "nothing stops the thread after this");
    if first != call {
        report = report.label(first, "the called code starts here");
    }
    if before != call {
        report = report.label(call, "it is called here");
    }
    report
        .help("put a `tstop` or a `ret` before the label; to go on there on purpose, `jump` to it")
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
