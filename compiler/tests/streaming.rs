//! Streaming facts to rows changes nothing: random files compile alike with and without it.

use std::collections::BTreeMap;

use bumpalo::Bump;
use fastrand::Rng;
use flora_compiler::{Compiled, Compiler, Language, Options, Source};
use flora_format::object::{Entry, Object, Word};
use flora_format::text::{Operators, WriteOptions, write_term};
use flora_format::{Offset, Term};

/// In these, `#` stands for a term. The odd ones are rare, as most of them end a stretch.
struct Grammar {
    language: Language,
    facts: &'static [&'static str],
    odd_sentences: &'static [&'static str],
    odd_terms: &'static [&'static str],
}

#[rustfmt::skip]
const TERMS: &[&str] = &[
    "a", "b", "c_1", "'B c'", "'a'", "''", "7", "007", "4000000000", "-3", "2.5", "-0.0", "[]",
    "f(#)", "g(#, #)", "[#,#]", "'it''s'", "'\\n'", "'é'", "dé", "99999999999999999999",
];
const ENDS: &[&str] = &[".\n", ".\n", ". ", ".\n\n\t", ". % p(a).\n", ".%\n", ". /* . */ "];

#[rustfmt::skip]
const PROLOG: Grammar = Grammar {
    language: Language::Prolog,
    facts: &["p(#)", "p(#,#)", "'p'(#, #)", "q", "# - #"],
    odd_sentences: &[
        "p(X)", "p(#) :- q", "p(#,#) :- !", "m:p(#)", "p(#) --> []", ":- op(200, xfy, b)", "var(#)",
        ":- set_prolog_flag(double_quotes, atom)", ":- dynamic(p/1)", "p(#", "p (#)", "p(#).p(#)",
    ],
    odd_terms: &[
        "_", "\"s\"", "0'a", "16'ff", "1e", "table", "- 1", "a b", "[a|b]", "{#}", "'\t'", "a ",
        "9223372036854775807", "9223372036854775808", "/* */a", "'a\\\nb'", "-", "% ,\n1",
    ],
};

#[rustfmt::skip]
const FLORA: Grammar = Grammar {
    language: Language::Flora,
    facts: &[
        "p(#)", "p(#, #)", "q", "#:c", "a::#", "b::a", "o[m->#]", "#[m->1; n*->>{#,#}]",
        "o:c[m@(#)->>{1,#}, s=>t]", "f(#)[m@(1,#)->2]", "'not'(#)", "'if'(#)",
    ],
    odd_sentences: &[
        "p(_)", "p(#) :- q", "o[m->2] :- q, !", "_O[_M->3] :- q", "o[m(#)->1]", "o[flag]", "o[]",
        "o[m->1,]", "o[n*->>{}]", "o[m->1][m->2]", "not(#)", "if(#)", "not:c", "p (#)", "p(#)(#)",
        "?- p(#)", ":- table p/1", "a :=: b", "o[m@#->>1]", "o[n*->>{a]", "o[1->#]", "p(#), q",
    ],
    odd_terms: &[
        "_", "\"s\"", "1_0", "16'ff", "2'3", "not", "if", "1+2", "- 1", "-a", "+1", "a.m", "[a|b]",
        "a[m->1]", "a:c", "(a)", "f (a)", "-9223372036854775808", "mod", "// ,\n1", "'-'(1)",
    ],
};

#[rustfmt::skip]
const PATHLP: Grammar = Grammar {
    language: Language::PathLp,
    facts: &["o.m[#]", "O .'m'[#]", "# :c", "a:: #", "o.n[#, #]", "p(#)", "o!m[#]"],
    odd_sentences: &[
        "o.m[?_]", "o.m[2] :- q, !", "?o.?m[3] :- q", "o.m(#)[1]", "o.m", "o._m[#]", "o..m[#]",
        "o.m[#].n[1]", "o.\nm[#]", "?- o.m[#]", "not.m[#]", "MODNAME:c", "o.m[#] ", "o.:c", "o. 1[#]",
    ],
    odd_terms: &["?_", "\"s\"", "&a", "*", "not", "MODNAME", "'&065'", "'\\q'", "1e999", "a.m", "a()"],
};

fn fill(rng: &mut Rng, template: &str, grammar: &Grammar, out: &mut String) {
    for character in template.chars() {
        if character == '#' {
            let terms = if rng.u32(..150) == 0 { grammar.odd_terms } else { TERMS };
            let term = terms[rng.usize(..terms.len())];
            fill(rng, term, grammar, out);
        } else {
            out.push(character);
        }
    }
}

fn program(rng: &mut Rng, grammar: &Grammar) -> String {
    let (mut text, facts) = (String::new(), rng.choose_multiple(grammar.facts.iter(), 3));
    for _ in 0..rng.u32(20..400) / rng.u32(1..4) {
        let sentence = match rng.u32(..80) {
            0 => grammar.odd_sentences[rng.usize(..grammar.odd_sentences.len())],
            _ => facts[rng.usize(..facts.len())],
        };
        fill(rng, sentence, grammar, &mut text);
        let stop = if grammar.language == Language::PathLp { ";" } else { "." };
        text.extend([stop, &ENDS[rng.usize(..ENDS.len())][1..]]);
    }
    text
}

fn compile(text: &str, language: Language, stream_facts: bool) -> Compiled {
    let options = Options { stream_facts, ..Options::default() };
    let compiler = Compiler { options, ..Compiler::default() };
    compiler.compile_with_listing(Source { name: "test", text, language })
}

/// The clauses of each predicate in order, each with its line, be they rows or code.
fn clauses(object: &Object) -> BTreeMap<String, Vec<(String, u32)>> {
    let (arena, operators) = (Bump::new(), Operators::none());
    // A listing may number the variables of a clause in another order.
    let options = WriteOptions { variables: &["X"; 16], ..WriteOptions::quoted(&operators) };
    let mut predicates = BTreeMap::new();
    for definition in &object.definitions {
        let predicate = object.predicates[definition.predicate];
        let (name, arity) = (&object.symbols[predicate.name], usize::from(predicate.arity));
        let spell = |term| {
            let mut text = String::new();
            write_term(&mut text, term, &options);
            text
        };
        let fact = |row: &[Word]| {
            let args: Vec<_> = row.iter().map(|&word| object.term(word, &arena)).collect();
            spell(Term::apply(&arena, name, &args, Offset::NONE))
        };
        let mut clauses = Vec::new();
        for entry in &definition.entries {
            match entry {
                Entry::Rows(rows) => {
                    let mut line = 0_u32;
                    for (number, &step) in rows.line_steps.iter().enumerate() {
                        line = line.wrapping_add(step);
                        clauses.push((fact(&rows.cells[number * arity..][..arity]), line));
                    }
                }
                Entry::Code(code) => {
                    let rules = code.rules.clone().map(|at| &definition.rules[at as usize]);
                    clauses.extend(
                        rules.map(|rule| (spell(object.term(rule.term, &arena)), rule.place.line)),
                    );
                }
            }
        }
        if !object.private.contains(&predicate.name) {
            let module = predicate.module.map(|module| &object.symbols[module]);
            predicates.insert(format!("{module:?} {name}/{arity} {}", definition.stage), clauses);
        }
    }
    predicates
}

fn check(grammar: &Grammar) {
    let (mut rng, mut streamed) = (Rng::with_seed(1), 0);
    for _ in 0..1500 {
        let text = program(&mut rng, grammar);
        let [fast, general] = [true, false].map(|it| compile(&text, grammar.language, it));
        assert_eq!(fast.diagnostics, general.diagnostics, "{text}");
        let (Some(object), Some(listing), Some(general)) =
            (fast.object, fast.listing, general.object)
        else {
            continue;
        };
        assert_eq!(clauses(&object), clauses(&general), "{text}");
        streamed += usize::from(object.definitions != general.definitions);

        let without_lines = |object| -> Vec<Vec<String>> {
            let predicates = clauses(object).into_values();
            predicates.map(|clauses| clauses.into_iter().map(|it| it.0).collect()).collect()
        };
        let listed = compile(&listing, Language::Prolog, false).object.unwrap();
        assert_eq!(without_lines(&listed), without_lines(&object), "{text}");
        assert_eq!(*Object::decode(&object.encode()).unwrap(), object);
    }
    assert!(streamed > 300, "only {streamed} programs had tables");
}

#[test]
fn prolog() {
    check(&PROLOG);
}

#[test]
fn flora() {
    check(&FLORA);
}

#[test]
fn pathlp() {
    check(&PATHLP);
}
