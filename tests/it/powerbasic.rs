use ebrex::powerbasic::{regexpr, regrepl};
use ebrex::{Dialect, RegexBuilder};
use rstest::rstest;

use crate::common::*;

#[rstest]
#[case::case_is_ignored("é[6-Z]", "Éa", Some("Éa"))]
#[case::case_anywhere(r"a\c", "Aa", Some("a"))]
#[case::dot(".+", "\r\nab\r\n", Some("ab"))]
#[case::anchors_need_the_pair("^b.?$", "a\nb1\r\nb2\r\n", Some("b2"))]
#[case::bar_binds_tightly("ab|cd", "ab cd acd", Some("acd"))]
#[case::bars_chain("x(a)|b+|(cd)y", "xbby", Some("xbby|-|-"))]
#[case::longest("(a)|(ab)c?", "abc", Some("abc|-|ab"))]
#[case::shortest(r"\sa.+b?", "aaab", Some("aa"))]
#[case::shortest_alternative(r"\c\S(ab)|a", "ab", Some("a|-"))]
#[case::quantifiers("a?b*c+", "bbcc", Some("bbcc"))]
#[case::complement("[^a-c^]+", "a^dBe", Some("d"))]
#[case::hyphens(r"[a\-c][+-][-x]", "b-- ---", Some("---"))]
#[case::class_escapes(r"[\\\]\e\f\n\q\r\t\v\x30-\x39]+", "a\\]\x1B\x0C\n\"\r\t\x0B7", Some("\\]\x1B\x0C\n\"\r\t\x0B7"))]
#[case::reversed_range("[f-a]", "acf", None)]
#[case::escapes(r"\e\f\n\q\r\t\v\xE9\.\(", "\x1B\x0C\n\"\r\t\x0Bé.(", Some("\x1B\x0C\n\"\r\t\x0Bé.("))]
#[case::boundary(r"\b[a-z_0-9]+\b", "-ab_1-c", Some("ab_1"))]
#[case::braces_are_ordinary("a{2}", "aa a{2}", Some("a{2}"))]
#[case::tags_nest(r"((a)b)\02\01*1", "abAabAB1", Some("abAabAB1|ab|a"))]
#[case::forward_reference(r"\01(a)", "aa", None)]
#[case::reference_within_its_tag(r"(a\01)", "aaa", None)]
fn each_construct_matches(#[case] mask: &str, #[case] text: &str, #[case] expected: Option<&str>) {
    assert_eq!(groups(|page| RegexBuilder::new(page).dialect(Dialect::PowerBasic), mask, text).as_deref(), expected);
}

#[rstest]
#[case("(a)*", r"\01*")]
#[case("a|", "each side")]
#[case("a**", "nothing comes before")]
#[case(r"a\s", "must begin")]
#[case(r"\d", "no escape")]
#[case(r"(a)\1", "two digits")]
#[case(r"\00", "replacements")]
fn a_bad_mask_is_explained(#[case] mask: &str, #[case] why: &str) {
    assert_says(regexpr(mask, b"", 0, page("037")).unwrap_err(), &[why]);
}

#[rstest]
fn positions_count_characters_from_1(#[values("latin1", "037", "utf-8")] page: ebrex::CodePage) {
    let target = page.encode("éab éab").unwrap();
    assert_eq!(
        [-5, 2, 3, 8].map(|start| regexpr("ab|$", &target, start, page).unwrap()),
        [(2, 2), (2, 2), (6, 2), (0, 0)]
    );
    assert_eq!(regexpr("^a", &target, 2, page).unwrap(), (0, 0));
    assert_eq!(regrepl("(é)a", &target, r"\00\\011\02", 2, page).unwrap(), (10, page.encode(r"éab éa\é1b").unwrap()));
    assert_eq!(regrepl("x", &target, "", 0, page).unwrap(), (0, target));
}
