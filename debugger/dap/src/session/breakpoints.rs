//! The editor's breakpoints, which it gives a whole group at a time, perhaps before there is a program.
//!
//! One that is given again keeps its number, and a watch keeps its frame.

use std::path::PathBuf;

use coreloom_debugger::{Breakpoint, Reason, Target};
use serde_json::{Value, json};

use super::{Answer, Debuggee, Editor};
use crate::arguments::Arguments;
use crate::memory;

/// The breakpoints that one request replaces.
#[derive(Clone, PartialEq)]
pub(super) enum Group {
    File(PathBuf),
    /// Those of the source with this number.
    Text(usize),
    Functions,
    Instructions,
    Data,
}

/// The group of a request that sets breakpoints.
pub(super) fn group(command: &str, arguments: Arguments<'_>) -> Result<Option<Group>, String> {
    let source = arguments.within("source");
    Ok(Some(match command {
        "setBreakpoints" => match source.or_default("sourceReference")? {
            0 => Group::File(source.required("path")?),
            number => Group::Text(number),
        },
        "setFunctionBreakpoints" => Group::Functions,
        "setInstructionBreakpoints" => Group::Instructions,
        "setDataBreakpoints" => Group::Data,
        _ => return Ok(None),
    }))
}

/// The `dataId` of an expression. A frame is told by its depth, which calls made from it do not change.
pub(super) fn data_id(expression: &str, depth: usize) -> String {
    format!("{expression}@{depth}")
}

#[derive(PartialEq)]
enum Spot {
    Line(u32),
    Function(String),
    Instruction(String, i64),
    Data(String),
}

/// A breakpoint as the editor gave it.
#[derive(PartialEq)]
struct Wish {
    group: Group,
    spot: Spot,
    condition: Option<String>,
    hit_condition: Option<String>,
    message: Option<String>,
}

impl Wish {
    fn new(group: &Group, given: Arguments<'_>, editor: Editor) -> Result<Self, String> {
        let spot = match group {
            Group::File(_) | Group::Text(_) => {
                Spot::Line(given.required::<u32>("line")?.saturating_add(1 - editor.first_line))
            }
            Group::Functions => Spot::Function(given.required("name")?),
            Group::Instructions => {
                Spot::Instruction(given.required("instructionReference")?, given.or_default("offset")?)
            }
            Group::Data => Spot::Data(given.required("dataId")?),
        };
        Ok(Self {
            group: group.clone(),
            spot,
            condition: given.text("condition")?,
            hit_condition: given.text("hitCondition")?,
            message: given.text("logMessage")?,
        })
    }

    fn target(&self, debuggee: &Debuggee) -> Result<Target, String> {
        let machine = debuggee.debugger.machine();
        Ok(match (&self.spot, &self.group) {
            (Spot::Line(0), _) => return Err("there is no line before the first".into()),
            (&Spot::Line(line), Group::File(path)) => {
                Target::Line { file: debuggee.sources.name_of(machine, path), line }
            }
            (&Spot::Line(line), &Group::Text(number)) => {
                Target::Line { file: debuggee.sources.numbered(number)?.name.clone(), line }
            }
            (Spot::Line(_), _) => return Err("a line needs a source".into()),
            (Spot::Function(name), _) => Target::Place(name.trim().to_owned()),
            (Spot::Instruction(reference, offset), _) => {
                let address = memory::address(machine, reference)?.checked_add_signed(*offset);
                let row = address.and_then(|address| machine.disassemble(address, 0, 0).pop());
                Target::Place(format!("*{}", row.ok_or("there is no instruction there")?.address_text))
            }
            (Spot::Data(id), _) => {
                let parts = id.rsplit_once('@').and_then(|(text, depth)| Some((text, depth.parse().ok()?)));
                let (expression, depth) = parts.unwrap_or((id, machine.depth()));
                let frame = machine.depth().checked_sub(depth).ok_or("its call is not active")?;
                Target::Value { frame: debuggee.checked_frame(frame)?, expression: expression.to_owned() }
            }
        })
    }
}

struct Entry {
    id: u32,
    wish: Wish,
    /// The debugger's number for it, and what that was set on.
    binding: Option<(u32, Target)>,
    /// The protocol's `Breakpoint`, as the editor last saw it.
    told: Value,
}

impl Entry {
    fn unbind(&mut self, debuggee: &mut Debuggee) {
        if let Some((number, _)) = self.binding.take() {
            debuggee.debugger.remove_breakpoint(number);
        }
    }

    /// Sets it in the debugger, unless it is there. A file may have been loaded since, under another name.
    fn bind(&mut self, debuggee: &mut Debuggee, set: &[Breakpoint]) -> Result<Breakpoint, String> {
        if !debuggee.manner.is_debugged {
            return Err("the program runs without debugging".into());
        }
        if let Some((number, target)) = &self.binding
            && let Some(point) = set.iter().find(|point| point.number == *number)
            && (self.is_verified(point) || self.wish.target(debuggee).as_ref() == Ok(target))
        {
            return Ok(point.clone());
        }
        self.unbind(debuggee);
        let (target, Wish { condition, message, .. }) = (self.wish.target(debuggee)?, &self.wish);
        let hit_condition = self.wish.hit_condition.as_deref().map(str::parse).transpose()?;
        let point = debuggee.debugger.add_breakpoint(&target, condition.clone(), message.clone())?;
        if let Some(condition) = hit_condition {
            debuggee.debugger.set_hit_condition(point.number, condition);
        }
        self.binding = Some((point.number, target));
        Ok(point)
    }

    /// Data and instructions need no source.
    fn is_verified(&self, point: &Breakpoint) -> bool {
        point.location.is_some() || matches!(self.wish.group, Group::Data | Group::Instructions)
    }

    /// Binds it, and says whether that changes what the editor should see.
    fn review(&mut self, debuggee: &mut Debuggee, set: &[Breakpoint]) -> bool {
        let now = match self.bind(debuggee, set) {
            Ok(point) if self.is_verified(&point) => json!({
                "id": self.id,
                "verified": true,
                "source": point.location.as_ref().map(|location| debuggee.sources.describe(&location.source)),
                "line": point.location.map(|location| debuggee.editor.shown_line(location.line)),
            }),
            Ok(_) => unverified(self.id, "pending", "no code that is loaded yet is there"),
            Err(error) => unverified(self.id, "failed", &error),
        };
        std::mem::replace(&mut self.told, now) != self.told
    }
}

fn unverified(id: u32, reason: &str, message: &str) -> Value {
    json!({ "id": id, "verified": false, "reason": reason, "message": message })
}

#[derive(Default)]
pub(super) struct Breakpoints {
    entries: Vec<Entry>,
    last_id: u32,
}

impl Breakpoints {
    pub fn replace(
        &mut self,
        group: Group,
        arguments: Arguments<'_>,
        editor: Editor,
        debuggee: Option<&mut Debuggee>,
    ) -> Answer {
        let wishes = arguments.each("breakpoints")?.map(|given| Wish::new(&group, given, editor));
        let wishes = wishes.collect::<Result<Vec<_>, _>>()?;
        let mut old: Vec<Entry> = self.entries.extract_if(.., |entry| entry.wish.group == group).collect();
        let first = self.entries.len();
        for wish in wishes {
            let entry = match old.iter().position(|entry| entry.wish == wish) {
                Some(index) => old.swap_remove(index),
                None => self.entry(wish),
            };
            self.entries.push(entry);
        }
        if let Some(debuggee) = debuggee {
            old.iter_mut().for_each(|entry| entry.unbind(debuggee));
            let set = debuggee.debugger.breakpoints();
            for entry in &mut self.entries[first..] {
                entry.review(debuggee, &set);
            }
        }
        Ok(
            json!({ "breakpoints": self.entries[first..].iter().map(|entry| &entry.told).collect::<Vec<_>>() }),
        )
    }

    fn entry(&mut self, wish: Wish) -> Entry {
        self.last_id += 1;
        let told = unverified(self.last_id, "pending", "no program has been launched");
        Entry { id: self.last_id, wish, binding: None, told }
    }

    /// Tells the editor of those that have found their code, or lost it.
    pub fn review(&mut self, debuggee: &mut Debuggee) {
        let set = debuggee.debugger.breakpoints();
        for entry in &mut self.entries {
            if entry.review(debuggee, &set) {
                debuggee.tell("breakpoint", json!({ "reason": "changed", "breakpoint": entry.told }));
            }
        }
    }

    /// The editor's number for the one that is the reason of a stop, and the protocol's name for its kind.
    pub fn hit(&self, reason: Reason) -> Option<(u32, &'static str)> {
        let (Reason::Breakpoint(number) | Reason::Watch(number)) = reason else { return None };
        let entry =
            self.entries.iter().find(|entry| matches!(entry.binding, Some((own, _)) if own == number))?;
        let kind = match entry.wish.group {
            Group::File(_) | Group::Text(_) => "breakpoint",
            Group::Functions => "function breakpoint",
            Group::Instructions => "instruction breakpoint",
            Group::Data => "data breakpoint",
        };
        Some((entry.id, kind))
    }
}
