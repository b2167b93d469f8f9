//! Random patterns in each dialect, with their trees for the reference matcher, and texts to try them on.

use std::cell::Cell;

use super::reference::{Expr, Groups, Lines, Prefer, Reference, Rules};

/// Every page under test has these.
const ALPHABET: [char; 14] = ['a', 'a', 'a', 'b', 'b', 'j', 'A', '1', '1', ' ', 'é', 'É', '\n', '\r'];

/// A number below the one given.
pub type Dice<'a> = &'a mut dyn FnMut(usize) -> usize;

#[derive(Debug)]
pub struct Case {
    pub options: String,
    pub pattern: String,
    expr: Expr,
    groups: usize,
    rules: Rules,
}

impl Case {
    pub fn new(dialect: &'static str, dice: Dice<'_>) -> Self {
        let mut flag = |dialects: &[&str]| dialects.contains(&dialect) && dice(4) == 0;
        let (multi_line, dot_all, posix) = (flag(&["soul", "re2"]), flag(&["soul", "re2"]), flag(&["re2"]));
        let (ignore_case, shortest) = (flag(&["soul", "re2", "actipro", "powerbasic"]), flag(&["powerbasic"]));
        let (dot_excludes, lines) = match dialect {
            "soul" => ("\r\n", if multi_line { Lines::Any } else { Lines::None }),
            "re2" => ("\n", if multi_line { Lines::Lf } else { Lines::None }),
            "actipro" => ("\n", Lines::Lf),
            _ => ("\r\n", Lines::Pair),
        };
        let prefer = if shortest {
            Prefer::Shortest
        } else if posix || dialect == "powerbasic" {
            Prefer::Longest
        } else {
            Prefer::First
        };
        let dot_excludes = if dot_all { "" } else { dot_excludes };
        let rules = Rules {
            ignore_case,
            dot_excludes,
            lines,
            unicode_words: dialect == "actipro",
            prefer,
            retries_empty: dialect == "soul",
        };
        let letters = [(ignore_case, 'I'), (multi_line, 'M'), (dot_all, 'S'), (posix, 'P')];
        let flags = [(shortest, r"\s"), (dialect == "powerbasic" && !ignore_case, r"\c")];
        let pattern = flags.iter().filter(|flag| flag.0).map(|flag| flag.1).collect();
        let mut writer = Writer { dialect, posix, shortest, dice, pattern, groups: 0, closed: Vec::new() };
        let expr = writer.alternation(3);
        let options = letters.iter().filter(|letter| letter.0).map(|letter| letter.1).collect();
        Self { options, pattern: writer.pattern, expr, groups: writer.groups, rules }
    }

    /// Every match, or `None` if the reference matcher gave up.
    pub fn expected(&self, text: &[char]) -> Option<Vec<Groups>> {
        Reference { text, rules: self.rules, fuel: Cell::new(30_000) }.all(&self.expr, self.groups)
    }
}

/// Mostly short texts, and some that cross the words and rows of the bit masks.
pub fn text(dice: Dice<'_>) -> Vec<char> {
    let length = [dice(4), dice(12), dice(12), dice(30), 58 + dice(12), 120 + dice(16), 370 + dice(30)][dice(7)];
    let (is_ascii, mut text) = (dice(2) == 0, Vec::new());
    while text.len() < length {
        let character = Some(ALPHABET[dice(ALPHABET.len())]).filter(|c| c.is_ascii() || !is_ascii).unwrap_or('b');
        match dice(12) {
            0 => text.extend(['\r', '\n']),
            1 => text.extend(std::iter::repeat_n(character, dice(length))),
            _ => text.push(character),
        }
    }
    text
}

struct Writer<'a> {
    dialect: &'static str,
    posix: bool,
    shortest: bool,
    dice: Dice<'a>,
    pattern: String,
    groups: usize,
    closed: Vec<usize>,
}

impl Writer<'_> {
    fn put(&mut self, text: &str, expr: Expr) -> Expr {
        self.pattern += text;
        expr
    }

    fn alternation(&mut self, depth: usize) -> Expr {
        if self.dialect == "powerbasic" {
            return self.sequence(depth);
        }
        self.branches(|writer| writer.sequence(depth))
    }

    fn branches(&mut self, mut branch: impl FnMut(&mut Self) -> Expr) -> Expr {
        let mut branches = vec![branch(self)];
        while (self.dice)(5) == 4 {
            self.pattern += "|";
            branches.push(branch(self));
        }
        if branches.len() == 1 { branches.remove(0) } else { Expr::Alternate(branches) }
    }

    fn sequence(&mut self, depth: usize) -> Expr {
        let length = [1, 1, 2, 2, 3, 4, 0][(self.dice)(7)];
        let item = |writer: &mut Self| match writer.dialect {
            "powerbasic" => writer.branches(|writer| writer.repeated(depth)),
            _ => writer.repeated(depth),
        };
        Expr::Concat((0..length).map(|_| item(self)).collect())
    }

    fn repeated(&mut self, depth: usize) -> Expr {
        let atom = self.atom(depth);
        // RE2's rule for empty loops is checked against RE2 itself.
        let is_barred = match (self.dialect, &atom) {
            ("re2", atom) => can_be_empty(atom),
            ("powerbasic", Expr::Group(..) | Expr::Start | Expr::End | Expr::Boundary(_)) => true,
            _ => false,
        };
        if is_barred || (self.dice)(5) < 3 {
            return atom;
        }
        let least = (self.dice)(3);
        let most =
            least + if self.dialect == "re2" || (self.dice)(8) > 0 { (self.dice)(4) } else { 60 + (self.dice)(8) };
        let (text, min, max) = match (self.dice)(if self.dialect == "powerbasic" { 3 } else { 6 }) {
            0 => ("*".to_owned(), 0, None),
            1 => ("+".to_owned(), 1, None),
            2 => ("?".to_owned(), 0, Some(1)),
            3 => (format!("{{{least},}}"), least, None),
            4 => (format!("{{{least}}}"), least, Some(least)),
            _ => (format!("{{{least},{most}}}"), least, Some(most)),
        };
        let greedy = self.posix || !["soul", "re2"].contains(&self.dialect) || (self.dice)(4) > 0;
        self.put(
            &(text + if greedy { "" } else { "?" }),
            Expr::Repeat { body: Box::new(atom), min, max, greedy: greedy && !self.shortest },
        )
    }

    fn atom(&mut self, depth: usize) -> Expr {
        let is = |dialects: &[&str]| dialects.contains(&self.dialect) && !self.posix;
        match (self.dice)(if depth == 0 { 14 } else { 20 }) {
            6 => self.put(".", Expr::Dot),
            7 => self.put("[a-j]", Expr::Class(vec![('a', 'j')], false)),
            8 => self.put("[^aé]", Expr::Class(vec![('a', 'a'), ('é', 'é')], true)),
            9 => self.put("[0-9Ab]", Expr::Class(vec![('0', '9'), ('A', 'A'), ('b', 'b')], false)),
            10 if (self.dice)(2) == 0 => self.put("^", Expr::Start),
            10 => self.put("$", Expr::End),
            11 if is(&["soul", "re2", "actipro"]) && (self.dice)(3) == 0 => self.put(r"\B", Expr::Boundary(true)),
            11 if !self.posix => self.put(r"\b", Expr::Boundary(false)),
            12 | 13 if is(&["soul", "powerbasic"]) && self.groups > 0 => {
                // Mostly the last group to close, but also one that is still open.
                let any = 1 + (self.dice)(self.groups.min(9));
                let group = self.closed.last().copied().filter(|&last| last < 10 && (self.dice)(3) > 0).unwrap_or(any);
                let zero = if self.dialect == "soul" { "" } else { "0" };
                self.put(&format!("\\{zero}{group}"), Expr::BackReference(group))
            }
            14 if is(&["soul", "re2"]) => self.enclosed("(?:", depth, |body| *body),
            15 | 16 if is(&["soul", "actipro"]) => {
                let (behind, negated) = (self.dialect == "actipro" && (self.dice)(2) == 0, (self.dice)(2) == 0);
                let opening = format!("(?{}{}", if behind { "<" } else { "" }, if negated { '!' } else { '=' });
                self.enclosed(&opening, depth, |body| Expr::Look { body, behind, negated })
            }
            14.. => {
                self.groups += 1;
                let group = self.groups;
                let expr = self.enclosed("(", depth, |body| Expr::Group(body, group));
                self.closed.push(group);
                expr
            }
            _ => match ALPHABET[(self.dice)(ALPHABET.len())] {
                '\n' => self.put(r"\n", Expr::Char('\n')),
                '\r' => self.put(r"\r", Expr::Char('\r')),
                ' ' if self.dialect == "actipro" => self.put("\" \"", Expr::Char(' ')),
                character => self.put(&character.to_string(), Expr::Char(character)),
            },
        }
    }

    fn enclosed(&mut self, opening: &str, depth: usize, wrap: impl FnOnce(Box<Expr>) -> Expr) -> Expr {
        self.pattern += opening;
        let body = self.alternation(depth - 1);
        self.put(")", wrap(Box::new(body)))
    }
}

fn can_be_empty(expr: &Expr) -> bool {
    match expr {
        Expr::Char(_) | Expr::Dot | Expr::Class(..) => false,
        Expr::Concat(items) => items.iter().all(can_be_empty),
        Expr::Alternate(branches) => branches.iter().any(can_be_empty),
        Expr::Repeat { body, min, .. } => *min == 0 || can_be_empty(body),
        Expr::Group(body, _) => can_be_empty(body),
        _ => true,
    }
}
