//! A suite's tables: a row for each workload and a column for each contender.

use std::iter::once;

use super::table::Table;
use crate::catalog::{CONTENDERS, Metric, Suite, WORKLOADS};
use crate::results::Results;

/// The heading and tables, or nothing if no part of the suite was measured.
pub(super) fn section(suite: Suite, results: &Results) -> Vec<String> {
    let mut blocks: Vec<String> =
        suite.metrics().iter().filter_map(|&metric| table(suite, metric, results)).collect();
    if !blocks.is_empty() {
        blocks.insert(0, format!("## {}", suite.title()));
    }
    blocks
}

fn table(suite: Suite, metric: Metric, results: &Results) -> Option<String> {
    let workloads =
        WORKLOADS.iter().filter(|entry| entry.suites.contains(&suite)).map(|entry| entry.name);
    let figure = |workload, contender| results.get(workload, contender, metric);
    let contenders: Vec<&str> = CONTENDERS
        .iter()
        .filter(|entry| entry.suites.contains(&suite))
        .map(|entry| entry.name)
        .filter(|contender| workloads.clone().any(|workload| figure(workload, contender).is_some()))
        .collect();
    if contenders.is_empty() {
        return None;
    }

    let title = match metric {
        Metric::Time => "Time",
        Metric::Memory => "Peak memory",
    };
    let mut table = Table::new(once(title).chain(contenders.iter().copied()));
    for workload in workloads {
        let figures: Vec<_> = contenders.iter().map(|name| figure(workload, name)).collect();
        if figures.iter().any(Option::is_some) {
            let first = cell(metric, figures[0], None);
            let others = figures[1..].iter().map(|&other| cell(metric, other, figures[0]));
            table.row([workload.to_owned(), first].into_iter().chain(others));
        }
    }
    Some(table.render())
}

fn cell(metric: Metric, figure: Option<f64>, baseline: Option<f64>) -> String {
    let Some(figure) = figure else { return "–".to_owned() };
    let amount = match metric {
        Metric::Time if figure < 0.01 => format!("{:.2} ms", figure * 1e3),
        Metric::Time => format!("{figure:.3} s"),
        Metric::Memory => format!("{figure:.0} MB"),
    };
    match baseline {
        Some(baseline) => format!("{amount} ({:.2})", figure / baseline),
        None => amount,
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::results::Measurement;

    #[test]
    fn shows_what_was_measured_with_ratios_to_the_first_column() {
        let mut results = Results::default();
        for (workload, contender, seconds) in
            [("fib", "1-worker", 0.2), ("fib", "2-workers", 0.1), ("ring", "1-worker", 0.005)]
        {
            results.record(workload, contender, Measurement { seconds, megabytes: 1.0 });
        }
        let table = "| Time | 1-worker | 2-workers      |\n\
                     | ---- | -------- | -------------- |\n\
                     | fib  | 0.200 s  | 0.100 s (0.50) |\n\
                     | ring | 5.00 ms  | –              |";
        assert_eq!(section(Suite::Scaling, &results), ["## One worker and two", table]);
        assert!(section(Suite::Assembler, &results).is_empty());
    }
}
