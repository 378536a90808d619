//! The limits of `docs/limits.md` that no front end's own tests reach: each is met, and then passed by one.

use coreloom_bytecode::{FunctionBuilder, ModuleBuilder, Opcode, RealRange, verify};
use coreloom_machine::Source;

use crate::support::Folder;

/// A language, a limit, a program that goes so far, and words of the refusal.
type Boundary = (&'static str, usize, fn(usize) -> String, &'static str);

const BOUNDARIES: [Boundary; 23] = [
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
    (
        "arpas",
        16 << 10,
        |bytes| format!("M MACRO D\n BRS D(1){}10\n ENDM\n M 0", "0".repeat(bytes - " BRS 010".len())),
        "16384 characters",
    ),
    ("arpas", 0o40000, |end| format!(" BRS 10\n BSS {}", end - 0o241), "past address 37777"),
    ("lcc", 1 << 52, |half| format!("ARRAY A[{0}:{0}]", 2 * half), "TOO LARGE"),
    ("bal", 64, |count| assembled(&usings(count)), "64 USINGs"),
    ("bal", 64, |count| assembled(&(usings(count - 1) + " USING S+8,12")), "64 USINGs"),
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

/// One for a register, and the others dependent on it.
fn usings(count: usize) -> String {
    let each =
        |line: &str| (1..count).map(|number| line.replace('#', &number.to_string())).collect::<String>();
    format!("{}S CSECT\n USING S,15\n{}", each("D# DSECT\n DS F\n"), each(" USING D#,S\n"))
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

/// A statement counts with its line end, before and after rewriting, so a turn of this repeat takes 32 KiB.
#[test]
fn an_arpas_file_comes_to_128_mib_of_text() {
    const RPT_AND_IF: usize = 2 * (" RPT 4095\n".len() + " IF 0\n".len());
    const KEPT_BODY: usize = 2 * 64 + (16 << 10) + " ENDR".len();
    const SKIPPED: usize = " LIST \n ENDF\n".len();
    let folder = Folder::new();
    let [at, past] = [128 << 20, (128 << 20) + 1].map(|bytes: usize| {
        let repeated = "1".repeat((16 << 10) - " LIST \n".len());
        let skipped = "1".repeat(bytes - 4095 * (32 << 10) - RPT_AND_IF - KEPT_BODY - SKIPPED);
        folder.write("a.arpas", format!(" RPT 4095\n LIST {repeated}\n ENDR\n IF 0\n LIST {skipped}\n ENDF"));
        folder.run("check a.arpas")
    });
    at.prints("");
    past.says(2, &["128 MiB"]);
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

/// An image whose calls take so many slots at their deepest. A compiler's frames would not be of a known size.
fn recursion(slots: u32) -> Vec<u8> {
    const FRAME: u32 = 1024;
    // The entry has a slot of its own, and the last call has three for a call that it does not make.
    let (calls, padding) = ((slots - 4) / FRAME, (slots - 4) % FRAME);
    let mut module = ModuleBuilder::new("cpl", Source::new("a.cpl", ""), RealRange::Finite);
    let [entry, function] = [(); 2].map(|()| module.declare_function());

    let mut code = FunctionBuilder::new("program", 0, 0);
    (0..padding).for_each(|_| code.op(Opcode::Undefined));
    code.op2(Opcode::Closure, function, 0);
    code.push(module.real(calls.into()));
    code.op2(Opcode::Call, 1, 0);
    code.op(Opcode::Return);
    module.define_function(entry, code);

    let mut code = FunctionBuilder::new("f", 0, 1);
    let end = code.label();
    (2..FRAME).for_each(|_| code.op(Opcode::Undefined));
    code.op1(Opcode::LoadLocal, 1);
    code.op1(Opcode::Whole, 1);
    code.op(Opcode::Equal);
    code.jump(Opcode::JumpIf, end);
    (0..2).for_each(|slot| code.op1(Opcode::LoadLocal, slot));
    code.op1(Opcode::Whole, 1);
    code.op(Opcode::Subtract);
    code.op2(Opcode::Call, 1, 0);
    code.op(Opcode::Return);
    code.place(end);
    code.op(Opcode::Return);
    module.define_function(function, code);
    coreloom_image::encode(&coreloom_image::Program::Bytecode(verify(module.finish()).unwrap())).unwrap()
}

#[test]
fn the_variables_of_all_calls_take_512_mib() {
    const ENGINE_SLOTS: u32 = 42;
    let (folder, most) = (Folder::new(), (512 << 20) / 8 - ENGINE_SLOTS);
    folder.write("at.loom", recursion(most));
    folder.write("past.loom", recursion(most + 1));
    folder.run("at.loom").prints("");
    folder.run("past.loom").says(1, &["too many calls are active"]);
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
