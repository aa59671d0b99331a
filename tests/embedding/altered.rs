//! The verifier does not type the marks of cuts, so the machine must survive any mark anywhere.

use std::time::Duration;

use flora::{Engine, Language, Limits, Program};
use flora_format::object::*;

/// Each kind of choice point that the machine pushes for itself lies under some of this code.
const PROGRAM: &str = "
    :- table path/2, win/1, best(_, min), any/1 as subsumptive.
    :- dynamic seen/1.
    edge(a, b). edge(b, a). edge(b, c).
    path(X, Y) :- step(X, Y).
    path(X, Y) :- path(Z, Y), step(X, Z).
    step(X, Y) :- edge(X, Y), X \\== Y.
    win(X) :- step(X, Y), tnot(win(Y)).
    best(X, N) :- path(X, Y), atom_length(Y, N).
    any(X) :- any(_), step(X, _).
    any(a).
    main(X) :- catch(findall(Y, ( path(a, Y) ; best(Y, _) ; any(Y) ), Ys), _, fail), member(X, Ys), note(X).
    main(X) :- dif(X, a), freeze(X, step(X, _)), catch(( win(X), raise(X) ), X, step(X, _)).
    main(X) :- retract(seen(X)), ( step(X, _) *-> ins(gone(X)), step(X, _) ; true ).
    main(X) :- '$condition'(step(X, _), Holds), step(X, _), Holds == true, tnot(step(c, _)), tnot(( step(a, Y), win(Y) )).
    note(X) :- \\+ \\+ win(X), assertz(seen(X)).
    raise(X) :- step(X, c), throw(X).
";

const SPARE: Reg = Reg(1000);

fn code_of(object: &mut Object) -> impl Iterator<Item = &mut Code> {
    let entries = object.definitions.iter_mut().flat_map(|definition| &mut definition.entries);
    entries.filter_map(|entry| if let Entry::Code(code) = entry { Some(code) } else { None })
}

fn insert_cut(code: &mut Code, at: usize, mark: i32, is_soft: bool) {
    let mut inserted = vec![Instruction::PutConstant {
        to: SPARE,
        value: Word::pack(Unpacked::Int(mark)).unwrap(),
    }];
    if is_soft {
        let slot = Slot(code.slots);
        code.slots += 1;
        inserted.extend([
            Instruction::Save { to: slot, from: SPARE },
            Instruction::SoftCut { mark: slot },
        ]);
    } else {
        inserted.push(Instruction::Cut { mark: SPARE });
    }
    for instruction in &mut code.instructions {
        if let Instruction::Jump { to }
        | Instruction::Try { alternative: to }
        | Instruction::Test { otherwise: Some(to), .. }
        | Instruction::Order { otherwise: Some(to), .. }
        | Instruction::Compare { otherwise: Some(to), .. } = instruction
            && to.0 as usize > at
        {
            to.0 += inserted.len() as u32;
        }
    }
    code.instructions.splice(at..at, inserted);
}

#[test]
fn a_cut_to_a_false_mark_leaves_the_engine_sound() {
    let bytes = Program::from_text("marks.P", PROGRAM, Language::Prolog).unwrap().to_bytes();
    let mut original = Object::clone(&Object::decode(&bytes).unwrap());
    let is_transfer = |it: &Instruction| {
        matches!(
            it,
            Instruction::Call { .. }
                | Instruction::Deallocate
                | Instruction::Execute { .. }
                | Instruction::Proceed
        )
    };
    let places: Vec<(usize, usize)> = (code_of(&mut original).enumerate())
        .flat_map(|(number, code)| {
            (0..code.instructions.len())
                .filter(|&at| is_transfer(&code.instructions[at]))
                .map(move |at| (number, at))
        })
        .collect();
    let mut engine = Engine::with_limits(Limits {
        timeout: Some(Duration::from_millis(200)),
        ..Limits::default()
    });
    let mut count = 0;
    for (number, at) in places {
        for (mark, is_soft) in (0..130).step_by(6).flat_map(|mark| [(mark, false), (mark, true)]) {
            let mut object = original.clone();
            insert_cut(code_of(&mut object).nth(number).unwrap(), at, mark, is_soft);
            let Ok(program) = Program::from_bytes(&object.encode()) else { continue };
            engine.load_program(&program).unwrap();
            // Any answers will do, and so will an error.
            let _ = engine.ask("main(X), fail ; findall(Y, path(a, Y), Ys)", Language::Prolog);
            engine.load_program(&Program::from_bytes(&bytes).unwrap()).unwrap();
            let answers = engine
                .ask("retractall(seen(_)), setof(_Y, path(a, _Y), Ys)", Language::Prolog)
                .unwrap();
            assert_eq!(answers.rows[0].values, ["[a,b,c]"], "code {number} at {at}, mark {mark}");
            count += 1;
        }
    }
    assert!(count > 500, "{count}");
}
