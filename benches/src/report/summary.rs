//! The default engine beside each main peer, over every workload that both ran.

use crate::catalog::Suite::{Concurrent, Pauses, Sequential, Verifying};
use crate::catalog::{DEFAULT_ENGINE, Group, Metric, Ratios, Suite};
use crate::results::Results;

/// A suite, a contender of ours and its rival.
const COMPARISONS: &[(&[Suite; 1], &str, &str)] = &[
    (&[Sequential], DEFAULT_ENGINE, "c"),
    (&[Sequential], DEFAULT_ENGINE, "luajit"),
    (&[Sequential], DEFAULT_ENGINE, "go"),
    (&[Sequential], "routines", DEFAULT_ENGINE),
    (&[Concurrent], DEFAULT_ENGINE, "go"),
    (&[Pauses], DEFAULT_ENGINE, "go"),
    (&[Verifying], "verify", "spin"),
];

pub(super) fn section(results: &Results) -> Vec<String> {
    let mut lines = Vec::new();
    for &(suites @ [suite], contender, rival) in COMPARISONS {
        let memory = (*suite != Sequential).then_some(Metric::Memory);
        for metric in [suite.metric()].into_iter().chain(memory) {
            if let Some(ratios) = Group::Suites(suites).ratios(metric, contender, rival, results) {
                let (title, name) = (suite.title(), metric.name());
                lines.push(format!(
                    "- {title}, {name} of {contender} / {rival}: {}",
                    describe(&ratios)
                ));
            }
        }
    }
    if lines.is_empty() { Vec::new() } else { vec!["## Summary".to_owned(), lines.join("\n")] }
}

fn describe(ratios: &Ratios) -> String {
    let named = |(workload, ratio): (&str, f64)| format!("{workload} {ratio:.2}");
    let all = ratios.worst_first();
    let losses: Vec<_> = all.iter().copied().filter(|&(_, ratio)| ratio > 1.0).map(named).collect();
    format!(
        "geometric mean of {} is {:.2}; best {}, worst {}.\n  Behind on {}.",
        all.len(),
        ratios.mean(),
        named(ratios.best()),
        named(ratios.worst()),
        if losses.is_empty() { "none".to_owned() } else { losses.join(", ") },
    )
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn names_every_loss() {
        let times =
            [("lcg", "auto", 1.0), ("lcg", "c", 2.0), ("wc", "auto", 8.0), ("wc", "c", 1.0)];
        let line = "- One thread, time of auto / c: geometric mean of 2 is 2.00; \
                    best lcg 0.50, worst wc 8.00.\n  Behind on wc 8.00.";
        assert_eq!(section(&Results::of(&times)), ["## Summary", line]);
    }
}
