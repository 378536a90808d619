//! The journals of conversations, in the user's state folder.
//!
//! Each conversation writes a file of its own and holds a lock on it. The system
//! drops the lock when the process ends, however that happens, so a file that can
//! be locked is one that was left behind.

use std::fs::{self, File};
use std::io::{self, Read};
use std::path::PathBuf;
use std::time::{SystemTime, UNIX_EPOCH};

use coreloom_machine::{JournalRequest, Reply};

use super::files::append_whole;
use crate::system;

const EXTENSION: &str = "lcc";

#[derive(Default)]
pub struct Journal {
    /// Made by the first append.
    own: Option<(PathBuf, File)>,
    recovered: Option<(PathBuf, File)>,
}

fn folder() -> io::Result<PathBuf> {
    Ok(system::state_folder().ok_or_else(|| io::Error::other("there is no home folder"))?.join("reload"))
}

/// A file that is locked before it has the name by which others would find it.
fn create() -> io::Result<(PathBuf, File)> {
    let (folder, now) = (folder()?, SystemTime::now().duration_since(UNIX_EPOCH).unwrap_or_default());
    fs::create_dir_all(&folder)?;
    let hidden = folder.join(format!("{:020}-{}", now.as_micros(), std::process::id()));
    let file = File::options().append(true).create_new(true).open(&hidden)?;
    file.lock()?;
    let path = hidden.with_extension(EXTENSION);
    fs::rename(hidden, &path).map(|()| (path, file))
}

/// Locks the newest journal that no conversation holds.
fn claim() -> Option<(PathBuf, File)> {
    let mut paths: Vec<PathBuf> =
        fs::read_dir(folder().ok()?).ok()?.flatten().map(|entry| entry.path()).collect();
    paths.retain(|path| path.extension().is_some_and(|extension| extension == EXTENSION) && path.is_file());
    paths.sort();
    paths.into_iter().rev().find_map(|path| {
        let file = File::open(&path).ok()?;
        // Its owner may have removed it between the listing and the lock.
        (file.try_lock().is_ok() && path.exists()).then_some((path, file))
    })
}

fn discard(journal: Option<(PathBuf, File)>) -> io::Result<()> {
    journal.map_or(Ok(()), |(path, _locked)| fs::remove_file(path))
}

impl Journal {
    pub fn perform(&mut self, request: JournalRequest<'_>) -> io::Result<Reply> {
        match request {
            JournalRequest::Recover => {
                self.recovered = claim();
                let Some((_, file)) = &mut self.recovered else { return Ok(Reply::End) };
                let mut bytes = Vec::new();
                return file.read_to_end(&mut bytes).map(|_| Reply::Bytes(bytes));
            }
            JournalRequest::Append(bytes) => {
                let journal = self.own.take().map_or_else(create, Ok)?;
                append_whole(&mut self.own.insert(journal).1, bytes)?;
            }
            JournalRequest::DiscardRecovered => discard(self.recovered.take())?,
            JournalRequest::Discard => discard(self.own.take())?,
        }
        Ok(Reply::Done)
    }
}
