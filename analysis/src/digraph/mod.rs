//! Algorithms on directed graphs whose vertices are numbered from 0. None of them recurses.

mod components;
mod depth_first;

pub(crate) use components::{components, is_on_cycle};
pub use depth_first::DepthFirstSearch;
