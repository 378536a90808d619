//! The requests that show and change values.
//!
//! A variable is set or watched through an expression, so one that no expression names is read-only.

use std::ops::Range;

use coreloom_machine::{Item, Subject};
use serde_json::{Value, json};

use super::{Answer, Debuggee, Phase, breakpoints};
use crate::arguments::Arguments;
use crate::memory;

/// What begins one of the debugger's own commands in the console. No language begins an expression so.
const COMMAND_MARK: char = '`';

/// An editor is asked to fetch more children than this a page at a time.
const PAGE: usize = 100;

/// The most children in one answer, so that it comes at once.
const MAX_CHILDREN: usize = 10_000;

/// Something that unfolds.
#[derive(Clone)]
pub(super) struct Container {
    subject: Subject,
    path: Vec<usize>,
    frame: usize,
    /// What names it, if it is a value and not a scope.
    expression: Option<String>,
    is_paged: bool,
}

impl Container {
    fn root(subject: Subject, frame: usize) -> Self {
        Self { subject, path: Vec::new(), frame, expression: None, is_paged: false }
    }
}

impl Debuggee {
    fn reference(&mut self, container: Container) -> usize {
        self.containers.push(container);
        self.containers.len()
    }

    fn container(&self, arguments: Arguments<'_>) -> Result<Container, String> {
        let number: usize = arguments.required("variablesReference")?;
        let container = number.checked_sub(1).and_then(|index| self.containers.get(index));
        container
            .cloned()
            .ok_or_else(|| format!("there are no variables {number}; the program may have moved"))
    }

    fn children(&mut self, container: &Container, range: Range<usize>) -> Result<Vec<Item>, String> {
        self.debugger.machine_mut().items(&container.subject, &container.path, range)
    }

    fn has_memory(&self) -> bool {
        self.debugger.machine().memory(0, 0).is_some()
    }

    /// The expression for a child. It has none if it is only a description, or a local variable hides it.
    fn expression(&mut self, parent: &Container, name: &str) -> Option<String> {
        if !parent.path.is_empty() {
            return Some(format!("{}{name}", parent.expression.as_ref().filter(|_| name.starts_with('['))?));
        }
        let is_named = match parent.subject {
            Subject::Machine => self.has_memory() && self.debugger.machine_mut().compile(0, name).is_ok(),
            Subject::Globals(frame) => {
                let locals = self.debugger.machine_mut().items(&Subject::Locals(frame), &[], 0..MAX_CHILDREN);
                !locals.is_ok_and(|locals| locals.iter().any(|local| local.name == name))
            }
            Subject::Locals(_) | Subject::Expression(..) => true,
        };
        is_named.then(|| name.to_owned())
    }

    /// The protocol's `Variable`, which also serves as the answer about an expression.
    fn variable(&mut self, item: Item, mut container: Container) -> Value {
        container.is_paged = item.children > PAGE;
        let expression = container.expression.clone();
        let address = expression.as_ref().filter(|_| self.has_memory());
        let address = address.and_then(|text| self.debugger.machine().parse_address(text).ok());
        json!({
            "name": item.name,
            "value": item.value,
            "type": Some(item.type_name).filter(|name| !name.is_empty()),
            "indexedVariables": container.is_paged.then_some(item.children),
            "variablesReference": if item.children > 0 { self.reference(container) } else { 0 },
            "memoryReference": address.map(memory::reference),
            "presentationHint": expression.is_none().then(|| json!({ "attributes": ["readOnly"] })),
            "evaluateName": expression,
        })
    }

    pub(super) fn scopes(&mut self, arguments: Arguments<'_>) -> Answer {
        let frame = self.frame(arguments)?;
        let scopes = [
            ("Locals", Some("locals"), Subject::Locals(frame)),
            ("Globals", None, Subject::Globals(frame)),
            (if self.has_memory() { "Registers" } else { "Machine" }, Some("registers"), Subject::Machine),
        ];
        let scope = |(name, hint, subject)| {
            let reference = self.reference(Container::root(subject, frame));
            json!({ "name": name, "presentationHint": hint, "variablesReference": reference, "expensive": false })
        };
        Ok(json!({ "scopes": scopes.map(scope) }))
    }

    pub(super) fn variables(&mut self, arguments: Arguments<'_>) -> Answer {
        let parent = self.container(arguments)?;
        let (start, count): (usize, usize) = (arguments.or_default("start")?, arguments.or_default("count")?);
        let count = match arguments.optional::<String>("filter")? {
            Some(filter) if (filter == "indexed") != parent.is_paged => 0,
            _ if count == 0 => MAX_CHILDREN,
            _ => count.min(MAX_CHILDREN),
        };
        let children = match self.children(&parent, start..start.saturating_add(count)) {
            // The frame that stands in for none has nothing to show.
            Err(_) if self.debugger.machine().depth() == 0 => Vec::new(),
            children => children?,
        };
        let variable = |(offset, item): (usize, Item)| {
            let path = [&parent.path[..], &[start + offset]].concat();
            let child =
                Container { path, expression: self.expression(&parent, &item.name), ..parent.clone() };
            self.variable(item, child)
        };
        Ok(json!({ "variables": children.into_iter().enumerate().map(variable).collect::<Vec<_>>() }))
    }

    fn value(&mut self, frame: usize, text: &str) -> Answer {
        let code = self.debugger.machine_mut().compile(frame, text)?;
        let root = Container::root(Subject::Expression(frame, code), frame);
        let item = self.children(&root, 0..1)?.pop().ok_or("the expression has no value")?;
        Ok(self.variable(item, Container { path: vec![0], expression: Some(text.to_owned()), ..root }))
    }

    pub(super) fn evaluate(&mut self, arguments: Arguments<'_>) -> Answer {
        let text: String = arguments.required("expression")?;
        let is_typed = arguments.optional::<String>("context")?.is_none_or(|context| context == "repl");
        if is_typed && self.phase == Phase::Reading {
            self.type_line(&text);
        } else if let Some(line) = text.trim_start().strip_prefix(COMMAND_MARK).filter(|_| is_typed) {
            self.command(self.frame(arguments)?, line)?;
        } else {
            let mut answer = self.value(self.frame(arguments)?, text.trim())?;
            answer["result"] = answer["value"].take();
            return Ok(answer);
        }
        Ok(json!({ "result": "", "variablesReference": 0 }))
    }

    fn assign(&mut self, frame: usize, target: &str, arguments: Arguments<'_>) -> Answer {
        if matches!(self.phase, Phase::Moving | Phase::Reading) {
            return Err("the program is running; pause it first".into());
        }
        self.debugger.assign(frame, target, &arguments.required::<String>("value")?)?;
        self.invalidate();
        self.value(frame, target)
    }

    pub(super) fn set_variable(&mut self, arguments: Arguments<'_>) -> Answer {
        let (parent, name) = (self.container(arguments)?, arguments.required::<String>("name")?);
        let target =
            self.expression(&parent, &name).ok_or_else(|| format!("`{name}` cannot be set from here"))?;
        self.assign(parent.frame, &target, arguments)
    }

    pub(super) fn set_expression(&mut self, arguments: Arguments<'_>) -> Answer {
        self.assign(self.frame(arguments)?, &arguments.required::<String>("expression")?, arguments)
    }

    pub(super) fn data_breakpoint_info(&mut self, arguments: Arguments<'_>) -> Answer {
        let name: String = arguments.required("name")?;
        let (frame, expression) = if arguments.or_default::<usize>("variablesReference")? == 0 {
            (self.frame(arguments)?, Some(name.clone()))
        } else {
            let parent = self.container(arguments)?;
            (parent.frame, self.expression(&parent, &name))
        };
        let machine = self.debugger.machine_mut();
        let watchable = expression.ok_or_else(|| format!("`{name}` cannot be watched from here"));
        Ok(match watchable.and_then(|text| machine.compile(frame, &text).map(|_| text)) {
            Ok(text) => json!({
                "dataId": breakpoints::data_id(&text, machine.depth().saturating_sub(frame)),
                "description": text,
                "accessTypes": ["write"],
            }),
            Err(error) => json!({ "dataId": null, "description": error }),
        })
    }
}
