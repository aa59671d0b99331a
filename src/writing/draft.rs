//! Temporary files that take the place of another once they are complete.

use std::fs::File;
use std::io;
use std::path::Path;

use tempfile::{Builder, NamedTempFile};

pub enum Draft {
    /// It leaves nothing behind if the process is killed.
    #[cfg(target_os = "linux")]
    Nameless(File),
    /// It is removed when it is dropped.
    Named(NamedTempFile),
}

fn hidden_name() -> Builder<'static, 'static> {
    let mut builder = Builder::new();
    builder.prefix(".flora");
    builder
}

impl Draft {
    pub fn new(folder: &Path) -> io::Result<Draft> {
        #[cfg(target_os = "linux")]
        if let Some(file) = linux::create_nameless(folder) {
            return Ok(Draft::Nameless(file));
        }
        // Created as any other file is: the library's own way makes it private to its owner.
        hidden_name().make_in(folder, |path| File::create_new(path)).map(Draft::Named)
    }

    pub fn file(&self) -> &File {
        match self {
            #[cfg(target_os = "linux")]
            Draft::Nameless(file) => file,
            Draft::Named(file) => file.as_file(),
        }
    }

    /// `path` is in the folder that it was made in.
    pub fn replace(self, path: &Path) -> io::Result<()> {
        let named = match self {
            // A link cannot take the place of a file, but a rename can.
            #[cfg(target_os = "linux")]
            Draft::Nameless(file) => hidden_name()
                .make_in(super::folder_of(path), |name| linux::link(&file, name))?
                .into_temp_path(),
            Draft::Named(file) => file.into_temp_path(),
        };
        Ok(named.persist(path)?)
    }
}

#[cfg(target_os = "linux")]
mod linux {
    use std::os::fd::AsRawFd;
    use std::path::PathBuf;

    use rustix::fs::{AtFlags, CWD, Mode, OFlags};

    use super::{File, Path, io};

    fn address(file: &File) -> PathBuf {
        format!("/proc/self/fd/{}", file.as_raw_fd()).into()
    }

    /// Not every file system can, and `/proc` may be absent.
    pub fn create_nameless(folder: &Path) -> Option<File> {
        let flags = OFlags::TMPFILE | OFlags::WRONLY | OFlags::CLOEXEC;
        let file = File::from(rustix::fs::open(folder, flags, Mode::from_raw_mode(0o666)).ok()?);
        address(&file).exists().then_some(file)
    }

    pub fn link(file: &File, name: &Path) -> io::Result<()> {
        Ok(rustix::fs::linkat(CWD, address(file), CWD, name, AtFlags::SYMLINK_FOLLOW)?)
    }
}
