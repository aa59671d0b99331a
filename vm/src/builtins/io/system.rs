//! Clocks, commands, the environment and file names.

use std::path::{Component, Path, PathBuf};
use std::time::{Duration, Instant};

use super::platform;
use super::template::text_arg;
use crate::builtins::Builtin;
use crate::machine::{Machine, Outcome};
use crate::term::Cell;

pub const BUILTINS: &[Builtin] = &[
    deterministic!("cputime(-Seconds)", cputime, "The processor time that the process has used."),
    deterministic!("walltime(-Seconds)", walltime, "The time since the start."),
    deterministic!(
        "statistics(+Key, -Value)",
        statistics,
        "`cputime` in seconds; `runtime` or `walltime` as `[Total, SinceLast]` in milliseconds."
    ),
    deterministic!(
        "shell(+Command)",
        |machine, [command]| shell(machine, [command, Cell::ZERO]),
        "Runs a command, and succeeds if its status is 0."
    ),
    deterministic!("shell(+Command, -Status)", shell, "Runs a command with the system's shell."),
    deterministic!(
        "getenv(+Name, -Value)",
        getenv,
        "The value of an environment variable, if it is set."
    ),
    deterministic!(
        "expand_filename(+Name, -Path)",
        expand_filename,
        "The absolute path of a name, which may start with `~` and hold `$VARIABLE`s."
    ),
    deterministic!("file_exists(+Name)", file_exists, "There is a file or a folder of this name."),
];

pub struct Clocks {
    start: Instant,
    /// What `statistics/2` told last.
    last_runtime: Duration,
    last_walltime: Duration,
}

impl Default for Clocks {
    fn default() -> Clocks {
        Clocks {
            start: Instant::now(),
            last_runtime: Duration::ZERO,
            last_walltime: Duration::ZERO,
        }
    }
}

impl Clocks {
    fn processor(&self) -> Duration {
        platform::processor_time().unwrap_or_else(|| self.start.elapsed())
    }
}

fn cputime(machine: &mut Machine, [seconds]: [Cell; 1]) -> Outcome<bool> {
    let time = machine.terms.float(machine.environment.clocks.processor().as_secs_f64());
    Ok(machine.unify(seconds, time))
}

fn walltime(machine: &mut Machine, [seconds]: [Cell; 1]) -> Outcome<bool> {
    let time = machine.terms.float(machine.environment.clocks.start.elapsed().as_secs_f64());
    Ok(machine.unify(seconds, time))
}

fn statistics(machine: &mut Machine, [key, value]: [Cell; 2]) -> Outcome<bool> {
    let name = machine.name_arg(key)?;
    let clocks = &mut machine.environment.clocks;
    let (now, last) = match name.as_str() {
        "cputime" => return cputime(machine, [value]),
        "runtime" => (clocks.processor(), &mut clocks.last_runtime),
        "walltime" => (clocks.start.elapsed(), &mut clocks.last_walltime),
        _ => return Err(machine.domain_error("statistics_key", key)),
    };
    let [total, before] = [now, std::mem::replace(last, now)].map(|time| time.as_millis() as i64);
    Ok(machine.unify_list(value, [total, total - before].map(Cell::small)))
}

fn shell(machine: &mut Machine, [command, status]: [Cell; 2]) -> Outcome<bool> {
    machine.leave_sandbox_for("a command")?;
    let line = text_arg(machine, command)?;
    // The command may read the files that are being written.
    for id in machine.environment.streams.ids() {
        machine.flush_stream(id)?;
    }
    let mut command = platform::shell_command(&line);
    if machine.environment.writes_to_errors {
        command.stdout(std::io::stderr());
    }
    match command.status() {
        Ok(ended) => Ok(machine.unify(status, Cell::small(platform::exit_code(ended).into()))),
        Err(error) => Err(machine.system_error(&format!("cannot run the command: {error}"))),
    }
}

fn getenv(machine: &mut Machine, [name, value]: [Cell; 2]) -> Outcome<bool> {
    machine.leave_sandbox_for("the environment")?;
    let found = std::env::var_os(machine.name_arg(name)?);
    Ok(found.is_some_and(|text| machine.unify_atom(value, &text.to_string_lossy())))
}

fn expand_filename(machine: &mut Machine, [name, path]: [Cell; 2]) -> Outcome<bool> {
    machine.leave_sandbox_for("the environment")?;
    let name = machine.name_arg(name)?;
    let folder = std::env::current_dir().map_err(|error| {
        machine.system_error(&format!("cannot find the current folder: {error}"))
    })?;
    Ok(machine.unify_atom(path, &expand(&name, folder).to_string_lossy()))
}

/// The file need not exist, so links are not followed. A variable that is not set stays as it is.
fn expand(name: &str, mut path: PathBuf) -> PathBuf {
    for (index, component) in Path::new(name).components().enumerate() {
        let text = component.as_os_str().to_string_lossy();
        let value = match text.strip_prefix('$') {
            Some(variable) => std::env::var_os(variable).map(PathBuf::from),
            None if index == 0 && text == "~" => std::env::home_dir(),
            None => None,
        };
        match (component, value) {
            (_, Some(value)) => path.push(value),
            (Component::CurDir, _) => {}
            (Component::ParentDir, _) => _ = path.pop(),
            _ => path.push(component),
        }
    }
    path
}

fn file_exists(machine: &mut Machine, [name]: [Cell; 1]) -> Outcome<bool> {
    machine.leave_sandbox_for("a file")?;
    Ok(Path::new(&machine.name_arg(name)?).exists())
}
