//! Reads `timeout 5s` or `on cancel() from Client`, after the `or` of a choice.

use std::time::Duration;

use super::boundaries::statement_length;
use super::grammar::{Grammar, GuardParts};
use super::input::span_of;
use super::statements::BlockKind;
use super::{Parser, SyntaxErrorKind};
use crate::Span;
use crate::ast::{Damage, GuardKind};

impl<'a> Parser<'a> {
    /// `None` after an error.
    pub(super) fn guard(
        &mut self,
        grammar: &Grammar<'a>,
        is_local: bool,
    ) -> Option<(Span, GuardKind)> {
        let parsed =
            self.parse_or_recover(&grammar.guard, Some(BlockKind::Choice), statement_length);
        let span = span_of(parsed.tokens);
        let kind = match (parsed.error, parsed.output.flatten()) {
            (Some(error), _) => {
                self.report(parsed.tokens, error);
                None
            }
            (None, Some(GuardParts::On(request))) if request.receiver.is_some() && !is_local => {
                let help = "name the role that asks, as in `or on cancel() from Client`";
                self.error_with_help(
                    SyntaxErrorKind::Malformed,
                    span,
                    "a request is written with `from`",
                    help,
                );
                None
            }
            (None, Some(GuardParts::On(request))) => {
                self.read_indices(parsed.tokens, Damage::Body);
                Some(GuardKind::On(request))
            }
            (None, Some(GuardParts::Timeout(None))) => Some(GuardKind::Timeout(None)),
            (None, Some(GuardParts::Timeout(Some(time)))) => {
                self.time(time).map(|it| GuardKind::Timeout(Some(it)))
            }
            (None, None) => None,
        };
        if kind.is_none() {
            self.mark_damage(Damage::Body);
        }
        Some((span, kind?))
    }

    fn time(&mut self, span: Span) -> Option<Duration> {
        let time = duration(&self.text[span.range()]);
        if time.is_none() {
            self.error_with_help(
                SyntaxErrorKind::Malformed,
                span,
                "expected a time, such as `5s`",
                "write a whole number from 1 to 4,294,967,295 and then, with no space, `ms`, `s`, `m` or `h`",
            );
        }
        time
    }
}

fn duration(text: &str) -> Option<Duration> {
    let (number, unit) = text.split_at(text.find(|it: char| !it.is_ascii_digit())?);
    let unit = match unit {
        "ms" => Duration::from_millis(1),
        "s" => Duration::from_secs(1),
        "m" => Duration::from_secs(60),
        "h" => Duration::from_secs(3600),
        _ => return None,
    };
    Some(unit * number.parse::<u32>().ok().filter(|&number| number > 0)?)
}
