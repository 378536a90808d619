//! The one table of instructions. The assembler, the decoder and the disassembler all read it.
//!
//! ```text
//! RR  op R1 R2              RS  op R1 R3 B2 D2       SS   op L     B1 D1 B2 D2
//! RX  op R1 X2 B2 D2        SI  op I2    B1 D1       XIO  op n  X1 B1 D1 B2 D2
//! ```
//!
//! An opcode, L and I2 have 8 bits, a displacement 12, and every other field 4.

/// How an instruction's operands are written and laid out.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Format {
    /// `R1,R2`. In BCR, R1 is a mask.
    Rr,
    /// `R1` alone, in the RR layout.
    R,
    /// One byte.
    I,
    /// `R1,D2(X2,B2)`. In BC, R1 is a mask.
    Rx,
    /// `R1,R3,D2(B2)`. In CLM, STCM and ICM, R3 is a mask.
    Rs,
    /// `R1,D2(B2)`, in the RS layout.
    Shift,
    /// `D1(B1),I2`.
    Si,
    /// `D1(B1)` alone, in the SI layout.
    S,
    /// `D1(L,B1),D2(B2)`.
    Ss,
    /// `D1(L1,B1),D2(L2,B2)`.
    Ss2,
    /// `D1(L1,B1),D2(B2),I3`, with I3 in the place of L2.
    Srp,
    /// ASSIST's `D1(X1,B1),D2(B2)`. The second address is a length, and 0 asks for the usual one.
    Xio,
}

/// What an instruction works on.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Data {
    /// An address, as a number or a place.
    Address,
    /// One byte.
    Byte,
    /// A halfword.
    Half,
    /// Words.
    Word,
    /// A doubleword.
    Double,
    /// An even and odd pair of registers, and a word.
    PairAndWord,
    /// Even and odd pairs of registers.
    Pairs,
    /// Short floating point.
    Short,
    /// Long floating point.
    Long,
    /// Bytes, as many as the instruction says.
    Characters,
    /// Packed decimal fields.
    Packed,
}

impl Data {
    /// The length of a storage operand, if it is fixed. A System/360 needs it on a multiple of that.
    pub const fn size(self) -> Option<u32> {
        match self {
            Self::Byte => Some(1),
            Self::Half => Some(2),
            Self::Word | Self::PairAndWord | Self::Short => Some(4),
            Self::Double | Self::Long => Some(8),
            Self::Address | Self::Pairs | Self::Characters | Self::Packed => None,
        }
    }
}

/// Where an instruction may be used.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Class {
    /// Anywhere.
    Standard,
    /// In the supervisor state.
    Privileged,
    /// Anywhere but in a strict run: the System/370 added it.
    System370,
    /// In a hosted run.
    Assist,
}

/// A row of the table.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Instruction {
    /// Its name in code.
    pub operation: Operation,
    /// Its first halfword, with every operand field zero.
    pub code: u16,
    /// In upper case.
    pub mnemonic: &'static str,
    /// Its operands.
    pub format: Format,
    /// What they are.
    pub data: Data,
    /// Where it may be used.
    pub class: Class,
}

macro_rules! instructions {
    ($($name:ident = $code:literal, $mnemonic:literal, $format:ident, $data:ident, $class:ident, $title:literal;)*) => {
        /// What an instruction does. It is also its index in [`INSTRUCTIONS`].
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub enum Operation {
            $(#[doc = $title] $name,)*
        }

        /// Every instruction, in order of code.
        pub const INSTRUCTIONS: &[Instruction] = &[$(Instruction {
            operation: Operation::$name,
            code: $code,
            mnemonic: $mnemonic,
            format: Format::$format,
            data: Data::$data,
            class: Class::$class,
        },)*];
    };
}

instructions! {
    Spm = 0x0400, "SPM", R, Word, Standard, "set program mask";
    Balr = 0x0500, "BALR", Rr, Address, Standard, "branch and link";
    Bctr = 0x0600, "BCTR", Rr, Address, Standard, "branch on count";
    Bcr = 0x0700, "BCR", Rr, Address, Standard, "branch on condition";
    Ssk = 0x0800, "SSK", Rr, Word, Privileged, "set storage key";
    Isk = 0x0900, "ISK", Rr, Word, Privileged, "insert storage key";
    Svc = 0x0A00, "SVC", I, Address, Standard, "supervisor call";
    Basr = 0x0D00, "BASR", Rr, Address, System370, "branch and save";
    Mvcl = 0x0E00, "MVCL", Rr, Pairs, System370, "move long";
    Clcl = 0x0F00, "CLCL", Rr, Pairs, System370, "compare logical long";
    Lpr = 0x1000, "LPR", Rr, Word, Standard, "load positive";
    Lnr = 0x1100, "LNR", Rr, Word, Standard, "load negative";
    Ltr = 0x1200, "LTR", Rr, Word, Standard, "load and test";
    Lcr = 0x1300, "LCR", Rr, Word, Standard, "load complement";
    Nr = 0x1400, "NR", Rr, Word, Standard, "and";
    Clr = 0x1500, "CLR", Rr, Word, Standard, "compare logical";
    Or = 0x1600, "OR", Rr, Word, Standard, "or";
    Xr = 0x1700, "XR", Rr, Word, Standard, "exclusive or";
    Lr = 0x1800, "LR", Rr, Word, Standard, "load";
    Cr = 0x1900, "CR", Rr, Word, Standard, "compare";
    Ar = 0x1A00, "AR", Rr, Word, Standard, "add";
    Sr = 0x1B00, "SR", Rr, Word, Standard, "subtract";
    Mr = 0x1C00, "MR", Rr, PairAndWord, Standard, "multiply";
    Dr = 0x1D00, "DR", Rr, PairAndWord, Standard, "divide";
    Alr = 0x1E00, "ALR", Rr, Word, Standard, "add logical";
    Slr = 0x1F00, "SLR", Rr, Word, Standard, "subtract logical";
    Lpdr = 0x2000, "LPDR", Rr, Long, Standard, "load positive, long";
    Lndr = 0x2100, "LNDR", Rr, Long, Standard, "load negative, long";
    Ltdr = 0x2200, "LTDR", Rr, Long, Standard, "load and test, long";
    Lcdr = 0x2300, "LCDR", Rr, Long, Standard, "load complement, long";
    Hdr = 0x2400, "HDR", Rr, Long, Standard, "halve, long";
    Ldr = 0x2800, "LDR", Rr, Long, Standard, "load, long";
    Cdr = 0x2900, "CDR", Rr, Long, Standard, "compare, long";
    Adr = 0x2A00, "ADR", Rr, Long, Standard, "add normalized, long";
    Sdr = 0x2B00, "SDR", Rr, Long, Standard, "subtract normalized, long";
    Mdr = 0x2C00, "MDR", Rr, Long, Standard, "multiply, long";
    Ddr = 0x2D00, "DDR", Rr, Long, Standard, "divide, long";
    Awr = 0x2E00, "AWR", Rr, Long, Standard, "add unnormalized, long";
    Swr = 0x2F00, "SWR", Rr, Long, Standard, "subtract unnormalized, long";
    Lper = 0x3000, "LPER", Rr, Short, Standard, "load positive, short";
    Lner = 0x3100, "LNER", Rr, Short, Standard, "load negative, short";
    Lter = 0x3200, "LTER", Rr, Short, Standard, "load and test, short";
    Lcer = 0x3300, "LCER", Rr, Short, Standard, "load complement, short";
    Her = 0x3400, "HER", Rr, Short, Standard, "halve, short";
    Ler = 0x3800, "LER", Rr, Short, Standard, "load, short";
    Cer = 0x3900, "CER", Rr, Short, Standard, "compare, short";
    Aer = 0x3A00, "AER", Rr, Short, Standard, "add normalized, short";
    Ser = 0x3B00, "SER", Rr, Short, Standard, "subtract normalized, short";
    Mer = 0x3C00, "MER", Rr, Short, Standard, "multiply, short";
    Der = 0x3D00, "DER", Rr, Short, Standard, "divide, short";
    Aur = 0x3E00, "AUR", Rr, Short, Standard, "add unnormalized, short";
    Sur = 0x3F00, "SUR", Rr, Short, Standard, "subtract unnormalized, short";
    Sth = 0x4000, "STH", Rx, Half, Standard, "store halfword";
    La = 0x4100, "LA", Rx, Address, Standard, "load address";
    Stc = 0x4200, "STC", Rx, Byte, Standard, "store character";
    Ic = 0x4300, "IC", Rx, Byte, Standard, "insert character";
    Ex = 0x4400, "EX", Rx, Address, Standard, "execute";
    Bal = 0x4500, "BAL", Rx, Address, Standard, "branch and link";
    Bct = 0x4600, "BCT", Rx, Address, Standard, "branch on count";
    Bc = 0x4700, "BC", Rx, Address, Standard, "branch on condition";
    Lh = 0x4800, "LH", Rx, Half, Standard, "load halfword";
    Ch = 0x4900, "CH", Rx, Half, Standard, "compare halfword";
    Ah = 0x4A00, "AH", Rx, Half, Standard, "add halfword";
    Sh = 0x4B00, "SH", Rx, Half, Standard, "subtract halfword";
    Mh = 0x4C00, "MH", Rx, Half, Standard, "multiply halfword";
    Bas = 0x4D00, "BAS", Rx, Address, System370, "branch and save";
    Cvd = 0x4E00, "CVD", Rx, Double, Standard, "convert to decimal";
    Cvb = 0x4F00, "CVB", Rx, Double, Standard, "convert to binary";
    St = 0x5000, "ST", Rx, Word, Standard, "store";
    Xdeco = 0x5200, "XDECO", Rx, Address, Assist, "write decimal digits";
    Xdeci = 0x5300, "XDECI", Rx, Address, Assist, "read decimal digits";
    N = 0x5400, "N", Rx, Word, Standard, "and";
    Cl = 0x5500, "CL", Rx, Word, Standard, "compare logical";
    O = 0x5600, "O", Rx, Word, Standard, "or";
    X = 0x5700, "X", Rx, Word, Standard, "exclusive or";
    L = 0x5800, "L", Rx, Word, Standard, "load";
    C = 0x5900, "C", Rx, Word, Standard, "compare";
    A = 0x5A00, "A", Rx, Word, Standard, "add";
    S = 0x5B00, "S", Rx, Word, Standard, "subtract";
    M = 0x5C00, "M", Rx, PairAndWord, Standard, "multiply";
    D = 0x5D00, "D", Rx, PairAndWord, Standard, "divide";
    Al = 0x5E00, "AL", Rx, Word, Standard, "add logical";
    Sl = 0x5F00, "SL", Rx, Word, Standard, "subtract logical";
    Std = 0x6000, "STD", Rx, Long, Standard, "store, long";
    Xhexi = 0x6100, "XHEXI", Rx, Address, Assist, "read hexadecimal digits";
    Xhexo = 0x6200, "XHEXO", Rx, Address, Assist, "write hexadecimal digits";
    Ld = 0x6800, "LD", Rx, Long, Standard, "load, long";
    Cd = 0x6900, "CD", Rx, Long, Standard, "compare, long";
    Ad = 0x6A00, "AD", Rx, Long, Standard, "add normalized, long";
    Sd = 0x6B00, "SD", Rx, Long, Standard, "subtract normalized, long";
    Md = 0x6C00, "MD", Rx, Long, Standard, "multiply, long";
    Dd = 0x6D00, "DD", Rx, Long, Standard, "divide, long";
    Aw = 0x6E00, "AW", Rx, Long, Standard, "add unnormalized, long";
    Sw = 0x6F00, "SW", Rx, Long, Standard, "subtract unnormalized, long";
    Ste = 0x7000, "STE", Rx, Short, Standard, "store, short";
    Le = 0x7800, "LE", Rx, Short, Standard, "load, short";
    Ce = 0x7900, "CE", Rx, Short, Standard, "compare, short";
    Ae = 0x7A00, "AE", Rx, Short, Standard, "add normalized, short";
    Se = 0x7B00, "SE", Rx, Short, Standard, "subtract normalized, short";
    Me = 0x7C00, "ME", Rx, Short, Standard, "multiply, short";
    De = 0x7D00, "DE", Rx, Short, Standard, "divide, short";
    Au = 0x7E00, "AU", Rx, Short, Standard, "add unnormalized, short";
    Su = 0x7F00, "SU", Rx, Short, Standard, "subtract unnormalized, short";
    Ssm = 0x8000, "SSM", S, Byte, Privileged, "set system mask";
    Lpsw = 0x8200, "LPSW", S, Double, Privileged, "load PSW";
    Wrd = 0x8400, "WRD", Si, Byte, Privileged, "write direct";
    Rdd = 0x8500, "RDD", Si, Byte, Privileged, "read direct";
    Bxh = 0x8600, "BXH", Rs, Address, Standard, "branch on index high";
    Bxle = 0x8700, "BXLE", Rs, Address, Standard, "branch on index low or equal";
    Srl = 0x8800, "SRL", Shift, Address, Standard, "shift right single logical";
    Sll = 0x8900, "SLL", Shift, Address, Standard, "shift left single logical";
    Sra = 0x8A00, "SRA", Shift, Address, Standard, "shift right single";
    Sla = 0x8B00, "SLA", Shift, Address, Standard, "shift left single";
    Srdl = 0x8C00, "SRDL", Shift, Pairs, Standard, "shift right double logical";
    Sldl = 0x8D00, "SLDL", Shift, Pairs, Standard, "shift left double logical";
    Srda = 0x8E00, "SRDA", Shift, Pairs, Standard, "shift right double";
    Slda = 0x8F00, "SLDA", Shift, Pairs, Standard, "shift left double";
    Stm = 0x9000, "STM", Rs, Word, Standard, "store multiple";
    Tm = 0x9100, "TM", Si, Byte, Standard, "test under mask";
    Mvi = 0x9200, "MVI", Si, Byte, Standard, "move immediate";
    Ts = 0x9300, "TS", S, Byte, Standard, "test and set";
    Ni = 0x9400, "NI", Si, Byte, Standard, "and immediate";
    Cli = 0x9500, "CLI", Si, Byte, Standard, "compare logical immediate";
    Oi = 0x9600, "OI", Si, Byte, Standard, "or immediate";
    Xi = 0x9700, "XI", Si, Byte, Standard, "exclusive or immediate";
    Lm = 0x9800, "LM", Rs, Word, Standard, "load multiple";
    Sio = 0x9C00, "SIO", S, Address, Privileged, "start I/O";
    Tio = 0x9D00, "TIO", S, Address, Privileged, "test I/O";
    Hio = 0x9E00, "HIO", S, Address, Privileged, "halt I/O";
    Tch = 0x9F00, "TCH", S, Address, Privileged, "test channel";
    Mc = 0xAF00, "MC", Si, Address, System370, "monitor call";
    Stck = 0xB205, "STCK", S, Double, System370, "store clock";
    Cs = 0xBA00, "CS", Rs, Word, System370, "compare and swap";
    Cds = 0xBB00, "CDS", Rs, Double, System370, "compare double and swap";
    Clm = 0xBD00, "CLM", Rs, Characters, System370, "compare logical characters under mask";
    Stcm = 0xBE00, "STCM", Rs, Characters, System370, "store characters under mask";
    Icm = 0xBF00, "ICM", Rs, Characters, System370, "insert characters under mask";
    Mvn = 0xD100, "MVN", Ss, Characters, Standard, "move numerics";
    Mvc = 0xD200, "MVC", Ss, Characters, Standard, "move characters";
    Mvz = 0xD300, "MVZ", Ss, Characters, Standard, "move zones";
    Nc = 0xD400, "NC", Ss, Characters, Standard, "and characters";
    Clc = 0xD500, "CLC", Ss, Characters, Standard, "compare logical characters";
    Oc = 0xD600, "OC", Ss, Characters, Standard, "or characters";
    Xc = 0xD700, "XC", Ss, Characters, Standard, "exclusive or characters";
    Tr = 0xDC00, "TR", Ss, Characters, Standard, "translate";
    Trt = 0xDD00, "TRT", Ss, Characters, Standard, "translate and test";
    Ed = 0xDE00, "ED", Ss, Characters, Standard, "edit";
    Edmk = 0xDF00, "EDMK", Ss, Characters, Standard, "edit and mark";
    Xread = 0xE000, "XREAD", Xio, Characters, Assist, "read a card";
    Xprnt = 0xE020, "XPRNT", Xio, Characters, Assist, "print a line";
    Xpnch = 0xE040, "XPNCH", Xio, Characters, Assist, "punch a card";
    Xdump = 0xE060, "XDUMP", Xio, Characters, Assist, "dump storage";
    Xdumpr = 0xE160, "XDUMPR", Xio, Address, Assist, "dump the registers";
    Srp = 0xF000, "SRP", Srp, Packed, System370, "shift and round decimal";
    Mvo = 0xF100, "MVO", Ss2, Characters, Standard, "move with offset";
    Pack = 0xF200, "PACK", Ss2, Characters, Standard, "pack";
    Unpk = 0xF300, "UNPK", Ss2, Characters, Standard, "unpack";
    Zap = 0xF800, "ZAP", Ss2, Packed, Standard, "zero and add";
    Cp = 0xF900, "CP", Ss2, Packed, Standard, "compare decimal";
    Ap = 0xFA00, "AP", Ss2, Packed, Standard, "add decimal";
    Sp = 0xFB00, "SP", Ss2, Packed, Standard, "subtract decimal";
    Mp = 0xFC00, "MP", Ss2, Packed, Standard, "multiply decimal";
    Dp = 0xFD00, "DP", Ss2, Packed, Standard, "divide decimal";
}

/// The first row with each opcode, or one beyond the table.
const FIRST_ROWS: [u8; 256] = {
    let (mut rows, mut row) = ([u8::MAX; 256], INSTRUCTIONS.len());
    while row > 0 {
        row -= 1;
        rows[INSTRUCTIONS[row].opcode() as usize] = row as u8;
    }
    rows
};

/// What follows `B` in the extended mnemonics of BC, and their masks. Those of BCR add an `R`.
/// Mask 0 is NOP and NOPR. The disassembler takes the first name of a mask.
#[rustfmt::skip]
pub const BRANCH_CONDITIONS: &[(&str, u8)] = &[
    ("", 15), ("O", 1), ("H", 2), ("L", 4), ("NE", 7), ("E", 8), ("NL", 11), ("NH", 13), ("NO", 14),
    ("P", 2), ("M", 4), ("NZ", 7), ("Z", 8), ("NM", 11), ("NP", 13),
];

/// The length in bytes of any instruction, known or not, that starts with this byte.
pub const fn instruction_length(opcode: u8) -> u32 {
    match opcode >> 6 {
        0 => 2,
        3 => 6,
        _ => 4,
    }
}

impl Operation {
    /// Its row of the table.
    pub const fn instruction(self) -> &'static Instruction {
        &INSTRUCTIONS[self as usize]
    }
}

impl Instruction {
    /// The instruction with a mnemonic, given in upper case. `XDUMP` without operands is `XDUMPR`.
    pub fn named(mnemonic: &str) -> Option<&'static Self> {
        INSTRUCTIONS.iter().find(|instruction| instruction.mnemonic == mnemonic)
    }

    /// The instruction that starts with a halfword.
    pub fn starting(halfword: u16) -> Option<&'static Self> {
        let opcode = (halfword >> 8) as u8;
        let rows = INSTRUCTIONS.get(FIRST_ROWS[usize::from(opcode)].into()..)?;
        let code = match opcode {
            0xB2 => halfword,
            0xE0 | 0xE1 => halfword & 0xFFF0,
            _ => return rows.first(),
        };
        rows.iter().find(|instruction| instruction.code == code)
    }

    /// Its first byte.
    pub const fn opcode(&self) -> u8 {
        (self.code >> 8) as u8
    }

    /// In bytes.
    pub const fn length(&self) -> u32 {
        instruction_length(self.opcode())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_row_is_found_by_its_name_and_by_its_code() {
        for row in INSTRUCTIONS {
            assert_eq!(Instruction::named(row.mnemonic), Some(row));
            assert_eq!(Instruction::starting(row.code), Some(row));
        }
    }
}
