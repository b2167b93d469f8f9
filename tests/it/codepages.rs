use ebrex::{CodePage, ErrorKind, Options, Regex, RegexBuilder};
use rstest::rstest;

use crate::common::*;

#[test]
fn every_page_is_found_by_its_name_and_encodes_what_it_decodes() {
    assert_eq!(CodePage::all().filter(CodePage::is_ebcdic).count(), 64);
    for page in CodePage::all() {
        assert_eq!(page.name().parse::<CodePage>().unwrap(), page);
        assert_eq!(page.decode(&page.encode("AZ 09").unwrap()).unwrap(), "AZ 09", "{page}");
        for character in (0..=255).filter_map(|byte| page.char_of(byte)) {
            assert_eq!(
                page.decode(&page.encode(&character.to_string()).unwrap()).unwrap(),
                character.to_string(),
                "{page}"
            );
        }
    }
}

#[rstest]
#[case("037", &["37", "cp037", "IBM-037", "ibm037", "IBM_37", "CCSID 37", "ibm-37_P100-1995", "ebcdic-cp-us"])]
#[case("1140", &["IBM01140", "cp1140", "x-IBM1140"])]
#[case("1047,swaplfnl", &["IBM-1047,swaplfnl", "cp1047-SWAPLFNL", "ibm-1047-s390"])]
#[case("latin1", &["ISO-8859-1", "Latin-1", "819"])]
#[case("windows-1252", &["cp1252", "1252", "Windows1252"])]
#[case("utf-8", &["UTF8", "1208"])]
#[case("iso-8859-2", &["latin2", "ISO_8859-2"])]
#[case("ibm866", &["cp866"])]
fn names_are_spelled_in_many_ways(#[case] name: &str, #[case] spellings: &[&str]) {
    for spelling in spellings {
        assert_eq!(page(spelling).name(), name, "{spelling}");
    }
}

#[rstest]
#[case("277", "7B 7C 5B", "ÆØÅ")]
#[case("037", "7B 7C 5B", "#@$")]
#[case("278", "71 E0", "\\É")]
#[case("871", "4A C0", "Þþ")]
#[case("290", "62 B9 81", "azｱ")]
#[case("1142", "5A", "€")]
#[case("1047", "C1 15 C2 25", "A\u{85}B\n")]
#[case("1047,swaplfnl", "C1 15 C2 25", "A\nB\u{85}")]
#[case("latin1", "80 E9", "\u{80}é")]
#[case("windows-1252", "80 E9", "€é")]
#[case("cp437", "82 B3", "é│")]
fn bytes_and_text_round_trip(#[case] page: CodePage, #[case] bytes: &str, #[case] text: &str) {
    assert_eq!(page.decode(&hex(bytes)).unwrap(), text);
    assert_eq!(page.encode(text).unwrap(), hex(bytes));
}

#[test]
fn what_has_no_counterpart_is_an_error() {
    assert_says(page("875").decode(&hex("C1 DC")).unwrap_err(), &["offset 1", "X'DC'", "875"]);
    assert_says(page("037").encode("a€").unwrap_err(), &["'€'", "U+20AC", "037"]);
    assert_eq!(page("ascii").decode(&[0x80]).unwrap_err().kind(), ErrorKind::Encoding);
    assert_says("1048".parse::<CodePage>().unwrap_err(), &["1048", "ebrex codepages"]);
    assert_says("latin1,swaplfnl".parse::<CodePage>().unwrap_err(), &["only EBCDIC"]);
}

#[test]
fn letters_are_found_where_the_page_has_them() {
    let katakana = page("290");
    let lower = Regex::new("[a-z]+", katakana).unwrap();
    assert_eq!(lower.find(&hex("81 62 8B B9 91")).unwrap().unwrap().range(), 1..4);
    let either = RegexBuilder::new(katakana).options(Options::IGNORE_CASE).build(r"\bA\b").unwrap();
    assert_eq!(either.find(&hex("81 81 62 81")).unwrap().unwrap().range(), 2..3);
}

#[test]
fn unassigned_and_twin_bytes_can_be_matched() {
    assert!(Regex::new("^.[^a]$", page("875")).unwrap().is_match(&hex("DC E1")).unwrap());
    assert!(Regex::new("^\u{E48}+$", page("838")).unwrap().is_match(&hex("51 ED")).unwrap());
    assert!(!Regex::new(hex("51"), page("838")).unwrap().is_match(&hex("ED")).unwrap());
}

#[rstest]
#[case::rows("base 037\n4A: 20AC 002E # euro")]
#[case::two_columns("BASE IBM-037\r\n0x4A\t0x20AC\r\n")]
fn a_site_table_remaps_its_base(#[case] table: &str) {
    let folder = Folder::new().with("site.txt", table);
    assert_eq!(folder.run("grep -p site.txt --lrecl 2 €", hex("4A F5 C1 C2")).text(), "€5\n");
}

#[test]
fn a_ucm_table_keeps_only_its_exact_mappings() {
    let digits: String = (0..10).map(|digit| format!("<U003{digit}> \\xF{digit} |0\n")).collect();
    let table = format!("<code_set_name> \"x\"\nCHARMAP\n<U0020> \\x40 |0\n{digits}<UFF11> \\xF1 |1\nEND CHARMAP");
    let page = CodePage::from_table("x", &table).unwrap();
    assert_eq!((page.byte_of('1'), page.byte_of('１'), page.char_of(0xC1)), (Some(0xF1), None, None));
}

#[rstest]
#[case("base 037\nC1: zz", &["site", "line 2", "'zz'"])]
#[case("C1: 41\nC1: 42", &["line 2", "twice"])]
#[case("FF: 41 42", &["past the last"])]
#[case("C1: 41", &["no byte for ' '", "base 037"])]
fn a_bad_table_is_refused(#[case] table: &str, #[case] parts: &[&str]) {
    assert_says(CodePage::from_table("site", table).unwrap_err(), parts);
}

#[test]
fn the_command_lists_and_charts() {
    assert_says(run("codepages", "").text(), &["\n1047 ", "\nutf-8 "]);
    assert_says(run("codepages cp273", "").text(), &["Germany", "C_   ä   A   B"]);
}
