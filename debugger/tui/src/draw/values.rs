//! The panes that show values: variables, watches, the machine and its memory.

use std::collections::HashMap;

use coreloom_debugger::Shown;
use coreloom_machine::{Item, Subject};
use ratatui::text::Line;

use crate::layout::Pane;
use crate::screen::Screen;
use crate::text::span;
use crate::theme;
use crate::tree::{Kind, Root, Row};

/// The variables listed of one scope. All are fetched for each picture; `print` reaches the rest.
const MAX_VARIABLES: usize = 2000;

/// No machine puts more words in a row of memory.
const MAX_ROW_WORDS: usize = 16;

impl Screen {
    pub(super) fn variable_roots(&mut self) -> Vec<Root> {
        let (frame, machine) = (self.debugger.selected_frame(), self.debugger.machine());
        let function = machine.frame(frame).map(|frame| frame.name).unwrap_or_default();
        // The outermost call's variables are the globals of the others.
        let call = match machine.depth().saturating_sub(frame) {
            0 | 1 => String::new(),
            depth => format!("{function} {depth}"),
        };
        let mut roots = self.roots(&Subject::Locals(frame), "local", &call);
        let globals = self.roots(&Subject::Globals(frame), "global", "");
        if !globals.is_empty() {
            roots.push(note("globals"));
        }
        roots.extend(globals);
        roots
    }

    pub(super) fn machine_roots(&mut self) -> Vec<Root> {
        let roots = self.roots(&Subject::Machine, "machine", "machine").into_iter();
        roots.map(|root| Root { is_group: true, ..root }).collect()
    }

    fn roots(&mut self, subject: &Subject, label: &str, scope: &str) -> Vec<Root> {
        let items = match self.debugger.machine_mut().items(subject, &[], 0..MAX_VARIABLES) {
            Ok(items) => items,
            Err(error) => return vec![note(&error)],
        };
        // A name comes twice when an inner variable hides an outer one.
        let mut counts = HashMap::new();
        let root = |(index, item): (usize, Item)| {
            let count = counts.entry(item.name.clone()).and_modify(|count| *count += 1).or_insert(1);
            let (key, origin) = (format!("{label} {count} {}", item.name), Some((subject.clone(), index)));
            Root { item, key, scope: format!("{scope} {count}"), origin, ..Root::default() }
        };
        let mut roots: Vec<Root> = items.into_iter().enumerate().map(root).collect();
        if roots.len() == MAX_VARIABLES {
            roots.push(note("print shows any more"));
        }
        roots
    }

    pub(super) fn watch_roots(&mut self) -> Vec<Root> {
        let watches = self.debugger.watches().into_iter().map(|shown| ("delete", shown));
        let displays = self.debugger.displays().into_iter().map(|shown| ("undisplay", shown));
        let roots: Vec<Root> =
            watches.chain(displays).map(|(verb, shown)| self.watch_root(verb, shown)).collect();
        if roots.is_empty() { vec![note("a adds one; W stops on it")] } else { roots }
    }

    fn watch_root(&mut self, removal: &str, Shown { number, expression, value }: Shown) -> Root {
        let kind = if value.is_ok() { Kind::Value } else { Kind::Missing };
        let item = value.unwrap_or_else(|value| Item { value, ..Item::default() });
        let frame = self.debugger.selected_frame();
        let compiled = (item.children > 0).then(|| self.debugger.machine_mut().compile(frame, &expression));
        let key = format!("{removal} {number}");
        Root {
            item: Item { name: expression, ..item },
            kind,
            origin: compiled.and_then(Result::ok).map(|compiled| (Subject::Expression(frame, compiled), 0)),
            removal: Some(key.clone()),
            scope: key.clone(),
            key,
            ..Root::default()
        }
    }

    pub(super) fn tree_lines(&mut self, pane: Pane, roots: &[Root], height: usize) -> Vec<Line<'static>> {
        let Some(tree) = Self::tree_index(pane).map(|index| &mut self.trees[index]) else {
            return Vec::new();
        };
        let window = &mut self.windows[pane as usize];
        tree.fetch(self.debugger.machine_mut(), roots, (window, height), &mut self.changes);
        tree.rows.iter().map(row_line).collect()
    }

    pub(super) fn memory_lines(&mut self, height: usize) -> Vec<Line<'static>> {
        let rows = self.debugger.machine().memory(self.memory_address, height * MAX_ROW_WORDS);
        let lines = rows.into_iter().flatten().take(height).map(|row| {
            let mut line = Line::from(span(&row.address_text, theme::FAINT));
            for (index, word) in row.words.iter().enumerate() {
                let is_changed = self.changes.note(format!("memory {} {index}", row.address), word);
                line.push_span(" ");
                line.push_span(span(word, if is_changed { theme::CHANGED } else { theme::PLAIN }));
            }
            line + span(format!(" {}", row.text), theme::STRING)
        });
        lines.collect()
    }
}

fn note(text: &str) -> Root {
    Root { item: Item { name: text.to_owned(), ..Item::default() }, kind: Kind::Note, ..Root::default() }
}

fn row_line(row: &Row) -> Line<'static> {
    let Item { name, value, type_name, children } = &row.item;
    let value_style = match row.kind {
        Kind::Note => return span(format!(" {name}"), theme::COMMENT).into(),
        Kind::Missing => theme::COMMENT,
        Kind::Value if row.is_changed => theme::CHANGED,
        Kind::Value => theme::PLAIN,
    };
    let mark = match (children, row.is_open) {
        (0, _) => ' ',
        (_, true) => '▾',
        (_, false) => '▸',
    };
    Line::from(vec![
        span(format!("{}{mark}", "  ".repeat(row.depth())), theme::PLAIN),
        span(name, theme::ACCENT),
        span(if row.kind == Kind::Value { " = " } else { ": " }, theme::FAINT),
        span(value, value_style),
        span(format!("  {type_name}"), theme::COMMENT),
    ])
}
