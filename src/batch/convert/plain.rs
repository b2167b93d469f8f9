//! The fast path for text: most fields are ASCII that needs no escaping, and can be copied once the block is translated.

use std::ops::Range;

use crate::codepage::CodePage;
use crate::copybook::codec::{Codec, Storage};
use crate::error::Result;
use crate::record::Block;
use crate::simd;

/// How much is translated at once. It stays in the first-level cache until it is used.
const STRETCH: usize = 8 << 10;

pub(in crate::batch) struct Plain {
    table: [u8; 256],
    /// Part of the block's data, with each byte that needs more than copying made non-ASCII.
    translated: Vec<u8>,
    covered: Range<usize>,
    /// Where the current record starts in `translated`.
    record: usize,
    /// The text of a field that is not plain.
    slow: Vec<u8>,
}

impl Plain {
    pub(super) fn new(page: CodePage, is_plain: impl Fn(u8) -> bool) -> Self {
        let table = page.plain_table(|ascii| ascii != 0 && is_plain(ascii));
        Self { table, translated: Vec::new(), covered: 0..0, record: 0, slow: Vec::new() }
    }

    /// Forgets the last block.
    pub(super) fn reset(&mut self) {
        self.covered = 0..0;
    }

    /// Turns to the record that lies here in the block's data.
    #[inline]
    pub(super) fn move_to(&mut self, block: &Block, record: &Range<usize>) {
        if record.start < self.covered.start || record.end > self.covered.end {
            self.covered = record.start..record.end.max(record.start + STRETCH).min(block.data().len());
            self.translated.resize(self.covered.len(), 0);
            simd::translate(&self.table, &block.data()[self.covered.clone()], &mut self.translated);
        }
        self.record = record.start - self.covered.start;
    }

    /// A field's text without its padding, and whether that is plain.
    #[inline(always)]
    pub(super) fn text(&mut self, storage: &Storage, bytes: &[u8], at: usize, codec: &Codec) -> Result<(&[u8], bool)> {
        if let Storage::Text { .. } = storage {
            let field = &self.translated[self.record + at..][..bytes.len()];
            let text = &field[..crate::codepage::without_trailing(b' ', field)];
            if text.is_ascii() {
                return Ok((text, true));
            }
        }
        self.slow.clear();
        codec.read_text(storage, bytes, &mut self.slow).map(|()| (&self.slow[..], false))
    }
}
