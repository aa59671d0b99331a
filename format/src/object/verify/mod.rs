//! The verifier: it establishes, in linear time, all that the machine assumes of an object.

mod flow;
mod slots;
mod words;

use std::ops::Deref;

use rustc_hash::FxHashSet;

use self::words::Words;
use super::{
    Code, Declaration, Definition, Entry, Goal, Key, MAX_ARITY, MAX_TERM_ARITY, Object,
    ObjectError, Operand, Predicate, PredicateId, REGISTERS, Reg, Rows, Rule, Symbol, Value,
};
use crate::text::OperatorKind;

/// An object that has passed the verifier.
#[derive(Clone, Debug, PartialEq)]
pub struct Verified(pub(super) Object);

impl Deref for Verified {
    type Target = Object;

    fn deref(&self) -> &Object {
        &self.0
    }
}

impl Object {
    pub fn verify(self) -> Result<Verified, ObjectError> {
        let words = Words::check(&self).map_err(ObjectError::Invalid)?;
        let private = self.private.iter().copied().collect();
        Verifier { object: &self, words, private }.object().map_err(ObjectError::Invalid)?;
        Ok(Verified(self))
    }
}

/// The error says which rule is broken.
type Check<T = ()> = Result<T, String>;

fn require(holds: bool, complaint: &str) -> Check {
    if holds { Ok(()) } else { Err(complaint.to_owned()) }
}

struct Verifier<'a> {
    object: &'a Object,
    words: Words<'a>,
    private: FxHashSet<Symbol>,
}

impl Verifier<'_> {
    fn object(&self) -> Check {
        let Object { symbols, private, predicates, declarations, definitions, goals, .. } =
            self.object;
        self.symbols(private)?;
        for predicate in predicates.values() {
            self.symbols(predicate.module.as_slice())?;
            self.words.symbol(predicate.name)?;
            require(
                usize::from(predicate.arity) <= MAX_ARITY,
                "a predicate has too many arguments",
            )?;
        }
        declarations.iter().try_for_each(|(declaration, _)| self.declaration(declaration))?;

        // Predicates are told apart by spelling, as the loader does it.
        let spell = |Predicate { module, name, arity }| {
            (module.map(|module| &symbols[module]), &symbols[name], arity)
        };
        let mut defined = FxHashSet::default();
        for definition in definitions {
            let predicate = self.predicate(definition.predicate)?;
            let last_stage = if self.private.contains(&predicate.name) { 0 } else { goals.len() };
            require(defined.insert((spell(predicate), definition.stage)), "it is defined twice")
                .and_then(|()| {
                    require(definition.stage as usize <= last_stage, "its stage never comes")
                })
                .and_then(|()| self.definition(definition, predicate))
                .map_err(|why| {
                    format!("in {}/{}, {why}", &symbols[predicate.name], predicate.arity)
                })?;
        }
        goals.iter().try_for_each(|goal| {
            let predicate = self.predicate(goal.predicate)?;
            require(defined.contains(&(spell(predicate), 0)), "a goal has no definition")?;
            self.goal(goal, predicate)
        })
    }

    fn symbols(&self, symbols: &[Symbol]) -> Check {
        symbols.iter().try_for_each(|&symbol| self.words.symbol(symbol))
    }

    fn predicate(&self, id: PredicateId) -> Check<Predicate> {
        self.object.predicates.get(id).copied().ok_or_else(|| "a predicate is out of range".into())
    }

    fn declaration(&self, declaration: &Declaration) -> Check {
        match *declaration {
            Declaration::Module(name) | Declaration::ImportAll(name) => self.words.symbol(name),
            Declaration::Export(predicate)
            | Declaration::Dynamic(predicate)
            | Declaration::Relation(predicate)
            | Declaration::Restored(predicate) => self.predicate(predicate).map(drop),
            Declaration::Import { predicate, from } => {
                self.predicate(predicate)?;
                self.words.symbol(from)
            }
            Declaration::Table { predicate, options } => {
                self.predicate(predicate)?;
                self.words.ground(options)?;
                require(self.words.is_list(options), "table options are no list")
            }
            Declaration::Meta { predicate, ref arguments } => {
                let arity = self.predicate(predicate)?.arity;
                require(arguments.iter().all(|&at| at < arity), "a meta-argument is out of range")
            }
            Declaration::Operator { priority, kind, name } => {
                self.symbols(&[kind, name])?;
                let known = OperatorKind::from_name(&self.object.symbols[kind]).is_some();
                require(known && priority <= 1200, "an operator has a bad kind or priority")
            }
        }
    }

    fn goal(&self, goal: &Goal, predicate: Predicate) -> Check {
        let shown = goal.shown.len();
        require(self.private.contains(&predicate.name), "a goal's predicate is not private")?;
        require(shown == predicate.arity.into(), "a goal's arity is not its count of shown names")?;
        require(shown <= goal.rule.variables.len(), "a goal shows more variables than it has")?;
        self.symbols(&goal.shown)?;
        self.rule(&goal.rule)
    }

    fn rule(&self, rule: &Rule) -> Check {
        self.symbols(&rule.variables)?;
        let named = self.words.variables(rule.term)? as usize <= rule.variables.len();
        require(named, "a rule has a variable without a name")
    }

    fn definition(&self, definition: &Definition, predicate: Predicate) -> Check {
        let Definition { entries, rules, .. } = definition;
        let private = self.private.contains(&predicate.name);
        require(!private || rules.len() <= 1, "a private predicate has several rules")?;
        for rule in rules {
            self.rule(rule)?;
            require(self.words.is_callable(rule.term), "a rule is no clause")?;
        }
        entries.iter().try_for_each(|entry| match entry {
            Entry::Rows(rows) => self.rows(rows, predicate.arity.into()),
            Entry::Code(code) => {
                let (start, end) = (code.rules.start as usize, code.rules.end as usize);
                require(
                    rules.get(start..end).is_some(),
                    "code stands for rules that do not exist",
                )?;
                self.code(code, predicate.arity.into())
            }
        })
    }

    fn rows(&self, rows: &Rows, arity: usize) -> Check {
        let filled = rows.line_steps.len().checked_mul(arity) == Some(rows.cells.len());
        require(filled, "the cells do not fill the rows")?;
        self.words.all_ground(&rows.cells)
    }

    fn code(&self, code: &Code, arity: usize) -> Check {
        require(code.keys.len() == arity, "there is not one key for each argument")?;
        code.keys.iter().try_for_each(|&key| match key {
            Key::Any => Ok(()),
            Key::Constant(word) => self.words.atomic(word),
            Key::Functor(_, 0) => Err("a key is a compound without arguments".into()),
            Key::Functor(_, arity) if arity as usize > MAX_TERM_ARITY => {
                Err("a key has too many arguments".into())
            }
            Key::Functor(name, _) => self.words.symbol(name),
        })?;
        let numbers = code.places.iter().map(|&(number, _)| number as usize);
        let ascending = numbers.chain([code.instructions.len()]).is_sorted_by(|a, b| a < b);
        require(ascending, "the places do not ascend within the code")?;

        each_operand(code, |at, operand| self.operand(operand, at, code))?;
        flow::check(code, arity, &self.object.predicates)?;
        slots::check(code)
    }

    /// Checks that an operand of instruction `at` names something that exists.
    fn operand(&self, operand: Operand, at: usize, code: &Code) -> Check {
        match operand {
            Operand::Reads(Reg(number))
            | Operand::Writes(Reg(number))
            | Operand::Uses(Value::Reg(Reg(number))) => {
                require(usize::from(number) < REGISTERS, "a register is out of range")
            }
            Operand::ReadsSlot(slot) | Operand::WritesSlot(slot) => {
                require(slot.0 < code.slots, "a slot is out of range")
            }
            Operand::Target(label) | Operand::OnFailure(Some(label)) => {
                let later = at + 1..code.instructions.len();
                require(later.contains(&(label.0 as usize)), "a label names no later instruction")
            }
            Operand::Ground(word) | Operand::Uses(Value::Constant(word)) => self.words.ground(word),
            Operand::Name(name) => self.words.symbol(name),
            Operand::Count(0) => Err("a structure has no arguments".into()),
            Operand::Count(arity) => {
                require(arity as usize <= MAX_TERM_ARITY, "a structure has too many arguments")
            }
            Operand::Callee(predicate) => self.predicate(predicate).map(drop),
            Operand::OnFailure(None) | Operand::Relation(_) | Operand::Type(_) => Ok(()),
        }
    }
}

/// Shows `check` each operand with its instruction's number, up to the first complaint.
fn each_operand(code: &Code, mut check: impl FnMut(usize, Operand) -> Check) -> Check {
    code.instructions.iter().enumerate().try_for_each(|(at, instruction)| {
        let mut outcome = Ok(());
        instruction.operands(|operand| {
            if outcome.is_ok() {
                outcome = check(at, operand);
            }
        });
        outcome.map_err(|why| locate(at, why))
    })
}

fn locate(at: usize, why: String) -> String {
    format!("at instruction {at}, {why}")
}
