//! Plays a system's machines by chance, and records what each role does. It shares no code with
//! the product's own runs.
//!
//! A role that waits for the answer of an `or on` can always have asked for it, so the answer is
//! played like any other message.

use std::collections::VecDeque;

use mpst_analysis::{Branch, State, Step, System, TIMEOUT};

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
    /// For each event, how many events of all roles came before it.
    pub(super) times: Vec<usize>,
    pub(super) has_crashed: bool,
    pub(super) state: &'a State,
    /// The unread messages from each role.
    inbox: Vec<VecDeque<&'a Branch>>,
    /// How many messages from each role it has timed out on before they were sent.
    owed: Vec<usize>,
    /// After how many events it crashes.
    life: usize,
    /// Races show when some roles are far slower than others.
    speed: usize,
}

pub(crate) struct Run<'a> {
    system: &'a System,
    pub(super) players: Vec<Player<'a>>,
    /// Whether no role can send or receive any more.
    pub(crate) is_over: bool,
}

#[derive(Clone, Copy)]
enum Move<'a> {
    Act(Event<'a>),
    Crash,
}

impl<'a> Run<'a> {
    pub(crate) fn play(system: &'a System, dice: &mut Dice) -> Self {
        let mut run = Self::start(system, dice);
        run.play_on(dice);
        run
    }

    /// The run that has taken just `steps`. `None` if one of them is not possible.
    pub(crate) fn replay(system: &'a System, steps: &[Step], dice: &mut Dice) -> Option<Self> {
        let mut run = Self::start(system, dice);
        for step in steps {
            let role = step.role();
            let wanted = match step {
                Step::Send { peer, label, .. } => (true, *peer, label.as_str()),
                Step::Receive { peer, .. } if step.is_timeout() => (false, *peer, TIMEOUT),
                Step::Receive { peer, label, .. } => (false, *peer, label.as_str()),
                Step::Detect { peer, .. } => (false, *peer, "crash"),
                Step::Crash { .. } if system.roles[role].reliable => return None,
                Step::Crash { .. } => {
                    run.players[role].has_crashed = true;
                    continue;
                }
            };
            let is_wanted =
                |it: &Event<'_>| (it.is_send, it.branch.peer, it.branch.label.as_str()) == wanted;
            let event = run.possible_events(&run.players[role]).into_iter().find(is_wanted)?;
            run.act(role, event);
        }
        Some(run)
    }

    fn start(system: &'a System, dice: &mut Dice) -> Self {
        let players = system.roles.iter().map(|role| Player {
            events: Vec::new(),
            times: Vec::new(),
            has_crashed: false,
            state: &role.states[0],
            inbox: vec![VecDeque::new(); system.roles.len()],
            owed: vec![0; system.roles.len()],
            life: if role.reliable || dice.one_in(3) { usize::MAX } else { dice.below(4) },
            speed: [1, 8, 64][dice.below(3)],
        });
        Self { system, players: players.collect(), is_over: false }
    }

    pub(crate) fn play_on(&mut self, dice: &mut Dice) {
        for _ in 0..STEPS {
            let Some((role, chosen)) = self.pick(dice) else {
                self.is_over = true;
                break;
            };
            match chosen {
                Move::Act(event) => self.act(role, event),
                Move::Crash => self.players[role].has_crashed = true,
            }
        }
    }

    fn pick(&self, dice: &mut Dice) -> Option<(usize, Move<'a>)> {
        let mut moves = Vec::new();
        for (role, player) in self.players.iter().enumerate().filter(|(_, it)| !it.has_crashed) {
            if player.events.len() == player.life {
                moves.push((role, Move::Crash));
                continue;
            }
            moves.extend(self.possible_events(player).into_iter().map(|it| (role, Move::Act(it))));
        }
        // A time-out is always possible, so a quick role would hardly ever get an answer.
        let is_timeout =
            |it: &(_, Move<'_>)| matches!(it.1, Move::Act(it) if it.branch.is_timeout());
        if moves.iter().any(is_timeout) && !moves.iter().all(is_timeout) && !dice.one_in(3) {
            moves.retain(|it| !is_timeout(it));
        }
        let speed = |role: usize| self.players[role].speed;
        let mut ticket = dice.below(moves.iter().map(|it| speed(it.0)).sum::<usize>().max(1));
        moves.into_iter().find(|&(role, _)| {
            let wins = ticket < speed(role);
            ticket = ticket.saturating_sub(speed(role));
            wins
        })
    }

    fn possible_events(&self, player: &Player<'a>) -> Vec<Event<'a>> {
        let is_send = matches!(player.state, State::Send(_));
        let ready = player.state.branches().iter().filter(|_| !player.has_crashed);
        let ready = ready.filter(|branch| is_send || self.can_receive(player, branch));
        ready.map(|branch| Event { is_send, branch }).collect()
    }

    fn can_receive(&self, player: &Player<'_>, branch: &Branch) -> bool {
        match player.inbox[branch.peer].front() {
            _ if branch.is_timeout() => true,
            Some(sent) => sent.label == branch.label,
            None => branch.is_crash() && self.players[branch.peer].has_crashed,
        }
    }

    fn act(&mut self, role: usize, event: Event<'a>) {
        let Event { is_send, branch } = event;
        if is_send {
            let receiver = &mut self.players[branch.peer];
            match receiver.owed[role].checked_sub(1) {
                Some(rest) => receiver.owed[role] = rest,
                None => receiver.inbox[role].push_back(branch),
            }
        } else if self.players[role].inbox[branch.peer].pop_front().is_none() {
            self.players[role].owed[branch.peer] += usize::from(branch.is_timeout());
        }
        let time = self.players.iter().map(|player| player.events.len()).sum();
        self.players[role].times.push(time);
        self.players[role].events.push(event);
        self.players[role].state = &self.system.roles[role].states[branch.next];
    }

    /// One line for each role, such as `A: B!m C?n crashes`.
    pub(crate) fn told(&self) -> String {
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
