//! What a goal means to the compiler: the one list of control constructs and inline built-ins.

use flora_format::Term;
use flora_format::object::{Comparison, TypeTest};

#[derive(Clone, Copy)]
pub enum Form<'a> {
    And(Term<'a>, Term<'a>),
    Or(Term<'a>, Term<'a>),
    If(Conditional<'a>),
    /// `Module:Goal`, with an atom for the module.
    Qualified(&'a str, Term<'a>),
    True,
    Fail,
    Cut,
    Unify(Term<'a>, Term<'a>),
    Is(Term<'a>, Term<'a>),
    Type(TypeTest, Term<'a>),
    Order(Comparison, Term<'a>, Term<'a>),
    Compare(Comparison, Term<'a>, Term<'a>),
    Call(&'a str, &'a [Term<'a>]),
    /// A variable, or a goal in a module that is only known at run time.
    Indirect,
    Number,
}

/// `->` or `*->`, with or without `;`, or else `\+`.
#[derive(Clone, Copy)]
pub struct Conditional<'a> {
    pub condition: Term<'a>,
    pub then: Term<'a>,
    pub otherwise: Option<Term<'a>>,
    /// Whether `then` runs for every solution of the condition.
    pub soft: bool,
}

impl<'a> Form<'a> {
    pub fn of(goal: Term<'a>) -> Self {
        match goal.view() {
            Some((name, args)) => Form::of_parts(name, args),
            None if matches!(goal, Term::Var(_)) => Form::Indirect,
            None => Form::Number,
        }
    }

    pub fn of_parts(name: &'a str, args: &'a [Term<'a>]) -> Self {
        match (name, args) {
            ("true" | "otherwise", []) => Form::True,
            ("fail" | "false", []) => Form::Fail,
            ("!", []) => Form::Cut,
            ("\\+", &[condition]) => Form::If(Conditional {
                condition,
                then: Term::atom("fail"),
                otherwise: Some(Term::atom("true")),
                soft: false,
            }),
            (_, &[term]) => {
                type_test(name).map_or(Form::Call(name, args), |test| Form::Type(test, term))
            }
            (_, &[left, right]) => {
                Form::binary(name, left, right).unwrap_or(Form::Call(name, args))
            }
            _ => Form::Call(name, args),
        }
    }

    fn binary(name: &str, left: Term<'a>, right: Term<'a>) -> Option<Self> {
        use Comparison::*;
        let conditional = |arrow: &str, condition, then, otherwise| {
            Form::If(Conditional { condition, then, otherwise, soft: arrow == "*->" })
        };
        Some(match name {
            "," => Form::And(left, right),
            ";" => match left.view() {
                Some((arrow @ ("->" | "*->"), &[condition, then])) => {
                    conditional(arrow, condition, then, Some(right))
                }
                _ => Form::Or(left, right),
            },
            "->" | "*->" => conditional(name, left, right, None),
            ":" => match left {
                Term::Atom(module, _) => Form::Qualified(module, right),
                _ => Form::Indirect,
            },
            "=" => Form::Unify(left, right),
            "is" => Form::Is(left, right),
            "==" => Form::Order(Equal, left, right),
            "\\==" => Form::Order(NotEqual, left, right),
            "@<" => Form::Order(Less, left, right),
            "@=<" => Form::Order(LessOrEqual, left, right),
            "@>" => Form::Order(Greater, left, right),
            "@>=" => Form::Order(GreaterOrEqual, left, right),
            "=:=" => Form::Compare(Equal, left, right),
            "=\\=" => Form::Compare(NotEqual, left, right),
            "<" => Form::Compare(Less, left, right),
            "=<" => Form::Compare(LessOrEqual, left, right),
            ">" => Form::Compare(Greater, left, right),
            ">=" => Form::Compare(GreaterOrEqual, left, right),
            _ => return None,
        })
    }

    /// The goals directly inside a control construct.
    pub fn parts(self) -> impl Iterator<Item = Term<'a>> {
        let parts = match self {
            Form::And(first, second) | Form::Or(first, second) => [Some(first), Some(second), None],
            Form::If(it) => [Some(it.condition), Some(it.then), it.otherwise],
            Form::Qualified(_, goal) => [Some(goal), None, None],
            _ => [None; 3],
        };
        parts.into_iter().flatten()
    }
}

fn type_test(name: &str) -> Option<TypeTest> {
    Some(match name {
        "var" => TypeTest::Var,
        "nonvar" => TypeTest::Nonvar,
        "atom" => TypeTest::Atom,
        "number" => TypeTest::Number,
        "integer" => TypeTest::Integer,
        "float" => TypeTest::Float,
        "atomic" => TypeTest::Atomic,
        "compound" => TypeTest::Compound,
        "callable" => TypeTest::Callable,
        "$operand" => TypeTest::Operand,
        _ => return None,
    })
}

/// Which arguments of a standard meta-predicate are goals, counted from 0.
pub fn goal_arguments(name: &str, arity: usize) -> &'static [usize] {
    match (name, arity) {
        ("call" | "once" | "ignore" | "tnot" | "not" | "not_exists" | "time", 1) => &[0],
        ("call_tv" | "$condition", 2) => &[0],
        ("findall", 3 | 4) | ("bagof" | "setof", 3) => &[1],
        ("forall", 2) => &[0, 1],
        ("catch", 3) => &[0, 2],
        ("$aggregate", 5) => &[3],
        _ => &[],
    }
}

/// Whether `body` has a cut that prunes its clause, rather than a condition or a meta-call.
pub fn cuts(body: Term<'_>) -> bool {
    let mut pending = vec![body];
    while let Some(goal) = pending.pop() {
        match Form::of(goal) {
            Form::Cut => return true,
            form @ Form::If(_) => pending.extend(form.parts().skip(1)),
            form => pending.extend(form.parts()),
        }
    }
    false
}
