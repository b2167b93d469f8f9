//! A record's values as a row of CSV or an object of JSON.

use super::plain::Plain;
use super::records::RowSink;
use crate::batch::CsvStyle;
use crate::codepage::CodePage;
use crate::copybook::Decimal;
use crate::copybook::codec::{Codec, Short, push_float};
use crate::copybook::plan::{Leaf, Node, Sink, Step, cells_of};
use crate::error::{Error, Result};
use crate::json;

/// A short text is copied as two words that may overlap, since a copy of varying length is a call.
#[inline(always)]
fn push_text(text: &[u8], output: &mut Vec<u8>) {
    match (text.first_chunk::<8>(), text.last_chunk::<8>()) {
        (Some(first), Some(last)) if text.len() <= 16 => {
            let start = output.len();
            output.extend_from_slice(first);
            output.truncate(start + text.len() - 8);
            output.extend_from_slice(last);
        }
        _ => output.extend_from_slice(text),
    }
}

/// Each cell is written with a delimiter after it, and the last is taken back when the row ends.
pub(super) struct Csv {
    style: CsvStyle,
    plain: Plain,
    text: Vec<u8>,
    row_start: usize,
}

impl Csv {
    pub(super) fn new(style: CsvStyle, page: CodePage) -> Self {
        Self { style, plain: Plain::new(page, |ascii| style.is_plain(ascii)), text: Vec::new(), row_start: 0 }
    }

    fn empty_cells(&mut self, count: usize) {
        self.text.resize(self.text.len() + count, self.style.delimiter);
    }
}

impl Sink for Csv {
    #[inline(always)]
    fn text(&mut self, _: &Node, leaf: &Leaf, bytes: &[u8], at: usize, codec: &Codec) -> Result<()> {
        match self.plain.text(&leaf.storage, bytes, at, codec)? {
            (text, true) if self.style.delimiter != b' ' => push_text(text, &mut self.text),
            (text, _) => self.style.push_cell(text, &mut self.text),
        }
        self.text.push(self.style.delimiter);
        Ok(())
    }

    #[inline(always)]
    fn short(&mut self, _: &Node, _: &Leaf, value: Short, _: usize) {
        value.push(self.style.delimiter, &mut self.text);
    }

    fn decimal(&mut self, _: &Node, _: &Leaf, value: Decimal, _: usize) {
        value.push(&mut self.text);
        self.text.push(self.style.delimiter);
    }

    fn float(&mut self, _: &Node, _: &Leaf, value: f64, is_single: bool, _: usize) -> Result<()> {
        push_float(value, is_single, &mut self.text);
        self.text.push(self.style.delimiter);
        Ok(())
    }

    fn null(&mut self, node: &Node) {
        self.empty_cells(node.cells);
    }

    fn skip(&mut self, nodes: &[Node], times: usize, _: bool) {
        self.empty_cells(cells_of(nodes) * times);
    }
}

impl RowSink for Csv {
    type Rows = Vec<u8>;

    fn plain(&mut self) -> &mut Plain {
        &mut self.plain
    }

    fn start_row(&mut self) {
        self.row_start = self.text.len();
    }

    #[inline(always)]
    fn end_row(&mut self, is_kept: bool) -> Result<()> {
        if is_kept {
            CsvStyle::end_row(self.row_start, &mut self.text)
        } else {
            self.text.truncate(self.row_start)
        }
        Ok(())
    }

    fn take(&mut self, rows: &mut Vec<u8>) -> Result<()> {
        rows.clear();
        std::mem::swap(rows, &mut self.text);
        Ok(())
    }
}

/// Each value is written with a comma after it, and the last is taken back when its object or array ends.
pub(in crate::batch) struct Json {
    plain: Plain,
    text: Vec<u8>,
    row_start: usize,
}

impl Json {
    pub(in crate::batch) fn new(page: CodePage) -> Self {
        Self { plain: Plain::new(page, json::is_plain), text: Vec::new(), row_start: 0 }
    }

    #[inline]
    fn key(text: &mut Vec<u8>, node: &Node) {
        if let Some(name) = &node.name {
            text.extend_from_slice(&name.json);
        }
    }

    #[inline]
    fn end(&mut self, ending: &[u8; 2]) {
        self.text.pop_if(|last| *last == b',');
        self.text.extend_from_slice(ending);
    }
}

impl Sink for Json {
    #[inline(always)]
    fn text(&mut self, node: &Node, leaf: &Leaf, bytes: &[u8], at: usize, codec: &Codec) -> Result<()> {
        let (text, is_plain) = self.plain.text(&leaf.storage, bytes, at, codec)?;
        Self::key(&mut self.text, node);
        if is_plain {
            self.text.push(b'"');
            push_text(text, &mut self.text);
            self.text.extend_from_slice(b"\",");
        } else {
            json::push_string(text, &mut self.text);
            self.text.push(b',');
        }
        Ok(())
    }

    #[inline(always)]
    fn short(&mut self, node: &Node, _: &Leaf, value: Short, _: usize) {
        Self::key(&mut self.text, node);
        value.push(b',', &mut self.text);
    }

    fn decimal(&mut self, node: &Node, _: &Leaf, value: Decimal, _: usize) {
        Self::key(&mut self.text, node);
        value.push(&mut self.text);
        self.text.push(b',');
    }

    fn float(&mut self, node: &Node, _: &Leaf, value: f64, is_single: bool, _: usize) -> Result<()> {
        if !value.is_finite() {
            return Err(Error::data(format!(
                "the float is {value}, which JSON has no number for; check --float, or write CSV or Parquet"
            )));
        }
        Self::key(&mut self.text, node);
        push_float(value, is_single, &mut self.text);
        self.text.push(b',');
        Ok(())
    }

    fn null(&mut self, node: &Node) {
        Self::key(&mut self.text, node);
        self.text.extend_from_slice(b"null,");
    }

    fn open(&mut self, node: &Node) {
        Self::key(&mut self.text, node);
        self.text.push(if let Step::Table(_) = node.step { b'[' } else { b'{' });
    }

    fn close(&mut self, node: &Node) {
        self.end(if let Step::Table(_) = node.step { b"]," } else { b"}," });
    }
}

impl RowSink for Json {
    type Rows = Vec<u8>;

    fn plain(&mut self) -> &mut Plain {
        &mut self.plain
    }

    fn start_row(&mut self) {
        self.row_start = self.text.len();
        self.text.push(b'{');
    }

    #[inline(always)]
    fn end_row(&mut self, is_kept: bool) -> Result<()> {
        if is_kept {
            self.end(b"}\n")
        } else {
            self.text.truncate(self.row_start)
        }
        Ok(())
    }

    fn take(&mut self, rows: &mut Vec<u8>) -> Result<()> {
        rows.clear();
        std::mem::swap(rows, &mut self.text);
        Ok(())
    }
}
