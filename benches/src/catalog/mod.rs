//! What there is to measure. A workload, a contender and a target are one table entry each.
//!
//! A contender runs a workload if they share a suite and the workload has a source in its language.

mod contenders;
mod targets;
mod workloads;

pub(crate) use contenders::{CONTENDERS, Contender, DEFAULT_ENGINE};
pub(crate) use targets::{Bound, Figure, TARGETS, Target};
pub(crate) use workloads::{Input, WORKLOADS, Workload};

/// A question that the benchmark answers, in a section of its own.
#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum)]
pub(crate) enum Suite {
    Sequential,
    Dispatch,
    Routines,
    PCode,
    Concurrent,
    Scaling,
    Memory,
    Startup,
    Exploring,
    Assembler,
}

impl Suite {
    pub(crate) fn title(self) -> &'static str {
        match self {
            Self::Sequential => "One thread",
            Self::Dispatch => "Dispatch techniques",
            Self::Routines => "Routines beside plain assembly",
            Self::PCode => "P-code beside `.vm`",
            Self::Concurrent => "Many threads",
            Self::Scaling => "One worker and two",
            Self::Memory => "Memory of threads",
            Self::Startup => "Start-up",
            Self::Exploring => "Exploring",
            Self::Assembler => "The assembler",
        }
    }

    /// The tables that the section shows.
    pub(crate) fn metrics(self) -> &'static [Metric] {
        match self {
            Self::Sequential | Self::Concurrent | Self::Assembler => {
                &[Metric::Time, Metric::Memory]
            }
            Self::Dispatch
            | Self::Routines
            | Self::PCode
            | Self::Scaling
            | Self::Startup
            | Self::Exploring => &[Metric::Time],
            Self::Memory => &[Metric::Memory],
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Metric {
    /// Seconds from the start of a process to its end.
    Time,
    /// Megabytes resident at the peak.
    Memory,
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
                let measurement = Measurement { seconds: 1.0, megabytes: 1.0 };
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
        for workload in WORKLOADS.iter().filter(|entry| entry.suites.contains(&Suite::Sequential)) {
            assert!(workload.suites.contains(&Suite::Routines), "{}", workload.name);
            assert!(workload.source(&["routines.vm"]).is_some(), "{}", workload.name);
        }
    }
}
