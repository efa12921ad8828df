//! Algorithms on directed graphs. None of them recurses.

mod breadth_first;
mod components;
mod depth_first;

pub(crate) use breadth_first::{BreadthFirstSearch, shortest_path};
pub(crate) use components::{components, connected_components, is_on_cycle};
pub use depth_first::DepthFirstSearch;
