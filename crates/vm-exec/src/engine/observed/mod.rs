//! Engines that watch another one, so that a run with no trace and no profile pays nothing.

mod call_stack;
mod ledger;
mod profiled;
mod profiler;
mod sampler;
mod traced;

pub(crate) use profiled::{MarkingSwitch, Profiled};
pub(crate) use profiler::Profiler;
pub(crate) use traced::Traced;
