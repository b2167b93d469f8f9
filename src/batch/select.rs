//! Finds the records of a block in which a pattern matches.

use std::ops::Range;

use super::Part;
use crate::codepage::Form;
use crate::engine::{Candidate, Sieve};
use crate::error::{Error, Result};
use crate::record::{Block, Format};
use crate::regex::{Cache, Regex};

/// One thread's means of searching blocks.
pub(super) struct Selector<'a> {
    regex: &'a Regex,
    part: &'a Part,
    sieve: Sieve<'a>,
    pub(super) cache: Cache,
    /// What the pattern sees of each record, within the block's data. Empty if that is the whole record.
    windows: Vec<Range<usize>>,
    candidates: Vec<Candidate>,
}

/// What the pattern sees of one record.
pub(super) struct Subject<'b> {
    pub(super) text: &'b [u8],
    pub(super) window: Range<usize>,
}

pub(super) fn check_pages(regex: &Regex, format: &Format) -> Result<()> {
    match (regex.code_page(), format.page) {
        (ours, theirs) if ours == theirs => Ok(()),
        (ours, theirs) => Err(Error::argument(format!(
            "the pattern is for code page {ours}, but the data is in {theirs}; use one page"
        ))),
    }
}

impl<'a> Selector<'a> {
    pub(super) fn new(regex: &'a Regex, part: &'a Part) -> Self {
        Self {
            regex,
            part,
            sieve: Sieve::new(regex.engine()),
            cache: Cache::default(),
            windows: Vec::new(),
            candidates: Vec::new(),
        }
    }

    fn find_windows(&mut self, block: &Block) {
        let page = self.regex.code_page();
        self.windows.clear();
        if *self.part != Part::default() {
            self.windows.extend(block.records.iter().map(|record| {
                let bytes = &block.data()[record.clone()];
                let window = self.part.window(bytes, self.part.bounds(bytes, page), page);
                record.start + window.start..record.start + window.end
            }));
        }
    }

    /// Like `select`, for a job that wants every record.
    pub(super) fn select_all(
        &mut self,
        block: &Block,
        all: &mut Vec<usize>,
    ) -> std::result::Result<(), (usize, Error)> {
        self.find_windows(block);
        all.clear();
        all.extend(0..block.records.len());
        Ok(())
    }

    /// Sets `matched` to the indexes of the matching records. After an error it holds those before the failed one.
    pub(super) fn select(
        &mut self,
        block: &Block,
        matched: &mut Vec<usize>,
    ) -> std::result::Result<(), (usize, Error)> {
        let page = self.regex.code_page();
        matched.clear();
        self.candidates.clear();
        self.find_windows(block);
        let windows = if self.windows.is_empty() { &block.records } else { &self.windows };
        if page.form() == Form::Shifted {
            self.candidates.extend((0..windows.len()).map(|index| Candidate { index, is_certain: false }));
        } else if !windows.is_empty() {
            self.sieve.sift(block.data(), windows, &mut self.cache.scratch, &mut self.candidates);
        }
        for step in 0..self.candidates.len() {
            let Candidate { index, is_certain } = self.candidates[step];
            let mut verify = || {
                let Subject { text, window } = self.subject(block, index);
                self.regex
                    .is_match_within(text, window, &mut self.cache)
                    .map_err(|error| (index, block.place(index, error)))
            };
            if is_certain || verify()? {
                matched.push(index);
            }
        }
        Ok(())
    }

    pub(super) fn subject<'b>(&self, block: &'b Block, index: usize) -> Subject<'b> {
        let (text, start) = (block.record(index), block.records[index].start);
        Subject {
            text,
            window: self.windows.get(index).map_or(0..text.len(), |window| window.start - start..window.end - start),
        }
    }
}
