//! Settles a search from a probe's hits alone. A match that holds a hit starts in the few bytes that can lead up to it,
//! and the first path mostly tells whether one does.

use super::probe::Probe;
use super::{Engine, backtrack};

/// After this many hits and starts in vain, bit masks are faster.
const PATIENCE: usize = 10;
/// Likewise for a longer lead.
const LONGEST_LEAD: usize = 32;

impl Engine {
    /// Whether a probe's hits are enough to go by.
    pub(super) fn can_scout(&self, probe: &Probe) -> bool {
        self.paths.scout && self.paths.first_path && self.program.min_width > 0 && probe.lead.is_some()
    }

    /// Whether there is a match from `from` on, the leftmost of which is then in the slots. `None` if it gives up.
    /// `next_hit` gives the first hit at or after a position. Each start that is tried, and each hit that has none,
    /// adds to `attempts`.
    #[inline(always)]
    pub(super) fn scout(
        &self,
        (probe, next_hit): (&Probe, impl Fn(usize) -> Option<usize>),
        haystack: &[u8],
        mut from: usize,
        state: &mut backtrack::State,
        attempts: &mut usize,
    ) -> Option<bool> {
        let (lead, mut patience) = (probe.lead.as_ref()?, PATIENCE);
        let distance = lead.width.min.saturating_add(probe.skipped);
        while let Some(hit) = next_hit(from.saturating_add(distance)) {
            let (lead_end, latest) = (hit - probe.skipped, hit - distance);
            let mut start = Some(latest);
            // A match that starts further back would have to pass through these same bytes to reach a later hit.
            if lead.width.max != Some(lead.width.min) {
                let earliest = lead_end.saturating_sub(lead.width.max.unwrap_or(usize::MAX)).max(from);
                let before = haystack[earliest..lead_end].iter().rev().take(LONGEST_LEAD);
                let length = before.take_while(|&&byte| lead.bytes.contains(byte)).count();
                let earliest = (length < LONGEST_LEAD).then_some(lead_end - length)?;
                start = self.program.next_plausible_start(haystack, earliest..latest + 1);
            }
            *attempts += usize::from(start.is_none());
            while let Some(plausible) = start {
                *attempts += 1;
                if self.guess(haystack, plausible, state)? {
                    return Some(true);
                }
                start = self.program.next_plausible_start(haystack, plausible + 1..latest + 1);
                patience = patience.checked_sub(1)?;
            }
            (from, patience) = (latest + 1, patience.checked_sub(1)?);
        }
        Some(false)
    }
}
