//! An assembler for small programs, and a library with just enough to test them.

use std::collections::HashMap;
use std::sync::Arc;

use coreloom_bytecode::{
    FunctionBuilder, Module, ModuleBuilder, Opcode, Operand, RealRange, RegionKind, verify,
};
use coreloom_engine::{
    Bound, Context, Engine, Fallback, Heap, Kind, Options, Outcome, Runtime, Then, Trap, Value,
};
use coreloom_machine::{Input, Inspect, Machine, MemoryHost, Source, Span, Stop, Stream};

/// Assembles functions separated by `function PARAMETERS CAPTURES`.
///
/// Statements end at `;` or a line end. A number or `'text'` pushes itself, `name:`
/// is a label, `@name N` calls the library, and globals are shared and named.
/// `handler LABEL DEPTH BLOCKS` and `landing LABEL DEPTH BLOCKS` cover all the code
/// before them; a landing's scope is in slot 1.
pub fn assemble(text: &str, range: RealRange) -> Module {
    let mut module = ModuleBuilder::new("test", Source::new("test", text), range);
    let mut function = FunctionBuilder::new("main", 0, 0);
    let mut labels = HashMap::new();
    for (line, statement) in
        (1..).zip(text.lines()).flat_map(|(line, text)| text.split(';').map(move |part| (line, part)))
    {
        let words: Vec<&str> = statement.split_whitespace().collect();
        let number = |index: usize| words[index].parse::<u32>().unwrap();
        let mut label = |function: &mut FunctionBuilder, name: &str| {
            *labels.entry(name.to_owned()).or_insert_with(|| function.label())
        };
        function.at(line, Span::default());
        match words[..] {
            [] => {}
            ["function", ..] => {
                let index = module.declare_function();
                module.define_function(
                    index,
                    std::mem::replace(&mut function, FunctionBuilder::new("inner", 0, number(1))),
                );
                function.set_captures(number(2));
                labels.clear();
            }
            [kind @ ("handler" | "landing"), target, ..] => {
                let target = label(&mut function, target);
                let kind =
                    if kind == "handler" { RegionKind::Handler } else { RegionKind::Landing { scope: 1 } };
                function.region(kind, 0, target, number(2), number(3));
            }
            ["switch", ref targets @ ..] => {
                let targets: Vec<_> = targets.iter().map(|target| label(&mut function, target)).collect();
                function.switch(&targets);
            }
            [word] if word.ends_with(':') => {
                let label = label(&mut function, word.trim_end_matches(':'));
                function.place(label);
            }
            [word] if word.starts_with('\'') => {
                function.push(module.text(word.trim_matches('\'').as_bytes()))
            }
            [word] if word.parse::<f64>().is_ok() => function.push(module.real(word.parse().unwrap())),
            [word, _] if word.starts_with('@') => function.push(module.import(&word[1..], number(1))),
            [mnemonic, ..] => {
                let opcode =
                    *Opcode::ALL.iter().find(|opcode| opcode.mnemonic() == mnemonic).expect(mnemonic);
                match opcode.operands() {
                    [Operand::Target, rest @ ..] => {
                        let target = label(&mut function, words[1]);
                        if rest.is_empty() {
                            function.jump(opcode, target)
                        } else {
                            function.jump_on(number(2) == 1, target)
                        }
                    }
                    [Operand::Global | Operand::Name] => function.op1(opcode, module.shared_global(words[1])),
                    [] => function.op(opcode),
                    [_] => function.op1(opcode, number(1)),
                    _ => function.op2(opcode, number(1), number(2)),
                }
            }
        }
    }
    let index = module.declare_function();
    module.define_function(index, function);
    module.finish()
}

const IMPORTS: [&str; 8] = ["print", "vector", "matrix", "cube", "halve", "read", "load", "error"];

/// Its fallback calls the global `rescue`, if that is set, to replace the last
/// operand. Otherwise it is an error that shows the operands.
#[derive(Clone)]
struct Library;

fn show(heap: &Heap, value: Value) -> String {
    match heap.kind(value) {
        Kind::Real(real) => real.to_string(),
        Kind::Boolean(boolean) => boolean.to_string(),
        Kind::Text => heap.text(value).unwrap().to_str().into(),
        kind => format!("{kind:?}"),
    }
}

impl Runtime for Library {
    fn language(&self) -> &'static str {
        "test"
    }

    fn import(&self, name: &str) -> Option<u32> {
        IMPORTS.iter().position(|&known| known == name).map(|index| index as u32)
    }

    fn formula(&self, import: u32) -> Option<fn(f64) -> f64> {
        (IMPORTS[import as usize] == "halve").then_some(|real| real / 2.0)
    }

    fn call(&mut self, context: &mut Context<'_>, import: u32, arguments: &[Value]) -> Result<Outcome, Trap> {
        let shown: Vec<String> = arguments.iter().map(|&value| show(context.heap(), value)).collect();
        let bound = || Bound { low: 1, high: arguments[0].as_real().unwrap() as i64 };
        Ok(Outcome::Value(match IMPORTS[import as usize] {
            "print" => {
                context.host.write(Stream::Output, format!("{} ", shown.join(" ")).as_bytes())?;
                Value::UNDEFINED
            }
            "vector" => context.heap_mut().new_array(0, &[bound()], Value::real(0.0))?,
            "matrix" => context.heap_mut().new_array(0, &[bound(), bound()], Value::real(0.0))?,
            "cube" => context.heap_mut().new_array(0, &[bound(); 3], Value::real(0.0))?,
            "halve" => Value::real(arguments[0].as_real().ok_or(Trap::error("not a real"))? / 2.0),
            "read" => match context.host.read_line(None)? {
                Input::Line(line) => context.heap_mut().new_text(line.trim_ascii_end())?,
                Input::End => Value::EMPTY_TEXT,
                Input::Pending => return Ok(Outcome::Wait),
            },
            "load" => {
                let module = assemble(&shown[0].replace(',', ";").replace('~', " "), RealRange::Finite);
                context.load(self, Arc::new(verify(module).unwrap()))?
            }
            _ => return Err(Trap::error(shown.join(" "))),
        }))
    }

    fn fallback(&mut self, context: &mut Context<'_>, fallback: Fallback<'_>) -> Result<Outcome, Trap> {
        let rescue = context.shared_global("rescue");
        if let Some(callee) = context.heap().load(rescue).filter(|value| value.is_function()) {
            let last = fallback.operands.len() - 1;
            return Ok(Outcome::Call {
                callee,
                arguments: vec![fallback.operands[last]],
                then: Then::Operand(last as u16),
            });
        }
        let shown: Vec<String> = fallback.operands.iter().map(|&value| show(context.heap(), value)).collect();
        let mnemonic = fallback.instruction.opcode.mnemonic();
        Err(Trap::error(format!("{mnemonic}({}):{:?}", shown.join(","), fallback.cause)))
    }

    fn snapshot(&self) -> Box<dyn Runtime> {
        Box::new(self.clone())
    }
}

pub fn start(module: Module, options: Options) -> Engine {
    let mut engine = Engine::new(options);
    engine.add_runtime(Box::new(Library));
    engine.start(Arc::new(verify(module).unwrap())).unwrap();
    engine
}

/// Runs up to a position, through any pauses.
pub fn run_to(machine: &mut dyn Machine, host: &mut MemoryHost, end: u64) -> Stop {
    loop {
        let stop = machine.run(host, end - machine.position());
        if stop != Stop::Paused || machine.position() == end {
            return stop;
        }
    }
}

/// All that can be seen of a run that is given `fuel`.
pub fn observe(module: &Module, options: Options, fuel: u64) -> (String, Stop, u64, String) {
    let (mut engine, mut host) = (start(module.clone(), options), MemoryHost::default());
    let stop = run_to(&mut engine, &mut host, fuel);
    (String::from_utf8(host.output).unwrap(), stop, engine.position(), engine.trace_line())
}

pub const EXACT: Options =
    Options { limits: coreloom_machine::Limits { memory: 1 << 30 }, exact_only: true, collect_always: false };

/// Runs a program fast, exact and collecting always. A fault adds `!MESSAGE@LINE` to the output.
#[track_caller]
pub fn check_in(range: RealRange, program: &str, expected: &str) {
    let module = assemble(program, range);
    let exact = observe(&module, EXACT, u64::MAX);
    for options in [Options::default(), Options { collect_always: true, ..Options::default() }] {
        assert_eq!(observe(&module, options, u64::MAX), exact, "{options:?}");
    }
    let ending = match exact.1 {
        Stop::Fault(fault) => format!("!{}@{}", fault.message, fault.location().unwrap().line),
        stop => {
            assert_eq!(stop, Stop::Exited(0));
            String::new()
        }
    };
    assert_eq!(format!("{}{ending}", exact.0).trim_end(), expected);
}

#[track_caller]
pub fn check(program: &str, expected: &str) {
    check_in(RealRange::Finite, program, expected);
}
