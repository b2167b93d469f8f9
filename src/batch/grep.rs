//! Searching an extract.

use std::io::Write;
use std::ops::Range;

use super::convert::{Decoded, Json, Notes, RowWriter};
use super::select::{Selector, Target};
use super::{Part, Summary};
use crate::codepage::{CodePage, cut};
use crate::copybook::plan::Plan;
use crate::error::{Error, Result, printable};
use crate::json;
use crate::record::{Block, Copier, Extract, Flow, Schedule};
use crate::regex::{Regex, Search};

/// What [`Grep`] writes for each record that it selects.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum GrepOutput {
    /// A line of UTF-8, with control bytes shown as `\xHH`.
    #[default]
    Records,
    /// Such a line for each match that is not empty.
    Matches,
    /// A JSON object that loses nothing; `docs/commands.md` lists its keys.
    Json,
    /// The record's own bytes, in the input's framing.
    Raw,
    /// Nothing: the summary has the count.
    Nothing,
}

/// Selects the records in which a pattern matches. A match never crosses records.
#[derive(Clone, Debug)]
pub struct Grep {
    regex: Regex,
    part: Part,
    output: GrepOutput,
    is_inverted: bool,
    max_count: u64,
    has_file_name: bool,
    has_numbers: bool,
    has_offsets: bool,
}

/// A block's selected records, and what is written for them.
#[derive(Default)]
struct Selection {
    records: Vec<usize>,
    text: Vec<u8>,
    /// Where the text of each record ends.
    ends: Vec<usize>,
    nulled: u64,
}

impl Grep {
    /// A search that prints each matching record.
    pub fn new(regex: &Regex) -> Self {
        Self {
            regex: regex.clone(),
            part: Part::default(),
            output: GrepOutput::default(),
            is_inverted: false,
            max_count: u64::MAX,
            has_file_name: false,
            has_numbers: false,
            has_offsets: false,
        }
    }

    /// Searches only this part of each record.
    #[must_use]
    pub fn part(self, part: Part) -> Self {
        Self { part, ..self }
    }

    /// What to write.
    #[must_use]
    pub fn output(self, output: GrepOutput) -> Self {
        Self { output, ..self }
    }

    /// Selects the records that do not match.
    #[must_use]
    pub fn invert(self, yes: bool) -> Self {
        Self { is_inverted: yes, ..self }
    }

    /// Stops after this many selected records.
    #[must_use]
    pub fn max_count(self, count: u64) -> Self {
        Self { max_count: count, ..self }
    }

    /// Starts each line with the extract's name.
    #[must_use]
    pub fn file_name(self, yes: bool) -> Self {
        Self { has_file_name: yes, ..self }
    }

    /// Starts each line with the record's number.
    #[must_use]
    pub fn record_numbers(self, yes: bool) -> Self {
        Self { has_numbers: yes, ..self }
    }

    /// Starts each line with the offset in the file of the record's data, or of the match.
    #[must_use]
    pub fn offsets(self, yes: bool) -> Self {
        Self { has_offsets: yes, ..self }
    }

    /// Searches an extract. After an error, the output has the records before it.
    pub fn run(&self, extract: Extract<'_>, mut output: impl Write + Send) -> Result<Summary> {
        let (target, page) = (Target::new(&self.regex, &self.part, &extract.format)?, extract.format.page);
        let layout = extract.format.layout.as_ref().filter(|_| self.output == GrepOutput::Json);
        let fields = layout.map(|layout| Plan::of_fields(layout, page, &[])).transpose()?;
        // A thread that reads ahead in a pipe would keep an early stop waiting, and traces must come in order.
        let is_serial = self.max_count < u64::MAX && extract.is_stream() || self.regex.is_traced();
        let schedule = Schedule::default().serial_if(is_serial);
        let (name, format, mut summary) = (extract.name.clone(), extract.format.clone(), Summary::default());
        let new_worker = || {
            let mut worker = Worker {
                grep: self,
                name: &name,
                selector: target.selector(),
                fields: fields.as_ref().map(|plan| Decoded::new(plan, None, Json::new(page))),
                notes: Notes::default(),
                matched: Vec::new(),
            };
            move |block: &Block, selection: &mut Selection| worker.work(block, selection)
        };
        let mut copier = Copier::new(&mut output, &format);
        let warnings = extract.run(schedule, new_worker, |block, selection, _| {
            let room = usize::try_from(self.max_count - summary.matched).unwrap_or(usize::MAX);
            let taken = &selection.records[..selection.records.len().min(room)];
            match (self.output, selection.ends.get(taken.len().wrapping_sub(1))) {
                (GrepOutput::Raw, _) => {
                    taken.iter().try_for_each(|&index| copier.write(block, index, block.record(index)))?
                }
                (_, Some(&end)) => copier.output().write_all(&selection.text[..end]).map_err(Error::writing)?,
                _ => {}
            }
            summary.matched += taken.len() as u64;
            summary.nulled += selection.nulled;
            let is_done = summary.matched == self.max_count;
            summary.read += if is_done { taken.last().map_or(0, |last| last + 1) } else { block.records.len() } as u64;
            Ok(if is_done { Flow::Stop } else { Flow::Continue })
        });
        let flushed = copier.finish();
        Ok(Summary {
            written: summary.matched,
            warnings: warnings.and_then(|warnings| flushed.map(|_| warnings))?,
            ..summary
        })
    }
}

struct Worker<'a> {
    grep: &'a Grep,
    name: &'a str,
    selector: Selector<'a>,
    fields: Option<Decoded<'a, Json>>,
    notes: Notes,
    matched: Vec<usize>,
}

impl Worker<'_> {
    fn work(&mut self, block: &Block, selection: &mut Selection) -> Result<()> {
        let Selection { records, text, ends, nulled } = selection;
        let failure = self.selector.select(block, if self.grep.is_inverted { &mut self.matched } else { records });
        if self.grep.is_inverted {
            let (searched, mut matched) =
                (failure.as_ref().map_or(block.records.len(), |failure| failure.0), self.matched.iter().peekable());
            records.clear();
            records.extend((0..searched).filter(|index| matched.next_if_eq(&index).is_none()));
        }
        text.clear();
        ends.clear();
        if !matches!(self.grep.output, GrepOutput::Raw | GrepOutput::Nothing) {
            for step in 0..records.len() {
                if let Err(error) = self.print(block, records[step], text) {
                    let error = block.place(records[step], error);
                    records.truncate(step);
                    return Err(error);
                }
                ends.push(text.len());
            }
        }
        *nulled = self.selector.subjects.nulled.max(std::mem::take(&mut self.notes).nulled);
        failure.map_or(Ok(()), |(_, error)| Err(error))
    }

    fn print(&mut self, block: &Block, index: usize, output: &mut Vec<u8>) -> Result<()> {
        let (grep, page, record) = (self.grep, self.grep.regex.code_page(), block.record(index));
        if grep.output == GrepOutput::Records {
            let length = if grep.part.is_trimmed { page.trimmed_len(record) } else { record.len() };
            self.print_line(block, index, (&record[..length], 0), output);
            return Ok(());
        }
        let (cache, mut matches) = (&mut self.selector.cache, Vec::new());
        for subject in self.selector.subjects.of_record(block, index).filter(|_| !grep.is_inverted) {
            let mut search = Search::new(&grep.regex, subject.text, subject.window.clone(), cache);
            while let Some(found) = search.advance(cache)? {
                matches.push((
                    subject.in_record(found.start)..subject.in_record(found.end),
                    cut(page, subject.text, found),
                ));
            }
        }
        if grep.output == GrepOutput::Json {
            return self.print_json(block, index, &matches, output);
        }
        matches
            .iter()
            .filter(|(_, text)| !text.is_empty())
            .for_each(|(span, text)| self.print_line(block, index, (text, span.start), output));
        Ok(())
    }

    /// Prints a text that starts at `at` in the record.
    fn print_line(&self, block: &Block, index: usize, (text, at): (&[u8], usize), output: &mut Vec<u8>) {
        let grep = self.grep;
        if grep.has_file_name {
            output.extend(printable(self.name).bytes().chain([b':']));
        }
        let numbers =
            [grep.has_numbers.then(|| block.number(index)), grep.has_offsets.then(|| block.file_offset(index, at))];
        for number in numbers.into_iter().flatten() {
            json::push_integer(number, output);
            output.push(b':');
        }
        grep.regex.code_page().escape_into(text, output);
        output.push(b'\n');
    }

    fn print_json(
        &mut self,
        block: &Block,
        index: usize,
        matches: &[(Range<usize>, Vec<u8>)],
        output: &mut Vec<u8>,
    ) -> Result<()> {
        let (page, mut object) = (self.grep.regex.code_page(), Vec::new());
        if let Some(fields) = &mut self.fields {
            fields.write(block, index, &mut self.notes).and(fields.take(&mut object))?;
        }
        output.extend(b"{\"file\":");
        json::push_string(self.name.as_bytes(), output);
        output
            .extend(format!(",\"record\":{},\"offset\":{},", block.number(index), block.file_offset(index, 0)).bytes());
        if !object.is_empty() {
            output.extend([b"\"fields\":", object.trim_ascii_end(), b","].concat());
        }
        push_text(page, block.record(index), output);
        output.extend(b",\"matches\":[");
        for (step, (Range { start, end }, text)) in matches.iter().enumerate() {
            let (comma, offset) = (if step > 0 { "," } else { "" }, block.file_offset(index, *start));
            output.extend(format!("{comma}{{\"start\":{start},\"end\":{end},\"offset\":{offset},").bytes());
            push_text(page, text, output);
            output.push(b'}');
        }
        output.extend(b"]}\n");
        Ok(())
    }
}

/// `text`, and `hex` as well if encoding that text would not give the bytes back.
fn push_text(page: CodePage, bytes: &[u8], output: &mut Vec<u8>) {
    let text = page.decode(bytes).ok();
    output.extend(b"\"text\":");
    match &text {
        Some(text) => json::push_string(text.as_bytes(), output),
        None => output.extend(b"null"),
    }
    if text.is_none_or(|text| page.encode(&text).ok().as_deref() != Some(bytes)) {
        output.extend(b",\"hex\":\"");
        json::push_hex(bytes, output);
        output.push(b'"');
    }
}
