//! Algorithms on directed graphs whose nodes are numbers. None of them recurses.

mod components;

pub(crate) use components::components;
