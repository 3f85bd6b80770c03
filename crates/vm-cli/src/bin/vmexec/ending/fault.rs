//! The report of a fault, or of a limit that an instruction met.

use vm_bytecode::{ArithmeticError, BinaryOp};
use vm_cli::Status;
use vm_cli::report::Console;
use vm_exec::{Cause, Fault, Limit, ObjectKind};

use super::places::{Note, Places, Remark, thread_name};

pub(super) fn report(places: &Places<'_>, console: &Console, fault: &Fault) -> Status {
    let (status, heading) = match fault.cause {
        Cause::Limit(_) => (Status::Limit, "limit"),
        _ => (Status::Program, "fault"),
    };
    let remark = Remark::new(fault.address, format!("in {}", thread_name(fault.thread)));
    let mut notes: Vec<Note> = Vec::new();
    if places.has_excerpt(fault.address) {
        notes.push((
            "instruction",
            format!("{} at address {}", places.instruction(fault.address), fault.address),
        ));
    }
    notes.extend(fault.calls.iter().map(|call| {
        let times = if call.times > 1 { format!(" ({} times)", call.times) } else { String::new() };
        ("called from", places.describe(call.address) + &times)
    }));
    if fault.earlier_calls > 0 {
        notes.push(("called from", format!("{} earlier calls", fault.earlier_calls)));
    }
    notes.extend(fault.spawned_at.map(|address| ("spawned at", places.describe(address))));
    notes.extend(help(&fault.cause).map(|help| ("help", help)));
    places.report(console, heading, &fault.cause.to_string(), &[remark], notes);
    status
}

fn help(cause: &Cause) -> Option<String> {
    use BinaryOp::{Add, Mul, Sub};
    Some(match cause {
        Cause::Arithmetic {
            error: ArithmeticError::Overflow, op: op @ (Add | Sub | Mul), ..
        } => {
            format!("values have 64 bits; to wrap around, use `{op}%`")
        }
        Cause::NoSuchThread { .. } => "thread ids come from `spawn`, `spawna` and `tself`".into(),
        Cause::DeletedThread { .. } => {
            "`tdel` deletes a thread, and one from `spawna` is deleted when it stops".into()
        }
        Cause::WrongKind { found: ObjectKind::Tuple, expected: "an array" } => {
            "to change cells, make the object with `array`".into()
        }
        Cause::WrongKind { found: ObjectKind::String, expected: "a buffer" } => {
            "to change bytes, make the object with `buffer`".into()
        }
        Cause::NotReadable { port: port @ 3..=0xFFFF_FFFF } => {
            format!("grant a file with `--port {port}=r:PATH`")
        }
        Cause::NotWritable { port: port @ 3..=0xFFFF_FFFF } => {
            format!("grant a file with `--port {port}=w:PATH`")
        }
        Cause::NotReadable { .. } | Cause::NotWritable { .. } => {
            "port 0 is standard input, 1 is standard output and 2 is standard error".into()
        }
        Cause::Limit(Limit::Threads(_)) => {
            "delete threads with `tdel`, start them with `spawna`, or raise `--max-threads`".into()
        }
        Cause::Limit(Limit::Memory(_)) => "`--max-memory` sets this limit".into(),
        _ => return None,
    })
}
