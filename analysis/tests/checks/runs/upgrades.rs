//! Random edits of random protocols: every step of the order of upgrades is a correct system.

use mpst_analysis::{Limits, Misfit, Role, State, System, Upgrade, Verdict};

use super::accepted::accepted;
use crate::dice::Dice;
use crate::support::analyse;

/// Drops or copies a branch, renames a label, changes what a role is, or adds one.
fn edit(text: &str, dice: &mut Dice) -> Option<String> {
    let mut place = |word: &str| {
        let places = Vec::from_iter(text.match_indices(word).map(|(at, _)| at));
        (!places.is_empty()).then(|| places[dice.below(places.len())])
    };
    let [branch, from, reliable, passive] =
        ["or {", " from ", "reliable ", "passive "].map(&mut place);
    let spliced =
        |start: usize, end: usize, new: &str| [&text[..start], new, &text[end..]].concat();
    Some(match dice.below(8) {
        0..3 => spliced(branch?, end_of_block(text, branch?), ""),
        3 => {
            let copy = text[branch?..end_of_block(text, branch?)].replacen(" from ", "2 from ", 1);
            spliced(branch?, branch?, &copy)
        }
        4 => spliced(from?, from?, "2"),
        5 => spliced(reliable?, reliable? + "reliable ".len(), ""),
        6 => spliced(passive?, passive? + "passive ".len(), ""),
        _ => {
            let header = text.find("protocol Main(")?;
            let [roles, body] = [')', '{'].map(|mark| header + text[header..].find(mark).unwrap());
            spliced(roles, body + 1, ", reliable role New) { hello from New to A;")
        }
    })
}

fn end_of_block(text: &str, start: usize) -> usize {
    let mut depth = 0;
    let closes = |letter| {
        depth += i32::from(letter == '{') - i32::from(letter == '}');
        letter == '}' && depth == 0
    };
    start + text[start..].find(closes).unwrap() + 1
}

/// The roles of `protocol`, each in the version that is deployed. Roles are added only at the end,
/// so their numbers agree.
fn mixed(protocol: &System, [old, new]: [&System; 2], upgraded: &[&str]) -> System {
    let mut system = protocol.clone();
    for (index, role) in system.roles.iter_mut().enumerate() {
        let version = if upgraded.contains(&&*role.name) { new } else { old };
        *role = version.roles[index].clone();
        // As in a local protocol, every wait of a passive role may be left.
        for state in &mut role.states {
            if let State::Receive(wait) = state {
                wait.may_end = role.passive;
            }
        }
    }
    system
}

/// Follows the messages of `misfit`, and returns the state that they lead to.
fn replay<'a>(system: &System, role: &'a Role, misfit: &Misfit) -> &'a State {
    misfit.path.iter().fold(&role.states[0], |state, passage| {
        assert_eq!(matches!(state, State::Send(_)), passage.is_sent);
        let mut branches = state.branches().iter();
        let taken = branches
            .find(|it| it.label == passage.label && system.roles[it.peer].name == passage.peer);
        &role.states[taken.unwrap().next]
    })
}

fn assert_misfits_replay(upgrade: &Upgrade, versions: [&System; 2]) {
    for change in &upgrade.roles {
        let Some(misfit) = &change.misfit else { continue };
        let [old, new] = versions.map(|system| {
            let role = &system.roles[system.role_named(&change.name).unwrap()];
            let state = replay(system, role, misfit);
            let ways = state.branches().iter().map(|it| (it.peer, it.message()));
            (role.reliable, system.describe(state), Vec::from_iter(ways))
        });
        assert_ne!(old, new, "{misfit:?}");
    }
}

/// Returns how many of the systems on the way have both versions in them.
fn walk(old: &System, new: &System, shown: &str) -> usize {
    let upgrade = Upgrade::between(old, new);
    assert_misfits_replay(&upgrade, [old, new]);
    let (order, mut upgraded) = (upgrade.order(), Vec::new());
    for group in &order {
        upgraded.extend(group);
        let is_ready =
            upgrade.roles.iter().all(|it| it.old_fits_new || upgraded.contains(&&*it.name));
        let system = mixed(if is_ready { new } else { old }, [old, new], &upgraded);
        let verdict = system.verify(&Limits::default()).verdict;
        assert!(matches!(verdict, Verdict::Holds), "after {upgraded:?}: {verdict:?}\n{shown}");
    }
    order.len().saturating_sub(1)
}

#[test]
fn every_system_on_the_way_is_correct() {
    let mut mixed_systems = 0;
    for seed in 0..120 {
        let (text, analysis) = accepted(seed);
        let (old, mut dice) =
            (analysis.projections_with_timeouts().next().unwrap(), Dice::new(seed));
        assert_eq!(Upgrade::between(&old, &old).order(), [[""; 0]; 0]);
        for edited in (0..8).filter_map(|_| edit(&text, &mut dice)) {
            let Some(new) = analyse(&edited).projections_with_timeouts().next() else { continue };
            let shown = format!("{text}\n{edited}");
            mixed_systems += walk(&old, &new, &shown) + walk(&new, &old, &shown);
        }
    }
    assert!(mixed_systems > 100, "{mixed_systems}");
}
