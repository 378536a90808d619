//! The executive's commands, and the questions that some go on to ask.

use std::path::Path;

use coreloom_image::Program;
use coreloom_machine::{FileRequest, Host, Machine, Reply, Request};

use super::Executive;
use super::console::print;
use crate::failure::Failure;
use crate::host::{Line, RealHost};
use crate::languages::{Language, Setting};
use crate::loader::{self, Loader, Purpose, SourceFile};
use crate::messages;

const COMMANDS: &str = "COPY FILE a TO b, GO TO f, ARPAS, LCC, MCL and CCP";

/// What the executive is reading.
pub enum Question {
    Command,
    ArpasSource,
    /// With the name of the source.
    ArpasImage(String),
    CcpArguments,
    /// With the arguments.
    CcpSource(String),
}

pub enum Answer {
    Done,
    Ask(Question),
    Run(Box<dyn Machine>),
}

/// Why a command failed, in one line.
type Result<T> = std::result::Result<T, String>;

impl Question {
    pub fn prompt(&self) -> &'static str {
        match self {
            Self::Command => "@",
            Self::ArpasSource => "INPUT: ",
            Self::ArpasImage(_) => " BINARY: ",
            Self::CcpArguments => "ARGUMENTS: (",
            Self::CcpSource(_) => "\r\nINPUT: ",
        }
    }

    pub fn terminator(&self) -> u8 {
        match self {
            Self::ArpasSource => b',',
            Self::CcpArguments => b')',
            _ => b'.',
        }
    }
}

pub fn obey(
    question: Question,
    text: &str,
    executive: &Executive,
    line: &mut Line,
    world: &mut RealHost<'_>,
) -> Result<Answer> {
    let mut task = Task { executive, line, world };
    match question {
        Question::Command => task.command(text),
        Question::ArpasSource => Ok(Answer::Ask(Question::ArpasImage(text.to_owned()))),
        Question::CcpArguments => Ok(Answer::Ask(Question::CcpSource(text.to_owned()))),
        Question::ArpasImage(source) => {
            let program = task.load(&Loader::of_language(coreloom_arpas::LANGUAGE), &source)?;
            let image = coreloom_image::encode(&program).map_err(|error| error.to_string())?;
            task.file(text, FileRequest::Replace(&image)).map(|_| Answer::Done)
        }
        Question::CcpSource(arguments) => {
            let program = task.load(&Loader::of_language(coreloom_ccp::LANGUAGE), text)?;
            task.start(program, text, Setting { argument_list: Some(arguments), ..Setting::default() })
        }
    }
}

/// Words are parted by blanks, except in single quotes.
fn words(text: &str) -> Vec<&str> {
    let mut is_quoted = false;
    let is_gap = |character: char| {
        is_quoted ^= character == '\'';
        !is_quoted && character.is_whitespace()
    };
    text.split(is_gap).filter(|word| !word.is_empty()).collect()
}

fn file_name(written: &str) -> Result<String> {
    let unquoted = written.trim().replace('\'', "");
    let name = coreloom_ccp::file_name(unquoted.as_bytes()).map(String::from);
    name.ok_or_else(|| format!("`{}` names no file of the working folder", written.trim()))
}

struct Task<'a, 'b> {
    executive: &'a Executive,
    line: &'a mut Line,
    world: &'a mut RealHost<'b>,
}

impl Task<'_, '_> {
    fn command(&mut self, text: &str) -> Result<Answer> {
        let words = words(text);
        let capitals: Vec<String> = words.iter().map(|word| word.to_ascii_uppercase()).collect();
        match capitals.iter().map(String::as_str).collect::<Vec<_>>()[..] {
            ["COPY", "FILE", _, "TO", _] => {
                let bytes = self.file(words[2], FileRequest::Read)?;
                self.file(words[4], FileRequest::Replace(&bytes)).map(|_| Answer::Done)
            }
            ["GO", "TO", _] => {
                let program = self.load(&Loader::default(), words[2])?;
                self.start(program, words[2], Setting::default())
            }
            ["ARPAS"] => Ok(Answer::Ask(Question::ArpasSource)),
            ["CCP"] => Ok(Answer::Ask(Question::CcpArguments)),
            [name @ ("LCC" | "MCL")]
                if let Some(conversation) =
                    Language::named(name).and_then(|language| language.conversation) =>
            {
                let program =
                    loader::verified(conversation()).map_err(|failure| self.report(failure, name))?;
                self.start(program, name, Setting { interactive: true, ..Setting::default() })
            }
            _ => Err(format!("the commands are {COMMANDS}")),
        }
    }

    /// Gives what was read, if anything.
    fn file(&mut self, written: &str, request: FileRequest<'_>) -> Result<Vec<u8>> {
        let name = file_name(written)?;
        match self.world.perform(Request::File(&name, request)) {
            Reply::Bytes(bytes) => Ok(bytes),
            Reply::Done => Ok(Vec::new()),
            Reply::Failed(reason) => Err(format!("{name}: {reason}")),
            _ => Err(format!("there is no file `{name}`")),
        }
    }

    fn load(&mut self, loader: &Loader, written: &str) -> Result<Program> {
        let (name, bytes) = (file_name(written)?, self.file(written, FileRequest::Read)?);
        let loaded = loader.translate(Purpose::Running, SourceFile { path: Path::new(&name), bytes });
        let (program, warnings) = loaded.map_err(|failure| self.report(failure, &name))?;
        self.print_plain(warnings);
        Ok(program)
    }

    fn start(&mut self, program: Program, name: &str, setting: Setting) -> Result<Answer> {
        let setting = Setting { is_on_teletype: true, ..setting };
        let machine = loader::start(program, Path::new(name), self.executive.options, &setting);
        machine.map(Answer::Run).map_err(|failure| self.report(failure, name))
    }

    fn report(&mut self, failure: Failure, name: &str) -> String {
        self.print_plain(failure.text);
        format!("`{name}` has errors")
    }

    /// A teletype has no colours.
    fn print_plain(&mut self, text: String) {
        print(self.line, messages::plain(text).as_bytes());
    }
}
