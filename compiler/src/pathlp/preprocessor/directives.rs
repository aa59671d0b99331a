//! The lines that start with `#`.

use std::ops::Range;
use std::rc::Rc;

use flora_format::Term;

use super::macros::Macro;
use super::{Condition, File, Outcome, Preprocessor, ROOM_PER_BYTE, first_word};
use crate::Diagnostic;
use crate::limits::MOST_BYTES;
use crate::pathlp::lexer::name_length;
use crate::pathlp::write::write_value;

const MOST_OPEN_FILES: usize = 100;

impl Preprocessor<'_> {
    pub(super) fn directive(
        &mut self,
        line: &str,
        span: Range<u32>,
        conditions: &mut Vec<Condition>,
    ) -> Result<(), Diagnostic> {
        let error = |message: String| Diagnostic::error(span.clone(), message);
        let (name, rest) =
            line.strip_prefix("###").map_or_else(|| first_word(&line[1..]), |rest| ("###", rest));
        if self.conditional(name, rest, span.start, conditions).map_err(error)?
            || conditions.last().is_some_and(|condition| !condition.is_active)
        {
            return Ok(());
        }
        let text = match name {
            "include" => {
                let file = self.included(rest).map_err(error)?;
                self.file(file)?;
                Ok(String::new())
            }
            "exec" => return self.exec(rest.trim(), span),
            "error" => Err(rest.trim().to_owned()),
            "warning" => {
                self.diagnostics.push(Diagnostic::warning(span.clone(), rest.trim()));
                Ok(String::new())
            }
            "eval" => self.value_of(rest, false).map(|value| value.to_string()),
            "###" => library(rest.trim()),
            "define" | "defeval" => self.define(rest, name == "defeval").map(|()| String::new()),
            "undef" => self
                .macro_name(rest)
                .map(|name| self.macros.defined.remove(&name))
                .map(|_| String::new()),
            "mode" => self.macros.mode.change(rest, &mut self.saved_modes).map(|()| String::new()),
            _ => {
                return Err(error(format!("there is no directive `#{name}`"))
                    .with_hint("a comment starts with `%`"));
            }
        };
        text.and_then(|text| self.emit(&(text + " "), span.start, false)).map_err(error)
    }

    pub(super) fn macro_name(&self, text: &str) -> Outcome<String> {
        let name = self.macros.mode.without_comments(text);
        let is_name = !name.is_empty() && name_length(&name) == name.len();
        if is_name { Ok(name) } else { Err("expected the name of a macro".to_owned()) }
    }

    fn define(&mut self, text: &str, expands_now: bool) -> Outcome<()> {
        let (name, mut body) = first_word(text);
        let (name, mut parameters) = (self.macro_name(name)?, None);
        if body.starts_with('(') {
            let (names, length) = self.macros.mode.arguments(body).ok_or("expected `)`")?;
            let names =
                names.into_iter().map(|name| self.macro_name(name)).collect::<Outcome<Vec<_>>>();
            (parameters, body) =
                (Some(names.map_err(|_| "a parameter is a plain word")?), &body[length..]);
        }
        let mut body = self.macros.mode.without_comments(body);
        if expands_now {
            let themselves = parameters.iter().flatten().map(|name| (name.as_str(), name.clone()));
            body = self.macros.expand_with(&body, &themselves.collect())?;
        }
        self.macros.defined.insert(name, Rc::new(Macro { parameters, body }));
        Ok(())
    }

    fn included(&mut self, text: &str) -> Outcome<Rc<File>> {
        let text = self.macros.mode.without_comments(text);
        let text = if text.starts_with('<') { text } else { self.macros.expand(&text)? };
        let name = text.trim().trim_matches(['"', '\'', '<', '>']);
        let includer = self.open.last().map_or("", |file| file.name.as_str());
        let read = self.compiler.read_included.as_ref().ok_or("no file can be included here")?;
        let found = read(name, includer)?;
        // Once more is no cycle yet, as a condition may end it.
        let is_same = |file: &&Rc<File>| file.text == found.text;
        if self.open.len() == MOST_OPEN_FILES {
            return Err(format!("files are included more than {MOST_OPEN_FILES} deep"));
        } else if self.open.iter().filter(is_same).count() > 1 {
            let cycle = self.open.iter().rev().take_while(|file| !is_same(file));
            let mut names: Vec<_> =
                cycle.map(|file| file.name.as_str()).chain([&*found.name]).take(5).collect();
            names.reverse();
            return Err(format!(
                "the files form an include cycle: `{}` includes `{name}`",
                names.join("` includes `")
            ));
        }
        self.macros.spend(found.text.len() + 4096)?;
        if let Some(known) = self.files.iter().find(|file| file.name == found.name) {
            return Ok(known.clone());
        }
        self.macros.allow((found.text.len() + 64).saturating_mul(ROOM_PER_BYTE));
        if self.files.iter().map(|file| file.text.len()).sum::<usize>() + found.text.len()
            > MOST_BYTES
        {
            return Err("the files are larger than 2 GiB together".to_owned());
        }
        Ok(self.register(&found.name, &found.text))
    }

    fn exec(&mut self, command: &str, span: Range<u32>) -> Result<(), Diagnostic> {
        let Some(run) = self.compiler.run_command else {
            return Err(Diagnostic::error(
                span,
                "`#exec` would run a command, which needs --allow-exec",
            )
            .with_hint("allow it only for files that you trust"));
        };
        let emitted = run(command).and_then(|output| self.emit(&(output + " "), span.start, false));
        emitted.map_err(|why| Diagnostic::error(span, why))
    }
}

/// The query that `### name.lpp` stands for.
fn library(name: &str) -> Outcome<String> {
    if !name.ends_with(".lpp") {
        return Err("`###` takes the name of a library, which ends in `.lpp`".to_owned());
    }
    let mut query = ":- load(".to_owned();
    write_value(&mut query, Term::atom(name), &[]);
    Ok(query + ");")
}
