//! What the smaller languages write, they read back; and no depth of nesting overflows the stack.

use bumpalo::Bump;
use flora_compiler::{Compiler, Language, Source};
use flora_format::text::Operators;

/// The goal of a query, compiled and written again.
fn written_back(language: Language, text: &str) -> String {
    let compiled = Compiler::default().compile_query(Source { name: "", text, language });
    let object = compiled.object.unwrap_or_else(|| panic!("{text}: {:?}", compiled.diagnostics));
    let (arena, mut out) = (Bump::new(), String::new());
    language.write_goal(
        &mut out,
        object.term(object.goals[0].rule.term, &arena),
        &Operators::none(),
    );
    out
}

#[test]
fn goals_are_written_as_they_are_read() {
    let goals = [
        (Language::Datalog, "p(A,B), not q(A,_), A \\= B, A =< -2.5, B = 'Two words', rain"),
        (Language::Datalog, "'is in'('50%','[]',-9223372036854775808,99999999999999999999)"),
        (
            Language::Dfl,
            "A:c, A[m@x,1->B], B[n->>v], B[s=>t], B[s@t=>>u], A[f@B], A = B, p(A), o[]",
        ),
        (Language::Fchr, "A..c and (A::f(d) or A~(_*->>v) and e~(m=>>A)) and A~(m(1)*=>>'[]')"),
    ];
    for (language, goal) in goals {
        assert_eq!(written_back(language, goal), goal);
        assert_eq!(written_back(language, &format!("?- {goal}{}", language.terminator())), goal);
    }
}

#[test]
fn a_parameter_is_safe() {
    let source = Source { name: "", text: "not p(X), X < 3", language: Language::Datalog };
    assert!(Compiler::default().compile_query(source).object.is_none());
    let compiler = Compiler { parameters: vec!["X".into()], ..Compiler::default() };
    assert!(compiler.compile_query(source).object.is_some());
}

#[test]
fn deep_nesting_is_read_or_refused() {
    let nested = |depth: usize, open: &str, close: &str| {
        let text = format!("a~(m->>{}b{}).", open.repeat(depth), close.repeat(depth));
        Compiler::default().compile(Source { name: "", text: &text, language: Language::Fchr })
    };
    for (open, close) in [("[", "]"), ("f(", ")"), ("c~(m->>", ")")] {
        assert!(nested(20_000, open, close).object.is_some());
        let errors = nested(100_001, open, close).diagnostics;
        assert!(matches!(&errors[..], [only] if only.message.contains("nested more than")));
    }
}
