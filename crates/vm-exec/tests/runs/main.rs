//! Whole runs, through the public interface.
//!
//! The property tests are seeded. `PROPTEST_CASES` and `PROPTEST_RNG_SEED` make them try others.

mod collector;
#[cfg(feature = "jit")]
mod compiling;
mod endings;
mod generator;
mod golden;
mod harness;
mod layers;
mod leases;
mod limits;
mod mutators;
mod natives;
mod operators;
mod ports;
mod profiles;
mod races;
mod random_programs;
mod repeatable;
mod routines;
mod scheduling;
mod tables;
mod variables;
mod verifying;
