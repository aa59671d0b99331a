//! The arguments of `pathlp`. Each stands for a query.

use std::ffi::OsString;

use flora_format::Term;
use flora_format::text::Operators;

use crate::Language;

/// Each `%` takes a further argument as a name, and `#` one as a number.
const QUERIES: [(&str, &str); 26] = [
    ("-stdin", "load(_)"),
    ("-h", "help"),
    ("-help", "help"),
    ("-halt", "halt"),
    ("-hlt", "halt(#)"),
    ("-reset", "resetsystem"),
    ("-state", "state"),
    ("-stab", "stable(def) or true"),
    ("-stb", "stable(%) or true"),
    ("-new", "newmodule(%)"),
    ("-module", "module(%)"),
    ("-tom", "?_module = %, load(%, ?_module)"),
    ("-won", "warnings(on)"),
    ("-woff", "warnings(off)"),
    ("-await", "answers(wait)"),
    ("-aall", "answers(all)"),
    ("-empty", "equality(empty)"),
    ("-enormal", "equality(normal)"),
    ("-tinf", "typing(inference)"),
    ("-tcheck", "typing(checking)"),
    ("-saut", "stability(automatic)"),
    ("-sinit", "stability(initiated)"),
    ("-bno", "tracing(no)"),
    ("-btrace", "tracing(trace)"),
    ("-work", "testing(work)"),
    ("-debug", "testing(debug)"),
];
/// The options of the engine that take a value.
const WITH_VALUE: [&str; 7] =
    ["-I", "--limit", "--memory", "--timeout", "--strategy", "--inheritance", "--completions"];

#[derive(Default)]
pub struct Arguments {
    /// Those that configure the engine, which they do before any other is obeyed.
    pub engine: Vec<String>,
    pub(super) queries: Vec<Argument>,
}

#[derive(Default)]
pub(super) struct Argument {
    pub query: String,
    /// The file that it loads.
    pub file: Option<String>,
}

impl From<&str> for Argument {
    fn from(query: &str) -> Argument {
        Argument { query: query.into(), file: None }
    }
}

impl Arguments {
    /// The error is for the user.
    pub fn read(given: impl Iterator<Item = OsString>) -> Result<Arguments, String> {
        let as_text = |word: OsString| {
            word.into_string().map_err(|it| format!("`{}` is not UTF-8", it.display()))
        };
        let mut words = given.map(as_text).collect::<Result<Vec<_>, _>>()?.into_iter();
        let mut arguments = Arguments::default();
        while let Some(word) = words.next() {
            if let Some((_, template)) = QUERIES.iter().find(|known| known.0 == word) {
                let query = filled(template, &mut words);
                let wanted =
                    if word == "-hlt" { "a number from 0 to 255" } else { "more arguments" };
                arguments.queries.push(query.ok_or(format!("`{word}` needs {wanted} after it"))?);
            } else if word.starts_with("--") || word.starts_with("-I") || word == "-V" {
                let value = WITH_VALUE.contains(&&*word).then(|| words.next()).flatten();
                arguments.engine.extend([word].into_iter().chain(value));
            } else if word.starts_with('-') {
                return Err(format!(
                    "there is no argument `{word}`; write a file of that name as `./{word}`"
                ));
            } else {
                arguments.queries.extend(filled("load(%)", &mut [word].into_iter()));
            }
        }
        if matches!(&arguments.queries[..], [only] if only.query == "help") {
            arguments.queries.push("halt".into());
        }
        Ok(arguments)
    }
}

fn filled(template: &str, words: &mut impl Iterator<Item = String>) -> Option<Argument> {
    let Argument { mut query, mut file } = Argument::default();
    for character in template.chars() {
        match character {
            '%' => {
                let name = words.next()?;
                let is_file = query.ends_with("load(");
                Language::PathLp.write_value(
                    &mut query,
                    Term::atom(&name),
                    &[],
                    &Operators::none(),
                );
                file = file.or(is_file.then_some(name));
            }
            '#' => query += &words.next()?.parse::<u8>().ok()?.to_string(),
            _ => query.push(character),
        }
    }
    Some(Argument { query, file })
}
