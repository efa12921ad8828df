//! Fixes that turn the first message of a branch into its guard: `or timeout` or `or on`.

use mpst_syntax::ast::{Block, Choice, Form, Guard, GuardKind, Statement, StatementKind, Transfer};
use mpst_syntax::{Span, Tree};

use super::origins::index_in;
use super::removal::remove;
use super::style::Style;
use super::{Edit, Fix, Safety, Search, apply_edits, recheck};
use crate::{CRASH, Code, Diagnostic, FileId, Location, TIMEOUT};

const CRASH_TO_TIMEOUT: &str = "Make this crash branch a time-out";

/// A message that opens a branch of a choice in a global protocol.
struct Opening<'a> {
    choice: &'a Choice,
    /// The number of its branch.
    index: usize,
    block: &'a Block,
    transfer: &'a Transfer,
}

impl<'a> Opening<'a> {
    /// The one at `offset`, unless its branch has a guard already or stands for several.
    fn at(tree: &'a Tree, offset: u32) -> Option<Self> {
        tree.protocol_at(offset).filter(|protocol| protocol.local.is_none())?;
        let [.., (outer, position), (block, 0)] = Vec::from_iter(tree.ancestors(offset))[..] else {
            return None;
        };
        let (StatementKind::Choice(choice), StatementKind::Transfer(transfer)) =
            (&tree[outer].statements[position].kind, &tree[block].statements[0].kind)
        else {
            return None;
        };
        let index = choice.branches.iter().position(|&it| it == block)?;
        let is_single = match choice.form {
            Form::Choice => choice.branches.len() > 1,
            Form::ChoiceOver(_) => index > 0,
            _ => false,
        };
        let is_plain = transfer.receivers.len() == 1
            && transfer.connection.is_none()
            && choice.guards.iter().all(|guard| guard.block != block);
        (is_single && is_plain).then_some(Self { choice, index, block: &tree[block], transfer })
    }

    fn timeout(&self) -> Option<&'a Guard> {
        self.choice.guards.iter().find(|guard| matches!(guard.kind, GuardKind::Timeout(_)))
    }

    fn as_timeout(&self, style: &Style<'_>) -> Option<Vec<Edit>> {
        self.timeout().is_none().then_some(())?;
        self.guarded(style, TIMEOUT, None, self.index + 1 < self.choice.branches.len())
    }

    /// Puts `guard` before the branch, and `first` or nothing in the place of the message. If the
    /// branch `must_move`, it becomes the last but for a time-out.
    fn guarded(
        &self,
        style: &Style<'_>,
        guard: &str,
        first: Option<&str>,
        must_move: bool,
    ) -> Option<Vec<Edit>> {
        let (tree, own) = (style.tree, self.block.span);
        let message = style.own_text(self.block.statements[0].span);
        let inside = first.map_or_else(|| remove(style, message), |it| Edit::replace(message, it));
        if !must_move {
            return Some(vec![Edit::insert(own.start, format!("{guard} ")), inside]);
        }
        let span = |index: usize| tree[self.choice.branches[index]].span;
        let removed = match self.index {
            // The first branch of a choice cannot have a guard.
            0 if self.choice.guards.iter().any(|it| it.block == self.choice.branches[1]) => {
                return None;
            }
            0 => Span::new(own.start, span(1).start),
            index => Span::new(span(index - 1).end, own.end),
        };
        let last = span(self.choice.branches.len() - 1 - usize::from(self.timeout().is_some()));
        let [before, after] =
            [Span::new(own.start, inside.span.start), Span::new(inside.span.end, own.end)];
        let moved = format!(" or {guard} {}{}{}", &tree[before], inside.text, &tree[after]);
        Some(vec![Edit::replace(removed, ""), Edit::insert(last.end, moved)])
    }
}

/// The edits that make a time-out of the branch whose first message is at `offset`.
pub(super) fn branch_to_timeout(style: &Style<'_>, offset: u32) -> Option<Vec<Edit>> {
    Opening::at(style.tree, offset)?.as_timeout(style)
}

/// Makes a time-out of the crash branch whose `crash` is the only one that `span` touches.
///
/// Its result may have errors, which show what a wrong suspicion would break. So it is refused only
/// if the time-out could not stand there at all.
pub(super) fn crash_to_timeout(search: Search<'_>, span: Span) -> Option<Fix> {
    let (before, tree) = (search.original, search.original.tree());
    let is_meant = |it: &&Statement| {
        matches!(&it.kind, StatementKind::Transfer(transfer) if &tree[transfer.message.span] == CRASH)
            && it.span.start <= span.end
            && span.start <= it.span.end
    };
    let mut crashes = tree.statements(tree.protocol_at(span.start)?.body).filter(is_meant);
    let crash = crashes.next().filter(|_| crashes.next().is_none() && tree.errors().is_empty())?;
    let edits = branch_to_timeout(&Style::of(tree), crash.span.start)?;
    let after = search.effort.analyse(before, apply_edits(tree.text(), &edits))?;
    let added = recheck::added_errors(before, &after);
    let can_stand = after.tree().errors().is_empty()
        && !after.is_partial
        && !added.contains(&Code::WrongTimeout)
        && recheck::keeps_comments(tree, after.tree());
    let title = match added.is_empty() && search.broken_file(&after).is_none() {
        true => CRASH_TO_TIMEOUT.to_owned(),
        false => format!("{CRASH_TO_TIMEOUT} (shows what a slow peer would break)"),
    };
    can_stand.then(|| Fix::new(title, Safety::Manual, edits))
}

/// For `retries-crashed-role`: makes a time-out of the branch in which the crash is noticed.
pub(super) fn retry_after_timeout(search: Search<'_>, diagnostic: &Diagnostic) -> Option<Fix> {
    let notice = diagnostic.related.first().filter(|it| it.location.file == FileId::ROOT)?;
    crash_to_timeout(search, Span::at(notice.location.span.start + 1))
}

/// For `message-named-timeout`: the real time-out, or else a message that is plainly one.
pub(super) fn named_timeout(search: Search<'_>, diagnostic: &Diagnostic) -> Vec<Fix> {
    let real = branch_to_timeout(&Style::of(search.original.tree()), diagnostic.span.start);
    let real = real.and_then(|edits| search.manual_fix(diagnostic, "Write `or timeout`", edits));
    let brackets = vec![Edit::insert(diagnostic.span.end, "()")];
    let message = search.manual_fix(diagnostic, "Keep it as the message `timeout()`", brackets);
    real.map(Fix::preferred).into_iter().chain(message).collect()
}

/// For `wrong-chooser`: makes a request of the message `at`, and lets its receiver choose.
pub(super) fn request(search: Search<'_>, diagnostic: &Diagnostic, at: Location) -> Option<Fix> {
    let tree = Some(search.original.tree()).filter(|_| at.file == FileId::ROOT)?;
    let (style, opening) = (Style::of(tree), Opening::at(tree, at.span.start)?);
    let Opening { transfer, choice, index, .. } = opening;
    let mention = |name: Span| [&tree[name], index_in(tree, name)].concat();
    let [asker, asked] = [transfer.sender?, transfer.receivers[0]].map(mention);
    let guard = format!("on {} from {asker}", tree.one_line(transfer.message.span));
    let label = transfer.message.label.map_or("", |label| &tree[label.span]);
    let answer = style.message(&answer_label(label), &asked, &asker);
    let chooser = tree.protocol_at(at.span.start)?.with_index(choice.chooser?);
    [None, Some(&*answer)].into_iter().find_map(|first| {
        let mut edits = opening.guarded(&style, &guard, first, index == 0)?;
        edits.extend((tree[chooser] != asked).then(|| Edit::replace(chooser, &asked)));
        edits.sort_by_key(|edit| edit.span);
        let remark = if first.is_some() { " (adds an answer)" } else { "" };
        search.manual_fix(diagnostic, format!("Write `or {guard}`{remark}"), edits)
    })
}

fn answer_label(request: &str) -> String {
    match request {
        "cancel" => "cancelled".to_owned(),
        _ => format!("{}Accepted", request.rsplit('.').next().unwrap_or(request)),
    }
}
