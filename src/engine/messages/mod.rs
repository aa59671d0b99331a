//! Run-time errors and warnings in words, with terms in the syntax of the user's file.

mod errors;
mod warnings;

use flora_compiler::{Language, has_formula, spell_goal, write_goal};
use flora_format::Term;
use flora_vm::Machine;

/// A term is cut short after this many characters.
const LONGEST_TERM: usize = 200;

pub struct Context<'a> {
    pub machine: &'a Machine,
    pub language: Language,
}

fn clipped(text: String) -> String {
    match text.char_indices().nth(LONGEST_TERM) {
        Some((end, _)) => format!("{}…", &text[..end]),
        None => text,
    }
}

/// Whether so many edits of `name` could be a slip.
pub fn is_near(name: &str, distance: usize) -> bool {
    distance <= ((name.chars().count() + 1) / 3).min(3)
}

impl Context<'_> {
    pub fn value(&self, term: Term<'_>) -> String {
        // A shared term may be far larger written out than in memory.
        if term.subterms().nth(100 * LONGEST_TERM).is_some() {
            return format!("{}(…)", term.view().map_or("", |(name, _)| name));
        }
        let mut text = String::new();
        match term.view() {
            _ if let Some(spelled) = self.language.spell_culprit(term) => text = spelled,
            _ if has_formula(term) => write_goal(&mut text, term, &["_"; 64]),
            Some(("/", &[Term::Atom(name, _), Term::Int(arity)])) => {
                text = format!("{name}/{arity}")
            }
            _ => self.language.write_value(
                &mut text,
                term,
                &["_"; 64],
                &self.machine.syntax().operators,
            ),
        }
        clipped(text)
    }

    /// A goal or a body, as it would be written.
    pub fn formula(&self, goal: Term<'_>) -> String {
        if goal.subterms().nth(100 * LONGEST_TERM).is_some() {
            return self.value(goal);
        }
        let mut text = String::new();
        self.language.write_goal(&mut text, goal, &self.machine.syntax().operators);
        clipped(text)
    }

    pub fn goal(&self, goal: Term<'_>) -> String {
        match goal.view() {
            // The machine has had it spelled already.
            Some((text, [])) => format!("`{}`", clipped(text.to_owned())),
            _ => format!("`{}`", clipped(spell_goal(goal))),
        }
    }

    /// A predicate, from its most general goal.
    fn predicate(&self, goal: Term<'_>) -> String {
        match goal.view() {
            Some((name, args)) if !name.contains(['[', ':', '(']) => {
                format!("`{name}/{}`", args.len())
            }
            _ => self.goal(goal),
        }
    }
}
