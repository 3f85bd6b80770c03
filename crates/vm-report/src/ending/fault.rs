//! The report of a fault, or of a limit that an instruction met.

use vm_bytecode::{ArithmeticError, BinaryOp};
use vm_exec::{Cause, Fault, Limit, ObjectKind, Quantity};

use super::trail::Trail;
use crate::places::{Note, Places, thread_name};
use crate::wording::shortened;

pub(super) fn report(places: &Places<'_>, fault: &Fault) -> String {
    let (heading, explanation) = match fault.cause {
        Cause::Limit(_) => ("limit", None),
        _ => ("fault", places.explanation(fault.address)),
    };
    let thread = thread_name(fault.thread);
    let mut notes = places.identify(fault.address);
    if !places.has_excerpt(fault.address) {
        notes.insert(0, Note::new("in", &thread));
    }
    let routine = places.routine(fault.address);
    notes.extend(routine.map(|it| Note::new("in routine", format!(":{}", shortened(&it.name)))));
    let Fault { calls, earlier_calls, frames, .. } = fault;
    let trail = Trail { calls, earlier_calls: *earlier_calls, frames, owner: None };
    notes.extend(trail.notes(places));
    notes.extend(fault.spawned_at.map(|address| Note::new("spawned at", places.describe(address))));
    let cause = fault.cause.to_string();
    notes.extend(match explanation {
        Some(_) => Some(Note::new("in the compiled code", &cause)),
        None => (routine.and_then(|_| help_in_routine(&fault.cause)).map(String::from))
            .or_else(|| help(&fault.cause))
            .map(|help| Note::new("help", help)),
    });
    let remark = (fault.address, format!("in {thread}"));
    let remarks = Vec::from_iter([remark].into_iter().chain(trail.library_entry(places)));
    places.report(heading, &explanation.unwrap_or(cause), &remarks, &notes)
}

/// Where [`help`] would name an instruction that a routine may not use.
fn help_in_routine(cause: &Cause) -> Option<&'static str> {
    Some(match cause {
        Cause::NoSuchThread { .. } => "thread ids come from `launch` and `tself`",
        Cause::DeletedThread { .. } => {
            "`join` and `tdel` delete a thread, so it is joined only once"
        }
        Cause::NotAnAddress { found: ObjectKind::Closure } => "to call a closure, use `invokec`",
        Cause::NotAnAddress { .. } => "an address comes from a label, as in `set target :name`",
        Cause::NoSuchObject { expected: [ObjectKind::Closure], .. } => {
            "`invokec` calls what `closure` makes; to call an address, use `invoke`"
        }
        Cause::Limit(Limit::Threads(_)) => {
            "`join` threads, start them with `launch _`, or raise `--max-threads`"
        }
        Cause::Limit(Limit::Calls(_) | Limit::Slots(_)) => "look for a recursion without end",
        _ => return None,
    })
}

fn help(cause: &Cause) -> Option<String> {
    use BinaryOp::{Add, Mul, Sub};
    Some(match cause {
        Cause::Arithmetic {
            error: ArithmeticError::Overflow, op: op @ (Add | Sub | Mul), ..
        } => {
            format!("values have 64 bits; in `.vm` source, `{op}%` wraps around instead")
        }
        Cause::NoSuchThread { .. } => "thread ids come from `spawn`, `spawna` and `tself`".into(),
        Cause::DeletedThread { .. } => {
            "`tdel` and `join` delete a thread, and one from `spawna` or `launch _` is deleted when it stops".into()
        }
        Cause::Index { length: length @ 1.., .. } => {
            format!("indices start at 0, so the last is {}", length - 1)
        }
        Cause::Range { .. } => "`write` takes the index of the first byte, and then a count".into(),
        Cause::Negative { what: Quantity::TimeLimit, .. } => {
            "0 gives up at once; `recv`, `csend` and `cselect` wait without a limit".into()
        }
        Cause::Negative { what: Quantity::WordIndex, .. } => {
            "the first word after the program's file has index 0".into()
        }
        Cause::OutOfRange { what: Quantity::ChoiceCount, .. } => {
            "`choose` gives a number from 0 to one less than its count".into()
        }
        Cause::StackDepth { held: held @ 1.., .. } => {
            format!("the top is at depth 0, so the bottom is at {}", held - 1)
        }
        Cause::NotAnAddress { found: ObjectKind::Closure } => {
            "to call a closure, use `apply`".into()
        }
        Cause::NotAnAddress { .. } => "an address comes from a label, as in `set r0 :name`".into(),
        Cause::NoSuchObject { expected: [ObjectKind::Closure], .. } => {
            "`apply` calls what `closure` makes; to call an address, use `call`".into()
        }
        Cause::NoSuchObject { .. } => {
            "handles come from `array`, `buffer`, `tuple`, `string`, `table`, `arg`, `closure` and `chan`".into()
        }
        Cause::WrongKind { found: ObjectKind::Tuple, expected: [ObjectKind::Array] } => {
            "to change cells, make the object with `array`".into()
        }
        Cause::WrongKind { found: ObjectKind::String, expected: [ObjectKind::Buffer] } => {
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
        Cause::Limit(Limit::Memory(_)) => {
            "let go of what is no longer needed, or raise `--max-memory`".into()
        }
        Cause::Limit(Limit::Calls(_)) => {
            "look for a recursion without end, or a routine that is left without `ret`".into()
        }
        Cause::Limit(Limit::Slots(_)) => {
            "look for a recursion without end, or an `enter` or `save` that nothing undoes".into()
        }
        Cause::FrameUnderflow { .. } => {
            "slots come from `enter` and `save`; a computed jump into a routine skips its own"
                .into()
        }
        Cause::Limit(Limit::StackValues(_)) => {
            "look for a `push` that no `pop` or `drop` undoes".into()
        }
        _ => return None,
    })
}
