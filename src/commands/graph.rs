//! `flora graph`.

use flora_format::Term;
use std::io::{self, Write};
use std::path::PathBuf;
use std::process::ExitCode;
use std::sync::Arc;

use bumpalo::Bump;
use flora_format::text::{Syntax, read_term};

use super::exit_status;
use super::flags::{DataFlags, EngineFlags, last_language};
use crate::engine::Console;
use crate::interrupt::stop_on_ctrl_c;
use crate::writing::replace_file;
use crate::{Engine, EngineOptions, Error, MAX_DEPTH, Report, Value};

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

    fn format(&self) -> Result<Format, Report> {
        let extension = self.output.as_ref().and_then(|path| path.extension()?.to_str());
        match (self.format, extension.map(str::to_lowercase).as_deref()) {
            (Some(format), _) => Ok(format),
            (None, Some("dot" | "gv")) => Ok(Format::Dot),
            (None, Some(other @ ("png" | "pdf" | "jpg" | "jpeg" | "gif" | "eps"))) => {
                Err(Report::error(format!("a picture cannot be written as `.{other}`"))
                    .with_hint("write `.svg` or `.dot`, and convert that"))
            }
            (None, _) => Ok(Format::Svg),
        }
    }

    fn draw(self) -> Result<(), Error> {
        let format = self.format()?;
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
        let text = if format == Format::Dot { picture.to_dot() } else { picture.to_svg() };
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
    let arena = Bump::new();
    let read = read_term(text, &arena, &Syntax::default()).ok().map(|clause| clause.term);
    let is_small = |term: &Term<'_>| term.subterms().nth(MAX_DEPTH).is_none();
    read.filter(|term| is_term && is_small(term)).and_then(value).unwrap_or_else(|| text.into())
}

fn value(term: Term<'_>) -> Option<Value> {
    Some(match term {
        Term::Var(_) => return None,
        Term::Atom(name, _) => name.into(),
        Term::Int(number) => number.into(),
        Term::Big(digits) => Value::Big(digits.parse().ok()?),
        Term::Float(number) => number.into(),
        Term::Compound(compound) => {
            let args = compound.args.iter().copied().map(value).collect::<Option<_>>()?;
            Value::Compound(compound.name.into(), args)
        }
    })
}
