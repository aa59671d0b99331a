//! The options that several commands have.

use std::path::PathBuf;
use std::time::Duration;

use clap::builder::{PossibleValuesParser, TypedValueParser};

use crate::module_path::ModulePath;
use crate::source::{is_object, read_object};
use crate::{
    Data, DataOptions, Engine, EngineOptions, Error, Inheritance, Language, Limits, Strategy,
    by_name,
};

/// The options that `florarun` and the shells share.
#[derive(Clone, clap::Args)]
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

    /// How goals are solved [default: depth-first]
    #[arg(long, value_name = "STRATEGY", value_parser = one_of(&Strategy::NAMES))]
    strategy: Option<Strategy>,

    /// How defaults are inherited [default: well-founded]
    #[arg(long, value_name = "HOW", value_parser = one_of(&Inheritance::NAMES))]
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
    pub fn load(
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

/// That of the last file, before it is loaded.
pub fn last_language(files: &[PathBuf]) -> Language {
    let language = files.last().and_then(|file| match file {
        file if is_object(file) => Language::from_extension(&read_object(file).ok()?.language),
        file => Language::from_extension(file.extension()?.to_str()?),
    });
    language.unwrap_or(Language::Flora)
}

/// Takes one of these names, which the help and the completions then list.
pub fn one_of<T: Copy + Send + Sync>(
    known: &'static [(&str, T)],
) -> impl TypedValueParser<Value = T> {
    PossibleValuesParser::new(known.iter().map(|it| it.0)).try_map(|name| by_name(known, &name))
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
