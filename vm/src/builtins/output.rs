//! Writing terms.

use std::io::{self, BufWriter, Write};

use bumpalo::Bump;
use flora_format::text::{WriteOptions, write_term};

use super::Builtin;
use crate::machine::{Machine, Outcome};
use crate::term::Cell;

pub const BUILTINS: &[Builtin] = &[
    deterministic!("write(?Term)", write, "Writes a term, without quotes."),
    deterministic!("nl", |machine, []| machine.emit("\n"), "Ends the line."),
];

pub struct Output(BufWriter<Box<dyn Write + Send>>);

impl Default for Output {
    fn default() -> Output {
        Output(BufWriter::new(Box::new(io::stdout())))
    }
}

fn write(machine: &mut Machine, [term]: [Cell; 1]) -> Outcome<bool> {
    let (arena, mut text) = (Bump::new(), String::new());
    let tree = machine.terms.export(term, &arena, &mut Vec::new());
    write_term(&mut text, tree, &WriteOptions::plain(&machine.syntax.operators));
    machine.emit(&text)
}

impl Machine {
    /// Sends what the program writes to `user_output` elsewhere.
    pub fn redirect_output(&mut self, output: Box<dyn Write + Send>) {
        self.environment.output = Output(BufWriter::new(output));
    }

    /// Writes out what the program has written to `user_output`.
    pub fn flush_output(&mut self) -> io::Result<()> {
        self.environment.output.0.flush()
    }

    fn emit(&mut self, text: &str) -> Outcome<bool> {
        let written = self.environment.output.0.write_all(text.as_bytes());
        written.map(|()| true).map_err(|error| self.system_error(&error.to_string()))
    }
}
