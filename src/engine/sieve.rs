//! Picks the records that may match out of a whole block at once.

use std::ops::Range;

use super::ir::Ir;
use super::{Engine, Scratch, bits};

#[derive(Clone, Copy, Debug)]
pub(crate) struct Candidate {
    /// Which of the windows.
    pub(crate) index: usize,
    /// It needs no further search.
    pub(crate) is_certain: bool,
}

pub(crate) struct Sieve<'e> {
    engine: &'e Engine,
    /// The engine's program, ranked by the bytes of the first block.
    ranked: Option<bits::Program>,
    /// How much of a window can bear on whether it matches.
    reach: usize,
}

impl<'e> Sieve<'e> {
    pub(crate) fn new(engine: &'e Engine) -> Self {
        let ir = &engine.outline.ir;
        let is_local = engine.is_anchored && !ir.any(&|ir| matches!(ir, Ir::Look { .. }));
        // An assertion sees one character past the match.
        let reach = ir.width().max.filter(|_| is_local).map_or(usize::MAX, |width| width.saturating_add(4));
        Self { engine, ranked: None, reach }
    }

    /// Appends every window of `data` that matches, and perhaps some that do not.
    pub(crate) fn sift(
        &mut self,
        data: &[u8],
        windows: &[Range<usize>],
        scratch: &mut Scratch,
        candidates: &mut Vec<Candidate>,
    ) {
        let uncertain = |index| Candidate { index, is_certain: false };
        if let Some(programs) = &self.engine.bits {
            let program = self.ranked.get_or_insert_with(|| {
                let mut program = programs.any.clone();
                program.rank(&frequencies(data));
                program
            });
            let workspace = scratch.workspace.get_or_insert_default();
            return program.sift(programs.level, (data, windows), self.reach, workspace, candidates);
        }
        let Some(prefilter) = self.engine.automaton().and_then(|automaton| automaton.prefilter.as_ref()) else {
            return candidates.extend((0..windows.len()).map(uncertain));
        };
        // One search runs on over many windows. This is the stretch that it has found to be free of the literals.
        let mut clear = 0..0;
        for (index, window) in windows.iter().enumerate() {
            if !clear.contains(&window.start) {
                let literal = prefilter.find(data, (window.start..data.len()).into());
                clear = window.start..literal.map_or(usize::MAX, |literal| literal.start);
            }
            candidates.extend((clear.end < window.end).then(|| uncertain(index)));
        }
    }
}

fn frequencies(data: &[u8]) -> [u32; 256] {
    let mut counts = [1; 256];
    data.iter().take(1 << 15).for_each(|&byte| counts[usize::from(byte)] += 1);
    counts
}
