//! The fast path for numbers: most are well formed and short enough to be decoded from whole words of the record.

use super::{Codec, Decimal, Storage};

const EACH_BYTE: u64 = u64::MAX / 255;
const EACH_NIBBLE: u64 = u64::MAX / 15;

/// Up to 16 digits, one in each nibble. They become text without ever being a binary number, which takes far longer.
#[derive(Clone, Copy)]
pub(crate) struct Short {
    nibbles: u64,
    scale: u8,
    is_negative: bool,
}

impl Codec {
    /// The value of the field at `at`. `None` leaves it to [`read_decimal`](Self::read_decimal), which knows every case.
    #[inline(always)]
    pub(crate) fn read_short(&self, storage: &Storage, record: &[u8], at: usize, length: usize) -> Option<Short> {
        let (digits, nibbles, is_negative) = match *storage {
            Storage::Packed(digits) if length <= 8 => {
                let word = word_of(record, at, length)?;
                let (nibbles, sign) = (word >> 4, word & 15);
                let is_signed_well = sign == 15 || digits.is_signed && sign >= 10;
                let has_no_digit = nibbles >> 3 & (nibbles >> 2 | nibbles >> 1) & EACH_NIBBLE != 0;
                if !is_signed_well || has_no_digit || nibbles >> (4 * digits.stored) != 0 {
                    return None;
                }
                (digits, nibbles, matches!(sign, 0xB | 0xD))
            }
            Storage::Zoned { digits, sign, is_national: false, .. }
                if length <= 16 && !sign.is_leading && !sign.is_separate =>
            {
                let (last, is_negative) = self.signed_digit(*record.get(at..)?.get(length - 1)?)?;
                let (before, zeros) = (length - 1, u64::from(self.zero) * EACH_BYTE);
                let figures = |at: usize, length: usize| match length {
                    0 => Some(0),
                    _ => {
                        let word = word_of(record, at, length)? ^ zeros >> (64 - 8 * length);
                        let are_digits = (word | word.wrapping_add(6 * EACH_BYTE)) & (0xF0 * EACH_BYTE) == 0;
                        are_digits.then(|| gather(word))
                    }
                };
                let high = before.saturating_sub(8);
                let leading = figures(at, high)? << 32 | figures(at + high, before - high)?;
                if is_negative.is_some() && !digits.is_signed || self.zero & 15 != 0 {
                    return None;
                }
                (digits, leading << 4 | u64::from(last), is_negative == Some(true))
            }
            _ => return None,
        };
        let is_negative = is_negative && nibbles != 0;
        (digits.zeros == 0 && digits.scale <= 8).then_some(Short { nibbles, scale: digits.scale, is_negative })
    }
}

impl Short {
    #[inline(always)]
    pub(crate) fn to_decimal(self) -> Decimal {
        let bytes = self.nibbles - 6 * (self.nibbles >> 4 & (15 * EACH_BYTE));
        let pairs = bytes - 156 * (bytes >> 8 & 0x00FF_00FF_00FF_00FF);
        let fours = pairs - 55_536 * (pairs >> 16 & 0x0000_FFFF_0000_FFFF);
        let magnitude = (fours - 4_194_967_296 * (fours >> 32)) as i64;
        Decimal { unscaled: if self.is_negative { -magnitude } else { magnitude }.into(), scale: self.scale }
    }

    /// Appends its text and `ending`. Whole words are written and then cut back, since a copy of varying length is a call.
    #[inline(always)]
    pub(crate) fn push(self, ending: u8, text: &mut Vec<u8>) {
        let (start, scale, sign) = (text.len(), usize::from(self.scale), usize::from(self.is_negative));
        let count = (16 - self.nibbles.leading_zeros() as usize / 4).max(scale + 1);
        let (digits, mut end) = (self.nibbles << (64 - 4 * count), sign + count - scale);
        if sign + count <= 7 && scale == 0 {
            let word = u64::from_le_bytes(spread(digits >> 32)) << (8 * sign) | (sign as u64 * u64::from(b'-'));
            text.extend_from_slice(&(word & !(0xFF << (8 * end)) | u64::from(ending) << (8 * end)).to_le_bytes());
            return text.truncate(start + end + 1);
        }
        text.extend_from_slice(&[b'-'; 32]);
        let room = &mut text[start..][..32];
        room[sign..][..8].copy_from_slice(&spread(digits >> 32));
        if count > 8 {
            room[sign + 8..][..8].copy_from_slice(&spread(digits & 0xFFFF_FFFF));
        }
        if scale > 0 {
            room[end] = b'.';
            room[end + 1..][..8].copy_from_slice(&spread(self.nibbles << (64 - 4 * scale) >> 32));
            end += 1 + scale;
        }
        room[end] = ending;
        text.truncate(start + end + 1);
    }
}

/// Eight nibbles as ASCII digits.
#[inline(always)]
fn spread(nibbles: u64) -> [u8; 8] {
    let fours = (nibbles | nibbles << 16) & 0x0000_FFFF_0000_FFFF;
    let pairs = (fours | fours << 8) & 0x00FF_00FF_00FF_00FF;
    ((pairs | pairs << 4) & (15 * EACH_BYTE) | (u64::from(b'0') * EACH_BYTE)).to_be_bytes()
}

/// Eight bytes below 16 as nibbles.
#[inline(always)]
fn gather(bytes: u64) -> u64 {
    let pairs = (bytes | bytes >> 4) & 0x00FF_00FF_00FF_00FF;
    let fours = (pairs | pairs >> 8) & 0x0000_FFFF_0000_FFFF;
    (fours | fours >> 16) & 0xFFFF_FFFF
}

/// From one to eight bytes as a big-endian number, if the record has eight that start or end with them.
#[inline(always)]
fn word_of(record: &[u8], at: usize, length: usize) -> Option<u64> {
    let spare = 64 - 8 * length;
    match record.get(at..)?.first_chunk() {
        Some(&word) => Some(u64::from_be_bytes(word) >> spare),
        None => Some(u64::from_be_bytes(*record.get(..at + length)?.last_chunk()?) & u64::MAX >> spare),
    }
}

#[cfg(test)]
mod tests {
    use super::super::{Digits, Sign};
    use super::*;
    use crate::copybook::FloatFormat;

    #[test]
    fn it_agrees_with_the_general_reader() {
        let (mut random, mut taken) = (fastrand::Rng::with_seed(1), 0);
        for _ in 0..50_000 {
            let page = ["037", "ascii"][random.usize(..2)].parse().unwrap();
            let codec = Codec::new(page, FloatFormat::Ibm, random.bool());
            let digits =
                Digits { stored: random.u8(1..19), scale: random.u8(..10), zeros: 0, is_signed: random.bool() };
            let (storage, length) = match random.bool() {
                true => (Storage::Packed(digits), usize::from(digits.stored) / 2 + 1),
                false => {
                    let zoned =
                        Storage::Zoned { digits, sign: Sign::default(), blanks_zero: false, is_national: false };
                    (zoned, digits.stored.into())
                }
            };
            let (at, bound) = (random.usize(..10), 10i64.pow(random.u32(..=u32::from(digits.stored))));
            let mut record: Vec<u8> = (0..at + length + random.usize(..10)).map(|_| random.u8(..)).collect();
            let value = random.i64(if digits.is_signed { 1 - bound } else { 0 }..bound);
            let text = Decimal { unscaled: value.into(), scale: digits.scale }.to_string();
            codec.write(&storage, &text, &mut record[at..at + length]).unwrap();
            if random.bool() {
                record[at + random.usize(..length)] = random.u8(..);
            }
            if let Some(short) = codec.read_short(&storage, &record, at, length) {
                let (general, mut text) = (codec.read_decimal(&storage, &record[at..at + length]).unwrap(), Vec::new());
                short.push(b',', &mut text);
                assert_eq!(general, Some(short.to_decimal()));
                assert_eq!(text, format!("{},", general.unwrap()).as_bytes());
                taken += 1;
            }
        }
        assert!(taken > 15_000, "{taken}");
    }
}
