#![no_main]

use ebrex::{Release, TextFile, port};
use ebrex_fuzz::{page, pick};

libfuzzer_sys::fuzz_target!(|data: &[u8]| {
    let &[page_byte, release, ref source @ ..] = data else { return };
    let release = pick(&[Release::V7_9, Release::V7_8], release);
    if let Ok(report) = port::lint(&mut TextFile::new(source, "source"), page(page_byte), release) {
        assert!(report.findings.iter().all(|finding| (1..=source.len() as u64).contains(&finding.line)));
    }
});
