//! The command line, and the part of the catalog that it selects.

use std::num::NonZeroU32;
use std::path::PathBuf;

use clap::builder::PossibleValuesParser;
use clap::{Parser, ValueEnum};

use crate::catalog::{CONTENDERS, Contender, Suite, WORKLOADS, Workload};

/// Times vmexec and vmasm beside their peers, and prints Markdown tables.
///
/// Each filter takes a list with commas. The status is 1 if a program fails or gives a wrong
/// result; a missed target is only reported.
#[derive(Debug, Parser)]
pub(crate) struct Options {
    /// Use the vmexec and vmasm in this folder instead of building release binaries
    #[arg(long, value_name = "DIR")]
    pub(crate) bin_dir: Option<PathBuf>,

    /// Run each program this many times, or fewer if it takes seconds
    #[arg(long, value_name = "N", default_value = "3")]
    pub(crate) runs: NonZeroU32,

    /// Also write the figures to docs/performance.md, and the chart beside it
    #[arg(long, conflicts_with_all = ["suite", "workload", "contender"])]
    pub(crate) publish: bool,

    /// Run only these suites
    #[arg(short, long, value_delimiter = ',')]
    suite: Vec<Suite>,

    /// Run only these workloads
    #[arg(short, long, value_delimiter = ',')]
    #[arg(value_parser = PossibleValuesParser::new(WORKLOADS.iter().map(|entry| entry.name)))]
    workload: Vec<String>,

    /// Run only these contenders
    #[arg(short, long, value_delimiter = ',')]
    #[arg(value_parser = PossibleValuesParser::new(CONTENDERS.iter().map(|entry| entry.name)))]
    contender: Vec<String>,
}

impl Options {
    pub(crate) fn suites(&self) -> impl Iterator<Item = Suite> {
        let all = Suite::value_variants().iter().copied();
        all.filter(|suite| self.suite.is_empty() || self.suite.contains(suite))
    }

    /// Whether the filters ask for `contender` to run `workload`.
    pub(crate) fn selects(&self, workload: &Workload, contender: &Contender) -> bool {
        let shared = |suite| workload.suites.contains(&suite) && contender.suites.contains(&suite);
        passes(&self.workload, workload.name)
            && passes(&self.contender, contender.name)
            && self.suites().any(shared)
    }
}

fn passes(filter: &[String], name: &str) -> bool {
    filter.is_empty() || filter.iter().any(|wanted| wanted == name)
}
