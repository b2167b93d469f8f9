use ebrex::port::{Engine, translate};
use ebrex::{ErrorKind, RegexBuilder};
use rstest::rstest;

use crate::common::*;

fn settings(dialect: &str, options: &str) -> RegexBuilder {
    RegexBuilder::new(page("1047")).dialect(dialect.parse().unwrap()).options(options.parse().unwrap())
}

#[rstest]
#[case("soul", "", r"^.\s$", "perl", r"\A[^\n\r][\t\n\r ]\z")]
#[case("soul", "S", r"a@/\$.", "perl", r"a\@\/\$(?s:.)")]
#[case("soul", "I", r"(é)\1", "java", r"([\xC9\xE9])(?iu:\1)")]
#[case("soul", "M", r"^\w$", "rust", r"(?mR:^)[0-9A-Z_a-z](?mR:$)")]
#[case("soul", "C", r"a|[a-f-[b-e]]^", "pcre", r"\A(?:a|[af]\^)\z")]
#[case("re2", "", r"(?P<n>\pZ)\d{2,}?", "python", r"(?P<n>[ \xA0\u1680")]
#[case("actipro", "", r#"(?<=a|"b c") \w"#, "perl", r"(?:(?<=a)|(?<=b c))[\p{L}\p{Nd}\p{Pc}]")]
#[case("powerbasic", "", r"\cab|c[0-9]+x?", "rust", "a(?:b|c)[0-9]+x?")]
#[case("powerbasic", "", r"\s\ca.*b", "python", r"a[^\n\r]*?b")]
fn differences_are_spelled_out(
    #[case] dialect: &str,
    #[case] options: &str,
    #[case] pattern: &str,
    #[case] to: Engine,
    #[case] start: &str,
) {
    let translated = translate(pattern, &settings(dialect, options), to).unwrap();
    assert!(translated.starts_with(start), "{translated}");
}

#[rstest]
#[case("soul", "", r"(a)\1", "rust", "back references")]
#[case("soul", "", "a(?=b)", "rust", "look-around")]
#[case("soul", "", "(a*)*", "rust", "can match nothing")]
#[case("soul", "", r"(a\1?)", "python", "before that group's end")]
#[case("actipro", "", "(?<=a+)b", "pcre", "fixed")]
#[case("re2", "P", "a|ab", "perl", "longest")]
#[case("powerbasic", "", r"\s(ab)|a", "java", "shortest")]
fn what_cannot_be_expressed_is_explained(
    #[case] dialect: &str,
    #[case] options: &str,
    #[case] pattern: &str,
    #[case] to: Engine,
    #[case] why: &str,
) {
    let error = translate(pattern, &settings(dialect, options), to).unwrap_err();
    assert_eq!(error.kind(), ErrorKind::Untranslatable);
    assert_says(error, &[why]);
}

#[test]
fn a_translation_for_rust_runs_there() {
    let translated = run(r"translate --to rust --options MI '^\i\c*$'", "").text();
    assert_eq!(regex::Regex::new(translated.trim_end()).unwrap().find("9a\rx:-1\r\n").unwrap().as_str(), "x:-1");
    run("translate --to perl --release 7.8 (a)+", "").fails_with(&["7.8 joins"]);
}
