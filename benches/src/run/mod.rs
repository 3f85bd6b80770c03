//! Builds the selected programs and times them in turns.

mod editor;
mod entrant;
mod generate;
mod output;
mod process;
mod toolchain;

use anyhow::{Result, ensure};

use self::entrant::Entrant;
use self::toolchain::Toolchain;
use crate::catalog::{CONTENDERS, Contender, Expected, WORKLOADS, Workload};
use crate::options::Options;
use crate::results::Results;

pub(crate) fn measure(options: &Options) -> Result<Results> {
    let wanted: Vec<&Contender> = CONTENDERS
        .iter()
        .filter(|contender| WORKLOADS.iter().any(|workload| options.selects(workload, contender)))
        .collect();
    ensure!(!wanted.is_empty(), "these filters leave nothing to run");
    let toolchain = match &options.bin_dir {
        Some(folder) => Toolchain::in_folder(folder)?,
        None => Toolchain::build()?,
    };

    let mut results = Results::default();
    let mut installed = Vec::new();
    for contender in wanted {
        match process::first_line(toolchain.command(contender.version, &[])) {
            Some(version) => {
                results.versions.push(version);
                installed.push(contender);
            }
            None => results.skipped.push(contender.name),
        }
    }

    for workload in WORKLOADS {
        let mut entrants = Vec::new();
        for contender in installed.iter().filter(|entry| options.selects(workload, entry)) {
            match Entrant::prepare(workload, contender, &toolchain) {
                Ok(entrant) => entrants.extend(entrant),
                Err(error) => results.fail(workload.name, contender.name, &format!("{error:#}")),
            }
        }
        take_turns(workload, entrants, options.runs.get(), &mut results);
    }
    Ok(results)
}

/// Each round runs every entrant once, so that a busy spell of the machine falls on all alike.
fn take_turns(workload: &Workload, mut entrants: Vec<Entrant>, runs: u32, results: &mut Results) {
    if entrants.is_empty() {
        return;
    }
    eprintln!("timing {}", workload.name);
    let allowance = f64::from(runs) * seconds_for_a_run(workload);
    for _ in 0..runs.saturating_mul(workload.repeats) {
        entrants.retain_mut(|entrant| match entrant.run(workload.expected) {
            Ok(measurement) => {
                results.record(workload.name, entrant.name, measurement);
                entrant.seconds_spent < allowance
            }
            Err(error) => {
                results.fail(workload.name, entrant.name, &format!("{error:#}"));
                false
            }
        });
    }
}

/// A program that takes longer gets fewer runs, or a few slow peers would take most of the time.
fn seconds_for_a_run(workload: &Workload) -> f64 {
    // These fill a large heap, and then sleep for a second.
    if matches!(workload.expected, Expected::Lateness) { 3.0 } else { 1.0 }
}
