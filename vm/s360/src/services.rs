//! What a hosted program may ask of the system: the agreement between the macros and the machine.
//!
//! Numbers and layouts are those of OS/360, except for [`GET`] and [`PUT`], which were no
//! supervisor calls there. A service changes no register but R0, R1, R14 and R15.

/// Where a hosted program is loaded. The storage below is the system's.
pub const LOAD_ADDRESS: u32 = 0x1_0000;

/// Returns at once, since every event is complete by the time its request returns.
pub const WAIT: u8 = 1;
/// Ends the program, with the return code in R15.
pub const EXIT: u8 = 3;
/// GETMAIN if R1 is negative, otherwise FREEMAIN of the area that R1 addresses. The low three
/// bytes of R0 are the length. GETMAIN answers in R1. Both clear R15.
pub const MAIN_STORAGE: u8 = 10;
/// The time of day in R0, in the [`units`] that R1 names, and the date in R1 as packed `0CYYDDD`.
pub const TIME: u8 = 11;
/// Ends the program abnormally. R1 has a user's code in its low 12 bits, and a system code in the 12 above.
pub const ABEND: u8 = 13;
/// R1 addresses a list of words: an option byte and the address of a [`dcb`] each. Clears R15.
pub const OPEN: u8 = 19;
/// R1 addresses a list as for [`OPEN`]. Clears R15.
pub const CLOSE: u8 = 20;
/// R1 addresses a halfword length (of the text, plus 4), two bytes of flags, and the text. Clears R15.
///
/// For WTOR two words come first: the length (not 0) and address of the reply, and the address of an ECB.
pub const WTO: u8 = 35;
/// STIMER WAIT. R1 addresses the interval, and the top byte of R0 names its [`units`]. The
/// program's clock is put forward, and the run does not pause.
pub const STIMER: u8 = 47;
/// Reads a record. R1 addresses the [`dcb`] and R0 the area. If R0 is 0, R1 returns the address of
/// a buffer that holds the record. At the end it branches to EODAD, with R14 behind the SVC.
pub const GET: u8 = 151;
/// Writes a record. R1 addresses the [`dcb`] and R0 the area. If R0 is 0, R1 returns the address of
/// a buffer, which is written at the next PUT or CLOSE.
pub const PUT: u8 = 152;

/// In an option byte of [`OPEN`] and [`CLOSE`], marks the last word of the list.
pub const OPTION_LAST: u8 = 0x80;
/// In an option byte of [`OPEN`], asks for output. Without these bits it is input.
pub const OPTION_OUTPUT: u8 = 0x0F;

/// How [`TIME`] and [`STIMER`] write a time.
pub mod units {
    /// A word of timer units, 38,400 to the second.
    pub const TIMER: u8 = 0;
    /// A word of hundredths of a second.
    pub const BINARY: u8 = 1;
    /// `HHMMSSth`: packed without a sign from TIME, and eight characters for STIMER.
    pub const DECIMAL: u8 = 2;
}

/// The offsets in a data control block. Its other bytes are zero, and ignored.
pub mod dcb {
    /// Its length. It starts on a word.
    pub const LENGTH: u32 = 96;
    /// A word whose low three bytes are where GET goes at the end of the input; 0 for nowhere.
    pub const EODAD: u32 = 32;
    /// A byte of `RECFM_` bits.
    pub const RECFM: u32 = 36;
    /// Eight characters, which only messages use.
    pub const DDNAME: u32 = 40;
    /// A byte in which OPEN sets [`OFLGS_OPEN`].
    pub const OFLGS: u32 = 48;
    /// A halfword: the length of a record. 0 stands for 80.
    pub const LRECL: u32 = 82;
    /// A word that the macros pass as the area of a GET or PUT that names none: a DTF's IOAREA1, or 0.
    pub const AREA: u32 = 88;
    /// A byte that is not 0 in a DTF for output, since the OPEN of DOS/360 has no options.
    pub const IS_OUTPUT: u32 = 92;

    /// `F`. With [`RECFM_VARIABLE`] it is `U`, which is treated as `F`.
    pub const RECFM_FIXED: u8 = 0x80;
    /// `V`: a record starts with a word whose first half is its length, that word included.
    pub const RECFM_VARIABLE: u8 = 0x40;
    /// `A`: the first byte of a record is carriage control.
    pub const RECFM_ASA: u8 = 0x04;
    /// It is open.
    pub const OFLGS_OPEN: u8 = 0x10;
    /// It is open for output.
    pub const OFLGS_OUTPUT: u8 = 0x80;
}
