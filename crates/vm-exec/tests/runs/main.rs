//! Whole runs, through the public interface.
//!
//! The property tests are seeded. `PROPTEST_CASES` and `PROPTEST_RNG_SEED` make them try others.

mod generator;
mod harness;
mod operators;
mod random_programs;
