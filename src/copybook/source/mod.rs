//! A copybook's text as data description entries.

mod entry;
mod tokens;

pub(super) use entry::{Entry, Name, Usage};

use crate::error::{Error, ErrorKind, Result};
use tokens::{Margins, RightMargin};

/// A 1-based line and column.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Place {
    line: u64,
    column: usize,
}

impl Place {
    pub(super) fn error(self, why: impl Into<String>) -> Error {
        self.mark(Error::new(ErrorKind::Copybook, why))
    }

    pub(super) fn mark(self, error: Error) -> Error {
        error.at_line(self.line).at_column(self.column)
    }
}

/// Copybooks arrive with and without their margins, and often shifted. So the text is read first with nothing left out,
/// and then with more of each margin left out, until it is valid. What is wrongly kept of a margin is never valid.
pub(super) fn entries(text: &str) -> Result<Vec<Entry>> {
    let mut farthest: Option<Error> = None;
    for right in [RightMargin::None, RightMargin::Column72, RightMargin::LastWord] {
        for has_sequence_area in [false, true] {
            match entry::parse(tokens::Tokens::new(text, Margins { has_sequence_area, right })) {
                Err(error) if error.kind() == ErrorKind::Copybook => {
                    let place = |error: &Error| (error.line(), error.column());
                    farthest = farthest.filter(|farthest| place(farthest) >= place(&error)).or(Some(error));
                }
                outcome => return outcome,
            }
        }
    }
    Err(farthest.expect("every reading failed"))
}
