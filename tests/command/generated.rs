//! Seeded random input for what no one crate can test: the debugger on every machine, and every library.

use std::fs;
use std::sync::Arc;

use coreloom_bytecode::{FunctionBuilder, ModuleBuilder, Opcode, RealRange, RegionKind, verify};
use coreloom_debugger::Debugger;
use coreloom_engine::{Engine, Options, Runtime};
use coreloom_machine::{Limits, Machine, MemoryHost, Source};
use fastrand::Rng;

use crate::support::{Folder, project};

const ARGUMENTS: &str = "N S K F L A[1] A(2) R2 X 0 1 5 -1 37777B X'FFFFFF' 4294967296 18446744073709551615 \
    = + - * / ( ) [ , : ' \" é if end locals globals registers";

#[test]
fn the_debugger_answers_any_commands_in_any_language() {
    let mut random = Rng::with_seed(1971);
    let commands: Vec<_> = Debugger::commands().filter(|command| command.name != "quit").collect();
    let arguments: Vec<_> = ARGUMENTS.split_whitespace().collect();
    for language in ["cpl", "lcc", "mcl", "ccp", "arpas", "bal"] {
        let (folder, name) = (Folder::new(), format!("program.{language}"));
        folder.write(&name, fs::read(project("tests/fixtures/debugged").join(&name)).unwrap());
        folder.write("input", "12\nline\n");
        let mut session = String::new();
        for _ in 0..600 {
            let command = &commands[random.usize(..commands.len())];
            let count = if command.arguments.is_empty() { 0 } else { random.usize(..4) };
            let words: Vec<_> = (0..count).map(|_| arguments[random.usize(..arguments.len())]).collect();
            session += &format!("{} {}\n", command.name, words.join(" "));
        }
        let ended = folder.feed(&format!("debug --batch --input input {name}"), session + "help quit\n");
        assert!(ended.output.trim_end().ends_with("Leave the debugger"), "{language}: {}", ended.errors);
    }
}

/// Calls of imports with any arguments, among them the results of earlier calls. Errors are passed over.
fn wild_calls(language: &str, imports: &[&str], random: &mut Rng) -> coreloom_bytecode::Module {
    let mut module = ModuleBuilder::new(language, Source::new("wild", ""), RealRange::Finite);
    let (entry, mut code) = (module.declare_function(), FunctionBuilder::new("wild", 0, 0));
    for real in [0.0, 1.0, 2.0, -1.0, 0.5, 4294967296.0, f64::MAX] {
        code.push(module.real(real));
    }
    for text in [&b""[..], b"A", b"1.1", b"\xFF\xC3"] {
        code.push(module.text(text));
    }
    for opcode in [Opcode::True, Opcode::Undefined, Opcode::Closure, Opcode::True, Opcode::NewCell] {
        code.op(opcode);
    }
    for _ in 0..6 {
        let (start, depth, count, end) = (code.pc(), code.depth(), random.u32(..6), code.label());
        (0..count).for_each(|_| code.op1(Opcode::LoadLocal, random.u32(1..depth)));
        code.push(module.import(imports[random.usize(..imports.len())], count));
        code.region(RegionKind::Handler, start, end, depth, 0);
        code.place(end);
    }
    code.op(Opcode::Return);
    module.define_function(entry, code);
    module.finish()
}

#[test]
fn no_library_trusts_its_arguments() {
    let mut random = Rng::with_seed(1968);
    let arguments = coreloom_ccp::Arguments::Words(Vec::new());
    let libraries: [(Box<dyn Runtime>, &str); 4] = [
        (coreloom_cpl::runtime(false), "cpl/src/builtin.rs"),
        (coreloom_lcc::runtime(Default::default()), "lcc/src/protocol.rs"),
        (coreloom_mcl::runtime(Default::default()), "mcl/src/protocol.rs"),
        (
            coreloom_ccp::runtime(coreloom_ccp::Options { arguments, shows_dialogue: false }),
            "ccp/src/protocol.rs",
        ),
    ];
    for (library, list) in libraries {
        let list = fs::read_to_string(project("frontends").join(list)).unwrap();
        let words = list.split(|letter: char| !letter.is_alphanumeric());
        let imports: Vec<_> = words.filter(|word| library.import(word).is_some()).collect();
        for _ in 0..2000 {
            let module = Arc::new(verify(wild_calls(library.language(), &imports, &mut random)).unwrap());
            let [fast, exact] = [false, true].map(|exact_only| {
                let limits = Limits { memory: 4 << 20 };
                let mut engine = Engine::new(Options { limits, exact_only, collect_always: false });
                let mut host = MemoryHost::with_input("12\n");
                engine.add_runtime(library.snapshot());
                engine.start(module.clone()).unwrap();
                (engine.run(&mut host, 300), engine.position(), host)
            });
            assert_eq!(fast, exact, "{}", coreloom_bytecode::disassemble(&module));
        }
    }
}
