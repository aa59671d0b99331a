//! Prolog text: what reads as what, how it is written, and that the two agree.

use std::fmt::Write;

use bumpalo::Bump;
use fastrand::Rng;
use flora_format::object::Place;
use flora_format::text::{
    DoubleQuotes, Lines, OperatorError, OperatorKind, Operators, Reader, Syntax, WriteOptions,
    clause_end, read_number, read_term, write_clause, write_term,
};
use flora_format::{Clause, Offset, Term};

/// The standard syntax, with operators of every kind that share priorities and names.
fn syntax() -> Syntax {
    let mut syntax = Syntax::default();
    let mut define = |priority, kind, name| {
        syntax.operators.define(priority, OperatorKind::from_name(kind).unwrap(), name).unwrap();
    };
    for kind in ["fy", "fx", "yf", "xf", "xfy", "yfx"] {
        define(9, kind, kind);
    }
    define(400, "xfx", "likes");
    define(200, "xfy", "a b");
    define(200, "fy", "++");
    define(200, "yf", "++");
    syntax
}

/// Checks that each text reads, and that `writeq/1` then writes what is paired with it.
#[track_caller]
fn check(cases: &[(&str, &str)]) {
    let (arena, syntax) = (Bump::new(), syntax());
    for &(text, expected) in cases {
        let clause = read_term(text, &arena, &syntax).unwrap_or_else(|e| panic!("{text}: {e}"));
        let options =
            WriteOptions { variables: clause.variables, ..WriteOptions::quoted(&syntax.operators) };
        assert_eq!(written(clause.term, &options), expected, "reading {text}");
    }
}

fn written(term: Term<'_>, options: &WriteOptions<'_>) -> String {
    let mut out = String::new();
    write_term(&mut out, term, options);
    out
}

/// Each clause of `text` laid out, or its error.
fn listing(text: &str) -> String {
    let (arena, syntax, lines) = (Bump::new(), syntax(), Lines::new(text));
    let mut reader = Reader::new(text, &arena);
    let mut out = String::new();
    while let Some(result) = reader.clause(&syntax) {
        match result {
            Ok(clause) => write_clause(&mut out, &clause, &syntax.operators),
            Err(error) => {
                let Place { line, column } = lines.place(Offset(error.span.start));
                let hint = error.hint.as_ref().map_or(String::new(), |hint| format!(" [{hint}]"));
                writeln!(out, "{line}:{column}: {error}{hint}").unwrap();
            }
        }
    }
    out
}

#[test]
fn numbers() {
    check(&[
        (r"[0'a, 0''', 0' , 0'\n, 0'\x41\, 0'é, -0'a]", "[97,39,32,10,65,233,-97]"),
        ("[0xfF, 0o17, 0b101, 16'ff, 36'z, 007]", "[255,15,5,255,35,7]"),
        ("[250.0, 1.0e100, 1.5E-7, 1.0e+2, -0.0]", "[250.0,1.0e100,1.5e-7,100.0,-0.0]"),
        ("0x10000000000000000", "18446744073709551616"),
        ("-009223372036854775809", "-9223372036854775809"),
        ("0xor 1", "0 xor 1"),
        ("0'\\\n+'1", "0+1"),
    ]);
    assert_eq!(read_number("-9223372036854775808", &Bump::new()), Ok(Term::Int(i64::MIN)));
}

#[test]
fn signs() {
    check(&[
        ("[-1, - 1, -(1), - (1), -(-1), -(-(1))]", "[-1,-1,- (1),- (1),- -1,- - (1)]"),
        ("[-a, -(-a), -(-), -((a,b)), -[1], 1 - -1]", "[-a,- -a,- (-),- (a,b),-[1],1- -1]"),
        ("[-1^2, -(1^2), -(1)^2, a-1, a - 1]", "[-1^2,- (1^2),(- (1))^2,a-1,a-1]"),
    ]);
}

#[test]
fn atoms() {
    check(&[
        (r"['it''s', '\101\\t', '\0\', '\\', 'a\\']", r"['it\'s','A\t','\0\',\,'a\\']"),
        ("'con\\\ntinued'", "continued"),
        ("['.', '/*', ',', '|', '', [ ], { }, !, ;]", "['.','/*',',','|','',[],{},!,;]"),
        ("f(été, Été, 'Été', 東京, हिन्दी, '→')", "f(été,Été,'Été',東京,हिन्दी,'→')"),
        ("'a b'(x) /* one */ % two", "'a b'(x)"),
    ]);
}

#[test]
fn operators() {
    check(&[
        ("[a - [1, 2], 1 - (2 - 3), (1 - 2) - 3]", "[a-[1,2],1-(2-3),1-2-3]"),
        ("likes(a, b), tnot p, not a = b", "a likes b,tnot(p),not a=b"),
        ("f(:-, (:- a), [-|-], (a, b))", "f(:-,(:-a),[-|-],(a,b))"),
        ("{a | b}, '{}'(a, b), [](a), '.'(a, b)", "{a | b},{}(a,b),[](a),[a|b]"),
        ("[fy(yf(1)), yf(fy(1)), yfx(xfy(1, 2), 3)]", "[fy 1 yf,(fy 1)yf,(1 xfy 2) yfx 3]"),
        ("X = +, Y = table, [index-1, =.. / 2]", "X=(+),Y=(table),[(index)-1,(=..)/2]"),
        (":- dynamic from/2, table/1", ":-dynamic (from)/2,(table)/1"),
        ("'$VAR'(1) - '$VAR'(27) - '$VAR'(-1)", "B-B1-'$VAR'(-1)"),
    ]);
}

#[test]
fn declarations_cover_all_their_predicates() {
    let (arena, syntax) = (Bump::new(), syntax());
    let read = |text| read_term(text, &arena, &syntax).unwrap().term;
    assert_eq!(read("table p/2, q/1 as subsumptive"), read("table(as((p/2, q/1), subsumptive))"));
    assert_eq!(read("import a/1, b/2 from m"), read("import(from((a/1, b/2), m))"));
}

#[test]
fn operator_definitions_are_checked() {
    use OperatorKind::{Fy, Xf, Xfy};
    let mut operators = Operators::standard();
    assert_eq!(operators.define(1201, Fy, "a"), Err(OperatorError::Priority));
    assert_eq!(operators.define(1000, Xfy, ","), Err(OperatorError::Comma));
    assert_eq!(operators.define(999, Xfy, "|"), Err(OperatorError::Bar));
    assert_eq!(operators.define(9, Fy, "{}"), Err(OperatorError::Brackets));
    assert_eq!(operators.define(9, Xf, "+"), Err(OperatorError::InfixAndPostfix));
    assert_eq!(operators.define(0, Xfy, "+"), Ok(()));
    assert_eq!(operators.iter().filter(|op| op.2 == "+").collect::<Vec<_>>(), [(200, Fy, "+")]);
}

#[test]
fn double_quotes() {
    use DoubleQuotes::{Atom, Chars, Codes};
    for (double_quotes, expected) in [(Codes, "[97,233]-[]"), (Chars, "[a,é]-[]"), (Atom, "aé-''")]
    {
        let (arena, syntax) = (Bump::new(), Syntax { double_quotes, ..syntax() });
        let term = read_term(r#""aé" - """#, &arena, &syntax).unwrap().term;
        assert_eq!(written(term, &WriteOptions::quoted(&syntax.operators)), expected);
    }
}

#[test]
fn a_number_alone() {
    let arena = Bump::new();
    assert_eq!(read_number(" /* */ -0x1f", &arena), Ok(Term::Int(-31)));
    for text in ["", "1 ", "1.", "+1", "--1", "1e9", "a", "0'"] {
        assert!(read_number(text, &arena).is_err(), "{text}");
    }
}

#[test]
fn the_end_of_a_clause() {
    assert_eq!(clause_end("a('. ', 0'.). b."), Some(13));
    assert_eq!(clause_end("a('b).\n"), Some(6));
    for text in ["", "a :- b,\n", "a /* b. \n", "% a.\n", "X =.. Y", "'a.\\\n"] {
        assert_eq!(clause_end(text), None, "{text}");
    }
}

#[test]
fn places_count_characters() {
    let text = format!("a\n{}\n\nbc", "é".repeat(100));
    let lines = Lines::new(&text);
    let places = [0, 2, 202, 205, 999, u32::MAX].map(|offset| lines.place(Offset(offset)));
    let expected = [(1, 1), (2, 1), (2, 101), (4, 2), (4, 3), (0, 0)];
    assert_eq!(places.map(|place| (place.line, place.column)), expected);
}

#[test]
fn every_place_of_a_random_text() {
    let mut rng = fastrand::Rng::with_seed(1);
    for _ in 0..200 {
        let (breaks, accents) = (rng.u32(1..200), rng.u32(1..200));
        let character = |_| match (rng.u32(..breaks), rng.u32(..accents)) {
            (0, _) => '\n',
            (_, 0) => '€',
            _ => 'a',
        };
        let text: String = (0..400).map(character).collect();
        let (lines, mut expected) = (Lines::new(&text), (1, 1));
        for (at, character) in text.char_indices().chain([(text.len(), ' ')]) {
            let (place, line) = (lines.place(Offset(at as u32)), lines.line(Offset(at as u32)));
            assert_eq!(((place.line, place.column), line), (expected, expected.0));
            expected = if character == '\n' { (line + 1, 1) } else { (line, expected.1 + 1) };
        }
    }
}

#[test]
fn clauses_are_laid_out() {
    let listing = listing(
        "#!/usr/bin/env florarun
        :- table p/2, q/1 as subsumptive.
        :- a, b.
        p(X, [Y|_]) :- X>0, (q(X), r -> Y is X+1 ; \\+ s *-> (t ; u), v ; (w, x), y), !.
        s --> [a], {b}.
        a = # .",
    );
    insta::assert_snapshot!(listing);
}

#[test]
fn variables_get_names_that_read_back() {
    let arena = Bump::new();
    let term = Term::apply(&arena, "p", &[0, 0, 1, 2, 3, 3, 4].map(Term::Var), Offset::NONE);
    let clause = Clause { term, variables: &["_", "_1", "X", "X", "_"], offset: Offset::NONE };
    let mut out = String::new();
    write_clause(&mut out, &clause, &Operators::standard());
    assert_eq!(out, "p(_2, _2, _1, X, _3, _3, _).\n");
}

#[test]
fn every_error_is_found() {
    let listing = listing(
        r#"p(a b).
p(a,).
p().
p(a.
p(a]).
p(a)).
p (a).
F(a).
p([a|b,c]).
p(a :- b).
p(a|b).
a = b = c.
X = \+ a.
* = * .
X <= 1.
X != 1.
X =- 1.
p(1e9).
p(1.0e999).
p('it's').
p('\d').
p('\x41').
p('\xd800\').
p(`a`).
p(“a”).
a.b.
p(a)
p(b).
fine.
p :- q /* r."#,
    );
    insta::assert_snapshot!(listing);
}

#[test]
fn huge_terms_need_no_native_stack() {
    const SIZE: usize = 1_000_000;
    let variables: Vec<_> = (0..SIZE / 10).map(|n| format!("V{n}")).collect();
    let (arena, syntax) = (Bump::new(), syntax());
    for text in [
        format!("{}a{}", "f([".repeat(SIZE / 2), "])".repeat(SIZE / 2)),
        format!("{}a", "- ".repeat(SIZE)),
        format!("a{}", "-a".repeat(SIZE)),
        format!("p:-{}a{}", "(".repeat(SIZE / 10), ";b),c".repeat(SIZE / 10)),
        format!("p:-{}", variables.join(",")),
    ] {
        let clause = read_term(&text, &arena, &syntax).unwrap();
        let mut out = String::new();
        write_clause(&mut out, &clause, &syntax.operators);
        assert!(read_term(&out, &arena, &syntax).unwrap().term == clause.term);
    }
}

#[rustfmt::skip]
const NAMES: &[&str] = &[
    "a", "e", "b1", "A", "", "é", "\n", "'", "[]", "{}", ".", ",", ",", "|", ";", "!", "-", "-", "+",
    "*", "/", "^", "=", ":-", "->", "*->", "\\+", "\\", "#", "/*", "mod", "not", "table", "as", "fy",
    "fx", "yf", "xf", "xfy", "yfx", "a b", "++", "$VAR",
];

fn random_term<'a>(rng: &mut Rng, arena: &'a Bump, depth: u32) -> Term<'a> {
    let name = NAMES[rng.usize(..NAMES.len())];
    match rng.u8(..if depth == 0 { 6 } else { 20 }) {
        0 => Term::Var(0),
        1 => Term::Int(rng.i64(-2..17)),
        2 => {
            Term::Float(Some(f64::from_bits(rng.u64(..))).filter(|f| f.is_finite()).unwrap_or(0.5))
        }
        3 => Term::Big(if rng.bool() { "9223372036854775808" } else { "-9223372036854775809" }),
        4 | 5 => Term::atom(name),
        _ => {
            let arity = [1, 1, 2, 2, 2, 3][rng.usize(..6)];
            let args: Vec<_> = (0..arity).map(|_| random_term(rng, arena, depth - 1)).collect();
            Term::apply(arena, name, &args, Offset::NONE)
        }
    }
}

#[test]
fn what_is_written_reads_back() {
    let mut rng = Rng::with_seed(1);
    for _ in 0..500 {
        let (arena, mut syntax) = (Bump::new(), syntax());
        for _ in 0..rng.usize(..8) {
            let kind = ["fy", "fx", "yf", "xf", "xfy", "yfx", "xfx"][rng.usize(..7)];
            let priority = [0, 9, 200, 500, 999, 1000, 1100, 1200][rng.usize(..8)];
            let name = NAMES[rng.usize(..NAMES.len())];
            syntax.operators.define(priority, OperatorKind::from_name(kind).unwrap(), name).ok();
        }
        for _ in 0..200 {
            let term = random_term(&mut rng, &arena, 4);
            let options = WriteOptions {
                number_vars: false,
                spacing: rng.bool(),
                ignore_ops: rng.u8(..8) == 0,
                ..WriteOptions::quoted(&syntax.operators)
            };
            let mut laid_out = String::new();
            let clause = Clause { term, variables: &["_"], offset: Offset::NONE };
            write_clause(&mut laid_out, &clause, &syntax.operators);
            for text in [written(term, &options), laid_out] {
                let read = read_term(&text, &arena, &syntax).map(|clause| clause.term);
                assert_eq!(read, Ok(term), "{text}");
            }
        }
    }
}

#[test]
fn any_text_is_read_to_its_end() {
    let pieces: Vec<_> = "0'1.e-x\\\"`/*%()[]{}|, \n\r\0éÉ→\u{a0}_a".chars().collect();
    let (mut rng, syntax) = (Rng::with_seed(2), syntax());
    for _ in 0..50_000 {
        let text: String =
            (0..rng.usize(..12)).map(|_| pieces[rng.usize(..pieces.len())]).collect();
        let arena = Bump::new();
        let mut reader = Reader::new(&text, &arena);
        while let Some(result) = reader.clause(&syntax) {
            if let Err(error) = result {
                let span = error.span.start as usize..error.span.end as usize;
                assert!(text.get(span).is_some(), "{text:?}");
            }
        }
        assert_eq!(reader.position(), text.len(), "{text:?}");
    }
}

#[test]
fn a_clause_ends_at_one_place_however_its_text_arrives() {
    use flora_format::text::{ClauseSearch, search_clause_end};

    let clause = "p(1.5e+3, 0'. , 'a. \\\n. b', /* c.\n d. */ =.., % e.\n 0'\\', 16'f).";
    let text = format!("{clause} q.");
    for step in 1..=text.len() {
        let mut searched = 0;
        let mut arrivals = (step..text.len()).step_by(step).chain([text.len()]);
        let end = arrivals.find_map(|arrived| match search_clause_end(&text[searched..arrived]) {
            ClauseSearch::Found(end) => Some(searched + end),
            ClauseSearch::ResumeAt(start) => {
                searched += start;
                None
            }
        });
        assert_eq!(end, Some(clause.len()), "in pieces of {step}");
    }
}
