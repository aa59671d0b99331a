//! Errors and warnings as users see them: the place, the source line and a hint.

use std::collections::HashMap;
use std::fmt;
use std::io::{self, BufWriter, IsTerminal, Write};
use std::ops::Range;

use annotate_snippets::{AnnotationKind, Group, Level, Renderer, Snippet};
use flora_compiler::{Diagnostic, Included, Severity, Source};
use flora_format::Offset;
use flora_format::object::Place;
use flora_format::text::Lines;
use flora_vm::Value;

/// The most characters of a source line that are shown on each side of a place.
const CONTEXT: usize = 60;

/// One message, from the compiler, from a running program or about a file.
#[derive(Clone, Debug)]
pub struct Report {
    pub severity: Severity,
    pub message: String,
    /// What to do about it.
    pub hint: Option<String>,
    /// Other places that have a part in it.
    pub notes: Vec<String>,
    /// What the program threw, if that is the error.
    pub ball: Option<Box<Value>>,
    location: Option<Box<Location>>,
}

#[derive(Clone, Debug)]
struct Location {
    file: String,
    place: Place,
    excerpt: Option<Excerpt>,
}

/// A source line, clipped and safe to print, and the bytes of it to underline.
#[derive(Clone, Debug)]
struct Excerpt {
    line: String,
    marked: Range<usize>,
}

impl Report {
    pub fn error(message: impl Into<String>) -> Self {
        let (severity, message) = (Severity::Error, message.into());
        Report { severity, message, hint: None, notes: Vec::new(), ball: None, location: None }
    }

    pub fn warning(message: impl Into<String>) -> Self {
        Report { severity: Severity::Warning, ..Self::error(message) }
    }

    pub(crate) fn into_warning(self) -> Self {
        Report { severity: Severity::Warning, ..self }
    }

    /// The file and the place in it. Line 0 is the whole file, and column 0 the whole line.
    pub fn place(&self) -> Option<(&str, Place)> {
        self.location.as_deref().map(|location| (&*location.file, location.place))
    }

    /// The place, the message and the hint, on one line.
    pub(crate) fn summary(&self) -> String {
        let place = self.place().map_or(String::new(), |(file, place)| match place.line {
            0 => format!("{file}: "),
            line => format!("{file}:{line}: "),
        });
        let hint = self.hint.as_ref().map_or(String::new(), |hint| format!(" ({hint})"));
        format!("{place}{}{hint}", self.message)
    }

    pub fn with_hint(self, hint: impl Into<String>) -> Self {
        Report { hint: Some(hint.into()), ..self }
    }

    /// Points at `place` in `file`, and shows the line if the file's `text` has it. Column 0
    /// means the whole line.
    pub(crate) fn at(self, file: &str, place: Place, text: Option<&str>) -> Self {
        let line = text.and_then(|text| text.split('\n').nth(place.line.checked_sub(1)? as usize));
        self.in_line(file, place, line)
    }

    /// As [`at`](Self::at), given just the line.
    pub(crate) fn in_line(self, file: &str, place: Place, line: Option<&str>) -> Self {
        let excerpt = line.and_then(|line| {
            if place.column == 0 {
                return Excerpt::new(line, line.len() - line.trim_start().len()..line.len());
            }
            let mut columns = line.char_indices().map(|(at, _)| at).chain([line.len()]);
            let start = columns.nth(place.column.checked_sub(1)? as usize)?;
            Excerpt::new(line, start..start)
        });
        self.located(file, place, excerpt)
    }

    /// A report for each thing that the compiler said about a source and the files that it includes.
    pub(crate) fn of_diagnostics<'a>(
        source: Source<'a>,
        included: &'a [Included],
        diagnostics: Vec<Diagnostic>,
    ) -> impl Iterator<Item = Report> + 'a {
        let mut lines = HashMap::new();
        diagnostics.into_iter().map(move |Diagnostic { severity, message, span, file, hint }| {
            let own = (source.name, source.text);
            let (name, text) =
                file.map_or(own, |file| (&included[file].name, &included[file].text));
            let place =
                lines.entry(file).or_insert_with(|| Lines::new(text)).place(Offset(span.start));
            let excerpt = Excerpt::new(text, span.start as usize..span.end as usize);
            Report { severity, hint, ..Report::error(message) }.located(name, place, excerpt)
        })
    }

    fn located(self, file: &str, place: Place, excerpt: Option<Excerpt>) -> Self {
        let file = file.to_owned();
        Report { location: Some(Box::new(Location { file, place, excerpt })), ..self }
    }

    /// Writes this report to standard error.
    pub(crate) fn print(self) {
        Self::print_all([self]);
    }

    /// Writes `reports` to standard error, in colour where that is wanted.
    pub(crate) fn print_all(reports: impl IntoIterator<Item = Report>) {
        let renderer =
            if has_colour(&io::stderr()) { Renderer::styled() } else { Renderer::plain() };
        let mut out = BufWriter::new(io::stderr().lock());
        // If standard error is closed, there is nowhere left to say so.
        let _ = reports
            .into_iter()
            .try_for_each(|report| writeln!(out, "{}\n", report.render(&renderer)));
    }

    fn render(&self, renderer: &Renderer) -> String {
        let (level, severity) = match self.severity {
            Severity::Error => (Level::ERROR, "error"),
            Severity::Warning => (Level::WARNING, "warning"),
        };
        // `file:line:column: error` is the form that editors follow.
        let label = match self.location.as_deref() {
            None => severity.to_owned(),
            Some(Location { file, place: Place { line: 0, .. }, .. }) => {
                format!("{file}: {severity}")
            }
            Some(Location { file, place: Place { line, column: 0 }, .. }) => {
                format!("{file}:{line}: {severity}")
            }
            Some(Location { file, place, .. }) => {
                format!("{file}:{}:{}: {severity}", place.line, place.column)
            }
        };
        let title = level.with_name(printable(&label)).primary_title(printable(&self.message));
        let mut group = Group::with_title(title);
        if let Some(Location { place, excerpt: Some(excerpt), .. }) = self.location.as_deref() {
            let mark = AnnotationKind::Primary.span(excerpt.marked.clone());
            let snippet = Snippet::source(&excerpt.line).line_start(place.line as usize);
            group = group.element(snippet.annotation(mark));
        }
        group = group.elements(self.notes.iter().map(|note| Level::NOTE.message(printable(note))));
        if let Some(hint) = &self.hint {
            group = group.element(Level::HELP.with_name("hint").message(printable(hint)));
        }
        renderer.render(&[group])
    }
}

/// The report without colour.
impl fmt::Display for Report {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.render(&Renderer::plain()))
    }
}

impl std::error::Error for Report {}

impl Excerpt {
    /// The line on which `span` starts. It reads only what it shows, however long the line is.
    fn new(text: &str, span: Range<usize>) -> Option<Self> {
        let (before, after) = text.split_at_checked(span.start)?;
        let in_line = |c: &char| !matches!(c, '\n' | '\r');
        let left: Vec<char> = before.chars().rev().take_while(in_line).take(CONTEXT + 1).collect();
        let right: Vec<char> = after.chars().take_while(in_line).take(CONTEXT + 1).collect();
        let shown =
            |(distance, &c): (usize, &char)| if distance < CONTEXT { harmless(c) } else { '…' };

        let mut line: String = left.iter().enumerate().rev().map(shown).collect();
        let mut marked = line.len()..line.len();
        let mut unmarked = span.len();
        for (distance, c) in right.iter().enumerate() {
            line.push(shown((distance, c)));
            if unmarked > 0 {
                unmarked = unmarked.saturating_sub(c.len_utf8());
                marked.end = line.len();
            }
        }
        Some(Excerpt { line, marked })
    }
}

/// Whether `stream` is a terminal, and `NO_COLOR` is not set.
pub(crate) fn has_colour(stream: &impl IsTerminal) -> bool {
    stream.is_terminal() && std::env::var_os("NO_COLOR").is_none_or(|value| value.is_empty())
}

pub(crate) fn printable(text: &str) -> String {
    text.chars().map(|c| if c == '\n' { c } else { harmless(c) }).collect()
}

/// `c`, or a stand-in if a terminal would obey it or would turn the line around.
fn harmless(c: char) -> char {
    let sets_direction = matches!(c, '\u{202a}'..='\u{202e}' | '\u{2066}'..='\u{2069}');
    if c.is_control() && c != '\t' || sets_direction { char::REPLACEMENT_CHARACTER } else { c }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_run_time_message_shows_as_much_as_is_known() {
        let text = Some("p.\nq('é') :- r(X).\n");
        let cases = [(2, 11, text), (2, 11, None), (2, 99, text), (9, 1, text), (0, 0, text)];
        let reports = cases.map(|(line, column, text)| {
            let report = Report::warning("r/1 has no clauses").with_hint("define it");
            report.at("q.P", Place { line, column }, text).to_string()
        });
        insta::assert_snapshot!(reports.join("\n\n"));
    }
}
