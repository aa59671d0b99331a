//! `florarun`: loads files, asks queries, prints answers.

use std::io::{self, Write};
use std::path::PathBuf;
use std::process::ExitCode;
use std::sync::Arc;
use std::time::Instant;

use clap::error::ErrorKind;
use clap::{CommandFactory, Parser};

use super::exit_status;
use super::flags::{DataFlags, EngineFlags, last_language, one_of};
use crate::engine::Console;
use crate::interrupt::stop_on_ctrl_c;
use crate::output::{AnswerWriter, Format};
use crate::{Engine, EngineOptions, Error, Language, Strategy};

const VIOLATIONS_FOUND: u8 = 3;

const EXAMPLES: &str = "\
Examples:
  florarun staff.flr                           Run the queries in a file
  florarun staff.O -q 'P:clerk[age->A]'        Ask a compiled program
  florarun rules.flr data.flr -q main          Files add up to one knowledge base
  florarun rules.flr --objects clerk=staff.csv -q 'P:senior' --format csv
                                               Apply rules to your own data
  florarun staff.flr --why 'ann:senior'        Show a proof, or what is missing
  florarun staff.flr --check                   Find values that break their signatures
  florarun staff.flr --stats --profile         See what the run costs, and where

Exit status: 0 ran (also when the answer is no), 1 an error or a failed test,
2 wrong usage, 3 --check found violations.";

/// Runs F-logic, PathLP and Prolog programs, from source or compiled.
#[derive(Parser)]
#[command(name = "florarun", version, after_help = EXAMPLES, arg_required_else_help = true)]
struct Run {
    /// Sources (.flr, .ppl, .dl, .dfl, .fchr, .P, .pl), which are compiled in memory, and objects (.O)
    #[arg(value_name = "FILE")]
    files: Vec<PathBuf>,

    /// Ask this once the files are loaded; may be repeated
    #[arg(short = 'q', long = "query", value_name = "QUERY", allow_hyphen_values = true)]
    queries: Vec<String>,

    /// Show why each answer of this goal holds
    #[arg(long, value_name = "GOAL", allow_hyphen_values = true)]
    why: Vec<String>,

    /// Show why this goal has no answer
    #[arg(long, value_name = "GOAL", allow_hyphen_values = true)]
    why_not: Vec<String>,

    /// How many steps deep an explanation goes
    #[arg(long, value_name = "N", default_value_t = Engine::EXPLANATION_DEPTH as u64,
          value_parser = clap::value_parser!(u64).range(1..=Engine::MAX_EXPLANATION_DEPTH as u64))]
    depth: u64,

    /// The language of the queries [default: that of the last file]
    #[arg(long, value_name = "L", ignore_case = true, value_parser = one_of(Language::EXTENSIONS))]
    lang: Option<Language>,

    /// How answers are printed. With json (JSON Lines) and csv they stream, and what the program
    /// writes goes to standard error
    #[arg(long, value_enum, default_value_t = Format::Text)]
    format: Format,

    /// At the end, print every atom of the model as a fact. It implies --strategy bottom-up
    #[arg(long)]
    model: bool,

    /// At the end, save the dynamic area as a .flr or .P file
    #[arg(long, value_name = "FILE")]
    save: Option<PathBuf>,

    /// At the end, report values outside their signatures, scalar methods with two values,
    /// blocked inheritance, cycles of classes, and PathLP's broken constraints
    #[arg(long)]
    check: bool,

    /// At the end, print the time, the memory and the largest tables
    #[arg(long)]
    stats: bool,

    /// At the end, print where the time went, by method and by source line
    #[arg(long)]
    profile: bool,

    #[command(flatten)]
    engine: EngineFlags,

    #[command(flatten)]
    data: DataFlags,
}

pub fn main() -> ExitCode {
    let run: Run = super::parse(std::env::args_os());
    if let Some(misuse) = run.misuse() {
        Run::command().error(ErrorKind::ArgumentConflict, misuse).exit();
    }
    run.execute()
}

impl Run {
    fn explained(&self) -> impl Iterator<Item = &String> {
        self.why.iter().chain(&self.why_not)
    }

    fn start_engine(&self) -> Engine {
        let writer = AnswerWriter::new(self.format).map(Arc::new);
        let mut options =
            EngineOptions { keeps_objects: self.check, writer, ..self.engine.clone().into() };
        options.strategy = options.strategy.or(self.model.then_some(Strategy::BottomUp));
        // With an explanation or the model, only what the command line asks for is printed.
        options.hides_file_answers = self.model || self.explained().next().is_some();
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
        engine
    }

    fn execute(self) -> ExitCode {
        let start = Instant::now();
        let mut engine = self.start_engine();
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
        self.data.load(engine, || self.lang.unwrap_or_else(|| last_language(&self.files)))?;
        self.files.iter().try_for_each(|file| engine.load(file))?;
        let language = self.lang.unwrap_or(engine.language());
        engine.set_language(language);
        self.queries.iter().try_for_each(|query| engine.print(query, language))?;
        for goal in self.explained() {
            let explanation = engine.explain(goal, &[], self.depth as usize)?;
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
    fn misuse(&self) -> Option<&'static str> {
        match (self.format, self.explained().count(), self.queries.len()) {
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
