//! The cache of decoded instructions, and what each operation does.
//!
//! A handler ends by calling the next one, which an optimized build turns into a jump. Nothing
//! depends on that: a chain is short enough for the stack either way.

use std::ops::{BitAnd, BitOr, BitXor};

use super::branches::Link;
use super::characters::FEW_BYTES;
use super::{Done, Event, Flow, Operands, Processor};
use crate::Exception;
use crate::fields::Fields;
use crate::float::{LONG, SHORT, SIGN};
use crate::instructions::{Operation, instruction_length};
use crate::storage::{Field, wrap};

/// Instructions that lie a multiple of 32 KiB apart share a slot.
const SLOTS: usize = 1 << 14;
/// The most instructions in one chain of calls.
const MAX_CHAIN: u64 = if cfg!(debug_assertions) { 256 } else { 2048 };
/// No instruction has this address.
const EMPTY: u32 = u32::MAX;

/// Runs from an address until the fuel, which is not zero, is spent. Gives what is left.
type Handler = fn(&mut Processor, u32, u32) -> u32;
/// Runs one instruction that is not in the cache.
type Action = fn(&mut Processor, Operands, Link) -> Done;

pub struct Cache {
    addresses: [u32; SLOTS],
    /// Where each instruction last branched to.
    targets: [u32; SLOTS],
    handlers: [Handler; SLOTS],
    operands: [Operands; SLOTS],
}

#[inline(always)]
fn slot(address: u32) -> usize {
    address as usize / 2 % SLOTS
}

impl Cache {
    pub fn new() -> Self {
        Self {
            addresses: [EMPTY; _],
            targets: [EMPTY; _],
            handlers: [with_care; _],
            operands: [Operands::default(); _],
        }
    }

    #[inline(always)]
    pub fn holds(&self, address: u32) -> bool {
        self.addresses[slot(address)] == address
    }

    pub fn clear(&mut self) {
        self.addresses.fill(EMPTY);
    }

    /// Drops every instruction that could have a byte in a field.
    pub fn forget(&mut self, field: Field) {
        let first = (field.address & !1).wrapping_sub(4);
        for offset in (0..field.length + 4 + (field.address & 1)).step_by(2).take(SLOTS) {
            self.addresses[slot(first.wrapping_add(offset))] = EMPTY;
        }
    }
}

/// The handler of an instruction that may be refused, and so is decoded each time.
fn with_care(processor: &mut Processor, address: u32, fuel: u32) -> u32 {
    let length = instruction_length(processor.storage.byte(address));
    processor
        .run_and_go_on(address, fuel, length, |processor, _, link| processor.run_with_care(address, link))
}

/// Makes the [`Action`] and the [`Handler`] of an operation from one expression.
macro_rules! both {
    ($name:ident, |$processor:ident, $operands:ident, $link:ident| $body:expr) => {{
        #[allow(unused_variables, reason = "few instructions use all three")]
        let both: (Action, Handler) = (
            |$processor, $operands, $link| $body,
            |processor, address, fuel| {
                let length = const { Operation::$name.instruction().length() };
                processor.run_and_go_on(address, fuel, length, |$processor, $operands, $link| $body)
            },
        );
        both
    }};
}

macro_rules! actions {
    ($operation:expr, |$p:ident, $o:ident, $link:ident| { $($($name:ident)|+ => $body:expr,)* }) => {
        match $operation {
            $($(Operation::$name => both!($name, |$p, $o, $link| $body),)+)*
        }
    };
}

/// `p` is the processor, and `o` the operands.
#[rustfmt::skip]
fn actions(operation: Operation) -> (Action, Handler) {
    actions!(operation, |p, o, link| {
        Lr => p.load(o.left, p.register(o.right)),
        L => p.load(o.left, p.word(o)),
        Lh => p.load(o.left, p.halfword(o)),
        La => p.load(o.left, p.indexed(o)),
        Ic => p.load(o.left, p.register(o.left) & !0xFF | u32::from(p.storage.byte(p.indexed(o)))),
        Ltr => p.load_signed(o.left, (p.signed(o.right), false)),
        Lcr => p.load_signed(o.left, p.signed(o.right).overflowing_neg()),
        Lpr => p.load_signed(o.left, p.signed(o.right).overflowing_abs()),
        Lnr => p.load_signed(o.left, (p.signed(o.right).wrapping_abs().wrapping_neg(), false)),
        Lm => p.load_multiple(o),
        St => p.store(p.indexed(o), p.register(o.left).to_be_bytes()),
        Sth => p.store(p.indexed(o), (p.register(o.left) as u16).to_be_bytes()),
        Stc => p.store(p.indexed(o), [p.register(o.left) as u8]),
        Stm => p.store_multiple(o).map(|()| Flow::Next),

        Ar => p.add(o.left, p.register(o.right)),
        A => p.add(o.left, p.word(o)),
        Ah => p.add(o.left, p.halfword(o)),
        Sr => p.subtract(o.left, p.register(o.right)),
        S => p.subtract(o.left, p.word(o)),
        Sh => p.subtract(o.left, p.halfword(o)),
        Alr => p.add_logical(o.left, p.register(o.right), 0),
        Al => p.add_logical(o.left, p.word(o), 0),
        Slr => p.add_logical(o.left, !p.register(o.right), 1),
        Sl => p.add_logical(o.left, !p.word(o), 1),
        Mr => p.multiply(o.left, p.register(o.right)),
        M => p.multiply(o.left, p.word(o)),
        Mh => p.load(o.left, p.register(o.left).wrapping_mul(p.halfword(o))),
        Dr => p.divide(o.left, p.register(o.right)),
        D => p.divide(o.left, p.word(o)),
        Cr => p.compare(p.signed(o.left), p.signed(o.right)),
        C => p.compare(p.signed(o.left), p.word(o) as i32),
        Ch => p.compare(p.signed(o.left), p.halfword(o) as i32),
        Clr => p.compare(p.register(o.left), p.register(o.right)),
        Cl => p.compare(p.register(o.left), p.word(o)),
        Nr => p.load_logical(o.left, p.register(o.left) & p.register(o.right)),
        N => p.load_logical(o.left, p.register(o.left) & p.word(o)),
        Or => p.load_logical(o.left, p.register(o.left) | p.register(o.right)),
        O => p.load_logical(o.left, p.register(o.left) | p.word(o)),
        Xr => p.load_logical(o.left, p.register(o.left) ^ p.register(o.right)),
        X => p.load_logical(o.left, p.register(o.left) ^ p.word(o)),

        Sll => p.load(o.left, (u64::from(p.register(o.left)) << p.shift(o)) as u32),
        Srl => p.load(o.left, (u64::from(p.register(o.left)) >> p.shift(o)) as u32),
        Sra => p.load_signed(o.left, (p.signed(o.left) >> p.shift(o).min(31), false)),
        Sla => p.shift_left(o.left, p.shift(o)),
        Sldl => p.load_pair(o.left, p.pair(o.left) << p.shift(o)),
        Srdl => p.load_pair(o.left, p.pair(o.left) >> p.shift(o)),
        Srda => p.load_signed_pair(o.left, (p.pair(o.left) as i64 >> p.shift(o), false)),
        Slda => p.shift_left_pair(o.left, p.shift(o)),

        Bc => p.branch_if(p.is_selected(o.left), p.indexed(o)),
        Bcr => p.branch_to_register(o, link),
        Bal => p.branch_and_link(o.left, Some(p.indexed(o)), link, p.linkage(link)),
        Balr => p.branch_and_link(o.left, p.register_target(o.right), link, p.linkage(link)),
        Bas => p.branch_and_link(o.left, Some(p.indexed(o)), link, link.next()),
        Basr => p.branch_and_link(o.left, p.register_target(o.right), link, link.next()),
        Bct => p.branch_on_count(o.left, Some(p.indexed(o))),
        Bctr => p.branch_on_count(o.left, p.register_target(o.right)),
        Bxh => p.branch_on_index(o, true),
        Bxle => p.branch_on_index(o, false),
        Ex => p.execute(o, link),
        Spm => p.set_program_mask(p.register(o.left)),
        Mc => if o.left < 16 { Ok(Flow::Next) } else { Err(Exception::Specification) },

        Mvi => p.store(p.based(o, 0), [o.left]),
        Cli => p.compare(p.storage.byte(p.based(o, 0)), o.left),
        Tm => p.test_under_mask(p.based(o, 0), o.left),
        Ni => p.change_byte(o, u8::bitand),
        Oi => p.change_byte(o, u8::bitor),
        Xi => p.change_byte(o, u8::bitxor),
        Ts => p.test_and_set(p.based(o, 0)),
        Icm => p.insert_under_mask(o),
        Stcm => p.store_under_mask(o).map(|()| Flow::Next),
        Clm => p.compare_under_mask(o),
        Cs => p.compare_and_swap(o, 1).map(|()| Flow::Next),
        Cds => p.compare_and_swap(o, 2).map(|()| Flow::Next),

        Mvc => p.move_characters(o).map(|()| Flow::Next),
        Mvn => p.combine(o, |first, second| first & 0xF0 | second & 0x0F).map(|_| Flow::Next),
        Mvz => p.combine(o, |first, second| first & 0x0F | second & 0xF0).map(|_| Flow::Next),
        Nc => p.combine(o, u8::bitand).and_then(|any| p.set_condition(any.into())),
        Oc => p.combine(o, u8::bitor).and_then(|any| p.set_condition(any.into())),
        Xc => p.combine(o, u8::bitxor).and_then(|any| p.set_condition(any.into())),
        Clc => p.compare_characters(p.first(o), p.based(o, 1)),
        Tr => p.translate(o).map(|()| Flow::Next),
        Trt => p.translate_and_test(p.first(o), p.based(o, 1)),
        Mvcl => p.move_long(o),
        Clcl => p.compare_long(o),

        Pack => p.pack(o).map(|()| Flow::Next),
        Unpk => p.unpack(o).map(|()| Flow::Next),
        Mvo => p.move_with_offset(o).map(|()| Flow::Next),
        Zap => p.zero_and_add(o).map(|()| Flow::Next),
        Ap => p.add_decimal(o, false).map(|()| Flow::Next),
        Sp => p.add_decimal(o, true).map(|()| Flow::Next),
        Cp => p.compare_decimal(o).map(|()| Flow::Next),
        Mp => p.multiply_decimal(o).map(|()| Flow::Next),
        Dp => p.divide_decimal(o).map(|()| Flow::Next),
        Srp => p.shift_and_round(o).map(|()| Flow::Next),
        Ed => p.edit(o, false).map(|()| Flow::Next),
        Edmk => p.edit(o, true).map(|()| Flow::Next),
        Cvb => p.convert_to_binary(o),
        Cvd => p.convert_to_decimal(o),

        Ldr => p.load_float(o.left, p.float(o.right, LONG), LONG),
        Ld => p.load_float(o.left, p.long(o), LONG),
        Ler => p.load_float(o.left, p.float(o.right, SHORT), SHORT),
        Le => p.load_float(o.left, p.short(o), SHORT),
        Std => p.store(p.indexed(o), p.float(o.left, LONG).to_be_bytes()),
        Ste => p.store(p.indexed(o), ((p.float(o.left, SHORT) >> 32) as u32).to_be_bytes()),
        Ltdr => p.load_and_test_float(o.left, p.float(o.right, LONG), LONG),
        Lter => p.load_and_test_float(o.left, p.float(o.right, SHORT), SHORT),
        Lcdr => p.load_and_test_float(o.left, p.float(o.right, LONG) ^ SIGN, LONG),
        Lcer => p.load_and_test_float(o.left, p.float(o.right, SHORT) ^ SIGN, SHORT),
        Lpdr => p.load_and_test_float(o.left, p.float(o.right, LONG) & !SIGN, LONG),
        Lper => p.load_and_test_float(o.left, p.float(o.right, SHORT) & !SIGN, SHORT),
        Lndr => p.load_and_test_float(o.left, p.float(o.right, LONG) | SIGN, LONG),
        Lner => p.load_and_test_float(o.left, p.float(o.right, SHORT) | SIGN, SHORT),
        Adr => p.add_float(o.left, p.float(o.right, LONG), LONG),
        Ad => p.add_float(o.left, p.long(o), LONG),
        Aer => p.add_float(o.left, p.float(o.right, SHORT), SHORT),
        Ae => p.add_float(o.left, p.short(o), SHORT),
        Sdr => p.add_float(o.left, p.float(o.right, LONG) ^ SIGN, LONG),
        Sd => p.add_float(o.left, p.long(o) ^ SIGN, LONG),
        Ser => p.add_float(o.left, p.float(o.right, SHORT) ^ SIGN, SHORT),
        Se => p.add_float(o.left, p.short(o) ^ SIGN, SHORT),
        Awr => p.add_unnormalized(o.left, p.float(o.right, LONG), LONG),
        Aw => p.add_unnormalized(o.left, p.long(o), LONG),
        Aur => p.add_unnormalized(o.left, p.float(o.right, SHORT), SHORT),
        Au => p.add_unnormalized(o.left, p.short(o), SHORT),
        Swr => p.add_unnormalized(o.left, p.float(o.right, LONG) ^ SIGN, LONG),
        Sw => p.add_unnormalized(o.left, p.long(o) ^ SIGN, LONG),
        Sur => p.add_unnormalized(o.left, p.float(o.right, SHORT) ^ SIGN, SHORT),
        Su => p.add_unnormalized(o.left, p.short(o) ^ SIGN, SHORT),
        Cdr => p.compare_float(o.left, p.float(o.right, LONG), LONG),
        Cd => p.compare_float(o.left, p.long(o), LONG),
        Cer => p.compare_float(o.left, p.float(o.right, SHORT), SHORT),
        Ce => p.compare_float(o.left, p.short(o), SHORT),
        Mdr => p.multiply_float(o.left, p.float(o.right, LONG), LONG),
        Md => p.multiply_float(o.left, p.long(o), LONG),
        Mer => p.multiply_float(o.left, p.float(o.right, SHORT), SHORT),
        Me => p.multiply_float(o.left, p.short(o), SHORT),
        Ddr => p.divide_float(o.left, p.float(o.right, LONG), LONG),
        Dd => p.divide_float(o.left, p.long(o), LONG),
        Der => p.divide_float(o.left, p.float(o.right, SHORT), SHORT),
        De => p.divide_float(o.left, p.short(o), SHORT),
        Hdr => p.halve(o, LONG),
        Her => p.halve(o, SHORT),

        Svc | Stck | Ssk | Isk | Ssm | Lpsw | Wrd | Rdd | Sio | Tio | Hio | Tch
        | Xdeco | Xdeci | Xhexi | Xhexo | Xread | Xprnt | Xpnch | Xdump | Xdumpr => Ok(Flow::System),
    })
}

/// As [`actions`], with the cases that an instruction's fields tell apart.
fn actions_for(operation: Operation, operands: Operands) -> (Action, Handler) {
    let is_short = operands.left < FEW_BYTES;
    match operation {
        Operation::Bc if operands.may_return() => both!(Bc, |p, o, link| p.branch_behind_link(o)),
        Operation::Bc if operands.left == 15 => both!(Bc, |p, o, link| Ok(Flow::Jump(p.indexed(o)))),
        Operation::Mvc if is_short => both!(Mvc, |p, o, link| p.move_few(o)),
        _ => actions(operation),
    }
}

impl Processor {
    /// Puts the instruction at an even address into the cache.
    pub(super) fn decode(&mut self, address: u32) {
        let fields = self.fetch(address);
        self.storage.guard(Field::new(address, fields.length()));
        self.cache.addresses[slot(address)] = address;
        (self.cache.handlers[slot(address)], self.cache.operands[slot(address)]) = match self.admit(fields) {
            Ok(instruction) if !self.needs_care(instruction) => {
                let operands = Operands::new(instruction, fields);
                (actions_for(instruction.operation, operands).1, operands)
            }
            _ => (with_care as Handler, Operands::default()),
        };
    }

    /// Runs from an instruction that is in the cache, and says how many were completed.
    pub(super) fn run_chain(&mut self, address: u32, fuel: u64) -> u64 {
        let fuel = fuel.min(MAX_CHAIN) as u32;
        (fuel - self.cache.handlers[slot(address)](self, address, fuel)).into()
    }

    #[inline(always)]
    fn run_and_go_on(
        &mut self,
        address: u32,
        fuel: u32,
        length: u32,
        action: impl FnOnce(&mut Self, Operands, Link) -> Done,
    ) -> u32 {
        // Taken apart, so that each field is one load, and not a shift of the whole.
        let Operands { left, right, bases: [first, second], displacements: [near, far] } =
            self.cache.operands[slot(address)];
        let operands = Operands { left, right, bases: [first, second], displacements: [near, far] };
        let expected = self.cache.targets[slot(address)];
        match action(self, operands, Link { address, length }) {
            Ok(Flow::Next) => self.go_on(address + length, fuel - 1),
            Ok(Flow::Jump(target)) => {
                self.cpu.last_branch = address;
                if target == expected {
                    self.go_on(expected, fuel - 1)
                } else {
                    self.go_elsewhere(address, fuel - 1, target)
                }
            }
            Ok(Flow::Return(target)) => {
                self.cpu.last_branch = address;
                self.leave_with(Event::Notice, target, fuel - 1)
            }
            Ok(Flow::Slow) => self.leave_with(Event::Slow, address + length, fuel - 1),
            Ok(Flow::System) => self.leave_with(Event::System(length), address, fuel),
            Err(exception) => self.leave_with(Event::Check(exception, length), address, fuel),
        }
    }

    #[inline(always)]
    fn go_on(&mut self, address: u32, fuel: u32) -> u32 {
        if fuel == 0 || !self.cache.holds(address) {
            return self.leave(address, fuel);
        }
        self.cache.handlers[slot(address)](self, address, fuel)
    }

    /// A branch that goes where it went before lets the host run on without waiting for its address.
    #[inline(never)]
    fn go_elsewhere(&mut self, address: u32, fuel: u32, target: u32) -> u32 {
        self.cache.targets[slot(address)] = target;
        self.go_on(target, fuel)
    }

    #[inline(always)]
    fn leave_with(&mut self, event: Event, address: u32, fuel: u32) -> u32 {
        self.event = Some(event);
        self.leave(address, fuel)
    }

    #[inline(always)]
    fn leave(&mut self, address: u32, fuel: u32) -> u32 {
        std::hint::cold_path();
        self.cpu.psw.address = wrap(address);
        fuel
    }

    #[inline(never)]
    fn run_with_care(&mut self, address: u32, link: Link) -> Done {
        if self.may_meet_secrets()
            && !self.storage.may_fetch(Field::new(address, link.length), self.cpu.psw.key)
        {
            return Err(Exception::Protection);
        }
        self.run_uncached(self.fetch(address), link)
    }

    #[inline(always)]
    fn run_uncached(&mut self, fields: Fields, link: Link) -> Done {
        let instruction = self.admit(fields)?;
        let operands = Operands::new(instruction, fields);
        if self.needs_care(instruction) {
            self.check_operands(instruction, operands)?;
        }
        actions_for(instruction.operation, operands).0(self, operands, link)
    }

    /// EX. Its subject links with the length and address of the EX.
    #[inline(never)]
    fn execute(&mut self, operands: Operands, link: Link) -> Done {
        let subject = self.subject(operands);
        if !self.indexed(operands).is_multiple_of(2) {
            return Err(Exception::Specification);
        }
        const EX: u8 = Operation::Ex.instruction().opcode();
        const MVC: u8 = Operation::Mvc.instruction().opcode();
        const CLC: u8 = Operation::Clc.instruction().opcode();
        // Most subjects move or compare a field whose length varies, so those two are not looked up.
        let with_length = Operands::new(Operation::Mvc.instruction(), subject);
        let is_plain = !self.may_meet_secrets();
        match subject.0[0] {
            EX => Err(Exception::Execute),
            MVC if is_plain && with_length.left < FEW_BYTES => self.move_few(with_length),
            CLC if is_plain => self.compare_characters(self.first(with_length), self.based(with_length, 1)),
            _ => self.run_uncached(subject, link),
        }
    }
}
