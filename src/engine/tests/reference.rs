//! The plain matcher that every fast path must agree with. It has its own tree and shares no code with the engine.

use std::cell::Cell;
use std::ops::Range;

#[derive(Clone, Debug)]
pub enum Expr {
    Char(char),
    Dot,
    /// Ranges, and whether they are negated.
    Class(Vec<(char, char)>, bool),
    Start,
    End,
    Boundary(bool),
    BackReference(usize),
    Concat(Vec<Expr>),
    Alternate(Vec<Expr>),
    Repeat {
        body: Box<Expr>,
        min: usize,
        max: Option<usize>,
        greedy: bool,
    },
    Group(Box<Expr>, usize),
    Look {
        body: Box<Expr>,
        behind: bool,
        negated: bool,
    },
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Lines {
    /// The anchors match only at the ends.
    None,
    Lf,
    /// CR, LF, or the pair.
    Any,
    /// The pair alone.
    Pair,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Prefer {
    First,
    Longest,
    Shortest,
}

#[derive(Clone, Copy, Debug)]
pub struct Rules {
    pub ignore_case: bool,
    pub dot_excludes: &'static str,
    pub lines: Lines,
    pub unicode_words: bool,
    pub prefer: Prefer,
    /// After an empty match, look for a longer one at the same place.
    pub retries_empty: bool,
}

/// Each group's span in characters, from group 0.
pub type Groups = Vec<Option<Range<usize>>>;

type Then<'a> = &'a mut dyn FnMut(usize, &Groups) -> bool;

pub struct Reference<'a> {
    pub text: &'a [char],
    pub rules: Rules,
    /// Steps left. Some patterns take exponential time here, and those cases are dropped.
    pub fuel: Cell<usize>,
}

impl Reference<'_> {
    /// Every match in turn, or `None` if that took too long.
    pub fn all(&self, expr: &Expr, groups: usize) -> Option<Vec<Groups>> {
        let (mut matches, mut from, mut refuses_empty) = (Vec::new(), 0, false);
        while let Some(found) =
            (from..=self.text.len()).find_map(|at| self.at(expr, groups, at, refuses_empty && at == from))
        {
            let whole = found[0].clone()?;
            refuses_empty = whole.is_empty() && self.rules.retries_empty;
            from = whole.end + usize::from(whole.is_empty() && !self.rules.retries_empty);
            matches.push(found);
        }
        (self.fuel.get() > 0).then_some(matches)
    }

    fn at(&self, expr: &Expr, groups: usize, start: usize, refuses_empty: bool) -> Option<Groups> {
        let mut ways: Vec<Groups> = Vec::new();
        self.walk(expr, start, &vec![None; groups + 1], false, &mut |end, groups| {
            if end > start || !refuses_empty {
                ways.push([&[Some(start..end)], &groups[1..]].concat());
            }
            !ways.is_empty() && self.rules.prefer == Prefer::First
        });
        let end = |way: &Groups| way[0].as_ref().map_or(0, |whole| whole.end as isize);
        ways.into_iter().min_by_key(|way| if self.rules.prefer == Prefer::Longest { -end(way) } else { end(way) })
    }

    fn cases(&self, character: char) -> Vec<char> {
        let others = character.to_lowercase().chain(character.to_uppercase()).filter(|_| self.rules.ignore_case);
        others.chain([character]).collect()
    }

    fn is_word(&self, at: Option<usize>) -> bool {
        let is_word =
            |c: &char| *c == '_' || c.is_ascii_alphanumeric() || self.rules.unicode_words && c.is_alphanumeric();
        at.and_then(|at| self.text.get(at)).is_some_and(is_word)
    }

    fn holds(&self, anchor: &Expr, at: usize) -> bool {
        let (before, after) = self.text.split_at(at);
        let is_within_pair = before.ends_with(&['\r']) && after.starts_with(&['\n']);
        match (anchor, self.rules.lines) {
            (Expr::Boundary(negated), _) => (self.is_word(at.checked_sub(1)) != self.is_word(Some(at))) != *negated,
            (Expr::Start, _) if before.is_empty() => true,
            (Expr::End, _) if after.is_empty() => true,
            (Expr::Start, Lines::Lf) => before.ends_with(&['\n']),
            (Expr::End, Lines::Lf) => after.starts_with(&['\n']),
            (Expr::Start, Lines::Any) => matches!(before, [.., '\r' | '\n']) && !is_within_pair,
            (Expr::End, Lines::Any) => matches!(after, ['\r' | '\n', ..]) && !is_within_pair,
            (Expr::Start, Lines::Pair) => before.ends_with(&['\r', '\n']),
            (Expr::End, Lines::Pair) => after.starts_with(&['\r', '\n']),
            _ => false,
        }
    }

    /// Calls `then` for each way in which `expr` matches at `at`, best first, until it accepts one.
    fn walk(&self, expr: &Expr, at: usize, groups: &Groups, back: bool, then: Then<'_>) -> bool {
        if self.fuel.replace(self.fuel.get().saturating_sub(1)) == 0 {
            return false;
        }
        let mut read = |test: &dyn Fn(char) -> bool| {
            let next = self.text.get(if back { at.wrapping_sub(1) } else { at });
            next.is_some_and(|&next| test(next)) && then(if back { at - 1 } else { at + 1 }, groups)
        };
        match expr {
            Expr::Char(wanted) => read(&|next| self.cases(next).contains(wanted)),
            Expr::Dot => read(&|next| !self.rules.dot_excludes.contains(next)),
            Expr::Class(ranges, negated) => read(&|next| {
                self.cases(next).iter().any(|c| ranges.iter().any(|(low, high)| (low..=high).contains(&c))) != *negated
            }),
            Expr::Start | Expr::End | Expr::Boundary(_) => self.holds(expr, at) && then(at, groups),
            Expr::BackReference(group) => groups[*group].clone().is_some_and(|span| {
                let is_same = |ours: usize| {
                    self.text.get(at + ours - span.start).is_some_and(|&c| self.cases(c).contains(&self.text[ours]))
                };
                span.clone().all(is_same) && then(at + span.len(), groups)
            }),
            Expr::Concat(items) => self.sequence(items, at, groups, back, then),
            Expr::Alternate(branches) => branches.iter().any(|branch| self.walk(branch, at, groups, back, then)),
            Expr::Repeat { .. } => self.turns(expr, 0, at, groups, back, then),
            Expr::Group(body, group) => self.walk(body, at, groups, back, &mut |end, groups| {
                let mut groups = groups.clone();
                groups[*group] = Some(at.min(end)..at.max(end));
                then(end, &groups)
            }),
            Expr::Look { body, behind, negated } => {
                let mut inner = None;
                self.walk(body, at, groups, *behind, &mut |_, groups| inner.replace(groups.clone()).is_none());
                inner.is_some() != *negated && then(at, inner.as_ref().unwrap_or(groups))
            }
        }
    }

    fn sequence(&self, items: &[Expr], at: usize, groups: &Groups, back: bool, then: Then<'_>) -> bool {
        match if back { items.split_last() } else { items.split_first() } {
            None => then(at, groups),
            Some((first, rest)) => {
                self.walk(first, at, groups, back, &mut |at, groups| self.sequence(rest, at, groups, back, then))
            }
        }
    }

    /// Perl's loop: once enough turns are done, an empty one is the last.
    fn turns(&self, repeat: &Expr, done: usize, at: usize, groups: &Groups, back: bool, then: Then<'_>) -> bool {
        let &Expr::Repeat { ref body, min, max, greedy } = repeat else { return false };
        let another = |then: Then<'_>| {
            max != Some(done)
                && self.walk(body, at, groups, back, &mut |end, groups| match end == at && done + 1 >= min {
                    true => then(end, groups),
                    false => self.turns(repeat, done + 1, end, groups, back, then),
                })
        };
        match (done < min, greedy) {
            (true, _) => another(then),
            (false, true) => another(then) || then(at, groups),
            (false, false) => then(at, groups) || another(then),
        }
    }
}
