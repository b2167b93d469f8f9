//! Records without descriptors whose lengths their own types and tables decide.

use super::Framing;
use super::block::Block;
use super::survey::Head;
use super::variable::Fault;
use crate::copybook::plan::{Marks, Plan};
use crate::error::counted;

/// Adds the whole records to the block. Returns where they end, and what stopped them there.
pub(super) fn frame(plan: &Plan, block: &mut Block) -> (usize, Option<Fault>) {
    let (mut at, end, mut marks) = (block.raw.start, block.raw.end, Marks::default());
    while at < end && (block.is_last || end - at >= plan.longest) {
        let (why, is_cut_off) = match plan.measure(&block.buffer[at..end], &mut marks) {
            Ok(length @ 1..) if length <= end - at => {
                block.records.push(at..at + length);
                at += length;
                continue;
            }
            Ok(length) => (
                format!(
                    "the layout makes this record {}, but the file ends after {}",
                    counted(length, "byte"),
                    end - at
                ),
                true,
            ),
            Err(error) => (format!("in field {}, {}", error.field().unwrap_or_default(), error.description()), false),
        };
        return (at, Some(Fault { at, why, is_cut_off }));
    }
    (at, None)
}

/// Whether types of different lengths lie end to end, or are all padded to the longest. The reading under which more
/// records have a known type wins; if both fit the data, there is a warning too.
pub(super) fn settle(plan: &Plan, head: &Head) -> (Framing, Option<String>) {
    let (mut marks, mut rest) = (Marks::default(), &head.bytes[..]);
    let padded =
        head.bytes.chunks_exact(plan.longest).filter(|record| plan.measure(record, &mut marks).is_ok()).count();
    let (mut packed, mut has_short_one) = (0, false);
    while let Some(length) = plan.measure(rest, &mut marks).ok().filter(|length| (1..=rest.len()).contains(length)) {
        (packed, rest) = (packed + 1, &rest[length..]);
        has_short_one |= length < plan.longest;
    }
    let divides = head.size.is_none_or(|size| size.is_multiple_of(plan.longest as u64));
    let is_padded = padded > packed || padded == packed && padded > 0 && divides;
    let do_both_fit = divides
        && padded == head.bytes.len() / plan.longest
        && has_short_one
        && rest.len() < if head.is_whole { 1 } else { plan.longest };
    let warning = do_both_fit.then(|| {
        let reading = if is_padded { "padded to one length" } else { "each of its own length" };
        format!("its types of record are read as {reading}, but the data fits either; give --recfm F or --recfm layout")
    });
    (if is_padded { Framing::Fixed(plan.longest) } else { Framing::Layout }, warning)
}
