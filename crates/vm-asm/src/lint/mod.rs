//! Warnings about code that is valid but certainly not what was meant.

mod constants;
mod flow;

pub(crate) use constants::{check_constants, out_of_range};
pub(crate) use flow::check_flow;
