//! The input is the dice from which the property tests' generator makes a pattern and its texts.

#![no_main]

#[path = "../../src/engine/tests/generate.rs"]
mod generate;
#[path = "../../src/engine/tests/reference.rs"]
mod reference;

use ebrex::batch::{Grep, GrepOutput};
use ebrex::record::{Extract, Format, Recfm, RecordWriter};
use ebrex::{CodePage, ErrorKind, RegexBuilder};
use ebrex_fuzz::{DIALECTS, pick};

libfuzzer_sys::fuzz_target!(|data: &[u8]| {
    let &[dialect, page, ref dice @ ..] = data else { return };
    let (dialect, mut dice) = (pick(&DIALECTS, dialect), dice.iter());
    let page: CodePage = pick(&["037", "273", "latin1", "utf-8", "1399"], page).parse().unwrap();
    let mut dice = |sides: usize| dice.next().map_or(0, |&byte| usize::from(byte) % sides);
    let case = generate::Case::new(dialect, &mut dice);
    let builder = RegexBuilder::new(page).dialect(dialect.parse().unwrap()).options(case.options.parse().unwrap());
    let regex = match builder.build(&case.pattern) {
        // Counts within counts can multiply past the stated size.
        Err(error) if error.kind() == ErrorKind::Limit => return,
        built => built.unwrap(),
    };
    let format = Format::new(page).recfm(Recfm::Variable).bdw("no".parse().unwrap());
    let (mut extract, mut matching) = (RecordWriter::new(Vec::new(), &format).unwrap(), 0);
    for text in (0..3).map(|_| generate::text(&mut dice)) {
        let Some(expected) = case.expected(&text) else { continue };
        let bytes = page.encode(&String::from_iter(&text)).unwrap();
        let starts: Vec<usize> = page.character_starts(&bytes).collect();
        let place = |offset: usize| starts.partition_point(|&start| start < offset);
        let spans = |groups: ebrex::Captures<'_>| {
            groups.iter().map(|group| group.map(|group| place(group.start())..place(group.end()))).collect()
        };
        let found: Vec<reference::Groups> = regex.captures_iter(&bytes).map(|groups| spans(groups.unwrap())).collect();
        assert_eq!(found, expected, "{} with {:?} on {text:?}", case.pattern, case.options);
        assert_eq!(
            regex.captures(&bytes).unwrap().map(spans).as_ref(),
            expected.first(),
            "{} on {text:?}",
            case.pattern
        );
        assert_eq!(regex.is_match(&bytes).unwrap(), !expected.is_empty(), "{} on {text:?}", case.pattern);
        extract.write(&bytes).unwrap();
        matching += u64::from(!expected.is_empty());
    }
    let extract = extract.finish().unwrap();
    let search = Grep::new(&regex).output(GrepOutput::Nothing);
    let summary = search.run(Extract::new(&extract[..], "texts", &format).threads(1), std::io::sink()).unwrap();
    assert_eq!(summary.matched(), matching, "{}", case.pattern);
});
