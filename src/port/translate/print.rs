//! Writing a tree in another engine's syntax.

use std::ops::Range;

use super::Engine::{self, Java, Pcre, Perl, Python, Rust};
use super::class::{characters, class};
use crate::codepage::CodePage;
use crate::syntax::{self, Assertion, EmptyLoops, Kind, Node, Repeat, Tree};

/// The part of the pattern that has no translation, and why.
type Refusal = (Range<usize>, &'static str);

pub(super) fn print(tree: &Tree, page: CodePage, to: Engine) -> Result<String, Refusal> {
    let text = Printer { tree, page, to, closed: vec![false; tree.groups + 1] }.node(&tree.root)?;
    // After a leading look-ahead, PCRE2 10.42 can ask for more text than a match needs.
    let starts_by_looking = text.trim_start_matches(['(', '?', ':']).starts_with('=') && text.contains("(?=");
    let verbs = [(text.contains(r"\x{"), "(*UTF)"), (starts_by_looking, "(*NO_START_OPT)")];
    Ok(verbs.iter().filter(|verb| verb.0 && to == Pcre).map(|verb| verb.1).chain([text.as_str()]).collect())
}

struct Printer<'a> {
    tree: &'a Tree,
    page: CodePage,
    to: Engine,
    /// The groups that have been written whole.
    closed: Vec<bool>,
}

impl Printer<'_> {
    fn node(&mut self, node: &Node) -> Result<String, Refusal> {
        let refuse = |why| Err((node.span.clone(), why));
        Ok(match node.kind {
            Kind::Char(_) | Kind::Byte(_) | Kind::Class(_) => match characters(&node.kind, self.page) {
                Some(chars) => class(&chars, self.to),
                None => return refuse("this matches bytes that are no characters of decoded text"),
            },
            Kind::Assert(assertion) => return self.assertion(assertion).map_or_else(refuse, Ok),
            Kind::BackReference { .. } if self.to == Rust => {
                return refuse("it has no back references; the fancy-regex crate has");
            }
            Kind::BackReference { group, .. } if self.to == Python && !self.closed[group] => {
                return refuse("it cannot refer to a group before that group's end");
            }
            Kind::BackReference { group, ignore_case } => match (self.to, ignore_case) {
                (Pcre, true) => format!(r"(?i:\g{{{group}}})"),
                (Perl, true) => format!(r"(?iu:\g{{{group}}})"),
                (Perl | Pcre, false) => format!(r"\g{{{group}}}"),
                (to, _) => format!(
                    r"(?{}:\{group})",
                    if !ignore_case {
                        ""
                    } else if to == Java {
                        "iu"
                    } else {
                        "i"
                    }
                ),
            },
            Kind::Concat(ref items) => {
                let item = |item: &Node| Ok(enclosed_if(matches!(item.kind, Kind::Alternate(_)), self.node(item)?));
                items.iter().map(item).collect::<Result<_, _>>()?
            }
            Kind::Alternate(ref branches) if branches.is_empty() => class(&syntax::ranges([]), self.to),
            Kind::Alternate(ref branches) => {
                branches.iter().map(|branch| self.node(branch)).collect::<Result<Vec<_>, _>>()?.join("|")
            }
            Kind::Repeat(ref body, repeat) => return self.repeat(body, repeat, node),
            Kind::Group(ref body, group) => {
                let body = self.node(body)?;
                self.closed[group] = true;
                format!("({}{body})", self.label(group))
            }
            Kind::Look { .. } if self.to == Rust => return refuse("it has no look-around; the fancy-regex crate has"),
            Kind::Look { ref body, behind: false, negated } => {
                format!("(?{}{})", if negated { '!' } else { '=' }, self.node(body)?)
            }
            Kind::Look { ref body, negated, .. } => {
                return self.look_behind(body, negated)?.map_or_else(|| refuse(VARYING), Ok);
            }
        })
    }

    /// A group's name, if the engine allows that name. Its number is the same either way.
    fn label(&self, group: usize) -> String {
        let names = &self.tree.names;
        let is_allowed = |name: &&String| {
            name.starts_with(|first: char| first.is_ascii_alphabetic())
                && name.len() <= 32
                && name.chars().all(|letter| letter.is_ascii_alphanumeric() || letter == '_' && self.to != Java)
                && names.iter().filter(|(other, _)| other == *name).count() == 1
        };
        let name =
            names.binary_search_by_key(&group, |named| named.1).ok().map(|index| &names[index].0).filter(is_allowed);
        name.map(|name| format!("?{}<{name}>", if matches!(self.to, Python | Rust) { "P" } else { "" }))
            .unwrap_or_default()
    }

    fn assertion(&self, assertion: Assertion) -> Result<String, &'static str> {
        Ok(match (assertion, self.to) {
            (Assertion::Start, _) => r"\A",
            (Assertion::End, Python) => r"\Z",
            (Assertion::End, _) => r"\z",
            (Assertion::LineStart { or_cr }, Rust) => {
                if or_cr {
                    "(?mR:^)"
                } else {
                    "(?m:^)"
                }
            }
            (Assertion::LineEnd { or_cr }, Rust) => {
                if or_cr {
                    "(?mR:$)"
                } else {
                    "(?m:$)"
                }
            }
            (Assertion::LineStart { or_cr }, _) => {
                if or_cr {
                    r"(?<![^\r\n])(?!(?<=\r)\n)"
                } else {
                    r"(?<![^\n])"
                }
            }
            (Assertion::LineEnd { or_cr }, _) => {
                if or_cr {
                    r"(?![^\r\n])(?!(?<=\r)\n)"
                } else {
                    r"(?![^\n])"
                }
            }
            (Assertion::WordBoundary { unicode: true, .. }, Rust) => {
                return Err("its own word boundary counts marks and joiners as letters");
            }
            (Assertion::WordBoundary { negated, .. }, Rust) => {
                if negated {
                    r"(?-u:\B)"
                } else {
                    r"(?-u:\b)"
                }
            }
            // Python's \B does not match in an empty string.
            (Assertion::WordBoundary { negated, unicode: false }, Perl | Python) => {
                if negated {
                    r"(?a:(?!\b))"
                } else {
                    r"(?a:\b)"
                }
            }
            (Assertion::WordBoundary { negated, unicode }, _) => {
                let word = if unicode { class(syntax::unicode_word(), self.to) } else { "[0-9A-Z_a-z]".to_owned() };
                let (after_word, after_other) = if negated { ('=', '!') } else { ('!', '=') };
                return Ok(format!("(?:(?<={word})(?{after_word}{word})|(?<!{word})(?{after_other}{word}))"));
            }
        }
        .to_owned())
    }

    fn repeat(&mut self, body: &Node, Repeat { min, max, greedy }: Repeat, node: &Node) -> Result<String, Refusal> {
        let has_groups = body.any(&|kind| matches!(kind, Kind::Group(..)));
        // Engines have faults with {0} and with repeated assertions, so neither is written as a repeat.
        if max == Some(0) {
            return Ok(if has_groups { format!(r"(?:[^\s\S](?:{}))?", self.node(body)?) } else { String::new() });
        }
        if body.width().1 == Some(0) && !(has_groups && min > 1) {
            let body = self.node(body)?;
            return Ok(enclosed_if(
                true,
                if min > 0 {
                    body
                } else if greedy {
                    body + "|"
                } else {
                    format!("|{body}")
                },
            ));
        }
        if max != Some(min) && max != Some(1) && body.width().0 == 0 && !self.has_same_empty_loop(body, max) {
            return Err((
                node.span.clone(),
                "this loop can match nothing, which it treats differently; make each turn match something",
            ));
        }
        let is_atom = matches!(
            body.kind,
            Kind::Char(_) | Kind::Byte(_) | Kind::Class(_) | Kind::Group(..) | Kind::BackReference { .. }
        );
        let count = match (min, max) {
            (0, None) => "*".to_owned(),
            (1, None) => "+".to_owned(),
            (0, Some(1)) => "?".to_owned(),
            (min, Some(max)) if min == max => format!("{{{min}}}"),
            (min, max) => format!("{{{min},{}}}", max.map(|max| max.to_string()).unwrap_or_default()),
        };
        Ok(enclosed_if(!is_atom, self.node(body)?) + &count + if greedy { "" } else { "?" })
    }

    /// Whether a loop whose body can be empty matches the same in the other engine.
    fn has_same_empty_loop(&self, body: &Node, max: Option<u32>) -> bool {
        let is_same_rule = match (self.tree.rules.empty_loops, max) {
            (EmptyLoops::End, None) => self.to != Rust,
            // RE2, Rust and PCRE write out a counted loop, and so never end it early.
            (rule, Some(_)) => (rule == EmptyLoops::End) != matches!(self.to, Rust | Pcre),
            (EmptyLoops::Prune, None) => false,
        };
        is_same_rule || !body.any(&|kind| matches!(kind, Kind::Group(..))) && tries_empty_last(body)
    }

    /// `None` if the engine needs a fixed width that the body does not have.
    fn look_behind(&mut self, body: &Node, negated: bool) -> Result<Option<String>, Refusal> {
        let branches =
            if let Kind::Alternate(branches) = &body.kind { &branches[..] } else { std::slice::from_ref(body) };
        let has_groups = body.any(&|kind| matches!(kind, Kind::Group(..)));
        let is_allowed = |branch: &Node| match branch.width() {
            // These engines read a look-behind forwards, so a repeated group would hold its other end.
            (min, Some(max)) if min == max => branch.repeated_group().is_none() && max <= 255,
            (_, max) => self.to == Java && max.is_some() && !has_groups && !branch.any(&is_repeated_sequence),
        };
        if !branches.iter().all(is_allowed) {
            return Ok(None);
        }
        let look = |branch| Ok(format!("(?<{}{})", if negated { '!' } else { '=' }, self.node(branch)?));
        let looks = branches.iter().map(look).collect::<Result<Vec<_>, _>>()?;
        Ok(Some(if negated { looks.concat() } else { enclosed_if(looks.len() > 1, looks.join("|")) }))
    }
}

const VARYING: &str = "its look-behind must have a fixed, short width; write each width as an alternative";

fn is_repeated_sequence(kind: &Kind) -> bool {
    matches!(kind, Kind::Repeat(body, _) if !body.children().is_empty())
}

fn enclosed_if(is_needed: bool, text: String) -> String {
    if is_needed { format!("(?:{text})") } else { text }
}

/// Whether every way to match nothing comes after every way to match something.
fn tries_empty_last(node: &Node) -> bool {
    match &node.kind {
        _ if node.width().0 > 0 || node.width().1 == Some(0) => true,
        Kind::Alternate(branches) => {
            branches.iter().rev().skip(1).all(|branch| branch.width().0 > 0) && branches.iter().all(tries_empty_last)
        }
        Kind::Repeat(_, repeat) if !repeat.greedy => false,
        _ => node.children().iter().all(tries_empty_last),
    }
}
