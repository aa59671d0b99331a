//! No table is ever stale: after any updates, cuts and exceptions, answers are those from scratch.

use fastrand::Rng;
use flora::Language;

use crate::generate::{OBJECT, Writer, one_in, pick, template};
use crate::logic::{Atom, Goal, Name, Rule, program_text, prolog};
use crate::model::{Bindings, Model, matching, substitute};
use crate::tabling::declaration;
use crate::trial::{Session, Trial, answers, run};

/// Numbers, so that a count can be an argument.
const CONSTANTS: [Name; 4] = ["0", "1", "2", "3"];

const SUPPORT: &str = "\
:- dynamic armed/1.
trip(X) :- ( armed(X) -> throw(stop) ; true ).
count(X, Goal, N) :- findall(X, Goal, All), sort(All, Distinct), length(Distinct, M), N = M.
";

struct World {
    /// Each may have rules that call the lower tables and the dynamic predicates before it.
    dynamic: Vec<Atom>,
    lower: Vec<Atom>,
    /// These tables count the answers of the rest, which never call them.
    upper: Vec<Atom>,
    lower_rules: Vec<Rule>,
    upper_rules: Vec<Rule>,
    /// The dynamic clauses, in order.
    database: Vec<Rule>,
}

/// Makes a body throw at some point if `armed/1` says so, and now and then catch that too.
fn booby_trap(writer: &mut Writer, body: &mut Vec<Goal>) {
    if one_in(writer.rng, 6) {
        let goal = body.remove(0);
        let text = format!("catch({}, stop, fail)", goal.text(prolog));
        body.insert(0, Goal::Disguised(text, Box::new(goal)));
    }
    if writer.rng.bool() {
        let text = format!("trip({})", writer.known(OBJECT));
        body.push(Goal::Disguised(text, Box::new(Goal::And(Vec::new()))));
    }
}

fn tabled_rules(rng: &mut Rng, heads: &[Atom], callable: &[Atom], counted: &[Atom]) -> Vec<Rule> {
    let mut rules = Vec::new();
    for head in heads {
        for _ in 0..rng.usize(1..=3) {
            let counted = rng.choice(counted).filter(|atom| !atom.arguments.is_empty());
            let mut writer = Writer::new(rng, &CONSTANTS, callable);
            let mut body = writer.body();
            booby_trap(&mut writer, &mut body);
            let mut head = writer.closed(head);
            if let Some(mut atom) = counted.map(|template| writer.closed(template)) {
                *writer.rng.choice(&mut atom.arguments).unwrap() = "_V";
                body.push(Goal::Count { variable: "_V", atom, result: "_K" });
                body.push(Goal::Differ("_K", "4"));
                head.arguments[0] = "_K";
            }
            rules.push(Rule { head, body });
        }
    }
    rules
}

impl World {
    fn new(rng: &mut Rng) -> World {
        let mut named = |names: &[Name], least| -> Vec<Atom> {
            names.iter().map(|name| template(name, rng.usize(least..=2))).collect()
        };
        let dynamic = named(&["d", "e", "f"], 1);
        let (lower, upper) = (named(&["p", "q", "r"], 0), named(&["s", "t"], 1));
        let below = [dynamic.as_slice(), &lower].concat();
        let lower_rules = tabled_rules(rng, &lower, &below, &[]);
        let upper_rules = tabled_rules(rng, &upper, &[below.as_slice(), &upper].concat(), &below);
        let mut world =
            World { dynamic, lower, upper, lower_rules, upper_rules, database: Vec::new() };
        world.database = (0..rng.usize(..10)).map(|_| world.clause(rng)).collect();
        world.database.sort_by_key(|rule| rule.head.predicate);
        world
    }

    fn tabled(&self) -> Vec<Atom> {
        [self.lower.as_slice(), &self.upper].concat()
    }

    fn text(&self) -> String {
        let rules = [self.database.as_slice(), &self.lower_rules, &self.upper_rules].concat();
        let declarations =
            declaration("table", &self.tabled()) + &declaration("dynamic", &self.dynamic);
        declarations + SUPPORT + &program_text(&rules, prolog)
    }

    fn model(&self) -> Model {
        let lower = [self.database.as_slice(), &self.lower_rules].concat();
        Model::of(&[lower.as_slice(), &self.upper_rules].concat(), Some(Model::of(&lower, None)))
    }

    fn clause(&self, rng: &mut Rng) -> Rule {
        let (index, is_rule) = (rng.usize(..self.dynamic.len()), one_in(rng, 6));
        let callable = [&self.dynamic[..index], &self.lower].concat();
        let (mut writer, head) = (Writer::new(rng, &CONSTANTS, &callable), &self.dynamic[index]);
        if is_rule { writer.rule(head) } else { Rule::fact(writer.closed(head)) }
    }

    fn pattern(&self, rng: &mut Rng) -> Atom {
        let mut pattern = pick(rng, &self.dynamic);
        pattern.arguments.fill_with(|| if one_in(rng, 3) { "_" } else { pick(rng, &CONSTANTS) });
        pattern
    }

    /// Changes the database, and gives a goal that does the same.
    fn update(&mut self, rng: &mut Rng) -> String {
        let (clause, pattern) = (self.clause(rng), self.pattern(rng));
        match rng.u32(..6) {
            0 | 1 => {
                self.database.push(clause.clone());
                format!("assertz(({}))", clause.text(prolog))
            }
            2 => {
                self.database.insert(0, clause.clone());
                format!("asserta(({}))", clause.text(prolog))
            }
            3 | 4 => {
                let is_hit = |rule: &Rule| rule.body.is_empty() && unifies(&rule.head, &pattern);
                if let Some(first) = self.database.iter().position(is_hit) {
                    self.database.remove(first);
                }
                format!("ignore(retract({}))", prolog(&pattern))
            }
            _ => {
                self.database.retain(|rule| !unifies(&rule.head, &pattern));
                format!("retractall({})", prolog(&pattern))
            }
        }
    }

    /// A goal that succeeds once and changes no answer, but fills or abandons tables.
    fn disturbance(&self, rng: &mut Rng) -> String {
        let goal = Writer::new(rng, &CONSTANTS, &self.tabled()).query().text(prolog);
        match rng.u32(..12) {
            0..3 => format!("({goal}, fail ; true)"),
            3 | 4 => format!("(once({goal}), fail ; true)"),
            5 => format!("(call(({goal}, !)), fail ; true)"),
            6 => format!("catch(({goal}, throw(stop) ; true), stop, true)"),
            7 => "abolish_all_tables".to_owned(),
            _ => format!(
                "assertz(armed({})), catch(({goal}, fail ; true), stop, true), retractall(armed(_))",
                pick(rng, &CONSTANTS)
            ),
        }
    }
}

fn unifies(head: &Atom, pattern: &Atom) -> bool {
    head.predicate == pattern.predicate
        && matching(&head.arguments, &pattern.arguments, &Bindings::new()).is_some()
}

/// One query: some updates and disturbances, then a question.
fn step(trial: &mut Trial, session: &mut Session, world: &mut World) {
    let rng = &mut trial.rng;
    let mut query = String::new();
    for _ in 0..rng.usize(..4) {
        query += &if rng.bool() { world.update(rng) } else { world.disturbance(rng) };
        query += ", ";
    }
    let (tabled, target, kind) = (world.tabled(), pick(rng, &world.dynamic), rng.u32(..8));
    let mut writer = Writer::new(rng, &CONSTANTS, &tabled).showing();
    let goal = if kind < 3 { Goal::Atom(writer.call()) } else { writer.query() };
    let (variables, changed) = (writer.bound(), writer.closed(&target));
    let (text, expected) = (goal.text(prolog), world.model().answers(&goal, &variables));
    match kind {
        0 => {
            let first = trial.ask(session, &format!("{query}once({text})")).rows;
            let all = answers(&variables, &expected).rows;
            assert!(
                first.len() == all.len().min(1) && first.iter().all(|row| all.contains(row)),
                "{all:?}"
            );
        }
        // A running goal keeps the view that it started with, while each answer changes the database.
        1 | 2 => {
            let meanwhile = world.disturbance(&mut trial.rng);
            query += &format!("{text}, retractall({}), {meanwhile}", prolog(&changed));
            trial.check(session, &query, &variables, &expected);
            for values in expected.into_keys() {
                let bindings = variables.iter().copied().zip(values).collect();
                let gone = Atom { arguments: substitute(&changed.arguments, &bindings), ..changed };
                world.database.retain(|rule| !unifies(&rule.head, &gone));
            }
        }
        _ => trial.check(session, &(query + &text), &variables, &expected),
    }
}

pub fn interleaving(trial: &mut Trial) {
    let mut world = World::new(&mut trial.rng);
    let mut session = trial.start();
    trial.load(&mut session, "random.P", &world.text(), Language::Prolog);
    (0..25).for_each(|_| step(trial, &mut session, &mut world));
}

#[test]
fn answers_after_updates_cuts_and_exceptions_are_those_from_scratch() {
    run(80, interleaving).assert_varied();
}
