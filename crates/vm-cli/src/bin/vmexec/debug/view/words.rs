//! How the debugger puts things. The screen makes all of it harmless as it draws.

use std::fmt::{self, Display, Write};

use vm_bytecode::DebugInfo;
use vm_cli::files::reason;
use vm_exec::{Cause, Ending, ObjectKind, Options, Scheduler, Session, Waiting};

use crate::debug::travel::{Progress, Refusal};

/// No name or instruction is quoted at greater length, in bytes.
const LONGEST_QUOTE: usize = 400;

/// How many items of an object, or channels of a `cselect`, are listed.
const SHOWN_ITEMS: usize = 64;

/// The start of `text`, at a cost that does not grow with the rest.
pub(crate) fn clipped(text: impl Display) -> String {
    struct Clip(String);
    impl Write for Clip {
        fn write_str(&mut self, text: &str) -> fmt::Result {
            let fitting = text.floor_char_boundary(LONGEST_QUOTE - self.0.len());
            self.0.push_str(&text[..fitting]);
            if fitting == text.len() { Ok(()) } else { Err(fmt::Error) }
        }
    }
    let mut clip = Clip(String::new());
    if write!(clip, "{text}").is_err() {
        clip.0.push('…');
    }
    clip.0
}

/// `1,234,567`.
pub(crate) fn grouped(count: impl Display) -> String {
    let digits = count.to_string();
    let groups = digits.as_bytes().rchunks(3).rev().map(String::from_utf8_lossy);
    Vec::from_iter(groups).join(",")
}

/// A number, or for a handle its object, such as `array#3[10]`.
pub(crate) fn value(session: &Session<'_>, value: i64) -> String {
    match session.object(value, 0) {
        Some(object) => format!("{}#{}[{}]", object.kind, object.number, object.length),
        None => value.to_string(),
    }
}

/// What else there is to say of a value: its bits, or what its object holds.
pub(crate) fn detail(session: &Session<'_>, number: i64) -> String {
    let Some(object) = session.object(number, SHOWN_ITEMS) else { return format!("{number:#x}") };
    let more = if object.length > object.items.len() { "…" } else { "" };
    if matches!(object.kind, ObjectKind::Buffer | ObjectKind::String) {
        let bytes = Vec::from_iter(object.items.iter().map(|&byte| byte as u8));
        return format!("\"{}\"{more}", bytes.escape_ascii());
    }
    let items = Vec::from_iter(object.items.iter().map(|&item| value(session, item)));
    format!("[{}]{more}", items.join(", "))
}

/// Channels go by the numbers that [`value`] gives them.
pub(crate) fn activity(waiting: &Waiting) -> String {
    match waiting {
        Waiting::Thread(id) => format!("waits for thread {id}"),
        Waiting::Message => "waits for a message".to_owned(),
        Waiting::Send(channel) => format!("waits to send #{channel}"),
        Waiting::Receive(channel) => format!("waits to receive #{channel}"),
        Waiting::Select(channels) => {
            let shown = channels.iter().take(SHOWN_ITEMS).map(|channel| format!(" #{channel}"));
            format!("waits to select{}", String::from_iter(shown))
        }
        Waiting::Timer => "sleeps".to_owned(),
        Waiting::Input(port) | Waiting::Output(port) => format!("waits for port {port}"),
        _ => "ready".to_owned(),
    }
}

pub(crate) fn schedule(options: &Options) -> String {
    match options.scheduler {
        Scheduler::Random => format!("seed {}", options.seed),
        Scheduler::Fifo => "fifo".to_owned(),
        Scheduler::Priority => "priority".to_owned(),
        _ => "round-robin".to_owned(),
    }
}

pub(crate) fn progress(progress: Progress) -> String {
    match progress {
        Progress::Running => "running".to_owned(),
        Progress::AwaitingPort(port) => format!("waiting for port {port}"),
        Progress::Searching { percent } => format!("searching back {percent}%"),
        Progress::Replaying { percent } => format!("replaying {percent}%"),
    }
}

/// A word for the head of the screen, and a sentence for its foot.
pub(crate) fn ending(ending: &Ending, debug: Option<&DebugInfo>) -> (&'static str, String) {
    match ending {
        Ending::Exited(status) => ("ended", format!("The run has ended with status {status}.")),
        Ending::Fault(fault) => {
            let (thread, cause) = (fault.thread, clipped(&fault.cause));
            match fault.cause {
                Cause::Limit(_) => ("limit", format!("Limit in thread {thread}: {cause}.")),
                _ => {
                    let explained = debug.and_then(|debug| debug.explain(fault.address));
                    let cause = explained.map_or(cause, clipped);
                    ("fault", format!("Fault in thread {thread}: {cause}."))
                }
            }
        }
        Ending::Deadlock => {
            ("deadlock", "Deadlock: every thread waits, and nothing can wake one.".to_owned())
        }
        Ending::OutOfFuel => ("limit", "Limit: the run is out of fuel (--fuel).".to_owned()),
        Ending::PortFailed { port, error } => {
            ("failed", format!("Port {port} has failed: {}.", reason(error)))
        }
        _ => ("ended", "The run was ended from outside.".to_owned()),
    }
}

pub(super) fn refusal(refusal: Refusal, thread: i64) -> String {
    match refusal {
        Refusal::Moving => "Press p to pause first.".to_owned(),
        Refusal::AtStart => "This is the start of the run.".to_owned(),
        Refusal::AtEnd => "The run is over. ← steps back, and r restarts.".to_owned(),
        Refusal::Stopped => format!("Thread {thread} has stopped. Tab looks at another."),
        Refusal::NotInCall => format!("Thread {thread} is not in a call."),
        Refusal::Blocked => format!("Thread {thread} is waiting, and cannot run next."),
        Refusal::AwaitingPort => "No thread can run until the awaited input has come.".to_owned(),
    }
}
