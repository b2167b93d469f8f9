//! Exact decimal numbers.

use std::fmt;

/// An exact number of up to 38 digits. It is displayed with every digit of its scale, as in `19.00`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Decimal {
    pub(crate) unscaled: i128,
    pub(crate) scale: u8,
}

/// Why a text is no value for a field.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Unfit {
    NoNumber,
    TooLarge,
    TooPrecise,
}

impl Decimal {
    /// Its digits as a whole number: 1900 for 19.00.
    pub fn unscaled(self) -> i128 {
        self.unscaled
    }

    /// How many of its digits follow the decimal point.
    pub fn scale(self) -> u8 {
        self.scale
    }

    /// A number such as `-12.5` or `1E3`, as a count of units of ten to the power `unit`. Nothing is rounded.
    pub(crate) fn parse_units(text: &str, unit: i64) -> Result<i128, Unfit> {
        let (number, exponent) = text.split_once(['e', 'E']).unwrap_or((text, "0"));
        let exponent: i32 = exponent.parse().or(Err(Unfit::NoNumber))?;
        let unsigned = number.strip_prefix(['-', '+']).unwrap_or(number);
        let (whole, fraction) = unsigned.split_once('.').unwrap_or((unsigned, ""));
        let digits = || whole.bytes().chain(fraction.bytes());
        if digits().next().is_none() || !digits().all(|digit| digit.is_ascii_digit()) {
            return Err(Unfit::NoNumber);
        }
        let (count, zeros) = (whole.len() + fraction.len(), digits().rev().take_while(|&digit| digit == b'0').count());
        if zeros == count {
            return Ok(0);
        }
        let shift = i64::from(exponent) + zeros as i64 - fraction.len() as i64 - unit;
        let shift = u32::try_from(shift).map_err(|_| if shift < 0 { Unfit::TooPrecise } else { Unfit::TooLarge })?;
        let value = digits()
            .take(count - zeros)
            .try_fold(0i128, |value, digit| value.checked_mul(10)?.checked_add((digit - b'0').into()));
        let units = value.and_then(|value| value.checked_mul(10i128.checked_pow(shift)?)).ok_or(Unfit::TooLarge)?;
        Ok(if number.starts_with('-') { -units } else { units })
    }

    #[inline]
    pub(crate) fn push(self, text: &mut Vec<u8>) {
        let (mut buffer, magnitude, scale) =
            (itoa::Buffer::new(), self.unscaled.unsigned_abs(), usize::from(self.scale));
        let digits = match u64::try_from(magnitude) {
            Ok(small) => buffer.format(small).as_bytes(),
            Err(_) => buffer.format(magnitude).as_bytes(),
        };
        if self.unscaled < 0 {
            text.push(b'-');
        }
        let (whole, fraction) = digits.split_at(digits.len().saturating_sub(scale));
        text.extend_from_slice(if whole.is_empty() { b"0" } else { whole });
        if scale > 0 {
            text.push(b'.');
            text.extend(std::iter::repeat_n(b'0', scale - fraction.len()));
            text.extend_from_slice(fraction);
        }
    }
}

impl fmt::Display for Decimal {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut text = Vec::new();
        self.push(&mut text);
        f.pad(&String::from_utf8_lossy(&text))
    }
}
