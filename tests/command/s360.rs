//! The System/360 through the command: reports, services, the run flags, the debugger, `probe` and LCC.

use std::fs;

use crate::support::{Folder, project};

/// A section whose base is R12, with statements parted by `;`. A label ends in a colon.
fn program(statements: &str) -> String {
    let all = format!("MAIN: CSECT; LR 12,15; USING MAIN,12; {statements}; END");
    let line = |statement: &str| match statement.trim().split_once(": ") {
        Some((label, rest)) => format!("{label} {rest}\n"),
        None => format!(" {}\n", statement.trim()),
    };
    all.split(';').map(line).collect()
}

fn folder_with(statements: &str) -> Folder {
    let folder = Folder::new();
    folder.write("a.bal", program(statements));
    folder
}

#[test]
fn a_program_check_tells_its_code_line_instruction_and_operands() {
    let cases: [(&str, &[&str]); 6] = [
        (
            "AP A,B; A: DC P'12'; B: DC C'1 '",
            &[
                "a.bal:4: ABEND S0C7: data exception",
                "AP    A(2),B(2)",
                "= 12 (X'012C')",
                "X'F140' (not packed",
            ],
        ),
        (
            "L 2,=X'08000000'; SPM 2; L 3,=X'7FFFFFFF'; AR 3,3",
            &["a.bal:7: ABEND S0C8", "R3 = 7FFFFFFF (2147483647)"],
        ),
        ("SR 14,14; BR 14", &["a.bal:5: ABEND S0C1", "the last branch was"]),
        ("B ON; ON: LR 1,2", &["a.bal:5: ABEND S0C1", "is its return missing?"]),
        ("EX 0,I; I: DR 2,4", &["ABEND S0C9", "executes 1D24"]),
        ("BAL 9,SUB; BR 14; SUB: SSM 0", &["ABEND S0C2", "called from MAIN, at a.bal:4"]),
    ];
    for (statements, parts) in cases {
        folder_with(statements).run("a.bal").says(1, parts);
    }
}

#[test]
fn a_store_without_a_base_register_harms_nothing() {
    folder_with("MVC 0(2),=C'OK'; XC 4095(256),4095; XPRNT 0,2; BR 14").run("a.bal").prints("OK\n");
}

#[test]
fn a_misused_service_ends_with_its_completion_code() {
    let cases = [
        ("ABEND 12", "U0012"),
        ("SVC 99", "there is no SVC 99"),
        ("GETMAIN R,LV=16777000", "S80A"),
        ("GETMAIN R,LV=8; LR 2,1; FREEMAIN R,LV=8,A=(2); FREEMAIN R,LV=8,A=(2)", "SA0A"),
        ("GET IN,0(12); IN: DCB DDNAME=SYSIN", "S001"),
        ("OPEN (IN,INPUT); GET IN,256(12); IN: DCB DDNAME=SYSIN", "S337"),
    ];
    for (statements, code) in cases {
        folder_with(statements).run("a.bal").says(1, &[code]);
    }
}

#[test]
fn freed_storage_is_joined_and_used_again() {
    let take = "GETMAIN R,LV=6000000; LR 2,1; GETMAIN R,LV=6000000; LR 3,1";
    let free = "FREEMAIN R,LV=6000000,A=(2); FREEMAIN R,LV=6000000,A=(3)";
    folder_with(&format!("LR 9,14; {take}; {free}; GETMAIN R,LV=16000000; LR 15,1; SR 15,2; BR 9"))
        .run("a.bal")
        .prints("");
}

#[test]
fn the_options_choose_the_machine() {
    let folder = folder_with("XPRNT =C'0A',2; XPNCH =C'A',1; L 2,1(,12); BR 14");
    folder.run("a.bal").prints("0A\nA\n");
    folder.run("a.bal --asa --punch cards").prints("\nA\n");
    assert_eq!(folder.read("cards"), [&[0xC1][..], &[0x40; 79]].concat());
    folder.run("a.bal --strict").says(1, &["a.bal:6: ABEND S0C6"]);
    folder.run("a.bal --reader cards").says(2, &["--ipl"]);
    folder.run("a.bal --trace --profile").says(0, &["line 6    01000E  L  ", "profile: 6 instructions"]);
}

#[test]
fn the_limits_stop_a_program() {
    let folder = folder_with("L: LA 12,2048(,12); ST 1,0(,12); B 2(,15)");
    folder.run("a.bal --max-steps 100").says(3, &["100 steps"]);
    folder.run("a.bal --max-memory 1M").says(3, &["1 MiB"]);
}

#[test]
fn a_deck_lists_the_cards_behind_it() {
    let folder = Folder::new();
    let run = |device: &str, command: &str| format!("MVC 72(4),=A({command}); SIO {device}; TIO {device}");
    let (read, print) = (run("12", "IN"), run("14", "OUT"));
    let data = "IN: CCW 2,CARD,0,80; OUT: CCW 9,CARD,0,80; WAIT: DC X'0002000000000000'; CARD: DS CL80";
    let statements = format!(
        "BALR 12,0; USING *,12; NEXT: {read}; TM 68,1; BO DONE; {print}; B NEXT; DONE: LPSW WAIT; {data}"
    );
    folder.write("a.bal", program(&statements));
    folder.write("data", "one\ntwo\n");
    folder.run("build a.bal --ipl-deck a.ipl").prints("");
    for file in ["a.ipl", "a.bal"] {
        folder.run(&format!("run --ipl {file} --reader data")).prints("one\ntwo\n");
    }
    folder.feed("debug --batch --ipl a.ipl", "step 2").prints("stopped at 010004 (step)\n");
    folder.write("cut.ipl", &folder.read("a.ipl")[..200]);
    folder.run("run --ipl cut.ipl").says(2, &["cut.ipl: card 3 has 40 bytes"]);
}

#[test]
fn the_debugger_shows_fields_by_type_and_travels_in_time() {
    let folder = folder_with(
        "LA 2,PAY; USING ITEM,2; ST 13,AREA+4; LA 13,AREA; BAL 14,SUB; SVC 3; \
         SUB: STM 14,12,12(13); AP COST,=P'5'; SR 2,2; LM 14,12,12(13); BR 14; \
         PAY: DC PL3'-12',CL4'Ada'; TABLE: DC H'1,-2,3'; HALF: DC D'.5'; AREA: DS 18F; \
         ITEM: DSECT; COST: DS PL3; WHO: DS CL4",
    );
    folder.check_session(
        "bal",
        "
        > watch PAY
        watchpoint 1: PAY
        > continue
        stopped at a.bal:12 (watchpoint 1)
        PAY changed from -12 (X'00012D') to -7 (X'00007D')
        > info locals
        COST = -7 (X'00007D')
        WHO = C'Ada '
        > next
        stopped at a.bal:13 (step)
        > backtrace
        #0 SUB at a.bal:13
        #1 MAIN at a.bal:8
        > up
        #1 MAIN at a.bal:8
        > print WHO = C'Ada' AND COST < 0
        WHO = C'Ada' AND COST < 0 = 1
        > print TABLE
        TABLE = [1, -2, 3]
        > print TABLE[1] * HALF
        TABLE[1] * HALF = -1.0
        > print 3(R2):XL2
        3(R2):XL2 = X'C184'
        > delete 1
        > set PAY = 99999
        > print PAY
        PAY = 99999 (X'99999C')
        > reverse-continue
        stopped at a.bal:2 (start)
        > print PAY
        PAY = -12 (X'00012D')
        ",
    );
}

#[test]
fn the_probe_answers_with_the_state_and_the_interruption() {
    let state = |ia: u32, word: &str| {
        let (general, floating) = (["0"; 16].join(","), ["\"0000000000000000\""; 4].join(","));
        format!(
            r#"{{"ia":{ia},"cc":0,"mask":0,"gpr":[{general}],"fpr":[{floating}],"mem":[[8,"92FF00200A07"],[32,"{word}"]]"#
        )
    };
    let request = |word: &str| format!(r#"{{"initial":{}}},"steps":9}}"#, state(8, word));
    let answer = format!("{},\"interruption\":{{\"kind\":\"svc\",\"code\":7}}}}\n", state(14, "FF01"));
    Folder::new().feed("probe s360", request("0001")).prints(&answer);
    Folder::new().feed("probe s360", request("001")).says(2, &["line 1: a run of `mem`"]);
}

#[test]
fn lcc_computes_in_hexadecimal_when_asked() {
    let folder = Folder::new();
    folder.write("a.lcc", "3 * (1/3) = 1; 2^55 + 1 - 2^55; 36028797018963969 - 2^55; ENTIER(-2.5); 2^(-2)\nARRAY A[1:2]; A['1+1'] := 7 • 4; IF A[2] THEN TYPE A[2]\n");
    folder.run("a.lcc").prints("TRUE\n0\n0\n-3\n.25\n3\n");
    folder.run("build a.lcc").prints("");
    for way in ["a.lcc", "a.loom --exact --collect-always"] {
        folder.run(&format!("{way} --arithmetic s360")).prints("FALSE\n1\n1\n-3\n.25\n3\n");
    }
    for name in ["formulas", "hanoi", "rewrite", "words"] {
        let example = project(&format!("examples/{name}.lcc"));
        folder.write("a.lcc", fs::read(&example).unwrap());
        folder
            .run("a.lcc --arithmetic s360")
            .prints(&fs::read_to_string(example.with_extension("out")).unwrap());
    }
}

#[test]
fn lcc_calls_external_routines() {
    let folder = folder_with(
        "LM 2,3,0(1); LD 0,0(,2); SD 0,0(,3); BR 14; ENTRY COUNT,LOOP,BAD; USING COUNT,15; \
         COUNT: LD 0,N; AD 0,ONE; STD 0,N; BR 14; LOOP: BR 15; BAD: DC H'0'; N: DC D'0'; ONE: DC D'1'",
    );
    folder.run("build a.bal --deck a.obj").prints("");
    folder.write("a.lcc", "EXTERNAL(@MAIN); EXTERNAL(@COUNT)\nMAIN(1, '2 + .5'); COUNT; COUNT\n");
    for options in ["--external a.bal", "--external a.obj --arithmetic s360"] {
        folder.run(&format!("a.lcc {options}")).prints("-1.5\n1\n2\n");
    }
    folder.write("a.lcc", "EXTERNAL(@LOOP); LOOP(1)\n");
    folder.run("a.lcc --external a.bal --max-steps 1000").says(3, &["--max-steps"]);
    folder.write("a.lcc", "EXTERNAL(@BAD); BAD(1)\n");
    folder.run("a.lcc --external a.bal").says(1, &["BI06", "a.bal:15", "S0C1"]);
}
