//! What Tab completes: predicates and methods, and files inside quotes or at the start of a load.

use rustyline::completion::{Completer, FilenameCompleter, Pair};
use rustyline::{Context, Helper, Highlighter, Hinter, Validator};

#[derive(Helper, Highlighter, Hinter, Validator)]
pub struct Names {
    known: Vec<String>,
    files: FilenameCompleter,
}

impl Names {
    pub fn new(known: Vec<String>) -> Names {
        Names { known, files: FilenameCompleter::new() }
    }
}

impl Completer for Names {
    type Candidate = Pair;

    fn complete(
        &self,
        line: &str,
        cursor: usize,
        _: &Context<'_>,
    ) -> rustyline::Result<(usize, Vec<Pair>)> {
        let before = &line[..cursor];
        if before.matches('\'').count() % 2 == 1 {
            return self.files.complete_path(line, cursor);
        }
        let start = before.trim_end_matches(|c: char| c.is_alphanumeric() || c == '_').len();
        let word = &before[start..];
        let mut names: Vec<String> = if before.trim_start().starts_with(['[', '<']) {
            let (_, files) = self.files.complete_path(word, word.len())?;
            let sources = files.iter().filter_map(|file| file.display.rsplit_once('.'));
            sources
                .filter(|(_, extension)| crate::Language::from_extension(extension).is_some())
                .map(|(stem, _)| stem.to_owned())
                .collect()
        } else {
            self.known.iter().filter(|name| name.starts_with(word)).cloned().collect()
        };
        names.sort_unstable();
        names.dedup();
        Ok((
            start,
            names
                .into_iter()
                .map(|name| Pair { display: name.clone(), replacement: name })
                .collect(),
        ))
    }
}
