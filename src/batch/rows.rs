//! Tables of what a pattern finds in an extract: its groups, or the pieces that it splits records into.

use std::io::Write;

use super::select::{Selector, Target};
use super::{CsvStyle, FileType, Part, Summary};
use crate::codepage::CodePage;
use crate::error::{Error, Result};
use crate::json;
use crate::record::{Block, Extract, Flow, Schedule};
use crate::regex::{Regex, Search};
use crate::soul::{SplitMode, split_within};

/// Writes a row of texts for each record: as CSV without a header, or as a JSON array on each line.
///
/// ```
/// use ebrex::batch::Rows;
/// use ebrex::record::{Extract, Format};
///
/// let page: ebrex::CodePage = "037".parse()?;
/// let data = page.encode("ANN 12BOB   ")?;
/// let (extract, mut output) = (Extract::new(&data[..], "data", &Format::new(page).lrecl(6)), Vec::new());
/// Rows::capture(&ebrex::Regex::new(r"(\w+) (\d+)", page)?).run(extract, &mut output)?;
/// assert_eq!(output, b"ANN,12\r\n");
/// # Ok::<(), ebrex::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Rows {
    regex: Regex,
    /// `None` to capture.
    split: Option<SplitMode>,
    is_global: bool,
    part: Part,
    to: FileType,
    csv: CsvStyle,
}

#[derive(Default)]
struct Table {
    text: Vec<u8>,
    records: u64,
    nulled: u64,
}

impl Rows {
    /// The groups of each matching record's first match, empty for one that took no part; or the match itself, if the
    /// pattern has no groups.
    pub fn capture(regex: &Regex) -> Self {
        Self {
            regex: regex.clone(),
            split: None,
            is_global: false,
            part: Part::default(),
            to: FileType::Csv,
            csv: CsvStyle::default(),
        }
    }

    /// Like [`capture`](Self::capture), with a row for every match.
    pub fn capture_all(regex: &Regex) -> Self {
        Self { is_global: true, ..Self::capture(regex) }
    }

    /// The pieces of every record. Without a mode they are those of the dialect's own split.
    pub fn split(regex: &Regex, mode: Option<SplitMode>) -> Self {
        Self { split: Some(mode.unwrap_or(SplitMode::of(regex.dialect()))), ..Self::capture(regex) }
    }

    /// Works on this part of each record.
    #[must_use]
    pub fn part(self, part: Part) -> Self {
        Self { part, ..self }
    }

    /// CSV, which is the default, or JSON Lines.
    #[must_use]
    pub fn file_type(self, to: FileType) -> Self {
        Self { to, ..self }
    }

    /// How CSV is written.
    #[must_use]
    pub fn csv_style(self, csv: CsvStyle) -> Self {
        Self { csv, ..self }
    }

    /// Writes the rows of an extract.
    pub fn run(&self, extract: Extract<'_>, mut output: impl Write + Send) -> Result<Summary> {
        let target = Target::new(&self.regex, &self.part, &extract.format)?;
        if !matches!(self.to, FileType::Csv | FileType::Jsonl) {
            return Err(Error::argument(format!("rows cannot be written as {}; choose csv or jsonl", self.to)));
        }
        let new_worker = || {
            let (mut selector, mut chosen) = (target.selector(), Vec::new());
            move |block: &Block, table: &mut Table| self.work(block, &mut selector, &mut chosen, table)
        };
        let mut summary = Summary::default();
        let warnings =
            extract.run(Schedule::default().serial_if(self.regex.is_traced()), new_worker, |block, table, _| {
                summary.read += block.records.len() as u64;
                summary.written += table.records;
                summary.nulled += table.nulled;
                output.write_all(&table.text).map(|()| Flow::Continue).map_err(Error::writing)
            })?;
        output.flush().map_err(Error::writing)?;
        Ok(Summary { matched: summary.written, warnings, ..summary })
    }

    fn work(
        &self,
        block: &Block,
        selector: &mut Selector<'_>,
        chosen: &mut Vec<usize>,
        table: &mut Table,
    ) -> Result<()> {
        table.text.clear();
        table.records = 0;
        let failure = match self.split {
            Some(_) => {
                let failure = selector.subjects.load(block);
                chosen.splice(.., 0..failure.as_ref().map_or(block.records.len(), |failure| failure.0));
                failure
            }
            None => selector.select(block, chosen),
        };
        table.nulled = selector.subjects.nulled;
        let mut row =
            Row { job: self, page: self.regex.code_page(), start: 0, output: &mut table.text, cell: Vec::new() };
        for &index in &*chosen {
            if let Err(error) = self.write_record(block, index, selector, &mut row) {
                row.output.truncate(row.start);
                return Err(block.place(index, error));
            }
            table.records += 1;
        }
        failure.map_or(Ok(()), |(_, error)| Err(error))
    }

    fn write_record(&self, block: &Block, index: usize, selector: &mut Selector<'_>, row: &mut Row<'_>) -> Result<()> {
        let (subjects, cache, groups) =
            (selector.subjects.of_record(block, index), &mut selector.cache, self.regex.group_count());
        for subject in subjects {
            let (text, window) = (subject.text, subject.window.clone());
            if let Some(mode) = self.split {
                split_within(&self.regex, (text, window), (mode, usize::MAX), cache, |item, at| {
                    row.add(&item, subject.in_record(at))
                })?;
                continue;
            }
            let mut search = Search::new(&self.regex, text, window, cache).with_groups(true);
            while search.advance(cache)?.is_some() {
                let found = search.captures(cache);
                for group in groups.min(1)..=groups {
                    let at = subject.in_record(found.get(group).map_or(0, |group| group.start()));
                    row.add(&found.bytes(group).unwrap_or_default(), at)?;
                }
                row.end();
                if !self.is_global {
                    return Ok(());
                }
            }
        }
        if self.split.is_some() {
            row.end();
        }
        Ok(())
    }
}

struct Row<'a> {
    job: &'a Rows,
    page: CodePage,
    output: &'a mut Vec<u8>,
    /// Where the unfinished row starts in `output`.
    start: usize,
    cell: Vec<u8>,
}

impl Row<'_> {
    fn add(&mut self, item: &[u8], offset: usize) -> Result<()> {
        self.cell.clear();
        self.page.decode_into(item, false, &mut self.cell).map_err(|error| error.offset_by(offset))?;
        if self.job.to == FileType::Csv {
            self.job.csv.push_cell(&self.cell, self.output);
            self.output.push(self.job.csv.delimiter);
        } else {
            self.output.push(if self.output.len() == self.start { b'[' } else { b',' });
            json::push_string(&self.cell, self.output);
        }
        Ok(())
    }

    fn end(&mut self) {
        match self.job.to {
            FileType::Csv => CsvStyle::end_row(self.start, self.output),
            _ => self.output.extend_from_slice(if self.output.len() == self.start { b"[]\n" } else { b"]\n" }),
        }
        self.start = self.output.len();
    }
}
