//! Matching. The engine knows no dialect.
//!
//! Finders say where a match can start: a substring search for a plain literal, a probe or else bit masks for haystacks
//! as short as records, and a lazy DFA for the rest. The backtracker then settles the match and its groups.

mod alphabet;
mod automaton;
mod backtrack;
mod bits;
mod hunch;
mod ir;
mod lower;
mod outline;
mod probe;
mod scout;
mod sieve;
#[cfg(test)]
mod tests;
mod trace;

use std::ops::Range;
use std::sync::OnceLock;

use memchr::arch::all::packedpair::HeuristicFrequencyRank;
use memchr::memmem;

pub(crate) use sieve::{Candidate, Sieve};
pub(crate) use trace::TraceSink;

use crate::codepage::{CodePage, is_continuation};
use crate::error::{ErrorKind, Result};
use crate::simd::Level;
use crate::syntax::{Preference, Tree};
use alphabet::Alphabet;
use automaton::Automaton;
use backtrack::Backtracker;
use bits::Goal;
use hunch::Hunch;
use ir::Ir;
use outline::Outline;
use probe::Probe;
use trace::Tracer;

/// The slot of a group that took no part.
pub(crate) const UNSET: usize = usize::MAX;
/// Reading this far a byte at a time costs about what a finder does.
const EARLY: usize = 24;

#[derive(Clone, Copy, Debug)]
pub(crate) struct Query {
    pub(crate) from: usize,
    pub(crate) anchor: Anchor,
    /// An empty match at `from` does not count.
    pub(crate) refuses_empty: bool,
    pub(crate) wants_groups: bool,
    /// No further match will be asked for.
    pub(crate) is_single: bool,
}

impl Query {
    pub(crate) const FIRST: Self =
        Self { from: 0, anchor: Anchor::None, refuses_empty: false, wants_groups: false, is_single: false };
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Anchor {
    None,
    /// The match starts at `from`.
    Start,
    /// It also ends where the haystack does.
    Both,
}

/// Which paths a search may take. Tests close some of them, to reach the others.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Paths {
    /// The instruction set for bit masks, if they are used.
    bits: Option<Level>,
    literal: bool,
    scout: bool,
    automaton: bool,
    first_path: bool,
    always_memo: bool,
}

impl Default for Paths {
    fn default() -> Self {
        Self {
            bits: Some(Level::current()).filter(|level| level.has_vectors()),
            literal: true,
            scout: true,
            automaton: true,
            first_path: true,
            always_memo: false,
        }
    }
}

pub(crate) struct Engine {
    alphabet: Alphabet,
    paths: Paths,
    ir: Ir,
    outline: Outline,
    program: backtrack::Program,
    literal: Option<memmem::Finder<'static>>,
    /// Built on first use, which for a literal is rare, and for the automaton on most records is never.
    probe: OnceLock<Option<(Level, Probe)>>,
    bits: OnceLock<Option<BitPrograms>>,
    automaton: OnceLock<Option<Automaton>>,
    tracer: Option<Tracer>,
    groups: usize,
    /// The pattern is only a greedy run of one class, of at least this many bytes.
    lone_run: Option<usize>,
    is_anchored: bool,
    is_utf8: bool,
    /// An automaton prefers the same match among those at one start.
    has_usual_preference: bool,
}

struct BitPrograms {
    level: Level,
    any: bits::Program,
    starts: bits::Program,
    /// The slots of every match, from its start, if a marked start is sure to begin one.
    sure_slots: Option<Vec<usize>>,
}

/// A search's working memory, for one engine.
#[derive(Default)]
pub(crate) struct Scratch {
    backtrack: backtrack::State,
    workspace: Option<bits::Workspace>,
    markers: bits::Markers,
    caches: Option<automaton::Caches>,
    marked: Marked,
    /// The bytes of the current haystack that the automaton has read, counting each time.
    scanned: usize,
    /// That a haystack matches where an earlier one did.
    same_column: Hunch,
    column: usize,
    /// That the first byte that could start a match does, and comes early.
    first_chance: Hunch,
    /// That a probe's hits settle the search.
    scouting: Hunch,
}

/// What the markers hold of the current haystack.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
enum Marked {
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

impl Engine {
    pub(crate) fn new(tree: &Tree, page: CodePage, trace: Option<TraceSink>, mut paths: Paths) -> Result<Self> {
        let alphabet = Alphabet::new(page);
        let (ir, atoms) = lower::lower(tree, page, trace.is_some());
        let program = backtrack::Program::compile(&ir, tree.groups, tree.rules)?;
        let outline = outline::outline(&ir, &alphabet);
        if trace.is_some() {
            paths = Paths { bits: None, literal: false, automaton: false, first_path: false, ..paths };
        }
        paths.first_path &= program.has_first_path;
        let literal =
            ir.as_literal().filter(|literal| paths.literal && tree.groups == 0 && !literal.is_empty()).map(|literal| {
                let ranker = Ranker(alphabet.usual_frequencies());
                memmem::FinderBuilder::new().build_forward_with_ranker(ranker, &literal).into_owned()
            });
        Ok(Self {
            tracer: trace.map(|sink| Tracer { sink, atoms, page: alphabet.page }),
            groups: tree.groups,
            lone_run: ir.as_run().filter(|_| paths.first_path && tree.groups == 0),
            is_anchored: ir.is_anchored(),
            is_utf8: alphabet.is_utf8(),
            has_usual_preference: tree.rules.preference == Preference::First && !ir.has_empty_loop(),
            automaton: OnceLock::new(),
            alphabet,
            paths,
            ir,
            outline,
            program,
            literal,
            probe: OnceLock::new(),
            bits: OnceLock::new(),
        })
    }

    #[inline]
    fn bits(&self) -> Option<&BitPrograms> {
        let build = || {
            let compile = |goal| bits::Program::compile(&self.outline, &self.alphabet, goal);
            let (level, any, starts) = (self.paths.bits?, compile(Goal::Any)?, compile(Goal::Starts)?);
            let is_sure = starts.is_exact && !self.alphabet.is_utf8();
            let sure_slots = self.program.fixed_slots().filter(|_| is_sure);
            Some(BitPrograms { level, any, starts, sure_slots })
        };
        self.bits.get_or_init(build).as_ref()
    }

    /// The probe for single haystacks.
    #[inline]
    fn probe(&self) -> Option<&(Level, Probe)> {
        let build = || {
            let level = self.paths.bits.filter(|_| self.paths.first_path && self.lone_run.is_none())?;
            let mut choices = Probe::choices(&self.outline.ir, &self.alphabet.usual_frequencies());
            Some((level, choices.find(|probe| self.can_scout(probe))?))
        };
        self.probe.get_or_init(build).as_ref()
    }

    fn automaton(&self) -> Option<&Automaton> {
        self.automaton
            .get_or_init(|| self.paths.automaton.then(|| Automaton::build(&self.outline, &self.alphabet))?)
            .as_ref()
    }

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
    fn guess(&self, haystack: &[u8], start: usize, state: &mut backtrack::State) -> Option<bool> {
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
        let outcome = self.scout((probe, |from| markers.next_from(from)), haystack, from, backtrack);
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

    /// Every capture of each group in the last match, in order.
    pub(crate) fn history(&self, scratch: &Scratch) -> Vec<Vec<Range<usize>>> {
        scratch.backtrack.history(self.groups)
    }
}

/// Tells the substring search which of a page's bytes are rare; its own ranks are those of ASCII text.
struct Ranker([u32; 256]);

impl HeuristicFrequencyRank for Ranker {
    fn rank(&self, byte: u8) -> u8 {
        self.0[usize::from(byte)].min(250) as u8
    }
}
