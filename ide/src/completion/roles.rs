//! Which roles fit, and which of them is the likeliest.

use std::collections::HashSet;

use mpst_syntax::ast::{DeclarationKind, Role};

use super::{Completer, Completion, Kind, keywords};
use crate::arguments::is_called;
use crate::cursor::OpenCall;
use crate::{name_in_body, own_role};

impl<'a> Completer<'_, 'a> {
    /// At the start of a branch this is the chooser, and otherwise the latest receiver.
    pub(super) fn likely_sender(&self) -> Option<&'a str> {
        let block = self.cursor.block();
        block.next_sender.or(block.latest[1])
    }

    /// At the start of a branch, this is the previous branch's receiver or, if that is passive, the
    /// next passive role. Otherwise it is the latest sender, who probably waits for an answer.
    pub(super) fn likely_receiver(&self) -> Option<&'a str> {
        let block = self.cursor.block();
        let told = block.next_sender.and(block.branch_receiver);
        told.map(|role| self.next_passive(role).unwrap_or(role)).or(block.latest[0])
    }

    /// If `role` is passive, the passive role that is declared after it.
    fn next_passive(&self, role: &str) -> Option<&'a str> {
        let passive = self.roles.iter().filter(|it| it.passive.is_some());
        passive.map(|it| &self.tree[name_in_body(it)]).skip_while(|&name| name != role).nth(1)
    }

    pub(super) fn senders(&self) -> Vec<Completion> {
        self.ranked(self.likely_sender(), self.own)
    }

    pub(super) fn receivers(&self) -> Vec<Completion> {
        let (sender, listed) = self.cursor.ends();
        let listed = listed.unwrap_or_default().iter().copied();
        self.ranked(self.likely_receiver(), listed.chain(sender).chain(self.own))
    }

    pub(super) fn choosers(&self) -> Vec<Completion> {
        let mut items = self.ranked(self.likely_sender().or(self.own), None);
        if self.cursor.is_local() {
            items.extend(keywords(&["self"]));
        }
        items
    }

    /// A request comes from the role that the choice's messages go to.
    pub(super) fn askers(&self) -> Vec<Completion> {
        let branch = self.cursor.closed_branch.unwrap_or_default();
        self.ranked(branch.first_receiver.or(branch.chooser), self.own.or(branch.chooser))
    }

    /// The header's own roles or, until they are written, those of the global protocol.
    pub(super) fn own_roles(&self) -> Vec<Completion> {
        let name = self.cursor.before.iter().rev().nth(1).copied();
        let namesakes = self.tree.protocols().filter(|it| it.name.map(|it| &self.tree[it]) == name);
        let roles = match self.roles {
            [] => namesakes.map(|it| &it.roles[..]).find(|it| !it.is_empty()).unwrap_or_default(),
            roles => roles,
        };
        roles.iter().map(|role| self.role(self.tree[role.name].to_owned(), role)).collect()
    }

    pub(super) fn arguments(&self, call: &OpenCall<'_, '_>) -> Vec<Completion> {
        let callee = self.cursor.callee(self.analysis, call);
        if !call.in_roles {
            let kind = callee.and_then(|(_, it)| it.parameters.get(call.index)).map(|it| it.kind);
            let mut items = Vec::new();
            if kind != Some(DeclarationKind::Signature) {
                items.extend(self.types());
            }
            if kind != Some(DeclarationKind::Type) {
                items.extend(self.declared(DeclarationKind::Signature));
                items.extend(self.labels());
            }
            return items;
        }
        let parameter = callee.and_then(|(tree, it)| {
            Some((tree, &it.roles[self.cursor.place(self.tree, call, (tree, it))?]))
        });
        let namesake = parameter.map(|(tree, role)| &tree[role.name]);
        let their_own = callee.and_then(|(tree, it)| own_role(tree, it));
        let likely = if namesake.is_some() && namesake == their_own { self.own } else { namesake };
        let needs_reliable = parameter.is_some_and(|(_, role)| role.reliable.is_some());
        let meant = |words: &[_]| match *words.first()? {
            "self" => Some(&self.tree[self.analysis.lookup_role(self.cursor.protocol?, "self")?]),
            word => Some(word),
        };
        let mut roles = self.candidates(likely, call.roles().filter_map(meant));
        roles.sort_by_key(|(_, role)| needs_reliable && self.analysis.may_crash(role.name));
        roles.into_iter().map(|(mention, role)| self.role(mention, role)).collect()
    }

    /// After `as`, the callee's roles that the call has not named yet.
    pub(super) fn callees_roles(&self, call: &OpenCall<'_, '_>) -> Vec<Completion> {
        let Some((tree, callee)) = self.cursor.callee(self.analysis, call) else {
            return Vec::new();
        };
        let is_named = |role: &&Role| {
            call.roles()
                .any(|words| matches!(words, [_, "as", name] if is_called(tree, role, name)))
        };
        let left = callee.roles.iter().filter(|role| !is_named(role));
        left.map(|role| Completion::new(&tree[role.name], Kind::Role)).collect()
    }

    /// Whether this protocol can have a branch for the crash of `role`.
    pub(super) fn can_handle_crash_of(&self, role: &str) -> bool {
        let can_crash = |declared: &Role| self.analysis.may_crash(declared.name);
        self.own != Some(role) && self.declaration(role).is_some_and(can_crash)
    }

    /// The header's declaration of a role, or of a member such as `W[i]`.
    fn declaration(&self, mention: &str) -> Option<&'a Role> {
        let name = self.analysis.lookup_role(self.cursor.protocol?, mention)?;
        let declared = self.roles.iter().find(|role| role.name == name)?;
        // `self` counts only if the header has a role with that very name.
        (mention != "self" || is_called(self.tree, declared, mention)).then_some(declared)
    }

    /// A likely sender that is neither a family nor a member of one.
    pub(super) fn plain_role(&self) -> Option<&'a str> {
        let indices = &self.cursor.protocol?.indices;
        let families = HashSet::<&str>::from_iter(indices.iter().map(|it| &self.tree[it.role]));
        let is_plain = |role: &Role| {
            [role.name, name_in_body(role)].iter().all(|&it| !families.contains(&self.tree[it]))
        };
        let likely = self.own.or(self.likely_sender());
        likely.filter(|it| self.declaration(it).is_none_or(is_plain)).or_else(|| {
            self.roles.iter().find(|it| is_plain(it)).map(|it| &self.tree[name_in_body(it)])
        })
    }

    /// The name of the best role, for a snippet's field.
    pub(super) fn best(&self, likely: Option<&str>, except: Option<&str>) -> Option<String> {
        self.candidates(likely, except).into_iter().next().map(|(mention, _)| mention)
    }

    pub(super) fn ranked<'n>(
        &self,
        likely: Option<&str>,
        except: impl IntoIterator<Item = &'n str>,
    ) -> Vec<Completion> {
        let candidates = self.candidates(likely, except).into_iter();
        candidates.map(|(mention, role)| self.role(mention, role)).collect()
    }

    fn candidates<'n>(
        &self,
        likely: Option<&str>,
        except: impl IntoIterator<Item = &'n str>,
    ) -> Vec<(String, &'a Role)> {
        let except: HashSet<&str> = except.into_iter().collect();
        let roles = self.roles.iter().filter(|role| {
            let is_family = self.cursor.protocol.is_some_and(|it| it.index_of(role.name).is_some());
            is_family || !except.contains(&self.tree[role.name])
        });
        let mentions = |role| self.mentions(role).into_iter().map(move |it| (it, role));
        let mut all = Vec::from_iter(roles.flat_map(mentions));
        all.retain(|(mention, _)| !except.contains(&**mention));
        all.sort_by_key(|(mention, role)| {
            likely.is_none_or(|it| it != mention && !is_called(self.tree, role, it))
        });
        all
    }

    fn role(&self, mention: String, role: &Role) -> Completion {
        let detail = if self.analysis.may_crash(role.name) { "may crash" } else { "reliable" };
        let passive = if role.passive.is_some() { ", passive" } else { "" };
        let full = role.alias.map(|_| format!("{}, ", &self.tree[role.name])).unwrap_or_default();
        let detail = Some(format!("{full}{detail}{passive}"));
        Completion { detail, ..Completion::new(mention, Kind::Role) }
    }
}
