//! Lets the user pick each step. It reads whole lines, so a script can answer too.

use std::io::{self, BufRead, IsTerminal, Read, Write};

use mpst_analysis::Step;

use super::random::Random;
use super::run::{Ending, Run};
use super::transcript::Transcript;
use crate::cli::run_report::LONGEST_SENTENCE;
use crate::cli::terminal::shortened;

/// In bytes. The rest of a longer line is dropped.
const LONGEST_ANSWER: u64 = 1024;
const LONGEST_ECHO: usize = 40;

enum Answer {
    Take(Step),
    Undo,
    Quit,
}

/// Plays `run` until the user quits or the input ends. `start` has printed nothing yet.
pub(super) fn play(
    run: &mut Run<'_>,
    mut random: Random,
    start: &Transcript<'_>,
    out: &mut dyn Write,
) -> io::Result<()> {
    let mut transcript = start.clone();
    // The length of the run before each pick, since a planned crash may follow one.
    let mut picks = Vec::new();
    transcript.write_state(out)?;
    loop {
        transcript.write_new_steps(run, out)?;
        let is_over = run.is_at_limit() || !matches!(run.ending(), Ending::Stopped);
        if is_over {
            transcript.write_ending(run, out)?;
        }
        match ask(run, &mut random, !picks.is_empty(), out)? {
            Answer::Take(step) => {
                picks.push(run.steps().len());
                run.take(step);
            }
            Answer::Undo => {
                run.rewind(picks.pop().unwrap_or_default());
                transcript = start.clone();
                run.steps().iter().for_each(|step| transcript.advance(step));
                transcript.write_state(out)?;
            }
            Answer::Quit if is_over => return Ok(()),
            Answer::Quit => return transcript.write_ending(run, out),
        }
    }
}

/// Lists the steps, and asks until the answer makes sense.
fn ask(
    run: &Run<'_>,
    random: &mut Random,
    can_undo: bool,
    out: &mut dyn Write,
) -> io::Result<Answer> {
    let options = run.options();
    for (number, step) in (1..).zip(&options) {
        let words = shortened(&step.describe(run.now().system()), LONGEST_SENTENCE);
        writeln!(out, "  [{number}] {words}")?;
    }
    let picks = match options.len() {
        0 => String::new(),
        1 => "1 or Enter to go on, ".to_owned(),
        last => format!("1-{last} to pick, Enter for any, "),
    };
    loop {
        write!(out, "{picks}u to undo, q to quit> ")?;
        out.flush()?;
        let line = read_line();
        // End the prompt's line, unless a terminal has already echoed the user's newline.
        if line.is_none() || !io::stdin().is_terminal() {
            writeln!(out)?;
        }
        let answer = match line.as_deref().map_or("q", str::trim).to_lowercase().as_str() {
            "q" | "quit" => Ok(Answer::Quit),
            "u" | "undo" if can_undo => Ok(Answer::Undo),
            "u" | "undo" => Err("There is nothing to undo.".to_owned()),
            _ if options.is_empty() => Err("No step is left.".to_owned()),
            "" => run
                .draw(random)
                .map(Answer::Take)
                .ok_or("Only a crash is left: pick it by number.".into()),
            other => numbered(&options, other).map(Answer::Take),
        };
        match answer {
            Ok(answer) => return writeln!(out).map(|()| answer),
            Err(complaint) => writeln!(out, "{complaint}")?,
        }
    }
}

fn numbered(options: &[Step], answer: &str) -> Result<Step, String> {
    let step = answer.parse().ok().and_then(|number: usize| options.get(number.checked_sub(1)?));
    let complaint =
        || format!("`{}` is not a number in the list.", shortened(answer, LONGEST_ECHO));
    step.cloned().ok_or_else(complaint)
}

/// `None` once there is nothing more to read.
fn read_line() -> Option<String> {
    let (mut input, mut line) = (io::stdin().lock(), Vec::new());
    let length = input.by_ref().take(LONGEST_ANSWER).read_until(b'\n', &mut line).ok()?;
    if length as u64 == LONGEST_ANSWER && !line.ends_with(b"\n") {
        input.skip_until(b'\n').ok()?;
    }
    (length > 0).then(|| String::from_utf8_lossy(&line).into_owned())
}
