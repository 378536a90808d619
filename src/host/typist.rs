//! The real host's part in CCP's teletype: what is at the other end, and the user's keys in INTERACT.

use std::io;

use coreloom_machine::{HostError, Reply, TeletypeRequest};

use super::RealHost;
use super::teletype::{HostProgram, Station, Teletype};
use crate::executive::Executive;
use crate::messages;
use crate::system::termination;

/// What a teletype is to be joined to.
#[derive(Clone)]
pub enum OtherEnd {
    /// With the options of its programs' machines.
    Executive(coreloom_engine::Options),
    /// A program and its arguments.
    Program(Vec<String>),
}

impl Default for OtherEnd {
    fn default() -> Self {
        Self::Executive(coreloom_engine::Options::default())
    }
}

impl RealHost<'_> {
    pub(super) fn serve_teletype(&mut self, request: TeletypeRequest<'_>) -> Reply {
        match request {
            TeletypeRequest::Open => return self.open_teletype(),
            TeletypeRequest::Converse => {
                self.open_keyboard();
            }
            // INTERACT is over, so the terminal is the user's again.
            TeletypeRequest::Listen(_) => self.keyboard = None,
            _ => {}
        }
        let Some(mut teletype) = self.teletype.take() else {
            return Reply::Failed(HostError("the pseudo teletype is not open".into()));
        };
        let reply = teletype.perform(request, self);
        self.teletype = Some(teletype);
        self.is_conversing = request == TeletypeRequest::Converse;
        if self.is_conversing && reply == Reply::Done { self.input.next_piece() } else { reply }
    }

    /// The debugger's `restart` opens it again, and the old one goes first.
    fn open_teletype(&mut self) -> Reply {
        self.teletype = None;
        self.abandon_child();
        let station: Box<dyn Station> = match &self.other_end {
            OtherEnd::Executive(options) => Box::new(Executive::new(*options)),
            OtherEnd::Program(words) => match self.start_program(words) {
                Ok(program) => Box::new(program),
                Err(error) => {
                    return Reply::Failed(HostError(format!("'{}': {}", words[0], messages::reason(&error))));
                }
            },
        };
        self.teletype = Some(Teletype::new(station));
        Reply::Done
    }

    fn start_program(&self, words: &[String]) -> io::Result<HostProgram> {
        if self.is_sandboxed {
            return Err(io::Error::other(super::NO_PROGRAMS));
        }
        termination::defer();
        HostProgram::start(words)
    }

    /// Whether the request that is pending is the teletype's, which has now been waited for.
    pub(super) fn wait_for_teletype(&mut self) -> bool {
        let Some(teletype) = &self.teletype else { return false };
        if self.is_conversing && teletype.wait_with_input() {
            self.input.fill(self.alarm);
        }
        true
    }
}
