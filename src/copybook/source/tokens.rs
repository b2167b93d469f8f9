//! The words of a copybook, without its margins, comments and listing statements.

use std::collections::VecDeque;
use std::iter::{Peekable, Zip};
use std::ops::RangeFrom;
use std::str::Lines;

use super::Place;
use crate::error::Result;

const INDICATOR: usize = 6;
const CODE_END: usize = 72;

#[derive(Clone, Copy)]
pub(super) struct Margins {
    /// Columns 1 to 6 hold no code, whatever is in them.
    pub(super) has_sequence_area: bool,
    pub(super) right: RightMargin,
}

#[derive(Clone, Copy)]
pub(super) enum RightMargin {
    None,
    Column72,
    /// Columns 73 to 80, moved by tabs or by a shift.
    LastWord,
}

#[derive(Clone, Debug)]
pub(super) struct Token {
    /// A literal keeps its quotes. The period that ends an entry is a token of its own.
    pub(super) text: String,
    pub(super) place: Place,
}

type Placed = (char, Place);

pub(super) struct Tokens<'a> {
    lines: Peekable<Zip<Lines<'a>, RangeFrom<u64>>>,
    margins: Margins,
    /// No entry starts left of column 8, so the lines are where a compiler would read them.
    is_fixed_format: bool,
    /// The next line that is neither a comment nor blank, if it has been read.
    ahead: Option<Line>,
    ready: VecDeque<Token>,
    pub(super) last_place: Place,
}

struct Line {
    code: Vec<Placed>,
    is_continuation: bool,
}

impl<'a> Tokens<'a> {
    pub(super) fn new(text: &'a str, margins: Margins) -> Self {
        let last_place = Place { line: 1, column: 1 };
        let is_fixed_format = !text.lines().any(|line| {
            line.chars().take_while(|blank| blank.is_whitespace()).count() <= INDICATOR && starts_with_level(line)
        });
        let lines = text.lines().zip(1..).peekable();
        Self { lines, margins, is_fixed_format, ahead: None, ready: VecDeque::new(), last_place }
    }

    pub(super) fn peek(&mut self) -> Result<Option<&Token>> {
        while self.ready.is_empty()
            && let Some(mut line) = self.next_line()?
        {
            while let Some(next) = self.next_line()? {
                if !next.is_continuation {
                    self.ahead = Some(next);
                    break;
                }
                // A continued literal starts again with a quote, which is no part of it.
                let is_requoted = matches!(next.code.first(), Some(('\'' | '"', _)));
                line.code.extend(&next.code[usize::from(is_requoted)..]);
            }
            self.split(&line.code)?;
        }
        Ok(self.ready.front())
    }

    pub(super) fn next(&mut self) -> Result<Option<Token>> {
        self.peek()?;
        Ok(self.ready.pop_front().inspect(|token| self.last_place = token.place))
    }

    fn next_line(&mut self) -> Result<Option<Line>> {
        while self.ahead.is_none()
            && let Some((line, number)) = self.lines.next()
        {
            self.ahead = self.margins.code_of(line, number, self.is_fixed_format)?;
        }
        Ok(self.ahead.take())
    }

    fn split(&mut self, code: &[Placed]) -> Result<()> {
        let is_gap = |at: usize| code.get(at).is_none_or(|(character, _)| character.is_whitespace());
        let (mut word, mut quote): (Option<Token>, _) = (None, None);
        for (at, &(character, place)) in code.iter().enumerate() {
            let is_separator = character.is_whitespace() || ".,;".contains(character) && is_gap(at + 1);
            match quote {
                Some(open) => quote = Some(open).filter(|&open| open != character),
                None if character == '*' && code.get(at + 1).is_some_and(|next| next.0 == '>') => break,
                None if is_separator => {
                    self.ready.extend(
                        word.take()
                            .into_iter()
                            .chain((character == '.').then(|| Token { text: ".".to_owned(), place })),
                    );
                    continue;
                }
                None => quote = Some(character).filter(|quote| "'\"".contains(*quote)),
            }
            word.get_or_insert_with(|| Token { text: String::new(), place }).text.push(character);
        }
        match word {
            Some(word) if quote.is_some() => Err(word
                .place
                .error("this literal is never closed; add its quote, or a - in column 7 of the next line")),
            word => {
                self.ready.extend(word);
                Ok(())
            }
        }
    }
}

impl Margins {
    fn code_of(self, line: &str, number: u64, is_fixed_format: bool) -> Result<Option<Line>> {
        let mut code: Vec<Placed> = line
            .trim_end()
            .chars()
            .zip(1..)
            .map(|(character, column)| (character, Place { line: number, column }))
            .collect();
        let text = |code: &[Placed]| code.iter().map(|placed| placed.0).collect::<String>();
        let margin = &code[..code.iter().take(INDICATOR).take_while(|placed| placed.0 != '\t').count()];
        let is_numbered = margin.len() == INDICATOR && margin.iter().all(|placed| placed.0.is_ascii_digit());
        // An asterisk in the sequence area marks a change. Only one in column 7 makes a comment.
        let is_marked = is_fixed_format
            && margin.len() == INDICATOR
            && text(margin).trim_start().starts_with('*')
            && !text(margin).contains("*>")
            && text(&code[INDICATOR..]).strip_prefix(' ').is_some_and(starts_with_level);
        // An entry that has been moved left must not be mistaken for a sequence number and lost.
        let holds_entry = || {
            let after_level = line.trim_start().trim_start_matches(|digit: char| digit.is_ascii_digit());
            starts_with_level(line) && after_level.trim_start().starts_with(|first: char| first.is_alphabetic())
        };
        let has_margin = is_numbered || is_marked || self.has_sequence_area && !holds_entry();
        let margin = if has_margin { margin.len() } else { 0 };
        let Some(first) = (margin..code.len()).find(|&at| !code[at].0.is_whitespace()) else { return Ok(None) };
        let is_alone = code.get(first + 1).is_none_or(|next| next.0.is_whitespace());
        let is_continuation = code[first].0 == '-' && (first == INDICATOR || is_alone);
        let is_debugging = first == INDICATOR
            && matches!(code[first].0, 'D' | 'd')
            && is_alone
            && (margin > 0 || code.len() > first + 4 && code[first + 2].0 == ' ');
        if matches!(code[first].0, '*' | '/') || is_debugging || line.trim_start().starts_with('*') && !is_marked {
            return Ok(None);
        }
        let end = match self.right {
            RightMargin::None => code.len(),
            RightMargin::Column72 => CODE_END,
            RightMargin::LastWord => code
                .iter()
                .rposition(|placed| placed.0.is_whitespace())
                .filter(|&gap| gap + 9 == code.len())
                .unwrap_or(code.len()),
        };
        // What ends an entry or gives a usage is code, however far right it lies.
        let tail = text(code.get(end..).unwrap_or_default()).to_uppercase();
        if !(tail.ends_with('.')
            || ["COMP", "BINARY", "PACKED", "SYNC", "SEPARATE", "LEADING"]
                .iter()
                .any(|word| tail.trim_start().starts_with(word) && !tail.ends_with('0')))
        {
            code.truncate(end);
        }
        let start = (first + usize::from(is_continuation)..code.len())
            .find(|&at| !code[at].0.is_whitespace())
            .unwrap_or(code.len());
        let mut code = code.split_off(start);
        code.truncate(code.iter().rposition(|placed| !placed.0.is_whitespace()).map_or(0, |last| last + 1));
        let statement = text(&code[..code.len().min(16)]).to_uppercase();
        if statement.starts_with(">>") && !statement.contains("SOURCE") {
            return Err(code[0]
                .1
                .error("compiler directives are not supported; keep the lines that apply, and remove this one"));
        }
        let is_for_listing = ["EJECT", "SKIP1", "SKIP2", "SKIP3", ""]
            .contains(&statement.strip_suffix('.').filter(|word| !word.is_empty()).unwrap_or(&statement))
            || ["TITLE '", "TITLE \"", ">>"].iter().any(|start| statement.starts_with(start));
        Ok((!is_for_listing).then_some(Line { code, is_continuation }))
    }
}

fn starts_with_level(text: &str) -> bool {
    let mut words = text.split_whitespace();
    words.next().is_some_and(|level| level.len() <= 2 && level.parse::<u8>().is_ok()) && words.next().is_some()
}
