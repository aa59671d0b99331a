//! The lines that start with `#`.

use std::ops::Range;
use std::rc::Rc;

use flora_format::Term;

use super::arithmetic::evaluate;
use super::macros::{Macro, Mode, Outcome, Piece};
use super::{Condition, File, MOST_BYTES, Preprocessor, ROOM_PER_BYTE};
use crate::Diagnostic;
use crate::pathlp::lexer::{name_length, quoted_length};
use crate::pathlp::write::write_value;

const MOST_OPEN_FILES: usize = 100;

/// The first word of a text, and what follows it.
fn first_word(text: &str) -> (&str, &str) {
    let text = text.trim_start();
    text.split_at(name_length(text))
}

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
            "mode" => self.change_mode(rest).map(|()| String::new()),
            _ => {
                return Err(error(format!("there is no directive `#{name}`"))
                    .with_hint("a comment starts with `%`"));
            }
        };
        text.and_then(|text| self.emit(&(text + " "), span.start, false)).map_err(error)
    }

    /// Says whether the directive is one of those that make conditions.
    fn conditional(
        &mut self,
        name: &str,
        rest: &str,
        at: u32,
        open: &mut Vec<Condition>,
    ) -> Outcome<bool> {
        let mut condition = match name {
            "if" | "ifdef" | "ifndef" | "ifeq" | "ifneq" => {
                let is_decided = open.last().is_some_and(|outer| !outer.is_active);
                Condition { at, is_active: false, is_decided, has_else: false }
            }
            "elif" | "else" | "endif" => open.pop().ok_or(format!("`#{name}` has no `#if`"))?,
            _ => return Ok(false),
        };
        if name == "endif" {
            return Ok(true);
        } else if std::mem::replace(&mut condition.has_else, name == "else") {
            return Err(format!("`#{name}` cannot follow `#else`"));
        }
        condition.is_active = !condition.is_decided && self.holds(name, rest)?;
        condition.is_decided |= condition.is_active;
        open.push(condition);
        Ok(true)
    }

    fn holds(&mut self, name: &str, rest: &str) -> Outcome<bool> {
        Ok(match name {
            "else" => true,
            "ifdef" | "ifndef" => {
                self.macros.defined.contains_key(&self.macro_name(rest)?) == (name == "ifdef")
            }
            "ifeq" | "ifneq" => {
                let sides = self.macros.mode.without_comments(rest);
                let (left, right) =
                    self.two_parts(&sides).ok_or(format!("`#{name}` takes two texts"))?;
                let (left, right) =
                    (self.macros.expand(left, &[])?, self.macros.expand(right, &[])?);
                (left.trim() == right.trim()) == (name == "ifeq")
            }
            _ => self.value_of(rest, true)? != 0,
        })
    }

    /// Split at the first layout outside quotes and brackets.
    fn two_parts<'t>(&self, text: &'t str) -> Option<(&'t str, &'t str)> {
        let mut at = 0;
        while !text[at..].starts_with(char::is_whitespace) {
            at += match text[at..].bytes().next()? {
                b'(' => self.macros.mode.arguments(&text[at..])?.1,
                _ => self.macros.mode.piece(&text[at..]).1,
            };
        }
        Some(text.split_at(at))
    }

    /// A `%` is the remainder if numbers follow it, and else starts a comment.
    fn value_of(&mut self, text: &str, takes_words: bool) -> Outcome<i64> {
        if text.contains('%') {
            let as_operator = self.with_numbers(&text.replace('%', " mod "));
            if let Ok(value) = as_operator.and_then(|text| evaluate(&text, false)) {
                return Ok(value);
            }
        }
        evaluate(&self.with_numbers(&self.macros.mode.without_comments(text))?, takes_words)
    }

    /// Replaces each `defined(Name)`, and then the macros.
    fn with_numbers(&mut self, mut text: &str) -> Outcome<String> {
        let mut out = String::new();
        while !text.is_empty() {
            let (piece, rest) = text.split_at(self.macros.mode.piece(text).1);
            text = rest;
            if piece != "defined" {
                out += piece;
                continue;
            }
            let enclosed = rest.trim_start().strip_prefix('(');
            let (name, rest) = first_word(enclosed.unwrap_or(rest));
            let rest =
                if enclosed.is_some() { rest.trim_start().strip_prefix(')') } else { Some(rest) };
            text =
                rest.filter(|_| !name.is_empty()).ok_or("`defined` takes the name of a macro")?;
            out += if self.macros.defined.contains_key(name) { " 1 " } else { " 0 " };
        }
        self.macros.expand(&out, &[])
    }

    fn macro_name(&self, text: &str) -> Outcome<String> {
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
            body = self.macros.expand(&body, &themselves.collect::<Vec<_>>())?;
        }
        self.macros.defined.insert(name, Rc::new(Macro { parameters, body }));
        Ok(())
    }

    fn included(&mut self, text: &str) -> Outcome<Rc<File>> {
        let text = self.macros.mode.without_comments(text);
        let text = if text.starts_with('<') { text } else { self.macros.expand(&text, &[])? };
        let name = text.trim().trim_matches(['"', '\'', '<', '>']);
        let includer = self.open.last().map_or("", |file| file.name.as_str());
        let read = self.compiler.read_included.as_ref().ok_or("no file can be included here")?;
        let found = read(name, includer)?;
        // Once more is no cycle yet, as a condition may end it.
        let is_same = |file: &&Rc<File>| file.text == found.text;
        if self.open.iter().filter(is_same).count() > 1 || self.open.len() == MOST_OPEN_FILES {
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

    fn change_mode(&mut self, text: &str) -> Outcome<()> {
        let (command, rest) = first_word(text);
        let mode = &mut self.macros.mode;
        match (command, first_word(rest).0, &strings(rest)[..]) {
            ("standard", "pathlp" | "prolog" | "Prolog" | "default", _) => *mode = Mode::default(),
            ("standard", "C" | "cpp", _) => {
                *mode = Mode(vec![(Piece::Hidden, "//".into(), "\n".into())])
            }
            ("save" | "push", ..) => self.saved_modes.push(mode.clone()),
            ("restore" | "pop", ..) => {
                *mode = self.saved_modes.pop().ok_or("no mode has been saved")?
            }
            ("comment" | "string", _, [start, end, ..]) if !start.is_empty() && !end.is_empty() => {
                let piece = if command == "comment" { Piece::Hidden } else { Piece::Other };
                mode.0.push((piece, start.clone(), end.clone()));
            }
            ("nocomment" | "nostring", _, start) => {
                mode.0.retain(|it| start.first().is_some_and(|s| *s != it.1))
            }
            _ => {
                return Err("`#mode` takes `standard pathlp`, `standard C`, `push`, `pop`, \
                    `comment \"start\" \"end\"`, `string \"start\" \"end\"`, `nocomment` or `nostring`"
                    .to_owned());
            }
        }
        Ok(())
    }
}

/// The texts in double quotes.
fn strings(mut text: &str) -> Vec<String> {
    let mut found = Vec::new();
    while let Some(start) = text.find('"')
        && let Some(length) = quoted_length(&text[start..])
    {
        found.push(text[start + 1..start + length - 1].replace("\\n", "\n").replace("\\\"", "\""));
        text = &text[start + length..];
    }
    found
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
