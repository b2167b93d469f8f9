#![no_main]

libfuzzer_sys::fuzz_target!(|data: &[u8]| ebrex_fuzz::pattern(ebrex::Dialect::PowerBasic, data));
