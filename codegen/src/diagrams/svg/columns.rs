//! The text of each row of a sequence diagram, and the column widths that make room for it.

use mpst_analysis::{Location, Participant, ScriptLine};

use super::canvas::MARGIN;
use super::mark::Mark;
use super::text::Text;
use crate::diagrams::limits::MarkedError;
use crate::diagrams::{MAY_CRASH, arrow, crashed, opens_frame, timeout};

/// The space beside text.
pub(super) const PADDING: f64 = 10.0;
/// How far a frame lies inside the one around it.
pub(super) const INSET: f64 = 8.0;

/// The text that is drawn for one line of the protocol.
pub(super) struct Row<'a> {
    pub(super) text: Text,
    pub(super) remark: Text,
    pub(super) is_crash: bool,
    pub(super) marks: Vec<Mark<'a>>,
    /// For a message, the index of the gap between lifelines that holds its label, beside the
    /// sender.
    gap: Option<usize>,
    /// 1 if it opens a frame, -1 if it closes one, and otherwise 0.
    nesting: isize,
}

impl<'a> Row<'a> {
    /// The row for the first of `lines`.
    pub(super) fn new(
        cast: &[Participant<'_>],
        lines: &[(ScriptLine, Location)],
        errors: &'a [MarkedError],
    ) -> Self {
        let line = &lines[0].0;
        let crashed =
            crashed(&lines[1..]).filter(|_| matches!(line, ScriptLine::Choice(_) | ScriptLine::Or));
        let guard = crashed.map(|role| format!("{} has crashed", cast[role].name));
        let guard = guard.as_deref().unwrap_or_default();
        let (text, remark) = match line {
            ScriptLine::Message { message, .. } => (message.clone(), ""),
            ScriptLine::Crash { .. } => ("crash".to_owned(), ""),
            ScriptLine::Choice(chooser) => (format!("choice at {}", cast[*chooser].name), guard),
            ScriptLine::Select(role) => (format!("select at {}", cast[*role].name), ""),
            ScriptLine::Timeout { after, .. } => (timeout(*after), ""),
            ScriptLine::Request { message, .. } => (format!("on {message}"), ""),
            ScriptLine::Retry { attempts, .. } => (format!("retry {attempts}"), ""),
            ScriptLine::Again => ("continue".to_owned(), "with the next attempt"),
            ScriptLine::Or => ("or".to_owned(), guard),
            ScriptLine::If { test, .. } => (format!("if {test}"), ""),
            ScriptLine::Else(Some(test)) => (format!("else if {test}"), ""),
            ScriptLine::Else(None) => ("else".to_owned(), ""),
            ScriptLine::Rule(rule) => (format!("rule {rule}"), ""),
            ScriptLine::Loop(name) => (format!("rec {name}"), ""),
            ScriptLine::Continue(name) => (format!("continue {name}"), ""),
            ScriptLine::Call(call) => (format!("do {call}"), ""),
            ScriptLine::Repeat(call) => (format!("do {call}"), "as above"),
            ScriptLine::Recurse(call) => (format!("do {call}"), "from its start"),
            _ => (String::new(), ""),
        };
        let nesting = isize::from(opens_frame(line)) - isize::from(*line == ScriptLine::End);
        let gap = arrow(line).map(|(sender, receiver)| sender - usize::from(receiver < sender));
        let is_crash = crashed.is_some()
            || matches!(line, ScriptLine::Crash { .. } | ScriptLine::Timeout { .. });
        let (text, remark, marks) = (Text::new(&text), Text::new(remark), Mark::all(errors));
        Self { text, remark, is_crash, marks, gap, nesting }
    }

    pub(super) fn box_width(&self) -> f64 {
        let remark = if self.remark.lines.is_empty() { 0.0 } else { self.remark.width + PADDING };
        self.text.width + remark + 2.0 * PADDING
    }
}

/// `names`, `heads` and `lifelines` have an entry for each role.
pub(super) struct Columns {
    pub(super) names: Vec<Text>,
    /// The width of each role's box.
    pub(super) heads: Vec<f64>,
    /// The `x` of each lifeline.
    pub(super) lifelines: Vec<f64>,
    pub(super) width: f64,
}

impl Columns {
    pub(super) fn new(cast: &[Participant<'_>], rows: &[Row<'_>], title: f64) -> Self {
        let names: Vec<Text> = cast.iter().map(|role| Text::new(role.name)).collect();
        let least = Text::new(MAY_CRASH).width;
        let heads: Vec<f64> = names.iter().map(|it| it.width.max(least) + 2.0 * PADDING).collect();
        let mut gaps: Vec<f64> = heads.windows(2).map(|it| (it[0] + it[1]) / 2.0 + 24.0).collect();
        let (mut depth, mut frames, mut widest) = (0, 0.0_f64, title);
        // The room for a message that the last role sends to itself.
        let mut overhang = 0.0_f64;
        for row in rows {
            depth += row.nesting;
            let inset = depth as f64 * INSET;
            frames = frames.max(inset);
            match row.gap {
                Some(gap) => {
                    let room = gaps.get_mut(gap).unwrap_or(&mut overhang);
                    *room = room.max(row.text.width + 3.0 * PADDING);
                }
                None => widest = widest.max(row.box_width() + 2.0 * inset),
            }
            widest = row.marks.iter().map(|mark| mark.width() + 2.0 * inset).fold(widest, f64::max);
        }
        let side = |head: Option<&f64>| head.map_or(0.0, |head| head / 2.0).max(frames + PADDING);
        let (left, right) = (side(heads.first()), side(heads.last()).max(overhang + frames));
        let natural = left + gaps.iter().sum::<f64>() + right;
        let stretch = (widest - natural).max(0.0) / gaps.len().max(1) as f64;
        let mut lifelines = vec![(MARGIN + left).round()];
        for (index, gap) in gaps.iter().enumerate() {
            lifelines.push((lifelines[index] + gap + stretch).round());
        }
        Self { names, heads, lifelines, width: (natural.max(widest) + 2.0 * MARGIN).ceil() }
    }
}
