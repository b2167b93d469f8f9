use ebrex::{CodePage, RegexBuilder, Replacement, actipro};
use rstest::rstest;

use crate::common::*;

fn language(page: CodePage) -> RegexBuilder {
    let macros = [
        ("Number", "{Digit}+ | 0x"),
        ("Pair", "{Number} , {Number}"),
        ("HexDigit", "[x]"),
        ("Ping", "a{Pong}"),
        ("Pong", "{Ping}?"),
        ("Bad", "a)"),
    ];
    macros.into_iter().fold(actipro::patterns(page), |builder, (name, pattern)| builder.define_macro(name, pattern))
}

#[rstest]
#[case::white_space("a b\n\t+ [ ] c {1, 2}", "abb cc", "abb cc")]
#[case::strings(r#""a (\"+"#, r"a (\a (\", r"a (\a (\")]
#[case::comments("a(?# one (or more )+#", "aa#", "aa#")]
#[case::controls(r"\a\t\r\v\f\n\e", "\x07\t\r\x0B\x0C\n\x1B", "\x07\t\r\x0B\x0C\n\x1B")]
#[case::numbers(r"\040\x41\u00e9", " Aé", " Aé")]
#[case::other_escapes(r"\*\q\1\ ", "*q1 ", "*q1 ")]
#[case::dot(".+", "\n\ra\n", "\ra")]
#[case::classes(r"[aei][^aei][0-9a-f][.\w\s]+", "ab7.é\u{85}!", "ab7.é\u{85}")]
#[case::categories(r"\p{Lu}\p{Ll}\P{L}\p{Z}\p{Sc}\p{C}\P{Cn}", "Éß½\u{A0}£\x01a", "Éß½\u{A0}£\x01a")]
#[case::shorthands(r"\w\W\s\S\d\D", "é-\u{A0}x7²", "é-\u{A0}x7²")]
#[case::quantifiers("(a*)b+c?d{2}e{2,}f{1,2}", "abbddeeefff", "abbddeeeff|a")]
#[case::line_anchors("^b.*$", "ab\nb\r\nc", "b\r")]
#[case::document_anchors(r"\Ab|.\z|x\Z", "a\nb\nc", "c")]
#[case::boundaries_know_letters(r"\b.\B.", " éa", "éa")]
#[case::look_ahead(r"\w(?=\d)(?!1)", "a1b2", "b")]
#[case::look_behind(r"(?<=(\d+) \s*)(?<!0)[a-z]", "10a 12 b", "b|12")]
#[case::leftmost_alternative("a|ab", "ab", "a")]
#[case::built_in_macros(
    "{Alpha}{Digit}{WordMacro}{Whitespace}{LineTerminator}{LineTerminatorWhitespace}{All}{None}?",
    "é1_\t\r\n\n",
    "é1_\t\r\n\n"
)]
#[case::complements(
    "{NonAlpha}{NonDigit}{NonWord}{NonHexDigit}{NonWhitespace}{NonLineTerminator}{NonLineTerminatorWhitespace}",
    "1a-g\n x",
    "1a-g\n x"
)]
#[case::user_macros("{Pair}{2}", "1,23,4", "1,23,4")]
#[case::an_override("{HexDigit}", "ax", "x")]
#[case::macros_in_classes("[{Digit}{HexDigit}{x}]+", "a1x{}", "1x{}")]
fn each_construct_matches(#[case] pattern: &str, #[case] text: &str, #[case] expected: &str) {
    assert_eq!(groups(language, pattern, text).as_deref(), Some(expected));
}

#[rstest]
#[case("x{Ping}", "Ping > Pong > Ping")]
#[case("{Bad}", "in macro Bad: no group is open")]
#[case("{Nope}", "known macro")]
#[case("[{Pair}]", "more than one")]
#[case("a+?", "lazy")]
#[case("(?:a)", "plain parentheses")]
#[case("\"a", "never closed")]
#[case("(?#", "never closed")]
#[case(r"\p{Greek}", "category")]
#[case(r"\u12", "four hex digits")]
fn a_bad_pattern_is_explained(#[case] pattern: &str, #[case] why: &str) {
    assert_says(language(page("037")).build(pattern).unwrap_err(), &[why]);
}

#[rstest]
fn substitutions_and_offsets(#[values("latin1", "037")] page: CodePage) {
    let (regex, text) = (language(page).build("(?<=a)(b)(c)?").unwrap(), page.encode("bab").unwrap());
    let replacement = Replacement::new(r"$1$2$0$&$$$x*\t\u00E9\$1", &regex).unwrap();
    assert_eq!(page.decode(&regex.replace_all(&text, &replacement).unwrap()).unwrap(), "babbb$$x*\té$1");
    assert_eq!([0, 1, 2].map(|offset| regex.match_at(&text, offset).unwrap().is_some()), [false, false, true]);
}

#[test]
fn the_command_line_takes_each_dialect() {
    let grep = |arguments: &str| run(&format!("grep --lrecl 5 -o {arguments}"), ebcdic("Ab 12")).text();
    assert_eq!(grep("--dialect actipro --macro N={Digit}+ '(?<=\\s) {N}'"), "12\n");
    assert_eq!(grep("--dialect re2 [[:upper:]]\\pL"), "Ab\n");
    assert_eq!(grep("--dialect powerbasic aB"), "Ab\n");
    assert_eq!(grep("--dialect re2 --byte-escapes \\xF1"), "1\n");
}
