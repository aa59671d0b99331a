//! What `florarun` does: load files, ask queries, print answers.

use std::io::{self, BufWriter, IsTerminal, Write};
use std::path::PathBuf;
use std::process::ExitCode;
use std::sync::Arc;
use std::time::{Duration, Instant};

use crate::module_path::ModulePath;
use crate::report::Report;
use crate::{
    Answers, Engine, EngineOptions, Interrupter, Language, Listener, Settings, Signal, Stop,
    default_memory,
};

const VIOLATIONS_FOUND: u8 = 3;

pub struct Run {
    pub files: Vec<PathBuf>,
    pub queries: Vec<String>,
    pub language: Option<Language>,
    pub options: EngineOptions,
    /// Whether to check the knowledge base at the end.
    pub check: bool,
    /// Whether to report time, memory and tables at the end.
    pub stats: bool,
    /// Whether to report where the time went.
    pub profile: bool,
}

/// The options that `florarun` and the shell share.
#[derive(clap::Args)]
pub struct EngineFlags {
    /// Stop each query at this many answers
    #[arg(long, value_name = "N")]
    limit: Option<std::num::NonZeroUsize>,

    /// The most memory for stacks, tables and clauses, such as 512M or 4G [default: half
    /// of the machine's]
    #[arg(long, value_name = "SIZE", value_parser = parse_size)]
    memory: Option<usize>,

    /// Raise an error in a query that runs for longer
    #[arg(long, value_name = "SECONDS", value_parser = parse_seconds)]
    timeout: Option<Duration>,

    /// Let PathLP's #exec run its command
    #[arg(long)]
    allow_exec: bool,

    /// Seek modules and included files here, after the folder of the file that names them
    #[arg(short = 'I', value_name = "DIR")]
    include: Vec<PathBuf>,
}

impl From<EngineFlags> for EngineOptions {
    fn from(flags: EngineFlags) -> EngineOptions {
        EngineOptions {
            machine: Settings {
                memory: flags.memory.unwrap_or_else(default_memory),
                ..Settings::default()
            },
            modules: ModulePath { folders: flags.include },
            limit: flags.limit.map(Into::into),
            timeout: flags.timeout,
            allows_exec: flags.allow_exec,
            ..EngineOptions::default()
        }
    }
}

pub(crate) struct Console;

impl Listener for Console {
    fn answers(&self, answers: &Answers) -> io::Result<()> {
        let mut out = BufWriter::new(io::stdout().lock());
        write!(out, "{answers}")?;
        out.flush()
    }

    fn reports(&self, reports: Vec<Report>) {
        Report::print_all(reports);
    }
}

impl Run {
    pub fn execute(self) -> ExitCode {
        let start = Instant::now();
        let options = EngineOptions { keeps_objects: self.check, ..self.options.clone() };
        let mut engine = Engine::new(options, Arc::new(Console));
        stop_on_ctrl_c(engine.interrupter());
        let sampler = self.profile.then(|| engine.start_profile());
        let outcome = self.load_and_ask(&mut engine);
        if let Ok(()) | Err(Stop::Halted(_)) = outcome {
            engine.warn_of_undefined_methods();
        }
        let outcome = match outcome {
            // A program that ends with `halt` must not pass for one that was checked.
            Ok(()) | Err(Stop::Halted(0)) if self.check => engine.check(),
            outcome => outcome.map(|()| 0),
        };
        let status = match outcome {
            Ok(0) | Err(Stop::Halted(0)) if engine.has_failed_test() => ExitCode::FAILURE,
            Ok(0) => ExitCode::SUCCESS,
            Ok(_violations) => VIOLATIONS_FOUND.into(),
            Err(Stop::Halted(status)) => ExitCode::from(status as u8),
            Err(Stop::Rejected) => ExitCode::FAILURE,
            Err(Stop::Error(report)) => {
                report.print();
                ExitCode::FAILURE
            }
        };
        let profile = sampler.map(|sampler| engine.finish_profile(sampler));
        for text in
            self.stats.then(|| engine.statistics(start.elapsed())).into_iter().chain(profile)
        {
            let _ = io::stderr().write_all(text.as_bytes());
        }
        // The process is about to end, which frees memory faster than dropping it would.
        std::mem::forget(engine);
        status
    }

    fn load_and_ask(&self, engine: &mut Engine) -> Result<(), Stop> {
        self.files.iter().try_for_each(|file| engine.load(file))?;
        for query in &self.queries {
            let answers = engine.query(query, self.language.unwrap_or(engine.language()))?;
            Console.answers(&answers)?;
        }
        Ok(())
    }
}

/// Takes back a Ctrl-C that no query has noticed, and says whether there was one.
pub(crate) fn withdraw_ctrl_c(interrupter: &Interrupter) -> bool {
    interrupter.withdraw(Signal::Interrupt) || interrupter.withdraw(Signal::FinalInterrupt)
}

/// Ctrl-C interrupts the query, and one that follows at once cannot be caught. If the last has gone
/// unnoticed, it ends the process.
pub(crate) fn stop_on_ctrl_c(interrupter: Interrupter) {
    const INTERRUPTED: i32 = 130;
    const AT_ONCE: Duration = Duration::from_secs(1);
    let mut last: Option<Instant> = None;
    // Without a handler, Ctrl-C still ends the process.
    let _ = ctrlc::set_handler(move || {
        if withdraw_ctrl_c(&interrupter) {
            std::process::exit(INTERRUPTED);
        }
        // The terminal has echoed `^C`, and the message should not go on from there.
        let _ = io::stderr().is_terminal().then(|| writeln!(io::stderr()));
        let insists = last.replace(Instant::now()).is_some_and(|last| last.elapsed() < AT_ONCE);
        interrupter.send(if insists { Signal::FinalInterrupt } else { Signal::Interrupt });
    });
}

fn parse_seconds(text: &str) -> Result<Duration, String> {
    let seconds = text.parse().ok().and_then(|seconds| Duration::try_from_secs_f64(seconds).ok());
    seconds
        .filter(|seconds| !seconds.is_zero())
        .ok_or_else(|| "expected a positive number of seconds".to_owned())
}

pub fn parse_language(name: &str) -> Result<Language, String> {
    Language::from_extension(name).ok_or_else(|| {
        let known: Vec<&str> = Language::EXTENSIONS.iter().map(|known| known.0).collect();
        format!("expected one of {}", known.join(", "))
    })
}

/// A number of bytes, with `K`, `M`, `G` or `T` for powers of 1024.
fn parse_size(text: &str) -> Result<usize, String> {
    let (number, unit) = text.split_at(text.find(char::is_alphabetic).unwrap_or(text.len()));
    let unit = unit.to_ascii_uppercase();
    let power = ["", "K", "M", "G", "T"]
        .iter()
        .position(|&known| known == unit.trim_end_matches(['B', 'I']));
    let bytes = power
        .zip(number.trim().parse::<f64>().ok())
        .map(|(power, number)| number * 1024f64.powi(power as i32));
    match bytes {
        Some(bytes) if bytes >= 4.0 * 1024.0 * 1024.0 => Ok(bytes as usize),
        Some(_) => Err("the least is 4M".to_owned()),
        None => Err("expected a size such as 512M or 4G".to_owned()),
    }
}
