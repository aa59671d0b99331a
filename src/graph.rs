//! `flora graph`.

use std::io::{self, Write};
use std::path::PathBuf;
use std::process::ExitCode;
use std::sync::Arc;

use crate::engine::Console;
use crate::run::{DataFlags, EngineFlags, exit_status, last_language, stop_on_ctrl_c};
use crate::writing::replace_file;
use crate::{Engine, EngineOptions, Error, Value};

const MOST_BOXES: usize = 150;

#[derive(Clone, Copy, PartialEq, clap::ValueEnum)]
enum Format {
    Svg,
    Dot,
}

/// Draws the class hierarchy with its signatures, or the objects around one
#[derive(clap::Args)]
#[command(mut_arg("limit", |it| it.help("Draw at most this many boxes [default: 150]")))]
pub struct Graph {
    /// Sources and objects. The answers of their queries are not printed
    #[arg(value_name = "FILE")]
    files: Vec<PathBuf>,

    /// Draw only this class, and those above and below it
    #[arg(long, value_name = "CLASS")]
    class: Option<String>,

    /// Draw this object, and those that it refers to or that refer to it
    #[arg(long, value_name = "OBJECT", conflicts_with = "class")]
    around: Option<String>,

    /// How many steps from the object to go
    #[arg(long, value_name = "N", default_value_t = 1, requires = "around")]
    depth: usize,

    /// [default: dot if the output's name ends in .dot or .gv, and else svg]
    #[arg(long, value_enum)]
    format: Option<Format>,

    /// Write to this file, and not to standard output
    #[arg(short = 'o', value_name = "FILE")]
    output: Option<PathBuf>,

    #[command(flatten)]
    engine: EngineFlags,

    #[command(flatten)]
    data: DataFlags,
}

impl Graph {
    pub fn execute(self) -> ExitCode {
        exit_status(self.draw().map(|()| ExitCode::SUCCESS))
    }

    fn draw(self) -> Result<(), Error> {
        let mut options = EngineOptions { hides_file_answers: true, ..self.engine.into() };
        let most = options.limit.take().unwrap_or(MOST_BOXES);
        let mut engine =
            Engine::with_options(options, Arc::new(Console { hears_rejections: true }));
        engine.redirect_output_to_errors();
        stop_on_ctrl_c(engine.interrupter());
        self.data.load(&mut engine, || last_language(&self.files))?;
        self.files.iter().try_for_each(|file| engine.load(file))?;
        let picture = match (self.around.as_deref().map(named), self.class.as_deref().map(named)) {
            (Some(object), _) => engine.object_picture(&object, self.depth, most)?,
            (None, class) => engine.class_picture(class.as_ref(), most)?,
        };
        let extension = self.output.as_ref().and_then(|path| path.extension());
        let is_dot = self
            .format
            .map_or(extension.is_some_and(|it| it == "dot" || it == "gv"), |it| it == Format::Dot);
        let text = if is_dot { picture.to_dot() } else { picture.to_svg() };
        match &self.output {
            Some(path) => Ok(replace_file(path, |out| out.write_all(text.as_bytes()))?),
            None => Ok(io::stdout().write_all(text.as_bytes())?),
        }
    }
}

/// A number, a compound or a quoted name as Prolog reads it, and any other text as it is.
fn named(text: &str) -> Value {
    let is_term = text.starts_with('\'')
        || text.ends_with(')')
        || text.parse::<i64>().is_ok_and(|it| it.to_string() == text);
    let mut engine = Engine::with_options(
        EngineOptions::default(),
        Arc::new(Console { hears_rejections: true }),
    );
    engine.set_language(crate::Language::Prolog);
    let read = is_term.then(|| {
        let mut answers = engine
            .query(
                "catch(term_to_atom(Term, Text), _, fail), ground(Term)",
                &[("Text", text.into())],
            )
            .ok()?;
        answers.next()?.ok()?.values.pop()
    });
    read.flatten().unwrap_or_else(|| text.into())
}
