//! Made-up sales records.

const NAMES: [&str; 8] = ["Abara", "Berglund", "Castellanos", "Dubois", "Eze", "Fujimoto", "Grant", "Haldorsen"];
const CITIES: [&str; 8] = ["Lisbon", "Perth", "Leeds", "Osaka", "Quito", "Dakar", "Turin", "Austin"];
const STATUSES: [&str; 6] = ["SALE", "SALE", "SALE", "VOID", "HELD", "REFUND"];
const COUNT: usize = 2000;

/// The same records every time. Long ones have more fields, padded with blanks.
pub fn generate(length: usize) -> Vec<String> {
    let mut random = fastrand::Rng::with_seed(1);
    let mut record = || {
        let mut pick = |words: &[&'static str]| words[random.usize(..words.len())];
        let (surname, name, city, status) = (pick(&NAMES), pick(&NAMES), pick(&CITIES), pick(&STATUSES));
        let (firm, kind, origin) = (pick(&NAMES), pick(&["LLC", "Inc", "and Sons", "Group"]), pick(&CITIES));
        let code: String = (0..3).map(|_| random.uppercase()).collect();
        let (number, item, card) = (random.u32(..1_000_000), random.u32(..10_000), random.u64(..10u64.pow(16)));
        let date = format!("20{:02}-{:02}-{:02}", random.u8(..30), random.u8(1..13), random.u8(1..29));
        let (person, firm) = (format!("{surname}, {name}"), format!("{firm} {kind}"));
        let text = match length {
            ..=80 => format!("{number:06} {code}-{item:<4} {person:22.22} {date} {card:016} {status:6} {city}"),
            _ => format!(
                "{number:06} {code}-{item:<9} Purchase at {firm:90}{person:50}{origin:50}{card:016} {date:26}{status:10}{city}"
            ),
        };
        format!("{text:length$.length$}")
    };
    (0..COUNT).map(|_| record()).collect()
}
