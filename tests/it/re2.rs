use ebrex::{CodePage, Dialect, ErrorKind, RegexBuilder};
use rstest::rstest;

use crate::common::*;

fn re2(options: &str) -> impl Fn(CodePage) -> RegexBuilder {
    move |page| RegexBuilder::new(page).dialect(Dialect::Re2).options(options.parse().unwrap())
}

#[rstest]
#[case::dot(".+", "", "\n\ré\n", "\ré")]
#[case::classes("[xy-z]+[^x]", "", "axzy\n", "xzy\n")]
#[case::a_range_is_of_characters("[Z-a]+", "", "9Z[_`aA", "Z[_`a")]
#[case::hyphens_and_brackets("[]a-c-e-]+", "", "d]b-e", "]b-e")]
#[case::perl_classes(r"\d\D\s\S\w\W", "", "1é\x0C\x0B_é", "1é\x0C\x0B_é")]
#[case::perl_classes_in_brackets(r"[\d][^\d][\D][^\D]", "", "1ab2", "1ab2")]
#[case::posix_outside_brackets("[:alpha:]+", "", "b:lap", ":lap")]
#[case::negated_posix("[[:^alpha:]][^[:digit:]]", "", "a12é", "2é")]
#[case::categories(r"\pL\p{Lu}\PN\P{Ll}[\p{Nd}][^\p{Zs}]", "", "éÉa!7¿", "éÉa!7¿")]
#[case::scripts(r"\p{Latin}\p{^Greek}\p{Common}\p{Any}", "", "!éa!\n", "éa!\n")]
#[case::alternation("a|ab", "", "ab", "a")]
#[case::greedy("(a*)(b+)(c?)(d{1,2})(e{1,})(f{2})", "", "aabbcddeeff", "aabbcddeeff|aa|bb|c|dd|ee|ff")]
#[case::lazy("(a+?)(a*?)(a??)(a{1,2}?)(a{1,}?)(a{2}?)", "", "aaaaaaaaa", "aaaaa|a|||a|a|aa")]
#[case::literal_braces("a{,2}{01}", "", "a{,2}{01}", "a{,2}{01}")]
#[case::groups("(?P<x>a)(?:b)(?<y>c)(d)?", "", "abc", "abc|a|c|-")]
#[case::flags_last_to_the_group_s_end("(?:(?i)é|x)a", "", "XA Éa", "Éa")]
#[case::flags_set_and_cleared("(?is-m:a.)(?-i)b", "I", "A\nB A\nb", "A\nb")]
#[case::multi_line("(?m)^b.*$", "", "a\rb\nb\r\n", "b\r")]
#[case::ungreedy("(?U)(a+)(a+?)", "", "aaa", "aaa|a|aa")]
#[case::text_anchors(r"\A.|.\z", "M", "\na\nb", "b")]
#[case::boundaries(r"\b\w\B.", "", "a bc", "bc")]
#[case::controls(r"\a\f\t\n\r\v", "", "\x07\x0C\t\n\r\x0B", "\x07\x0C\t\n\r\x0B")]
#[case::punctuation(r"\*\/\_\ ", "", "*/_ ", "*/_ ")]
#[case::numbers_name_characters(r"\101\0\12\x20\x{e9}", "", "A\0\n é", "A\0\n é")]
#[case::any_byte(r"a\Cb", "", "a\nb", "a\nb")]
#[case::quoted(r"\Q(.\\E+\Q*", "", r"(.\\*", r"(.\\*")]
#[case::posix_is_longest("(a|ab)(c|bcd)?", "P", "abcd", "abcd|a|bcd")]
#[case::posix_stacks_quantifiers("a+?", "PU", "aa", "aa")]
#[case::literal("a+", "LI", "aA+", "A+")]
#[case::no_capture("(a)", "N", "a", "a")]
#[case::dot_all(".", "S", "\n", "\n")]
#[case::non_greedy("a+", "U", "aa", "a")]
fn each_construct_matches(#[case] pattern: &str, #[case] options: &str, #[case] text: &str, #[case] expected: &str) {
    assert_eq!(groups(re2(options), pattern, text).as_deref(), Some(expected));
}

#[rstest]
#[case("alnum", "09AZaz")]
#[case("alpha", "AZaz")]
#[case("ascii", "\0\t\x0B\x1F !/09:@AZ[_`az{~\x7F")]
#[case("blank", "\t ")]
#[case("cntrl", "\0\t\x0B\x1F\x7F")]
#[case("digit", "09")]
#[case("graph", "!/09:@AZ[_`az{~")]
#[case("lower", "az")]
#[case("print", " !/09:@AZ[_`az{~")]
#[case("punct", "!/:@[_`{~")]
#[case("space", "\t\x0B ")]
#[case("upper", "AZ")]
#[case("word", "09AZ_az")]
#[case("xdigit", "09Aa")]
fn posix_classes_are_ascii(#[case] name: &str, #[case] members: &str) {
    let is_member = |character: &char| groups(re2(""), &format!("[[:{name}:]]"), &character.to_string()).is_some();
    assert_eq!("\0\t\x0B\x1F !/09:@AZ[_`az{~\x7F\u{85}é".chars().filter(is_member).collect::<String>(), members);
}

#[test]
fn every_category_and_listed_script_is_known() {
    let categories = "C\0 Cc\x01 Cf\u{AD} Co\u{E000} Lé Llß Lmʰ Loא Ltǅ LuÉ M\u{301} Mc\u{903} Me\u{20DD} Mn\u{301} N½ Nd٣ NlⅣ No½ P! Pc_ Pd- \
        Pe) Pf» Pi« Po! Ps( S+ Sc€ Sk^ Sm+ So© Z\u{A0} Zl\u{2028} Zp\u{2029} Zs\u{A0} Greekλ Cyrillicж Han漢 Old_Italic𐌀 Inherited\u{301}";
    for (name, member) in categories.split(' ').map(|pair| pair.split_at(pair.char_indices().last().unwrap().0)) {
        for page in ["utf-8", "037", "875", "1025", "1399"].map(page) {
            let regex = re2("")(page).build(format!(r"^\p{{{name}}}$")).unwrap();
            assert!(page.encode(member).map_or(true, |bytes| regex.is_match(&bytes).unwrap()), "{name} {page}");
            assert!(
                !regex.is_match(&page.encode("").unwrap()).unwrap()
                    && (name == "N" || name == "Nd" || !regex.is_match(&page.encode("7").unwrap()).unwrap())
            );
        }
    }
    assert_eq!(groups(re2(""), r"\p{Cs}|\p{Kayah_Li}|\p{Nko}|\p{Syloti_Nagri}|\p{Yi}", "aé7"), None);
}

#[test]
fn case_is_ignored_by_unicode_folding() {
    assert!(re2("I")(CodePage::utf8()).build("^k[^S]σ$").unwrap().is_match("\u{212A}xς".as_bytes()).unwrap());
    assert!(!re2("I")(CodePage::utf8()).build(r"[^S]|\W").unwrap().is_match("ſ".as_bytes()).unwrap());
}

/// The last eight are from comparisons with RE2 on random patterns.
#[rstest]
#[case("(a*)*", "b", "|")]
#[case("(a*)+", "aa", "aa|aa")]
#[case("(|a)*", "aa", "|")]
#[case("(a|)*", "aa", "aa|a")]
#[case("a(?:|(?i:a)+)*", "aab", "aa")]
#[case("()(?:||.a*(?:|)+){0,}", "aab", "aab|")]
#[case("(?:(?:$|^|ab*)*){1,}?a", "aab", "aa")]
#[case(r"\b(?:(?:|.()+|a+)*|b)a", "aab", "aa|")]
#[case("(?:(?:|[ab].)*)+?(){0,}?[ab]", "aab", "aab|-")]
#[case("ab{0}(?:(?:b|(){1,}b?)*|a{0,}?)*", "aab", "aab|")]
#[case(r"(\w(?:(?:){1,3}(?i:(?s)|[^a]*(?i)|1\z{0,}\PL{0,1}?)*)+)||", "abaabb", "ab|ab")]
#[case("(()*){0}a", "a", "a|-|-")]
fn empty_loops_follow_re2(#[case] pattern: &str, #[case] text: &str, #[case] expected: &str) {
    assert_eq!(groups(re2(""), pattern, text).as_deref(), Some(expected));
}

#[rstest]
fn what_re2_rejects_is_rejected(
    #[values(
        "a**",
        "a++",
        "*",
        "(?=a)",
        "(?<!a)",
        "(?#x)",
        "(?x)",
        "(?i-)",
        "(?P<>a)",
        "(?P=n)",
        r"(a)\1",
        r"\8",
        r"\Z",
        r"\e",
        r"[\b]",
        r"\x1",
        r"\x{110000}",
        r"\p{greek}",
        r"\p{Grek}",
        r"\p{Cn}",
        "[[:nope:]]",
        "[b-a]",
        r"[a-\d]",
        "a{1001}",
        "a{2,1}",
        "(a{40}){40}",
        "(",
        ")",
        "[a",
        "\\"
    )]
    pattern: &str,
) {
    for page in ["utf-8", "037"].map(page) {
        assert_eq!(re2("")(page).build(pattern).unwrap_err().kind(), ErrorKind::Pattern);
    }
}

#[rstest]
fn posix_syntax_lacks_perl_s_additions(
    #[values("(?:a)", r"\d", r"\b", r"\A", r"\pL", r"\Qa", "[a-b-c]")] pattern: &str,
) {
    assert_says(re2("P")(page("037")).build(pattern).unwrap_err(), &["POSIX syntax"]);
}

#[rstest]
fn time_is_linear(
    #[values("(a*)*b?$", "(a|aa)+?(|a)*b|$", "((a|a)*)+")] pattern: &str,
    #[values("", "P")] options: &str,
) {
    let regex = re2(options)(page("037")).build(pattern).unwrap();
    let haystack = [&[0x81; 100_000][..], &[0x40]].concat();
    assert!(regex.captures(&haystack).unwrap().is_some());
}
