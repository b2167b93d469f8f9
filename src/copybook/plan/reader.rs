//! Decodes a record's fields into a sink, and deals with those that are missing or bad.

use super::{Leaf, Marks, Node, Plan, Table, Visitor};
use crate::copybook::OnError;
use crate::copybook::codec::{Codec, Decimal, Short, Storage};
use crate::error::{Error, Result, counted, hex};

/// What takes a record's values, in the plan's order. A method that fails must leave nothing behind.
pub(crate) trait Sink {
    /// `bytes` may be fewer than the field has, and start at `at` in the record.
    fn text(&mut self, node: &Node, leaf: &Leaf, bytes: &[u8], at: usize, codec: &Codec) -> Result<()>;
    fn decimal(&mut self, node: &Node, leaf: &Leaf, value: Decimal, at: usize);
    #[inline(always)]
    fn short(&mut self, node: &Node, leaf: &Leaf, value: Short, at: usize) {
        self.decimal(node, leaf, value.to_decimal(), at);
    }
    fn float(&mut self, node: &Node, leaf: &Leaf, value: f64, is_single: bool, at: usize) -> Result<()>;
    /// A leaf or a table has no value.
    fn null(&mut self, node: &Node);
    fn open(&mut self, _: &Node) {}
    fn close(&mut self, _: &Node) {}
    /// As [`Visitor::skip`].
    fn skip(&mut self, _: &[Node], _times: usize, _is_in_table: bool) {}
}

/// One thread's means of reading records by a plan.
pub(crate) struct Reader<'p> {
    pub(crate) plan: &'p Plan,
    marks: Marks,
    /// In the last record: the bad fields that became null, and whether it ended before a number.
    pub(crate) nulled: u64,
    pub(crate) is_short_of_a_number: bool,
}

impl<'p> Reader<'p> {
    pub(crate) fn new(plan: &'p Plan) -> Self {
        Self { plan, marks: Marks::default(), nulled: 0, is_short_of_a_number: false }
    }

    /// The last record's length, by its layout.
    pub(crate) fn length(&self) -> usize {
        self.marks.end
    }

    /// An error's offset is within the record.
    #[inline]
    pub(crate) fn read(&mut self, record: &[u8], sink: &mut impl Sink) -> Result<()> {
        let mut reading = Reading { plan: self.plan, record, sink, nulled: 0, is_short_of_a_number: false };
        let outcome = self.plan.walk(&mut reading, &mut self.marks);
        (self.nulled, self.is_short_of_a_number) = (reading.nulled, reading.is_short_of_a_number);
        outcome
    }
}

struct Reading<'a, S> {
    plan: &'a Plan,
    record: &'a [u8],
    sink: &'a mut S,
    nulled: u64,
    is_short_of_a_number: bool,
}

impl<S: Sink> Reading<'_, S> {
    #[inline(never)]
    fn any_leaf(&mut self, node: &Node, leaf: &Leaf, at: usize) -> Result<()> {
        let codec = &self.plan.codec;
        let outcome = match (self.record.get(at..).and_then(|rest| rest.get(..leaf.length)), &leaf.storage) {
            (None, _) => self.cut_short(node, leaf, at),
            (Some(bytes), storage) if storage.is_text() => self.sink.text(node, leaf, bytes, at, codec),
            (Some(bytes), Storage::Float) => {
                self.sink.float(node, leaf, codec.read_float(bytes), codec.is_single(bytes.len()), at)
            }
            (Some(bytes), storage) => codec.read_decimal(storage, bytes).map(|value| match value {
                Some(value) => self.sink.decimal(node, leaf, value, at),
                None => self.sink.null(node),
            }),
        };
        outcome.or_else(|error| self.fail_leaf(node, leaf, at, error))
    }

    #[cold]
    fn fail_leaf(&mut self, node: &Node, leaf: &Leaf, at: usize, error: Error) -> Result<()> {
        self.fail(node, leaf.is_tolerant, error.in_field(&leaf.name).at_offset(at as u64))
    }

    #[cold]
    fn fail(&mut self, node: &Node, is_tolerant: bool, error: Error) -> Result<()> {
        if !is_tolerant && self.plan.on_error == OnError::Stop {
            return Err(error);
        }
        self.nulled += u64::from(!is_tolerant);
        if node.cells > 0 {
            self.sink.null(node);
        }
        Ok(())
    }

    /// A variable record may end before its last fields, which are null, or within a text, which is shorter.
    #[cold]
    fn cut_short(&mut self, node: &Node, leaf: &Leaf, at: usize) -> Result<()> {
        match self.record.get(at..) {
            Some(bytes) if leaf.storage.is_text() => self.sink.text(node, leaf, bytes, at, &self.plan.codec),
            Some(bytes @ [_, ..]) => {
                let missing = counted(leaf.length - bytes.len(), "byte");
                Err(Error::data(format!(
                    "the record ends after {}, {missing} short of the field's end; check the copybook and the framing",
                    hex(bytes)
                )))
            }
            _ => {
                self.is_short_of_a_number |= !leaf.is_tolerant && !leaf.storage.is_text();
                self.sink.null(node);
                Ok(())
            }
        }
    }
}

impl<S: Sink> Visitor for Reading<'_, S> {
    fn record(&self) -> &[u8] {
        self.record
    }

    #[inline(always)]
    fn leaf(&mut self, node: &Node, leaf: &Leaf, at: usize) -> Result<()> {
        if let Storage::Text { .. } = leaf.storage
            && let Some(bytes) = self.record.get(at..).and_then(|rest| rest.get(..leaf.length))
        {
            let outcome = self.sink.text(node, leaf, bytes, at, &self.plan.codec);
            return outcome.or_else(|error| self.fail_leaf(node, leaf, at, error));
        }
        match leaf.short.as_ref().and_then(|form| form.read(self.record, at)) {
            Some(value) => self.sink.short(node, leaf, value, at),
            None => self.any_leaf(node, leaf, at)?,
        }
        Ok(())
    }

    #[inline]
    fn open(&mut self, node: &Node) {
        self.sink.open(node);
    }

    #[inline]
    fn close(&mut self, node: &Node) {
        self.sink.close(node);
    }

    fn skip(&mut self, nodes: &[Node], times: usize, table: Option<&Table>) -> Result<()> {
        self.sink.skip(nodes, times, table.is_some());
        Ok(())
    }

    fn bad_counter(&mut self, table: &Node, is_tolerant: bool, error: Error) -> Result<()> {
        self.fail(table, is_tolerant, error)
    }
}
