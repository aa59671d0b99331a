//! A small valid object with one of everything, for the tests to break.

use bumpalo::Bump;
use flora_format::object::Instruction::*;
use flora_format::object::*;
use flora_format::{Offset, Term};

/// Its definitions are `edge/2` (rows), `path/2` (code) and a goal's.
pub fn sample() -> Object {
    let arena = Bump::new();
    let apply = |name, args: &[_]| Term::apply(&arena, name, args, Offset::NONE);
    let place = |line, column| Place { line, column };
    let mut builder = Builder::default();
    let edge = builder.predicate(None, "edge", 2);
    let path = builder.predicate(None, "path", 2);
    let goal = builder.predicate(None, "$goal", 1);
    let member = builder.predicate(Some("lists"), "member", 2);
    let [x, at, lists, private, xfx] =
        ["X", "at", "lists", "$goal", "xfx"].map(|name| builder.symbol(name));

    let cells = [
        Term::atom("São Paulo"),
        apply("at", &[Term::Float(1.5), Term::Int(i64::MAX)]),
        Term::Int(-7),
        Term::Big("-99999999999999999999"),
    ]
    .map(|cell| builder.word(cell));
    let options = builder.word(Term::list(&arena, &[Term::atom("incremental")], Term::NIL));
    let body = apply("edge", &[Term::Var(0), Term::Int(-7)]);
    let head = apply("path", &[apply("at", &[Term::Var(0)]), Term::Int(-7)]);
    let mut rule =
        |term, line| Rule { term: builder.word(term), variables: vec![x], place: place(line, 1) };
    let (clause, query) = (rule(apply(":-", &[head, body]), 6), rule(body, 8));

    let path_code = Code {
        keys: vec![Key::Functor(at, 1), Key::Constant(cells[2])],
        slots: 1,
        instructions: vec![
            GetStructure { term: Reg(0), name: at, arity: 1 },
            UnifyVariable { to: Reg(0) },
            GetConstant { term: Reg(1), value: cells[2] },
            Test { test: TypeTest::Nonvar, term: Reg(0), otherwise: Some(Label(10)) },
            MarkEntry { to: Reg(2) },
            Allocate,
            Save { to: Slot(0), from: Reg(2) },
            Call { predicate: member },
            CutSlot { mark: Slot(0) },
            Fail,
            Execute { predicate: edge },
        ],
        places: vec![(0, place(6, 1)), (10, place(7, 5))],
        rules: 0..1,
    };
    let goal_code = Code {
        keys: vec![Key::Any],
        slots: 0,
        instructions: vec![
            PutConstant { to: Reg(1), value: cells[2] },
            Execute { predicate: edge },
        ],
        places: vec![],
        rules: 0..0,
    };
    let rows = Rows { cells: cells.to_vec(), line_steps: vec![3, 2] };
    let define =
        |predicate, entry, rules| Definition { predicate, stage: 0, entries: vec![entry], rules };
    Object {
        language: "P".into(),
        source: "sample.P".into(),
        private: vec![private],
        declarations: [
            Declaration::Table { predicate: path, options },
            Declaration::Meta { predicate: path, arguments: vec![1] },
            Declaration::Operator { priority: 700, kind: xfx, name: at },
            Declaration::Import { predicate: edge, from: lists },
            Declaration::ImportAll(lists),
            Declaration::Module(at),
            Declaration::Export(path),
            Declaration::Dynamic(edge),
        ]
        .map(|declaration| (declaration, place(1, 4)))
        .to_vec(),
        definitions: vec![
            define(edge, Entry::Rows(rows), vec![]),
            define(path, Entry::Code(path_code), vec![clause]),
            define(goal, Entry::Code(goal_code), vec![]),
        ],
        goals: vec![Goal { predicate: goal, shown: vec![x], is_printed: true, rule: query }],
        ..builder.finish()
    }
}

/// The code of `path/2`.
pub fn code(object: &mut Object) -> &mut Code {
    match &mut object.definitions[1].entries[0] {
        Entry::Code(code) => code,
        Entry::Rows(_) => unreachable!("`path/2` has only code"),
    }
}

/// Asserts that the verifier refuses `object` with this complaint.
#[track_caller]
pub fn refused(object: Object, complaint: &str) {
    let message = object.verify().expect_err(complaint).to_string();
    assert!(message.contains(complaint), "{message}");
}
