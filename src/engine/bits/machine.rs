//! Runs a bit program over the haystacks that have been laid out in one row of lanes.

use super::mask::Mask;
use super::program::{Kernel, MOST_REGISTERS, MOST_STREAMS, Op, Program};
use crate::simd::Kernels;

pub(super) const MOST_WORDS: usize = 64;

/// The first lane is spare, so that an echo can look back from the second.
#[repr(align(64))]
struct Lanes([[u8; 64]; MOST_WORDS + 1]);

pub(in crate::engine) struct Workspace {
    lanes: Box<Lanes>,
    /// Registers, then streams.
    masks: Vec<u64>,
}

impl Default for Workspace {
    fn default() -> Self {
        Self { lanes: Box::new(Lanes([[0; 64]; _])), masks: vec![0; (MOST_REGISTERS + MOST_STREAMS) * MOST_WORDS] }
    }
}

/// Each haystack starts a word and is followed by at least one position that is no byte, which no marker can cross.
pub(super) struct Machine<'a, K, const WORDS: usize> {
    kernels: K,
    lanes: &'a mut [[u8; 64]; MOST_WORDS + 1],
    masks: &'a mut [[u64; WORDS]],
    /// The positions that are bytes, and those that start a haystack.
    bytes: Mask<WORDS>,
    starts: Mask<WORDS>,
    used: usize,
    /// A bit for each stream that has been computed. Most searches fail before they need them all.
    computed: u64,
}

impl<'a, K: Kernels, const WORDS: usize> Machine<'a, K, WORDS> {
    #[inline(always)]
    pub(super) fn new(kernels: K, workspace: &'a mut Workspace) -> Self {
        let (lanes, masks) = (&mut workspace.lanes.0, workspace.masks.as_chunks_mut().0);
        Self { kernels, lanes, masks, bytes: Mask::EMPTY, starts: Mask::EMPTY, used: 0, computed: 0 }
    }

    #[inline(always)]
    pub(super) fn clear(&mut self) {
        (self.bytes, self.starts, self.used, self.computed) = (Mask::EMPTY, Mask::EMPTY, 0, 0);
    }

    /// Lays out another haystack, if there is room. Returns the word after its last.
    #[inline(always)]
    pub(super) fn add(&mut self, haystack: &[u8]) -> Option<usize> {
        let (whole, rest) = haystack.as_chunks::<64>();
        let last = Some(self.used + whole.len()).filter(|&last| last < WORDS)?;
        self.starts.0[self.used] = 1;
        for (index, lane) in (self.used..last).zip(whole) {
            self.kernels.load(lane, &mut self.lanes[index + 1]);
            self.bytes.0[index] = u64::MAX;
        }
        self.kernels.load(rest, &mut self.lanes[last + 1]);
        self.bytes.0[last] = (1 << rest.len()) - 1;
        self.used = last + 1;
        Some(self.used)
    }

    #[inline(always)]
    fn test_lanes(&self, mask: &mut [u64; WORDS], test: impl Fn(&[u8; 64]) -> u64) {
        for (index, word) in mask.iter_mut().enumerate() {
            *word = test(&self.lanes[index + 1]) & self.bytes.0[index];
        }
    }

    #[inline(always)]
    pub(super) fn beyond_ascii(&self) -> Mask<WORDS> {
        let mut mask = Mask::EMPTY;
        self.test_lanes(
            &mut mask.0,
            #[inline(always)]
            |lane| self.kernels.in_range(lane, 0x80, 0x7F),
        );
        mask
    }

    #[inline(always)]
    fn stream(&mut self, program: &Program, stream: u8) -> Mask<WORDS> {
        let (slot, kernels) = (MOST_REGISTERS + usize::from(stream), self.kernels);
        if self.computed >> stream & 1 != 0 {
            return Mask(self.masks[slot]);
        }
        let mut mask = self.bytes.0;
        match program.streams[usize::from(stream)].kernel {
            Kernel::Any => {}
            Kernel::Byte(byte) => self.test_lanes(
                &mut mask,
                #[inline(always)]
                |lane| kernels.equal_to(lane, byte),
            ),
            Kernel::Range { low, width } => self.test_lanes(
                &mut mask,
                #[inline(always)]
                |lane| kernels.in_range(lane, low, width),
            ),
            Kernel::Set(ref set) => self.test_lanes(
                &mut mask,
                #[inline(always)]
                |lane| kernels.in_set(lane, set),
            ),
            Kernel::Echo(distance) => {
                let (earlier, _) = self.lanes.as_flattened()[64 - usize::from(distance)..].as_chunks::<64>();
                for (index, word) in mask.iter_mut().enumerate() {
                    *word &= kernels.equal(&self.lanes[index + 1], &earlier[index]);
                }
            }
        }
        self.computed |= 1 << stream;
        self.masks[slot] = mask;
        Mask(mask)
    }

    /// The markers that the program leaves, having started with one at every position.
    #[inline(always)]
    pub(super) fn run(&mut self, program: &Program) -> Mask<WORDS> {
        let mut everywhere = self.bytes.later(1);
        everywhere.combine(&self.starts, |after_byte, start| after_byte | start);
        let (mut markers, mut is_alive, mut pc) = (everywhere, true, 0);
        while let Some(&op) = program.ops.get(pc) {
            pc += 1;
            match op {
                Op::Sequence { .. } | Op::Spread { .. } | Op::Boundary { .. } if !is_alive => {}
                Op::Sequence { first_test, end_test, width, backward } => {
                    if backward {
                        markers = markers.earlier(width);
                    }
                    for test in &program.tests[first_test.into()..end_test.into()] {
                        let passes = self.stream(program, test.stream).runs(test.count);
                        let passes = if test.offset > 0 { passes.earlier(test.offset) } else { passes };
                        markers.combine(&passes, |markers, passes| markers & passes);
                        is_alive = !markers.is_empty();
                        if !is_alive {
                            break;
                        }
                    }
                    if is_alive && !backward {
                        markers = markers.later(width);
                    }
                }
                Op::Spread { stream, most, backward } => {
                    spread(&mut markers, &self.stream(program, stream), most, backward)
                }
                Op::AtStart => markers.combine(&self.starts, |markers, starts| markers & starts),
                Op::AtEnd => markers.combine(&self.bytes, |markers, bytes| markers & !bytes),
                Op::Boundary { word, negated } => {
                    let (mut edges, flip) = (self.stream(program, word), if negated { u64::MAX } else { 0 });
                    edges.combine(&edges.later(1), |after, before| after ^ before ^ flip);
                    markers.combine(&edges, |markers, edges| markers & edges);
                }
                Op::Store(register) => self.masks[usize::from(register)] = markers.0,
                Op::Everywhere => (markers, is_alive) = (everywhere, true),
                Op::Load(register) | Op::Or(register) | Op::And(register) | Op::Except(register) => {
                    let stored = &Mask(self.masks[usize::from(register)]);
                    match op {
                        Op::Or(_) => markers.combine(stored, |markers, stored| markers | stored),
                        Op::And(_) => markers.combine(stored, |markers, stored| markers & stored),
                        Op::Except(_) => markers.combine(stored, |markers, stored| stored & !markers),
                        _ => markers = *stored,
                    }
                    is_alive = !markers.is_empty();
                }
                Op::Again { register, top } => {
                    let mut reached = Mask(self.masks[usize::from(register)]);
                    markers.combine(&reached, |markers, reached| markers & !reached);
                    reached.combine(&markers, |reached, new| reached | new);
                    self.masks[usize::from(register)] = reached.0;
                    match markers.is_empty() {
                        true => (markers, is_alive) = (reached, !reached.is_empty()),
                        false => pc = top.into(),
                    }
                }
            }
        }
        markers
    }
}

#[inline(always)]
fn spread<const WORDS: usize>(markers: &mut Mask<WORDS>, stream: &Mask<WORDS>, most: u8, backward: bool) {
    match (most, backward) {
        (0, false) => markers.spread_forward(stream),
        (0, true) => markers.spread_backward(stream),
        _ => {
            // Strides of 1, 2, 4 ... and then the remainder add up to every distance up to `most`.
            let mut covered = 0;
            while covered < most {
                let stride = (covered + 1).min(most - covered);
                let mut moved = if backward { markers.earlier(stride) } else { *markers };
                moved.combine(&stream.runs(stride), |moved, runs| moved & runs);
                markers.combine(&if backward { moved } else { moved.later(stride) }, |markers, moved| markers | moved);
                covered += stride;
            }
        }
    }
}
