//! F-logic programs mean what the manual's axioms say, read literally.
//!
//! A method's atom is `value Arrow Object Name Argument Value` in a body, and `local …` in a head.
//! The arrow of a method with an argument ends in `@`; any other has `-` for its argument.

use std::collections::BTreeMap;

use fastrand::Rng;
use flora::{Language, Strategy, Truth};

use crate::generate::{METHOD, OBJECT, Writer, one_in, pick};
use crate::logic::{Atom, Goal, Name, Rule, program_text};
use crate::model::Model;
use crate::trial::{Session, Trial, run};

pub const OBJECTS: [Name; 6] = ["a", "b", "c", "d", "e", "f"];

/// Each arrow, and the one that gives its defaults.
const ARROWS: [[Name; 2]; 4] = [["->", "*->"], ["->>", "*->>"], ["->@", "*->@"], ["->>@", "*->>@"]];

fn axioms() -> Vec<Rule> {
    let is = |words: &'static str| Goal::Atom(words.into());
    let no = |goals| Goal::Not(Box::new(Goal::And(goals)));
    let rule = |head: &'static str, body| Rule { head: head.into(), body };
    let mut rules = vec![
        rule("sub C E", vec![is("sub C D"), is("sub D E")]),
        rule("isa O D", vec![is("isa O C"), is("sub C D")]),
        // Heirs of the arrow K take the arrow S from the classes above them.
        rule("above K O C S", vec![is("star K S"), is("isa O C")]),
        rule("above S O C S", vec![is("star K S"), is("sub O C")]),
        rule("offer K O M A C V", vec![is("above K O C S"), is("local S C M A V")]),
        rule(
            "source K O M A C",
            vec![
                is("offer K O M A C V"),
                no(vec![is("offer K O M A D W"), Goal::Differ("D", "C"), is("sub D C")]),
            ],
        ),
        rule("value K O M A V", vec![is("local K O M A V")]),
        rule(
            "value K O M A V",
            vec![
                is("source K O M A C"),
                no(vec![is("local K O M A W")]),
                no(vec![is("source K O M A D"), Goal::Differ("D", "C")]),
                is("offer K O M A C V"),
            ],
        ),
        rule("sub_or_same C D", vec![is("sub C D")]),
        rule("sub_or_same C C", vec![is("mentioned C")]),
    ];
    for atom in ["sub C D", "sub D C", "isa C D", "isa D C"] {
        rules.extend(["sub_or_same C C", "object C"].map(|head| rule(head, vec![is(atom)])));
    }
    for atom in ["value K O M A V", "value K P M A O", "value K P M O V"] {
        rules.push(rule("object O", vec![is(atom), Goal::Differ("O", "-")]));
    }
    rules.extend(ARROWS.map(|pair| Rule::fact(Atom { predicate: "star", arguments: pair.into() })));
    rules
}

pub fn model(rules: &[Rule]) -> Model {
    let facts = rules.iter().filter(|rule| rule.body.is_empty());
    let names = facts.flat_map(|fact| &fact.head.arguments).filter(|name| OBJECTS.contains(name));
    let mentions =
        names.map(|&name| Rule::fact(Atom { predicate: "mentioned", arguments: vec![name] }));
    Model::of(&[mentions.collect(), rules.to_vec(), axioms()].concat(), None)
}

pub fn flora(atom: &Atom) -> String {
    match (atom.predicate, atom.arguments.as_slice()) {
        (_, [object]) => format!("{object}[]"),
        ("isa", [object, class]) => format!("{object}:{class}"),
        (_, [class, above]) => format!("{class}::{above}"),
        (_, [arrow, object, name, argument, value]) => match arrow.strip_suffix('@') {
            Some(arrow) => format!("{object}[{name}@({argument}){arrow}{value}]"),
            None => format!("{object}[{name}{arrow}{value}]"),
        },
        _ => unreachable!("only the axioms have other atoms"),
    }
}

fn method(role: Name, arrow: Name) -> Atom {
    let argument = if arrow.ends_with('@') { OBJECT } else { "-" };
    Atom { predicate: role, arguments: vec![arrow, OBJECT, METHOD, argument, OBJECT] }
}

/// What a program's rules may derive. The closure takes a shorter way where facts settle a question.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
pub enum Derived {
    Values,
    Defaults,
    Members,
    Subclasses,
}

pub struct Program {
    pub rules: Vec<Rule>,
    /// Templates for goals.
    pub goals: Vec<Atom>,
}

fn hierarchy(rng: &mut Rng) -> Vec<Rule> {
    let has_cycles = one_in(rng, 4);
    let mut facts = Vec::new();
    for predicate in ["sub", "isa"] {
        for _ in 0..rng.usize(..8) {
            let lower = rng.usize(1..OBJECTS.len());
            let upper = rng.usize(..if has_cycles { OBJECTS.len() } else { lower });
            facts.push(Rule::fact(Atom {
                predicate,
                arguments: vec![OBJECTS[lower], OBJECTS[upper]],
            }));
        }
    }
    facts
}

pub fn program(rng: &mut Rng, derived: Derived) -> Program {
    // With few arrows, facts and rules often meet.
    let arrows: Vec<_> = (0..rng.usize(1..=2)).map(|_| pick(rng, &ARROWS)).collect();
    let mut rules = hierarchy(rng);
    for _ in 0..rng.usize(2..10) {
        let arrow = pick(rng, &arrows)[usize::from(!one_in(rng, 4))];
        let mut fact = Writer::new(rng, &OBJECTS, &[]).closed(&method("local", arrow));
        if arrow.ends_with('@') {
            fact.arguments[3] = pick(rng, &OBJECTS[..2]);
        }
        rules.push(Rule::fact(fact));
    }
    let mut goals = Vec::from(["isa ? ?", "isa ? ?", "sub_or_same ? ?"].map(Atom::from));
    goals.extend(one_in(rng, 3).then(|| "object ?".into()));
    let mut heads = Vec::new();
    for &[arrow, starred] in &arrows {
        goals.extend([arrow, arrow, arrow, starred].map(|arrow| method("value", arrow)));
        heads.push(method("local", arrow));
        heads.extend((derived >= Derived::Defaults).then(|| method("local", starred)));
    }
    heads.extend((derived >= Derived::Members).then(|| "isa ? ?".into()));
    heads.extend((derived >= Derived::Subclasses).then(|| "sub ? ?".into()));
    for _ in 0..rng.usize(..6) {
        let head = pick(rng, &heads);
        let mut rule = Writer::new(rng, &OBJECTS, &goals).rule(&head);
        // Chance alone seldom makes a value depend on its own absence.
        if head.predicate == "local" && one_in(rng, 3) {
            let itself = Atom { predicate: "value", ..rule.head.clone() };
            rule.body.push(Goal::Not(Box::new(Goal::Atom(itself))));
        }
        rules.push(rule);
    }
    rng.shuffle(&mut rules);
    Program { rules, goals }
}

pub fn ask(trial: &mut Trial, session: &mut Session, goals: &[Atom], model: &Model) {
    let mut writer = Writer::new(&mut trial.rng, &OBJECTS, goals).showing();
    let (goal, variables) = (writer.query(), writer.bound());
    let (query, answers) = (goal.text(flora), model.answers(&goal, &variables));
    trial.check(session, &query, &variables, &answers);
    if let Some(counted) = variables.first() {
        let truth = answers.values().copied().min().unwrap_or(Truth::True);
        let query = format!("{} = count{{{counted}; {query}}}", answers.len());
        trial.check(session, &query, &[], &BTreeMap::from([(Vec::new(), truth)]));
    }
}

fn agrees(trial: &mut Trial, derived: Derived) {
    let Program { rules, goals } = program(&mut trial.rng, derived);
    trial.options.compiler.specialize = !one_in(&mut trial.rng, 3);
    trial.options.compiler.factor = trial.rng.bool();
    let mut session = trial.start();
    let mut loaded = 0;
    if trial.rng.bool() {
        loaded = trial.rng.usize(..rules.len());
        trial.load(
            &mut session,
            "first.flr",
            &program_text(&rules[..loaded], flora),
            Language::Flora,
        );
        // What these questions link must give way to the second file.
        let model = model(&rules[..loaded]);
        (0..trial.rng.usize(..4)).for_each(|_| ask(trial, &mut session, &goals, &model));
    }
    trial.load(&mut session, "last.flr", &program_text(&rules[loaded..], flora), Language::Flora);
    let model = model(&rules);
    (0..16).for_each(|_| ask(trial, &mut session, &goals, &model));
}

pub fn stated_defaults(trial: &mut Trial) {
    agrees(trial, Derived::Values);
}

pub fn derived_defaults(trial: &mut Trial) {
    let derived = pick(&mut trial.rng, &[Derived::Defaults, Derived::Members, Derived::Subclasses]);
    agrees(trial, derived);
}

#[test]
fn stated_classes_and_defaults_follow_the_axioms() {
    run(100, stated_defaults).assert_varied();
}

#[test]
fn derived_classes_and_defaults_follow_the_axioms() {
    run(100, derived_defaults).assert_varied();
}

#[test]
fn bottom_up_evaluation_follows_the_axioms() {
    run(150, |trial| {
        trial.options.strategy = Some(Strategy::BottomUp);
        if trial.rng.bool() { stated_defaults(trial) } else { derived_defaults(trial) }
    })
    .assert_varied();
}
