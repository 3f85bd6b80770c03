//! The results as Markdown, and as a chart.

pub(crate) mod chart;
pub(crate) mod page;
mod suites;
mod table;
mod targets;

use std::env::consts::{ARCH, OS};
use std::{fs, thread};

use self::table::Table;
use crate::options::Options;
use crate::results::Results;

pub(crate) fn markdown(results: &Results, options: &Options) -> String {
    let mut blocks = vec![method(options)];
    blocks.extend(options.suites().flat_map(|suite| suites::section(suite, results)));
    blocks.extend(targets::section(results));
    blocks.extend(contenders(results));
    if !results.failures.is_empty() {
        let items: Vec<String> = results.failures.iter().map(|text| format!("- {text}")).collect();
        blocks.extend(["## Failures".to_owned(), items.join("\n")]);
    }
    blocks.join("\n\n") + "\n"
}

fn method(options: &Options) -> String {
    let cores = thread::available_parallelism().map_or(1, usize::from);
    format!(
        "Whole processes, run in turns: the best time and the highest peak memory of `--runs {}`.\n\
         In brackets is the ratio to the first column. No peak reads lower than the few megabytes\n\
         of the benchmark's own process. Machine: {}, {OS}, cores: {cores}.",
        options.runs,
        processor().as_deref().unwrap_or(ARCH),
    )
}

fn processor() -> Option<String> {
    let description = fs::read_to_string("/proc/cpuinfo").ok()?;
    let line = description.lines().find(|line| line.starts_with("model name"))?;
    Some(line.split_once(':')?.1.trim().to_owned())
}

fn contenders(results: &Results) -> [String; 2] {
    let mut table = Table::new(["Contender", "Version"]);
    for (name, version) in &results.versions {
        table.row([*name, version]);
    }
    for name in &results.skipped {
        table.row([*name, "not installed, so skipped"]);
    }
    ["## Contenders".to_owned(), table.render()]
}
