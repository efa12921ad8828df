//! The shape of the handlers: where branches come together, and where loops begin.

use rustc_hash::FxHashSet;

use super::handlers::{Exchange, Handlers, Target};

impl Handlers {
    /// For each exchange, the first one that all its branches lead to ([`Target::End`] if none),
    /// and whether a loop comes back to it.
    pub(in crate::fixes) fn joins_and_loop_heads(&self) -> (Vec<Target>, Vec<bool>) {
        let count = self.exchanges.len();
        let (mut joins, mut heads) = (vec![Target::End; count], vec![false; count]);
        let mut is_seen = vec![false; count];
        // The order in which a depth-first search leaves the exchanges. It leaves each after its
        // successors, so the ranks fall along a chain of joins.
        let mut rank: Vec<Option<usize>> = vec![None; count];
        let mut finished = 0;
        let starts = self.sites.iter().rev().filter_map(|(_, crash)| index_of(crash.next));
        let mut pending: Vec<(usize, bool)> = starts.map(|index| (index, false)).collect();
        while let Some((index, is_leaving)) = pending.pop() {
            let nexts = self.exchanges[index].branches.iter().map(|branch| branch.next);
            if is_leaving {
                let forward = nexts.map(|next| match index_of(next) {
                    Some(head) if rank[head].is_none() => {
                        heads[head] = true;
                        Target::End
                    }
                    _ => next,
                });
                let join = forward.reduce(|one, other| meet(one, other, &joins, &rank));
                joins[index] = join.unwrap_or(Target::End);
                finished += 1;
                rank[index] = Some(finished);
            } else if !std::mem::replace(&mut is_seen[index], true) {
                pending.push((index, true));
                pending.extend(nexts.rev().filter_map(index_of).map(|next| (next, false)));
            }
        }
        (joins, heads)
    }

    /// For each exchange, whether several exchanges or sites lead straight to it.
    pub(in crate::fixes) fn shared(&self) -> Vec<bool> {
        let mut ways_in = vec![0; self.exchanges.len()];
        let after =
            |exchange: &Exchange| FxHashSet::from_iter(exchange.branches.iter().map(|it| it.next));
        let starts = self.sites.iter().map(|(_, crash)| crash.next);
        let targets = self.exchanges.iter().flat_map(after).chain(starts);
        targets.filter_map(index_of).for_each(|index| ways_in[index] += 1);
        ways_in.into_iter().map(|ways| ways > 1).collect()
    }

    /// Whether more than `limit` messages can be reached from an exchange.
    pub(in crate::fixes) fn has_more_messages(&self, start: u32, limit: usize) -> bool {
        let mut seen = vec![start as usize];
        let (mut read, mut messages) = (0, 0);
        while let Some(&index) = seen.get(read).filter(|_| messages <= limit) {
            let branches = &self.exchanges[index].branches;
            messages += branches.len();
            for next in branches.iter().take(limit).filter_map(|branch| index_of(branch.next)) {
                if !seen.contains(&next) {
                    seen.push(next);
                }
            }
            read += 1;
        }
        messages > limit
    }
}

fn index_of(target: Target) -> Option<usize> {
    match target {
        Target::New(index) => Some(index as usize),
        _ => None,
    }
}

/// The first target that both `one` and `other` lead to, going from join to join.
fn meet(mut one: Target, mut other: Target, joins: &[Target], rank: &[Option<usize>]) -> Target {
    while one != other {
        let [a, b] = [one, other].map(|target| index_of(target).map(|index| (rank[index], index)));
        match a.max(b) {
            Some((_, later)) if a > b => one = joins[later],
            Some((_, later)) => other = joins[later],
            None => return Target::End,
        }
    }
    one
}
