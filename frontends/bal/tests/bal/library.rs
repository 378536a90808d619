//! The built-in macros, run on a strict 360.

use coreloom_machine::Stop;

use crate::{check, check_messages, run};

fn program(body: &str, data: &str) -> String {
    format!("M CSECT; SAVE (14,12); LR 12,15; USING M,12;{body}; RETURN (14,12),RC=0; LTORG;{data}; YREGS")
}

#[track_caller]
fn check_run(body: &str, data: &str, input: &str, expected: &str) {
    assert_eq!(run(&program(body, data), input), (expected.to_owned(), Stop::Exited(0)), "{body}");
}

/// What `body` leaves in R3, which starts at 0.
#[track_caller]
fn check_r3(body: &str, expected: i32) {
    check_run(
        &format!("{body}; XDECO 3,OUT; XPRNT OUT,12"),
        "OUT DS CL12;P DC F'2';H DC H'4'",
        "",
        &format!("{expected:12}\n"),
    );
}

#[test]
fn every_relation_and_order_of_operands_is_understood() {
    let truths = [
        "C,R2,EQ,P",
        "C,R2,P,EQ",
        "CH,R2,L,H",
        "CH,R2,H,NE",
        "(LTR,R2,R2,P)",
        "ltr,r2,np,r3",
        "TM,P+3,2,O",
        "NZ",
    ];
    for condition in truths {
        check_r3(&format!(" LA 2,2; LTR 2,2; IF {condition} THEN; LA 3,1; ELSE; LA 3,2; ENDIF"), 1);
    }
    let relations = [
        ("LT", 0),
        ("LE", 1),
        ("GT", 0),
        ("GE", 1),
        ("NE", 0),
        ("E", 1),
        ("NH", 1),
        ("NL", 1),
        ("M", 0),
        ("NO", 1),
    ];
    for (relation, holds) in relations {
        check_r3(&format!(" IF (CR,R3,{relation},R3),THEN; LA 3,1; ENDIF"), holds);
    }
    check(" USING *,1; IF CLM,1,2,EQ,0; ENDIF; IF ICM,1,2,0,Z; ENDIF", "BD120000 47701008 BF120000 47701010");
}

#[test]
fn conditions_are_joined_and_grouped() {
    type Truth = fn([bool; 3]) -> bool;
    let shapes: [(&str, Truth); 6] = [
        ("a,AND,b,AND,c", |[a, b, c]| a && b && c),
        ("a,OR,b,AND,c", |[a, b, c]| a || b && c),
        ("a,AND,b,OR,c", |[a, b, c]| a && (b || c)),
        ("(a,AND,b),OR,(c)", |[a, b, c]| a && b || c),
        ("((a),OR,b),AND,c", |[a, b, c]| (a || b) && c),
        ("a,AND,b,ORIF,c", |[a, b, c]| a && b || c),
    ];
    for ((shape, truth), bits) in shapes.into_iter().flat_map(|shape| (0..8).map(move |bits| (shape, bits))) {
        let values = [0, 1, 2].map(|bit| bits >> bit & 1 == 1);
        let test = |value| if value { "CR,1,EQ,1" } else { "CR,1,NE,1" };
        let condition = "abc"
            .chars()
            .zip(values)
            .fold(shape.to_owned(), |text, (name, value)| text.replace(name, test(value)));
        check_r3(&format!(" IF {condition}; LA 3,1; ENDIF"), truth(values).into());
        check_r3(&format!(" DO; DOEXIT {condition}; LA 3,1; ENDDO"), (!truth(values)).into());
    }
}

#[test]
fn one_alternative_is_taken() {
    for (value, chosen) in [(1, 10), (2, 20), (3, 20), (4, 30)] {
        let start = format!(" LA 2,{value}");
        check_r3(
            &format!("{start}; IF C,2,LT,P; LA 3,10; ELSEIF CH,2,LT,H; LA 3,20; ELSE else; LA 3,30; ENDIF"),
            chosen,
        );
        check_r3(
            &format!(
                "{start}; SELECT now; WHEN C,2,LT,P; LA 3,10; WHEN (CH,2,LT,H); LA 3,20; OTHRWISE; LA 3,30; ENDSEL"
            ),
            chosen,
        );
        check_r3(
            &format!(
                "{start}; SELECT C,2,EQ; WHEN =F'1'; LA 3,10; WHEN (P,=F'3'); LA 3,20; OTHRWISE; LA 3,30; ENDSEL"
            ),
            chosen,
        );
        check_r3(
            &format!("{start}; LA 3,30; CASENTRY R2; CASE 1; LA 3,10; CASE 2,3; LA 3,20; ENDCASE"),
            chosen,
        );
    }
}

#[test]
fn loops_test_and_count() {
    check_r3(" DO WHILE=(CH,3,LT,H); LA 3,3(3); ENDDO", 6);
    check_r3(" DO UNTIL=(CH,3,LT,H); LA 3,3(3); ENDDO", 3);
    check_r3(" DO FROM=(2,H); AR 3,2; ENDDO", 10);
    check_r3(" DO FROM=(2,5),TO=(7,25),BY=(6,5); AR 3,2; ENDDO", 75);
    check_r3(" DO FROM=(2,3),TO=(7,0),BY=(6,-1); AR 3,2; ENDDO", 6);
    check_r3(" DO FROM=(2,P),TO=(7,9),UNTIL=(CH,2,EQ,H); AR 3,2; ENDDO", 9);
    check_r3(" DO INF; LA 3,1(3); IF CH,3,LT,H; ITERATE; ENDIF; ASMLEAVE; ENDDO", 4);
}

#[test]
fn structures_must_be_closed_in_order() {
    check_messages(
        " USING *,1; IF Z; ELSE; ELSE; ENDIF; ENDDO",
        &["4: this follows the last", "6: this has no DO"],
    );
    check_messages(
        " USING *,1; DO UNTIL=(Z); IF Z; ENDDO",
        &["2: this has no ENDDO", "3: this has no ENDIF", "4: expected ENDIF"],
    );
    check_messages(
        " USING *,1; IF C,1,IS,0; ENDIF; DO WHILE (Z); ENDDO",
        &["2: `(C,1,IS,0)` is not a condition", "4: DO takes"],
    );
}

#[test]
fn messages_go_to_the_operator_in_every_form() {
    let body = " WTO 'it''s',ROUTCDE=11; wto ''; WTO MF=(E,LIST); LA 2,TEXT; WTO TEXT=(2); WTOR 'Name?',NAME,4,ECB; WAIT ECB=ECB; XPRNT NAME,4";
    let data = "LIST WTO 'list',MF=L;TEXT DC H'2',C'abc';NAME DC CL4' ';ECB DC F'0'";
    check_run(body, data, "Al\n", "it's\n\nlist\nab\nName?\nAl\n");
}

#[test]
fn a_message_needs_no_base_register() {
    assert_eq!(run(" WTO 'odd'; WTO 'even'; BR 14", ""), ("odd\neven\n".to_owned(), Stop::Exited(0)));
}

#[test]
fn registers_are_named_once() {
    check(" YREGS; REGS; EQUREGS REGS=FPR; EQUREGS L=REG; DC AL1(R15,F6,REG10)", "0F060A");
}

#[test]
fn records_are_read_and_written() {
    let body =
        " LA 2,OUT; OPEN (IN,INPUT,(2),(OUTPUT));MORE GET IN,CARD; PUT (2),CARD; B MORE;LAST CLOSE (IN,,OUT)";
    let data = "IN DCB DDNAME=SYSIN,LRECL=4,EODAD=LAST,DSORG=PS;OUT DCB LRECL=4,RECFM=FBA;CARD DS CL4";
    check_run(body, data, " abcdef\n0g\n", "abc\n\ng\n");
}

#[test]
fn the_files_of_dos_are_read_and_written() {
    let body = " OPEN IN,OUT;MORE GET IN; MVC LINE+1(3),CARD; PUT OUT; B MORE;LAST CLOSE IN,OUT; EOJ";
    let data = "IN DTFCD DEVADDR=SYSIPT,IOAREA1=CARD,EOFADDR=LAST;OUT DTFPR IOAREA1=LINE,BLKSIZE=4,CTLCHR=ASA;\
        CARD DS CL80;LINE DC CL4'0'";
    check_run(body, data, "ab\ncdef\n", "\nab\n\ncde\n");
}

#[test]
fn freed_storage_is_used_again() {
    check_r3(" GETMAIN RU,LV=8; LR 3,1; FREEMAIN A=(1),LV=99999; GETMAIN R,LV=8; SR 3,1", 0);
    check_r3(
        " GETMAIN R,LV=70000; LR 3,1; FREEMAIN R,LV=70000,A=(3); STORAGE OBTAIN,LENGTH=8,ADDR=P; S 3,P",
        0,
    );
}

#[test]
fn a_call_passes_addresses_and_gets_a_return_code() {
    let sum = "SUM CSECT; SAVE (R2,R4); LM 2,4,0(1); L 15,0(,2); A 15,0(,3); A 15,0(,4); SRL 4,31; AR 15,4; RETURN (R2,R4),RC=(15)";
    let body = " LA 5,N; CALL SUM,(N,=F'20',(5)),VL; LR 2,15; XDECO 2,OUT; XPRNT OUT,12";
    let chained = format!(" ST 13,AREA+4; LA 13,AREA;{body}; L 13,4(,13)");
    check_run(&chained, &format!("N DC F'100';OUT DS CL12;AREA DS 18F;{sum}"), "", "         221\n");
    assert_eq!(run("M PROLOG; L 2,=F'3'; EPILOG RC=(2)", "").1, Stop::Exited(3));
    assert_eq!(run("M CSECT; XSAVE; WTO 'in'; XRETURN RC=4", ""), ("in\n".to_owned(), Stop::Exited(4)));
}

#[test]
fn abend_ends_the_run_with_its_code() {
    let (_, Stop::Fault(fault)) = run(&program(" TIME BIN; STIMER WAIT,BINTVL==F'1'; ABEND 12,DUMP", ""), "")
    else {
        panic!()
    };
    assert!(fault.message.contains("U0012"), "{}", fault.message);
}
