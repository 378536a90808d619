//! The names that pass between the package and a compiler.

use coreloom_arpas::Parameter;

/// Names that a program is unlikely to use unless it was written for the package.
pub const HALLMARKS: &[&str] =
    &["GIN", "RUBOUT", "LKUPN", "TMSG", "CERRX", "CPL", "RST", "RBF", "CBF", "DPS", "DPOP", "DSV", "DV"];

/// Appendix B, then the other words that the manual's text names, then the package's own additions.
#[rustfmt::skip]
pub const EXPORTS: &[&str] = &[
    "LKUPN", "INSN", "BST", "EST", "GIN", "FSTART", "RDL", "CHAR", "GNE1", "GNE3", "GNE7", "GNE8", "GNE11", "GNE12",
    "LBLOC", "LBUF", "SBUF", "T", "F", "COUNT", "INDL", "PLOC", "ICL", "IPCL", "MCL", "CS", "CSA", "RUBOUT", "DSTRT",
    "FT", "FTA", "FTB", "FTX", "FTM", "CHOUT", "CRLF", "TMSG", "INFIL", "OUTFIL", "LISTF", "LINCNT", "PAGENO", "HBUF",
    "EXEC", "CPEXER", "BPROG", "EPROG", "CEPROG", "BSTS", "ESTS", "ARGBUF", "DEL", "FTARG", "OKTOGO", "COPYST",
    "PANFLG", "RUNFLG", "DEBUG", "CODFLG",

    "BSS", "ESS", "SSP", "ESSP", "CSS", "RSFS", "IST", "RPL", "SIP", "IP", "HEAD", "NC", "CC", "CCLR", "RBOU3", "QCKFLG",

    "NARGS", "ARG1", "ARG2", "LEAVE",
];

const fn parameter(names: &'static [&'static str], purpose: &'static str) -> Parameter {
    Parameter { names, purpose, partner: None }
}

/// Appendix A, then the names that the manual's text lets a compiler define. A second spelling is the scan's.
pub const PARAMETERS: &[Parameter] = &[
    parameter(&["NOSYMS"], "the initial number of symbols"),
    parameter(&["LSS"], "the length of string storage"),
    parameter(&["ILCFS", "IICFS"], "the initial length of compiler free storage"),
    parameter(&["TOP"], "the top of available memory"),
    parameter(&["LPROG"], "the initial length of the program area"),
    parameter(&["BFS"], "the bottom of available memory"),
    parameter(&["INS"], "the string of initial symbols"),
    parameter(&["SETUP"], "the routine called before each line is compiled"),
    parameter(&["STIDX"], "the table through which INS stores indexes"),
    parameter(&["CHTAB"], "the pre-pass's table of characters"),
    parameter(&["PPSET"], "the routine called before the pre-pass"),
    parameter(&["ICTAB"], "the pre-pass's table for initial characters"),
    parameter(&["PPNL"], "the routine that identifies a number"),
    parameter(&["ILCHAR"], "where to go on an illegal character"),
    parameter(&["IEOS"], "the identifier of the end of a statement"),
    parameter(&["APS"], "the routine that assigns permanent storage"),
    parameter(&["RPROG"], "the routine that relocates the program"),
    parameter(&["MSPACE"], "the routine that makes space available"),
    parameter(&["GC"], "the garbage collector of string storage"),
    parameter(&["FSTAT"], "the routine that finds a statement's code"),
    Parameter { partner: Some("ECT"), ..parameter(&["BCT"], "the beginning of the command table") },
    Parameter { partner: Some("BCT"), ..parameter(&["ECT"], "the word after the command table") },
    parameter(&["TCFIM"], "the message that precedes the error messages below it"),
    parameter(&["BLCHAR", "B1CHAR"], "the prompt character"),
    parameter(&["OPTAB"], "the table of opcodes' names"),
    parameter(&["POPTAB"], "the table of POPs' names"),
    parameter(&["OVFLOW"], "the routine called when string storage is full"),
    parameter(&["IITRP"], "where to go on an illegal instruction"),
    parameter(&["MEMTRP"], "where to go on a memory trap"),
    parameter(&["RERR"], "the routine called on serious trouble"),
    parameter(&["XDS"], "where to go to run a direct statement"),
    parameter(&["RRTAB"], "the bits that exempt opcodes from relative references"),
    parameter(&["STAT"], "the recognizer that compiles one statement"),
    parameter(&["GNE"], "the pre-pass, since PREPAS leaves out the package's own"),
    parameter(&["BRFBEG", "BRFBEQ"], "the flag that suppresses typing at the start"),
    parameter(&["SEIFN"], "the file that the line edit reads"),
    parameter(&["SEOFN"], "the file that the line edit writes"),
];
