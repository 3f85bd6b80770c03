//! Numbers that follow from measurements. Workloads and contenders go by their names.

use super::{Metric, Suite, WORKLOADS};
use crate::results::Results;

pub(super) type Names = &'static [&'static str];

/// Two processes that gain less had no second core to use, and any scheduler would match them.
const LEAST_GAIN: f64 = 1.3;

#[derive(Debug)]
pub(crate) enum Figure {
    /// The `metric` of `contender` over that of the best of `rivals`.
    Ratio { metric: Metric, workload: &'static str, contender: &'static str, rivals: Names },
    /// The geometric mean of the time of `contender` over that of `rival`.
    MeanRatio { group: Group, contender: &'static str, rival: &'static str },
    /// The highest such ratio of `metric`.
    WorstRatio { metric: Metric, group: Group, contender: &'static str, rival: &'static str },
    /// The `metric` for the `large` workload over that for the `small` one.
    Growth { metric: Metric, large: &'static str, small: &'static str, contender: &'static str },
    /// What a second worker gains, as a percentage of what a second process gains.
    SecondCore { workload: &'static str },
    /// Microseconds for each of the workload's operations.
    Each { workload: &'static str, contender: &'static str },
    /// Peak memory, in megabytes.
    Peak { workload: &'static str, contender: &'static str },
}

impl Figure {
    /// `None` unless everything that it depends on was measured.
    pub(crate) fn value(&self, results: &Results) -> Option<f64> {
        let time = |workload, contender| results.get(workload, contender, Metric::Time);
        match *self {
            Self::Ratio { metric, workload, contender, rivals } => {
                let of = |contender| results.get(workload, contender, metric);
                let best = rivals
                    .iter()
                    .try_fold(f64::INFINITY, |best, rival| Some(best.min(of(rival)?)))?;
                Some(of(contender)? / best)
            }
            Self::MeanRatio { group, contender, rival } => {
                Some(group.all_ratios(Metric::Time, contender, rival, results)?.mean())
            }
            Self::WorstRatio { metric, group, contender, rival } => {
                Some(group.all_ratios(metric, contender, rival, results)?.worst().1)
            }
            Self::Growth { metric, large, small, contender } => Some(
                results.get(large, contender, metric)? / results.get(small, contender, metric)?,
            ),
            Self::SecondCore { workload } => {
                let alone = time(workload, "1-worker")?;
                let of_workers = alone / time(workload, "2-workers")?;
                let of_processes = 2.0 * alone / time(workload, "2-processes")?;
                (of_processes >= LEAST_GAIN).then_some(100.0 * of_workers / of_processes)
            }
            Self::Each { workload, contender } => {
                let operations =
                    WORKLOADS.iter().find(|entry| entry.name == workload)?.operations?;
                Some(1e6 * time(workload, contender)? / operations as f64)
            }
            Self::Peak { workload, contender } => results.get(workload, contender, Metric::Memory),
        }
    }
}

/// Several workloads.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Group {
    Named(Names),
    Suites(&'static [Suite]),
}

impl Group {
    pub(crate) fn names(self) -> Vec<&'static str> {
        match self {
            Self::Named(names) => names.to_vec(),
            Self::Suites(suites) => {
                suites.iter().flat_map(|suite| suite.workloads()).map(|entry| entry.name).collect()
            }
        }
    }

    /// Of the workloads that both ran, or `None` if there is none.
    pub(crate) fn ratios(
        self,
        metric: Metric,
        contender: &str,
        rival: &str,
        results: &Results,
    ) -> Option<Ratios> {
        let ratio = |workload| {
            let of = |contender| results.get(workload, contender, metric);
            Some((workload, of(contender)? / of(rival)?))
        };
        let mut ratios: Vec<_> = self.names().into_iter().filter_map(ratio).collect();
        ratios.sort_by(|one, other| other.1.total_cmp(&one.1));
        (!ratios.is_empty()).then_some(Ratios(ratios))
    }

    /// `None` unless both ran every workload: a part must not pass for the whole.
    pub(crate) fn all_ratios(
        self,
        metric: Metric,
        contender: &str,
        rival: &str,
        results: &Results,
    ) -> Option<Ratios> {
        let ratios = self.ratios(metric, contender, rival, results)?;
        (ratios.worst_first().len() == self.names().len()).then_some(ratios)
    }
}

/// One contender's figure over another's, for each of at least one workload.
pub(crate) struct Ratios(Vec<(&'static str, f64)>);

impl Ratios {
    pub(crate) fn worst_first(&self) -> &[(&'static str, f64)] {
        &self.0
    }

    pub(crate) fn worst(&self) -> (&'static str, f64) {
        self.0[0]
    }

    pub(crate) fn best(&self) -> (&'static str, f64) {
        self.0[self.0.len() - 1]
    }

    /// The geometric mean.
    pub(crate) fn mean(&self) -> f64 {
        self.0.iter().map(|(_, ratio)| ratio).product::<f64>().powf(1.0 / self.0.len() as f64)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_ratio_is_to_the_fastest_rival_and_needs_them_all() {
        let figure = Figure::Ratio {
            metric: Metric::Time,
            workload: "lcg",
            contender: "vm",
            rivals: &["c", "go"],
        };
        let times = [("lcg", "vm", 1.0), ("lcg", "c", 4.0), ("lcg", "go", 2.0)];
        assert_eq!(figure.value(&Results::of(&times)), Some(0.5));
        assert_eq!(figure.value(&Results::of(&times[..2])), None);
    }

    #[test]
    fn a_group_has_a_mean_and_a_worst_only_when_all_of_it_ran() {
        let (group, contender, rival) = (Group::Named(&["lcg", "fib"]), "vm", "c");
        let mean = Figure::MeanRatio { group, contender, rival };
        let worst = Figure::WorstRatio { metric: Metric::Time, group, contender, rival };
        let times = [("lcg", "vm", 2.0), ("lcg", "c", 1.0), ("fib", "vm", 8.0), ("fib", "c", 1.0)];
        assert_eq!(mean.value(&Results::of(&times)), Some(4.0));
        assert_eq!(worst.value(&Results::of(&times)), Some(8.0));
        assert_eq!(worst.value(&Results::of(&times[..3])), None);
    }

    #[test]
    fn two_workers_are_judged_by_what_two_processes_gain_if_they_do() {
        for (both, percentage) in [(4.0, Some(50.0)), (6.0, None)] {
            let times = [
                ("pool", "1-worker", 3.0),
                ("pool", "2-workers", 4.0),
                ("pool", "2-processes", both),
            ];
            assert_eq!(
                Figure::SecondCore { workload: "pool" }.value(&Results::of(&times)),
                percentage
            );
        }
    }
}
