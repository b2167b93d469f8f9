//! What a split gives.

use std::borrow::Cow;
use std::ops::Range;

use crate::error::Result;
use crate::options::{Dialect, named};
use crate::regex::{Cache, Regex, Search};

/// What a split adds to its list, in input order: SOUL's `Add=`.
#[doc(alias = "RegexSplitOutputOptions")]
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum SplitMode {
    /// The text between the matches.
    #[default]
    Unmatched,
    /// The matches.
    Matched,
    /// Both.
    MatchedAndUnmatched,
    /// Each match's groups; an empty item for one that took no part.
    Captured,
    /// The groups, and the text between the matches.
    CapturedAndUnmatched,
}

named!(SplitMode, "split mode",
    "Unmatched" => Self::Unmatched, "Matched" => Self::Matched, "MatchedAndUnmatched" => Self::MatchedAndUnmatched,
    "Captured" => Self::Captured, "CapturedAndUnmatched" => Self::CapturedAndUnmatched);

impl SplitMode {
    /// What the dialect's own split gives.
    pub(crate) fn of(dialect: Dialect) -> Self {
        if dialect == Dialect::Re2 { Self::CapturedAndUnmatched } else { Self::Unmatched }
    }
}

/// Passes on each item of a window split at no more than `limit` matches, with its offset in the record.
pub(crate) fn split_within<'h>(
    regex: &Regex,
    (record, window): (&'h [u8], Range<usize>),
    (mode, limit): (SplitMode, usize),
    cache: &mut Cache,
    mut add: impl FnMut(Cow<'h, [u8]>, usize) -> Result<()>,
) -> Result<()> {
    use SplitMode::{Captured, CapturedAndUnmatched, Matched, MatchedAndUnmatched};
    let (adds_groups, adds_pieces) =
        (matches!(mode, Captured | CapturedAndUnmatched), !matches!(mode, Matched | Captured));
    let mut search = Search::new(regex, record, window, cache).with_groups(adds_groups);
    for _ in 0..limit {
        let Some([piece, separator]) = search.next_separator(cache)? else { break };
        if adds_pieces {
            add(search.matched(piece.clone()).to_bytes(), piece.start)?;
        }
        if matches!(mode, Matched | MatchedAndUnmatched) {
            add(search.matched(separator.clone()).to_bytes(), separator.start)?;
        } else if adds_groups {
            let captures = search.captures(cache);
            for group in 1..=regex.group_count() {
                add(
                    captures.bytes(group).unwrap_or_default(),
                    captures.get(group).map_or(separator.start, |group| group.start()),
                )?;
            }
        }
    }
    match search.last_piece(cache).filter(|_| adds_pieces) {
        Some(piece) => add(search.matched(piece.clone()).to_bytes(), piece.start),
        None => Ok(()),
    }
}
