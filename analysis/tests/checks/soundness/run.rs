//! Plays a system's machines by chance, and records what each role does. It shares no code with
//! the product's own runs.

use std::collections::VecDeque;

use mpst_analysis::{Branch, State, System};

use crate::dice::Dice;

/// A run that is not over by then is cut off.
const STEPS: usize = 24;

#[derive(Clone, Copy)]
pub(super) struct Event<'a> {
    pub(super) is_send: bool,
    pub(super) branch: &'a Branch,
}

pub(super) struct Player<'a> {
    pub(super) events: Vec<Event<'a>>,
    pub(super) has_crashed: bool,
    pub(super) state: &'a State,
    /// The unread messages from each role.
    inbox: Vec<VecDeque<&'a Branch>>,
    /// After how many events it crashes.
    life: usize,
    /// Races show when some roles are far slower than others.
    speed: usize,
}

pub(super) struct Run<'a> {
    system: &'a System,
    pub(super) players: Vec<Player<'a>>,
    /// Whether no role can send or receive any more.
    pub(super) is_over: bool,
}

#[derive(Clone, Copy)]
enum Move<'a> {
    Act(Event<'a>),
    Crash,
}

impl<'a> Run<'a> {
    pub(super) fn play(system: &'a System, dice: &mut Dice) -> Self {
        let players = system.roles.iter().map(|role| Player {
            events: Vec::new(),
            has_crashed: false,
            state: &role.states[0],
            inbox: vec![VecDeque::new(); system.roles.len()],
            life: if role.reliable || dice.one_in(3) { usize::MAX } else { dice.below(4) },
            speed: [1, 8, 64][dice.below(3)],
        });
        let mut run = Self { system, players: players.collect(), is_over: false };
        for _ in 0..STEPS {
            let Some((role, chosen)) = run.pick(dice) else {
                run.is_over = true;
                break;
            };
            match chosen {
                Move::Act(event) => run.act(role, event),
                Move::Crash => run.players[role].has_crashed = true,
            }
        }
        run
    }

    fn pick(&self, dice: &mut Dice) -> Option<(usize, Move<'a>)> {
        let mut moves = Vec::new();
        for (role, player) in self.players.iter().enumerate().filter(|(_, it)| !it.has_crashed) {
            if player.events.len() == player.life {
                moves.push((role, Move::Crash));
                continue;
            }
            let is_send = matches!(player.state, State::Send(_));
            let ready = player.state.branches().iter();
            let ready = ready.filter(|branch| is_send || self.can_receive(player, branch));
            moves.extend(ready.map(|branch| (role, Move::Act(Event { is_send, branch }))));
        }
        let speed = |role: usize| self.players[role].speed;
        let mut ticket = dice.below(moves.iter().map(|it| speed(it.0)).sum::<usize>().max(1));
        moves.into_iter().find(|&(role, _)| {
            let wins = ticket < speed(role);
            ticket = ticket.saturating_sub(speed(role));
            wins
        })
    }

    fn can_receive(&self, player: &Player<'_>, branch: &Branch) -> bool {
        match player.inbox[branch.peer].front() {
            Some(sent) => sent.label == branch.label,
            None => branch.is_crash() && self.players[branch.peer].has_crashed,
        }
    }

    fn act(&mut self, role: usize, event: Event<'a>) {
        let Event { is_send, branch } = event;
        if is_send {
            self.players[branch.peer].inbox[role].push_back(branch);
        } else {
            self.players[role].inbox[branch.peer].pop_front();
        }
        self.players[role].events.push(event);
        self.players[role].state = &self.system.roles[role].states[branch.next];
    }

    /// One line for each role, such as `A: B!m C?n crashes`.
    pub(super) fn told(&self) -> String {
        let event = |event: &Event<'_>| {
            let (peer, label) = (&self.system.roles[event.branch.peer].name, &event.branch.label);
            format!(" {peer}{}{label}", if event.is_send { '!' } else { '?' })
        };
        let lines = self.players.iter().zip(&self.system.roles).map(|(player, role)| {
            let events = String::from_iter(player.events.iter().map(event));
            format!("{}:{events}{}\n", role.name, if player.has_crashed { " crashes" } else { "" })
        });
        lines.collect()
    }
}
