//! One text, what the compiler finds in it, and its places as the protocol counts them.

use std::cell::OnceCell;
use std::ops::Range;
use std::panic::{AssertUnwindSafe, catch_unwind};

use flora_compiler::{Diagnostic, Language, Mention, Severity, Source};
use line_index::{LineCol, LineIndex, TextSize, WideEncoding, WideLineCol};
use lsp_types::{DiagnosticSeverity, Location, Position, Uri};

use crate::module_path::ModulePath;

pub(super) struct Document {
    pub uri: Uri,
    /// Its path, beside which its modules and included files are sought.
    pub name: String,
    pub language: Language,
    pub text: String,
    modules: ModulePath,
    lines: LineIndex,
    mentions: OnceCell<Vec<Mention>>,
}

impl Document {
    pub fn new(
        uri: Uri,
        name: String,
        language: Language,
        text: &str,
        modules: &ModulePath,
    ) -> Self {
        // None of this moves a line or a column.
        let text = text.replace("\r\n", "\n").replace('\r', "\n");
        let text = text.strip_prefix('\u{feff}').map_or(text.clone(), |rest| format!(" {rest}"));
        let (lines, modules) = (LineIndex::new(&text), modules.clone());
        Document { uri, name, language, text, modules, lines, mentions: OnceCell::new() }
    }

    fn source(&self) -> Source<'_> {
        Source { name: &self.name, text: &self.text, language: self.language }
    }

    pub fn mentions(&self) -> &[Mention] {
        self.mentions.get_or_init(|| {
            guarded(|| self.modules.compiler(false).survey(self.source())).unwrap_or_default()
        })
    }

    /// The name that the cursor is in, or just behind.
    pub fn mention_at(&self, position: Position) -> Option<&Mention> {
        let (offset, mentions) = (self.offset(position), self.mentions());
        let next = mentions.get(mentions.partition_point(|it| it.span.end < offset))?;
        (next.span.start <= offset).then_some(next)
    }

    pub fn diagnostics(&self) -> Vec<lsp_types::Diagnostic> {
        let Some(compiled) = guarded(|| self.modules.compiler(false).compile(self.source())) else {
            return vec![
                self.diagnostic(Diagnostic::error(0..0, "the compiler fails on this text")),
            ];
        };
        let place_here = |mut diagnostic: Diagnostic| {
            if let Some(file) = diagnostic.file.map(|file| &compiled.included[file]) {
                let before = file.text.get(..diagnostic.span.start as usize).unwrap_or_default();
                let line = before.matches('\n').count() + 1;
                diagnostic.message = format!("{}:{line}: {}", file.name, diagnostic.message);
                let start = self.text.find("#include").unwrap_or(0) as u32;
                diagnostic.span = start..start;
            }
            self.diagnostic(diagnostic)
        };
        compiled.diagnostics.iter().cloned().map(place_here).collect()
    }

    fn diagnostic(&self, it: Diagnostic) -> lsp_types::Diagnostic {
        let Diagnostic { severity, mut message, mut span, hint, .. } = it;
        if span.is_empty() {
            let rest = self.text.get(span.start as usize..).unwrap_or_default();
            let word = rest.len() - rest.trim_start_matches(is_in_name).len();
            span.end += word.max(rest.chars().next().map_or(0, char::len_utf8)) as u32;
        }
        message.extend(hint.filter(|it| !it.is_empty()).map(|hint| format!("\n{hint}")));
        lsp_types::Diagnostic {
            range: self.range(&span),
            severity: Some(match severity {
                Severity::Error => DiagnosticSeverity::ERROR,
                Severity::Warning => DiagnosticSeverity::WARNING,
            }),
            source: Some("flora".into()),
            message,
            ..lsp_types::Diagnostic::default()
        }
    }

    pub fn location(&self, span: &Range<u32>) -> Location {
        Location::new(self.uri.clone(), self.range(span))
    }

    pub fn range(&self, span: &Range<u32>) -> lsp_types::Range {
        lsp_types::Range::new(self.position(span.start), self.position(span.end))
    }

    fn position(&self, offset: u32) -> Position {
        let offset = self.text.floor_char_boundary(offset as usize);
        let place = self.lines.line_col(TextSize::new(offset as u32));
        let wide = self.lines.to_wide(WideEncoding::Utf16, place);
        Position::new(place.line, wide.map_or(place.col, |wide| wide.col))
    }

    /// A position past the end of its line or of the text stands for that end.
    pub fn offset(&self, Position { line, character }: Position) -> u32 {
        let Some(whole) = self.lines.line(line) else { return self.text.len() as u32 };
        let length = self.text[whole].trim_end_matches('\n').len() as u32;
        let wide = WideLineCol { line, col: character.min(length) };
        let column = self.lines.to_utf8(WideEncoding::Utf16, wide).map_or(0, |it: LineCol| it.col);
        let offset = u32::from(whole.start()) + column.min(length);
        self.text.floor_char_boundary(offset as usize) as u32
    }

    /// The line that has this offset, and the comment lines just above it.
    pub fn commented_line(&self, offset: u32) -> &str {
        let (before, after) = self.text.split_at(offset as usize);
        let mut start = before.rfind('\n').map_or(0, |end| end + 1);
        for line in self.text[..start].split_inclusive('\n').rev() {
            if !line.starts_with('%') && !line.starts_with("//") {
                break;
            }
            start -= line.len();
        }
        &self.text[start..before.len() + after.find('\n').unwrap_or(after.len())]
    }
}

pub(super) fn is_in_name(character: char) -> bool {
    character.is_alphanumeric() || character == '_'
}

/// A fault of the compiler must not cost the user the server.
fn guarded<T>(work: impl FnOnce() -> T) -> Option<T> {
    catch_unwind(AssertUnwindSafe(work)).ok()
}
