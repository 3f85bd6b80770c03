//! The figures that the project holds itself to.

use self::Bound::{AtLeast, AtMost};
use super::Metric;
use super::contenders::DEFAULT_ENGINE;
use super::workloads::EXPLORED_SEEDS;
use crate::results::Results;

#[derive(Debug)]
pub(crate) struct Target {
    pub(crate) figure: Figure,
    pub(crate) bound: Bound,
}

/// A number that follows from measurements. Workloads and contenders go by their names.
#[derive(Debug)]
pub(crate) enum Figure {
    /// The time of `contender` over that of the fastest of `rivals`; with several workloads, the
    /// geometric mean of that.
    Ratio { workloads: Names, contender: &'static str, rivals: Names },
    /// The highest such ratio among `workloads`.
    WorstRatio { workloads: Names, contender: &'static str, rival: &'static str },
    /// The time for the `large` workload over that for the `small` one.
    Growth { large: &'static str, small: &'static str, contender: &'static str },
    /// How many of its `seeds` are explored in a second.
    SeedRate { workload: &'static str, contender: &'static str, seeds: u64 },
    /// Peak memory, in megabytes.
    Peak { workload: &'static str, contender: &'static str },
}

type Names = &'static [&'static str];

#[derive(Clone, Copy, Debug)]
pub(crate) enum Bound {
    AtMost(f64),
    AtLeast(f64),
}

const LUA_INTERPRETERS: Names = &["lua5.4", "luajit-joff"];
const ALL_SEQUENTIAL: Names = &["collatz", "lcg", "primes", "calls", "sieve", "trees"];
const ALL_TIMED: Names = &[
    "collatz", "lcg", "primes", "calls", "sieve", "trees", "fib", "skynet", "ring", "pipe",
    "parked",
];

pub(crate) const TARGETS: &[Target] = &[
    // The interpreter.
    ratio(&["collatz"], "direct", LUA_INTERPRETERS, AtMost(0.8)),
    ratio(&["lcg"], "direct", LUA_INTERPRETERS, AtMost(0.8)),
    ratio(&["primes"], "direct", LUA_INTERPRETERS, AtMost(0.8)),
    ratio(&["calls"], "direct", LUA_INTERPRETERS, AtMost(0.9)),
    ratio(&["sieve"], "direct", LUA_INTERPRETERS, AtMost(0.9)),
    ratio(&["trees"], "direct", LUA_INTERPRETERS, AtMost(0.9)),
    ratio(&["fib"], "go", &["direct"], AtLeast(12.0)),
    // The default engine beside compilers.
    ratio(&["collatz"], DEFAULT_ENGINE, &["c"], AtMost(1.3)),
    ratio(&["lcg"], DEFAULT_ENGINE, &["c"], AtMost(1.3)),
    ratio(&["primes"], DEFAULT_ENGINE, &["c"], AtMost(1.3)),
    ratio(ALL_SEQUENTIAL, DEFAULT_ENGINE, &["luajit"], AtMost(0.8)),
    ratio(&["collatz"], DEFAULT_ENGINE, &["luajit"], AtMost(1.4)),
    ratio(&["lcg"], DEFAULT_ENGINE, &["luajit"], AtMost(1.4)),
    ratio(&["primes"], DEFAULT_ENGINE, &["luajit"], AtMost(1.4)),
    ratio(&["calls"], DEFAULT_ENGINE, &["luajit"], AtMost(1.4)),
    ratio(&["sieve"], DEFAULT_ENGINE, &["luajit"], AtMost(1.4)),
    ratio(&["trees"], DEFAULT_ENGINE, &["luajit"], AtMost(1.4)),
    ratio(&["startup"], DEFAULT_ENGINE, &["lua5.4"], AtMost(2.0)),
    Target {
        figure: Figure::WorstRatio {
            workloads: ALL_TIMED,
            contender: DEFAULT_ENGINE,
            rival: "direct",
        },
        bound: AtMost(1.0),
    },
    // Routines beside the same program in plain assembly.
    ratio(&["collatz"], "routines", &[DEFAULT_ENGINE], AtMost(1.15)),
    ratio(&["lcg"], "routines", &[DEFAULT_ENGINE], AtMost(1.15)),
    ratio(&["primes"], "routines", &[DEFAULT_ENGINE], AtMost(1.15)),
    ratio(&["calls"], "routines", &[DEFAULT_ENGINE], AtMost(1.15)),
    ratio(&["sieve"], "routines", &[DEFAULT_ENGINE], AtMost(1.15)),
    ratio(&["trees"], "routines", &[DEFAULT_ENGINE], AtMost(1.15)),
    // P-code beside the same program in `.vm`.
    ratio(&["calls"], "p-code", &[DEFAULT_ENGINE], AtMost(2.5)),
    ratio(&["ackermann"], "p-code", &[DEFAULT_ENGINE], AtMost(2.5)),
    ratio(&["nested-loops"], "p-code", &[DEFAULT_ENGINE], AtMost(2.5)),
    ratio(&["array-sum"], "p-code", &[DEFAULT_ENGINE], AtMost(2.5)),
    // The scheduler.
    ratio(&["fib"], "go", &[DEFAULT_ENGINE], AtLeast(25.0)),
    ratio(&["skynet"], "go", &[DEFAULT_ENGINE], AtLeast(4.0)),
    ratio(&["ring"], "go", &[DEFAULT_ENGINE], AtLeast(4.0)),
    ratio(&["pipe"], "go", &[DEFAULT_ENGINE], AtLeast(1.5)),
    ratio(&["fib"], "1-worker", &["2-workers"], AtLeast(1.5)),
    ratio(&["loops"], "1-worker", &["2-workers"], AtLeast(1.8)),
    ratio(&["skynet"], "2-workers", &["1-worker"], AtMost(1.2)),
    ratio(&["ring"], "2-workers", &["1-worker"], AtMost(1.2)),
    ratio(&["pipe"], "2-workers", &["1-worker"], AtMost(1.2)),
    // Memory.
    peak("fib-35", DEFAULT_ENGINE, 32.0),
    peak("parked", DEFAULT_ENGINE, 200.0),
    peak("trees", DEFAULT_ENGINE, 48.0),
    // Exploring.
    Target {
        figure: Figure::SeedRate {
            workload: "tellers",
            contender: "explore",
            seeds: EXPLORED_SEEDS,
        },
        bound: AtLeast(10_000.0),
    },
    // The assembler. Linear is ten times the time for ten times the lines, and some cache misses.
    ratio(&["1m-lines"], "vmasm", &["gnu-as"], AtMost(1.25)),
    peak("1m-lines", "vmasm", 500.0),
    Target {
        figure: Figure::Growth { large: "1m-lines", small: "100k-lines", contender: "vmasm" },
        bound: AtMost(13.0),
    },
];

const fn ratio(workloads: Names, contender: &'static str, rivals: Names, bound: Bound) -> Target {
    Target { figure: Figure::Ratio { workloads, contender, rivals }, bound }
}

const fn peak(workload: &'static str, contender: &'static str, megabytes: f64) -> Target {
    Target { figure: Figure::Peak { workload, contender }, bound: AtMost(megabytes) }
}

impl Figure {
    /// `None` unless everything that it depends on was measured.
    pub(crate) fn value(&self, results: &Results) -> Option<f64> {
        let time = |workload, contender| results.get(workload, contender, Metric::Time);
        match *self {
            Self::Ratio { workloads, contender, rivals } => {
                let mut product = 1.0;
                for workload in workloads {
                    let fastest = rivals.iter().try_fold(f64::INFINITY, |fastest, rival| {
                        Some(fastest.min(time(workload, rival)?))
                    })?;
                    product *= time(workload, contender)? / fastest;
                }
                Some(product.powf(1.0 / workloads.len() as f64))
            }
            Self::WorstRatio { workloads, contender, rival } => {
                workloads.iter().try_fold(0.0_f64, |worst, workload| {
                    Some(worst.max(time(workload, contender)? / time(workload, rival)?))
                })
            }
            Self::Growth { large, small, contender } => {
                Some(time(large, contender)? / time(small, contender)?)
            }
            Self::SeedRate { workload, contender, seeds } => {
                Some(seeds as f64 / time(workload, contender)?)
            }
            Self::Peak { workload, contender } => results.get(workload, contender, Metric::Memory),
        }
    }
}

impl Bound {
    pub(crate) fn admits(self, value: f64) -> bool {
        match self {
            AtMost(limit) => value <= limit,
            AtLeast(limit) => value >= limit,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::results::Measurement;

    fn timed(entries: &[(&'static str, &'static str, f64)]) -> Results {
        let mut results = Results::default();
        for &(workload, contender, seconds) in entries {
            results.record(workload, contender, Measurement { seconds, megabytes: 1.0 });
        }
        results
    }

    #[test]
    fn a_ratio_is_to_the_fastest_rival_and_needs_them_all() {
        let figure = Figure::Ratio { workloads: &["lcg"], contender: "vm", rivals: &["c", "go"] };
        let entries = [("lcg", "vm", 1.0), ("lcg", "c", 4.0), ("lcg", "go", 2.0)];
        assert_eq!(figure.value(&timed(&entries)), Some(0.5));
        assert_eq!(figure.value(&timed(&entries[..2])), None);
    }

    #[test]
    fn several_workloads_give_a_geometric_mean() {
        let figure = Figure::Ratio { workloads: &["lcg", "fib"], contender: "vm", rivals: &["c"] };
        let entries =
            [("lcg", "vm", 2.0), ("lcg", "c", 1.0), ("fib", "vm", 8.0), ("fib", "c", 1.0)];
        assert_eq!(figure.value(&timed(&entries)), Some(4.0));
    }
}
