//! What there is to measure. A workload, a contender and a target are one table entry each.
//!
//! A contender runs a workload if they share a suite and the workload has a source in its language.

mod contenders;
mod figures;
mod targets;
mod workloads;

pub(crate) use contenders::{CONTENDERS, Contender, DEFAULT_ENGINE};
pub(crate) use figures::{Figure, Group, Ratios};
pub(crate) use targets::{Bound, TARGETS, Target};
pub(crate) use workloads::{Expected, Input, WORKLOADS, Workload};

/// A question that the benchmark answers, in a section of its own.
#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum)]
pub(crate) enum Suite {
    Sequential,
    Dispatch,
    PCode,
    Concurrent,
    Pauses,
    Scaling,
    Memory,
    Startup,
    Exploring,
    Verifying,
    Assembler,
    Editing,
}

impl Suite {
    pub(crate) fn title(self) -> &'static str {
        match self {
            Self::Sequential => "One thread",
            Self::Dispatch => "Dispatch techniques",
            Self::PCode => "P-code beside `.vm`",
            Self::Concurrent => "Many threads",
            Self::Pauses => "Pauses",
            Self::Scaling => "The second core",
            Self::Memory => "Memory of threads",
            Self::Startup => "Start-up",
            Self::Exploring => "Exploring",
            Self::Verifying => "Verifying",
            Self::Assembler => "The assembler",
            Self::Editing => "In an editor",
        }
    }

    /// What the section's table compares.
    pub(crate) fn metric(self) -> Metric {
        match self {
            Self::Pauses | Self::Editing => Metric::Lateness,
            Self::Memory => Metric::Memory,
            _ => Metric::Time,
        }
    }

    /// Whether the table has the peak memory beside that.
    pub(crate) fn adds_memory(self) -> bool {
        matches!(
            self,
            Self::Sequential | Self::Concurrent | Self::Pauses | Self::Verifying | Self::Assembler
        )
    }

    pub(crate) fn workloads(self) -> impl Iterator<Item = &'static Workload> + Clone {
        WORKLOADS.iter().filter(move |workload| workload.suites.contains(&self))
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Metric {
    /// Seconds from the start of a process to its end.
    Time,
    /// Megabytes resident at the peak.
    Memory,
    /// Seconds by which the latest of a program's sleeps ended late, or its slowest answer took.
    Lateness,
}

impl Metric {
    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::Time => "time",
            Self::Memory => "peak memory",
            Self::Lateness => "lateness",
        }
    }
}

#[cfg(test)]
mod tests {
    use clap::Parser;

    use super::*;
    use crate::options::Options;
    use crate::results::{Measurement, Results};

    /// A misspelt name in a target would otherwise only ever read "not measured".
    #[test]
    fn a_full_run_measures_every_target() {
        let everything = Options::parse_from(["vm-bench"]);
        let mut results = Results::default();
        for workload in WORKLOADS {
            for contender in CONTENDERS.iter().filter(|entry| everything.selects(workload, entry)) {
                let lateness =
                    matches!(workload.expected, Expected::Lateness | Expected::Diagnostics)
                        .then_some(1.0);
                let measurement = Measurement { lateness, ..Measurement::of(1.0) };
                results.record(workload.name, contender.name, measurement);
            }
        }
        for target in TARGETS {
            assert!(target.figure.value(&results).is_some(), "{target:?}");
        }
    }

    #[test]
    fn every_workload_has_a_vm_source() {
        for workload in WORKLOADS {
            assert!(workload.source(&["vm"]).is_some(), "{}", workload.name);
        }
    }

    #[test]
    fn every_sequential_workload_is_also_written_as_routines() {
        for workload in Suite::Sequential.workloads() {
            assert!(workload.source(&["routines.vm"]).is_some(), "{}", workload.name);
        }
    }

    /// A workload without a peer would drop out of the summary, and its loss with it.
    #[test]
    fn every_compared_workload_has_its_peers() {
        use Suite::{Concurrent, Pauses, Sequential, Verifying};
        for (suite, peer) in [
            (Sequential, "c"),
            (Sequential, "luajit"),
            (Concurrent, "go"),
            (Pauses, "go"),
            (Verifying, "spin"),
        ] {
            let peer = CONTENDERS.iter().find(|entry| entry.name == peer).unwrap();
            for workload in suite.workloads() {
                assert!(workload.source(peer.extensions).is_some(), "{}", workload.name);
            }
        }
    }
}
