//! Matching. The engine knows no dialect.
//!
//! Finders say where a match can start: a substring search for a plain literal, a probe or else bit masks for haystacks
//! as short as records, and a lazy DFA for the rest. The backtracker then settles the match and its groups.

mod alphabet;
mod automaton;
mod backtrack;
mod bits;
mod find;
mod hunch;
mod ir;
mod lower;
mod outline;
mod probe;
mod scout;
mod scratch;
mod sieve;
#[cfg(test)]
mod tests;
mod trace;

use std::ops::Range;
use std::sync::OnceLock;

use memchr::arch::all::packedpair::HeuristicFrequencyRank;
use memchr::memmem;

pub(crate) use scratch::Scratch;
pub(crate) use sieve::{Candidate, Sieve};
pub(crate) use trace::TraceSink;

use crate::codepage::CodePage;
use crate::error::Result;
use crate::simd::Level;
use crate::syntax::{Preference, Tree};
use alphabet::Alphabet;
use automaton::Automaton;
use bits::Goal;
use ir::Ir;
use outline::Outline;
use probe::Probe;
use trace::Tracer;

/// The slot of a group that took no part.
pub(crate) const UNSET: usize = usize::MAX;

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
