//! The methods of earlier releases that give a [`System`]. Each leaves out the kinds of machine that
//! came later, since its callers would misread them.

use mpst_syntax::Span;

use crate::{Analysis, System};

fn has_no_timeout(system: &System) -> bool {
    !system.has_timeouts()
}

/// Whether it also suits a caller that reads [`Action::peer`](crate::Action::peer).
fn is_plain(system: &System) -> bool {
    has_no_timeout(system) && system.has_one_peer_per_state()
}

impl Analysis {
    /// Those of [`Self::projections_with_timeouts`] that have no time-out.
    #[deprecated(
        note = "it leaves protocols out without saying so; use `projections_with_timeouts`"
    )]
    pub fn all_projections(&self) -> impl Iterator<Item = System> {
        self.projections_with_timeouts().filter(has_no_timeout)
    }

    /// Those of [`Self::projections_with_timeouts`] that have no time-out, and one peer in each state.
    #[deprecated(
        note = "it leaves protocols out without saying so; use `projections_with_timeouts`"
    )]
    pub fn projections(&self) -> impl Iterator<Item = System> {
        self.projections_with_timeouts().filter(is_plain)
    }

    /// Those of [`Self::systems_with_timeouts`] that have no time-out.
    #[deprecated(note = "it leaves protocols out without saying so; use `systems_with_timeouts`")]
    pub fn all_systems(&self) -> impl Iterator<Item = System> {
        self.systems_with_timeouts().filter(has_no_timeout)
    }

    /// Those of [`Self::systems_with_timeouts`] that have no time-out, and one peer in each state.
    #[deprecated(note = "it leaves protocols out without saying so; use `systems_with_timeouts`")]
    pub fn systems(&self) -> impl Iterator<Item = System> {
        self.systems_with_timeouts().filter(is_plain)
    }

    /// Like [`Self::players_with_timeouts`], but only among protocols that have no time-out.
    pub fn all_players(&self, declaration: Span) -> Option<(System, Vec<usize>)> {
        self.players_by_protocol(declaration).find(|(system, _)| has_no_timeout(system))
    }

    /// Like [`Self::all_players`], but only among protocols in which each state has one peer.
    pub fn players(&self, declaration: Span) -> Option<(System, Vec<usize>)> {
        self.players_by_protocol(declaration).find(|(system, _)| is_plain(system))
    }

    /// Like [`Self::receivers_with_timeouts`], but only among protocols that have no time-out.
    pub fn all_receivers(&self, statement: Span) -> Option<(System, Vec<(usize, usize)>)> {
        self.receivers_by_protocol(statement).find(|(system, _)| has_no_timeout(system))
    }

    /// Like [`Self::all_receivers`], but only among protocols in which each state has one peer.
    pub fn receivers(&self, statement: Span) -> Option<(System, Vec<(usize, usize)>)> {
        self.receivers_by_protocol(statement).find(|(system, _)| is_plain(system))
    }
}
