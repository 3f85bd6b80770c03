//! Why a verification is incomplete, and what to try.

use vm_bytecode::{Address, Home};
use vm_exec::Limit;
use vm_exec::verify::{Growth, Obstacle, Progress, Spot};

use super::Subject;
use crate::places::{Note, Places};
use crate::wording::shortened;
use crate::{Tone, reason as io_reason};

const SMALLER: &str = "verify with fewer threads or rounds, as most bugs show with two or three";

pub(super) fn render(
    places: &Places<'_>,
    subject: Subject<'_>,
    obstacle: &Obstacle,
    growth: Option<Growth>,
    progress: Progress,
) -> String {
    let mut notes =
        vec![Note::new("so far", format!("no failure in {}", super::progress(progress)))];
    let mut remarks = Vec::new();
    if let Obstacle::Native(address) | Obstacle::Bits(address) | Obstacle::Choices(address) =
        *obstacle
    {
        notes.extend(places.identify(address));
        remarks.push((address, "no run is followed beyond this".to_owned()));
    }
    if let Some(Growth { spot, value, .. }) = growth {
        let (what, cure) = describe(places, spot);
        notes.push(Note::new("keeps growing", format!("{what}, which has come to {value}")));
        notes
            .push(Note::new("help", format!("if it has no bound, neither has the search: {cure}")));
    }
    notes.extend(help(obstacle).map(|help| Note::new("help", help)));
    let message = reason(places, subject, obstacle);
    places.report_as(Tone::Warning, "incomplete", &message, &remarks, &notes)
}

pub(super) fn reason(places: &Places<'_>, subject: Subject<'_>, obstacle: &Obstacle) -> String {
    let Subject { options, interrupter, .. } = subject;
    match obstacle {
        Obstacle::States => "there are more states than `--max-states` allows".to_owned(),
        Obstacle::TimedOut => {
            let seconds = options.timeout.unwrap_or_default().as_secs_f64();
            format!("the time limit of {seconds} s (`--timeout`) is reached")
        }
        Obstacle::OutOfFuel => {
            format!("out of fuel after about {} instructions (`--fuel`)", options.fuel.unwrap_or_default())
        }
        Obstacle::Limit(limit @ Limit::Memory(_)) => format!("{limit} (`--max-memory`)"),
        Obstacle::Limit(limit @ Limit::Threads(_)) => format!("{limit} (`--max-threads`)"),
        Obstacle::Limit(limit) => limit.to_string(),
        Obstacle::PortFailed { port, error } => format!("cannot read port {port}: {}", io_reason(error)),
        Obstacle::Native(address) => {
            format!("{} calls the host, which could answer anything", places.instruction(*address))
        }
        Obstacle::Bits(address) => format!(
            "{} depends on the bits of a handle or a thread id, which differ from run to run",
            places.instruction(*address)
        ),
        Obstacle::Choices(address) => {
            format!("{} has more than {} choices", places.instruction(*address), Obstacle::MOST_CHOICES)
        }
        Obstacle::ReservedNumber => "the program has a number that begins with 0x7A5EC0D, like those that stand for handles here".to_owned(),
        _ => format!("{interrupter} ended the search"),
    }
}

fn help(obstacle: &Obstacle) -> Option<String> {
    let raise = |flag: &str| format!("{SMALLER}; or raise `{flag}`, or `--explore` at this size");
    Some(match obstacle {
        Obstacle::States => raise("--max-states"),
        Obstacle::TimedOut => raise("--timeout"),
        Obstacle::OutOfFuel => raise("--fuel"),
        Obstacle::Limit(Limit::Memory(_)) => raise("--max-memory"),
        Obstacle::Limit(Limit::Threads(_)) => raise("--max-threads"),
        Obstacle::Limit(Limit::SystemMemory) | Obstacle::Interrupted => SMALLER.to_owned(),
        Obstacle::Limit(_) => "look for a recursion without end, or a stack that only grows".to_owned(),
        Obstacle::Native(_) => "use `choose` for a random number and a time limit for the clock, or `--explore`".to_owned(),
        Obstacle::Bits(_) => "only pass them on and compare them with `==`; to order or to index things, number them yourself".to_owned(),
        Obstacle::Choices(_) => "choose among a few values that stand for the rest".to_owned(),
        Obstacle::ReservedNumber => "change that number".to_owned(),
        _ => return None,
    })
}

/// What it is, and how to keep it small.
fn describe(places: &Places<'_>, spot: Spot) -> (String, &'static str) {
    let wrap = "let it wrap round with `mod`, or stop at a limit";
    let thread = |address: Address| format!("the thread at {}", places.describe(address));
    let variable = |address: Address, is_there: &dyn Fn(Home, u32) -> bool, otherwise: String| {
        let found = places.program.debug.as_ref().and_then(|debug| {
            let slots = debug.stretch_at(address).slots;
            debug.variables_at(address).find(|&(_, home)| is_there(home, slots))
        });
        let name = found.map_or(otherwise, |(it, _)| format!("`{}`", shortened(&it.name)));
        (format!("{name} of {}", thread(address)), wrap)
    };
    match spot {
        Spot::Global(global) => (format!("`{global}`"), wrap),
        Spot::Register(at, register) => {
            variable(at, &|home, _| home == Home::Register(register), format!("`{register}`"))
        }
        Spot::Slot(at, depth) => {
            let is_there = |home, slots: u32| {
                Some(home) == slots.checked_sub(depth as u32 + 1).map(Home::Slot)
            };
            variable(at, &is_there, format!("the slot at depth {depth}"))
        }
        Spot::StackValue(at, depth) => {
            (format!("the value at depth {depth} on the stack of {}", thread(at)), wrap)
        }
        Spot::Stack(at) => (format!("the stack of {}", thread(at)), "take off what is put on"),
        Spot::Calls(at) => (format!("the depth of calls of {}", thread(at)), "end the recursion"),
        Spot::Cell { kind, length, index } => {
            (format!("index {index} of an object, {kind}[{length}]"), wrap)
        }
        Spot::Messages => {
            ("the number of messages in mailboxes".to_owned(), "have senders wait for a reply")
        }
        Spot::Buffered => {
            ("the number of values in channels".to_owned(), "give them a small capacity")
        }
        Spot::Threads => ("the number of threads".to_owned(), "wait for some before starting more"),
        Spot::Objects => ("the number of objects in use".to_owned(), "let go of old ones"),
        _ => ("the latest value sent".to_owned(), wrap),
    }
}
