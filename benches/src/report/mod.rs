//! The results as Markdown, and as a chart.

pub(crate) mod chart;
pub(crate) mod page;
mod suites;
mod summary;
mod table;
mod targets;

use std::env::consts::{ARCH, OS};
use std::{fs, thread};

use crate::options::Options;
use crate::results::Results;

/// The part that is published.
pub(crate) fn figures(results: &Results, options: &Options) -> String {
    let mut blocks = vec![setting(results, options)];
    blocks.extend(options.suites().flat_map(|suite| suites::section(suite, results)));
    if !results.failures.is_empty() {
        let items: Vec<String> = results.failures.iter().map(|text| format!("- {text}")).collect();
        blocks.extend(["## Failures".to_owned(), items.join("\n")]);
    }
    blocks.join("\n\n") + "\n"
}

/// What follows from the figures, for whoever runs the benchmark.
pub(crate) fn verdicts(results: &Results) -> String {
    [targets::section(results), summary::section(results)].concat().join("\n\n") + "\n"
}

fn setting(results: &Results, options: &Options) -> String {
    let cores = thread::available_parallelism().map_or(1, usize::from);
    let mut text = format!(
        "Measured with `--runs {}` on {}, {OS}, cores: {cores}.\nVersions: {}.",
        options.runs,
        processor().as_deref().unwrap_or(ARCH),
        versions(results).join("; "),
    );
    if !results.skipped.is_empty() {
        text += &format!("\nNot installed, so skipped: {}.", results.skipped.join(", "));
    }
    text
}

fn processor() -> Option<String> {
    let description = fs::read_to_string("/proc/cpuinfo").ok()?;
    let line = description.lines().find(|line| line.starts_with("model name"))?;
    Some(line.split_once(':')?.1.trim().to_owned())
}

/// Each once, though several contenders are the same program.
fn versions(results: &Results) -> Vec<&str> {
    let mut versions = Vec::new();
    for line in &results.versions {
        let version = line.split("Copyright").next().unwrap_or(line).trim_end_matches([' ', '-']);
        if !versions.contains(&version) {
            versions.push(version);
        }
    }
    versions
}
