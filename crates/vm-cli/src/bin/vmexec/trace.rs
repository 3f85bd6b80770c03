//! `--trace`: the events of a run in Chrome's trace format.

use std::io::{self, Write};
use std::path::absolute;
use std::time::Duration;

use serde::Serialize;
use serde_json::{Value, json};
use vm_bytecode::{Address, VerifiedProgram};
use vm_cli::files::{Input, Output};
use vm_cli::report::{Console, Report, Tone};
use vm_cli::{Failure, Status};
use vm_exec::{Event, EventKind, Options, Scheduler, Trace};

use crate::arguments::worker_count;
use crate::ending::shortened;
use crate::values::Grant;

const PROCESS: u32 = 1;

/// Refuses a file that cannot or must not be written, and leaves it as it is.
pub(crate) fn check(file: &Output, program: &Input, grants: &[Grant]) -> Result<(), Failure> {
    // A file that is yet to be made can only be known by its name.
    let is_granted = |grant: &&Grant| {
        matches!(file, Output::Path(path) if absolute(path).ok() == absolute(&grant.path).ok())
            || file.is_same_file_as(&Input::Path(grant.path.clone()))
    };
    let victim = match grants.iter().find(is_granted) {
        _ if file.is_same_file_as(program) => format!("the program, {program}"),
        _ if file.is_same_file_as(&Input::Stdin) => format!("{file}, which is standard input"),
        Some(grant) => format!("{file}, which is port {}", grant.port),
        None => return file.probe(),
    };
    Err(Failure::new(Status::Usage, format!("the trace would overwrite {victim}")))
}

pub(crate) fn write(
    file: &Output,
    trace: &Trace,
    program: &VerifiedProgram,
    options: &Options,
    console: &Console,
) -> Result<(), Failure> {
    let workers = if options.scheduler == Scheduler::Steal { worker_count(options) } else { 1 };
    let timeline = Timeline { trace, program, workers: workers as u32 };
    file.write(|sink| timeline.write(sink))?;
    if trace.dropped > 0 {
        let kept = trace.events.len();
        console.report(&Report {
            tone: Tone::Warning,
            heading: "warning",
            message: &format!("the trace is full: {kept} events kept, {} dropped", trace.dropped),
            marks: &[],
            notes: &[("help", "it shows the start of the run; a smaller input may fit whole")],
        });
    }
    Ok(())
}

struct Timeline<'a> {
    trace: &'a Trace,
    program: &'a VerifiedProgram,
    workers: u32,
}

/// One entry of the format. Its times are in microseconds.
#[derive(Serialize)]
struct Entry {
    name: String,
    #[serde(rename = "cat")]
    category: &'static str,
    #[serde(flatten)]
    shape: Shape,
    #[serde(rename = "ts")]
    start: f64,
    #[serde(rename = "pid")]
    process: u32,
    #[serde(rename = "tid")]
    track: u32,
    #[serde(skip_serializing_if = "Value::is_null")]
    args: Value,
}

#[derive(Serialize)]
#[serde(tag = "ph")]
enum Shape {
    #[serde(rename = "X")]
    Slice {
        #[serde(rename = "dur")]
        duration: f64,
    },
    #[serde(rename = "i")]
    Instant {
        /// `t` for a mark on one track, `g` for a line across all.
        #[serde(rename = "s")]
        scope: char,
    },
    #[serde(rename = "M")]
    Metadata,
}

impl Timeline<'_> {
    /// An entry a line, without ever holding them all.
    fn write(&self, sink: &mut dyn Write) -> io::Result<()> {
        let about = json!({ "droppedEvents": self.trace.dropped });
        write!(sink, r#"{{"displayTimeUnit":"ns","otherData":{about},"traceEvents":["#)?;
        let events = self.trace.events.iter().filter_map(|event| self.entry(event));
        for (index, entry) in self.names().chain(events).chain(self.overflow()).enumerate() {
            sink.write_all(if index == 0 { b"\n" } else { b",\n" })?;
            serde_json::to_writer(&mut *sink, &entry)?;
        }
        sink.write_all(b"\n]}\n")
    }

    /// Tracks count from 1, and the compiler's is the last.
    fn track(&self, worker: Option<u32>) -> u32 {
        worker.unwrap_or(self.workers) + 1
    }

    fn names(&self) -> impl Iterator<Item = Entry> {
        let naming = |what: &str, track, name: &str| Entry {
            name: what.to_owned(),
            category: "__metadata",
            shape: Shape::Metadata,
            start: 0.0,
            process: PROCESS,
            track,
            args: json!({ "name": name }),
        };
        let tracks = (0..self.workers).map(Some).chain([None]).map(move |worker| {
            let name = worker.map_or("compiler".to_owned(), |worker| format!("worker {worker}"));
            naming("thread_name", self.track(worker), &name)
        });
        [naming("process_name", self.track(Some(0)), "vmexec")].into_iter().chain(tracks)
    }

    fn entry(&self, event: &Event) -> Option<Entry> {
        let slice = Shape::Slice { duration: microseconds(event.duration) };
        let mark = Shape::Instant { scope: 't' };
        let (category, name, shape, args) = match event.kind {
            EventKind::Ran { thread, address, .. } => {
                let name = format!("thread {thread} {}", self.label(address));
                ("run", name, slice, json!({ "from": self.line(address) }))
            }
            EventKind::Spawned(id) => ("spawn", format!("spawn thread {id}"), mark, Value::Null),
            EventKind::Woke(id) => ("wake", format!("wake thread {id}"), mark, Value::Null),
            EventKind::Stole => ("steal", "steal".to_owned(), mark, Value::Null),
            EventKind::Collected => ("collection", "collect garbage".into(), slice, Value::Null),
            EventKind::Compiled { address, instructions, .. } => {
                let args = json!({ "around": self.line(address), "instructions": instructions });
                ("compilation", format!("compile {}", self.label(address)), slice, args)
            }
            _ => return None,
        };
        let (start, track) = (microseconds(event.start), self.track(event.worker));
        Some(Entry { name, category, shape, start, process: PROCESS, track, args })
    }

    /// A line across the timeline, where the slices end.
    fn overflow(&self) -> Option<Entry> {
        let slices =
            self.trace.events.iter().filter(|event| matches!(event.kind, EventKind::Ran { .. }));
        let end = slices.map(|event| event.start + event.duration).max().unwrap_or_default();
        (self.trace.dropped > 0).then(|| Entry {
            name: format!("the trace is full: {} events dropped", self.trace.dropped),
            category: "overflow",
            shape: Shape::Instant { scope: 'g' },
            start: microseconds(end),
            process: PROCESS,
            track: self.track(Some(0)),
            args: Value::Null,
        })
    }

    fn label(&self, address: Address) -> String {
        let label = self.program.debug.as_ref().and_then(|debug| debug.label_before(address));
        label.map_or(format!("@{address}"), |label| format!(":{}", shortened(&label.name)))
    }

    fn line(&self, address: Address) -> String {
        match self.program.debug.as_ref().and_then(|debug| debug.locate(address)) {
            Some((file, position)) => format!("{}:{}", shortened(&file.name), position.line),
            None => format!("address {address}"),
        }
    }
}

fn microseconds(time: Duration) -> f64 {
    time.as_nanos() as f64 / 1000.0
}
