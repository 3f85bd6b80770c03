//! What a `.vmb` holds, and what it needs to run.

use std::collections::BTreeSet;

use vm_bytecode::effects::Touches;
use vm_bytecode::{DebugInfo, Instr, Operand, Value, VerifiedProgram};

use crate::{counted, terminal_safe};

/// Lines of a name and a value. `program` is what `file` decodes to.
pub fn describe(file: &[u8], program: &VerifiedProgram) -> String {
    let format = vm_bytecode::format_of(file).map(|it| it.to_string()).unwrap_or_default();
    let size =
        format!("{}, {}", counted(file.len(), "byte"), counted(program.code.len(), "instruction"));
    let takes_any = vm_debug::offer::takes_any_words(program);
    let mut rows = vec![
        ("format", format),
        ("size", size),
        ("arguments", if takes_any { "any" } else { "up to 8 integers" }.to_owned()),
        ("host functions", listed(program.natives.iter().map(|name| terminal_safe(name).into()))),
        ("reads ports", ports(program, Touches::INPUT)),
        ("writes ports", ports(program, Touches::OUTPUT)),
        ("debug information", listed(program.debug.iter().flat_map(debug_parts))),
    ];
    if let Some(debug) = &program.debug {
        let names = debug.files.iter().map(|file| terminal_safe(&file.name).into());
        rows.push(("source files", listed(names)));
    }
    rows.iter().map(|(name, value)| format!("{:19}{value}\n", format!("{name}:"))).collect()
}

fn listed(items: impl Iterator<Item = String>) -> String {
    Some(Vec::from_iter(items).join(", ")).filter(|all| !all.is_empty()).unwrap_or("none".into())
}

fn ports(program: &VerifiedProgram, direction: Touches) -> String {
    let users = program.code.iter().filter(|instr| instr.opcode().effects().touches.any(direction));
    let ports = BTreeSet::from_iter(users.map(port_of));
    let fixed = ports.iter().flatten().map(|port| match port {
        0 => "0 (standard input)".to_owned(),
        1 => "1 (standard output)".to_owned(),
        2 => "2 (standard error)".to_owned(),
        _ => port.to_string(),
    });
    listed(fixed.chain(ports.contains(&None).then(|| "some that it computes".to_owned())))
}

/// Nothing if it is in a register.
fn port_of(instr: &Instr) -> Option<i64> {
    let mut operands = instr.opcode().operands().iter().zip(instr.operands());
    match operands.find(|(spec, _)| spec.name == "port") {
        Some((_, Operand::Value(Value::Const(port)))) => Some(port),
        Some(_) => None,
        // That is `print`.
        None => Some(1),
    }
}

fn debug_parts(debug: &DebugInfo) -> impl Iterator<Item = String> {
    let has_variables = debug.routines.iter().any(|routine| !routine.variables.is_empty());
    let parts = [
        (true, "lines and columns"),
        (!debug.labels.is_empty(), "labels"),
        (has_variables, "variables"),
        (debug.files.iter().any(|file| file.text.is_some()), "source text"),
    ];
    parts.into_iter().filter(|&(is_held, _)| is_held).map(|(_, part)| part.to_owned())
}
