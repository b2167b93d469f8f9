//! A copybook with the choices that it leaves open.

use std::sync::Arc;

use super::codec::{Codec, Decimal, Storage};
use super::plan::Plan;
use super::{Copybook, Decoder, Field};
use crate::codepage::CodePage;
use crate::error::{Error, Result};
use crate::options::named;

/// Which definitions of the same bytes are read.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Redefines {
    /// The one that [`Layout::when`] chooses, and otherwise the first.
    #[default]
    First,
    /// Every one, with null for what does not decode.
    All,
}

/// How much room an `OCCURS DEPENDING ON` table takes.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Odo {
    /// Only the occurrences in use, so that the fields after it move up.
    #[default]
    Packed,
    /// All of them.
    Full,
}

/// The format of `COMP-1` and `COMP-2`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum FloatFormat {
    /// IBM's hexadecimal floating point.
    #[default]
    Ibm,
    /// Big-endian IEEE 754.
    Ieee,
}

/// What a field that does not decode does.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum OnError {
    /// It is an error.
    #[default]
    Stop,
    /// It becomes null, and is counted.
    Null,
}

named!(Redefines, "--redefines setting", "first" => Self::First, "all" => Self::All);
named!(Odo, "--odo setting", "packed" => Self::Packed, "full" => Self::Full);
named!(FloatFormat, "float format", "ibm" => Self::Ibm, "ieee" => Self::Ieee);
named!(OnError, "--on-error setting", "stop" => Self::Stop, "null" => Self::Null);

/// A copybook, and how to read records by it. Each method is the command line option of the same name.
#[derive(Clone, Debug)]
pub struct Layout {
    pub(super) copybook: Arc<Copybook>,
    pub(super) rules: Vec<Rule>,
    pub(crate) redefines: Redefines,
    pub(super) odo: Odo,
    pub(super) on_error: OnError,
    float: FloatFormat,
    is_lenient: bool,
}

/// Where the item `key` has this value, the item `chosen` describes its bytes.
#[derive(Clone, Debug)]
pub(super) struct Rule {
    pub(super) key: usize,
    pub(super) value: Wanted,
    pub(super) chosen: usize,
}

#[derive(Clone, Debug)]
pub(super) enum Wanted {
    Number(Decimal),
    Text(String),
    Bytes(Vec<u8>),
}

impl Layout {
    /// Reads the first definition of any bytes, strictly.
    pub fn new(copybook: Copybook) -> Self {
        Self {
            copybook: Arc::new(copybook),
            rules: Vec::new(),
            redefines: Redefines::default(),
            odo: Odo::default(),
            on_error: OnError::default(),
            float: FloatFormat::default(),
            is_lenient: false,
        }
    }

    /// Adds a rule, `FIELD=VALUE:NAME`: use the redefinition or the 01 record NAME where FIELD has VALUE. The first rule
    /// that holds wins. VALUE is a number, a text without its trailing blanks, or bytes such as `X'01'`.
    pub fn when(mut self, rule: &str) -> Result<Self> {
        let malformed = || Error::argument(format!("'{rule}' is no rule; write --when FIELD=VALUE:NAME"));
        let (copybook, (field, rest)) = (&self.copybook, rule.split_once('=').ok_or_else(malformed)?);
        // A value may hold a colon, and so may a name with a :TAG:.
        let mut splits = rest.match_indices(':').map(|(at, _)| (&rest[..at], &rest[at + 1..]));
        let (value, name) =
            splits.find(|(_, name)| copybook.index_of(name).is_ok()).or(rest.rsplit_once(':')).ok_or_else(malformed)?;
        let chosen = copybook.index_of(name)?;
        if copybook.definitions_of(chosen).len() < 2 {
            return Err(Error::argument(format!(
                "{name} is no 01 record, and neither redefines an item nor is redefined; name one that is"
            )));
        }
        let keys = copybook.all_named(field)?;
        let within = |group| keys.iter().copied().filter(|&key| copybook.holds(group, key)).collect::<Vec<_>>();
        let key = match copybook.lineage(chosen).map(within).find(|keys| !keys.is_empty()).as_deref().unwrap_or(&keys) {
            &[only] => only,
            several => return Err(copybook.ambiguous(field, several)),
        };
        copybook.check_can_choose(key, chosen, self.odo)?;
        let value =
            match (hex_literal(value), copybook.fields[key].storage.as_ref().and_then(|storage| storage.digits())) {
                (Some(bytes), _) => Wanted::Bytes(bytes),
                (None, None) => Wanted::Text(value.trim_end_matches(' ').to_owned()),
                (None, Some(digits)) => {
                    let unscaled = Decimal::parse_units(value.trim(), -i64::from(digits.scale));
                    let unscaled = unscaled.map_err(|_| {
                        Error::argument(format!(
                            "{field} is a number, and cannot be '{value}'; give a number, or bytes such as X'F1'"
                        ))
                    })?;
                    Wanted::Number(Decimal { unscaled, scale: digits.scale })
                }
            };
        self.rules.push(Rule { key, value, chosen });
        Ok(self)
    }

    /// Which definitions are read.
    #[must_use]
    pub fn redefines(self, redefines: Redefines) -> Self {
        Self { redefines, ..self }
    }

    /// How much room a `DEPENDING ON` table takes.
    #[must_use]
    pub fn odo(self, odo: Odo) -> Self {
        Self { odo, ..self }
    }

    /// The format of floats.
    #[must_use]
    pub fn float(self, float: FloatFormat) -> Self {
        Self { float, ..self }
    }

    /// Also reads zoned digits that padding follows, and signs in unsigned fields.
    #[must_use]
    pub fn lenient(self, yes: bool) -> Self {
        Self { is_lenient: yes, ..self }
    }

    /// What a bad field does.
    #[must_use]
    pub fn on_error(self, on_error: OnError) -> Self {
        Self { on_error, ..self }
    }

    /// The copybook.
    pub fn copybook(&self) -> &Copybook {
        &self.copybook
    }

    /// A decoder of single records in this page.
    pub fn decoder(&self, page: CodePage) -> Result<Decoder> {
        Plan::of_fields(self, page, &[]).map(Decoder::new)
    }

    /// A field that is packed or binary, if there is one.
    pub(crate) fn binary_field(&self) -> Option<&str> {
        self.copybook
            .fields
            .iter()
            .find(|field| field.storage.as_ref().is_some_and(Storage::is_binary))
            .map(Field::qualified_name)
    }

    pub(super) fn codec(&self, page: CodePage) -> Codec {
        Codec::new(page, self.float, self.is_lenient)
    }
}

fn hex_literal(value: &str) -> Option<Vec<u8>> {
    let digits = value.strip_prefix(['X', 'x'])?.strip_prefix('\'')?.strip_suffix('\'')?;
    crate::json::parse_hex(digits)
}

impl Copybook {
    /// The items that describe the same bytes as this one, itself among them. All of the records do.
    pub(super) fn definitions_of(&self, index: usize) -> Vec<usize> {
        let Some(parent) = self.fields[index].parent else {
            // A level 77 is no record, and so must not be the first.
            let mut records: Vec<usize> = self.records().collect();
            records.sort_by_key(|&record| self.fields[record].level);
            return records;
        };
        let first = self.fields[index].redefines.as_ref().map_or(index, |target| target.0);
        let later = self
            .siblings(first..self.fields[parent].end)
            .skip(1)
            .take_while(|&item| self.fields[item].redefines.is_some());
        std::iter::once(first).chain(later).collect()
    }

    /// Refuses a key whose place is not known by the time that the choice must be made.
    pub(super) fn check_can_choose(&self, key: usize, chosen: usize, odo: Odo) -> Result<()> {
        let is_in_other_table = self
            .lineage(key)
            .any(|item| self.fields[item].table.is_some() && (item == chosen || !self.holds(item, chosen)));
        let area = self.lineage(chosen).filter(|&item| self.definitions_of(item).len() > 1).last().unwrap_or(chosen);
        let is_moved = |table: usize| {
            table < key
                && self.fields[table].depending_on().is_some()
                && !self.holds(table, key)
                && self.lineage(table).last() == self.lineage(key).last()
        };
        if is_in_other_table || odo == Odo::Packed && (area..key).any(is_moved) {
            let name = self.fields[key].qualified_name();
            return Err(Error::argument(format!(
                "{name} lies in a table, or after one of varying length, so it cannot choose; use a field before them"
            )));
        }
        Ok(())
    }
}
