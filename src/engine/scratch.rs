//! A search's working memory, for one engine.

use super::hunch::Hunch;
use super::{automaton, backtrack, bits};

#[derive(Default)]
pub(crate) struct Scratch {
    pub(super) backtrack: backtrack::State,
    pub(super) workspace: Option<bits::Workspace>,
    pub(super) markers: bits::Markers,
    pub(super) caches: Option<automaton::Caches>,
    pub(super) marked: Marked,
    /// The bytes of the current haystack that the automaton has read, counting each time.
    pub(super) scanned: usize,
    /// That a haystack matches where an earlier one did.
    pub(super) same_column: Hunch,
    pub(super) column: usize,
    /// That the first byte that could start a match does, and comes early.
    pub(super) first_chance: Hunch,
    /// That a probe's hits settle the search.
    pub(super) scouting: Hunch,
}

/// What the markers hold of the current haystack.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(super) enum Marked {
    #[default]
    NothingYet,
    Hits,
    /// The hits were of no use, or were not tried.
    AwaitingStarts,
    Starts,
    /// It is too long, or the pattern too large.
    Never,
}

impl Scratch {
    /// Starts on a new haystack. The queries that follow must have one anchor and ever later starts.
    #[inline]
    pub(crate) fn begin(&mut self, from: usize) {
        self.backtrack.begin(from);
        (self.marked, self.scanned) = (Marked::NothingYet, 0);
    }

    /// The start and end of each group of the last match, from group 0; more may follow them.
    #[inline]
    pub(crate) fn slots(&self) -> &[usize] {
        &self.backtrack.slots
    }
}
