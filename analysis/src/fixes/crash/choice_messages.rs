//! The messages that could be added to a choice, so that more roles know which branch was taken. To
//! *level* a choice is to let two roles that talk in one branch talk in the others too. A *teller*
//! is a role that passes the choice on.

use super::protocol_info::ProtocolInfo;
use crate::fixes::insertion::Insertion;
use crate::graph::{Edge, Flaw, Graph, NodeId, RoleId};

/// How many messages of one branch levelling may add to the others.
const LEVELLED: usize = 3;

/// A sender and a receiver.
type Pair = (RoleId, RoleId);

pub(super) struct ChoiceMessages<'a> {
    graph: &'a Graph,
    choice: NodeId,
    /// For each branch, its first edge and the single messages that follow it there alone.
    rows: Vec<Vec<(Pair, Edge)>>,
    /// How many exchanges at the start of every row are between the same roles.
    common: usize,
    /// For each of those exchanges, whether it is the last of its statement in every row.
    ends_statement: Vec<bool>,
    /// The roles whose part depends on the branch.
    participants: Vec<RoleId>,
}

impl<'a> ChoiceMessages<'a> {
    pub(super) fn new(info: &ProtocolInfo<'a>, choice: NodeId, participants: Vec<RoleId>) -> Self {
        let (graph, program) = (info.graph, &info.analysis.program);
        // If the branches go to different receivers, only the chooser is sure to know which was
        // taken, so it stands for both roles of the first pair.
        let sender = graph[choice].sender;
        let first =
            (sender, if graph.is_directed(choice) { graph.first_receiver(choice) } else { sender });
        let follow = |&(_, edge): &(Pair, Edge)| match graph.edges(edge.next) {
            _ if graph[edge.next].flaw == Flaw::Shape => None,
            &[only] if !info.is_join(edge.next) => Some(((only.sender, only.receiver), only)),
            _ => None,
        };
        let row = |&edge| std::iter::successors(Some((first, edge)), follow).collect();
        let rows: Vec<Vec<(Pair, Edge)>> = graph.branches(choice).map(row).collect();
        let is_common = |&depth: &usize| {
            rows.iter().all(|row| row.get(depth).is_some_and(|it| it.0 == rows[0][depth].0))
        };
        let common = (0..rows[0].len()).take_while(is_common).count();
        let span = |edge: &Edge| graph.locate(program, edge.origin);
        let ends_statement = (0..common).map(|depth| {
            let goes_on = |row: &Vec<(Pair, Edge)>| {
                row.get(depth + 1).is_some_and(|next| span(&next.1) == span(&row[depth].1))
            };
            !rows.iter().any(goes_on)
        });
        Self { graph, choice, ends_statement: ends_statement.collect(), rows, common, participants }
    }

    /// The ways to level the choice, smallest first. Each takes the pairs of roles that talk next
    /// in one branch, and makes them talk in all branches.
    pub(super) fn levellings(&self) -> Vec<Vec<Insertion>> {
        let mut wanted: Vec<Vec<Pair>> = Vec::new();
        for length in 1..=LEVELLED {
            for row in self.rows.iter().filter_map(|row| row.get(self.common..self.common + length))
            {
                let pairs = Vec::from_iter(row.iter().map(|&(pair, _)| pair));
                wanted.extend((!wanted.contains(&pairs)).then_some(pairs));
            }
        }
        // Where the branches go on with different pairs, each may need those of the others.
        let firsts = wanted.iter().filter(|pairs| pairs.len() == 1).flatten().copied();
        let firsts = Vec::from_iter(firsts.take(LEVELLED));
        wanted.extend((firsts.len() > 1).then_some(firsts));
        let mut levellings = Vec::from_iter(wanted.iter().map(|pairs| self.level(pairs)));
        levellings.sort_by_key(Vec::len);
        levellings
    }

    fn level(&self, pairs: &[Pair]) -> Vec<Insertion> {
        let in_row = |row: &Vec<(Pair, Edge)>| {
            let (mut depth, mut added) = (self.common - 1, Vec::new());
            for &wanted in pairs {
                match row.get(depth + 1) {
                    Some(&(own, _)) if own == wanted => depth += 1,
                    _ => added.extend(self.insertions(row, depth, &[wanted])),
                }
            }
            added
        };
        let knows = |role| self.graph.edges(self.choice).iter().all(|edge| edge.involves(role));
        let insertions = self.rows.iter().flat_map(in_row);
        insertions.map(|it| Insertion { is_filler: knows(it.receiver), ..it }).collect()
    }

    /// The roles that could pass the choice on: the reliable first, and those that hear first.
    pub(super) fn tellers(&self) -> Vec<RoleId> {
        let choice = &self.graph[self.choice];
        let hearers = self.rows[0][..self.common].iter().map(|&((_, receiver), _)| receiver);
        let bound = self.graph.instance(choice.origin).binding.roles.iter().copied();
        let is_reliable = |role: &RoleId| self.graph.is_reliable[*role as usize];
        let near = std::iter::once(choice.sender).chain(hearers);
        let reliable = near.chain(self.participants.iter().copied()).chain(bound).find(is_reliable);
        let mut tellers = Vec::from_iter(reliable);
        tellers.extend(
            [choice.sender, self.rows[0][0].0.1].into_iter().filter(|&it| Some(it) != reliable),
        );
        tellers.dedup();
        tellers
    }

    /// The messages with which `teller`, as soon as it knows the branch, tells every participant
    /// that it does not already send to.
    pub(super) fn passing_on(&self, teller: RoleId) -> Vec<Insertion> {
        let (common, chooser) = (&self.rows[0][..self.common], self.graph[self.choice].sender);
        let hears = common.iter().position(|&((from, to), _)| from == teller || to == teller);
        let mut depth = hears.unwrap_or(0);
        let sends = |depth: usize| common.get(depth).is_some_and(|&((from, _), _)| from == teller);
        while depth + 1 < self.common && (sends(depth + 1) || !self.ends_statement[depth]) {
            depth += 1;
        }
        let has_told = |role| common[..=depth].iter().any(|&(pair, _)| pair == (teller, role));
        let untold = self.participants.iter().filter(|&&role| role != teller && !has_told(role));
        let mut pairs = Vec::from_iter(hears.is_none().then_some((chooser, teller)));
        pairs.extend(untold.map(|&role| (teller, role)));
        self.rows.iter().flat_map(|row| self.insertions(row, depth, &pairs)).collect()
    }

    fn insertions(&self, row: &[(Pair, Edge)], depth: usize, pairs: &[Pair]) -> Vec<Insertion> {
        let (after, branch) = (row[depth].1.origin, row[0].1);
        let insertion = |&(sender, receiver): &Pair| Insertion {
            after,
            choice: self.choice,
            branch,
            sender,
            receiver,
            is_filler: false,
        };
        pairs.iter().map(insertion).collect()
    }
}
