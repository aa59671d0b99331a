//! A quoted name can be one that means something to Prolog or to the compiler.

use bumpalo::Bump;
use flora_compiler::{Compiler, Language, Options, Source};
use flora_format::text::{Syntax, read_term};

#[test]
fn facts_whose_clauses_have_other_arguments_never_become_rows() {
    let cases = [
        (Language::Flora, "':'(m,p(1)).\n"),
        (Language::PathLp, "':-'(p,q);\n"),
        (Language::PathLp, "'?-'(p);\n"),
        (Language::Flora, "a['$invocation'->c].\n"),
        (Language::PathLp, "a.'$invocation'[c];\n"),
    ];
    for (language, fact) in cases {
        let source = Source { name: "", text: &fact.repeat(20), language };
        let [streamed, general] = [true, false].map(|stream_facts| {
            let options = Options { stream_facts, ..Options::default() };
            Compiler { options, ..Compiler::default() }.compile(source).object.unwrap()
        });
        assert_eq!(streamed.encode(), general.encode(), "{fact}");
        assert!(streamed.verify().is_ok(), "{fact}");
    }
}

#[test]
fn a_fact_is_not_listed_as_a_grammar_rule() {
    for (language, text) in
        [(Language::Flora, ":- prolog('1 --> b')."), (Language::PathLp, "'-->'(1,b);")]
    {
        let compiled =
            Compiler::default().compile_with_listing(Source { name: "", text, language });
        assert!(compiled.listing.unwrap().ends_with("(1 --> b) :-\n    true.\n"), "{text}");
    }
}

#[test]
fn a_name_is_no_template() {
    let (arena, syntax, mut out) = (Bump::new(), Syntax::default(), String::new());
    let goal = read_term("'$aggregate'('%é',a,[],c,d)", &arena, &syntax).unwrap().term;
    Language::PathLp.write_goal(&mut out, goal, &syntax.operators);
    assert_eq!(out, "d = '%é'{a; c}");
}

#[test]
fn a_span_in_a_macro_never_splits_its_name() {
    let source = Source { name: "", text: "#define é )\né;", language: Language::PathLp };
    let spans = Compiler::default().compile(source).diagnostics.into_iter().map(|it| it.span);
    assert_eq!(spans.map(|span| (span.start, span.end)).collect::<Vec<_>>(), [(13, 13)]);
}

#[test]
fn quoted_prolog_cannot_redefine_the_comma() {
    let text = ":- prolog(':- op(200, xfy, '','')').";
    let compiled =
        Compiler::default().compile(Source { name: "", text, language: Language::Flora });
    assert_eq!(compiled.diagnostics[0].message, "the operator `,` cannot be changed");
    assert!(compiled.object.is_none());
}

#[test]
fn deep_goals_are_written_in_one_pass() {
    let written = |open: &str, close: &str, depth| {
        let (arena, syntax, mut out) = (Bump::new(), Syntax::default(), String::new());
        let text = format!("{}o{}", open.repeat(depth), close.repeat(depth));
        let goal = read_term(&text, &arena, &syntax).unwrap().term;
        Language::Flora.write_goal(&mut out, goal, &syntax.operators);
        out
    };
    assert_eq!(written("'[#]'(", ",m,[])", 100), format!("o{}", "[#m]".repeat(100)));
    assert_eq!(written("'$hilog'(", ",[])", 100_000), "o");
    assert_eq!(written("'$stated'(retractall,", ",r)", 100_000), "o");
}
