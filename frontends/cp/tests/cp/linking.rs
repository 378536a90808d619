//! The appendices, and what else passes between a compiler and the package.

use coreloom_machine::{Source, Span};

use crate::{COPYING_STAT, assembly, check, compiler, converse};

const APPENDIX_A: &str =
    "NOSYMS LSS ILCFS TOP LPROG BFS INS SETUP STIDX CHTAB PPSET ICTAB PPNL ILCHAR IEOS APS RPROG
    MSPACE GC FSTAT BCT ECT TCFIM BLCHAR OPTAB POPTAB OVFLOW IITRP MEMTRP RERR XDS RRTAB";

const APPENDIX_B_POPS: &str = "RST RSF CST CSF CPL MERGE LVDI WC CERRX";

const APPENDIX_B: &str = "LKUPN INSN BST EST GIN FSTART RDL CHAR GNE GNE1 GNE3 GNE7 GNE8 GNE11 GNE12 LBLOC LBUF SBUF T F
    COUNT INDL PLOC ICL IPCL MCL CS CSA RUBOUT DSTRT FT FTA FTB FTX FTM CHOUT CRLF TMSG INFIL OUTFIL LISTF LINCNT
    PAGENO HBUF EXEC CPEXER BPROG EPROG CEPROG BSTS ESTS ARGBUF DEL FTARG OKTOGO COPYST PANFLG RUNFLG DEBUG BRFBEG
    CODFLG";

fn each(names: &str, statement: impl Fn(&str) -> String) -> String {
    names.split_whitespace().map(statement).collect()
}

fn errors(text: &str) -> Vec<(String, Span)> {
    assembly(text).diagnostics.concat().into_iter().map(|error| (error.message, error.primary.span)).collect()
}

#[test]
fn every_name_of_appendix_b_links() {
    let uses = each(APPENDIX_B, |name| format!(" DATA {name}\nMY{name} EQU {name}\n"))
        + &each(APPENDIX_B_POPS, |name| format!(" {name} 0\n"));
    assert_eq!(errors(&format!("{COPYING_STAT}{uses}")), []);
    check(" DECL =FTA-FT; DECL =FTB-FT; DECL =FTX-FT; DECL =FTM-FT; BRS 10", "", "1 2 3 6 ");
}

#[test]
fn the_package_uses_every_parameter_of_appendix_a() {
    const PLACE: u32 = 0o31234;
    let words = |text: &str| compiler(&format!("$BCT EQU 0\n$ECT EQU 0\n{text}")).words;
    let usual = words("");
    for name in APPENDIX_A.split_whitespace() {
        assert_ne!(words(&format!("${name} EQU {PLACE}")), usual, "{name}");
    }
}

#[test]
fn a_missing_parameter_is_told_with_its_purpose() {
    let message = |text: &str| errors(text).into_iter().map(|(message, _)| message).collect::<Vec<_>>();
    assert_eq!(
        message(" BRS 10"),
        ["the program must define `STAT`, the recognizer that compiles one statement"]
    );
    assert!(message(&format!("{COPYING_STAT}$BCT CD GO,EXEC"))[0].contains("`ECT`, the word after"));
    assert!(message(&format!("{COPYING_STAT}PREPAS EQU -1"))[0].contains("`GNE`, the pre-pass"));
}

#[test]
fn an_error_in_a_macro_is_at_its_call() {
    assert_eq!(errors("$STAT RBT NONE,T"), [("`NONE` is not defined".into(), Span::new(0, 16))]);
}

#[test]
fn a_parameter_needs_no_dollar_and_has_the_scans_spellings() {
    check(
        " SBRM GIN; SBRM RDL; LDA ILCFS; DECL ILCFS; BRS 10\nB1CHAR DATA '>'\n$IICFS DATA 400",
        "\n",
        ">\n400 ",
    );
}

#[test]
fn a_compiler_may_use_any_other_name() {
    converse(" DEF KEY,NEW,CR,ROOM,COUNT,T2,PLOC", "A.1 2\n\x04/", &["1 2"]);
    assert!(errors(&format!("{COPYING_STAT} DATA KEY"))[0].0.starts_with("`KEY` is not defined"));
}

#[test]
fn the_packages_pops_make_way_for_the_compilers() {
    let text = " BRU GO; DSV VMINE,77,VRSF,7
 DPOP MINE; TCO ='M'; BRR 0
R DATA -1; BRU T
GO SBRM GIN; MINE 0; RST R; HLT; DECL =VRSF; DECL =VCST; BRS 10";
    check(text, "", "M7 75 ");
}

#[test]
fn the_macros_make_what_the_manual_says() {
    let words = |text: &str| assembly(&format!("$STAT EQU 0\n{text}")).program.expect(text).words;
    for (short, long) in [
        (" DPS ADD,SUB\n DATA ZSUB", "ZADD ADD 0\nZSUB SUB 0\n DATA ZSUB"),
        (" DP UP,55,DOWN,154\n UP 1\n DOWN* 2", " DATA 5500001B,15440002B"),
        (" DSV S1,25,S2,6400B\n DATA S1,S2", " DATA 25,6400B"),
        (" DV L1,100,L2,200\n DATA L2", " DATA 100\nL2 DATA 200,L2"),
        (" DSV VP1,21,VP2,40\n DPOP P1,P2\n P2 1", "P1 POPD 12100000B,1\nP2 POPD 14000000B,1\n P2 1"),
        (" OCT\n DSV VP1,21\n DPOP P1\n P1 1", "P1 POPD 12100000B,1\n P1 1"),
        (" DEF A,B\n DATA B", "A ZRO 0\nB ZRO 0\n DATA B"),
        (" C1 A,B\nZA ZRO 0\nB ZRO 0", " LDA ZA; MRG B; CPL MCL\nZA ZRO 0\nB ZRO 0"),
        (" RBT 5,T\n RBF 5,12\nCERR12 ZRO 0", " RSF 5; BRU T; RST 5; CERRX *+1; ZRO 0"),
        (" CBT (5,2),*+3\n CBF =5,F", " CSF 5,2; BRU *+3; CST =5; BRU F"),
        (" CT 5\n CT /\n CT *\n CT '*'\n CT LATER\nLATER EQU 9", " DATA 5,1B5,2B5,12B,9"),
        (" CT 1,KN\n CT 1,NK\n CT 1,CN\n CT /,NC,7", " DATA 2000001B,4000001B,400001B,71100000B"),
        (" CD GO,5\n CD (A B),6", " DATA 47B*400B*400B+57B*400B+200B,40000005B,10200042B,40000006B"),
    ] {
        assert_eq!(words(short), words(long), "{short}");
    }
}

#[test]
fn a_source_can_ask_for_the_package() {
    for (text, is_asked) in [("* WITH CP\n", true), (" NOP\n*with  cp\r\n", true), ("* NOT WITH CP\n", false)]
    {
        assert_eq!(coreloom_cp::is_asked_for(&Source::new("", text)), is_asked, "{text}");
    }
}
