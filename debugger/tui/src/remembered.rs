//! The file that keeps a program's breakpoints, watches and displays between sessions.
//!
//! It is replaced whole or not at all, and one that cannot be understood is left alone.

use std::fs;
use std::io::{self, Write};
use std::path::PathBuf;

use atomic_write_file::AtomicWriteFile;
use coreloom_debugger::Debugger;

/// The file, and the settings as they were last read or written.
pub struct Remembered {
    path: PathBuf,
    saved: String,
}

impl Remembered {
    /// Gives the debugger what the file holds, if there is one.
    pub fn load(path: PathBuf, debugger: &mut Debugger) -> Result<Self, String> {
        let imported = match fs::read_to_string(&path) {
            Ok(text) => debugger.import(&text),
            Err(error) if error.kind() == io::ErrorKind::NotFound => Ok(()),
            Err(error) => Err(error.to_string()),
        };
        imported.map_err(|error| {
            format!("{}: {error}; breakpoints are not remembered until it is removed", path.display())
        })?;
        Ok(Self { path, saved: debugger.export() })
    }

    /// Writes the settings if they have changed. A failure is reported once for each change.
    pub fn save(&mut self, debugger: &Debugger) -> Result<(), String> {
        let settings = debugger.export();
        if settings == self.saved {
            return Ok(());
        }
        self.saved = settings;
        self.write()
            .map_err(|error| format!("cannot remember breakpoints in {}: {error}", self.path.display()))
    }

    fn write(&self) -> io::Result<()> {
        self.path.parent().map_or(Ok(()), fs::create_dir_all)?;
        let mut file = AtomicWriteFile::open(&self.path)?;
        file.write_all(self.saved.as_bytes())?;
        file.commit()
    }
}
