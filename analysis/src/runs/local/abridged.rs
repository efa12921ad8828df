//! A run has a copy of the label in each step, and can be far longer than the file. So a system is
//! explored with its long labels cut short.

use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;

use crate::diagnostics::prose;
use crate::{State, System};

const LONGEST: usize = 200;

/// The labels that were cut. In their place stand their start, `…`, and their index here.
pub(super) struct LongLabels(IndexSet<String, FxBuildHasher>);

impl LongLabels {
    pub(super) fn take_from(system: &mut System) -> Self {
        let mut long = IndexSet::default();
        for label in labels(system).filter(|label| label.len() > LONGEST) {
            let start = prose::clipped([label.as_str()], LONGEST);
            let (index, _) = long.insert_full(std::mem::take(label));
            *label = format!("{start}{index}");
        }
        Self(long)
    }

    pub(super) fn put_back(&self, system: &mut System) {
        for label in labels(system) {
            if let Some(index) = label.split_once('…').and_then(|(_, it)| it.parse::<usize>().ok())
            {
                label.clone_from(&self.0[index]);
            }
        }
    }
}

fn labels(system: &mut System) -> impl Iterator<Item = &mut String> {
    let states = system.roles.iter_mut().flat_map(|role| &mut role.states);
    let branches = states.flat_map(|state| match state {
        State::Send(action) | State::Receive(action) => action.branches.as_mut_slice(),
        State::End => &mut [],
    });
    branches.map(|branch| &mut branch.label)
}
