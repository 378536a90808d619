//! A program's files.

use std::fs::{self, File, Metadata, OpenOptions};
use std::io::{self, ErrorKind, Read, Seek, SeekFrom, Write};
use std::path::Path;

use coreloom_machine::{FileRequest, Reply};

use crate::system::FileId;

/// The files that were last added to and read in part. They stay open, since CCP does one or the other at every
/// send and search. The path is still looked up each time, so a file that was moved or replaced is not used.
#[derive(Default)]
pub struct Files {
    appended: Kept,
    searched: Kept,
}

#[derive(Default)]
struct Kept(Option<(File, FileId)>);

impl Kept {
    /// The file at a path, and its length.
    fn open(&mut self, path: &Path, options: &OpenOptions) -> io::Result<(&mut File, u64)> {
        let (kept, facts) = (self.0.take(), require_plain(path)?);
        let kept = match kept.filter(|(_, id)| *id == FileId::of(&facts)) {
            Some(kept) => kept,
            None => {
                let file = options.open(path)?;
                let id = FileId::of(&file.metadata()?);
                (file, id)
            }
        };
        Ok((&mut self.0.insert(kept).0, facts.len()))
    }
}

impl Files {
    /// Reads no more than `largest` bytes.
    pub fn perform(&mut self, path: &Path, request: FileRequest<'_>, largest: usize) -> io::Result<Reply> {
        let done = match request {
            FileRequest::Read => read(path, largest).map(Reply::Bytes),
            FileRequest::ReadPart { from, most } => {
                self.read_part(path, from, most.min(largest)).map(Reply::Bytes)
            }
            FileRequest::Append(bytes) => return self.append(path, bytes).map(|()| Reply::Done),
            FileRequest::Replace(bytes) => {
                // This is how CCP begins another outfile, and the last can be run only once it is closed.
                *self = Self::default();
                return replace(path, bytes).map(|()| Reply::Done);
            }
            FileRequest::Delete => fs::remove_file(path).map(|()| Reply::Done),
            FileRequest::List => list(path).map(Reply::Names),
        };
        done.or_else(|error| match error.kind() {
            ErrorKind::NotFound | ErrorKind::NotADirectory | ErrorKind::InvalidFilename => Ok(Reply::End),
            _ => Err(error),
        })
    }

    fn read_part(&mut self, path: &Path, from: u64, most: usize) -> io::Result<Vec<u8>> {
        let (file, _) = self.searched.open(path, File::options().read(true))?;
        file.seek(SeekFrom::Start(from))?;
        let mut bytes = Vec::with_capacity(most);
        file.take(most as u64).read_to_end(&mut bytes)?;
        Ok(bytes)
    }

    fn append(&mut self, path: &Path, bytes: &[u8]) -> io::Result<()> {
        match self.appended.open(path, File::options().append(true)) {
            Ok((file, length)) => append_after(file, length, bytes),
            Err(error) if error.kind() == ErrorKind::NotFound => {
                let mut file = File::options().append(true).create(true).open(path)?;
                append_whole(&mut file, bytes).inspect_err(|_| _ = fs::remove_file(path))
            }
            Err(error) => Err(error),
        }
    }
}

/// Opening a pipe or a device could wait for ever.
fn require_plain(path: &Path) -> io::Result<Metadata> {
    Some(fs::metadata(path)?)
        .filter(Metadata::is_file)
        .ok_or_else(|| io::Error::other("it is not a plain file"))
}

fn read(path: &Path, largest: usize) -> io::Result<Vec<u8>> {
    require_plain(path)?;
    let mut bytes = Vec::new();
    File::open(path)?.take((largest as u64).saturating_add(1)).read_to_end(&mut bytes)?;
    if bytes.len() > largest {
        Err(io::Error::other("it is larger than the memory allowed"))
    } else {
        Ok(bytes)
    }
}

/// A link stays a link: what it leads to is replaced.
fn replace(path: &Path, bytes: &[u8]) -> io::Result<()> {
    coreloom_image::write_atomically(&path.canonicalize().unwrap_or_else(|_| path.to_owned()), bytes)
}

/// Adds all the bytes to a file that is open for appending, or leaves it as it was.
pub fn append_whole(file: &mut File, bytes: &[u8]) -> io::Result<()> {
    append_after(file, file.metadata()?.len(), bytes)
}

fn append_after(file: &mut File, length: u64, bytes: &[u8]) -> io::Result<()> {
    file.write_all(bytes).inspect_err(|_| _ = file.set_len(length))
}

fn list(folder: &Path) -> io::Result<Vec<String>> {
    let files = fs::read_dir(folder)?.flatten().filter(|entry| entry.path().is_file());
    Ok(files.filter_map(|entry| entry.file_name().into_string().ok()).collect())
}
