//! Reading terms, from streams and from atoms.

use bumpalo::Bump;
use flora_format::text::{self, Reader, SyntaxError};
use flora_format::{Clause, Offset, Term};

use super::options;
use super::writing::{Style, spell};
use crate::builtins::Builtin;
use crate::machine::{Machine, Outcome};
use crate::stream::Kind;
use crate::term::Cell;

pub const BUILTINS: &[Builtin] = &[
    deterministic!(
        "read(?Term)",
        |machine, [term]| read_term(machine, None, term, Cell::NIL),
        "Reads a term and its full stop, or gives `end_of_file`."
    ),
    deterministic!(
        "read(+Stream, ?Term)",
        |machine, [stream, term]| read_term(machine, Some(stream), term, Cell::NIL),
        "As `read/1`, from a stream."
    ),
    deterministic!(
        "read_term(?Term, +Options)",
        |machine, [term, options]| read_term(machine, None, term, options),
        "As `read/1`, with the options `variables`, `variable_names` and `singletons`."
    ),
    deterministic!(
        "read_term(+Stream, ?Term, +Options)",
        |machine, [stream, term, options]| read_term(machine, Some(stream), term, options),
        "As `read_term/2`, from a stream."
    ),
    deterministic!(
        "term_to_atom(?Term, ?Atom)",
        term_to_atom,
        "Reads `Atom` if it is bound, and else writes `Term` as `writeq/1` does."
    ),
    deterministic!(
        "atom_to_term(+Atom, ?Term, ?Bindings)",
        atom_to_term,
        "Reads an atom. `Bindings` has `Name = Variable` for each named variable."
    ),
];

const END_OF_FILE: Clause<'static> =
    Clause { term: Term::atom("end_of_file"), variables: &[], offset: Offset::NONE };

/// A term that has been read, with its variables in order of appearance.
struct Reading<'a> {
    clause: Clause<'a>,
    term: Cell,
    variables: Vec<Cell>,
}

/// Makes the list that an option asks for.
type Report = fn(&Reading<'_>, &mut Machine) -> Cell;

impl<'a> Reading<'a> {
    fn new(machine: &mut Machine, clause: Clause<'a>) -> Self {
        let mut variables = Vec::new();
        let term = machine.terms.import(clause.term, &mut variables);
        Reading { clause, term, variables }
    }

    fn singletons(&self, machine: &mut Machine) -> Cell {
        let mut occurrences = vec![0_usize; self.variables.len()];
        self.clause.term.variables().for_each(|number| occurrences[number as usize] += 1);
        self.bindings(machine, |number| occurrences[number] == 1)
    }

    /// `Name = Variable` for each named variable whose number is `wanted`.
    fn bindings(&self, machine: &mut Machine, wanted: impl Fn(usize) -> bool) -> Cell {
        let mut bindings = Vec::new();
        for (number, &name) in self.clause.variables.iter().enumerate() {
            if name != "_" && wanted(number) {
                let name = machine.terms.atom(name);
                bindings.push(machine.terms.build("=", &[name, self.variables[number]]));
            }
        }
        machine.terms.list(bindings)
    }
}

fn read_term(machine: &mut Machine, stream: Option<Cell>, term: Cell, list: Cell) -> Outcome<bool> {
    const DOMAIN: &str = "read_option";
    let mut requests = Vec::new();
    for (option, name, value) in options(machine, list, DOMAIN)? {
        let report: Report = match name.as_str() {
            "variables" => |reading, machine| machine.terms.list(reading.variables.iter().copied()),
            "variable_names" => |reading, machine| reading.bindings(machine, |_| true),
            "singletons" => |reading, machine| reading.singletons(machine),
            _ => return Err(machine.domain_error(DOMAIN, option)),
        };
        requests.push((report, value));
    }
    let arena = Bump::new();
    let clause = next_clause(machine, stream, &arena)?;
    let reading = Reading::new(machine, clause);
    Ok(machine.unify(term, reading.term)
        && requests.into_iter().all(|(report, value)| {
            let list = report(&reading, machine);
            machine.unify(value, list)
        }))
}

fn next_clause<'a>(
    machine: &mut Machine,
    stream: Option<Cell>,
    arena: &'a Bump,
) -> Outcome<Clause<'a>> {
    let conversion = machine.environment.flags.conversion();
    let (lines_before, text) = machine.with_source(stream, Some(Kind::Text), |source| {
        let lines_before = source.position.line;
        let text = match conversion {
            Some(convert) => arena.alloc_str(&source.get_converted_clause(convert)?),
            None => arena.alloc_str(source.get_clause()?),
        };
        Ok((lines_before, &*text))
    })?;
    match Reader::within(text, arena).clause(&machine.syntax) {
        Some(Ok(clause)) => Ok(clause),
        Some(Err(error)) => {
            let before = text.bytes().take(error.span.start as usize);
            let lines = lines_before + before.filter(|&byte| byte == b'\n').count();
            let (id, formal) = (machine.input_arg(stream, None)?, syntax_error(machine, &error));
            Err(machine.error_in_text(formal, id, lines))
        }
        None => machine.with_source(stream, None, |source| {
            source.pass_end();
            Ok(END_OF_FILE)
        }),
    }
}

fn syntax_error(machine: &mut Machine, error: &SyntaxError) -> Cell {
    let message = machine.terms.atom(&error.message);
    machine.terms.build("syntax_error", &[message])
}

fn read_atom<'a>(machine: &mut Machine, atom: Cell, arena: &'a Bump) -> Outcome<Reading<'a>> {
    let text = arena.alloc_str(&machine.name_arg(atom)?);
    match text::read_term(text, arena, &machine.syntax) {
        Ok(clause) => Ok(Reading::new(machine, clause)),
        Err(error) => {
            let formal = syntax_error(machine, &error);
            Err(machine.error(formal))
        }
    }
}

fn term_to_atom(machine: &mut Machine, [term, atom]: [Cell; 2]) -> Outcome<bool> {
    if !atom.is_var() {
        let read = read_atom(machine, atom, &Bump::new())?.term;
        return Ok(machine.unify(term, read));
    }
    let mut text = String::new();
    spell(machine, &mut text, term, &Style::QUOTED)?;
    let written = machine.terms.atom(&text);
    Ok(machine.unify(atom, written))
}

fn atom_to_term(machine: &mut Machine, [atom, term, bindings]: [Cell; 3]) -> Outcome<bool> {
    let arena = Bump::new();
    let reading = read_atom(machine, atom, &arena)?;
    let named = reading.bindings(machine, |_| true);
    Ok(machine.unify(term, reading.term) && machine.unify(bindings, named))
}
