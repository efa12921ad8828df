//! The search that a check makes, held to the one that tries every order with longer queues.

use mpst_analysis::{Limits, System, Verdict, Verification};

use super::replay::assert_replays;
use crate::dice::Dice;
use crate::random;
use crate::support::{analyse, codes, told};

/// Local protocols of one system, each with its role's declaration and its body.
#[derive(Clone, Default)]
struct Parts(Vec<(String, String)>);

impl Parts {
    fn add(&mut self, declaration: impl Into<String>, body: impl Into<String>) {
        self.0.push((declaration.into(), body.into()));
    }

    /// Adds `count` pairs of roles. In a body, `$` stands for its own role and `@` for the other.
    fn with_pairs(mut self, count: usize, role: &str, bodies: [&str; 2]) -> Self {
        for number in 0..count {
            for (body, [own, other]) in bodies.iter().zip([["L", "R"], ["R", "L"]]) {
                let [own, other] = [own, other].map(|side| format!("{side}{number}"));
                self.add(format!("{role} {own}"), body.replace('$', &own).replace('@', &other));
            }
        }
        self
    }

    /// Adds a role that starts each pair, so that all the roles are one group.
    fn with_hub(mut self) -> Self {
        let mut starts = String::new();
        for (declaration, body) in self.0.iter_mut().step_by(2) {
            starts += &format!("start() to {};", name(declaration));
            body.insert_str(0, "start() from Hub;");
        }
        self.add("reliable role Hub", starts);
        self
    }

    fn text(&self) -> String {
        let local = |(own, body): &(String, String)| {
            let is_named = |it: &&String| *it == own || body.contains(&format!(" {};", name(it)));
            let roles = Vec::from_iter(self.0.iter().map(|it| &it.0).filter(is_named).cloned());
            format!("local protocol P at {}({}) {{ {body} }}\n", name(own), roles.join(", "))
        };
        self.0.iter().map(local).collect()
    }

    fn system(&self) -> Option<System> {
        analyse(&self.text()).systems_with_timeouts().next()
    }
}

fn name(declaration: &str) -> &str {
    declaration.rsplit(' ').next().unwrap()
}

fn verify(system: &System, configure: impl Fn(&mut Limits)) -> Verification {
    let mut limits = Limits::default();
    limits.budget = 4 << 20;
    configure(&mut limits);
    let verification = system.verify(&limits);
    if let Verdict::Violated(violation) = &verification.verdict {
        assert_replays(system, violation);
    }
    verification
}

const RELIABLE: &str = "reliable role";
const PING_PONG: [&str; 2] = [
    "rec X { ping() to @; pong() from @; continue X; }",
    "rec X { ping() from @; pong() to @; continue X; }",
];
const ONE_CHOICE: [&str; 2] = [
    "choice at $ { a() to @; } or { b() to @; } ok() from @;",
    "choice at @ { a() from @; } or { b() from @; } ok() to @;",
];

/// Checks that `parts` pass, that they fail once the last role waits for a wrong label, and that
/// the run to that fault has at most `steps`.
#[track_caller]
fn assert_settled(mut parts: Parts, steps: usize) {
    let sound = analyse(&parts.text());
    assert_eq!(codes(&sound), [""; 0], "{}", told(&sound));
    let last = parts.0.iter_mut().rfind(|(declaration, _)| declaration.contains(" R")).unwrap();
    last.1 = last.1.replacen("() from", "x() from", 1);
    assert_eq!(codes(&analyse(&parts.text())), ["unsafe-system"]);
    let found = verify(&parts.system().unwrap(), |it| it.raises_bound = true);
    let Verdict::Violated(violation) = found.verdict else { panic!("{found:?}") };
    assert!(violation.run.len() <= steps, "{violation:?}");
}

#[test]
fn independent_pairs_cost_their_sum() {
    assert_settled(Parts::default().with_pairs(40, RELIABLE, PING_PONG), 1);
    let crashing = [
        "a() to @; choice at @ { b() from @; } or { crash from @; }",
        "choice at @ { a() from @; b() to @; } or { crash from @; }",
    ];
    assert_settled(Parts::default().with_pairs(40, "role", crashing), 1);
}

#[test]
fn so_do_pairs_that_one_role_starts() {
    assert_settled(Parts::default().with_pairs(40, RELIABLE, ONE_CHOICE).with_hub(), 42);
}

#[test]
fn pairs_that_send_ten_messages_before_they_read_are_settled() {
    let burst = "m() to @; ".repeat(10) + &"m() from @; ".repeat(10);
    let parts = Parts::default().with_pairs(4, RELIABLE, [&burst, &burst]);
    assert_settled(parts.clone(), 11);
    assert_settled(parts.with_hub(), 16);
}

#[test]
fn a_message_that_overflowed_is_not_taken_for_one_that_never_comes() {
    let mut parts = Parts::default();
    parts.add("reliable role A", "a() to R; a() to R; a() to R; go() to B;");
    parts.add(
        "reliable role B",
        "go() from A; start() to R; rec X { b() to R; k() from R; continue X; }",
    );
    let serve = "choice at A { a() from A; c() to C; } or { b() from B; k() to B; }";
    parts.add("reliable role R", format!("start() from B; rec X {{ {serve} continue X; }}"));
    parts.add("reliable role C", "c() from R; c() from R; c() from R;");
    let analysis = analyse(&parts.text());
    assert_eq!(codes(&analysis), [""; 0], "{}", told(&analysis));
}

/// Three or four roles that follow one script, so that they mostly fit together. Now and then one
/// sends early, in a burst of up to six, or waits for two senders in either order.
fn racy_system(seed: u64) -> Parts {
    let mut dice = Dice::new(seed);
    let names = &["A", "B", "C", "D"][..3 + dice.below(2)];
    let may_crash = Vec::from_iter(names.iter().map(|_| dice.one_in(6)));
    // For each role, its sends and waits: whether it sends, its peer, and the statements.
    let mut steps = vec![Vec::<(bool, usize, Vec<String>)>::new(); names.len()];
    for number in 0..2 + dice.below(4) {
        let sender = dice.below(names.len());
        let receiver = (sender + 1 + dice.below(names.len() - 1)) % names.len();
        let count = if dice.one_in(2) { 2 + dice.below(5) } else { 1 };
        let sends = vec![format!("m{number}() to {};", names[receiver]); count];
        let place = steps[sender].len().saturating_sub(dice.below(3));
        let is_behind_same_peer = steps[sender][place..].iter().any(|it| it.0 && it.1 == receiver);
        let place = if is_behind_same_peer { steps[sender].len() } else { place };
        steps[sender].insert(place, (true, receiver, sends));
        let waits = vec![format!("m{number}() from {};", names[sender]); count];
        steps[receiver].push((false, sender, waits));
    }
    let (loops, mut parts) = (dice.one_in(2), Parts::default());
    for (role, steps) in steps.iter().enumerate() {
        let (mut body, mut rest) = (String::new(), &steps[..]);
        while let [(sends, peer, statements), later @ ..] = rest {
            let (all, from) = (statements.concat(), names[*peer]);
            rest = later;
            body += &match later {
                [(false, other, more), after @ ..] if !sends && other != peer && dice.one_in(2) => {
                    rest = after;
                    // One order may be wrong, which shows only if the race can go that way.
                    let (more, second) = (more.concat(), if dice.one_in(2) { &*all } else { "" });
                    format!("choice at {from} {{ {all} {more} }} or {{ {more} {second} }}")
                }
                _ if !sends && may_crash[*peer] && !dice.one_in(8) => {
                    let or_crash =
                        |it| format!("choice at {from} {{ {it} }} or {{ crash from {from}; }}");
                    statements.iter().map(or_crash).collect()
                }
                _ => all,
            };
        }
        let repeats = loops && !body.is_empty() && !dice.one_in(12);
        let body = if repeats { format!("rec X {{ {body} continue X; }}") } else { body };
        let reliable = if may_crash[role] { "" } else { "reliable " };
        let passive = if dice.one_in(6) { "passive " } else { "" };
        parts.add(format!("{reliable}{passive}role {}", names[role]), body);
    }
    parts
}

#[test]
fn what_passes_also_holds_in_every_order_with_longer_queues() {
    let cases = random::config(300).cases;
    let (mut passed, mut raised, mut refused, mut unverified) = (0, 0, 0, 0);
    for parts in (0..cases.into()).map(racy_system) {
        let Some(system) = parts.system() else { panic!("{}", told(&analyse(&parts.text()))) };
        // Idle pairs keep the first search, which tries every order, from settling the matter.
        let padded = parts.clone().with_pairs(12, RELIABLE, PING_PONG).system().unwrap();
        let [found, reduced] = [&system, &padded].map(|it| verify(it, |it| it.raises_bound = true));
        let Verification { verdict: reference, bound_reached, .. } =
            verify(&system, |it| it.bound = 8);
        for verdict in [&found.verdict, &reduced.verdict] {
            match (verdict, &reference) {
                (Verdict::Holds, Verdict::Violated(_)) => panic!("{reference:?}\n{}", parts.text()),
                (Verdict::Violated(_), Verdict::Holds) if !bound_reached => {
                    panic!("{verdict:?}\n{}", parts.text())
                }
                (Verdict::Violated(_), _) => refused += 1,
                (Verdict::Inconclusive, _) => unverified += 1,
                (Verdict::Holds, _) => passed += 1,
            }
        }
        raised += u32::from(matches!(reduced.verdict, Verdict::Holds) && reduced.bound > 2);
    }
    let counts =
        format!("{passed} passed, {raised} raised, {refused} refused, {unverified} unverified");
    println!("{counts}");
    assert!(2 * passed > cases && 2 * refused > cases && 30 * raised > cases, "{counts}");
    assert!(10 * unverified < cases, "{counts}");
}
