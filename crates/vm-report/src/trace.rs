//! The events of a run in Chrome's trace format.

use std::io::{self, Write};
use std::time::Duration;

use serde::Serialize;
use serde_json::{Value, json};
use vm_bytecode::{Address, VerifiedProgram};
use vm_exec::{Event, EventKind, Trace};

use crate::wording::shortened;
use crate::{Report, Tone};

const PROCESS: u32 = 1;

/// Gives `sink` the JSON of a run that had so many `workers`.
pub fn write_json(
    sink: &mut dyn Write,
    trace: &Trace,
    program: &VerifiedProgram,
    workers: u32,
) -> io::Result<()> {
    Timeline { trace, program, workers }.write(sink)
}

/// A warning if events were dropped, and otherwise nothing.
pub fn warning(trace: &Trace) -> String {
    if trace.dropped == 0 {
        return String::new();
    }
    let kept = trace.events.len();
    let report = Report {
        tone: Tone::Warning,
        heading: "warning",
        message: &format!("the trace is full: {kept} events kept, {} dropped", trace.dropped),
        marks: &[],
        notes: &[("help", "it shows the start of the run; a smaller input may fit whole")],
    };
    report.render()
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
        /// `t` for a mark on one track, `g` for one on a track of its own.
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

    /// A mark on a track of its own, where the slices end.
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
