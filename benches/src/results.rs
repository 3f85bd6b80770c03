//! What a run of the benchmark found.

use std::collections::HashMap;

use crate::catalog::Metric;

/// The cost of one program.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Measurement {
    pub(crate) seconds: f64,
    pub(crate) megabytes: f64,
    /// In seconds, from a program that reports it.
    pub(crate) lateness: Option<f64>,
}

#[cfg(test)]
impl Measurement {
    pub(crate) fn of(seconds: f64) -> Self {
        Self { seconds, megabytes: 1.0, lateness: None }
    }
}

#[derive(Debug, Default)]
pub(crate) struct Results {
    /// Every run, by workload and contender.
    measurements: HashMap<(&'static str, &'static str), Vec<Measurement>>,
    /// What each contender that took part says its version is.
    pub(crate) versions: Vec<String>,
    /// The contenders that are not installed.
    pub(crate) skipped: Vec<&'static str>,
    /// A sentence for each program that failed or gave a wrong result.
    pub(crate) failures: Vec<String>,
}

impl Results {
    pub(crate) fn record(
        &mut self,
        workload: &'static str,
        contender: &'static str,
        latest: Measurement,
    ) {
        self.measurements.entry((workload, contender)).or_default().push(latest);
    }

    /// Notes a failure, and forgets the figures of the runs before it.
    pub(crate) fn fail(&mut self, workload: &'static str, contender: &'static str, reason: &str) {
        self.measurements.remove(&(workload, contender));
        self.failures.push(format!("{workload} in {contender}: {reason}"));
    }

    /// The best time, as noise only ever adds to it, and the worst memory. Lateness is the median,
    /// as the best would be that of a run in which no collection happened to fall.
    pub(crate) fn get(&self, workload: &str, contender: &str, metric: Metric) -> Option<f64> {
        let runs = self.measurements.get(&(workload, contender))?.iter();
        match metric {
            Metric::Time => runs.map(|run| run.seconds).reduce(f64::min),
            Metric::Memory => runs.map(|run| run.megabytes).reduce(f64::max),
            Metric::Lateness => median(runs.filter_map(|run| run.lateness).collect()),
        }
    }
}

#[cfg(test)]
impl Results {
    /// From the seconds of each workload and contender.
    pub(crate) fn of(times: &[(&'static str, &'static str, f64)]) -> Self {
        let mut results = Self::default();
        for &(workload, contender, seconds) in times {
            results.record(workload, contender, Measurement::of(seconds));
        }
        results
    }
}

fn median(mut values: Vec<f64>) -> Option<f64> {
    values.sort_by(f64::total_cmp);
    let last = values.len().checked_sub(1)?;
    Some(values[last / 2].midpoint(values[last.div_ceil(2)]))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn gives_the_best_time_the_worst_memory_and_the_median_lateness() {
        let mut results = Results::default();
        for (seconds, megabytes, late) in [(2.0, 40.0, 9.0), (1.0, 30.0, 5.0), (3.0, 20.0, 6.0)] {
            results.record("pause", "go", Measurement { seconds, megabytes, lateness: Some(late) });
        }
        assert_eq!(results.get("pause", "go", Metric::Time), Some(1.0));
        assert_eq!(results.get("pause", "go", Metric::Memory), Some(40.0));
        assert_eq!(results.get("pause", "go", Metric::Lateness), Some(6.0));
    }

    #[test]
    fn a_program_that_fails_once_has_no_figures() {
        let mut results = Results::default();
        results.record("fib", "go", Measurement::of(1.0));
        results.fail("fib", "go", "it printed 7");
        assert_eq!(results.get("fib", "go", Metric::Time), None);
    }
}
