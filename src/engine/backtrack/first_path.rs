//! The commonest match takes the preferred way at every choice. Trying just that needs no stack and no memo.

use super::program::{Class, Op};
use super::{Program, State};
use crate::engine::UNSET;
use crate::engine::alphabet::Alphabet;
use crate::syntax::{Assertion, Preference};

/// What one haystack's attempts may read in all before they are left to the backtracker, which keeps a search linear.
pub(super) const ALLOWANCE: usize = 8192;

/// The instructions at a program's start that read a fixed number of bytes, made into one test with no branches.
pub(super) struct Opening {
    /// For each byte, a bit for each offset at which it is allowed.
    allowed: [u32; 256],
    width: usize,
    needs_start: bool,
    /// Each slot that they set, and its offset.
    saves: Vec<(usize, usize)>,
    /// The instruction after them.
    next: usize,
}

impl Opening {
    pub(super) const EMPTY: Self = Self { allowed: [0; 256], width: 0, needs_start: false, saves: Vec::new(), next: 0 };

    pub(super) fn of(program: &Program) -> Self {
        let mut opening = Self::EMPTY;
        opening.next = program.ops.iter().take_while(|&&op| opening.add(op, &program.classes).is_some()).count();
        opening
    }

    fn add(&mut self, op: Op, classes: &[Class]) -> Option<()> {
        match op {
            Op::Byte(byte) => self.allowed[usize::from(byte)] |= self.widen(1)?,
            Op::Class(class) => self.add_run(&classes[class as usize], 1)?,
            Op::Run { class, min, max, .. } if min == max => self.add_run(&classes[class as usize], min as usize)?,
            Op::Assert(Assertion::Start) if self.width == 0 => self.needs_start = true,
            Op::Save(slot) => self.saves.push((slot as usize, self.width)),
            _ => return None,
        }
        Some(())
    }

    fn add_run(&mut self, class: &Class, count: usize) -> Option<()> {
        let offsets = self.widen(count)?;
        for (allowed, is_member) in self.allowed.iter_mut().zip(class.single_bytes) {
            *allowed |= offsets * u32::from(is_member);
        }
        Some(())
    }

    /// Takes in more offsets if there is room, and returns their bits.
    fn widen(&mut self, count: usize) -> Option<u32> {
        let width = Some(self.width + count).filter(|&width| width < u32::BITS as usize)?;
        Some(((1 << count) - 1) << std::mem::replace(&mut self.width, width))
    }

    /// Where they end, if they match at `start` with a byte for each character.
    #[inline(always)]
    fn pass(&self, haystack: &[u8], start: usize, slots: &mut [usize]) -> Option<usize> {
        let bytes = haystack.get(start..start + self.width)?.iter().zip(0..);
        let passes = bytes.fold(1, |passes, (&byte, offset)| passes & self.allowed[usize::from(byte)] >> offset);
        self.saves.iter().for_each(|&(slot, offset)| slots[slot] = start + offset);
        (passes == 1 && (start == 0 || !self.needs_start)).then_some(start + self.width)
    }
}

impl Program {
    /// Whether a match on the first path is the answer, and its slots all that there is to say of it.
    pub(super) fn suits_first_path(&self) -> bool {
        self.rules.preference == Preference::First
            && !(self.rules.joins_captures || self.needs_memo || self.captures_in_look || self.has_back_references)
    }

    /// How far from a match's start each group starts and ends, if that never varies. A character must be one byte.
    pub(in crate::engine) fn fixed_slots(&self) -> Option<Vec<usize>> {
        let (mut slots, mut at) = (vec![0; self.group_slots], 0);
        for op in &self.ops {
            match *op {
                Op::Byte(_) | Op::Class(_) => at += 1,
                Op::Run { min, max, .. } if min == max => at += min as usize,
                Op::Save(slot) => slots[slot as usize] = at,
                Op::Assert(_) => {}
                Op::Match => slots[1] = at,
                _ => return None,
            }
        }
        Some(slots).filter(|_| at > 0 && self.has_first_path && !self.may_skip_groups)
    }

    /// Leaves in the slots the match at `start`, if it is not empty and lies on the first path. False says nothing.
    #[inline]
    pub(in crate::engine) fn try_first_path(
        &self,
        alphabet: &Alphabet,
        haystack: &[u8],
        start: usize,
        state: &mut State,
    ) -> bool {
        if state.allowance == 0 {
            return false;
        }
        if state.slots.len() != self.slots {
            state.slots.resize(self.slots, UNSET);
        }
        if self.may_skip_groups {
            state.slots[2..].fill(UNSET);
        }
        let end = self.follow(alphabet, haystack, start, state).filter(|&end| end > start);
        end.map(|end| (state.slots[0], state.slots[1]) = (start, end)).is_some()
    }

    #[inline(always)]
    fn follow(&self, alphabet: &Alphabet, haystack: &[u8], start: usize, state: &mut State) -> Option<usize> {
        let mut at = self.opening.pass(haystack, start, &mut state.slots)?;
        // Where the text resumes after the look-ahead that is being followed.
        let (mut pc, mut resume) = (self.opening.next, None);
        loop {
            pc += 1;
            match self.ops[pc - 1] {
                Op::Byte(byte) => at = (haystack.get(at) == Some(&byte)).then_some(at + 1)?,
                Op::Class(class) => at = self.classes[class as usize].step(haystack, at)?,
                Op::Run { class, min, max, .. } => {
                    let most = (max as usize).min(ALLOWANCE);
                    let (end, count) = self.classes[class as usize].skip(haystack, at, most);
                    state.allowance = state.allowance.saturating_sub(count);
                    at = (count >= min as usize && state.allowance > 0).then_some(end)?;
                }
                Op::Split { first, second, .. } => {
                    state.allowance = state.allowance.checked_sub(1)?;
                    pc = if self.guards[first as usize].admits(haystack, at) { first } else { second } as usize;
                }
                Op::Jump(target) => pc = target as usize,
                Op::Save(slot) => state.slots[slot as usize] = at,
                Op::Assert(assertion) if alphabet.holds(assertion, haystack, at) => {}
                Op::Look { negated: false, .. } if resume.is_none() => resume = Some(at),
                Op::LookEnd => at = resume.take()?,
                Op::Match => return Some(at),
                _ => return None,
            }
        }
    }
}
