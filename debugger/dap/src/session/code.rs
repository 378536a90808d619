//! The requests that show calls, source, instructions and memory.
//!
//! A frame's `id` is its index in the machine and 1.

use base64::prelude::{BASE64_STANDARD, Engine};
use coreloom_machine::{Disassembled, Frame, Location, Span};
use serde_json::{Value, json};

use super::{Answer, Debuggee};
use crate::arguments::Arguments;
use crate::memory::{self, Layout};

/// The deepest call that is listed, since a runaway recursion has millions.
const MAX_FRAMES: usize = 10_000;

/// The furthest that one request disassembles, so that it is answered at once.
const MAX_INSTRUCTIONS: u64 = 10_000;

impl Debuggee {
    /// Frame 0 outlives the program, whose outermost variables can still be seen.
    pub(super) fn checked_frame(&self, index: usize) -> Result<usize, String> {
        let exists = index < self.debugger.machine().depth().max(1);
        exists.then_some(index).ok_or_else(|| "there is no such frame".into())
    }

    /// The index of the frame that a request names, or else of the innermost.
    pub(super) fn frame(&self, arguments: Arguments<'_>) -> Result<usize, String> {
        match arguments.or_default::<usize>("frameId")? {
            0 => Ok(self.debugger.innermost_frame()),
            id => self.checked_frame(id - 1),
        }
    }

    /// An editor needs a frame to show anything, even before the first call or after the last.
    fn stand_in(&self) -> Frame {
        let machine = self.debugger.machine();
        let location = machine.sources().into_iter().next().map(|source| {
            let line = if self.debugger.position() == 0 { 1 } else { source.text.lines().count() as u32 };
            Location { source, line, span: Span::default() }
        });
        Frame { name: "program".into(), location, address: machine.address() }
    }

    pub(super) fn stack_trace(&mut self, arguments: Arguments<'_>) -> Answer {
        let (first, levels): (usize, usize) =
            (arguments.or_default("startFrame")?, arguments.or_default("levels")?);
        let end = if levels == 0 { MAX_FRAMES } else { first.saturating_add(levels).min(MAX_FRAMES) };
        let mut frames = self.debugger.frames(0, end + 1);
        if frames.is_empty() {
            frames.push((0, self.stand_in()));
        }
        // Hidden frames make the depth too great, which the protocol allows until the end is reached.
        let total = if frames.len() > end { self.debugger.machine().depth() } else { frames.len() };
        let frames: Vec<Value> = frames
            .into_iter()
            .take(end)
            .skip(first)
            .map(|(index, frame)| self.stack_frame(index, &frame))
            .collect();
        Ok(json!({ "stackFrames": frames, "totalFrames": total.min(MAX_FRAMES) }))
    }

    fn stack_frame(&mut self, index: usize, frame: &Frame) -> Value {
        let location = frame.location.as_ref();
        json!({
            "id": index + 1,
            "name": frame.name,
            "source": location.map(|location| self.sources.describe(&location.source)),
            "line": location.map_or(0, |location| self.editor.shown_line(location.line)),
            "column": location.map_or(0, |_| self.editor.first_column),
            "instructionPointerReference": memory::reference(frame.address),
        })
    }

    pub(super) fn source(&mut self, arguments: Arguments<'_>) -> Answer {
        let number = arguments.within("source").optional("sourceReference")?;
        let source =
            self.sources.numbered(number.map_or_else(|| arguments.required("sourceReference"), Ok)?)?;
        if source.text.is_empty() {
            return Err(format!("the program does not hold the text of {}", source.name));
        }
        Ok(json!({ "content": source.text }))
    }

    pub(super) fn loaded_sources(&mut self) -> Answer {
        let sources = self.debugger.machine().sources();
        Ok(
            json!({ "sources": sources.iter().map(|source| self.sources.describe(source)).collect::<Vec<_>>() }),
        )
    }

    /// The protocol wants just as many instructions as were asked for, so those that are none are filled in.
    pub(super) fn disassemble(&mut self, arguments: Arguments<'_>) -> Answer {
        let machine = self.debugger.machine();
        let address = memory::address(machine, &arguments.required::<String>("memoryReference")?)?
            .saturating_add_signed(arguments.or_default("offset")?);
        let (first, count): (i64, u64) =
            (arguments.or_default("instructionOffset")?, arguments.required("instructionCount")?);
        if first.unsigned_abs().max(count) > MAX_INSTRUCTIONS {
            return Err(format!("at most {MAX_INSTRUCTIONS} instructions can be listed or passed over"));
        }
        let end = first + count as i64;
        let rows = machine.disassemble(address, (-first).max(0) as usize, end.max(0) as usize);
        let origin = rows.iter().position(|row| row.address == address);
        let instruction = |offset: i64| match origin
            .and_then(|origin| rows.get(origin.checked_add_signed(offset as isize)?))
        {
            Some(row) => self.instruction(row),
            None => json!({ "address": "-1", "instruction": "", "presentationHint": "invalid" }),
        };
        Ok(json!({ "instructions": (first..end).map(instruction).collect::<Vec<_>>() }))
    }

    fn instruction(&mut self, row: &Disassembled) -> Value {
        json!({
            "address": memory::reference(row.address),
            "instruction": row.text,
            "symbol": row.address_text,
            "location": row.location.as_ref().map(|location| self.sources.describe(&location.source)),
            "line": row.location.as_ref().map(|location| self.editor.shown_line(location.line)),
        })
    }

    pub(super) fn read_memory(&mut self, arguments: Arguments<'_>) -> Answer {
        let machine = self.debugger.machine();
        let layout = Layout::of(machine).ok_or("this machine has no addressable memory")?;
        let address = memory::address(machine, &arguments.required::<String>("memoryReference")?)?;
        let bytes =
            layout.read(machine, address, arguments.or_default("offset")?, arguments.required("count")?);
        Ok(json!({
            "address": memory::reference(bytes.address),
            "data": BASE64_STANDARD.encode(bytes.data),
            "unreadableBytes": bytes.unreadable,
        }))
    }
}
