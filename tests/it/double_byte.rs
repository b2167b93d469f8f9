use rstest::rstest;

use crate::common::*;
use crate::convert::with_book;

/// The codes of 日 and 本 are those that glibc's iconv gives.
#[rstest]
#[case("930", "4562", "4566")]
#[case("933", "5FAB", "58A2")]
#[case("935", "54D4", "495E")]
#[case("937", "4CC9", "4D7B")]
#[case("939", "4562", "4566")]
#[case("1364", "5FAB", "58A2")]
#[case("1371", "4CC9", "4D7B")]
#[case("1388", "54D4", "495E")]
#[case("1390", "4562", "4566")]
#[case("1399", "4562", "4566")]
fn every_command_reads_the_page(#[case] page: &str, #[case] first: &str, #[case] second: &str) {
    let record = hex(&format!("C1 0E {first} {second} 0F C2"));
    let run = |job: &str, input: &[u8]| run(&format!("{job} -p {page} --lrecl 8"), input);
    assert_eq!(run("convert --to text", &record).text(), "A日本B\n");
    assert_eq!(run("encode --from text", "A日本B\n".as_bytes()).bytes(), record);
    assert_eq!(run("grep -ob 本|B", &record).text(), "4:本\n7:B\n");
    assert_eq!(run("grep --raw ^....$", &record).bytes(), record);
    assert_eq!(run("capture ^.(.)(..)", &record).text(), "日,本B\r\n");
    assert_eq!(run("split 日", &record).text(), "A,本B\r\n");
    assert_eq!(run("replace 日 X", &record).bytes(), hex(&format!("C1 E7 0E {second} 0F C2 40")));
    assert_eq!(run("replace 日本 ''", &record).bytes(), hex("C1C2 404040404040"));
}

#[rstest]
#[case::second_half("A", "0E 42C1 0F")]
#[case::across_two("日", "0E 4545 6245 0F")]
#[case::cut_by_columns("--columns 3-4 .", "0E 4562 4566 0F")]
fn half_a_character_never_matches(#[case] arguments: &str, #[case] input: &str) {
    let run = run(&format!("grep -p 939 --recfm stream -c {arguments}"), hex(input));
    assert_eq!((run.status, &run.stdout[..]), (1, &b"0\n"[..]), "{}", run.stderr);
}

#[rstest]
#[case::into_a_run("A 本", "0E 4562 0F C1", "0E 4562 4566 0F")]
#[case::within_a_run("本 X", "0E 4562 4566 4562 0F", "0E 4562 0F E7 0E 4562 0F")]
#[case::swapped("(.)(.) $2$1", "C1 0E 4562 0F", "0E 4562 0F C1")]
#[case::no_match("Z Y", "0E 0F 0E 4562", "0E 0F 0E 4562")]
fn replace_keeps_the_shifts_paired(#[case] arguments: &str, #[case] input: &str, #[case] expected: &str) {
    assert_eq!(run(&format!("replace -p 939 --recfm stream {arguments}"), hex(input)).bytes(), hex(expected));
}

#[test]
fn shifts_take_room() {
    run("encode -p 939 --lrecl 3 --from text", "日\n").fails_with(&["line 1", "4 bytes"]);
    run("replace -p 939 --lrecl 3 A 日", hex("C14040")).fails_with(&["record 1", "4 bytes"]);
}

#[test]
fn each_field_has_shifts_of_its_own() {
    // The packed field holds the byte of a shift-out.
    let folder = with_book("01 R. 05 P PIC S9 COMP-3. 05 T PIC X(5). 05 G PIC G(2) DISPLAY-1.");
    let run = |job: &str, input: &[u8]| folder.run(&format!("{job} -p 939 --copybook book"), input);
    let (record, json) = (hex("0E C1 0E 4562 0F 4566 4040"), "{\"P\":0,\"T\":\"A日\",\"G\":\"本\"}\n");
    assert_eq!(run("convert --to jsonl", &record).text(), json);
    assert_eq!(run("encode --from jsonl", json.as_bytes()).bytes(), hex("0C C1 0E 4562 0F 4566 4040"));
    assert_eq!(run("grep -ob --field T A|日", &record).text(), "1:A\n3:日\n");
    assert_eq!(run("grep -c --field G ^本", &record).text(), "1\n");
    assert_eq!(run("replace 本 日", &record).bytes(), hex("0E C1 0E 4562 0F 4562 4040"));
}

#[test]
fn eval_counts_characters() {
    let text = run("eval", r#"{"id":1,"op":"find","pattern":"本","input":"A日本B","codepage":"939"}"#).text();
    assert_eq!(serde_json::from_str::<serde_json::Value>(&text).unwrap()["result"], serde_json::json!([[2, 3]]));
}
