//! The kernels in plain Rust: the path for any processor, and the reference for the others.

use super::{BucketTables, ByteRange, Kernels, SetTables, Task};

#[derive(Clone, Copy)]
pub(super) struct Portable;

impl Portable {
    #[inline(never)]
    pub(super) fn run<T: Task>(task: T) -> T::Output {
        task.run(Self)
    }
}

/// Sixteen nibbles as ASCII digits, from the highest.
#[cfg(any(test, not(target_arch = "x86_64")))]
#[inline(always)]
pub(crate) fn digits_of(nibbles: u64) -> [u8; 16] {
    std::array::from_fn(|digit| b'0' | (nibbles >> (60 - 4 * digit)) as u8 & 15)
}

/// The high nibbles of sixteen bytes and their low ones, each from the highest place down.
#[cfg(any(test, not(target_arch = "x86_64")))]
#[inline(always)]
pub(crate) fn nibbles_of(bytes: &[u8; 16]) -> [u64; 2] {
    [4, 0].map(|shift| bytes.iter().fold(0, |nibbles, byte| nibbles << 4 | u64::from(byte >> shift & 15)))
}

/// Tests that give a byte each are ones that a compiler can vectorise. The product gathers eight such into a byte.
#[inline(always)]
fn mask(test: impl Fn(usize) -> bool) -> u64 {
    let passes: [u8; 64] = std::array::from_fn(|index| test(index).into());
    let gather = |index: usize| u64::from_le_bytes(passes.as_chunks().0[index]).wrapping_mul(0x0102_0408_1020_4080);
    (0..8).fold(0, |mask, index| mask | gather(index) >> 56 << (8 * index))
}

impl Kernels for Portable {
    fn load(self, bytes: &[u8], lane: &mut [u8; 64]) {
        lane[..bytes.len()].copy_from_slice(bytes);
    }

    fn equal_to(self, bytes: &[u8; 64], byte: u8) -> u64 {
        mask(|index| bytes[index] == byte)
    }

    fn equal(self, left: &[u8; 64], right: &[u8; 64]) -> u64 {
        mask(|index| left[index] == right[index])
    }

    fn all_in_range<const COUNT: usize>(self, lanes: [&[u8; 64]; COUNT], ranges: &[ByteRange; COUNT]) -> u64 {
        mask(|index| lanes.iter().zip(ranges).all(|(lane, range)| range.high.wrapping_sub(lane[index]) <= range.width))
    }

    fn in_range(self, bytes: &[u8; 64], low: u8, width: u8) -> u64 {
        mask(|index| bytes[index].wrapping_sub(low) <= width)
    }

    fn in_set(self, bytes: &[u8; 64], set: &SetTables) -> u64 {
        mask(|index| set.set.contains(bytes[index]))
    }

    fn share_a_bucket<const COUNT: usize>(self, lanes: [&[u8; 64]; COUNT], tables: &[BucketTables; COUNT]) -> u64 {
        mask(|index| {
            (0..COUNT).fold(u8::MAX, |shared, test| shared & tables[test].by_byte[usize::from(lanes[test][index])]) != 0
        })
    }

    fn words_after(self, words: &[u64; 8], next: &[u64; 8]) -> [u64; 8] {
        std::array::from_fn(|index| words.get(index + 1).copied().unwrap_or(next[0]))
    }

    fn words_before(self, previous: &[u64; 8], words: &[u64; 8]) -> [u64; 8] {
        std::array::from_fn(|index| index.checked_sub(1).map_or(previous[7], |before| words[before]))
    }

    fn translate(self, bytes: &[u8; 64], table: &[u8; 256]) -> [u8; 64] {
        bytes.map(|byte| table[usize::from(byte)])
    }
}
