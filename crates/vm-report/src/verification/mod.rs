//! What verifying found, in words and as JSON.

mod coverage;
mod json;
mod links;
mod shortfall;
mod story;

use vm_bytecode::VerifiedProgram;
use vm_exec::Options;
use vm_exec::verify::{Counterexample, Defect, Obstacle, Progress, Verdict, Verification};

pub use self::json::json;
pub use self::links::{Link, LinkKind, links};
pub use self::story::{Caption, captions, column_name, in_column_order};
use crate::places::Places;
use crate::styles::{BAD, BOLD, GOOD, NOTE};
use crate::wording::counted_in_groups;
use crate::{Status, ending};

/// What a verification was about.
#[derive(Clone, Copy, Debug)]
pub struct Subject<'a> {
    /// The program.
    pub program: &'a VerifiedProgram,
    /// The limits.
    pub options: &'a Options,
    /// What raises the interrupt, such as `Ctrl-C`.
    pub interrupter: &'a str,
}

/// The exit status that goes with `verdict`.
pub fn status(verdict: &Verdict) -> u8 {
    let status = match verdict {
        Verdict::Safe(_) => return 0,
        Verdict::Failed(_) => Status::Program,
        Verdict::Incomplete { obstacle: Obstacle::Interrupted, .. } => Status::Interrupted,
        Verdict::Incomplete { obstacle: Obstacle::PortFailed { .. }, .. } => Status::File,
        Verdict::Incomplete { .. } => Status::Limit,
    };
    status as u8
}

/// The word for `verdict`.
pub fn name(verdict: &Verdict) -> &'static str {
    match verdict {
        Verdict::Safe(_) => "safe",
        Verdict::Incomplete { .. } => "incomplete",
        Verdict::Failed(failure) => match failure.defect {
            Defect::Deadlock => "deadlock",
            Defect::Exit => "exit",
            Defect::Race => "race",
            Defect::Livelock => "livelock",
            _ => "fault",
        },
    }
}

/// The whole report. `replay` gives the command that shows a schedule in the debugger.
pub fn render(
    subject: Subject<'_>,
    found: &Verification,
    replay: impl FnOnce(&str) -> String,
) -> String {
    let places = Places::new(subject.program);
    let (name, states) = (name(&found.verdict), counted_in_groups(found.progress.states, "state"));
    match &found.verdict {
        Verdict::Safe(proof) => {
            let summary = format!("{GOOD}safe{GOOD:#}{BOLD}: no run fails, in {states}{BOLD:#}\n");
            summary + &coverage::render(&places, proof)
        }
        Verdict::Failed(failure) => {
            let (story, end) = (story::render(&places, failure), conclusion(subject, failure));
            let command = replay(&failure.schedule.to_string());
            format!(
                "{story}\n{end}\n{BAD}{name}{BAD:#}{BOLD}: found among {states}{BOLD:#}\n\
                 {NOTE}replay{NOTE:#}: {command}\n"
            )
        }
        Verdict::Incomplete { obstacle, growth } => {
            shortfall::render(&places, subject, obstacle, *growth, found.progress)
        }
    }
}

/// The report that the failing run itself ends with.
pub fn conclusion(subject: Subject<'_>, failure: &Counterexample) -> String {
    let Counterexample { outcome, story, .. } = failure;
    let (Defect::Exit, Some(last)) = (failure.defect, story.steps.last()) else {
        return ending::render(subject.program, subject.options, outcome, subject.interrupter);
    };
    let places = Places::new(subject.program);
    let message = format!("the run ends with status {}", ending::status(&outcome.ending));
    let remark = (last.address, format!("in {}", crate::places::thread_name(last.thread)));
    places.report("exit", &message, &[remark], &places.identify(last.address))
}

/// One line on how far a search has come.
pub fn progress(Progress { states, waiting, bytes, .. }: Progress) -> String {
    let (states, waiting) = (counted_in_groups(states, "state"), crate::wording::grouped(waiting));
    format!("{states}, {waiting} still to follow, {} MB", bytes.div_ceil(1 << 20))
}
