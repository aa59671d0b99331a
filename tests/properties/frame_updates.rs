//! After any updates of frames, classes and defaults, answers are those from scratch. A transaction
//! sees its own updates, and happens whole or not at all.

use fastrand::Rng;
use flora::{Language, Truth};

use crate::frames::{Derived, OBJECTS, Program, ask, flora, model, program};
use crate::generate::{Writer, one_in, pick};
use crate::logic::{Atom, Rule, program_text};
use crate::model::{Bindings, Model, matching};
use crate::trial::{Session, Trial, run};

const SUPPORT: &str = "O[#move(From, To)] :- del(O:From), ins(O:To).\n";

/// The clauses of each area.
#[derive(Clone)]
struct State {
    fixed: Vec<Rule>,
    dynamic: Vec<Rule>,
}

fn states(rule: &Rule, pattern: &Atom) -> bool {
    rule.body.is_empty()
        && rule.head.predicate == pattern.predicate
        && matching(&rule.head.arguments, &pattern.arguments, &Bindings::new()).is_some()
}

/// Says whether there was anything to remove.
fn remove(area: &mut Vec<Rule>, pattern: &Atom) -> bool {
    area.extract_if(.., |rule| states(rule, pattern)).count() > 0
}

impl State {
    fn model(&self) -> Model {
        model(&[self.fixed.as_slice(), &self.dynamic].concat())
    }

    /// A stated fact, with another object in it more often than not if it is to be `novel`.
    fn fact(&self, rng: &mut Rng, novel: bool) -> Atom {
        let all = self.fixed.iter().chain(&self.dynamic);
        let facts: Vec<_> = all.filter(|rule| rule.body.is_empty()).collect();
        let mut fact = rng.choice(facts).map_or("isa a b".into(), |rule| rule.head.clone());
        if one_in(rng, 6) != novel {
            *some_object(rng, &mut fact) = pick(rng, &OBJECTS);
        }
        fact
    }

    fn delete(&mut self, fact: &Atom) -> bool {
        remove(&mut self.fixed, fact) | remove(&mut self.dynamic, fact)
    }

    /// Makes a lasting update, and gives a goal that does the same.
    fn update(&mut self, rng: &mut Rng, unasserted: &mut Vec<Rule>) -> String {
        let (new, mut old) = (self.fact(rng, true), self.fact(rng, false));
        match rng.u32(..8) {
            0 | 1 if let Some(rule) = unasserted.pop() => {
                self.dynamic.push(rule.clone());
                format!("assert(({}))", rule.text(flora))
            }
            0..4 => {
                self.dynamic.push(Rule::fact(new.clone()));
                format!("assert({})", flora(&new))
            }
            4 | 5 if remove(&mut self.dynamic, &old) => format!("retract({})", flora(&old)),
            4 | 5 => format!("\\+ retract({})", flora(&old)),
            _ => {
                *some_object(rng, &mut old) = "_";
                remove(&mut self.dynamic, &old);
                format!("retractall({})", flora(&old))
            }
        }
    }

    /// As `update`, for a step of a transaction. Gives nothing if the step fails.
    fn step(&mut self, rng: &mut Rng, steps: &mut Vec<String>) -> Option<()> {
        let (mut new, old) = (self.fact(rng, true), self.fact(rng, false));
        if rng.bool() {
            steps.push(format!("ins({})", flora(&new)));
        } else if let ("isa", &[object, from]) = (old.predicate, old.arguments.as_slice()) {
            new = Atom { predicate: "isa", arguments: vec![object, pick(rng, &OBJECTS)] };
            steps.push(format!("{object}[#move({from}, {})]", new.arguments[1]));
            self.delete(&old).then_some(())?;
        } else {
            steps.push(format!("del({})", flora(&old)));
            return self.delete(&old).then_some(());
        }
        self.dynamic.push(Rule::fact(new));
        Some(())
    }
}

fn some_object<'a>(rng: &mut Rng, fact: &'a mut Atom) -> &'a mut &'static str {
    let objects: Vec<_> = fact.arguments.iter_mut().filter(|name| OBJECTS.contains(name)).collect();
    rng.choice(objects).expect("every fact is about an object")
}

/// A goal that counts the answers of a question into `count`, and what the count must be.
fn census(rng: &mut Rng, goals: &[Atom], state: &State, count: &str) -> (String, usize) {
    loop {
        let mut writer = Writer::new(rng, &OBJECTS, goals).showing();
        let (goal, variables) = (writer.query(), writer.bound());
        if let Some(counted) = variables.first() {
            let text = format!("{count} = count{{{counted}; {}}}", goal.text(flora));
            return (text, state.model().answers(&goal, &variables).len());
        }
    }
}

/// Some steps, with a question halfway and one at the end. Then it is committed or taken back.
fn transaction(trial: &mut Trial, session: &mut Session, goals: &[Atom], state: &mut State) {
    let (rng, mut next, mut steps) = (&mut trial.rng, state.clone(), Vec::new());
    let expected: Option<Vec<_>> = ["_Halfway", "_Last"]
        .into_iter()
        .map(|count| {
            (0..rng.usize(1..=2)).try_for_each(|_| next.step(rng, &mut steps))?;
            let (question, answers) = census(rng, goals, &next, count);
            steps.push(question);
            Some(answers.to_string())
        })
        .collect();
    let (steps, commits) = (steps.join(", "), rng.bool());
    let query = match (commits, rng.bool()) {
        (true, _) => format!("{steps}, I = _Halfway, J = _Last"),
        (_, true) => format!("findall([_Halfway,_Last], ({steps}), [[I,J]])"),
        _ => format!("catch(({steps}, throw(saw(_Halfway,_Last))), saw(I,J), true)"),
    };
    let rows = trial.ask(session, &query).rows;
    assert_eq!(rows.first().map(|row| &row.values), expected.as_ref(), "{query}");
    if commits && expected.is_some() {
        *state = next;
    }
}

pub fn interleaving(trial: &mut Trial) {
    use Derived::{Defaults, Members, Subclasses, Values};
    let derived = pick(&mut trial.rng, &[Values, Values, Defaults, Members, Subclasses]);
    let Program { mut rules, goals } = program(&mut trial.rng, derived);
    let mut unasserted = rules.split_off(trial.rng.usize(rules.len() / 2..=rules.len()));
    let mut state = State { fixed: rules, dynamic: Vec::new() };
    trial.options.compiler.specialize = !one_in(&mut trial.rng, 4);
    let mut session = trial.start();
    let text = program_text(&state.fixed, flora) + SUPPORT;
    trial.load(&mut session, "random.flr", &text, Language::Flora);
    for _ in 0..12 {
        if trial.rng.bool() {
            transaction(trial, &mut session, &goals, &mut state);
        } else {
            let update = state.update(&mut trial.rng, &mut unasserted);
            assert_eq!(trial.ask(&mut session, &update).truth(), Some(Truth::True), "{update}");
        }
        let model = state.model();
        (0..3).for_each(|_| ask(trial, &mut session, &goals, &model));
    }
}

#[test]
fn frames_after_updates_and_transactions_are_those_from_scratch() {
    run(60, interleaving).assert_varied();
}

#[test]
fn models_follow_updates_and_transactions() {
    run(40, |trial| {
        trial.options.strategy = Some(flora::Strategy::BottomUp);
        interleaving(trial);
    })
    .assert_varied();
}
