use std::io::Read;

use ebrex::chapel::{Reader, Regex};
use ebrex::{ErrorKind, Options};
use rstest::rstest;

use crate::common::*;

#[test]
fn strings_are_searched_in_utf_8() {
    let regex: Regex = r"(?P<word>\pL+)(\d+)?(-)?".parse().unwrap();
    let found = regex.search("€ né42").unwrap().unwrap();
    assert_eq!((found.byte_offset(), found.num_bytes(), found.group(3)), (4, 5, None));
    assert_eq!(
        (found.capture::<String>(1).unwrap(), found.capture::<f64>(2).unwrap(), found.capture::<i8>(3).unwrap()),
        ("né".to_owned(), 42.0, 0)
    );
    assert_says(found.capture::<i32>(1).unwrap_err(), &["group 1", "'né'", "i32"]);
    assert_eq!(found.capture::<i32>(4).unwrap_err().kind(), ErrorKind::Argument);
    assert!(regex.match_start(" a").unwrap().is_none() && regex.starts_with("a ").unwrap());
    assert!(regex.full_match("a ").unwrap().is_none() && regex.full_match("a1").unwrap().is_some());
    assert_eq!((regex.find("1 é").unwrap(), regex.find("1").unwrap()), (Some(2), None));
    assert_eq!(
        (regex.pattern(), regex.as_regex().group_names().collect::<Vec<_>>()),
        (regex.to_string().as_str(), vec![("word", 1)])
    );
}

#[test]
fn bytes_are_latin_1_or_any_page() {
    let latin1 = Regex::<[u8]>::with_options(b"\xE9.", Options::IGNORE_CASE).unwrap();
    assert_eq!(
        (latin1.replace(b"\xC9\xFF", br"<\0>", None).unwrap(), latin1.pattern()),
        (b"<\xC9\xFF>".to_vec(), &b"\xE9."[..])
    );
    let comma = Regex::in_page(r"\x2C ?", Options::empty(), page("037")).unwrap();
    assert_eq!(comma.split(&ebcdic("a, b"), 0).unwrap(), ["a", "b"].map(ebcdic));
    assert_eq!(comma.replace(&ebcdic("a,"), &ebcdic(r"\0\\"), None).unwrap(), ebcdic(r"a,\"));
}

#[test]
fn empty_matches_follow_chapel() {
    let regex = Regex::new("é*").unwrap();
    let starts = |limit| regex.matches("aéb", limit).map(|found| found.unwrap().byte_offset()).collect::<Vec<_>>();
    assert_eq!((starts(None), starts(Some(2))), (vec![0, 1, 3, 4], vec![0, 1]));
    assert_eq!(regex.replace_and_count("aéb", "-", None).unwrap(), ("-a-b-".to_owned(), 3));
    assert_eq!(Regex::new("").unwrap().split("né", 0).unwrap(), ["", "n", "é", ""]);
}

#[test]
fn limits_count_matches() {
    let regex = Regex::new("(-)|(=)").unwrap();
    assert_eq!(regex.split("a-b=c-", 2).unwrap(), ["a", "-", "", "b", "", "=", "c-"]);
    assert_eq!([0, 2].map(|count| regex.replace("-=-", r"[\2$1]", Some(count)).unwrap()), ["-=-", "[$1][=$1]-"]);
    assert_eq!(regex.replace_and_count("-", r"\3", None).unwrap(), ("-".to_owned(), 0));
    assert_eq!(regex.replace("-", r"\n", None).unwrap_err().kind(), ErrorKind::Replacement);
}

/// Gives out at most this many bytes a read.
struct Trickle<'a>(&'a [u8], usize);

impl Read for Trickle<'_> {
    fn read(&mut self, bytes: &mut [u8]) -> std::io::Result<usize> {
        let count = bytes.len().min(self.1);
        self.0.read(&mut bytes[..count])
    }
}

#[rstest]
#[case(",+", "a,,,b,", &["a,,,", "b,"])]
#[case("abc|b", "abcab", &["abc", "ab"])]
#[case(r"x\b", "xyx xx", &["xyx", " xx"])]
#[case(";$", "a;b;", &["a;b;"])]
#[case("日+", "a日日本日", &["a日日", "本日"])]
#[case("<.*?>", "a<b>c<d", &["a<b>", "c<d"])]
fn reading_does_not_depend_on_how_the_reads_are_cut(
    #[case] pattern: &str,
    #[case] text: &str,
    #[case] expected: &[&str],
) {
    for (page, cut, lead) in ["utf-8", "939"]
        .map(page)
        .into_iter()
        .flat_map(|page| [(page, 1, 0), (page, 2, 254), (page, 3, 9000), (page, 1 << 20, 255)])
    {
        let (separator, lead) = (Regex::in_page(pattern, Options::empty(), page).unwrap(), " ".repeat(lead));
        let bytes = page.encode(&format!("{lead}{text}")).unwrap();
        let mut reader = Reader::new(Trickle(&bytes, cut));
        let pieces = std::iter::from_fn(|| reader.read_through(&separator, None, false).unwrap());
        assert_eq!(
            pieces.map(|piece| page.decode(&piece).unwrap().replacen(&lead, "", 1)).collect::<Vec<_>>(),
            expected,
            "{page} {cut}"
        );
    }
}

#[rstest]
fn a_failure_leaves_the_position_unchanged(#[values(1, 100)] cut: usize) {
    let (mut reader, dash, mut rest) =
        (Reader::new(Trickle("éé-b--cd".as_bytes(), cut)), Regex::new("-").unwrap(), String::new());
    assert_says(reader.read_through(&dash, Some(2), false).unwrap_err(), &["next 2 characters"]);
    assert_eq!(reader.read_through(&dash, Some(3), true).unwrap().unwrap(), "éé");
    assert_eq!([(); 2].map(|()| reader.read_to(&dash, None).unwrap().unwrap()), ["b", ""]);
    assert!(reader.read_to(&Regex::new("x").unwrap(), Some(3)).is_err());
    assert_eq!((reader.read_to_string(&mut rest).unwrap(), rest.as_str()), (4, "--cd"));
    assert_eq!(reader.read_through(&dash, Some(0), false).unwrap(), None);
}

#[test]
fn a_settled_separator_waits_for_no_more_input() {
    struct Blocked;
    impl Read for Blocked {
        fn read(&mut self, _: &mut [u8]) -> std::io::Result<usize> {
            Err(std::io::ErrorKind::WouldBlock.into())
        }
    }
    let mut reader = Reader::new(b"a\r\nb".chain(Blocked));
    assert_eq!(reader.read_through(&Regex::new(r"\r?\n").unwrap(), None, true).unwrap().unwrap(), "a");
    assert_eq!(reader.read_to(&Regex::new("b+").unwrap(), None).unwrap_err().kind(), ErrorKind::Io);
}
