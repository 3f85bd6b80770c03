//! What exploring found, in words.

mod differences;

use std::collections::HashMap;

use vm_debug::explore::{Census, End, Group, MOST_OUTCOMES, Subject};

use self::differences::{Row, excerpts};
use crate::styles::{BAD, BOLD, FRAME, GOOD};
use crate::{Status, counted, ending};

/// The exit status of an exploration that set out to run so many `seeds`.
pub fn status(census: &Census, seeds: usize) -> u8 {
    if census.runs() < seeds {
        Status::Interrupted as u8
    } else if census.distinct() == 1 && census.failures() == 0 {
        0
    } else {
        Status::Program as u8
    }
}

/// Each outcome, and a summary. `implied_fuel` is a limit that the user did not ask for, and so
/// must be told to replay with. `interrupter` names what ended the work before all `seeds` had run.
pub fn render(
    census: &Census,
    seeds: usize,
    subject: &Subject<'_>,
    implied_fuel: Option<u64>,
    interrupter: &str,
) -> String {
    let (program, options) = (subject.setup.program, &subject.setup.options);
    let groups = census.groups();
    let by_port = Vec::from_iter((0..subject.outputs.len()).map(|port| {
        excerpts(&Vec::from_iter(groups.iter().map(|group| &group.first.transcripts[port])))
    }));
    let (mut text, mut explained) = (String::new(), HashMap::new());
    for (index, group) in groups.iter().enumerate() {
        text += &heading(index + 1, group, implied_fuel);
        for (&port, excerpts) in subject.outputs.iter().zip(&by_port) {
            text += &output(port, &excerpts[index]);
        }
        let is_silent = group.first.transcripts.iter().all(|transcript| transcript.length == 0);
        if is_silent && group.end != End::Timeout {
            text += &row(&Row::Omission("no output".to_owned()));
        }
        // One bug may come with many outputs, and its whole report each time would bury them.
        text += &match *explained.entry(group.end).or_insert(index) {
            first if first == index || matches!(group.end, End::Exit(_)) => {
                ending::render(program, options, &group.first.outcome, interrupter)
            }
            first => format!("{} as in outcome {}\n", name(group.end), first + 1),
        };
        text.push('\n');
    }
    text + &summary(census, &groups, seeds, interrupter)
}

fn name(end: End) -> &'static str {
    match end {
        End::Fault(_) => "a fault at the same instruction",
        End::Deadlock => "a deadlock",
        _ => "the same limit",
    }
}

fn heading(number: usize, group: &Group, implied_fuel: Option<u64>) -> String {
    let (status, count) =
        (ending::status(&group.first.outcome.ending), counted(group.count, "seed"));
    let style = if status == 0 { GOOD } else { BAD };
    let name = if group.is_mixed { "other outcomes".into() } else { format!("outcome {number}") };
    let mut replay = format!("--seed {}", group.first.seed);
    if let (End::OutOfFuel, Some(fuel)) = (group.end, implied_fuel) {
        replay += &format!(" --fuel {fuel}");
    }
    format!(
        "{style}{name}{style:#}: {count}, status {status}; replay with {BOLD}{replay}{BOLD:#}\n"
    )
}

fn output(port: u32, rows: &[Row]) -> String {
    let title = match port {
        _ if rows.is_empty() => String::new(),
        1 => String::new(),
        2 => "  standard error:\n".to_owned(),
        _ => format!("  port {port}:\n"),
    };
    title + &String::from_iter(rows.iter().map(row))
}

fn row(row: &Row) -> String {
    match row {
        Row::Line(number, text) => format!("{FRAME}{number:>6} │{FRAME:#} {text}\n"),
        Row::LastLine(text) => format!("{FRAME}  last │{FRAME:#} {text}\n"),
        Row::Omission(what) => format!("{FRAME}       ┆ ({what}){FRAME:#}\n"),
    }
}

fn summary(census: &Census, groups: &[&Group], seeds: usize, interrupter: &str) -> String {
    let explored = match census.runs() {
        runs if runs < seeds => {
            format!("interrupted by {interrupter} after {runs} of {}", counted(seeds, "seed"))
        }
        _ => format!("explored {}", counted(seeds, "seed")),
    };
    let outcomes = match groups.iter().any(|group| group.is_mixed) {
        true => format!("more than {MOST_OUTCOMES} outcomes"),
        false => counted(groups.len(), "outcome"),
    };
    let failures = match census.failures() {
        0 => String::new(),
        failures => format!("; {} failed", counted(failures, "seed")),
    };
    format!("{BOLD}{explored}: {outcomes}{failures}{BOLD:#}\n")
}
