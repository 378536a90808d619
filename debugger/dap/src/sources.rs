//! A machine's sources as an editor knows them: by path, or by a number under which it asks for the text.
//!
//! A path is given only for the program's own source file, or a file that still has the text compiled.

use std::fs;
use std::path::{self, Path, PathBuf};
use std::sync::Arc;

use coreloom_machine::{Inspect, Source};
use serde_json::{Value, json};

/// The sources that the editor has been told of. Each one's number is its index and 1.
pub struct Sources {
    program: PathBuf,
    known: Vec<(Arc<Source>, Option<PathBuf>)>,
}

impl Sources {
    pub fn new(program: PathBuf) -> Self {
        Self { program, known: Vec::new() }
    }

    /// The files that a source may have come from. An image keeps only the last part of a name.
    fn files(&self, source: &Source) -> impl Iterator<Item = PathBuf> {
        let name = Path::new(&source.name);
        let beside = self.program.parent().map(|folder| folder.join(name));
        [name.to_owned()].into_iter().chain(beside).filter(|path| path.is_file())
    }

    fn path(&self, source: &Source) -> Option<PathBuf> {
        let has_text = |path: &PathBuf| {
            *path == self.program
                || source.text.is_empty()
                || fs::read_to_string(path).is_ok_and(|text| text.lines().eq(source.text.lines()))
        };
        path::absolute(self.files(source).find(has_text)?).ok()
    }

    /// The protocol's `Source`.
    pub fn describe(&mut self, source: &Arc<Source>) -> Value {
        let index = self.known.iter().position(|(known, _)| known == source).unwrap_or_else(|| {
            self.known.push((source.clone(), self.path(source)));
            self.known.len() - 1
        });
        match &self.known[index].1 {
            Some(path) => {
                let name = path.file_name().unwrap_or_default().to_string_lossy();
                json!({ "name": name, "path": path.to_string_lossy() })
            }
            None => json!({ "name": source.name, "sourceReference": index + 1 }),
        }
    }

    pub fn numbered(&self, number: usize) -> Result<&Source, String> {
        let known = number.checked_sub(1).and_then(|index| self.known.get(index));
        known.map(|(source, _)| &**source).ok_or_else(|| format!("there is no source {number}"))
    }

    /// What the machine calls a file, or would if the program named it from the working folder.
    pub fn name_of(&self, machine: &dyn Inspect, path: &Path) -> String {
        let Ok(file) = path.canonicalize() else { return path.to_string_lossy().into_owned() };
        let is_it = |source: &Arc<Source>| {
            self.files(source).any(|own| own.canonicalize().is_ok_and(|own| own == file))
        };
        if let Some(source) = machine.sources().into_iter().find(is_it) {
            return source.name.clone();
        }
        let folder = Path::new(".").canonicalize().unwrap_or_default();
        file.strip_prefix(folder).unwrap_or(&file).to_string_lossy().into_owned()
    }
}
