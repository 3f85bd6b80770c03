//! What the fuzz targets check. `fuzz/run` runs them.

mod blind;
mod engines;
#[allow(dead_code, unused_imports, reason = "the tests use more of it")]
#[path = "../../crates/vm-exec/tests/runs/generator/mod.rs"]
mod generator;
mod heap;
mod loading;
#[path = "../../crates/vm-exec/tests/runs/mutators.rs"]
mod mutators;

pub use engines::check_engines;
pub use heap::check_heap;
pub use loading::{check_format, check_payload, check_source};
