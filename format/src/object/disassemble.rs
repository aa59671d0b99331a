//! An object as text for people to read.

use std::fmt::{self, Display, Formatter};

use bumpalo::Bump;

use super::{
    Code, Declaration, Definition, Entry, Goal, Inclusion, Instruction, Key, Label, Object,
    Operand, Place, PredicateId, Reg, Rows, Rule, Slot, Symbol, Value, Word,
};
use crate::text::{Operators, WriteOptions, write_quoted_atom, write_term};

/// The column where remarks start.
const REMARKS: usize = 52;

impl Object {
    /// Lists all that a valid object holds. Remarks after `%` give source lines and columns.
    pub fn disassemble(&self) -> String {
        Listing { object: self, operators: Operators::standard() }.to_string()
    }
}

struct Listing<'a> {
    object: &'a Object,
    operators: Operators,
}

impl Display for Listing<'_> {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let Object { language, source, declarations, definitions, goals, .. } = self.object;
        if !source.is_empty() {
            writeln!(f, "source {source} ({language})")?;
        }
        for Inclusion { source, lines_before } in &self.object.included {
            writeln!(f, "include {source} after line {lines_before}")?;
        }
        for (declaration, place) in declarations {
            line(f, &self.declaration(declaration), *place)?;
        }
        let mut apart = !(source.is_empty() && declarations.is_empty());
        for definition in definitions {
            f.write_str(if std::mem::replace(&mut apart, true) { "\n" } else { "" })?;
            self.definition(f, definition)?;
        }
        goals.iter().try_for_each(|goal| self.goal(f, goal))
    }
}

impl Listing<'_> {
    fn declaration(&self, declaration: &Declaration) -> String {
        match *declaration {
            Declaration::Module(name) => format!("module {}", self.name(name)),
            Declaration::Export(predicate) => format!("export {}", self.predicate(predicate)),
            Declaration::Import { predicate, from } => {
                format!("import {} from {}", self.predicate(predicate), self.name(from))
            }
            Declaration::ImportAll(from) => format!("import all from {}", self.name(from)),
            Declaration::Restored(predicate) => format!("restored {}", self.predicate(predicate)),
            Declaration::Relation(predicate) => format!("relation {}", self.predicate(predicate)),
            Declaration::Dynamic(predicate) => format!("dynamic {}", self.predicate(predicate)),
            Declaration::Table { predicate, options } => {
                format!("table {} {}", self.predicate(predicate), self.constant(options))
            }
            Declaration::Meta { predicate, ref arguments } => {
                format!("meta {} {arguments:?}", self.predicate(predicate))
            }
            Declaration::Operator { priority, kind, name } => {
                format!("operator {priority} {} {}", self.name(kind), self.name(name))
            }
        }
    }

    fn definition(&self, f: &mut Formatter<'_>, definition: &Definition) -> fmt::Result {
        write!(f, "predicate {}", self.predicate(definition.predicate))?;
        match definition.stage {
            0 => writeln!(f)?,
            stage => writeln!(f, " after goal {stage}")?,
        }
        let arity = self.object.predicates[definition.predicate].arity.into();
        definition.entries.iter().try_for_each(|entry| match entry {
            Entry::Rows(rows) => self.rows(f, rows, arity),
            Entry::Code(code) => self.code(f, code, &definition.rules),
        })
    }

    fn rows(&self, f: &mut Formatter<'_>, rows: &Rows, arity: usize) -> fmt::Result {
        let mut source_line = 0u32;
        for (number, &step) in rows.line_steps.iter().enumerate() {
            let cells = rows.cells[number * arity..][..arity].iter();
            let text = format!("  row ({})", commas(cells.map(|&cell| self.constant(cell))));
            source_line = source_line.wrapping_add(step);
            line(f, &text, Place { line: source_line, column: 0 })?;
        }
        Ok(())
    }

    fn code(&self, f: &mut Formatter<'_>, code: &Code, rules: &[Rule]) -> fmt::Result {
        for rule in &rules[code.rules.start as usize..code.rules.end as usize] {
            writeln!(f, "  % {}", self.rule(rule))?;
        }
        write!(f, "  code ({})", commas(code.keys.iter().map(|&key| self.key(key))))?;
        match code.slots {
            0 => writeln!(f)?,
            slots => writeln!(f, " slots {slots}")?,
        }

        let mut labelled = vec![false; code.instructions.len()];
        let mut places = code.places.iter().peekable();
        for (at, instruction) in code.instructions.iter().enumerate() {
            if labelled[at] {
                writeln!(f, "  L{at}:")?;
            }
            instruction.operands(|operand| {
                if let Operand::Target(Label(to)) | Operand::OnFailure(Some(Label(to))) = operand {
                    labelled[to as usize] = true;
                }
            });
            let place = places.next_if(|&&(from, _)| from as usize == at).map(|&(_, place)| place);
            line(f, &self.instruction(instruction), place.unwrap_or_default())?;
        }
        Ok(())
    }

    fn instruction(&self, instruction: &Instruction) -> String {
        let mut operands = Vec::new();
        instruction.operands(|operand| operands.extend(self.operand(operand)));
        let text = format!("    {:14} {}", instruction.mnemonic(), operands.join(", "));
        text.trim_end().to_owned()
    }

    fn operand(&self, operand: Operand) -> Option<String> {
        Some(match operand {
            Operand::Reads(Reg(number))
            | Operand::Writes(Reg(number))
            | Operand::Uses(Value::Reg(Reg(number))) => format!("r{number}"),
            Operand::ReadsSlot(Slot(number)) | Operand::WritesSlot(Slot(number)) => {
                format!("s{number}")
            }
            Operand::Target(Label(to)) => format!("L{to}"),
            Operand::OnFailure(label) => format!("else L{}", label?.0),
            Operand::Ground(word) | Operand::Uses(Value::Constant(word)) => {
                format!("#{}", self.constant(word))
            }
            Operand::Name(name) => self.name(name),
            Operand::Count(count) => count.to_string(),
            Operand::Callee(predicate) => self.predicate(predicate),
            Operand::Relation(relation) => format!("{relation:?}"),
            Operand::Type(test) => format!("{test:?}"),
        })
    }

    fn goal(&self, f: &mut Formatter<'_>, goal: &Goal) -> fmt::Result {
        let shown = commas(goal.shown.iter().map(|&name| self.object.symbols[name].to_owned()));
        let text = format!("goal {} shows ({shown})", self.predicate(goal.predicate));
        writeln!(f, "\n% {}", self.rule(&goal.rule))?;
        line(f, &text, goal.rule.place)
    }

    fn key(&self, key: Key) -> String {
        match key {
            Key::Any => "_".to_owned(),
            Key::Constant(word) => self.constant(word),
            Key::Functor(name, arity) => format!("{}/{arity}", self.name(name)),
        }
    }

    fn predicate(&self, id: PredicateId) -> String {
        let predicate = self.object.predicates[id];
        let module = predicate.module.map(|module| self.name(module) + ":").unwrap_or_default();
        format!("{module}{}/{}", self.name(predicate.name), predicate.arity)
    }

    fn name(&self, symbol: Symbol) -> String {
        let mut text = String::new();
        write_quoted_atom(&mut text, &self.object.symbols[symbol]);
        text
    }

    fn constant(&self, word: Word) -> String {
        self.term(word, &WriteOptions { priority: 999, ..WriteOptions::quoted(&self.operators) })
    }

    fn rule(&self, rule: &Rule) -> String {
        let names: Vec<&str> =
            rule.variables.iter().map(|&name| &self.object.symbols[name]).collect();
        let quoted = WriteOptions::quoted(&self.operators);
        self.term(rule.term, &WriteOptions { variables: &names, spacing: true, ..quoted })
    }

    fn term(&self, word: Word, options: &WriteOptions<'_>) -> String {
        let mut text = String::new();
        let options = WriteOptions { number_vars: false, ..*options };
        write_term(&mut text, self.object.term(word, &Bump::new()), &options);
        text
    }
}

fn commas(items: impl Iterator<Item = String>) -> String {
    items.collect::<Vec<_>>().join(", ")
}

/// Writes a line, and beside it as much of `place` as is known.
fn line(f: &mut Formatter<'_>, text: &str, place: Place) -> fmt::Result {
    match place {
        Place { line: 0, .. } => writeln!(f, "{text}"),
        Place { line, column: 0 } => writeln!(f, "{text:REMARKS$} % {line}"),
        Place { line, column } => writeln!(f, "{text:REMARKS$} % {line}:{column}"),
    }
}
