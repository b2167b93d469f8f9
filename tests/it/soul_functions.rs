use ebrex::soul::{self, SplitMode};
use ebrex::{CodePage, ErrorKind};
use rstest::rstest;

use crate::common::*;

fn texts(items: &[Vec<u8>], page: CodePage) -> Vec<String> {
    items.iter().map(|item| page.decode(item).unwrap()).collect()
}

#[rstest]
#[case("é+", "xééy", 4)]
#[case("z", "xyy", 0)]
#[case("z*", "xyy", 1)]
#[case("$", "xyy", 4)]
fn a_match_gives_the_position_after_it(#[case] pattern: &str, #[case] input: &str, #[case] position: usize) {
    for page in ["037", "utf-8"].map(page) {
        assert_eq!(soul::regex_match(&page.encode(input).unwrap(), pattern, "", page).unwrap(), position);
    }
}

#[rstest]
#[case("o", "0", "", "foo", "f0o")]
#[case("o", "0", "g", "foo", "f00")]
#[case("o*", "-", "G", "fob", "-f--b-")]
#[case("|o", "-", "G", "o", "---")]
#[case("(ü.)(.)", "$U1$l2", "", "üßÄ", "Üßä")]
#[case("(ÿ)", "$U1", "", "ÿ", "ÿ")]
#[case("(o)", r"$1\0\$\\", "", "fo", r"fo0$\")]
#[case("(o)", r"$1\", "A", "fo", r"f$1\")]
#[case("(x)?(y?)o", "[$1|$2|$U3]", "", "fo", "f[$1||$U3]")]
fn replacing_follows_soul(
    #[case] pattern: &str,
    #[case] replacement: &str,
    #[case] options: &str,
    #[case] input: &str,
    #[case] expected: &str,
) {
    let page = page("273");
    let input = page.encode(input).unwrap();
    assert_eq!(
        page.decode(&soul::regex_replace(&input, pattern, replacement, options, page).unwrap()).unwrap(),
        expected
    );
    let (pattern, replacement) = (page.encode(pattern).unwrap(), page.encode(replacement).unwrap());
    assert_eq!(
        page.decode(&soul::regex_replace(&input, pattern, replacement, options, page).unwrap()).unwrap(),
        expected
    );
}

#[rstest]
fn a_bad_replacement_is_an_error_even_without_a_match(
    #[values("$0", "$", "$U", "$x", r"\n", "\\", "$1234567890", "€")] replacement: &str,
) {
    assert_eq!(
        soul::regex_replace(b"", "(a)", replacement, "", page("037")).unwrap_err().kind(),
        ErrorKind::Replacement
    );
}

#[test]
fn a_letter_that_the_function_has_no_use_for_is_an_error() {
    assert!(soul::regex_replace(b"", "a", "", "G", page("037")).is_ok());
    assert_says(soul::regex_match(b"", "a", "G", page("037")).unwrap_err(), &["RegexMatch", "'G'", "CIMST"]);
    assert_says(soul::regex_match(b"", "a", "L", page("037")).unwrap_err(), &["'L'"]);
}

#[test]
fn the_cache_tells_calls_apart() {
    for round in 0..200 {
        assert_eq!(soul::regex_match(b"Aa", "a", "", page("latin1")).unwrap(), 3);
        assert_eq!(soul::regex_match(b"Aa", "a", "I", page("latin1")).unwrap(), 2);
        assert_eq!(soul::regex_match(b"Aa", "a", "", page("037")).unwrap(), 0);
        assert_eq!(soul::regex_match(b"Aa", b"a", "", page("037")).unwrap(), 3);
        assert_eq!(
            soul::regex_replace(b"a", "a", round.to_string(), "", page("latin1")).unwrap(),
            round.to_string().as_bytes()
        );
        assert_eq!(
            soul::regex_match(round.to_string().as_bytes(), format!("^{round}$"), "", page("latin1")).unwrap(),
            round.to_string().len() + 1
        );
    }
}

#[rstest]
#[case(SplitMode::Unmatched, &["", "x", "", "y"])]
#[case(SplitMode::Matched, &[";1", ";", ";2", ";"])]
#[case(SplitMode::MatchedAndUnmatched, &["", ";1", "x", ";", "", ";2", "y", ";"])]
#[case(SplitMode::Captured, &["1", "", "2", ""])]
#[case(SplitMode::CapturedAndUnmatched, &["", "1", "x", "", "", "2", "y", ""])]
fn splitting_has_five_modes(#[case] mode: SplitMode, #[case] expected: &[&str]) {
    assert_eq!(
        texts(&soul::regex_split(&ebcdic(";1x;;2y;"), r";(\d)?", "", mode, page("037")).unwrap(), page("037")),
        expected
    );
}

#[rstest]
#[case("", "pqr", &["p", "q", "r"])]
#[case(" *", " p  q ", &["", "p", "q"])]
#[case(";", "", &[])]
fn an_empty_match_splits_only_between_characters(
    #[case] pattern: &str,
    #[case] input: &str,
    #[case] expected: &[&str],
) {
    assert_eq!(
        texts(&soul::regex_split(&ebcdic(input), pattern, "", SplitMode::Unmatched, page("037")).unwrap(), page("037")),
        expected
    );
}
