//! Whether the first match that a backtracking engine finds is always the longest, or always the shortest.
//!
//! The pattern becomes a small automaton whose threads are kept in the order that such an engine tries them. Every set
//! of threads that any text can lead to is then visited, with each assertion taken both ways, in search of a text on
//! which the first match and the preferred one end apart.

use std::collections::{BTreeSet, HashSet};

use regex_syntax::hir::ClassUnicode;

use super::class::characters;
use crate::codepage::CodePage;
use crate::syntax::{self, Kind, Node, Preference, Tree};

/// Past these the answer is no, which is safe.
const MOST_STATES: usize = 500;
const MOST_TESTS: usize = 6;
const MOST_WORK: usize = 3_000_000;

pub(super) fn first_is_preferred(tree: &Tree, page: CodePage) -> bool {
    let mut automaton = Automaton { page, states: vec![State::Accept], tests: Vec::new() };
    choices(&tree.root) <= 1
        || automaton.add(&tree.root, 0).is_some_and(|start| automaton.agrees(start, tree.rules.preference))
}

/// The choices that bear on a match's length, if each is a plain count. With one at most, more turns mean a longer match.
fn choices(node: &Node) -> usize {
    let has_fixed_width = |node: &Node| Some(node.width().0) == node.width().1;
    match &node.kind {
        _ if has_fixed_width(node) && !node.any(&|kind| matches!(kind, Kind::Group(..))) => 0,
        Kind::Repeat(body, _) => {
            if has_fixed_width(body) || matches!(body.kind, Kind::BackReference { .. }) {
                1
            } else {
                2
            }
        }
        Kind::Alternate(_) => {
            if has_fixed_width(node) && node.children().iter().all(|branch| choices(branch) == 0) {
                0
            } else {
                2
            }
        }
        _ => node.children().iter().map(choices).sum(),
    }
}

enum State {
    Accept,
    Read(ClassUnicode, usize),
    /// In the order that they are tried.
    Either(Vec<usize>),
    /// Passes if the assertion of this number holds.
    Test(usize, usize),
}

struct Automaton {
    page: CodePage,
    states: Vec<State>,
    tests: Vec<String>,
}

impl Automaton {
    fn push(&mut self, state: State) -> Option<usize> {
        self.states.push(state);
        Some(self.states.len() - 1).filter(|&state| state < MOST_STATES)
    }

    /// Adds the states of `node`, leading on to `next`, and returns the first.
    fn add(&mut self, node: &Node, next: usize) -> Option<usize> {
        match &node.kind {
            Kind::Char(_) | Kind::Byte(_) | Kind::Class(_) => {
                self.push(State::Read(characters(&node.kind, self.page)?, next))
            }
            Kind::BackReference { .. } => None,
            Kind::Concat(items) => items.iter().rev().try_fold(next, |next, item| self.add(item, next)),
            Kind::Group(body, _) => self.add(body, next),
            _ if node.width().1 == Some(0) => {
                let name = if let Kind::Assert(assertion) = node.kind {
                    format!("{assertion:?}")
                } else {
                    format!("{:?}", node.span)
                };
                self.tests.extend((!self.tests.contains(&name)).then(|| name.clone()));
                let test = self.tests.iter().position(|known| *known == name).filter(|&test| test < MOST_TESTS)?;
                self.push(State::Test(test, next))
            }
            Kind::Repeat(body, repeat) if body.width().0 > 0 => {
                let order = |turn| if repeat.greedy { vec![turn, next] } else { vec![next, turn] };
                let optional = match repeat.max {
                    Some(max) => (repeat.min..max).try_fold(next, |rest, _| {
                        self.add(body, rest).and_then(|turn| self.push(State::Either(order(turn))))
                    })?,
                    None => {
                        let top = self.push(State::Accept)?;
                        self.states[top] = State::Either(order(self.add(body, top)?));
                        top
                    }
                };
                (0..repeat.min).try_fold(optional, |rest, _| self.add(body, rest))
            }
            Kind::Alternate(branches) => {
                let starts = branches.iter().map(|branch| self.add(branch, next)).collect::<Option<_>>()?;
                self.push(State::Either(starts))
            }
            _ => None,
        }
    }

    /// Appends, in order, the reading and accepting states that `state` leads to when `holding` has a bit for each test.
    fn close(&self, state: usize, holding: u32, seen: &mut [bool], threads: &mut Vec<usize>) {
        match self.states[state] {
            _ if std::mem::replace(&mut seen[state], true) => {}
            State::Either(ref ways) => ways.iter().for_each(|&way| self.close(way, holding, seen, threads)),
            State::Test(test, next) if holding >> test & 1 != 0 => self.close(next, holding, seen, threads),
            State::Test(..) => {}
            State::Accept | State::Read(..) => threads.push(state),
        }
    }

    /// One character from each set that the classes tell apart.
    fn alphabet(&self) -> Vec<char> {
        let classes = || {
            self.states.iter().filter_map(|state| if let State::Read(chars, _) = state { Some(chars) } else { None })
        };
        let after = |end: char| (end..=char::MAX).nth(1);
        let edges: BTreeSet<char> = classes()
            .flat_map(ClassUnicode::iter)
            .flat_map(|range| [Some(range.start()), after(range.end())])
            .flatten()
            .collect();
        let mut kinds = HashSet::new();
        edges
            .into_iter()
            .filter(|&edge| kinds.insert(classes().map(|chars| syntax::contains(chars, edge)).collect::<Vec<_>>()))
            .collect()
    }

    fn agrees(&self, start: usize, preference: Preference) -> bool {
        // The threads that are still in the running, and those that an earlier match has cut off.
        let first = (vec![start], Vec::new());
        let (alphabet, mut known, mut pending, mut work) = (self.alphabet(), HashSet::new(), vec![(first, false)], 0);
        while let Some(((running, cut), has_matched)) = pending.pop() {
            for holding in 0..1 << self.tests.len() {
                let (mut seen, mut live, mut dropped) = (vec![false; self.states.len()], Vec::new(), Vec::new());
                running.iter().for_each(|&state| self.close(state, holding, &mut seen, &mut live));
                cut.iter().for_each(|&state| self.close(state, holding, &mut seen, &mut dropped));
                let accepted = live.iter().position(|&state| state == 0);
                let disagrees = if preference == Preference::Longest {
                    dropped.contains(&0)
                } else {
                    has_matched && accepted.is_some()
                };
                work += self.states.len() * (1 + alphabet.len());
                if disagrees || work > MOST_WORK {
                    return false;
                }
                dropped.extend(live.drain(accepted.unwrap_or(live.len())..));
                dropped.sort_unstable();
                for &character in &alphabet {
                    let step = |&state: &usize| match &self.states[state] {
                        State::Read(chars, next) if syntax::contains(chars, character) => Some(*next),
                        _ => None,
                    };
                    let next = (
                        (live.iter().filter_map(step).collect(), dropped.iter().filter_map(step).collect()),
                        has_matched || accepted.is_some(),
                    );
                    pending.extend(known.insert(next.clone()).then_some(next));
                }
            }
        }
        true
    }
}
