//! A failing run, for drawing with a lane for each thread.

use serde::{Deserialize, Serialize};
use tsify::Tsify;
use vm_bytecode::VerifiedProgram;
use vm_exec::verify::Counterexample;
use vm_report::verification::{self, Caption, Link, LinkKind, column_name, in_column_order};

/// Of a longer run, only the last steps are drawn.
const MOST_STEPS: usize = 400;

#[derive(Serialize, Tsify)]
#[serde(rename_all = "camelCase")]
pub(crate) struct Lanes {
    threads: Vec<String>,
    steps: Vec<Step>,
    /// How many steps came before those.
    omitted: u64,
    arrows: Vec<Arrow>,
    is_shortest: bool,
    replay: Replay,
}

#[derive(Serialize, Tsify)]
#[serde(rename_all = "camelCase")]
struct Step {
    lane: usize,
    /// How many instructions run before it.
    moment: u64,
    place: String,
    code: String,
    effect: String,
    is_bad: bool,
    /// Whether it is part of the loop of a livelock.
    repeats: bool,
}

/// Between two steps, by their indices.
#[derive(Serialize, Tsify)]
struct Arrow {
    from: usize,
    to: usize,
    kind: ArrowKind,
}

#[derive(Serialize, Tsify)]
#[serde(rename_all = "lowercase")]
enum ArrowKind {
    Spawn,
    Message,
    Wake,
}

/// What the stepper needs to make the run again, and to stop at each step.
#[derive(Deserialize, Serialize, Tsify)]
pub(crate) struct Replay {
    pub(crate) schedule: String,
    pub(crate) landmarks: Vec<u64>,
}

impl Lanes {
    pub(crate) fn of(program: &VerifiedProgram, failure: &Counterexample) -> Self {
        let mut captions = verification::captions(program, &failure.story);
        let links = verification::links(&captions);
        let cut = captions.drain(..captions.len().saturating_sub(MOST_STEPS)).count();
        let threads = in_column_order(captions.iter().map(|caption| caption.step.thread));
        let steps = Vec::from_iter(captions.into_iter().map(|caption| Step::of(caption, &threads)));
        let landmarks = steps.iter().map(|step| step.moment).collect();
        Self {
            threads: threads.into_iter().map(column_name).collect(),
            steps,
            omitted: failure.story.earlier_steps + cut as u64,
            arrows: links.into_iter().filter_map(|link| Arrow::of(link, cut)).collect(),
            is_shortest: failure.is_shortest,
            replay: Replay { schedule: failure.schedule.to_string(), landmarks },
        }
    }
}

impl Step {
    fn of(caption: Caption<'_>, threads: &[i64]) -> Self {
        let is_bad = caption.is_bad();
        let Caption { step, is_in_cycle: repeats, place, code, effect, .. } = caption;
        let lane = threads.iter().position(|&id| id == step.thread).unwrap_or(0);
        Self { lane, moment: step.number, place, code, effect, is_bad, repeats }
    }
}

impl Arrow {
    /// Unless an end is among the steps that are `cut` off.
    fn of(Link { from, to, kind }: Link, cut: usize) -> Option<Self> {
        let kind = match kind {
            LinkKind::Spawn => ArrowKind::Spawn,
            LinkKind::Message => ArrowKind::Message,
            LinkKind::Wake => ArrowKind::Wake,
        };
        Some(Self { from: from.checked_sub(cut)?, to: to.checked_sub(cut)?, kind })
    }
}
