//! What joins the debugger to the world: the program's file, batch mode, editors, and a place for breakpoints.

mod batch;
mod debuggee;
mod launch;

use std::path::{Path, PathBuf};

pub use self::batch::Batch;
pub use self::debuggee::{Debuggee, Opened};
pub use self::launch::launch;
use crate::{messages, system};

/// Whoever shows one of its errors says that it is an error.
fn plain_error(text: String) -> String {
    let text = messages::plain(text);
    text.strip_prefix("error: ").unwrap_or(&text).trim_end().to_owned()
}

/// Where the screen keeps a program's breakpoints and watches. Its folder may not exist yet.
pub fn state_file(program: &Path) -> Option<PathBuf> {
    let path = program.canonicalize().ok()?;
    let (name, check) =
        (path.file_name()?.to_string_lossy(), crc32fast::hash(path.as_os_str().as_encoded_bytes()));
    // The name is cut so that the whole fits any file system; the checksum tells programs apart.
    Some(system::state_folder()?.join("debugger").join(format!("{name:.40}-{check:08x}.json")))
}
