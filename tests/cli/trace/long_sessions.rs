//! Sessions that are long enough for the monitor to settle what an unobserved role did.

use super::judge;

/// Only `Front` logs. `Back` hears from `Hidden` how it has chosen, and tells `Front` later.
const RELAY: &str =
    "global protocol Relay(reliable role Front, reliable role Hidden, reliable role Back) {
  rec Next {
    ask() from Front to Hidden;
    choice at Hidden {
      left() from Hidden to Back;
      seen() from Hidden to Front;
      left() from Back to Front;
      left() from Hidden to Front;
    } or {
      right() from Hidden to Back;
      seen() from Hidden to Front;
      right() from Back to Front;
      right() from Hidden to Front;
    }
    continue Next;
  }
}";

fn turn(back: &str, hidden: &str) -> String {
    format!("Front>Hidden:ask Front<Hidden:seen Front<Back:{back} Front<Hidden:{hidden} ")
}

fn turns(count: usize) -> String {
    (0..count).map(|it| ["left", "right"][it % 3 % 2]).map(|side| turn(side, side)).collect()
}

#[test]
fn a_sound_one_passes_and_a_fault_at_its_end_is_found() {
    let start = turns(3000);
    assert_eq!(judge(RELAY, &[&start]), "0 of 1 finished");
    let fault = judge(RELAY, &[&(start + &turn("left", "right"))]);
    assert!(fault.starts_with("0:12004: `Front` receives `right` from `Hidden`"), "{fault}");
}

#[test]
fn a_role_that_logs_only_late_is_held_to_its_own_events() {
    let back = |count| {
        let sides = (0..count).map(|it| ["left", "right"][it % 3 % 2]);
        String::from_iter(sides.map(|side| format!("Back<Hidden:{side} Back>Front:{side} ")))
    };
    assert_eq!(judge(RELAY, &[&(turns(2000) + &back(2000))]), "0 of 1 finished");
    let fault = judge(RELAY, &[&(turns(2000) + "Back<Hidden:right Back>Front:right")]);
    assert!(fault.ends_with("but `Back` sent `right`"), "{fault}");
}
