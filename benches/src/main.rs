//! Times `vmexec` and `vmasm` as whole processes beside their peers, and prints Markdown tables.
//!
//! [`catalog`] says what there is to measure, [`run`] measures it and [`report`] prints it.

#![forbid(unsafe_code)]

mod catalog;
mod options;
mod report;
mod results;
mod run;

use std::io::{self, Write};
use std::process::ExitCode;

use anyhow::Result;
use clap::Parser;

use crate::options::Options;

fn main() -> Result<ExitCode> {
    let options = Options::parse();
    let results = run::measure(&options)?;
    let figures = report::figures(&results, &options);
    write!(io::stdout(), "{figures}\n{}", report::verdicts(&results))?;
    if options.publish {
        report::page::publish(&figures, &report::chart::svg(&results)?)?;
    }
    Ok(if results.failures.is_empty() { ExitCode::SUCCESS } else { ExitCode::FAILURE })
}
