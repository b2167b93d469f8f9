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

    /// Short numbers are written a whole word at a time and then cut back, since a copy of varying length is a call.
    #[inline(always)]
    pub(crate) fn push(self, text: &mut Vec<u8>) {
        const HALF: u64 = 100_000_000;
        let scale = usize::from(self.scale);
        let small = u64::try_from(self.unscaled.unsigned_abs()).ok().filter(|&small| small < HALF * HALF && scale < 8);
        let Some(small) = small else { return self.push_long(text) };
        let mut push_last = |digits: u64, count: usize, skipped: usize, ending: Option<u8>| {
            let length = text.len() + count;
            text.extend_from_slice(&((digits | 0x3030_3030_3030_3030) >> (8 * skipped)).to_le_bytes());
            text.truncate(length);
            text.extend(ending);
        };
        let leading_zeros = |digits: u64| digits.trailing_zeros() as usize / 8;
        if self.unscaled < 0 {
            push_last(0, 0, 0, Some(b'-'));
        }
        let (low, skipped) = if small < HALF {
            let low = eight_digits(small);
            (low, leading_zeros(low).min(7 - scale))
        } else {
            let high = eight_digits(small / HALF);
            push_last(high, 8 - leading_zeros(high), leading_zeros(high), None);
            (eight_digits(small % HALF), 0)
        };
        push_last(low, 8 - skipped - scale, skipped, (scale > 0).then_some(b'.'));
        if scale > 0 {
            push_last(low, scale, 8 - scale, None);
        }
    }

    fn push_long(self, text: &mut Vec<u8>) {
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

/// The digits of a number below 10^8, one in each byte, the first in the lowest.
#[inline(always)]
fn eight_digits(number: u64) -> u64 {
    let fours = (number / 10_000) | ((number % 10_000) << 32);
    let hundreds = ((fours * 10_486) >> 20) & 0x0000_007F_0000_007F;
    let pairs = hundreds | ((fours - 100 * hundreds) << 16);
    let tens = ((pairs * 103) >> 10) & 0x000F_000F_000F_000F;
    tens | ((pairs - 10 * tens) << 8)
}

impl fmt::Display for Decimal {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut text = Vec::new();
        self.push(&mut text);
        f.pad(&String::from_utf8_lossy(&text))
    }
}

#[cfg(test)]
mod tests {
    use super::Decimal;

    #[test]
    fn short_numbers_are_written_as_long_ones_are() {
        let mut random = fastrand::Rng::with_seed(1);
        for _ in 0..100_000 {
            let bound = 10i128.pow(random.u32(..19));
            let decimal = Decimal { unscaled: random.i128(-bound..=bound), scale: random.u8(..10) };
            let (mut short, mut long) = (Vec::new(), Vec::new());
            decimal.push(&mut short);
            decimal.push_long(&mut long);
            assert_eq!(short, long, "{decimal:?}");
        }
    }
}
