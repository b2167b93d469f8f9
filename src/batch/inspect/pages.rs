//! Which code pages a file's text may be in. A page is ruled out only if another reads the text far more naturally.

use std::collections::BTreeMap;

use super::columns::Columns;
use super::spelling::{Class, cost, double_byte_cost};
use crate::codepage::{CodePage, Form, SHIFT_IN, SHIFT_OUT};
use crate::record::{ByteKind, Family};

/// The commonest pages come first among equals.
const USUAL: [&str; 7] = ["037", "1047", "500", "1140", "ascii", "latin1", "windows-1252"];
/// Among binary data, a shorter run of printable bytes may be chance.
const SHORTEST_TEXT: usize = 8;
/// A page is ruled out if it costs this much more than the best, and so much more for each character that differs.
const MARGIN: f32 = 4.0;
const MARGIN_FOR_EACH: f32 = 0.75;
/// A page in which such characters cost more than this each is itself too poor a reading to rule out another.
const NATURAL: f32 = 2.25;

/// The text of a file, as counts of its codes with their neighbours.
pub(super) struct Text {
    family: Family,
    singles: BTreeMap<[u8; 3], u32>,
    doubles: BTreeMap<[u8; 2], u32>,
    /// Shift-outs that do and do not lead over whole pairs to a shift-in.
    shifts: (usize, usize),
}

/// The pages that fit, the likeliest first, and those of them that read every character of the text as it does.
#[derive(Clone, Debug, Default)]
pub(super) struct Verdict {
    pub(super) possible: Vec<CodePage>,
    pub(super) alike: Vec<CodePage>,
}

impl Text {
    pub(super) fn new(family: Family) -> Self {
        Self { family, singles: BTreeMap::new(), doubles: BTreeMap::new(), shifts: (0, 0) }
    }

    /// Takes the text from part of a record, which starts at this column.
    pub(super) fn add(&mut self, column: usize, bytes: &[u8], columns: &Columns) {
        let blank = if self.family == Family::Ebcdic { 0x40 } else { b' ' };
        let (mut singles, mut at) = (Vec::with_capacity(bytes.len()), 0);
        while let Some(&byte) = bytes.get(at) {
            let pairs = (self.family == Family::Ebcdic && byte == SHIFT_OUT).then(|| self.take_pairs(&bytes[at + 1..]));
            match (pairs.flatten(), self.family.kind_of(byte)) {
                (Some(length), _) => {
                    singles.push(blank);
                    at += length + 1;
                }
                _ if columns.holds(column + at) => singles.push(0),
                (_, ByteKind::Zero | ByteKind::Control) => singles.push(0),
                _ => singles.push(byte.max(blank)),
            }
            at += 1;
        }
        let (family, is_all_text) = (self.family, !singles.contains(&0));
        let is_plain = |byte: &&u8| family.kind_of(**byte) != ByteKind::Symbol;
        for run in singles.split(|&byte| byte == 0) {
            // A byte beside binary data may be part of it.
            let run = match run {
                _ if is_all_text => run,
                [_, inner @ .., _]
                    if run.len() >= SHORTEST_TEXT && 4 * run.iter().filter(is_plain).count() >= 3 * run.len() =>
                {
                    inner
                }
                _ => continue,
            };
            let padded = [&[blank], run, &[blank]].concat();
            for three in
                padded.windows(3).map(|three| [three[0], three[1], three[2]]).filter(|&three| !is_sign(family, three))
            {
                *self.singles.entry(three).or_default() += 1;
            }
        }
    }

    /// Counts the double-byte text that follows a shift-out, and returns its length, if it is well formed.
    fn take_pairs(&mut self, rest: &[u8]) -> Option<usize> {
        let length =
            rest.iter().position(|&byte| byte < 0x40).filter(|&end| rest[end] == SHIFT_IN && end > 0 && end % 2 == 0);
        *(if length.is_some() { &mut self.shifts.0 } else { &mut self.shifts.1 }) += 1;
        rest[..length?].as_chunks().0.iter().for_each(|&pair| *self.doubles.entry(pair).or_default() += 1);
        length
    }

    /// `preferred` comes first among the pages that fit.
    pub(super) fn judge(&self, preferred: Option<CodePage>) -> Verdict {
        let is_shifted = self.shifts.0 > 4 * self.shifts.1;
        let form = if is_shifted { Form::Shifted } else { Form::SingleByte };
        let is_ebcdic = self.family == Family::Ebcdic;
        let others = CodePage::all().filter(|page| Some(*page) != preferred);
        let pages = preferred.into_iter().chain(others).filter(|page| page.is_ebcdic() == is_ebcdic);
        let mut readings: Vec<Reading> = pages
            .filter(|page| page.form() == form || Some(*page) == preferred && !is_shifted)
            .map(|page| self.read(page, is_shifted))
            .collect();
        let rank = |page: CodePage| USUAL.iter().position(|name| *name == page.name()).unwrap_or(USUAL.len());
        readings.sort_by(|one, other| one.total.total_cmp(&other.total).then(rank(one.page).cmp(&rank(other.page))));
        let Some(best) = readings.first() else { return Verdict::default() };
        let possible: Vec<&Reading> = readings.iter().filter(|reading| !best.rules_out(reading)).collect();
        // The costs are rough, so where they leave a choice, being common counts for more than a small lead.
        let is_usual =
            |reading: &&&Reading| rank(reading.page) < USUAL.len() && reading.total <= best.total + MARGIN / 2.0;
        let first = possible
            .iter()
            .find(|reading| Some(reading.page) == preferred)
            .or(possible.iter().find(is_usual))
            .unwrap_or(&best);
        let pages = || std::iter::once(first).chain(possible.iter().filter(|reading| reading.page != first.page));
        let is_alike = |reading: &&&Reading| reading.differences(first).next().is_none();
        Verdict {
            possible: pages().map(|reading| reading.page).collect(),
            alike: pages().filter(is_alike).map(|reading| reading.page).collect(),
        }
    }

    fn read(&self, page: CodePage, is_shifted: bool) -> Reading {
        let classes: [Class; 256] = std::array::from_fn(|byte| Class::of(page.char_of(byte as u8)));
        let mut codes: Vec<Code> =
            (0..=255).map(|byte| Code { character: page.char_of(byte), weight: 0.0, cost: 0.0 }).collect();
        // The same three bytes over and over are mostly the same evidence.
        let weight = |count: u32| (count as f32).sqrt();
        for (three, &count) in &self.singles {
            let code = &mut codes[usize::from(three[1])];
            code.weight += weight(count);
            code.cost += weight(count) * cost(three.map(|byte| classes[usize::from(byte)]));
        }
        for pair in ["[]", "{}"] {
            let bytes: Vec<usize> = pair.chars().filter_map(|bracket| page.byte_of(bracket)).map(usize::from).collect();
            for (&one, &other) in bytes.iter().zip(bytes.iter().rev()).filter(|(one, other)| one != other) {
                // Brackets come in pairs.
                codes[one].cost += if codes[other].weight == 0.0 { 2.0 * codes[one].weight } else { 0.0 };
            }
        }
        codes.extend(self.doubles.iter().filter(|_| is_shifted).map(|(pair, &count)| {
            let character = page.units(pair, true).next().and_then(|unit| unit.chars().next());
            Code { character, weight: weight(count), cost: weight(count) * double_byte_cost(character, page) }
        }));
        codes.retain(|code| code.weight > 0.0);
        Reading { page, total: codes.iter().map(|code| code.cost).sum(), codes }
    }
}

/// Whether the middle byte is the signed zero of a zoned number, which is a different character in nearly every page.
fn is_sign(family: Family, [before, byte, after]: [u8; 3]) -> bool {
    family == Family::Ebcdic
        && matches!(byte, 0xC0 | 0xD0)
        && [before, after].iter().any(|&other| family.kind_of(other) == ByteKind::Digit)
}

/// The text in one page. Every reading has the same codes, in the same order.
struct Reading {
    page: CodePage,
    codes: Vec<Code>,
    total: f32,
}

struct Code {
    character: Option<char>,
    weight: f32,
    cost: f32,
}

impl Reading {
    fn differences<'a>(&'a self, other: &'a Self) -> impl Iterator<Item = &'a Code> {
        self.codes.iter().zip(&other.codes).filter(|(own, other)| own.character != other.character).map(|(own, _)| own)
    }

    fn rules_out(&self, other: &Self) -> bool {
        let (weight, cost) =
            self.differences(other).fold((0.0, 0.0), |sum, code| (sum.0 + code.weight, sum.1 + code.cost));
        cost <= NATURAL * weight && other.total - self.total > MARGIN + MARGIN_FOR_EACH * weight
    }
}
