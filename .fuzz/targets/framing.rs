#![no_main]

use std::io::Cursor;

use ebrex::batch::{Inspect, Replace};
use ebrex::record::{Extract, Format};
use ebrex::{Regex, Replacement, Result};
use ebrex_fuzz::{page, pick};

fn records(extract: Extract<'_>) -> Result<Vec<(u64, Vec<u8>)>> {
    let (mut records, mut all) = (extract.records()?, Vec::new());
    while let Some(record) = records.next_record()? {
        all.push((record.offset(), record.bytes().to_vec()));
    }
    Ok(all)
}

libfuzzer_sys::fuzz_target!(|data: &[u8]| {
    let &[page_byte, recfm, detail, size, ref data @ ..] = data else { return };
    let page = page(page_byte);
    let format = Format::new(page).skip_bytes(pick(&[0, 0, 0, 3], recfm >> 4));
    let extract = |format: &Format| Extract::new(data, "data", format);
    let format = match if recfm == 5 { "unknown" } else { pick(&["F", "V", "VBS", "lines", "stream"], recfm) } {
        "F" => format.lrecl(usize::from(detail) + 1),
        "V" if detail > 127 => {
            format.rdw(pick(&["be-payload", "le", "le-payload", "u32-payload"], detail).parse().unwrap())
        }
        "unknown" => {
            let inspection = Inspect::new().run(extract(&format)).unwrap();
            assert!(!inspection.to_string().contains('\x1B') && inspection.to_json().starts_with('{'));
            // The options that it gives for a sound file read that many records.
            if let (Some(format), Some(count), []) = (inspection.format(), inspection.records(), inspection.damage()) {
                assert_eq!(records(extract(&format)).unwrap().len() as u64, count);
            }
            return;
        }
        recfm @ ("V" | "VBS") => {
            format.recfm(recfm.parse().unwrap()).bdw(pick(&["auto", "yes", "no"], detail).parse().unwrap())
        }
        recfm => format.recfm(recfm.parse().unwrap()),
    };
    let Ok(whole) = records(extract(&format)) else { return };

    let parts = extract(&format).with_size(data.len() as u64).partitions(u64::from(size) + 1).unwrap();
    let read = |part| records(Extract::of_partition(Cursor::new(data), "data", &format, part).unwrap()).unwrap();
    assert_eq!(parts.iter().flat_map(read).collect::<Vec<_>>(), whole);

    let replace = |pattern: &str, output: &mut Vec<u8>| {
        let regex = Regex::new(pattern, page).unwrap();
        Replace::new(&regex, &Replacement::new("XY", &regex).unwrap()).global(true).run(extract(&format), output)
    };
    let (mut same, mut changed) = (Vec::new(), Vec::new());
    replace("A(?=B)C", &mut same).unwrap();
    assert_eq!(same, data);
    _ = replace("A+", &mut changed);
});
