//! A terminal that passes on each key as it is typed.

use std::io;

use rustix::termios::{self, InputModes, LocalModes, OptionalActions, SpecialCodeIndex, Termios};

/// Control-\, since control-C is the program's.
const INTERRUPT_KEY: u8 = 0x1C;

/// What switches a special key off.
const NO_KEY: u8 = if cfg!(target_os = "linux") { 0 } else { 0xFF };

/// Standard input in raw mode, until this is dropped. Output is processed as before.
pub struct RawKeyboard {
    before: Termios,
}

impl RawKeyboard {
    /// `None` if standard input is not a terminal.
    pub fn new() -> Option<Self> {
        let before = termios::tcgetattr(io::stdin()).ok()?;
        let mut raw = before.clone();
        raw.input_modes -= InputModes::ICRNL | InputModes::INLCR | InputModes::IGNCR | InputModes::IXON;
        raw.local_modes -= LocalModes::ICANON | LocalModes::ECHO | LocalModes::IEXTEN;
        // The key stays a signal, so that it also stops a program that is not reading.
        raw.special_codes[SpecialCodeIndex::VINTR] = INTERRUPT_KEY;
        raw.special_codes[SpecialCodeIndex::VQUIT] = NO_KEY;
        raw.special_codes[SpecialCodeIndex::VSUSP] = NO_KEY;
        raw.special_codes[SpecialCodeIndex::VMIN] = 1;
        raw.special_codes[SpecialCodeIndex::VTIME] = 0;
        termios::tcsetattr(io::stdin(), OptionalActions::Now, &raw).ok()?;
        Some(Self { before })
    }
}

impl Drop for RawKeyboard {
    fn drop(&mut self) {
        // A terminal that has gone needs no restoring.
        let _ = termios::tcsetattr(io::stdin(), OptionalActions::Now, &self.before);
    }
}
