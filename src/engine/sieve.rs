//! Picks the records that may match out of a whole block at once: by a probe, whose hits may settle them,
//! and then by bit masks.

use std::ops::Range;

use super::hunch::Hunch;
use super::ir::Ir;
use super::probe::{Hits, Probe};
use super::{Engine, Scratch, bits};
use crate::simd::Level;

/// After a block on which the probe saved little work, this many go without it.
const REST: u32 = 15;
/// Trying one start costs about what bit masks do on this many bytes.
const ATTEMPT: usize = 150;
/// The windows from which the length of them all is judged.
const SAMPLE: usize = 64;
/// The bytes from which the data is judged.
const TRIAL: usize = 32 << 10;
/// The data may change, so the probes are tried again after this many blocks.
const RETRIAL: u32 = 64;

#[derive(Clone, Copy, Debug)]
pub(crate) struct Candidate {
    /// Which of the windows.
    pub(crate) index: usize,
    /// It needs no further search.
    pub(crate) is_certain: bool,
}

pub(crate) struct Sieve<'e> {
    engine: &'e Engine,
    /// Made to suit the bytes of the first block.
    tuned: Option<Tuned>,
    /// How much of a window can bear on whether it matches.
    reach: usize,
    hits: Hits,
    resting: u32,
    /// That a record's hits settle it.
    scouting: Hunch,
    survivors: Vec<usize>,
}

struct Tuned {
    probes: Vec<Probe>,
    /// The one in use, and the blocks until they are next tried.
    best: usize,
    term: u32,
    program: Option<bits::Program>,
}

impl Tuned {
    fn new(engine: &Engine, frequencies: &[u32; 256]) -> Self {
        let mut program = engine.bits().map(|programs| programs.any.clone());
        program.iter_mut().for_each(|program| program.rank(frequencies));
        Self { probes: Probe::choices(&engine.outline.ir, frequencies).collect(), best: 0, term: 0, program }
    }

    /// Byte frequencies cannot tell a common word from a rare one, but a count of the hits can.
    fn probe_for(&mut self, level: Level, data: &[u8], hits: &mut Hits) -> Option<&Probe> {
        if self.term == 0 {
            let sample = &data[..data.len().min(TRIAL)];
            let cost = |probe: &Probe| {
                probe.scan(level, sample, 0, hits);
                probe.cost(hits.count() as f32 / sample.len() as f32)
            };
            let best = self.probes.iter().map(cost).enumerate().min_by(|one, other| one.1.total_cmp(&other.1));
            (self.best, self.term) = (best?.0, RETRIAL);
        }
        self.term -= 1;
        self.probes.get(self.best)
    }
}

impl<'e> Sieve<'e> {
    pub(crate) fn new(engine: &'e Engine) -> Self {
        let ir = &engine.outline.ir;
        let is_local = engine.is_anchored && !ir.any(&|ir| matches!(ir, Ir::Look { .. }));
        // An assertion sees one character past the match.
        let reach = ir.width().max.filter(|_| is_local).map_or(usize::MAX, |width| width.saturating_add(4));
        Self {
            engine,
            tuned: None,
            reach,
            hits: Hits::default(),
            resting: 0,
            scouting: Hunch::default(),
            survivors: Vec::new(),
        }
    }

    /// Appends every window of `data` that matches, and perhaps some that do not. `are_in_order` says that each window
    /// ends before the next starts.
    pub(crate) fn sift(
        &mut self,
        data: &[u8],
        windows: &[Range<usize>],
        are_in_order: bool,
        scratch: &mut Scratch,
        candidates: &mut Vec<Candidate>,
    ) {
        let (engine, uncertain) = (self.engine, |index| Candidate { index, is_certain: false });
        let Some(level) = engine.paths.bits else {
            return candidates.extend(by_literals(engine, data, windows).map(uncertain));
        };
        let tuned = self.tuned.get_or_insert_with(|| Tuned::new(engine, &frequencies(data, windows)));
        self.survivors.clear();
        self.resting = self.resting.saturating_sub(1);
        // The probe reads the whole block, which does not pay when the windows are a small part of it.
        let sample = &windows[..windows.len().min(SAMPLE)];
        let sampled: usize = sample.iter().map(|window| window.len().min(self.reach) + 32).sum();
        let start = windows
            .iter()
            .take(if are_in_order { 1 } else { usize::MAX })
            .map(|window| window.start)
            .min()
            .unwrap_or(0);
        let total = sampled * windows.len() / sample.len().max(1);
        let should_probe = self.resting == 0 && total * 4 > data.len() - start;
        let first_candidate = candidates.len();
        match should_probe.then(|| tuned.probe_for(level, &data[start..], &mut self.hits)).flatten() {
            Some(probe) => {
                probe.scan(level, data, start, &mut self.hits);
                self.hits.select(windows, are_in_order, &mut self.survivors);
                let mut attempts = 0;
                if engine.can_scout(probe) {
                    self.survivors.retain(|&index| {
                        let Range { start, end } = windows[index];
                        let next_hit = |from: usize| {
                            let hit = self.hits.next_hit(start.saturating_add(from).min(end), end);
                            (hit < end).then(|| hit - start)
                        };
                        if !self.scouting.is_due() {
                            return true;
                        }
                        scratch.begin(0);
                        let (haystack, state) = (&data[start..end], &mut scratch.backtrack);
                        let outcome = engine.scout((probe, next_hit), haystack, 0, state, &mut attempts);
                        candidates.extend((outcome == Some(true)).then_some(Candidate { index, is_certain: true }));
                        !self.scouting.was(outcome.is_some())
                    });
                }
                let work = self.survivors.len() * (total / windows.len().max(1)) + attempts * ATTEMPT;
                self.resting = if work * 5 > total * 4 { REST + 1 } else { 0 };
            }
            None => self.survivors.extend(0..windows.len()),
        }
        match &tuned.program {
            Some(program) => {
                let haystack = |index: usize| &data[windows[index].start..][..windows[index].len().min(self.reach)];
                program.sift(level, &self.survivors, haystack, scratch.workspace.get_or_insert_default(), candidates);
            }
            None => candidates.extend(self.survivors.iter().copied().map(uncertain)),
        }
        // They are two sorted runs, which this merges.
        candidates[first_candidate..].sort_by_key(|candidate| candidate.index);
    }
}

/// Without vector instructions of our own: the windows that hold one of the literals that every match starts with.
fn by_literals(engine: &Engine, data: &[u8], windows: &[Range<usize>]) -> impl Iterator<Item = usize> {
    let prefilter = engine.automaton().and_then(|automaton| automaton.prefilter.as_ref());
    (0..windows.len()).filter(move |&index| {
        prefilter.is_none_or(|prefilter| prefilter.find(data, windows[index].clone().into()).is_some())
    })
}

fn frequencies(data: &[u8], windows: &[Range<usize>]) -> [u32; 256] {
    let mut counts = [1; 256];
    let bytes = windows.iter().flat_map(|window| &data[window.clone()]);
    bytes.take(TRIAL).for_each(|&byte| counts[usize::from(byte)] += 1);
    counts
}
