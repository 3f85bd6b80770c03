//! What a run of the benchmark found.

use std::collections::HashMap;

use crate::catalog::Metric;

/// The cost of one program.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Measurement {
    pub(crate) seconds: f64,
    pub(crate) megabytes: f64,
}

#[derive(Debug, Default)]
pub(crate) struct Results {
    /// By workload and contender.
    measurements: HashMap<(&'static str, &'static str), Measurement>,
    /// Each contender that took part, with what it says its version is.
    pub(crate) versions: Vec<(&'static str, String)>,
    /// The contenders that are not installed.
    pub(crate) skipped: Vec<&'static str>,
    /// A sentence for each program that failed or gave a wrong result.
    pub(crate) failures: Vec<String>,
}

impl Results {
    /// Keeps the best time, as noise only ever adds to it, and the worst memory.
    pub(crate) fn record(
        &mut self,
        workload: &'static str,
        contender: &'static str,
        latest: Measurement,
    ) {
        let kept = self.measurements.entry((workload, contender)).or_insert(latest);
        kept.seconds = kept.seconds.min(latest.seconds);
        kept.megabytes = kept.megabytes.max(latest.megabytes);
    }

    /// Notes a failure, and forgets the figures of the runs before it.
    pub(crate) fn fail(&mut self, workload: &'static str, contender: &'static str, reason: &str) {
        self.measurements.remove(&(workload, contender));
        self.failures.push(format!("{workload} in {contender}: {reason}"));
    }

    pub(crate) fn get(&self, workload: &str, contender: &str, metric: Metric) -> Option<f64> {
        let measurement = self.measurements.get(&(workload, contender))?;
        Some(match metric {
            Metric::Time => measurement.seconds,
            Metric::Memory => measurement.megabytes,
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn keeps_the_best_time_and_the_worst_memory() {
        let mut results = Results::default();
        results.record("fib", "go", Measurement { seconds: 1.0, megabytes: 30.0 });
        results.record("fib", "go", Measurement { seconds: 2.0, megabytes: 40.0 });
        assert_eq!(results.get("fib", "go", Metric::Time), Some(1.0));
        assert_eq!(results.get("fib", "go", Metric::Memory), Some(40.0));
    }

    #[test]
    fn a_program_that_fails_once_has_no_figures() {
        let mut results = Results::default();
        results.record("fib", "go", Measurement { seconds: 1.0, megabytes: 30.0 });
        results.fail("fib", "go", "it printed 7");
        assert_eq!(results.get("fib", "go", Metric::Time), None);
    }
}
