//! A search of one haystack: the cheapest ways first, each of which may give up and leave it to the next.

use std::ops::Range;

use super::backtrack::{self, Backtracker};
use super::scratch::Marked;
use super::{Anchor, BitPrograms, Engine, Query, Scratch, UNSET, automaton, bits};
use crate::codepage::is_continuation;
use crate::error::{ErrorKind, Result};

/// Reading this far a byte at a time costs about what a finder does.
const EARLY: usize = 24;

impl Engine {
    #[inline]
    pub(crate) fn is_match(&self, haystack: &[u8], scratch: &mut Scratch) -> Result<bool> {
        if let Some(literal) = &self.literal {
            return Ok(literal.find(haystack).is_some());
        }
        scratch.begin(0);
        if self.paths.first_path && haystack.len() <= bits::LONGEST && scratch.same_column.is_due() {
            let is_right = self.guess(haystack, scratch.column, &mut scratch.backtrack) == Some(true);
            return if scratch.same_column.was(is_right) { Ok(true) } else { self.find_column(haystack, scratch) };
        }
        self.search_for_any(haystack, scratch)
    }

    fn search_for_any(&self, haystack: &[u8], scratch: &mut Scratch) -> Result<bool> {
        if self.is_anchored && haystack.len() <= bits::LONGEST {
            return self.find(haystack, Query::FIRST, scratch);
        }
        if let Some(is_match) = self.find_by_probe(haystack, 0, scratch) {
            return Ok(is_match);
        }
        match self.verdict(haystack, scratch) {
            Some((is_match, is_exact)) if is_exact || !is_match => Ok(is_match),
            _ => self.find(haystack, Query::FIRST, scratch),
        }
    }

    fn find_column(&self, haystack: &[u8], scratch: &mut Scratch) -> Result<bool> {
        let is_match = self.find(haystack, Query::FIRST, scratch)?;
        if is_match {
            scratch.column = scratch.slots()[0];
        }
        Ok(is_match)
    }

    /// As [`try_first_path`](Self::try_first_path), at a place that may be no character's start.
    #[inline]
    pub(super) fn guess(&self, haystack: &[u8], start: usize, state: &mut backtrack::State) -> Option<bool> {
        haystack.get(start).filter(|&&byte| !(self.is_utf8 && is_continuation(byte)))?;
        self.try_first_path(haystack, start, state)
    }

    /// Whether a finder thinks that there is a match, and whether it is sure.
    #[inline]
    fn verdict(&self, haystack: &[u8], scratch: &mut Scratch) -> Option<(bool, bool)> {
        if let Some(BitPrograms { level, any, .. }) = self.bits() {
            let workspace = scratch.workspace.get_or_insert_default();
            if let Some(is_match) = any.mark(*level, haystack, workspace, &mut scratch.markers) {
                return Some((is_match, any.is_exact));
            }
        }
        let automaton = self.automaton()?;
        let scan = automaton.scan(scratch.caches.get_or_insert_with(|| automaton.caches()), haystack, 0, true)?;
        Some((scan.end.is_some(), automaton.is_exact))
    }

    /// Leaves the match, if there is one, in the scratch's slots.
    #[inline(always)]
    pub(crate) fn find(&self, haystack: &[u8], query: Query, scratch: &mut Scratch) -> Result<bool> {
        let quickly = match query.anchor {
            _ if self.is_anchored && query.from > 0 && self.tracer.is_none() => Some(false),
            Anchor::None => self.find_quickly(haystack, query.from, query.is_single, scratch),
            Anchor::Start => self.try_first_path(haystack, query.from, &mut scratch.backtrack),
            Anchor::Both => None,
        };
        match quickly {
            Some(is_match) => Ok(is_match),
            None => self.find_surely(haystack, &{ query }, scratch),
        }
    }

    /// The ways that settle most searches of a record, or else give up.
    fn find_quickly(&self, haystack: &[u8], from: usize, is_single: bool, scratch: &mut Scratch) -> Option<bool> {
        if self.is_anchored {
            return self.try_first_path(haystack, from, &mut scratch.backtrack);
        }
        if let Some(literal) = &self.literal {
            let start = literal.find(&haystack[from..]).map(|start| from + start);
            return Some(start.map(|start| self.report(start..start + literal.needle().len(), scratch)).is_some());
        }
        if is_single && self.paths.first_path && scratch.first_chance.is_due() {
            let start = self.program.next_plausible_start(haystack, from..from + EARLY);
            let is_right = start.and_then(|start| self.guess(haystack, start, &mut scratch.backtrack)) == Some(true);
            if scratch.first_chance.was(is_right) {
                return Some(true);
            }
        }
        self.find_by_probe(haystack, from, scratch)
    }

    #[inline(always)]
    fn find_by_probe(&self, haystack: &[u8], from: usize, scratch: &mut Scratch) -> Option<bool> {
        let (Scratch { marked, markers, scouting, backtrack, .. }, (level, probe)) = (scratch, self.probe()?);
        if *marked == Marked::NothingYet {
            let has_hits = scouting.is_due() && probe.mark(*level, haystack, markers);
            *marked = if has_hits { Marked::Hits } else { Marked::AwaitingStarts };
        }
        if *marked != Marked::Hits {
            return None;
        }
        let outcome = self.scout((probe, |from| markers.next_from(from)), haystack, from, backtrack, &mut 0);
        if !scouting.was(outcome.is_some()) {
            *marked = Marked::AwaitingStarts;
        }
        outcome
    }

    #[inline(never)]
    fn find_surely(&self, haystack: &[u8], query: &Query, scratch: &mut Scratch) -> Result<bool> {
        let Scratch { marked, workspace, markers, backtrack, .. } = scratch;
        if query.anchor != Anchor::None || self.is_anchored && haystack.len() <= bits::LONGEST {
            return self.backtrack(haystack, *query, backtrack, |from| (from == query.from).then_some(from));
        }
        let Some(BitPrograms { level, starts, sure_slots, .. }) = self.bits() else {
            return self.find_by_automaton(haystack, *query, scratch);
        };
        if !matches!(marked, Marked::Starts | Marked::Never) {
            let outcome = starts.mark(*level, haystack, workspace.get_or_insert_default(), markers);
            *marked = if outcome.is_some() { Marked::Starts } else { Marked::Never };
        }
        if *marked == Marked::Never {
            return self.find_by_automaton(haystack, *query, scratch);
        }
        let Some(start) = markers.next_from(query.from) else { return Ok(false) };
        if let Some(least) = self.lone_run {
            // Each byte of a run starts a match, until too few are left.
            let end = markers.next_gap(start) + least - 1;
            self.report(start..end, scratch);
            return Ok(true);
        }
        if let Some(offsets) = sure_slots {
            backtrack.slots.clear();
            backtrack.slots.extend(offsets.iter().map(|offset| start + offset));
            return Ok(true);
        }
        Ok(self.try_first_path(haystack, start, backtrack) == Some(true)
            || self.backtrack(haystack, *query, backtrack, |from| markers.next_from(from))?)
    }

    /// Whether there is a match, and whether it was found without looking at the end. No finder may skip a start
    /// here, since one that fails for want of text could yet succeed.
    pub(crate) fn find_in_prefix(&self, haystack: &[u8], scratch: &mut Scratch) -> Result<(bool, bool)> {
        let (state, query) = (&mut scratch.backtrack, Query::FIRST);
        let is_match = self
            .backtrack(haystack, query, state, |from| self.program.next_plausible_start(haystack, from..usize::MAX))?;
        Ok((is_match, is_match && state.farthest < haystack.len()))
    }

    #[inline(never)]
    fn find_by_automaton(&self, haystack: &[u8], query: Query, scratch: &mut Scratch) -> Result<bool> {
        let (mut earliest, mut exact_span) = (query.from, None);
        // A scan may read far past its match, and the next one would read that again. The backtracker's memo does not.
        let has_read_too_much = scratch.scanned > 4 * haystack.len() + 1024;
        if let Some(automaton) = self.automaton().filter(|_| !has_read_too_much)
            && let caches = scratch.caches.get_or_insert_with(|| automaton.caches())
            && let Some(scan) = automaton.scan(caches, haystack, query.from, false)
        {
            scratch.scanned += scan.stopped_at - query.from;
            let Some(end) = scan.end else { return Ok(false) };
            if let Some(start) = automaton.start_of(caches, haystack, query.from..end) {
                let is_refused = query.refuses_empty && end == query.from;
                exact_span = (automaton.is_exact && self.has_usual_preference && !is_refused).then_some(start..end);
                earliest = start;
            }
        }
        if let Some(span) = exact_span.clone().filter(|_| !query.wants_groups || self.groups == 0) {
            self.report(span, scratch);
            return Ok(true);
        }
        let next_start = |from: usize| self.program.next_plausible_start(haystack, from.max(earliest)..usize::MAX);
        match (self.backtrack(haystack, query, &mut scratch.backtrack, next_start), exact_span) {
            (Err(error), Some(span)) if error.kind() == ErrorKind::Limit && !self.program.joins_captures() => {
                scratch.backtrack.slots.resize(2 * (self.groups + 1), UNSET);
                let found = automaton::captures(&self.ir, &self.alphabet, haystack, span, &mut scratch.backtrack.slots);
                found.map(|()| true).ok_or(error)
            }
            (found, _) => found,
        }
    }

    #[inline]
    fn report(&self, span: Range<usize>, scratch: &mut Scratch) {
        scratch.backtrack.slots.clear();
        scratch.backtrack.slots.extend([span.start, span.end]);
    }

    #[inline]
    fn try_first_path(&self, haystack: &[u8], start: usize, state: &mut backtrack::State) -> Option<bool> {
        self.paths.first_path.then(|| self.program.try_first_path(&self.alphabet, haystack, start, state))?
    }

    #[inline(never)]
    fn backtrack(
        &self,
        haystack: &[u8],
        query: Query,
        state: &mut backtrack::State,
        next_start: impl FnMut(usize) -> Option<usize>,
    ) -> Result<bool> {
        let (program, alphabet, tracer) = (&self.program, &self.alphabet, self.tracer.as_ref());
        Backtracker { program, alphabet, haystack, query, tracer, always_memo: self.paths.always_memo }
            .find(state, next_start)
    }
}
