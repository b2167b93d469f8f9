use rstest::rstest;

use crate::common::*;

pub const TYPES: &str = "01 ONE. 05 KIND PIC X. 05 A PIC X. 01 TWO. 05 FILLER PIC X. 05 B PIC XX.";
pub const VARIANTS: &str = "01 R. 05 KIND PIC X. 05 A PIC XX. 05 N REDEFINES A PIC S9(3) COMP-3.";
pub const TABLE: &str = "01 R. 05 N PIC 9. 05 T PIC X OCCURS 0 TO 3 DEPENDING ON N. 05 Z PIC X.";
pub const PRICED: &str = "01 R. 05 ITEM PIC XX. 05 PRICE PIC S9V99 COMP-3.";

/// A folder with this copybook as `book`, an entry on each line.
pub fn with_book(copybook: &str) -> Folder {
    Folder::new().with("book", copybook.replace(". ", ".\n"))
}

fn convert(copybook: &str, arguments: &str, input: impl AsRef<[u8]>) -> Run {
    with_book(copybook).run(&format!("convert --copybook book {arguments}"), input)
}

#[rstest]
#[case::packed("S9(3) COMP-3", "", "125C", "125")]
#[case::packed_fraction("S9V99 COMP-3", "", "005D", "-0.05")]
#[case::every_digit("99V99", "", "F1F9F0F0", "19.00")]
#[case::zoned_sign("S9(3)", "", "F1F2D0", "-120")]
#[case::leading_sign("S99 SIGN LEADING", "", "D1F2", "-12")]
#[case::separate_sign("S99 SIGN TRAILING SEPARATE", "", "F1F260", "-12")]
#[case::ascii_plus("S9(3)", "-p ascii", "31327B", "120")]
#[case::ascii_minus("S9(3)", "-p ascii", "31327D", "-120")]
#[case::binary("S9(4) COMP", "", "FFFE", "-2")]
#[case::native_binary("9(18) COMP-5", "", "FFFFFFFFFFFFFFFF", "18446744073709551615")]
#[case::scaled("9PP", "", "F7", "700")]
#[case::leading_blanks("9(3)", "", "4040F7", "7")]
#[case::only_blanks("9(3)", "", "404040", "null")]
#[case::only_zero_bytes("S9(3) COMP-3", "", "0000", "null")]
#[case::padded_digits("9(3)", "--lenient", "F3F300", "33")]
#[case::sign_in_unsigned("99", "--lenient", "F1D2", "-12")]
#[case::nulled("S9(3) COMP-3", "--on-error null", "0C12", "null")]
#[case::text_padding("X(4)", "", "40C14000", "\" A\"")]
#[case::danish("XXX", "-p 277", "7B7C5B", "\"ÆØÅ\"")]
#[case::american("XXX", "", "7B7C5B", "\"#@$\"")]
#[case::longest_packed(
    "S9(36)V99 COMP-3",
    "",
    "0123456789012345678901234567890123456 78D",
    "-123456789012345678901234567890123456.78"
)]
#[case::longest_zoned("9(38)", "", &"F9".repeat(38), &"9".repeat(38))]
fn a_field_has_its_exact_value(#[case] picture: &str, #[case] options: &str, #[case] input: &str, #[case] value: &str) {
    let run = convert(&format!("01 R. 05 V PIC {picture}."), &format!("--to jsonl {options}"), hex(input));
    assert_eq!(run.text(), format!("{{\"V\":{value}}}\n"));
}

#[rstest]
#[case("COMP-1", "ibm", "41180000", 1.5)]
#[case("COMP-1", "ibm", "C2100000", -16.0)]
#[case("COMP-2", "ibm", "4080000000000000", 0.5)]
#[case("COMP-1", "ieee", "3FC00000", 1.5)]
#[case("COMP-2", "ieee", "C030000000000000", -16.0)]
fn floats_follow_their_format(#[case] usage: &str, #[case] format: &str, #[case] input: &str, #[case] value: f64) {
    let run = convert(&format!("01 R. 05 V {usage}."), &format!("--to jsonl --float {format}"), hex(input));
    assert_eq!(serde_json::from_str::<serde_json::Value>(&run.text()).unwrap()["V"].as_f64(), Some(value));
}

#[rstest]
#[case::own_lengths(TYPES, "--when KIND=1:ONE --when KIND=2:TWO --to text", "F1C1 F2C2C3", "1A\n2BC\n")]
#[case::redefined(
    "01 R. 05 A PIC X(2). 05 N REDEFINES A PIC 99. 05 Z PIC X.",
    "--to jsonl",
    "F4F2E9",
    "{\"A\":\"42\",\"Z\":\"Z\"}\n"
)]
#[case::chosen(VARIANTS, "--when KIND=N:N --to csv", "D5125C C1C2C3", "KIND,A,N\r\nN,,125\r\nA,BC,\r\n")]
#[case::every_definition(
    VARIANTS,
    "--redefines all --to jsonl",
    "C1C2C3",
    "{\"KIND\":\"A\",\"A\":\"BC\",\"N\":null}\n"
)]
#[case::packed_table(TABLE, "--lrecl 5 --to jsonl", "F1C1E94040", "{\"N\":1,\"T\":[\"A\"],\"Z\":\"Z\"}\n")]
#[case::full_table(TABLE, "--odo full --to jsonl", "F1C14040E9", "{\"N\":1,\"T\":[\"A\"],\"Z\":\"Z\"}\n")]
#[case::empty_table(TABLE, "--recfm V --to jsonl", "00060000 F0E9", "{\"N\":0,\"T\":[],\"Z\":\"Z\"}\n")]
#[case::groups_and_filler(
    "01 R. 05 G. 10 A PIC X. 10 FILLER PIC X. 05 FILLER. 10 B PIC X.",
    "--to jsonl",
    "C1C2C3",
    "{\"G\":{\"A\":\"A\"},\"B\":\"C\"}\n"
)]
#[case::matched(PRICED, "--match ^B --to csv", "C1C1100C C2C2200C", "ITEM,PRICE\r\nBB,2.00\r\n")]
#[case::matched_number(PRICED, "--match ^1 --field PRICE --to csv", "C1C1100C C2C2200C", "ITEM,PRICE\r\nAA,1.00\r\n")]
#[case::selected(PRICED, "--select price --to csv", "C1C1100C", "PRICE\r\n1.00\r\n")]
#[case::bad_field_left_out(PRICED, "--select ITEM --to csv", "C1C10C12", "ITEM\r\nAA\r\n")]
#[case::delimiter(PRICED, "--delimiter ; --to csv", "5E7F100C", "ITEM;PRICE\r\n\";\"\"\";1.00\r\n")]
#[case::formula(PRICED, "--for-spreadsheet --to csv", "7EF1100D", "ITEM,PRICE\r\n'=1,-1.00\r\n")]
#[case::no_records(PRICED, "--to csv", "", "ITEM,PRICE\r\n")]
fn records_follow_the_layout(#[case] book: &str, #[case] arguments: &str, #[case] input: &str, #[case] expected: &str) {
    assert_eq!(convert(book, arguments, hex(input)).text(), expected);
}

#[rstest]
#[case::bad_packed(PRICED, "", "C1C1100C C1C10C12", &["record 2", "PRICE", "offset 6", "0C", "12"])]
#[case::padded_digits("01 R. 05 V PIC 999.", "", "F3F300", &["record 1", "--lenient"])]
#[case::sign_in_unsigned("01 R. 05 V PIC 99.", "", "F1D2", &["record 1", "--lenient"])]
#[case::unknown_type(TYPES, "--when KIND=1:ONE --when KIND=2:TWO", "F1C1 F2C2C3 F9C1", &["record 3", "KIND", "9"])]
#[case::counter_too_high(TABLE, "--lrecl 5", "F4C1C1C1E9", &["record 1", "N", "4"])]
#[case::unknown_field(PRICED, "--select COST", "", &["COST"])]
#[case::unknown_definition(VARIANTS, "--when KIND=1:NOWHERE", "", &["NOWHERE"])]
fn a_fault_is_named(#[case] book: &str, #[case] options: &str, #[case] input: &str, #[case] parts: &[&str]) {
    convert(book, &format!("--to jsonl {options}"), hex(input)).fails_with(parts);
}

#[test]
fn a_copybook_may_be_moved_left_and_hold_tabs() {
    let folder = Folder::new().with("book", "01 R.\n\n\t05 A PIC X(2).\n");
    assert_eq!(folder.run("convert --copybook book --to csv", ebcdic("ABCD")).text(), "A\r\nAB\r\nCD\r\n");
}

#[test]
fn layout_gives_a_redefinition_no_room_of_its_own() {
    let text =
        with_book("01 R. 05 A PIC XX. 05 N REDEFINES A PIC 99. 05 Z PIC X.").run("layout --json book", "").text();
    let place = |line| {
        let field: serde_json::Value = serde_json::from_str(line).unwrap();
        format!("{}+{}", field["offset"], field["length"])
    };
    assert_eq!(text.lines().map(place).collect::<Vec<_>>(), ["0+3", "0+2", "0+2", "2+1"]);
}

#[rstest]
#[case::blanks_kept("--lrecl 2", "C140", "A \n")]
#[case::trimmed("--lrecl 2 --trim", "C140", "A\n")]
#[case::either_line_end("-p 1047 --recfm lines", "C115C225", "A\nB\n")]
#[case::other_page("--lrecl 1 --to-codepage latin1", "C1", "A\n")]
fn text_has_a_line_for_each_record(#[case] options: &str, #[case] input: &str, #[case] expected: &str) {
    assert_eq!(run(&format!("convert --to text {options}"), hex(input)).text(), expected);
}

#[rstest]
#[case("1047", "A\u{85}B\n")]
#[case("1047,swaplfnl", "A\nB\u{85}")]
fn a_stream_keeps_both_newlines_apart(#[case] page: &str, #[case] text: &str) {
    assert_eq!(run(&format!("convert --to text --recfm stream -p {page}"), hex("C115C225")).text(), text);
    assert_eq!(run(&format!("encode --from text --recfm stream -p {page}"), text).bytes(), hex("C115C225"));
}

#[rstest]
#[case::packed("125C", "binary")]
#[case::line_end("C125", "line")]
fn text_warns_of_what_it_would_corrupt(#[case] input: &str, #[case] word: &str) {
    let risky = run("convert --to text --lrecl 2", hex(input));
    assert_eq!(risky.status, 0);
    assert_says(risky.stderr, &["warning", word]);
    assert_eq!(run("convert --to text --lrecl 2 -q", hex("C1C2")).stderr, "");
}

#[rstest]
#[case::fixed("", |records: &[Vec<u8>]| records.concat())]
#[case::variable("--recfm V", |records: &[Vec<u8>]| variable(records))]
fn every_record_is_written_filtered_out_or_rejected(#[case] framing: &str, #[case] frame: fn(&[Vec<u8>]) -> Vec<u8>) {
    let records = ["C1C1100C", "C1C20C12", "C2C2200C", "C2C2200C", "C1C3FFFF", "C2C2200C"].map(hex);
    let (folder, command) = (with_book(PRICED), format!("convert --copybook book {framing} --to csv"));
    let run = folder.run(&format!("{command} --match ^A --rejects bad"), frame(&records));
    assert_eq!((run.status, &run.stdout[..]), (4, &b"ITEM,PRICE\r\nAA,1.00\r\n"[..]));
    assert_says(run.stderr, &["6 records", "1 written", "3 filtered out", "2 rejected"]);
    assert_eq!(folder.read("bad"), frame(&[records[1].clone(), records[4].clone()]));
    assert_eq!(folder.run(&format!("{command} --on-error null bad"), "").text(), "ITEM,PRICE\r\nAB,\r\nAC,\r\n");
    assert_eq!(folder.run(&format!("{command} --rejects bad"), frame(&records[..1])).status, 0);
}

#[rstest]
fn threads_do_not_change_the_output(#[values("text", "csv", "jsonl")] to: &str) {
    let record = |number: usize| ebcdic(&format!("{number:07}{:93}", "TEXT"));
    let folder = with_book("01 R. 05 N PIC 9(7). 05 T PIC X(93).")
        .with("data", (0..30_000).flat_map(record).collect::<Vec<_>>());
    let [one, three] = [1, 3]
        .map(|threads| folder.run(&format!("convert --copybook book --to {to} --threads {threads} data"), "").text());
    assert_eq!(one.matches("TEXT").count(), 30_000);
    assert!(one == three);
}
