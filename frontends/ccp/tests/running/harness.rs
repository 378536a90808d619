//! Running a program in each of the engine's ways, at a teletype that prints what it is sent.

use std::sync::Arc;

use coreloom_bytecode::verify;
use coreloom_ccp::Arguments;
use coreloom_engine::{Engine, Options};
use coreloom_machine::{
    Heard, Host, Machine, MemoryHost, Reply, Request, Source, Stop, TeletypeRequest, Until,
};

/// It prints a rubout as `<R>`, and `.` when it is waited for. Sent `~`, it is late.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Echo {
    pub memory: MemoryHost,
    /// How many bytes of files have been read.
    pub bytes_read: usize,
    printed: Vec<u8>,
    has_prompted: bool,
}

impl Host for Echo {
    fn perform(&mut self, request: Request<'_>) -> Reply {
        let Request::Teletype(request) = request else {
            let reply = self.memory.perform(request);
            self.bytes_read += if let Reply::Bytes(bytes) = &reply { bytes.len() } else { 0 };
            return reply;
        };
        match request {
            TeletypeRequest::Type(bytes) => self.printed.extend(bytes),
            TeletypeRequest::Rubout => self.printed.extend(b"<R>"),
            TeletypeRequest::Converse => return self.memory.perform(Request::ReadKey),
            TeletypeRequest::Listen(_) if self.printed.contains(&b'~') => {
                self.printed.clear();
                return Reply::Heard(Heard::Late);
            }
            TeletypeRequest::Listen(until) => {
                if until == Until::Waiting && !std::mem::replace(&mut self.has_prompted, true) {
                    self.printed.push(b'.');
                }
                if !self.printed.is_empty() {
                    return Reply::Heard(Heard::Output(std::mem::take(&mut self.printed)));
                }
                self.has_prompted = false;
            }
            TeletypeRequest::Open | TeletypeRequest::Limit(_) => {}
        }
        Reply::Done
    }
}

pub struct Setup {
    pub text: String,
    pub host: Echo,
    pub arguments: Vec<String>,
    pub fuel: u64,
}

impl Setup {
    pub fn new(text: &str) -> Self {
        Self { text: text.into(), host: Echo::default(), arguments: Vec::new(), fuel: 50_000_000 }
    }

    pub fn run(&self, options: Options) -> (Echo, Stop) {
        let (mut engine, mut host) = (Engine::new(options), self.host.clone());
        let arguments = Arguments::Words(self.arguments.clone());
        engine.add_runtime(coreloom_ccp::runtime(coreloom_ccp::Options { arguments, shows_dialogue: false }));
        let (module, _) = coreloom_ccp::compile(&Source::new("test.ccp", &self.text));
        engine.start(Arc::new(verify(module).expect(&self.text))).unwrap();
        let mut stop = Stop::Paused;
        while stop == Stop::Paused && engine.position() < self.fuel {
            stop = engine.run(&mut host, self.fuel - engine.position());
        }
        (host, stop)
    }

    /// Runs fast, exact and collecting at every allocation, which must all agree.
    pub fn run_every_way(&self) -> (Echo, Stop) {
        let fast = self.run(Options::default());
        assert_eq!(fast, self.run(Options { exact_only: true, ..Options::default() }), "{}", self.text);
        assert_eq!(fast, self.run(Options { collect_always: true, ..Options::default() }), "{}", self.text);
        fast
    }
}
