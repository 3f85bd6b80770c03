//! What a graph tells: whether runs end, what they write, what grows, and how a failure comes about.

mod fates;
mod growth;
mod narrator;
mod outputs;
mod replay;
mod route;

pub(super) use fates::Fates;
pub(super) use growth::growth;
pub(super) use outputs::outputs;
pub(super) use replay::replay;
pub(super) use route::route;
