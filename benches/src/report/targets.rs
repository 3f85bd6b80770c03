//! Each target beside its measured figure.

use super::table::Table;
use crate::catalog::{Bound, Figure, TARGETS, Target};
use crate::results::Results;

pub(super) fn section(results: &Results) -> Vec<String> {
    let rows: Vec<_> = TARGETS.iter().filter_map(|target| row(target, results)).collect();
    let unmeasured = TARGETS.len() - rows.len();
    let mut blocks = vec!["## Targets".to_owned()];
    if !rows.is_empty() {
        let mut table = Table::new(["Figure", "Target", "Measured", "Verdict"]);
        for row in rows {
            table.row(row);
        }
        blocks.push(table.render());
    }
    if unmeasured > 0 {
        blocks.push(format!("Not measured in this run: {unmeasured} of {}.", TARGETS.len()));
    }
    blocks
}

fn row(Target { figure, bound }: &Target, results: &Results) -> Option<[String; 4]> {
    let value = figure.value(results)?;
    let (unit, decimals) = match figure {
        Figure::Ratio { .. } | Figure::WorstRatio { .. } | Figure::Growth { .. } => ("", 2),
        Figure::SeedRate { .. } => ("", 0),
        Figure::Peak { .. } => (" MB", 1),
    };
    let wanted = match bound {
        Bound::AtMost(limit) => format!("≤ {limit}{unit}"),
        Bound::AtLeast(limit) => format!("≥ {limit}{unit}"),
    };
    let verdict = if bound.admits(value) { "met" } else { "**missed**" };
    Some([describe(figure), wanted, format!("{value:.decimals$}{unit}"), verdict.to_owned()])
}

fn describe(figure: &Figure) -> String {
    match figure {
        Figure::Ratio { workloads, contender, rivals } => {
            let subject = match workloads {
                [workload] => (*workload).to_owned(),
                _ => format!("geometric mean of {} workloads", workloads.len()),
            };
            let rival = match rivals {
                [rival] => (*rival).to_owned(),
                _ => format!("best of {}", rivals.join(", ")),
            };
            format!("{subject}: time of {contender} / {rival}")
        }
        Figure::WorstRatio { workloads, contender, rival } => {
            format!("worst of {} workloads: time of {contender} / {rival}", workloads.len())
        }
        Figure::Growth { large, small, contender } => {
            format!("{contender}: time of {large} / {small}")
        }
        Figure::SeedRate { workload, .. } => format!("{workload}: seeds explored in a second"),
        Figure::Peak { workload, contender } => format!("{workload}: peak memory of {contender}"),
    }
}
