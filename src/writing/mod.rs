//! Writing a file so that it is never seen half-written.

mod draft;

use std::fmt::Display;
use std::fs::{self, File};
use std::io::{self, BufWriter, ErrorKind, Read, Write};
use std::path::Path;

use flora_compiler::{Language, is_generated};
use flora_format::object::Object;

use self::draft::Draft;
use crate::report::Report;

pub(crate) fn folder_of(path: &Path) -> &Path {
    path.parent().filter(|parent| !parent.as_os_str().is_empty()).unwrap_or(Path::new("."))
}

pub(crate) fn unwritable(path: &Path, reason: impl Display) -> Report {
    Report::error(format!("cannot write `{}`: {reason}", path.display()))
}

fn draft(folder: &Path, fill: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> io::Result<Draft> {
    let draft = Draft::new(folder)?;
    let mut out = BufWriter::new(draft.file());
    fill(&mut out)?;
    out.into_inner()?;
    Ok(draft)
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
            draft.file().set_permissions(old.permissions())?;
        }
        draft.file().sync_all()?;
        draft.replace(&target)
    };
    // The kind alone, as the whole error names a temporary file that the user never sees.
    replace().map_err(|error: io::Error| unwritable(path, error.kind()))
}

/// Writes an object and, beside it, its listing. Neither appears until both are complete.
pub(crate) fn write_compiled(
    object_path: &Path,
    object: &Object,
    listing: Option<&str>,
) -> Result<(), Report> {
    let (listing_path, encoded) =
        (object_path.with_extension(Language::Prolog.name()), object.encode());
    let mut files = vec![(object_path, encoded.as_slice())];
    if let Some(listing) = listing {
        check_replaceable(&listing_path)?;
        files.push((&listing_path, listing.as_bytes()));
    }
    let folder = folder_of(object_path);
    fs::create_dir_all(folder).map_err(|error| match error.kind() {
        ErrorKind::AlreadyExists => unwritable(object_path, "its folder is a file"),
        _ => unwritable(object_path, error),
    })?;
    let drafts = files.into_iter().map(|(path, bytes)| {
        // The kind alone, as the whole error names a temporary file that the user never sees.
        draft(folder, |out| out.write_all(bytes))
            .map(|draft| (path, draft))
            .map_err(|e| unwritable(path, e.kind()))
    });
    for (path, draft) in drafts.collect::<Result<Vec<_>, _>>()? {
        draft.replace(path).map_err(|error| unwritable(path, error.kind()))?;
    }
    Ok(())
}

/// Refuses to lose a `.P` file that somebody wrote.
fn check_replaceable(path: &Path) -> Result<(), Report> {
    let mut start = Vec::new();
    match File::open(path).and_then(|file| file.take(1024).read_to_end(&mut start)) {
        Ok(_) if is_generated(start.strip_prefix(b"\xEF\xBB\xBF").unwrap_or(&start)) => Ok(()),
        Ok(_) => Err(unwritable(path, "a file that florac did not generate has that name")
            .with_hint("rename one of the two files, or choose another folder with `-o`")),
        Err(error) if matches!(error.kind(), ErrorKind::NotFound | ErrorKind::NotADirectory) => {
            Ok(())
        }
        Err(error) => Err(unwritable(path, error)),
    }
}
