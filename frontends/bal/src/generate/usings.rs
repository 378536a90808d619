//! USING and DROP, and from an address to a base register and a displacement.

use std::cmp::Reverse;

use super::Generator;
use crate::expression::Operand;
use crate::object::SectionKind;
use crate::report::{Problem, Result};
use crate::values::Expression;

/// The bytes that one base register reaches.
const REACH: u32 = 4096;

/// The most USINGs in force, with those that depend on others. Each operand is tried with them all.
const MAX_USINGS: usize = 64;

/// What a register is promised to hold.
#[derive(Clone, Copy)]
pub struct Using {
    pub register: u8,
    /// None if it holds a number.
    pub section: Option<usize>,
    pub base: i64,
    /// Whether it maps a section onto storage that another USING reaches.
    is_dependent: bool,
}

#[derive(Default)]
pub struct Usings {
    pub active: Vec<Using>,
    /// What PUSH has kept.
    saved: Vec<Vec<Using>>,
    /// Whether the module's last records of USINGs are these.
    pub is_recorded: bool,
}

impl Usings {
    fn change(&mut self) -> &mut Vec<Using> {
        self.is_recorded = false;
        &mut self.active
    }

    /// Puts a USING in force, in place of those that it `supersedes`.
    fn add(&mut self, using: Using, supersedes: impl Fn(&Using) -> bool) -> Result<()> {
        let active = self.change();
        active.retain(|older| !supersedes(older));
        if active.len() >= MAX_USINGS {
            return Err(format!("more than {MAX_USINGS} USINGs are in force").into());
        }
        active.push(using);
        Ok(())
    }

    /// The register with the least displacement, and of those the highest. Register 0 always stands for 0.
    fn nearest(&self, section: Option<usize>, address: i64) -> Option<(u8, i64)> {
        let zero = Using { register: 0, section: None, base: 0, is_dependent: false };
        let candidates = self
            .active
            .iter()
            .chain([&zero])
            .filter(|using| using.section == section && using.base <= address);
        candidates
            .map(|using| (using.register, address - using.base))
            .min_by_key(|&(register, distance)| (distance, Reverse(register)))
    }
}

impl Generator<'_, '_> {
    pub(super) fn register(&self, expression: &Expression) -> Result<u8> {
        self.number(expression, "a register", 15).map(|number| number as u8)
    }

    pub(super) fn using(&mut self, operands: &[Expression]) -> Result<()> {
        let (section, base) = self.simple(&operands[0])?;
        self.code.location = None;
        self.code.addresses[1] = Some(base as u32);
        if let [_, field] = operands
            && let (home @ Some(_), address) = self.simple(field)?
        {
            let (register, displacement) = self.reach(home, address, "the second operand")?;
            let using = Using { register, section, base: base - i64::from(displacement), is_dependent: true };
            return self.usings.add(using, |older| older.is_dependent && older.section == section);
        }
        for (operand, page) in operands[1..].iter().zip(0..) {
            let register = self.register(operand)?;
            let first = if self.register(&operands[1])? == 0 { 0 } else { base };
            let using =
                Using { register, section, base: first + page * i64::from(REACH), is_dependent: false };
            self.usings.add(using, |older| older.register == register)?;
        }
        Ok(())
    }

    pub(super) fn drop(&mut self, registers: &[Expression]) -> Result<()> {
        self.code.location = None;
        if registers.is_empty() {
            self.usings.change().clear();
        }
        for register in registers {
            let register = self.register(register)?;
            self.usings.change().retain(|using| using.register != register);
        }
        Ok(())
    }

    /// PUSH and POP. The listing obeys the other controls.
    pub(super) fn control(&mut self, operation: &str, operands: &str) -> Result<()> {
        let names_using = operands.split(',').any(|operand| operand == "USING");
        match operation {
            "PUSH" if names_using => self.usings.saved.push(self.usings.active.clone()),
            "POP" if names_using => {
                *self.usings.change() = self.usings.saved.pop().ok_or("this POP has no PUSH")?
            }
            _ => {}
        }
        Ok(())
    }

    /// `what` names the address in an error.
    fn reach(&self, section: Option<usize>, address: i64, what: &str) -> Result<(u8, u32)> {
        let nearest = self.usings.nearest(section, address);
        if let Some((register, distance)) = nearest.filter(|&(_, distance)| distance < REACH.into()) {
            return Ok((register, distance as u32));
        }
        let Some(home) = section.map(|index| &self.module.sections[index]) else {
            let problem = Problem::new(format!("a displacement is from 0 to {}, not {address}", REACH - 1));
            return Err(problem.help(format!("for the number itself, use a literal such as `=F'{address}'`")));
        };
        let (message, help) = match (nearest, home.kind) {
            (Some((register, distance)), _) => (
                format!(
                    "{what} is {distance} bytes past base register {register}, which reaches {}",
                    REACH - 1
                ),
                "put large areas last, behind an LTORG, or give USING a second register".to_owned(),
            ),
            (None, SectionKind::External | SectionKind::Weak) => {
                (format!("{what} is external"), format!("load its address from `=V({})`", home.name))
            }
            _ if self.usings.active.iter().any(|using| using.section == section) => (
                format!("{what} lies before the address in its base register"),
                "a displacement cannot be negative".to_owned(),
            ),
            (None, SectionKind::Control) => (
                format!("no USING reaches {what}"),
                "load a base register and name it, as in `BALR 12,0` and `USING *,12`".to_owned(),
            ),
            _ => (
                format!("no USING reaches {what}"),
                format!("name the register that addresses it, as in `USING {},5`", home.name),
            ),
        };
        Err(Problem::new(message).help(help))
    }

    /// The halfword `B D` of a storage operand, whose base register may be given.
    pub(super) fn based(&mut self, operand: &Operand, base: Option<&Expression>) -> Result<u16> {
        let (section, address) = self.simple(&operand.main)?;
        let (register, displacement) = match base {
            None => self.reach(section, address, &format!("`{}`", operand.text))?,
            Some(_) if section.is_some() => {
                return Err(Problem::new("with a base register, the displacement must be a number")
                    .help("leave the base register to USING, or subtract the address that it holds"));
            }
            Some(base) => (self.register(base)?, self.number(&operand.main, "a displacement", REACH - 1)?),
        };
        self.code.addresses = [self.code.addresses[1], Some(address as u32)];
        Ok(u16::from(register) << 12 | displacement as u16)
    }
}
