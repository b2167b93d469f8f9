//! The backtracker's instructions, and their compiler.

use std::collections::HashMap;
use std::sync::Arc;

use regex_syntax::hir::ClassUnicode;

use crate::byte_set::ByteSet;
use crate::codepage::{first_char, last_char};
use crate::engine::ir::{Ir, ascii_part};
use crate::error::{Error, Result};
use crate::limits;
use crate::syntax::{self, Assertion, EmptyLoops, Repeat, Rules};

pub(in crate::engine) struct Program {
    pub(super) ops: Vec<Op>,
    /// For each instruction, what must come next in the haystack if it is to lead to a match.
    pub(super) guards: Vec<Guard>,
    pub(super) classes: Vec<Class>,
    pub(super) rules: Rules,
    /// Slots come in this order: each group's start and end, each open group's start, each nested loop's start.
    pub(super) group_slots: usize,
    pub(super) first_loop_slot: usize,
    pub(super) slots: usize,
    /// The states that the memo tells apart at each position.
    pub(super) states: usize,
    pub(super) min_width: usize,
    pub(super) has_back_references: bool,
    pub(super) looks_behind: bool,
    pub(super) captures_in_look: bool,
    /// Only the memo ends this program's empty loops.
    pub(super) needs_memo: bool,
}

#[derive(Clone, Copy, Debug)]
pub(super) enum Op {
    Byte(u8),
    Class(u32),
    /// Reads the character before the position, in a look-behind.
    ClassBehind(u32),
    /// A greedy loop over one class. It `gives_back` characters only if what follows could start with one.
    Run {
        class: u32,
        min: u32,
        max: u32,
        gives_back: bool,
        choice: Choice,
    },
    Split {
        first: u32,
        second: u32,
        choice: Choice,
    },
    Jump(u32),
    /// Stores the position in a group's slot, if captures are wanted.
    Save(u32),
    /// Stores the position in a slot that matching depends on.
    Mark(u32),
    /// Sets both of a group's slots at once, so that a reference within the group still sees its last turn.
    Close {
        group: u32,
        opened: u32,
    },
    ExitIfEmpty {
        slot: u32,
        exit: u32,
    },
    Assert(Assertion),
    BackReference {
        group: u32,
        ignore_case: bool,
    },
    /// The body follows, up to a `LookEnd`.
    Look {
        negated: bool,
        next: u32,
    },
    LookEnd,
    Trace(u32),
    Match,
}

pub(super) const UNBOUNDED: u32 = u32::MAX;

/// A choice's states in the memo. It has one more for each of the `loops` round it that may end on an empty turn,
/// because the outcome depends on how many of those turns are empty so far.
#[derive(Clone, Copy, Debug)]
pub(super) struct Choice {
    pub(super) first_state: u32,
    pub(super) loops: u8,
}

#[derive(Clone, Copy, Default, PartialEq)]
pub(super) struct Guard {
    bytes: ByteSet,
    at_end: bool,
}

impl Guard {
    const OPEN: Self = Self { bytes: ByteSet::ALL, at_end: true };

    #[inline]
    pub(super) fn admits(&self, haystack: &[u8], at: usize) -> bool {
        haystack.get(at).map_or(self.at_end, |&byte| self.bytes.contains(byte))
    }

    fn or(self, other: Self) -> Self {
        Self { bytes: self.bytes | other.bytes, at_end: self.at_end | other.at_end }
    }

    fn and(self, other: Self) -> Self {
        Self { bytes: self.bytes & other.bytes, at_end: self.at_end & other.at_end }
    }
}

pub(super) struct Class {
    pub(super) single_bytes: [bool; 256],
    /// The whole class, if it has UTF-8 characters of several bytes.
    pub(super) chars: Option<Arc<ClassUnicode>>,
    first_bytes: ByteSet,
}

impl Class {
    /// The position after the character at `at`, if that is a member.
    #[inline]
    pub(super) fn step(&self, haystack: &[u8], at: usize) -> Option<usize> {
        match self.single_bytes[usize::from(*haystack.get(at)?)] {
            true => Some(at + 1),
            false => self.wide_length(|| first_char(&haystack[at..])).map(|length| at + length),
        }
    }

    pub(super) fn step_back(&self, haystack: &[u8], at: usize) -> Option<usize> {
        match self.single_bytes[usize::from(haystack[at.checked_sub(1)?])] {
            true => Some(at - 1),
            false => self.wide_length(|| last_char(&haystack[..at])).map(|length| at - length),
        }
    }

    #[inline]
    fn wide_length(&self, decode: impl FnOnce() -> Option<char>) -> Option<usize> {
        let chars = self.chars.as_ref()?;
        decode().filter(|&character| syntax::contains(chars, character)).map(char::len_utf8)
    }

    /// Passes over at most `most` members. Returns the position after them, and their number.
    #[inline]
    pub(super) fn skip(&self, haystack: &[u8], from: usize, most: usize) -> (usize, usize) {
        if self.chars.is_none() {
            let within = &haystack[from..][..most.min(haystack.len() - from)];
            let count = within.iter().position(|&byte| !self.single_bytes[usize::from(byte)]).unwrap_or(within.len());
            return (from + count, count);
        }
        let (mut at, mut count) = (from, 0);
        while let Some(next) = self.step(haystack, at).filter(|_| count < most) {
            (at, count) = (next, count + 1);
        }
        (at, count)
    }
}

impl Program {
    pub(in crate::engine) fn compile(ir: &Ir, groups: usize, rules: Rules) -> Result<Self> {
        let has_back_references = ir.any(&|ir| matches!(ir, Ir::BackReference { .. }));
        let has_capture = |ir: &Ir| matches!(ir, Ir::Capture(..));
        let group_slots = 2 * (groups + 1);
        let first_loop_slot = group_slots + if has_back_references { groups + 1 } else { 0 };
        let program = Self {
            ops: Vec::new(),
            guards: Vec::new(),
            classes: Vec::new(),
            rules,
            group_slots,
            first_loop_slot,
            slots: first_loop_slot,
            states: 0,
            min_width: ir.width().min,
            has_back_references,
            looks_behind: ir.any(&|ir| matches!(ir, Ir::Look { behind: true, .. })),
            captures_in_look: ir.any(&|ir| matches!(ir, Ir::Look { body, .. } if body.any(&has_capture))),
            needs_memo: rules.empty_loops == EmptyLoops::Prune && ir.has_empty_loop(),
        };
        let mut compiler = Compiler { program, known_classes: HashMap::new(), loops: 0, is_behind: false, work: 0 };
        compiler.emit(ir)?;
        compiler.push(Op::Match);
        compiler.program.find_guards();
        Ok(compiler.program)
    }

    /// The first position from `from` at which a match could start, going by its first byte.
    pub(in crate::engine) fn next_plausible_start(&self, haystack: &[u8], from: usize) -> Option<usize> {
        (from..=haystack.len()).find(|&at| self.guards[0].admits(haystack, at))
    }

    pub(in crate::engine) fn joins_captures(&self) -> bool {
        self.rules.joins_captures
    }

    fn find_guards(&mut self) {
        self.guards = vec![Guard::default(); self.ops.len()];
        // Each pass carries the guards round one more level of nested loops.
        let mut changed = true;
        while std::mem::take(&mut changed) {
            for pc in (0..self.ops.len()).rev() {
                let guard = self.guard_of(pc);
                changed |= std::mem::replace(&mut self.guards[pc], guard) != guard;
            }
        }
        for (pc, op) in self.ops.iter_mut().enumerate() {
            if let Op::Run { class, gives_back, .. } = op {
                *gives_back &= !(self.classes[*class as usize].first_bytes & self.guards[pc + 1].bytes).is_empty();
            }
        }
    }

    fn guard_of(&self, pc: usize) -> Guard {
        let at = |pc: u32| self.guards[pc as usize];
        let next = || self.guards[pc + 1];
        let reading = |bytes| Guard { bytes, at_end: false };
        match self.ops[pc] {
            Op::Byte(byte) => reading(ByteSet::of(byte)),
            Op::Run { class, min: 0, .. } => reading(self.classes[class as usize].first_bytes).or(next()),
            Op::Class(class) | Op::Run { class, .. } => reading(self.classes[class as usize].first_bytes),
            Op::Split { first, second, .. } => at(first).or(at(second)),
            Op::Jump(target) | Op::Look { negated: true, next: target } => at(target),
            Op::Look { next: target, .. } => at(target).and(next()),
            Op::ExitIfEmpty { exit, .. } => at(exit).or(next()),
            Op::Assert(Assertion::End) => Guard { bytes: ByteSet::EMPTY, ..next() },
            Op::Save(_) | Op::Mark(_) | Op::Close { .. } | Op::Assert(_) => next(),
            Op::ClassBehind(_) | Op::BackReference { .. } | Op::Trace(_) | Op::LookEnd | Op::Match => Guard::OPEN,
        }
    }
}

struct Compiler {
    program: Program,
    /// Classes by their single bytes and the address of their characters.
    known_classes: HashMap<(ByteSet, usize), u32>,
    /// The loops round the current instruction that may end on an empty turn.
    loops: u8,
    is_behind: bool,
    /// Nodes compiled so far. A repeat of nothing emits nothing, but must not take for ever.
    work: usize,
}

impl Compiler {
    fn here(&self) -> u32 {
        self.program.ops.len() as u32
    }

    fn push(&mut self, op: Op) -> u32 {
        self.program.ops.push(op);
        self.here() - 1
    }

    fn choice(&mut self) -> Choice {
        let choice = Choice { first_state: self.program.states as u32, loops: self.loops };
        self.program.states += usize::from(self.loops) + 1;
        choice
    }

    fn class(&mut self, ir: &Ir) -> Option<u32> {
        let (set, chars) = match ir {
            Ir::Bytes(set) => (*set, None),
            Ir::Chars(chars) => (ascii_part(chars), Some(chars)),
            _ => return None,
        };
        let (classes, address) = (&mut self.program.classes, chars.map_or(0, |chars| Arc::as_ptr(chars) as usize));
        Some(*self.known_classes.entry((set, address)).or_insert_with(|| {
            let single_bytes = std::array::from_fn(|byte| set.contains(byte as u8));
            classes.push(Class { single_bytes, chars: chars.cloned(), first_bytes: ir.consumes() });
            classes.len() as u32 - 1
        }))
    }

    fn emit(&mut self, ir: &Ir) -> Result<()> {
        self.work += 1;
        if self.program.ops.len().max(self.work / 4) > limits::PROGRAM_SIZE {
            let why = format!("the compiled pattern passes the limit of {} instructions", limits::PROGRAM_SIZE);
            return Err(Error::limit(why).with_hint("use smaller counts on its groups, or * and +"));
        }
        let op = match *ir {
            Ir::Bytes(set) if set.len() == 1 && !self.is_behind => Op::Byte(set.only().unwrap_or_default()),
            Ir::Bytes(_) | Ir::Chars(_) => {
                let class = self.class(ir).expect("it is a class");
                if self.is_behind { Op::ClassBehind(class) } else { Op::Class(class) }
            }
            Ir::Assert(assertion) => Op::Assert(assertion),
            Ir::BackReference { group, ignore_case } => Op::BackReference { group: group as u32, ignore_case },
            Ir::Trace(atom) => Op::Trace(atom as u32),
            Ir::Echo { .. } => unreachable!("the backtracker runs patterns, not their outlines"),
            Ir::Concat(ref items) if self.is_behind => return items.iter().rev().try_for_each(|item| self.emit(item)),
            Ir::Concat(ref items) => return items.iter().try_for_each(|item| self.emit(item)),
            Ir::Alternate(ref branches) => return self.alternate(branches),
            Ir::Repeat(ref body, repeat) => return self.repeat(body, repeat),
            Ir::Capture(ref body, group) => return self.capture(body, group as u32),
            Ir::Look { ref body, behind, negated } => return self.look(body, behind, negated),
        };
        self.push(op);
        Ok(())
    }

    fn capture(&mut self, body: &Ir, group: u32) -> Result<()> {
        let opened = self.program.group_slots as u32 + group;
        let (open, close) = match (self.program.has_back_references, self.is_behind) {
            (true, _) => (Op::Mark(opened), Op::Close { group, opened }),
            (false, false) => (Op::Save(2 * group), Op::Save(2 * group + 1)),
            (false, true) => (Op::Save(2 * group + 1), Op::Save(2 * group)),
        };
        self.push(open);
        self.emit(body)?;
        self.push(close);
        Ok(())
    }

    fn look(&mut self, body: &Ir, behind: bool, negated: bool) -> Result<()> {
        let look = self.push(Op::LookEnd);
        let was_behind = std::mem::replace(&mut self.is_behind, behind);
        self.emit(body)?;
        self.is_behind = was_behind;
        self.push(Op::LookEnd);
        self.program.ops[look as usize] = Op::Look { negated, next: self.here() };
        Ok(())
    }

    /// A choice between `taken` and a target that `patch` fills in.
    fn split(&mut self, taken: u32, prefers_taken: bool) -> u32 {
        let (first, second) = if prefers_taken { (taken, UNBOUNDED) } else { (UNBOUNDED, taken) };
        let choice = self.choice();
        self.push(Op::Split { first, second, choice })
    }

    /// Points these instructions' open targets at the next instruction.
    fn patch(&mut self, holes: impl IntoIterator<Item = u32>) {
        let here = self.here();
        for hole in holes {
            match &mut self.program.ops[hole as usize] {
                Op::Split { first: target @ UNBOUNDED, .. }
                | Op::Split { second: target, .. }
                | Op::Jump(target)
                | Op::ExitIfEmpty { exit: target, .. } => *target = here,
                _ => unreachable!("only jumps are patched"),
            }
        }
    }

    fn alternate(&mut self, branches: &[Ir]) -> Result<()> {
        let mut exits = Vec::new();
        let (last, others) = branches.split_last().expect("no branches are lowered to an empty class");
        for branch in others {
            let split = self.split(self.here() + 1, true);
            self.emit(branch)?;
            exits.push(self.push(Op::Jump(UNBOUNDED)));
            self.patch([split]);
        }
        self.emit(last).map(|()| self.patch(exits))
    }

    fn repeat(&mut self, body: &Ir, Repeat { min, max, greedy }: Repeat) -> Result<()> {
        let is_fixed = max == Some(min);
        let can_run = (greedy || is_fixed) && !self.is_behind && !self.program.needs_memo;
        if let Some(class) = self.class(body).filter(|_| can_run) {
            let choice = self.choice();
            self.push(Op::Run { class, min, max: max.unwrap_or(UNBOUNDED), gives_back: !is_fixed, choice });
            return Ok(());
        }
        let can_be_empty = body.width().min == 0;
        let ends_if_empty = can_be_empty && self.program.rules.empty_loops == EmptyLoops::End;
        let mut exits = Vec::new();
        let Some(max) = max else {
            (1..min).try_for_each(|_| self.emit(body))?;
            exits.extend((min == 0).then(|| self.split(self.here() + 1, greedy)));
            let top = self.here();
            self.turn(body, ends_if_empty, &mut exits)?;
            match min == 0 && !can_be_empty {
                true => _ = self.push(Op::Jump(top - 1)),
                false => exits.push(self.split(top, greedy)),
            }
            self.patch(exits);
            return Ok(());
        };
        for turn in 1..=max {
            exits.extend((turn > min).then(|| self.split(self.here() + 1, greedy)));
            self.turn(body, ends_if_empty && (min..max).contains(&turn), &mut exits)?;
        }
        self.patch(exits);
        Ok(())
    }

    fn turn(&mut self, body: &Ir, ends_if_empty: bool, exits: &mut Vec<u32>) -> Result<()> {
        if !ends_if_empty {
            return self.emit(body);
        }
        let slot = self.program.first_loop_slot + usize::from(self.loops);
        self.program.slots = self.program.slots.max(slot + 1);
        self.push(Op::Mark(slot as u32));
        self.loops += 1;
        self.emit(body)?;
        self.loops -= 1;
        exits.push(self.push(Op::ExitIfEmpty { slot: slot as u32, exit: UNBOUNDED }));
        Ok(())
    }
}
