//! A suite's table: a row for each workload and a column for each contender.

use std::iter::once;

use super::table::Table;
use crate::catalog::{CONTENDERS, Metric, Suite, Workload};
use crate::results::Results;

/// The heading and the table, or nothing if no part of the suite was measured.
pub(super) fn section(suite: Suite, results: &Results) -> Vec<String> {
    let ran = |workload: &Workload, contender| {
        results.get(workload.name, contender, suite.metric()).is_some()
    };
    let contenders: Vec<&str> = CONTENDERS
        .iter()
        .filter(|entry| entry.suites.contains(&suite))
        .map(|entry| entry.name)
        .filter(|contender| suite.workloads().any(|workload| ran(workload, contender)))
        .collect();
    let Some(&first) = contenders.first() else { return Vec::new() };

    let mut table = Table::new(once(suite.metric().name()).chain(contenders.iter().copied()));
    for workload in suite.workloads() {
        if contenders.iter().any(|contender| ran(workload, contender)) {
            let cells = contenders.iter().map(|contender| {
                cell(suite, workload, contender, first, results).unwrap_or_else(|| "–".to_owned())
            });
            table.row(once(workload.name.to_owned()).chain(cells));
        }
    }
    vec![format!("## {}", suite.title()), table.render()]
}

/// An amount in the `first` column, and a multiple of it in the others.
fn cell(
    suite: Suite,
    workload: &Workload,
    contender: &str,
    first: &str,
    results: &Results,
) -> Option<String> {
    let figure = results.get(workload.name, contender, suite.metric())?;
    let mut text = match results.get(workload.name, first, suite.metric()) {
        Some(baseline) if contender != first => format!("{:.2}×", figure / baseline),
        _ => amount(suite.metric(), figure, workload.operations),
    };
    if suite.adds_memory() {
        text += &format!(" ({:.0})", results.get(workload.name, contender, Metric::Memory)?);
    }
    Some(text)
}

fn amount(metric: Metric, figure: f64, operations: Option<u64>) -> String {
    match (metric, operations) {
        (Metric::Memory, _) => format!("{figure:.0} MB"),
        (Metric::Lateness, _) => format!("{:.1} ms", figure * 1e3),
        (Metric::Time, Some(count)) => format!("{:.2} µs each", figure * 1e6 / count as f64),
        (Metric::Time, None) if figure < 0.01 => format!("{:.2} ms", figure * 1e3),
        (Metric::Time, None) => format!("{figure:.3} s"),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn shows_what_was_measured_with_ratios_to_the_first_column() {
        let results = Results::of(&[
            ("fib", "1-worker", 0.2),
            ("fib", "2-workers", 0.1),
            ("ring", "1-worker", 0.005),
        ]);
        let table = "| time | 1-worker | 2-workers |\n\
                     | ---- | -------- | --------- |\n\
                     | fib  | 0.200 s  | 0.50×     |\n\
                     | ring | 5.00 ms  | –         |";
        assert_eq!(section(Suite::Scaling, &results), ["## The second core", table]);
        assert!(section(Suite::Assembler, &results).is_empty());
    }
}
