//! SOUL source as statements of tokens, each character of which remembers its place in the file.

/// A character, with its 1-based line and column.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Placed {
    pub(super) character: char,
    pub(super) line: u64,
    pub(super) column: usize,
}

#[derive(Debug)]
pub(super) struct Token {
    pub(super) kind: Kind,
    pub(super) start: Placed,
}

#[derive(Debug, PartialEq)]
pub(super) enum Kind {
    /// A keyword, name, variable or number, in lower case.
    Word(String),
    Literal(Vec<Placed>),
    /// Punctuation. A quote is a literal that never ends.
    Mark(char),
}

impl Token {
    pub(super) fn word(&self) -> Option<&str> {
        if let Kind::Word(word) = &self.kind { Some(word) } else { None }
    }

    pub(super) fn is(&self, mark: char) -> bool {
        self.kind == Kind::Mark(mark)
    }
}

const CONTINUATION_COLUMN: usize = 72;
const CARD: usize = 80;

pub(super) fn statements(text: &str) -> Vec<Vec<Token>> {
    let has_sequence_numbers = has_sequence_numbers(text);
    let mut lexer = Lexer::default();
    for (line, number) in text.lines().zip(1..) {
        let width = if has_sequence_numbers { CONTINUATION_COLUMN } else { usize::MAX };
        let line: Vec<Placed> = line
            .chars()
            .zip(1..)
            .take(width)
            .map(|(character, column)| Placed { character, line: number, column })
            .collect();
        let length = line.iter().rposition(|placed| !placed.character.is_whitespace()).map_or(0, |last| last + 1);
        lexer.line(&line[..length], has_sequence_numbers);
    }
    lexer.end_statement();
    lexer.statements
}

fn has_sequence_numbers(text: &str) -> bool {
    let lines = || text.lines().map(str::trim_end).filter(|line| !line.is_empty());
    let is_numbered =
        |line: &&str| line.chars().count() == CARD && line.chars().rev().take(4).all(|digit| digit.is_ascii_digit());
    lines().all(|line| line.chars().count() <= CARD) && lines().filter(is_numbered).count() * 2 > lines().count()
}

#[derive(Default)]
struct Lexer {
    statements: Vec<Vec<Token>>,
    tokens: Vec<Token>,
    /// The opening quote and the characters of an unfinished literal.
    literal: Option<(Placed, Vec<Placed>)>,
    open_parentheses: usize,
    is_continued: bool,
    is_in_word: bool,
    is_in_comment: bool,
    /// The rest of the statement is text, with expressions only between braces.
    is_in_text: bool,
    is_in_braces: bool,
    /// Between `Text` or `Html` and its `End`.
    is_in_text_block: bool,
}

impl Lexer {
    fn line(&mut self, line: &[Placed], is_card: bool) {
        let indent = line.iter().take_while(|placed| placed.character.is_whitespace()).count();
        let (is_full, mut rest) = (line.len() == CONTINUATION_COLUMN, &line[indent..]);
        if self.is_in_text_block && !self.is_continued {
            let words: String = rest.iter().take(20).map(|placed| placed.character.to_ascii_lowercase()).collect();
            self.is_in_text_block =
                !matches!(words.split_whitespace().collect::<Vec<_>>()[..], ["end", "text" | "html", ..]);
            self.is_in_text = self.is_in_text_block;
        }
        let has_mark = rest.last().is_some_and(|last| last.character == '-' || is_full && is_card);
        // Without sequence numbers, a line may end in column 72 by chance. It goes on only if it has to.
        let held = rest.split_off(rest.len().saturating_sub(usize::from(has_mark || is_full))..).unwrap_or_default();
        let is_code = self.read(rest);
        let is_finished = |last: &Placed| match &self.literal {
            Some((quote, _)) => last.character == quote.character && self.open_parentheses == 0,
            None => self.open_parentheses <= usize::from(last.character == ')'),
        };
        let (goes_on, is_closer) =
            (has_mark || held.iter().any(|last| !is_finished(last)), !has_mark && self.is_in_comment);
        self.is_in_comment &=
            !(is_closer && matches!(line, [.., Placed { character: '?', .. }, Placed { character: '/', .. }]));
        self.is_continued = is_code && (goes_on || self.is_in_comment);
        if !self.is_continued {
            _ = is_code && !is_closer && self.read(held);
            self.end_statement();
        }
    }

    /// Returns false if the text ends in a comment that runs to the end of the line.
    fn read(&mut self, mut text: &[Placed]) -> bool {
        while let [placed, rest @ ..] = text {
            let (character, next) = (placed.character, rest.first().map(|next| next.character));
            let was_in_word = std::mem::take(&mut self.is_in_word);
            let mut length = 1;
            match &mut self.literal {
                Some((quote, characters)) if character != quote.character || next == Some(character) => {
                    length += usize::from(character == quote.character);
                    characters.push(*placed);
                }
                Some(_) => self.tokens.extend(
                    self.literal.take().map(|(start, characters)| Token { kind: Kind::Literal(characters), start }),
                ),
                None if self.is_in_comment && (character, next) == ('?', Some('/')) => {
                    (self.is_in_comment, length) = (false, 2)
                }
                None if self.is_in_comment => {}
                None if self.is_in_text && !self.is_in_braces => self.is_in_braces = character == '{',
                None if (character, next) == ('/', Some('?')) => (self.is_in_comment, length) = (true, 2),
                None if character == '*' && self.tokens.is_empty() => return false,
                None => self.read_code(*placed, was_in_word),
            }
            text = &text[length..];
        }
        true
    }

    fn read_code(&mut self, placed: Placed, was_in_word: bool) {
        let character = placed.character;
        self.is_in_word = character.is_alphanumeric() || "_.$%#@£¥".contains(character);
        match (character, self.tokens.last_mut().map(|last| &mut last.kind)) {
            (_, Some(Kind::Word(word))) if self.is_in_word && was_in_word && character != '%' => {
                word.extend(character.to_lowercase())
            }
            _ if self.is_in_word => {
                self.tokens.push(Token { kind: Kind::Word(character.to_lowercase().collect()), start: placed })
            }
            ('\'' | '"', _) => self.literal = Some((placed, Vec::new())),
            (';', _) if !self.is_in_text => self.end_statement(),
            (_, Some(Kind::Word(word))) if character.is_whitespace() => {
                self.is_in_text |=
                    ["printtext", "audittext", "tracetext", "settext", "returntext"].contains(&word.as_str());
            }
            _ if character.is_whitespace() => {}
            _ => {
                self.is_in_braces &= character != '}';
                self.open_parentheses = (self.open_parentheses + usize::from(character == '('))
                    .saturating_sub(usize::from(character == ')'));
                self.tokens.push(Token { kind: Kind::Mark(character), start: placed });
            }
        }
    }

    fn end_statement(&mut self) {
        self.tokens.extend(self.literal.take().map(|(start, _)| Token { kind: Kind::Mark(start.character), start }));
        let opens_block = matches!(self.tokens.first().and_then(Token::word), Some("text" | "html"))
            && !self
                .tokens
                .get(1)
                .is_some_and(|second| second.is('=') || second.is(':') || second.word() == Some("data"));
        self.is_in_text_block |= opens_block && !self.is_in_text;
        (self.open_parentheses, self.is_in_word, self.is_in_text, self.is_in_braces) = (0, false, false, false);
        self.statements.extend(Some(std::mem::take(&mut self.tokens)).filter(|tokens| !tokens.is_empty()));
    }
}
