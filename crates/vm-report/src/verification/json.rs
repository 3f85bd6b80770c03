//! A verification's result for other programs to read.

use std::borrow::Cow;

use serde::Serialize;
use vm_exec::verify::{Outputs, Verdict, Verification};

use super::{Subject, name, shortfall};
use crate::places::Places;

#[derive(Serialize)]
struct Summary<'a> {
    verdict: &'a str,
    states: u64,
    outputs: Option<Vec<Cow<'a, str>>>,
    schedule: Option<String>,
    reason: Option<String>,
    unreached: Option<&'a [u32]>,
}

/// One object on one line.
pub fn json(subject: Subject<'_>, found: &Verification) -> String {
    let (outputs, schedule, reason, unreached) = Default::default();
    let (verdict, states) = (name(&found.verdict), found.progress.states);
    let mut summary = Summary { verdict, states, outputs, schedule, reason, unreached };
    match &found.verdict {
        Verdict::Safe(proof) => {
            summary.unreached = Some(&proof.unreached);
            if let Outputs::Listed(all) = &proof.outputs {
                summary.outputs = Some(all.iter().map(|it| String::from_utf8_lossy(it)).collect());
            }
        }
        Verdict::Failed(failure) => summary.schedule = Some(failure.schedule.to_string()),
        Verdict::Incomplete { obstacle, .. } => {
            let places = Places::new(subject.program);
            summary.reason = Some(shortfall::reason(&places, subject, obstacle));
        }
    }
    crate::diagnostics::json_line(&summary)
}
