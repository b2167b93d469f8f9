#![no_main]

use ebrex::TextFile;
use ebrex::batch::{Convert, Encode, FileType};
use ebrex::copybook::{Copybook, FloatFormat, Layout, Odo, OnError, Redefines};
use ebrex::record::{Extract, Format, Recfm};
use ebrex_fuzz::{page, parts, pick};

/// A longer record is valid, but only slows the search.
const LONGEST: usize = 10_000;

libfuzzer_sys::fuzz_target!(|data: &[u8]| {
    let &[page_byte, settings, ref rest @ ..] = data else { return };
    let (page, [source, record, rule]) = (page(page_byte), parts(rest));
    let Ok(copybook) = Copybook::read(&mut TextFile::new(source, "copybook")) else { return };
    let length = copybook.record_length();
    assert!(copybook.fields().all(|field| field.level() == 66 || field.offset() <= length));
    if length > LONGEST {
        return;
    }
    let layout = Layout::new(copybook)
        .redefines(pick(&[Redefines::First, Redefines::All], settings))
        .odo(pick(&[Odo::Packed, Odo::Full], settings >> 1))
        .float(pick(&[FloatFormat::Ibm, FloatFormat::Ieee], settings >> 2))
        .on_error(pick(&[OnError::Null, OnError::Stop], settings >> 3))
        .lenient(settings & 16 != 0);
    let layout = layout.clone().when(&String::from_utf8_lossy(rule)).unwrap_or(layout);
    let format = Format::new(page)
        .recfm(pick(&[Recfm::Fixed, Recfm::Fixed, Recfm::Layout, Recfm::Stream], settings >> 5))
        .layout(layout);
    let data: Vec<u8> =
        record.iter().copied().cycle().take(if settings & 128 == 0 { length } else { record.len() }).collect();
    for to in [FileType::Csv, FileType::Jsonl] {
        let mut text = Vec::new();
        _ = Convert::new(to).run(Extract::new(&data[..], "data", &format), &mut text);
        for input in [&text[..], record] {
            _ = Encode::new(to).run(&mut TextFile::new(input, "rows"), &format, std::io::sink());
        }
    }
    if let Ok(batches) =
        Convert::new(FileType::Parquet).batches(Extract::new(std::io::Cursor::new(data), "data", &format))
    {
        assert!(batches.filter_map(Result::err).all(|error| !error.to_string().contains("cannot build the columns")));
    }
});
