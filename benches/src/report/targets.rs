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
        Figure::Ratio { .. }
        | Figure::MeanRatio { .. }
        | Figure::WorstRatio { .. }
        | Figure::Growth { .. } => ("", 2),
        Figure::SecondCore { .. } => ("%", 0),
        Figure::Each { .. } => (" µs", 2),
        Figure::Late { .. } => (" ms", 1),
        Figure::Peak { .. } => (" MB", 1),
    };
    let wanted = match bound {
        Bound::AtMost(limit) => format!("≤ {limit}{unit}"),
        Bound::AtLeast(limit) => format!("≥ {limit}{unit}"),
    };
    let verdict = if bound.admits(value) { "met" } else { "**missed**" };
    Some([
        describe(figure, results)?,
        wanted,
        format!("{value:.decimals$}{unit}"),
        verdict.to_owned(),
    ])
}

fn describe(figure: &Figure, results: &Results) -> Option<String> {
    Some(match *figure {
        Figure::Ratio { metric, workload, contender, rivals } => {
            let rival = match rivals {
                [rival] => (*rival).to_owned(),
                _ => format!("best of {}", rivals.join(", ")),
            };
            format!("{workload}: {} of {contender} / {rival}", metric.name())
        }
        Figure::MeanRatio { group, contender, rival } => {
            format!("geometric mean of {}: time of {contender} / {rival}", group.names().len())
        }
        Figure::WorstRatio { metric, group, contender, rival } => {
            let (workload, _) = group.all_ratios(metric, contender, rival, results)?.worst();
            let (count, name) = (group.names().len(), metric.name());
            format!("worst of {count}, {workload}: {name} of {contender} / {rival}")
        }
        Figure::Growth { metric, large, small, contender } => {
            format!("{contender}: {} of {large} / {small}", metric.name())
        }
        Figure::SecondCore { workload } => format!("{workload}: gain of 2-workers / 2-processes"),
        Figure::Each { workload, contender } => format!("{workload}: time of {contender} for each"),
        Figure::Late { workload, contender } => format!("{workload}: lateness of {contender}"),
        Figure::Peak { workload, contender } => format!("{workload}: peak memory of {contender}"),
    })
}
