//! The fast path for rows of text. Without varying tables or rules, every row is the same but for its values, so it is
//! written once with holes for them, and each record only fills those in.

use std::ops::Range;

use super::driver::{Note, Notes, RowWriter};
use super::records::{Decoded, RowSink};
use crate::batch::Part;
use crate::copybook::codec::{Codec, ShortForm, Storage};
use crate::copybook::plan::{Leaf, Marks, Node, Plan, Visitor};
use crate::error::Result;
use crate::record::Block;
use crate::simd::{Kernels, Level, Task};

/// A row of one empty cell is a special case in CSV, and the stencil of a very wide one would not stay in the cache.
const CELLS: Range<usize> = 2..4096;
/// Rows are gathered in about this many bytes, which stay in the first-level cache, and then copied out together.
const BATCH: usize = 4 << 10;
/// Text is copied this much at a time and then cut back, since a copy of varying length is a call.
const PIECE: usize = 32;
/// What filling a hole the fast way may write to: a lane, its quotes and a piece.
const ROOM: usize = 128;

/// A sink whose rows are text.
pub(super) trait TextSink: RowSink<Rows = Vec<u8>> {
    /// What [`null`](crate::copybook::plan::Sink::null) writes for a leaf's value, before one separating byte.
    const NULL: &[u8];
    /// Plain text is quoted even if it holds no delimiter.
    const ALWAYS_QUOTES: bool;

    fn rows(&mut self) -> &mut Vec<u8>;
    /// As [`Plain::translated`](super::plain::Plain::translated).
    fn translated(&self) -> (&[u8], u8);
    /// Appends any UTF-8 text as a value.
    fn push_text(&self, text: &[u8], output: &mut Vec<u8>);
}

/// Writes the records that it can by a stencil, and the others as `general` does.
pub(super) struct Stenciled<'a, S> {
    general: Decoded<'a, S>,
    stencil: Option<Stencil<'a>>,
}

impl<'a, S: TextSink> Stenciled<'a, S> {
    pub(super) fn new(plan: &'a Plan, part: Option<&'a Part>, mut sink: S) -> Self {
        let stencil = Stencil::cut(plan, &mut sink);
        Self { general: Decoded::new(plan, part, sink), stencil }
    }
}

impl<S: TextSink> RowWriter for Stenciled<'_, S> {
    type Rows = Vec<u8>;

    fn write_regular(&mut self, block: &Block, indexes: &[usize], notes: &Notes) -> usize {
        let (sink, has_warned_of_length) = (self.general.sink(), notes.has(Note::Long));
        let fill = |stencil| Level::current().run(Fill { stencil, sink, block, indexes, has_warned_of_length });
        self.stencil.as_mut().map_or(0, fill)
    }

    #[inline]
    fn write(&mut self, block: &Block, index: usize, notes: &mut Notes) -> Result<()> {
        self.general.write(block, index, notes)
    }

    fn take(&mut self, rows: &mut Vec<u8>) -> Result<()> {
        self.general.take(rows)
    }
}

struct Stencil<'a> {
    plan: &'a Plan,
    holes: Vec<Hole>,
    batch: Vec<u8>,
    /// A value that takes the general decoder, as it is read and as it is written.
    spare: [Vec<u8>; 2],
}

/// A field's value, if any, and the text after it.
struct Hole {
    way: Way,
    storage: Option<Storage>,
    at: usize,
    length: usize,
    after: [u8; PIECE],
    after_length: usize,
}

/// The fast way to fill a hole. Should it not suit a value, the general decoder does.
#[derive(Clone, Copy)]
#[repr(u8)]
enum Way {
    Number(ShortForm),
    /// A text of at most one lane, with a bit for each of its bytes.
    Text(u64),
    LongText,
    None,
}

impl Hole {
    const NO_VALUE: Self = Self { way: Way::None, storage: None, at: 0, length: 0, after: [0; PIECE], after_length: 0 };

    fn of(leaf: &Leaf, at: usize) -> Self {
        let way = match (&leaf.storage, leaf.length) {
            (Storage::Text { .. }, length @ 1..=64) => Way::Text(u64::MAX >> (64 - length)),
            (Storage::Text { .. }, _) => Way::LongText,
            _ => leaf.short.map_or(Way::None, Way::Number),
        };
        Self { way, storage: Some(leaf.storage.clone()), at, length: leaf.length, ..Self::NO_VALUE }
    }
}

impl<'a> Stencil<'a> {
    /// Has the sink write a row of nulls, and cuts those out.
    fn cut<S: TextSink>(plan: &'a Plan, sink: &mut S) -> Option<Self> {
        if !plan.has_one_shape() || !CELLS.contains(&plan.cells()) {
            return None;
        }
        sink.start_row();
        let mut cutter = Cutter { sink, holes: vec![(Hole::NO_VALUE, 0..0)] };
        let walked = plan.walk(&mut cutter, &mut Marks::default());
        let (ended, row) = (cutter.sink.end_row(true), std::mem::take(cutter.sink.rows()));
        walked.and(ended).ok()?;
        let (mut holes, mut rest) = (Vec::new(), cutter.holes.into_iter().peekable());
        while let Some((hole, null)) = rest.next() {
            let mut hole = Some(hole);
            for piece in row[null.end..rest.peek().map_or(row.len(), |next| next.1.start)].chunks(PIECE) {
                let mut hole = Hole { after_length: piece.len(), ..hole.take().unwrap_or(Hole::NO_VALUE) };
                hole.after[..piece.len()].copy_from_slice(piece);
                holes.push(hole);
            }
        }
        let widest_row: usize = holes.iter().map(|hole| 2 * hole.length + 2 * PIECE).sum();
        Some(Self { plan, holes, batch: vec![0; BATCH + widest_row + ROOM], spare: Default::default() })
    }
}

struct Cutter<'s, S> {
    sink: &'s mut S,
    /// Each with the place of its null in the row.
    holes: Vec<(Hole, Range<usize>)>,
}

impl<S: TextSink> Visitor for Cutter<'_, S> {
    fn record(&self) -> &[u8] {
        &[]
    }

    fn leaf(&mut self, node: &Node, leaf: &Leaf, at: usize) -> Result<()> {
        self.sink.null(node);
        let end = self.sink.rows().len() - 1;
        self.holes.push((Hole::of(leaf, at), end - S::NULL.len()..end));
        Ok(())
    }

    fn open(&mut self, node: &Node) {
        self.sink.open(node);
    }

    fn close(&mut self, node: &Node) {
        self.sink.close(node);
    }
}

/// Writes rows up to the first record that needs an error, a warning or more room, and counts them.
struct Fill<'f, 'a, S> {
    stencil: &'f mut Stencil<'a>,
    sink: &'f mut S,
    block: &'f Block,
    indexes: &'f [usize],
    has_warned_of_length: bool,
}

impl<S: TextSink> Task for Fill<'_, '_, S> {
    type Output = usize;

    #[inline(always)]
    fn run<K: Kernels>(self, kernels: K) -> usize {
        let Self { stencil: Stencil { plan, holes, batch, spare }, sink, block, indexes, has_warned_of_length } = self;
        let (codec, data, batch, mut end, mut count) = (&plan.codec, block.data(), &mut batch[..], 0, 0);
        'rows: for &index in indexes {
            let place = &block.records[index];
            // With the bytes after the record in reach, its last numbers are read as its first are.
            let (record, mut at) = (&data[place.start..], end);
            if place.len() != plan.longest {
                let rest = record[..place.len()].get(plan.longest..);
                if !rest.is_some_and(|rest| has_warned_of_length || codec.unpadded(rest).is_empty()) {
                    break;
                }
            }
            sink.plain().move_to(block, place);
            let (translated, delimiter) = sink.translated();
            let texts = Texts { kernels, translated, delimiter, always_quotes: S::ALWAYS_QUOTES };
            for hole in holes.iter() {
                let Some(room) = batch[at..].first_chunk_mut::<ROOM>() else { break 'rows };
                let length = match &hole.way {
                    Way::Number(form) => write_number(form, record, hole.at, room),
                    &Way::Text(within) => texts.write(hole.at, within, room),
                    _ => None,
                };
                if let Some(length) = length {
                    room[length..][..PIECE].copy_from_slice(&hole.after);
                    at += length + hole.after_length;
                    continue;
                }
                let room = &mut batch[at..];
                let length = match hole.way {
                    Way::LongText => texts.write_long(hole.at, hole.length, room),
                    _ => hole.storage.is_none().then_some(0),
                };
                let length =
                    if length.is_some() { length } else { write_any(&*sink, codec, hole, record, spare, room) };
                let Some(length) = length else { break 'rows };
                let Some(room) = room[length..].first_chunk_mut() else { break 'rows };
                (*room, at) = (hole.after, at + length + hole.after_length);
            }
            (end, count) = (at, count + 1);
            if end >= BATCH {
                sink.rows().extend_from_slice(&batch[..std::mem::take(&mut end)]);
            }
        }
        sink.rows().extend_from_slice(&batch[..end]);
        count
    }
}

/// Each of these writes a value at the start of `room` and returns its length, unless it cannot.
#[inline(always)]
fn write_number(form: &ShortForm, record: &[u8], at: usize, room: &mut [u8; ROOM]) -> Option<usize> {
    Some(form.read(record, at)?.write(room.first_chunk_mut()?))
}

/// The text fields of a record.
struct Texts<'r, K> {
    kernels: K,
    translated: &'r [u8],
    delimiter: u8,
    always_quotes: bool,
}

impl<K: Kernels> Texts<'_, K> {
    /// Of some bytes of a lane, if they are plain: their length without the padding, and whether they need quotes.
    #[inline(always)]
    fn measure(&self, lane: &[u8; 64], within: u64) -> Option<(usize, bool)> {
        let filled = !self.kernels.equal_to(lane, b' ') & within;
        let is_quoted = self.always_quotes || self.kernels.equal_to(lane, self.delimiter) & within != 0;
        let is_plain = self.kernels.in_range(lane, 0x80, 0x7F) & within == 0;
        is_plain.then_some((64 - filled.leading_zeros() as usize, is_quoted))
    }

    #[inline(always)]
    fn write(&self, at: usize, within: u64, room: &mut [u8; ROOM]) -> Option<usize> {
        let lane = self.translated.get(at..)?.first_chunk()?;
        let (length, is_quoted) = self.measure(lane, within)?;
        let quote = usize::from(is_quoted);
        room[0] = b'"';
        room[quote..][..64].copy_from_slice(lane);
        room[quote + length] = b'"';
        Some(length + 2 * quote)
    }

    #[inline(always)]
    fn write_long(&self, at: usize, width: usize, room: &mut [u8]) -> Option<usize> {
        let lanes = self.translated.get(at..)?.as_chunks::<64>().0.get(..width.div_ceil(64))?;
        let (mut length, mut quote) = (0, 0);
        for (index, lane) in lanes.iter().enumerate() {
            let (filled, is_quoted) = self.measure(lane, u64::MAX >> (64 * index + 64).saturating_sub(width))?;
            length = std::hint::select_unpredictable(filled == 0, length, 64 * index + filled);
            quote |= usize::from(is_quoted);
        }
        *room.first_mut()? = b'"';
        for (lane, output) in lanes.iter().zip(room[quote..].as_chunks_mut().0.get_mut(..lanes.len())?) {
            *output = *lane;
        }
        *room.get_mut(quote + length)? = b'"';
        Some(length + 2 * quote)
    }
}

#[inline(never)]
fn write_any<S: TextSink>(
    sink: &S,
    codec: &Codec,
    hole: &Hole,
    record: &[u8],
    [read, written]: &mut [Vec<u8>; 2],
    room: &mut [u8],
) -> Option<usize> {
    let (storage, bytes) = (hole.storage.as_ref()?, &record[hole.at..][..hole.length]);
    read.clear();
    let value = match codec.read_as_text(storage, bytes, read).ok()? {
        false => S::NULL,
        true if storage.is_text() => {
            written.clear();
            sink.push_text(read, written);
            written
        }
        true if matches!(storage, Storage::Float) && !codec.read_float(bytes).is_finite() => return None,
        true => read,
    };
    room.get_mut(..value.len())?.copy_from_slice(value);
    Some(value.len())
}
