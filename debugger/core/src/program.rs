//! What the debugger needs from the command that opens it.

use coreloom_machine::{Host, Machine};

/// The program being debugged, and its world.
pub trait Program {
    /// A machine before its first instruction, compiled from the file as it is now.
    ///
    /// Nothing else is served meanwhile, so it may show its progress on the terminal's present line.
    ///
    /// # Errors
    /// Why there is none, in one or more lines. The present session then goes on.
    fn start(&mut self) -> Result<Box<dyn Machine>, String>;

    /// Performs every effect but the console's, which is the debugger's own.
    fn host(&mut self) -> &mut dyn Host;

    /// Whether Ctrl-C was pressed since this was last asked. Polled during a motion.
    fn take_interrupt(&mut self) -> bool;

    /// Whether the process has been asked to end, and waits for the session to be dropped. Polled at all times.
    fn is_terminated(&self) -> bool {
        false
    }
}

/// How a session starts.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Settings {
    /// Bytes of snapshots, recorded effects and transcript. `set history-cap` changes it.
    pub history_cap: usize,
}

impl Default for Settings {
    /// 512 MiB: a quarter of what the program itself may use.
    fn default() -> Self {
        Self { history_cap: 512 << 20 }
    }
}
