//! Each limit of `docs/limits.md` refuses what is past it, and what has none takes linear time.

use flora_compiler::Language::{Datalog, Dfl, Fchr, Flora, PathLp, Prolog};
use flora_compiler::{Compiled, Compiler, Included, Language, Severity, Source};

/// Large enough that quadratic work would take minutes.
const MANY: usize = 50_000;
const EXPANDS: &str = "expands to too many symbols";

fn compile(language: Language, text: &str) -> Compiled {
    // The file `N` includes the file `N + 1`.
    let read = |name: &str, _: &str| {
        let next = name.parse::<u32>().map_err(|error| error.to_string())? + 1;
        Ok(Included { name: name.into(), text: format!("#include {next}") })
    };
    let compiler = Compiler { read_included: Some(Box::new(read)), ..Compiler::default() };
    compiler.compile(Source { name: "", text, language })
}

fn errors(language: Language, text: &str) -> Vec<String> {
    let diagnostics = compile(language, text).diagnostics.into_iter();
    diagnostics.filter(|it| it.severity == Severity::Error).map(|it| it.message).collect()
}

#[track_caller]
fn accepts(language: Language, text: &str) {
    assert_eq!(errors(language, text), [""; 0]);
}

#[track_caller]
fn refuses(language: Language, text: &str, reason: &str) {
    let errors = errors(language, text);
    assert!(matches!(&errors[..], [only] if only.contains(reason)), "{:?}", errors.first());
}

/// `template` for each number below `count` in place of `§`.
fn series(count: usize, template: &str, separator: &str) -> String {
    let items: Vec<_> = (0..count).map(|n| template.replace('§', &n.to_string())).collect();
    items.join(separator)
}

fn nest(depth: usize, open: &str, inside: &str, close: &str) -> String {
    [series(depth, open, ""), inside.into(), close.repeat(depth)].concat()
}

#[test]
fn nesting() {
    for (language, end) in [(Flora, '.'), (PathLp, ';'), (Datalog, '.')] {
        let text = |depth| format!("p :- {}{end}", nest(depth, "(", "q", ")"));
        accepts(language, &text(99_990));
        refuses(language, &text(100_001), "more than 100000 levels");
    }
}

#[test]
fn arity() {
    for (language, end, most) in [
        (Prolog, '.', 512),
        (Flora, '.', 512),
        (PathLp, ';', 512),
        (Datalog, '.', 512),
        (Dfl, '.', 64),
    ] {
        let text = |arity| format!("p({}){end}", series(arity, "a", ","));
        accepts(language, &text(most));
        refuses(language, &text(most + 1), &format!("{most} arguments"));
    }
    let (negated, atoms) = (series(MANY, "X§", ","), series(MANY, "q(X§)", ","));
    refuses(Datalog, &format!("p :- not r({negated}), {atoms}."), "512 arguments");
}

#[test]
fn digits() {
    const TOO_LONG: &str = "more than 1000000 digits";
    let most = "9".repeat(1_000_000);
    for (language, end) in [(Prolog, '.'), (Flora, '.'), (PathLp, ';'), (Datalog, '.')] {
        accepts(language, &format!("p(-00{most}){end}"));
        refuses(language, &format!("p({most}9){end}"), TOO_LONG);
    }
    refuses(Prolog, &format!("p(0x{most}9)."), TOO_LONG);
    refuses(Flora, &format!("p(16'{most}9)."), TOO_LONG);
}

#[test]
fn a_body_for_each_head() {
    let text = |count| format!("{} :- {}", series(count, "p§", ","), series(count, "q§", ","));
    for (language, end) in [(Flora, '.'), (PathLp, ';')] {
        accepts(language, &format!("{}{end}", text(100)));
        refuses(language, &format!("{}{end}", text(MANY)), EXPANDS);
    }
    let (values, goals) = (series(MANY, "v§", ","), series(MANY, "q§", ","));
    refuses(Dfl, &format!("a[m->>{values}] :- {goals}."), EXPANDS);
    refuses(Flora, &format!("?- {}.", nest(60, "assert((p, q :- ", "r", "))")), EXPANDS);
}

#[test]
fn an_object_for_each_method() {
    let (object, methods) = (series(MANY, "a§", ","), series(MANY, "m->>v§", ";"));
    // After these, the shortcut for facts would take the sentence.
    let facts = series(10, "a§[m->>v].", "\n");
    refuses(Flora, &format!("{facts}\nf({object})[{methods}]."), EXPANDS);
    refuses(Flora, &format!("{}[{methods}].", "a".repeat(10 * MANY)), EXPANDS);
    refuses(Flora, &format!("a{}[k->v].", ".m".repeat(MANY)), EXPANDS);
    refuses(Flora, &format!("{} :- q(X).", nest(MANY, "a[m@(X+§)->", "b", "]")), EXPANDS);
    refuses(Flora, &format!("p(F) :- {}.", nest(60, "not (q(F(a)), ", "q", ")")), EXPANDS);
}

#[test]
fn each_with_each() {
    let some = series(MANY, "a§", ",");
    refuses(PathLp, &format!("a.m[{some}].k[{some}];"), EXPANDS);
    refuses(Dfl, &format!("a[m@{some}->>{some}]."), EXPANDS);
    refuses(Fchr, &format!("[{some}]..[{some}]."), EXPANDS);
    refuses(Fchr, &format!("f({some})..[{some}]."), EXPANDS);
    let (cuts, open) =
        (series(2000, "a[m§->v] :- !.", "\n"), series(2000, "a§[M->v] :- q(M).", "\n"));
    refuses(Flora, &format!("{cuts}\n{open}"), "the copies pass 2000000 symbols");
    let tables = series(MANY, "p§/1", ",");
    refuses(Prolog, &format!(":- table ({tables}) as f({some})."), "at most 100 symbols");
}

#[test]
fn a_refusal_is_at_its_sentence_and_later_syntax_is_still_checked() {
    let text = format!("p.\na{}[k->v].\nq(.", ".m".repeat(MANY));
    let diagnostics = compile(Flora, &text).diagnostics;
    let starts: Vec<_> = diagnostics.iter().map(|it| it.span.start as usize).collect();
    assert_eq!(starts, [3, text.len() - 1]);
}

#[test]
fn long_chains() {
    accepts(Flora, &format!("p :- {}.", nest(MANY, "if q(_X§) then r(_X§) else ", "q", "")));
    let chain: String = (0..MANY).map(|n| format!("p{} :- p{n}.\n", n + 1)).collect();
    let text = format!("p0 :- ins(a).\n{chain}a[m->v] :- p{MANY}.");
    refuses(Flora, &text, "`p49981/0`, which calls others that lead to one");
}

#[test]
fn unclosed_quotes() {
    for escaped in ["\\'", "\\'\\\n"].map(|piece| piece.repeat(10 * MANY)) {
        for text in [format!("#define A\n{escaped}"), format!("p(`{escaped} `);"), escaped] {
            assert!(compile(PathLp, &text).object.is_none());
        }
    }
}

#[test]
fn errors_and_warnings() {
    let messages = errors(Prolog, &"p(.\n".repeat(MANY));
    assert_eq!(messages.len(), 10_001);
    assert_eq!(messages[10_000], "there are more than 10000 errors; the rest are not shown");
    for (language, warned, wrong) in [(Flora, "p(X).\n", "?- 1."), (PathLp, "p(?X);\n", "?- 1;")] {
        let text = warned.repeat(MANY);
        assert_eq!(compile(language, &text).diagnostics.len(), 10_001);
        refuses(language, &(text + wrong), "a goal");
    }
}

#[test]
fn macros_and_includes() {
    let doubling: String = (0..60).map(|n| format!("#define A{} A{n} A{n}\n", n + 1)).collect();
    refuses(PathLp, &format!("{doubling}A60;"), "the limit is 4 MiB, and 64 times");
    let calls = |depth| format!("#define F(x) x\n{};", nest(depth, "F(", "a", ")"));
    accepts(PathLp, &calls(200));
    refuses(PathLp, &calls(201), "more than 200 deep");
    refuses(PathLp, &format!("#if {}\n#endif", nest(201, "(", "1", ")")), "more than 200 deep");
    refuses(PathLp, "#include 0", "more than 100 deep");
    refuses(PathLp, &series(17, "#mode comment \"<§\" \">\"", "\n"), "at most 16 kinds");
    refuses(PathLp, &format!("#mode string \"{}\" \">\"", "<".repeat(65)), "at most 64 bytes");
    let names = series(MANY, "x§", ",");
    accepts(PathLp, &format!("#define F({names}) p([{names}])\nF({names});"));
}

#[test]
fn a_comment_after_a_condition_leaves_no_macro_open() {
    let text = "#define A B\n#define B A\n#if 1 % A\n#endif\n#define B b\np(A);";
    accepts(PathLp, text);
}

#[test]
fn the_size_of_a_text() {
    // Pages of zeros take no memory until they are written.
    let text = String::from_utf8(vec![0; (2 << 30) + 1]).unwrap();
    refuses(Flora, &text, "larger than 2 GiB");
}
