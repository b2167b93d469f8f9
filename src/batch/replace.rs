//! Rewriting an extract.

use std::io::Write;
use std::ops::Range;

use super::edit_fields::{self, FieldEditor};
use super::select::{Selector, Target};
use super::{Part, Summary};
use crate::codepage::{CodePage, ends_shifted};
use crate::error::{Error, Result};
use crate::record::{Block, Copier, Extract, Flow, Framing, Schedule};
use crate::regex::{Cache, Regex, Replacement};

/// Replaces matches in each record, and writes the records back in the input's own page and framing.
///
/// Bytes outside a match are untouched, so a pattern that matches nothing gives the input back exactly. A fixed record,
/// and any columns, keep their length: they are padded with blanks, or use up their trailing ones. A result that still
/// does not fit is an error. If the format has a copybook, each named text field is edited by itself and keeps its
/// length, and no other byte is touched.
///
/// ```
/// use ebrex::batch::Replace;
/// use ebrex::record::{Extract, Format, Recfm};
/// use ebrex::{Regex, Replacement};
///
/// let page = "037".parse()?;
/// let regex = Regex::new("B", page)?;
/// let extract = Extract::new(&[0, 6, 0, 0, 0xC1, 0xC2][..], "data", &Format::new(page).recfm(Recfm::Variable));
/// let mut output = Vec::new();
/// Replace::new(&regex, &Replacement::new("CD", &regex)?).run(extract, &mut output)?;
/// assert_eq!(output, [0, 7, 0, 0, 0xC1, 0xC3, 0xC4]);
/// # Ok::<(), ebrex::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Replace {
    regex: Regex,
    replacement: Replacement,
    part: Part,
    limit: usize,
}

/// A block's changed records.
#[derive(Default)]
struct Edits {
    /// Each one's index, and its place in `bytes`.
    changed: Vec<(usize, Range<usize>)>,
    bytes: Vec<u8>,
    /// The records before any failure.
    done: usize,
}

impl Replace {
    /// Replaces the first match of each record.
    pub fn new(regex: &Regex, replacement: &Replacement) -> Self {
        Self { regex: regex.clone(), replacement: replacement.clone(), part: Part::default(), limit: 1 }
    }

    /// Replaces every match.
    #[must_use]
    pub fn global(self, yes: bool) -> Self {
        Self { limit: if yes { usize::MAX } else { 1 }, ..self }
    }

    /// Works on, and stays within, this part of each record.
    #[must_use]
    pub fn part(self, part: Part) -> Self {
        Self { part, ..self }
    }

    /// Rewrites an extract. After an error the output is incomplete; an [`OutputFile`](super::OutputFile) never shows it.
    pub fn run(&self, extract: Extract<'_>, output: impl Write + Send) -> Result<Summary> {
        let (format, target) = (&extract.format, Target::new(&self.regex, &self.part, &extract.format)?);
        let fields =
            format.layout.as_ref().map(|layout| edit_fields::plan(layout, &self.part, format.page)).transpose()?;
        self.replacement.check_fits(&self.regex)?;
        let (mut copier, mut summary) = (Copier::new(output, &extract.format), Summary::default());
        let new_worker = || {
            let mut worker = Worker {
                job: self,
                selector: target.selector(),
                fields: fields.as_ref().map(FieldEditor::new),
                matched: Vec::new(),
            };
            move |block: &Block, edits: &mut Edits| worker.work(block, edits)
        };
        let warnings =
            extract.run(Schedule::default().serial_if(self.regex.is_traced()), new_worker, |block, edits, _| {
                copier.copy_header(block)?;
                let mut changed = edits.changed.iter().peekable();
                for index in 0..edits.done {
                    let edit = changed.next_if(|edit| edit.0 == index);
                    copier.write(
                        block,
                        index,
                        edit.map_or(block.record(index), |edit| &edits.bytes[edit.1.clone()]),
                    )?;
                }
                summary.read += edits.done as u64;
                summary.matched += edits.changed.len() as u64;
                Ok(Flow::Continue)
            })?;
        copier.finish()?;
        Ok(Summary { written: summary.read, warnings, ..summary })
    }
}

struct Worker<'a> {
    job: &'a Replace,
    selector: Selector<'a>,
    fields: Option<FieldEditor<'a>>,
    matched: Vec<usize>,
}

/// What to replace, and at most how many times.
#[derive(Clone, Copy)]
pub(super) struct Edit<'a> {
    regex: &'a Regex,
    replacement: &'a Replacement,
    pub(super) limit: usize,
}

impl Edit<'_> {
    /// Appends the edited text if there is a match in the window, and returns the number of replacements.
    pub(super) fn apply(
        self,
        text: &[u8],
        window: Range<usize>,
        cache: &mut Cache,
        output: &mut Vec<u8>,
    ) -> Result<usize> {
        self.regex.replace_within(text, window, (self.limit, std::slice::from_ref(self.replacement)), cache, output)
    }
}

/// How long an edited stretch may be.
#[derive(Clone, Copy)]
pub(super) struct Room {
    least: usize,
    most: usize,
    /// What to call it in an error.
    name: &'static str,
}

impl Room {
    pub(super) fn exactly(length: usize, name: &'static str) -> Self {
        Self::between(length, length, name)
    }

    pub(super) fn between(least: usize, most: usize, name: &'static str) -> Self {
        Self { least, most, name }
    }
}

impl Worker<'_> {
    fn work(&mut self, block: &Block, edits: &mut Edits) -> Result<()> {
        edits.changed.clear();
        edits.bytes.clear();
        let failure = match self.fields {
            // An anchor may match at a field's edge where it would not in the record.
            Some(_) => {
                self.matched.splice(.., 0..block.records.len());
                None
            }
            None => self.selector.select(block, &mut self.matched),
        };
        for step in 0..self.matched.len() {
            let (index, start) = (self.matched[step], edits.bytes.len());
            edits.done = index;
            if self.edit(block, index, &mut edits.bytes).map_err(|error| block.place(index, error))? {
                edits.changed.push((index, start..edits.bytes.len()));
            }
        }
        edits.done = failure.as_ref().map_or(block.records.len(), |failure| failure.0);
        failure.map_or(Ok(()), |(_, error)| Err(error))
    }

    /// Appends the edited record, if there is a match in it.
    fn edit(&mut self, block: &Block, index: usize, output: &mut Vec<u8>) -> Result<bool> {
        let (Replace { regex, replacement, part, limit }, record, start) =
            (self.job, block.record(index), output.len());
        let (page, edit, cache) =
            (regex.code_page(), Edit { regex, replacement, limit: *limit }, &mut self.selector.cache);
        let is_fixed = matches!(block.framing, Framing::Fixed(_));
        if let Some(fields) = &mut self.fields {
            return fields.edit((record, !is_fixed), (part, edit), cache, output);
        }
        let bounds = part.bounds(record, page);
        if edit.apply(record, part.window(record, bounds.clone(), page), cache, output)? == 0 {
            return Ok(false);
        }
        let room = match &part.columns {
            None if is_fixed => Room::exactly(bounds.len(), "the record"),
            None => return Ok(true),
            // A variable record that ends within the columns may end anywhere within them.
            Some(columns) if !is_fixed && (columns.start..columns.end).contains(&record.len()) => {
                Room { least: 0, most: columns.len(), name: "--columns" }
            }
            Some(_) => Room::exactly(bounds.len(), "--columns"),
        };
        let (before, after) = (&record[..bounds.start], &record[bounds.end..]);
        let edited = &output[start..];
        if edited.len() < before.len() + after.len() || !edited.starts_with(before) || !edited.ends_with(after) {
            return Err(cuts_double_bytes().offset_by(bounds.start));
        }
        output.truncate(output.len() - after.len());
        fit(output, (start, before.len()), room, !after.is_empty(), page)
            .map_err(|error| error.offset_by(bounds.start))?;
        output.extend_from_slice(after);
        Ok(true)
    }
}

/// Pads or trims the end of the text that starts at `start`, so that what follows its first `kept` bytes fills `room`.
pub(super) fn fit(
    output: &mut Vec<u8>,
    (start, kept): (usize, usize),
    room: Room,
    is_followed: bool,
    page: CodePage,
) -> Result<()> {
    let (text, length) = (&output[start..], output.len() - start - kept);
    if (room.least..=room.most).contains(&length) {
        return Ok(());
    }
    if ends_shifted(page, text) {
        if is_followed {
            return Err(cuts_double_bytes());
        }
        output.push(crate::codepage::SHIFT_IN);
    }
    let needed = page.trimmed_len(&output[start..]).saturating_sub(kept);
    if needed > room.most {
        let (name, most) = (room.name, room.most);
        return Err(Error::data(format!(
            "the result does not fit: it needs {needed} bytes without its trailing blanks, and {name} has {most}; use a shorter replacement"
        )));
    }
    output.resize(start + kept + length.clamp(room.least, room.most), page.blank());
    Ok(())
}

fn cuts_double_bytes() -> Error {
    Error::data(
        "the columns start or end within double-byte text, so the edit cannot stay inside them; take in its shifts",
    )
}
