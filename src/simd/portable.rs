//! The kernels in plain Rust: the path for any processor, and the reference for the others.

use super::{Kernels, SetTables, Task};

#[derive(Clone, Copy)]
pub(super) struct Portable;

impl Portable {
    #[inline(never)]
    pub(super) fn run<T: Task>(task: T) -> T::Output {
        task.run(Self)
    }
}

fn mask(test: impl Fn(usize) -> bool) -> u64 {
    (0..64).fold(0, |mask, index| mask | u64::from(test(index)) << index)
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

    fn in_range(self, bytes: &[u8; 64], low: u8, width: u8) -> u64 {
        mask(|index| bytes[index].wrapping_sub(low) <= width)
    }

    fn in_set(self, bytes: &[u8; 64], set: &SetTables) -> u64 {
        mask(|index| set.set.contains(bytes[index]))
    }

    fn translate(self, bytes: &[u8; 64], table: &[u8; 256]) -> [u8; 64] {
        bytes.map(|byte| table[usize::from(byte)])
    }
}
