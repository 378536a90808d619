//! The directives. A macro or OPD of the same name replaces any of them.

use std::rc::Rc;

use coreloom_sds940::{Field, Line, mnemonic};

use crate::assembler::{Assembler, Branch, Repeat, checked};
use crate::expression::{Expression, Result, codes, signed};
use crate::macros::Macro;
use crate::statement::{self, Fields, Statement, delimited, split, unwrapped};
use crate::unit::{Operation, Symbol, Word};

/// The bits of RCH that each word of COPY stands for.
const COPIES: [(&str, u32); 11] = [
    ("A", 1),
    ("B", 2),
    ("X", 0o2000_0000),
    ("AB", 4),
    ("BA", 0o10),
    ("BX", 0o20),
    ("XB", 0o40),
    ("E", 0o100),
    ("XA", 0o200),
    ("AX", 0o400),
    ("N", 0o1000),
];

/// The branch to a programmed operator's routine is this far above its opcode.
const POP_TABLE: u32 = 0o100;

fn word_of(name: &str) -> u32 {
    mnemonic(name).map_or(0, |(word, _)| word)
}

impl Assembler<'_> {
    pub fn directive(&mut self, fields: &Fields<'_>) -> Result<()> {
        let (label, operand) = (fields.label.as_str(), fields.operand);
        match fields.opcode.as_str() {
            "IDENT" => Ok(()),
            "EQU" => self.define(label, self.evaluate(operand)?, false),
            "EXT" => self.export(label, operand),
            "OPD" | "POPD" => self.define_opcode(checked(label)?, operand, fields.opcode == "POPD"),
            "MACRO" => self.define_macro(label, operand),
            "NARG" => self.define(
                label,
                self.call().ok_or("NARG has a meaning only in a macro")?.arguments.len() as u32,
                false,
            ),
            "NCHR" => self.define(label, operand.chars().count() as u32, false),
            "BES" => self.reserve(self.count(operand)?).and_then(|()| self.label(label)),
            _ => {
                let labelled = self.label(label);
                self.located_directive(fields).and(labelled)
            }
        }
    }

    /// The directives whose label, if any, names this location.
    fn located_directive(&mut self, fields: &Fields<'_>) -> Result<()> {
        let operand = fields.operand;
        match fields.opcode.as_str() {
            "" | "LIST" | "NOLIST" | "PAGE" | "REM" | "DELSYM" => {}
            "BSS" => self.reserve(self.count(operand)?)?,
            "DATA" if operand.is_empty() => return Err("`DATA` needs an operand".into()),
            "DATA" => split(operand)
                .into_iter()
                .try_for_each(|text| self.emit(self.word(self.parse(text)?), false))?,
            "ASC" => self.text(operand, 8)?,
            "TEXT" => self.text(operand, 6)?,
            "COPY" => self.copy(operand)?,
            "OCT" => self.radix = 8,
            "DEC" => self.radix = 10,
            "RPT" => self.repeat(operand)?,
            "IF" | "ELSF" | "ELSE" | "ENDF" => self.condition(fields)?,
            "END" => {
                self.unit.start = (!operand.is_empty())
                    .then(|| self.parse(operand))
                    .transpose()?
                    .map(|start| (start, self.origin()));
                if self.frames.iter().any(|frame| !frame.branches.is_empty()) {
                    self.give_up("an IF has no ENDF before this END".into())?;
                }
                self.frames.clear();
            }
            closer @ ("ENDM" | "ENDR") => return Err(format!("this {closer} closes nothing")),
            unknown if mnemonic(&fields.label).is_some() => {
                return Err(format!("`{unknown:.30}` is not an opcode; what starts in column 1 is a label"));
            }
            unknown => {
                self.unit.unknown_opcodes.push(unknown.to_owned());
                return Err(format!("`{unknown:.30}` is not an opcode, directive or macro"));
            }
        }
        Ok(())
    }

    fn count(&self, operand: &str) -> Result<u32> {
        u32::try_from(signed(self.evaluate(operand)?))
            .map_err(|_| "a number of words cannot be negative".into())
    }

    /// With no operand it makes a symbol external, or is an external label.
    fn export(&mut self, label: &str, operand: &str) -> Result<()> {
        let name = checked(label)?;
        let marked = format!("${name}");
        match self.unit.symbols.get(name).copied() {
            _ if !operand.is_empty() => self.define(&marked, self.evaluate(operand)?, false),
            Some(symbol) => self.enter(name, Symbol { is_external: true, ..symbol }),
            None => self.label(&marked),
        }
    }

    fn define_opcode(&mut self, name: &str, operand: &str, is_programmed: bool) -> Result<()> {
        let word = self.evaluate(split(operand).first().unwrap_or(&""))?;
        self.unit.operations.insert(name.to_owned(), Operation::Instruction(word, Field::Optional));
        if is_programmed {
            self.unit.operators.push((name.to_owned(), word));
            let branch = self.word(Expression::constant(self.unit.location));
            let line =
                Line { address: (POP_TABLE + (word >> 15 & 0o77)) as u16, is_first: false, ..branch.line };
            self.spend(self.unit.words.len());
            self.unit.words.retain(|old| old.line.address != line.address || old.base != word_of("BRU"));
            self.unit.words.push(Word { line, base: word_of("BRU"), ..branch });
        }
        Ok(())
    }

    /// Characters of so many bits, packed from the left and padded with blanks.
    fn text(&mut self, operand: &str, bits: u32) -> Result<()> {
        let (text, _) =
            delimited(operand).ok_or("the text must stand between two like marks, such as quotes")?;
        for chunk in codes(text, bits)?.chunks((24 / bits) as usize) {
            let word =
                chunk.iter().fold(0, |word, code| word << bits | code) << (24 - bits * chunk.len() as u32);
            self.emit(self.word(Expression::constant(word)), false)?;
        }
        Ok(())
    }

    fn copy(&mut self, operand: &str) -> Result<()> {
        let bit = |part: &str| {
            COPIES
                .iter()
                .find(|(name, _)| name.eq_ignore_ascii_case(part))
                .map(|&(_, bit)| bit)
                .ok_or_else(|| format!("`{part:.30}` is not a part of COPY"))
        };
        let word = split(operand)
            .into_iter()
            .try_fold(word_of("RCH"), |word, part| bit(part).map(|bit| word | bit))?;
        self.emit(self.word(Expression::constant(word)), true)
    }

    /// Takes the statements up to a closer, which may enclose others like it.
    fn body(&mut self, opener: &str, closer: &str) -> Result<Vec<Statement>> {
        let frame = self.frames.last_mut().ok_or("there is nothing to read")?;
        let (rest, mut depth) = (&frame.statements[frame.index..], 1);
        let length = rest.iter().position(|statement| {
            let opcode = statement::fields(&statement.text).opcode;
            depth += i32::from(opcode == opener) - i32::from(opcode == closer);
            depth == 0
        });
        let mut body = rest[..length.map_or(rest.len(), |length| length + 1)].to_vec();
        frame.index += body.len();
        self.spend(body.iter().map(|statement| 64 + statement.text.len()).sum());
        length.ok_or_else(|| format!("this {opener} has no {closer}"))?;
        // The closer's label stays, as the body's last statement.
        if let Some(last) = body.last_mut() {
            last.text.truncate(statement::fields(&last.text).label.len());
        }
        body.pop_if(|last| last.text.is_empty());
        Ok(body)
    }

    fn define_macro(&mut self, label: &str, operand: &str) -> Result<()> {
        let mut body = self.body("MACRO", "ENDM")?;
        // One macro that defines another gives it its own arguments. What fails here may be the inner one's.
        for statement in &mut body {
            if let Some(Ok(text)) = self.call().map(|_| self.rewritten(&statement.text)) {
                statement.text = text;
            }
        }
        let parts = split(operand);
        let [dummy, generator] =
            [0, 1].map(|index| parts.get(index).map_or_else(String::new, |name| name.to_ascii_uppercase()));
        let generated = parts.get(2).map_or(Ok(0), |count| self.count(count))?;
        self.unit.operations.insert(
            checked(label)?.to_owned(),
            Operation::Macro(Rc::new(Macro {
                source: self.source(),
                dummy,
                generator,
                generated,
                body: body.into(),
            })),
        );
        Ok(())
    }

    fn repeat(&mut self, operand: &str) -> Result<()> {
        let body = self.body("RPT", "ENDR")?;
        let value = |text: &str| self.evaluate(text).map(signed);
        let repeat = match unwrapped(operand).and_then(|inside| inside.split_once('=')) {
            None => Repeat { symbol: None, next: 1, step: 1, last: value(operand)? },
            Some((symbol, range)) => {
                let (next, step, last) = match split(range)[..] {
                    [from, to] => (value(from)?, 1, value(to)?),
                    [from, step, to] => (value(from)?, value(step)?, value(to)?),
                    _ => {
                        return Err("RPT takes a count, or (symbol=from,to), or (symbol=from,step,to)".into());
                    }
                };
                Repeat { symbol: Some(symbol.to_ascii_uppercase()), next, step, last }
            }
        };
        if repeat.step == 0 {
            return Err("the step of a repeat cannot be 0".into());
        }
        self.push(body.into(), self.call().cloned(), Some(repeat));
        Ok(())
    }

    /// A statement in a branch that is not taken.
    pub fn skipped(&mut self, fields: &Fields<'_>) -> Result<()> {
        let is_conditional = matches!(fields.opcode.as_str(), "IF" | "ELSF" | "ELSE" | "ENDF")
            && !self.unit.operations.contains_key(&fields.opcode);
        if is_conditional { self.condition(fields) } else { Ok(()) }
    }

    /// An expression is true if it is above 0.
    fn condition(&mut self, fields: &Fields<'_>) -> Result<()> {
        let (was_skipping, span) = (self.is_skipping(), self.origin().span);
        let open = self.frames.last().and_then(|frame| frame.branches.last().copied());
        let test = |operand: Result<String>| {
            Ok(if signed(self.evaluate(&operand?)?) > 0 { Branch::Taken } else { Branch::Sought })
        };
        let branch: Result<_> = match (fields.opcode.as_str(), open) {
            ("IF", _) if was_skipping => Ok(Branch::Passed),
            ("IF", _) => test(Ok(fields.operand.to_owned())),
            (closer, None) => return Err(format!("this {closer} has no IF")),
            ("ELSF", Some((Branch::Sought, _))) => test(self.rewritten(fields.operand)),
            ("ELSE", Some((Branch::Sought, _))) => Ok(Branch::Taken),
            _ => Ok(Branch::Passed),
        };
        let branches = &mut self.frames.last_mut().ok_or("there is nothing to read")?.branches;
        let opened = if fields.opcode == "IF" { None } else { branches.pop() };
        if fields.opcode != "ENDF" {
            branches.push((branch.clone().unwrap_or(Branch::Passed), opened.map_or(span, |(_, span)| span)));
        }
        branch.map(drop)
    }
}
