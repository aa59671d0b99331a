//! What Tab completes: files where one is loaded or inside quotes, demos, and elsewhere names.

use rustyline::completion::{Completer, FilenameCompleter, Pair};
use rustyline::{Context, Helper, Highlighter, Hinter, Validator};

use crate::Language;
use crate::source::OBJECT_EXTENSION;

/// How the names of the predicates that take a file end.
const TAKING_FILES: [&str; 4] = ["compile", "consult", "load", "loadnew"];

#[derive(Default, Helper, Highlighter, Hinter, Validator)]
pub struct Vocabulary {
    /// Of predicates, methods and commands.
    pub names: Vec<String>,
    pub demos: Vec<&'static str>,
    /// Whether a name that starts with a capital or an underscore needs no quotes.
    pub has_marked_variables: bool,
}

/// The programs in the current folder, without their extensions.
fn programs() -> Vec<String> {
    let files = std::fs::read_dir(".").into_iter().flatten().flatten();
    let stem = |file: std::fs::DirEntry| {
        let name = file.file_name().into_string().ok()?;
        let (stem, extension) = name.rsplit_once('.')?;
        let is_program =
            Language::from_extension(extension).is_some() || extension == OBJECT_EXTENSION;
        is_program.then(|| stem.to_owned())
    };
    files.filter_map(stem).collect()
}

fn is_in_name(character: char) -> bool {
    character.is_alphanumeric() || character == '_'
}

impl Completer for Vocabulary {
    type Candidate = Pair;

    fn complete(
        &self,
        line: &str,
        cursor: usize,
        _: &Context<'_>,
    ) -> rustyline::Result<(usize, Vec<Pair>)> {
        let before = &line[..cursor];
        if before.matches('\'').count() % 2 == 1 || before.starts_with("cd ") {
            return FilenameCompleter::new().complete_path(line, cursor);
        }
        let (context, word) = before.split_at(before.trim_end_matches(is_in_name).len());
        let caller = context.trim_end().strip_suffix('(').unwrap_or_default();
        let is_in_load =
            context.trim_start().starts_with(['[', '<']) && !context.contains([']', '>']);
        let candidates = if caller.ends_with("rundemo") {
            self.demos.iter().map(|&demo| demo.to_owned()).collect()
        } else if is_in_load || TAKING_FILES.iter().any(|end| caller.ends_with(end)) {
            programs()
        } else {
            self.names.clone()
        };
        let mut names: Vec<_> = candidates.into_iter().filter(|it| it.starts_with(word)).collect();
        names.sort_unstable();
        names.dedup();
        let pair = |name: String| {
            let starts_well =
                |it: char| it.is_lowercase() || self.has_marked_variables && !it.is_numeric();
            let is_plain = name.starts_with(starts_well) && name.chars().all(is_in_name);
            let replacement =
                if is_plain { name.clone() } else { format!("'{}'", name.replace('\'', "''")) };
            Pair { display: name, replacement }
        };
        Ok((context.len(), names.into_iter().map(pair).collect()))
    }
}
