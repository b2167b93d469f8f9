//! The stretches of fixed width that every match of a pattern must hold, and where in the match they lie.

use crate::byte_set::ByteSet;
use crate::engine::ir::{Ir, Width};

/// The most of a stretch that is considered.
pub(super) const WIDEST: usize = 64;

/// What can lie between the start of a match and some place in it.
#[derive(Clone, Copy, Debug)]
pub(in crate::engine) struct Lead {
    pub(in crate::engine) width: Width,
    pub(in crate::engine) bytes: ByteSet,
}

impl Lead {
    pub(super) const NONE: Self = Self { width: Width::exactly(0), bytes: ByteSet::EMPTY };

    fn then(self, width: Width, bytes: ByteSet) -> Self {
        Self { width: self.width.then(width), bytes: self.bytes | bytes }
    }

    pub(super) fn or(self, other: Self) -> Self {
        Self { width: self.width.or(other.width), bytes: self.bytes | other.bytes }
    }
}

#[derive(Clone)]
pub(super) struct Stretch {
    /// A byte of each, in a row.
    pub(super) sets: Vec<ByteSet>,
    /// `None` in a look-behind, where it may lie before the match.
    pub(super) lead: Option<Lead>,
}

impl Stretch {
    pub(super) fn part(&self, start: usize, length: usize) -> Self {
        let (skipped, rest) = self.sets.split_at(start);
        let past = |lead| skipped.iter().fold(lead, |lead: Lead, &set| lead.then(Width::exactly(1), set));
        Self { sets: rest[..length.min(rest.len())].to_vec(), lead: self.lead.map(past) }
    }
}

/// Lists of stretches. Every match, with the text that it looks at, holds one from each list. A branch of an
/// alternation gives the list with the least `chance`.
pub(super) fn required(ir: &Ir, mut lead: Option<Lead>, chance: &impl Fn(&[Stretch]) -> f32) -> Vec<Vec<Stretch>> {
    let (mut lists, mut open) = (Vec::new(), Stretch { sets: Vec::new(), lead });
    let close = |open: &mut Stretch, next: Stretch, lists: &mut Vec<Vec<Stretch>>| {
        let mut rest = std::mem::replace(open, next);
        // The rest of a very long one would hardly be rarer.
        rest.sets.truncate(8 * WIDEST);
        lists.extend((0..rest.sets.len()).step_by(WIDEST).map(|start| vec![rest.part(start, WIDEST)]));
    };
    let single = |ir: &Ir| matches!(ir, Ir::Bytes(_) | Ir::Echo { .. }).then(|| ir.consumes());
    for item in ir.items() {
        let (width, bytes) = (item.width(), item.consumes());
        let after = lead.map(|lead| lead.then(width, bytes));
        match item {
            Ir::Bytes(_) | Ir::Echo { .. } => open.sets.push(bytes),
            Ir::Assert(_) | Ir::Look { negated: true, .. } => {}
            Ir::Look { body, behind, .. } => lists.extend(required(body, lead.filter(|_| !behind), chance)),
            // The fewest repeats end one stretch, and start the next.
            Ir::Repeat(body, _) if single(body).is_some() => {
                let least = vec![bytes; width.min.min(WIDEST)];
                open.sets.extend(&least);
                if width.max != Some(least.len()) {
                    let more = Width { min: width.min - least.len(), max: width.max.map(|max| max - least.len()) };
                    close(
                        &mut open,
                        Stretch { sets: least, lead: lead.map(|lead| lead.then(more, bytes)) },
                        &mut lists,
                    );
                }
            }
            _ => {
                close(&mut open, Stretch { sets: Vec::new(), lead: after }, &mut lists);
                let rarest = |branch| {
                    let rated = required(branch, lead, chance).into_iter().map(|list| (chance(&list), list));
                    rated.min_by(|one, other| one.0.total_cmp(&other.0)).map(|(_, list)| list)
                };
                match item {
                    Ir::Repeat(body, repeat) if repeat.min > 0 => lists.extend(required(body, lead, chance)),
                    Ir::Alternate(branches) => {
                        lists.extend(
                            branches.iter().map(rarest).collect::<Option<Vec<_>>>().map(|lists| lists.concat()),
                        );
                    }
                    _ => {}
                }
            }
        }
        lead = after;
    }
    close(&mut open, Stretch { sets: Vec::new(), lead }, &mut lists);
    lists
}
