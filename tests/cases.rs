//! Runs the programs in `tests/cases/*/` through the real binaries.
//!
//! A case is a program whose comments say what to ask and what must come back:
//!
//! ```text
//! %: FLAGS     more arguments for florarun
//! %? QUERY     passed with -q; a file's queries run in order, in one process
//! %= ANSWER    one answer, its bindings joined by ", ", with " (undefined)" after an undefined one;
//!              or the verdict alone: yes, no, undefined
//! %! TEXT      the run ends here with status 1, and TEXT is on standard error
//! %~ TEXT      TEXT is on standard error
//! %$ COMMAND   a shell command instead, run beside the file with the binaries on PATH
//! %> TEXT      a line of that command's output; such lines come in this order, among any others
//! ```
//!
//! Queries run three ways: from source, compiled, and compiled without optimization. Each run has a
//! fresh folder, with a copy of every file whose name starts like the case's. A file without these
//! comments is such a helper. `cargo test --test cases frames/` runs one folder.

use std::path::{Path, PathBuf};
use std::process::{Command, ExitCode, ExitStatus};
use std::{env, fs, io};

use libtest_mimic::{Arguments, Failed, Trial};
use tempfile::TempDir;

/// Seconds of processor time and KiB of data, so that a runaway fails instead of hanging.
const LIMITS: &str = "ulimit -t 120; ulimit -d 4194304";

/// Each way has a name, and the flags of `florac` if it is compiled first.
const WAYS: [(&str, Option<&[&str]>); 3] = [
    ("source", None),
    ("compiled", Some(&[])),
    ("unoptimized", Some(&["--no-specialize", "--no-factor"])),
];

/// A query or a command, and the lines that it must give.
struct Step {
    input: String,
    expected: Vec<String>,
}

#[derive(Default)]
struct Case {
    path: PathBuf,
    flags: Vec<String>,
    queries: Vec<Step>,
    commands: Vec<Step>,
    messages: Vec<String>,
    fails: bool,
}

impl Case {
    fn read(path: PathBuf) -> io::Result<Case> {
        let bytes = fs::read(&path)?;
        let mut case = Case { path, ..Case::default() };
        for line in String::from_utf8_lossy(&bytes).lines() {
            let Some((mark, text)) = line.split_once(' ') else { continue };
            let step = || Step { input: text.to_owned(), expected: Vec::new() };
            match mark {
                "%:" => case.flags.extend(text.split_whitespace().map(str::to_owned)),
                "%?" => case.queries.push(step()),
                "%$" => case.commands.push(step()),
                "%!" | "%~" => {
                    case.fails |= mark == "%!";
                    case.messages.push(text.to_owned());
                }
                "%=" | "%>" => {
                    let steps = if mark == "%=" { &mut case.queries } else { &mut case.commands };
                    let stray = || format!("{}: nothing asks for `{line}`", case.path.display());
                    let step = steps.last_mut().ok_or_else(|| io::Error::other(stray()))?;
                    step.expected.push(text.to_owned());
                }
                _ => {}
            }
        }
        Ok(case)
    }

    fn asks(&self) -> bool {
        !self.queries.is_empty() || self.fails
    }

    fn check(&self) -> Result<(), Failed> {
        for (way, florac_flags) in WAYS.into_iter().filter(|_| self.asks()) {
            let outcome = self.ask(florac_flags)?;
            self.judge(&outcome).map_err(|fault| format!("({way}) {fault}\n{}", outcome.stderr))?;
        }
        self.check_commands()
    }

    fn ask(&self, florac_flags: Option<&[&str]>) -> io::Result<Outcome> {
        let folder = self.scratch_folder()?;
        let mut file = name(&self.path).to_owned();
        let mut warnings = String::new();
        if let Some(flags) = florac_flags {
            let compiled = run(r#"exec florac "$@""#, &[flags, &[&file]].concat(), folder.path())?;
            if !compiled.status.success() {
                return Ok(compiled);
            }
            warnings = compiled.stderr;
            file = name(&self.path.with_extension("O")).to_owned();
        }
        let mut arguments = vec![file.as_str()];
        arguments.extend(self.flags.iter().map(String::as_str));
        arguments.extend(self.queries.iter().flat_map(|query| ["-q", &query.input]));
        let ran = run(r#"exec florarun "$@""#, &arguments, folder.path())?;
        Ok(Outcome { stderr: warnings + &ran.stderr, ..ran })
    }

    fn judge(&self, outcome: &Outcome) -> Result<(), String> {
        let mut results = answers_by_query(&outcome.stdout).into_iter();
        for Step { input, expected } in &self.queries {
            let (mut expected, mut found) = (expected.clone(), results.next().unwrap_or_default());
            expected.sort();
            found.sort();
            if found != expected {
                found.truncate(expected.len() + 12);
                let status = outcome.status;
                return Err(format!(
                    "{input}\nexpected {expected:?}\n   found {found:?}\n{status}"
                ));
            }
        }
        if outcome.status.code() != Some(self.fails.into()) {
            return Err(format!("unexpected {}", outcome.status));
        }
        let stderr = outcome.stderr.to_lowercase();
        let missing = self.messages.iter().find(|text| !stderr.contains(&text.to_lowercase()));
        missing.map_or(Ok(()), |text| Err(format!("standard error lacks {text:?}")))
    }

    fn check_commands(&self) -> Result<(), Failed> {
        let folder = self.scratch_folder()?;
        for Step { input, expected } in &self.commands {
            let output = run(&format!("exec 2>&1; {input}"), &[], folder.path())?.stdout;
            let mut remaining = output.lines().map(str::trim);
            if let Some(line) = expected.iter().find(|&line| !remaining.any(|next| next == line)) {
                return Err(format!("{input}\nlacks {line:?} in:\n{output}").into());
            }
        }
        Ok(())
    }

    fn scratch_folder(&self) -> io::Result<TempDir> {
        let folder = TempDir::new()?;
        let stem = self.path.with_extension("");
        for file in entries(&self.path.with_file_name(""))? {
            if name(&file).starts_with(name(&stem)) && !name(&file).ends_with(".O") {
                fs::copy(&file, folder.path().join(name(&file)))?;
            }
        }
        Ok(folder)
    }
}

struct Outcome {
    status: ExitStatus,
    stdout: String,
    stderr: String,
}

fn run(script: &str, arguments: &[&str], folder: &Path) -> io::Result<Outcome> {
    let mut path = Path::new(env!("CARGO_BIN_EXE_florarun")).with_file_name("").into_os_string();
    path.push(":");
    path.extend(env::var_os("PATH"));
    let output = Command::new("sh")
        .args(["-c", &format!("{LIMITS}; {script}"), "sh"])
        .args(arguments)
        .env("PATH", path)
        .current_dir(folder)
        .output()?;
    let text = |bytes| String::from_utf8_lossy(bytes).into_owned();
    Ok(Outcome {
        status: output.status,
        stdout: text(&output.stdout),
        stderr: text(&output.stderr),
    })
}

/// Turns what `florarun` prints into the text of `%=` lines.
fn answers_by_query(stdout: &str) -> Vec<Vec<String>> {
    let (mut results, mut answers, mut bindings) = (Vec::new(), Vec::new(), Vec::new());
    for line in stdout.lines() {
        let is_verdict = ["Yes.", "No.", "Undefined."].contains(&line);
        if !line.is_empty() && !is_verdict {
            bindings.push(line);
        } else if !bindings.is_empty() {
            answers.push(bindings.join(", ").replace(", (undefined)", " (undefined)"));
            bindings.clear();
        }
        if is_verdict {
            if answers.is_empty() {
                answers.push(line.trim_end_matches('.').to_lowercase());
            }
            results.push(std::mem::take(&mut answers));
        }
    }
    results
}

fn name(path: &Path) -> &str {
    path.file_name().and_then(|name| name.to_str()).expect("cases have names in UTF-8")
}

fn entries(folder: &Path) -> io::Result<Vec<PathBuf>> {
    let mut paths: Vec<_> =
        fs::read_dir(folder)?.map(|entry| Ok(entry?.path())).collect::<io::Result<_>>()?;
    paths.sort();
    Ok(paths)
}

fn main() -> io::Result<ExitCode> {
    let mut trials = Vec::new();
    for folder in entries(&Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/cases"))? {
        for file in entries(&folder)? {
            let case = Case::read(file)?;
            if case.asks() || !case.commands.is_empty() {
                let title = format!("{}/{}", name(&folder), name(&case.path));
                trials.push(Trial::test(title, move || case.check()));
            }
        }
    }
    Ok(libtest_mimic::run(&Arguments::from_args(), trials).exit_code())
}
