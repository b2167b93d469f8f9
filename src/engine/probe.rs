//! The first pass over a block: four byte tests at each position, for something that every match must hold.
//!
//! That may be any stretch of fixed width from anywhere in the pattern, or one from each branch of an alternation. The
//! stretch and its four bytes are the rarest that the data's own byte frequencies can find. Each of eight bits follows
//! its own alternatives through the four look-ups, as in Hyperscan's "Teddy", and classes cost no more than letters.

use std::ops::Range;

use super::bits::{Markers, first_bit_from};
use super::ir::Ir;
use crate::byte_set::ByteSet;
use crate::simd::{BucketTables, Kernels, Level, Task, look_ahead};

const TESTS: usize = 4;
/// The most of a stretch that is considered.
const WIDEST: usize = 64;
/// With more, so many share each bit that most hits are false.
const MOST_WORDS: usize = 32;

/// A byte of each set, in a row.
type Stretch = Vec<ByteSet>;

pub(super) struct Probe {
    offsets: [usize; TESTS],
    tables: [BucketTables; TESTS],
    /// Each test is for one byte, which a comparison finds faster than a look-up.
    bytes: Option<[u8; TESTS]>,
}

impl Probe {
    /// `None` if a match need hold nothing in particular.
    pub(super) fn new(outline: &Ir, frequencies: &[u32; 256]) -> Option<Self> {
        let odds = Odds { frequencies, total: frequencies.iter().sum::<u32>() as f32 };
        let mut stretches = odds.required(outline)?;
        let mut offsets = std::array::from_fn(|offset| offset);
        match &mut stretches[..] {
            [only] => {
                let rarest = odds.rarest_offsets(only);
                offsets = std::array::from_fn(|test| rarest[test.min(rarest.len() - 1)] - rarest[0]);
                only.drain(..rarest[0]);
            }
            // Alternatives share the offsets, so each gives its rarest bytes in a row.
            several => several.iter_mut().for_each(|stretch| *stretch = odds.rarest_run(stretch).to_vec()),
        }
        Some(Self::of_stretches(stretches, offsets))
    }

    /// A probe whose hits are where a match may start, if the pattern begins with a short list of words.
    pub(super) fn of_words(outline: &Ir) -> Option<Self> {
        fn reading(ir: &Ir) -> impl Iterator<Item = &Ir> {
            ir.items().iter().skip_while(|item| matches!(item, Ir::Assert(_)))
        }
        let Ir::Alternate(branches) = reading(outline).next()? else { return None };
        let word = |branch| {
            let letter =
                |item: &Ir| if let Ir::Bytes(set) = item { Some(*set).filter(|set| set.len() <= 2) } else { None };
            Some(reading(branch).map_while(letter).take(TESTS).collect::<Stretch>()).filter(|word| word.len() > 1)
        };
        let words = branches.iter().map(word).collect::<Option<Vec<_>>>().filter(|words| words.len() <= MOST_WORDS)?;
        Some(Self::of_stretches(words, std::array::from_fn(|offset| offset)))
    }

    fn of_stretches(mut stretches: Vec<Stretch>, offsets: [usize; TESTS]) -> Self {
        // Alternatives that begin alike share a bit with the least loss.
        stretches.sort_by_key(|stretch| stretch.iter().map(|set| set.iter().next()).collect::<Vec<_>>());
        let tables = offsets.map(|offset| {
            let mut buckets = [ByteSet::EMPTY; 8];
            for (index, stretch) in stretches.iter().enumerate() {
                buckets[index * 8 / stretches.len()] |= stretch.get(offset).copied().unwrap_or(ByteSet::ALL);
            }
            BucketTables::new(buckets)
        });
        let byte_at = |offset: &usize| match &stretches[..] {
            [only] => only.get(*offset).filter(|set| set.len() == 1)?.iter().next(),
            _ => None,
        };
        let bytes = offsets.iter().map(byte_at).collect::<Option<Vec<u8>>>().and_then(|bytes| bytes.try_into().ok());
        Self { offsets, tables, bytes }
    }

    /// Marks the hits in one haystack. Returns false if it is too long.
    #[inline]
    pub(super) fn mark(&self, level: Level, haystack: &[u8], markers: &mut Markers) -> bool {
        markers.words_for(haystack.len()).map(|words| level.run(Mark { probe: self, haystack, words })).is_some()
    }

    /// Sets a bit for each position of `data`, from `start` on, at which the tests pass, and perhaps for others.
    pub(super) fn scan(&self, level: Level, data: &[u8], start: usize, hits: &mut Hits) {
        // Lanes that start on a cache line are read in one access.
        hits.base = start.saturating_sub(data[start..].as_ptr().addr() % 64);
        hits.words.resize((data.len() - hits.base) / 64 + 1, 0);
        level.run(Scan { probe: self, data: &data[hits.base..], words: &mut hits.words });
    }
}

#[derive(Default)]
pub(super) struct Hits {
    /// The position of the first bit.
    base: usize,
    words: Vec<u64>,
}

impl Hits {
    /// Appends the indexes of the windows that hold a hit. `are_in_order` says that each ends before the next starts.
    pub(super) fn select(&self, windows: &[Range<usize>], are_in_order: bool, selected: &mut Vec<usize>) {
        let mut index = 0;
        while let Some(window) = windows.get(index) {
            let hit = self.next_hit(window.start, if are_in_order { usize::MAX } else { window.end });
            if hit < window.end {
                selected.push(index);
            }
            index += 1;
            if are_in_order && windows.get(index).is_some_and(|next| next.end <= hit) {
                index += windows[index..].partition_point(|window| window.end <= hit);
            }
        }
    }

    /// The first hit from `start` on. It may be `usize::MAX` if there is none before `end`.
    #[inline]
    fn next_hit(&self, start: usize, end: usize) -> usize {
        let (from, words) = (start - self.base, &self.words[..self.words.len().min((end - self.base) / 64 + 1)]);
        let near = (from / 64 + 8).min(words.len());
        let far = || {
            let clear =
                words[near..].chunks_exact(16).take_while(|some| some.iter().fold(0, |any, word| any | word) == 0);
            first_bit_from(words, 64 * (near + 16 * clear.count()))
        };
        first_bit_from(&words[..near], from).or_else(far).map_or(usize::MAX, |hit| self.base + hit)
    }
}

struct Scan<'a> {
    probe: &'a Probe,
    data: &'a [u8],
    words: &'a mut [u64],
}

impl Task for Scan<'_> {
    type Output = ();

    #[inline(always)]
    fn run<K: Kernels>(self, kernels: K) {
        let Self { probe, data, words } = self;
        let lanes = probe.offsets.map(|offset| data.get(offset..).unwrap_or_default().as_chunks::<64>().0);
        let (whole, tail) = words.split_at_mut(lanes[TESTS - 1].len());
        let [a, b, c, d] = lanes.map(|lanes| &lanes[..whole.len()]);
        tail.fill(u64::MAX);
        if let Some(bytes) = probe.bytes {
            for index in 0..whole.len() {
                look_ahead(&a[index]);
                whole[index] = kernels.all_equal_to([&a[index], &b[index], &c[index], &d[index]], bytes);
            }
            return;
        }
        // A copy cannot be overwritten by the results, so it stays in registers.
        let tables = probe.tables.clone();
        for index in 0..whole.len() {
            look_ahead(&a[index]);
            whole[index] = kernels.share_a_bucket([&a[index], &b[index], &c[index], &d[index]], &tables);
        }
    }
}

struct Mark<'a> {
    probe: &'a Probe,
    haystack: &'a [u8],
    words: &'a mut [u64],
}

impl Task for Mark<'_> {
    type Output = ();

    #[inline(always)]
    fn run<K: Kernels>(self, kernels: K) {
        let Self { probe, haystack, words } = self;
        for (index, word) in words.iter_mut().enumerate() {
            let (rest, mut lanes) = (&haystack[64 * index..], [[0; 64]; TESTS]);
            for (offset, lane) in lanes.iter_mut().enumerate() {
                let bytes = rest.get(offset..).unwrap_or_default();
                kernels.load(&bytes[..bytes.len().min(64)], lane);
            }
            *word = kernels.share_a_bucket(lanes.each_ref(), &probe.tables) & u64::MAX >> (64 - rest.len().min(64));
        }
    }
}

/// Estimates how often things turn up by chance.
struct Odds<'a> {
    frequencies: &'a [u32; 256],
    total: f32,
}

impl Odds<'_> {
    fn share(&self, set: ByteSet) -> f32 {
        set.iter().map(|byte| self.frequencies[usize::from(byte)]).sum::<u32>() as f32 / self.total
    }

    /// The places of a stretch's rarest bytes, in order. Among equals, distant ones tell more than neighbours do.
    fn rarest_offsets(&self, stretch: &[ByteSet]) -> Vec<usize> {
        let (shares, mut chosen) = (stretch.iter().map(|&set| self.share(set)).collect::<Vec<_>>(), Vec::new());
        while chosen.len() < TESTS.min(stretch.len()) {
            let gap = |offset: usize| chosen.iter().map(|&other: &usize| other.abs_diff(offset)).min();
            let free = (0..stretch.len()).filter(|offset| !chosen.contains(offset));
            let best =
                free.min_by(|&one, &other| shares[one].total_cmp(&shares[other]).then(gap(other).cmp(&gap(one))));
            chosen.extend(best);
        }
        chosen.sort_unstable();
        chosen
    }

    fn rarest_run<'s>(&self, stretch: &'s [ByteSet]) -> &'s [ByteSet] {
        let runs = stretch.windows(TESTS.min(stretch.len()));
        runs.min_by(|one, other| self.chance(one.iter()).total_cmp(&self.chance(other.iter()))).unwrap_or(stretch)
    }

    fn chance<'s>(&self, sets: impl Iterator<Item = &'s ByteSet>) -> f32 {
        sets.map(|&set| self.share(set)).product()
    }

    fn chance_of_any(&self, stretches: &[Stretch]) -> f32 {
        match stretches {
            [only] => self.chance(self.rarest_offsets(only).into_iter().map(|offset| &only[offset])),
            several => several.iter().map(|stretch| self.chance(self.rarest_run(stretch).iter())).sum(),
        }
    }

    /// The rarest list of stretches that every match, with the text that it looks at, holds one of.
    fn required(&self, ir: &Ir) -> Option<Vec<Stretch>> {
        let (mut lists, mut open) = (Vec::new(), Stretch::new());
        let close = |open: &mut Stretch, lists: &mut Vec<Vec<Stretch>>| {
            lists.extend(open.chunks(WIDEST).map(|stretch| vec![stretch.to_vec()]));
            open.clear();
        };
        let single = |ir: &Ir| matches!(ir, Ir::Bytes(_) | Ir::Echo { .. }).then(|| ir.consumes());
        for item in ir.items() {
            match item {
                Ir::Bytes(_) | Ir::Echo { .. } => open.extend(single(item)),
                Ir::Assert(_) | Ir::Look { negated: true, .. } => {}
                Ir::Look { body, .. } => lists.extend(self.required(body)),
                Ir::Repeat(body, repeat) if single(body).is_some() => {
                    let least = single(body).into_iter().cycle().take(WIDEST.min(repeat.min as usize));
                    open.extend(least.clone());
                    if repeat.max != Some(least.clone().count() as u32) {
                        close(&mut open, &mut lists);
                        open.extend(least);
                    }
                }
                _ => {
                    close(&mut open, &mut lists);
                    lists.extend(match item {
                        Ir::Repeat(body, repeat) if repeat.min > 0 => self.required(body),
                        Ir::Alternate(branches) => branches
                            .iter()
                            .map(|branch| self.required(branch))
                            .collect::<Option<Vec<_>>>()
                            .map(|lists| lists.concat()),
                        _ => None,
                    });
                }
            }
        }
        close(&mut open, &mut lists);
        let rated = lists.into_iter().map(|list| (self.chance_of_any(&list), list));
        rated.min_by(|one, other| one.0.total_cmp(&other.0)).map(|(_, list)| list)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_windows_with_a_hit_are_selected_in_any_order() {
        let mut random = fastrand::Rng::with_seed(1);
        for _ in 0..500 {
            let (base, length) = (random.usize(..64), random.usize(1..20_000));
            let mut hits = Hits { base, words: vec![0; length / 64 + 1] };
            let places: Vec<usize> = (0..1 << random.u32(..7)).map(|_| random.usize(..=length)).collect();
            places.iter().for_each(|place| hits.words[place / 64] |= 1 << (place % 64));
            let mut edges: Vec<usize> = (0..2 << random.u32(..8)).map(|_| base + random.usize(..=length)).collect();
            edges.sort_unstable();
            let mut windows: Vec<_> = edges.chunks(2).map(|edges| edges[0]..edges[1]).collect();
            for are_in_order in [true, false] {
                let has_hit = |&index: &usize| places.iter().any(|place| windows[index].contains(&(base + place)));
                let mut selected = Vec::new();
                hits.select(&windows, are_in_order, &mut selected);
                assert_eq!(selected, (0..windows.len()).filter(has_hit).collect::<Vec<_>>());
                random.shuffle(&mut windows);
            }
        }
    }
}
