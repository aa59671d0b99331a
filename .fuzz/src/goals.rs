//! Bytes read as calls of the built-ins and the library, with arguments of every kind.

use std::fmt::Write;
use std::sync::LazyLock;

/// What each query has before its goals. `C` is cyclic, and `D` has a constraint.
const PRELUDE: &str = "C = f(C), (N == 1 -> dif(D, A) ; true)";

/// Something of each kind for the goals to name.
pub const PROGRAM: &str = "
    :- dynamic d/1, e/2.
    :- table t/1, u/0, m(_, min), s/2 as subsumptive.
    d(1). d(f(_)). d(X) :- p(X).
    p(a). p(2). p(X) :- atom(X).
    t(1). t(X) :- t(Y), X is Y + 1, X < 4. t(u) :- u. t(X) :- e(X, G), call(G).
    u :- tnot(u).
    m(a, 2). m(a, 1).
    s(X, Y) :- p(X), t(Y).
";

const LEAVES: &[&str] = &[
    "A",
    "B",
    "C",
    "D",
    "_",
    "[]",
    "0",
    "1",
    "2",
    "3",
    "-1",
    "64",
    "600",
    "1.5",
    "-0.0",
    "1.0e308",
    "1152921504606846975",
    "-9223372036854775808",
    "123456789012345678901234567890",
    "a",
    "''",
    "'é'",
    "\"ab\"",
    "true",
    "fail",
    "!",
    "user",
    "system",
    "u",
    "p(A)",
    "d(A)",
    "t(A)",
    "t(B)",
    "m(A,B)",
    "s(A,B)",
    "d/1",
    "t/1",
    "p/1",
    "e(A,B)",
    "user_output",
    "static",
    "dynamic",
    "ins",
    "del",
    "undefined",
    "'~w~a~d~*c'",
    "'%d%s'",
    "'$VAR'(1)",
    "'fact[->]m'(A,B)",
    "'[->]m'(A,B)",
    "'[:]'(A,B)",
    "'fact[::]'(a,b)",
    "repeat",
    "throw(a)",
    "garbage_collect",
    "abolish_all_tables",
];

const FUNCTORS: &[(&str, usize)] = &[
    ("'.'", 2),
    ("','", 2),
    ("';'", 2),
    ("'->'", 2),
    ("':-'", 2),
    ("':'", 2),
    ("'-'", 2),
    ("'/'", 2),
    ("'='", 2),
    ("'^'", 2),
    ("'+'", 2),
    ("'**'", 2),
    ("'<<'", 2),
    ("'\\\\+'", 1),
    ("tnot", 1),
    ("f", 1),
    ("g", 3),
    ("d", 1),
    ("e", 2),
    ("t", 1),
];

/// The name and the arity of each built-in, and of each predicate in the manual.
static CALLEES: LazyLock<Vec<(String, usize)>> = LazyLock::new(|| {
    let native = flora_vm::builtins().iter().flat_map(|(_, rows)| *rows).map(|row| row.signature);
    let manual = include_str!("../../docs/builtins.md").lines();
    let documented = manual.filter_map(|line| line.strip_prefix("| `")?.split('`').next());
    let callee = |signature: &str| {
        let (name, arguments) = signature.split_once('(').unwrap_or((signature, ""));
        (name.replace('\\', "\\\\"), arguments.split_terminator(", ").count())
    };
    native.chain(documented).map(callee).collect()
});

struct Reader<'a> {
    bytes: std::slice::Iter<'a, u8>,
    text: String,
}

/// One query for each stretch of `bytes` up to a 0xFF.
pub fn queries(bytes: &[u8]) -> impl Iterator<Item = String> {
    bytes.split(|&byte| byte == 0xFF).map(|bytes| {
        let mut reader = Reader { bytes: bytes.iter(), text: String::new() };
        let constrains = reader.byte() % 4;
        write!(reader.text, "N = {constrains}, {PRELUDE}").expect("a string takes any text");
        while reader.bytes.len() > 0 {
            reader.text.push_str(", (catch(");
            reader.goal(0);
            reader.text.push_str(", error(_, _), true) ; true)");
        }
        reader.text
    })
}

impl Reader<'_> {
    fn byte(&mut self) -> usize {
        self.bytes.next().map_or(0, |&byte| byte.into())
    }

    fn goal(&mut self, depth: usize) {
        let (name, arity) = &CALLEES[(self.byte() << 8 | self.byte()) % CALLEES.len()];
        self.compound(&format!("'{name}'"), *arity, depth);
    }

    fn compound(&mut self, name: &str, arity: usize, depth: usize) {
        self.text.push_str(name);
        for at in 0..arity {
            self.text.push(if at == 0 { '(' } else { ',' });
            self.term(depth + 1);
        }
        self.text.push_str(if arity > 0 { ")" } else { "" });
    }

    fn term(&mut self, depth: usize) {
        match self.byte() {
            kind if kind < 170 || depth > 8 => {
                self.text.extend(["(", LEAVES[kind % LEAVES.len()], ")"]);
            }
            kind @ ..215 => {
                let (name, arity) = FUNCTORS[kind % FUNCTORS.len()];
                self.compound(name, arity, depth);
            }
            ..235 => {
                self.text.push('[');
                self.term(depth + 1);
                self.text.push(']');
            }
            _ => self.goal(depth),
        }
    }
}
