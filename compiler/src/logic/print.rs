//! The logic IR as text, a sentence to a line, for tests and for whoever writes a pass.

use std::fmt;

use flora_format::Term;
use flora_format::text::{Operators, WriteOptions, write_term};

use super::{Argument, Atom, Formula, Program, Relation, Sentence};
use crate::terms::recurse;

impl fmt::Display for Program<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let operators = Operators::none();
        for sentence in &self.sentences {
            let number = |(number, &name)| match name {
                "_" => format!("_{number}"),
                _ => String::from(name),
            };
            let names: Vec<_> = sentence.variables().iter().enumerate().map(number).collect();
            let variables = &names.iter().map(String::as_str).collect::<Vec<_>>();
            let options = WriteOptions { variables, ..WriteOptions::quoted(&operators) };
            let mut printer = Printer { out: String::new(), options };
            printer.sentence(sentence);
            writeln!(f, "{}.", printer.out)?;
        }
        Ok(())
    }
}

impl<'a> Atom<'a> {
    /// Writes the atom in F-logic's notation, with `write` for its terms.
    pub fn write(&self, out: &mut String, write: &impl Fn(&mut String, Term<'a>)) {
        let row = |out: &mut String, opening: &str, terms: &[Term<'a>], separator, closing| {
            for (index, &term) in terms.iter().enumerate() {
                out.push_str(if index == 0 { opening } else { separator });
                write(out, term);
            }
            out.push_str(if terms.is_empty() { "" } else { closing });
        };
        match self.relation {
            Relation::Method { arrow, name } => {
                row(out, "", &self.args[..1], "", "[");
                write(out, name);
                row(out, "@(", self.method_args(), ",", ")");
                if !arrow.boolean {
                    row(out, arrow.symbol(), &self.args[self.args.len() - 1..], "", "");
                }
                out.push(']');
            }
            Relation::Member => row(out, "", self.args, ":", ""),
            Relation::Subclass => row(out, "", self.args, "::", ""),
            Relation::Object => row(out, "", self.args, "", "[]"),
            Relation::Predicate(name) => {
                write(out, Term::atom(name));
                row(out, "(", self.args, ",", ")");
            }
        }
    }
}

struct Printer<'a> {
    out: String,
    options: WriteOptions<'a>,
}

impl Printer<'_> {
    fn sentence(&mut self, sentence: &Sentence<'_>) {
        match sentence {
            Sentence::Rule(rule) => {
                self.text(if rule.ordered { "ordered " } else { "" }).atom(&rule.head);
                if !rule.body.is_true() {
                    self.text(" :- ").formulas(rule.body.conjuncts(), ", ");
                }
            }
            Sentence::Query(query) => {
                self.text("?[").terms(query.shown.iter().map(|&number| Term::Var(number)));
                self.text("] ").formulas(query.goal.conjuncts(), ", ");
            }
            Sentence::Declaration(clause) => _ = self.text(":- ").terms([clause.term]),
            Sentence::Prolog(clause) => _ = self.terms([clause.term]),
            Sentence::Stage => _ = self.text("stage"),
            Sentence::Table(_, table) => _ = self.text(&format!("more in {table}")),
        }
    }

    fn formula(&mut self, formula: &Formula<'_>) -> &mut Self {
        recurse(|| match *formula {
            Formula::Atom(atom) => self.atom(&atom),
            Formula::Variable(number, _) => self.terms([Term::Var(number)]),
            Formula::Cut(_) => self.text("!"),
            Formula::And([]) => self.text("true"),
            Formula::And(parts) => self.text("(").formulas(parts, ", ").text(")"),
            Formula::Or(parts) => self.text("(").formulas(parts, " ; ").text(")"),
            Formula::Not(goal, _) => self.text("not ").formula(goal),
            Formula::Aggregate(aggregate) => {
                self.terms([aggregate.result]).text(" = ").text(aggregate.operator.name());
                self.text("{").terms([aggregate.value]);
                self.text("[").terms(aggregate.groups.iter().copied()).text("]; ");
                self.formulas(aggregate.goal.conjuncts(), ", ").text("}")
            }
            Formula::Operand(term, _) => self.text("operand ").terms([term]),
            Formula::Meta { name, args, .. } => {
                self.text(name);
                for (index, arg) in args.iter().enumerate() {
                    self.text(if index == 0 { "(" } else { ", " });
                    match arg {
                        Argument::Term(term) => self.terms([*term]),
                        Argument::Goal(goal) => self.formula(goal),
                    };
                }
                self.text(")")
            }
        })
    }

    fn formulas(&mut self, parts: &[Formula<'_>], separator: &str) -> &mut Self {
        for (index, part) in parts.iter().enumerate() {
            self.text(if index == 0 { "" } else { separator }).formula(part);
        }
        self
    }

    fn atom(&mut self, atom: &Atom<'_>) -> &mut Self {
        atom.write(&mut self.out, &|out, term| write_term(out, term, &self.options));
        self
    }

    fn terms<'t>(&mut self, terms: impl IntoIterator<Item = Term<'t>>) -> &mut Self {
        for (index, term) in terms.into_iter().enumerate() {
            self.text(if index == 0 { "" } else { "," });
            write_term(&mut self.out, term, &self.options);
        }
        self
    }

    fn text(&mut self, text: &str) -> &mut Self {
        self.out.push_str(text);
        self
    }
}
