use ebrex::{CodePage, ErrorKind, Regex, RegexBuilder, Replacement};
use rstest::rstest;

use crate::common::*;

fn latin1(pattern: &str) -> Regex {
    Regex::new(pattern, CodePage::latin1()).unwrap()
}

#[test]
fn a_search_past_its_budget_gives_one_error_and_then_the_end() {
    let (runaway, haystack) = (latin1(r"(a+)+(b+)-\2$"), [&[b'a'; 60][..], b"b-bb"].concat());
    let outcomes: Vec<_> =
        runaway.find_iter(&haystack).map(|found| found.map(drop).map_err(|error| error.kind())).collect();
    assert_eq!(outcomes, [Err(ErrorKind::Limit)]);
    assert_eq!(runaway.split(&haystack).count(), 1);
    assert_says(runaway.replace_all(&haystack, &Replacement::new("", &runaway).unwrap()).unwrap_err(), &["budget"]);
    assert!(runaway.is_match(b"ab-b").unwrap());
}

/// Each of these takes a plain backtracker at least quadratic time, which at this length it would never finish.
#[rstest]
#[case("(?=(a+)+b)", 0)]
#[case("(a|aa)*(?=b)", 0)]
#[case("(a*)*(?=b)", 0)]
#[case("(a*?)*?(?!a|$)", 0)]
#[case("(?=a*$)a(?=b)", 0)]
#[case("(?=(a*)$)a(?=b)", 0)]
#[case("(?!a*b)a", 300_000)]
#[case("a*b|a", 300_000)]
#[case("(a|b)*$", 2)]
fn without_back_references_time_is_linear(#[case] pattern: &str, #[case] count: usize) {
    assert_eq!(latin1(pattern).captures_iter(&[b'a'; 300_000]).map(Result::unwrap).count(), count);
}

#[test]
fn a_match_too_long_for_the_stack_still_gives_its_groups() {
    let haystack = b"ab".repeat(2_000_000);
    let found = latin1("(a|b)*").captures(&haystack).unwrap().unwrap();
    assert_eq!((found.whole().range(), found.get(1).unwrap().start()), (0..4_000_000, 3_999_999));
}

#[test]
fn long_haystacks_are_searched_on_ebcdic_too() {
    let haystack = ebcdic(&format!("{}cat\r\nconcat cat", "catalog ".repeat(1000)));
    let words = RegexBuilder::new(page("037")).options("M".parse().unwrap()).build(r"\b(c)at$").unwrap();
    let starts: Vec<_> = words.captures_iter(&haystack).map(|found| found.unwrap().get(1).unwrap().start()).collect();
    assert_eq!(starts, [8000, 8012]);
}

#[test]
fn anchored_searches_see_the_whole_haystack() {
    let word = latin1(r"\b\w|\w\w");
    assert_eq!(word.find_at(b"abc", 1).unwrap().unwrap().range(), 1..3);
    assert!(word.match_at(b" ab", 0).unwrap().is_none());
    assert_eq!(word.full_match(b"ab").unwrap().unwrap().whole().range(), 0..2);
    assert_eq!(word.find_at(b"abc", 4).unwrap_err().kind(), ErrorKind::Argument);
}

#[test]
fn several_patterns_keep_their_own_groups() {
    let any = RegexBuilder::new(CodePage::latin1()).build_any(&[r"(a)\1", r"(b)\1"]).unwrap();
    assert_eq!(any.captures(b"abb").unwrap().unwrap().get(2).unwrap().range(), 1..2);
    assert!(!RegexBuilder::new(CodePage::latin1()).build_any(&[""; 0]).unwrap().is_match(b"a").unwrap());
}

#[test]
fn a_replacement_for_another_pattern_is_refused() {
    let second = Replacement::new("$2", &latin1("(a)(b)")).unwrap();
    assert_eq!(latin1("(a)").replace(b"a", &second).unwrap_err().kind(), ErrorKind::Argument);
}

#[test]
fn threads_share_a_pattern() {
    let digits = latin1(r"\d+");
    let search =
        || (0..1000).all(|n| digits.find(format!("x{n}").as_bytes()).unwrap().unwrap().len() == n.to_string().len());
    std::thread::scope(|scope| {
        assert!([scope.spawn(search), scope.spawn(search)].into_iter().all(|thread| thread.join().unwrap()))
    });
}
