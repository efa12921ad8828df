//! Small numbers, packed into the words of a configuration.

/// Where one number is kept. It never spans two words.
#[derive(Clone, Copy)]
pub(super) struct Field {
    word: u32,
    shift: u32,
    mask: u64,
}

impl Field {
    pub(super) fn get(self, words: &[u64]) -> u32 {
        (words[self.word as usize] >> self.shift & self.mask) as u32
    }

    pub(super) fn set(self, words: &mut [u64], value: u32) {
        let word = &mut words[self.word as usize];
        *word = *word & !(self.mask << self.shift) | u64::from(value) << self.shift;
    }
}

/// Hands out fields, one after the other.
#[derive(Default)]
pub(super) struct Packer {
    word: u32,
    used: u32,
}

impl Packer {
    pub(super) fn field(&mut self, largest: u32) -> Field {
        let bits = largest.max(1).ilog2() + 1;
        if self.used + bits > u64::BITS {
            *self = Self { word: self.word + 1, used: 0 };
        }
        let field = Field { word: self.word, shift: self.used, mask: (1 << bits) - 1 };
        self.used += bits;
        field
    }

    pub(super) fn words(&self) -> usize {
        self.word as usize + 1
    }
}
