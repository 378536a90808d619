//! Running the command in a folder of its own. Tests wait for output, never for time.

use std::fs;
use std::io::{Read, Write};
use std::path::{Path, PathBuf};
use std::process::{Child, Command, Output, Stdio};
use std::sync::mpsc::{self, Receiver, RecvTimeoutError};
use std::sync::{Arc, Once};
use std::thread;
use std::time::Duration;

use rustix::process::{Pid, Signal, kill_process};
use tempfile::TempDir;

pub const CORELOOM: &str = env!("CARGO_BIN_EXE_coreloom");

/// Writes a word with no line end, and then loops on line 2.
pub const ENDLESS: &str = "Write['begun']\nL: go to L\n";

/// Writes for ever.
pub const FLOOD: &str = "while true do Print['a line of output']\n";

/// Only keeps a failing test from hanging.
const GIVE_UP_AFTER: Duration = Duration::from_secs(60);

/// A file or folder of the project.
pub fn project(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join(path)
}

/// A child would inherit an ignored signal, as when the tests run under `nohup`, but not a caught one.
fn stop_ignoring_signals() {
    for signal in [Signal::HUP, Signal::INT, Signal::QUIT, Signal::TERM] {
        signal_hook::flag::register_conditional_default(signal.as_raw(), Arc::new(true.into())).unwrap();
    }
}

/// A temporary working folder, which is also the home folder.
pub struct Folder(TempDir);

impl Folder {
    pub fn new() -> Self {
        static SIGNALS: Once = Once::new();
        SIGNALS.call_once(stop_ignoring_signals);
        Self(tempfile::tempdir().unwrap())
    }

    /// A folder in which `a.cpl` holds `program`.
    pub fn with_program(program: &str) -> Self {
        let folder = Self::new();
        folder.write("a.cpl", program);
        folder
    }

    pub fn path(&self, name: impl AsRef<Path>) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: impl AsRef<Path>, contents: impl AsRef<[u8]>) {
        fs::write(self.path(name), contents).unwrap();
    }

    pub fn read(&self, name: &str) -> Vec<u8> {
        fs::read(self.path(name)).unwrap()
    }

    /// `coreloom` with the blank-separated `words`, and pipes for all its streams.
    pub fn command(&self, words: &str) -> Command {
        self.prepared(Command::new(CORELOOM), words)
    }

    /// The same under a `limit` of the shell's `ulimit`, such as `-f 1`.
    pub fn limited(&self, limit: &str, words: &str) -> Command {
        self.wrapped(&format!("ulimit {limit}; exec"), words)
    }

    /// The same as the end of a shell's line, which has this `start`.
    pub fn wrapped(&self, start: &str, words: &str) -> Command {
        let mut shell = Command::new("sh");
        shell.args(["-c", &format!("{start} \"$0\" \"$@\""), CORELOOM]);
        self.prepared(shell, words)
    }

    fn prepared(&self, mut command: Command, words: &str) -> Command {
        command.args(words.split_whitespace()).current_dir(self.0.path());
        command.env_clear().env("HOME", self.0.path()).env("TERM", "xterm").env("PATH", "/usr/bin:/bin");
        command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());
        command
    }

    pub fn spawn(&self, words: &str) -> Child {
        self.command(words).spawn().unwrap()
    }

    pub fn run(&self, words: &str) -> Ended {
        self.feed(words, "")
    }

    pub fn feed(&self, words: &str, input: impl AsRef<[u8]>) -> Ended {
        let mut child = self.spawn(words);
        let (mut pipe, input) = (child.stdin.take().unwrap(), input.as_ref().to_vec());
        thread::spawn(move || pipe.write_all(&input));
        Ended::of(child)
    }

    /// Debugs `a.LANGUAGE` and its image. In `session`, commands follow `> ` and the other lines are the answers.
    #[track_caller]
    pub fn check_session(&self, language: &str, session: &str) {
        let lines = || session.lines().map(str::trim_start).filter(|line| !line.is_empty());
        let commands: Vec<_> = lines().filter_map(|line| line.strip_prefix("> ")).collect();
        let answers: Vec<_> = lines().filter(|line| !line.starts_with("> ")).collect();
        self.run(&format!("build a.{language}")).prints("");
        for extension in [language, "loom"] {
            let ended = self.feed(&format!("debug --batch a.{extension}"), commands.join("\n"));
            assert_eq!(ended.says(0, &[]).output.lines().map(str::trim_start).collect::<Vec<_>>(), answers);
        }
    }
}

/// How a run ended.
#[derive(Debug)]
pub struct Ended {
    pub status: Option<i32>,
    pub output: String,
    pub errors: String,
}

impl Ended {
    pub fn of(child: Child) -> Self {
        let Output { status, stdout, stderr } = child.wait_with_output().unwrap();
        let text = |bytes| String::from_utf8(bytes).unwrap();
        Self { status: status.code(), output: text(stdout), errors: text(stderr) }
    }

    /// It succeeded with this output and no message.
    #[track_caller]
    pub fn prints(&self, expected: &str) {
        assert_eq!((self.status, &*self.errors, &*self.output), (Some(0), "", expected));
    }

    /// It gave this status, and its messages hold all of `parts`.
    #[track_caller]
    pub fn says(&self, status: i32, parts: &[&str]) -> &Self {
        assert_eq!(self.status, Some(status), "{}", self.errors);
        for part in parts {
            assert!(self.errors.contains(part), "no {part:?} in:\n{}", self.errors);
        }
        self
    }
}

/// The output of a command that is still running.
pub struct Watcher {
    pieces: Receiver<Vec<u8>>,
    unmatched: Vec<u8>,
}

impl Watcher {
    pub fn new(mut stream: impl Read + Send + 'static) -> Self {
        let (sender, pieces) = mpsc::channel();
        thread::spawn(move || {
            let mut buffer = [0; 4096];
            while let Ok(count @ 1..) = stream.read(&mut buffer) {
                let _ = sender.send(buffer[..count].to_vec());
            }
        });
        Self { pieces, unmatched: Vec::new() }
    }

    /// Waits for more output. `None` if none will come.
    pub fn next_piece(&self) -> Option<Vec<u8>> {
        self.pieces.recv_timeout(GIVE_UP_AFTER).ok()
    }

    /// Waits until no process has the stream open.
    #[track_caller]
    pub fn expect_end(self) {
        let end = std::iter::repeat_with(|| self.pieces.recv_timeout(GIVE_UP_AFTER)).find_map(Result::err);
        assert_eq!(end, Some(RecvTimeoutError::Disconnected));
    }

    /// Waits for `text`, and gives what came since the last match, up to the end of this one.
    #[track_caller]
    pub fn expect(&mut self, text: &str) -> String {
        loop {
            if let Some(start) = self.unmatched.windows(text.len()).position(|part| part == text.as_bytes()) {
                let seen: Vec<u8> = self.unmatched.drain(..start + text.len()).collect();
                return String::from_utf8_lossy(&seen).into_owned();
            }
            match self.next_piece() {
                Some(piece) => self.unmatched.extend(piece),
                None => panic!("no {text:?} in {:?}", String::from_utf8_lossy(&self.unmatched)),
            }
        }
    }
}

/// Does what Ctrl-C does.
pub fn interrupt(child: &Child) {
    kill_process(Pid::from_child(child), Signal::INT).unwrap();
}
