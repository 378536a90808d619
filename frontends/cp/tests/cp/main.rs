//! The package as a compiler's author meets it: small ARPAS programs, a module for each section of the manual.

mod compilers;
mod executive;
mod input;
mod linking;
mod output;
mod panic;
mod prepass;
mod storage;
mod symbols;
mod syntax;
mod workload;

use coreloom_arpas::Assembly;
use coreloom_machine::{Machine, MemoryHost, Source, Stop};
use coreloom_sds940::{Program, UserMachine};

/// `DECL word` and `OCTL word` type a word and a blank, and `STRG` the string AB and a bar. They keep the registers.
const PRELUDE: &str = "$BRFBEG DATA -1
NUML MACRO D
 STP ZREGS; STX ZREGS+2; LDA D(1); LDB =D(2); LDX =1; BRS 36; TCO =0; LDP ZREGS; LDX ZREGS+2
 ENDM
DECL MACRO D
 NUML (D(1)),10
 ENDM
OCTL MACRO D
 NUML (D(1)),8
 ENDM
STRG MACRO
 STX ZREGS; LDX =1; BRS 35; TCO ='!'; LDX ZREGS
 ENDM
ZREGS BSS 3
";

/// Compiles each element of a line as a word of code, unless the first is `?`.
const COPYING_STAT: &str = "$STAT DATA -1
 CBT ='?',F
STAT1 CBT IEOS,T
 LDA* LBLOC; ETR =7777B; CPL MCL; MIN LBLOC; BRU STAT1
";

/// Enough for any test, and a bound on one that goes wrong.
const MOST_INSTRUCTIONS: u64 = 200_000_000;

fn assembly(text: &str) -> Assembly {
    coreloom_cp::assemble(&[Source::new("test.arpas", text)], &Default::default()).unwrap()
}

/// A compiler that starts with `text`, and has [`COPYING_STAT`] unless that has its own.
fn compiler(text: &str) -> Program {
    let stat = if text.contains("$STAT") { "" } else { COPYING_STAT };
    let Assembly { program, diagnostics, .. } =
        assembly(&format!("{PRELUDE}{stat}ZSTART EQU *\n{text}\n END ZSTART"));
    program.unwrap_or_else(|| panic!("{text}\n{:?}", diagnostics.concat()))
}

fn run_on(program: Program, host: &mut MemoryHost) -> (Stop, String) {
    let mut machine = UserMachine::new(program).unwrap();
    let mut stop = Stop::Paused;
    while matches!(stop, Stop::Paused) && machine.position() < MOST_INSTRUCTIONS {
        stop = machine.run(host, MOST_INSTRUCTIONS);
    }
    (stop, String::from_utf8_lossy(&host.output).into_owned())
}

/// What a run that ends normally prints.
#[track_caller]
fn printed(program: Program, host: &mut MemoryHost) -> String {
    let (stop, output) = run_on(program, host);
    assert!(matches!(stop, Stop::Exited(0)), "{stop:?} after\n{output}");
    output
}

#[track_caller]
fn check(text: &str, input: &str, expected: &str) {
    assert_eq!(printed(compiler(text), &mut MemoryHost::with_input(input)), expected, "{input:?}");
}

/// The lines of an output, without prompts and the lines that hold nothing else.
fn answers(output: &str) -> Vec<&str> {
    output.lines().map(|line| line.trim_start_matches('*').trim()).filter(|line| !line.is_empty()).collect()
}

/// Types at the executive, with completion off. `text` is the rest of the compiler.
#[track_caller]
fn converse(text: &str, input: &str, expected: &[&str]) {
    converse_on(text, &mut MemoryHost::with_input(input), expected);
}

#[track_caller]
fn converse_on(text: &str, host: &mut MemoryHost, expected: &[&str]) {
    let program = compiler(&format!(" SBRM GIN; LDA =-1; STA QCKFLG; BRU RUBOUT\n{text}"));
    assert_eq!(answers(&printed(program, host)), expected);
}
