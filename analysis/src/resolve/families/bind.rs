//! Puts a role's slot in the place of each mention, and reports those that name no role.

use mpst_syntax::Span;
use rustc_hash::FxHashMap;

use super::empty_ranges::Ranges;
use super::environment::{Environment, values};
use super::members::{Members, member_name};
use super::template::Template;
use super::unroll::{Mention, Unrolled};
use crate::diagnostics::prose;
use crate::limits::Limit;
use crate::resolve::body::{Body, Call, Passed, RoleSlot, StepKind};
use crate::resolve::calls::passed_twice;
use crate::resolve::conditions::Pattern;
use crate::resolve::interner::Symbol;
use crate::resolve::resolver::Lookup;
use crate::resolve::{ProtocolId, own_role};
use crate::{Code, Diagnostic, Location};

/// What a protocol is at one size.
pub(super) struct Expansion {
    pub(super) body: Body,
    pub(super) own: Option<RoleSlot>,
    pub(super) faults: Vec<Diagnostic>,
    pub(super) is_too_small: bool,
    pub(super) ranges: Ranges,
}

struct Binder<'a> {
    environment: Environment<'a>,
    members: &'a Members,
}

/// `header_of` gives a protocol that is called, and its roles.
pub(super) fn bind<'a>(
    mut unrolled: Unrolled<'a>,
    header_of: impl Fn(ProtocolId) -> (&'a Template<'a>, &'a Members),
) -> Result<Expansion, Limit> {
    let own = unrolled.own()?;
    let Unrolled { environment, mut body, mentions, is_too_small, .. } = unrolled;
    let mut binder = Binder { members: header_of(environment.template.id).1, environment };
    let own = own.and_then(|mention| binder.one(mention));
    let written = Passed { roles: std::mem::take(&mut body.passed.roles), arguments: Vec::new() };
    for step in &mut body.steps {
        let mut is_whole = true;
        if let StepKind::Call(call) = &mut step.kind {
            let arguments = written.roles(call).iter().map(|&(it, _)| mentions[it as usize]);
            let roles = binder.arguments(arguments, header_of(call.callee))?;
            is_whole = roles.is_some();
            pass(call, roles.unwrap_or_default(), &mut body.passed);
        }
        if let StepKind::If(statement) = &mut step.kind {
            let patterns = statement.counts.iter_mut().flat_map(|count| &mut count.patterns);
            is_whole = binder.patterns(patterns, &mentions)?;
        }
        for slot in step.kind.roles_mut() {
            binder
                .one(mentions[*slot as usize])
                .map_or_else(|| is_whole = false, |bound| *slot = bound);
        }
        match &mut step.kind {
            _ if is_whole => {}
            StepKind::Choice(choice) => choice.chooser = None,
            kind => *kind = StepKind::Unknown(Symbol::EMPTY),
        }
    }
    for mut rule in std::mem::take(&mut body.rules) {
        if binder.patterns(rule.sides.iter_mut().flatten(), &mentions)? {
            body.rules.push(rule);
        }
    }
    let Environment { faults, ranges, .. } = binder.environment;
    Ok(Expansion { body, own, faults, is_too_small, ranges })
}

fn pass(call: &mut Call, roles: Vec<(RoleSlot, Span)>, passed: &mut Passed) {
    let first = passed.roles.len() as u32;
    passed.roles.extend(roles);
    call.roles = first..passed.roles.len() as u32;
}

impl Binder<'_> {
    /// How many roles `mention` stands for.
    fn count(&self, mention: Mention) -> usize {
        let members = self.members.families[mention.family].members.as_ref();
        mention.indices.map_or(members.map_or(1, |it| it.len()), |(_, count)| count)
    }

    /// The one role that `mention` must name.
    fn one(&mut self, mention: Mention) -> Option<RoleSlot> {
        let members = &self.members.families[mention.family].members;
        let count = self.count(mention);
        if count > 1
            && own_role(self.environment.template.protocol)
                .is_some_and(|it| mention.span.contains(it))
        {
            return self.report(Code::Unsupported, mention, |_| part_of_many(mention.span));
        }
        match (mention.indices, members) {
            (Some((index, 1)), _) => self.member(mention, index),
            (None, None) => Some(self.members.declared[mention.family][0].1),
            (None, Some(members)) if members.len() == 1 => {
                self.member(mention, *members.keys().next()?)
            }
            _ => self.report(Code::InvalidIndex, mention, |it| it.not_one(mention, count)),
        }
    }

    fn member(&mut self, mention: Mention, index: i64) -> Option<RoleSlot> {
        let slot = self.members.slot(mention.family, index);
        slot.or_else(|| {
            self.report(Code::InvalidIndex, mention, |it| it.out_of_range(mention, index))
        })
    }

    /// Gives each pattern all the roles that its mentions stand for. `false` if one is out of range.
    fn patterns<'p>(
        &mut self,
        patterns: impl Iterator<Item = &'p mut Pattern>,
        mentions: &[Mention],
    ) -> Result<bool, Limit> {
        for roles in patterns.flat_map(|pattern| &mut pattern.ends).flatten() {
            let mention = mentions[roles.slots[0] as usize];
            self.environment.meter.spend(Limit::Expansion, self.count(mention))?;
            let Some(slots) = self.all(mention) else { return Ok(false) };
            roles.slots = slots;
        }
        Ok(true)
    }

    /// Every role that `mention` stands for.
    fn all(&mut self, mention: Mention) -> Option<Vec<RoleSlot>> {
        let indices: Vec<i64> =
            match (mention.indices, &self.members.families[mention.family].members) {
                (None, None) => return Some(vec![self.one(mention)?]),
                (None, Some(members)) => members.keys().copied().collect(),
                (Some(range), _) => values(range).collect(),
            };
        indices.into_iter().map(|index| self.member(mention, index)).collect()
    }

    /// The roles that a call passes, one for each role of its callee.
    fn arguments(
        &mut self,
        arguments: impl Iterator<Item = Mention>,
        (callee, due): (&Template<'_>, &Members),
    ) -> Lookup<Vec<(RoleSlot, Span)>> {
        self.environment.meter.spend(Limit::Expansion, due.roles.len())?;
        let (mut passed, mut first_spans) = (Vec::new(), FxHashMap::default());
        for (parameter, mention) in arguments.enumerate() {
            let Some(slots) = self.argument(mention, callee, due, parameter) else {
                return Ok(None);
            };
            for slot in slots {
                if let Some(span) = first_spans.insert(slot, mention.span) {
                    let first = Location { file: self.environment.template.definition.file, span };
                    let fault =
                        passed_twice(&self.members.roles[slot as usize].name, mention.span, first);
                    self.environment.report(fault, mention.bindings);
                    return Ok(None);
                }
                passed.push((slot, mention.span));
            }
        }
        Ok(Some(passed))
    }

    fn argument(
        &mut self,
        mention: Mention,
        callee: &Template<'_>,
        due: &Members,
        parameter: usize,
    ) -> Option<Vec<RoleSlot>> {
        let (wanted, theirs) =
            (&due.declared[parameter], &due.families[callee.family_at(parameter)]);
        let ours = &self.members.families[mention.family].members;
        let given = self.count(mention);
        match (mention.indices, ours) {
            // If the callee does not declare its family's range, pass just the members that it
            // uses, matched by index.
            (None, Some(_)) if theirs.members.is_some() && !theirs.is_declared => {
                wanted.iter().filter_map(|it| it.0).map(|it| self.member(mention, it)).collect()
            }
            _ if given != wanted.len() => {
                let describe =
                    |_: &Self| wrong_count(mention.span, given, callee, parameter, wanted.len());
                self.report(Code::WrongArguments, mention, describe)
            }
            _ => self.all(mention),
        }
    }

    fn report<T>(
        &mut self,
        code: Code,
        mention: Mention,
        describe: impl FnOnce(&Self) -> Diagnostic,
    ) -> Option<T> {
        if !self.environment.has_reported(code, mention.span) {
            let fault = describe(self);
            self.environment.report(fault, mention.bindings);
        }
        None
    }

    fn not_one(&self, mention: Mention, count: usize) -> Diagnostic {
        let template = self.environment.template;
        let (text, name) =
            (&template.tree[mention.span], &template.definition.roles[mention.family].name);
        let message = format!("`{text}` is {}, where one is due", prose::count(count, "role"));
        Diagnostic::new(Code::InvalidIndex, mention.span, message)
            .label(format!("`{name}` is a family"))
            .related(self.declaration(mention), "declared here")
            .help(format!("name a member, as in `{name}[1]`; a message can also take a range"))
    }

    fn out_of_range(&self, mention: Mention, index: i64) -> Diagnostic {
        let role = &self.environment.template.definition.roles[mention.family];
        let family = &self.members.families[mention.family];
        let mut names = family.members.iter().flatten().map(|(&it, _)| member_name(role, it));
        let label = match (names.next(), names.next_back()) {
            _ if !family.is_declared => {
                "the members of a family that is not declared count from 1".to_owned()
            }
            (Some(first), Some(last)) => format!("the members are `{first}` to `{last}`"),
            (Some(only), None) => format!("the only member is `{only}`"),
            _ => "the family has no member".to_owned(),
        };
        let message = format!("`{}` is out of range", member_name(role, index));
        Diagnostic::new(Code::InvalidIndex, mention.span, message)
            .label(label)
            .related(self.declaration(mention), "the family is declared here")
            .help("shorten the range that leads here, or give the family more members")
    }

    fn declaration(&self, mention: Mention) -> Location {
        let definition = self.environment.template.definition;
        Location { file: definition.file, span: definition.roles[mention.family].span }
    }
}

fn wrong_count(
    span: Span,
    given: usize,
    callee: &Template<'_>,
    parameter: usize,
    due: usize,
) -> Diagnostic {
    let (name, due) = (callee.program.name(callee.id), prose::count(due, "role"));
    let declared =
        Location { file: callee.definition.file, span: callee.definition.roles[parameter].span };
    Diagnostic::new(
        Code::WrongArguments,
        span,
        format!("`{name}` takes {due} here, but is given {given}"),
    )
    .label(format!("this is {}", prose::count(given, "role")))
    .related(declared, format!("this stands for {due}"))
    .help(
        "pass one member for a plain role, and size a family by the same constant in both headers",
    )
}

fn part_of_many(own: Span) -> Diagnostic {
    Diagnostic::new(Code::Unsupported, own, "one local protocol for a whole family is not checked")
        .label("this is several roles")
        .help("write the global protocol, or one local protocol for each member, as in `at W[1]`")
}
