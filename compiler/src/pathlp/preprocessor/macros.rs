//! The expansion of macros.

use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::mode::{Mode, Piece};
use super::{Outcome, ROOM, ROOM_PER_BYTE};

const MOST_NESTING: usize = 200;

pub(super) struct Macro {
    /// `None` for a constant.
    pub parameters: Option<Vec<String>>,
    pub body: String,
}

pub(super) struct Macros {
    pub defined: FxHashMap<String, Rc<Macro>>,
    pub mode: Mode,
    /// How many more bytes macros and included files may give.
    room: usize,
    /// The macros whose bodies are being expanded.
    active: Vec<String>,
    nesting: usize,
}

/// The values of the parameters of the macro at hand.
pub(super) type Bindings<'b> = FxHashMap<&'b str, String>;

impl Macros {
    pub fn new(room: usize) -> Macros {
        Macros {
            defined: FxHashMap::default(),
            mode: Mode::default(),
            room,
            active: Vec::new(),
            nesting: 0,
        }
    }

    /// A file that is read for the first time makes room as the source does.
    pub fn allow(&mut self, bytes: usize) {
        self.room = self.room.saturating_add(bytes);
    }

    pub fn spend(&mut self, bytes: usize) -> Outcome<()> {
        const OVERHEAD: usize = 16;
        let too_much = || {
            format!(
                "macros and included files give too much text here: the limit is {} MiB, and \
                 {ROOM_PER_BYTE} times the size of the files",
                ROOM >> 20
            )
        };
        self.room = self.room.checked_sub(bytes + OVERHEAD).ok_or_else(too_much)?;
        Ok(())
    }

    pub fn expand(&mut self, text: &str) -> Outcome<String> {
        self.expand_with(text, &Bindings::default())
    }

    pub fn expand_with(&mut self, mut text: &str, bindings: &Bindings<'_>) -> Outcome<String> {
        self.spend(text.len())?;
        let mut out = String::new();
        while !text.is_empty() {
            let (piece, mut length) = self.mode.piece(text);
            let word = &text[..length];
            match (piece, bindings.get(word)) {
                (Piece::Word, Some(value)) => {
                    self.spend(value.len())?;
                    out += value;
                }
                (Piece::Word, None)
                    if let Some((value, end)) = self.call(text, length, bindings)? =>
                {
                    self.spend(value.len())?;
                    (out, length) = (out + &value, end);
                }
                (Piece::Comment | Piece::Hidden, _) => out.push(' '),
                _ => out += word,
            }
            text = &text[length..];
        }
        Ok(out)
    }

    /// If the word that `text` starts with calls a macro: its value, and the length of the call.
    pub fn call(
        &mut self,
        text: &str,
        length: usize,
        bindings: &Bindings<'_>,
    ) -> Outcome<Option<(String, usize)>> {
        let (name, rest) = text.split_at(length);
        let Some(called) = self.defined.get(name).cloned() else { return Ok(None) };
        let (parameters, (arguments, more)) = match &called.parameters {
            None => (&[][..], (Vec::new(), 0)),
            Some(_) if !rest.starts_with('(') => return Ok(None),
            Some(parameters) => {
                let unclosed = || format!("the arguments of the macro `{name}` are never closed");
                (&parameters[..], self.mode.arguments(rest).ok_or_else(unclosed)?)
            }
        };
        if let (wanted, given) = (parameters.len(), arguments.len())
            && wanted != given
        {
            let plural = if wanted == 1 { "" } else { "s" };
            return Err(format!("the macro `{name}` takes {wanted} argument{plural}, not {given}"));
        }
        if let Some(first) = self.active.iter().position(|active| active == name) {
            let cycle = self.active[first..].join("` uses `");
            return Err(format!("the macro `{name}` never ends: `{cycle}` uses `{name}`"));
        }
        if self.nesting == MOST_NESTING {
            return Err(format!("macros are nested more than {MOST_NESTING} deep"));
        }
        // `#if` goes on after an error, so the state is put back in any case.
        self.nesting += 1;
        let value = self.bind(parameters, &arguments, bindings).and_then(|values| {
            self.active.push(name.to_owned());
            let value = self.expand_with(&called.body, &values);
            self.active.pop();
            value
        });
        self.nesting -= 1;
        Ok(Some((value?, length + more)))
    }

    fn bind<'p>(
        &mut self,
        parameters: &'p [String],
        arguments: &[&str],
        outer: &Bindings<'_>,
    ) -> Outcome<Bindings<'p>> {
        let mut values = Bindings::default();
        for (name, text) in parameters.iter().zip(arguments) {
            self.spend(name.len())?;
            let value = self.expand_with(text, outer)?;
            values.entry(name).or_insert(value);
        }
        Ok(values)
    }
}
