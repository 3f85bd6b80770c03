//! The state of one run, which owns its threads, heap and ports. Every engine and scheduler shares it.

mod collect;
mod pace;
mod probe;
mod run;
mod survey;
mod tracer;
mod unwind;
mod world;

pub(crate) use collect::Unscanned;
pub(crate) use probe::{Probe, Probes, Sighting};
pub(crate) use run::Machine;
pub(crate) use tracer::Tracer;
pub(crate) use unwind::{Activation, latest_calls};
pub(crate) use world::World;
