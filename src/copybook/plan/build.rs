//! Compiles a layout to a plan.

use std::collections::HashMap;

use super::{Choice, Key, Leaf, Name, Node, Plan, Step, Table, cells_of};
use crate::codepage::CodePage;
use crate::copybook::codec::Storage;
use crate::copybook::{Copybook, Layout, Odo, Redefines};
use crate::error::{Error, Result};
use crate::json;

const TEXT: Storage = Storage::Text { is_justified: false };

impl Plan {
    /// The named fields and groups, or with no names every field.
    pub(crate) fn of_fields(layout: &Layout, page: CodePage, names: &[String]) -> Result<Self> {
        let selected = names.iter().map(|name| layout.copybook.index_of(name)).collect::<Result<Vec<_>>>()?;
        let plan = Builder::new(layout, Some(selected).filter(|selected| !selected.is_empty()), None).plan(page)?;
        match plan.cells() {
            0 => Err(Error::argument(
                "there are no named fields to work on; name them in the copybook, in the place of FILLER",
            )),
            _ => Ok(plan),
        }
    }

    /// One field as a single leaf, even if it is a group.
    pub(crate) fn of_item(layout: &Layout, page: CodePage, name: &str) -> Result<Self> {
        let item = layout.copybook.index_of(name)?;
        Builder::new(layout, Some(vec![item]), Some(item)).plan(page)
    }

    /// No fields: only what decides a record's length.
    pub(crate) fn of_length(layout: &Layout, page: CodePage) -> Result<Self> {
        Builder::new(&layout.clone().redefines(Redefines::First), Some(Vec::new()), None).plan(page)
    }
}

struct Builder<'a> {
    layout: &'a Layout,
    copybook: &'a Copybook,
    /// `None` for every field.
    selected: Option<Vec<usize>>,
    /// A group that is wanted as one leaf.
    whole: Option<usize>,
    /// The items that are keys, in the order of their numbers.
    keys: Vec<usize>,
    key_numbers: HashMap<usize, usize>,
}

/// What an item's surroundings say about it.
#[derive(Clone, Copy, Default)]
struct Within<'a> {
    is_selected: bool,
    is_tolerant: bool,
    is_whole: bool,
    /// Nothing follows it in the record.
    is_last: bool,
    /// The bytes that other definitions have binary data in, and what was known of such bytes outside them.
    binary: Option<&'a Rivals<'a>>,
}

struct Rivals<'a> {
    items: Vec<usize>,
    outer: Option<&'a Rivals<'a>>,
}

impl<'a> Builder<'a> {
    fn new(layout: &'a Layout, selected: Option<Vec<usize>>, whole: Option<usize>) -> Self {
        let copybook = &*layout.copybook;
        let counters = copybook.fields.iter().filter_map(|field| Some(field.table.as_ref()?.counter.as_ref()?.0));
        let mut keys: Vec<usize> = counters.chain(layout.rules.iter().map(|rule| rule.key)).collect();
        keys.sort_unstable();
        keys.dedup();
        Self { layout, copybook, selected, whole, key_numbers: keys.iter().copied().zip(0..).collect(), keys }
    }

    fn plan(&self, page: CodePage) -> Result<Plan> {
        let (layout, copybook) = (self.layout, self.copybook);
        layout.rules.iter().try_for_each(|rule| copybook.check_can_choose(rule.key, rule.chosen, layout.odo))?;
        let mut nodes = self.area(
            &copybook.definitions_of(0),
            Within { is_selected: self.selected.is_none(), is_last: true, ..Within::default() },
        )?;
        self.name_members(&mut nodes);
        let mut leaves = Vec::new();
        let (mut count, codec) = (0, layout.codec(page));
        nodes.iter_mut().for_each(|node| number(node, &mut count, &mut leaves));
        let headings = copybook.distinct_names(&leaves.iter().map(|leaf| leaf.field).collect::<Vec<_>>());
        for (index, (leaf, heading)) in leaves.iter_mut().zip(headings).enumerate() {
            (leaf.index, leaf.heading, leaf.short) = (index, heading, codec.short_form(&leaf.storage, leaf.length));
        }
        let key = |&item: &usize| {
            let field = &copybook.fields[item];
            Key {
                name: field.qualified_name.clone(),
                offset: field.offset,
                length: field.length,
                storage: field.storage.clone().unwrap_or(TEXT),
            }
        };
        let keys = self.keys.iter().map(key).collect();
        Ok(Plan { nodes, codec, on_error: layout.on_error, keys, longest: copybook.record_length() })
    }

    /// The nodes for the items that describe the same bytes.
    fn area(&self, definitions: &[usize], within: Within<'_>) -> Result<Vec<Node>> {
        let copybook = self.copybook;
        if let &[only] = definitions {
            return self.item(only, within);
        }
        let arm_of = |item: usize| definitions.iter().position(|&definition| copybook.holds(definition, item));
        let shows_all = self.layout.redefines == Redefines::All;
        let rules: Vec<_> = self
            .layout
            .rules
            .iter()
            .filter(|_| !shows_all)
            .filter_map(|rule| Some((rule, arm_of(rule.chosen)?)))
            .collect();
        let is_chosen = |arm: usize| arm == 0 || rules.iter().any(|&(_, chosen)| chosen == arm);
        let is_asked_for = |arm: usize| {
            shows_all || self.selected.iter().flatten().any(|&item| copybook.holds(definitions[arm], item))
        };
        let is_binary = |&item: &usize| copybook.fields[item].storage.as_ref().is_some_and(Storage::is_binary);
        let arm = |arm: usize| {
            let is_certain = rules.iter().any(|&(_, chosen)| chosen == arm) || shows_all;
            let others = definitions.iter().filter(|&&other| other != definitions[arm] && !is_certain);
            let rivals = Rivals {
                items: others.flat_map(|&other| other..copybook.fields[other].end).filter(is_binary).collect(),
                outer: within.binary,
            };
            self.item(
                definitions[arm],
                Within { is_tolerant: within.is_tolerant || shows_all, binary: Some(&rivals), ..within },
            )
        };
        let chosen: Vec<usize> = (0..definitions.len()).filter(|&arm| is_chosen(arm)).collect();
        let mut arms = chosen.iter().map(|&chosen| arm(chosen)).collect::<Result<Vec<_>>>()?;
        let first = match rules.is_empty() {
            true => arms.remove(0),
            false => {
                let rules = rules.iter().map(|(rule, arm)| {
                    (self.key_numbers[&rule.key], rule.value.clone(), chosen.partition_point(|other| other < arm))
                });
                let (cells, offset) =
                    (arms.iter().map(|arm| cells_of(arm)).sum(), copybook.fields[definitions[0]].offset);
                vec![Node {
                    step: Step::Choice(Choice { arms, rules: rules.collect(), offset }),
                    name: None,
                    cells,
                    index: 0,
                }]
            }
        };
        let others = (1..definitions.len()).filter(|&other| !is_chosen(other) && is_asked_for(other)).map(arm);
        let mut arms = std::iter::once(Ok(first)).chain(others).collect::<Result<Vec<_>>>()?;
        let cells = arms.iter().map(|arm| cells_of(arm)).sum();
        Ok(if arms.len() == 1 {
            arms.remove(0)
        } else {
            vec![Node { step: Step::Overlay(arms), name: None, cells, index: 0 }]
        })
    }

    fn item(&self, index: usize, outer: Within<'_>) -> Result<Vec<Node>> {
        let (field, unnamed) = (&self.copybook.fields[index], |step| Node { step, name: None, cells: 0, index: 0 });
        let is_named_itself = self.selected.as_ref().is_some_and(|selected| selected.contains(&index));
        let within = Within {
            is_selected: outer.is_selected || is_named_itself,
            is_whole: outer.is_whole || self.whole == Some(index),
            ..outer
        };
        let is_leaf = field.storage.is_some() && !outer.is_whole || self.whole == Some(index);
        let is_shown = within.is_selected && field.name.is_some() && (!field.is_renaming() || is_named_itself);
        if field.is_renaming()
            && is_shown
            && self.layout.odo == Odo::Packed
            && self.copybook.fields.iter().any(|table| table.depending_on().is_some())
        {
            return Err(Error::argument(format!(
                "{} renames part of a record of varying length; name the items themselves",
                field.qualified_name
            )));
        }
        let mut nodes: Vec<Node> =
            self.key_numbers.get(&index).map(|&key| unnamed(Step::Mark(key))).into_iter().collect();
        nodes.extend((is_leaf && is_shown).then(|| self.leaf(index, within)));
        let mut inner = Vec::new();
        let areas: Vec<usize> =
            self.copybook.children(index).filter(|&child| self.copybook.fields[child].redefines.is_none()).collect();
        let last = areas.iter().rfind(|&&first| !self.copybook.fields[first].is_renaming());
        for first in &areas {
            let is_last = within.is_last && field.table.is_none() && Some(first) == last;
            inner.extend(self.area(&self.copybook.definitions_of(*first), Within { is_last, ..within })?);
        }
        // A record's own name is no level of the output, and the fields of a FILLER move up to its parent.
        let is_level = field.name.is_some() && (field.parent.is_some() || field.table.is_some());
        match cells_of(&inner) {
            cells @ 1.. if is_level => {
                nodes.push(Node { step: Step::Group(inner), name: Some(self.name(index)), cells, index: 0 })
            }
            _ => nodes.append(&mut inner),
        }
        let mut nodes = if field.table.is_some() { self.tables(index, nodes, within)? } else { nodes };
        if within.is_last && !field.is_renaming() && (field.storage.is_some() || field.table.is_some()) {
            nodes.push(unnamed(Step::End(field.offset + field.size())));
        }
        Ok(nodes)
    }

    fn name(&self, field: usize) -> Name {
        Name { key: String::new(), json: Vec::new(), column: String::new(), field }
    }

    fn leaf(&self, index: usize, within: Within<'_>) -> Node {
        let field = &self.copybook.fields[index];
        let overlaps = |&other: &usize| {
            let other = &self.copybook.fields[other];
            other.offset < field.offset + field.size() && field.offset < other.offset + other.size()
        };
        let leaf = Leaf {
            offset: field.offset,
            length: field.length,
            storage: field.storage.clone().unwrap_or(TEXT),
            short: None,
            index: 0,
            name: field.qualified_name.clone(),
            heading: String::new(),
            is_tolerant: within.is_tolerant,
            may_be_binary: std::iter::successors(within.binary, |rivals| rivals.outer)
                .any(|rivals| rivals.items.iter().any(overlaps)),
            is_key: self.key_numbers.contains_key(&index),
            field: index,
        };
        Node { step: Step::Leaf(leaf), name: Some(self.name(index)), cells: 1, index: 0 }
    }

    /// The table of an item's occurrences. A FILLER has one for each of its fields.
    fn tables(&self, index: usize, element: Vec<Node>, within: Within<'_>) -> Result<Vec<Node>> {
        let field = &self.copybook.fields[index];
        let (most, counter) =
            field.table.as_ref().map_or((1, None), |table| (*table.times.end(), table.counter.as_ref()));
        let has_varying_element =
            self.copybook.fields[index + 1..field.end].iter().any(|inner| inner.depending_on().is_some());
        let table = |mut element: Vec<Node>, is_last: bool| {
            let (name, cells) =
                (element.iter_mut().find_map(|node| node.name.take()), cells_of(&element).saturating_mul(most));
            let (counter, shrinks) =
                (counter.map(|counter| self.key_numbers[&counter.0]), is_last && self.layout.odo == Odo::Packed);
            let table = Table {
                name: field.qualified_name.clone(),
                most,
                offset: field.offset,
                stride: field.length,
                counter,
                shrinks,
                has_varying_element,
                is_tolerant: within.is_tolerant,
                element,
            };
            Node { step: Step::Table(table), name, cells, index: 0 }
        };
        if element.is_empty() && counter.is_none() {
            return Ok(element);
        }
        if element.iter().filter(|node| node.cells > 0).count() <= 1
            && element.iter().all(|node| node.cells == 0 || node.name.is_some())
        {
            return Ok(vec![table(element, true)]);
        }
        if has_varying_element || element.iter().any(|node| node.name.is_none()) {
            return Err(Error::argument(
                "an unnamed table holds a varying one, or a choice of definitions; give the table a name",
            ));
        }
        let count = element.len();
        Ok(element.into_iter().zip(1..).map(|(node, place)| table(vec![node], place == count)).collect())
    }

    /// Names the members of a group, and of the groups within it.
    fn name_members(&self, nodes: &mut [Node]) {
        let mut members = Vec::new();
        gather_members(nodes, None, &mut members);
        let fields = |members: &mut dyn Iterator<Item = &(&mut Node, Option<usize>)>| {
            members.filter_map(|(node, _)| Some(node.name.as_ref()?.field)).collect::<Vec<_>>()
        };
        let columns = self.copybook.distinct_names(&fields(&mut members.iter()));
        // Records of different types are never in one object, so they can share their keys.
        let mut keys = HashMap::new();
        for record in members.chunk_by(|one, other| one.1 == other.1).filter(|record| record[0].1.is_some()) {
            let own = fields(&mut record.iter().chain(members.iter().filter(|member| member.1.is_none())));
            keys.extend(own.iter().copied().zip(self.copybook.distinct_names(&own)).take(record.len()));
        }
        for ((node, _), column) in members.into_iter().zip(columns) {
            if let Some(name) = &mut node.name {
                name.key = keys.remove(&name.field).unwrap_or_else(|| column.clone());
                json::push_string(name.key.as_bytes(), &mut name.json);
                name.json.push(b':');
                name.column = column;
            }
            self.name_within(node);
        }
    }

    fn name_within(&self, node: &mut Node) {
        match &mut node.step {
            Step::Group(inner) => self.name_members(inner),
            Step::Table(table) => table.element.iter_mut().for_each(|inner| self.name_within(inner)),
            _ => {}
        }
    }
}

/// The named nodes of a group, each with its arm of the group's first choice if it is in one.
fn gather_members<'p>(nodes: &'p mut [Node], arm: Option<usize>, members: &mut Vec<(&'p mut Node, Option<usize>)>) {
    for node in nodes {
        if node.name.is_some() {
            members.push((node, arm));
            continue;
        }
        let is_first_choice =
            arm.is_none() && matches!(node.step, Step::Choice(_)) && members.iter().all(|member| member.1.is_none());
        if let Step::Choice(Choice { arms, .. }) | Step::Overlay(arms) = &mut node.step {
            arms.iter_mut()
                .enumerate()
                .for_each(|(own, nodes)| gather_members(nodes, if is_first_choice { Some(own) } else { arm }, members));
        }
    }
}

/// Gives the nodes their indexes, and gathers the leaves.
fn number<'p>(node: &'p mut Node, count: &mut usize, leaves: &mut Vec<&'p mut Leaf>) {
    node.index = *count;
    *count += usize::from(node.cells > 0 && !matches!(node.step, Step::Choice(_) | Step::Overlay(_)));
    match &mut node.step {
        Step::Leaf(leaf) => leaves.push(leaf),
        Step::Group(nodes) | Step::Table(Table { element: nodes, .. }) => {
            nodes.iter_mut().for_each(|inner| number(inner, count, leaves))
        }
        Step::Choice(Choice { arms, .. }) | Step::Overlay(arms) => {
            arms.iter_mut().flatten().for_each(|inner| number(inner, count, leaves))
        }
        Step::Mark(_) | Step::End(_) => {}
    }
}
