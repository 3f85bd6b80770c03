//! Where the instructions and the time of a run were spent.

mod call_tree;
mod callees;
mod flame_graph;
mod tables;
mod time;

pub use flame_graph::{flame_graph, flame_graph_warning};
pub use tables::render;
