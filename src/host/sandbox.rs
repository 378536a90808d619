//! Which files `--sandbox` allows.

use std::path::Path;

/// Whether a path leads to the working folder or below it, once links and `..` are followed.
///
/// A sandboxed program can make neither links nor folders, so it cannot change the
/// answer before the file is opened.
pub fn is_inside(path: &Path) -> bool {
    let Ok(folder) = Path::new(".").canonicalize() else { return false };
    let absolute = folder.join(path);
    // The longest part that exists decides. What follows it cannot be opened, or is a new file there.
    let existing = absolute.ancestors().find(|part| part.symlink_metadata().is_ok());
    existing.and_then(|part| part.canonicalize().ok()).is_some_and(|real| real.starts_with(folder))
}
