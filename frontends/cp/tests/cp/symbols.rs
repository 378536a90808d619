//! Section 5, and the INS string of section 3.2.

use coreloom_machine::MemoryHost;

use crate::{check, compiler, run_on};

#[test]
fn a_symbol_is_missed_inserted_and_found() {
    let text = " SBRM GIN; LDP P; SBRM LKUPN; BRU *+2; HLT; STRG; SBRM INSN; STX I
 LDP Q; SBRM LKUPN; HLT; CXA; SKE I; HLT; DECL (0,2); DECL (1,2); LDP -2,2; STRG
 LDP R; SBRM LKUPN; BRS 10; HLT
S ASC 'A LONG NAME.A LONG NAME'
P DATA 3*S-1,3*S+10
Q DATA 3*S+11+77600000B,3*S+22
R DATA 3*S-1,3*S+9
I ZRO 0";
    check(text, "", "A LONG NAME!0 0 A LONG NAME!");
}

#[test]
fn cells_hang_in_chains_from_the_hash_table() {
    let text = " SBRM GIN; LDA* BST\nL SKG =0; BRS 10; CAX; LDP 1,2; STRG; LDA 0,2; BRU L
 DV $NOSYMS,2\n$INS ASC 'A,;B,;C,;A,;/'";
    check(text, "", "C!B!A!");
}

#[test]
fn ins_sets_each_field() {
    let text = " SBRM GIN; LDX ONE; OCTL (0,2); OCTL (1,2); LDA -2,2; LRSH 16; STA N; OCTL N
 LDA -1,2; LRSH 16; STA N; OCTL N; LDP -2,2; STRG; LDX TWO; OCTL (0,2); LDP -2,2; STRG; BRS 10
$INS ASC 'ONE,V77777777W34B377C5I1;'
 ASC '<=,V1 I0;/'
$STIDX DATA TWO,ONE
 DEF ONE,TWO,N";
    check(text, "", "77777777 34 377 5 ONE!1 <=!");
}

#[test]
fn a_malformed_ins_is_told() {
    for ins in ["A,Q1;/", "A,V8;/", "A,I0;/"] {
        let program = compiler(&format!(" SBRM GIN; BRS 10\n$INS ASC '{ins}'"));
        assert!(run_on(program, &mut MemoryHost::default()).1.starts_with("INS IS MALFORMED"), "{ins}");
    }
}
