//! A program's files.

use std::fs::{self, File};
use std::io::{self, ErrorKind, Read, Seek, SeekFrom, Write};
use std::path::Path;

use coreloom_machine::{FileRequest, Reply};

/// Reads no more than `largest` bytes.
pub fn perform(path: &Path, request: FileRequest<'_>, largest: usize) -> io::Result<Reply> {
    let done = match request {
        FileRequest::Read => read(path, largest).map(Reply::Bytes),
        FileRequest::ReadPart { from, most } => read_part(path, from, most.min(largest)).map(Reply::Bytes),
        FileRequest::Append(bytes) => return append(path, bytes).map(|()| Reply::Done),
        FileRequest::Replace(bytes) => return replace(path, bytes).map(|()| Reply::Done),
        FileRequest::Delete => fs::remove_file(path).map(|()| Reply::Done),
        FileRequest::List => list(path).map(Reply::Names),
    };
    done.or_else(|error| {
        if matches!(error.kind(), ErrorKind::NotFound | ErrorKind::NotADirectory | ErrorKind::InvalidFilename)
        {
            Ok(Reply::End)
        } else {
            Err(error)
        }
    })
}

/// Opening a pipe or a device could wait for ever.
fn require_plain(path: &Path) -> io::Result<()> {
    if fs::metadata(path)?.is_file() { Ok(()) } else { Err(io::Error::other("it is not a plain file")) }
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

fn read_part(path: &Path, from: u64, most: usize) -> io::Result<Vec<u8>> {
    require_plain(path)?;
    let mut file = File::open(path)?;
    file.seek(SeekFrom::Start(from))?;
    let mut bytes = Vec::with_capacity(most);
    file.take(most as u64).read_to_end(&mut bytes)?;
    Ok(bytes)
}

fn append(path: &Path, bytes: &[u8]) -> io::Result<()> {
    let is_new = match require_plain(path) {
        Err(error) if error.kind() == ErrorKind::NotFound => true,
        other => other.map(|()| false)?,
    };
    let written = append_whole(&mut File::options().append(true).create(true).open(path)?, bytes);
    if written.is_err() && is_new {
        let _ = fs::remove_file(path);
    }
    written
}

/// A link stays a link: what it leads to is replaced.
fn replace(path: &Path, bytes: &[u8]) -> io::Result<()> {
    coreloom_image::write_atomically(&path.canonicalize().unwrap_or_else(|_| path.to_owned()), bytes)
}

/// Adds all the bytes to a file that is open for appending, or leaves it as it was.
pub fn append_whole(file: &mut File, bytes: &[u8]) -> io::Result<()> {
    let length = file.metadata()?.len();
    file.write_all(bytes).inspect_err(|_| _ = file.set_len(length))
}

fn list(folder: &Path) -> io::Result<Vec<String>> {
    let files = fs::read_dir(folder)?.flatten().filter(|entry| entry.path().is_file());
    Ok(files.filter_map(|entry| entry.file_name().into_string().ok()).collect())
}
