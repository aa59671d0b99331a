//! Writing a file so that it is never seen half-written.

use std::fmt::Display;
use std::fs::File;
use std::io::{self, BufWriter, Write};
use std::path::Path;

use tempfile::NamedTempFile;

use crate::report::Report;

pub(crate) fn folder_of(path: &Path) -> &Path {
    path.parent().filter(|parent| !parent.as_os_str().is_empty()).unwrap_or(Path::new("."))
}

pub(crate) fn unwritable(path: &Path, reason: impl Display) -> Report {
    Report::error(format!("cannot write `{}`: {reason}", path.display()))
}

/// A temporary file with what `fill` writes. It is removed unless it is given its name.
pub(crate) fn draft(
    folder: &Path,
    fill: impl FnOnce(&mut dyn Write) -> io::Result<()>,
) -> io::Result<NamedTempFile> {
    // Created as any other file is: the library's own way makes it private to its owner.
    let create = |path: &Path| File::create_new(path);
    let mut out =
        BufWriter::new(tempfile::Builder::new().prefix(".flora").make_in(folder, create)?);
    fill(&mut out)?;
    Ok(out.into_inner()?)
}

/// For what cannot be made again: the old file stays until the new one is on the disk. A link is
/// followed, and the permissions are kept.
pub(crate) fn replace_file(
    path: &Path,
    fill: impl FnOnce(&mut dyn Write) -> io::Result<()>,
) -> Result<(), Report> {
    let target = path.canonicalize().unwrap_or_else(|_| path.into());
    let replace = || {
        let draft = draft(folder_of(&target), fill)?;
        if let Ok(old) = target.metadata() {
            draft.as_file().set_permissions(old.permissions())?;
        }
        draft.as_file().sync_all()?;
        draft.persist(&target).map(drop).map_err(io::Error::from)
    };
    // The kind alone, as the whole error names a temporary file that the user never sees.
    replace().map_err(|error: io::Error| unwritable(path, error.kind()))
}
