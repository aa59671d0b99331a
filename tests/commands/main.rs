//! The commands, run as a user runs them.

#[cfg(target_os = "linux")]
mod faults;
mod florac;
mod installation;
mod stored;

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use tempfile::TempDir;

/// A folder of files to work on.
struct Folder(TempDir);

impl Folder {
    fn with<Contents: AsRef<[u8]>>(files: &[(&str, Contents)]) -> Self {
        let folder = Folder(TempDir::new().unwrap());
        for (name, contents) in files {
            folder.write(name, contents);
        }
        folder
    }

    fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    fn write(&self, name: &str, contents: impl AsRef<[u8]>) {
        fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        fs::write(self.path(name), contents).unwrap();
    }

    fn read(&self, name: &str) -> String {
        fs::read_to_string(self.path(name)).unwrap()
    }

    fn names_in(&self, folder: &str) -> Vec<String> {
        let entries = fs::read_dir(self.path(folder)).unwrap();
        let mut names: Vec<_> =
            entries.map(|entry| entry.unwrap().file_name().into_string().unwrap()).collect();
        names.sort();
        names
    }

    fn command(&self, arguments: &str) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_florac"));
        command.args(arguments.split_whitespace()).current_dir(self.0.path());
        command
    }

    /// Runs `florac`, checks its status, and gives its output: standard error if it is to fail.
    #[track_caller]
    fn check(&self, arguments: &str, status: i32) -> String {
        let output = self.command(arguments).output().unwrap();
        let [out, err] = [output.stdout, output.stderr].map(|b| String::from_utf8(b).unwrap());
        assert_eq!(output.status.code(), Some(status), "florac {arguments}\n{err}");
        let (wanted, other) = if status == 0 { (out, err) } else { (err, out) };
        assert_eq!(other, "", "florac {arguments}");
        wanted
    }

    /// Runs a script with the commands on its path, and gives all that it prints.
    fn script(&self, script: &str) -> String {
        let mut path = Path::new(env!("CARGO_BIN_EXE_florac")).with_file_name("").into_os_string();
        path.push(":");
        path.extend(std::env::var_os("PATH"));
        let mut shell = Command::new("sh");
        shell
            .args(["-c", &format!("exec 2>&1\n{script}")])
            .env("PATH", path)
            .current_dir(self.0.path());
        String::from_utf8(shell.output().unwrap().stdout).unwrap()
    }
}
