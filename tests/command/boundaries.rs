//! The limits of `docs/limits.md` that no front end's own tests reach: each is met, and then passed by one.

use crate::support::Folder;

/// A language, a limit, a program that goes so far, and words of the refusal.
type Boundary = (&'static str, usize, fn(usize) -> String, &'static str);

const BOUNDARIES: [Boundary; 22] = [
    ("cpl", 255, |count| format!("let A be real {count} array"), "255"),
    ("cpl", 10_000, |digits| format!("Printd[1, 1, {digits}]"), "Printd"),
    (
        "cpl",
        (1 << 24) - 1,
        |words| format!("let z = 0\nfor i = 1 to {words} do z := Join[0, 0]"),
        "list words",
    ),
    ("lcc", 2_500, |depth| nested("X := ", depth - 3), "NESTED TOO DEEPLY"),
    ("lcc", 16 << 20, |bytes| format!("X := 1 #{}", "x".repeat(bytes - 8)), "TOO LONG"),
    ("lcc", 1_000_000, |count| format!("LINE {count}"), "TOO MANY LINES"),
    ("mcl", 2_500, |depth| nested(".let x be ", depth - 2), "more than 2500 deep"),
    (
        "mcl",
        1_000,
        |count| format!(".define \"x\" ::= \"1\"\n.print 0{}", "+x".repeat(count)),
        "abbrev_error",
    ),
    ("mcl", 100, |depth| format!(".if (\"0&1\" + 0 < {depth}) .call a(\"0&1\" + 1)"), "more than 100"),
    (
        "ccp",
        10_000,
        |depth| {
            format!(
                "FUNCTION(F, $D) N = 0, CALL(F) JUMP(Z) F: N = N + 1, EQUAL(N, {depth}) SJUMP(Z) CALL(F) Z:"
            )
        },
        "STACK",
    ),
    (
        "arpas",
        200,
        |depth| format!("N EQU 0\nM MACRO\nN EQU N+1\n IF {depth}-N\n M\n ENDF\n ENDM\n M\n BRS 10"),
        "200 deep",
    ),
    (
        "arpas",
        32,
        |depth| format!("M MACRO D\n BRS 9+{}1{}\n ENDM\n M 1", "D(".repeat(depth), ")".repeat(depth)),
        "32 deep",
    ),
    ("arpas", 1_000_000, |count| format!(" BRS 10{}", "\nN EQU 1".repeat(count - 2)), "1000000 statements"),
    (
        "arpas",
        16 << 10,
        |bytes| format!("M MACRO D\n BRS D(1)\n ENDM\n M {}10", "0".repeat(bytes - " BRS 10".len())),
        "16384 characters",
    ),
    // A turn takes 32 KiB, and the other statements take part of one.
    ("arpas", 4095, |turns| format!(" RPT {turns}\n LIST {}\n ENDR\n BRS 10", "1".repeat(16_377)), "128 MiB"),
    ("arpas", 0o40000, |end| format!(" BRS 10\n BSS {}", end - 0o241), "past address 37777"),
    ("lcc", 1 << 52, |half| format!("ARRAY A[{0}:{0}]", 2 * half), "TOO LARGE"),
    (
        "bal",
        64,
        |count| {
            let each = |line: &str| {
                (1..count).map(|number| line.replace('#', &number.to_string())).collect::<String>()
            };
            assembled(&format!(
                "{}S CSECT\n USING S,15\n{}",
                each("D# DSECT\n DS F\n"),
                each(" USING D#,S\n")
            ))
        },
        "64 USINGs",
    ),
    ("bal", 63, |length| assembled(&format!("{} EQU 1", "N".repeat(length))), "63"),
    (
        "bal",
        1_000,
        |depth| {
            assembled(&format!(" MACRO\n M &N\n&K SETA &N-1\n AIF (&K EQ 0).Z\n M &K\n.Z MEND\n M {depth}"))
        },
        "1000 deep",
    ),
    (
        "bal",
        100_000,
        |count| assembled(&format!(".A ANOP\n&I SETA &I+1\n AIF (&I LE {count}).A")),
        "branches",
    ),
    ("bal", 1 << 16, |length| assembled(&format!("&A SETC ({length})'X'")), "65536"),
];

fn nested(statement: &str, brackets: usize) -> String {
    format!("{statement}{}1{}", "(".repeat(brackets), ")".repeat(brackets))
}

fn assembled(statements: &str) -> String {
    format!("{statements}\n SR 15,15\n BR 14\n END")
}

#[test]
fn each_limit_is_exact() {
    let (folder, mut wrong) = (Folder::new(), Vec::new());
    for (language, limit, program, refusal) in BOUNDARIES {
        let [at, past] = [limit, limit + 1].map(|count| {
            folder.write(format!("a.{language}"), program(count));
            folder.run(&format!("a.{language}"))
        });
        if at.status != Some(0) || !matches!(past.status, Some(1 | 2)) || !past.errors.contains(refusal) {
            wrong.push(format!("{language} {limit}: {:.300} and then {:.300}", at.errors, past.errors));
        }
    }
    assert!(wrong.is_empty(), "{}", wrong.join("\n"));
}

#[test]
fn members_are_copied_16_deep() {
    let folder = Folder::new();
    (1..=16).for_each(|number| folder.write(format!("M{number}.cpy"), format!(" COPY M{}", number + 1)));
    folder.write("M17.cpy", "* the last");
    folder.write("a.bal", assembled(" COPY M2"));
    folder.run("a.bal").prints("");
    folder.write("a.bal", assembled(" COPY M1"));
    folder.run("a.bal").says(2, &["16"]);
}

/// 512 MiB would hold 67,108 calls' variables, but a call has a few more slots than its own.
#[test]
fn the_variables_of_all_calls_take_512_mib() {
    let variables = "let v = n\n".repeat(1000);
    let [within, past] = [66_000, 67_109].map(|depth| {
        let function = format!("let rec f[n] = result of §\n{variables}result is n = 0 → 0, 1 + f[n - 1] §|");
        Folder::with_program(&format!("{function}\nPrint[f[{depth}]]")).run("a.cpl")
    });
    within.prints("66000\n");
    past.says(1, &["too many calls are active"]);
}

#[test]
fn an_external_routine_takes_32_parameters() {
    let folder = Folder::new();
    folder.write("last.bal", "LAST CSECT\n L 2,31*4(,1)\n LD 0,0(,2)\n BR 14\n END");
    let [at, past] = [32, 33].map(|count| {
        let actuals: Vec<_> = (1..=count).map(|number| number.to_string()).collect();
        folder.write("a.lcc", format!("EXTERNAL(@LAST); LAST({})", actuals.join(", ")));
        folder.run("a.lcc --external last.bal")
    });
    at.prints("32\n");
    past.says(1, &["AT MOST 32 ACTUAL PARAMETERS"]);
}

#[test]
fn eight_characters_of_an_lcc_name_count() {
    let folder = Folder::new();
    folder.write("a.lcc", "ABCDEFGH := 1; ABCDEFGX := 2; ABCDEFGHI := ABCDEFGH + 2; ABCDEFGH; ABCDEFGX");
    folder.run("a.lcc").prints("3\n2\n");
}

#[test]
fn a_request_of_the_probe_holds_64_mib() {
    let request = r#"{"initial":{"a":0,"b":0,"x":0,"p":8,"ov":0,"mode":"normal","mem":[]},"steps":0}"#;
    let line = |bytes: usize| format!("{request}{}\n", " ".repeat(bytes - request.len()));
    let ended = Folder::new().feed("probe sds940", line(64 << 20) + &line((64 << 20) + 1));
    assert_eq!(ended.says(2, &["line 2: a request may hold at most 64 MiB"]).output.lines().count(), 1);
}

#[test]
fn memory_counts_arrays_frames_and_compiled_code() {
    let folder = Folder::new();
    for (language, program) in [
        ("cpl", "let A = Newarray[real, (1, 1000000)]\nfor i = 1 to 1000000 do A[i] := i"),
        ("cpl", "let rec f[n] = n = 0 -> 0, 1 + f[n - 1]\nlet x = f[100000]"),
        ("lcc", "ARRAY A[1000000]; FOR I TO 1000000 DO A[I] := I"),
        ("lcc", "FOR I TO 5000 DO !(I & '.5: X := X + 1')"),
    ] {
        folder.write(format!("a.{language}"), program);
        folder.run(&format!("a.{language} --max-memory 1M")).says(3, &["--max-memory"]);
        folder.run(&format!("a.{language} --max-memory 64M")).prints("");
    }
}

#[test]
fn time_stops_every_language_that_waits_for_input() {
    let folder = Folder::new();
    for (language, program) in [
        ("lcc", "TYPE ?X"),
        ("mcl", "cp"),
        ("ccp", "INTERACT(@)"),
        ("arpas", " TCI 0"),
        ("bal", " XREAD 0(13),4\n END"),
    ] {
        folder.write(format!("a.{language}"), program);
        crate::limits::unattended(folder.spawn(&format!("a.{language} --timeout 50ms")))
            .says(3, &["--timeout"]);
    }
}
