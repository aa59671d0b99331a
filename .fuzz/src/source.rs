//! What must hold for any source text, in any language.

use std::ops::Range;

use bumpalo::Bump;
use flora_compiler::{Compiled, Compiler, Included, Language, Options, Severity, Source};
use flora_format::text::{self, ClauseSearch, Operators, Reader, Syntax, WriteOptions};
use flora_format::{Clause, Term};

/// Separates the files of one input to the preprocessor.
const FILE_BREAK: char = '\x0c';

/// Puts `text` through all that the commands, the shells and the language server do with a source.
pub fn check(text: &str, language: Language) {
    check_with(Source { name: "input", text, language }, Compiler::default);
}

/// Checks the first of the files in `input`, which can include the others as `1`, `2` and so on.
pub fn check_with_includes(input: &str) {
    let text = input.split(FILE_BREAK).next().unwrap_or_default();
    check_with(Source { name: "0", text, language: Language::PathLp }, || {
        let input = input.to_owned();
        let read = move |name: &str, _: &str| {
            let text = name.parse().ok().and_then(|number| input.split(FILE_BREAK).nth(number));
            Ok(Included { name: name.to_owned(), text: text.ok_or("no such file")?.to_owned() })
        };
        Compiler {
            read_included: Some(Box::new(read)),
            run_command: Some(|command| Ok(command.to_owned())),
            ..Compiler::default()
        }
    });
}

fn check_with(source: Source<'_>, new_compiler: impl Fn() -> Compiler) {
    // The length picks the options, so that every input is also a plain source file.
    let is_optimized = source.text.len() % 4 != 3;
    let options =
        Options { specialize: is_optimized, factor: is_optimized, stream_facts: is_optimized };
    let compiler = Compiler { options, ..new_compiler() };

    let program = compiler.compile_with_listing(source);
    assert_eq!(program.listing.is_some(), program.object.is_some(), "an object has a listing");
    if let Some(listing) = &program.listing {
        check_listing(listing, source.language);
    }
    check_outcome(program, source.text);
    check_outcome(compiler.compile_query(source), source.text);

    for mention in new_compiler().survey(source) {
        assert_eq!(slice(source.text, &mention.span), Some(&*mention.symbol.name));
    }
    if let Some(end) = source.language.sentence_end(source.text) {
        assert!(source.text.is_char_boundary(end), "a sentence ends inside a character");
    }
    source.language.is_blank(source.text);
    source.operators();
}

fn check_outcome(Compiled { object, diagnostics, included, .. }: Compiled, text: &str) {
    for diagnostic in &diagnostics {
        let text = diagnostic.file.map_or(text, |file| &included[file].text);
        assert!(slice(text, &diagnostic.span).is_some(), "{diagnostic:?} is misplaced");
    }
    let has_error = diagnostics.iter().any(|it| it.severity == Severity::Error);
    assert_eq!(object.is_none(), has_error, "there is either an object or an error");
    if let Some(Err(error)) = object.map(|object| object.verify()) {
        panic!("the object is invalid: {error}");
    }
}

/// Compiles a listing again, and spells its clauses as messages and the debugger would.
fn check_listing(listing: &str, original: Language) {
    let source = Source { name: "listing", text: listing, language: Language::Prolog };
    let compiled = Compiler::default().compile(source);
    assert!(compiled.object.is_some(), "{:?} in\n{listing}", compiled.diagnostics);
    check_outcome(compiled, listing);

    let (arena, syntax, mut out) = (Bump::new(), Syntax::default(), String::new());
    for Clause { term, variables, .. } in clauses(listing, &arena, &syntax) {
        let parts = if let Some((":-", parts)) = term.view() { parts } else { &[term][..] };
        for &part in parts {
            original.write_goal(&mut out, part, &syntax.operators);
            original.write_value(&mut out, part, variables, &syntax.operators);
            original.spell_culprit(part);
        }
    }
}

/// What the writers make of each clause of a Prolog text reads back as the same term.
pub fn check_round_trips(text: &str) {
    let (arena, mut syntax) = (Bump::new(), Syntax::default());
    for operator in (Source { name: "input", text, language: Language::Prolog }).operators() {
        // A declaration can clash with one that the text undoes later.
        let _ = syntax.operators.define(operator.priority, operator.kind, &operator.name);
    }
    for clause in clauses(text, &arena, &syntax) {
        for written in spellings(&clause, &syntax.operators) {
            let read = text::read_term(&written, &arena, &syntax).map(|read| read.term);
            assert!(read == Ok(clause.term), "`{written}` reads back as {read:?}");
        }
    }
}

/// What a stream does with Prolog text that comes in pieces agrees with the reader.
pub fn check_pieces(text: &str) {
    if let ClauseSearch::Found(end) = text::search_clause_end(text) {
        assert_eq!(text::clause_end(text), Some(end));
    }
    assert_eq!(text::convert_characters(text, |same| same), text);
    let _ = text::read_number(text, &Bump::new());
}

fn spellings(clause: &Clause<'_>, operators: &Operators) -> [String; 3] {
    let variables = clause.variables;
    let quoted = WriteOptions { number_vars: false, variables, ..WriteOptions::quoted(operators) };
    let write = |term: Term<'_>, options| {
        let mut out = String::new();
        text::write_term(&mut out, term, &options);
        out
    };
    let mut laid_out = String::new();
    text::write_clause(&mut laid_out, clause, operators);
    let canonical = WriteOptions { ignore_ops: true, ..quoted };
    [write(clause.term, quoted), write(clause.term, canonical), laid_out]
}

/// Those that can be read.
fn clauses<'a>(text: &'a str, arena: &'a Bump, syntax: &Syntax) -> Vec<Clause<'a>> {
    let mut reader = Reader::new(text, arena);
    std::iter::from_fn(|| reader.clause(syntax)).flatten().collect()
}

fn slice<'t>(text: &'t str, span: &Range<u32>) -> Option<&'t str> {
    text.get(span.start as usize..span.end as usize)
}

/// Makes half of a target's mutations [grafts](graft). Few random edits of bytes get past a parser.
#[macro_export]
macro_rules! mutate_by_grafts {
    () => {
        libfuzzer_sys::fuzz_mutator!(|bytes: &mut [u8], size: usize, most: usize, _seed: u32| {
            libfuzzer_sys::fuzzer_mutate(bytes, size, most)
        });
        libfuzzer_sys::fuzz_crossover!(|stock: &[u8], donor: &[u8], out: &mut [u8], seed: u32| {
            $crate::source::graft(stock, donor, out, seed)
        });
    };
}

/// Writes `stock` with a phrase of `donor` in place of one of its own, and gives the length.
pub fn graft(stock: &[u8], donor: &[u8], out: &mut [u8], seed: u32) -> usize {
    let mut rng = fastrand::Rng::with_seed(seed.into());
    let (removed, added) = (phrase(stock, &mut rng), phrase(donor, &mut rng));
    let grafted = [&stock[..removed.start], &donor[added], &stock[removed.end..]].concat();
    let length = grafted.len().min(out.len());
    out[..length].copy_from_slice(&grafted[..length]);
    length
}

/// From the start of a word to a separator or the end of a word, with its brackets balanced.
fn phrase(text: &[u8], rng: &mut fastrand::Rng) -> Range<usize> {
    let is_in_word = |byte: &u8| byte.is_ascii_alphanumeric() || b"_?'#".contains(byte);
    let inside = rng.usize(..=text.len());
    let inside = inside + text[inside..].iter().take_while(|it| !is_in_word(it)).count();
    let start = inside - text[..inside].iter().rev().take_while(|it| is_in_word(it)).count();
    let mut depth = 0;
    for (at, byte) in text.iter().enumerate().skip(start) {
        match byte {
            b'(' | b'[' | b'{' => depth += 1,
            b')' | b']' | b'}' if depth > 0 => depth -= 1,
            b')' | b']' | b'}' => return start..at,
            b',' | b';' | b'.' | b'\n' if depth == 0 && rng.u8(..8) > 0 => return start..at,
            _ if depth == 0 && !is_in_word(byte) && rng.u8(..4) == 0 => return start..at,
            _ => {}
        }
    }
    start..text.len()
}
