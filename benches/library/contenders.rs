//! The same four operations in each engine. Each returns a sum that all engines must agree on.

use ebrex::{CodePage, Replacement};

#[derive(Clone, Copy)]
pub enum Operation {
    IsMatch,
    Captures,
    Replace,
    Split,
}

impl Operation {
    pub const ALL: [Self; 4] = [Self::IsMatch, Self::Captures, Self::Replace, Self::Split];
}

pub trait Contender {
    fn run(&self, operation: Operation) -> usize;
}

/// ebrex, then each peer that accepts the pattern.
pub fn all<'a>(pattern: &str, records: &'a [String], page: CodePage) -> Vec<Box<dyn Contender + 'a>> {
    let regex = ebrex::Regex::new(pattern, page).unwrap();
    let encoded = records.iter().map(|record| page.encode(record).unwrap()).collect();
    let mut all: Vec<Box<dyn Contender>> =
        vec![Box::new(Ebrex(Replacement::new("#", &regex).unwrap(), regex, encoded))];
    all.extend(plain_regex(pattern).map(|regex| Box::new((regex, records)) as _));
    all.push(Box::new((fancy_regex::Regex::new(&pattern.replace(r"\d", "[0-9]")).unwrap(), records)));
    #[cfg(feature = "bench-pcre2")]
    all.push(Box::new((pcre2::bytes::RegexBuilder::new().jit(true).build(pattern).unwrap(), records)));
    all
}

/// Without Unicode, which is the regex crate's fastest form and what the others do.
pub fn plain_regex(pattern: &str) -> Option<regex::bytes::Regex> {
    regex::bytes::RegexBuilder::new(pattern).unicode(false).build().ok()
}

struct Ebrex(Replacement, ebrex::Regex, Vec<Vec<u8>>);

impl Contender for Ebrex {
    fn run(&self, operation: Operation) -> usize {
        let Self(replacement, regex, records) = self;
        let one = |record: &Vec<u8>| match operation {
            Operation::IsMatch => regex.is_match(record).unwrap().into(),
            Operation::Captures => regex.captures(record).unwrap().map_or(0, |found| found.whole().end()),
            Operation::Replace => regex.replace_all(record, replacement).unwrap().len(),
            Operation::Split => regex.split(record).map(|piece| piece.unwrap().len()).sum(),
        };
        records.iter().map(one).sum()
    }
}

impl Contender for (regex::bytes::Regex, &[String]) {
    fn run(&self, operation: Operation) -> usize {
        let one = |record: &[u8]| match operation {
            Operation::IsMatch => self.0.is_match(record).into(),
            Operation::Captures => self.0.captures(record).map_or(0, |found| found.get_match().end()),
            Operation::Replace => self.0.replace_all(record, b"#").len(),
            Operation::Split => self.0.split(record).map(<[u8]>::len).sum(),
        };
        self.1.iter().map(|record| one(record.as_bytes())).sum()
    }
}

impl Contender for (fancy_regex::Regex, &[String]) {
    fn run(&self, operation: Operation) -> usize {
        let one = |record: &str| match operation {
            Operation::IsMatch => self.0.is_match(record).unwrap().into(),
            Operation::Captures => self.0.captures(record).unwrap().map_or(0, |found| found.get(0).unwrap().end()),
            Operation::Replace => self.0.replace_all(record, "#").len(),
            Operation::Split => self.0.split(record).map(|piece| piece.unwrap().len()).sum(),
        };
        self.1.iter().map(|record| one(record)).sum()
    }
}

/// The crate has no replace or split, so they are the least that a caller would write.
#[cfg(feature = "bench-pcre2")]
impl Contender for (pcre2::bytes::Regex, &[String]) {
    fn run(&self, operation: Operation) -> usize {
        let mut groups = self.0.capture_locations();
        let mut one = |record: &[u8]| match operation {
            Operation::IsMatch => self.0.is_match(record).unwrap().into(),
            Operation::Captures => self.0.captures_read(&mut groups, record).unwrap().map_or(0, |found| found.end()),
            Operation::Replace => {
                let (mut output, mut copied) = (Vec::new(), 0);
                for found in self.0.find_iter(record).map(Result::unwrap) {
                    output.reserve(record.len() - copied);
                    output.extend_from_slice(&record[copied..found.start()]);
                    output.push(b'#');
                    copied = found.end();
                }
                if copied == 0 {
                    return record.len();
                }
                output.extend_from_slice(&record[copied..]);
                std::hint::black_box(output).len()
            }
            Operation::Split => {
                record.len() - self.0.find_iter(record).map(|found| found.unwrap().as_bytes().len()).sum::<usize>()
            }
        };
        self.1.iter().map(|record| one(record.as_bytes())).sum()
    }
}
