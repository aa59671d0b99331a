//! What `florarun` does: load files, ask queries, print answers.

use std::io::{self, IsTerminal, Write};
use std::path::PathBuf;
use std::process::ExitCode;
use std::sync::Arc;
use std::time::{Duration, Instant};

use flora_vm::Interrupter;

use crate::engine::Console;
use crate::module_path::ModulePath;
use crate::output::AnswerWriter;
pub use crate::output::Format;
use crate::source::{is_object, read_object};
use crate::{
    Data, DataOptions, Engine, EngineOptions, Error, Inheritance, Language, Limits, Signal,
    Strategy, by_name,
};

const VIOLATIONS_FOUND: u8 = 3;

pub struct Run {
    pub files: Vec<PathBuf>,
    pub queries: Vec<String>,
    /// The goals to explain, after the queries, and how deep.
    pub explained: Vec<String>,
    pub depth: usize,
    pub language: Option<Language>,
    pub options: EngineOptions,
    pub data: DataFlags,
    pub format: Format,
    /// Whether to print the model at the end.
    pub model: bool,
    /// Where to save the dynamic area at the end.
    pub save: Option<PathBuf>,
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

    /// How goals are solved: depth-first, breadth-first or bottom-up [default: depth-first]
    #[arg(long, value_name = "STRATEGY", value_parser = |it: &str| by_name(&Strategy::NAMES, it))]
    strategy: Option<Strategy>,

    /// How defaults are inherited: well-founded or trigger [default: well-founded]
    #[arg(long, value_name = "HOW", value_parser = |it: &str| by_name(&Inheritance::NAMES, it))]
    inheritance: Option<Inheritance>,

    /// Keep programs from files, processes, databases and foreign libraries
    #[arg(long, conflicts_with = "allow_exec")]
    sandbox: bool,

    /// Let PathLP's #exec run its command
    #[arg(long)]
    allow_exec: bool,

    /// Seek modules and included files here, after the folder of the file that names them
    #[arg(short = 'I', value_name = "DIR")]
    include: Vec<PathBuf>,
}

impl From<EngineFlags> for EngineOptions {
    fn from(flags: EngineFlags) -> EngineOptions {
        let limits = Limits {
            memory: flags.memory,
            timeout: flags.timeout,
            answers: flags.limit.map(Into::into),
        };
        EngineOptions {
            modules: ModulePath { folders: flags.include },
            allows_exec: flags.allow_exec,
            is_sandboxed: flags.sandbox,
            shows_progress: true,
            strategy: flags.strategy,
            inheritance: flags.inheritance.unwrap_or_default(),
            ..limits.into()
        }
    }
}

/// What is loaded before the files, so that their queries see it.
#[derive(clap::Args)]
#[command(next_help_heading = "Data")]
pub struct DataFlags {
    /// Read a CSV, TSV or JSON Lines file as the predicate NAME
    #[arg(long, value_name = "NAME=FILE", value_parser = parse_pair)]
    facts: Vec<(String, String)>,

    /// Read a CSV or JSON file as members of CLASS
    #[arg(long, value_name = "CLASS=FILE", value_parser = parse_pair)]
    objects: Vec<(String, String)>,

    /// Read Turtle or N-Triples
    #[arg(long, value_name = "FILE")]
    rdf: Vec<PathBuf>,

    /// For all of these files: header=yes|no, delimiter=C, decimal=point|comma, format=EXTENSION,
    /// methods=scalar|set, names=full|local
    #[arg(long, value_name = "OPTION=VALUE", value_parser = parse_data_option)]
    data_option: Vec<(String, String)>,

    /// Make a predicate of each table and view of an SQLite file or a postgresql:// URL
    #[arg(long, value_name = "DATABASE")]
    database: Vec<String>,

    /// Load predicates from a shared library
    #[arg(long, value_name = "LIBRARY")]
    foreign: Vec<PathBuf>,

    /// Load a file into the dynamic area
    #[arg(long, value_name = "FILE")]
    dynamic: Vec<PathBuf>,
}

impl DataFlags {
    /// `language` tells that of the queries, which decides the arrow of an object's methods.
    pub(crate) fn load(
        &self,
        engine: &mut Engine,
        language: impl FnOnce() -> Language,
    ) -> Result<(), Error> {
        let mut options = DataOptions::default();
        for (option, value) in &self.data_option {
            options.set(option, value).map_err(crate::Report::error)?;
        }
        if !self.objects.is_empty() {
            options = options.in_language(language());
        }
        let facts = self.facts.iter().map(|(name, file)| (Data::Facts(name.clone()), file.into()));
        let objects =
            self.objects.iter().map(|(class, file)| (Data::Objects(class.clone()), file.into()));
        let rdf = self.rdf.iter().map(|file| (Data::Rdf, file.clone()));
        self.foreign.iter().try_for_each(|library| engine.load_foreign(library))?;
        self.database.iter().try_for_each(|database| engine.import_tables(database, None))?;
        facts
            .chain(objects)
            .chain(rdf)
            .try_for_each(|(data, file)| engine.load_data(&data, file, &options))?;
        self.dynamic.iter().try_for_each(|file| engine.load_dynamic(file))
    }
}

impl Run {
    pub fn execute(self) -> ExitCode {
        let start = Instant::now();
        let writer = AnswerWriter::new(self.format).map(Arc::new);
        let mut options =
            EngineOptions { keeps_objects: self.check, writer, ..self.options.clone() };
        options.strategy = options.strategy.or(self.model.then_some(Strategy::BottomUp));
        // With an explanation or the model, only what the command line asks for is printed.
        options.hides_file_answers = self.model || !self.explained.is_empty();
        let has_triggers =
            |file: &PathBuf| file.extension().is_some_and(|it| it == Language::Fchr.name());
        options.machine.keeps_sources =
            options.hides_file_answers || self.files.iter().any(has_triggers);
        let mut engine =
            Engine::with_options(options, Arc::new(Console { hears_rejections: true }));
        if self.format != Format::Text || self.model {
            engine.redirect_output_to_errors();
        }
        stop_on_ctrl_c(engine.interrupter());
        let sampler = self.profile.then(|| engine.start_profile());
        let outcome = self.load_and_ask(&mut engine);
        if let Ok(()) | Err(Error::Halted(_)) = outcome {
            engine.warn_of_undefined_methods();
        }
        let outcome = match (outcome, &self.save) {
            (outcome @ (Ok(()) | Err(Error::Halted(0))), Some(file)) => {
                engine.save(file).and(outcome)
            }
            (outcome, _) => outcome,
        };
        let outcome = match outcome {
            // A program that ends with `halt` must not pass for one that was checked.
            Ok(()) | Err(Error::Halted(0)) if self.check => engine.check(),
            outcome => outcome.map(|()| 0),
        };
        let status = exit_status(match outcome {
            Ok(0) | Err(Error::Halted(0)) if engine.has_failed_test() => Ok(ExitCode::FAILURE),
            outcome => outcome.map(|violations| {
                if violations == 0 { ExitCode::SUCCESS } else { VIOLATIONS_FOUND.into() }
            }),
        });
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

    fn load_and_ask(&self, engine: &mut Engine) -> Result<(), Error> {
        self.data.load(engine, || self.language.unwrap_or_else(|| last_language(&self.files)))?;
        self.files.iter().try_for_each(|file| engine.load(file))?;
        let language = self.language.unwrap_or(engine.language());
        engine.set_language(language);
        self.queries.iter().try_for_each(|query| engine.print(query, language))?;
        for goal in &self.explained {
            let explanation = engine.explain(goal, &[], self.depth)?;
            let text = match self.format {
                Format::Json => explanation.to_json() + "\n",
                Format::Dot => explanation.picture().to_dot(),
                Format::Svg => explanation.picture().to_svg(),
                Format::Text | Format::Csv => explanation.to_string(),
            };
            io::stdout().write_all(text.as_bytes())?;
        }
        if self.model {
            engine.write_model(&mut io::BufWriter::new(io::stdout()))?;
        }
        Ok(())
    }

    /// What is wrong with this mix of options, if anything is.
    pub fn misuse(&self) -> Option<&'static str> {
        match (self.format, self.explained.len(), self.queries.len()) {
            (format, ..) if self.model && format != Format::Text => {
                Some("the model is written as text")
            }
            (Format::Csv, 1.., _) => Some("an explanation cannot be written as CSV"),
            (Format::Dot | Format::Svg, 1, 0) => None,
            (Format::Dot | Format::Svg, ..) => {
                Some("a picture needs one `--why` or `--why-not`, and no `-q`")
            }
            _ => None,
        }
    }
}

/// That of the last file, before it is loaded.
pub(crate) fn last_language(files: &[PathBuf]) -> Language {
    let language = files.last().and_then(|file| match file {
        file if is_object(file) => Language::from_extension(&read_object(file).ok()?.language),
        file => Language::from_extension(file.extension()?.to_str()?),
    });
    language.unwrap_or(Language::Flora)
}

/// Prints the error, unless the listener has.
pub(crate) fn exit_status(outcome: Result<ExitCode, Error>) -> ExitCode {
    outcome.unwrap_or_else(|error| match error {
        Error::Halted(status) => ExitCode::from(status as u8),
        Error::Rejected(_) => ExitCode::FAILURE,
        Error::Failed(report) => {
            report.print();
            ExitCode::FAILURE
        }
    })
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

fn parse_pair(text: &str) -> Result<(String, String), String> {
    let pair = text.split_once('=').filter(|(left, right)| !left.is_empty() && !right.is_empty());
    pair.map(|(left, right)| (left.into(), right.into()))
        .ok_or_else(|| "expected two parts with `=` between them".into())
}

fn parse_data_option(text: &str) -> Result<(String, String), String> {
    let (option, value) = parse_pair(text)?;
    DataOptions::default().set(&option, &value).map(|()| (option, value))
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
pub fn parse_size(text: &str) -> Result<usize, String> {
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
