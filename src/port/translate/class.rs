//! Writing characters and classes in the syntax that the engines share.

use std::sync::LazyLock;

use regex_syntax::hir::ClassUnicode;

use super::Engine;
use crate::codepage::{CodePage, Form};
use crate::syntax::{self, Class, Kind};

/// The characters that an atom matches in decoded text; `None` if it matches bytes that are no characters.
pub(super) fn characters(kind: &Kind, page: CodePage) -> Option<ClassUnicode> {
    let of_class = |class: &Class| {
        let is_text = !class.has_bytes()
            || class.bytes.iter().all(|byte| page.char_of(byte).is_some()) && page.form() != Form::Shifted;
        is_text.then(|| class.resolve_with(&|byte| page.char_of(byte)))
    };
    match *kind {
        Kind::Char(only) => Some(syntax::ranges([(only, only)])),
        Kind::Byte(byte) => page.char_of(byte).map(|only| syntax::ranges([(only, only)])),
        Kind::Class(ref class) => of_class(class),
        _ => None,
    }
}

pub(super) fn class(chars: &ClassUnicode, to: Engine) -> String {
    let mut others = chars.clone();
    others.negate();
    match (chars.ranges(), others.ranges()) {
        ([], _) => r"[^\s\S]".to_owned(),
        (_, []) => "(?s:.)".to_owned(),
        ([only], _) if only.start() == only.end() => character(only.start(), r"\.+*?()|[]{}^$", to),
        _ => std::cmp::min_by_key(
            format!("[{}]", members(chars, to)),
            format!("[^{}]", members(&others, to)),
            String::len,
        ),
    }
}

/// Unicode's general categories, the wider first.
static CATEGORIES: LazyLock<Vec<(&str, ClassUnicode)>> = LazyLock::new(|| {
    let names = "L M N P S Z Lu Ll Lt Lm Lo Mn Mc Me Nd Nl No Pc Pd Ps Pe Pi Pf Po Sm Sc Sk So Zs Cf Cn";
    names.split(' ').filter_map(|name| Some((name, syntax::from_tables(&format!(r"\p{{{name}}}"))?))).collect()
});

fn members(chars: &ClassUnicode, to: Engine) -> String {
    let (mut text, mut rest) = (String::new(), chars.clone());
    // A class of many ranges usually came from categories, which all the engines but Python's can name.
    if to != Engine::Python && chars.ranges().len() > 16 {
        for (name, category) in &*CATEGORIES {
            let mut outside = category.clone();
            outside.difference(&rest);
            if outside.ranges().is_empty() {
                text += &format!(r"\p{{{name}}}");
                rest.difference(category);
            }
        }
    }
    // Some engines read && ~~ || and -- in a class as operators, and Perl would interpolate $.
    let member = |member| character(member, r"\[]^-&~|$", to);
    for range in rest.iter() {
        text += &match range.len() {
            1 => member(range.start()),
            2 => member(range.start()) + &member(range.end()),
            _ => format!("{}-{}", member(range.start()), member(range.end())),
        };
    }
    text
}

fn character(character: char, special: &str, to: Engine) -> String {
    match (character, u32::from(character)) {
        ('\n', _) => r"\n".to_owned(),
        ('\r', _) => r"\r".to_owned(),
        ('\t', _) => r"\t".to_owned(),
        _ if special.contains(character) || to == Engine::Perl && "@/".contains(character) => format!("\\{character}"),
        (' '..='~', _) => character.to_string(),
        (_, code @ ..=0xFF) => format!(r"\x{code:02X}"),
        (_, code @ ..=0xFFFF) if to == Engine::Python => format!(r"\u{code:04X}"),
        (_, code) if to == Engine::Python => format!(r"\U{code:08X}"),
        (_, code) => format!(r"\x{{{code:X}}}"),
    }
}
