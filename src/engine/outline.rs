//! A pattern's outline: a pattern without captures or back references that matches wherever it does.
//!
//! The fast finders run outlines. Where the outline matches nowhere else, their verdict is final.

use super::alphabet::Alphabet;
use super::ir::{Ir, Width};
use crate::byte_set::ByteSet;
use crate::syntax::Repeat;

/// The farthest that an `Echo` looks back, and the widest group that becomes echoes.
pub(super) const ECHO_REACH: usize = 64;

pub(super) struct Outline {
    pub(super) ir: Ir,
    /// It matches exactly where the pattern does.
    pub(super) is_exact: bool,
}

pub(super) fn outline(ir: &Ir, alphabet: &Alphabet) -> Outline {
    let mut sketch = Sketch { alphabet, groups: Vec::new(), is_exact: true };
    if ir.any(&|ir| matches!(ir, Ir::BackReference { .. })) {
        sketch.survey(ir);
    }
    Outline { ir: sketch.draw(ir, &mut Vec::new()), is_exact: sketch.is_exact }
}

struct Sketch<'a> {
    alphabet: &'a Alphabet,
    /// What each group can hold, by its number. Empty without back references.
    groups: Vec<(ByteSet, Width)>,
    is_exact: bool,
}

/// A copy of a group's text that certainly starts `distance` bytes before the current place.
#[derive(Clone, Copy)]
struct Recent {
    group: usize,
    distance: usize,
}

impl Sketch<'_> {
    fn survey(&mut self, ir: &Ir) {
        if let Ir::Capture(body, group) = ir {
            self.groups.resize(self.groups.len().max(group + 1), (ByteSet::ALL, Width { min: 0, max: None }));
            self.groups[*group] = (body.consumes(), body.width());
        }
        ir.children().iter().for_each(|child| self.survey(child));
    }

    fn draw(&mut self, ir: &Ir, recent: &mut Vec<Recent>) -> Ir {
        let drawn = match ir {
            Ir::Concat(items) => {
                return Ir::concat(items.iter().map(|item| self.draw(item, recent)).collect::<Vec<_>>());
            }
            Ir::Capture(body, group) => {
                let body = self.draw(body, recent);
                let width = self.groups.get(*group).and_then(|(_, width)| width.fixed());
                // An empty group is left out, since any number of them could be in reach at once.
                recent.extend(
                    width
                        .filter(|width| (1..=ECHO_REACH).contains(width))
                        .map(|distance| Recent { group: *group, distance }),
                );
                return body;
            }
            &Ir::BackReference { group, ignore_case } => return self.back_reference(group, ignore_case, recent),
            Ir::Trace(_) => Ir::EMPTY,
            Ir::Alternate(branches) => {
                Ir::alternate(branches.iter().map(|branch| self.draw(branch, &mut recent.clone())).collect())
            }
            Ir::Repeat(body, repeat) => {
                Ir::Repeat(Box::new(self.draw(body, &mut self.kept_in_loop(body, recent))), *repeat)
            }
            &Ir::Look { ref body, behind, negated } => {
                let was_exact = std::mem::replace(&mut self.is_exact, true);
                let body = Box::new(self.draw(body, &mut if behind { Vec::new() } else { recent.clone() }));
                // To negate a body that matches too much would lose matches.
                let look = if negated && !self.is_exact { Ir::EMPTY } else { Ir::Look { body, behind, negated } };
                self.is_exact &= was_exact;
                look
            }
            _ => ir.clone(),
        };
        advance(recent, &drawn);
        drawn
    }

    /// What holds on every turn of a loop: only that `\1` in `(..)\1+` follows a copy of itself.
    fn kept_in_loop(&self, body: &Ir, recent: &[Recent]) -> Vec<Recent> {
        let &Ir::BackReference { group, .. } = body else { return Vec::new() };
        let is_adjacent = |copy: &&Recent| copy.group == group && self.groups[group].1.fixed() == Some(copy.distance);
        recent.iter().filter(is_adjacent).copied().collect()
    }

    fn back_reference(&mut self, group: usize, ignore_case: bool, recent: &mut Vec<Recent>) -> Ir {
        let (within, width) = self.groups[group];
        let copy = recent.iter().position(|copy| copy.group == group).filter(|_| !ignore_case);
        if let Some(copy) = copy {
            let echo = Ir::Echo { distance: recent.remove(copy).distance, within };
            let echoes = Ir::concat(vec![echo; width.min]);
            advance(recent, &echoes);
            recent.push(Recent { group, distance: width.min });
            return echoes;
        }
        self.is_exact = false;
        let (within, width) = match (ignore_case, self.alphabet.is_utf8()) {
            (false, _) => (within, width),
            (true, false) => (self.alphabet.both_cases(within), width),
            (true, true) => (ByteSet::ALL, Width { min: width.min.min(1), max: None }),
        };
        let max = width.max.and_then(|max| u32::try_from(max).ok());
        let repeat = Repeat { min: u32::try_from(width.min).unwrap_or(u32::MAX), max, greedy: true };
        let drawn = Ir::Repeat(Box::new(Ir::Bytes(within)), repeat);
        advance(recent, &drawn);
        drawn
    }
}

/// Moves the current place past `ir`.
fn advance(recent: &mut Vec<Recent>, ir: &Ir) {
    if !recent.is_empty() {
        let width = ir.width().fixed().unwrap_or(usize::MAX);
        recent.iter_mut().for_each(|copy| copy.distance = copy.distance.saturating_add(width));
        recent.retain(|copy| copy.distance <= ECHO_REACH);
    }
}
