//! Values that unfold. Only rows in sight are fetched, so an array's size costs nothing.
//!
//! What is unfolded is kept by name, and so outlasts steps and calls.

use std::collections::{BTreeSet, HashMap};
use std::ops::Range;

use coreloom_machine::{Inspect, Item, Subject};

use crate::window::Window;

/// How far a value unfolds. A list that holds itself has no end, and deeper rows fit no pane.
const MAX_DEPTH: usize = 40;

/// The values in sight at this stop and at the one before.
#[derive(Default)]
pub struct Changes {
    before: HashMap<String, String>,
    now: HashMap<String, String>,
    /// Values seen in mid-run are compared, but not kept.
    pub is_running: bool,
}

impl Changes {
    pub fn begin_stop(&mut self) {
        self.before = std::mem::take(&mut self.now);
    }

    /// Notes a value, and says whether it was another at the stop before, or when first seen.
    pub fn note(&mut self, key: String, value: &str) -> bool {
        if self.is_running {
            return false;
        }
        let is_changed = self.before.entry(key.clone()).or_insert_with(|| value.to_owned()) != value;
        self.now.insert(key, value.to_owned());
        is_changed
    }
}

/// What a row is.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub enum Kind {
    #[default]
    Value,
    /// A heading, or a remark.
    Note,
    /// An expression with the reason that it has no value.
    Missing,
}

/// A row of the top level.
#[derive(Default)]
pub struct Root {
    pub item: Item,
    pub kind: Kind,
    /// Tells it from every other root of its tree.
    pub key: String,
    /// Tells its value from others of the same name, such as those of other calls.
    pub scope: String,
    /// The subject that it is an item of, and its index there.
    pub origin: Option<(Subject, usize)>,
    /// Whether it is a group of registers: open at first, with members that have names of their own.
    pub is_group: bool,
    /// The command that removes it.
    pub removal: Option<String>,
}

/// A root's key, and the index of a child at each level below it.
type Node = (String, Vec<usize>);

/// A row in sight.
pub struct Row {
    pub item: Item,
    pub kind: Kind,
    /// How a command names it.
    pub expression: String,
    pub is_open: bool,
    pub is_changed: bool,
    pub removal: Option<String>,
    node: Node,
}

impl Row {
    pub fn depth(&self) -> usize {
        self.node.1.len()
    }
}

/// Adjacent rows: a root alone, or some children of one node.
struct Run<'a> {
    root: &'a Root,
    /// The parent's path from the root, and its expression.
    parent: Option<(Vec<usize>, String)>,
    range: Range<usize>,
}

/// A pane of values.
#[derive(Default)]
pub struct Tree {
    /// The nodes that are not folded as they were at first.
    toggled: BTreeSet<Node>,
    /// As last fetched.
    pub rows: Vec<Row>,
    first_row: usize,
}

impl Tree {
    /// Fetches the rows that a pane of `height` shows.
    pub fn fetch(
        &mut self,
        machine: &mut dyn Inspect,
        roots: &[Root],
        (window, height): (&mut Window, usize),
        changes: &mut Changes,
    ) {
        let mut runs = Vec::new();
        for root in roots {
            runs.push(Run { root, parent: None, range: 0..1 });
            if self.is_open(root, &[]) {
                self.unfold(
                    machine,
                    root,
                    (Vec::new(), root.item.name.clone()),
                    root.item.children,
                    &mut runs,
                );
            }
        }
        let shown = window.fit(runs.iter().map(|run| run.range.len()).sum(), height);
        self.first_row = shown.start;
        self.rows.clear();
        let mut first = 0;
        for run in runs {
            let within = |row: usize| run.range.start + row.saturating_sub(first).min(run.range.len());
            let wanted = within(shown.start)..within(shown.end);
            first += run.range.len();
            if !wanted.is_empty() {
                self.add_rows(machine, &run, wanted, changes);
            }
        }
    }

    /// The row with this number, if it is in sight.
    pub fn row(&self, number: usize) -> Option<&Row> {
        self.rows.get(number.checked_sub(self.first_row)?)
    }

    /// Unfolds a row, or folds it.
    pub fn toggle(&mut self, number: usize) {
        let row = self.row(number).filter(|row| row.item.children > 0 && row.depth() < MAX_DEPTH);
        let Some(node) = row.map(|row| row.node.clone()) else { return };
        if !self.toggled.remove(&node) {
            self.toggled.insert(node);
        }
    }

    fn is_open(&self, root: &Root, path: &[usize]) -> bool {
        self.toggled.contains(&(root.key.clone(), path.to_vec())) != (root.is_group && path.is_empty())
    }

    /// Adds the runs under an open node that has `count` children.
    fn unfold<'a>(
        &self,
        machine: &mut dyn Inspect,
        root: &'a Root,
        parent: (Vec<usize>, String),
        count: usize,
        runs: &mut Vec<Run<'a>>,
    ) {
        let mut start = 0;
        for (_, path) in self.toggled.iter().filter(|(key, _)| *key == root.key) {
            let Some(&[index]) = path.strip_prefix(&parent.0[..]) else { continue };
            let Some(child) = children(machine, root, &parent.0, index..index + 1).pop() else { continue };
            runs.push(Run { root, parent: Some(parent.clone()), range: start..index + 1 });
            start = index + 1;
            let expression = name_child(root, &parent.1, &child.name);
            self.unfold(machine, root, (path.clone(), expression), child.children, runs);
        }
        runs.push(Run { root, parent: Some(parent), range: start..count });
    }

    fn add_rows(
        &mut self,
        machine: &mut dyn Inspect,
        run: &Run,
        wanted: Range<usize>,
        changes: &mut Changes,
    ) {
        let root = run.root;
        let mut add = |item: Item, path: Vec<usize>, expression: String| {
            let key = format!("{}\0{expression}", root.scope);
            self.rows.push(Row {
                kind: root.kind,
                is_changed: root.kind == Kind::Value && changes.note(key, &item.value),
                is_open: item.children > 0 && self.is_open(root, &path),
                removal: root.removal.clone(),
                node: (root.key.clone(), path),
                item,
                expression,
            });
        };
        let Some((path, parent)) = &run.parent else {
            return add(root.item.clone(), Vec::new(), root.item.name.clone());
        };
        for (index, item) in wanted.clone().zip(children(machine, root, path, wanted)) {
            let expression = name_child(root, parent, &item.name);
            add(item, [path, &[index][..]].concat(), expression);
        }
    }
}

fn children(machine: &mut dyn Inspect, root: &Root, path: &[usize], range: Range<usize>) -> Vec<Item> {
    let Some((subject, index)) = &root.origin else { return Vec::new() };
    machine.items(subject, &[&[*index], path].concat(), range).unwrap_or_default()
}

fn name_child(root: &Root, parent: &str, child: &str) -> String {
    if child.starts_with(['[', '(']) {
        format!("{parent}{child}")
    } else if root.is_group {
        child.to_owned()
    } else {
        format!("{parent}.{child}")
    }
}
