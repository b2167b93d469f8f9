//! The part of each record that a job works on.

use std::ops::Range;

use crate::codepage::{CodePage, Form};
use crate::error::{Error, Result};

/// The part of each record that a pattern sees. Anchors apply at its edges. The default is the whole record.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Part {
    pub(super) columns: Option<Range<usize>>,
    pub(super) is_trimmed: bool,
}

impl Part {
    /// The bytes from `first` to `last`, counted from 1. A shorter record gives what it has of them.
    pub fn columns(first: usize, last: usize) -> Result<Self> {
        if first == 0 || last < first {
            return Err(Error::argument(format!("columns count from 1 and run upwards, unlike {first}-{last}")));
        }
        Ok(Self { columns: Some(first - 1..last), ..Self::default() })
    }

    /// Leaves out the blanks at the end.
    #[must_use]
    pub fn trim(self, yes: bool) -> Self {
        Self { is_trimmed: yes, ..self }
    }

    /// The columns that the record has, without any half of a character at either edge.
    #[inline]
    pub(super) fn bounds(&self, record: &[u8], page: CodePage) -> Range<usize> {
        let Some(columns) = &self.columns else { return 0..record.len() };
        let bounds = columns.start.min(record.len())..columns.end.min(record.len());
        if page.form() == Form::SingleByte { bounds } else { page.whole_characters(record, bounds) }
    }

    /// What the pattern sees of these bounds.
    #[inline]
    pub(super) fn window(&self, record: &[u8], bounds: Range<usize>, page: CodePage) -> Range<usize> {
        if self.is_trimmed { bounds.start..page.trimmed_len(&record[..bounds.end]).max(bounds.start) } else { bounds }
    }
}
