//! Finds a protocol's roles by name, which is the commonest question of all.

use rustc_hash::FxHashMap;

use super::body::RoleSlot;

const FEW: usize = 8;

/// The first few roles are kept as numbers, so most protocols neither hash nor allocate.
#[derive(Default)]
pub(super) struct Roles<'a> {
    /// By slot. Zero where the name is among the others, or there is none.
    few: [u64; FEW],
    others: FxHashMap<&'a [u8], RoleSlot>,
}

impl<'a> Roles<'a> {
    /// Adds a name that is not there yet.
    pub(super) fn add(&mut self, name: &'a [u8], slot: RoleSlot) {
        match packed(name).zip(self.few.get_mut(slot as usize)) {
            Some((number, place)) => *place = number,
            None => _ = self.others.insert(name, slot),
        }
    }

    #[inline(always)]
    pub(super) fn get(&self, name: &[u8]) -> Option<RoleSlot> {
        match packed(name).and_then(|wanted| self.few.iter().position(|&it| it == wanted)) {
            Some(slot) => Some(slot as RoleSlot),
            None => self.among_others(name),
        }
    }

    #[inline(never)] // So that `get` is small.
    fn among_others(&self, name: &[u8]) -> Option<RoleSlot> {
        self.others.get(name).copied()
    }
}

/// The bytes of a short name as one number, which is not zero. No name has a zero byte.
fn packed(name: &[u8]) -> Option<u64> {
    (1..=size_of::<u64>())
        .contains(&name.len())
        .then(|| name.iter().fold(0, |number, &byte| number << 8 | u64::from(byte)))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn names_of_any_length_and_number_are_told_apart() {
        // Short and long ones, among the first few and after them.
        let lengths = [9, 8, 1, 20, 7, 16, 2, 10, 3, 11, 4];
        let names = lengths.map(|length| b"a".repeat(length));
        let mut roles = Roles::default();
        for (slot, name) in (0..).zip(&names) {
            assert_eq!(roles.get(name), None);
            roles.add(name, slot);
        }
        assert!((0..).zip(&names).all(|(slot, name)| roles.get(name) == Some(slot)));
        assert_eq!(roles.get(b""), None);
    }
}
