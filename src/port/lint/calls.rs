//! Finds the regex calls among SOUL statements, and which of their arguments is which.

use std::collections::HashSet;

use super::source::Token;
use crate::options::{Dialect, Options};

pub(super) struct Call<'a> {
    pub(super) name: &'static str,
    /// `None` for a call on a `Regex` object, whose pattern its `New` gave. Empty if the pattern is not an argument.
    pub(super) pattern: Option<&'a [Token]>,
    pub(super) replacement: Option<&'a [Token]>,
    pub(super) options: Option<&'a [Token]>,
    pub(super) allowed: Options,
}

#[derive(Default)]
pub(super) struct Finder {
    /// The variables that are `Regex` objects, without their `%`.
    regexes: HashSet<String>,
}

struct Arguments<'a> {
    positional: Vec<&'a [Token]>,
    named: Vec<(&'a str, &'a [Token])>,
}

impl Finder {
    pub(super) fn calls<'a>(&mut self, statement: &'a [Token]) -> Vec<Call<'a>> {
        self.note_declarations(statement);
        let closers = closers(statement);
        let openers = (1..statement.len()).filter(|&at| statement[at].is('('));
        openers.filter_map(|at| self.call(&statement[..at], || arguments(statement, at, &closers))).collect()
    }

    fn note_declarations(&mut self, statement: &[Token]) {
        let word = |at: usize| statement.get(at).and_then(Token::word);
        for at in (1..statement.len()).filter(|&at| word(at) == Some("object")) {
            let name = if word(at - 1) == Some("is") { at.checked_sub(2).and_then(word) } else { word(at - 1) };
            let Some(name) = name.map(|name| name.trim_start_matches('%').to_owned()) else { continue };
            match word(at + if word(at + 1) == Some("system") { 3 } else { 1 }) {
                Some("regex") => self.regexes.insert(name),
                _ => self.regexes.remove(&name),
            };
        }
    }

    fn is_regex(&self, token: &Token) -> bool {
        token.word().is_some_and(|name| self.regexes.contains(name.trim_start_matches('%')))
    }

    /// The call whose name ends `before`, if it is a regex call.
    fn call<'a>(&self, before: &[Token], arguments: impl FnOnce() -> Arguments<'a>) -> Option<Call<'a>> {
        let (last, before) = before.split_last()?;
        let (is_method, receiver) = match before {
            [receiver @ .., colon] if colon.is(':') => (true, receiver),
            _ => (false, before),
        };
        let makes_regex = match receiver {
            [.., class, close] if is_method && close.is(')') => class.word() == Some("regex"),
            [.., target, equals] if !is_method && equals.is('=') => self.is_regex(target),
            [.., object] => is_method && self.is_regex(object),
            [] => false,
        };
        let is_on_regex = is_method && receiver.last().is_some_and(|object| self.is_regex(object));
        // The name, and the places of the pattern and the replacement.
        let (name, pattern, replacement) = match last.word()?.replacen(['£', '¥'], "$", 1).as_str() {
            "$regexmatch" => ("$RegexMatch", Some(1), None),
            "$regexreplace" => ("$RegexReplace", Some(1), Some(2)),
            "new" if makes_regex => ("Regex New", Some(0), None),
            "replace" | "unicodereplace" if is_on_regex => ("Regex Replace", None, Some(1)),
            _ if !is_method => return None,
            "regexmatch" => ("RegexMatch", Some(0), None),
            "unicoderegexmatch" => ("UnicodeRegexMatch", Some(0), None),
            "regexreplace" => ("RegexReplace", Some(0), Some(1)),
            "unicoderegexreplace" => ("UnicodeRegexReplace", Some(0), Some(1)),
            "regexcapture" => ("RegexCapture", Some(1), None),
            "regexsplit" => ("RegexSplit", Some(1), None),
            "regexlocate" => ("RegexLocate", Some(0), None),
            "regexlocateup" => ("RegexLocateUp", Some(0), None),
            "regexsubset" => ("RegexSubset", Some(0), None),
            "regexreplacecorresponding" => ("RegexReplaceCorresponding", Some(usize::MAX), None),
            _ => return None,
        };
        let Arguments { positional, named } = arguments();
        let at = |place: usize| positional.get(place).copied().filter(|argument| !argument.is_empty());
        let by_name = |wanted| named.iter().find(|(name, _)| *name == wanted).map(|&(_, argument)| argument);
        // The String method is called on its input, and the Stringlist's takes that first.
        let pattern = if name == "RegexSplit" && positional.len() < 2 { Some(0) } else { pattern };
        let options = if name.starts_with('$') { at(replacement.unwrap_or(1) + 1) } else { None };
        Some(Call {
            name,
            pattern: pattern.map(|place| at(place).unwrap_or_default()),
            replacement: replacement.and_then(at).or(by_name("replace")),
            options: options.or(by_name("options")),
            allowed: match pattern {
                None => Options::REPLACING | Options::TRACE,
                Some(_) if name.contains("Replace") => Dialect::Soul.letters() | Options::REPLACING,
                Some(_) => Dialect::Soul.letters(),
            },
        })
    }
}

/// For each opening parenthesis, the place of its partner, or the end.
fn closers(statement: &[Token]) -> Vec<usize> {
    let (mut closers, mut open) = (vec![statement.len(); statement.len()], Vec::new());
    for (at, token) in statement.iter().enumerate() {
        if token.is('(') {
            open.push(at);
        } else if let Some(opener) = open.pop_if(|_| token.is(')')) {
            closers[opener] = at;
        }
    }
    closers
}

fn arguments<'a>(statement: &'a [Token], opener: usize, closers: &[usize]) -> Arguments<'a> {
    let (mut arguments, mut start) = (Arguments { positional: Vec::new(), named: Vec::new() }, opener + 1);
    while start <= closers[opener] {
        let mut end = start;
        while end < closers[opener] && !statement[end].is(',') {
            end = if statement[end].is('(') { (closers[end] + 1).min(statement.len()) } else { end + 1 };
        }
        match &statement[start..end] {
            [name, equals, value @ ..] if equals.is('=') => {
                arguments.named.extend(name.word().map(|name| (name, value)))
            }
            argument => arguments.positional.push(argument),
        }
        start = end + 1;
    }
    arguments
}
