//! A debugger on a CPL text, and what a user in batch mode would see of it.

use std::cell::RefCell;
use std::rc::Rc;
use std::sync::Arc;

use coreloom_debugger::{Debugger, Program, Progress, Settings};
use coreloom_engine::{Engine, Options};
use coreloom_machine::{Host, Machine, MemoryHost, Source};

pub const SQUARES: &str = "\
let Total = 0
let Square[n] == result of
$( let s = n * n
   result is s $)
|| Each turn adds a square.
for i = 1 to 3 do
$( Total := Total + Square[i]
   Print[Total] $)
Print['done']
";

pub const ENDLESS: &str = "let n = 0\nwhile true do\n$( n := n + 1\n   Print[n] $)\n";

pub fn start(text: &str) -> Result<Box<dyn Machine>, String> {
    let module = coreloom_cpl::compile(&Source::new("a.cpl", text)).module.ok_or("it does not compile")?;
    let mut engine = Engine::new(Options::default());
    engine.add_runtime(coreloom_cpl::runtime(false));
    engine.start(Arc::new(coreloom_bytecode::verify(module).unwrap())).unwrap();
    Ok(Box::new(engine))
}

/// What a test can change under a running debugger.
#[derive(Default)]
pub struct World {
    pub text: String,
    pub is_interrupted: bool,
}

struct Cpl(Rc<RefCell<World>>, MemoryHost);

impl Program for Cpl {
    fn start(&mut self) -> Result<Box<dyn Machine>, String> {
        start(&self.0.borrow().text)
    }

    fn host(&mut self) -> &mut dyn Host {
        &mut self.1
    }

    fn take_interrupt(&mut self) -> bool {
        std::mem::take(&mut self.0.borrow_mut().is_interrupted)
    }
}

pub struct Session {
    pub debugger: Debugger,
    pub world: Rc<RefCell<World>>,
    /// All that the program has newly written.
    pub output: String,
}

impl Session {
    pub fn new(text: &str) -> Self {
        let world = Rc::new(RefCell::new(World { text: text.to_owned(), ..World::default() }));
        let program = Box::new(Cpl(world.clone(), MemoryHost::default()));
        Self { debugger: Debugger::new(program, Settings::default()).unwrap(), world, output: String::new() }
    }

    /// The output and messages of a command, up to its end or a wait for input.
    pub fn say(&mut self, command: &str) -> String {
        self.debugger.execute(command);
        let mut said = String::new();
        loop {
            let progress = self.debugger.advance();
            for text in self.debugger.take_output() {
                said += str::from_utf8(&text.bytes).unwrap();
                self.output += str::from_utf8(&text.bytes).unwrap();
            }
            for message in self.debugger.take_messages() {
                said += &format!("{}{}\n", if message.is_error { "error: " } else { "" }, message.text);
            }
            if progress != Progress::Busy {
                return said;
            }
        }
    }

    /// Plays a dialogue, in which each line that starts with `> ` is a command.
    #[track_caller]
    pub fn check(&mut self, dialogue: &str) {
        let expected: Vec<&str> = dialogue.trim().lines().map(str::trim).collect();
        let commands = expected.iter().filter_map(|line| line.strip_prefix("> "));
        let actual: String = commands.map(|command| format!("> {command}\n{}", self.say(command))).collect();
        assert!(actual.lines().map(str::trim).eq(expected), "the dialogue was:\n{actual}");
    }

    pub fn transcript(&self) -> String {
        String::from_utf8(
            self.debugger.transcript(usize::MAX).into_iter().flat_map(|text| text.bytes).collect(),
        )
        .unwrap()
    }
}
