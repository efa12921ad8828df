//! Finds a protocol's roles by name, which is the commonest question of all.

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::body::RoleSlot;

const FEW: usize = 8;

/// The first few roles are kept as numbers, so most protocols neither hash nor allocate.
#[derive(Default)]
pub(super) struct Roles<'a> {
    few: SmallVec<[(u128, RoleSlot); FEW]>,
    others: FxHashMap<&'a str, RoleSlot>,
}

impl<'a> Roles<'a> {
    /// Adds a name that is not there yet.
    pub(super) fn add(&mut self, name: &'a str, slot: RoleSlot) {
        match packed(name) {
            Some(number) if self.few.len() < FEW => self.few.push((number, slot)),
            _ => _ = self.others.insert(name, slot),
        }
    }

    #[inline]
    pub(super) fn get(&self, name: &str) -> Option<RoleSlot> {
        let among_few = |wanted| self.few.iter().find(|&&(number, _)| number == wanted);
        match packed(name).and_then(among_few) {
            Some(&(_, slot)) => Some(slot),
            None => self.others.get(name).copied(),
        }
    }
}

/// The bytes of a short name as one number. No name has a zero byte.
fn packed(name: &str) -> Option<u128> {
    (name.len() <= size_of::<u128>())
        .then(|| name.bytes().fold(0, |number, byte| number << 8 | u128::from(byte)))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn names_of_any_length_and_number_are_told_apart() {
        let names: Vec<String> = (1..=20).rev().map(|length| "a".repeat(length)).collect();
        let mut roles = Roles::default();
        for (slot, name) in (0..).zip(&names) {
            assert_eq!(roles.get(name), None);
            roles.add(name, slot);
        }
        assert!((0..).zip(&names).all(|(slot, name)| roles.get(name) == Some(slot)));
    }
}
