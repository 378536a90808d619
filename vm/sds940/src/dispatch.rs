//! The cycle of fetching and executing. Each opcode has a handler, which ends by calling the next word's.
//!
//! An optimized build turns that call into a jump. Nothing depends on that: a chain is short enough
//! for the stack either way. Nothing is decoded ahead, so code may change itself at no cost.

use crate::cpu::{Address, Context, Cpu, Event, HOSTED, Running};
use crate::instructions::{EXU, PROGRAMMED};
use crate::word::ADDRESS_MASK;

/// The most instructions in one chain of calls.
const MAX_CHAIN: u64 = if cfg!(debug_assertions) { 256 } else { 2048 };

/// Given P, its word, and fuel that is not zero, runs until that is spent or something happens.
/// Gives the fuel that is left.
type Handler = fn(&mut Cpu, &mut Context, u32, u32, u32) -> u32;

/// The handlers of the opcodes, eight to a row, and behind them that of all words with the POP bit.
macro_rules! handlers {
    ($($row:literal)*) => {{
        let mut all = [handle::<MODE, PROGRAMMED> as Handler; 128];
        $(handlers!(all, $row, 0 1 2 3 4 5 6 7);)*
        all
    }};
    ($all:ident, $row:literal, $($column:literal)*) => {
        $($all[$row + $column] = handle::<MODE, { $row + $column }>;)*
    };
}

fn handle<const MODE: u8, const OPCODE: u32>(
    cpu: &mut Cpu,
    context: &mut Context,
    p: u32,
    word: u32,
    fuel: u32,
) -> u32 {
    cpu.p = p;
    let mut running = Running::<MODE> { cpu, context };
    if OPCODE == EXU {
        return match running.subject(word) {
            Ok(subject) => running.dispatch(subject, fuel),
            Err(event) => running.leave_with(event, fuel - 1),
        };
    }
    match running.execute::<OPCODE>(word) {
        Ok(()) => running.go_on(fuel - 1),
        Err(event) => running.leave_with(event, fuel - 1),
    }
}

impl<const MODE: u8> Running<'_, '_, MODE> {
    const HANDLERS: [Handler; 128] = handlers!(0o00 0o10 0o20 0o30 0o40 0o50 0o60 0o70);

    /// Runs until the steps are used or something happens, which takes one of them.
    #[inline]
    pub fn run(&mut self, steps: &mut u64) -> Option<Event> {
        self.cpu.p &= ADDRESS_MASK;
        while *steps > 0 && self.context.event.is_none() {
            let fuel = MAX_CHAIN.min(*steps) as u32;
            *steps -= u64::from(fuel - self.fetch(fuel));
        }
        self.context.event.take()
    }

    #[inline(always)]
    fn go_on(&mut self, fuel: u32) -> u32 {
        if MODE == HOSTED && self.context.breakpoints[(self.cpu.p & ADDRESS_MASK) as usize] {
            return self.leave_with(Event::Notice, fuel);
        }
        if fuel == 0 {
            std::hint::cold_path();
            return 0;
        }
        self.fetch(fuel)
    }

    #[inline(always)]
    fn fetch(&mut self, fuel: u32) -> u32 {
        match self.read(Address::own(self.cpu.p)) {
            Ok(word) => self.dispatch(word, fuel),
            Err(denied) => self.leave_with(denied.into(), fuel - 1),
        }
    }

    #[inline(always)]
    fn dispatch(&mut self, word: u32, fuel: u32) -> u32 {
        let (handlers, p) = (const { &Self::HANDLERS }, self.cpu.p);
        handlers[(word >> 15 & 0o177) as usize](self.cpu, self.context, p, word, fuel)
    }

    #[inline(always)]
    fn leave_with(&mut self, event: Event, fuel: u32) -> u32 {
        std::hint::cold_path();
        self.context.event = Some(event);
        fuel
    }
}
