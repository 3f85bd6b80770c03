//! What exploring found, in words.

use std::collections::HashMap;

use anstyle::{AnsiColor, Style};
use vm_cli::report::Console;

use super::Subject;
use super::census::{Census, End, Group, MOST_OUTCOMES};
use super::excerpt::{Row, excerpts};
use crate::ending::{Reporter, counted};

const BOLD: Style = Style::new().bold();
const FRAME: Style = Style::new().dimmed();
const GOOD: Style = AnsiColor::Green.on_default().bold();
const BAD: Style = AnsiColor::Red.on_default().bold();

pub(super) fn print(
    census: &Census,
    seeds: usize,
    subject: &Subject<'_>,
    reporter: &Reporter<'_>,
    console: &Console,
) {
    let groups = census.groups();
    let by_port = Vec::from_iter((0..subject.outputs.len()).map(|port| {
        excerpts(&Vec::from_iter(groups.iter().map(|group| &group.first.transcripts[port])))
    }));
    let mut explained = HashMap::new();
    for (index, group) in groups.iter().enumerate() {
        let mut text = heading(index + 1, group, subject);
        for (&port, excerpts) in subject.outputs.iter().zip(&by_port) {
            text += &output(port, &excerpts[index]);
        }
        let is_silent = group.first.transcripts.iter().all(|transcript| transcript.length == 0);
        if is_silent && group.end != End::Timeout {
            text += &row(&Row::Omission("no output".to_owned()));
        }
        console.print(&text);
        // One bug may come with many outputs, and its whole report each time would bury them.
        match *explained.entry(group.end).or_insert(index) {
            first if first == index || matches!(group.end, End::Exit(_)) => {
                reporter.explain(&group.first.outcome);
            }
            first => console.print(&format!("{} as in outcome {}\n", name(group.end), first + 1)),
        }
        console.print("\n");
    }
    console.print(&summary(census, &groups, seeds));
}

fn name(end: End) -> &'static str {
    match end {
        End::Fault(_) => "a fault at the same instruction",
        End::Deadlock => "a deadlock",
        _ => "the same limit",
    }
}

fn heading(number: usize, group: &Group, subject: &Subject<'_>) -> String {
    let (status, count) = (group.end.status(), counted(group.count, "seed"));
    let style = if status == 0 { GOOD } else { BAD };
    let name = if group.is_mixed { "other outcomes".into() } else { format!("outcome {number}") };
    let replay = subject.replay_options(&group.first);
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

fn summary(census: &Census, groups: &[&Group], seeds: usize) -> String {
    let explored = match census.runs() {
        runs if runs < seeds => format!("interrupted after {runs} of {}", counted(seeds, "seed")),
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
