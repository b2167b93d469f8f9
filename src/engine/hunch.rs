//! Records are much alike, so a match is often where a cheap guess puts it. A guess that keeps failing is rested.

#[derive(Default)]
pub(super) struct Hunch {
    /// The turns to sit out, and how many the next failure will cost.
    resting: u8,
    penalty: u8,
}

impl Hunch {
    /// Whether to try it this time.
    #[inline]
    pub(super) fn is_due(&mut self) -> bool {
        let is_due = self.resting == 0;
        self.resting = self.resting.saturating_sub(1);
        is_due
    }

    /// Takes note of how it went, and returns that.
    #[inline]
    pub(super) fn was(&mut self, is_right: bool) -> bool {
        match is_right {
            true => self.penalty -= self.penalty.div_ceil(8),
            false => (self.resting, self.penalty) = (self.penalty, self.penalty.saturating_mul(2) | 1),
        }
        is_right
    }
}
