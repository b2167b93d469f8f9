//! Field values, from their bytes and back.

mod decimal;
mod edited;
mod float;
mod number;
mod short;
mod text;

pub use decimal::Decimal;
pub(crate) use edited::Edit;
pub(crate) use float::push_float;
pub(crate) use short::{Short, ShortForm};

use super::{FieldKind, FloatFormat};
use crate::codepage::CodePage;
use crate::error::{Error, Result, hex};

#[derive(Clone, Debug)]
pub(crate) enum Storage {
    Text { is_justified: bool },
    National { is_justified: bool },
    DoubleByte { is_justified: bool },
    Zoned { digits: Digits, sign: Sign, blanks_zero: bool, is_national: bool },
    Edited(Digits, Box<Edit>),
    Packed(Digits),
    Binary(Digits),
    Float,
}

/// What a numeric picture says. A value is its stored digits, then `zeros` more, with `scale` of them after the point.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Digits {
    pub(crate) stored: u8,
    pub(crate) scale: u8,
    pub(crate) zeros: u8,
    pub(crate) is_signed: bool,
}

/// Where a zoned number keeps its sign. By default it shares the last digit's byte.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Sign {
    pub(crate) is_leading: bool,
    pub(crate) is_separate: bool,
}

impl Storage {
    pub(crate) fn kind(&self) -> FieldKind {
        match self {
            Self::Text { .. } => FieldKind::Text,
            Self::National { .. } => FieldKind::National,
            Self::DoubleByte { .. } => FieldKind::DoubleByte,
            Self::Zoned { .. } => FieldKind::Zoned,
            Self::Edited(..) => FieldKind::Edited,
            Self::Packed(_) => FieldKind::Packed,
            Self::Binary(_) => FieldKind::Binary,
            Self::Float => FieldKind::Float,
        }
    }

    #[inline]
    pub(crate) fn digits(&self) -> Option<Digits> {
        match *self {
            Self::Zoned { digits, .. } | Self::Edited(digits, _) | Self::Packed(digits) | Self::Binary(digits) => {
                Some(digits)
            }
            _ => None,
        }
    }

    #[inline]
    pub(crate) fn is_text(&self) -> bool {
        matches!(self, Self::Text { .. } | Self::National { .. } | Self::DoubleByte { .. })
    }

    /// Whether its bytes are no characters of the page, so that transcoding or editing would corrupt them.
    pub(crate) fn is_binary(&self) -> bool {
        matches!(self, Self::Packed(_) | Self::Binary(_) | Self::Float | Self::National { .. })
    }
}

/// The settings under which bytes are values.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Codec {
    pub(crate) page: CodePage,
    pub(crate) float: FloatFormat,
    is_lenient: bool,
    blank: u8,
    zero: u8,
}

impl Codec {
    pub(crate) fn new(page: CodePage, float: FloatFormat, is_lenient: bool) -> Self {
        Self { page, float, is_lenient, blank: page.blank(), zero: page.byte_of('0').unwrap_or(0xF0) }
    }

    /// Appends a field's value as UTF-8, a number as its decimal text. Returns false, with nothing appended, for null.
    pub(crate) fn read_as_text(&self, storage: &Storage, bytes: &[u8], text: &mut Vec<u8>) -> Result<bool> {
        match storage {
            Storage::Float => push_float(self.read_float(bytes), self.is_single(bytes.len()), text),
            _ if storage.is_text() => self.read_text(storage, bytes, text)?,
            _ => return Ok(self.read_decimal(storage, bytes)?.map(|decimal| decimal.push(text)).is_some()),
        }
        Ok(true)
    }

    /// Whether a float of this length has no more than single precision and range.
    pub(crate) fn is_single(&self, length: usize) -> bool {
        length == 4 && self.float == FloatFormat::Ieee
    }

    /// Fills a field with the value that `text` gives. An error says why it cannot.
    pub(crate) fn write(&self, storage: &Storage, text: &str, bytes: &mut [u8]) -> Result<()> {
        match storage {
            Storage::Float => self.write_float(text.trim(), bytes),
            _ if storage.is_text() => self.write_text(storage, text, bytes),
            _ => self.write_decimal(storage, text.trim(), bytes),
        }
    }

    /// Fills a field with what reads as null, or as empty text. Returns false if every value of it is a number.
    pub(crate) fn write_null(&self, storage: &Storage, bytes: &mut [u8]) -> bool {
        match storage {
            Storage::Binary(_) | Storage::Float => return false,
            _ if storage.is_text() => return self.write_text(storage, "", bytes).is_ok(),
            Storage::Zoned { blanks_zero: false, is_national: false, .. } => bytes.fill(self.blank),
            Storage::Edited(_, edit) if !edit.blanks_are_zero() => bytes.fill(self.blank),
            _ => bytes.fill(0),
        }
        true
    }
}

#[cold]
fn bad_field(bytes: &[u8], why: &str) -> Error {
    Error::data(format!("{} {why}", hex(bytes)))
}
