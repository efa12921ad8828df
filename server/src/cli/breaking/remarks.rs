//! What there is to say about a change, in any format.

use std::collections::BTreeSet;

use mpst_analysis::{FileId, Location, Passage, Severity, Sizes, Upgrade, describe_sizes, prose};
use mpst_syntax::ast::Protocol;
use mpst_syntax::{Span, Tree};

use super::pairing::{Change, Kind};
use super::rules::RuleChange;
use super::versions::{Comparison, SizedUpgrade};
use crate::cli::sizes;
use crate::cli::terminal::count;

/// How many of the messages that lead to a misfit are shown, and how many of the dropped sizes.
const SHOWN_MESSAGES: usize = 12;
const SHOWN_SIZES: usize = 8;

/// Something to say about one place.
#[derive(Clone)]
pub(super) struct Remark {
    /// `None` for a remark that does not hold up a deployment.
    pub(super) severity: Option<Severity>,
    pub(super) location: Location,
    pub(super) title: String,
    pub(super) notes: Vec<String>,
}

pub(super) fn remarks(change: &Change<'_>, allow_rolling: bool) -> Vec<Remark> {
    let (name, tree) = (&*change.name, change.file.checked.analysis.source(FileId::ROOT).tree());
    let members = mpst_ide::systems::members(&change.file.checked.analysis);
    let Some(&protocol) = members.get(name).and_then(|members| members.first()) else {
        return Vec::new();
    };
    let subject = Subject { name, tree, protocol };
    match &change.kind {
        Kind::Added => vec![subject.remark(None, format!("`{name}` is new"))],
        Kind::Unknown => {
            let title = format!("`{name}` was not compared, since its old version cannot be read");
            vec![subject.remark(Some(Severity::Warning), title)]
        }
        Kind::Removed => {
            vec![subject.remark(Some(Severity::Error), format!("`{name}` is removed"))]
        }
        Kind::Kept(comparison) => {
            let lost =
                subject.lost_sizes(comparison).into_iter().chain(subject.samples(comparison));
            let rules = comparison.rules.iter().map(|change| subject.rule(change));
            lost.chain(rules).chain(subject.changes(comparison, allow_rolling)).collect()
        }
    }
}

/// The protocol that has changed.
struct Subject<'a> {
    name: &'a str,
    tree: &'a Tree,
    protocol: &'a Protocol,
}

impl Subject<'_> {
    fn remark(&self, severity: Option<Severity>, title: String) -> Remark {
        Remark { severity, location: at(self.protocol.header), title, notes: Vec::new() }
    }

    fn rule(&self, RuleChange { old, new }: &RuleChange) -> Remark {
        let warning = |title| self.remark(Some(Severity::Warning), title);
        match new {
            None => warning(format!("`{}` no longer has {old}", self.name)),
            Some(new) => Remark {
                location: new.location,
                notes: vec![format!("it was {old}"), format!("it is now {new}")],
                ..warning(format!("a rule of `{}` has changed", self.name))
            },
        }
    }

    fn lost_sizes(&self, Comparison { upgrades, dropped, .. }: &Comparison) -> Option<Remark> {
        let (name, old) = (self.name, list(dropped));
        if upgrades.is_empty() {
            let title = format!("the versions of `{name}` share no size, so nothing was compared");
            let note = match dropped.is_empty() {
                true => "the old one has no size, and no new size has the same roles".to_owned(),
                false => {
                    format!(
                        "the old one is checked with {old}; keep that size until it is upgraded"
                    )
                }
            };
            return Some(Remark { notes: vec![note], ..self.remark(Some(Severity::Error), title) });
        }
        let title = format!("`{name}` is no longer checked with {old}, so that was not compared");
        (!dropped.is_empty()).then(|| self.remark(Some(Severity::Warning), title))
    }

    fn samples(&self, Comparison { upgrades, sampled, .. }: &Comparison) -> Option<Remark> {
        let (first, last) = (sampled.first()?, describe_sizes(&upgrades.last()?.sizes));
        let title =
            format!("`{}` was compared only up to {last}, so larger sizes may break", self.name);
        let note = format!(
            "`{first}` has no upper end; declare the sizes that you run, as in `const {first} = 2..10;`"
        );
        Some(Remark { notes: vec![note], ..self.remark(Some(Severity::Warning), title) })
    }

    /// The sizes to report: the smallest that has changed, and each larger one at which the change is
    /// worse or a role fails to fit in a new way.
    fn changes(&self, comparison: &Comparison, allow_rolling: bool) -> Vec<Remark> {
        let (mut remarks, mut told) = (Vec::new(), BTreeSet::new());
        for sized in comparison.upgrades.iter().filter(|it| !it.is_none()) {
            let is_breaking = sized.is_breaking(allow_rolling);
            let severity = if is_breaking { Severity::Error } else { Severity::Warning };
            let misfits = self.misfits(sized, severity);
            let kinds = misfits.iter().map(|(family, it)| (*family, it.location, is_breaking));
            let whole = ("", at(self.protocol.header), is_breaking);
            let kinds = BTreeSet::from_iter(kinds.chain([whole]));
            if !kinds.is_subset(&told) {
                told.extend(kinds);
                let (size, order) = (sizes::with(&sized.sizes), order(&sized.upgrade));
                let title = format!("upgrade `{}`{size} in this order: {order}", self.name);
                remarks.extend(misfits.into_iter().map(|(_, remark)| remark));
                remarks.push(self.remark(None, title));
            }
        }
        remarks
    }

    /// The roles that do not fit, each with its own name or that of its family. Of the members that
    /// differ from the protocol at the same statement, only the first is listed.
    fn misfits<'u>(&self, sized: &'u SizedUpgrade, severity: Severity) -> Vec<(&'u str, Remark)> {
        let Self { name, tree, protocol } = *self;
        let size = sizes::with(&sized.sizes);
        let misfits = sized.upgrade.roles.iter().filter_map(|role| {
            let family = role.member.as_ref().map_or(&*role.name, |member| &member.family);
            let (role, misfit) = (&*role.name, role.misfit.as_ref()?);
            let mut roles = protocol.roles.iter();
            let declared = roles.find(|it| tree[it.alias.unwrap_or(it.name)] == *family);
            let declaration = at(declared.map_or(protocol.header, |it| it.span));
            let reason = &misfit.reason;
            let remark = Remark {
                severity: Some(severity),
                location: misfit.location.unwrap_or(declaration),
                title: format!("the deployed `{role}` cannot stay in `{name}`{size}: it {reason}"),
                notes: Vec::from_iter(path(&misfit.path)),
            };
            Some((family, remark))
        });
        let misfits = Vec::from_iter(misfits);
        let alike =
            misfits.chunk_by(|one, other| (one.0, one.1.location) == (other.0, other.1.location));
        let first = |members: &[(&'u str, Remark)]| {
            let (family, mut remark) = members[0].clone();
            let others = count(members.len() - 1, "more member");
            remark
                .notes
                .extend((members.len() > 1).then(|| format!("likewise {others} of `{family}`")));
            (family, remark)
        };
        alike.map(first).collect()
    }
}

fn at(span: Span) -> Location {
    Location { file: FileId::ROOT, span }
}

fn list(all: &[Sizes]) -> String {
    let describe = |sizes: &Sizes| match all.len() > 1 && sizes.len() > 1 {
        true => format!("({})", describe_sizes(sizes)),
        false => describe_sizes(sizes),
    };
    prose::join(all.iter().map(describe), "or", SHOWN_SIZES)
}

fn path(passages: &[Passage]) -> Option<String> {
    let skipped = passages.len().saturating_sub(SHOWN_MESSAGES);
    let shown = passages[skipped..].iter().map(|Passage { is_sent, peer, label, .. }| {
        let label = if label.is_empty() { "()" } else { label };
        format!("`{label} {} {peer}`", if *is_sent { "to" } else { "from" })
    });
    let shown = Vec::from_iter((skipped > 0).then(|| "…".to_owned()).into_iter().chain(shown));
    (!shown.is_empty()).then(|| format!("it gets there after {}", shown.join(", ")))
}

fn order(upgrade: &Upgrade) -> String {
    let group = |roles: &Vec<&str>| {
        let names = prose::join(roles.iter().map(|role| format!("`{role}`")), "and", usize::MAX);
        if roles.len() > 1 { format!("{names} together") } else { names }
    };
    Vec::from_iter(upgrade.order().iter().map(group)).join(", then ")
}
