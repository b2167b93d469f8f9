//! A row of bits, one for each position of a few haystacks. The width is a constant so that the loops vectorise.

use std::array::from_fn;

#[derive(Clone, Copy)]
pub(super) struct Mask<const WORDS: usize>(pub(super) [u64; WORDS]);

impl<const WORDS: usize> Mask<WORDS> {
    pub(super) const EMPTY: Self = Self([0; WORDS]);

    #[inline(always)]
    pub(super) fn is_empty(&self) -> bool {
        self.0.iter().fold(0, |any, word| any | word) == 0
    }

    /// A bit for each word that is not empty.
    #[inline(always)]
    pub(super) fn occupied_words(&self) -> u64 {
        (0..WORDS).fold(0, |occupied, index| occupied | u64::from(self.0[index] != 0) << index)
    }

    #[inline(always)]
    pub(super) fn combine(&mut self, other: &Self, how: impl Fn(u64, u64) -> u64) {
        for index in 0..WORDS {
            self.0[index] = how(self.0[index], other.0[index]);
        }
    }

    /// Each bit, `by` positions later; `by` is from 1 to 63.
    #[inline(always)]
    pub(super) fn later(&self, by: u8) -> Self {
        let mut moved = Self([self.0[0] << by; WORDS]);
        for index in 1..WORDS {
            moved.0[index] = self.0[index] << by | self.0[index - 1] >> (64 - by);
        }
        moved
    }

    /// Each bit, `by` positions earlier; `by` is from 1 to 63.
    #[inline(always)]
    pub(super) fn earlier(&self, by: u8) -> Self {
        let mut moved = Self([self.0[WORDS - 1] >> by; WORDS]);
        for index in 0..WORDS - 1 {
            moved.0[index] = self.0[index] >> by | self.0[index + 1] << (64 - by);
        }
        moved
    }

    /// The positions at which `count` bits in a row begin.
    #[inline(always)]
    pub(super) fn runs(mut self, count: u8) -> Self {
        let mut length = 1;
        while length < count {
            let more = length.min(count - length);
            self.combine(&self.earlier(more), |run, rest| run & rest);
            length += more;
        }
        self
    }

    /// Extends each marker over the run of `stream` that it stands at. Adding carries a bit through a run in one step.
    #[inline(always)]
    pub(super) fn spread_forward(&mut self, stream: &Self) {
        let mut carry = false;
        for (markers, &stream) in self.0.iter_mut().zip(&stream.0) {
            let (sum, first) = (*markers & stream).overflowing_add(stream);
            let (sum, second) = sum.overflowing_add(carry.into());
            carry = first | second;
            *markers |= sum ^ stream;
        }
    }

    /// Extends each marker back over the run of `stream` that it follows.
    #[inline(always)]
    pub(super) fn spread_backward(&mut self, stream: &Self) {
        let mut mirrored = self.mirrored();
        mirrored.spread_forward(&stream.later(1).mirrored());
        *self = mirrored.mirrored();
    }

    #[inline(always)]
    fn mirrored(&self) -> Self {
        Self(from_fn(|index| self.0[WORDS - 1 - index].reverse_bits()))
    }
}
