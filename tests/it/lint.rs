use ebrex::{Release, TextFile, port};
use rstest::rstest;

use crate::common::*;

/// Each finding as `line:column kind`, then the calls and the unchecked ones.
fn lint(source: impl AsRef<[u8]>) -> (String, usize, usize) {
    let report = port::lint(&mut TextFile::new(source.as_ref(), "source"), page("1047"), Release::V7_9).unwrap();
    let findings: Vec<_> =
        report.findings.iter().map(|found| format!("{}:{} {}", found.line, found.column, found.kind)).collect();
    (findings.join(", "), report.calls, report.unchecked)
}

#[rstest]
#[case::any_case(r#"%S:REGEXMATCH("a\q")"#, "1:17 pattern")]
#[case::doubled_quote(r"%s:regexMatch('it''s(')", "1:21 pattern")]
#[case::with("%s:regexMatch('(a' With ')' '[')", "1:30 pattern")]
#[case::hex("%s:regexMatch('a' with 'C15D':X)", "1:27 pattern")]
#[case::bad_hex("%s:regexMatch('C':X)", "1:15 pattern")]
#[case::unicode("%u:unicodeRegexMatch('&#x3A9;&#x29;':U)", "1:30 pattern")]
#[case::continued_statement("%s:regexMatch( -\n   '*')", "2:5 pattern")]
#[case::continued_literal("%s:regexMatch('[a-  \n     b])')", "2:8 pattern")]
#[case::block_comment("%s:regexMatch(/? it's\nlong ?/ '*')", "2:10 pattern")]
#[case::after_a_semicolon("%a = ';'; %s:regexMatch('*')", "1:26 pattern")]
#[case::nested("%s:regexReplace('a', %t:regexReplace('(', 'b'))", "1:39 pattern")]
#[case::in_text("printText it's {%s:regexMatch('*')} o'clock", "1:32 pattern")]
#[case::in_a_text_block("text\n* it's {%s:regexMatch('*')}\nend text\n* %s:regexMatch('*')", "2:24 pattern")]
#[case::second_argument(
    "%l:regexCapture('(', '*'); %l:regexSplit('(', '*'); %s:regexSplit('*', add=matched)",
    "1:23 pattern, 1:48 pattern, 1:68 pattern"
)]
#[case::dollar_functions(
    "$RegexMatch('(', 'a', 'G'); $regexreplace(%s, 'a', '$', 'G x', %rc)",
    "1:24 options, 1:53 replacement, 1:60 options"
)]
#[case::schema_mode("%l:regexSubset('a]', Options='c')", "1:18 pattern")]
#[case::constructor(
    "%r is object Regex\n%r = new('*', replace='$0')\n%x = %(regex):new('+')",
    "2:11 pattern, 2:24 replacement, 3:20 pattern"
)]
#[case::object_method("%r object regex\n%r:replace(%s, '\\d', options='I')", "2:17 replacement, 2:31 options")]
#[case::missing_group("%s:regexReplace('(a)', '$2')", "1:25 replacement")]
#[case::dummy_strings("%s:regexReplace('a??b?$', '?&x')", "1:19 dummy-string, 1:22 dummy-string, 1:28 dummy-string")]
#[case::repeated_group("%l:regexCapture(%s, '(x)?(?:(a)b){2}')", "1:29 captures")]
fn a_fault_is_reported_at_its_own_character(#[case] source: &str, #[case] expected: &str) {
    assert_eq!(lint(source).0, expected);
}

#[rstest]
#[case::comments("* %s:regexMatch('(')\n  *---\n/? %s:regexMatch('(') ?/ %a = 1; * %s:regexMatch('(')", 0, 0)]
#[case::in_a_literal(r#"print "%s:regexMatch('(')""#, 0, 0)]
#[case::in_text("printText %s:regexMatch('(')", 0, 0)]
#[case::another_class("%r is object regex\n%r is object stringList\n%r = new('(')\n%r:replace(1, '$')", 0, 0)]
#[case::dummy_string_avoided("%s:regexMatch('a?' With '?')", 1, 0)]
#[case::as_is("%s:regexReplace('a', '$', options='A'); %s:regexReplace('a', '$', options=%o)", 2, 0)]
#[case::not_constant("%s:regexMatch('(' with %x); %l:regexLocate(%p, 2); %l:regexReplaceCorresponding(%s, %m)", 3, 3)]
#[case::unclosed("%s:regexMatch('(\n%s:regexMatch('a')", 2, 1)]
fn what_is_no_fault_is_only_counted(#[case] source: &str, #[case] calls: usize, #[case] unchecked: usize) {
    assert_eq!(lint(source), (String::new(), calls, unchecked));
}

#[test]
fn column_72_continues_a_card_but_not_a_line_that_is_whole() {
    let cards = format!("{:71}X00000100\n{:72}00000200", "%s:regexMatch('a',", "options='Q')");
    assert_eq!(lint(page("1047").encode(&cards.replace('\n', "")).unwrap()).0, "2:10 options");
    assert_eq!(lint(format!("{:>72}\n%s:regexMatch('*')", "%s:regexMatch('a')")), ("2:16 pattern".to_owned(), 2, 0));
    assert_eq!(lint(format!("{:>72}\nb)')", "%s:regexMatch('(aX")), (String::new(), 1, 0));
}

#[test]
fn the_command_reads_each_encoding_and_counts_what_it_could_not_check() {
    let source = include_str!("../../examples/orders.soul").replace("* Checks", "* Prüft");
    for name in ["utf-8", "latin1", "1047", "1047,swaplfnl", "037"] {
        let run = Folder::new().with("a.soul", page(name).encode(&source).unwrap()).run("lint a.soul", "");
        let places: Vec<&str> =
            str::from_utf8(&run.stdout).unwrap().lines().map(|line| line.split(' ').next().unwrap()).collect();
        assert_eq!((run.status, places), (1, vec!["a.soul:7:24:", "a.soul:12:30:", "a.soul:13:31:"]), "{name}");
        assert_says(run.stderr, &["regex calls: 6", "not a constant: 1"]);
    }
    let json: serde_json::Value = serde_json::from_slice(&run("lint --json", "%s:regexMatch('*')").stdout).unwrap();
    assert_eq!((json["line"].as_u64(), json["kind"].as_str()), (Some(1), Some("pattern")));
    assert_eq!(run("lint", "%s:regexMatch('a')").text(), "");
}
