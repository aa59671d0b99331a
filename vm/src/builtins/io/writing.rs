//! Writing terms.

use bumpalo::Bump;
use flora_format::text::{self, WriteOptions};
use flora_format::{Clause, Offset, Term};
use rustc_hash::FxHashMap;

use super::{boolean, name_of, options, setting};
use crate::builtins::Builtin;
use crate::machine::{Machine, Outcome};
use crate::term::{Cell, ListEnd};

pub const BUILTINS: &[Builtin] = &[
    deterministic!(
        "write(?Term)",
        |machine, [term]| write(machine, None, term, &Style::PLAIN),
        "Writes a term, without quotes."
    ),
    deterministic!(
        "write(+Stream, ?Term)",
        |machine, [stream, term]| write(machine, Some(stream), term, &Style::PLAIN),
        "As `write/1`, to a stream."
    ),
    deterministic!(
        "writeln(?Term)",
        |machine, [term]| writeln(machine, None, term),
        "As `write/1`, and ends the line."
    ),
    deterministic!(
        "writeln(+Stream, ?Term)",
        |machine, [stream, term]| writeln(machine, Some(stream), term),
        "As `writeln/1`, to a stream."
    ),
    deterministic!(
        "writeq(?Term)",
        |machine, [term]| write(machine, None, term, &Style::QUOTED),
        "Writes a term, with the quotes that reading it needs."
    ),
    deterministic!(
        "writeq(+Stream, ?Term)",
        |machine, [stream, term]| write(machine, Some(stream), term, &Style::QUOTED),
        "As `writeq/1`, to a stream."
    ),
    deterministic!(
        "print(?Term)",
        |machine, [term]| write(machine, None, term, &Style::QUOTED),
        "As `writeq/1`."
    ),
    deterministic!(
        "print(+Stream, ?Term)",
        |machine, [stream, term]| write(machine, Some(stream), term, &Style::QUOTED),
        "As `writeq/2`."
    ),
    deterministic!(
        "write_canonical(?Term)",
        |machine, [term]| write(machine, None, term, &Style::CANONICAL),
        "Writes a term with quotes and without operators."
    ),
    deterministic!(
        "write_canonical(+Stream, ?Term)",
        |machine, [stream, term]| write(machine, Some(stream), term, &Style::CANONICAL),
        "As `write_canonical/1`, to a stream."
    ),
    deterministic!(
        "write_term(?Term, +Options)",
        |machine, [term, options]| write_term(machine, None, term, options),
        "Writes with the options `quoted`, `ignore_ops`, `numbervars`, `variable_names` and `max_depth`."
    ),
    deterministic!(
        "write_term(+Stream, ?Term, +Options)",
        |machine, [stream, term, options]| write_term(machine, Some(stream), term, options),
        "As `write_term/2`, to a stream."
    ),
    deterministic!(
        "portray_clause(?Clause)",
        |machine, [clause]| portray_clause(machine, None, clause),
        "Writes a clause as source text, one goal a line."
    ),
    deterministic!(
        "portray_clause(+Stream, ?Clause)",
        |machine, [stream, clause]| portray_clause(machine, Some(stream), clause),
        "As `portray_clause/1`, to a stream."
    ),
];

const DOMAIN: &str = "write_option";

#[derive(Default)]
pub(super) struct Style {
    quoted: bool,
    ignore_ops: bool,
    number_vars: bool,
    max_depth: Option<usize>,
    /// Variables, and what to call them. The first name of each counts.
    names: Vec<(Cell, String)>,
}

impl Style {
    pub const PLAIN: Style = Style::new(false, false);
    pub const QUOTED: Style = Style::new(true, false);
    pub const CANONICAL: Style = Style::new(true, true);

    const fn new(quoted: bool, ignore_ops: bool) -> Style {
        Style { quoted, ignore_ops, number_vars: !ignore_ops, max_depth: None, names: Vec::new() }
    }
}

/// Adds a term's text to `out`.
pub(super) fn spell(
    machine: &mut Machine,
    out: &mut String,
    term: Cell,
    style: &Style,
) -> Outcome<()> {
    if let Some(name) = name_of(machine, term).filter(|_| !style.quoted) {
        out.push_str(name);
        return Ok(());
    }
    let (arena, mut variables) = (Bump::new(), Vec::new());
    let tree = machine.terms.export(term, &arena, &mut variables);
    if style.max_depth.is_none() {
        require_room_for_text(machine, tree)?;
    }
    let given: FxHashMap<Cell, &str> =
        style.names.iter().rev().map(|(variable, name)| (*variable, name.as_str())).collect();
    let name = |(number, variable): (usize, &Cell)| match given.get(variable) {
        Some(name) => name,
        None => &*arena.alloc_str(&default_name(machine, *variable, number)),
    };
    let names: Vec<&str> = variables.iter().enumerate().map(name).collect();
    let portray = |term: Term<'_>| machine.host.portray(term, &names);
    // What is quoted must read back as Prolog.
    let is_plain = !style.quoted && !style.ignore_ops && style.max_depth.is_none();
    let options = WriteOptions {
        portray: is_plain.then_some(&portray),
        quoted: style.quoted,
        ignore_ops: style.ignore_ops,
        number_vars: style.number_vars,
        max_depth: style.max_depth,
        variables: &names,
        ..WriteOptions::plain(&machine.syntax.operators)
    };
    text::write_term(out, tree, &options);
    Ok(())
}

/// A variable is named after its place on the heap. Any other cell stands for a cycle.
fn default_name(machine: &Machine, variable: Cell, number: usize) -> String {
    if !variable.is_var() {
        return format!("_S{number}");
    }
    let bytes = variable.address().bits() - machine.terms.heap.base().bits();
    format!("_G{}", bytes / size_of::<Cell>())
}

/// A term that shares its parts may be far too long to write out.
fn require_room_for_text(machine: &mut Machine, tree: Term<'_>) -> Outcome<()> {
    const STEP: usize = 1 << 20;
    let (mut subterms, mut count) = (tree.subterms(), 0);
    while subterms.nth(STEP).is_some() {
        count += STEP;
        machine.require_room(count)?;
    }
    Ok(())
}

fn write(machine: &mut Machine, stream: Option<Cell>, term: Cell, style: &Style) -> Outcome<bool> {
    let mut text = String::new();
    spell(machine, &mut text, term, style)?;
    machine.emit(stream, &text)
}

fn writeln(machine: &mut Machine, stream: Option<Cell>, term: Cell) -> Outcome<bool> {
    let mut text = String::new();
    spell(machine, &mut text, term, &Style::PLAIN)?;
    text.push('\n');
    machine.emit(stream, &text)
}

fn write_term(
    machine: &mut Machine,
    stream: Option<Cell>,
    term: Cell,
    list: Cell,
) -> Outcome<bool> {
    let mut style = Style::default();
    for (option, name, value) in options(machine, list, DOMAIN)? {
        match name.as_str() {
            "quoted" => style.quoted = setting(machine, DOMAIN, option, boolean)?,
            "ignore_ops" => style.ignore_ops = setting(machine, DOMAIN, option, boolean)?,
            "numbervars" => style.number_vars = setting(machine, DOMAIN, option, boolean)?,
            "variable_names" => style.names = variable_names(machine, option, value)?,
            "max_depth" if value.is_var() => return Err(machine.instantiation_error()),
            "max_depth" if value.is_int() && value.int() >= 0 => {
                style.max_depth = Some(value.as_count()).filter(|&depth| depth > 0);
            }
            _ => return Err(machine.domain_error(DOMAIN, option)),
        }
    }
    write(machine, stream, term, &style)
}

fn variable_names(machine: &mut Machine, option: Cell, list: Cell) -> Outcome<Vec<(Cell, String)>> {
    let (mut items, equals) = (Vec::new(), machine.terms.atoms.intern("="));
    match machine.terms.walk_list(list, |item| items.push(item)) {
        ListEnd::Nil => {}
        ListEnd::Variable(_) => return Err(machine.instantiation_error()),
        ListEnd::Other(_) => return Err(machine.domain_error(DOMAIN, option)),
    }
    let mut names = Vec::new();
    for item in items {
        let [name, variable] = item.matching(equals).unwrap_or([item, Cell::NULL]);
        match name_of(machine, name) {
            Some(name) if variable != Cell::NULL => names.push((variable, name.to_owned())),
            _ if name.is_var() => return Err(machine.instantiation_error()),
            _ => return Err(machine.domain_error(DOMAIN, option)),
        }
    }
    Ok(names)
}

/// Variables are named `A`, `B`, … in order, and `_` if they occur once.
fn portray_clause(machine: &mut Machine, stream: Option<Cell>, clause: Cell) -> Outcome<bool> {
    let (arena, mut variables) = (Bump::new(), Vec::new());
    let term = machine.terms.export(clause, &arena, &mut variables);
    require_room_for_text(machine, term)?;
    let mut occurrences = vec![0_usize; variables.len()];
    term.variables().for_each(|number| occurrences[number as usize] += 1);
    let mut letters = (0..).map(|number| {
        let mut name = String::new();
        text::write_variable_name(&mut name, number);
        &*arena.alloc_str(&name)
    });
    let name = |count| if count > 1 { letters.next().unwrap_or_default() } else { "_" };
    let names: Vec<&str> = occurrences.into_iter().map(name).collect();
    let mut text = String::new();
    let clause = Clause { term, variables: &names, offset: Offset::NONE };
    text::write_clause(&mut text, &clause, &machine.syntax.operators);
    machine.emit(stream, &text)
}
